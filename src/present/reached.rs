//! What one step means for one environment, in words.

use jiff::civil::Date;

use super::{release_name, updates, uses};
use crate::model::text::{capitalized, list};
use crate::model::{AppKey, BcRelease, Environment, Matrix, Version};
use crate::plan::install::Obstacle;
use crate::plan::steps::{Action, EnvironmentResult, FactOutcome, MoveOutcome, Reason, ScopeOutcome, Status};
use crate::plan::updates::{Divergence, Note, Reach, ReachReason};

/// What a step means for one environment, after the plan's last step.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Its position among [`crate::Planner::paths`].
    pub position: usize,
    /// What the step comes to for it.
    pub status: Status,
    /// Whether and how it gets the version, whatever follows from that. For a move, the source's last version.
    pub reach: Reach,
    /// The BC release on which the step takes effect, or can.
    pub at: Option<BcRelease>,
    /// Why, in words.
    pub reason: String,
    /// For [`Status::Never`], the kind of reason in a few words.
    pub never_because: Option<&'static str>,
    /// What its people must do, if anything, as a sentence.
    pub action: Option<String>,
    /// The day by which they must do that.
    pub deadline: Option<Date>,
    /// What the step loses, leaves unchecked or assumes, as sentences.
    pub notes: Vec<String>,
    /// Whether it goes to the release that gives a table up without ever running the one that announces that.
    pub jumps_pending_move: bool,
}

impl Reached {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }

    pub(crate) fn new(matrix: &Matrix, position: usize, result: &EnvironmentResult) -> Self {
        let environment = &matrix.environments[position];
        let never_because = match (&result.reason, result.status) {
            (Reason::Release { reach, .. }, Status::Never) => Some(never_because(reach)),
            _ => None,
        };
        Self {
            customer: environment.customer.clone(),
            name: environment.name.clone(),
            position,
            status: result.status,
            reach: result.reach,
            at: result.at,
            reason: reason(matrix, environment, result),
            never_because,
            action: result.action.as_ref().map(|own| action(matrix, own)),
            deadline: if let Some(Action::InstallDestination { deadline, .. }) = result.action {
                deadline
            } else {
                None
            },
            notes: result
                .notes
                .iter()
                .map(|note| updates::note(matrix, note).2)
                .chain(result.if_straight.map(if_straight))
                .collect(),
            jumps_pending_move: result.notes.iter().any(|note| matches!(note, Note::JumpsPendingMove { .. })),
        }
    }
}

fn if_straight((bc, status): (BcRelease, Status)) -> String {
    format!("It is assumed to take every release. If it goes straight to BC {bc}, its status is {status}.")
}

/// A clause about the release or the move, which it calls "it".
fn reason(matrix: &Matrix, environment: &Environment, result: &EnvironmentResult) -> String {
    let usual = || match &result.reason {
        Reason::Release { app, reach } => of_reach(matrix, environment, *app, reach),
        Reason::Move { source, destination, outcome } => {
            of_move(&matrix[*source].name, &matrix[*destination].name, *outcome)
        }
        Reason::Fact(outcome) => of_fact(matrix, outcome),
        Reason::ToAppSource { pte, outcome } => of_scope(matrix, &matrix[*pte].name, outcome),
    };
    let Some((at, blockers)) = &result.failure else { return usual() };
    let cause = updates::blockers(matrix, blockers);
    match result.status {
        Status::WouldFail => format!("installing it would fail: {cause}"),
        Status::Stranded if result.fails_at_once => format!("installing it fails, since {cause}"),
        Status::Stranded => format!("{}; after that the update to BC {at} fails: {cause}", usual()),
        _ => format!("the update to BC {at} fails: {cause}"),
    }
}

fn never_because(reach: &ReachReason) -> &'static str {
    match reach {
        ReachReason::AlreadyPast { .. } | ReachReason::Overtaken { .. } => "already past it",
        ReachReason::BlockedBefore { .. } => "blocked before it",
        ReachReason::Removed => "app removed",
        ReachReason::NotInstallable { obstacles, .. } => match obstacles.first() {
            Some(Obstacle::Country(_)) => "country",
            Some(Obstacle::Needs { .. } | Obstacle::BaseReplaced) => "dependency",
            _ => "BC release",
        },
        _ => "BC release",
    }
}

fn of_reach(matrix: &Matrix, environment: &Environment, app: AppKey, reach: &ReachReason) -> String {
    let when = |at: &BcRelease| if *at == environment.bc { "today".to_owned() } else { format!("from BC {at}") };
    let is_on_premises = environment.is_on_premises();
    match reach {
        ReachReason::Automatic { at } if is_on_premises => {
            format!("it goes with the upgrade to BC {at}, which someone must make")
        }
        ReachReason::Automatic { at } => format!("the update to BC {at} installs it"),
        ReachReason::Offered { at } if is_on_premises || !matrix[app].scope.is_fetched_on_demand() => {
            format!("it can be installed {}, and someone must do it", when(at))
        }
        ReachReason::Offered { at } => format!("the admin center offers it {}, and someone must click", when(at)),
        ReachReason::ApiOnly { at, instead } => {
            format!("it can be installed {}, but {instead} is offered instead", when(at))
        }
        ReachReason::AlreadyPast { runs } => format!("already past it: runs {runs}"),
        ReachReason::Overtaken { at, by } => format!("already past it by BC {at}, where an update installs {by}"),
        ReachReason::BlockedBefore { at } => format!("blocked before it, at the update to BC {at}"),
        ReachReason::BeyondHorizon { floor } => format!("it needs BC release {floor}, which is beyond the horizon"),
        ReachReason::Removed => "an update removes the app before it can be installed".to_owned(),
        ReachReason::NotInstallable { at, obstacles } => {
            format!("{}: on BC {at}, {}", never_because(reach), updates::obstacles(matrix, obstacles))
        }
    }
}

