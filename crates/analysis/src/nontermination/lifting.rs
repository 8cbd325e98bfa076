//! Finds an endless branch of the SLD tree, by binary unfolding (Payet and Mesnard, 2006).
//!
//! If a call leads to one that is at least as general, the lifting lemma repeats those steps for
//! ever. An argument may also grow, if it is *neutral*: the steps do not look at what is added.
//! The search deepens step by step, and instantiates the query's inputs as it needs to.

use std::{ops::ControlFlow, sync::Arc};

use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Bindings, GoalId, Predicate, Term, deep, subsumes};

use super::{
    Slice,
    range::Range,
    slice::Source,
    witness::{Filler, Inputs},
};
use crate::{
    Context,
    callee::{Definitions, as_called, searched, tuple},
};

/// How many of a call's nearest ancestors are tried with neutral arguments, whatever has changed.
const NEUTRAL_TRIES: usize = 2;
const MAX_TERM_SIZE: u32 = 2_000;

enum Stop {
    /// The values of the query's variables, and the steps that repeat.
    Proved(Vec<Term>, Slice),
    /// The call at the end of a replay.
    Reached(Term),
    OutOfSteps,
}

type Flow = ControlFlow<Stop>;
type Next<'k, 'a, 'c> = &'k dyn Fn(&mut Search<'a, 'c>) -> Flow;

struct Search<'a, 'c> {
    definitions: &'a Definitions<'a>,
    cx: &'a Context<'c>,
    inputs: &'a Inputs<'a>,
    within: Option<&'a Slice>,
    /// The choices to follow, if this is a replay.
    script: Option<&'a [usize]>,
    most_calls: usize,
    was_cut_short: bool,
    bindings: Bindings,
    next_variable: u32,
    /// The branch so far: its calls, the clause or disjunct taken at each choice, and its goals.
    calls: Vec<Call>,
    choices: Vec<usize>,
    goals: Vec<(Source, Option<GoalId>)>,
}

struct Call {
    predicate: Arc<Predicate>,
    term: Term,
    parent: Option<usize>,
    first_choice: usize,
}

struct Frame {
    offset: u32,
    source: Source,
    call: Option<usize>,
}

/// Values for the query's variables with which it has an endless branch, and that branch.
pub(super) fn prove(
    definitions: &Definitions<'_>,
    query: &Body,
    inputs: &Inputs<'_>,
    within: Option<&Slice>,
    cx: &Context<'_>,
) -> Option<(Vec<Term>, Slice)> {
    if query.root().has_cut() {
        return None;
    }
    let mut search = Search { within, ..Search::new(definitions, inputs, cx) };
    search.next_variable = query.variable_bound();
    let frame = Frame { offset: 0, source: Source::Query, call: None };
    while std::mem::take(&mut search.was_cut_short) {
        search.most_calls += 1 + search.most_calls / 3;
        match search.attempt(|it| it.goal(query.root(), &frame, &|_| Flow::Continue(()))) {
            Flow::Break(Stop::Proved(values, slice)) => return Some((values, slice)),
            Flow::Break(_) => break,
            Flow::Continue(()) => {}
        }
    }
    None
}

impl<'a, 'c> Search<'a, 'c> {
    fn new(definitions: &'a Definitions<'a>, inputs: &'a Inputs<'a>, cx: &'a Context<'c>) -> Self {
        Search {
            definitions,
            cx,
            inputs,
            within: None,
            script: None,
            most_calls: 1,
            was_cut_short: true,
            bindings: Bindings::default(),
            next_variable: 0,
            calls: Vec::new(),
            choices: Vec::new(),
            goals: Vec::new(),
        }
    }

    fn attempt(&mut self, explore: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let (mark, next_variable) = (self.bindings.mark(), self.next_variable);
        let lengths = [self.calls.len(), self.choices.len(), self.goals.len()];
        deep(|| explore(self))?;
        self.bindings.undo(mark);
        self.next_variable = next_variable;
        self.calls.truncate(lengths[0]);
        self.choices.truncate(lengths[1]);
        self.goals.truncate(lengths[2]);
        Flow::Continue(())
    }

    fn choose(&mut self, count: usize, explore: impl Fn(&mut Self, usize) -> Flow) -> Flow {
        let scripted = self.script.map(|it| it.get(self.choices.len()));
        let options = scripted.map_or(0..count, |it| it.map_or(0..0, |&at| at..at + 1));
        options.into_iter().try_for_each(|at| {
            self.attempt(|this| {
                this.choices.push(at);
                explore(this, at)
            })
        })
    }

