//! Whether a line has a fix, judged by its code: ports are squashed, reworded and adapted, so history proves little.
//!
//! Each stretch of lines that the fix changes is weighed by itself, within its declaration: is the line's code nearer to
//! the fix with that stretch, or to the fix without it?

use std::ops::Range;

use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices};

use super::checkout::is_manifest;
use super::fix::{File, FileEdit};
use super::outline::{Declaration, Outline, Versions, Word, hash_of_name, paired_children};
use super::{Checkout, Share, origins};
use crate::al::{Kind, is_same_name};
use crate::disk::FileError;
use crate::symbols::has_extension;

/// A change of fewer words than this must be there whole: one word may be all of it.
const SHORTEST_ADAPTED: usize = 16;
/// Fewer words than this may stand anywhere by chance.
const SHORTEST_QUOTED: usize = 5;
/// How much of a longer change must be there, and how little counts as none, in percent.
const LEAST_ADAPTED: usize = 80;
const MOST_BY_CHANCE: usize = 30;
/// Files whose content does not change what an app does.
const PROSE: [&str; 3] = ["md", "xlf", "txt"];
const HELP_TEXTS: [&str; 5] = ["ToolTip", "AboutTitle", "AboutText", "ObsoleteReason", "ObsoleteTag"];
/// For each change that is written otherwise, so many must be there to show that someone has ported the fix.
const THERE_FOR_EACH_UNSURE: usize = 2;

/// Each names the declaration or the file that shows it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Presence {
    /// So many changes that add something are there, and no change is lacking.
    Has {
        changes: usize,
        is_adapted: bool,
        /// One of the few that are written otherwise.
        unsure: Option<String>,
    },
    /// It had them all in a commit, and has changed this place since, though not back.
    Reworked {
        commit: String,
        place: String,
    },
    /// Some are there, and this one is not.
    Partly(String),
    Lacks(String),
    /// It is neither as before the fix nor as after it.
    Differs(String),
    /// The line has none of the code that the fix changes.
    NeverHad(String),
    /// The same, but that code may have come from here.
    MayHaveMoved {
        absent: String,
        from: String,
    },
    /// The fix changes no code, but at most comments or the version.
    NoCode,
}

impl Presence {
    /// `None` where the code does not tell.
    pub fn has_bug(&self) -> Option<bool> {
        match self {
            Self::Has { .. } | Self::Reworked { .. } | Self::NeverHad(_) => Some(false),
            Self::Partly(_) | Self::Lacks(_) => Some(true),
            Self::Differs(_) | Self::MayHaveMoved { .. } | Self::NoCode => None,
        }
    }
}

/// What the line has of one change, the most alarming first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Found {
    Nothing,
    Otherwise,
    /// Not even the declaration that is changed.
    NoPlace,
    Adapted,
    Whole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A `using` line, a variable that comes or goes, or a help text. The code beside it tells more.
    Support,
    /// Something new that does nothing until it is called.
    Helper,
    /// Lines that only go. A line that never had them looks the same.
    Removal,
    Code,
}

#[derive(Debug)]
struct Sign {
    found: Found,
    role: Role,
    place: String,
}

/// Code that the fix changes and that the line has no place for.
pub(super) struct Absent {
    pub place: String,
    /// Those of it and of the declarations around it that the line lacks too.
    pub names: Vec<u64>,
    /// Each stretch that the fix changes, as it was.
    pub stretches: Vec<Vec<u64>>,
    /// Its path, if the line lacks the whole file.
    pub file: Option<String>,
}

#[derive(Default)]
struct Survey {
    signs: Vec<Sign>,
    absent: Vec<Absent>,
    /// A procedure that only the line has, beside one that only the fix has.
    stranger: Option<String>,
}

impl<'r> Share<'r> {
    /// As [`Self::presence`]. `None` if the checkout is no project of this app, as a committed package is not.
    pub fn presence_in_app(&self, line: &Checkout<'r>) -> Result<Option<Presence>, FileError> {
        (line.app()?.map(|(id, _)| id) == self.id()).then(|| self.presence(line)).transpose()
    }

