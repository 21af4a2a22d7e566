//! Application Insights exports: the result of `assets/telemetry.kql`, or raw traces from the portal.

use std::collections::BTreeMap;

use jiff::civil::DateTime;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};
use uuid::Uuid;

use super::timestamps::{self, Readings};
use super::{AppRef, Context, Fleet, Sighting, Witness, validation, values};
use crate::disk::FileError;
use crate::import::log::Log;
use crate::import::sheet::{Cell, Record, Stored, Table, header_key};
use crate::model::text::count;
use crate::model::{BcRelease, Environment, EnvironmentType, Version, parse_id};

const DIMENSIONS: &[&str] = &["customdimensions", "properties"];

/// Installs and updates, then the usage events that show an app at work. A failed upgrade raises none of them.
const RUNNING: &[&str] = &["LC0010", "LC0026", "LC0022", "RT0006", "RT0008", "RT0018", "RT0019", "RT0030", "CL0001"];
const TENANT_KEYS: &[&str] = &["aadtenantid", "environmenttenantaad", "environmentid"];
const UNINSTALLED: &[&str] = &["LC0016", "LC0027"];

pub(super) fn recognise(table: &Table<'_>) -> bool {
    time_column(table).is_some() && (table.has(DIMENSIONS) || table.has(&["eventid"]))
}

/// The portal appends the time zone, as in `timestamp [UTC]`.
fn time_column(table: &Table<'_>) -> Option<usize> {
    table.keys().iter().position(|key| key.starts_with("timestamp") || key.starts_with("timegenerated"))
}

/// An event that shows an app on an environment, or leaving it.
struct Event {
    tenant: Uuid,
    environment: String,
    kind: Option<EnvironmentType>,
    bc: Option<BcRelease>,
    app: AppRef,
    version: Option<Version>,
}

/// The events of every export in an import, with their times and files.
#[derive(Default)]
pub(super) struct Events {
    apps: Vec<(DateTime, String, Event)>,
    validations: Vec<(DateTime, String, (Uuid, String), validation::Event)>,
}

impl Events {
    pub fn read(&mut self, table: &Table<'_>, context: &Context<'_>, log: &mut Log) -> Result<(), Vec<FileError>> {
        let (column, label) = (time_column(table), table.sheet.label());
        let (mut records, mut readings, mut events) = (Vec::new(), Vec::new(), Vec::new());
        let (mut validations, mut on_premises) = (Vec::new(), 0);
        table.read(|record| {
            let time = record.parse(column, |cell| Readings::parse(&cell.text))?;
            readings.push(time.ok_or_else(|| record.fault(column, "the time is missing"))?);
            records.push(record);
            events.push(None);
            let dimensions = Dimensions::of(table, record)?;
            let (id, position) =
                (dimensions.text(&["eventid"]).unwrap_or_default().to_ascii_uppercase(), records.len() - 1);
            let is_running = shows_app_running(&id);
            let Some(environment) = dimensions.environment() else {
                on_premises += usize::from(is_running.is_some());
                return Ok(());
            };
            let validation = dimensions.validation(&id, context)?;
            validations
                .extend(validation.map(|event| (position, (environment.0, environment.1.to_lowercase()), event)));
            if let Some(is_running) = is_running {
                events[position] = dimensions.event(environment, is_running, context, log)?;
            }
            Ok(())
        })?;
        let times = timestamps::settle(&readings).map_err(|position| {
            let cause =
                "the file does not show whether the day or the month comes first; export it with bcplan's query";
            vec![records[position].fault(column, cause)]
        })?;
        if on_premises > 0 {
            let reason = format!(
                "{} with no tenant id or environment, as on-premises servers send",
                count(on_premises, "event")
            );
            log.skipped(&label, format!("{reason}; their customers cannot be told apart"));
        } else if events.iter().all(Option::is_none) && validations.is_empty() {
            log.skipped(&label, "none of its events is an app's install, update, uninstall or use");
        }
        let timed = |(position, environment, event)| (times[position], label.clone(), environment, event);
        self.validations.extend(validations.into_iter().map(timed));
        // Events with the same time are in the file's order, and the portal puts the newest first.
        let is_newest_first = times.first() >= times.last();
        let start = self.apps.len();
        self.apps.extend(times.into_iter().zip(events).filter_map(|(time, event)| Some((time, label.clone(), event?))));
        if is_newest_first {
            self.apps[start..].reverse();
        }
        Ok(())
    }

