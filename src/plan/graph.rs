//! One app's upgrade graph: BC releases are columns, versions are rows, and edges count the environments on them.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, is_available_within};
use super::reach::Access;
use super::resolver::Resolver;
use super::route::Route;
use super::scenario::{Outcome, Scenario};
use crate::model::{AppKey, BcRelease, Environment, Version};

/// An edge with one in so many of the environments is drawn heavy.
const HEAVY_SHARE: usize = 5;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Zoom {
    #[default]
    Majors,
    Minors,
}

/// A moment in every environment's life. Every edge joins neighbouring columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column {
    /// With `Zoom::Majors`, the major's `.0`.
    pub bc: BcRelease,
    /// Whether it shows environments as they leave the release, not as they arrive on it or stand today.
    /// There is such a column only where the two differ.
    pub is_leaving: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Node {
    /// How many environments run the version here.
    pub environments: usize,
    /// How many of them are here today.
    pub today: usize,
    /// How many of them cannot update from here.
    pub blocked: usize,
    /// How many others are offered this what-if release here.
    pub offers: usize,
}

/// From `from` in a column to `to` in the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub column: usize,
    pub from: Version,
    pub to: Version,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traffic {
    pub environments: usize,
    /// Those who would have to click to come this way.
    pub offers: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Graph {
    pub app: AppKey,
    pub zoom: Zoom,
    pub columns: Vec<Column>,
    /// The listed versions and the installed ones, highest first.
    pub versions: Vec<Version>,
    pub nodes: BTreeMap<(Version, usize), Node>,
    /// Without any environment, the way that one would go.
    pub edges: BTreeMap<Edge, Traffic>,
    /// For each column, the version that a new installation gets there, wherever it is sold.
    pub offered: Vec<Option<Version>>,
    /// How many environments have the app at some time.
    pub environments: usize,
}

impl Traffic {
    pub fn is_only_offered(self) -> bool {
        self.environments == 0 && self.offers > 0
    }
}

impl Zoom {
    pub fn column_of(self, bc: BcRelease) -> BcRelease {
        match self {
            Self::Majors => bc.first_of_major(),
            Self::Minors => bc,
        }
    }
}

impl Column {
    pub fn label(self, zoom: Zoom) -> String {
        match (zoom, self.is_leaving) {
            (Zoom::Majors, false) => format!("BC {}", self.bc.major()),
            (Zoom::Majors, true) => format!("{}.x", self.bc.major()),
            (Zoom::Minors, false) => self.bc.to_string(),
            (Zoom::Minors, true) => "click".to_owned(),
        }
    }
}

/// An environment that is offered a what-if release, and where.
struct Offer {
    environment: usize,
    at: BcRelease,
    version: Version,
}

impl Graph {
    pub fn new(scenario: &Scenario, app: AppKey, zoom: Zoom) -> Self {
        let (matrix, fleet) = (scenario.matrix(), scenario.fleet());
        let having: Vec<(usize, &Route)> =
            fleet.routes.iter().enumerate().filter(|(_, route)| route.ever_has(app)).collect();
        let offers = offers(scenario, app);
        let mut graph = Self {
            app,
            zoom,
            columns: columns(scenario, app, zoom, &having, &offers),
            versions: Vec::new(),
            nodes: BTreeMap::new(),
            edges: BTreeMap::new(),
            offered: Vec::new(),
            environments: having.len(),
        };
        for (position, route) in having {
            graph.add_route(&matrix.environments[position], route);
        }
        for offer in offers {
            graph.add_offer(&offer, &fleet.routes[offer.environment]);
        }
        graph.add_offered_versions(scenario);
        let listed = matrix[app].releases.iter().map(|release| release.version);
        let versions: BTreeSet<Version> = listed.chain(graph.nodes.keys().map(|(version, _)| *version)).collect();
        graph.versions = versions.into_iter().rev().collect();
        graph
    }

    /// The version that a route has in each column that it passes.
    pub fn trail<'a>(&'a self, route: &'a Route) -> impl Iterator<Item = (usize, Version)> + 'a {
        let passed = self.zoom.column_of(route.today.bc)..=self.zoom.column_of(route.last);
        self.columns.iter().enumerate().filter(move |(_, column)| passed.contains(&column.bc)).filter_map(
            |(index, column)| {
                let mut within = route.stops().filter(|stop| self.zoom.column_of(stop.bc) == column.bc);
                let stop = if column.is_leaving { within.next_back() } else { within.next() };
                Some((index, stop.map_or_else(|| route.apps_on(column.bc), |stop| &stop.apps).get(self.app)?))
            },
        )
    }

    fn add_route(&mut self, environment: &Environment, route: &Route) {
        let trail: Vec<(usize, Version)> = self.trail(route).collect();
        for (step, &(column, version)) in trail.iter().enumerate() {
            let node = self.nodes.entry((version, column)).or_default();
            node.environments += 1;
            node.today += usize::from(step == 0 && environment.apps.get(self.app).is_some());
            node.blocked += usize::from(step + 1 == trail.len() && route.blocked.is_some());
        }
        for &[(column, from), (next, to)] in trail.array_windows() {
            if next == column + 1 {
                self.edges.entry(Edge { column, from, to }).or_default().environments += 1;
            }
        }
    }

    fn add_offer(&mut self, offer: &Offer, route: &Route) {
        let arrival = Column { bc: self.zoom.column_of(offer.at), is_leaving: false };
        let start = self.trail(route).find(|(column, _)| self.columns[*column] == arrival);
        if let Some((column, from)) = start.filter(|(_, from)| *from < offer.version) {
            self.edges.entry(Edge { column, from, to: offer.version }).or_default().offers += 1;
            self.nodes.entry((offer.version, column + 1)).or_default().offers += 1;
        }
    }

    fn add_offered_versions(&mut self, scenario: &Scenario) {
        let catalog = Catalog::new(scenario.matrix());
        let mut resolver = Resolver::new(&catalog);
        let offered = |column: &Column| {
            // Without environments there is no column for leaving a major, so the major's own stands for all of it.
            let is_late = column.is_leaving || self.environments == 0;
            let span = self.span(*column);
            resolver.enter_validation(if is_late { *span.end() } else { *span.start() }, None);
            resolver.choice(self.app).map(|release| release.version)
        };
        self.offered = self.columns.iter().map(offered).collect();
        if self.environments == 0 {
            for (column, pair) in self.offered.array_windows().enumerate() {
                if let [Some(from), Some(to)] = *pair
                    && from <= to
                {
                    self.edges.entry(Edge { column, from, to }).or_default();
                }
            }
        }
    }

    /// The nodes, or without any environment the versions that a new installation gets.
    pub fn drawn_nodes(&self) -> impl Iterator<Item = (Version, usize, Node)> {
        let offered = self.offered.iter().enumerate().filter(|_| self.environments == 0);
        let empty = offered.filter_map(|(column, version)| Some(((*version)?, column, Node::default())));
        self.nodes.iter().map(|((version, column), node)| (*version, *column, *node)).chain(empty)
    }

    /// Whether a version has a node, or is a what-if. The others can be folded away.
    pub fn is_in_use(&self, scenario: &Scenario, version: Version) -> bool {
        self.nodes.range((version, 0)..=(version, usize::MAX)).next().is_some()
            || (self.environments == 0 && self.offered.contains(&Some(version)))
            || scenario.matrix()[self.app].release(version).is_some_and(|release| release.planned.is_some())
    }

    /// How many environments make an edge heavy.
    pub fn heavy_from(&self) -> usize {
        self.environments.div_ceil(HEAVY_SHARE).max(2)
    }

    /// The online releases that a column stands for.
    fn span(&self, column: Column) -> std::ops::RangeInclusive<BcRelease> {
        column.bc..=if self.zoom == Zoom::Majors { column.bc.last_of_major() } else { column.bc }
    }

    /// Whether a version is available somewhere on a release that the column stands for.
    pub fn is_available(&self, scenario: &Scenario, version: Version, column: Column) -> bool {
        is_available_within(&scenario.matrix()[self.app], version, self.span(column))
    }
}

fn offers(scenario: &Scenario, app: AppKey) -> Vec<Offer> {
    let mut offers: Vec<Offer> = Vec::new();
    for stage in scenario.stages() {
        let Outcome::Release(outcome) = &stage.outcome else { continue };
        if outcome.validation.app != app {
            continue;
        }
        for (environment, prospect) in outcome.prospects() {
            if let Access::Offered { at } = prospect.access {
                offers.push(Offer { environment, at, version: outcome.validation.version });
            }
        }
    }
    offers
}

fn columns(scenario: &Scenario, app: AppKey, zoom: Zoom, having: &[(usize, &Route)], offers: &[Offer]) -> Vec<Column> {
    let listed = &scenario.matrix()[app];
    let horizon = scenario.fleet().horizon;
    let floors = || listed.releases.iter().map(|release| listed.floor(release)).filter(|floor| floor.major() > 0).min();
    let first = having.iter().map(|(_, route)| route.today.bc).min().or_else(floors).unwrap_or(scenario.current());
    let online = first.min(horizon).through(horizon).chain(having.iter().map(|(_, route)| route.today.bc));
    let mut columns: BTreeSet<Column> = online.map(|bc| Column { bc: zoom.column_of(bc), is_leaving: false }).collect();
    let changes_within = having.iter().flat_map(|(_, route)| route.steps()).filter(|(before, after)| {
        zoom.column_of(before.bc) == zoom.column_of(after.bc) && before.apps.get(app) != after.apps.get(app)
    });
    let late = changes_within.map(|(_, after)| after.bc).chain(offers.iter().map(|offer| offer.at));
    columns.extend(late.map(|bc| Column { bc: zoom.column_of(bc), is_leaving: true }));
    columns.into_iter().collect()
}