    fn charge(&mut self, steps: u32) -> Flow {
        self.cx.charge(steps.into()).map_or(Flow::Break(Stop::OutOfSteps), Flow::Continue)
    }

    /// A goal whose outcome depends on more than logic ends the branch.
    fn goal(&mut self, goal: Goal<'_>, frame: &Frame, next: Next<'_, 'a, 'c>) -> Flow {
        self.goals.push((frame.source.clone(), Some(goal.id)));
        match goal.kind {
            GoalKind::And | GoalKind::Apply if !goal.parts().any(Goal::has_cut) => {
                self.sequence(&goal.parts().collect::<Vec<_>>(), frame, next)
            }
            GoalKind::Or => {
                self.choose(goal.parts().len(), |this, at| this.goal(goal.part(at), frame, next))
            }
            GoalKind::Call => {
                self.charge(goal.term.size().saturating_mul(4))?;
                if let Some(predicate) = searched(goal) {
                    let term = as_called(goal, &predicate).shifted(frame.offset);
                    return self.call(predicate, term, frame.call, next);
                }
                let holds = self.builtin(goal, &goal.term.shifted(frame.offset));
                if holds == Some(true) { next(self) } else { Flow::Continue(()) }
            }
            _ => Flow::Continue(()),
        }
    }

    fn sequence(&mut self, goals: &[Goal<'_>], frame: &Frame, next: Next<'_, 'a, 'c>) -> Flow {
        let Some((&first, rest)) = goals.split_first() else { return next(self) };
        deep(|| self.goal(first, frame, &|this| this.sequence(rest, frame, next)))
    }

    /// Arithmetic is logical here, as its operands are proved to be integers in every call.
    fn builtin(&mut self, goal: Goal<'_>, term: &Term) -> Option<bool> {
        let value = |it: &Term| Range::of(&self.bindings.resolve(it));
        match (goal.builtin_name(), term.args()) {
            ("=", [a, b]) => Some(self.bindings.unify(a, b).is_ok()),
            ("is", [a, b]) => {
                let value = Term::Int(value(b)?.to_term().as_int()?);
                Some(self.bindings.unify(a, &value).is_ok())
            }
            (name, [a, b]) => value(a)?.compare(name, value(b)?),
            _ => Some(super::only_writes(goal)),
        }
    }

    fn call(
        &mut self,
        predicate: Arc<Predicate>,
        term: Term,
        parent: Option<usize>,
        next: Next<'_, 'a, 'c>,
    ) -> Flow {
        let (number, first_choice) = (self.calls.len(), self.choices.len());
        match self.script {
            Some(script) if script.len() == first_choice => {
                return Flow::Break(Stop::Reached(term));
            }
            Some(_) => {}
            None => self.compare_with_ancestors(&predicate, &term, parent)?,
        }
        if number >= self.most_calls {
            self.was_cut_short = true;
            return Flow::Continue(());
        }
        let lowered = self.definitions.lowered(&predicate);
        if lowered.bodies().any(|(_, body)| body.root().has_cut()) {
            return Flow::Continue(());
        }
        let own = Call { predicate: predicate.clone(), term: term.clone(), parent, first_choice };
        self.calls.push(own);
        self.choose(predicate.clauses.len(), |this, index| {
            let (head, body) = (predicate.clauses[index].head(), lowered.body(index));
            let (offset, source) = (this.next_variable, Source::of(predicate.id.clause(index)));
            this.charge(if head.is_ground() { 6 } else { head.size().saturating_mul(5) })?;
            if !source.is_in(this.within)
                || this.bindings.unify(&term, &head.shifted(offset)).is_err()
            {
                return Flow::Continue(());
            }
            this.next_variable += body.map_or(head.variable_bound(), |it| it.variable_bound());
            this.goals.push((source.clone(), None));
            let Some(body) = body else { return next(this) };
            this.goal(body.root(), &Frame { offset, source, call: Some(number) }, next)
        })
    }

    fn compare_with_ancestors(
        &mut self,
        predicate: &Predicate,
        term: &Term,
        parent: Option<usize>,
    ) -> Flow {
        let ancestors = std::iter::successors(parent, |&it| self.calls[it].parent);
        let ancestors: Vec<_> =
            ancestors.filter(|&it| self.calls[it].predicate.id == predicate.id).collect();
        let variables = tuple((0..self.inputs.len() as u32).map(Term::var));
        for (distance, ancestor) in ancestors.into_iter().enumerate() {
            let all = tuple([variables.clone(), self.calls[ancestor].term.clone(), term.clone()]);
            let all = self.bindings.resolve(&all);
            self.charge(all.size().saturating_mul(16))?;
            if all.size() > MAX_TERM_SIZE {
                break;
            }
            let mut pairs = all.args()[1].args().iter().zip(all.args()[2].args());
            let only_grows = pairs.all(|(old, new)| new.size() > old.size() || subsumes(new, old));
            let step =
                (only_grows || distance < NEUTRAL_TRIES).then(|| self.replay(ancestor)).flatten();
            for filler in [Filler::ATOM, Filler::UNIFORM] {
                let filled = self.inputs.filled(all.args()[0].args(), filler).resolve(&all);
                let [values, old, new] = filled.args() else { continue };
                if subsumes(new, old) || step.as_ref().is_some_and(|it| it.repeats(old)) {
                    let mut slice = Slice::default();
                    for (source, goal) in &self.goals {
                        slice.keep(source, *goal);
                        goal.inspect(|&goal| slice.note_call(source, goal));
                    }
                    return Flow::Break(Stop::Proved(values.args().to_vec(), slice));
                }
            }
        }
        Flow::Continue(())
    }

    /// The steps from an ancestor to here, taken from the most general call.
    fn replay(&mut self, ancestor: usize) -> Option<BinaryClause> {
        let Call { ref predicate, first_choice, .. } = self.calls[ancestor];
        let (head, script) = (predicate.id.open_goal(), &self.choices[first_choice..]);
        let mut search = Search {
            script: Some(script),
            most_calls: usize::MAX,
            next_variable: predicate.id.arity,
            ..Search::new(self.definitions, self.inputs, self.cx)
        };
        let flow = search.call(predicate.clone(), head.clone(), None, &|_| Flow::Continue(()));
        let Flow::Break(Stop::Reached(call)) = flow else { return None };
        let both = search.bindings.resolve(&tuple([head, call]));
        let both = (both.size() < MAX_TERM_SIZE).then(|| both.canonical())?;
        Some(BinaryClause { head: both.args()[0].clone(), call: both.args()[1].clone() })
    }
}

/// Any goal that unifies with `head` leads to `call`, of the same predicate.
struct BinaryClause {
    head: Term,
    call: Term,
}

impl BinaryClause {
    /// Whether it applies to `goal`, to what that leads to, and so on for ever.
    fn repeats(&self, goal: &Term) -> bool {
        let (head, call) = (self.head.args(), self.call.args());
        let may_be_neutral = |at: &usize| {
            subsumes(&head[*at], &call[*at]) && subsumes(&head[*at], &goal.args()[*at])
        };
        let options: Vec<_> = (0..head.len()).filter(may_be_neutral).take(5).collect();
        (1..1u32 << options.len()).any(|chosen| {
            let neutral = options.iter().zip(0..).filter(|(_, bit)| chosen >> bit & 1 == 1);
            self.repeats_with(goal, &neutral.map(|(&at, _)| at).collect::<Vec<_>>())
        })
    }

    /// The neutral arguments must always match the head, and have no effect on the others. Those
    /// others must come back at least as general as they were.
    fn repeats_with(&self, goal: &Term, neutral: &[usize]) -> bool {
        let split = |term: &Term| {
            [true, false].map(|side| {
                let args = term.args().iter().enumerate();
                tuple(args.filter(|(at, _)| neutral.contains(at) == side).map(|it| it.1.clone()))
            })
        };
        let ([head, head_rest], [call, call_rest]) = (split(&self.head), split(&self.call));
        let own = head.variables();
        if head_rest.occurrences().chain(call_rest.occurrences()).any(|it| own.contains(&it)) {
            return false;
        }
        let shift = self.head.variable_bound().max(self.call.variable_bound());
        let ([goal, goal_rest], mut bindings) = (split(&goal.shifted(shift)), Bindings::default());
        subsumes(&head, &call)
            && subsumes(&head, &goal)
            && bindings.unify(&head_rest, &goal_rest).is_ok()
            && subsumes(&bindings.resolve(&call_rest), &goal_rest)
    }
}
