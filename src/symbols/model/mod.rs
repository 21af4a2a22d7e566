//! The declarations of a release: plain values that are cheap to clone.

mod member;
mod name;
mod object;
mod properties;
mod types;

use std::sync::Arc;

pub(crate) use member::{
    Element, ElementKind, EnumValue, Event, EventKind, ExternalEvent, Field, Key, OBSOLETE_MARK, Parameter, Procedure,
    Variable,
};
pub(crate) use name::{Folded, is_same_name, quoted};
pub use object::ObjectKind;
pub(crate) use object::{FIRST_PARTNER_ID, Object, Reference};
pub(crate) use properties::{Access, Notice, Obsolete, Properties, Setting};
pub(crate) use types::Type;

use crate::disk::{CodePage, FileError};
use crate::model::Manifest;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Symbols {
    pub manifest: Manifest,
    /// In the order of their files. Shared, so that a what-if copies only what it edits.
    pub objects: Vec<Arc<Object>>,
    /// The files that could not be read. Whatever they declare is missing from `objects`.
    pub unread: Vec<FileError>,
    /// Whether [`Object::uses`] covers procedure bodies, which a package without source does not have.
    pub has_bodies: bool,
    /// Those of files that declare no object. A `using` can still name them.
    pub empty_namespaces: Vec<String>,
    pub is_package: bool,
    /// What is known of the first so many of `unread`.
    pub unread_contents: Vec<UnreadContent>,
    /// That of its files which are not Unicode.
    pub code_page: Option<CodePage>,
    /// The git ref that it was read from.
    pub reference: Option<Arc<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum UnreadContent {
    Unknown,
    /// In lower case.
    Text(String),
    /// A submodule's.
    Commit(Arc<str>),
}

impl Symbols {
    /// How messages name one of its files. An object from git has no ref in its `file`, since releases share it.
    pub fn file_name(&self, file: &str) -> Arc<str> {
        self.reference.as_ref().map_or_else(|| file.into(), |own| file.replacen("@:", &format!("@{own}:"), 1).into())
    }

    /// Whether a word may stand in a file that was not read, unless that is the same in `earlier`.
    pub fn may_have_unread(&self, word: &str, earlier: &Self) -> bool {
        let may_have_it = |content: &UnreadContent| match content {
            UnreadContent::Unknown => true,
            UnreadContent::Text(text) => text.contains(&word.to_lowercase().replace('"', "\"\"")),
            UnreadContent::Commit(_) => !earlier.unread_contents.contains(content),
        };
        self.unread.len() > self.unread_contents.len() || self.unread_contents.iter().any(may_have_it)
    }

    /// The object that AL would find under a name, or under an id written in its place.
    pub fn find(&self, kind: ObjectKind, name: &str) -> Option<&Object> {
        self.objects.iter().map(Arc::as_ref).find(|object| object.answers_to(kind, name))
    }

    pub fn of_kind(&self, kind: ObjectKind) -> impl Iterator<Item = &Object> {
        self.objects.iter().map(Arc::as_ref).filter(move |object| object.kind == kind)
    }
}
