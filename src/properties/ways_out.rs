//! A way out does what its label says.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{TestCaseResult, TestRunner};

use super::random::{config, entries, step};
use crate::plan::results::Plan;
use crate::plan::steps::Status;
use crate::plan::validation::Verdict;
use crate::present::{self, Prediction, WayOut};
use crate::what_if::Step;

/// Replays the plan from its matrix, and counts for itself.
fn holds(empty: &Plan, steps: &[Step], position: usize, way: &WayOut) -> TestCaseResult {
    let taken = empty.with_steps(&[&steps[..position], &way.steps, &steps[position + 1..]].concat());
    let own: Vec<Prediction> =
        (position..position + way.steps.len()).map(|step| present::prediction(&taken, step)).collect();
    let verdict = own.iter().map(|prediction| prediction.verdict).max();
    prop_assert!(verdict == way.verdict && verdict != Some(Verdict::Rejected), "{}", way.label);

    let environments = 0..taken.matrix().environments.len();
    let has = |environment: usize, status: Status| {
        own.iter()
            .flat_map(|prediction| &prediction.environments)
            .any(|own| (own.position, own.status) == (environment, status))
    };
    let stranded = environments.clone().filter(|environment| has(*environment, Status::Stranded)).count();
    let reached = |status: Status| matches!(status, Status::Automatic | Status::Offered | Status::Completed);
    let reaches =
        own.last().map_or(0, |last| last.environments.iter().filter(|environment| reached(environment.status)).count());
    prop_assert_eq!((way.reaches, way.strands), (reaches, stranded), "{}", way.label);
    prop_assert_eq!(way.label.contains(&format!("strands {stranded}")), stranded > 0, "{}", way.label);

    // It blocks at least those that stop earlier than they did before it, and are not freed by a later step.
    let last = |steps: usize, environment: usize| taken.paths_after(steps)[environment].last;
    let stops_earlier = |own: &usize| {
        last(position + way.steps.len(), *own).max(last(taken.steps().len(), *own)) < last(position, *own)
    };
    let blocked = environments.clone().filter(|environment| taken.paths()[*environment].blocked.is_some()).count();
    prop_assert!((environments.filter(stops_earlier).count()..=blocked).contains(&way.blocks), "{}", way.label);
    prop_assert_eq!(way.label.contains(&format!("blocks {}", way.blocks)), way.blocks > 0, "{}", way.label);
    Ok(())
}

#[test]
fn every_rejection_has_a_way_out_that_holds_and_most_have_a_real_one() {
    let (rejected, mended) = (Cell::new(0), Cell::new(0));
    let property = TestRunner::new(config(250)).run(&(entries(), vec(step(), 1..3)), |(entries, steps)| {
        let empty = entries.plan();
        for (position, prediction) in present::predictions(&empty.with_steps(&steps)).iter().enumerate() {
            prediction.ways_out.iter().try_for_each(|way| holds(&empty, &steps, position, way))?;
            if prediction.verdict == Verdict::Rejected {
                prop_assert!(!prediction.ways_out.is_empty());
                rejected.set(rejected.get() + 1);
                mended.set(mended.get() + usize::from(prediction.ways_out.iter().any(|way| !way.steps.is_empty())));
            }
        }
        Ok(())
    });
    property.unwrap();
    let (rejected, mended) = (rejected.get(), mended.get());
    assert!(rejected >= 50 && mended * 2 > rejected, "{mended} of {rejected}");
}
