//! The layout of the commonest sentence, without the cost of a tree.

use herbrand_logic::Dialect;
use herbrand_syntax::{SyntaxKind, TextRange, tokens};

use crate::whitespace::has_line_break;

/// The new text of a valid sentence, if it is a fact on one line with one token for each argument.
pub(crate) fn lay_out(text: &str, sentence: TextRange, dialect: Dialect) -> Option<String> {
    use SyntaxKind::{CloseParen, Comma, DoubleQuoted, FullStop, Number, OpenParen, Variable};

    let mut tokens = tokens(text, sentence, dialect);
    let name = tokens.next().filter(|token| token.kind.is_name())?;
    tokens.next().filter(|token| token.kind == OpenParen && !has_line_break(&text[sentence]))?;
    let mut tokens = tokens.filter(|token| token.kind != SyntaxKind::Whitespace);
    let mut output = String::with_capacity(usize::from(sentence.len()) + 8);
    output.extend([name.text(text), "("]);
    loop {
        let is_whole =
            |kind: SyntaxKind| kind.is_name() || matches!(kind, Number | Variable | DoubleQuoted);
        output.push_str(tokens.next().filter(|token| is_whole(token.kind))?.text(text));
        match tokens.next()?.kind {
            Comma => output.push_str(", "),
            CloseParen => return (tokens.next()?.kind == FullStop).then(|| output + ")."),
            _ => return None,
        }
    }
}
