//! Puts the environments that were found into the matrix.

use std::collections::{BTreeMap, BTreeSet};

use toml_edit::{InlineTable, Value};

use super::Merge;
use super::apps::{AppIndex, is_key_of};
use super::identities::{Listed, combine};
use crate::files::edit::TableEditor;
use crate::import::customers::{AppRef, Coverage, Fleet, Sighting, StagedVersion, Witness};
use crate::model::text::{count, list, same_name, some_of, word_for};
use crate::model::{
    App, AppKey, BcRelease, Cadence, Environment, EnvironmentType, Scope, StagedFor, Version, parse_id,
};

const UNKNOWN_APPS: &str = "apps-unknown";

type Apps = BTreeMap<AppIndex, Version>;
type Staged = BTreeMap<AppIndex, BTreeMap<StagedFor, StagedVersion>>;

impl Merge<'_> {
    /// Returns how many environments were found in the matrix or added to it.
    pub fn environments(&mut self, fleet: Fleet) -> Option<usize> {
        let groups = self.identify(fleet)?;
        let has_saved_apps =
            groups.values().flatten().any(|own| own.witness == Witness::System && !own.apps.is_empty());
        let (mut imported, mut unnamed) = (0, 0);
        for (key, sightings) in &groups {
            let listed = self.environments.get(key).cloned();
            let is_new = listed.is_none();
            let Some(listed) = listed.or_else(|| self.new_environment(sightings)) else { continue };
            imported += 1;
            self.listed_environments += usize::from(is_new);
            unnamed += usize::from(is_new && parse_id(&key.0).is_ok());
            self.update(&listed, sightings, is_new, has_saved_apps)?;
            self.environments.insert(key.clone(), listed);
        }
        self.note_lookalikes(&groups);
        if unnamed > 0 {
            let advice = "change `customer` in the matrix, or import a list with the columns Customer and Tenant ID";
            self.log.note(count(unnamed, "environment"), format!("known only by tenant id; to name them, {advice}"));
        }
        if !self.microsofts.is_empty() {
            let reason = "Microsoft's own, and not in the matrix; --app NAME imports one";
            self.log.skipped(some_of(self.microsofts.iter().map(AppRef::label).collect::<BTreeSet<_>>(), 3), reason);
        }
        Some(imported)
    }

    /// An environment as it is before anything is known of it, unless there is a reason not to add it.
    fn new_environment(&mut self, sightings: &[Sighting]) -> Option<Listed> {
        let last = sightings.last()?;
        let name =
            if same_name(&last.name, Environment::DEFAULT_NAME) { Environment::DEFAULT_NAME } else { &last.name };
        let environment =
            Environment { customer: last.customer.clone()?, name: name.to_owned(), ..Environment::default() };
        let runs_something = sightings.iter().flat_map(|sighting| &sighting.apps).any(|(_, version)| version.is_some());
        if last.witness == Witness::Telemetry && !runs_something {
            self.log.skipped(environment.label(), "it has uninstalled the apps");
            return None;
        }
        if self.options.bc.is_none() && sightings.iter().all(|sighting| sighting.bc.is_none()) {
            let advice = "add it there, or pass --bc for those that have none";
            self.log.skipped(environment.label(), format!("{} gives no BC release for it; {advice}", last.file));
            return None;
        }
        Some(Listed { index: self.listed_environments, environment })
    }

    fn update(&mut self, listed: &Listed, sightings: &[Sighting], is_new: bool, has_saved_apps: bool) -> Option<()> {
        let (old, label) = (&listed.environment, listed.environment.label());
        let mut seen = combine(sightings, (!is_new).then_some(old.bc), &label, self.log);
        if is_new {
            seen.bc = seen.bc.or(self.options.bc);
            seen.kind = seen.kind.or(old.name.to_lowercase().contains("sandbox").then_some(EnvironmentType::Sandbox));
            let mut entry = self.root().insert_item("environment", listed.index)?;
            entry.set("customer", &old.customer);
            if old.name != Environment::DEFAULT_NAME {
                entry.set("name", &old.name);
            }
        }
        let mut changes = write_facts(self.entry(listed)?, listed, &seen, is_new);
        let before: Apps = old.apps.iter().map(|(app, version)| (self.index_of(app), version)).collect();
        let after = self.apps_after(&before, sightings, &label)?;
        changes.extend(
            self.write_map(listed, "apps", &before, &after, |version| {
                (version.to_string(), version.to_string().into())
            })?,
        );
        changes.extend(self.mark_unknown_apps(listed, sightings, is_new, has_saved_apps)?);
        if let Some(operations) = &seen.staged {
            let mut before = Staged::new();
            for own in &old.staged {
                let staged = StagedVersion { version: own.version, force_sync: own.force_sync };
                before.entry(self.index_of(own.app)).or_default().insert(own.update, staged);
            }
            let after = self.staged_after(&before, operations, &after, &label)?;
            changes.extend(self.write_map(listed, "staged", &before, &after, show_staged)?);
        }
        if is_new {
            let apps = after.iter().map(|(app, version)| format!("{} {version}", self.apps[*app].name));
            let apps = if after.is_empty() { "no known apps".to_owned() } else { some_of(apps, 3) };
            self.log.added(label, format!("BC {} with {apps}", seen.bc?));
        } else if !changes.is_empty() {
            self.log.changed(label, list(changes));
        }
        Some(())
    }

    /// An environment whose apps were not saved must not pass for one without any. Returns the change, if any.
    fn mark_unknown_apps(
        &mut self,
        listed: &Listed,
        sightings: &[Sighting],
        is_new: bool,
        has_saved_apps: bool,
    ) -> Option<Option<String>> {
        let has_list = |own: &Sighting| own.witness != Witness::Telemetry && !own.apps.is_empty();
        let is_whole = sightings.iter().any(|sighting| has_list(sighting) && !sighting.lacks_page);
        let was_unknown = listed.environment.has_unknown_apps;
        if is_whole && was_unknown {
            self.entry(listed)?.remove(UNKNOWN_APPS);
            return Some(Some("its apps are known now".to_owned()));
        }
        let is_untold = is_new && sightings.iter().all(|sighting| sighting.is_silent_on_apps);
        if is_untold || (!is_whole && sightings.iter().any(|sighting| sighting.expects_apps || sighting.lacks_page)) {
            // An import of nothing but lists of environments is meant to leave the apps as they are.
            let is_unknown = has_saved_apps || was_unknown || listed.environment.apps.iter().next().is_none();
            let outcome = if is_unknown { "it is not checked" } else { "it keeps those that the matrix has" };
            self.log.skipped(listed.environment.label(), format!("its apps were not saved, so {outcome}"));
            if is_unknown && !was_unknown {
                self.entry(listed)?.set(UNKNOWN_APPS, true);
                return Some(Some("its apps are unknown".to_owned()));
            }
        }
        Some(None)
    }

    fn entry(&mut self, listed: &Listed) -> Option<TableEditor<'_>> {
        self.root().item("environment", listed.index)
    }

    fn index_of(&self, app: AppKey) -> AppIndex {
        self.apps.iter().position(|other| other.name == self.matrix[app].name).unwrap_or_default()
    }

    /// What an environment runs, by what it ran and by its sightings.
    fn apps_after(&mut self, before: &Apps, sightings: &[Sighting], label: &str) -> Option<Apps> {
        let mut after = before.clone();
        let mut witnesses: BTreeMap<AppIndex, &Sighting> = BTreeMap::new();
        for sighting in sightings {
            for (wanted, version) in &sighting.apps {
                let Some(app) = self.resolve(wanted, before, version.is_some())? else { continue };
                let Some(mut version) = *version else {
                    after.remove(&app);
                    witnesses.insert(app, sighting);
                    continue;
                };
                if sighting.witness == Witness::Telemetry {
                    // The event may be older than the matrix, and apps are never downgraded.
                    version = version.max(before.get(&app).copied().unwrap_or_default());
                }
                let earlier = witnesses.insert(app, sighting).filter(|earlier| earlier.witness != Witness::Telemetry);
                if let Some((other, earlier)) =
                    after.insert(app, version).filter(|other| *other != version).zip(earlier)
                {
                    let (name, file) = (&self.apps[app].name, &sighting.file);
                    self.log
                        .note(label, format!("took {name} {version} from {file}, not {other} from {}", earlier.file));
                }
            }
        }
        // The pages of one reply are complete only together.
        let coverage = sightings.iter().map(|sighting| sighting.coverage).max().unwrap_or_default();
        let is_seen =
            |app| witnesses.get(&app).is_some_and(|by| by.witness == Witness::System || coverage == Coverage::Partial);
        let unseen: Vec<AppIndex> = after.keys().copied().filter(|app| !is_seen(*app)).collect();
        for index in unseen {
            let app = &self.apps[index];
            if self.options.excludes(Some(&app.name), app.id) {
                continue;
            }
            // An app with no id may be there under another name.
            let is_covered =
                coverage == Coverage::AllApps || (coverage == Coverage::GlobalApps && app.scope.is_global());
            if is_covered && app.id.is_some() {
                after.remove(&index);
            } else if sightings
                .iter()
                .any(|sighting| sighting.witness != Witness::Telemetry && !sighting.apps.is_empty())
            {
                self.log.note(label, format!("it keeps {}, which the import does not list for it", app.name));
            }
        }
        Some(after)
    }

    fn staged_after(
        &mut self,
        before: &Staged,
        operations: &[(AppRef, StagedFor, StagedVersion)],
        installed: &Apps,
        label: &str,
    ) -> Option<Staged> {
        let mut operations: Vec<_> = operations.iter().collect();
        operations.sort_by_key(|(.., staged)| *staged);
        let mut after = Staged::new();
        for (wanted, update, staged) in operations {
            let Some(app) = self.resolve(wanted, installed, true)? else { continue };
            if let Some(lower) = after.entry(app).or_default().insert(*update, *staged) {
                let subject = format!("{label}, {} {}", self.apps[app].name, lower.version);
                self.log.skipped(subject, format!("{} is staged for the same update", staged.version));
            }
        }
        // The reply is about PTEs only.
        let is_covered =
            |app: &App| app.scope == Scope::Pte && app.id.is_some() && !self.options.excludes(Some(&app.name), app.id);
        for (app, staged) in before.iter().filter(|(app, _)| !is_covered(&self.apps[**app])) {
            after.entry(*app).or_insert_with(|| staged.clone());
        }
        Some(after)
    }

    /// The matrix's app for one that an input names, added if it `is_needed`; or none if it is left out.
    fn resolve(&mut self, wanted: &AppRef, installed: &Apps, is_needed: bool) -> Option<Option<AppIndex>> {
        // Every environment has dozens of these, and each search that fails goes through all apps.
        if self.microsofts.contains(wanted) {
            return Some(None);
        }
        let is_installed = |app: &App| installed.keys().any(|index| self.apps[*index].name == app.name);
        if let Some(index) = self.find_app(wanted, is_installed) {
            let app = &self.apps[index];
            // It is in every environment, at the version of its BC release.
            if app.is_base_app() && !is_installed(app) && !self.options.asks_for(Some(&app.name), app.id) {
                return Some(None);
            }
            if self.options.excludes(Some(&app.name), app.id)
                && self.options.excludes(wanted.name.as_deref(), wanted.id)
            {
                return Some(None);
            }
            self.complete_app(
                index,
                &AppRef { scope: wanted.scope.filter(|scope| *scope != Scope::AppSource), ..wanted.clone() },
            )?;
            return Some(Some(index));
        }
        if !is_needed || self.options.excludes(wanted.name.as_deref(), wanted.id) {
            return Some(None);
        }
        if wanted.is_microsofts() && !self.options.asks_for(wanted.name.as_deref(), wanted.id) {
            self.microsofts.insert(wanted.clone());
            return Some(None);
        }
        self.add_app(wanted).map(Some)
    }

    /// Brings a table keyed by app from `before` to `after`, and says what changed. `show` gives a value's words
    /// and its TOML.
    fn write_map<T: PartialEq>(
        &mut self,
        listed: &Listed,
        key: &str,
        before: &BTreeMap<AppIndex, T>,
        after: &BTreeMap<AppIndex, T>,
        show: impl Fn(&T) -> (String, Value),
    ) -> Option<Vec<String>> {
        let gone = before.keys().filter(|app| !after.contains_key(app));
        let mut changes = Vec::new();
        for index in after.keys().chain(gone).filter(|app| before.get(app) != after.get(app)) {
            let app = std::sync::Arc::clone(&self.apps[*index]);
            let is_own_id =
                self.apps.iter().filter(|other| other.id == app.id).count() == 1 || before.contains_key(index);
            let mut table = self.entry(listed)?.child(key)?;
            let written =
                table.find_key(|written| is_key_of(&app, written) && (is_own_id || parse_id(written).is_err()));
            let (name, written) = (&app.name, written.unwrap_or_else(|| app.name.clone()));
            let old = before.get(index).map(|old| show(old).0);
            changes.push(match after.get(index).map(&show) {
                Some((new, value)) => {
                    table.put(&written, value);
                    old.map_or_else(|| format!("gained {name} {new}"), |old| format!("{name} {old} → {new}"))
                }
                None => {
                    table.remove(&written);
                    format!("lost {name} {}", old?)
                }
            });
        }
        Some(changes)
    }
}

