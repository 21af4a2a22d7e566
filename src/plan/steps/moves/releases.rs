//! The releases of a move, each validated like any other.

use std::sync::Arc;

use super::contents::MoveContents;
use super::edits::{AlEdit, Editor};
use super::{Direction, Move, MoveRelease, MoveRole};
use crate::model::{AppKey, BcRelease, Matrix, Planned, Release, Version};
use crate::plan::releases::{
    KnownSymbols, MissingSymbols, MovedSymbol, PlanContext, PlannedMove, ReleaseSet, Settings,
};
use crate::plan::releases::{sees, users_of};
use crate::plan::steps::{ManifestChange, PlannedRelease, StepError, app_json};
use crate::plan::validation::{self, FIRST_WITH_MOVES, Problem, ReleaseDiagnostic};
use crate::symbols::{Obsolete, Symbols};

pub(super) struct Builder<'a> {
    pub settings: &'a Settings,
    pub request: &'a Move,
    pub source: AppKey,
    pub destination: AppKey,
    /// The app that takes the companions.
    pub common: AppKey,
    pub direction: Direction,
    pub floor: BcRelease,
    pub pending_floor: BcRelease,
    /// `None` without the source's symbols.
    pub contents: Option<&'a MoveContents>,
}

/// A release that is in the set, and waits for the rest of its submission.
struct Draft {
    role: MoveRole,
    app: AppKey,
    release: Release,
    manifest: Vec<ManifestChange>,
    edits: Vec<AlEdit>,
    /// What only the making of it can show.
    problems: Vec<Problem>,
}

impl Draft {
    fn validated(self, context: PlanContext<'_>) -> MoveRelease {
        let Self { role, app, release, manifest, edits, problems } = self;
        let (mut validation, version) = (validation::validate(context, app, &release), release.version);
        validation.diagnostics.extend(problems.into_iter().map(|problem| ReleaseDiagnostic { app, version, problem }));
        let floor = context.matrix()[app].floor(&release);
        MoveRelease { role, planned: PlannedRelease { validation, floor, manifest }, edits }
    }
}

