//! A file's declarations, and which of them are the same in two versions of it.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::al::{self, AlFile, Bodies, Directive, Kind, Node, Tree};
use crate::disk::decode;
use crate::model::Location;

#[derive(Debug)]
pub(super) struct Outline {
    pub text: String,
    pub root: Declaration,
    pub syntax_errors: usize,
    words: Vec<Word>,
}

#[derive(Debug)]
pub(super) struct Declaration {
    pub kind: Kind,
    /// Such as `procedure Price`.
    pub title: String,
    /// What tells it from its neighbours for sure: its number, or its name with a procedure's types.
    key: String,
    pub span: Range<usize>,
    /// Where its children stand. Those of a procedure are its local variables, and the word before them.
    pub inside: Option<Range<usize>>,
    pub children: Vec<Self>,
    /// The `#if` lines that it is under, within its parent.
    pub conditions: String,
}

/// A token, without what the compiler takes no notice of.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word {
    pub hash: u64,
    offset: usize,
    pub starts_line: bool,
    /// How many `#if` it is under.
    pub depth: usize,
}

/// One declaration before the fix, with it, and on the other line.
pub(super) type Versions<'o> = [Option<&'o Declaration>; 3];

pub(super) fn hash_of_name(name: &str) -> u64 {
    FxBuildHasher.hash_one(name.to_lowercase())
}

impl Outline {
    /// What cannot be decoded declares nothing.
    pub fn of(bytes: &[u8]) -> Self {
        Self::of_text(decode(bytes.to_vec()).unwrap_or_default().text)
    }

    pub fn of_text(text: String) -> Self {
        let tree =
            Tree::parse(Arc::new(AlFile::new(Location::default(), text.clone(), Arc::default())), Bodies::Parsed);
        let directives: Vec<(Directive, Node<'_>)> = tree.directives(0..text.len()).collect();
        let whole = 0..text.len();
        let root =
            Declaration { span: whole.clone(), inside: Some(whole), ..Declaration::of(tree.root(), &directives) };
        Self { words: words(&text), text, root, syntax_errors: tree.errors.len() }
    }

    /// Any other text, as one declaration whose words are its lines, but for a script's comments.
    pub fn of_lines(bytes: &[u8], title: &str) -> Self {
        let lines = bytes
            .split(|byte| *byte == b'\n')
            .map(<[u8]>::trim_ascii)
            .filter(|line| !line.is_empty() && !line.starts_with(b"//"));
        let word = |line: &[u8]| Word {
            hash: FxBuildHasher.hash_one(line.iter().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<&u8>>()),
            offset: 0,
            depth: 0,
            starts_line: true,
        };
        let root = Declaration::leaf(Kind::Error, title.to_owned(), 0..1);
        Self { text: String::new(), root, syntax_errors: 0, words: lines.map(word).collect() }
    }

    pub fn words(&self, span: &Range<usize>) -> &[Word] {
        let position = |offset: usize| self.words.partition_point(|word| word.offset < offset);
        &self.words[position(span.start)..position(span.end)]
    }

    /// Those of a declaration that are in none of its children.
    pub fn words_around_children(&self, declaration: &Declaration) -> Vec<Word> {
        let starts =
            std::iter::once(declaration.span.start).chain(declaration.children.iter().map(|child| child.span.end));
        let ends = declaration.children.iter().map(|child| child.span.start).chain([declaration.span.end]);
        starts.zip(ends).flat_map(|(start, end)| self.words(&(start..end.max(start)))).copied().collect()
    }

    /// The words around the children of each declaration, by its key and those of the declarations that it is in.
    pub fn words_by_place(&self) -> FxHashMap<String, Vec<u64>> {
        let (mut all, mut open) = (FxHashMap::<String, Vec<u64>>::default(), vec![(String::new(), &self.root)]);
        while let Some((place, declaration)) = open.pop() {
            open.extend(declaration.children.iter().map(|child| (format!("{place}/{}", child.key), child)));
            all.entry(place).or_default().extend(self.words_around_children(declaration).iter().map(|word| word.hash));
        }
        all
    }

    pub fn shares_an_object_with(&self, other: &Self, is_same: fn(&Declaration, &Declaration) -> bool) -> bool {
        let mut objects = self.root.children.iter().filter(|child| child.kind == Kind::Object);
        objects.any(|object| other.root.children.iter().any(|candidate| is_same(object, candidate)))
    }
}

impl Declaration {
    fn leaf(kind: Kind, title: String, span: Range<usize>) -> Self {
        Self {
            kind,
            key: title.to_lowercase(),
            title,
            span,
            inside: None,
            children: Vec::new(),
            conditions: String::new(),
        }
    }

