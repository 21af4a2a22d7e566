//! A way out, with a label that says what to do and what that does to the customers.

use serde::Serialize;

use crate::model::text::{capitalized, count, list, some_of};
use crate::plan::results::Plan;
use crate::plan::search::{self, Effect, Remedy};
use crate::plan::validation::Verdict;
use crate::what_if::Step;

/// Steps to take instead of one that is rejected, hidden or harmful. They have been simulated in the whole plan.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WayOut {
    /// What to do, and what comes of it for the environments.
    pub label: String,
    /// The worst verdict among its steps. `None` if the way out is to drop the step.
    pub verdict: Option<Verdict>,
    /// How many environments get the release by an update or a click, or complete the move.
    pub reaches: usize,
    /// How many environments it blocks.
    pub blocks: usize,
    /// How many could not update after installing it.
    pub strands: usize,
    /// The steps of the plan that it was found for, and the position of the one that it replaces.
    #[serde(skip)]
    pub(crate) replaces: (Vec<Step>, usize),
    #[serde(skip)]
    pub(crate) steps: Vec<Step>,
}

/// Those of the step at a position.
pub(crate) fn ways_out(plan: &Plan, position: usize) -> Vec<WayOut> {
    let way_out = |search::WayOut { remedies, steps, effect }| {
        let advise = |(own, step): &(Remedy, Option<Step>)| match step {
            Some(step) => format!("in {step}, {}", remedy(own)),
            None => remedy(own),
        };
        let what = capitalized(&remedies.iter().map(advise).collect::<Vec<String>>().join(", and "));
        let label = consequences(effect).map_or_else(|| what.clone(), |consequences| format!("{what}: {consequences}"));
        let (Effect { verdict, reaches, blocks, strands, .. }, replaces) =
            (effect, (plan.requests().cloned().collect(), position));
        // What takes a step's place takes its day too.
        let day = plan.steps()[position].step.when().on;
        let steps = steps.into_iter().map(|step| if step.when().on.is_none() { step.on(day) } else { step }).collect();
        WayOut { label, verdict, reaches, blocks, strands, replaces, steps }
    };
    search::ways_out(plan, position).into_iter().map(way_out).collect()
}

fn remedy(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Renumber(version) => format!("number it {version}"),
        Remedy::RaiseFloor(floor) => format!("raise `application` to {floor}"),
        Remedy::LowerFloor(floor) => format!("lower `application` to {floor}"),
        Remedy::LimitCountries(countries) => format!("submit it for {} only", list(countries)),
        Remedy::Edit(edits) => some_of(edits, 3),
        Remedy::LeaveOut(symbol) => format!("leave {symbol} out"),
        Remedy::ShipFirst { symbols, versions } => {
            format!("ship {} in {} first", some_of(symbols, 3), some_of(versions, 4))
        }
        Remedy::ForceSync => "install it with force sync".to_owned(),
        Remedy::ShipAsHighest { version, floor } => {
            format!("ship it as {version} instead, which reaches customers only from BC {floor}")
        }
        Remedy::PlanMoveFor(floor) => format!("plan it for BC {floor}"),
        Remedy::Link { from, into } => format!("make {into} depend on {from}"),
        Remedy::LeaveInPlace(items) => format!("leave {} where it is", list(items)),
        Remedy::MoveWhole(tables) => format!("move all of {}", list(tables)),
        Remedy::IntoNewApp(name) => format!("move it into a new app, {name}"),
        Remedy::Propagate { from, into } => {
            format!("turn on propagateDependencies in {from}, so that its dependents see {into}")
        }
        Remedy::TakeUsers => "take along the code that uses it".to_owned(),
        Remedy::NextMinorOnLatestFloor => {
            "make it the next minor version, on the latest release's `application`".to_owned()
        }
        Remedy::Drop => "drop this step, since no change that bcplan tried gets it through unharmed".to_owned(),
    }
}

/// "reaches 12 of 60 environments, but blocks 2". `None` if it concerns nobody and breaks nothing.
fn consequences(effect: Effect) -> Option<String> {
    let harms = [
        (effect.blocks, format!("blocks {}", effect.blocks)),
        (effect.strands, format!("strands {}", effect.strands)),
        (effect.would_fail, format!("fails to install in {}", effect.would_fail)),
        (effect.incomplete, format!("leaves the data of {} out of reach", effect.incomplete)),
        (effect.lose_data, format!("deletes data in {}", effect.lose_data)),
        (effect.broken_apps, format!("breaks {}", count(effect.broken_apps, "dependent app"))),
        (effect.broken_steps, format!("breaks {}", count(effect.broken_steps, "later step"))),
    ];
    let harm = list(harms.into_iter().filter(|(number, _)| *number > 0).map(|(_, words)| words));
    let reach = format!("reaches {} of {}", effect.reaches, count(effect.concerned, "environment"));
    match (effect.concerned, harm.is_empty()) {
        (0, true) => None,
        (0, false) => Some(harm),
        (_, true) => Some(format!("{reach}, blocks none")),
        (_, false) => Some(format!("{reach}, but {harm}")),
    }
}
