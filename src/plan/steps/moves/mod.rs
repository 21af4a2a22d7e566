//! Moving tables and fields between apps: the releases that it takes, and what they do to each environment.

mod contents;
mod dependents;
mod edits;
mod outcome;
mod releases;

use std::sync::Arc;

use serde::Serialize;

use self::contents::MoveContents;
pub(crate) use self::contents::{Candidate, candidates};
pub(crate) use self::dependents::Dependent;
pub(crate) use self::edits::AlEdit;
use self::releases::Builder;
use super::error::{StepError, find_app};
use super::release::PlannedRelease;
use super::{AppliedStep, Details};
use crate::model::text::closest;
use crate::model::{App, AppKey, BcRelease, Matrix, Version, display_as_serialized};
use crate::plan::releases::{PlanContext, ReleaseSet, builds_on};
use crate::plan::validation::{FIRST_WITH_MOVES, Problem, ReleaseDiagnostic};

/// Tables or fields that change owner.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Move {
    pub from: String,
    pub into: String,
    /// Whether `into` is an app to create.
    pub is_new_app: bool,
    pub items: Vec<MoveItem>,
    /// The floor of its releases; by default the lowest that both apps allow.
    pub application: Option<BcRelease>,
    /// A lower floor for the `pending-move` release, so that customers run it first.
    pub pending_application: Option<BcRelease>,
    /// Turns `propagateDependencies` on in the source, so that its dependents see the destination.
    pub propagate: bool,
    /// Makes the destination depend on the source.
    pub link: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct MoveItem {
    /// A table, a table extension, or the table that an extension extends.
    pub table: String,
    /// Empty moves the whole table, or every field of the extension.
    pub fields: Vec<String>,
}

/// Where a move's destination stands to its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// The source depends on it.
    Down,
    /// It depends on the source.
    Up,
    /// Neither depends on the other.
    Lateral,
}

/// What a release does for a move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MoveRole {
    /// The source announces the move.
    PendingMove,
    /// A common dependency declares what has to go along.
    TakeCompanions,
    /// The destination declares what moves.
    TakeOver,
    /// The source keeps only a stub.
    GiveUp,
}

display_as_serialized!(Direction, MoveRole);

