//! Small calls of given types, run as Prolog runs them. They find the witnesses that abstract
//! interpretation cannot: it proves what never happens, and a trial shows what does.

use std::sync::Arc;

use herbrand_catalog::Impurity;
use herbrand_engine::{Answers, Budget, Caveats, ModelCache, prolog};
use herbrand_hir::{DependencyGraph, Goal, Obstacle, Semantics, defined};
use herbrand_logic::{FxIndexSet, Predicate, Query, Term, letter_name};

use crate::{
    Argument, Context, SmallTerms, is_open,
    types::{Kinds, Type},
};

const MAX_TRIALS: usize = 32;
const STEPS: u64 = 20_000;
/// What the analyses take for one step, the machine takes for several.
const MACHINE_STEPS_PER_STEP: u64 = 8;

pub struct Trial {
    /// Its goal is the call.
    pub query: Query,
    /// The first few.
    pub answers: Answers,
}

impl Trial {
    /// The call as each answer instantiates it.
    pub fn instances(&self) -> impl Iterator<Item = Term> {
        let answers = self.answers.answers.iter().filter(|answer| answer.is_certain());
        answers.map(|it| self.query.goal.substitute(&mut |var| it.values[var.index()].clone()))
    }
}

/// Runs calls that fit `call`, the smallest first, for as long as the budget lasts. There are none
/// for a predicate whose answers may differ from one run to the next.
pub fn trials<'a>(
    cx: &'a Context<'a>,
    predicate: &'a Arc<Predicate>,
    call: &[Argument],
) -> impl Iterator<Item = Trial> + use<'a> {
    let is_given = |arg: &Argument| matches!(arg, Argument::Ground(_));
    let mut goals = FxIndexSet::default();
    if is_repeatable(cx.program, predicate) {
        // Integers stand in for `any`, as both arithmetic and the standard order compare them.
        let terms = SmallTerms { any: [1, 2, 0, 3].map(Term::Int).into(), ..SmallTerms::new([]) };
        let unused = || Type::of_kinds(Kinds::NIL);
        let types = call.iter().map(|arg| if is_given(arg) { arg.given() } else { unused() });
        let mut rows = terms.tuples(&types.collect::<Vec<_>>(), MAX_TRIALS);
        // Made-up atoms match no row of a table, so the predicate is asked for some of its own.
        let open =
            call.iter().any(is_given).then(|| run(cx, predicate, predicate.id.open_goal(), 8));
        let found: Vec<_> =
            open.iter().flatten().flat_map(Trial::instances).map(number_variables).collect();
        let fits = |row: &&Term| {
            let mut pairs = row.args().iter().zip(call).filter(|(_, arg)| is_given(arg));
            pairs.all(|(term, arg)| {
                term.is_ground() && term.size() < 40 && arg.given().contains(term)
            })
        };
        rows.extend(found.iter().filter(fits).map(|row| row.args().to_vec()));
        goals.extend(rows.into_iter().map(|row| {
            let args = row.into_iter().zip(call).zip(0..);
            let args =
                args.map(|((term, arg), at)| if is_given(arg) { term } else { Term::var(at) });
            Term::apply(predicate.id.name.clone(), args).canonical()
        }));
    }
    let affordable = goals.into_iter().take_while(|_| cx.charge(1).is_ok());
    affordable.filter_map(move |goal| run(cx, predicate, goal, 4))
}

fn number_variables(term: Term) -> Term {
    term.substitute(&mut |var| Term::Int(i64::from(var.0) + 1))
}

/// Runs one call of a predicate, to its first `results` answers.
pub fn run(cx: &Context<'_>, predicate: &Predicate, goal: Term, results: usize) -> Option<Trial> {
    // X, Y and Z come first.
    let name = |number: usize| {
        letter_name(if number < 26 { (number + 23) % 26 } else { number }).as_str().into()
    };
    let variables = (0..goal.variable_bound() as usize).map(name).collect();
    let query = Query { module: predicate.id.module.clone(), goal, variables };
    let budget = Budget { steps: STEPS, results, memory: 64 << 20, ..Budget::DEFAULT };
    let answers =
        prolog::solve(ModelCache::observed(cx.program, budget, cx.observer).context(), &query);
    cx.charge(100 + answers.steps / MACHINE_STEPS_PER_STEP).ok()?;
    let is_sure = !answers
        .caveats
        .intersects(Caveats::OCCURS_CHECK | Caveats::DYNAMIC | Caveats::NO_SOLUTION)
        && !answers.answers.iter().any(|it| it.is_undecided);
    is_sure.then_some(Trial { query, answers })
}

/// Whether it reads neither the database nor flags, counters or random numbers.
fn is_repeatable(program: &dyn Semantics, predicate: &Predicate) -> bool {
    let reads_state =
        |goal: Goal<'_>| goal.obstacle() == Some(Obstacle::Impure(Impurity::Database));
    let graph = DependencyGraph::below(program, [predicate.id.clone()], |_| true);
    graph.nodes.keys().filter_map(|id| defined(program, id)).all(|reached| {
        let lowered = program.lowered(&reached);
        !is_open(&reached) && !lowered.bodies().any(|(_, body)| body.goals().any(reads_state))
    })
}
