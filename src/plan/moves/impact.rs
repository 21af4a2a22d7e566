//! What a planned move does to each environment, and to the apps that build on its source.

use std::collections::{BTreeMap, BTreeSet};

use super::cargo::{Cargo, table_of};
use super::{Change, MovePlan};
use crate::model::text::{count, list, some_of};
use crate::model::{AppKey, BcRelease, Explanation, Finding, Matrix, Version};
use crate::plan::codes;
use crate::plan::fleet::PerEnvironment;
use crate::plan::route::Route;
use crate::plan::scenario::{Settings, State};
use crate::plan::sight::{Gift, Use, sees, users_of};
use crate::plan::world::View;
use crate::symbols::{ObjectKind, Symbols};

/// How a move ends in an environment that has its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// `given_up` is earlier than `at` where the data is out of reach in between.
    Completed {
        given_up: BcRelease,
        at: BcRelease,
    },
    Incomplete {
        at: BcRelease,
    },
    Blocked {
        at: BcRelease,
    },
    NotReached,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Effect {
    pub fate: Fate,
    /// Whether it goes to the give-up release without ever running the pending-move one.
    pub jumps_pending: bool,
    is_taken_too_soon: bool,
}

#[derive(Debug)]
pub(crate) struct MoveOutcome {
    pub plan: MovePlan,
    effects: PerEnvironment<Option<Effect>>,
}

impl Fate {
    pub const WORDS: [&str; 4] = ["completed", "incomplete", "blocked", "not-reached"];

    pub fn word(self) -> &'static str {
        Self::WORDS[match self {
            Self::Completed { .. } => 0,
            Self::Incomplete { .. } => 1,
            Self::Blocked { .. } => 2,
            Self::NotReached => 3,
        }]
    }

    pub fn at(self) -> Option<BcRelease> {
        match self {
            Self::Completed { at, .. } | Self::Incomplete { at } | Self::Blocked { at } => Some(at),
            Self::NotReached => None,
        }
    }

    /// The reason, as a clause.
    pub fn describe(self, matrix: &Matrix, plan: &MovePlan, route: &Route) -> String {
        let (source, destination) = (&matrix[plan.source].name, &matrix[plan.destination].name);
        let blocked = route.blocked.as_ref().map(|blocked| (blocked.attempt.bc, blocked.describe(matrix)));
        match (self, blocked) {
            (Self::Completed { given_up, at }, _) if given_up < at => {
                format!(
                    "{source} gives it up on BC {given_up}, and the data is out of reach until {destination} takes it on BC {at}"
                )
            }
            (Self::Completed { at, .. }, _) => format!("{source} and {destination} both arrive with BC {at}"),
            (Self::Incomplete { at }, _) => {
                format!(
                    "{source} gives it up on BC {at} and nothing takes it, so the data is out of reach: install {destination} first"
                )
            }
            (Self::Blocked { .. }, Some((at, cause))) => format!("the update to BC {at} fails: {cause}"),
            (_, Some((at, _))) => format!("it was blocked at BC {at} before this move"),
            (_, None) => format!("no update up to BC {} installs the release of {source} that gives it up", route.last),
        }
    }
}

impl MoveOutcome {
    /// Each environment that has the source, by position.
    pub fn effects(&self) -> impl Iterator<Item = (usize, Effect)> + Clone {
        self.effects.iter().enumerate().filter_map(|(position, effect)| Some((position, (*effect)?)))
    }

    pub fn effect(&self, environment: usize) -> Option<Effect> {
        self.effects[environment]
    }

