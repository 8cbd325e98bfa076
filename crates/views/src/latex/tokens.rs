//! Splits printed terms and formulas into what is set in one font, and breaks them into rows.
//!
//! Terms are printed with quotes, so their text alone tells variables from atoms.

use herbrand_logic::{is_identifier_char, is_variable_start};
use unicode_width::UnicodeWidthStr;

use super::characters::sign;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// One character of a term.
    Code,
    Variable,
    /// A connective, a quantifier, or a bracket that is not part of a term.
    Sign,
    /// The number in `θ1`.
    Index,
    /// The space after a quantifier's variable, or after a comma between formulas.
    Space,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind,
    pub(super) text: &'t str,
    /// With the spaces around a sign, which TeX adds by itself.
    width: usize,
    /// How bad it is to start a row here.
    penalty: usize,
}

const AT_CONNECTIVE: usize = 0;
const AFTER_COMMA: usize = 1;
const AT_SPACE: usize = 3;
const PER_BRACKET: usize = 4;
const AFTER_BRACKET: usize = 100;
const WITHIN_WORD: usize = 10_000;

pub(super) fn split(text: &str) -> Vec<Token<'_>> {
    let mut splitter = Splitter { text, at: 0, tokens: Vec::new(), brackets: Vec::new() };
    while let Some(character) = splitter.rest().chars().next() {
        splitter.token(character);
    }
    splitter.tokens
}

struct Splitter<'t> {
    text: &'t str,
    at: usize,
    tokens: Vec<Token<'t>>,
    /// The kind of each bracket that is open.
    brackets: Vec<Kind>,
}

impl<'t> Splitter<'t> {
    fn token(&mut self, first: char) {
        let (before, rest) = (&self.text[..self.at], self.rest());
        let in_term = self.brackets.last() == Some(&Kind::Code);
        let follows = |kind| self.tokens.last().is_some_and(|last| last.kind == kind);
        let is_sign = |c: char| !c.is_ascii() && sign(c).is_some();
        let word = rest.find(|c| !is_identifier_char(c)).unwrap_or(rest.len());
        let digits = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        match first {
            '\'' | '"' => self.code(quoted_length(rest, first)),
            '0'..='9' if follows(Kind::Sign) && before.ends_with(['↑', '↓']) => {
                self.push(Kind::Sign, digits)
            }
            '0'..='9' if follows(Kind::Sign) && before.ends_with(['θ', 'σ']) => {
                self.push(Kind::Index, digits)
            }
            _ if is_sign(first) => {
                self.push(Kind::Sign, first.len_utf8());
            }
            _ if is_variable_start(first) && word > 0 => self.push(Kind::Variable, word),
            _ if word > 0 => self.code(word),
            '(' | '[' | '{' => {
                let is_applied = follows(Kind::Code) && !before.ends_with(' ');
                let kind =
                    if in_term || is_applied || first == '[' { Kind::Code } else { Kind::Sign };
                self.push(kind, 1);
                self.brackets.push(kind);
            }
            ')' | ']' | '}' => {
                let kind = self.brackets.pop().unwrap_or(Kind::Sign);
                self.push(kind, 1);
            }
            '=' if !in_term && before.ends_with(' ') && rest.starts_with("= ") => {
                self.push(Kind::Sign, 1);
            }
            ',' if !in_term => self.push(Kind::Sign, 1),
            ' ' if !in_term && before.ends_with(',') => self.push(Kind::Space, 1),
            ' ' if self.follows_quantifier() => self.push(Kind::Space, 1),
            ' ' if before.ends_with(is_connective)
                || rest[1..].starts_with(is_connective)
                || !in_term && (before.ends_with(" =") || rest.starts_with(" = ")) =>
            {
                self.at += 1;
                self.tokens.last_mut().into_iter().for_each(|last| last.width += 1);
            }
            _ => self.code(first.len_utf8()),
        }
    }

    fn follows_quantifier(&self) -> bool {
        matches!(self.tokens[..], [.., Token { text: "∀" | "∃", .. }, _])
    }

    fn ends_with_quantifier(&self) -> bool {
        matches!(
            self.tokens[..],
            [.., Token { text: "∀" | "∃", .. }, _, Token { kind: Kind::Space, .. }]
        )
    }

    fn code(&mut self, length: usize) {
        for character in self.rest()[..length].chars() {
            self.push(Kind::Code, character.len_utf8());
        }
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let (before, text) = (&self.text[..self.at], &self.rest()[..length]);
        let place = match before {
            _ if kind == Kind::Sign && text.starts_with(is_connective) => AT_CONNECTIVE,
            _ if before.ends_with(", ") => AFTER_COMMA,
            _ if before.strip_suffix(' ').is_some_and(|it| it.ends_with(is_connective)) => {
                AFTER_BRACKET
            }
            _ if before.ends_with(' ') && !self.ends_with_quantifier() => AT_SPACE,
            _ if before.ends_with(' ') => AT_SPACE + PER_BRACKET,
            _ if before.ends_with(['(', '[', '|', ',']) && text != " " => AFTER_BRACKET,
            _ => WITHIN_WORD,
        };
        // Capitals in italics are wider than typewriter type.
        let width = match kind {
            Kind::Variable => text.width() + text.matches(char::is_uppercase).count().div_ceil(2),
            _ => text.width(),
        };
        let penalty = place + PER_BRACKET * self.brackets.len();
        self.tokens.push(Token { kind, text, width, penalty });
        self.at += length;
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }
}

fn is_connective(character: char) -> bool {
    "∧∨→←↔↦≠∪∩∖⊆⊇⊨∘⋈▷×".contains(character)
}

/// Up to the closing quote, or to the end of a text that was cut off.
fn quoted_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1).peekable();
    while let Some((at, character)) = characters.next() {
        if character == quote {
            return at + 1;
        }
        // `\x1F\` and `\37\` end with a backslash, which escapes nothing.
        if character == '\\'
            && characters.next().is_some_and(|(_, c)| c == 'x' || c.is_ascii_digit())
        {
            while characters.next_if(|(_, c)| c.is_ascii_hexdigit()).is_some() {}
            characters.next_if(|&(_, c)| c == '\\');
        }
    }
    text.len()
}

/// Each row ends at the best place to break after its first quarter.
pub(super) fn rows<'a, 't>(mut tokens: &'a [Token<'t>], columns: usize) -> Vec<&'a [Token<'t>]> {
    let mut rows = Vec::new();
    loop {
        let mut width = 0;
        let fitting = tokens.iter().take_while(|token| {
            width += token.width;
            width <= columns
        });
        let fitting = fitting.count().max(1);
        if fitting >= tokens.len() {
            rows.push(tokens);
            return rows;
        }
        let places = (fitting.div_ceil(4)..=fitting).rev();
        let end = places.min_by_key(|&place| tokens[place].penalty).unwrap_or(fitting);
        let (row, rest) = tokens.split_at(end);
        rows.push(row);
        tokens = rest;
    }
}