/// One app's staged versions in words and in TOML: a table for one, a list for two.
fn show_staged(staged: &BTreeMap<StagedFor, StagedVersion>) -> (String, Value) {
    let show = |(update, StagedVersion { version, force_sync }): (&StagedFor, &StagedVersion)| {
        let (version, update) = (version.to_string(), word_for(StagedFor::WORDS, *update));
        let mut entry = InlineTable::from_iter([("version", version.as_str()), ("for", update)]);
        entry.extend(force_sync.then_some(("force-sync", true)));
        let mode = if *force_sync { " with force sync" } else { "" };
        (format!("{version} staged for {update}{mode}"), Value::from(entry))
    };
    let (words, entries): (Vec<String>, Vec<Value>) = staged.iter().map(show).unzip();
    (list(words), if let [only] = &entries[..] { only.clone() } else { Value::from_iter(entries) })
}

/// Writes what differs from the environment's facts so far, which for a new one are the format's defaults.
fn write_facts(mut entry: TableEditor<'_>, listed: &Listed, seen: &Sighting, is_new: bool) -> Vec<String> {
    fn text(value: Option<impl ToString>) -> Option<String> {
        value.map(|value| value.to_string())
    }
    let old = &listed.environment;
    let kind = |kind| word_for(EnvironmentType::WORDS, kind);
    let cadence = |cadence| word_for(Cadence::WORDS, cadence);
    let is_ahead = |next: &BcRelease| *next > seen.bc.unwrap_or(old.bc);
    let next_update = seen.next_update.unwrap_or(old.next_update).filter(is_ahead);
    let facts = [
        ("tenant", text(old.tenant), text(seen.tenant)),
        ("type", text(Some(kind(old.kind))), text(seen.kind.map(kind))),
        ("country", text(old.country), text(seen.country)),
        ("bc", text((!is_new).then_some(old.bc)), text(seen.bc)),
        ("cadence", text(Some(cadence(old.cadence))), text(seen.cadence.map(cadence))),
        ("next-update", text(old.next_update), text(next_update)),
        ("owner", old.owner.clone(), seen.owner.clone()),
        ("contact", old.contact.clone(), seen.contact.clone()),
    ];
    let mut changes = Vec::new();
    if let Some(gone) = old.next_update.filter(|_| next_update.is_none()) {
        entry.remove("next-update");
        changes.push(format!("lost next-update {gone}"));
    }
    for (key, old, new) in facts {
        let Some(new) = new.filter(|new| old.as_ref() != Some(new)) else { continue };
        changes.push(old.map_or_else(|| format!("{key} {new}"), |old| format!("{key} {old} → {new}")));
        entry.set(key, new);
    }
    changes
}
