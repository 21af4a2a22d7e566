//! Moving tables and fields between apps: the releases that it takes, and what they do to each environment.

mod companions;
mod contents;
mod dependents;
mod extensions;
mod give;
mod naming;
mod needs;
mod outcome;
mod releases;
mod take;
mod writing;

use serde::Serialize;

use self::contents::{MoveContents, Side};
use self::releases::Builder;
use super::error::{StepError, find_app};
use super::planned::PlannedRelease;
use super::{AppliedStep, Details};
use crate::model::text::closest;
use crate::model::{App, AppKey, BcRelease, Matrix, Version, display_as_serialized};
use crate::plan::releases::{PlanContext, ReleaseEntry, ReleaseSet, builds_on, table_of};
use crate::plan::validation::{FIRST_WITH_MOVES, Problem, ReleaseDiagnostic};
use crate::symbols::Type;
use crate::uses::{Guess, Member, Piece};
use crate::what_if::Move;

pub(crate) use self::contents::{Candidate, PieceName, Why, candidates};
pub(crate) use self::dependents::Dependent;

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
    /// What the source depends on after the move has to arrive with its last release, so it goes along as a library.
    fn is_library_of(self, next: Self) -> bool {
        matches!((self, next), (Self::TakeOver | Self::TakeCompanions, Self::GiveUp))
    }

    fn side(self) -> Side {
        match self {
            Self::PendingMove | Self::GiveUp => Side::Source,
            Self::TakeOver => Side::Destination,
            Self::TakeCompanions => Side::Common,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Parties {
    pub source: AppKey,
    pub destination: AppKey,
    /// The app that takes what both sides need. Where there is no such thing, the destination.
    common: AppKey,
    pub direction: Direction,
}

impl Parties {
    fn app(self, side: Side) -> AppKey {
        match side {
            Side::Source => self.source,
            Side::Destination => self.destination,
            Side::Common => self.common,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct MoveRelease {
    pub role: MoveRole,
    pub planned: PlannedRelease,
}

/// Something that goes along.
#[derive(Debug, Clone)]
pub(crate) struct Companion {
    pub name: PieceName,
    pub to: AppKey,
    pub why: Why<PieceName>,
    /// Whether the source keeps it too.
    pub is_copied: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct MovePlan {
    pub parties: Parties,
    pub floor: BcRelease,
    /// In the order for a sandbox or on-premises, which serves for AppSource too.
    pub releases: Vec<MoveRelease>,
    /// `None` without the source's symbols.
    contents: Option<MoveContents>,
}

impl MovePlan {
    fn release(&self, role: MoveRole) -> Option<(AppKey, Version)> {
        self.releases.iter().find(|release| release.role == role).map(|own| own.planned.key())
    }

    /// By name.
    pub fn companions(&self) -> Vec<Companion> {
        let Some(contents) = &self.contents else { return Vec::new() };
        let companion = |(piece, leaving): (&Piece, &contents::Leaving)| {
            let why = match &leaving.why {
                Why::Asked => return None,
                Why::NeededBy(user) => Why::NeededBy(contents.name_of(user)),
                Why::Uses(used) => Why::Uses(contents.name_of(used)),
            };
            Some(Companion {
                name: contents.name_of(piece),
                to: self.parties.app(leaving.to),
                why,
                is_copied: leaving.is_copied,
            })
        };
        let mut all: Vec<Companion> = contents.leaving.iter().filter_map(companion).collect();
        all.sort_by(|left, right| (&left.name.object, &left.name).cmp(&(&right.name.object, &right.name)));
        all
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

impl Move {
    /// The lowest floor that a move between two apps can have without lowering theirs.
    pub fn default_floor(matrix: &Matrix, apps: impl IntoIterator<Item = AppKey>) -> BcRelease {
        let floors = apps.into_iter().filter_map(|app| Some(matrix[app].floor(matrix[app].latest()?)));
        floors.fold(FIRST_WITH_MOVES, BcRelease::max)
    }

    /// The name to propose for a new app that takes an app's tables.
    pub fn new_app_name(source: &str) -> String {
        format!("{source} Data")
    }

    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let mut releases = context.releases.clone();
        let source = find_app(&releases.matrix, &self.from)?;
        let latest = context.matrix()[source].latest().ok_or_else(|| StepError::NoPublicRelease(self.from.clone()))?;
        let destination = self.destination(&mut releases, source)?;
        let project = context.project(source, latest.version).ok();
        let mut contents = project.map(|project| MoveContents::select(project, &self.items)).transpose()?;
        let direction = self.direction(&releases.matrix, source, destination, contents.as_ref());
        let floor = self.application.unwrap_or_else(|| Self::default_floor(&releases.matrix, [source, destination]));
        let pending_floor = self.pending_application.unwrap_or(floor);
        if pending_floor > floor {
            return Err(StepError::PendingAfterMove { pending: pending_floor, floor });
        }
        let (mut problems, mut needed) = (vec![Problem::MoveIsFinal], Vec::new());
        let mut parties = Parties { source, destination, common: destination, direction };
        if let Some(contents) = &mut contents {
            contents.uses = context.uses_in(ReleaseEntry { app: source, release: latest }, floor);
            contents.find_companions(direction, self.takes_users);
            if contents.going_to(Side::Common).next().is_some() {
                parties.common = common_dependency(&mut releases, source, destination);
            }
            let (apps, obstacles) =
                contents.needed_apps(PlanContext { releases: &releases, ..context }, latest, destination);
            problems.extend(obstacles.into_iter().chain(problems_with(contents, parties)));
            needed = apps;
        }
        let without_id: Vec<AppKey> =
            [source, destination].into_iter().filter(|app| releases.matrix[*app].id.is_none()).collect();
        problems.extend((!without_id.is_empty()).then_some(Problem::NoIds(without_id)));
        let builder = Builder {
            settings: context.settings,
            request: self,
            parties,
            floor,
            pending_floor,
            contents: contents.as_ref(),
            needed,
        };
        let plan = MovePlan { releases: builder.publish(&mut releases)?, parties, floor, contents };
        let subject = plan.release(MoveRole::GiveUp);
        let mut applied = AppliedStep { subject, ..AppliedStep::of_releases(releases, Details::Move(Box::new(plan))) };
        let about_source = |problem| ReleaseDiagnostic { app: source, version: latest.version, problem };
        applied.diagnostics.splice(..0, problems.into_iter().map(about_source));
        Ok(applied)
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
        let must_see_source = self.link || (is_new && contents.is_some_and(|own| !own.staying_tables().is_empty()));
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

/// What stands in the way of taking these contents, or changes what their code does.
fn problems_with(contents: &MoveContents, Parties { destination, direction, .. }: Parties) -> Vec<Problem> {
    let unseen = contents.staying_tables().into_iter().filter(|_| direction != Direction::Up);
    let unseen = unseen
        .map(|table| Problem::CannotExtend { table: contents.object(&Piece::whole(table)).name.clone(), destination });
    let shared_state = |piece: &Piece| {
        let (Some(Member::Variable(name)), object) = (&piece.member, contents.object(piece)) else { return None };
        let is_label =
            |data_type: &Type| ["Label", "TextConst"].iter().any(|word| word.eq_ignore_ascii_case(data_type.keyword()));
        let variable =
            object.variables.iter().find(|variable| variable.name == *name && !is_label(&variable.data_type))?;
        Some(Problem::VariableCopied { holder: object.name.clone(), variable: variable.name.clone() })
    };
    let copied = contents.leaving.iter().filter(|(_, own)| own.is_copied).filter_map(|(piece, _)| shared_state(piece));
    let events = Some(contents.live_external_events()).filter(|events| !events.is_empty());
    let guessed = contents.parted_guesses(direction).map(|Guess { meant, location }| Problem::UseGuessed {
        name: contents.name_of(&meant.used).member.unwrap_or_default(),
        table: table_of(contents.object(&meant.used)).to_owned(),
        location: location.clone(),
    });
    contents
        .gone_already()
        .chain(unseen)
        .chain(copied)
        .chain(events.map(Problem::ExternalEventsLeave))
        .chain(guessed)
        .collect()
}

/// Its id is derived from its name, so that the plan stays the same each time.
fn create_app(releases: &mut ReleaseSet, name: &str, like: AppKey) -> AppKey {
    let (model, name) = (&releases.matrix[like], name.trim().to_owned());
    let id = Some(uuid::Uuid::new_v5(&model.id_or_stand_in(), name.as_bytes()));
    let publisher = model.latest().and_then(|latest| model.identity_at(latest.version).1).map(str::to_owned);
    releases.matrix.add_app(App { name, id, publisher, scope: model.scope, ..App::default() })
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
