//! One word of the machine's memory.

use super::atoms::Atom;

/// A tag in the low three bits, then flags, and an address or atom in the high half.
/// An integer takes all but the tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cell(u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    /// Points at a variable, which is unbound if it points at itself.
    Variable,
    /// Points at a head and a tail.
    List,
    /// Points at a `Functor` and the arguments after it.
    Structure,
    /// Points at a `Header` and the `Int`s after it.
    Blob,
    Atom,
    Int,
    Functor,
    Header,
}

/// The constants that do not fit one cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BlobKind {
    Float,
    Integer,
    Rational,
    String,
}

const TAG: u64 = 0b111;
/// On a list or structure: it is known to hold no variable.
const GROUND: u64 = 0b1000;
/// On a variable: no compound refers to it.
const LOOSE: u64 = 0b1_0000;
/// On a variable: the next cell lists the goals that wait for it, or points at its attribute.
const SUSPENDED: u64 = 0b10_0000;

impl Cell {
    /// The index key of a variable, which matches every key.
    pub(super) const ANY_KEY: Cell = Cell(0);
    pub(super) const NIL: Cell = Cell::atom(Atom::NIL);
    pub(super) const TRUE: Cell = Cell::atom(Atom::TRUE);
    pub(super) const ZERO: Cell = Cell::count(0);
    pub(super) const CONS: Cell = Cell::functor(Atom::CONS, 2);
    pub(super) const MAX_ARITY: usize = (1 << 29) - 1;

    #[inline]
    pub(super) const fn pointer(tag: Tag, address: usize) -> Cell {
        Cell((address as u64) << 32 | tag as u64)
    }

    #[inline]
    pub(super) const fn variable(address: usize) -> Cell {
        Cell::pointer(Tag::Variable, address)
    }

    #[inline]
    pub(super) const fn loose_variable(address: usize) -> Cell {
        Cell(Cell::variable(address).0 | LOOSE)
    }

    pub(super) const fn suspended_variable(address: usize) -> Cell {
        Cell(Cell::variable(address).0 | SUSPENDED)
    }

    #[inline]
    pub(super) const fn atom(atom: Atom) -> Cell {
        Cell::pointer(Tag::Atom, atom.0 as usize)
    }

    #[inline]
    pub(super) const fn functor(name: Atom, arity: usize) -> Cell {
        Cell(Cell::pointer(Tag::Functor, name.0 as usize).0 | (arity as u64) << 3)
    }

    pub(super) const fn header(kind: BlobKind, length: usize) -> Cell {
        Cell(Cell::pointer(Tag::Header, length).0 | (kind as u64) << 3)
    }

    /// `None` if the value needs a blob.
    #[inline]
    pub(super) fn int(value: i64) -> Option<Cell> {
        (value << 3 >> 3 == value).then_some(Cell((value << 3) as u64 | Tag::Int as u64))
    }

    /// An integer that counts things in memory, and so is small.
    #[inline]
    pub(super) const fn count(value: usize) -> Cell {
        Cell::bits(value as u64)
    }

    /// An integer that holds up to 60 raw bits.
    #[inline]
    pub(super) const fn bits(value: u64) -> Cell {
        Cell(value << 3 | Tag::Int as u64)
    }

    #[inline]
    pub(super) fn tag(self) -> Tag {
        match self.0 & TAG {
            0 => Tag::Variable,
            1 => Tag::List,
            2 => Tag::Structure,
            3 => Tag::Blob,
            4 => Tag::Atom,
            5 => Tag::Int,
            6 => Tag::Functor,
            _ => Tag::Header,
        }
    }

    #[inline]
    pub(super) fn is_variable(self) -> bool {
        self.tag() == Tag::Variable
    }

    #[inline]
    pub(super) fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::List | Tag::Structure)
    }

    #[inline]
    pub(super) fn is_pointer(self) -> bool {
        self.0 & TAG <= Tag::Blob as u64
    }

    /// Whether a variable might be, or be inside, this term.
    #[inline]
    pub(super) fn may_hold_variables(self) -> bool {
        self.0 & (TAG | GROUND) <= Tag::Structure as u64
    }

    /// Of a variable.
    #[inline]
    pub(super) fn is_loose(self) -> bool {
        self.0 & (TAG | LOOSE) == LOOSE
    }

    #[inline]
    pub(super) fn is_suspended(self) -> bool {
        self.0 & (TAG | SUSPENDED) == SUSPENDED
    }

    /// The pointer to a list or structure, marked as ground.
    #[inline]
    pub(super) fn known_ground(self) -> Cell {
        Cell(self.0 | GROUND)
    }

    pub(super) fn unmarked(self) -> Cell {
        if self.is_compound() { Cell(self.0 & !GROUND) } else { self }
    }

    /// Of a pointer.
    #[inline]
    pub(super) fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline]
    pub(super) fn moved_to(self, address: usize) -> Cell {
        Cell((address as u64) << 32 | u64::from(self.0 as u32))
    }

    #[inline]
    pub(super) fn as_int(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64 >> 3)
    }

    /// The inverse of [`Cell::count`].
    #[inline]
    pub(super) fn as_count(self) -> usize {
        self.as_bits() as usize
    }

    #[inline]
    pub(super) fn as_bits(self) -> u64 {
        self.0 >> 3
    }

    #[inline]
    pub(super) fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then_some(self.name())
    }

    /// Of a functor or an atom.
    #[inline]
    pub(super) fn name(self) -> Atom {
        Atom((self.0 >> 32) as u32)
    }

    /// Of a functor or an atom.
    #[inline]
    pub(super) fn arity(self) -> usize {
        (self.0 as u32 >> 3) as usize
    }

    /// Of a header.
    pub(super) fn blob_kind(self) -> BlobKind {
        [BlobKind::Float, BlobKind::Integer, BlobKind::Rational, BlobKind::String][self.arity()]
    }

    /// Of a header: the number of cells that follow it.
    pub(super) fn blob_length(self) -> usize {
        self.address()
    }

    /// Whether two index keys may belong to terms that unify.
    #[inline]
    pub(super) fn admits(self, other: Cell) -> bool {
        self == other || self == Cell::ANY_KEY || other == Cell::ANY_KEY
    }
}
