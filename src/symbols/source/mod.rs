//! What AL source declares, taken from its syntax tree.

mod blocks;
mod code;
mod references;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::code::data_type;
pub(crate) use self::references::{
    can_name_object, object_named_by_block, object_named_by_property, references_in, references_of,
};
use super::{Keep, Object, Type};
use crate::al::{AlFile, Bodies, Kind, Lines, Node, Position, Tree};
use crate::disk::FileError;

/// What one file declares.
#[derive(Debug, Clone, Default)]
pub(crate) struct Declared {
    pub namespace: String,
    pub objects: Vec<Arc<Object>>,
    /// The first mistake that may have cost it a declaration, and the file that has it.
    pub mistake: Option<(FileError, Arc<AlFile>)>,
}

pub(crate) fn declared(file: AlFile, keep: Keep) -> Declared {
    let tree = Tree::parse(Arc::new(file), Bodies::Skipped);
    let (root, file) = (tree.root(), &tree.file);
    let mut reader = Reader {
        lines: file.lines(),
        types: FxHashMap::default(),
        wants_private_members: keep.wants_private_members(),
        mistake: None,
    };
    let namespace = root.child(Kind::Namespace).map(|line| line.name().into_owned()).unwrap_or_default();
    let usings: Arc<[String]> = root.children_of(Kind::Using).map(|line| line.name().into_owned()).collect();
    let code = keep.wants_text_of(&tree).then_some(file);
    let object = |node| {
        let (namespace, usings) = (namespace.clone(), Arc::clone(&usings));
        let blank = Object { namespace, usings, code: code.cloned(), file: file.name.clone(), ..Object::default() };
        reader.object(node, blank).map(Arc::new)
    };
    let objects = root.children_of(Kind::Object).filter_map(object).collect();
    let of_syntax =
        tree.errors.iter().find(|error| !error.is_in_body).map(|error| (error.span.clone(), error.cause.clone()));
    let first = of_syntax.into_iter().chain(reader.mistake).min_by_key(|(span, _)| span.start);
    let mistake = first.map(|(span, cause)| (FileError::at(file.locate_span(span), cause), Arc::clone(file)));
    Declared { namespace, objects, mistake }
}

struct Reader<'t> {
    lines: Lines<'t>,
    /// By their text.
    types: FxHashMap<&'t str, Arc<Type>>,
    wants_private_members: bool,
    /// The first value that the grammar allows and AL does not.
    mistake: Option<(Range<usize>, String)>,
}

impl Reader<'_> {
    fn refuse(&mut self, node: Node<'_>, cause: String) {
        self.mistake.get_or_insert((node.span(), cause));
    }

    /// A declaration's first name, and where that stands.
    fn name(&mut self, declaration: Node<'_>) -> (String, Option<Position>) {
        let name = declaration.names().next();
        let position = self.lines.position(name.unwrap_or(declaration).span());
        (name.map(|name| name.dotted().into_owned()).unwrap_or_default(), position)
    }

    fn id(&mut self, declaration: Node<'_>) -> Option<u32> {
        let number = declaration.id()?;
        number.text().parse().map_err(|_| self.refuse(number, format!("this number is above {}", u32::MAX))).ok()
    }
}
