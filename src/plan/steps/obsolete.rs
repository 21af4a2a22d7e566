//! Marking a declaration obsolete, as AppSourceCop wants it: with a reason and a tag.

use crate::model::Version;
use crate::project::Rewrite;
use crate::symbols::al_text::{GONE_LATER, literal};
use crate::symbols::{Node, ObjectKind, Obsolete, Role};

pub(super) const PROPERTIES: [&str; 3] = ["ObsoleteState", "ObsoleteReason", "ObsoleteTag"];

pub(super) struct Obsoletion {
    reason: String,
    tag: String,
}

impl Obsoletion {
    fn new(reason: &str, version: Version) -> Self {
        Self { reason: literal(reason), tag: literal(&version.release().to_string()) }
    }

    pub fn of_sketch(version: Version) -> Self {
        Self::new(GONE_LATER, version)
    }

    pub fn of_move(destination: &str, version: Version) -> Self {
        Self::new(&format!("Moved to {destination}."), version)
    }

    pub fn set(&self, rewrite: &mut Rewrite<'_>, node: &Node, state: Obsolete) {
        let values = [&state.to_string(), &self.reason, &self.tag];
        PROPERTIES.into_iter().zip(values).for_each(|(name, value)| rewrite.set_property(node, name, value));
    }

    /// Makes it `Pending`, unless it is obsolete already or is of a kind that cannot be.
    pub fn mark(&self, rewrite: &mut Rewrite<'_>, node: &Node) {
        use ObjectKind::*;
        let attributes = rewrite.text.slice(&(node.span.start..node.head.start)).to_ascii_lowercase();
        match node.role {
            Role::Procedure if !attributes.contains("obsolete") => {
                rewrite.add_attribute(node, &format!("[Obsolete({}, {})]", self.reason, self.tag));
            }
            Role::Object(
                EnumExtension | PermissionSetExtension | PageCustomization | ProfileExtension | Entitlement,
            ) => {}
            Role::Object(_) | Role::Block if state_of(node).is_none() => self.set(rewrite, node, Obsolete::Pending),
            _ => {}
        }
    }
}

/// In lower case. `None` if it is not obsolete.
pub(super) fn state_of(node: &Node) -> Option<String> {
    let word = node.property(PROPERTIES[0])?.items.first()?.words.last()?;
    Some(word.to_ascii_lowercase()).filter(|state| state != "no")
}