    pub(super) fn presence_in_code(&self, line: &Checkout<'r>) -> Result<Presence, FileError> {
        let is_code = |edit: &&FileEdit<'_>| {
            !is_manifest(edit.path()) && !PROSE.iter().any(|extension| has_extension(edit.path(), extension))
        };
        let mut survey = Survey::default();
        for (position, edit) in self.edits.iter().enumerate().filter(|(_, edit)| is_code(edit)) {
            let on_line = self.counterpart(edit, line)?.map(|entry| line.read(&entry)).transpose()?;
            let read = |file: Option<&File<'_>>| file.map(File::read).transpose();
            survey.add_file(edit.path(), [read(edit.before.as_ref())?, read(self.last_version(position))?, on_line]);
        }
        let home = self.edits.iter().find_map(|edit| edit.before.as_ref()).map(|file| &file.home);
        survey.conclude(|absent| Ok(home.map(|home| origins::find(absent, home, line)).transpose()?.flatten()))
    }

    /// An edit's file after the later commits that build on it, since a line that has them all has nothing in between.
    fn last_version(&self, position: usize) -> Option<&File<'r>> {
        let mut last = self.edits[position].fixed.as_ref();
        for later in &self.edits[position + 1..] {
            if later.before.as_ref().zip(last).is_some_and(|(before, last)| before.entry == last.entry) {
                last = later.fixed.as_ref();
            }
        }
        last
    }
}

type Outlines<'o> = [&'o Outline; 3];

#[cfg(test)]
pub(super) fn judge_texts(texts: [String; 3]) -> Presence {
    let mut survey = Survey::default();
    survey.add_file("a.al", texts.map(|text| Some(text.into_bytes())));
    survey.conclude(|_| Ok(None)).unwrap()
}

impl Survey {
    /// `origin_of` finds something absent, and where on the line it may have come from.
    fn conclude(
        self,
        origin_of: impl Fn(&[Absent]) -> Result<Option<(String, String)>, FileError>,
    ) -> Result<Presence, FileError> {
        let Self { mut signs, absent, stranger } = self;
        if signs.iter().any(|sign| sign.role != Role::Support) {
            signs.retain(|sign| sign.role != Role::Support);
        }
        signs.sort_by_key(|sign| (sign.found, sign.role == Role::Helper));
        let is_there = |sign: &&Sign| sign.found >= Found::Adapted;
        let has_some = signs.iter().filter(is_there).any(|sign| sign.role != Role::Removal);
        let is_silent = |sign: &Sign| {
            sign.found == Found::NoPlace
                || (sign.role, sign.found) == (Role::Helper, Found::Nothing)
                || (sign.role == Role::Removal && is_there(&sign))
        };
        let is_unsure =
            |sign: &&Sign| sign.found == Found::Otherwise || (sign.role, sign.found) == (Role::Helper, Found::Nothing);
        let unsure: Vec<&Sign> = signs.iter().filter(is_unsure).collect();
        let added = signs.iter().filter(is_there).filter(|sign| sign.role != Role::Removal).count();
        let has_all = signs.iter().all(|sign| sign.found >= Found::NoPlace || is_unsure(&sign))
            && added >= THERE_FOR_EACH_UNSURE * unsure.len()
            && (has_some || absent.is_empty());
        if let Some(first) = absent.first().filter(|_| has_all || signs.iter().all(is_silent)) {
            match origin_of(&absent)?.or(stranger.map(|from| (first.place.clone(), from))) {
                Some((absent, from)) => return Ok(Presence::MayHaveMoved { absent, from }),
                None if !has_all => return Ok(Presence::NeverHad(first.place.clone())),
                None => {}
            }
        }
        Ok(match signs.first() {
            None => Presence::NoCode,
            Some(worst) if has_all && !signs.iter().any(|sign| is_there(&sign)) => {
                Presence::NeverHad(worst.place.clone())
            }
            Some(worst) if has_all => Presence::Has {
                changes: added,
                is_adapted: worst.found != Found::Whole,
                unsure: unsure.first().map(|sign| sign.place.clone()),
            },
            Some(Sign { found: Found::Nothing, place, .. }) if has_some => Presence::Partly(place.clone()),
            Some(Sign { found: Found::Nothing, place, .. }) => Presence::Lacks(place.clone()),
            Some(Sign { place, .. }) => Presence::Differs(place.clone()),
        })
    }

