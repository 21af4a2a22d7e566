//! Merges AL by its declarations, where git's merge by lines conflicts.
//!
//! What two sides add at one place is no conflict, nor is a change beside a declaration that the line lacks. Statements
//! are merged by git alone, so where both sides change the same or neighbouring ones, nothing is guessed.

use std::collections::BTreeSet;
use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::outline::{Declaration, Outline, Versions, paired_children};
use super::picking::{Clash, marked_lines};
use super::presence::place_of;
use crate::al::{Directive, Kind};
use crate::disk::FileError;
use crate::disk::git::{Merged, merge_text};

/// The line's text with the fix, or else what stands in the way.
pub(super) fn merge(texts: [&str; 3]) -> Result<Result<String, Vec<Clash>>, FileError> {
    let outlines = texts.map(|text| Outline::of_text(text.to_owned()));
    if outlines.iter().any(|outline| outline.syntax_errors > 0) {
        return Ok(Err(Vec::new()));
    }
    let mut merger = Merger { outlines: &outlines, clashes: Vec::new() };
    let pieces = outlines.each_ref().map(|outline| Piece { declaration: &outline.root, span: 0..outline.text.len() });
    let merged = Outline::of_text(merger.merge(pieces, &[])?);
    let is_sound = merger.clashes.is_empty() && merged.syntax_errors == 0 && keeps_conditions(&outlines, &merged);
    Ok(if is_sound { Ok(merged.text) } else { Err(merger.clashes) })
}

/// Whether a merge has left alone what the fix leaves alone. git goes by the lines around a change, and takes one
/// procedure for another that reads the same.
pub(super) fn stays_in_place([before, fixed, line]: [&str; 3], merged: &str) -> bool {
    let [before, fixed, line, merged] =
        [before, fixed, line, merged].map(|text| Outline::of_text(text.to_owned()).words_by_place());
    let is_left_alone = |place: &&String| before.get(*place).is_some_and(|words| fixed.get(*place) == Some(words));
    line.keys().filter(is_left_alone).all(|place| line.get(place) == merged.get(place))
}

/// For a fix that git would put in the wrong place, such as a copy under `#else`: the line with the fix in the right
/// one. The fix must replace one run of lines, which that declaration has once, word for word.
pub(super) fn put_in_place(texts: [&str; 3]) -> Option<String> {
    let [before, fixed, line] = texts.map(|text| text.split_inclusive('\n').collect::<Vec<&str>>());
    let changes = capture_diff_slices(Algorithm::Myers, &before, &fixed);
    let mut changes = changes.iter().filter(|change| change.tag() != DiffTag::Equal);
    let (change, None) = (changes.next().filter(|change| change.tag() == DiffTag::Replace)?, changes.next()) else {
        return None;
    };
    let (old, new) = (&before[change.old_range()], &fixed[change.new_range()]);
    let replaced = |(start, run): (usize, &[&str])| {
        let deeper = " ".repeat(run[0].len().saturating_sub(old[0].len()));
        let new: String = new.iter().flat_map(|text| [&deeper, *text]).collect();
        line[..start].concat() + &new + &line[start + run.len()..].concat()
    };
    let is_old =
        |(_, run): &(usize, &[&str])| run.iter().map(|text| text.trim()).eq(old.iter().map(|text| text.trim()));
    let mut places =
        line.windows(old.len()).enumerate().filter(is_old).map(replaced).filter(|merged| stays_in_place(texts, merged));
    places.next().filter(|_| places.next().is_none())
}

/// A declaration with the comments and directives that belong to it.
#[derive(Clone)]
struct Piece<'o> {
    declaration: &'o Declaration,
    span: Range<usize>,
}

/// A piece, cut into what comes before its children, the children, and the rest.
struct Cut<'o> {
    head: Range<usize>,
    children: Vec<Piece<'o>>,
    foot: Range<usize>,
}

struct Merger<'o> {
    outlines: &'o [Outline; 3],
    clashes: Vec<Clash>,
}

