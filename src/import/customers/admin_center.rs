//! Saved replies of the Admin Center API.
//!
//! A reply says neither whose it is nor, but for the list of environments, which environment it is about. Its place
//! does: `<customer>/environments.json`, and the others in `<customer>/<environment>/`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::values::{self, optional};
use super::{AppRef, Context, Coverage, Field, Sighting, StagedVersion, Witness};
use crate::disk::{FileError, resolve};
use crate::import::log::Log;
use crate::import::sheet::{Cell, Form, Record, Table, header_key, tidy};
use crate::model::text::same_name;
use crate::model::{BcRelease, Environment, Scope, StagedFor, parse_id};

/// The newer key first: it is the one that is still documented.
const BC_KEYS: &[&str] = &["versiondetailsversion", "applicationversion"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reply {
    Environments,
    ScheduledOperations,
    Updates,
    /// The versions that could be installed, which look like those that are.
    AvailableApps,
    /// What the service sends instead of the answer.
    Error,
}

pub(super) fn recognise(table: &Table<'_>) -> Option<Reply> {
    let has_all = |keys: &[&str]| keys.iter().all(|key| table.has(&[key]));
    let is_the_services = table.has(&["aadtenantid", "applicationfamily", "versiondetails", "ringname", "countrycode"]);
    if has_all(&["name", "type"]) && is_the_services && !table.has(Field::Customer.keys()) {
        Some(Reply::Environments)
    } else if table.has(&["schedulekind", "parametersschedulekind"]) {
        Some(Reply::ScheduledOperations)
    } else if has_all(&["targetversion", "selected"]) {
        Some(Reply::Updates)
    } else if has_all(&["name", "version"])
        && (table.has(&["requirements"]) || header_key(&stem(Path::new(&table.sheet.file))).contains("available"))
    {
        Some(Reply::AvailableApps)
    } else if has_all(&["code", "message"]) || table.has(&["error"]) {
        Some(Reply::Error)
    } else {
        None
    }
}

/// Environments, by the folder of the list that has them.
type Lists = BTreeMap<PathBuf, Vec<Sighting>>;

/// The replies of one import, which make sense only together.
#[derive(Default)]
pub(super) struct Replies {
    environments: Lists,
    /// The environments that are deleted or not yet created.
    absent: Lists,
    /// What the other replies say, with their files.
    details: Vec<(PathBuf, Sighting)>,
}

impl Replies {
    pub fn read(
        &mut self,
        reply: Reply,
        table: &Table<'_>,
        path: &Path,
        context: &Context<'_>,
        log: &mut Log,
    ) -> Result<(), Vec<FileError>> {
        let mut details = Sighting::default();
        match reply {
            Reply::Environments => {
                return table.read(|record| self.read_environment(table, record, path, context, log));
            }
            Reply::Error => {
                // Only the code: a message can quote the request.
                let code = table.records().find_map(|record| record.text(table.column(&["code", "errorcode"])));
                let code = code.map(|code| format!(" ({code})")).unwrap_or_default();
                log.skipped(table.sheet.label(), format!("it holds an error{code} instead of a reply"));
                return Ok(());
            }
            Reply::AvailableApps => {
                log.skipped(table.sheet.label(), "it lists available updates, not what is installed");
                return Ok(());
            }
            Reply::ScheduledOperations => {
                details.staged = Some(Vec::new());
                table.read(|record| read_operation(&mut details, table, record, log))?;
            }
            Reply::Updates => {
                details.next_update = (table.sheet.form != Form::Json { has_next_page: true }).then_some(None);
                table.read(|record| {
                    if record.parse_or_note(table.column(&["selected"]), values::flag, log) == Some(true) {
                        details.next_update =
                            record.parse_or_note(table.column(&["targetversion"]), bc(context), log).map(Some);
                    }
                    Ok(())
                })?;
            }
        }
        self.add_details(path, details);
        Ok(())
    }

    /// An empty list has no keys to know it by, so its name must tell. Says whether it did.
    pub fn read_empty(&mut self, path: &Path) -> bool {
        let details = match header_key(&stem(path)) {
            name if name.contains("scheduled") => Sighting { staged: Some(Vec::new()), ..Sighting::default() },
            name if name.ends_with("updates") && !name.contains("available") => {
                Sighting { next_update: Some(None), ..Sighting::default() }
            }
            _ => return false,
        };
        self.add_details(path, details);
        true
    }

    pub fn add_details(&mut self, path: &Path, details: Sighting) {
        let file = path.display().to_string();
        self.details.push((resolve(path), Sighting { file, witness: Witness::System, ..details }));
    }

    fn read_environment(
        &mut self,
        table: &Table<'_>,
        record: Record<'_>,
        path: &Path,
        context: &Context<'_>,
        log: &mut Log,
    ) -> Result<(), FileError> {
        let column = |key| table.column(&[key]);
        let name = record.text(column("name")).ok_or_else(|| record.fault(column("name"), "the name is missing"))?;
        let folder = folder_of(&resolve(path)).to_owned();
        let bc_column = BC_KEYS.iter().map(|key| column(key)).find(|column| record.cell(*column).is_some()).flatten();
        let customer = context.options.customer.clone().unwrap_or_else(|| customer_of_list(&resolve(path)));
        let sighting = Sighting {
            file: table.sheet.label(),
            witness: Witness::System,
            tenant: record.parse(column("aadtenantid"), values::id)?.or(parse_id(&customer).ok()),
            customer: Some(customer).filter(|name| parse_id(name).is_err()),
            name: name.to_owned(),
            kind: record.parse_or_note(column("type"), values::environment_type, log),
            country: record.parse_or_note(column("countrycode"), values::country, log),
            bc: record.parse(bc_column, optional(bc(context)))?.flatten(),
            cadence: record.parse_or_note(column("appsourceappsupdatecadence"), values::cadence, log),
            expects_apps: true,
            is_name_guessed: context.options.customer.is_none(),
            ..Sighting::default()
        };
        let status = record.text(column("status")).unwrap_or_default();
        if ["softdelet", "removing", "creatingfailed"].iter().any(|start| header_key(status).starts_with(start)) {
            log.skipped(format!("{}, environment {name}", sighting.file), format!("its status is {status}"));
            self.absent.entry(folder).or_default().push(sighting);
        } else {
            self.environments.entry(folder).or_default().push(sighting);
        }
        Ok(())
    }

    /// Gives each reply its customer and environment.
    pub fn into_sightings(self, context: &Context<'_>, log: &mut Log) -> Vec<Sighting> {
        let options = context.options;
        let mut sightings = Vec::new();
        for (path, mut details) in self.details {
            if owner(&self.absent, &path).is_some() && owner(&self.environments, &path).is_none() {
                continue;
            }
            let beside = listed_in(&self.environments, folder_of(&path));
            let chosen = |known: &&Sighting| match &options.environment {
                Some(name) => same_name(name, &known.name),
                None => beside.len() == 1,
            };
            let only = || beside.iter().find(chosen);
            if let Some(environment) = owner(&self.environments, &path).or_else(only) {
                (details.customer, details.tenant) = (environment.customer.clone(), environment.tenant);
                details.name.clone_from(&environment.name);
                details.is_name_guessed = environment.is_name_guessed;
            } else if !beside.is_empty() {
                let advice = "put it in a folder named after its environment, or pass --environment";
                log.skipped(&details.file, format!("it does not say which environment it is about; {advice}"));
                continue;
            } else if let Some(customer) = &options.customer {
                details.customer = Some(customer.clone());
                details.name = options.environment.as_deref().unwrap_or(Environment::DEFAULT_NAME).to_owned();
            } else {
                let (customer, name) = (name_of(folder_of(folder_of(&path))), name_of(folder_of(&path)));
                details.name = options.environment.clone().unwrap_or(name);
                let advice = "pass --customer and --environment if that is wrong";
                log.note(&details.file, format!("by its folders, it is about {customer}'s {}; {advice}", details.name));
                // Too much of a guess to take apps away on.
                (details.tenant, details.coverage) = (parse_id(&customer).ok(), Coverage::Partial);
                details.customer = Some(customer).filter(|_| details.tenant.is_none());
            }
            sightings.push(details);
        }
        sightings.extend(self.environments.into_values().flatten());
        sightings
    }
}

fn bc(context: &Context<'_>) -> impl FnOnce(&Cell) -> Result<BcRelease, String> {
    |cell| values::bc(cell, None, context.options.trust_numbers)
}

fn read_operation(
    details: &mut Sighting,
    table: &Table<'_>,
    record: Record<'_>,
    log: &mut Log,
) -> Result<(), FileError> {
    // The operation's own key, or the one among the parameters that it was scheduled with.
    let column = |key: &str| {
        let own = table.column(&[key]).filter(|column| record.cell(Some(*column)).is_some());
        own.or_else(|| table.column(&[&format!("parameters{key}")]))
    };
    if record.text(column("status")).is_some_and(|status| !same_name(status, "scheduled")) {
        return Ok(());
    }
    let text = |key| record.text(column(key)).map(str::to_owned);
    let id = record.parse(column("appid"), values::id)?;
    let version = record.parse(column("targetappversion"), |cell| values::version(cell, false))?;
    let (id, version) =
        id.zip(version).ok_or_else(|| record.fault(None, "`appId` or `targetAppVersion` is missing"))?;
    let app = AppRef { id: Some(id), name: text("name"), publisher: text("publisher"), scope: Some(Scope::Pte) };
    let update = match header_key(&text("schedulekind").unwrap_or_default()).as_str() {
        "nextminorupdate" => StagedFor::NextMinor,
        "nextmajorupdate" => StagedFor::NextMajor,
        _ => {
            let reason =
                format!("{} {version} does not wait for a BC update; import again once it is installed", app.label());
            log.skipped(format!("{}, {}", table.sheet.label(), record.place(None)), reason);
            return Ok(());
        }
    };
    let force_sync = text("syncmode").is_some_and(|mode| header_key(&mode) == "forcesync");
    details.staged.get_or_insert_default().push((app, update, StagedVersion { version, force_sync }));
    Ok(())
}

fn listed_in<'a>(lists: &'a Lists, folder: &Path) -> &'a [Sighting] {
    lists.get(folder).map_or(&[], Vec::as_slice)
}