    fn of(node: Node<'_>, directives: &[(Directive, Node<'_>)]) -> Self {
        let (head, name) = (node.head().text().to_lowercase(), node.name());
        let title = match node.kind() {
            Kind::File => String::new(),
            Kind::Procedure => format!("procedure {name}"),
            Kind::Variable => format!("variable {name}"),
            Kind::Property => format!("property {name}"),
            Kind::Namespace | Kind::Keyword | Kind::VarSection => {
                node.text().split([' ', '\t']).next().unwrap_or_default().to_lowercase()
            }
            _ => format!("{head} {name}").trim_end().to_owned(),
        };
        let mut declaration = Self::leaf(node.kind(), title, node.span());
        let mut children: Vec<Node<'_>> = node.declarations().collect();
        declaration.inside = node.inside();
        if matches!(node.kind(), Kind::Procedure | Kind::Trigger) {
            let types = node.children_of(Kind::Parameter).filter_map(|parameter| parameter.child(Kind::Type));
            declaration
                .key
                .extend(types.flat_map(Node::tokens).map(|token| format!(" {}", token.value().to_lowercase())));
            if let Some((body, statements)) =
                node.child(Kind::Body).and_then(|body| Some((body, body.child(Kind::Compound)?)))
            {
                children =
                    body.children().filter(|child| matches!(child.kind(), Kind::Keyword | Kind::Variable)).collect();
                declaration.inside = node
                    .children()
                    .take_while(|child| *child != body)
                    .last()
                    .map(|last| last.span().end..statements.span().start);
            }
        } else if let Some(id) = node.id().filter(|_| matches!(node.kind(), Kind::Object | Kind::Block)) {
            declaration.key = format!("{head} {}", id.text());
        }
        let start = if node.kind() == Kind::File { 0 } else { node.span().start };
        let mut ahead =
            directives[directives.partition_point(|(_, line)| line.span().start < start)..].iter().peekable();
        let mut open: Vec<String> = Vec::new();
        for child in children {
            while let Some((directive, line)) = ahead.next_if(|(_, line)| line.span().start < child.span().start) {
                match (directive, open.last_mut()) {
                    (Directive::If, _) => open.push(line.text().split_whitespace().collect()),
                    (Directive::Elif | Directive::Else, Some(condition)) => {
                        condition.extend(line.text().split_whitespace())
                    }
                    (Directive::Endif, _) => _ = open.pop(),
                    _ => {}
                }
            }
            declaration.children.push(Self { conditions: open.concat(), ..Self::of(child, directives) });
        }
        declaration
    }

    /// Its name, without the word for its kind.
    pub fn name(&self) -> &str {
        self.title.split_once(' ').map_or("", |(_, name)| name)
    }

    pub fn has_statements(&self) -> bool {
        matches!(self.kind, Kind::Procedure | Kind::Trigger)
    }

    pub fn has_key_of(&self, other: &Self) -> bool {
        self.key == other.key
    }

    pub fn is_namesake_of(&self, other: &Self) -> bool {
        al::is_same_name(&self.title, &other.title)
    }

    /// Itself and all below it.
    pub fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children.iter().flat_map(Self::all)).collect()
    }
}

/// The children of one declaration's versions. Those of the fix come first, in its order.
pub(super) fn paired_children(parents: Versions<'_>) -> Vec<Versions<'_>> {
    let [mut before, fixed, mut line] =
        parents.map(|parent| parent.iter().flat_map(|parent| &parent.children).collect::<Vec<&Declaration>>());
    let in_before = take_counterparts(&fixed, &mut before);
    let mut all: Vec<Versions<'_>> =
        fixed.iter().zip(in_before).map(|(fixed, before)| [before, Some(*fixed), None]).collect();
    all.extend(before.into_iter().map(|removed| [Some(removed), None, None]));
    let oldest: Vec<&Declaration> = all.iter().filter_map(|[before, fixed, _]| before.or(*fixed)).collect();
    all.iter_mut().zip(take_counterparts(&oldest, &mut line)).for_each(|(versions, found)| versions[2] = found);
    // The line may have the fix, and so a name or a signature that only the fix gives.
    for [_, fixed, found] in all.iter_mut().filter(|[_, _, found]| found.is_none()) {
        *found = take_counterparts(fixed.as_slice(), &mut line).pop().flatten();
    }
    all.extend(line.into_iter().map(|only| [None, None, Some(only)]));
    all
}

/// For each wanted declaration the one with its key, or else with its name, which is taken out of the candidates.
fn take_counterparts<'o>(
    wanted: &[&Declaration],
    candidates: &mut Vec<&'o Declaration>,
) -> Vec<Option<&'o Declaration>> {
    let tests: [fn(&Declaration, &Declaration) -> bool; 2] = [Declaration::has_key_of, Declaration::is_namesake_of];
    let mut found: Vec<Option<&Declaration>> = vec![None; wanted.len()];
    for is_same in tests {
        for (wanted, found) in wanted.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            *found = candidates
                .iter()
                .position(|candidate| is_same(wanted, candidate))
                .map(|position| candidates.remove(position));
        }
    }
    found
}

fn words(text: &str) -> Vec<Word> {
    let (mut words, mut end, mut starts_line) = (Vec::<Word>::new(), 0, true);
    let mut depth: usize = 0;
    for token in al::tokens(text) {
        match Directive::of(token.text).filter(|_| token.kind == Kind::Directive) {
            Some(Directive::If) => depth += 1,
            Some(Directive::Endif) => depth = depth.saturating_sub(1),
            _ => {}
        }
        starts_line |= text[end..token.offset].contains(['\n', '\r']);
        end = token.offset + token.text.len();
        let hash = match token.kind {
            Kind::Comment => continue,
            Kind::Directive
                if !matches!(
                    Directive::of(token.text),
                    Some(Directive::If | Directive::Elif | Directive::Else | Directive::Endif)
                ) =>
            {
                continue;
            }
            // An older runtime lacks `this`, so a port leaves it out.
            Kind::Dot if words.last().is_some_and(|word| word.hash == hash_of_name("this")) => {
                starts_line = words.pop().is_some_and(|word| word.starts_line);
                continue;
            }
            Kind::Text => FxBuildHasher.hash_one(token.text),
            _ => hash_of_name(token.value().trim_end()),
        };
        words.push(Word { hash, offset: token.offset, depth, starts_line: std::mem::take(&mut starts_line) });
    }
    words
}
