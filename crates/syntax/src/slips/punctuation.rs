//! Slips with full stops and commas.

use herbrand_logic::quote_atom;
use text_size::{TextRange, TextSize};

use crate::{
    SyntaxError, SyntaxKind, Token, error_context::ErrorContext, event::ErrorKind, lexer::range,
    slips::shown,
};

/// A dot that was meant to end the clause, but has no layout after it or a symbol before it.
pub(super) fn glued_full_stop(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let source = cx.source;
    if cx.open_bracket().is_some() {
        return None;
    }
    let (previous, token) = (cx.near(-1), cx.near(0));
    let ends_line = token.range.is_empty() || !source.on_one_line(previous, token);
    if source.is_symbolic(previous) && cx.text_near(-1).ends_with('.') && ends_line {
        let message = format!(
            "{} is read as one name, so the clause does not end here: put a space before the full stop",
            cx.shown_near(-1)
        );
        let dot = previous.range.end() - TextSize::of('.');
        return Some(SyntaxError::new(previous.range, message).with_insertion(
            "Add a space",
            dot,
            " ",
        ));
    }
    let is_dot = source.is_symbolic(token) && cx.text_near(0).starts_with('.');
    if !is_dot || !(cx.lacks_operator() || cx.kind == ErrorKind::FullStopWithoutSpace) {
        return None;
    }
    if cx.text_near(0).trim_matches('.').is_empty() && cx.text_near(0) != "." {
        let is_last = token == cx.last() || !source.on_one_line(token, cx.near(1));
        let error = SyntaxError::new(token.range, "a clause ends with a single full stop");
        return is_last.then(|| error.with_replacement("."));
    }
    let next = cx.near(1);
    if source.is_word(previous) && source.is_word(next) && cx.is_attached(0) && cx.is_attached(1) {
        let range = previous.range.cover(next.range);
        let quoted = quote_atom(&source.text[range]);
        let message = format!(
            "a name with a dot needs quotes, as in {}, and a full stop needs a space after it",
            shown(&quoted)
        );
        return Some(SyntaxError::new(range, message).with_replacement(&quoted));
    }
    let dot = range(token.start(), token.start() + 1);
    if next.kind == SyntaxKind::Comma {
        let message = "a full stop cannot stand before a comma: remove it if the clause goes on";
        return Some(SyntaxError::new(dot, message).with_edit("Remove the full stop", dot, ""));
    }
    let message = "a full stop must be followed by a space or a line break";
    let error = SyntaxError::new(dot, message).with_insertion("Add a space", dot.end(), " ");
    Some(error.certain_if(token == cx.last() && cx.runs_into_clause))
}

/// The clause ends without a full stop.
pub(super) fn unfinished_clause(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    if cx.failed < cx.tokens.len() {
        return None;
    }
    let last = cx.last();
    if last.kind == SyntaxKind::EndOfText {
        return Some(SyntaxError::new(last.range, "a term is expected, but the text is empty"));
    }
    if cx.kind != ErrorKind::ExpectedTerm {
        let error =
            SyntaxError::new(last.range, "a full stop is missing at the end of this clause");
        // A term in column 1 may also be a goal that was not indented, and a head with variables
        // may lack its `:-`.
        let has_variables = cx.tokens.iter().any(|token| token.kind == SyntaxKind::Variable);
        let is_certain = !cx.runs_into_clause || !(cx.is_in_body() || has_variables);
        let error = error.with_insertion("Add the full stop", last.range.end(), ".");
        return Some(error.certain_if(is_certain && cx.failed > 1));
    }
    let written = cx.shown_near(-1);
    if matches!(cx.text_near(-1), "," | ";") {
        let message = if cx.runs_into_clause {
            format!("this clause ends with {written}, and the next begins: end it with a full stop")
        } else {
            format!("nothing follows this {written}: add a goal, or end with a full stop instead")
        };
        return Some(SyntaxError::new(last.range, message).with_replacement("."));
    }
    let missing = if cx.source.is_neck(last) { "a goal" } else { "a term" };
    Some(SyntaxError::new(last.range, format!("{missing} is missing after {written}")))
}

/// Four words or more at the start of a sentence.
pub(super) fn prose(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (source, first) = (cx.source, cx.tokens[0]);
    let is_word = |token: &&Token| {
        (source.is_word(**token) || token.kind == SyntaxKind::Variable)
            && source.on_one_line(first, **token)
            && !matches!(source.text(**token), "if" | "not")
    };
    let words: Vec<_> = cx.tokens.iter().take(16).take_while(is_word).collect();
    let has_neck = cx.tokens.iter().any(|&token| source.is_neck(token));
    if words.len() < 4 || cx.failed >= words.len() || has_neck {
        return None;
    }
    let message = "these words are not a clause: start the line with `%` if they are a comment, or \
                   declare the operators among them with `op/3`";
    let error = SyntaxError::new(first.range.cover(words[words.len() - 1].range), message);
    Some(error.with_insertion("Make the line a comment", first.range.start(), "% "))
}

