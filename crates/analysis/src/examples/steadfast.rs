//! Calls that succeed only because their result is given.
//!
//! A predicate is *steadfast* (O'Keefe) if giving a result changes nothing but whether the call
//! succeeds. A head that binds a result before its cut breaks that: with another result the head
//! does not match, the cut is never reached, and a later clause answers.

use std::sync::Arc;

use herbrand_engine::Ending;
use herbrand_logic::{Bindings, Clause, Predicate, Query, Symbol, Term};

use super::{
    Example, Generated, Origin, Runner,
    inputs::output_name,
    run::{SMALL_RUN, distinct_names},
};
use crate::ArgSet;

/// For each clause, so many calls are tried against so many later clauses.
const MAX_CALLS: usize = 6;
const MAX_LATER: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unsteadfast {
    /// The clause whose cut comes too late.
    pub clause: u32,
    /// The results that its head binds, each with the name that another clause has for it.
    pub outputs: Vec<(usize, Option<Symbol>)>,
    /// A call with its results left open, which that clause answers.
    pub open_call: Example,
    /// An instance of that call which is none of its answers, and yet succeeds.
    pub witness: Term,
}

impl Unsteadfast {
    /// The arguments in which a head has a term, or a variable that it has elsewhere too.
    pub fn bound_by(head: &Term) -> ArgSet {
        let is_repeated = |var| head.occurrences().filter(|&it| it == var).count() > 1;
        ArgSet::matching(head.args(), |arg| arg.as_var().is_none_or(is_repeated))
    }
}

impl Runner<'_> {
    pub fn unsteadfast(
        &self,
        predicate: &Arc<Predicate>,
        generated: &Generated,
    ) -> Vec<Unsteadfast> {
        if !generated.is_well_moded || generated.given.is_empty() {
            return Vec::new();
        }
        let lowered = self.cx.program.lowered(predicate);
        let cutting = lowered.bodies().filter(|(_, body)| body.root().has_cut());
        let found = cutting.filter_map(|(index, _)| {
            let is_its = |it: &&Example| {
                it.first_clause == Some(index as u32)
                    && it.ending == Ending::Complete
                    && !it.is_by_chance
            };
            let calls: Vec<_> = generated.runs.iter().filter(is_its).take(MAX_CALLS).collect();
            let head = calls.first().map(|_| predicate.clauses[index].head())?;
            let outputs =
                Unsteadfast::bound_by(head).iter().filter(|&at| !generated.given.contains(at));
            let outputs: Vec<_> = outputs.map(|at| (at, output_name(predicate, at))).collect();
            let later = predicate.clauses[index + 1..]
                .iter()
                .take(MAX_LATER)
                .filter(|_| !outputs.is_empty());
            let mut pairs =
                calls.into_iter().flat_map(|call| later.clone().map(move |it| (call, it)));
            let (call, witness) =
                pairs.find_map(|(call, it)| Some((call, self.witness(predicate, call, it)?)))?;
            Some(Unsteadfast { clause: index as u32, outputs, open_call: call.clone(), witness })
        });
        found.collect()
    }

    /// An answer that a later clause would give, if Prolog accepts it though the call lacks it.
    fn witness(&self, predicate: &Predicate, call: &Example, later: &Clause) -> Option<Term> {
        let (goal, module) = (&call.query.goal, &call.query.module);
        let [head, body] = [later.head(), later.body()].map(|it| it.shifted(goal.variable_bound()));
        Bindings::default().unify(goal, &head).ok()?;
        let run = |goal: Term| {
            let variables = distinct_names(vec![None; goal.variable_bound() as usize]);
            self.run(
                predicate,
                Query { module: module.clone(), goal, variables },
                Origin::Generated,
                SMALL_RUN,
            )
        };
        let alone = run(Term::conjunction([Term::compound("=", [goal.clone(), head]), body]))?;
        let answers = alone.answers.iter().filter(|answer| answer.residue.is_empty());
        let instances =
            answers.map(|it| goal.substitute(&mut |var| it.values[var.index()].clone()));
        let is_new =
            |it: &Term| !call.instances().any(|own| Bindings::default().unify(&own, it).is_ok());
        instances.filter(|it| it.is_ground() && is_new(it)).find(|candidate| {
            let wrong = run(candidate.clone());
            let skips_cut =
                wrong.is_some_and(|it| it.first_clause > call.first_clause && !it.is_by_chance);
            // If the head matches, it is a goal before the cut that minds the result.
            let own = call.first_clause.map(|it| predicate.clauses[it as usize].head());
            skips_cut && own.is_some_and(|own| Bindings::default().unify(own, candidate).is_err())
        })
    }
}
