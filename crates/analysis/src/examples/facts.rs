//! Facts of a relation that cannot be listed because it needs an input, and what Prolog makes of facts.

use std::sync::Arc;

use herbrand_engine::{self as engine, Ending, Reason, Strategy};
use herbrand_logic::{FxIndexSet, Predicate, Query, Term, subsumes};

use super::{
    Example, Origin, Runner,
    inputs::Inputs,
    run::{SMALL_RUN, distinct_names},
};

/// So many facts are looked for,
const WANTED: usize = 8;
/// among so many calls of a mode in the order of their size.
const MAX_CALLS: usize = 32;

impl Runner<'_> {
    /// The correct answers to small calls, in the first mode that has some and lacks no input.
    /// Instances of the `known` facts are left out.
    pub fn facts(&self, predicate: &Arc<Predicate>, known: &[Term]) -> Vec<Term> {
        let (inputs, mut most) = (Inputs::new(self.cx, predicate), FxIndexSet::default());
        for given in inputs.modes(self.cx).into_iter().filter(|it| !it.is_empty()) {
            let (mut facts, mut lacks_input) = (FxIndexSet::default(), false);
            let larger = std::iter::once(given)
                .flat_map(|given| inputs.calls(given).into_iter().take(MAX_CALLS));
            for call in inputs.smallest(given, MAX_CALLS).into_iter().chain(larger) {
                let (answers, is_settled) = self.correct_answers(&call);
                let is_new = |fact: &Term| !known.iter().any(|it| subsumes(it, fact));
                facts.extend(
                    answers.into_iter().filter(is_new).filter(|it| self.is_meant(predicate, it)),
                );
                lacks_input = !is_settled;
                if lacks_input || facts.len() >= WANTED {
                    break;
                }
            }
            if facts.len() > 1 && !lacks_input {
                return facts.into_iter().take(WANTED).collect();
            }
            if facts.len() > most.len() {
                most = facts;
            }
        }
        most.into_iter().take(WANTED).collect()
    }

    /// The run of the first of these facts that Prolog does not confirm. A search that does not end
    /// refutes nothing, and counts only if `minds_loops`.
    pub fn unconfirmed(
        &self,
        predicate: &Predicate,
        facts: &[Term],
        minds_loops: bool,
    ) -> Option<Example> {
        let mut runs = facts.iter().filter_map(|fact| self.run_fact(predicate, fact));
        let first = runs.find(|run| !run.succeeds())?;
        let is_endless = first.ending.is_endless() || first.is_out_of_steps();
        (first.fails() || matches!(first.ending, Ending::Error(_)) || minds_loops && is_endless)
            .then_some(first)
    }

    /// With whether the call had all the inputs that it needs, and the budget lasted.
    fn correct_answers(&self, call: &Query) -> (Vec<Term>, bool) {
        let Some(context) = self.context(SMALL_RUN) else { return (Vec::new(), false) };
        let found = engine::solve(context, call, Some(Strategy::Logic));
        _ = self.cx.charge(found.steps);
        let certain = found.answers.iter().filter(|answer| answer.residue.is_empty());
        let instances =
            certain.map(|it| call.goal.substitute(&mut |var| it.values[var.index()].clone()));
        let instances: Vec<_> = instances.map(|it| it.canonical()).collect();
        let flounders =
            matches!(found.ending, Ending::Partial(Reason::Unbound(_)) | Ending::Refused(_));
        let is_settled = !flounders && instances.len() == found.answers.len();
        (instances, is_settled)
    }

    /// A goal with an input of the wrong kind is false in the model, so its negation holds. Such a
    /// fact is true and of no interest.
    fn is_meant(&self, predicate: &Predicate, fact: &Term) -> bool {
        !self.run_fact(predicate, fact).is_some_and(|run| {
            !run.succeeds() && run.error_is(&["type_error", "existence_error", "evaluation_error"])
        })
    }

    fn run_fact(&self, predicate: &Predicate, fact: &Term) -> Option<Example> {
        let variables = distinct_names(vec![None; fact.variable_bound() as usize]);
        let goal = Some(fact.clone()).filter(|it| it.size() < 1_000)?;
        let query = Query { module: predicate.id.module.clone(), goal, variables };
        self.run_to_first_answer(query, Origin::Generated)
    }
}
