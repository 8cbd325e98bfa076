//! Tabled resolution: the engine for all that has a model, with or without function symbols.
//!
//! [`solver::Solver`] explains the algorithm. This file decides how long it runs, and in which order
//! of goals.

mod answer_set;
mod branch;
mod clause_index;
mod code;
mod collect;
mod compile;
mod completion;
mod consumers;
mod estimate;
mod expand;
mod export;
mod moded;
mod primitives;
mod respelling;
mod root;
mod rule;
mod select;
mod solver;
mod store;
mod table;
mod well_founded;

use std::sync::Arc;

use herbrand_hir::Effects;
use herbrand_logic::{OccursCheck, Predicate, Query};

use self::{
    answer_set::Truth,
    estimate::Termination,
    root::Root,
    select::Order,
    solver::{Solver, Stop},
};
use crate::{Answer, Budget, Caveats, Context, Ending, Limit, Model, Reason};

/// What a search may rely on.
#[derive(Clone, Copy)]
pub(crate) struct SearchInput<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) materialized: Materialized<'a>,
    /// Of all that can be seen to be reached.
    pub(crate) effects: Effects,
    pub(crate) is_finite: bool,
}

/// Gives the model to read in place of a predicate's clauses, if any. The flag says that the call
/// is open: its arguments are distinct variables.
pub(crate) type Materialized<'a> = &'a dyn Fn(&Predicate, bool) -> Option<Arc<Model>>;

pub(crate) struct Solutions {
    /// Those that no other subsumes.
    pub(crate) answers: Vec<Answer>,
    pub(crate) undefined: Vec<Answer>,
    pub(crate) ending: Ending,
    pub(crate) caveats: Caveats,
    pub(crate) steps: u64,
}

/// Answers goals one after another, keeping the tables of those that end.
///
/// Which goal is best run first is only a guess, and a wrong one can turn a finite search into an
/// infinite one. So once the guess has left the written order, a second solver follows that order
/// on a small share of the steps, and the first to finish wins.
pub(crate) struct TabledSearch<'a> {
    input: SearchInput<'a>,
    kept: Option<Solver<'a>>,
}

#[derive(Clone, Copy)]
enum Question<'q> {
    Relation(&'q Arc<Predicate>),
    Query(&'q Query),
}

/// One solver at work on one question.
struct Run<'a> {
    solver: Solver<'a>,
    root: Root,
    /// The steps that it took to find as many answers as are wanted.
    enough_at: Option<u64>,
}

const FIRST_TURN: u64 = 8_192;
const GRACE: u64 = 16_384;
/// The second solver gets as many steps as the first up to here, and an eighth of them beyond.
const EVEN_STEPS: u64 = 500_000;
/// A search that seems sure not to end is given up after this part of its steps.
const PATIENCE: u64 = 32;

impl SearchInput<'_> {
    /// Some goals are not known until they run, so nobody has checked that they are pure.
    fn builds_goals(&self) -> bool {
        self.effects.contains(Effects::BUILDS_GOALS)
    }
}

impl Solutions {
    pub(crate) fn none(ending: Ending) -> Solutions {
        Solutions {
            answers: Vec::new(),
            undefined: Vec::new(),
            ending,
            caveats: Caveats::empty(),
            steps: 0,
        }
    }
}

