//! Words for what keeps environments from being ready.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::overview::{Basis, Concern};
use super::{codes, updates, uses};
use crate::model::text::{count, list, some_of};
use crate::model::{AppKey, BcRelease, Finding, Matrix, Release, Version};
use crate::plan::results::{Gap, Hazard, Readiness};
use crate::plan::updates::{BlockCause, Blocker, Work};
use crate::uses::Fault;

/// The version first, since the same app can block in several ways.
fn summary(matrix: &Matrix, Blocker { app, cause }: &Blocker, at: BcRelease) -> String {
    let (name, major) = (&matrix[*app].name, at.major());
    match cause {
        BlockCause::Incompatible { version, from, .. } => {
            format!("{name} {} is incompatible from BC {}", version.short(), from.short())
        }
        BlockCause::DataLoss { from, to, .. } => {
            format!("{name} {} to {} would lose data on BC {major}", from.short(), to.short())
        }
        BlockCause::TakeoverLoss { source, destination, .. } => {
            let [source, destination] = [source, destination].map(|(app, _)| &matrix[*app].name);
            format!("The move from {source} to {destination} would lose data on BC {major}")
        }
        BlockCause::DoesNotCompile { version, .. } => {
            format!("{name} {} does not compile on BC {major}", version.short())
        }
        BlockCause::DeclaredTwice { moved, .. } => format!("{name} still declares {moved} on BC {major}"),
        BlockCause::MovedTable { moved, .. } => format!("{name} cannot see {moved} on BC {major}"),
    }
}

pub(super) fn of_faults(faults: &[Fault]) -> Vec<Finding> {
    faults.iter().map(|fault| uses::finding(fault, "")).collect()
}

/// The declarations and uses that a blocker comes from.
pub(super) fn evidence(Blocker { cause, .. }: &Blocker) -> Vec<Finding> {
    match cause {
        BlockCause::DoesNotCompile { faults, .. } => of_faults(faults),
        other => other.losses().iter().map(|loss| loss.finding.clone()).collect(),
    }
}

/// What else of a blocking app stops compiling, with later updates.
pub(super) fn later_work(matrix: &Matrix, Work { app, at, faults }: &Work) -> Concern {
    let (name, lines) = (&matrix[*app].name, count(uses::lines(faults).len(), "more line"));
    Concern {
        reasons: vec![format!("BC {at} breaks {lines} of {name}, since {}.", uses::clauses(faults))],
        findings: of_faults(faults).into_iter().map(|finding| finding.about_app(name)).collect(),
        ..Concern::new(Readiness::Blocked, String::new(), "")
    }
}

pub(super) fn of_hazard(matrix: &Matrix, hazard: Hazard<'_>, at: BcRelease) -> Concern {
    let name = &matrix[hazard.app()].name;
    let of_blocker = |blocker: &Blocker| {
        let blockers = std::slice::from_ref(blocker);
        let (reason, remedy) = (updates::blockers(matrix, blockers), updates::remedy(matrix, blockers, Some(at)));
        (summary(matrix, blocker, at), reason, remedy, evidence(blocker))
    };
    let (summary, reason, remedy, findings) = match hazard {
        Hazard::Blocks(blocker) => of_blocker(blocker),
        Hazard::BlocksIfStraight(blocker) => {
            let (summary, reason, remedy, findings) = of_blocker(blocker);
            let reason = format!("If the update skips releases, as it does by default, {reason}");
            let remedy = format!("{remedy} Or select an earlier update in the admin center, and set `next-update`.");
            (format!("{summary}, if the update skips releases"), reason, remedy, findings)
        }
        Hazard::UsesObsolete(_, faults) => {
            let advice = faults.iter().find_map(uses::reason).map(|own| format!(" {}.", own.trim_end_matches('.')));
            (
                format!("{name} uses what BC {} is likely to remove", at.major()),
                format!("{name} is at risk, since {}", uses::clauses(faults)),
                format!("Bring a version of {name} that does without it.{}", advice.unwrap_or_default()),
                of_faults(faults),
            )
        }
        Hazard::FailsAlready(_, version, on, faults) => (
            format!("{name} {} does not compile today, on BC {}", version.short(), on.major()),
            format!(
                "{name} {version} does not compile against the symbols of BC {on}, since {}",
                uses::clauses(faults)
            ),
            codes::FAILS_ALREADY.remedy.to_owned(),
            of_faults(faults),
        ),
        Hazard::BecomesIncompatible(_, version) => (
            format!("{name} {} will be incompatible from BC {}", version.short(), at.short()),
            format!("{name} {version} is still installed after the last update that is simulated"),
            format!("Bring a version of {name} that works on BC {at}."),
            Vec::new(),
        ),
    };
    let basis = match hazard {
        Hazard::Blocks(Blocker { cause: BlockCause::Incompatible { .. }, .. }) | Hazard::BecomesIncompatible(..) => {
            Basis::Manifests
        }
        Hazard::Blocks(_) | Hazard::UsesObsolete(..) | Hazard::FailsAlready(..) => Basis::Symbols,
        Hazard::BlocksIfStraight(_) => Basis::Schedule,
    };
    Concern {
        basis,
        app: Some(name.clone()),
        at: Some(at),
        reasons: vec![format!("{reason}.")],
        findings: findings.into_iter().map(|finding| finding.about_app(name)).collect(),
        ..Concern::new(hazard.readiness(), summary, remedy)
    }
}

