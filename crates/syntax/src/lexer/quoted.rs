//! Text between quotes, and its escape sequences.

use std::borrow::Cow;

use herbrand_logic::Dialect;

use crate::lexer::{LexError, is_layout};

/// The text that a well-formed quoted token stands for.
pub(crate) fn value(token: &str, dialect: Dialect) -> Cow<'_, str> {
    let (mark, inner) = (token.as_bytes()[0], &token[1..token.len() - 1]);
    if !inner.bytes().any(|byte| byte == mark || byte == b'\\' || byte == b'\r') {
        return Cow::Borrowed(inner);
    }
    let mut value = String::with_capacity(inner.len());
    scan(token, 0, dialect, usize::MAX, |c| value.push(c));
    Cow::Owned(value)
}

/// Reads from the quote at `start` to the closing one. Returns the end and the first error.
/// A line break that is not escaped may stand only before the offset `spans_lines_before`.
pub(super) fn scan(
    text: &str,
    start: usize,
    dialect: Dialect,
    spans_lines_before: usize,
    mut emit: impl FnMut(char),
) -> (usize, Option<LexError>) {
    let mark = char::from(text.as_bytes()[start]);
    let (mut offset, mut lex_error) = (start + 1, None);
    while let Some(c) = text[offset..].chars().next() {
        let mut next = offset + c.len_utf8();
        match c {
            _ if c == mark && !text[next..].starts_with(mark) => return (next, lex_error),
            _ if c == mark => {
                emit(mark);
                next += 1;
            }
            '\\' => {
                let escaped;
                (next, escaped) = escape(text, offset, dialect);
                match escaped {
                    Ok(escaped) => escaped.into_iter().for_each(&mut emit),
                    Err(found) => lex_error = lex_error.or(Some(found)),
                }
            }
            '\n' | '\r' if offset >= spans_lines_before => break,
            '\n' | '\r' => {
                emit('\n');
                next = after_line_break(text, offset);
            }
            _ if c.is_ascii_control() && dialect.follows_iso() => {
                lex_error = lex_error.or(Some(LexError::Control(offset)));
            }
            _ => emit(c),
        }
        offset = next;
    }
    (offset, Some(LexError::OpenQuote))
}

/// Reads the escape sequence whose backslash is at `start`. Some stand for no character.
pub(crate) fn escape(
    text: &str,
    start: usize,
    dialect: Dialect,
) -> (usize, Result<Option<char>, LexError>) {
    let Some(letter) = text[start + 1..].chars().next() else {
        return (start + 1, Err(LexError::Escape(start, start + 1)));
    };
    let end = start + 1 + letter.len_utf8();
    let skip = |from: usize, skipped: fn(char) -> bool| {
        (text.len() - text[from..].trim_start_matches(skipped).len(), Ok(None))
    };
    let swi = dialect == Dialect::Swi;
    let escaped = match letter {
        '\\' | '\'' | '"' | '`' => letter,
        'a' => '\x07',
        'b' => '\x08',
        't' => '\t',
        'n' => '\n',
        'v' => '\x0b',
        'f' => '\x0c',
        'r' => '\r',
        'e' if swi || dialect == Dialect::Sicstus => '\x1b',
        'd' if dialect == Dialect::Sicstus => '\x7f',
        's' if swi => ' ',
        'c' if swi => return skip(end, is_layout),
        '\n' | '\r' if swi => {
            let is_indentation = |c| is_layout(c) && c != '\n' && c != '\r';
            return skip(after_line_break(text, start + 1), is_indentation);
        }
        '\n' | '\r' => return (after_line_break(text, start + 1), Ok(None)),
        '0'..='7' => return numeric(text, start, start + 1, 8, dialect),
        'x' => return numeric(text, start, end, 16, dialect),
        'u' if swi => return unicode(text, start, 4),
        'U' if swi => return unicode(text, start, 8),
        _ => return (end, Err(LexError::Escape(start, end))),
    };
    (end, Ok(Some(escaped)))
}

/// `\101\` or `\x41\`. Only ISO insists on the closing backslash.
fn numeric(
    text: &str,
    start: usize,
    digits_start: usize,
    radix: u32,
    dialect: Dialect,
) -> (usize, Result<Option<char>, LexError>) {
    let rest = text[digits_start..].trim_start_matches(|c: char| c.is_digit(radix));
    let digits = &text[digits_start..text.len() - rest.len()];
    let closed = rest.starts_with('\\');
    let end = digits_start + digits.len() + usize::from(closed);
    if digits.is_empty() || (!closed && dialect.follows_iso()) {
        return (end, Err(LexError::Escape(start, end)));
    }
    (end, character(digits, radix).ok_or(LexError::CharacterCode(start, end)).map(Some))
}

fn unicode(text: &str, start: usize, length: usize) -> (usize, Result<Option<char>, LexError>) {
    let found = text[start + 2..].bytes().take(length).take_while(u8::is_ascii_hexdigit).count();
    let end = start + 2 + found;
    if found < length {
        return (end, Err(LexError::Escape(start, end)));
    }
    (end, character(&text[start + 2..end], 16).ok_or(LexError::CharacterCode(start, end)).map(Some))
}

fn character(digits: &str, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

fn after_line_break(text: &str, offset: usize) -> usize {
    offset + if text[offset..].starts_with("\r\n") { 2 } else { 1 }
}