impl<'o> Merger<'o> {
    fn text(&self, side: usize, span: &Range<usize>) -> &'o str {
        &self.outlines[side].text[span.clone()]
    }

    fn merge(&mut self, pieces: [Piece<'o>; 3], outer: &[&'o Declaration]) -> Result<String, FileError> {
        let texts = [0, 1, 2].map(|side| self.text(side, &pieces[side].span));
        let around = [outer, &[pieces[1].declaration]].concat();
        let cuts = [0, 1, 2].map(|side| cut(&self.outlines[side].text, &pieces[side]));
        let ([Some(before), Some(fixed), Some(line)], None) = (cuts, without_merging(texts)) else {
            return self.merge_lines(texts, &around);
        };
        let cuts = [before, fixed, line];
        let head = self.merge_lines([0, 1, 2].map(|side| self.text(side, &cuts[side].head)), &around)?;
        let children = self.merge_children(pieces.map(|piece| Some(piece.declaration)), &cuts, &around)?;
        let foot = self.merge_lines([0, 1, 2].map(|side| self.text(side, &cuts[side].foot)), &around)?;
        Ok(head + &children + &foot)
    }

    fn merge_children(
        &mut self,
        parents: Versions<'o>,
        cuts: &[Cut<'o>; 3],
        around: &[&'o Declaration],
    ) -> Result<String, FileError> {
        let piece = |side: usize, wanted: Option<&Declaration>| {
            cuts[side]
                .children
                .iter()
                .find(|piece| wanted.is_some_and(|wanted| std::ptr::eq(piece.declaration, wanted)))
                .cloned()
        };
        let pairs = paired_children(parents);
        let kept = pairs
            .iter()
            .filter_map(|[before, fixed, _]| before.filter(|before| before.kind == Kind::Block && fixed.is_some()));
        if !kept.map(|before| before.span.start).is_sorted() {
            self.clashes.push(Clash::Reordered(place_of(around)));
        }
        // In the line's order, each with whether only the line has it.
        let mut slots: Vec<(&Declaration, bool, String)> = Vec::new();
        for piece in &cuts[2].children {
            let is_only = pairs
                .iter()
                .any(|pair| matches!(pair, [None, None, Some(only)] if std::ptr::eq(*only, piece.declaration)));
            slots.push((piece.declaration, is_only, self.text(2, &piece.span).to_owned()));
        }
        let mut next = 0;
        for versions in pairs {
            let pieces = [0, 1, 2].map(|side| piece(side, versions[side]));
            let texts = [0, 1, 2].map(|side| pieces[side].as_ref().map_or("", |piece| self.text(side, &piece.span)));
            let inner = [around, versions[1].or(versions[0]).as_slice()].concat();
            let slot = slots.iter().position(|(found, ..)| versions[2].is_some_and(|line| std::ptr::eq(*found, line)));
            match (pieces, slot) {
                ([None, None, _], _) => {}
                ([None, Some(added), None], _) => {
                    let is_passed = |(other, is_only, _): &&(&Declaration, bool, String)| {
                        *is_only && rank(other) <= rank(added.declaration)
                    };
                    next += slots[next..].iter().take_while(is_passed).count();
                    slots.insert(next, (added.declaration, false, texts[1].to_owned()));
                    next += 1;
                }
                ([Some(before), Some(fixed), Some(line)], Some(slot)) => {
                    (slots[slot].2, next) = (self.merge([before, fixed, line], around)?, slot + 1);
                }
                ([_, fixed, _], Some(slot)) => {
                    slots[slot].2 = self.merge_lines(texts, &inner)?;
                    next = if fixed.is_some() { slot + 1 } else { next };
                }
                ([Some(_), Some(_), _], None) if !is_alike(texts[0], texts[1]) => {
                    self.clashes.push(Clash::Absent(place_of(&inner)))
                }
                (_, None) => {}
            }
        }
        Ok(slots.into_iter().map(|(.., text)| text).collect())
    }

    fn merge_lines(
        &mut self,
        texts @ [before, fixed, line]: [&str; 3],
        around: &[&Declaration],
    ) -> Result<String, FileError> {
        if let Some(text) = without_merging(texts) {
            return Ok(text.to_owned());
        }
        Ok(match merge_text(before.as_bytes(), fixed.as_bytes(), line.as_bytes())? {
            Merged::Clean(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Merged::Conflict(_) if is_alike(before, fixed) || is_alike(fixed, line) => line.to_owned(),
            Merged::Conflict(_) if is_alike(before, line) => fixed.to_owned(),
            Merged::Conflict(bytes) => {
                self.clashes.push(Clash::BothChanged { place: place_of(around), lines: marked_lines(&bytes) });
                String::new()
            }
        })
    }
}

/// The result, where one side has changed nothing or both have done the same.
pub(super) fn without_merging<T: PartialEq + Copy>([before, fixed, line]: [T; 3]) -> Option<T> {
    if before == fixed || fixed == line { Some(line) } else { (before == line).then_some(fixed) }
}

/// Whether two texts differ in layout at most.
fn is_alike(left: &str, right: &str) -> bool {
    let tokens = |text| crate::al::tokens(text).map(|token| token.text.trim_end());
    tokens(left).eq(tokens(right))
}

/// A new declaration goes after those that only the line has at its place, unless AL wants it before them.
fn rank(declaration: &Declaration) -> u8 {
    match declaration.kind {
        Kind::Namespace => 0,
        Kind::Using => 1,
        Kind::Property => 2,
        Kind::Block => 3,
        Kind::Variable => 4,
        _ => 5,
    }
}

fn cut<'o>(text: &str, Piece { declaration, span }: &Piece<'o>) -> Option<Cut<'o>> {
    let inside = declaration.inside.clone()?;
    let start = if declaration.kind == Kind::File { 0 } else { end_of_piece(text, inside.start..inside.end) };
    let (mut children, mut end) = (Vec::<Piece<'o>>::new(), start);
    for (position, child) in declaration.children.iter().enumerate() {
        let limit = declaration.children.get(position + 1).map_or(inside.end, |next| next.span.start);
        let span = end..end_of_piece(text, child.span.end..limit);
        end = span.end;
        children.push(Piece { declaration: child, span });
    }
    Some(Cut { head: span.start..start, children, foot: end..span.end })
}

/// Of the gap between two declarations, the first gets the rest of its line and the directives that close something.
fn end_of_piece(text: &str, gap: Range<usize>) -> usize {
    let mut lines = text[gap.clone()].split_inclusive('\n');
    let mut end = gap.start + lines.next().filter(|rest| rest.ends_with('\n')).map_or(0, str::len);
    let (mut seen, mut is_in_else) = (end, false);
    for line in lines.filter(|line| line.ends_with('\n')) {
        seen += line.len();
        match Directive::of(line.trim()) {
            Some(Directive::Else) => is_in_else = true,
            Some(Directive::Endif) => (end, is_in_else) = (seen, false),
            _ if is_in_else || line.trim().is_empty() => {}
            Some(Directive::Endregion) => end = seen,
            Some(Directive::Pragma) if line.contains("restore") => end = seen,
            _ => break,
        }
    }
    end
}

/// Whether each declaration has landed under the `#if` that it was written under, and none has been lost.
fn keeps_conditions(outlines: &[Outline; 3], merged: &Outline) -> bool {
    let listed = |outline: &Outline| -> BTreeSet<(String, String)> {
        outline
            .root
            .all()
            .into_iter()
            .map(|declaration| (declaration.title.to_lowercase(), declaration.conditions.clone()))
            .collect()
    };
    let ([before, fixed, line], merged) = (outlines.each_ref().map(listed), listed(merged));
    let mut wanted =
        fixed.difference(&before).chain(line.iter().filter(|entry| fixed.contains(entry) || !before.contains(entry)));
    wanted.all(|entry| merged.contains(entry))
        && merged.iter().all(|entry| fixed.contains(entry) || line.contains(entry))
}
