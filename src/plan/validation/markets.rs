//! Where a release stands in each country: its baselines, and the BC releases that it is validated on.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::model::{App, BcRelease, Country, Release, Scope, Version};

/// Countries in which a submission has the same baselines, and is validated on the same BC releases.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Market {
    /// Empty stands for every country that no other market names.
    pub countries: Vec<Country>,
    /// Whether a higher version is sold there.
    pub hotfix: bool,
    /// The highest version below it.
    pub previous: Option<Version>,
    /// The higher version that Microsoft compares it with.
    pub next: Option<Version>,
    /// The first BC release that it is validated on. `None` unless it is an AppSource app.
    pub validated_from: Option<BcRelease>,
    /// The BC release from which `next` takes its place.
    pub validated_before: Option<BcRelease>,
    /// Whether `next` is offered wherever the submission could be.
    pub hidden: bool,
}

/// The countries that any of some releases lists.
pub(crate) fn named_countries<'r>(releases: impl Iterator<Item = &'r Release>) -> Vec<Country> {
    let named: BTreeSet<Country> =
        releases.flat_map(Release::entries).flat_map(|release| release.countries.iter().copied()).collect();
    named.into_iter().collect()
}

/// The countries that a release lists. If it lists none: one that stands for the unnamed, then the `named`.
pub(super) fn countries_to_tell_apart(release: &Release, named: &[Country]) -> Vec<Country> {
    if release.countries.is_empty() { [&[Country::ELSEWHERE], named].concat() } else { release.countries.clone() }
}

/// A release's markets, by country, with that of the unnamed countries first. It need not be among the app's yet.
pub(crate) fn markets(app: &App, release: &Release, named: &[Country]) -> Vec<Market> {
    let mut markets: Vec<(Market, Vec<Country>)> = Vec::new();
    for country in countries_to_tell_apart(release, named) {
        let market = market(app, release, country);
        match markets.iter_mut().find(|(known, _)| *known == market) {
            Some((_, countries)) => countries.push(country),
            None => markets.push((market, vec![country])),
        }
    }
    let with_countries = |(market, countries): (Market, Vec<Country>)| match countries.contains(&Country::ELSEWHERE) {
        true => market,
        false => Market { countries, ..market },
    };
    markets.into_iter().map(with_countries).collect()
}

pub(crate) fn market_in(markets: &[Market], country: Country) -> Option<&Market> {
    let named = markets.iter().find(|market| market.countries.contains(&country));
    named.or_else(|| markets.iter().find(|market| market.countries.is_empty()))
}

fn market(app: &App, release: &Release, country: Country) -> Market {
    let is_there = |other: &&Release| !other.preview && other.is_sold_in(Some(country));
    let lower = &app.releases[..app.releases.partition_point(|other| other.version < release.version)];
    let previous = lower.iter().rfind(is_there).map(|other| other.version);
    let mut higher = app.above(release.version).iter().filter(is_there);
    if !release.is_planned() {
        return Market { previous, validated_before: higher.next().map(|above| app.floor(above)), ..Market::default() };
    }
    let (floor, lowest_floor) = (app.floor(release), higher.clone().map(|other| app.floor(other)).min());
    let market = Market { hotfix: lowest_floor.is_some(), previous, ..Market::default() };
    if app.scope != Scope::AppSource {
        return market;
    }
    let validated_before = lowest_floor.filter(|limit| *limit > floor);
    let next_runs_on = validated_before.unwrap_or(floor);
    Market {
        next: higher.rfind(|other| app.floor(other) <= next_runs_on).map(|other| other.version),
        validated_from: Some(floor),
        validated_before,
        hidden: market.hotfix && validated_before.is_none(),
        ..market
    }
}
