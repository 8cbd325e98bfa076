//! Examples: a few calls that show what a predicate does, where no model can.
//!
//! The best calls are those that the program's own queries make, and the next best those that its
//! callers make on small inputs. `run` collects both by tracing. Then `inputs` makes up calls, until
//! every clause is used. Each example is run on its own, on the program as it is loaded, so it is
//! what a user gets by typing it. The same small inputs give `facts` and the witnesses of `steadfast`.

mod facts;
mod inputs;
mod run;
mod steadfast;

use std::{cmp::Reverse, collections::BTreeSet, sync::Arc};

use herbrand_engine::{Answer, Ending, Limit, Reason};
use herbrand_logic::{FxIndexMap, Predicate, PredicateId, Query, Term};

pub use self::{
    inputs::Generated,
    run::{Runner, Values},
    steadfast::Unsteadfast,
};
use crate::ArgSet;

/// So many examples are enough if they use every clause,
const USUAL: usize = 3;
/// and there are never more than so many.
const MOST: usize = 6;

/// A call, and how Prolog's search for its first answers goes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Example {
    pub query: Query,
    pub origin: Origin,
    pub answers: Vec<Answer>,
    /// What it wrote, up to its last answer here.
    pub output: String,
    pub ending: Ending,
    /// It used a random number or the time, so Prolog may answer otherwise.
    pub is_by_chance: bool,
    /// It read a dynamic predicate.
    reads_state: bool,
    /// The clauses of the predicate that succeeded, or came to a goal such as `fail`, at any depth.
    used: BTreeSet<u32>,
    /// The clause that gave the first answer.
    first_clause: Option<u32>,
}

/// Where a call comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    /// It is made when the program's queries and tests run.
    Queries,
    /// It is made when this caller runs on small inputs.
    Caller(PredicateId),
    Generated,
}

/// The first few calls of each predicate that some runs make.
pub type Calls = FxIndexMap<PredicateId, Vec<Query>>;

impl Example {
    /// The call as each answer instantiates it.
    pub fn instances(&self) -> impl Iterator<Item = Term> {
        let goal = &self.query.goal;
        self.answers.iter().map(|it| goal.substitute(&mut |var| it.values[var.index()].clone()))
    }

    /// Whether the search was stopped because it has given enough answers.
    pub fn has_more(&self) -> bool {
        matches!(self.ending, Ending::Partial(Reason::Limit(Limit::Results(_))))
    }

    fn succeeds(&self) -> bool {
        !self.answers.is_empty()
    }

    fn fails(&self) -> bool {
        self.answers.is_empty() && self.ending == Ending::Complete
    }

    /// Whether it ends in an error of one of these kinds.
    fn error_is(&self, kinds: &[&str]) -> bool {
        let Ending::Error(ball) = &self.ending else { return false };
        let kind = ball.args().first().filter(|_| ball.is("error", 2)).and_then(Term::name);
        kind.is_some_and(|kind| kinds.contains(&kind.as_str()))
    }

    fn is_out_of_steps(&self) -> bool {
        matches!(self.ending, Ending::Partial(Reason::Limit(Limit::Steps(_))))
    }

    /// Whether it answers, and nothing goes wrong after that.
    fn works(&self) -> bool {
        self.succeeds() && (self.has_more() || self.ending == Ending::Complete)
    }

    /// Whether it is worth showing that a call has no answer. Of made-up inputs, an error says only
    /// that they were the wrong ones.
    fn is_telling(&self) -> bool {
        let is_made_up = self.origin != Origin::Queries && !self.given().is_empty();
        match &self.ending {
            Ending::Complete => !is_made_up || !self.output.is_empty(),
            Ending::Error(ball) => {
                !is_made_up || !ball.is("error", 2) || self.error_is(&["existence_error"])
            }
            Ending::Partial(Reason::Loops | Reason::Endless) => self.origin == Origin::Queries,
            _ => !self.output.is_empty(),
        }
    }

    fn given(&self) -> ArgSet {
        ArgSet::matching(self.query.goal.args(), |arg| arg.as_var().is_none())
    }

    /// A call shows most if its inputs are neither trivial nor long, and its results are new.
    fn interest(&self) -> usize {
        let args = self.query.goal.args();
        let inputs = args.iter().filter(|arg| arg.is_ground());
        let of_input =
            |(at, input): (usize, &Term)| match (input, input.as_list().map(|it| it.len())) {
                _ if args[..at].contains(input) => 0,
                (_, Some(length)) => [0, 1, 3, 4, 3, 2].get(length).copied().unwrap_or(0),
                (Term::Int(..=0), _) => 0,
                (Term::Int(value @ 1..=3), _) => *value as usize,
                (Term::Int(_), _) => 3,
                _ => [1, 1, 2, 3, 3, 3, 3, 3].get(input.size() as usize).copied().unwrap_or(1),
            };
        let results = self.answers.iter().take(1).flat_map(|answer| &answer.values);
        let is_new =
            |it: &&Term| !args.contains(it) && !matches!(it, Term::Int(0)) && **it != Term::NIL;
        let merit =
            inputs.enumerate().map(of_input).sum::<usize>() + 3 * results.filter(is_new).count();
        let items = args.iter().flat_map(|arg| arg.list_parts().0);
        let clutter =
            items.filter(|it| **it == Term::NIL).count() + self.query.goal.size() as usize / 16;
        merit.saturating_sub(clutter)
    }
}