/// The environment that names a reply's folder, or a part of its file name as in `Production.apps.json`.
fn owner<'a>(lists: &'a Lists, path: &Path) -> Option<&'a Sighting> {
    let (folder, stem) = (folder_of(path), stem(path).to_lowercase());
    let folder_name = name_of(folder);
    let is_in_stem = |name: &str| {
        let name = name.to_lowercase();
        let marks = ['.', '-', '_', ' '];
        stem == name
            || stem.strip_prefix(&name).is_some_and(|rest| rest.starts_with(marks))
            || stem.strip_suffix(&name).is_some_and(|rest| rest.ends_with(marks))
    };
    let by_folder = listed_in(lists, folder_of(folder)).iter().filter(|known| same_name(&known.name, &folder_name));
    let by_name = listed_in(lists, folder).iter().filter(|known| is_in_stem(&known.name));
    by_folder.chain(by_name).max_by_key(|known| known.name.len())
}

/// "Contoso" of `Contoso/environments.json`, `Contoso.environments.json` or `Contoso.json`.
fn customer_of_list(path: &Path) -> String {
    let stem = stem(path);
    let word = ["environments", "environment"].into_iter().find_map(|word| {
        stem.to_ascii_lowercase().find(word).map(|start| format!("{}{}", &stem[..start], &stem[start + word.len()..]))
    });
    let rest = word.as_deref().unwrap_or(&stem).trim_matches(['.', '-', '_', ' ']);
    if rest.is_empty() { name_of(folder_of(path)) } else { rest.to_owned() }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn name_of(folder: &Path) -> String {
    tidy(&folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy())
}

fn stem(path: &Path) -> String {
    tidy(&path.file_stem().unwrap_or_default().to_string_lossy())
}
