//! One app's upgrade graph: BC releases are columns, versions are rows, and edges count the environments on them.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{AppKey, BcRelease, Environment, Matrix, Version};
use crate::plan::install::{Availability, Resolver, is_available_within};
use crate::plan::results::Plan;
use crate::plan::steps::Status;
use crate::plan::updates::{EnvironmentPaths, Reach, UpdatePath};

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

/// Where a node is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub column: usize,
    pub version: Version,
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
    pending_offers: Vec<PendingOffer>,
}

impl Node {
    /// How many come here with an update.
    pub fn later(self) -> usize {
        self.environments - self.today
    }
}

impl Edge {
    pub fn ends(&self) -> [Spot; 2] {
        [Spot { column: self.column, version: self.from }, Spot { column: self.column + 1, version: self.to }]
    }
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

/// An environment that is offered a what-if release, and where.
#[derive(Debug, Clone, PartialEq, Eq)]
struct PendingOffer {
    environment: usize,
    at: BcRelease,
    version: Version,
}

impl Graph {
    pub fn new(plan: &Plan, app: AppKey, zoom: Zoom) -> Self {
        let (matrix, paths) = (plan.matrix(), plan.paths());
        let having: Vec<(usize, &UpdatePath)> =
            paths.iter().enumerate().filter(|(_, path)| path.ever_has(app)).collect();
        let offers = offers(plan, app);
        let mut graph = Self {
            app,
            zoom,
            columns: columns(plan, app, zoom, &having, &offers),
            versions: Vec::new(),
            nodes: BTreeMap::new(),
            edges: BTreeMap::new(),
            offered: Vec::new(),
            environments: having.len(),
            pending_offers: Vec::new(),
        };
        for (position, path) in having {
            graph.add_path(&matrix.environments[position], path);
        }
        offers.iter().for_each(|offer| graph.add_offer(offer, &paths[offer.environment]));
        graph.pending_offers = offers;
        graph.add_offered_versions(plan);
        let listed = matrix[app].releases.iter().map(|release| release.version);
        let versions: BTreeSet<Version> = listed.chain(graph.nodes.keys().map(|(version, _)| *version)).collect();
        graph.versions = versions.into_iter().rev().collect();
        graph
    }

    /// The version that a path has in each column that it passes.
    pub fn trail<'a>(&'a self, path: &'a UpdatePath) -> impl Iterator<Item = Spot> + 'a {
        let passed = self.zoom.column_of(path.today.bc)..=self.zoom.column_of(path.last);
        self.columns.iter().enumerate().filter(move |(_, column)| passed.contains(&column.bc)).filter_map(
            |(index, column)| {
                let mut within = path.stops().filter(|stop| self.zoom.column_of(stop.bc) == column.bc);
                let stop = if column.is_leaving { within.next_back() } else { within.next() };
                let version = stop.map_or_else(|| path.apps_on(column.bc), |stop| &stop.apps).get(self.app)?;
                Some(Spot { column: index, version })
            },
        )
    }

    fn add_path(&mut self, environment: &Environment, path: &UpdatePath) {
        let trail: Vec<Spot> = self.trail(path).collect();
        for (step, &Spot { column, version }) in trail.iter().enumerate() {
            let node = self.nodes.entry((version, column)).or_default();
            node.environments += 1;
            node.today += usize::from(step == 0 && environment.apps.get(self.app).is_some());
            node.blocked += usize::from(step + 1 == trail.len() && path.blocked.is_some());
        }
        for &[Spot { column, version: from }, Spot { column: next, version: to }] in trail.array_windows() {
            if next == column + 1 {
                self.edges.entry(Edge { column, from, to }).or_default().environments += 1;
            }
        }
    }

    fn edge_of(&self, offer: &PendingOffer, path: &UpdatePath) -> Option<Edge> {
        let arrival = Column { bc: self.zoom.column_of(offer.at), is_leaving: false };
        let Spot { column, version: from } = self.trail(path).find(|spot| self.columns[spot.column] == arrival)?;
        (from < offer.version).then_some(Edge { column, from, to: offer.version })
    }

