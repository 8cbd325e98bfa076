//! Floats, large integers, rationals and strings, spread over cells that are tagged as integers.

use std::hash::BuildHasher;

use herbrand_logic::Term;
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use rustc_hash::FxBuildHasher;

use super::Heap;
use crate::prolog::cell::{BlobKind, Cell, Tag};

impl Heap {
    /// The cell for a number or a string.
    pub(crate) fn constant(&mut self, constant: &Term) -> Cell {
        match constant {
            Term::Int(value) => Cell::int(*value).unwrap_or_else(|| self.integer(&(*value).into())),
            Term::BigInt(value) => self.integer(value),
            Term::Float(value) => self.float(value.0),
            Term::Rational(value) => {
                self.pack_integers(BlobKind::Rational, &[value.numer(), value.denom()])
            }
            Term::String(text) => self.string(text),
            Term::Var(_) | Term::Atom(_) | Term::Compound(_) => unreachable!("it needs an import"),
        }
    }

    #[inline]
    pub(crate) fn float(&mut self, value: f64) -> Cell {
        let (blob, bits) = (Cell::pointer(Tag::Blob, self.top()), value.to_bits());
        let halves = [bits >> 32, bits & 0xffff_ffff].map(Cell::bits);
        self.cells.extend([Cell::header(BlobKind::Float, 2), halves[0], halves[1]]);
        blob
    }

    /// Two numbers as floats, if one is a float and the other loses nothing by becoming one.
    #[inline]
    pub(crate) fn as_floats(&self, left: Cell, right: Cell) -> Option<(f64, f64)> {
        let value = |term: Cell| match term.as_int() {
            Some(small) => (small.unsigned_abs() < 1 << 53).then_some(small as f64),
            None => (self.blob_kind(term)? == BlobKind::Float).then(|| self.float_at(term)),
        };
        (left.tag() == Tag::Blob || right.tag() == Tag::Blob)
            .then(|| value(left).zip(value(right)))?
    }

    pub(crate) fn string(&mut self, text: &str) -> Cell {
        self.pack(text.as_bytes())
    }

    pub(crate) fn blob_kind(&self, term: Cell) -> Option<BlobKind> {
        (term.tag() == Tag::Blob).then(|| self[term.address()].blob_kind())
    }

    pub(crate) fn is_number(&self, term: Cell) -> bool {
        term.tag() == Tag::Int || self.blob_kind(term).is_some_and(|it| it != BlobKind::String)
    }

    /// The value of a number or a string.
    #[inline]
    pub(crate) fn value(&mut self, term: Cell) -> Option<Term> {
        self.fuel.spend(self.cost_of_value(term));
        self.peek_value(term)
    }

    /// The steps that it takes to read a number or a string.
    #[inline]
    pub(crate) fn cost_of_value(&self, term: Cell) -> usize {
        match self.blob_kind(term) {
            None | Some(BlobKind::Float) => 0,
            Some(BlobKind::String) => 1 + self[term.address()].blob_length() / 4,
            Some(_) => 2 + self[term.address()].blob_length() / 8,
        }
    }

    /// As [`Heap::value`], for a caller that counts the cost itself.
    #[inline]
    pub(crate) fn peek_value(&self, term: Cell) -> Option<Term> {
        let Some(kind) = self.blob_kind(term) else { return term.as_int().map(Term::Int) };
        Some(match kind {
            BlobKind::Float => Term::float(self.float_at(term)),
            BlobKind::Integer => Term::integer(self.integer_at(term.address() + 1).0),
            BlobKind::Rational => {
                let (numerator, next) = self.integer_at(term.address() + 1);
                Term::rational(BigRational::new_raw(numerator, self.integer_at(next).0))
            }
            BlobKind::String => Term::String(str::from_utf8(&self.unpack(term)).ok()?.into()),
        })
    }

    #[inline]
    fn float_at(&self, blob: Cell) -> f64 {
        let [high, low] = [1, 2].map(|at| self[blob.address() + at].as_bits());
        f64::from_bits(high << 32 | low)
    }

    fn integer(&mut self, value: &BigInt) -> Cell {
        self.pack_integers(BlobKind::Integer, &[value])
    }

    /// Each is the number of its digits and its sign in one cell, and then a cell for each digit.
    fn pack_integers(&mut self, kind: BlobKind, integers: &[&BigInt]) -> Cell {
        let address = self.top();
        self.push(Cell::ZERO);
        for integer in integers {
            let (sign, digits) = integer.to_u32_digits();
            self.fuel.spend(2 + digits.len() / 8);
            self.push(Cell::count(2 * digits.len() + usize::from(sign == Sign::Minus)));
            self.cells.extend(digits.iter().map(|&digit| Cell::bits(digit.into())));
        }
        self.cells[address] = Cell::header(kind, self.top() - address - 1);
        Cell::pointer(Tag::Blob, address)
    }

    /// With the address after it.
    fn integer_at(&self, address: usize) -> (BigInt, usize) {
        let (length, is_negative) =
            (self[address].as_count() / 2, self[address].as_count() % 2 == 1);
        let digits =
            self.cells[address + 1..][..length].iter().map(|it| it.as_bits() as u32).collect();
        (
            BigInt::new(if is_negative { Sign::Minus } else { Sign::Plus }, digits),
            address + 1 + length,
        )
    }

    /// Seven bytes to a cell. The top byte of each says how many of the others count.
    fn pack(&mut self, bytes: &[u8]) -> Cell {
        let blob = Cell::pointer(Tag::Blob, self.top());
        self.fuel.spend_on_text(bytes.len());
        self.push(Cell::header(BlobKind::String, bytes.len().div_ceil(7)));
        self.cells.extend(bytes.chunks(7).map(|chunk| {
            let mut word = [0, 0, 0, 0, 0, 0, 0, chunk.len() as u8];
            word[..chunk.len()].copy_from_slice(chunk);
            Cell::bits(u64::from_le_bytes(word))
        }));
        blob
    }

    fn unpack(&self, blob: Cell) -> Vec<u8> {
        let cells = &content(&self.cells, blob)[1..];
        let mut bytes = Vec::with_capacity(7 * cells.len());
        for cell in cells {
            let word = cell.as_bits().to_le_bytes();
            bytes.extend_from_slice(&word[..word[7].into()]);
        }
        bytes
    }
}

/// The header and the cells after it. Equal values have equal content.
pub(super) fn content(cells: &[Cell], blob: Cell) -> &[Cell] {
    &cells[blob.address()..][..=cells[blob.address()].blob_length()]
}

#[cold]
pub(super) fn key(cells: &[Cell], blob: Cell) -> Cell {
    let content = content(cells, blob);
    let hash = FxBuildHasher.hash_one(&content[..content.len().min(16)]);
    Cell::pointer(Tag::Blob, hash as u32 as usize)
}
