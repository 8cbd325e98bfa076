//! Reads a text sentence by sentence.

use herbrand_logic::{Dialect, MemoryProgram, Notation, Statement, Symbol};
use text_size::{TextRange, TextSize};

use crate::{
    LocatedTerm, ReadTerm, Sentence, SyntaxError, SyntaxKind, Token,
    event::{Failure, Sink},
    lexer::Lexer,
    parser::{Parser, PendingOperator},
    recovery,
    terms::{TermSink, Workspace},
    tokens,
};

/// Reads a text sentence by sentence. The caller gives the notation, as directives change it.
pub struct Reader<'t> {
    cursor: Cursor<'t>,
    workspace: Workspace<'t>,
}

impl<'t> Reader<'t> {
    /// Starts at `offset`: 0, or where a sentence starts or ends. The text before it is not read.
    pub fn new(text: &'t str, offset: TextSize) -> Reader<'t> {
        Reader { cursor: Cursor::new(text, offset), workspace: Workspace::default() }
    }

    /// Goes on at another offset of the kind that [`Reader::new`] takes. Names stay shared.
    pub fn seek(&mut self, offset: TextSize) {
        self.cursor = Cursor::new(self.cursor.text(), offset);
    }

    /// The next sentence. Reading goes on from the end of its range. As in Prolog, the clause
    /// `end_of_file.` ends the text.
    pub fn next(&mut self, notation: &Notation) -> Option<Sentence> {
        let first = self.cursor.first_token(notation)?;
        let mut sink = TermSink::<false>::new(self.cursor.text(), notation, &mut self.workspace);
        let (range, parsed) = self.cursor.sentence(first, notation, &mut sink);
        let reading = parsed.map(|()| sink.finish().0);
        Some(Sentence { range, horizon: self.cursor.lexer.horizon(), reading })
    }
}

/// Reads the sentence that starts at `offset` with the place of every subterm, unless it is broken.
pub fn read_located(text: &str, offset: TextSize, notation: &Notation) -> Option<LocatedTerm> {
    let Reader { mut cursor, mut workspace } = Reader::new(text, offset);
    let mut sink = TermSink::<true>::new(text, notation, &mut workspace);
    let first = cursor.restart(notation);
    cursor.parse(first, notation, &mut sink, true).ok()?;
    let (ReadTerm { term, variables, .. }, spans) = sink.finish();
    Some(LocatedTerm { term, variables, spans })
}

/// Reads a text that is one term, with or without a full stop.
pub fn read_term(text: &str, notation: &Notation) -> Result<ReadTerm, Box<SyntaxError>> {
    let Reader { mut cursor, mut workspace } = Reader::new(text, 0.into());
    let mut sink = TermSink::<false>::new(text, notation, &mut workspace);
    let first = cursor.restart(notation);
    if let Err(failure) = cursor.parse(first, notation, &mut sink, false) {
        return Err(recovery::recover(&mut cursor.lexer, notation, first, failure).1);
    }
    match cursor.lexer.significant() {
        Token { kind: SyntaxKind::EndOfText, .. } => Ok(sink.finish().0),
        extra => Err(Box::new(SyntaxError::new(
            extra.range,
            "only one term is expected here, but the text goes on after the full stop",
        ))),
    }
}

/// Reads a whole text as the clauses and declarations of `module`, loading nothing.
pub fn read_program(text: &str, module: &Symbol) -> Result<MemoryProgram, Box<SyntaxError>> {
    let mut program = MemoryProgram::default();
    let mut reader = Reader::new(text, 0.into());
    while let Some(sentence) = reader.next(&program.notation) {
        let ReadTerm { term, variables, unsupported } = sentence.reading?;
        let statement = Statement::new(term, variables);
        let Some(what) = unsupported else {
            program.add(module, &statement);
            continue;
        };
        for head in statement.heads() {
            program.add(module, &Statement::Unsupported(Box::new((head.clone(), what.into()))));
        }
    }
    Ok(program)
}

/// The length of a text up to and including its first full stop, if it has one.
pub fn sentence_length(text: &str, dialect: Dialect) -> Option<usize> {
    let mut tokens = tokens(text, TextRange::up_to(TextSize::of(text)), dialect);
    tokens.find(|token| token.kind == SyntaxKind::FullStop).map(|token| token.range.end().into())
}

/// Whether a text has only layout and comments.
pub fn is_blank(text: &str, dialect: Dialect) -> bool {
    Lexer::new(text, 0.into(), dialect).significant().kind == SyntaxKind::EndOfText
}

/// The comments within `range`, which starts and ends between tokens. A `#!` line is one.
pub fn comments(text: &str, range: TextRange, notation: &Notation) -> Vec<TextRange> {
    let comments = tokens(text, range, notation.dialect).filter(|token| token.kind.is_comment());
    comments.map(|token| token.range).collect()
}

/// Steps from sentence to sentence, whatever is made of them.
pub(crate) struct Cursor<'t> {
    lexer: Lexer<'t>,
    pending: Vec<PendingOperator>,
    offset: TextSize,
}

impl<'t> Cursor<'t> {
    pub(crate) fn new(text: &'t str, offset: TextSize) -> Cursor<'t> {
        Cursor { lexer: Lexer::new(text, offset, Dialect::Swi), pending: Vec::new(), offset }
    }

    /// The first token of the next sentence, if there is one.
    #[inline]
    pub(crate) fn first_token(&mut self, notation: &Notation) -> Option<Token> {
        let first = self.restart(notation);
        if first.range.len() == TextSize::of("end_of_file") && self.is_end_of_file(first) {
            return None;
        }
        (first.kind != SyntaxKind::EndOfText).then_some(first)
    }

    /// Parses from the token that [`Cursor::first_token`] gave, and steps past the sentence.
    #[inline]
    pub(crate) fn sentence(
        &mut self,
        first: Token,
        notation: &Notation,
        sink: &mut impl Sink,
    ) -> (TextRange, Result<(), Box<SyntaxError>>) {
        let (end, parsed) = match self.parse(first, notation, sink, true) {
            Ok(full_stop) => (full_stop.range.end(), Ok(())),
            Err(failure) => {
                let (end, error) = recovery::recover(&mut self.lexer, notation, first, failure);
                (end, Err(error))
            }
        };
        self.offset = end;
        (TextRange::new(first.range.start(), end), parsed)
    }

    fn text(&self) -> &'t str {
        self.lexer.text
    }

    #[inline]
    fn restart(&mut self, notation: &Notation) -> Token {
        self.lexer.restart(self.offset.into(), notation.dialect);
        self.lexer.significant()
    }

    #[inline]
    fn parse(
        &mut self,
        first: Token,
        notation: &Notation,
        sink: &mut impl Sink,
        needs_full_stop: bool,
    ) -> Result<Token, Failure> {
        Parser::new(&mut self.lexer, first, notation, &mut self.pending, sink)
            .sentence(needs_full_stop)
    }

    fn is_end_of_file(&mut self, first: Token) -> bool {
        if first.text(self.text()) != "end_of_file" {
            return false;
        }
        let next = self.lexer.significant();
        self.lexer.seek(first.end());
        next.kind == SyntaxKind::FullStop
    }
}