    fn add_offer(&mut self, offer: &PendingOffer, path: &UpdatePath) {
        if let Some(edge) = self.edge_of(offer, path) {
            self.edges.entry(edge).or_default().offers += 1;
            self.nodes.entry((edge.to, edge.column + 1)).or_default().offers += 1;
        }
    }

    /// The positions of the environments that a node counts, offers included.
    pub fn environments_at(&self, paths: &EnvironmentPaths, spot: Spot) -> Vec<usize> {
        let passing = (0..paths.iter().len()).filter(|own| self.trail(&paths[*own]).any(|passed| passed == spot));
        let leads_here = |offer: &&PendingOffer| {
            self.edge_of(offer, &paths[offer.environment]).is_some_and(|edge| edge.ends()[1] == spot)
        };
        let offered = self.pending_offers.iter().filter(leads_here).map(|offer| offer.environment);
        passing.chain(offered).collect::<BTreeSet<usize>>().into_iter().collect()
    }

    pub fn node(&self, Spot { column, version }: Spot) -> Node {
        self.nodes.get(&(version, column)).copied().unwrap_or_default()
    }

    /// Those of [`Self::drawn_nodes`].
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.drawn_nodes().map(|(version, column, _)| Spot { column, version })
    }

    fn add_offered_versions(&mut self, plan: &Plan) {
        let availability = Availability::new(plan.matrix());
        let mut resolver = Resolver::new(&availability);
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
    pub fn is_in_use(&self, matrix: &Matrix, version: Version) -> bool {
        self.nodes.range((version, 0)..=(version, usize::MAX)).next().is_some()
            || (self.environments == 0 && self.offered.contains(&Some(version)))
            || matrix[self.app].release(version).is_some_and(|release| release.is_planned())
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
    pub fn is_available(&self, matrix: &Matrix, version: Version, column: Column) -> bool {
        is_available_within(&matrix[self.app], version, self.span(column))
    }
}

fn offers(plan: &Plan, app: AppKey) -> Vec<PendingOffer> {
    let mut offers: Vec<PendingOffer> = Vec::new();
    for (step, result) in plan.steps().iter().zip(plan.results()) {
        let Some((_, version)) = step.applied.as_ref().ok().and_then(|own| own.subject).filter(|(own, _)| *own == app)
        else {
            continue;
        };
        let offered = result
            .environments
            .iter()
            .filter(|(_, own)| own.reach == Reach::Offered && own.status != Status::WouldFail);
        offers.extend(
            offered.filter_map(|(environment, own)| {
                Some(PendingOffer { environment: *environment, at: own.at?, version })
            }),
        );
    }
    offers
}

fn columns(
    plan: &Plan,
    app: AppKey,
    zoom: Zoom,
    having: &[(usize, &UpdatePath)],
    offers: &[PendingOffer],
) -> Vec<Column> {
    let listed = &plan.matrix()[app];
    let horizon = plan.paths().horizon;
    let floors = || listed.releases.iter().map(|release| listed.floor(release)).filter(|floor| floor.major() > 0).min();
    let first = having.iter().map(|(_, path)| path.today.bc).min().or_else(floors).unwrap_or(plan.current());
    let stops = having.iter().flat_map(|(_, path)| [path.today.bc, path.first_update().min(path.last)]);
    let online = first.min(horizon).through(horizon).chain(stops);
    let mut columns: BTreeSet<Column> = online.map(|bc| Column { bc: zoom.column_of(bc), is_leaving: false }).collect();
    let changes_within = having.iter().flat_map(|(_, path)| path.steps()).filter(|(before, after)| {
        zoom.column_of(before.bc) == zoom.column_of(after.bc) && before.apps.get(app) != after.apps.get(app)
    });
    let late = changes_within.map(|(_, after)| after.bc).chain(offers.iter().map(|offer| offer.at));
    columns.extend(late.map(|bc| Column { bc: zoom.column_of(bc), is_leaving: true }));
    columns.into_iter().collect()
}
