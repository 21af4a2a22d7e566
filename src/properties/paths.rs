//! Paths, plan files and `cover`.

use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::random::{APPS, Entries, config, entries, plan_text, step};
use crate::files::{TomlFile, read_plan};
use crate::model::{AppKey, BcRelease, Environment, Installed, Matrix, Release, Scope, Version, VersionRange};
use crate::plan::install::available_updates;
use crate::plan::results::{Plan, check};
use crate::plan::search::{Unreached, cover};
use crate::plan::updates::EnvironmentPaths;
use crate::plan::validation::Problem;
use crate::present;
use crate::what_if::Step;

/// The rule as it is worded, by plain recursion. It ends because an app depends only on those before it.
fn is_installable(
    matrix: &Matrix,
    (app, release): (AppKey, &Release),
    at: (BcRelease, &Environment, &Installed),
) -> bool {
    let (bc, environment, installed) = at;
    let is_available = !release.preview
        && release.is_sold_in(environment.country)
        && matrix[app].floor(release) <= bc
        && !release.is_incompatible_with(bc);
    is_available
        && release.known_dependencies().all(|(needed, minimum)| {
            let is_met = installed.get(needed).is_some_and(|version| {
                version >= minimum
                    && matrix[needed].release(version).is_none_or(|release| !release.is_incompatible_with(bc))
            });
            let mut higher = matrix[needed]
                .releases
                .iter()
                .filter(|other| other.version >= minimum && Some(other.version) > installed.get(needed));
            is_met
                || (matrix[needed].scope.is_fetched_on_demand()
                    && higher.any(|other| is_installable(matrix, (needed, other), at)))
        })
}

/// The environments that run an affected version and are offered no cure.
fn without_a_fix(plan: &Plan, app: AppKey, affects: &VersionRange) -> Vec<usize> {
    let matrix = plan.matrix();
    let is_cure = |version: Version| {
        !affects.contains(version) || matrix[app].release(version).is_some_and(|release| release.is_planned())
    };
    let lacks_one = |environment: &Environment| {
        let updates = available_updates(matrix, environment.bc, environment.country, &environment.apps);
        let offered = updates.into_iter().find(|update| update.app == app).and_then(|update| update.offered);
        environment.apps.get(app).is_some_and(|runs| affects.contains(runs)) && !offered.is_some_and(is_cure)
    };
    (0..matrix.environments.len()).filter(|position| lacks_one(&matrix.environments[*position])).collect()
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn nothing_is_downgraded_and_what_an_update_installs_has_its_dependencies(entries in entries(), steps in vec(step(), 0..2)) {
        let plan = entries.plan().with_steps(&steps);
        for (before, after) in plan.paths().iter().flat_map(|path| path.steps()) {
            prop_assert!(before.bc < after.bc);
            for (app, version) in after.apps.iter().filter(|(app, version)| before.apps.get(*app) != Some(*version)) {
                prop_assert!(before.apps.get(app) < Some(version));
                for (needed, minimum) in plan.matrix()[app].release(version).into_iter().flat_map(Release::known_dependencies) {
                    prop_assert!(after.apps.get(needed) >= Some(minimum), "{after:?}");
                }
            }
        }
    }

    #[test]
    fn a_major_update_installs_the_highest_installable_release(entries in entries()) {
        let plan = entries.plan();
        let matrix = plan.matrix();
        for (environment, path) in plan.paths().of(matrix).filter(|(environment, _)| environment.staged.is_empty()) {
            for (before, after) in path.steps().filter(|(before, after)| before.bc.major() < after.bc.major()) {
                let mut kept = before.apps.clone();
                before.apps.iter().filter(|(app, _)| after.apps.get(*app).is_none()).for_each(|(app, _)| kept.remove(app));
                for (app, version) in before.apps.iter().filter(|(app, _)| matrix[*app].scope == Scope::AppSource) {
                    let highest = matrix[app].releases.iter().rfind(|release| is_installable(matrix, (app, release), (after.bc, environment, &kept)));
                    prop_assert_eq!(after.apps.get(app), highest.map(|release| release.version).max(Some(version)));
                }
            }
        }
    }

    #[test]
    fn paths_that_a_step_keeps_are_those_of_a_whole_simulation(entries in entries(), steps in vec(step(), 1..4)) {
        let plan = entries.plan().with_steps(&steps);
        let whole = EnvironmentPaths::simulate(plan.context(), plan.paths().horizon);
        for (kept, whole) in plan.paths().iter().zip(whole.iter()) {
            let mut whole = whole.clone();
            whole.straight.take_if(|straight| kept.straight.is_none() && straight.blocked.is_none());
            prop_assert_eq!(kept, &whole);
        }
    }

    #[test]
    fn a_plan_survives_a_round_trip(entries in entries(), steps in vec(step(), 0..4)) {
        let text = plan_text(&entries.plan().with_steps(&steps));
        let stored = read_plan(&TomlFile::parse(&text, Path::new("plan.toml")).unwrap()).unwrap();
        prop_assert_eq!(&stored.steps, &steps);
        prop_assert_eq!(plan_text(&entries.plan().with_steps(&stored.steps)), text);
    }

    #[test]
    fn the_order_of_entries_changes_nothing(entries in entries(), steps in vec(step(), 0..2), turn in 0..7usize) {
        fn stir<T>(items: &mut [T], turn: usize) {
            items.reverse();
            items.rotate_left(turn % items.len());
        }
        let mut stirred = entries.clone();
        stir(&mut stirred.apps, turn);
        stir(&mut stirred.environments, turn);
        stirred.apps.iter_mut().for_each(|(_, releases)| stir(releases, turn));
        let results = |entries: &Entries| {
            let plan = entries.plan().with_steps(&steps);
            let findings: Vec<_> = present::findings(&plan, check(&plan, crate::plan::results::Span::All)).into_iter().map(|finding| (finding.code, finding.message)).collect();
            (plan_text(&plan), findings)
        };
        prop_assert_eq!(results(&stirred), results(&entries));
    }

    #[test]
    fn cover_reaches_all_that_it_can_and_no_release_is_spare(entries in entries(), app in 0..APPS, range in select(&["<3.1", ">=2.0", "=1.0", "*"][..])) {
        let (plan, app, affects) = (entries.plan(), AppKey(app), range.parse().unwrap());
        let proposal = cover(&plan, app, &affects);
        let unreached: Vec<usize> = proposal.unreached.iter().map(|(position, _)| *position).collect();
        let lacking = without_a_fix(&proposal.plan, app, &affects);
        // One that would lose data is unreached although it may be offered the fix.
        let without_offer = proposal.unreached.iter().filter(|(_, why)| !matches!(why, Unreached::FixFails { .. } | Unreached::OfferFails { .. }));
        prop_assert!(lacking.iter().all(|position| unreached.contains(position)));
        prop_assert!(without_offer.into_iter().all(|(position, _)| lacking.contains(position)));
        for dropped in 0..proposal.fixes.len() {
            let mut steps: Vec<Step> = proposal.plan.requests().cloned().collect();
            steps.remove(dropped);
            prop_assert!(without_a_fix(&plan.with_steps(&steps), app, &affects).len() > lacking.len());
        }
        for applied in proposal.plan.steps().iter().flat_map(|step| &step.applied) {
            prop_assert!(!applied.problems().any(|problem| matches!(problem, Problem::Hidden { .. })), "a fix is hidden");
        }
    }
}