    fn add_file(&mut self, path: &str, versions: [Option<Vec<u8>>; 3]) {
        let is_al = has_extension(path, "al");
        let outline = |bytes: &[u8]| if is_al { Outline::of(bytes) } else { Outline::of_lines(bytes, path) };
        let outlines = versions.each_ref().map(|bytes| outline(bytes.as_deref().unwrap_or_default()));
        let roots = [0, 1, 2].map(|side| Some(&outlines[side].root).filter(|_| is_al || versions[side].is_some()));
        let known = self.absent.len();
        self.add(outlines.each_ref(), roots, &[], &[]);
        self.absent[known..].iter_mut().for_each(|absent| absent.file = versions[2].is_none().then(|| path.to_owned()));
    }

    /// `outer` are the declarations around it, and `lacked` the names of those that the line lacks.
    fn add(&mut self, outlines: Outlines<'_>, versions: Versions<'_>, outer: &[&Declaration], lacked: &[u64]) {
        let [before, fixed, line] = versions;
        let Some(declaration) = fixed.or(before) else { return };
        let whole = |side: usize| versions[side].map_or(&[][..], |version| outlines[side].words(&version.span));
        if hashes(whole(0)) == hashes(whole(1)) {
            return;
        }
        let around: Vec<&Declaration> = outer.iter().copied().chain([declaration]).collect();
        let place = place_of(&around);
        let is_edit = before.is_some() && fixed.is_some();
        let role = match declaration.kind {
            Kind::Namespace | Kind::Using | Kind::VarSection | Kind::Keyword => Role::Support,
            Kind::Variable if !is_edit => Role::Support,
            Kind::Property if HELP_TEXTS.iter().any(|help| is_same_name(help, declaration.name())) => Role::Support,
            Kind::Procedure | Kind::Object if before.is_none() && !acts_by_itself(declaration, whole(1)) => {
                Role::Helper
            }
            _ if fixed.is_none() => Role::Removal,
            _ => Role::Code,
        };
        if !is_edit {
            let found = match line {
                None if fixed.is_none() => Found::Whole,
                None if !lacked.is_empty() => Found::NoPlace,
                None => Found::Nothing,
                Some(_) if fixed.is_none() => Found::Nothing,
                Some(_) => weigh_new(&hashes(whole(1)), &hashes(whole(2))),
            };
            if found == Found::NoPlace && role != Role::Support {
                self.absent.push(Absent {
                    place: place.clone(),
                    names: lacked.to_vec(),
                    stretches: Vec::new(),
                    file: None,
                });
            }
            return self.signs.push(Sign { found, role, place });
        }
        let lacked: Vec<u64> =
            lacked.iter().copied().chain(line.is_none().then(|| hash_of_name(declaration.name()))).collect();
        let [old, new, other] = [0, 1, 2].map(|side| {
            versions[side].map(|version| outlines[side].words_around_children(version)).unwrap_or_default()
        });
        if line.is_some() {
            let sign = |(found, adds): (Found, bool)| Sign {
                found,
                role: if adds || role == Role::Support { role } else { Role::Removal },
                place: place.clone(),
            };
            self.signs.extend(weigh(&old, &new, &other).into_iter().map(sign));
        } else if hashes(&old) != hashes(&new) {
            self.signs.push(Sign { found: Found::NoPlace, role, place: place.clone() });
            if role != Role::Support {
                let stretches =
                    stretches(&old, &new).into_iter().map(|(removed, _)| hashes(with_context(&old, removed))).collect();
                self.absent.push(Absent { place, names: lacked.clone(), stretches, file: None });
            }
        }
        let children = paired_children(versions);
        if declaration.kind == Kind::Block
            && let Some(found) = order(&children)
        {
            self.signs.push(Sign { found, role: Role::Code, place: format!("the order in {}", place_of(&around)) });
        }
        if let Some(renamed) = removed_under_other_name(outlines, &children) {
            self.signs.push(Sign {
                found: Found::Nothing,
                role: Role::Code,
                place: place_of(&[&around[..], &[renamed]].concat()),
            });
        }
        let absent_before = self.absent.len();
        children.iter().for_each(|child| self.add(outlines, *child, &around, &lacked));
        if self.absent.len() > absent_before {
            let strangers = children
                .iter()
                .filter_map(|child| if let [None, None, Some(only)] = child { Some(*only) } else { None });
            let lacks_like = |only: &&Declaration| {
                children.iter().any(|child| matches!(child, [Some(old), Some(_), None] if old.kind == only.kind))
            };
            let stranger = strangers.filter(|only| only.has_statements() || only.kind == Kind::Object).find(lacks_like);
            self.stranger = self.stranger.take().or(stranger.map(|only| place_of(&[&around[..], &[only]].concat())));
        }
    }
}

