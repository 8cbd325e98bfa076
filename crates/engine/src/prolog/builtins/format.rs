//! `format/2`.

use std::{iter::Peekable, str::Chars};

use herbrand_logic::Term;
use num_bigint::BigInt;
use num_traits::Signed;

use super::{
    Native, Solved,
    output::{Style, repeated},
    text::LONGEST_TEXT,
};
use crate::{
    Limit, arithmetic,
    prolog::{
        cell::Cell,
        error::{self, Stop},
        machine::Machine,
        procedures::Refusal,
    },
};

pub(super) const NATIVES: &[Native] = &[Native::new("format", 2, format)];

/// The most digits after a decimal point.
const MOST_DIGITS: usize = 10_000;

struct Formatter<'m, 'a> {
    machine: &'m mut Machine<'a>,
    arguments: std::vec::IntoIter<Cell>,
    /// The text since the last column stop or line break, which padding may still spread out.
    pending: String,
    /// Where in it `~t` asked for padding, and with what.
    fills: Vec<(usize, char)>,
    last_stop: Option<usize>,
}

fn format(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let template = machine.text(args[0])?;
    machine.heap.fuel.spend(template.len() / 4);
    let arguments = match machine.heap.items(args[1]) {
        (items, Cell::NIL) => items,
        _ => vec![args[1]],
    };
    let (pending, fills, arguments) = (String::new(), Vec::new(), arguments.into_iter());
    let mut formatter = Formatter { machine, arguments, pending, fills, last_stop: None };
    let result = formatter.follow(&template);
    formatter.flush().and(result).map(|()| true)
}