impl MoveRole {
    /// In a move down, the destination goes along with the source's last release as a library.
    fn is_library_of(self, next: Self) -> bool {
        (self, next) == (Self::TakeOver, Self::GiveUp)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct MoveRelease {
    pub role: MoveRole,
    pub planned: PlannedRelease,
    /// What to change in the app's latest code.
    pub edits: Vec<AlEdit>,
}

#[derive(Debug, Clone)]
pub(crate) struct MovePlan {
    pub source: AppKey,
    pub destination: AppKey,
    pub direction: Direction,
    pub floor: BcRelease,
    /// In the order for a sandbox or on-premises, which serves for AppSource too.
    pub releases: Vec<MoveRelease>,
    /// `None` without the source's symbols.
    contents: Option<MoveContents>,
}

impl MoveRelease {
    pub fn key(&self) -> (AppKey, Version) {
        (self.planned.validation.app, self.planned.validation.version)
    }
}

impl MovePlan {
    fn release(&self, role: MoveRole) -> Option<(AppKey, Version)> {
        self.releases.iter().find(|release| release.role == role).map(MoveRelease::key)
    }

    /// What has to go along, by name.
    pub fn companions(&self) -> Vec<String> {
        let all = self.contents.iter().flat_map(|contents| &contents.companions);
        let mut names: Vec<String> = all.map(|object| object.name.clone()).collect();
        names.sort();
        names
    }

    /// The fewest AppSource submissions, in order.
    pub fn submissions(&self) -> impl Iterator<Item = &[MoveRelease]> {
        self.releases.chunk_by(|left, right| left.role.is_library_of(right.role))
    }
}

/// Whether a name that is not in the matrix reads as a new app's, and not as a slip for a listed one's.
pub(crate) fn sounds_new(matrix: &Matrix, name: &str) -> bool {
    let is_part_of = |listed: &str| listed.to_lowercase().contains(&name.trim().to_lowercase());
    let is_id = crate::model::parse_id(name).is_ok();
    !is_id && closest(name, matrix.names()).is_none() && !matrix.names().any(is_part_of)
}

/// The lowest floor that a move between two apps can have without lowering theirs.
pub(crate) fn default_floor(matrix: &Matrix, apps: impl IntoIterator<Item = AppKey>) -> BcRelease {
    let floors = apps.into_iter().filter_map(|app| Some(matrix[app].floor(matrix[app].latest()?)));
    floors.fold(FIRST_WITH_MOVES, BcRelease::max)
}

/// The name to propose for a new app that takes an app's tables.
pub(crate) fn new_app_name(source: &str) -> String {
    format!("{source} Data")
}

impl Move {
    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let mut releases = context.releases.clone();
        let source = find_app(&releases.matrix, &self.from)?;
        let latest = context.matrix()[source].latest().ok_or_else(|| StepError::NoPublicRelease(self.from.clone()))?;
        let destination = self.destination(&mut releases, source)?;
        let symbols = context.symbols(source, latest.version).ok();
        let mut contents = symbols.map(|symbols| MoveContents::select(symbols, &self.items)).transpose()?;
        let direction = self.direction(&releases.matrix, source, destination, contents.as_ref());
        let floor = self.application.unwrap_or_else(|| default_floor(&releases.matrix, [source, destination]));
        let pending_floor = self.pending_application.unwrap_or(floor);
        if pending_floor > floor {
            return Err(StepError::PendingAfterMove { pending: pending_floor, floor });
        }
        let (mut problems, mut common) = (vec![Problem::MoveIsFinal], destination);
        if let Some(contents) = &mut contents {
            problems.extend(contents.find_needs(
                PlanContext { releases: &releases, ..context },
                [source, destination],
                direction,
            ));
            if direction == Direction::Lateral && !contents.companions.is_empty() {
                common = common_dependency(&mut releases, source, destination);
            }
        }
        let without_id: Vec<AppKey> =
            [source, destination].into_iter().filter(|app| releases.matrix[*app].id.is_none()).collect();
        problems.extend((!without_id.is_empty()).then_some(Problem::NoIds(without_id)));
        let about_source = |problem| ReleaseDiagnostic { app: source, version: latest.version, problem };
        let mut diagnostics: Vec<ReleaseDiagnostic> = problems.into_iter().map(about_source).collect();
        let (settings, contents_ref) = (context.settings, contents.as_ref());
        let builder = Builder {
            settings,
            request: self,
            source,
            destination,
            common,
            direction,
            floor,
            pending_floor,
            contents: contents_ref,
        };
        let planned = builder.publish(&mut releases)?;
        diagnostics.extend(planned.iter().flat_map(|release| release.planned.validation.diagnostics.iter().cloned()));
        let plan = MovePlan { source, destination, direction, floor, releases: planned, contents };
        let subject = plan.release(MoveRole::GiveUp).unwrap_or((source, latest.version));
        Ok(AppliedStep { releases, subject, diagnostics, details: Details::Move(Box::new(plan)) })
    }

    fn destination(&self, releases: &mut ReleaseSet, source: AppKey) -> Result<AppKey, StepError> {
        let destination = match releases.matrix.find(&self.into) {
            None if self.is_new_app && !self.into.trim().is_empty() => create_app(releases, &self.into, source),
            _ => find_app(&releases.matrix, &self.into)?,
        };
        match (source == destination, self.items.is_empty()) {
            (true, _) => Err(StepError::MoveOntoItself(self.from.clone())),
            (false, true) => Err(StepError::NothingChosen),
            (false, false) => Ok(destination),
        }
    }

    fn direction(
        &self,
        matrix: &Matrix,
        source: AppKey,
        destination: AppKey,
        contents: Option<&MoveContents>,
    ) -> Direction {
        let is_new = matrix[destination].releases.is_empty();
        let must_see_source = self.link || (is_new && contents.is_some_and(MoveContents::extends_the_source));
        if builds_on(matrix, source, destination) {
            Direction::Down
        } else if builds_on(matrix, destination, source) || must_see_source {
            Direction::Up
        } else if is_new {
            // Nobody has a new app, and an update installs it only as a dependency.
            Direction::Down
        } else {
            Direction::Lateral
        }
    }
}

/// Its id is derived from its name, so that the plan stays the same each time.
fn create_app(releases: &mut ReleaseSet, name: &str, like: AppKey) -> AppKey {
    let (model, name) = (&releases.matrix[like], name.trim().to_owned());
    let id = Some(uuid::Uuid::new_v5(&model.id_or_stand_in(), name.as_bytes()));
    let app = App { name, id, publisher: model.publisher.clone(), scope: model.scope, ..App::default() };
    releases.matrix.apps.push(Arc::new(app));
    AppKey(releases.matrix.apps.len() - 1)
}

/// An app of the same publisher that both sides depend on already, or else a new one.
fn common_dependency(releases: &mut ReleaseSet, source: AppKey, destination: AppKey) -> AppKey {
    let matrix = &releases.matrix;
    let is_common = |app: &AppKey| {
        let is_own = matrix[*app].scope == matrix[source].scope && matrix[*app].publisher == matrix[source].publisher;
        is_own && [source, destination].iter().all(|side| builds_on(matrix, *side, *app))
    };
    // The highest of them, since it sees whatever the others declare.
    let common: Vec<AppKey> = matrix.keys().filter(is_common).collect();
    if let Some(app) = common.iter().find(|app| common.iter().all(|other| !builds_on(matrix, *other, **app))) {
        return *app;
    }
    let stem = format!("{} Common", matrix[source].name);
    let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem} {number}")));
    let name = names.find(|name| matrix.find(name).is_none()).unwrap_or_default();
    create_app(releases, &name, source)
}