    /// What each environment runs after the last event.
    pub fn replay(mut self, fleet: &mut Fleet) {
        self.apps.sort_by_key(|(time, ..)| *time);
        let mut environments: BTreeMap<(Uuid, String), Sighting> = BTreeMap::new();
        for (_, file, Event { tenant, environment, kind, bc, mut app, version }) in self.apps {
            let sighting = environments.entry((tenant, environment.to_lowercase())).or_default();
            (sighting.file, sighting.witness) = (file, Witness::Telemetry);
            (sighting.tenant, sighting.name) = (Some(tenant), environment);
            (sighting.kind, sighting.bc) = (kind.or(sighting.kind), bc.or(sighting.bc));
            let is_same =
                |known: &AppRef| known.id.zip(app.id).map_or(known.name == app.name, |(left, right)| left == right);
            if let Some(position) = sighting.apps.iter().position(|(known, _)| is_same(known)) {
                // Not every event gives every dimension.
                let (known, _) = sighting.apps.remove(position);
                app = AppRef {
                    id: app.id.or(known.id),
                    name: app.name.or(known.name),
                    publisher: app.publisher.or(known.publisher),
                    scope: app.scope.or(known.scope),
                };
            }
            sighting.apps.push((app, version));
        }
        fleet.sightings.extend(environments.into_values());
        fleet.failures = validation::failures(self.validations);
    }
}

/// An event's dimensions, from columns of their own or from one cell of JSON.
struct Dimensions<'table> {
    table: &'table Table<'table>,
    record: Record<'table>,
    packed: FxHashMap<String, Cell>,
}

impl<'table> Dimensions<'table> {
    fn of(table: &'table Table<'table>, record: Record<'table>) -> Result<Self, FileError> {
        let object = record.parse(table.column(DIMENSIONS), |cell| {
            serde_json::from_str::<Map<String, Value>>(&cell.text).map_err(|error| format!("it is not JSON: {error}"))
        })?;
        let cells = object.into_iter().flatten().filter_map(|(key, value)| {
            Some((header_key(&key), Cell::new(value.as_str()?, Stored::Text))).filter(|(_, cell)| !cell.text.is_empty())
        });
        Ok(Self { table, record, packed: cells.collect() })
    }

    fn parse<T>(&self, keys: &[&str], parse: impl FnOnce(&Cell) -> Result<T, String>) -> Result<Option<T>, FileError> {
        match keys.iter().find_map(|key| self.packed.get(*key)) {
            Some(cell) => {
                parse(cell).map(Some).map_err(|cause| self.record.fault(self.table.column(DIMENSIONS), cause))
            }
            None => self.record.parse(self.table.column(keys), parse),
        }
    }

    fn text(&self, keys: &[&str]) -> Option<String> {
        self.parse(keys, |cell| Ok(cell.text.to_string())).ok().flatten()
    }

    /// Its tenant and name. On-premises there is no name, and the tenant may be the same as online.
    fn environment(&self) -> Option<(Uuid, String)> {
        let tenant = TENANT_KEYS.iter().find_map(|key| parse_id(&self.text(&[key])?).ok())?;
        let has_no_names = !self.table.has(&["environmentname"]) && !self.table.has(DIMENSIONS);
        Some((tenant, self.text(&["environmentname"]).or(has_no_names.then(|| Environment::DEFAULT_NAME.to_owned()))?))
    }

