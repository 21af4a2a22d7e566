//! What a comparison reports.

use std::fmt;

use unicode_width::UnicodeWidthChar;

use super::rules::Rule;
use crate::al::Position;
use crate::al::{ObjectKind, quoted};
use crate::model::Finding;
use crate::symbols::Object;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Change {
    pub rule: Rule,
    /// Points at the old declaration of what is gone, and at the new one of anything else.
    pub finding: Finding,
    /// `None` for the app's own name and publisher.
    pub subject: Option<Subject>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Subject {
    pub kind: ObjectKind,
    pub object: String,
    pub member: Option<(MemberKind, String)>,
    /// Whether the old side has it and the new side does not.
    pub is_gone: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum MemberKind {
    Field,
    Key,
    Value,
    Procedure,
    Event,
    Variable,
    Control,
    Action,
    View,
    /// One of the object's own properties.
    Property,
    /// An interface that the object implements or extends.
    Interface,
}

impl fmt::Display for MemberKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Field => "field",
            Self::Key => "key",
            Self::Value => "value",
            Self::Procedure => "procedure",
            Self::Event => "event",
            Self::Variable => "variable",
            Self::Control => "control",
            Self::Action => "action",
            Self::View => "view",
            Self::Property => "property",
            Self::Interface => "interface",
        })
    }
}

/// A declaration that a finding can point at: an object, or a member of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site<'a> {
    /// The object whose file it is in.
    object: &'a Object,
    /// The object that messages name.
    named: &'a Object,
    member: Option<(MemberKind, &'a str)>,
    position: Option<Position>,
}

impl<'a> Site<'a> {
    pub fn object(object: &'a Object) -> Self {
        Self { object, named: object, member: None, position: object.position }
    }

    pub fn member(object: &'a Object, kind: MemberKind, name: &'a str, position: Option<Position>) -> Self {
        Self { object, named: object, member: Some((kind, name)), position: position.or(object.position) }
    }

    /// The same place, under the name of another version of its object, or of the object that it is merged into.
    pub fn named_after(self, named: &'a Object) -> Self {
        Self { named, ..self }
    }

    /// The named property, if this is an object. A member's properties are reported on the member.
    pub fn property(self, name: &'a str) -> Self {
        Self { member: self.member.or(Some((MemberKind::Property, name))), ..self }
    }

    /// A finding that reads "`self` `predicate`".
    pub fn change(self, rule: Rule, predicate: impl fmt::Display) -> Change {
        let Self { object: Object { file, .. }, named: object, member, position } = self;
        let symbol = match member {
            Some((_, name)) => format!("{}.{}", quoted(&object.name), quoted(name)),
            None => quoted(&object.name).into_owned(),
        };
        let mut finding = rule.explanation().finding(match member {
            None | Some((MemberKind::Property | MemberKind::Interface, _)) => format!("{object} {predicate}"),
            Some((kind, _)) => format!("{kind} {symbol} {predicate}"),
        });
        (finding.message, finding.symbol) = (spelt_out(&finding.message), Some(symbol));
        finding.move_to(file.clone().on_line(position.map(|position| position.line)));
        let member = member.map(|(kind, name)| (kind, name.to_owned()));
        let subject = Subject { kind: object.kind, object: object.name.clone(), member, is_gone: false };
        Change { rule, finding, subject: Some(subject) }
    }

    /// The finding that the new side lacks it.
    pub fn gone(self, rule: Rule) -> Change {
        self.gone_with(rule, "")
    }

    /// As [`Self::gone`], with a remark such as ": it had id 7".
    pub fn gone_with(self, rule: Rule, remark: impl fmt::Display) -> Change {
        let change = self.change(rule, format_args!("is gone{remark}"));
        Change { subject: change.subject.map(|subject| Subject { is_gone: true, ..subject }), ..change }
    }
}

/// With the code point of each character that cannot be seen, or told from a space. Two names may differ only in those.
fn spelt_out(text: &str) -> String {
    let is_hidden = |character: char| {
        !character.is_ascii()
            && (character.is_whitespace() || UnicodeWidthChar::width(character) == Some(0) || character == '\u{ad}')
    };
    text.chars()
        .map(|own| if is_hidden(own) { format!("<U+{:04X}>", u32::from(own)) } else { own.to_string() })
        .collect()
}

impl Change {
    pub fn is_gone(&self) -> bool {
        self.subject.as_ref().is_some_and(|subject| subject.is_gone)
    }

    pub fn breaks_schema(&self) -> bool {
        self.finding.schema
    }

    /// Whether a data upgrade fails on it only where the table holds data.
    pub fn needs_empty_table(&self) -> bool {
        self.rule == Rule::AS0109
    }

    /// Says whether a data upgrade would fail on it.
    pub(super) fn breaking_schema(mut self, breaks: bool) -> Self {
        self.finding.schema = breaks;
        self
    }
}
