//! Floats, large integers, rationals and strings, as bytes packed seven to a cell.

use std::hash::BuildHasher;

use herbrand_logic::Term;
use num_bigint::BigInt;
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
            Term::Float(value) => {
                let (blob, bits) = (Cell::pointer(Tag::Blob, self.top()), value.0.to_bits());
                let halves = [bits >> 32, bits & 0xffff_ffff].map(Cell::bits);
                self.cells.extend([Cell::header(BlobKind::Float, 2), halves[0], halves[1]]);
                blob
            }
            Term::Rational(value) => {
                let numerator = value.numer().to_signed_bytes_le();
                let length = (numerator.len() as u32).to_le_bytes();
                let bytes = [&length[..], &numerator, &value.denom().to_signed_bytes_le()].concat();
                self.pack(BlobKind::Rational, &bytes)
            }
            Term::String(text) => self.string(text),
            Term::Var(_) | Term::Atom(_) | Term::Compound(_) => unreachable!("it needs an import"),
        }
    }

    pub(crate) fn string(&mut self, text: &str) -> Cell {
        self.pack(BlobKind::String, text.as_bytes())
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
        let Some(kind) = self.blob_kind(term) else { return term.as_int().map(Term::Int) };
        Some(match kind {
            BlobKind::Float => {
                let [high, low] = [1, 2].map(|at| self[term.address() + at].as_bits());
                Term::float(f64::from_bits(high << 32 | low))
            }
            BlobKind::Integer => Term::integer(BigInt::from_signed_bytes_le(&self.unpack(term))),
            BlobKind::Rational => {
                let bytes = self.unpack(term);
                let (length, parts) = bytes.split_first_chunk()?;
                let (numerator, denominator) = parts.split_at(u32::from_le_bytes(*length) as usize);
                let parts = [numerator, denominator].map(BigInt::from_signed_bytes_le);
                let [numerator, denominator] = parts;
                Term::rational(BigRational::new_raw(numerator, denominator))
            }
            BlobKind::String => Term::String(str::from_utf8(&self.unpack(term)).ok()?.into()),
        })
    }

    fn integer(&mut self, value: &BigInt) -> Cell {
        self.pack(BlobKind::Integer, &value.to_signed_bytes_le())
    }

    /// The top byte of each cell says how many of the others count.
    fn pack(&mut self, kind: BlobKind, bytes: &[u8]) -> Cell {
        let blob = Cell::pointer(Tag::Blob, self.top());
        self.fuel.spend_on_text(bytes.len());
        self.push(Cell::header(kind, bytes.len().div_ceil(7)));
        self.cells.extend(bytes.chunks(7).map(|chunk| {
            let mut word = [0, 0, 0, 0, 0, 0, 0, chunk.len() as u8];
            word[..chunk.len()].copy_from_slice(chunk);
            Cell::bits(u64::from_le_bytes(word))
        }));
        blob
    }

    fn unpack(&mut self, blob: Cell) -> Vec<u8> {
        let cells = &content(&self.cells, blob)[1..];
        let mut bytes = Vec::with_capacity(7 * cells.len());
        for cell in cells {
            let word = cell.as_bits().to_le_bytes();
            bytes.extend_from_slice(&word[..word[7].into()]);
        }
        self.fuel.spend_on_text(bytes.len());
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
