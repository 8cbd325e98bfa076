//! Slips within one token: quotes, comments, numerals and stray characters.

use herbrand_logic::{Dialect, Term, quote_atom};
use text_size::{TextRange, TextSize};

use crate::{
    MAX_NUMERAL_LENGTH, SyntaxError, SyntaxKind, Token,
    error_context::ErrorContext,
    event::ErrorKind,
    lexer::{LexError, quoted, range},
    slips::shown,
};

/// An editor that opens a file of another encoding as UTF-8 puts U+FFFD for what it cannot decode.
pub(super) fn undecodable_bytes(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    const MARK: char = char::REPLACEMENT_CHARACTER;
    let bare = [cx.near(-1), cx.near(0)].into_iter().filter(|it| it.kind != SyntaxKind::QuotedName);
    let mut bare = bare.filter(|it| it.kind != SyntaxKind::DoubleQuoted && !it.kind.is_comment());
    let start = bare.find_map(|token| Some(token.start() + cx.source.text(token).find(MARK)?))?;
    let message = "this file is not UTF-8: `\u{FFFD}` stands for a character that could not be decoded. \
                   Do not save it, but reopen it in its own encoding, such as Windows-1252. If it \
                   was already saved like this, type the character again";
    Some(SyntaxError::new(range(start, start + MARK.len_utf8()), message))
}

pub(super) fn foreign_comment(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let comment = Some(cx.near(0)).filter(|token| token.kind.is_comment())?;
    let text = cx.text_near(0);
    let mark = if text.starts_with('#') { "#" } else { "//" };
    let message = match text.starts_with("#!") {
        true if cx.source.notation.dialect == Dialect::Iso => {
            "ISO Prolog has no `#!` line: remove it".to_owned()
        }
        true => "a `#!` line must be the very first line of the file".to_owned(),
        false => format!("`{mark}` does not start a comment in Prolog: write `%`"),
    };
    let range = TextRange::at(comment.range.start(), TextSize::of(mark));
    let starts_line = cx.failed == 0 || !cx.source.on_one_line(cx.near(-1), comment);
    let error =
        SyntaxError::new(range, message).with_edit("Start the comment with `%`", range, "%");
    // `#show p/1.` and `#include` are meant for another tool, and are no comments.
    let is_prose = text[mark.len()..]
        .chars()
        .next()
        .is_none_or(|next| mark == "//" || next == '#' || next.is_whitespace());
    Some(error.certain_if(starts_line && is_prose))
}

pub(super) fn curly_quotes(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    const SINGLE: &[char] = &['‘', '’', '‚', '´'];
    const DOUBLE: &[char] = &['“', '”', '„', '«', '»'];
    let find = |token: Token, marks: &[char]| {
        let text = cx.source.text(token);
        let is_bare = cx.source.is_symbolic(token);
        let found = text.match_indices(marks).filter(move |_| is_bare);
        found.map(|(at, mark)| range(token.start() + at, token.start() + at + mark.len())).collect()
    };
    let nearby = &cx.tokens[cx.failed.saturating_sub(2)..];
    [(SINGLE, '\''), (DOUBLE, '"')].into_iter().find_map(|(marks, straight)| {
        let mut found = nearby.iter().flat_map::<Vec<TextRange>, _>(|&token| find(token, marks));
        let open = found.next().filter(|open| open.start() < cx.near(0).range.end())?;
        let curly = &cx.source.text[open];
        let message = format!(
            "`{curly}` is a typographic quote, which Prolog does not read: write `{straight}`"
        );
        let pair = found.next().map(|close| open.cover(close));
        let pair = pair.filter(|&pair| !cx.source.text[pair].contains(['\n', '\r', straight]));
        let range = pair.unwrap_or(open);
        let text = cx.source.text[range].replace(marks, &straight.to_string());
        let error = SyntaxError::new(range, message).with_edit("Use straight quotes", range, &text);
        // In `‘don’t’` the second mark closes nothing, and a backslash would start an escape.
        let is_closed = !cx.source.text[range.end().into()..].starts_with(char::is_alphanumeric);
        Some(error.certain_if(pair.is_some() && is_closed && !text.contains('\\')))
    })
}

/// `o'brien`, and `'don't'`.
pub(super) fn apostrophe(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (previous, token, next) = (cx.near(-1), cx.near(0), cx.near(1));
    let is_letters = |token: Token| cx.source.is_word(token) || token.kind == SyntaxKind::Variable;
    if !cx.is_attached(0) {
        return None;
    }
    if is_letters(previous) && cx.text_near(0) == "'" && is_letters(next) && cx.is_attached(1) {
        let range = previous.range.cover(next.range);
        let quoted = quote_atom(&cx.source.text[range]);
        let message =
            format!("a name with an apostrophe must be in quotes: write {}", shown(&quoted));
        return Some(SyntaxError::new(range, message).with_replacement(&quoted));
    }
    let is_quoted = matches!(previous.kind, SyntaxKind::QuotedName | SyntaxKind::DoubleQuoted);
    if !is_quoted || !is_letters(token) || !cx.lacks_operator() {
        return None;
    }
    let closing = range(previous.end() - 1, previous.end());
    let (inner, mark) = cx.text_near(-1).split_at(cx.text_near(-1).len() - 1);
    if inner.trim_end().ends_with([',', '(', '=', '[']) {
        let message = format!(
            "this quote is not closed: it runs on to the `{mark}` that should open the next text"
        );
        return Some(SyntaxError::new(previous.range, message));
    }
    let message = format!(
        "this `{mark}` ends the quoted text: to make it part of the text, write `\\{mark}`"
    );
    Some(SyntaxError::new(closing, message).with_replacement(&format!("\\{mark}")))
}

