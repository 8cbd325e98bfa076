//! Counts steps where charging the meter each time would be too slow.

/// The steps that may be taken before the machine next looks up from its work.
#[derive(Default)]
pub(super) struct Fuel {
    left: i64,
    given: i64,
}

impl Fuel {
    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) {
        self.left -= steps as i64;
    }

    #[inline]
    pub(super) fn spend_on_cells(&mut self, cells: usize) {
        self.spend(cells / 4);
    }

    pub(super) fn spend_on_text(&mut self, bytes: usize) {
        self.spend(1 + bytes / 32);
    }

    #[inline(always)]
    pub(super) fn is_out(&self) -> bool {
        self.left < 0
    }

    #[inline]
    pub(super) fn is_far_out(&self) -> bool {
        self.left < -4096
    }

    /// Makes the machine look up at its next chance.
    pub(super) fn interrupt(&mut self) {
        self.given -= self.left + 1;
        self.left = -1;
    }

    /// The steps since the last refill.
    pub(super) fn spent(&self) -> u64 {
        (self.given - self.left) as u64
    }

    pub(super) fn refill(&mut self, steps: u64) {
        *self = Fuel { left: steps as i64, given: steps as i64 };
    }
}
