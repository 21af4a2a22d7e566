//! The releases of a move, and what goes along with it.

use std::fmt;

use serde::Serialize;

use super::{code, release_name};
use crate::al::quoted;
use crate::model::text::list;
use crate::model::{BcRelease, Matrix, Version};
use crate::plan::steps::moves::{self, Direction, MovePlan, MoveRole, PieceName, Why};
use crate::plan::validation::Verdict;
use crate::what_if::Move;

/// The releases that a move takes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MoveDetails {
    /// Where the destination stands to the source.
    pub direction: Direction,
    /// The floor of its releases, unless one has its own.
    #[serde(skip)]
    pub application: BcRelease,
    /// The names of the objects and members that have to go along.
    pub companions: Vec<String>,
    /// The same, each with its kind, its new app and the reason.
    pub companion_details: Vec<Companion>,
    /// In publishing order for a sandbox or on-premises.
    #[serde(rename = "steps")]
    pub releases: Vec<MoveRelease>,
    /// The fewest AppSource submissions, in order and in words.
    pub submissions: Vec<String>,
}

/// Something that goes along with what was asked for. It displays as a clause that says all of this.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Companion {
    /// AL's word for it, such as `enum`, `page` or `procedure`.
    pub kind: &'static str,
    /// An object's name, or `Object.Member`.
    pub name: String,
    /// The app that takes it.
    pub to: String,
    /// Whether the source keeps a copy.
    pub copied: bool,
    /// Why, as a clause.
    pub reason: String,
}

/// One release of a move.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MoveRelease {
    /// The app's name.
    pub app: String,
    /// Its new version.
    pub version: Version,
    /// What it does for the move.
    #[serde(rename = "change")]
    pub role: MoveRole,
    /// Its floor.
    pub application: BcRelease,
    /// What Microsoft would say of this release.
    pub verdict: Verdict,
    /// The changes to `app.json`, one on each line.
    pub manifest: Vec<String>,
    /// Each AL file that it adds or changes, after a comment with its path.
    pub al: String,
}

impl fmt::Display for Companion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, name, to, copied, reason } = self;
        write!(formatter, "{kind} {name} {} to {to}: {reason}", if *copied { "is copied" } else { "goes" })
    }
}

impl fmt::Display for PieceName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.kind, quoted(&self.object))?;
        self.member.iter().try_for_each(|member| write!(formatter, ".{}", quoted(member)))
    }
}

impl MoveDetails {
    pub(super) fn of(matrix: &Matrix, request: &Move, plan: &MovePlan) -> Self {
        let release = |release @ moves::MoveRelease { role, planned }: &moves::MoveRelease| MoveRelease {
            app: matrix[planned.validation.app].name.clone(),
            version: planned.validation.version,
            role: *role,
            application: planned.floor,
            verdict: planned.validation.verdict(),
            manifest: code::manifest(matrix, planned),
            al: code::al(matrix, request, plan.parties, release),
        };
        let name = |release: &moves::MoveRelease| release_name(matrix, release.planned.key());
        let submission = |releases: &[moves::MoveRelease]| match releases {
            [library, main] => format!("{}, with {} as a library", name(main), name(library)),
            _ => list(releases.iter().map(name)),
        };
        let source = &matrix[plan.parties.source].name;
        let companion = |moves::Companion { name, to, why, is_copied }| Companion {
            kind: name.kind,
            name: name.member.map_or_else(|| name.object.clone(), |member| format!("{}.{member}", name.object)),
            to: matrix[to].name.clone(),
            copied: is_copied,
            reason: match why {
                Why::NeededBy(user) if is_copied || to != plan.parties.destination => {
                    format!("{user} needs it, and so does {source}")
                }
                Why::NeededBy(user) => format!("{user} needs it"),
                Why::Uses(used) => format!("it uses {used}"),
                Why::Asked => "it was asked for".to_owned(),
            },
        };
        let companion_details: Vec<Companion> = plan.companions().into_iter().map(companion).collect();
        Self {
            direction: plan.parties.direction,
            application: plan.floor,
            companions: companion_details.iter().map(|own| own.name.clone()).collect(),
            companion_details,
            releases: plan.releases.iter().map(release).collect(),
            submissions: plan.submissions().map(submission).collect(),
        }
    }
}