impl Formatter<'_, '_> {
    fn follow(&mut self, template: &str) -> Result<(), Stop> {
        let mut characters = template.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '~' => self.directive(&mut characters)?,
                _ => self.push(character.encode_utf8(&mut [0; 4]))?,
            }
        }
        self.arguments.next().map_or(Ok(()), |_| Err(format_error("too many arguments")))
    }

    fn directive(&mut self, characters: &mut Peekable<Chars<'_>>) -> Result<(), Stop> {
        let count = self.count(characters)?;
        let letter =
            characters.next().ok_or_else(|| format_error("truncated format specification"))?;
        let text = match letter {
            'w' => self.term(&Style::plain())?,
            'p' | 'q' => self.term(&Style::quoted())?,
            'k' => self.term(&Style::canonical())?,
            'W' => {
                let (term, options) = (self.argument()?, self.argument()?);
                let style = self.machine.style(options)?;
                self.machine.print(term, &style)?
            }
            'a' | 's' => self.text(letter)?,
            'c' => {
                let code = self.argument()?;
                repeated(self.machine.expect_character(code)?, count.unwrap_or(1))?
            }
            'd' | 'D' => {
                decimal(&self.integer(letter)?, count.unwrap_or(0), (letter == 'D').then_some(','))?
            }
            'I' => decimal(&self.integer(letter)?, 0, Some('_'))?,
            'r' | 'R' => {
                let radix = count
                    .filter(|it| (2..=36).contains(it))
                    .ok_or_else(|| format_error("no default radix"))?;
                let digits = self.integer(letter)?.to_str_radix(radix as u32);
                if letter == 'R' { digits.to_uppercase() } else { digits }
            }
            'f' | 'e' | 'g' => self.real(letter, count.unwrap_or(6))?,
            'n' => repeated('\n', count.unwrap_or(1))?,
            'N' => repeated('\n', usize::from(self.column() > 0))?,
            '~' => "~".to_owned(),
            'i' => return self.argument().map(drop),
            't' => {
                let fill = count.and_then(|code| char::from_u32(code.try_into().ok()?));
                self.fills.push((self.pending.len(), fill.unwrap_or(' ')));
                return Ok(());
            }
            '|' => return self.pad_to(count),
            '+' => {
                let start = self.last_stop.unwrap_or(0);
                return self.pad_to(Some(start.saturating_add(count.unwrap_or(8))));
            }
            '@' | 'h' | 'H' | ':' => return Err(self.machine.refuse(Refusal::Unavailable, None)),
            _ => return Err(error::existence("format_character", Term::atom(letter.to_string()))),
        };
        self.push(&text)
    }

    /// The number between `~` and the letter, if there is one.
    fn count(&mut self, characters: &mut Peekable<Chars<'_>>) -> Result<Option<usize>, Stop> {
        if characters.next_if_eq(&'*').is_some() {
            let count = self.argument()?;
            return self.machine.expect_count(count).map(Some);
        }
        if characters.next_if_eq(&'`').is_some() {
            return Ok(characters.next().map(|fill| fill as usize));
        }
        let digits = std::iter::from_fn(|| characters.next_if(char::is_ascii_digit)?.to_digit(10));
        Ok(digits
            .map(|it| it as usize)
            .reduce(|count, digit| count.saturating_mul(10).saturating_add(digit)))
    }

    fn argument(&mut self) -> Result<Cell, Stop> {
        self.arguments.next().ok_or_else(|| format_error("not enough arguments"))
    }

    fn term(&mut self, style: &Style) -> Result<String, Stop> {
        let term = self.argument()?;
        self.machine.print(term, style)
    }

    fn text(&mut self, letter: char) -> Result<String, Stop> {
        let argument = self.argument()?;
        let text = if letter == 'a' {
            self.machine.atomic_text(argument)
        } else {
            self.machine.text(argument)
        };
        match text {
            Err(Stop::Error(_)) if !argument.is_variable() => {
                Err(wrong_type(letter, self.machine.export(argument)?))
            }
            text => Ok(text?.to_string()),
        }
    }

    fn number(&mut self) -> Result<Term, Stop> {
        let expression = self.argument()?;
        let number = self.machine.evaluate(expression)?;
        self.machine.charge_printing(&number)?;
        Ok(number)
    }

    fn integer(&mut self, letter: char) -> Result<BigInt, Stop> {
        match self.number()? {
            Term::Int(value) => Ok(value.into()),
            Term::BigInt(value) => Ok(BigInt::clone(&value)),
            other => Err(wrong_type(letter, other)),
        }
    }

    fn real(&mut self, letter: char, digits: usize) -> Result<String, Stop> {
        if digits > MOST_DIGITS {
            return Err(Limit::Output.into());
        }
        let number = self.number()?;
        self.machine.heap.fuel.spend(8 + digits);
        if letter == 'f'
            && let Some(exact) = arithmetic::ratio(&number)
        {
            return decimal(
                &(exact * BigInt::from(10).pow(digits as u32)).round().to_integer(),
                digits,
                None,
            );
        }
        let value = match arithmetic::apply(
            "float",
            &[number],
            &self.machine.notation,
            &mut self.machine.meter,
        ) {
            Ok(Term::Float(value)) => value.0,
            _ => f64::INFINITY,
        };
        Ok(match letter {
            _ if !value.is_finite() => value.to_string().to_lowercase(),
            'f' => format!("{value:.digits$}"),
            'e' => with_exponent(scientific(value, digits)),
            _ => general(value, digits.max(1)),
        })
    }

    fn push(&mut self, text: &str) -> Result<(), Stop> {
        self.pending.push_str(text);
        if text.contains('\n') || self.pending.len() > LONGEST_TEXT {
            self.last_stop = None;
            return self.flush();
        }
        Ok(())
    }

    fn column(&mut self) -> usize {
        self.machine.column(&self.pending)
    }

    /// With no column, the stop is where the text has come to.
    fn pad_to(&mut self, column: Option<usize>) -> Result<(), Stop> {
        let reached = self.column();
        let stop = column.unwrap_or(0).max(reached);
        if self.fills.is_empty() {
            self.fills.push((self.pending.len(), ' '));
        }
        let (each, extra) =
            ((stop - reached) / self.fills.len(), (stop - reached) % self.fills.len());
        let (pending, fills) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.fills));
        let mut written = 0;
        for (index, &(offset, fill)) in fills.iter().enumerate() {
            self.machine.write(&pending[written..offset])?;
            self.machine
                .write(&repeated(fill, each + usize::from(index + extra >= fills.len()))?)?;
            written = offset;
        }
        self.last_stop = Some(stop);
        self.machine.write(&pending[written..]).map(drop)
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.fills.clear();
        self.machine.write(&std::mem::take(&mut self.pending))?;
        Ok(self.machine.check_room(0)?)
    }
}

/// An integer with its last `places` digits after a point, and the others in groups of three.
fn decimal(value: &BigInt, places: usize, separator: Option<char>) -> Result<String, Stop> {
    let digits = value.magnitude().to_string();
    let digits = repeated('0', places.saturating_add(1).saturating_sub(digits.len()))? + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    for (index, digit) in whole.char_indices() {
        text.extend(separator.filter(|_| index > 0 && (whole.len() - index) % 3 == 0));
        text.push(digit);
    }
    Ok(if places > 0 { format!("{text}.{fraction}") } else { text })
}

fn scientific(value: f64, digits: usize) -> (String, i32) {
    let text = format!("{value:.digits$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

fn with_exponent((mantissa, exponent): (String, i32)) -> String {
    format!("{mantissa}e{exponent:+03}")
}

/// As C's `%g`: the shorter notation, with no zeros at the end.
fn general(value: f64, digits: usize) -> String {
    let trimmed = |text: String| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text
        }
    };
    let (mantissa, exponent) = scientific(value, digits - 1);
    if exponent < -4 || exponent >= digits as i32 {
        return with_exponent((trimmed(mantissa), exponent));
    }
    trimmed(format!("{value:.*}", (digits as i32 - 1 - exponent) as usize))
}

fn format_error(message: &str) -> Stop {
    error::formal("format", &[], Term::atom(message))
}

fn wrong_type(letter: char, culprit: Term) -> Stop {
    error::formal("format_argument_type", &[&letter.to_string()], culprit)
}
