//! What the nodes of statements and expressions are made of. A body with a syntax error has no such nodes.

use super::tree::{Children, Parts};
use super::{Kind, Node};

pub(crate) enum Statement<'t> {
    /// `begin … end`, `asserterror …`, or nothing at all.
    Sequence(Parts<'t>),
    /// Each condition and then its statement. One more statement is the last `else`.
    If(Parts<'t>),
    /// Each arm is a [`Kind::CaseArm`].
    Case {
        value: Node<'t>,
        arms: Parts<'t>,
    },
    For {
        variable: Node<'t>,
        bounds: [Node<'t>; 2],
        body: Node<'t>,
    },
    ForEach {
        variable: Node<'t>,
        collection: Node<'t>,
        body: Node<'t>,
    },
    While {
        condition: Node<'t>,
        body: Node<'t>,
    },
    /// Its statements, and last its condition.
    Repeat(Parts<'t>),
    With {
        record: Node<'t>,
        body: Node<'t>,
    },
    Exit(Option<Node<'t>>),
    Assignment {
        target: Node<'t>,
        operator: Node<'t>,
        value: Node<'t>,
    },
    Expression,
}

pub(crate) enum Expression<'t> {
    Name,
    Literal,
    /// `Rec.Kind::Cold` or `Lines.Get(1)[2]`: what it starts with, and each step from there.
    Chain {
        first: Node<'t>,
        links: Links<'t>,
    },
    Parenthesized(Node<'t>),
    /// `[1, 3 .. 5]`
    Set(Parts<'t>),
    Range([Node<'t>; 2]),
    Unary {
        operator: Node<'t>,
        operand: Node<'t>,
    },
    /// Operators that bind equally are one node, so a long sum is not deep.
    Binary {
        first: Node<'t>,
        rest: Operations<'t>,
    },
    /// `value is Interface` or `value as Interface`.
    Cast {
        value: Node<'t>,
        operator: Node<'t>,
        interface: Node<'t>,
    },
    Conditional {
        condition: Node<'t>,
        operator: Node<'t>,
        branches: [Node<'t>; 2],
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Link<'t> {
    /// `.Name`
    Member(Node<'t>),
    /// `::Name`
    Value(Node<'t>),
    /// `(…)`
    Call(Node<'t>),
    /// `[…]`
    Index(Node<'t>),
}

impl<'t> Node<'t> {
    pub fn statement(self) -> Option<Statement<'t>> {
        let mut parts = self.parts();
        Some(match self.kind() {
            Kind::Empty | Kind::Compound | Kind::AssertError => Statement::Sequence(parts),
            Kind::If => Statement::If(parts),
            Kind::Case => Statement::Case { value: parts.next()?, arms: parts },
            Kind::For => {
                Statement::For { variable: parts.next()?, bounds: [parts.next()?, parts.next()?], body: parts.next()? }
            }
            Kind::ForEach => {
                Statement::ForEach { variable: parts.next()?, collection: parts.next()?, body: parts.next()? }
            }
            Kind::While => Statement::While { condition: parts.next()?, body: parts.next()? },
            Kind::Repeat => Statement::Repeat(parts),
            Kind::With => Statement::With { record: parts.next()?, body: parts.next()? },
            Kind::Exit => Statement::Exit(parts.next()),
            Kind::Assignment => Statement::Assignment {
                target: parts.next()?,
                operator: self.child(Kind::Assign)?,
                value: parts.next()?,
            },
            _ => Statement::Expression,
        })
    }

    pub fn expression(self) -> Option<Expression<'t>> {
        let (mut children, mut parts) = (self.children(), self.parts());
        Some(match self.kind() {
            kind if kind.is_name() => Expression::Name,
            kind if kind.is_literal() => Expression::Literal,
            Kind::Chain => Expression::Chain { first: children.next()?, links: Links(children) },
            Kind::Parenthesized => Expression::Parenthesized(parts.next()?),
            Kind::Set => Expression::Set(parts),
            Kind::Range => Expression::Range([parts.next()?, parts.next()?]),
            Kind::Unary => Expression::Unary { operator: children.next()?, operand: children.next()? },
            Kind::Binary => Expression::Binary { first: children.next()?, rest: Operations(children) },
            Kind::Cast => {
                Expression::Cast { value: children.next()?, operator: children.next()?, interface: children.next()? }
            }
            Kind::Conditional => Expression::Conditional {
                condition: parts.next()?,
                operator: self.child(Kind::Question)?,
                branches: [parts.next()?, parts.next()?],
            },
            _ => return None,
        })
    }

    /// The values of a [`Kind::CaseArm`], and its statements.
    pub fn arm(self) -> (impl Iterator<Item = Self>, impl Iterator<Item = Self>) {
        let colon = self.child(Kind::Colon).map_or(0, |colon| colon.span().start);
        (
            self.parts().take_while(move |part| part.span().start < colon),
            self.parts().skip_while(move |part| part.span().start < colon),
        )
    }
}

pub(crate) struct Links<'t>(Children<'t>);

impl<'t> Iterator for Links<'t> {
    type Item = Link<'t>;

    fn next(&mut self) -> Option<Link<'t>> {
        let node = self.0.next()?;
        Some(match node.kind() {
            Kind::Dot => Link::Member(self.0.next()?),
            Kind::Scope => Link::Value(self.0.next()?),
            Kind::Arguments => Link::Call(node),
            _ => Link::Index(node),
        })
    }
}

/// Each operator with the operand after it.
pub(crate) struct Operations<'t>(Children<'t>);

impl<'t> Iterator for Operations<'t> {
    type Item = (Node<'t>, Node<'t>);

    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.0.next()?))
    }
}
