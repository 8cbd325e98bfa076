//! Least and well-founded models of random programs, against SWI-Prolog's tabling.

use std::{collections::BTreeSet, fmt::Write};

use herbrand_engine::{Budget, ModelCache, Models};
use herbrand_logic::{PredicateId, Term, names, subsumes};
use herbrand_syntax::read_program;

use crate::{
    random_programs::{ARITIES, Features, generate},
    swipl,
};

const PROGRAMS: u64 = 400;

#[test]
fn least_models_agree() {
    check(Features { is_guarded: true, ..Features::default() });
}

#[test]
fn least_models_with_function_symbols_agree() {
    check(Features { is_guarded: true, function_symbols: true, ..Features::default() });
}

#[test]
fn least_models_with_variables_agree() {
    check(Features::default());
}

#[test]
fn well_founded_models_agree() {
    check(Features { is_guarded: true, negation: true, ..Features::default() });
}

/// Prints the most general answers of a goal, marking those that are undefined.
const REPORT: &str = r"
    :- style_check(-singleton), style_check(-discontiguous), style_check(-no_effect).
    report(Seed, Goal) :-
        findall(Goal-Delays, call_delays(Seed:Goal, Delays), Answers),
        forall(( member(Atom-Delays, Answers),
                 \+ ( member(Other-true, Answers), Other \=@= Atom, subsumes_term(Other, Atom) ) ),
               ( ( Delays == true -> Truth = true ; Truth = undefined ),
                 numbervars(Atom, 0, _),
                 format('~w ~w ~q~n', [Seed, Truth, Atom]) )).
";

fn check(features: Features) {
    let (mut script, mut ours) = (REPORT.to_owned(), BTreeSet::new());
    let ids =
        ARITIES.iter().enumerate().map(|(n, &arity)| PredicateId::user(format!("p{n}"), arity));
    let ids = Vec::from_iter(ids);
    for seed in 0..PROGRAMS {
        let text = generate(seed, features).to_string();
        writeln!(script, ":- '$set_source_module'(m{seed}).").unwrap();
        for id in &ids {
            writeln!(script, ":- table {id}.\n{} :- fail.", id.open_goal()).unwrap();
        }
        script += &text.replace("\\+", "tnot");
        let program = read_program(&text, &names::USER).unwrap();
        let cache = ModelCache::new(&program, Budget::DEFAULT);
        for id in &ids {
            writeln!(script, "user:goal(m{seed}, {}).", id.open_goal()).unwrap();
            let model = cache.model(id);
            assert!(model.status.is_complete(), "{id} is {:?} in\n{text}", model.status);
            let is_most_general =
                |atom: &Term| model.facts.atoms().filter(|it| subsumes(it, atom)).count() == 1;
            assert!(model.facts.atoms().all(|atom| is_most_general(&atom)), "{id} in\n{text}");
            ours.extend(model.facts.atoms().map(|atom| format!("m{seed} true {atom}")));
            ours.extend(model.undefined.iter().map(|atom| format!("m{seed} undefined {atom}")));
        }
    }
    let output = swipl::run(&script, "forall(goal(Seed, Goal), report(Seed, Goal))");
    let theirs: BTreeSet<_> = output.lines().map(str::to_owned).collect();
    assert!(theirs.len() > PROGRAMS as usize);
    let differences = Vec::from_iter(ours.symmetric_difference(&theirs).take(20));
    assert!(differences.is_empty(), "only one has these, by seed: {differences:#?}");
}
