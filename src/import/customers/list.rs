//! Customer lists as people keep them: a row per environment and app, or a column per app.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::columns::Columns;
use super::values::{self, optional};
use super::{AppRef, Context, Field, Fleet, Sighting};
use crate::disk::FileError;
use crate::import::log::Log;
use crate::import::sheet::{Cell, Record, Table, header_key};
use crate::model::text::{count, list};
use crate::model::{Environment, EnvironmentType, Version, parse_id};

pub(super) fn read(
    table: &Table<'_>,
    mut columns: Columns,
    context: &Context<'_>,
    fleet: &mut Fleet,
    log: &mut Log,
) -> Result<(), Vec<FileError>> {
    columns.check_distinct(table).map_err(|fault| vec![fault])?;
    if let Some(column) = columns.get(Field::Version).filter(|_| !columns.has_app_rows()) {
        columns.apps.push((column, only_app(table, column, context).map_err(|fault| vec![fault])?));
    }
    let mut reader = Reader {
        columns: &columns,
        context,
        environments: Vec::new(),
        index: FxHashMap::default(),
        above: None,
        continued: 0,
    };
    let label = table.sheet.label();
    table.read(|record| {
        if is_remark(record, &columns) {
            let first = record.filled_cells().next().map(|cell| &*cell.text).unwrap_or_default();
            log.skipped(format!("{label}, {}", record.place(None)), format!("there is no environment in `{first}`"));
            return Ok(());
        }
        reader.read_row(record)
    })?;
    if reader.continued > 0 {
        log.note(&label, format!("took {} with no customer to continue the row above", count(reader.continued, "row")));
    }
    let headings = |columns: &[usize]| {
        list(columns.iter().filter_map(|column| table.header().text(Some(*column))).map(|text| format!("`{text}`")))
    };
    if !columns.guessed.is_empty() {
        let guessed = headings(&columns.guessed);
        log.note(&label, format!("found app versions under {guessed}; --column HEADER=ignore leaves a column out"));
    }
    if !columns.unused.is_empty() {
        let unused = headings(&columns.unused);
        log.note(&label, format!("did not use {unused}; --column HEADER=MEANING says what a column holds"));
    }
    let sightings = reader.environments.into_iter().map(|draft| Sighting { file: label.clone(), ..draft.sighting });
    let is_for_customers = columns.is_about_customers() && context.options.environment.is_none();
    for sighting in sightings {
        match (sighting.tenant, sighting.customer.clone().filter(|_| columns.names_tenants())) {
            (Some(tenant), Some(customer)) => fleet.tenants.push((tenant, customer)),
            (None, Some(customer)) => log.skipped(customer, format!("{label} gives it no tenant id that is a GUID")),
            (_, None) => {}
        }
        match (sighting.owner.is_some() || sighting.contact.is_some(), is_for_customers) {
            (true, true) => fleet.people.push(sighting),
            (false, _) if is_for_customers || columns.names_tenants() => {}
            _ => fleet.sightings.push(sighting),
        }
    }
    Ok(())
}

/// The app that a bare version column is about, where there is only one that it can be.
fn only_app(table: &Table<'_>, column: usize, context: &Context<'_>) -> Result<String, FileError> {
    if let [only] = context.apps {
        return Ok(only.clone());
    }
    let heading = table.header().text(Some(column)).unwrap_or_default();
    let cause = format!("no column says which app these versions are of; pass --column \"{heading}=app:NAME\"");
    Err(table.header().fault(Some(column), cause))
}

/// A subheading, a footnote or a sum.
fn is_remark(record: Record<'_>, columns: &Columns) -> bool {
    let mut cells = record.filled_cells();
    let first = cells.next().map(|cell| header_key(&cell.text)).unwrap_or_default();
    let is_sum = ["total", "totals", "grandtotal", "subtotal", "sum", "count"].contains(&first.as_str());
    // A customer may be called Total too.
    let has_release = || record.cell(columns.get(Field::Bc)).is_some_and(|cell| values::bc(cell, None, true).is_ok());
    (is_sum && !has_release()) || (cells.next().is_none() && record.cell(Some(0)).is_some())
}

struct Reader<'table> {
    columns: &'table Columns,
    context: &'table Context<'table>,
    environments: Vec<Draft<'table>>,
    /// Positions in `environments`, by customer and name in lower case, and by tenant if that is not the first of
    /// this name.
    index: FxHashMap<(String, String, Option<Uuid>), usize>,
    /// The environment of the row above.
    above: Option<usize>,
    continued: usize,
}

struct Draft<'table> {
    sighting: Sighting,
    /// The row that first gave each column a value.
    first_rows: FxHashMap<Field, Record<'table>>,
    /// Each app's version and where it was given, by id or name in lower case.
    versions: FxHashMap<String, (Option<Version>, Record<'table>, usize)>,
}

