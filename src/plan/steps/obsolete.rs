//! Marking a declaration obsolete, as AppSourceCop wants it: with a reason and a tag.

use crate::model::Version;
use crate::project::Rewrite;
use crate::symbols::al_text::{GONE_LATER, literal};
use crate::symbols::{Node, OBSOLETE_MARK, ObjectKind, Obsolete, Role};

pub(super) const PROPERTIES: [&str; 3] = ["ObsoleteState", "ObsoleteReason", "ObsoleteTag"];
const EXTERNAL_EVENT: &str = "ExternalBusinessEvent";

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
        match node.role {
            Role::Procedure => self.mark_procedure(rewrite, node),
            Role::Object(
                EnumExtension | PermissionSetExtension | PageCustomization | ProfileExtension | Entitlement,
            ) => {}
            Role::Object(_) | Role::Block if state_of(node).is_none() => self.set(rewrite, node, Obsolete::Pending),
            _ => {}
        }
    }

    /// An external business event is not obsolete for being in an obsolete object.
    pub fn mark_external_events(&self, rewrite: &mut Rewrite<'_>, object: &Node) {
        let text = rewrite.text;
        let events = object.children.iter().filter(|own| text.attribute(own, EXTERNAL_EVENT).is_some());
        events.for_each(|event| self.mark_procedure(rewrite, event));
    }

    fn mark_procedure(&self, rewrite: &mut Rewrite<'_>, procedure: &Node) {
        let text = rewrite.text;
        if text.attribute(procedure, "Obsolete").is_none() {
            rewrite.add_attribute(procedure, &format!("[Obsolete({}, {})]", self.reason, self.tag));
        }
        // Outside subscribers see only the display name.
        let arguments = text.attribute(procedure, EXTERNAL_EVENT).unwrap_or_default();
        if let Some(name) = arguments.get(1).filter(|name| !name.value().to_uppercase().starts_with(OBSOLETE_MARK)) {
            rewrite.insert(name.offset + 1, &format!("{OBSOLETE_MARK} "));
        }
    }
}

/// In lower case. `None` if it is not obsolete.
pub(super) fn state_of(node: &Node) -> Option<String> {
    let word = node.property(PROPERTIES[0])?.items.first()?.words.last()?;
    Some(word.to_ascii_lowercase()).filter(|state| state != "no")
}
