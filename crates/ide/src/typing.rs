//! What is being typed at the cursor, judged from the tokens before it.

use herbrand_catalog::{self as catalog, Builtin};
use herbrand_db::{Db, Definition, ProgramView, Scope, TextRange, TextSize};
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{PredicateId, Symbol};
use herbrand_syntax::{SyntaxKind, Token, tokens};

use crate::{Position, fragment::blocks_in, nesting::Nesting, program_of};

pub(crate) struct Typing<'db> {
    pub(crate) view: ProgramView<'db>,
    pub(crate) scope: &'db Scope,
    /// Of the whole file, as are all offsets here.
    pub(crate) text: &'db str,
    /// The name or variable at the cursor, or else the empty range there.
    pub(crate) word: TextRange,
    /// The tokens of the sentence before the word, without layout.
    pub(crate) before: Vec<Token>,
    /// Its tokens after the word.
    pub(crate) after: Vec<Token>,
    /// Where the word stands.
    pub(crate) nesting: Nesting<'db>,
    /// The cursor is within quotes, or after a digit.
    pub(crate) is_in_literal: bool,
    /// The sentence is a query on one line of a comment.
    pub(crate) is_in_comment: bool,
}

/// Something that can be called.
#[derive(Clone, Copy)]
pub(crate) enum Callable<'db> {
    Own(Definition<'db>),
    Builtin(&'static Builtin),
}

impl<'db> Typing<'db> {
    /// `None` in a comment, unless its line is a query.
    pub(crate) fn at(db: &'db dyn Db, Position { file, offset }: Position) -> Option<Typing<'db>> {
        let (view, text) = (program_of(db, file), file.text(db));
        let blocks = blocks_in(view, file, TextRange::empty(offset));
        let scope = blocks.last()?.block.scope(db);
        let lex = |range| tokens(text, range, scope.notation.dialect).collect::<Vec<_>>();
        let touched = |all: &[Token]| {
            all.iter().copied().find(|it| it.range.start() < offset && offset <= it.range.end())
        };

        let mut all = lex(sentence_around(view, Position { file, offset }));
        let comment = touched(&all).filter(|it| is_within_comment(text, *it, offset));
        if let Some(comment) = comment {
            all = lex(example_at(text, comment.range, offset)?);
        }
        let cursor = touched(&all);
        let is_word = |token: &Token| {
            matches!(token.kind, SyntaxKind::Name | SyntaxKind::Variable)
                && token.text(text).starts_with(herbrand_logic::is_identifier_char)
        };
        let word = cursor.filter(is_word).map_or(TextRange::empty(offset), |token| token.range);
        all.retain(|token| !token.kind.is_trivia());
        let after = all.iter().copied().filter(|it| it.range.start() >= word.end()).collect();
        all.retain(|token| token.range.end() <= word.start());
        let start =
            all.iter().rposition(|it| it.kind == SyntaxKind::FullStop).map_or(0, |it| it + 1);
        let before = all.split_off(start);

        let mut nesting = Nesting::new(view, scope, text);
        before.iter().for_each(|&token| _ = nesting.advance(token));
        let is_in_literal = cursor.is_some_and(|token| {
            use SyntaxKind::{BackQuoted, DoubleQuoted, Error, Number, QuasiText, QuotedName};
            matches!(
                token.kind,
                QuotedName | DoubleQuoted | BackQuoted | QuasiText | Number | Error
            )
        });
        let is_in_comment = comment.is_some();
        Some(Typing {
            view,
            scope,
            text,
            word,
            before,
            after,
            nesting,
            is_in_literal,
            is_in_comment,
        })
    }

    /// What a call of this name could reach from here, by rising arity.
    pub(crate) fn callables_named(&self, name: &Symbol) -> Vec<Callable<'db>> {
        let db = self.view.db;
        let own = self.view.definitions().iter().map(|definition| definition.id(db));
        let own = own.chain(self.view.imports(&self.scope.module)).filter(|id| id.name == *name);
        let builtins = catalog::named(name).iter().map(|builtin| builtin.arity);
        let mut arities: Vec<_> = own.map(|id| id.arity).chain(builtins).collect();
        arities.sort_unstable();
        arities.dedup();
        arities.into_iter().filter_map(|arity| self.callable(name, arity)).collect()
    }

    pub(crate) fn callable(&self, name: &Symbol, arity: u32) -> Option<Callable<'db>> {
        let id = PredicateId { module: self.scope.module.clone(), name: name.clone(), arity };
        self.view.definition(&id).map(Callable::Own).or_else(|| match resolve(&self.view, &id) {
            Callee::Builtin(builtin) => Some(Callable::Builtin(builtin)),
            _ => None,
        })
    }
}

/// From the start of the last sentence before the cursor, which may be unfinished, to the end of
/// the one that the cursor is in, or else to the next one.
fn sentence_around(view: ProgramView<'_>, Position { file, offset }: Position) -> TextRange {
    let blocks = view.blocks(file);
    let index = blocks.partition_point(|block| block.offset < offset).saturating_sub(1);
    let near = &blocks[index.saturating_sub(1)..=index];
    let ranges = || near.iter().flat_map(|block| block.sentences(view.db)).map(|it| it.range());
    let start = ranges().rfind(|range| range.start() < offset).map_or(0.into(), TextRange::start);
    let end = match ranges().find(|range| range.end() >= offset) {
        Some(next) if next.start() >= offset => next.start(),
        Some(own) => own.end(),
        None => blocks[index].offset + TextSize::of(blocks[index].block.text(view.db)),
    };
    TextRange::new(start, end.max(offset))
}

fn is_within_comment(text: &str, token: Token, offset: TextSize) -> bool {
    match token.kind {
        SyntaxKind::LineComment => true,
        SyntaxKind::BlockComment => offset < token.range.end(),
        SyntaxKind::Error => token.text(text).starts_with("/*"),
        _ => false,
    }
}

/// The query that a line of a comment holds before the cursor, up to the end of that line.
fn example_at(text: &str, comment: TextRange, offset: TextSize) -> Option<TextRange> {
    let line = text[TextRange::new(comment.start(), offset)].rsplit(['\n', '\r']).next()?;
    let query = line.trim_start_matches([' ', '\t', '%', '/', '*', '|']);
    let rest = text[TextRange::new(offset, comment.end())].split(['\n', '\r']).next()?;
    let range = TextRange::new(offset - TextSize::of(query), offset + TextSize::of(rest));
    query.starts_with("?-").then_some(range)
}