pub(super) fn malformed_token(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let ErrorKind::Malformed(lex_error) = cx.kind else { return None };
    let token = cx.near(0);
    let opening = range(token.start(), token.end().min(token.start() + 2));
    let error = |message: &str| SyntaxError::new(token.range, message);
    Some(match lex_error {
        LexError::OpenQuote => open_quote(cx),
        LexError::OpenComment => SyntaxError::new(opening, "this comment is not closed: end it with `*/`"),
        LexError::OpenOuterComment => SyntaxError::new(
            opening,
            "this comment is not closed: it holds another `/*`, and SWI-Prolog wants a `*/` for each",
        )
        .with_insertion("Close the comment", token.range.end(), " */"),
        LexError::OpenQuasiQuotation => {
            SyntaxError::new(opening, "this quasi quotation is not closed: end it with `|}`")
        }
        LexError::Escape(start, end) => unknown_escape(cx, range(start, end)),
        LexError::CharacterCode(start, end) => SyntaxError::new(
            range(start, end),
            format!("{} is not the code of any character", shown(&cx.source.text[start..end])),
        ),
        LexError::Control(offset) => {
            let printed = Term::atom(&cx.source.text[offset..=offset]).to_string();
            let escape = printed.trim_matches('\'');
            let message = format!(
                "ISO Prolog allows no tab or other control character between quotes: write `{escape}`"
            );
            SyntaxError::new(range(offset, offset + 1), message).with_replacement(escape).certain()
        }
        LexError::Character => {
            let code = cx.text_near(0).chars().next().map_or(0, u32::from);
            let message = format!(
                "the invisible character U+{code:04X} cannot stand outside quotes: remove it"
            );
            error(&message).with_edit("Remove the character", token.range, "")
        }
        LexError::FloatRange => error("this number is too large for a float, whose limit is 1.8e308"),
        LexError::ZeroDenominator => error("a rational number cannot have the denominator 0"),
        LexError::LongNumeral => error(&format!(
            "this numeral is longer than the limit of {MAX_NUMERAL_LENGTH} characters, so its \
             clause is left out"
        ))
        .past_limit(),
    })
}

/// `1st`, `2x`, and SWI-Prolog's numerals in ISO.
pub(super) fn glued_numeral(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (number, rest) = (cx.near(-1), cx.near(0));
    let is_letters = cx.source.is_word(rest) || rest.kind == SyntaxKind::Variable;
    if number.kind != SyntaxKind::Number || !is_letters || !cx.is_attached(0) {
        return None;
    }
    let range = number.range.cover(rest.range);
    let text = &cx.source.text[range];
    let mut in_swi = crate::tokens(text, TextRange::up_to(range.len()), Dialect::Swi);
    if in_swi.next().is_some_and(|token| token.range.len() == range.len()) {
        let message = format!(
            "{} is a number in SWI-Prolog only: ISO Prolog has no digit groups, rationals or \
             special floats, and wants a fraction before an exponent, as in `1.0e9`",
            shown(text)
        );
        return Some(SyntaxError::new(range, message));
    }
    let quoted = quote_atom(text);
    let message = format!(
        "{} is neither a number nor a name: a name that starts with a digit needs quotes, as in {}, \
         and a product needs `*`",
        shown(text),
        shown(&quoted)
    );
    Some(SyntaxError::new(range, message).with_replacement(&quoted))
}

pub(super) fn back_quotes(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let token = cx.near(0);
    let message = "ISO Prolog gives no meaning to back quotes: write `'…'` for an atom, or `\"…\"` \
                   for a list of codes";
    (token.kind == SyntaxKind::BackQuoted && cx.source.is_iso())
        .then(|| SyntaxError::new(token.range, message))
}

fn open_quote(cx: &ErrorContext<'_>) -> SyntaxError {
    let (quote, mark) = (cx.near(0), cx.text_near(0));
    let line = cx.tokens[cx.failed..].windows(2);
    let line = line.take_while(|pair| cx.source.on_one_line(pair[0], pair[1]));
    let range = line.fold(quote.range, |range, pair| range.cover(pair[1].range));
    let text = &cx.source.text[range];
    let hint = if text.contains(&format!("\\{mark}")) {
        "; a backslash before it keeps it open, unless it is doubled as `\\\\`"
    } else {
        ""
    };
    let message = format!("this quote is not closed: add the closing {}{hint}", shown(mark));
    // The text most likely ends where a bracket closes that it has not opened.
    let mut depth = 0;
    let closes = |c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth < 0
    };
    let length = text.find(closes).unwrap_or_else(|| text.trim_end_matches(['.', ',']).len());
    let end = range.start() + TextSize::of(&text[..length]);
    SyntaxError::new(range, message).with_insertion("Close the quote", end, mark)
}

fn unknown_escape(cx: &ErrorContext<'_>, escape: TextRange) -> SyntaxError {
    let text = &cx.source.text[escape];
    let rest = &cx.source.text[usize::from(escape.start())..cx.near(0).end()];
    let (_, in_swi) = quoted::escape(rest, 0, Dialect::Swi);
    match in_swi {
        Ok(Some(c)) => {
            let standard = format!("\\x{:X}\\", u32::from(c));
            let message =
                format!("{} is no escape sequence in ISO Prolog: write `{standard}`", shown(text));
            let error = SyntaxError::new(escape, message);
            if text.ends_with(['u', 'U']) { error } else { error.with_replacement(&standard) }
        }
        _ => {
            let message = format!(
                "{} is no escape sequence: for a backslash itself, write `\\\\`",
                shown(text)
            );
            SyntaxError::new(escape, message).with_insertion(
                "Double the backslash",
                escape.start(),
                "\\",
            )
        }
    }
}
