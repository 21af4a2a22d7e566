//! An environment's installed apps as the platform lists them: the admin center's reply, or `Get-NAVAppInfo`.

use std::path::Path;

use super::{AppRef, Context, Coverage, Field, Sighting, Witness, values};
use crate::disk::FileError;
use crate::import::sheet::{Form, Record, Table, tidy};
use crate::model::text::same_name;
use crate::model::{Environment, EnvironmentType, Version};

const SERVER_KEYS: &[&str] = &["serverinstance", "extensiontype", "syncstate", "extensiondataversion", "ispublished"];
const ADMIN_CENTER_KEYS: &[&str] = &["state", "apptype", "lastoperationid", "lastupdateattemptresult"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    AdminCenter,
    Server,
}

pub(super) fn recognise(table: &Table<'_>) -> Option<Origin> {
    if !["name", "publisher", "version"].iter().all(|key| table.has(&[key])) {
        return None;
    }
    let is_json = matches!(table.sheet.form, Form::Json { .. });
    if table.has(SERVER_KEYS) {
        Some(Origin::Server)
    } else if table.has(Field::Customer.keys()) || table.has(Field::Tenant.keys()) || table.has(&["tenant"]) {
        None
    } else if table.has(ADMIN_CENTER_KEYS) || (is_json && !table.has(&["isinstalled"])) {
        Some(Origin::AdminCenter)
    } else {
        Some(Origin::Server)
    }
}

/// The apps in an admin center reply, which names no customer and no environment.
pub(super) fn read_reply(table: &Table<'_>, context: &Context<'_>) -> Result<Sighting, Vec<FileError>> {
    // Replies from before `appType` leave PTEs out.
    let coverage = match table.sheet.form {
        Form::Json { has_next_page: true } => Coverage::Partial,
        _ if table.has(&["apptype"]) => Coverage::AllApps,
        _ => Coverage::GlobalApps,
    };
    let mut sighting = Sighting { coverage, lacks_page: coverage == Coverage::Partial, ..Sighting::default() };
    table.read(|record| add_app(&mut sighting, table, record, context))?;
    Ok(sighting)
}

/// The environments in `Get-NAVAppInfo` output: one for each server instance and tenant.
pub(super) fn read_server(
    table: &Table<'_>,
    path: &Path,
    context: &Context<'_>,
) -> Result<Vec<Sighting>, Vec<FileError>> {
    let options = context.options;
    let file_stem = tidy(&path.file_stem().unwrap_or_default().to_string_lossy());
    let mut sightings: Vec<Sighting> = Vec::new();
    table.read(|record| {
        let text = |keys| record.text(table.column(keys));
        let customer = text(Field::Customer.keys()).or(options.customer.as_deref()).unwrap_or(&file_stem);
        // The cmdlet writes the service's full name, as in MicrosoftDynamicsNavServer$BC270.
        let instance = text(&["serverinstance"]).and_then(|service| service.rsplit('$').next());
        let tenant = text(&["tenant", "tenantid"]).filter(|tenant| !same_name(tenant, "default"));
        let given = text(Field::Environment.keys()).or(options.environment.as_deref());
        let name = given.or(tenant).or(instance).unwrap_or(Environment::DEFAULT_NAME);
        let is_it = |known: &Sighting| known.customer.as_deref() == Some(customer) && same_name(&known.name, name);
        let index = sightings.iter().rposition(is_it).unwrap_or_else(|| {
            sightings.push(Sighting {
                file: table.sheet.label(),
                witness: Witness::System,
                customer: Some(customer.to_owned()),
                name: name.to_owned(),
                kind: Some(EnvironmentType::OnPremises),
                is_name_guessed: given.or(tenant).is_none(),
                ..Sighting::default()
            });
            sightings.len() - 1
        });
        add_app(&mut sightings[index], table, record, context)
    })?;
    // Without Microsoft's own apps, the output has been filtered.
    for sighting in sightings.iter_mut().filter(|sighting| sighting.bc.is_some()) {
        sighting.coverage = Coverage::AllApps;
    }
    Ok(sightings)
}

fn add_app(
    sighting: &mut Sighting,
    table: &Table<'_>,
    record: Record<'_>,
    context: &Context<'_>,
) -> Result<(), FileError> {
    let text = |keys| record.text(table.column(keys)).map(str::to_owned);
    // `ConvertTo-Json` wraps a server's app id in an object.
    let id = record.parse(table.column(&["appidvalue", "appid", "id"]), values::id)?;
    let scope = text(&["apptype", "scope"]).as_deref().and_then(values::scope);
    let app = AppRef { id, name: text(&["name"]), publisher: text(&["publisher"]), scope };
    if app.id.is_none() && app.name.is_none() {
        return Err(record.fault(table.column(&["name"]), "the app has no name and no id"));
    }
    let installed_column = table.column(&["isinstalled"]);
    if record.parse(installed_column, values::flag)? == Some(false) {
        sighting.apps.insert(0, (app, None));
        return Ok(());
    }
    let column = table.column(&["version"]);
    let version = record.parse(column, |cell| values::version(cell, context.options.trust_numbers))?;
    let version = version.ok_or_else(|| record.fault(column, "the version is missing"))?;
    let other = sighting.apps.iter().filter(|(known, _)| *known == app).find_map(|(_, version)| *version);
    if let Some(other) = other.filter(|other| *other != version) {
        let advice = "export with -Tenant default -TenantSpecificProperties, which says which one is installed";
        return Err(record.fault(column, format!("{} is listed as both {other} and {version}; {advice}", app.label())));
    }
    if app.is_base_application() {
        sighting.bc = Some(Version::release(version));
    }
    sighting.apps.push((app, Some(version)));
    Ok(())
}