impl Runner<'_> {
    /// `observed` are the calls that the program's queries make. `from_callers` gives those that
    /// its callers make, and `generated` its own; neither is asked unless more examples are needed.
    pub fn examples<'g>(
        &self,
        predicate: &Arc<Predicate>,
        observed: &[Query],
        from_callers: impl FnOnce() -> Vec<(PredicateId, Query)>,
        generated: impl FnOnce() -> &'g Generated,
    ) -> Vec<Example> {
        let mut choice = Choice::default();
        let run = |query: &Query, origin| self.run_patiently(predicate, query.clone(), origin);
        let mut real: Vec<_> = observed.iter().filter_map(|it| run(it, Origin::Queries)).collect();
        // Within its query, such a call may have found the database prepared.
        real.retain(|it| it.succeeds() || !it.reads_state);
        real.iter().filter(|it| it.succeeds()).take(USUAL).for_each(|it| choice.add(it));
        choice.cover(&real);
        if choice.chosen.is_empty() && predicate.id.arity > 0 {
            let calls = from_callers().into_iter();
            let runs: Vec<_> = calls.filter_map(|(id, it)| run(&it, Origin::Caller(id))).collect();
            runs.iter().filter(|it| it.works()).take(2).for_each(|it| choice.add(it));
            choice.cover(&runs);
        }
        let is_covered = choice.used.len() >= predicate.clauses.len();
        let made_up =
            if choice.chosen.len() > 1 && is_covered { &[] } else { &generated().runs[..] };
        let first_made_up = choice.chosen.len();
        choice.cover(made_up);
        choice.vary(made_up, if first_made_up == 0 { USUAL } else { 2 });
        // They are shown from the smallest up.
        choice.chosen[first_made_up..].sort_by_key(|own| made_up.iter().position(|it| it == own));

        // A test that always says yes would show half of what it does.
        let is_test = |it: &Example| it.query.goal.is_ground();
        let shows_success = choice.chosen.iter().any(Example::succeeds);
        let without_answer = real.iter().chain(made_up).filter(|it| !it.succeeds());
        let telling = without_answer.filter(|it| match shows_success {
            true => it.fails() && (is_test(it) || it.origin == Origin::Queries),
            false => it.is_telling(),
        });
        let best = telling.min_by_key(|it| (it.origin != Origin::Queries, Reverse(it.interest())));
        if choice.chosen.iter().all(Example::succeeds) {
            best.into_iter().for_each(|it| choice.add(it));
        }
        choice.chosen
    }
}

#[derive(Default)]
struct Choice {
    chosen: Vec<Example>,
    used: BTreeSet<u32>,
}

impl Choice {
    fn add(&mut self, example: &Example) {
        if self.chosen.len() < MOST && !self.has(example) {
            self.used.extend(&example.used);
            self.chosen.push(example.clone());
        }
    }

    fn has(&self, example: &Example) -> bool {
        self.chosen.iter().any(|it| it.query.goal == example.query.goal)
    }

    /// Adds calls for as long as they use new clauses, each time the one that uses most.
    fn cover(&mut self, runs: &[Example]) {
        for _ in self.chosen.len()..MOST {
            let gain = |it: &Example| it.used.difference(&self.used).count();
            let is_shown = |it: &&Example| it.works() || it.fails() || it.is_telling();
            let useful = runs.iter().filter(is_shown).filter(|it| gain(it) > 0 && !self.has(it));
            // The first call that is shown must succeed.
            let useful = useful.filter(|it| it.succeeds() || !self.chosen.is_empty());
            let best = useful.min_by_key(|it| Reverse((it.works(), gain(it), it.interest())));
            let Some(best) = best else { return };
            self.add(best);
        }
    }

    /// Adds calls until there are so many: the smallest, and then some with other results.
    fn vary(&mut self, runs: &[Example], wanted: usize) {
        let working = || runs.iter().filter(|it| it.works());
        if self.chosen.len() + 1 < wanted {
            working().take(1).for_each(|it| self.add(it));
        }
        for _ in self.chosen.len()..wanted {
            let is_new = |it: &Example| {
                !self.chosen.iter().any(|own| own.answers == it.answers && own.output == it.output)
            };
            let others = working().filter(|it| !self.has(it));
            let best = others.min_by_key(|it| Reverse((is_new(it), it.interest())));
            // If no other succeeds without an error on backtracking, that is worth seeing too.
            let flawed =
                || runs.iter().filter(|it| it.succeeds()).min_by_key(|it| Reverse(it.interest()));
            let Some(best) = best.or_else(|| flawed().filter(|_| self.chosen.is_empty())) else {
                return;
            };
            self.add(best);
        }
    }
}
