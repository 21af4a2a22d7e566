//! The graph as a person reads it: from each node along the lines, to the arrows.

use std::collections::BTreeMap;

use crossterm::event::{MouseButton, MouseEventKind};
use proptest::prelude::*;
use proptest::sample::Index;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Driver, LARGE, SMALL, mouse};
use crate::plan::charts::{Edge, Spot, Traffic, Zoom};
use crate::properties::random::{config, entries, saved, step};
use crate::tui::widgets::painter::Clickable;

/// Room for every minor of five majors.
const WHOLE: (u16, u16) = (600, 40);

/// What is seen on the way from one node to another.
#[derive(Debug, Clone, Default)]
struct Way {
    count: String,
    has_light_part: bool,
    has_dashes: bool,
}

struct Drawing {
    buffer: Buffer,
    nodes: BTreeMap<Spot, Rect>,
}

impl Drawing {
    fn of(driver: &mut Driver) -> Self {
        let buffer = driver.buffer();
        let node = |(area, target): &(Rect, Clickable)| match *target {
            Clickable::Node(column, version) => Some((Spot { column, version }, *area)),
            _ => None,
        };
        Self { buffer, nodes: driver.app.targets.iter().filter_map(node).collect() }
    }

    fn at(&self, x: u16, y: u16) -> char {
        self.buffer[(x, y)].symbol().chars().next().unwrap()
    }

    fn label(&self, spot: Spot) -> String {
        self.nodes[&spot].positions().map(|Position { x, y }| self.at(x, y)).collect()
    }

    /// Every way that a line allows. A cell that would leave a reader in doubt fails the test.
    fn follow(&self, (mut x, mut y): (u16, u16), mut is_climbing: bool, mut way: Way, found: &mut Vec<(Spot, Way)>) {
        loop {
            let glyph = self.at(x, y);
            let is_level = "─━╌╍╼╾".contains(glyph);
            let is_upright = "│┃╎╏╽╿".contains(glyph);
            match (glyph, is_climbing) {
                _ if is_level || is_upright => {
                    let is_own = is_upright == is_climbing;
                    way.has_light_part |= is_own && "─╌│╎".contains(glyph);
                    way.has_dashes |= is_own && "╌╍╎╏".contains(glyph);
                }
                ('0'..='9' | '◇', false) => way.count.push(glyph),
                ('╯' | '┙'..='┛' | '┤'..='┫', false) | ('┤'..='┫', true) => is_climbing = true,
                ('╭' | '┍'..='┏' | '┬'..='┳', true) | ('┬'..='┳', false) => is_climbing = false,
                ('┴'..='┻', false) => self.follow((x, y - 1), true, way.clone(), found),
                ('►', false) => {
                    let (spot, _) = self.nodes.iter().find(|(_, area)| (area.x, area.y) == (x + 1, y)).unwrap();
                    return found.push((*spot, way));
                }
                _ => panic!("{glyph:?} at {x},{y} leads nowhere"),
            }
            (x, y) = if is_climbing { (x, y - 1) } else { (x + 1, y) };
        }
    }

    fn edges(&self) -> Vec<(Edge, Way)> {
        let mut edges = Vec::new();
        for (from, area) in self.nodes.iter().filter(|(_, area)| "─━╌╍".contains(self.at(area.right() + 1, area.y)))
        {
            let mut found = Vec::new();
            self.follow((area.right() + 1, area.y), false, Way::default(), &mut found);
            for (to, way) in found {
                assert_eq!(to.column, from.column + 1);
                edges.push((Edge { column: from.column, from: from.version, to: to.version }, way));
            }
        }
        edges.sort_by_key(|(edge, _)| *edge);
        edges
    }
}

/// The number after a sign in a node's label.
fn number(label: &str, sign: char) -> usize {
    label.split(' ').find_map(|part| part.strip_prefix(sign)?.parse().ok()).unwrap_or(0)
}

