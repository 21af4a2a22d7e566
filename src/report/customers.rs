//! Customers in tables. Those with one fate share a row.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Display;

use super::overview::look;
use super::{Detail, Document, Line, Tone};
use crate::Readiness;
use crate::model::text::{count, list, some_of};
use crate::{CustomerState, Prediction, Reached};

/// How many rows of one status a brief report has room for, and how many names in a row.
const BRIEF_ROWS: usize = 2;
const BRIEF_NAMES: usize = 2;

/// The items that have each key, the largest group first.
fn grouped<T, K: Ord>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let mut groups: BTreeMap<K, Vec<T>> = BTreeMap::new();
    items.into_iter().for_each(|item| groups.entry(key(&item)).or_default().push(item));
    let mut groups: Vec<Vec<T>> = groups.into_values().collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    groups
}

/// What a step means for each environment, the most urgent first.
pub(super) fn add_fates(document: &mut Document, prediction: &Prediction, detail: Detail) {
    if prediction.environments.is_empty() && (prediction.release.is_some() || prediction.moving.is_some()) {
        document.line().faint("No environment has the app.");
    }
    let mut rows: Vec<Vec<Line>> = Vec::new();
    for status in prediction.tally().into_keys() {
        let mut fates = grouped(prediction.environments.iter().filter(|reached| reached.status == status), |reached| {
            &reached.reason
        });
        let row = |same: &[&Reached], reason: &str| {
            let mut why = Line::from(reason);
            why.faint(format_args!(
                ": {}",
                some_of(same.iter().map(|reached| reached.label()), detail.at_most(BRIEF_NAMES))
            ));
            vec![Line::of(status.into(), status), Line::of(Tone::Strong, same.len()), why]
        };
        if fates.len() > detail.at_most(BRIEF_ROWS) {
            // Each cause of a failure matters. The other fates differ only in when, or in which version.
            let kept = if Tone::from(status) == Tone::Bad { BRIEF_ROWS - 1 } else { 0 };
            let rest = fates.split_off(kept);
            rows.extend(fates.iter().map(|same| row(same, &same[0].reason)));
            rows.push(row(&rest.concat(), &in_common(&rest)));
        } else {
            rows.extend(fates.iter().map(|same| row(same, &same[0].reason)));
        }
    }
    document.table(&["Status", "Environments", "Why"], rows);
}

/// What several fates of one status come to, in a few words.
fn in_common(fates: &[Vec<&Reached>]) -> String {
    let all = || fates.iter().flatten();
    let kinds = grouped(all().filter_map(|reached| reached.never_because), |kind| *kind);
    match (all().filter_map(|reached| reached.at).min(), all().filter_map(|reached| reached.at).max()) {
        _ if !kinds.is_empty() => list(kinds.iter().map(|same| format!("{} ({})", same[0], same.len()))),
        (Some(first), Some(last)) if first < last && Tone::from(fates[0][0].status) != Tone::Bad => {
            format!("on BC {first} to {last}")
        }
        _ => format!("for {}", count(fates.len(), "reason")),
    }
}

fn state(readiness: Readiness) -> Line {
    let (tone, sign, _, word) = look(readiness);
    Line::of(tone, format_args!("{sign} {word}"))
}

fn or_blank(value: Option<impl Display>) -> Line {
    value.map(|value| Line::of(Tone::Plain, value)).unwrap_or_default()
}

/// Those who have to do something, a row for each thing.
pub(super) fn add_actions(document: &mut Document, customers: &[CustomerState]) {
    let acting = customers.iter().filter(|customer| customer.action.is_some());
    let mut groups = grouped(acting, |customer| (customer.state, customer.date, &customer.action, &customer.causes));
    groups.sort_by_key(|same| same[0].urgency());
    let row = |same: &Vec<&CustomerState>| {
        let CustomerState { state: readiness, action, date, causes, .. } = same[0];
        let names = format!("{}: {}", same.len(), list(same.iter().map(|customer| customer.label())));
        vec![
            state(*readiness),
            or_blank(*date),
            or_blank(action.as_ref()),
            Line::from(&*causes.join("; ")),
            Line::from(&*names),
        ]
    };
    if groups.is_empty() {
        document.line().plain("None.");
    }
    document.table(&["State", "By", "What to do", "Why", "Environments"], groups.iter().map(row));
}

/// A row for each environment, the most urgent first.
pub(super) fn add_each(document: &mut Document, customers: &[CustomerState]) {
    let mut sorted: Vec<&CustomerState> = customers.iter().collect();
    sorted.sort_by_key(|customer| customer.urgency());
    let row = |customer: &CustomerState| {
        let mut name = Line::of(Tone::Strong, customer.label());
        name.faint(format_args!(" BC {}", customer.bc));
        let people = Line::from(
            &*[&customer.owner, &customer.contact].into_iter().flatten().cloned().collect::<Vec<String>>().join(", "),
        );
        vec![
            name,
            state(customer.state),
            or_blank(customer.date),
            Line::from(&*customer.causes.join("; ")),
            or_blank(customer.action.as_ref()),
            people,
        ]
    };
    document.table(&["Customer", "State", "By", "Why", "What to do", "Owner and contact"], sorted.into_iter().map(row));
}
