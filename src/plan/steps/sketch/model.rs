//! The AL that a sketch takes a symbol from: what the user typed, or another version's source.

use crate::al::{self, ANCHORS, Kind, MOVES, Node, is_same_name};
use crate::model::Source;
use crate::plan::steps::StepError;
use crate::project::{AlText, Rewrite};
use crate::symbols::{self, Keep, Object, ReadOptions, Symbols, al_text};
use crate::what_if::{Part, Symbol};

/// Parses an object or, given its owner, members wrapped in a copy of the owner's heading. They may follow usings.
pub(super) fn declare(al: &str, owner: Option<&Object>) -> Result<Object, StepError> {
    let starts_with =
        |text: &str, word: &str| text.trim_start().get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
    let length = al.split_inclusive('\n').take_while(|line| starts_with(line, "using ")).map(str::len).sum();
    let (usings, members) = al.split_at(length);
    let first = members.lines().find(|line| !starts_with(line, "//")).unwrap_or_default();
    let inner =
        if starts_with(first, "field") { al_text::block("fields", &[members.to_owned()]) } else { members.to_owned() };
    let wrapped = |owner| format!("{usings}{}", al_text::block(al_text::heading(owner), &[inner]));
    let source = Source::Inline { al: owner.map_or_else(|| al.to_owned(), wrapped).into(), file: "".into(), line: 1 };
    let fail = |cause: &str| StepError::NotADeclaration { al: al.to_owned(), cause: cause.to_owned() };
    let read = symbols::read(&source, &ReadOptions::keeping(Keep::AllCode));
    let Symbols { objects, unread, .. } = read.map_err(|error| fail(&error.cause))?;
    match (&objects[..], unread.first()) {
        (_, Some(error)) => Err(fail(&error.cause)),
        ([object], None) => Ok(Object::clone(object)),
        _ => Err(StepError::NotOneObject(al.to_owned())),
    }
}

impl Part {
    /// The way from an object down to each member of a name.
    pub(super) fn paths_in<'t>(self, object: Node<'t>, name: &str) -> Vec<Vec<Node<'t>>> {
        let is_it = |node: Node<'_>| match self {
            Self::Procedure => node.kind() == Kind::Procedure,
            Self::Field | Self::Value => node.is_block(self.word()),
            Self::Element => {
                node.kind() == Kind::Block && ![&["area"], ANCHORS, MOVES].iter().any(|words| node.head().is_any(words))
            }
        };
        object.paths_to(&|node| is_it(node) && node.is_named(name))
    }
}

/// A file with one of its objects alone.
pub(super) fn only(text: &AlText, object: Node<'_>) -> String {
    let mut rewrite = Rewrite::new(text);
    text.objects().filter(|other| *other != object).for_each(|other| rewrite.remove(other));
    rewrite.finish()
}

/// The `using` lines that a member of `object` may need in another release, which has the symbols `target`.
pub(super) fn usings(text: &AlText, member: Node<'_>, [model, target]: [&Symbols; 2]) -> Vec<String> {
    let has =
        |symbols: &Symbols, using: Node<'_>| symbols.objects.iter().any(|object| using.is_named(&object.namespace));
    let usings = text.usings().filter(|using| has(target, *using) || !has(model, *using));
    let names_objects = !symbols::references_in(member).is_empty();
    usings.filter(|_| names_objects).map(|using| using.text().to_owned()).collect()
}

impl Symbol {
    /// The AL that declares it in `model`, to be added to `target`. Code that names something of its app which `target`
    /// lacks would not compile there, so then it is the declaration alone.
    pub fn al_in(&self, model: &Symbols, target: &Symbols) -> Option<String> {
        let object = model.find(self.kind, &self.object)?;
        let lacking = || {
            let objects = model.objects.iter().filter(|object| target.find(object.kind, &object.name).is_none());
            let there = target.find(object.kind, &object.name).filter(|_| self.member.is_some());
            let members = member_names(object)
                .filter(move |name| there.is_some_and(|there| !member_names(there).any(|own| is_same_name(own, name))));
            objects.map(|object| object.name.as_str()).chain(members)
        };
        let own = self.member.as_ref().map_or(&self.object, |(_, name)| name);
        let is_whole = |al: &String| {
            !al::tokens(al)
                .filter(|token| token.kind.is_name())
                .map(|token| token.value())
                .any(|name| !is_same_name(&name, own) && lacking().any(|other| is_same_name(other, &name)))
        };
        let declared = || self.al_of(&Object { code: None, ..object.clone() }, [model, target]);
        self.al_of(object, [model, target]).filter(is_whole).or_else(declared)
    }

    fn al_of(&self, object: &Object, sides: [&Symbols; 2]) -> Option<String> {
        let text = AlText::of(object);
        let node = text.object(object)?;
        let Some((part, name)) = &self.member else { return Some(only(&text, node).trim().to_owned()) };
        let nodes: Vec<Node<'_>> = part.paths_in(node, name).into_iter().filter_map(|mut path| path.pop()).collect();
        let needed = nodes.iter().map(|node| usings(&text, *node, sides)).max_by_key(Vec::len)?;
        let al = nodes.iter().map(|node| outdented(&Rewrite::new(&text).declaration(*node)));
        // A control means nothing outside its place on the page.
        (*part != Part::Element).then(|| needed.into_iter().chain(al).collect::<Vec<String>>().join("\n"))
    }
}

fn member_names(object: &Object) -> impl Iterator<Item = &str> {
    let (fields, procedures) =
        (object.fields.iter().map(|field| &field.name), object.procedures.iter().map(|procedure| &procedure.name));
    fields.chain(procedures).chain(object.variables.iter().map(|variable| &variable.name)).map(String::as_str)
}

fn outdented(text: &str) -> String {
    let indent = &text[..text.len() - text.trim_start_matches([' ', '\t']).len()];
    text.lines().map(|line| line.strip_prefix(indent).unwrap_or(line)).collect::<Vec<&str>>().join("\n")
}
