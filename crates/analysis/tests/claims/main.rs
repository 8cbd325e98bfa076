//! Runs random programs as Prolog does, to confirm what the analyses claim of them.

mod programs;

use std::{collections::BTreeMap, sync::Arc};

use fastrand::Rng;
use herbrand_analysis::{
    Argument, Context, Standalone, Type, cardinality,
    trials::{Trial, run},
    types::{Calls, Typing, clash},
    unbound,
};
use herbrand_engine::Ending;
use herbrand_hir::Body;
use herbrand_logic::{Predicate, Term, names};

const STEPS: u64 = 1_000_000;

/// One call of a random program, with what it did.
struct Case<'a> {
    cx: &'a Context<'a>,
    predicate: &'a Arc<Predicate>,
    call: Vec<Argument>,
    trial: Trial,
    text: &'a str,
    confirmed: &'a mut BTreeMap<&'static str, u32>,
}

#[test]
fn every_claim_holds_of_random_calls() {
    let seeds = std::env::var("HERBRAND_SEEDS").map_or(120, |it| it.parse().unwrap());
    let mut confirmed = BTreeMap::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let text = &programs::program(rng);
        let program = herbrand_syntax::read_program(text, &names::USER).expect(text);
        let analyses = Standalone::new(&program);
        for predicate in program.predicates.values().cycle().take(24) {
            let (cx, confirmed) = (&analyses.context(STEPS), &mut confirmed);
            let (call, goal) = programs::call(rng, &predicate.id);
            if let Some(trial) = run(cx, predicate, goal, 6) {
                let mut case = Case { cx, predicate, call, trial, text, confirmed };
                case.check_types();
                case.check_modes();
                case.check_determinism();
                case.check_faults();
            }
        }
    }
    assert!(confirmed.len() == 8 && confirmed.values().all(|&it| it >= 10), "{confirmed:?}");
}

impl Case<'_> {
    fn check_types(&mut self) {
        let given: Vec<_> = self.call.iter().map(Argument::given).collect();
        let general = self.cx.types(self.predicate).success.clone();
        let special = Calls::new(self.cx).success(self.predicate, &given).unwrap();
        for instance in self.trial.instances().collect::<Vec<_>>() {
            for types in [&general, &special] {
                let fits = |types: &Vec<Type>| {
                    types.iter().zip(instance.args()).all(|(own, arg)| own.contains(arg))
                };
                let is_claim = !types.iter().flatten().all(Type::is_any) || types.is_none();
                self.confirm(
                    "answers lie in their types",
                    is_claim,
                    types.as_ref().is_some_and(fits),
                );
            }
        }
    }

    fn check_modes(&mut self) {
        let groundness = self.cx.groundness(self.predicate);
        let given = (0..self.call.len())
            .filter(|&it| matches!(self.call[it], Argument::Ground(_)))
            .collect();
        self.confirm(
            "no instantiation error",
            groundness.is_safe(given),
            !self.raises("instantiation_error"),
        );
        let ground = groundness.on_success(given);
        for instance in self.trial.instances().collect::<Vec<_>>() {
            let holds =
                ground.is_some_and(|set| set.iter().all(|at| instance.args()[at].is_ground()));
            self.confirm("outputs are ground", ground != Some(given), holds);
        }
    }

    fn check_determinism(&mut self) {
        let claimed = cardinality(&self.cx.with_steps(STEPS), self.predicate, &self.call);
        let (count, ending) = (self.trial.answers.answers.len(), self.trial.answers.ending.clone());
        self.confirm("at most one answer", claimed.at_most_one, count <= 1);
        self.confirm("an answer", claimed.cannot_fail && ending == Ending::Complete, count > 0);
        let is_quiet = !matches!(ending, Ending::Error(_))
            || self.raises("evaluation_error")
            || self.raises("resource_error");
        self.confirm("no error", claimed.cannot_raise, is_quiet);
    }

    fn check_faults(&mut self) {
        let (cx, body) = (self.cx, Body::of_query(self.cx.program, &self.trial.query));
        let has_no_answer = self.trial.answers.answers.is_empty();
        let callees = &mut |id: &_, free| unbound::fate(cx, id, free);
        let error =
            unbound::follow(body.root(), (0, body.variable_bound()), callees, &mut |_, _| {});
        self.confirm("unbound arithmetic stops it", error.is_some(), has_no_answer);
        let clash = clash(cx, body.root(), &Typing::default()).unwrap();
        self.confirm("a clash stops it", clash.is_some(), has_no_answer);
    }

    fn raises(&self, error: &str) -> bool {
        let is_named = |part: &Term| part.name().is_some_and(|name| name == error);
        matches!(&self.trial.answers.ending, Ending::Error(ball) if ball.args().first().is_some_and(is_named))
    }

    fn confirm(&mut self, claim: &'static str, is_made: bool, holds: bool) {
        if is_made {
            let Trial { query, answers } = &self.trial;
            let call: Vec<_> = self
                .call
                .iter()
                .map(|it| format!("{}{}", it.instantiation().sign(), it.given()))
                .collect();
            assert!(
                holds,
                "not so: {claim}\n{}\n?- {}. % {call:?}\n{answers:?}",
                self.text, query.goal
            );
            *self.confirmed.entry(claim).or_default() += 1;
        }
    }
}
