//! What a term costs to copy and to print. [`Term::size`] counts an atom of any length as one.

use herbrand_engine::Budget;
use herbrand_logic::Term;
use smallvec::SmallVec;

/// Roughly the text of a short atom, with its punctuation.
pub const BYTES_PER_SYMBOL: u64 = 8;

/// The symbols in a term's text, where a long atom or number counts as many.
pub fn printed_size(term: &Term) -> u64 {
    if term.size() > Budget::TERM_SIZE {
        return term.size().into();
    }
    term.subterms().map(|part| 1 + length(part) / BYTES_PER_SYMBOL).sum()
}

/// The size of a term if each ground compound in it, which is shared and never copied, counts as
/// one. A long atom counts for more, as each new term around it hashes it again.
pub(crate) fn open_size(term: &Term) -> usize {
    const BYTES_PER_NODE: u64 = 32;
    let (mut size, mut pending) = (0, SmallVec::<[&Term; 8]>::from_iter([term]));
    while let Some(term) = pending.pop() {
        size += 1 + (length(term) / BYTES_PER_NODE) as usize;
        pending.extend(if term.is_ground() { &[] } else { term.args() });
    }
    size
}

/// The bytes in the text of a term's own symbol, if that can be long.
fn length(term: &Term) -> u64 {
    const BITS_PER_DIGIT: u64 = 3;
    match term {
        Term::Atom(text) | Term::String(text) => text.len() as u64,
        Term::Compound(compound) => compound.name().len() as u64,
        Term::BigInt(number) => number.bits() / BITS_PER_DIGIT,
        Term::Rational(number) => (number.numer().bits() + number.denom().bits()) / BITS_PER_DIGIT,
        Term::Var(_) | Term::Int(_) | Term::Float(_) => 0,
    }
}
