//! The kinds of tokens and of tree nodes.

/// Declares the enum together with the list that turns rowan's numbers back into it.
macro_rules! syntax_kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum SyntaxKind { $($(#[$doc])* $kind,)* }

        impl SyntaxKind {
            pub(crate) const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
        }
    };
}

syntax_kinds! {
    Whitespace,
    /// From `%`, or from the `#!` that opens a script, up to the line break.
    LineComment,
    BlockComment,
    /// `end_of_file.` and all that follows it. Only trees have this token.
    Ignored,
    /// An atom without quotes: `ann`, `=..`, `!` or `;`.
    Name,
    QuotedName,
    Variable,
    /// Without its sign. A character code such as `0'a` is one.
    Number,
    DoubleQuoted,
    BackQuoted,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Bar,
    FullStop,
    /// `{|`
    OpenQuasi,
    /// `||text|}`
    QuasiText,
    /// A malformed token. A quote or comment that is never closed ends with its line.
    Error,
    /// The end of the text. It is in no tree, and the public lexer does not yield it.
    EndOfText,

    SourceFile,
    /// A term and its full stop.
    Sentence,
    /// The tokens that are skipped after a syntax error.
    Broken,
    /// The tokens of a valid term that is nested too deeply to be held as nodes.
    Flat,
    /// A name, `[]` or `{}`.
    Atom,
    Var,
    /// A number with its sign, or a text in double or back quotes.
    Literal,
    Compound,
    List,
    Braces,
    Parens,
    Prefix,
    /// A whole chain of operators of one priority, such as `a, b, c` or `1 + 2 - 3`.
    Infix,
    Postfix,
    Dict,
    QuasiQuotation,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        self <= SyntaxKind::Ignored
    }

    pub fn is_comment(self) -> bool {
        matches!(self, SyntaxKind::LineComment | SyntaxKind::BlockComment)
    }

    pub fn is_name(self) -> bool {
        matches!(self, SyntaxKind::Name | SyntaxKind::QuotedName)
    }

    pub fn is_opening(self) -> bool {
        self.closing().is_some()
    }

    pub fn is_closing(self) -> bool {
        use SyntaxKind::{CloseBrace, CloseBracket, CloseParen, QuasiText};
        matches!(self, CloseParen | CloseBracket | CloseBrace | QuasiText)
    }

    /// The token that closes this opening bracket.
    pub fn closing(self) -> Option<SyntaxKind> {
        match self {
            SyntaxKind::OpenParen => Some(SyntaxKind::CloseParen),
            SyntaxKind::OpenBracket => Some(SyntaxKind::CloseBracket),
            SyntaxKind::OpenBrace => Some(SyntaxKind::CloseBrace),
            SyntaxKind::OpenQuasi => Some(SyntaxKind::QuasiText),
            _ => None,
        }
    }
}
