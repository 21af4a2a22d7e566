//! The declarations of a release: plain values that are cheap to clone.

mod member;

mod object;
mod properties;
mod types;

use std::sync::Arc;

pub(crate) use member::{
    Element, ElementKind, EnumValue, Event, EventKind, ExternalEvent, Field, Key, OBSOLETE_MARK, Parameter, Procedure,
    Shape, Variable,
};

pub(crate) use object::{FIRST_PARTNER_ID, Object, Reference};
pub(crate) use properties::{Access, Notice, Obsolete, Properties, Setting};
pub(crate) use types::Type;

use crate::al::{AlFile, ObjectKind};
use crate::disk::{CodePage, FileError};
use crate::model::{Location, Manifest};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Symbols {
    pub manifest: Manifest,
    /// In the order of their files. Shared, so that a what-if copies only what it edits.
    pub objects: Vec<Arc<Object>>,
    /// The files that could not be read, or not whole. What they declare may be missing from `objects`.
    pub unread: Vec<FileError>,
    /// The text of those that have a syntax error.
    pub broken: Vec<Arc<AlFile>>,
    /// Whether it has its procedures' bodies, which a package without source does not.
    pub has_bodies: bool,
    /// Those of files that declare no object. A `using` can still name them.
    pub empty_namespaces: Vec<String>,
    pub is_package: bool,
    /// What is known of each of `unread`.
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
    /// A place in one of its files, as messages name it. An object from git has no ref, since releases share it.
    pub fn place(&self, location: Location) -> Location {
        location.at_reference(self.reference.as_ref())
    }

    /// Whether the text of every object is at hand.
    pub fn has_all_code(&self) -> bool {
        self.objects.iter().all(|object| object.code.is_some())
    }

    /// Whether a word may stand in a file that was not read whole.
    pub fn may_have_unread(&self, word: &str) -> bool {
        !self.unread.is_empty() && self.may_have_unread_since(word, &[])
    }

    /// The same, but for a submodule that is as it was among `earlier`.
    pub fn may_have_unread_since(&self, word: &str, earlier: &[UnreadContent]) -> bool {
        let spelt = word.to_lowercase().replace('"', "\"\"");
        let may_have_it = |content: &UnreadContent| match content {
            UnreadContent::Unknown => true,
            UnreadContent::Text(text) => text.match_indices(&spelt).any(|(start, _)| {
                !text[..start].ends_with(char::is_alphanumeric)
                    && !text[start + spelt.len()..].starts_with(char::is_alphanumeric)
            }),
            UnreadContent::Commit(_) => !earlier.contains(content),
        };
        self.unread_contents.iter().any(may_have_it)
    }

    /// The object that AL would find under a name, or under an id written in its place.
    pub fn find(&self, kind: ObjectKind, name: &str) -> Option<&Object> {
        self.objects.iter().map(Arc::as_ref).find(|object| object.answers_to(kind, name))
    }

    pub fn of_kind(&self, kind: ObjectKind) -> impl Iterator<Item = &Object> {
        self.objects.iter().map(Arc::as_ref).filter(move |object| object.kind == kind)
    }
}
