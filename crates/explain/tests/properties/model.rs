use std::collections::BTreeMap;

use fastrand::Rng;
use herbrand_explain::{
    Basis, Proof, Truth, Verdict, VerifyOptions, stages, stages_of, verify, why,
};
use herbrand_logic::{PredicateId, Term, names};

use crate::{
    programs::{Atoms, Instance, Program, holds},
    query, read, specification, with_context,
};

fn programs(count: u64) -> impl Iterator<Item = Program> {
    (0..count).map(|seed| Program::random(&mut Rng::with_seed(seed)))
}

#[test]
fn the_stages_are_those_of_a_naive_t_p() {
    let mut highest = 0;
    for program in programs(80) {
        let found = with_context(&program.text(), stages);
        let listed = (1..)
            .zip(&found.stages)
            .flat_map(|(stage, atoms)| atoms.iter().map(move |it| (it.atom.to_string(), stage)));
        let listed: Vec<_> = listed.collect();
        let expected = program.stages();
        assert_eq!(listed.len(), expected.len(), "{}", program.text());
        assert_eq!(BTreeMap::from_iter(listed), expected, "{}", program.text());
        assert!(found.fixpoint());
        highest = highest.max(found.stages.len());
    }
    assert!(highest >= 5, "the programs are too shallow to tell anything");
}

#[test]
fn every_proof_checks_and_is_as_high_as_its_stage() {
    let (mut atoms, mut known) = (0, 0);
    for program in programs(40) {
        let (text, stages) = (program.text(), program.stages());
        let model: Atoms = stages.keys().cloned().collect();
        with_context(&text, |context| {
            for (atom, &stage) in &stages {
                let query = query(atom);
                let proof =
                    why(context, &query).proof.unwrap_or_else(|| panic!("{atom} in\n{text}"));
                assert_eq!(proof.nodes[0].atom, query.goal);
                assert_eq!(checked_height(&program, &model, &proof, 0), stage, "{atom} in\n{text}");
                assert_eq!((proof.height, proof.is_lowest), (stage, true));
                let id = PredicateId::of(&names::USER, &query.goal).unwrap();
                let quick = stages_of(context, &id, &[query.goal])[0];
                assert!(quick.is_none_or(|quick| quick == stage));
                (atoms, known) = (atoms + 1, known + usize::from(quick.is_some()));
            }
        });
    }
    assert!(known * 10 > atoms * 9, "the stages of only {known} of {atoms} atoms were cheap");
}

/// With `_` for each variable.
fn text(goal: &Term) -> String {
    goal.substitute(&mut |_| Term::atom("local")).to_string().replace("local", "_")
}

#[test]
fn what_reaches_a_lambda_has_no_stages() {
    let mut left_out = 0;
    for seed in 0..40 {
        let program = Program::random_with_lambdas(&mut Rng::with_seed(seed));
        let (found, impure) = (with_context(&program.text(), stages), program.impure());
        let names = found.left_out.iter().map(|(id, _)| id.name.to_string());
        assert_eq!(Atoms::from_iter(names), impure, "{}", program.text());
        let listed = found.stages.iter().flatten().map(|it| it.atom.to_string());
        let expected = program.stages().into_keys().filter(|atom| !impure.contains(&atom[..2]));
        assert_eq!(Atoms::from_iter(listed), expected.collect(), "{}", program.text());
        left_out += impure.len();
    }
    assert!(left_out > 10);
}

/// Checks that each node is an instance of its clause, and each leaf true.
fn checked_height(program: &Program, model: &Atoms, proof: &Proof, index: usize) -> u32 {
    let node = &proof.nodes[index];
    let Basis::Clause(clause) = &node.basis else {
        let goal = text(&node.atom);
        assert!(!goal.starts_with('p') && holds(&goal, model, model), "{goal}");
        return 0;
    };
    let body = node.children.iter().map(|&child| text(&proof.nodes[child].atom)).collect();
    let instance = Instance { head: node.atom.to_string(), body };
    let instances = program.clause(&clause.predicate.name, clause.index).instances();
    assert!(instances.contains(&instance), "{} :- {:?}", instance.head, instance.body);
    let heights = node.children.iter().map(|&child| checked_height(program, model, proof, child));
    1 + heights.max().unwrap_or(0)
}

#[test]
fn every_attempt_at_a_false_atom_stops_at_a_false_goal() {
    let mut attempts = 0;
    for program in programs(25) {
        let (text, model) = (program.text(), program.stages().into_keys().collect());
        with_context(&text, |context| {
            for atom in &Program::base() - &model {
                let why = why(context, &query(&atom));
                assert_eq!(why.truth, Truth::False, "{atom} in\n{text}");
                for attempt in why.failures.iter().flat_map(|failure| &failure.attempts) {
                    assert_eq!(attempt.truth, Truth::False, "{atom} in\n{text}");
                    let mut passed = attempt.passed.iter().filter(|goal| goal.is_ground());
                    assert!(passed.all(|goal| holds(&goal.to_string(), &model, &model)));
                    attempts += 1;
                }
            }
        });
    }
    assert!(attempts > 100);
}

#[test]
fn the_verdicts_are_those_of_their_definitions() {
    let all: Vec<_> = programs(13).collect();
    for (program, other) in all.iter().zip(&all[1..]).chain(all.iter().zip(&all).take(4)) {
        let model: Atoms = program.stages().into_keys().collect();
        let intended: Atoms = other.stages().into_keys().collect();
        let step = program.step(&intended, &intended, usize::MAX);
        let spec = read(&other.text());
        let predicates = spec.predicates.keys().cloned().collect();
        let (spec, options) =
            (specification(&spec), VerifyOptions { predicates, ..Default::default() });
        let found = with_context(&program.text(), |context| verify(context, &spec, &options));
        let check = |verdict: &Verdict, expected: Atoms| {
            assert_eq!(verdict.holds(), Some(expected.is_empty()), "{}", program.text());
            let listed = verdict.counterexamples.iter().map(|it| it.atom.to_string());
            assert_eq!(Atoms::from_iter(listed), expected);
        };
        check(&found.model, &step - &intended);
        check(&found.given, &intended - &step);
        check(&found.correct, &model - &intended);
        check(&found.complete, &intended - &model);
        assert!(found.violations.len() >= found.model.found && found.is_exhaustive());
    }
}
