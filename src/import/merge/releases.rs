//! Puts the releases that were found into the matrix.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use toml_edit::{InlineTable, Value};
use uuid::Uuid;

use super::Merge;
use super::apps::AppIndex;
use crate::disk::{is_same_file, relative_to};
use crate::files::edit::{self, TableEditor};
use crate::import::customers::{AppRef, Failure};
use crate::import::releases::Found;
use crate::model::text::{same_name, some_of};
use crate::model::{App, Country, FeedPackage, Manifest, Release, Scope, Source, Version, microsoft};

/// The object ids that are set aside for per-tenant extensions.
const PTE_IDS: RangeInclusive<u32> = 50_000..=99_999;

/// An app's versions, each with every place that has it, the most trusted first.
type Versions = BTreeMap<Version, Vec<Found>>;

impl Merge<'_> {
    pub fn releases(&mut self, mut found: Vec<Found>) -> Option<()> {
        found.sort_by_key(Found::rank);
        let mut by_id: BTreeMap<Uuid, Versions> = BTreeMap::new();
        for release in found {
            by_id.entry(release.id).or_default().entry(release.version).or_default().push(release);
        }
        let mut apps: Vec<(AppRef, Versions)> =
            by_id.into_values().filter_map(|versions| Some((self.identity(&versions)?, versions))).collect();
        // Of namesakes, the one with more releases keeps the plain name.
        apps.sort_by_cached_key(|(app, versions)| (app.label().to_lowercase(), usize::MAX - versions.len()));
        // All apps first, so that a dependency can be written by name.
        let placed: Option<Vec<AppIndex>> = apps.iter().map(|(app, versions)| self.place_app(app, versions)).collect();
        for (app, (_, versions)) in placed?.into_iter().zip(&apps) {
            let is_base_app = self.apps[app].is_base_app();
            for candidates in versions.values() {
                let mut by_country: BTreeMap<Option<Country>, Vec<Found>> = BTreeMap::new();
                for found in candidates {
                    by_country.entry(found.manifest.country.filter(|_| is_base_app)).or_default().push(found.clone());
                }
                for (country, own) in by_country {
                    self.release(app, &own, country)?;
                }
            }
        }
        Some(())
    }

    /// An app goes by its latest name. The matrix's `publisher` is that of the first release.
    fn identity(&self, versions: &Versions) -> Option<AppRef> {
        let (first, last) = (versions.values().next()?.first()?, versions.values().next_back()?.first()?);
        let (name, publisher) = (last.manifest.name.clone(), first.manifest.publisher.clone());
        // The flag is about the user's apps, not about the symbols that lie beside them.
        let is_base_app = microsoft::is_built_in(last.id) && publisher.as_deref().is_some_and(microsoft::is_publisher);
        let scope = self.options.scope.or(last.scope).map(|scope| if is_base_app { Scope::Microsoft } else { scope });
        Some(AppRef { id: Some(last.id), name, publisher, scope })
    }

    fn place_app(&mut self, wanted: &AppRef, versions: &Versions) -> Option<AppIndex> {
        let has_one = |app: &App| versions.keys().any(|version| app.release(*version).is_some());
        if let Some(index) = self.find_app(&AppRef { scope: None, ..wanted.clone() }, has_one) {
            return self.complete_app(index, wanted).map(|()| index);
        }
        let index = self.add_app(wanted)?;
        let ranges = &versions.values().next_back()?.first()?.manifest.id_ranges;
        let is_for_tenants = ranges.iter().all(|(first, last)| PTE_IDS.contains(first) && PTE_IDS.contains(last));
        if is_for_tenants && !ranges.is_empty() && wanted.scope.is_none() && self.apps[index].scope == Scope::AppSource
        {
            self.suspected_ptes.push(index);
        }
        Some(index)
    }

    /// One of Microsoft's base apps has a version once for each `country`.
    fn release(&mut self, app: AppIndex, candidates: &[Found], country: Option<Country>) -> Option<()> {
        let best = candidates.first()?;
        let subject = format!("{} {}", self.apps[app].name, best.version);
        let mut entries = self.apps[app].release(best.version).into_iter().flat_map(Release::entries);
        let is_its =
            |entry: &&Release| country.map_or(entry.countries.is_empty(), |country| entry.countries.contains(&country));
        let listed = entries.find(|entry| !self.apps[app].is_base_app() || is_its(entry)).cloned();
        let source = listed.as_ref().and_then(|listed| listed.source.as_ref());
        let in_use = candidates.iter().find(|found| source.is_some_and(|source| is_same_source(source, &found.source)));
        let is_now_final = in_use.is_some_and(Found::is_preview) && !best.is_preview();
        let chosen = in_use.filter(|_| !is_now_final).unwrap_or(best);
        let others: Vec<&Found> = candidates.iter().filter(|other| other.differs_from(chosen)).collect();
        if !others.is_empty() {
            let kept = chosen.describe(&others);
            let others = some_of(others.iter().map(|other| other.describe(&[chosen])), 3);
            let reason = format!("one version with different contents (AVS0107): kept {kept}, not {others}");
            self.log.skipped(&subject, reason);
        }
        let Some(listed) = &listed else {
            return self.add_release(app, chosen, country, &subject);
        };
        let is_outdated =
            is_now_final || (in_use.is_none() && source.is_some_and(|source| is_superseded(source, &chosen.source)));
        let in_file = self.versions_in_file(app)?;
        let is_only_entry = in_file.iter().filter(|finding| **finding == Some(chosen.version)).count() == 1;
        if (source.is_none() || is_outdated)
            && is_only_entry
            && let Some(position) = in_file.iter().position(|finding| *finding == Some(chosen.version))
        {
            self.write_release(app, position, chosen, is_outdated)?;
            if is_now_final && listed.preview {
                self.app_entry(app)?.item("release", position)?.set("preview", false);
            }
            self.log.changed(&subject, format!("source {}", chosen.label));
        }
        if !is_outdated {
            self.compare(listed, chosen, &subject);
        }
        Some(())
    }

    /// Marks the releases that Microsoft's own validation has failed.
    pub fn incompatibilities(&mut self, failures: Vec<Failure>) -> Option<()> {
        for Failure { app: wanted, version, from, file } in failures {
            let Some(app) = self.find_app(&wanted, |own| own.release(version).is_some()) else { continue };
            let (subject, listed) =
                (format!("{} {version}", self.apps[app].name), self.apps[app].release(version).cloned());
            let Some(from) = from else {
                self.log.note(
                    subject,
                    format!("it failed to compile or validate, but {file} does not say on which BC release"),
                );
                continue;
            };
            let evidence = format!("it failed Microsoft's validation against BC {from}, by {file}");
            match listed.as_ref().and_then(|own| own.incompatible_from) {
                Some(known) if known <= from => {}
                Some(known) => {
                    self.log.note(subject, format!("incompatible-from stays {known}, as the matrix says; {evidence}"))
                }
                None => {
                    let in_file = self.versions_in_file(app)?;
                    let mut entry = match in_file.iter().position(|finding| *finding == Some(version)) {
                        Some(position) => self.app_entry(app)?.item("release", position)?,
                        None if listed.is_none() => {
                            self.app_entry(app)?.insert_item("release", position_among(&in_file, version))?
                        }
                        None => {
                            self.log.note(subject, format!("give it incompatible-from yourself: {evidence}"));
                            continue;
                        }
                    };
                    if !entry.has("version") {
                        entry.set("version", version.to_string());
                    }
                    entry.set("incompatible-from", from.to_string());
                    Arc::make_mut(&mut self.apps[app]).put(Release {
                        version,
                        incompatible_from: Some(from),
                        ..listed.unwrap_or_default()
                    });
                    self.log.changed(subject, format!("incompatible from BC {from}: {evidence}"));
                }
            }
        }
        Some(())
    }

    /// What a user typed is never overwritten, but they should know where the manifest says otherwise.
    fn compare(&mut self, listed: &Release, found: &Found, subject: &str) {
        fn differing<T: PartialEq + ToString>(listed: Option<T>, found: Option<T>) -> Option<(String, String)> {
            listed.zip(found).filter(|(listed, found)| listed != found).map(|(a, b)| (a.to_string(), b.to_string()))
        }
        let application = ("application", differing(listed.application, found.manifest.application));
        for (key, difference) in [application, ("runtime", differing(listed.runtime, found.manifest.runtime))] {
            if let Some((kept, other)) = difference {
                self.log.note(subject, format!("{key} stays {kept}, as the matrix says; {} has {other}", found.label));
            }
        }
    }

    fn versions_in_file(&mut self, app: AppIndex) -> Option<Vec<Option<Version>>> {
        let entry = self.app_entry(app)?;
        let releases = edit::list(entry.table(), "release");
        Some(releases.into_iter().map(|release| edit::text(release, "version")?.parse().ok()).collect())
    }

    fn add_release(&mut self, app: AppIndex, found: &Found, country: Option<Country>, subject: &str) -> Option<()> {
        let position = position_among(&self.versions_in_file(app)?, found.version);
        let mut entry = self.app_entry(app)?.insert_item("release", position)?;
        entry.set("version", found.version.to_string());
        if let Some(country) = country {
            entry.set("countries", Value::from_iter([country.to_string()]));
        }
        if found.is_preview() {
            entry.set("preview", true);
        }
        self.write_release(app, position, found, false)?;
        let Manifest { application, runtime, name, publisher, .. } = found.manifest.clone();
        let countries = Vec::from_iter(country);
        let release =
            Release { countries, version: found.version, application, runtime, name, publisher, ..Release::default() };
        let floor = Some(self.apps[app].floor(&release)).filter(|floor| floor.major() > 0);
        let needs = floor.map(|floor| format!("BC {floor}, ")).unwrap_or_default();
        let preview = if found.is_preview() { "a preview, " } else { "" };
        let only = country.map(|country| format!("for {country} only, ")).unwrap_or_default();
        self.log.added(subject, format!("{preview}{only}{needs}from {}", found.label));
        if self.apps[app].release(found.version).is_none() {
            Arc::make_mut(&mut self.apps[app]).put(release);
        }
        Some(())
    }

    /// Writes the source, and what its manifest says where the entry is silent or is to be `refreshed`.
    fn write_release(&mut self, app: AppIndex, position: usize, found: &Found, refreshed: bool) -> Option<()> {
        let manifest = &found.manifest;
        let facts: [(&str, Option<Value>); 5] = [
            ("application", manifest.application.map(|version| version.short().into())),
            ("runtime", manifest.runtime.map(|runtime| runtime.to_string().into())),
            ("propagate-dependencies", manifest.propagate_dependencies.then(|| true.into())),
            ("dependencies", self.dependencies(manifest)),
            ("define", (!found.defines.is_empty()).then(|| Value::from_iter(&found.defines))),
        ];
        let mut source = self.source(&found.source)?;
        let mut entry = self.app_entry(app)?.item("release", position)?;
        for (key, value) in facts {
            if let Some(value) = value.filter(|_| refreshed || !entry.has(key)) {
                entry.set(key, value);
            }
        }
        // A commit's id says nothing to a reader.
        if let (TableEditor::Block(_), Some(branch)) = (&entry, &found.branch) {
            source.decor_mut().set_suffix(format!(" # {branch}"));
        }
        entry.set("source", source);
        Some(())
    }

    fn dependencies(&self, manifest: &Manifest) -> Option<Value> {
        let entries = manifest.dependencies.iter().map(|dependency| {
            let wanted = AppRef { id: Some(dependency.id), name: dependency.name.clone(), ..AppRef::default() };
            let listed = self.find_app(&wanted, |_| false);
            let built_in = || microsoft::BUILT_IN.iter().find(|(id, _)| *id == dependency.id).map(|(_, name)| *name);
            // Where another app has that name, it would be taken for this one.
            let is_free = |name: &&str| !self.apps.iter().any(|app| same_name(&app.name, name));
            let name = listed.map(|index| &*self.apps[index].name).or_else(|| built_in().filter(is_free));
            let key = name.map_or_else(|| dependency.id.to_string(), str::to_owned);
            (key, dependency.minimum.short())
        });
        Some(entries.collect::<InlineTable>()).filter(|table| !table.is_empty()).map(Value::from)
    }

    fn source(&self, source: &Source) -> Option<Value> {
        let relative = |path| relative_to(path, self.folder);
        let keys = match source {
            Source::Path(path) => return Some(relative(path).into()),
            Source::Zip { archive, entry } => vec![("zip", relative(archive)), ("path", entry.clone())],
            Source::Git { repository, reference, path } => {
                vec![("git", relative(repository)), ("ref", reference.clone()), ("path", path.clone())]
            }
            Source::Feed(FeedPackage { feed, id, version }) => {
                vec![("feed", feed.clone()), ("package", id.clone()), ("version", version.clone())]
            }
            Source::Inline { .. } => return None,
        };
        Some(keys.into_iter().filter(|(_, value)| !value.is_empty()).collect::<InlineTable>().into())
    }
}