impl Builder<'_> {
    /// Publishes the move's submissions in order, each validated against the ones before.
    pub fn publish(&self, releases: &mut ReleaseSet) -> Result<Vec<MoveRelease>, StepError> {
        let mut planned: Vec<MoveRelease> = Vec::new();
        for submission in self.roles(&releases.matrix).chunk_by(|left, right| left.is_library_of(*right)) {
            let drafts: Vec<Draft> =
                submission.iter().map(|role| self.submit(releases, *role)).collect::<Result<_, _>>()?;
            let context = PlanContext { releases, settings: self.settings };
            planned.extend(drafts.into_iter().map(|draft| draft.validated(context)));
        }
        let key = |role: MoveRole| planned.iter().find(|release| release.role == role).map(MoveRelease::key);
        if let Some((give_up, take_over)) = key(MoveRole::GiveUp).zip(key(MoveRole::TakeOver)) {
            releases.planned_moves.push(PlannedMove {
                give_up,
                take_over,
                symbols: self.moved_symbols(&releases.matrix),
            });
        }
        Ok(planned)
    }

    fn submit(&self, releases: &mut ReleaseSet, role: MoveRole) -> Result<Draft, StepError> {
        let app = match role {
            MoveRole::PendingMove | MoveRole::GiveUp => self.source,
            MoveRole::TakeOver => self.destination,
            MoveRole::TakeCompanions => self.common,
        };
        let (listed, release) = (&releases.matrix[app], self.release(&releases.matrix, app, role)?);
        let (symbols, edits) = self.content(PlanContext { releases, settings: self.settings }, app, role);
        let manifest = app_json::changes(listed, &release, symbols.as_deref().ok(), FIRST_WITH_MOVES);
        let floor = listed.floor(&release);
        let mut problems = if role == MoveRole::GiveUp { self.left_behind(&symbols) } else { Vec::new() };
        problems.extend(listed.id.filter(|_| listed.line.is_none() && listed.releases.is_empty()).map(Problem::NewApp));
        let built_for = listed.latest().map(|latest| listed.floor(latest)).filter(|built_for| *built_for > floor);
        problems.extend(built_for.map(|built_for| Problem::FloorLowered { built_for, floor }));
        validation::submit(releases, app, release.clone(), symbols);
        Ok(Draft { role, app, release, manifest, edits, problems })
    }

    fn roles(&self, matrix: &Matrix) -> Vec<MoveRole> {
        let has_companions = self.contents.is_some_and(|contents| !contents.companions.is_empty());
        let is_passed_on = matrix[self.source].latest().is_some_and(|latest| {
            latest.propagate_dependencies
                && (latest.depends_on(self.destination) || matrix[self.destination].releases.is_empty())
        });
        let is_announced = self.contents.is_some_and(|contents| {
            let fields = contents.fields.iter().flat_map(|holder| &holder.fields).map(|field| &field.properties);
            let mut moving = contents.tables.iter().map(|table| &table.properties).chain(fields);
            moving.all(|properties| properties.obsolete == Obsolete::PendingMove)
        });
        let needs_warning = has_companions || !(is_announced || (self.direction == Direction::Down && is_passed_on));
        let rest = match self.direction {
            Direction::Down => vec![MoveRole::TakeOver, MoveRole::GiveUp],
            _ if self.common != self.destination => {
                vec![MoveRole::TakeCompanions, MoveRole::GiveUp, MoveRole::TakeOver]
            }
            _ => vec![MoveRole::GiveUp, MoveRole::TakeOver],
        };
        needs_warning.then_some(MoveRole::PendingMove).into_iter().chain(rest).collect()
    }

    fn release(&self, matrix: &Matrix, key: AppKey, role: MoveRole) -> Result<Release, StepError> {
        let (app, source) = (&matrix[key], &matrix[self.source]);
        // Giving a table up is the step that can break dependents, so it takes a new major.
        let raise = |highest: &Release| highest.version.bump(usize::from(role != MoveRole::GiveUp));
        let version = app.releases.last().map_or(Some(Version::new(1, 0, 0, 0)), raise);
        let floor = if role == MoveRole::PendingMove { self.pending_floor } else { self.floor };
        let move_partner = Some(if key == self.source { self.destination } else { self.source });
        let mut release = Release {
            version: version.ok_or_else(|| StepError::NoVersionLeft(app.name.clone()))?,
            application: Some(floor.as_version()),
            countries: app.latest().or(source.latest()).map(|model| model.countries.clone()).unwrap_or_default(),
            propagate_dependencies: app.latest().is_some_and(|latest| latest.propagate_dependencies),
            dependencies: app.latest().map(|latest| latest.dependencies.clone()).unwrap_or_default(),
            planned: Some(Planned { move_partner, ..Planned::default() }),
            ..Release::default()
        };
        release.propagate_dependencies |= role == MoveRole::GiveUp && self.request.propagate;
        let partner = match (role, self.direction) {
            (MoveRole::GiveUp, Direction::Down) => Some(self.destination),
            (MoveRole::TakeOver, Direction::Up) => Some(self.source),
            (MoveRole::GiveUp | MoveRole::TakeOver, Direction::Lateral) => {
                Some(self.common).filter(|app| *app != self.destination)
            }
            _ => None,
        };
        let latest = |app: AppKey| matrix[app].latest().map_or_else(Version::default, |latest| latest.version);
        partner.into_iter().for_each(|partner| release.require(partner, latest(partner)));
        let needed =
            self.contents.filter(|_| key != self.source).into_iter().flat_map(|contents| &contents.needed_apps);
        for &needed in needed.filter(|needed| **needed != key) {
            if !sees(matrix, &release, matrix[needed].id_or_stand_in(), |app| matrix[app].latest()) {
                let asked = source.latest().and_then(|own| own.known_dependencies().find(|(app, _)| *app == needed));
                release.require(needed, asked.map_or_else(|| latest(needed), |(_, minimum)| minimum));
            }
        }
        Ok(release)
    }

    /// A release's symbols, and the edits that make them of the app's latest.
    fn content(&self, context: PlanContext<'_>, app: AppKey, role: MoveRole) -> (KnownSymbols, Vec<AlEdit>) {
        let matrix = context.matrix();
        let base: KnownSymbols = match matrix[app].latest() {
            Some(latest) => context.symbols(app, latest.version).map_err(|_| MissingSymbols::BuildsOn(latest.version)),
            None => Ok(Arc::new(Symbols { has_bodies: true, ..Symbols::default() })),
        };
        let state = match role {
            MoveRole::PendingMove => Some(Obsolete::PendingMove),
            MoveRole::GiveUp => Some(Obsolete::Moved),
            MoveRole::TakeOver | MoveRole::TakeCompanions => None,
        };
        let (source, destination, common) = (self.source, self.destination, self.common);
        let Some(contents) = self.contents else {
            let by_name = |item| match state {
                Some(state) => AlEdit::GiveByName { item, state, to: destination },
                None => AlEdit::TakeByName { item, from: source },
            };
            return (
                base.and(Err(MissingSymbols::NoSource)),
                self.request.items.iter().cloned().map(by_name).collect(),
            );
        };
        let mut symbols = base.as_deref().cloned().unwrap_or_default();
        let editor = Editor { matrix, contents, source, destination, common };
        let edits = match state {
            Some(state) => editor.give(&mut symbols, state),
            None => editor.take(&mut symbols, app),
        };
        (base.map(|_| Arc::new(symbols)), edits)
    }

    /// What stays in a source that cannot see the destination, and still names a table that has left.
    fn left_behind(&self, symbols: &KnownSymbols) -> Vec<Problem> {
        let (Some(contents), Ok(symbols)) = (self.contents.filter(|_| self.direction != Direction::Down), symbols)
        else {
            return Vec::new();
        };
        let used = contents.tables.iter().map(|table| (table.to_string(), users_of(table, symbols)));
        used.filter(|(_, users)| !users.is_empty()).map(|(table, users)| Problem::StillUsed { table, users }).collect()
    }

    fn moved_symbols(&self, matrix: &Matrix) -> Vec<MovedSymbol> {
        let other_end = matrix[self.destination].id_or_stand_in();
        if let Some(contents) = self.contents {
            return contents.moved_symbols(other_end);
        }
        let of_item = |item: &super::MoveItem| {
            let fields = item.fields.iter().cloned().map(Some).chain(item.fields.is_empty().then_some(None));
            fields
                .map(|field| MovedSymbol { table: item.table.clone(), table_id: None, field, other_end })
                .collect::<Vec<_>>()
        };
        self.request.items.iter().flat_map(of_item).collect()
    }
}