/// A comma, a closing bracket or a full stop stands where a term must.
pub(super) fn missing_term(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    if cx.kind != ErrorKind::ExpectedTerm {
        return None;
    }
    let (previous, token) = (cx.near(-1), cx.near(0));
    let removal = |range, message: String| {
        let label = format!("Remove {}", shown(&cx.source.text[range]));
        SyntaxError::new(range, message).with_edit(label, range, "")
    };
    let this = match token.kind {
        SyntaxKind::FullStop => "the full stop".to_owned(),
        _ => cx.shown_near(0),
    };
    let (before, is_comma) = (cx.shown_near(-1), token.kind == SyntaxKind::Comma);
    Some(match cx.text_near(-1) {
        "" if token.kind == SyntaxKind::FullStop => {
            removal(token.range, "this full stop ends no clause: remove it".to_owned())
        }
        "" => SyntaxError::new(
            token.range,
            format!("a clause cannot start with {this}: does the one before it end too early?"),
        ),
        "," if is_comma => removal(
            token.range,
            "two commas stand in a row: remove one, or put a term between them".into(),
        ),
        "," | ";" => removal(
            previous.range,
            format!("nothing stands between this {before} and {this}: remove it, or add a term"),
        ),
        "." => removal(
            previous.range,
            format!("a full stop cannot stand before {this}: remove it if the clause goes on"),
        ),
        ":-" if token.kind == SyntaxKind::FullStop && cx.failed > 1 => {
            let message = "a goal is missing after `:-`: a fact is written without it";
            let range = cx.near(-2).range.end();
            let range = TextRange::new(range, token.range.start());
            SyntaxError::new(previous.range, message).with_edit("Remove `:-`", range, "")
        }
        _ if is_comma => {
            removal(token.range, format!("a term is missing between {before} and this comma"))
        }
        _ => SyntaxError::new(
            previous.range.cover(token.range),
            format!("a term is missing between {before} and {this}"),
        ),
    })
}

/// Two terms stand side by side, and nothing suggests a rarer slip.
pub(super) fn missing_separator(cx: &ErrorContext<'_>) -> SyntaxError {
    let (source, previous, token) = (cx.source, cx.near(-1), cx.near(0));
    let is_same_line = source.on_one_line(previous, token);
    let (range, place) = match is_same_line {
        true => (token.range, format!("before {}", cx.shown_near(0))),
        false => (previous.range, "at the end of this line".to_owned()),
    };
    let inserting = |message: String, label: &str, text: &str| {
        SyntaxError::new(range, message).with_insertion(label, previous.range.end(), text)
    };
    let is_letters = |token| source.is_word(token) || token.kind == SyntaxKind::Variable;
    let is_phrase = is_same_line && is_letters(previous) && is_letters(token);
    let joined = &source.text[previous.range.cover(token.range)];
    if let Some(percent) = percent_for_remainder(cx) {
        let message = "`%` starts a comment: for the remainder of a division, write `mod`";
        return SyntaxError::new(percent, message).with_replacement("mod");
    }
    if cx.open_bracket().is_some() || cx.is_in_body() {
        let is_name = is_phrase
            && cx.near(1).kind != SyntaxKind::OpenParen
            && joined.contains(char::is_lowercase);
        let hint = match is_name && cx.open_bracket().is_some() {
            true => {
                format!("; a name with a space needs quotes, as in {}", shown(&quote_atom(joined)))
            }
            false => String::new(),
        };
        return inserting(format!("a comma is missing {place}{hint}"), "Add the comma", ",");
    }
    if is_phrase {
        let message = "a name cannot have a space in it: join the words with `_`, or start the line \
                       with `%` if it is a comment";
        return SyntaxError::new(previous.range.cover(token.range), message);
    }
    if cx.text_near(0) == source.text(cx.tokens[0]) && is_same_line {
        return inserting(format!("a full stop is missing {place}"), "Add the full stop", ".");
    }
    let message = format!("`:-` is missing {place}, or a full stop if this is a fact");
    inserting(message, "Add `:-`", " :-")
}

/// The `%` of `Y is X % 2,`, which comments out the comma.
fn percent_for_remainder(cx: &ErrorContext<'_>) -> Option<TextRange> {
    let operand = cx.near(-1);
    let gap = &cx.source.text[operand.end()..cx.near(0).start()];
    let comment = gap.trim_start_matches(' ').strip_prefix('%')?;
    let is_remainder = matches!(operand.kind, SyntaxKind::Variable | SyntaxKind::Number)
        && comment.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit())
        && comment.trim_end().ends_with(',');
    let end = operand.end() + gap.len() - comment.len();
    is_remainder.then(|| range(end - 1, end))
}
