//! Moving tables and fields between apps: the releases that it takes, and what they do to each environment.

mod cargo;
mod existing;
mod impact;
mod releases;

use std::sync::Arc;

use serde::Serialize;

use self::cargo::Cargo;
pub(crate) use self::cargo::{Candidate, candidates};
pub(super) use self::existing::check_existing;
pub(super) use self::impact::follow;
pub(crate) use self::impact::{Fate, MoveOutcome};
use self::releases::Builder;
use super::codes;
use super::dependencies::builds_on;
use super::step::{Move, MoveItem, StepError, find_app};
use super::validation::Verdict;
use super::world::{View, World};
use crate::model::text::{closest, list};
use crate::model::{App, AppKey, BcRelease, Finding, Matrix, Scope, Version};

/// Outside Microsoft, a move compiles only with this release's runtime or a later one.
pub(super) const FIRST_WITH_MOVES: BcRelease = BcRelease::new(26, 0);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Direction {
    /// Into a dependency of the source.
    Down,
    /// Into an app that depends on the source.
    Up,
    Lateral,
}

/// What a release does for a move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Change {
    PendingMove,
    TakeCompanions,
    TakeOver,
    GiveUp,
}

#[derive(Debug, Clone)]
pub(crate) struct PlannedRelease {
    pub app: AppKey,
    pub version: Version,
    pub change: Change,
    pub floor: BcRelease,
    /// The changes to `app.json`, one on each line.
    pub manifest: Vec<String>,
    pub al: String,
    pub verdict: Verdict,
}

#[derive(Debug, Clone)]
pub(crate) struct MovePlan {
    pub source: AppKey,
    pub destination: AppKey,
    pub direction: Direction,
    pub floor: BcRelease,
    pub verdict: Verdict,
    /// What has to go along, by name.
    pub companions: Vec<String>,
    /// In the order for a sandbox or on-premises, which serves for AppSource too.
    pub releases: Vec<PlannedRelease>,
    /// What the request names and cannot move.
    pub refused: Vec<MoveItem>,
    findings: Vec<Finding>,
    cargo: Option<Cargo>,
}

impl std::fmt::Display for Direction {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Down => "down",
            Self::Up => "up",
            Self::Lateral => "lateral",
        })
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::PendingMove => "pending-move",
            Self::TakeCompanions => "take-companions",
            Self::TakeOver => "take-over",
            Self::GiveUp => "give-up",
        })
    }
}

impl MovePlan {
    /// Those that decide its verdict.
    pub(super) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub fn release(&self, change: Change) -> Option<&PlannedRelease> {
        self.releases.iter().find(|release| release.change == change)
    }

    /// The fewest AppSource submissions, in order and in words. In a move down, the destination can go along with the
    /// source's last release as a library.
    pub fn submissions(&self, matrix: &Matrix) -> Vec<String> {
        let is_one = |left: &PlannedRelease, right: &PlannedRelease| {
            (left.change, right.change) == (Change::TakeOver, Change::GiveUp)
        };
        let name = |release: &PlannedRelease| format!("{} {}", matrix[release.app].name, release.version);
        let words = |releases: &[PlannedRelease]| match releases {
            [library, main] => format!("{}, with {} as a library", name(main), name(library)),
            _ => list(releases.iter().map(name)),
        };
        self.releases.chunk_by(is_one).map(words).collect()
    }
}

/// Whether a name that is not in the matrix reads as a new app's, and not as a slip for a listed one's.
pub(crate) fn sounds_new(matrix: &Matrix, name: &str) -> bool {
    let is_part_of = |listed: &str| listed.to_lowercase().contains(&name.trim().to_lowercase());
    let is_id = crate::model::parse_id(name).is_ok();
    !is_id && closest(name, matrix.names()).is_none() && !matrix.names().any(is_part_of)
}

fn create_app(world: &mut World, name: &str, like: AppKey, findings: &mut Vec<Finding>) -> AppKey {
    let model = &world.matrix[like];
    let mut app =
        App { name: name.trim().to_owned(), publisher: model.publisher.clone(), scope: model.scope, ..App::default() };
    let id = uuid::Uuid::new_v5(&model.id_or_stand_in(), app.name.as_bytes());
    app.id = Some(id);
    findings.push(codes::NEW_APP.finding(format!("{} is a new app, with the id {id}.", app.name)).about_app(&app.name));
    world.matrix.apps.push(Arc::new(app));
    AppKey(world.matrix.apps.len() - 1)
}

/// The lowest floor that a move between two apps can have without lowering theirs.
pub(crate) fn default_floor(matrix: &Matrix, apps: impl IntoIterator<Item = AppKey>) -> BcRelease {
    let floors = apps.into_iter().filter_map(|app| Some(matrix[app].floor(matrix[app].latest()?)));
    floors.fold(FIRST_WITH_MOVES, BcRelease::max)
}

