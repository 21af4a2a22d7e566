//! Upgrade graphs as a picture, one below the other.

use std::fmt::Display;

use crate::model::Version;
use crate::model::text::{count, printable};
use crate::plan::charts::{Graph, Node};
use crate::plan::results::Plan;
use crate::present::charts::column_label;

const MARGIN: usize = 24;
const COLUMN: usize = 150;
const ROW: usize = 52;
/// The title and the column labels.
const HEAD: usize = 64;
const RADIUS: usize = 14;
const CHARACTER: usize = 9;
const LEGEND_WIDTH: usize = 720;

pub(super) const LEGEND: &str =
    "A number counts environments. Purple: what-if. Dashed: offered, someone must click. Red: blocked.";

#[derive(Clone, Copy)]
struct Palette {
    paper: &'static str,
    ink: &'static str,
    faint: &'static str,
    grid: &'static str,
    usual: &'static str,
    planned: &'static str,
    blocked: &'static str,
}

const ON_WHITE: Palette = Palette {
    paper: "#fff",
    ink: "#1f2937",
    faint: "#6b7280",
    grid: "#e5e7eb",
    usual: "#2563eb",
    planned: "#9333ea",
    blocked: "#dc2626",
};
/// The page's own, which follow light and dark.
const ON_PAGE: Palette = Palette {
    paper: "var(--paper)",
    ink: "var(--ink)",
    faint: "var(--faint)",
    grid: "var(--grid)",
    usual: "var(--accent)",
    planned: "var(--planned)",
    blocked: "var(--bad)",
};

fn escape(text: &str) -> String {
    // XML forbids the last two even as references.
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

struct Picture {
    palette: Palette,
    body: String,
    width: usize,
    /// Where the next graph starts.
    top: usize,
}

/// A file of its own.
pub(super) fn picture(plan: &Plan, graphs: &[Graph], faults: &[String]) -> String {
    let mut picture = Picture { palette: ON_WHITE, body: String::new(), width: LEGEND_WIDTH, top: MARGIN };
    faults.iter().for_each(|fault| picture.warning(fault));
    graphs.iter().for_each(|graph| picture.graph(plan, graph));
    picture.text((MARGIN, picture.top), ON_WHITE.faint, r#"font-size="12""#, LEGEND);
    picture.top += MARGIN;
    picture.finish(r#" xmlns="http://www.w3.org/2000/svg""#)
}

/// One graph, to stand inside a web page.
pub(super) fn for_page(plan: &Plan, graph: &Graph) -> String {
    let mut picture = Picture { palette: ON_PAGE, body: String::new(), width: 0, top: MARGIN / 2 };
    picture.graph(plan, graph);
    picture.finish(r#" role="img""#)
}

impl Picture {
    fn finish(self, attributes: &str) -> String {
        let Self { palette: Palette { paper, .. }, body, width, top: height } = self;
        format!(
            "<svg{attributes} width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"system-ui, sans-serif\" font-size=\"13\">\n<title>Upgrade paths</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"{paper}\"/>\n{body}</svg>\n"
        )
    }

    fn text(&mut self, (x, y): (usize, usize), colour: &str, attributes: &str, text: impl Display) {
        let text = escape(&text.to_string());
        self.body += &format!("<text x=\"{x}\" y=\"{y}\" dy=\"0.35em\" fill=\"{colour}\" {attributes}>{text}</text>\n");
    }

    fn warning(&mut self, text: &str) {
        self.text((MARGIN, self.top), self.palette.blocked, r#"font-weight="bold""#, text);
        self.width = self.width.max(2 * MARGIN + CHARACTER * text.chars().count());
        self.top += MARGIN;
    }

    fn graph(&mut self, plan: &Plan, graph: &Graph) {
        let (app, Palette { ink, faint, grid, usual, planned, .. }) = (&plan.matrix()[graph.app], self.palette);
        let rows: Vec<Version> =
            graph.versions.iter().copied().filter(|version| graph.is_in_use(plan.matrix(), *version)).collect();
        let label = |version: Version| format!("{}{version}", app.bugs_in(version).next().map_or("", |_| "bug "));
        let left = MARGIN + CHARACTER * rows.iter().map(|version| label(*version).len()).max().unwrap_or(0);
        let top = self.top;
        let x = |column: usize| left + COLUMN / 3 + column * COLUMN;
        let y =
            |version: Version| top + HEAD + ROW / 3 + ROW * rows.iter().position(|row| *row == version).unwrap_or(0);
        let colour = |version: Version| {
            if app.release(version).is_some_and(|release| release.is_planned()) { planned } else { usual }
        };
        let right = x(graph.columns.len()) - COLUMN / 3;
        let title = format!("{}: {}", app.name, count(graph.environments, "environment"));
        self.width = self.width.max(right + MARGIN).max(2 * MARGIN + (CHARACTER + 2) * title.chars().count());
        self.text((MARGIN, top + 8), ink, r#"font-size="17" font-weight="bold""#, title);
        for (index, column) in graph.columns.iter().enumerate() {
            self.text((x(index), top + HEAD - 20), faint, r#"text-anchor="middle""#, column_label(*column, graph.zoom));
        }
        for &version in &rows {
            self.body += &format!("<path d=\"M{} {}H{right}\" stroke=\"{grid}\"/>\n", left + 8, y(version));
            self.text(
                (left, y(version)),
                if colour(version) == planned { planned } else { ink },
                r#"text-anchor="end""#,
                label(version),
            );
        }
        for (edge, traffic) in &graph.edges {
            let (from, to, middle) = (x(edge.column), x(edge.column + 1), x(edge.column) + COLUMN / 2);
            let (low, high) = (y(edge.from), y(edge.to));
            let width = 2 + 14 * traffic.environments / graph.environments.max(1);
            let dashes = if traffic.is_only_offered() { r#" stroke-dasharray="5 4""# } else { "" };
            self.body += &format!(
                "<path d=\"M{from} {low}C{middle} {low} {middle} {high} {to} {high}\" fill=\"none\" stroke=\"{}\" \
                 stroke-opacity=\"0.5\" stroke-width=\"{width}\"{dashes}/>\n",
                colour(edge.to)
            );
        }
        for (version, column, node) in graph.drawn_nodes() {
            self.node((x(column), y(version)), colour(version), &node);
        }
        self.top += HEAD + ROW * rows.len() + MARGIN;
    }

    fn node(&mut self, (x, y): (usize, usize), colour: &str, node: &Node) {
        let here = node.environments;
        let (fill, ink, number) =
            if here > 0 { (colour, self.palette.paper, here) } else { (self.palette.paper, colour, node.offers) };
        let (stroke, digits) = (if node.blocked > 0 { self.palette.blocked } else { colour }, number.to_string().len());
        let half = RADIUS.max(digits * CHARACTER / 2 + 4);
        self.body += &format!(
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"{RADIUS}\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"2.5\"/>\n",
            x - half,
            y - RADIUS,
            2 * half,
            2 * RADIUS
        );
        if number > 0 {
            self.text((x, y), ink, r#"text-anchor="middle" font-weight="bold""#, number);
        }
        let note = r#"font-size="12" font-weight="bold""#;
        if node.blocked > 0 {
            self.text((x + half, y + RADIUS + 3), self.palette.blocked, note, format_args!("{} blocked", node.blocked));
        }
        if here > 0 && node.offers > 0 {
            self.text((x - half, y - RADIUS - 9), colour, note, format_args!("+{} offered", node.offers));
        }
    }
}
