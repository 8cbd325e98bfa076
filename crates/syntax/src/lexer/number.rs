//! Numerals: where one ends, and its value.

use herbrand_logic::{Dialect, Term};
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::{
    MAX_NUMERAL_LENGTH,
    lexer::{LexError, is_layout, quoted},
};

/// A numeral taken apart. Its digits may still hold the separators of digit groups.
pub(crate) enum Numeral<'t> {
    Integer { digits: &'t str, radix: u32 },
    Character(char),
    Rational { numerator: &'t str, denominator: &'t str },
    Float(f64),
}

type Scanned<'t> = (usize, Result<Numeral<'t>, LexError>);

/// Reads the numeral whose first digit is at `start`, and gives its end.
#[inline]
pub(crate) fn scan(text: &str, start: usize, dialect: Dialect) -> Scanned<'_> {
    let (end, numeral) = Scanner { text, dialect }.numeral(start);
    (end, if end - start > MAX_NUMERAL_LENGTH { Err(LexError::LongNumeral) } else { numeral })
}

impl Numeral<'_> {
    #[inline]
    pub(crate) fn value(self, negative: bool) -> Term {
        let sign = if negative { -1 } else { 1 };
        match self {
            Numeral::Integer { digits, radix } => match i64::from_str_radix(digits, radix) {
                Ok(small) => Term::Int(small * sign),
                Err(_) => Term::integer(big(digits, radix) * sign),
            },
            Numeral::Character(c) => Term::Int(i64::from(u32::from(c)) * sign),
            Numeral::Rational { numerator, denominator } => {
                Term::rational(BigRational::new(big(numerator, 10) * sign, big(denominator, 10)))
            }
            Numeral::Float(value) if negative && !value.is_nan() => Term::float(-value),
            Numeral::Float(value) => Term::float(value),
        }
    }
}

#[derive(Clone, Copy)]
struct Scanner<'t> {
    text: &'t str,
    dialect: Dialect,
}

impl<'t> Scanner<'t> {
    #[inline]
    fn numeral(self, start: usize) -> Scanned<'t> {
        if self.byte(start) == b'0'
            && let Some(scanned) = self.after_zero(start + 1)
        {
            return scanned;
        }
        let plain_end = self.digits_end(start, 10);
        let end = self.groups_end(plain_end, 10);
        let digits = &self.text[start..end];
        let swi = self.dialect == Dialect::Swi;
        let special = match self.byte(end) {
            b'\'' if swi => {
                let radix = digits.parse().ok().filter(|radix| (2..=36).contains(radix));
                radix.and_then(|radix| self.integer(end + 1, radix))
            }
            b'r' if swi => self.rational(digits, end + 1),
            b'.' | b'e' | b'E' if end == plain_end => self.float(start, end),
            _ => None,
        };
        special.unwrap_or((end, Ok(Numeral::Integer { digits, radix: 10 })))
    }

    fn after_zero(self, offset: usize) -> Option<Scanned<'t>> {
        match self.byte(offset) {
            b'\'' => self.character(offset + 1),
            b'b' => self.integer(offset + 1, 2),
            b'o' => self.integer(offset + 1, 8),
            b'x' => self.integer(offset + 1, 16),
            _ => None,
        }
    }

    /// What follows `0'`. If that is no character, the quote opens an atom.
    fn character(self, offset: usize) -> Option<Scanned<'t>> {
        let c = self.text[offset..].chars().next()?;
        let (end, c) = match (c, self.byte(offset + 1)) {
            ('\\', b'\n' | b'\r') => return None,
            ('\\', _) => match quoted::escape(self.text, offset, self.dialect) {
                (end, Ok(Some(c))) => (end, c),
                (_, Ok(None)) => (offset + 2, 'c'),
                (end, Err(lex_error)) => return Some((end, Err(lex_error))),
            },
            ('\'', b'\'') => (offset + 2, c),
            _ if self.dialect.follows_iso() && (c == '\'' || c.is_control()) => return None,
            ('\r', next) => (offset + 1 + usize::from(next == b'\n'), '\n'),
            _ => (offset + c.len_utf8(), c),
        };
        Some((end, Ok(Numeral::Character(c))))
    }

    fn integer(self, start: usize, radix: u32) -> Option<Scanned<'t>> {
        let end = self.groups_end(self.some_digits_end(start, radix)?, radix);
        Some((end, Ok(Numeral::Integer { digits: &self.text[start..end], radix })))
    }

    fn rational(self, numerator: &'t str, start: usize) -> Option<Scanned<'t>> {
        let end = self.groups_end(self.some_digits_end(start, 10)?, 10);
        let denominator = &self.text[start..end];
        if !denominator.contains(|c| matches!(c, '1'..='9')) {
            return Some((end, Err(LexError::ZeroDenominator)));
        }
        Some((end, Ok(Numeral::Rational { numerator, denominator })))
    }

    fn float(self, start: usize, whole_end: usize) -> Option<Scanned<'t>> {
        let swi = self.dialect == Dialect::Swi;
        let end = if self.byte(whole_end) == b'.' {
            let end = self.some_digits_end(whole_end + 1, 10)?;
            match self.text.get(end..end + 3) {
                Some("Inf") if swi => return Some((end + 3, Ok(Numeral::Float(f64::INFINITY)))),
                Some("NaN") if swi => return Some((end + 3, Ok(Numeral::Float(f64::NAN)))),
                _ => self.exponent_end(end).unwrap_or(end),
            }
        } else {
            self.exponent_end(whole_end).filter(|_| swi)?
        };
        let value = self.text[start..end].parse().ok().filter(|value: &f64| value.is_finite());
        Some((end, value.map(Numeral::Float).ok_or(LexError::FloatRange)))
    }

    fn exponent_end(self, offset: usize) -> Option<usize> {
        let signed = matches!(self.byte(offset + 1), b'+' | b'-');
        let marked = matches!(self.byte(offset), b'e' | b'E');
        marked.then(|| self.some_digits_end(offset + 1 + usize::from(signed), 10))?
    }

    /// A digit group follows `_` and any layout; in SWI-Prolog also a single space.
    #[inline]
    fn groups_end(self, mut end: usize, radix: u32) -> usize {
        if !matches!(self.dialect, Dialect::Swi | Dialect::Scryer) {
            return end;
        }
        loop {
            let group = match self.byte(end) {
                b'_' => self.text.len() - self.text[end + 1..].trim_start_matches(is_layout).len(),
                b' ' if radix <= 10 && self.dialect == Dialect::Swi => end + 1,
                _ => return end,
            };
            let Some(group_end) = self.some_digits_end(group, radix) else { return end };
            end = group_end;
        }
    }

    fn some_digits_end(self, start: usize, radix: u32) -> Option<usize> {
        Some(self.digits_end(start, radix)).filter(|&end| end > start)
    }

    #[inline]
    fn digits_end(self, mut offset: usize, radix: u32) -> usize {
        while char::from(self.byte(offset)).is_digit(radix) {
            offset += 1;
        }
        offset
    }

    #[inline]
    fn byte(self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(0)
    }
}

fn big(digits: &str, radix: u32) -> BigInt {
    let digits: Vec<u8> = digits.bytes().filter(u8::is_ascii_alphanumeric).collect();
    BigInt::parse_bytes(&digits, radix).unwrap_or_default()
}
