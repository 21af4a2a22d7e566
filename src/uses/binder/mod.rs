//! Walks a file's syntax tree, resolves each name, and works out the type of each value.
//!
//! | Part | Job |
//! |---|---|
//! | [`objects`], [`blocks`] | an object's heading, and its fields, keys, controls and data items |
//! | [`properties`], [`filters`] | the values of properties |
//! | [`procedures`], [`subscribers`] | signatures, attributes and variables |
//! | [`statements`], [`expressions`] | bodies |
//! | [`scopes`], [`chains`] | what a bare name stands for, and each step from there |
//! | [`calls`], [`built_ins`] | arguments and overloads |
//! | [`names`], [`types`] | finding objects and members, and what they may be used for |
//! | [`outcome`] | what is recorded |

mod blocks;
mod built_ins;
mod calls;
mod chains;
mod expressions;
mod filters;
mod names;
mod objects;
mod outcome;
mod procedures;
mod properties;
mod scopes;
mod statements;
mod subscribers;
#[cfg(test)]
mod tests;
mod types;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use self::blocks::is_category;
pub(super) use self::outcome::{Aspect, Binding, Doubt, Flaw, Subject};
use super::index::{Name, ObjectRef, Referent};
use super::platform::Feature;
use super::ty::Ty;
use super::{AlCode, Compilation, Viewpoint};
use crate::al::{Kind, Node, Tree};
use crate::symbols::{Object, Obsolete};

/// How a file is bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose<'p> {
    /// Only the objects that the app still has from this very text are bound.
    Judged,
    /// Each object is bound that the app has by its name, since the app may be another release. Of its procedures,
    /// only those are that stand around one of these offsets, which are in order.
    Witness(&'p [usize]),
}

pub(super) fn bind<'a>(tree: &'a Tree, compilation: &'a Compilation<'a>, purpose: Purpose<'_>) -> Binding<'a> {
    let (root, is_source) = (tree.root(), tree.file.is_source());
    // Declarations name other objects without their namespaces, as a file without one can.
    let namespace = root.child(Kind::Namespace).filter(|_| is_source).map(Node::name).unwrap_or_default();
    let usings: Vec<String> = root.children_of(Kind::Using).map(|line| line.name().into_owned()).collect();
    let is_wanted = |object: &ObjectRef<'_>| {
        purpose != Purpose::Judged
            || !is_source
            || object.code.as_ref().is_some_and(|code| std::ptr::eq(&**code, &*tree.file))
    };
    let mut objects = root
        .children_of(Kind::Object)
        .filter_map(|node| {
            let name = node.name();
            let namesakes = compilation.own.named(node.object_kind()?, Name::new(&name)).filter(is_wanted);
            let id = node.id().and_then(|id| id.text().parse().ok());
            Some((node, namesakes.min_by_key(|object| (object.namespace != namespace, object.id != id))?))
        })
        .peekable();
    let Some(&(_, first)) = objects.peek() else { return Binding::default() };
    let mut binder = Binder {
        compilation,
        viewpoint: Viewpoint { namespace: &namespace, usings: &usings },
        purpose,
        is_judged: is_source && purpose == Purpose::Judged,
        own: Own::new(first),
        locals: Vec::new(),
        result: Ty::Nothing,
        withs: Vec::new(),
        explicit_withs: 0,
        loops: 0,
        families: FxHashMap::default(),
        binding: Binding::default(),
    };
    if is_source {
        binder.namespaces(root);
    }
    objects.for_each(|(node, object)| binder.object(node, object));
    binder.binding
}

struct Binder<'a, 'f> {
    compilation: &'a Compilation<'a>,
    viewpoint: Viewpoint<'f>,
    purpose: Purpose<'f>,
    /// Whether mistakes count. They do not in a witness, or in text that was made from declarations.
    is_judged: bool,
    own: Own<'a>,
    /// The parameters and variables of the procedure that is being read, and the type of its result.
    locals: Vec<(Cow<'a, str>, Ty<'a>)>,
    result: Ty<'a>,
    /// The records whose members need no qualifier, from `with`, a page or a data item. The innermost is the last.
    withs: Vec<Ty<'a>>,
    /// How many of the last of them are from a `with` statement.
    explicit_withs: usize,
    /// How many loops the statement that is being read stands in.
    loops: usize,
    /// Each object with its extensions.
    families: FxHashMap<*const Object, Rc<[ObjectRef<'a>]>>,
    binding: Binding<'a>,
}

/// The object that is being read.
#[derive(Clone)]
struct Own<'a> {
    object: ObjectRef<'a>,
    /// What it extends, or else itself. `None` if that is not found.
    base: Option<ObjectRef<'a>>,
    /// The type of `Rec`, if it has that.
    record: Option<Ty<'a>>,
    /// That of the object, or of the member that is being read.
    state: Obsolete,
}

impl<'a> Own<'a> {
    fn new(object: ObjectRef<'a>) -> Self {
        Self { object, base: Some(object), record: None, state: object.properties.obsolete }
    }
}

/// What an expression gives.
#[derive(Clone, Default)]
struct Value<'a> {
    ty: Ty<'a>,
    form: Form,
    /// The field, variable or procedure that it has its type from.
    origin: Option<Referent<'a>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    /// It can be assigned to, and passed as `var`.
    #[default]
    Variable,
    /// A literal, or the result of an operator.
    Computed,
    Call,
}

impl<'a> Value<'a> {
    fn new(ty: Ty<'a>, form: Form) -> Self {
        Self { ty, form, origin: None }
    }
}

impl Binder<'_, '_> {
    fn is_asked_for(&self, procedure: Node<'_>) -> bool {
        let Purpose::Witness(offsets) = self.purpose else { return true };
        offsets
            .get(offsets.partition_point(|offset| *offset < procedure.span().start))
            .is_some_and(|offset| *offset < procedure.span().end)
    }

    fn namespaces(&mut self, root: Node<'_>) {
        for line in root.children().filter(|line| matches!(line.kind(), Kind::Namespace | Kind::Using)) {
            self.needs_runtime(line.head(), Feature::Syntax, "", line.head().text());
            let Some(path) = line.names().next().filter(|_| line.kind() == Kind::Using) else { continue };
            match self.compilation.namespace(&path.dotted()) {
                Some(target) => self.found(path, Aspect::Name, target),
                None => self.missing(path, AlCode::AL0791, outcome::Searched::Namespaces),
            }
        }
    }
}
