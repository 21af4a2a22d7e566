//! Where a submission stands in each country: its baselines, and the BC releases that it is validated on.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::model::text::list;
use crate::model::{App, BcRelease, Country, Cutoff, Release, Scope, Version};

/// Countries in which a submission has the same baselines and window.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Market {
    /// Empty stands for every country that no other market names.
    pub countries: Vec<Country>,
    #[serde(flatten)]
    pub standing: Standing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Standing {
    pub hotfix: bool,
    pub previous: Option<Version>,
    pub next: Option<Version>,
    pub validated_from: Option<BcRelease>,
    pub validated_before: Option<BcRelease>,
    /// Whether `next` is offered wherever the submission could be.
    pub hidden: bool,
}

/// The countries that need a look of their own: those that the release lists, or else those that any of `others`
/// lists, and one that stands for the rest.
pub(super) fn countries_to_tell_apart<'r>(
    release: &Release,
    others: impl Iterator<Item = &'r Release>,
) -> Vec<Country> {
    if !release.countries.is_empty() {
        return release.countries.clone();
    }
    let named: BTreeSet<Country> = others.flat_map(|other| other.countries.iter().copied()).collect();
    std::iter::once(Country::ELSEWHERE).chain(named).collect()
}

/// The markets of a release that is not among the app's yet, or replaces one. By country, the unnamed first.
pub(crate) fn markets(app: &App, release: &Release) -> Vec<Market> {
    let mut markets: Vec<Market> = Vec::new();
    for country in countries_to_tell_apart(release, app.public()) {
        let standing = standing(app, release, country);
        match markets.iter_mut().find(|market| market.standing == standing) {
            Some(market) if market.countries.is_empty() => {}
            Some(market) => market.countries.push(country),
            None if country == Country::ELSEWHERE => markets.push(Market { countries: Vec::new(), standing }),
            None => markets.push(Market { countries: vec![country], standing }),
        }
    }
    markets
}

fn standing(app: &App, release: &Release, country: Country) -> Standing {
    let there = app.public().filter(|other| other.is_sold_in(Some(country)));
    let previous = there.clone().rfind(|other| other.version < release.version).map(|other| other.version);
    let mut higher = there.filter(|other| other.version > release.version);
    let lowest_floor = higher.clone().map(|other| app.floor(other)).min();
    let mut standing = Standing {
        hotfix: lowest_floor.is_some(),
        previous,
        next: None,
        validated_from: None,
        validated_before: None,
        hidden: false,
    };
    if app.scope == Scope::AppSource {
        let floor = app.floor(release);
        standing.validated_from = Some(floor);
        standing.validated_before = lowest_floor.filter(|limit| *limit > floor);
        standing.hidden = standing.hotfix && standing.validated_before.is_none();
        let next_runs_on = standing.validated_before.unwrap_or(floor);
        standing.next = higher.rfind(|other| app.floor(other) <= next_runs_on).map(|other| other.version);
    }
    standing
}

impl Market {
    pub(super) fn cutoff(&self) -> Cutoff {
        Cutoff { countries: self.countries.clone(), before: self.standing.validated_before }
    }

    /// "everywhere", "elsewhere" or "in DK and US".
    pub fn place(&self, among: &[Self]) -> String {
        match (self.countries.is_empty(), among.len()) {
            (true, 1) => "everywhere".to_owned(),
            (true, _) => "in other countries".to_owned(),
            (false, _) => format!("in {}", list(&self.countries)),
        }
    }

    /// "everywhere: a hotfix between 1.0.0.0 and 2.0.0.0, validated 27.0 to before 28.0".
    pub fn describe(&self, among: &[Self]) -> String {
        let kind = if self.standing.hotfix { "a hotfix" } else { "the highest version" };
        let neighbours = match (self.standing.previous, self.standing.next) {
            (Some(previous), Some(next)) => format!(" between {previous} and {next}"),
            (Some(previous), None) => format!(" after {previous}"),
            (None, Some(next)) => format!(" before {next}"),
            (None, None) => String::new(),
        };
        format!("{}: {kind}{neighbours}, {}", self.place(among), self.window())
    }

    /// "validated 27.0 to before 28.0".
    fn window(&self) -> String {
        match (self.standing.validated_from, self.standing.validated_before) {
            (Some(from), Some(before)) => format!("validated {from} to before {before}"),
            (Some(from), None) => format!("validated from {from}"),
            (None, _) => "not validated by Microsoft".to_owned(),
        }
    }
}
