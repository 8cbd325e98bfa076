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

/// Counts the steps and the memory of some work. Every loop whose length the program decides
/// charges one.
///
/// Work that runs whole evaluations gives each a [`Meter::child`] budget, and then charges what
/// that evaluation reports.
#[derive(Clone)]
pub struct Meter<'a> {
    used: u64,
    next_poll: u64,
    limit: u64,
    bytes: usize,
    memory: usize,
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

    /// With no more than this many steps, even for a finite model.
    pub fn at_most(self, steps: u64) -> Budget {
        Budget { steps: self.steps.min(steps), finite_is_free: false, ..self }
    }

    /// One of `parts` equal shares of the steps, but no less than `least`. No limit stays none.
    pub fn share(self, parts: u64, least: u64) -> Budget {
        if self.steps == u64::MAX {
            return self;
        }
        Budget { steps: (self.steps / parts.max(1)).max(least).min(self.steps), ..self }
    }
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

    /// It limits no memory until [`Meter::with_memory`] says so.
    pub fn new(limit: u64, observer: &'a dyn Observer) -> Meter<'a> {
        Meter { used: 0, next_poll: 0, limit, bytes: 0, memory: usize::MAX, observer }
    }

    pub fn with_memory(self, memory: usize) -> Meter<'a> {
        Meter { memory, ..self }
    }

    /// Counts steps afresh against a new limit. The memory stays in use.
    pub fn restart(&mut self, limit: u64) {
        (self.used, self.next_poll, self.limit) = (0, 0, limit);
    }

    /// The budget for a part of the work: what it asks for, as far as that is left.
    pub fn child(&self, wanted: Budget) -> Budget {
        let (steps, memory) = (self.remaining(), self.memory.saturating_sub(self.bytes));
        Budget { steps: wanted.steps.min(steps), memory: wanted.memory.min(memory), ..wanted }
    }

    #[inline]
    pub fn charge(&mut self, steps: u64) -> Result<(), Limit> {
        self.used = self.used.saturating_add(steps);
        if self.used < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[inline(always)]
    pub fn allocate(&mut self, bytes: usize) -> Result<(), Limit> {
        self.reallocate(0, bytes)
    }

    /// Notes that something of `before` bytes now takes `after`.
    #[inline(always)]
    pub fn reallocate(&mut self, before: usize, after: usize) -> Result<(), Limit> {
        self.bytes = self.bytes.saturating_add(after).saturating_sub(before);
        if self.bytes > self.memory { Err(Limit::Memory(self.memory)) } else { Ok(()) }
    }

    /// As [`Meter::allocate`], for code that cannot stop here. The next allocation fails instead.
    #[inline(always)]
    pub fn hold(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_add(bytes);
    }

    #[inline(always)]
    pub fn release(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_sub(bytes);
    }

    /// As [`Meter::charge`], for a number of things that each take a step.
    #[inline(always)]
    pub fn spend(&mut self, count: usize) -> Result<(), Limit> {
        self.charge(count as u64)
    }

    pub fn is_overdrawn(&self) -> bool {
        self.used > self.limit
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
