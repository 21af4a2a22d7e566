//! Marking a declaration obsolete, as AppSourceCop wants it: with a reason and a tag.

use crate::al::{Kind, Node, ObjectKind};
use crate::model::Version;
use crate::project::Rewrite;
use crate::symbols::al_text::{GONE_LATER, literal};
use crate::symbols::{OBSOLETE_MARK, Obsolete};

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

    pub fn set(&self, rewrite: &mut Rewrite<'_>, node: Node<'_>, state: Obsolete) {
        let values = [&state.to_string(), &self.reason, &self.tag];
        PROPERTIES.into_iter().zip(values).for_each(|(name, value)| rewrite.set_property(node, name, value));
    }

    /// Makes it `Pending`, unless it is obsolete already or is of a kind that cannot be.
    pub fn mark(&self, rewrite: &mut Rewrite<'_>, node: Node<'_>) {
        use ObjectKind::*;
        match (node.kind(), node.object_kind()) {
            (Kind::Procedure, _) => self.mark_procedure(rewrite, node),
            (_, Some(EnumExtension | PermissionSetExtension | PageCustomization | ProfileExtension | Entitlement)) => {}
            (Kind::Object | Kind::Block, _) if state_of(node).is_none() => self.set(rewrite, node, Obsolete::Pending),
            _ => {}
        }
    }

    /// An external business event is not obsolete for being in an obsolete object.
    pub fn mark_external_events(&self, rewrite: &mut Rewrite<'_>, object: Node<'_>) {
        let events = object.declarations().filter(|procedure| procedure.attribute(EXTERNAL_EVENT).is_some());
        events.for_each(|event| self.mark_procedure(rewrite, event));
    }

    fn mark_procedure(&self, rewrite: &mut Rewrite<'_>, procedure: Node<'_>) {
        if procedure.attribute("Obsolete").is_none() {
            rewrite.add_attribute(procedure, &format!("[Obsolete({}, {})]", self.reason, self.tag));
        }
        // Outside subscribers see only the display name.
        let name = procedure.attribute(EXTERNAL_EVENT).and_then(|event| event.arguments().nth(1));
        if let Some(name) =
            name.filter(|name| name.kind() == Kind::Text && !name.value().to_uppercase().starts_with(OBSOLETE_MARK))
        {
            rewrite.insert(name.span().start + 1, &format!("{OBSOLETE_MARK} "));
        }
    }
}

/// In lower case. `None` if it is not obsolete.
pub(super) fn state_of(node: Node<'_>) -> Option<String> {
    let word = node.property(PROPERTIES[0])?.first_value()?.value();
    Some(word.to_ascii_lowercase()).filter(|state| state != "no")
}