/// In order where the file has one, lowest or highest first, and otherwise last.
fn position_among(listed: &[Option<Version>], version: Version) -> usize {
    if listed.contains(&None) {
        listed.len()
    } else if listed.is_sorted() {
        listed.partition_point(|own| *own < Some(version))
    } else if listed.is_sorted_by(|left, right| left >= right) {
        listed.partition_point(|own| *own > Some(version))
    } else {
        listed.len()
    }
}

fn is_same_source(listed: &Source, found: &Source) -> bool {
    match (listed, found) {
        (Source::Path(left), Source::Path(right)) => is_same_file(left, right),
        (Source::Zip { archive, entry }, Source::Zip { archive: other, entry: other_entry }) => {
            entry == other_entry && is_same_file(archive, other)
        }
        (
            Source::Git { repository, reference, path },
            Source::Git { repository: other, reference: at, path: inside },
        ) => (reference, path) == (at, inside) && is_same_file(repository, other),
        _ => listed == found,
    }
}

/// Whether a source is gone, or is a commit that an earlier import took from a branch which has since moved on.
fn is_superseded(listed: &Source, found: &Source) -> bool {
    match (listed, found) {
        (Source::Git { repository, reference, .. }, Source::Git { repository: other, .. })
            if is_same_file(repository, other) =>
        {
            reference.len() >= 40 && reference.bytes().all(|byte| byte.is_ascii_hexdigit())
        }
        (Source::Path(path) | Source::Zip { archive: path, .. } | Source::Git { repository: path, .. }, _) => {
            !path.exists()
        }
        (Source::Feed(_) | Source::Inline { .. }, _) => false,
    }
}
