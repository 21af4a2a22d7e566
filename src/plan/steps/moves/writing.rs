//! The project of each release of a move. It is written, and then read again for what the writing has broken.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use uuid::Uuid;

use super::contents::{MoveContents, Side};
use super::give::Giver;
use super::naming::Namer;
use super::take::Taker;
use super::{Direction, MoveRole, Parties};
use crate::al::Folded;
use crate::model::{Dependency, ManifestDependency, Matrix, Needed, Version};
use crate::plan::releases::{Content, MissingSymbols, PlanContext, ReleaseEntry, ReleaseSet, Settings};
use crate::plan::releases::{entry_for, listed_manifest, release_label};
use crate::plan::steps::app_json;
use crate::plan::steps::planned::Draft;
use crate::plan::validation::{FIRST_WITH_MOVES, Problem};
use crate::project::{Affixes, Gap, ManifestChange, Project};
use crate::symbols::Obsolete;
use crate::uses::{Site, Unresolved};

#[derive(Clone, Copy)]
pub(super) struct Writer<'a> {
    pub settings: &'a Settings,
    pub contents: &'a MoveContents,
    pub parties: Parties,
    pub role: MoveRole,
}

impl Writer<'_> {
    pub fn submit(&self, releases: &mut ReleaseSet, draft: &mut Draft) {
        let context = PlanContext { releases, settings: self.settings };
        let (base, missing) = self.base(context, draft);
        let mut project = self.write(context, &base, draft);
        let content = |project: &Project| match missing.clone() {
            Some(missing) => Content { symbols: Err(missing), project: Some(Arc::new(project.clone())) },
            None => Content::of(project.clone()),
        };
        draft.problems.extend(project.gap.clone().map(Problem::CannotWrite));
        draft.content = content(&project);
        draft.submit(releases);
        if project.gap.is_some() || self.role == MoveRole::PendingMove {
            return;
        }
        let key = (draft.app, draft.release.version);
        let usings: Vec<Unresolved> =
            self.lost_names(releases, draft, &base).into_iter().filter(|own| own.is_using).collect();
        if !usings.is_empty() {
            drop_usings(&mut project, &usings);
            draft.content = content(&project);
            releases.set_content(key, draft.content.clone());
        }
        // In the source, validation finds these by the version below.
        if self.role != MoveRole::GiveUp {
            let lost: BTreeSet<_> = self
                .lost_names(releases, draft, &base)
                .into_iter()
                .map(|Unresolved { location, name, code, .. }| (location, name, code))
                .collect();
            draft.problems.extend(lost.into_iter().map(|(location, name, code)| Problem::LostInMove {
                name,
                code,
                location,
            }));
        }
    }

    /// What the release builds on, and why that has no symbols if it has none.
    fn base(&self, context: PlanContext<'_>, Draft { app, release, .. }: &Draft) -> (Project, Option<MissingSymbols>) {
        let (matrix, label) = (context.matrix(), release_label(&context.matrix()[*app], release.version));
        let Some(latest) = matrix[*app].latest() else { return (self.contents.project.sibling(&label), None) };
        match context.project(*app, latest.version) {
            Ok(project) => (project.successor(&label), None),
            Err(_) => {
                let mut blank = Project::blank(&label, &listed_manifest(matrix, *app, latest)).successor(&label);
                blank.inherit_gap(Some(Gap::NoSource(release_label(&matrix[*app], latest.version).into())));
                (blank, Some(MissingSymbols::BuildsOn(latest.version)))
            }
        }
    }

    fn write(&self, context: PlanContext<'_>, base: &Project, draft: &mut Draft) -> Project {
        let (Self { contents, parties, .. }, matrix, side) = (*self, context.matrix(), self.role.side());
        let (mut project, source) = (base.clone(), &*contents.project);
        let mut oldest_runtime = FIRST_WITH_MOVES;
        if side == Side::Source {
            let state = if self.role == MoveRole::GiveUp { Obsolete::Moved } else { Obsolete::PendingMove };
            Giver { matrix, contents, parties, version: draft.release.version, state }.give(&mut project);
        } else {
            let others =
                matrix.keys().filter(|app| *app != draft.app && matrix[*app].publisher == matrix[draft.app].publisher);
            let others = others
                .filter(|app| !matrix[*app].is_base_app())
                .filter_map(|app| context.symbols_as_read(app, matrix[app].latest()?.version).ok());
            let namer = Namer { app: &matrix[draft.app].name, source, others: others.collect() };
            let mut taker = Taker {
                contents,
                side,
                renumbered: BTreeSet::new(),
                source: matrix[parties.source].id_or_stand_in(),
                namer,
                project: &mut project,
            };
            let set = taker.take(parties.direction);
            draft.problems.extend(taker.old_ids_in_code());
            let was_granted = contents
                .uses
                .own
                .iter()
                .any(|own| own.site == Site::Permission && contents.leaving.contains_key(&own.used));
            let is_out_of_sight = was_granted && side == Side::Destination && parties.direction != Direction::Down;
            draft.problems.extend(set.filter(|_| is_out_of_sight).map(Problem::NewPermissionSet));
            project.allow_affixes(&Affixes::of(source));
            project.take_settings(source);
            // What arrives may use anything that the source's runtime has.
            oldest_runtime =
                source.manifest.runtime.map_or(oldest_runtime, |own| own.first_release().max(oldest_runtime));
        }
        let oldest_runtime = oldest_runtime.min(matrix[draft.app].floor(&draft.release).first_of_major());
        draft.manifest = app_json::changes(matrix, (draft.app, &draft.release), Some(base), Some(oldest_runtime));
        for change in &mut draft.manifest {
            // Of an app that it does not list, the matrix knows only the id.
            if let ManifestChange::Dependency(entry) = change
                && entry.publisher.is_none()
                && let Some(written) = source.manifest.dependencies.iter().find(|dependency| dependency.id == entry.id)
            {
                *entry = ManifestDependency { minimum: entry.minimum, ..written.clone() };
            }
        }
        draft.manifest.extend(app_json::id_ranges(base, &project));
        draft.manifest.extend(self.friends(matrix, base));
        project.change_manifest(&draft.manifest);
        project
    }

    /// The apps that use something internal of this one after the move, and were not let in before.
    fn friends(&self, matrix: &Matrix, base: &Project) -> Vec<ManifestChange> {
        let side = self.role.side();
        let pairs = self.contents.friends(self.parties.direction).into_iter();
        let parties = pairs
            .filter(|(owner, _)| *owner == side && self.role != MoveRole::PendingMove)
            .map(|(_, user)| self.parties.app(user));
        // The source's own friends may use whatever was internal there.
        let internal_uses = self.contents.uses.own.iter().filter(|usage| usage.is_internal);
        let used_internally: BTreeSet<usize> = internal_uses.map(|usage| usage.used.object).collect();
        let is_internal = |piece: usize| {
            used_internally.contains(&piece) || !self.contents.project.symbols.objects[piece].is_public()
        };
        let takes_internals =
            side != Side::Source && self.contents.going_to(side).any(|piece| is_internal(piece.object));
        let inherited = self.contents.project.friends().into_iter().filter(|_| takes_internals);
        let parties = parties
            .filter_map(|app| entry_for(matrix, &Dependency { target: Needed::App(app), minimum: Version::default() }));
        let mut known: BTreeSet<Uuid> = base.manifest.internals_visible_to.iter().map(|friend| friend.id).collect();
        known.insert(matrix[self.parties.app(side)].id_or_stand_in());
        parties
            .chain(inherited)
            .filter(|entry| known.insert(entry.id))
            .map(ManifestChange::InternalsVisibleTo)
            .collect()
    }

    /// The names that resolved in the source, and do not in the release that has just been submitted.
    fn lost_names(&self, releases: &ReleaseSet, Draft { app, release, .. }: &Draft, base: &Project) -> Vec<Unresolved> {
        let context = PlanContext { releases, settings: self.settings };
        let uses = context.uses_in(ReleaseEntry { app: *app, release }, releases.matrix[*app].floor(release));
        let never: FxHashSet<Folded<'_>> =
            self.contents.uses.unresolved.iter().map(|name| Folded(&name.name)).collect();
        let is_its_own = |own: &Unresolved| {
            self.role != MoveRole::GiveUp
                && base.files().any(|(_, file)| base.symbols.place(file.name.clone()).is_same_file(&own.location))
        };
        uses.unresolved
            .iter()
            .filter(|name| !never.contains(&Folded(&name.name)) && !is_its_own(name))
            .cloned()
            .collect()
    }
}

/// A `using` of a namespace in which the app sees nothing is an error.
fn drop_usings(project: &mut Project, usings: &[Unresolved]) {
    let symbols = Arc::clone(&project.symbols);
    for Unresolved { user, name, .. } in usings {
        project.edit(&symbols.objects[user.object], |rewrite, _| {
            rewrite.text.usings().filter(|using| using.is_named(name)).for_each(|using| rewrite.remove(using));
        });
    }
}