impl<'table> Reader<'table> {
    fn read_row(&mut self, record: Record<'table>) -> Result<(), FileError> {
        let (columns, trust) = (self.columns, self.context.options.trust_numbers);
        let kind = record.parse(columns.get(Field::Type), optional(values::environment_type))?.flatten();
        let tenant = record.parse(columns.get(Field::Tenant), |cell| Ok(parse_id(&cell.text).ok()))?.flatten();
        let index = self.environment_of(record, tenant, kind)?;
        let Draft { sighting, first_rows, .. } = &mut self.environments[index];
        let mut row = RowFacts { record, columns, first_rows };
        row.settle(Field::Type, &mut sighting.kind, values::environment_type)?;
        let bc = |cell: &Cell| values::bc(cell, sighting.kind, trust);
        row.settle(Field::Bc, &mut sighting.bc, bc)?;
        row.settle(Field::NextUpdate, &mut sighting.next_update, |cell| bc(cell).map(Some))?;
        row.settle(Field::Country, &mut sighting.country, values::country)?;
        row.settle(Field::Cadence, &mut sighting.cadence, values::cadence)?;
        sighting.tenant = sighting.tenant.or(tenant);
        // Each row may name someone else.
        for (field, known) in [(Field::Owner, &mut sighting.owner), (Field::Contact, &mut sighting.contact)] {
            let Some(cell) = record.cell(columns.get(field)).filter(|cell| !values::is_placeholder(cell)) else {
                continue;
            };
            // The apostrophe with which an export keeps a phone number from being a formula.
            let text = cell
                .text
                .strip_prefix('\'')
                .filter(|rest| !rest.starts_with(char::is_alphabetic))
                .unwrap_or(&cell.text);
            let person = text.split_whitespace().collect::<Vec<&str>>().join(" ");
            match known {
                Some(people) if !people.contains(&person) => *people += &format!("; {person}"),
                _ => _ = known.get_or_insert(person),
            }
        }
        sighting.is_silent_on_apps = !columns.has_apps();

        let draft = &mut self.environments[index];
        let version = |column| {
            Ok::<_, FileError>(record.parse(Some(column), optional(|cell| values::version(cell, trust)))?.flatten())
        };
        for (column, heading) in &columns.apps {
            draft.install(named_app(heading), version(*column)?, record, *column)?;
        }
        let Some(column) = columns.get(Field::Version).filter(|_| columns.has_app_rows()) else { return Ok(()) };
        let is_installed = record.parse(columns.get(Field::Installed), values::flag)?.unwrap_or(true);
        match (app_of_row(record, columns)?, record.cell(Some(column))) {
            (Some(app), Some(_)) if is_installed => draft.install(app, version(column)?, record, column),
            (Some(app), None) if is_installed => {
                let cause = format!("{} has no version; write `none` if it is not installed", app.label());
                Err(record.fault(Some(column), cause))
            }
            // A version that is only published says nothing of the one that is installed.
            (Some(app), _) => {
                draft.sighting.apps.insert(0, (app, None));
                Ok(())
            }
            (None, Some(cell)) if !values::is_placeholder(cell) => {
                Err(record.fault(columns.get(Field::App), "the row has a version but no app"))
            }
            (None, _) => Ok(()),
        }
    }

    /// A row with no customer continues the one above, as under merged cells.
    fn environment_of(
        &mut self,
        record: Record<'_>,
        mut tenant: Option<Uuid>,
        kind: Option<EnvironmentType>,
    ) -> Result<usize, FileError> {
        let text = |field| record.parse(self.columns.get(field), |cell| Ok(cell.text.to_string()));
        // A tenant given as a domain is a name like any other.
        let mut customer = text(Field::Customer)?.or(text(Field::Tenant)?.filter(|_| tenant.is_none()));
        // No environment's name ends in a period, so one that does was typed as a sentence.
        let name = record
            .parse(self.columns.get(Field::Environment), |cell| Ok(cell.text.trim_end_matches('.').to_owned()))?;
        let mut name = name.filter(|name| !name.is_empty());
        let customer_column = self.columns.get(Field::Customer).or(self.columns.get(Field::Tenant));
        if customer_column.is_none() {
            customer.clone_from(&self.context.options.customer);
        } else if customer.is_none() && tenant.is_none() {
            let above = self.above.ok_or_else(|| record.fault(customer_column, "the customer is missing"))?;
            let above = &self.environments[above].sighting;
            (customer, tenant) = (above.customer.clone(), above.tenant);
            name = name.or_else(|| Some(above.name.clone()).filter(|_| kind.is_none() || kind == above.kind));
            self.continued += 1;
        }
        let by_kind = if kind == Some(EnvironmentType::Sandbox) { "Sandbox" } else { Environment::DEFAULT_NAME };
        let name = name.or_else(|| self.context.options.environment.clone()).unwrap_or_else(|| by_kind.to_owned());
        let owner =
            customer.as_ref().map_or_else(|| tenant.unwrap_or_default().to_string(), |name| name.to_lowercase());
        let mut key = (owner, name.to_lowercase(), None);
        let first_tenant = self.index.get(&key).and_then(|first| self.environments[*first].sighting.tenant);
        key.2 = tenant.filter(|tenant| first_tenant.is_some_and(|first| first != *tenant));
        let index = *self.index.entry(key).or_insert_with(|| {
            let sighting = Sighting { customer, tenant, name, ..Sighting::default() };
            self.environments.push(Draft {
                sighting,
                first_rows: FxHashMap::default(),
                versions: FxHashMap::default(),
            });
            self.environments.len() - 1
        });
        self.above = Some(index);
        Ok(index)
    }
}