    fn app(&self, context: &Context<'_>) -> Result<Option<(AppRef, Option<Version>)>, FileError> {
        // Page views say `appId` and so on. In a raw export, columns of those names are about the Azure resource.
        let is_page_view = self.packed.contains_key("appid");
        let keys = |keys: &'static [&'static str]| &keys[..keys.len() - usize::from(!is_page_view)];
        let app = AppRef {
            id: self.parse(keys(&["extensionid", "extensionappid", "appid"]), values::id)?.filter(|id| !id.is_nil()),
            name: self.text(keys(&["extensionname", "appname"])),
            publisher: self.text(keys(&["extensionpublisher", "apppublisher"])),
            scope: self.text(&["extensionpublishedas"]).as_deref().and_then(values::scope),
        };
        let trust = context.options.trust_numbers;
        let version = self.parse(keys(&["extensionversion", "appversion"]), |cell| values::version(cell, trust))?;
        Ok((app.id.is_some() || app.name.is_some()).then_some((app, version)))
    }

    fn release(&self, key: &str, context: &Context<'_>) -> Result<Option<BcRelease>, FileError> {
        self.parse(&[key], |cell| values::bc(cell, None, context.options.trust_numbers))
    }

    fn event(
        &self,
        (tenant, environment): (Uuid, String),
        is_running: bool,
        context: &Context<'_>,
        log: &mut Log,
    ) -> Result<Option<Event>, FileError> {
        let Some((app, version)) = self.app(context)?.filter(|(_, version)| version.is_some() || !is_running) else {
            return Ok(None);
        };
        let kind = self.parse(&["environmenttype"], values::environment_type);
        let kind = kind
            .map_err(|error| log.note(error.file, "an environment's type is not known, and is left out"))
            .ok()
            .flatten();
        // The server's build keeps minor 0 while the application moves on. A validation runs on another server.
        let bc = match self.release("targetversion", context).ok().flatten() {
            Some(target) => Some(BcRelease::new(target.major().saturating_sub(u32::from(target.minor() == 0)), 0)),
            None => self.release("componentversion", context)?.map(BcRelease::first_of_major),
        };
        Ok(Some(Event { tenant, environment, kind, bc, app, version: version.filter(|_| is_running) }))
    }

    fn validation(&self, id: &str, context: &Context<'_>) -> Result<Option<validation::Event>, FileError> {
        let is_error = || self.text(&["diagnosticseverity"]).is_some_and(|own| own.eq_ignore_ascii_case("error"));
        let has_failed = match id {
            validation::STARTED => return Ok(self.release("targetversion", context)?.map(validation::Event::Started)),
            validation::PASSED => false,
            validation::FAILED => true,
            _ if validation::DIAGNOSTICS.contains(&id) && is_error() => true,
            _ => return Ok(None),
        };
        let Some((app, Some(version))) = self.app(context)? else { return Ok(None) };
        Ok(Some(validation::Event::Result {
            app,
            version,
            target: self.release("targetversion", context)?,
            has_failed,
        }))
    }
}

/// Whether the app runs after an event, if the event tells. Only what is installed is validated.
fn shows_app_running(id: &str) -> Option<bool> {
    let is_running = RUNNING.contains(&id) || [validation::PASSED, validation::FAILED].contains(&id);
    (is_running || UNINSTALLED.contains(&id)).then_some(is_running)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_query_asks_for_exactly_the_events_that_are_read() {
        let query = include_str!("../../../assets/telemetry.kql");
        let asked: std::collections::BTreeSet<&str> =
            query.split('"').skip(1).step_by(2).filter(|word| word.contains('0')).collect();
        let validations = [validation::STARTED, validation::PASSED, validation::FAILED];
        let read = [RUNNING, UNINSTALLED, &validations, &validation::DIAGNOSTICS].concat();
        assert_eq!(asked, read.into_iter().collect());
    }
}
