//! One use that does not compile, or that the compiler warns of.

use std::sync::Arc;

use uuid::Uuid;

use super::AlCode;
use super::index::{AppIndex, Member, Target};
use crate::model::Version;
use crate::symbols::{ElementKind, Notice, quoted};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fault {
    pub file: Arc<str>,
    /// `None` where only declarations are known.
    pub line: Option<u32>,
    pub code: AlCode,
    /// The object and the procedure that it stands in, for an error in code.
    pub user: Option<String>,
    /// The kind of symbol, in AL's word for it.
    pub noun: &'static str,
    /// Such as `Customer."Home Page"`.
    pub symbol: String,
    /// That of an object, a field or an enum value.
    pub id: Option<u32>,
    /// The app that has the symbol, or no longer has it.
    pub owner: Owner,
    /// A higher version of the owner that has it, where it is too new and not gone.
    pub added_by: Option<Version>,
    /// What the owner has said of making it obsolete.
    pub notice: Option<Notice>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner {
    pub id: Option<Uuid>,
    pub name: Option<String>,
    pub version: Option<Version>,
    pub is_microsofts: bool,
}

/// Microsoft removes what it has marked obsolete about so many majors later.
const MAJORS_OF_NOTICE: u32 = 3;

impl Fault {
    /// Whether it is the same fault, against another release of the owner.
    pub fn is_same_use(&self, other: &Self) -> bool {
        (&self.file, self.line, self.code, &self.symbol) == (&other.file, other.line, other.code, &other.symbol)
    }

    /// For a use of something that Microsoft has marked obsolete, the BC major that is likely to lack it.
    pub fn expected_removal(&self) -> Option<u32> {
        let marked =
            self.notice.as_ref().filter(|_| self.code == AlCode::AL0432 && self.owner.is_microsofts)?.major()?;
        let next = self.owner.version.map_or(0, |version| version.release().major().saturating_add(1));
        Some(marked.saturating_add(MAJORS_OF_NOTICE).max(next))
    }

    /// `now` is the release that lacks the target, where that is known from a witness.
    pub(super) fn new(
        code: AlCode,
        target: Target<'_>,
        now: Option<&AppIndex>,
        file: &Arc<str>,
        line: Option<u32>,
    ) -> Self {
        let (object, manifest) = (&*target.object, &now.unwrap_or(target.object.app).symbols.manifest);
        let noun = match target.member {
            None => object.kind.keyword(),
            Some(Member::Namespace(_)) => "namespace",
            Some(Member::Field(_)) => "field",
            Some(Member::Value(_)) => "value",
            Some(Member::Option(..)) => "option",
            Some(Member::Variable(_)) => "variable",
            Some(Member::Procedure(procedure)) if procedure.event.is_some() => "event",
            Some(Member::Procedure(_)) => "procedure",
            Some(Member::Element(element)) => match element.kind {
                ElementKind::Control => "control",
                ElementKind::Action => "action",
                ElementKind::View | ElementKind::AnalysisView => "view",
                ElementKind::DataItem => "data item",
                ElementKind::Column => "column",
                ElementKind::AddInEvent => "event",
            },
        };
        let holder = quoted(object.extends.as_ref().unwrap_or(&object.name));
        let symbol = match target.member {
            None => quoted(&object.name).into_owned(),
            Some(Member::Namespace(name)) => name.to_owned(),
            Some(Member::Option(field, name)) => format!("{holder}.{}::{}", quoted(&field.name), quoted(name)),
            Some(member) => format!("{holder}.{}", quoted(member.name())),
        };
        let is_microsofts = manifest.publisher.as_deref().is_some_and(crate::model::microsoft::is_publisher);
        let owner = Owner { id: manifest.id, name: manifest.name.clone(), version: manifest.version, is_microsofts };
        let id = match target.member {
            Some(Member::Field(field)) => Some(field.id),
            Some(Member::Value(value)) => Some(value.ordinal),
            Some(_) => None,
            None => object.id,
        };
        let added_by = target.object.app.symbols.manifest.version.filter(|version| Some(*version) > manifest.version);
        Self {
            id,
            added_by,
            user: None,
            file: Arc::clone(file),
            line,
            code,
            noun,
            symbol,
            owner,
            notice: target.notice().cloned(),
        }
    }
}