impl<'table> Draft<'table> {
    fn install(
        &mut self,
        app: AppRef,
        version: Option<Version>,
        record: Record<'table>,
        column: usize,
    ) -> Result<(), FileError> {
        let by_name = || format!("{}\n{}", app.label(), app.publisher.as_deref().unwrap_or_default()).to_lowercase();
        match self.versions.entry(app.id.map_or_else(by_name, |id| id.to_string())) {
            Entry::Occupied(earlier) if version.is_none() || earlier.get().0 == version => return Ok(()),
            Entry::Occupied(earlier) if earlier.get().0.is_some() => {
                let (_, first, first_column) = earlier.get();
                return Err(disagreement(record, Some(column), *first, Some(*first_column)));
            }
            entry => drop(entry.insert_entry((version, record, column))),
        }
        if app.is_base_application() {
            self.sighting.bc = self.sighting.bc.or(version.map(Version::release));
        }
        self.sighting.apps.push((app, version));
        Ok(())
    }
}

/// Reads what a row says of its environment, which must agree with the environment's other rows.
struct RowFacts<'row, 'table> {
    record: Record<'table>,
    columns: &'row Columns,
    first_rows: &'row mut FxHashMap<Field, Record<'table>>,
}

impl RowFacts<'_, '_> {
    fn settle<T: PartialEq>(
        &mut self,
        field: Field,
        known: &mut Option<T>,
        parse: impl FnOnce(&Cell) -> Result<T, String>,
    ) -> Result<(), FileError> {
        let column = self.columns.get(field);
        // NO is Norway and NA is Namibia.
        let is_code =
            field == Field::Country && self.record.text(column).is_some_and(|text| text.len() == 2 && text != "--");
        let value = if is_code {
            self.record.parse(column, parse)?
        } else {
            self.record.parse(column, optional(parse))?.flatten()
        };
        let Some(value) = value else { return Ok(()) };
        match self.first_rows.get(&field) {
            Some(first) if known.as_ref() != Some(&value) => {
                return Err(disagreement(self.record, column, *first, column));
            }
            Some(_) => {}
            None => drop(self.first_rows.insert(field, self.record)),
        }
        *known = Some(value);
        Ok(())
    }
}

fn disagreement(
    record: Record<'_>,
    column: Option<usize>,
    first: Record<'_>,
    first_column: Option<usize>,
) -> FileError {
    let (here, there) = (record.text(column).unwrap_or_default(), first.text(first_column).unwrap_or_default());
    let place = first.place(first_column);
    let advice = "correct one, or give the environments different names";
    record.fault(column, format!("it says `{here}`, but {place} says `{there}` of the same environment; {advice}"))
}

fn named_app(name_or_id: &str) -> AppRef {
    let id = parse_id(name_or_id).ok();
    AppRef { id, name: id.is_none().then(|| name_or_id.to_owned()), ..AppRef::default() }
}

fn app_of_row(record: Record<'_>, columns: &Columns) -> Result<Option<AppRef>, FileError> {
    let named = record.parse(columns.get(Field::App), optional(|cell| Ok(named_app(&cell.text))))?.flatten();
    let id = record.parse(columns.get(Field::AppId), optional(values::id))?.flatten();
    if named.is_none() && id.is_none() {
        return Ok(None);
    }
    let named = named.unwrap_or_default();
    Ok(Some(AppRef {
        id: id.or(named.id),
        name: named.name,
        publisher: record.text(columns.get(Field::Publisher)).map(str::to_owned),
        scope: record.text(columns.get(Field::Scope)).and_then(values::scope),
    }))
}
