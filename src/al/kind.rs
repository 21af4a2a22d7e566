//! The kinds of token and node. A node's comment gives its children, where `?` is optional and `*` is any number.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    // Names and literals.
    /// `Bin`
    Word,
    /// `"No."`
    QuotedName,
    /// `'text'`, or `@'text'` over several lines
    Text,
    Number,
    /// `1L`
    BigInteger,
    Decimal,
    /// `20270101D`
    Date,
    /// `120000T`
    Time,
    /// `0DT`
    DateTime,

    // Punctuation.
    /// A word that the parser took as part of the grammar. Most of AL's keywords are also allowed as names.
    Keyword,
    OpenBrace,
    CloseBrace,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Semicolon,
    Colon,
    /// `::`
    Scope,
    Comma,
    Dot,
    DotDot,
    Question,
    Equals,
    /// `<`, `<=`, `<>`, `>` or `>=`
    Compare,
    /// `+` or `-`
    Sign,
    /// `*` or `/`
    Times,
    /// `:=`, `+=`, `-=`, `*=` or `/=`
    Assign,
    /// What only a filter can hold, such as `|`.
    Symbol,
    /// What cannot be a token, such as a text that is not closed.
    Unknown,
    /// The end of the text. It is in no tree.
    End,

    // What stands between tokens, besides space.
    Comment,
    Directive,
    /// Lines that the preprocessor has switched off.
    Disabled,
    /// A line that git leaves where it could not merge.
    ConflictMarker,

    // Declarations.
    File,
    /// `namespace` path `;`
    Namespace,
    /// `using` path `;`
    Using,
    /// keyword, number?, name, (`extends` or `implements`, Item*)?, `{` declaration* `}`
    Object,
    /// A section such as `fields`, or a field, a key or a control: keyword, (`(` arguments `)`)?, (`{` declaration* `}`)?
    Block,
    /// name `=` Item* `;`
    Property,
    /// The word `var` or `protected var` in an object. Its variables come after it.
    VarSection,
    /// Attribute*, name*, `:` Type, Item* `;`
    Variable,
    /// Attribute*, access?, `procedure` name `(` Parameter* `)` Result? (Body or SkippedBody)?
    Procedure,
    /// As a procedure, with the word `trigger` or `event`.
    Trigger,
    /// What the parser could not follow.
    Error,

    // Their parts.
    /// `[` name (`(` expression* `)`)? `]`
    Attribute,
    /// `var`? name `:` Type
    Parameter,
    /// name? `:` Type
    Result,
    /// keyword, then a length, a path, an option's members or other types.
    Type,
    /// One of the values that commas separate. It holds an expression, or else names, clauses and any other tokens.
    Item,
    /// A name with dots. One without is a plain token.
    Path,
    /// As in `where(…)`: keyword `(` Item* `)`
    Clause,
    /// (`var` Variable*)? Compound
    Body,
    /// A body that nobody has asked for, as one token.
    SkippedBody,

    // Statements: see `Statement`.
    Empty,
    Compound,
    If,
    Case,
    /// expression*, `:` statement. For `else`, its statements alone.
    CaseArm,
    For,
    ForEach,
    While,
    Repeat,
    With,
    Exit,
    AssertError,
    Assignment,

    // Expressions: see `Expression`. A name or a literal alone is a plain token.
    Chain,
    Arguments,
    Indexes,
    Parenthesized,
    Set,
    Range,
    Unary,
    Binary,
    Cast,
    Conditional,
}

impl Kind {
    pub fn is_name(self) -> bool {
        matches!(self, Self::Word | Self::QuotedName)
    }

    pub fn is_literal(self) -> bool {
        use Kind::*;
        matches!(self, Text | Number | BigInteger | Decimal | Date | Time | DateTime)
    }

    /// Whether it only holds the grammar together, as keywords and operators do.
    pub fn is_punctuation(self) -> bool {
        (Self::Keyword as u8..=Self::End as u8).contains(&(self as u8))
    }

    pub fn is_declaration(self) -> bool {
        (Self::Namespace as u8..=Self::Trigger as u8).contains(&(self as u8))
    }

    pub fn is_token(self) -> bool {
        (self as u8) < Self::File as u8 || self == Self::SkippedBody
    }

    /// How a message asks for it.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Word | Self::QuotedName => "a name",
            Self::Number => "a number",
            Self::OpenBrace => "`{`",
            Self::CloseBrace => "`}`",
            Self::OpenParen => "`(`",
            Self::CloseParen => "`)`",
            Self::OpenBracket => "`[`",
            Self::CloseBracket => "`]`",
            Self::Semicolon => "`;`",
            Self::Colon => "`:`",
            Self::Assign => "`:=`",
            Self::End => "the end of the text",
            _ => "something else",
        }
    }
}
