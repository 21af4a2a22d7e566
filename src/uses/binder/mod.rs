//! Reads a file's tokens once, and resolves each name as it comes by.
//!
//! The declarations have been parsed already, so nothing here refuses a file: what it cannot follow, it passes over.

mod blocks;
mod builtins;
mod calls;
mod expressions;
mod filters;
mod names;
mod procedures;
mod properties;
mod statements;
mod types;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use self::builtins::is_category;
use self::types::Ty;
use super::index::{ObjectRef, Target};
use super::{AlCode, Compilation};
use crate::disk::limits::CODE_NESTING;
use crate::symbols::{AlFile, Object, Obsolete, Token, TokenKind as Kind};

/// What tells one use from another, in every compilation of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub offset: usize,
    /// Whether it is about how the name is used, such as its arguments, and not about finding it.
    pub is_fit: bool,
}

impl Place {
    pub fn is_name(self) -> bool {
        !self.is_fit
    }
}

/// A use that does not resolve here. It is a fault if it does in a witness.
pub(super) struct Doubt<'a> {
    pub place: Place,
    pub code: AlCode,
    /// What the name was found as, if it only does not fit.
    pub target: Option<Target<'a>>,
    /// Where its relation or formula starts. The compiler stops at the first fault in one.
    pub property: Option<usize>,
}

#[derive(Default)]
pub(super) struct Binding<'a> {
    pub found: Vec<(Place, Target<'a>)>,
    pub doubts: Vec<Doubt<'a>>,
    /// Those that need no witness, each with its offset.
    pub faults: Vec<(usize, AlCode, Target<'a>)>,
    pub is_too_deep: bool,
}

/// Unless it `is_judged`, the file is only a witness, and is bound whole whatever the app still declares of it.
pub(super) fn bind<'a>(
    file: &AlFile,
    tokens: &[Token<'_>],
    compilation: &Compilation<'a>,
    is_judged: bool,
) -> Binding<'a> {
    let mut binder = Binder {
        tokens,
        position: 0,
        depth: 0,
        compilation,
        namespace: String::new(),
        usings: Vec::new(),
        own: None,
        locals: Vec::new(),
        withs: Vec::new(),
        explicit_withs: 0,
        families: FxHashMap::default(),
        binding: Binding::default(),
    };
    // Declarations name other objects without their namespaces, as a file without one can.
    binder.file(file.first_line.is_some(), |object| {
        !is_judged || file.first_line.is_none() || object.code.as_deref().is_some_and(|own| std::ptr::eq(own, file))
    });
    binder.binding
}

struct Binder<'a, 't> {
    tokens: &'t [Token<'t>],
    position: usize,
    depth: usize,
    compilation: &'t Compilation<'a>,
    namespace: String,
    usings: Vec<String>,
    own: Option<Own<'a>>,
    locals: Vec<(Cow<'t, str>, Ty<'a>)>,
    /// The records whose members need no qualifier, from `with` or a data item. The innermost is the last.
    withs: Vec<Ty<'a>>,
    /// How many of the last of them are from a `with` statement.
    explicit_withs: usize,
    /// Each object with its extensions.
    families: FxHashMap<*const Object, Rc<[ObjectRef<'a>]>>,
    binding: Binding<'a>,
}

/// The object that is being read.
#[derive(Clone, Copy)]
struct Own<'a> {
    object: ObjectRef<'a>,
    /// What it extends, or else itself. `None` if that is not found.
    base: Option<ObjectRef<'a>>,
    /// The table of `Rec`.
    record: Option<ObjectRef<'a>>,
    /// That of the object, or of the member that is being read.
    state: Obsolete,
}

const END: Token<'static> = Token { kind: Kind::End, text: "", offset: usize::MAX };

impl<'a, 't> Binder<'a, 't> {
    fn ahead(&self, distance: usize) -> Token<'t> {
        self.tokens.get(self.position + distance).copied().unwrap_or(END)
    }

    fn next(&self) -> Token<'t> {
        self.ahead(0)
    }

    fn is_at(&self, kind: Kind) -> bool {
        self.next().kind == kind
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.next();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.is_at(kind) && self.advance().kind == kind
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.next().is(word) && self.advance().is_name()
    }

    fn eat_name(&mut self) -> Option<Token<'t>> {
        self.next().is_name().then(|| self.advance())
    }

    /// Whether the next token ends whatever statement, value or list is being read.
    fn is_at_brace(&self) -> bool {
        matches!(self.next().kind, Kind::OpenBrace | Kind::CloseBrace | Kind::End)
    }

    /// Goes past the next `kind` that is not inside brackets of its own.
    fn skip_past(&mut self, kind: Kind) {
        let mut depth = 0_usize;
        while !self.is_at_brace() {
            match self.advance().kind {
                found if found == kind && depth == 0 => break,
                Kind::OpenParen | Kind::OpenBracket => depth += 1,
                Kind::CloseParen | Kind::CloseBracket => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }

    /// Goes past the next block in braces.
    fn skip_block(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.advance().kind {
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace if depth > 1 => depth -= 1,
                Kind::CloseBrace | Kind::End => break,
                _ => {}
            }
        }
    }

    /// Reads items with `separator` between them.
    fn list(&mut self, separator: Kind, mut item: impl FnMut(&mut Self)) {
        item(self);
        while self.eat(separator) {
            item(self);
        }
    }

    /// Runs a part that may call itself. Past the limit, the rest of the file is given up.
    fn nested<T: Default>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == CODE_NESTING {
            (self.position, self.binding.is_too_deep) = (self.tokens.len(), true);
            return T::default();
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// Reads something, and forgets its uses.
    fn quietly<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let Binding { found, doubts, faults, .. } = &self.binding;
        let lengths = (found.len(), doubts.len(), faults.len());
        let value = read(self);
        self.binding.found.truncate(lengths.0);
        self.binding.doubts.truncate(lengths.1);
        self.binding.faults.truncate(lengths.2);
        value
    }

    fn missing(&mut self, token: Token<'_>, code: AlCode) {
        self.binding.doubts.push(Doubt {
            place: Place { offset: token.offset, is_fit: false },
            code,
            target: None,
            property: None,
        });
    }

    /// Records whether something that was found fits the way that it is used.
    fn fit(&mut self, token: Token<'_>, target: Target<'a>, misfit: Option<AlCode>) {
        let place = Place { offset: token.offset, is_fit: true };
        match misfit {
            Some(code) => self.binding.doubts.push(Doubt { place, code, target: Some(target), property: None }),
            None => self.binding.found.push((place, target)),
        }
    }

    fn fault(&mut self, token: Token<'_>, code: AlCode, target: Target<'a>) {
        self.binding.faults.push((token.offset, code, target));
    }
}