pub(super) fn plan(view: View<'_>, request: &Move) -> Result<(World, MovePlan), StepError> {
    let (mut world, mut findings) = (view.world.clone(), Vec::new());
    let source = find_app(&world.matrix, &request.from)?;
    let latest = view.matrix()[source]
        .latest()
        .ok_or_else(|| StepError(format!("{} has no public release to move from", request.from)))?;
    let destination = match world.matrix.find(&request.into) {
        None if request.is_new_app && !request.into.trim().is_empty() => {
            create_app(&mut world, &request.into, source, &mut findings)
        }
        _ => find_app(&world.matrix, &request.into)?,
    };
    if source == destination {
        return Err(StepError(format!("{} is both the source and the destination", request.from)));
    }
    if request.items.is_empty() {
        return Err(StepError("choose a table or field to move".to_owned()));
    }
    let mut cargo =
        view.symbols(source, latest.version).ok().map(|symbols| Cargo::select(symbols, &request.items)).transpose()?;
    let direction = direction(&world.matrix, source, destination, request, cargo.as_ref());
    let floor = request.application.unwrap_or_else(|| default_floor(&world.matrix, [source, destination]));
    let pending_floor = request.pending_application.unwrap_or(floor);
    if pending_floor > floor {
        return Err(StepError(format!("the pending-move release's BC {pending_floor} is after the move's BC {floor}")));
    }
    findings.extend(refusals(&world.matrix, [source, destination], pending_floor));
    let mut common = destination;
    if let Some(cargo) = &mut cargo {
        cargo.find_needs(View { world: &world, ..view }, [source, destination], direction);
        findings.append(&mut cargo.findings);
        if direction == Direction::Lateral && !cargo.companions.is_empty() {
            common = common_dependency(&mut world, source, destination, &mut findings);
        }
    }
    let builder = Builder {
        settings: view.settings,
        request,
        source,
        destination,
        common,
        direction,
        floor,
        pending_floor,
        cargo: cargo.as_ref(),
    };
    let releases = builder.publish(&mut world, &mut findings)?;
    findings.push(codes::MOVE_IS_FINAL.finding("A move cannot be undone, and what has moved cannot move again."));
    let mut companions: Vec<String> =
        cargo.iter().flat_map(|cargo| &cargo.companions).map(|object| object.name.clone()).collect();
    companions.sort();
    let refused = cargo.as_ref().map(|cargo| cargo.refused.clone()).unwrap_or_default();
    let verdict = Verdict::of(&findings);
    Ok((
        world,
        MovePlan { source, destination, direction, floor, verdict, companions, releases, refused, findings, cargo },
    ))
}

fn direction(matrix: &Matrix, source: AppKey, destination: AppKey, request: &Move, cargo: Option<&Cargo>) -> Direction {
    let is_new = matrix[destination].releases.is_empty();
    if builds_on(matrix, source, destination) {
        Direction::Down
    } else if builds_on(matrix, destination, source)
        || request.link
        || (is_new && cargo.is_some_and(Cargo::extends_the_source))
    {
        Direction::Up
    } else if is_new {
        // Nobody has a new app, and only a dependency is installed by itself.
        Direction::Down
    } else {
        Direction::Lateral
    }
}

/// The rules that need no symbols.
fn refusals(matrix: &Matrix, apps: [AppKey; 2], lowest_floor: BcRelease) -> Vec<Finding> {
    let apps = apps.map(|app| &matrix[app]);
    let mut findings: Vec<Finding> = Vec::new();
    for app in apps.iter().filter(|app| app.scope == Scope::Pte) {
        findings.push(codes::MOVE_PTE.finding(format!("{} is a PTE.", app.name)).about_app(&app.name));
    }
    if lowest_floor < FIRST_WITH_MOVES && apps.iter().any(|app| app.scope != Scope::Microsoft) {
        findings.push(codes::MOVE_BEFORE_26.finding(format!("A release of the move is for BC {lowest_floor}.")));
    }
    let without_id = list(apps.iter().filter(|app| app.id.is_none()).map(|app| &app.name));
    if !without_id.is_empty() {
        let finding =
            codes::ASSUMPTION.finding(format!("The matrix has no id for {without_id}, so the AL shows a placeholder."));
        findings.push(finding.with_advice("Add `id` to the app, and the AL is ready to paste."));
    }
    findings
}

/// An app of the same publisher that both sides depend on already, or else a new one.
fn common_dependency(world: &mut World, source: AppKey, destination: AppKey, findings: &mut Vec<Finding>) -> AppKey {
    let matrix = &world.matrix;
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
    create_app(world, &name, source, findings)
}
