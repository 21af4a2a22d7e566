//! The lines of AL that a finding points at.

use unicode_width::UnicodeWidthStr;

use super::{Room, Scene};
use crate::al::{self, Kind};
use crate::model::Finding;
use crate::model::text::count;
use crate::report::{Line, Prose, Tone, findings, text};
use crate::tui::input::keys::{self, Action, Context};

/// How many findings of one cause show their lines.
pub(super) const MOST_PLACES: usize = 8;
/// A generated file may be one line.
const LONGEST_LINE: usize = 240;
/// The longest line that fits beside its number on a screen of 80 columns.
const MARKED_WIDTH: usize = 66;

const KEYWORDS: &str = "action actions addafter addbefore addfirst addlast and area array begin case codeunit column \
    controladdin dataitem div do downto else end enum enumextension exit extends false field fields for foreach group if \
    implements in interface internal key keys layout local mod modify namespace not of or page pageextension part \
    permissionset procedure protected query record repeat repeater report reportextension table tableextension \
    temporary then to trigger true until using value var while with xmlport xor";

fn add_coloured(line: &mut Line, al: &str) {
    let mut end = 0;
    for token in al::tokens(al) {
        let tone = match token.kind {
            Kind::Word if KEYWORDS.split(' ').any(|keyword| token.is(keyword)) => Tone::Accent,
            Kind::Text => Tone::Good,
            Kind::Comment | Kind::Directive => Tone::Faint,
            _ => Tone::Plain,
        };
        line.plain(&al[end..token.offset]).add(tone, token.text);
        end = token.offset + token.text.len();
    }
    line.plain(&al[end..]);
}

/// "src/Bin.Table.al:10, at v2.0".
fn short_place(finding: &Finding) -> Option<String> {
    let (path, reference) = match finding.in_commit() {
        Some((_, reference, path)) => (path, format!(", at {reference:.12}")),
        None => (finding.file.as_deref().filter(|file| !file.is_empty())?, String::new()),
    };
    let start = path.rmatch_indices(['/', '\\']).nth(1).map_or(0, |(position, _)| position + 1);
    Some(format!("{}{}{reference}", &path[start..], finding.line.map(|line| format!(":{line}")).unwrap_or_default()))
}

/// A finding's place and the lines around it. The key opens only the `is_first`.
pub(super) fn add_lines(prose: &mut Prose, scene: &Scene, finding: &Finding, room: Room, is_first: bool) {
    let Some(place) = (if room == Room::Window { finding.place() } else { short_place(finding) }) else { return };
    let known = finding.file.as_ref().and_then(|file| scene.lookups.files.get(file));
    let source = known.and_then(Option::as_ref);
    let heading = prose.indented(2).faint(place);
    if is_first && source.is_some() && room != Room::Window {
        heading.add(Tone::Accent, format_args!("   {}", keys::key_for(Action::OpenEditor, Context::Findings)));
        heading.faint(" opens it");
    }
    let Some((source, wanted)) = source.zip(finding.line.and_then(|line| usize::try_from(line).ok())) else { return };
    let around: usize = if room == Room::Tight { 1 } else { 3 };
    let numbered = (1..).zip(source.text.lines()).skip(wanted.saturating_sub(around + 1));
    let lines: Vec<(usize, String)> = numbered
        .take_while(|(number, _)| *number <= wanted + around)
        .map(|(number, al)| (number, al.replace('\t', "    ").trim_end().chars().take(LONGEST_LINE).collect()))
        .collect();
    let filled = lines.iter().filter(|(_, al)| !al.is_empty());
    let indent = filled.map(|(_, al)| al.len() - al.trim_start_matches(' ').len()).min().unwrap_or(0);
    let digits = (wanted + around).to_string().len();
    for (number, al) in &lines {
        let (tone, mark) = if *number == wanted { (finding.severity.into(), "▸") } else { (Tone::Faint, " ") };
        let line = prose.line().add(tone, format_args!("{mark} {number:digits$}")).faint(" │ ").hang();
        add_coloured(line, al.get(indent..).unwrap_or_default());
        if let Some(excerpt) = finding.excerpt.as_ref().filter(|_| *number == wanted) {
            let before: String =
                source.text.lines().nth(wanted - 1).unwrap_or_default().chars().take(excerpt.column - 1).collect();
            let start = before.replace('\t', "    ").width().saturating_sub(indent);
            // Under a line that has to wrap, a mark would point at the wrong word.
            if al.width().saturating_sub(indent) <= MARKED_WIDTH {
                let line = prose.line().faint(format_args!("  {:digits$} │ ", ""));
                text::add_mark(line, (start, excerpt.marked.width()), tone);
            }
        }
    }
}

/// Each finding with its lines.
pub(super) fn add_evidence(prose: &mut Prose, scene: &Scene, evidence: &[Finding], room: Room) {
    for (position, finding) in evidence.iter().take(MOST_PLACES).enumerate() {
        findings::headline(room.gap(prose).line(), finding);
        add_lines(prose, scene, finding, room, position == 0);
    }
    if evidence.len() > MOST_PLACES {
        prose.gap().line().faint(format_args!("and {}", count(evidence.len() - MOST_PLACES, "more place")));
    }
}