fn of_move(source: &str, destination: &str, outcome: MoveOutcome) -> String {
    match outcome {
        MoveOutcome::Completed { given_up, at } if given_up < at => {
            format!(
                "{source} gives it up on BC {given_up}, and the data is out of reach until {destination} takes it on BC {at}"
            )
        }
        MoveOutcome::Completed { at, .. } => format!("{source} and {destination} both arrive with BC {at}"),
        MoveOutcome::Incomplete { at } => {
            format!(
                "{source} gives it up on BC {at} and nothing takes it, so the data is out of reach until {destination} is installed"
            )
        }
        MoveOutcome::Blocked { at } => format!("the update to BC {at} fails"),
        MoveOutcome::BlockedBefore { at } => format!("it is blocked at BC {at}, and not by this move"),
        MoveOutcome::NotReached { last } => {
            format!("no update up to BC {last} installs the release of {source} that gives it up")
        }
    }
}

fn of_fact(matrix: &Matrix, outcome: &FactOutcome) -> String {
    match outcome {
        FactOutcome::Freed => "what stood in its way is gone".to_owned(),
        FactOutcome::HangsOn(release) => {
            format!("it is free only once {} is written, and works", release_name(matrix, *release))
        }
        FactOutcome::StillBlocked { at } => format!("it is still blocked, at BC {at}"),
        FactOutcome::Diverges { app, divergence: Divergence { at, before, after } } => {
            let version = |version: &Option<Version>| version.map_or_else(|| "none".to_owned(), |own| own.to_string());
            format!("on BC {at} it has {} {} instead of {}", matrix[*app].name, version(after), version(before))
        }
        FactOutcome::SamePath => "its updates bring the same versions as before".to_owned(),
        FactOutcome::Refused(why) => updates::not_installed(matrix, why),
    }
}

fn of_scope(matrix: &Matrix, pte: &str, outcome: &ScopeOutcome) -> String {
    let (dependents, clashes) = match outcome {
        ScopeOutcome::NotInstallable(obstacles) => return updates::obstacles(matrix, obstacles),
        ScopeOutcome::Installable { dependents, clashes } => (dependents, clashes),
    };
    let way = match clashes.as_deref() {
        Some([]) => format!("it can stand beside {pte} while the data is copied"),
        Some(clashes) => format!("it cannot stand beside {pte}, since {}", uses::clauses(clashes)),
        None => format!("whether it can stand beside {pte} is not checked, for want of symbols"),
    };
    let names = list(dependents.iter().map(|app| &matrix[*app].name));
    if dependents.is_empty() { way } else { format!("{way}; {names} must change too") }
}

fn action(matrix: &Matrix, action: &Action) -> String {
    let name = |release| release_name(matrix, release);
    let when = |on: Option<BcRelease>| on.map(|on| format!(", once on BC {on}")).unwrap_or_default();
    match *action {
        Action::DoNotInstall { release, fails_at_once: true } => {
            format!("Do not install {}: it would fail.", name(release))
        }
        Action::DoNotInstall { release, .. } => format!("Do not install {}: a later update would fail.", name(release)),
        Action::Install { release, on } => format!("Install {}{}.", name(release), when(on)),
        Action::UpdateInAdminCenter { release, on } => {
            format!("Update to {} in the admin center{}.", name(release), when(on))
        }
        Action::InstallThroughApi { release, on } => {
            format!("Install {} through the Admin Center API{}.", name(release), when(on))
        }
        Action::InstallDestination { destination, once_on, before, .. } => {
            format!("Install {} before the update to BC {before}{}.", matrix[destination].name, when(once_on))
        }
        Action::MakeAvailable { destination } => {
            format!("Ask for a release of {} that takes the data and can be installed there.", matrix[destination].name)
        }
        Action::Do(ref act) => format!("{}.", capitalized(&act.to_string())),
        Action::Migrate { pte, to, is_side_by_side: true, on } => {
            format!("Install {}{}, copy the data, and uninstall {}.", name(to), when(on), matrix[pte].name)
        }
        Action::Migrate { pte, to, on, .. } => {
            format!(
                "Export the data of {} and uninstall it, then install {}{} and import the data.",
                matrix[pte].name,
                name(to),
                when(on)
            )
        }
        Action::TellPteAuthors { destination } => {
            format!(
                "Tell the authors of your PTEs of the move to {}: they will see no warning.",
                matrix[destination].name
            )
        }
        Action::Wait => "Nothing yet: a rejected step of the plan has to be mended first.".to_owned(),
    }
}
