//! The steps and memory that an evaluation has left, and the ways in which it ends early.

use crate::{Limit, Meter};

pub(super) enum Stop {
    Limit(Limit),
    /// The component is not of the kind that this engine is for.
    Declined,
    /// A search for one solution has found it. This never leaves the search.
    Found,
}

pub(super) struct Allowance<'a, 'o> {
    pub(super) meter: &'a mut Meter<'o>,
    bytes: usize,
    most_bytes: usize,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}

impl<'a, 'o> Allowance<'a, 'o> {
    /// How many cheap things a loop may do between two charges.
    pub(super) const BATCH: usize = 4096;

    pub(super) fn new(meter: &'a mut Meter<'o>, most_bytes: usize) -> Allowance<'a, 'o> {
        // Ids and row positions have 32 bits, and each is counted as 8 bytes or more.
        let addressable = (u32::MAX as usize).saturating_mul(8);
        Allowance { meter, bytes: 0, most_bytes: most_bytes.min(addressable) }
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.meter.charge(steps as u64)
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, bytes: usize) -> Result<(), Limit> {
        self.reallocate(0, bytes)
    }

    /// Notes that something of `before` bytes now takes `after`.
    #[inline(always)]
    pub(super) fn reallocate(&mut self, before: usize, after: usize) -> Result<(), Limit> {
        self.bytes = (self.bytes + after).saturating_sub(before);
        if self.bytes > self.most_bytes { Err(Limit::Memory(self.most_bytes)) } else { Ok(()) }
    }
}
