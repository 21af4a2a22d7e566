//! Upgrade graphs as a Mermaid flowchart.

use crate::model::Version;
use crate::model::text::printable;
use crate::plan::charts::Graph;
use crate::plan::results::Plan;
use crate::present::charts::column_label;

const STYLES: &str = "  classDef planned fill:#f3e8ff,stroke:#9333ea,stroke-width:2px,color:#111
  classDef blocked fill:#fee2e2,stroke:#dc2626,stroke-width:2px,color:#111
";

/// Mermaid's `maxEdges`, which a diagram cannot raise for itself.
const MOST_EDGES: usize = 500;

pub(super) fn warning(graphs: &[Graph]) -> Option<String> {
    let traffic = graphs.iter().flat_map(|graph| graph.edges.values());
    let edges: usize = traffic.map(|own| 1 + usize::from(own.offers > 0 && own.environments > 0)).sum();
    (edges > MOST_EDGES).then(|| {
        format!(
            "The graph has {edges} edges, and Mermaid draws none with more than {MOST_EDGES}. Export one app, or SVG."
        )
    })
}

/// Text for a quoted label. Mermaid reads `#60;` as the character itself, after it has looked for markup.
fn escape(text: &str) -> String {
    let escape = |character: char| match character {
        _ if character.is_alphanumeric() || " .,".contains(character) || !character.is_ascii() => character.to_string(),
        _ => format!("#{};", u32::from(character)),
    };
    printable(text).chars().map(escape).collect()
}

pub(super) fn flowchart(plan: &Plan, graphs: &[Graph], faults: &[String]) -> String {
    let mut text = String::from("flowchart LR\n");
    text.extend(warning(graphs).map(|warning| format!("  %% {warning}\n")));
    for (number, fault) in faults.iter().enumerate() {
        text += &format!("  fault{number}[\"{}\"]:::blocked\n", escape(fault));
    }
    for graph in graphs {
        let app = &plan.matrix()[graph.app];
        let id = |version: Version, column: usize| {
            format!("a{}c{column}v{}", graph.app.0, version.to_string().replace('.', "_"))
        };
        text += &format!("  subgraph a{}[\"{}\"]\n    direction LR\n", graph.app.0, escape(&app.name));
        for (version, column, node) in graph.drawn_nodes() {
            let class = match app.release(version) {
                _ if node.blocked > 0 => ":::blocked",
                Some(release) if release.is_planned() => ":::planned",
                _ => "",
            };
            let counts = [(node.environments, "here"), (node.offers, "offered"), (node.blocked, "blocked")];
            let counts =
                counts.into_iter().filter(|(number, _)| *number > 0).map(|(number, word)| format!(", {number} {word}"));
            let counts = counts.chain(app.bugs_in(version).next().map(|_| ", has a bug".to_owned()));
            let place = column_label(graph.columns[column], graph.zoom);
            text += &format!(
                "    {}[\"{version}<br>{place}{}\"]{class}\n",
                id(version, column),
                counts.collect::<String>()
            );
        }
        for (edge, traffic) in &graph.edges {
            let (from, to) = (id(edge.from, edge.column), id(edge.to, edge.column + 1));
            if traffic.offers > 0 {
                text += &format!("    {from} -.->|{} offered| {to}\n", traffic.offers);
            }
            match (traffic.environments, traffic.offers) {
                (0, 0) => text += &format!("    {from} --> {to}\n"),
                (0, _) => {}
                (number, _) => {
                    text += &format!(
                        "    {from} {}|{number}| {to}\n",
                        if number >= graph.heavy_from() { "==>" } else { "-->" }
                    )
                }
            }
        }
        text += "  end\n";
    }
    text + STYLES
}
