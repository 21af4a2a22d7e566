//! Procedures, variables and types.

use std::borrow::Cow;
use std::sync::Arc;

use super::Reader;
use crate::al::{Kind, Node};
use crate::symbols::{Access, Notice, Parameter, Procedure, Type, Variable};

/// That of a [`Kind::Type`] node.
pub(crate) fn data_type(node: Node<'_>) -> Type {
    let word = node.head();
    let keyword = word.value();
    let mut numbers = node.children_of(Kind::Number).filter_map(|number| number.text().parse().ok());
    let mut inner = node.children_of(Kind::Type).map(data_type);
    match node.children().nth(1) {
        _ if word.is("option") => Type::Option(option_members(node)),
        None => Type::plain(&keyword, None),
        Some(_)
            if word.is("array")
                && let Some(of) = inner.next() =>
        {
            Type::Array { dimensions: numbers.collect(), of: Box::new(of) }
        }
        Some(second) if second.kind() == Kind::OpenBracket => Type::plain(&keyword, numbers.next()),
        Some(second) if second.kind() == Kind::Keyword => Type::collection(&keyword, inner.collect()),
        Some(path) => {
            let is_temporary = node.children().nth(2).is_some();
            Type::named(&keyword, path.qualifier(), path.last_word().value().into_owned(), is_temporary)
        }
    }
}

/// Those of a type, or of the property that a field has them in. A gap is an empty name.
pub(super) fn option_members(node: Node<'_>) -> Vec<String> {
    node.items().map(|item| item.last_word().value().into_owned()).collect()
}

fn arguments(attribute: Node<'_>) -> Vec<Cow<'_, str>> {
    attribute.arguments().map(|argument| argument.last_word().value()).collect()
}

impl<'t> Reader<'t> {
    /// That of a parameter, a result or a variable.
    fn type_of(&mut self, declaration: Node<'t>) -> Option<Arc<Type>> {
        let written = declaration.child(Kind::Type)?;
        Some(Arc::clone(self.types.entry(written.text()).or_insert_with(|| Arc::new(data_type(written)))))
    }

    fn parameter(&mut self, node: Node<'t>) -> Option<Parameter> {
        let is_var = node.head().kind() == Kind::Keyword;
        Some(Parameter { name: node.name().into_owned(), data_type: self.type_of(node)?, is_var })
    }

    /// `has_default` says whether it has a body.
    pub(super) fn procedure(&mut self, node: Node<'t>) -> Procedure {
        let (name, position) = self.name(node);
        let access = Access::from_keyword(node.head().text()).unwrap_or_default();
        let parameters = Vec::with_capacity(node.children_of(Kind::Parameter).count());
        let mut procedure = Procedure { name, position, access, parameters, ..Procedure::default() };
        for part in node.children() {
            match part.kind() {
                Kind::Attribute => procedure.apply_attribute(&part.name(), &arguments(part)),
                Kind::Parameter => procedure.parameters.extend(self.parameter(part)),
                Kind::Result => procedure.returns = self.type_of(part),
                Kind::Body | Kind::SkippedBody | Kind::Error => procedure.has_default = true,
                _ => {}
            }
        }
        procedure
    }

    /// `A, B: Integer;`
    pub(super) fn variables(&mut self, node: Node<'t>, is_protected: bool, into: &mut Vec<Variable>) {
        let Some(data_type) = self.type_of(node) else { return };
        let notice = node.attribute("Obsolete").map(|attribute| Notice::of_attribute(&arguments(attribute)));
        into.extend(node.names().map(|name| Variable {
            name: name.value().into_owned(),
            data_type: Arc::clone(&data_type),
            is_protected,
            is_obsolete: notice.is_some(),
            notice: notice.clone(),
            position: self.lines.position(name.span()),
        }));
    }
}
