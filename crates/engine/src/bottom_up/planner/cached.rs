//! Plans the literals whose results are cached: goals that collect solutions, and top-down calls.

use std::rc::Rc;

use herbrand_logic::Term;

use super::Planner;
use crate::bottom_up::{
    pattern::Pattern,
    plan::{Cached, Source, Step},
    rule::{Call, Collect, Literal},
    table::Picks,
};

impl<'r> Planner<'r, '_> {
    pub(super) fn call(&mut self, literal: &Literal, call: &Rc<Call>) {
        let outputs = (literal.slots - literal.needs).iter();
        let outputs: Vec<_> = outputs.map(|slot| Term::var(slot as u32)).collect();
        let step = Cached {
            cache: call.cache,
            key: literal.needs.iter().map(Some).collect(),
            pattern: Pattern::of_all(&outputs, self.bound, self.dictionary),
            source: Source::Call(call.clone(), literal.needs),
            after: self.plan.steps.len() + 1,
        };
        self.push(Step::Cached(Box::new(step)), self.solutions(literal));
    }

    /// The steps of its goal follow its own, and end in a `Gather`.
    pub(super) fn collect(
        &mut self,
        literal: &Literal,
        collect: &Rc<Collect>,
        inner: &'r [Literal],
    ) -> Option<()> {
        let (bound, rows, solutions) = (self.bound, self.rows, self.solutions(literal));
        let groups = collect.groups.iter().map(|&slot| Some(slot).filter(|_| bound.contains(slot)));
        let key: Vec<_> = literal.needs.iter().map(Some).chain(groups).collect();
        let picks: Picks = collect.columns().collect();
        let needed = literal.needs | picks.iter().copied().collect();
        // Nothing that is known of the head holds for these solutions.
        let outer =
            (std::mem::take(&mut self.head), std::mem::take(&mut self.deferred), self.first.take());
        let start = self.push(Step::Found, 1.0);
        self.bound = bound - collect.hidden;
        self.conjunction(inner.iter().collect(), needed, false)?;
        self.push(Step::Gather(picks), 1.0);
        (self.head, self.deferred, self.first) = outer;
        (self.bound, self.rows) = (bound, rows * solutions);
        self.plan.steps[start] = Step::Cached(Box::new(Cached {
            cache: collect.cache,
            key,
            pattern: Pattern::of_all(&collect.results, bound, self.dictionary),
            source: Source::Collect(collect.clone()),
            after: self.plan.steps.len(),
        }));
        Some(())
    }
}
