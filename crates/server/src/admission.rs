//! Lets cheap evaluations go first, and only a few costly ones run at once.
//!
//! Nobody knows a job's cost beforehand, so every job starts at once. As an evaluation passes a
//! number of steps, its job needs a permit. If none is free, the job is cancelled, waits for the
//! permit without a thread, and starts again. What it had finished is memoised.

use std::{cell::RefCell, sync::Arc};

use salsa::CancellationToken;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::scheduler::Lane;

/// A few milliseconds.
const MODERATE: u64 = 200_000;
/// Only past this can an evaluation take much of its memory.
const COSTLY: u64 = 3_000_000;

#[derive(Clone)]
struct Gate {
    steps: u64,
    permit: Arc<Semaphore>,
}

/// Each gate has one permit.
pub(crate) struct Gates {
    moderate_lens: Gate,
    /// Lenses queue here first, so that at most one of them stands before the diagnostics.
    costly_lens: Gate,
    unasked: Gate,
    asked_for: Gate,
}

/// How far one job has come through the gates of its lane.
pub(crate) struct Admission {
    /// The next is the last.
    ahead: Vec<Gate>,
    held: Vec<(u64, OwnedSemaphorePermit)>,
    must_wait: bool,
}

thread_local! {
    static RUNNING: RefCell<Option<(Admission, CancellationToken)>> = const { RefCell::new(None) };
}

impl Gates {
    pub(crate) fn new() -> Gates {
        let gate = |steps| Gate { steps, permit: Arc::new(Semaphore::new(1)) };
        Gates {
            moderate_lens: gate(MODERATE),
            costly_lens: gate(COSTLY),
            unasked: gate(COSTLY),
            asked_for: gate(COSTLY),
        }
    }

    pub(crate) fn admission(&self, lane: Lane) -> Admission {
        let gates: &[&Gate] = match lane {
            Lane::Reading => &[],
            Lane::Diagnostics => &[&self.unasked],
            Lane::Lenses => &[&self.moderate_lens, &self.costly_lens, &self.unasked],
            Lane::Hovers | Lane::Commands => &[&self.asked_for],
        };
        let ahead = gates.iter().rev().map(|&gate| gate.clone()).collect();
        Admission { ahead, held: Vec::new(), must_wait: false }
    }
}

impl Admission {
    /// Runs a job, which `token` cancels when it meets a closed gate.
    pub(crate) fn during<T>(
        self,
        token: CancellationToken,
        job: impl FnOnce() -> T,
    ) -> (Admission, T) {
        /// After a panic, it gives up the permits.
        struct Guard;

        impl Drop for Guard {
            fn drop(&mut self) {
                RUNNING.take();
            }
        }

        let _guard = Guard;
        RUNNING.set(Some((self, token)));
        let result = job();
        (RUNNING.take().expect("jobs do not nest").0, result)
    }

    pub(crate) fn must_wait(&self) -> bool {
        self.must_wait
    }

    /// Waits at the gate that was closed, and at any other for as many steps.
    pub(crate) async fn wait(&mut self) {
        let steps = self.ahead.last().map_or(0, |gate| gate.steps);
        while let Some(gate) = self.ahead.pop_if(|gate| gate.steps <= steps) {
            self.held.extend(gate.permit.acquire_owned().await.ok().map(|it| (gate.steps, it)));
        }
        self.must_wait = false;
    }

    fn pass(&mut self, steps: u64) {
        while let Some(gate) = self.ahead.last().filter(|gate| gate.steps <= steps) {
            // The job is no longer one of the cheaper kind, and makes room for the next.
            self.held.retain(|(kind, _)| *kind == gate.steps);
            let Ok(permit) = gate.permit.clone().try_acquire_owned() else {
                self.must_wait = true;
                return;
            };
            self.held.push((gate.steps, permit));
            self.ahead.pop();
        }
    }
}

/// Hears how many steps the evaluation on this thread has taken.
pub(crate) fn poll(steps: u64) {
    RUNNING.with_borrow_mut(|running| {
        let Some((admission, token)) = running else { return };
        if !admission.must_wait {
            admission.pass(steps);
        }
        if admission.must_wait {
            token.cancel();
        }
    });
}
