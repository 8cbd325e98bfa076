//! Limits on work. They count steps, not seconds, so that results are reproducible.

use std::ops::ControlFlow;

/// What one evaluation may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Budget {
    /// A step is roughly 20 ns of work: half of that in Prolog's search, and up to twice that in
    /// tabled resolution, whose tables outgrow the processor's caches.
    pub steps: u64,
    /// The most facts of a predicate, answers of a query, or stages.
    pub results: usize,
    /// A relation that looks infinite is given up once it has so many facts or answers, unless
    /// `results` asks for a number.
    pub sample: usize,
    /// In bytes, as the engines estimate them.
    pub memory: usize,
    /// `steps` does not apply to a model that is certainly finite.
    pub finite_is_free: bool,
}

/// What cut an evaluation short.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Limit {
    Steps(u64),
    Results(usize),
    Memory(usize),
    TermSize,
    NumberSize,
    Output,
    Interrupted,
}

/// Hears of progress every few thousand steps, on the thread that started the evaluation.
pub trait Observer {
    /// `Break` ends the evaluation with what is known so far. Unwinding cancels it outright.
    fn poll(&self, steps: u64) -> ControlFlow<()>;
}

pub struct Unobserved;

/// Counts the steps of one evaluation. Every loop whose length the program decides charges it.
#[derive(Clone)]
pub struct Meter<'a> {
    used: u64,
    next_poll: u64,
    limit: u64,
    observer: &'a dyn Observer,
}

impl Budget {
    pub const DEFAULT: Budget = Budget {
        steps: 60_000_000,
        results: usize::MAX,
        sample: 100,
        memory: 512 << 20,
        finite_is_free: false,
    };

    /// The most nodes in a fact, an answer or a tabled call.
    pub const TERM_SIZE: u32 = 2_000_000;
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::DEFAULT
    }
}

impl Observer for Unobserved {
    fn poll(&self, _: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<'a> Meter<'a> {
    const STEPS_PER_POLL: u64 = 16_384;

    pub fn new(limit: u64, observer: &'a dyn Observer) -> Meter<'a> {
        Meter { used: 0, next_poll: 0, limit, observer }
    }

    #[inline]
    pub fn charge(&mut self, steps: u64) -> Result<(), Limit> {
        self.used = self.used.saturating_add(steps);
        if self.used < self.next_poll { Ok(()) } else { self.poll() }
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.used)
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Limit> {
        if self.observer.poll(self.used).is_break() {
            return Err(Limit::Interrupted);
        }
        if self.used > self.limit {
            return Err(Limit::Steps(self.limit));
        }
        self.next_poll = self.used.saturating_add(Meter::STEPS_PER_POLL).min(self.limit);
        Ok(())
    }
}
