//! Character classes, and how atoms, strings and floats are spelt.

use std::{borrow::Cow, fmt::Write};

use crate::Dialect;

/// Starts an atom such as `ann` or `родитель`.
#[inline]
pub fn is_atom_start(c: char) -> bool {
    c.is_ascii_lowercase() || (!c.is_ascii() && unicode_ident::is_xid_start(c) && !c.is_uppercase())
}

#[inline]
pub fn is_variable_start(c: char) -> bool {
    c == '_' || (c.is_uppercase() && unicode_ident::is_xid_start(c))
}

/// Continues an atom or a variable.
#[inline]
pub fn is_identifier_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || (!c.is_ascii() && unicode_ident::is_xid_continue(c))
}

/// Makes up an atom such as `=..` or `→`.
#[inline]
pub fn is_symbol_char(c: char) -> bool {
    match c {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' => true,
        ':' | '.' | '?' | '@' | '#' | '&' | '$' => true,
        _ => !(c.is_ascii() || is_identifier_char(c) || c.is_numeric() || is_invisible(c)),
    }
}

/// A control or formatting character, or any space but the plain one.
pub fn is_invisible(c: char) -> bool {
    c.is_control()
        || (c.is_whitespace() && c != ' ')
        || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}')
}

/// An atom as it must be written to be read back.
pub fn quote_atom(name: &str) -> Cow<'_, str> {
    let mut chars = name.chars();
    let plain = match chars.next() {
        Some(first) if is_atom_start(first) => chars.all(is_identifier_char),
        Some(first) if is_symbol_char(first) => {
            chars.all(is_symbol_char) && name != "." && !name.starts_with("/*")
        }
        _ => matches!(name, "[]" | "{}" | "!" | ";"),
    };
    if plain { Cow::Borrowed(name) } else { Cow::Owned(quote(name, '\'', Dialect::Swi)) }
}

/// The shortest text that reads back as this float.
pub fn format_float(value: f64) -> String {
    if value.is_nan() {
        return "1.5NaN".to_owned();
    }
    if value.is_infinite() {
        return if value > 0.0 { "1.0Inf" } else { "-1.0Inf" }.to_owned();
    }
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let point = if digits.contains('.') { "" } else { ".0" };
    format!("{digits}{point}e{:+}", exponent.parse::<i32>().unwrap_or(0))
}

pub(crate) fn quote(text: &str, mark: char, dialect: Dialect) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\\' => quoted.push_str("\\\\"),
            '\x07'..='\r' => quoted.extend(['\\', char::from(b"abtnvfr"[c as usize - 7])]),
            _ if c == mark => quoted.extend(['\\', mark]),
            _ if !is_invisible(c) => quoted.push(c),
            _ if dialect.follows_iso() => _ = write!(quoted, "\\{:o}\\", u32::from(c)),
            _ => _ = write!(quoted, "\\x{:X}\\", u32::from(c)),
        }
    }
    quoted.push(mark);
    quoted
}