/// Clicks a node, reads the whole graph back, and opens the node's customers.
fn read_back(driver: &mut Driver, zoom: Zoom, pick: impl FnOnce(usize) -> usize) {
    let graph = driver.app.workbench.planner().graph(driver.app.selection.app, zoom);
    let spots: Vec<Spot> = graph.spots().collect();
    let Some(&selected) = spots.get(pick(spots.len().max(1))) else { return };
    // With a route lit, a click selects and never opens.
    driver.app.selection.customer = Some(0).filter(|_| graph.environments > 0);
    let area = Drawing::of(driver).nodes[&selected];
    driver.send(mouse(MouseEventKind::Down(MouseButton::Left), area.x, area.y)).keys("1");

    let (drawing, screen) = (Drawing::of(driver), driver.screen());
    let read = drawing.edges();
    assert!(read.iter().map(|(edge, _)| edge).eq(graph.edges.keys()), "{read:?}\n{:?}\n{screen}", graph.edges);
    for (edge, way) in read {
        let traffic @ Traffic { environments, offers } = graph.edges[&edge];
        assert!(!way.has_dashes || traffic.is_only_offered(), "{edge:?}\n{screen}");
        if edge.ends().contains(&selected) {
            let (taken, offered) = way.count.split_once('◇').unwrap_or((&way.count, ""));
            let counts = [taken, offered].map(|digits| digits.parse().unwrap_or(0));
            assert_eq!((counts, way.has_light_part), ([environments, offers], false), "{edge:?}\n{screen}");
        }
    }

    let label = drawing.label(selected);
    let counted = number(&label, '●') + number(&label, '○') + number(&label, '◇');
    let listed = driver.keys("<Enter>").app.views.customers.group.clone().unwrap().positions;
    assert_eq!(listed.len(), counted, "{label}\n{screen}");
    let (matrix, bc) = (driver.app.workbench.planner().matrix(), graph.columns[selected.column]);
    let is_there_today = |position: &&usize| {
        let environment = &matrix.environments[**position];
        environment.apps.get(graph.app) == Some(selected.version) && zoom.column_of(environment.bc) == bc.bc
    };
    assert_eq!(listed.iter().filter(is_there_today).filter(|_| !bc.is_leaving).count(), number(&label, '●'));
    driver.keys("<Esc>1");
}

#[test]
fn the_demos_cover_reads_back_from_every_node() {
    let mut driver = Driver::demo((260, 45));
    driver.keys("c>=3.0, <4.2<Enter>1");
    let nodes = Drawing::of(&mut driver).nodes.len();
    assert!(nodes > 20);
    (0..nodes).for_each(|node| read_back(&mut driver, Zoom::Majors, |_| node));
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_drawn_cells_read_back_into_the_edges(
        entries in entries(),
        steps in prop::collection::vec(step(), 0..3),
        picks in any::<[Index; 3]>(),
        has_minors: bool,
    ) {
        let mut driver = Driver::open_in(Some(saved(&entries, &steps)), "plan.toml", WHOLE);
        driver.keys(if has_minors { "1v" } else { "1" });
        for pick in picks {
            read_back(&mut driver, if has_minors { Zoom::Minors } else { Zoom::Majors }, |nodes| pick.index(nodes));
            driver.keys("<Tab>");
        }
    }
}

#[test]
fn arrow_keys_follow_the_busiest_way_and_keep_the_node_in_view() {
    let mut driver = Driver::demo(SMALL);
    driver.keys("1").shows("3.2.0.0 at BC 28: 13 today and 7 later");
    driver.keys("<Right><Right><Right>").shows("5.0.0.0 at BC 30: 54 later").shows("►○54");
    driver.keys("<Left><Down>").shows("4.2.0.0 at 28.x");
}

#[test]
fn a_second_click_lists_the_nodes_customers() {
    let mut driver = Driver::demo(LARGE);
    driver.keys("1").click("●10").shows("4.1.0.0 at BC 28: 10 today").click("●10");
    driver.shows("Only: Warehouse 4.1.0.0 at BC 28").shows(" 10 environments").keys("<Esc>").shows(" 60 environments");
}
