//! Application Insights exports: the result of `assets/telemetry.kql`, or raw traces from the portal.

use std::collections::BTreeMap;

use jiff::civil::DateTime;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};
use uuid::Uuid;

use super::timestamps::{self, Readings};
use super::{AppRef, Context, Sighting, Witness, values};
use crate::disk::FileError;
use crate::import::log::Log;
use crate::import::sheet::{Cell, Record, Stored, Table, header_key};
use crate::model::text::count;
use crate::model::{BcRelease, Environment, EnvironmentType, Version, parse_id};

const DIMENSIONS: &[&str] = &["customdimensions", "properties"];

/// Installs and updates, then the usage events that show an app at work. A failed upgrade raises none of them.
const RUNNING: &[&str] = &["LC0010", "LC0026", "LC0022", "RT0006", "RT0008", "RT0018", "RT0019", "RT0030", "CL0001"];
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
pub(super) struct Events(Vec<(DateTime, String, Event)>);

impl Events {
    pub fn read(&mut self, table: &Table<'_>, context: &Context<'_>, log: &mut Log) -> Result<(), Vec<FileError>> {
        let (column, label) = (time_column(table), table.sheet.label());
        let (mut records, mut readings, mut events) = (Vec::new(), Vec::new(), Vec::new());
        let mut without_tenant = 0;
        table.read(|record| {
            let time = record.parse(column, |cell| Readings::parse(&cell.text))?;
            readings.push(time.ok_or_else(|| record.fault(column, "the time is missing"))?);
            records.push(record);
            events.push(None);
            let dimensions = Dimensions::of(table, record)?;
            let Some(is_running) = dimensions.shows_app_running() else { return Ok(()) };
            match dimensions.text(&["aadtenantid"]).and_then(|id| parse_id(&id).ok()) {
                Some(tenant) => events[records.len() - 1] = dimensions.event(tenant, is_running, context)?,
                None => without_tenant += 1,
            }
            Ok(())
        })?;
        let times = timestamps::settle(&readings).map_err(|position| {
            let cause =
                "the file does not show whether the day or the month comes first; export it with bcplan's query";
            vec![records[position].fault(column, cause)]
        })?;
        if without_tenant > 0 {
            let reason = format!("{} with no tenant id, as on-premises servers send", count(without_tenant, "event"));
            log.skipped(&label, format!("{reason}; their customers cannot be told apart"));
        } else if events.iter().all(Option::is_none) {
            log.skipped(&label, "none of its events is an app's install, update, uninstall or use");
        }
        // Events with the same time are in the file's order, and the portal puts the newest first.
        let is_newest_first = times.first() >= times.last();
        let start = self.0.len();
        self.0.extend(times.into_iter().zip(events).filter_map(|(time, event)| Some((time, label.clone(), event?))));
        if is_newest_first {
            self.0[start..].reverse();
        }
        Ok(())
    }

    /// What each environment runs after the last event.
    pub fn replay(mut self) -> Vec<Sighting> {
        self.0.sort_by_key(|(time, ..)| *time);
        let mut environments: BTreeMap<(Uuid, String), Sighting> = BTreeMap::new();
        for (_, file, Event { tenant, environment, kind, bc, mut app, version }) in self.0 {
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
        environments.into_values().collect()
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

    /// Whether the app runs after this event, if the event tells.
    fn shows_app_running(&self) -> Option<bool> {
        let id = self.text(&["eventid"])?.to_ascii_uppercase();
        let is_running = RUNNING.contains(&id.as_str());
        (is_running || UNINSTALLED.contains(&id.as_str())).then_some(is_running)
    }

    fn event(&self, tenant: Uuid, is_running: bool, context: &Context<'_>) -> Result<Option<Event>, FileError> {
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
        if (app.id.is_none() && app.name.is_none()) || (is_running && version.is_none()) {
            return Ok(None);
        }
        Ok(Some(Event {
            tenant,
            environment: self.text(&["environmentname"]).unwrap_or_else(|| Environment::DEFAULT_NAME.to_owned()),
            kind: self.parse(&["environmenttype"], values::environment_type)?,
            // The server's build keeps minor 0 while the application moves on.
            bc: self.parse(&["componentversion"], |cell| values::bc(cell, None, trust))?.map(BcRelease::first_of_major),
            app,
            version: version.filter(|_| is_running),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_query_asks_for_exactly_the_events_that_are_read() {
        let query = include_str!("../../../assets/telemetry.kql");
        let asked: Vec<&str> = query.split('"').skip(1).step_by(2).filter(|word| word.contains("00")).collect();
        let mut read = [RUNNING, UNINSTALLED].concat();
        read.retain(|id| !asked.contains(id));
        assert_eq!((read, asked.len()), (vec![], RUNNING.len() + UNINSTALLED.len()));
    }
}
