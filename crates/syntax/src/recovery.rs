//! Decides how much text a syntax error spoils.

use herbrand_logic::Notation;
use text_size::TextSize;

use crate::{
    SyntaxError, SyntaxKind, Token,
    event::{Failure, Fault},
    lexer::Lexer,
};

/// The end of the sentence that starts at `first` and has failed to parse, and its error.
pub(crate) fn recover(
    lexer: &mut Lexer<'_>,
    notation: &Notation,
    first: Token,
    failure: Failure,
) -> (TextSize, Box<SyntaxError>) {
    lexer.seek(first.start());
    let mut last = lexer.significant();
    while last.kind != SyntaxKind::FullStop {
        let token = lexer.significant();
        let starts_line = token.kind.is_name() && lexer.byte(token.start() - 1) == b'\n';
        if token.kind == SyntaxKind::EndOfText || (starts_line && token.end() >= failure.at.end()) {
            break;
        }
        last = token;
    }
    let range = if failure.at.end() > last.end() { last.range } else { failure.at.range };
    let mut error = SyntaxError::new(range, "this cannot be read as a term");
    error.is_limit = failure.fault == Fault::TooDeep;
    if first.kind.is_name() {
        error.seems_to_define.push((first.name(lexer.text, notation.dialect).into(), None));
    }
    (last.range.end(), Box::new(error))
}