impl<'a> TabledSearch<'a> {
    pub(crate) fn new(input: SearchInput<'a>) -> TabledSearch<'a> {
        TabledSearch { input, kept: None }
    }

    pub(crate) fn relation(&mut self, predicate: &Arc<Predicate>, steps: u64) -> Solutions {
        self.answer(Question::Relation(predicate), steps)
    }

    pub(crate) fn query(&mut self, query: &Query, steps: u64) -> Solutions {
        self.answer(Question::Query(query), steps)
    }

    /// As [`TabledSearch::query`], whatever the limit on results.
    pub(crate) fn all_answers(&mut self, query: &Query, steps: u64) -> Solutions {
        let budget = self.input.context.budget;
        self.input.context.budget = Budget { results: usize::MAX, ..budget };
        let solutions = self.query(query, steps);
        self.input.context.budget = budget;
        solutions
    }

    /// A guess that the predicate has endlessly many facts, with nothing to stop it.
    pub(crate) fn looks_endless(&mut self, predicate: &Arc<Predicate>) -> bool {
        let mut solver = self.leading_solver();
        let root = solver.code.defined(predicate);
        let looks_endless = solver.open_termination(root) == Termination::Never;
        self.kept = Some(solver);
        looks_endless
    }

    fn answer(&mut self, question: Question<'_>, steps: u64) -> Solutions {
        let budget = self.input.context.budget;
        let mut lead = Run::start(self.leading_solver(), question, steps);
        let mut runner_up: Option<Run<'a>> = None;
        let mut runner_up_steps = 0;
        let mut runner_up_is_out = false;
        let mut turn = FIRST_TURN;
        let outcome = loop {
            let left = steps.saturating_sub(lead.used() + runner_up_steps);
            match lead.proceed(turn.min(left), self.wanted()) {
                Ok(false) => {}
                ended => break ended.map(|_| ()),
            }
            if let Some(limit) = self.reason_to_stop(&mut lead, runner_up_steps, steps) {
                break Err(Stop::Limit(limit));
            }
            turn = (lead.used() / 4).max(FIRST_TURN);
            if runner_up_is_out || !(lead.solver.has_reordered || self.input.builds_goals()) {
                continue;
            }
            let run = runner_up.get_or_insert_with(|| {
                let mut solver =
                    Solver::new(self.input, lead.solver.order.other(), budget.memory / 4);
                solver.passes_domains = false;
                Run::start(solver, question, steps)
            });
            let share = lead.used() / 8 + lead.used().min(EVEN_STEPS.min(steps / 8));
            let ended = run.proceed(share.saturating_sub(runner_up_steps), usize::MAX);
            runner_up_steps = run.used();
            if ended == Ok(true) && run.solver.partial(run.root).is_none() {
                runner_up_steps = lead.used();
                std::mem::swap(&mut lead, run);
                break Ok(());
            }
            runner_up_is_out = ended != Ok(false);
        };
        let steps = lead.used() + runner_up_steps;
        Solutions { steps, ..self.conclude(lead, question, outcome) }
    }

    /// The number of answers at which there is no need to go on.
    fn wanted(&self) -> usize {
        self.input.context.budget.results.saturating_add(1)
    }

    fn reason_to_stop(
        &self,
        lead: &mut Run<'_>,
        runner_up_steps: u64,
        steps: u64,
    ) -> Option<Limit> {
        let budget = self.input.context.budget;
        let (used, count) = (lead.used(), lead.solver.answer_count(lead.root));
        if count > budget.results {
            return Some(Limit::Results(budget.results));
        }
        if used + runner_up_steps >= steps {
            return Some(Limit::Steps(steps));
        }
        // All that is left to learn is whether the last answer that is wanted is the last of all.
        if count == budget.results && used > 2 * *lead.enough_at.get_or_insert(used) + GRACE {
            return Some(Limit::Results(count));
        }
        if self.input.is_finite {
            return None;
        }
        let is_impatient = used > steps.min(Budget::DEFAULT.steps) / PATIENCE;
        if is_impatient && lead.solver.floundering(lead.root).is_some() {
            return Some(Limit::Steps(steps));
        }
        if count <= budget.sample || budget.results != usize::MAX {
            return None;
        }
        // A finite relation may be misjudged, but hardly one that has so many facts with variables.
        let (end, is_general) =
            (lead.solver.open_termination(lead.root.procedure), lead.solver.is_general(lead.root));
        (end >= Termination::Possible && is_general || end == Termination::Never && is_impatient)
            .then_some(Limit::Results(budget.sample))
    }

    fn conclude(
        &mut self,
        run: Run<'a>,
        question: Question<'_>,
        end: Result<(), Stop>,
    ) -> Solutions {
        let Run { mut solver, root, .. } = run;
        let budget = self.input.context.budget;
        let (mut ending, mut most) = (Ending::Complete, usize::MAX);
        let is_finished = end.is_ok();
        match end {
            Err(Stop::Refused(reason)) => return Solutions::none(Ending::Refused(*reason)),
            Err(Stop::Limit(limit)) => {
                let floundering = solver.floundering(root).filter(|_| limit != Limit::Interrupted);
                ending = Ending::Partial(floundering.unwrap_or(Reason::Limit(limit)));
                solver.abandon(limit);
                most = if let Limit::Results(count) = limit { count } else { budget.results };
            }
            Ok(()) => ending = solver.partial(root).map_or(ending, Ending::Partial),
        }
        let mut answers = solver.answers(root, Truth::True, most);
        // A relation is cut by its component, which keeps the whole for those that call it.
        if answers.len() > budget.results && matches!(question, Question::Query(_)) {
            answers.truncate(budget.results);
            ending = Ending::Partial(Reason::Limit(Limit::Results(budget.results)));
        }
        let solutions = Solutions {
            answers,
            undefined: solver.answers(root, Truth::Undefined, most),
            caveats: (solver.caveats | solver.code.caveats())
                - Caveats::OCCURS_CHECK
                    .when(solver.notation.flags.occurs_check == OccursCheck::Fail),
            ..Solutions::none(ending)
        };
        self.kept = is_finished.then_some(solver);
        solutions
    }

    fn leading_solver(&mut self) -> Solver<'a> {
        // An unknown goal may prove impure, and then all that stands after it must not have run.
        let order = if self.input.builds_goals() { Order::Written } else { Order::Estimated };
        let memory = self.input.context.budget.memory;
        self.kept.take().unwrap_or_else(|| Solver::new(self.input, order, memory))
    }
}

impl<'a> Run<'a> {
    fn start(mut solver: Solver<'a>, question: Question<'_>, steps: u64) -> Run<'a> {
        let root = match question {
            Question::Relation(predicate) => solver.ask_relation(predicate, steps),
            Question::Query(query) => solver.ask_query(query, steps),
        };
        Run { solver, root, enough_at: None }
    }

    /// Works for some more steps, and tells whether the root is complete.
    fn proceed(&mut self, steps: u64, wanted: usize) -> Result<bool, Stop> {
        self.solver.run(self.root, steps, wanted)
    }

    fn used(&self) -> u64 {
        self.solver.meter.used()
    }
}