fn not_checked(summary: impl Into<String>, reason: impl Into<String>, remedy: &str) -> Concern {
    Concern { reasons: vec![reason.into()], ..Concern::new(Readiness::NotChecked, summary.into(), remedy) }
}

pub(super) fn out_of_sight(summary: &str) -> Concern {
    not_checked(
        format!("Not known to be cured: {summary}"),
        "With the plan, that update is not simulated, lacks symbols, or comes after one that fails.",
        "Mend what fails earlier, give the plan's releases their code, or leave `--to` out.",
    )
}

pub(super) fn no_customers() -> Concern {
    not_checked(
        "No customers yet: run `bcplan import LIST`",
        "Without them bcplan judges releases, but cannot say whom an update reaches or blocks.",
        "LIST is a CSV or Excel file with the columns Customer and BC version, and one for each app. \
         Admin Center replies and telemetry exports work too.",
    )
}

/// The gaps are all of one kind.
pub(super) fn of_gaps(matrix: &Matrix, gaps: &BTreeSet<Gap>) -> Option<Concern> {
    let (mut majors, mut releases): (Vec<u32>, BTreeMap<AppKey, Vec<Version>>) = Default::default();
    for gap in gaps {
        match *gap {
            Gap::MicrosoftSymbols { major } => majors.push(major),
            Gap::Symbols(app, version) | Gap::Dependency(app, version) => {
                releases.entry(app).or_default().push(version)
            }
            Gap::UnknownApps | Gap::Horizon | Gap::Code => {}
        }
    }
    let listed =
        || releases.iter().flat_map(|(app, versions)| versions.iter().map(|version| matrix[*app].release(*version)));
    let versions = |(app, versions): (&AppKey, &Vec<Version>)| {
        format!("{} {}", matrix[*app].name, some_of(versions.iter().map(|version| version.short()), 3))
    };
    let (names, apps) = (some_of(releases.iter().map(versions), 8), count(releases.len(), "app"));
    let unchecked = format!("Whether data survives and code compiles is not checked for {names}.");
    Some(match gaps.first()? {
        Gap::Horizon => not_checked(
            "The last updates are not simulated: leave `--to` out",
            "The simulation ends before they get to the coming major.",
            "Leave `--to` out, or the plan's `to`.",
        ),
        Gap::UnknownApps => not_checked(
            "Their apps are unknown: run `bcplan import` again",
            "The import that brought them had no list of their apps.",
            "Save their apps from the admin center, or add them to a customer list, and import that.",
        ),
        Gap::MicrosoftSymbols { .. } => not_checked(
            "Microsoft's symbols are missing: run `bcplan fetch`",
            format!("Whether the apps compile on BC {} is not checked.", list(majors)),
            "`bcplan fetch` downloads them. Without a network, run `bcplan import` on a project's .alpackages.",
        ),
        Gap::Symbols(..) if listed().all(|own| own.is_some_and(Release::is_planned)) => not_checked(
            format!("The code of {names} is not checked"),
            "The plan has no code for it yet, or none that could be read.",
            "Once it is written, give its folder as the step's source.",
        ),
        Gap::Symbols(..) if listed().all(|own| own.is_some_and(|own| own.source.is_some())) => not_checked(
            format!("The symbols of {apps} cannot be read: see `bcplan check`"),
            unchecked,
            "`bcplan check` names each file and its fault. `bcplan fetch` brings back those from a feed.",
        ),
        Gap::Symbols(..) => not_checked(
            format!("No symbols for {apps}: run `bcplan import PATH`"),
            unchecked,
            "PATH is a folder of packages or a git repository. `bcplan fetch` brings AppSource apps.",
        ),
        Gap::Dependency(..) => {
            let missing: BTreeSet<&Arc<str>> = listed().flatten().flat_map(Release::unlisted_dependencies).collect();
            not_checked(
                "A dependency is not in the matrix: run `bcplan fetch`",
                format!("Whether {names} compiles is not checked without {}.", some_of(missing, 8)),
                "`bcplan fetch` brings AppSource apps, and `bcplan import PATH` any other.",
            )
        }
        Gap::Code => not_checked(
            "Some code is not checked: see `bcplan check`",
            "An app lacks its source or a dependency, or uses names that the symbols at hand do not have.",
            "Give each installed app a source with its code, and add the apps that it depends on.",
        ),
    })
}