    /// How many environments have each fate.
    pub fn tally(&self) -> [(&'static str, usize); 4] {
        Fate::WORDS.map(|word| (word, self.effects().filter(|(_, effect)| effect.fate.word() == word).count()))
    }
}

fn effect(plan: &MovePlan, before: &Route, route: &Route) -> Option<Effect> {
    let runs = route.today.apps.get(plan.source)?;
    let arrival = |change: Change| {
        plan.release(change).and_then(|release| route.first_with(release.app, release.version)).map(|stop| stop.bc)
    };
    let (given_up, taken) = (arrival(Change::GiveUp), arrival(Change::TakeOver));
    let fate = match (given_up, taken, route.blocked_at()) {
        (Some(given_up), Some(taken), _) => Fate::Completed { given_up, at: given_up.max(taken) },
        (Some(at), None, _) => Fate::Incomplete { at },
        (None, _, Some(at)) if route.is_blocked_sooner_than(before) => Fate::Blocked { at },
        (None, ..) => Fate::NotReached,
    };
    let is_pending_skipped = plan.release(Change::PendingMove).is_some_and(|pending| {
        runs < pending.version && route.stops().all(|stop| stop.apps.get(plan.source) != Some(pending.version))
    });
    Some(Effect {
        fate,
        jumps_pending: is_pending_skipped && fate != Fate::NotReached,
        is_taken_too_soon: taken.is_some_and(|taken| given_up.is_none_or(|given_up| taken < given_up)),
    })
}

/// Follows a planned move to every environment. Returns all the step's findings too.
pub(in crate::plan) fn follow(
    settings: &Settings,
    before: &State,
    after: &State,
    plan: MovePlan,
) -> (MoveOutcome, Vec<Finding>) {
    let view = View { world: &after.world, settings };
    let matrix = view.matrix();
    let effects =
        after.fleet.routes.derive(|| (), |(), position, route| effect(&plan, &before.fleet.routes[position], route));
    let mut findings = plan.findings.clone();
    findings.extend(plan.cargo.iter().flat_map(|cargo| dependents(view, &plan, cargo)));
    let outcome = MoveOutcome { plan, effects };
    let (source, destination) = (&matrix[outcome.plan.source].name, &matrix[outcome.plan.destination].name);
    let warn = |code: Explanation, applies: fn(Effect) -> bool, what: String| {
        let concerned = outcome.effects().filter(|(_, effect)| applies(*effect));
        let names = some_of(concerned.clone().map(|(position, _)| &matrix.environments[position]), 5);
        let number = concerned.count();
        (number > 0)
            .then(|| code.finding(format!("In {}, {what}: {names}.", count(number, "environment"))).about_app(source))
    };
    let is_incomplete = |effect: Effect| match effect.fate {
        Fate::Completed { given_up, at } => given_up < at,
        fate => matches!(fate, Fate::Incomplete { .. }),
    };
    let incomplete = warn(
        codes::MOVE_INCOMPLETE,
        is_incomplete,
        format!("{source} gives the data up and {destination} is not there to take it"),
    );
    findings.extend(incomplete.map(|finding| finding.with_advice(format!("Have them install {destination} first."))));
    findings.extend(warn(
        codes::MOVE_JUMPS_PENDING,
        |effect| effect.jumps_pending,
        "the update jumps over the pending-move release".to_owned(),
    ));
    findings.extend(warn(
        codes::MOVE_TAKEN_TOO_SOON,
        |effect| effect.is_taken_too_soon,
        format!("{destination} arrives before {source} lets go"),
    ));
    (outcome, findings)
}

/// The apps that see the source, use what moves, and would not see where it goes.
fn dependents(view: View<'_>, plan: &MovePlan, cargo: &Cargo) -> Vec<Finding> {
    let matrix = view.matrix();
    let installed = matrix
        .environments
        .iter()
        .filter(|environment| environment.apps.get(plan.source).is_some())
        .flat_map(|environment| environment.apps.iter());
    let latest = matrix.keys().filter_map(|app| Some((app, matrix[app].latest()?.version)));
    let others: BTreeSet<(AppKey, Version)> =
        installed.chain(latest).filter(|(app, _)| plan.releases.iter().all(|own| own.app != *app)).collect();
    let takers =
        plan.releases.iter().filter(|release| matches!(release.change, Change::TakeOver | Change::TakeCompanions));
    let mut findings: Vec<Finding> = Vec::new();
    for taker in takers {
        let mut uses: BTreeMap<(AppKey, Option<Vec<String>>), Vec<Version>> = BTreeMap::new();
        for &(app, version) in &others {
            let can_see = |other: AppKey| {
                matrix[app].release(version).is_some_and(|release| {
                    sees(matrix, release, matrix[other].id_or_stand_in(), |app| matrix[app].latest())
                })
            };
            if can_see(plan.source) && !can_see(taker.app) {
                let takes_companions =
                    taker.change == Change::TakeCompanions || plan.release(Change::TakeCompanions).is_none();
                match view
                    .symbols(app, version)
                    .map_or(Use::Unknown, |symbols| use_of(cargo, &symbols, taker.change, takes_companions))
                {
                    Use::None => {}
                    Use::By(users) => uses.entry((app, Some(users))).or_default().push(version),
                    Use::Unknown => uses.entry((app, None)).or_default().push(version),
                }
            }
        }
        findings.extend(uses.into_iter().map(|((app, users), versions)| {
            let (subject, owner) = (format!("{} {}", matrix[app].name, some_of(versions, 3)), &matrix[taker.app].name);
            let finding = match users {
                Some(users) => codes::MOVE_BREAKS_DEPENDENT.finding(format!(
                    "{subject} would break: it cannot see {owner}, and uses what moves there in {}.",
                    list(users)
                )),
                None => codes::NOT_CHECKED
                    .finding(format!("{subject} cannot see {owner}. Whether it uses what moves there is not checked.")),
            };
            finding
                .about_app(&matrix[app].name)
                .with_advice(format!("Give it a dependency on {owner} {}.", taker.version))
        }));
    }
    findings
}

/// How an app uses what one of the taking releases receives.
fn use_of(cargo: &Cargo, symbols: &Symbols, change: Change, takes_companions: bool) -> Use {
    let companions = cargo.companions.iter().filter(|_| takes_companions);
    let (tables, others): (Vec<_>, Vec<_>) = cargo
        .tables
        .iter()
        .filter(|_| change == Change::TakeOver)
        .chain(companions)
        .partition(|object| object.kind == ObjectKind::Table);
    let gift = |table: &str, table_id, field| Gift { table: table.to_owned(), table_id, field, to: uuid::Uuid::nil() };
    let fields = cargo
        .fields
        .iter()
        .filter(|_| change == Change::TakeOver)
        .map(|holder| gift(table_of(holder), None, holder.fields.first().map(|field| field.name.clone())));
    let uses: Vec<Use> = tables
        .iter()
        .map(|table| gift(&table.name, table.id, None))
        .chain(fields)
        .map(|gift| gift.use_in(symbols))
        .collect();
    let of_tables = uses.iter().flat_map(|each| if let Use::By(users) = each { users.clone() } else { Vec::new() });
    let users: BTreeSet<String> = of_tables.chain(others.iter().flat_map(|object| users_of(object, symbols))).collect();
    match users.is_empty() {
        false => Use::By(users.into_iter().collect()),
        true if uses.contains(&Use::Unknown) => Use::Unknown,
        true => Use::None,
    }
}