/// "procedure Price of codeunit Pricing".
pub(super) fn place_of(around: &[&Declaration]) -> String {
    let titles =
        around.iter().rev().filter(|declaration| !declaration.name().is_empty() || declaration.kind == Kind::Error);
    let titles: Vec<&str> = titles.map(|declaration| &*declaration.title).collect();
    match titles[..] {
        [] => "the top of a file".to_owned(),
        [inner, parent, .., object] => format!("{inner} of {parent} of {object}"),
        _ => titles.join(" of "),
    }
}

fn acts_by_itself(declaration: &Declaration, words: &[Word]) -> bool {
    let acting = ["EventSubscriber", "extends", "Subtype"].map(hash_of_name);
    words.iter().any(|word| acting.contains(&word.hash)) || declaration.title.starts_with("permissionset")
}

/// A procedure that only the line has, and that reads like one which the fix removes.
fn removed_under_other_name<'o>(outlines: Outlines<'_>, children: &[Versions<'o>]) -> Option<&'o Declaration> {
    let words = |side: usize, declaration: &Declaration| hashes(outlines[side].words(&declaration.span));
    let removed = children
        .iter()
        .filter_map(|child| if let [Some(old), None, None] = child { Some(words(0, old)) } else { None });
    let removed: Vec<Vec<u64>> = removed.collect();
    let mut strangers =
        children.iter().filter_map(|child| if let [None, None, Some(only)] = child { Some(*only) } else { None });
    strangers.find(|only| {
        only.has_statements() && removed.iter().any(|old| weigh_new(old, &words(2, only)) == Found::Adapted)
    })
}

/// Whether the line has the order that the fix gives to some controls or keys, if it gives them another.
fn order(children: &[Versions<'_>]) -> Option<Found> {
    let starts = |child: &Versions<'_>| match child {
        [Some(before), Some(_), Some(line)] if before.kind == Kind::Block => Some((before.span.start, line.span.start)),
        _ => None,
    };
    let (before, line): (Vec<usize>, Vec<usize>) = children.iter().filter_map(starts).unzip();
    (!before.is_sorted()).then(|| if line.is_sorted() { Found::Whole } else { Found::Nothing })
}

pub(super) fn hashes(words: &[Word]) -> Vec<u64> {
    words.iter().map(|word| word.hash).collect()
}

fn lines(words: &[Word]) -> impl Iterator<Item = &[Word]> {
    words.chunk_by(|_, next| !next.starts_line)
}

/// The words of each run of lines that differs, in the old text and the new.
fn stretches(old: &[Word], new: &[Word]) -> Vec<(Range<usize>, Range<usize>)> {
    let [old, new] = [old, new].map(|words| lines(words).map(hashes).collect::<Vec<Vec<u64>>>());
    let words_in = |lines: &[Vec<u64>], range: Range<usize>| {
        let count = |end: usize| lines[..end].iter().map(Vec::len).sum::<usize>();
        count(range.start)..count(range.end)
    };
    let changes = capture_diff_slices(Algorithm::Patience, &old, &new)
        .into_iter()
        .filter(|change| change.tag() != DiffTag::Equal);
    changes.map(|change| (words_in(&old, change.old_range()), words_in(&new, change.new_range()))).collect()
}

/// A stretch that only adds is known by what stands around it.
fn with_context(words: &[Word], stretch: Range<usize>) -> &[Word] {
    const CONTEXT: usize = 8;
    let margin = if stretch.len() < CONTEXT { CONTEXT } else { 0 };
    &words[stretch.start.saturating_sub(margin)..(stretch.end + margin).min(words.len())]
}

/// The runs of words that two texts have in common.
fn common(left: &[u64], right: &[u64]) -> impl Iterator<Item = DiffOp> + use<> {
    capture_diff_slices(Algorithm::RawMyers, left, right).into_iter().filter(|run| run.tag() == DiffTag::Equal)
}

pub(super) fn words_in_common(left: &[u64], right: &[u64]) -> usize {
    common(left, right).map(|run| run.old_range().len()).sum()
}

/// How many words must be added or removed to make one text of the other.
fn distance(left: &[u64], right: &[u64]) -> usize {
    left.len() + right.len() - 2 * words_in_common(left, right)
}

/// What the line has of a declaration that the fix adds. To have its name at all, the line must have had a port.
fn weigh_new(fixed: &[u64], line: &[u64]) -> Found {
    match 100 * words_in_common(fixed, line) / fixed.len().max(1) {
        _ if fixed == line => Found::Whole,
        LEAST_ADAPTED.. if fixed.len() >= SHORTEST_ADAPTED => Found::Adapted,
        _ => Found::Otherwise,
    }
}

/// For each stretch that the fix changes: what the line has of it, and whether it adds anything.
fn weigh(before: &[Word], fixed: &[Word], line: &[Word]) -> Vec<(Found, bool)> {
    let [old, new, other] = [before, fixed, line].map(hashes);
    let mut is_on_line = vec![false; new.len()];
    let mut is_under_other_if = vec![false; new.len()];
    for (position, there) in common(&new, &other).flat_map(|run| run.old_range().zip(run.new_range())) {
        is_on_line[position] = true;
        is_under_other_if[position] = line[there].depth + fixed[0].depth > fixed[position].depth + line[0].depth;
    }
    let from_fix = new.len() + other.len() - 2 * is_on_line.iter().filter(|is| **is).count();
    let found = |(removed, added): (Range<usize>, Range<usize>)| {
        let without = [&new[..added.start], &old[removed.clone()], &new[added.end..]].concat();
        let size = Some(distance(&without, &new)).filter(|size| *size > 0)?;
        let adds = words_in_common(&without, &new) < new.len();
        // All of the way from there to the fix brings the text nearer to the line's, or none of it does.
        let percent = 50 * (distance(&without, &other) + size - from_fix) / size;
        // Similar code beside it can mislead the comparison, but not a search for the very words between their neighbours.
        let times = |text: &[u64], range: &Range<usize>| {
            text.windows(range.len().max(1)).filter(|run| **run == new[range.clone()]).count()
        };
        let is_quoted = |range: &Range<usize>| {
            times(&other, range) >= times(&new, range) && times(&new, range) > times(&old, range)
        };
        let above = added.start - lines(&fixed[..added.start]).last().map_or(0, <[Word]>::len)..added.start;
        let below = added.end..added.end + lines(&fixed[added.end..]).next().map_or(0, <[Word]>::len);
        let sides = [(above.start..added.end, above), (added.start..below.end, below)];
        let is_quoted = added.len() >= SHORTEST_QUOTED
            && is_quoted(&added)
            && sides.iter().any(|(together, _)| is_quoted(together))
            && sides.iter().all(|(together, neighbour)| is_quoted(together) || times(&other, neighbour) == 0);
        let is_switched_off = is_under_other_if[added.clone()].contains(&true);
        let mut marks = is_on_line[added.clone()].iter();
        let has_each_line = lines(&fixed[added])
            .all(|line| 2 * marks.by_ref().take(line.len()).filter(|is| **is).count() >= line.len() || line.len() <= 2);
        let count =
            |words: &[Word], wanted: &[Word]| lines(words).filter(|line| hashes(line) == hashes(wanted)).count();
        let keeps_old_line = lines(&before[removed])
            .any(|old| old.len() > 2 && count(line, old) > count(fixed, old) && count(before, old) > count(fixed, old));
        let found = match percent {
            _ if other == old => Found::Nothing,
            _ if other == new => Found::Whole,
            _ if keeps_old_line && (percent < LEAST_ADAPTED || size < SHORTEST_ADAPTED) => Found::Nothing,
            _ if keeps_old_line => Found::Otherwise,
            LEAST_ADAPTED.. if is_switched_off => Found::Otherwise,
            100.. => Found::Whole,
            _ if is_quoted => Found::Whole,
            LEAST_ADAPTED.. if size >= SHORTEST_ADAPTED && has_each_line => Found::Adapted,
            ..=MOST_BY_CHANCE => Found::Nothing,
            _ => Found::Otherwise,
        };
        Some((found, adds))
    };
    stretches(before, fixed).into_iter().filter_map(found).collect()
}
