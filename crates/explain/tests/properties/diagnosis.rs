//! The diagnosis of course programs with one slip, where the original is the specification.

use std::{fs, path::Path};

use herbrand_engine::{Context, Ending, Strategy, solve};
use herbrand_explain::{
    Approach, Basis, Oracle, Specification,
    diagnosis::{Diagnosis, Finding, Informants, Outcome, Question, Reply, Symptom, diagnose},
    why,
};
use herbrand_logic::{ClauseRef, Query, Term, names, subsumes};

use crate::{mutants::mutants, query, read, with_steps};

/// Many mutants never end, and are given up after so many steps.
const TRIAL_STEPS: u64 = 60_000;
const STEPS: u64 = 2_000_000;

fn as_query(goal: &Term) -> Query {
    let variables = vec!["V".into(); goal.variable_bound() as usize];
    Query { module: names::USER, goal: goal.clone(), variables }
}

/// The instances of a goal, if all are found.
fn instances(text: &str, query: &Query, strategy: Option<Strategy>) -> Option<Vec<Term>> {
    let answers = with_steps(text, TRIAL_STEPS, |context| solve(context, query, strategy));
    let instances = answers.answers.iter().map(|answer| {
        query.goal.substitute(&mut |var| answer.values[var.index()].clone()).canonical()
    });
    (answers.ending == Ending::Complete).then(|| instances.collect())
}

fn symptom(intended: &[Term], given: &[Term]) -> Option<(Symptom, Term)> {
    let beyond = |some: &[Term], others: &[Term]| {
        some.iter().find(|it| !others.iter().any(|other| subsumes(other, it))).cloned()
    };
    let wrong = beyond(given, intended).map(|atom| (Symptom::Wrong, atom));
    wrong.or_else(|| beyond(intended, given).map(|atom| (Symptom::Missing, atom)))
}

/// The user only knows which clause of the original gives an atom.
fn reply(original: Context<'_>, question: &Question) -> Reply {
    let Question::Clause { clause, goal } = question else { return Reply::Unsure };
    match why(original, &as_query(goal)).proof {
        Some(proof) if proof.nodes[0].basis == Basis::Clause(clause.clone()) => Reply::Yes,
        Some(_) => Reply::No,
        None => Reply::Unsure,
    }
}

/// The clauses that a diagnosis ends on.
fn blamed(diagnosis: &Diagnosis) -> Vec<ClauseRef> {
    let Outcome::Found(fault) = &diagnosis.outcome else { return Vec::new() };
    match &fault.finding {
        Finding::WrongClause { clause, cuts, .. } => clause.iter().chain(cuts).cloned().collect(),
        Finding::Uncovered(it) => {
            it.suspects.iter().map(|it| &it.clause).chain(&it.cuts).cloned().collect()
        }
        Finding::Query => Vec::new(),
    }
}

/// Gives the numbers of wrong answers, of missing ones, and of diagnoses that did not end.
fn check(name: &str, strategy: Option<Strategy>, faults: &mut Vec<String>) -> [usize; 3] {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/programs").join(name);
    let text = fs::read_to_string(path).unwrap();
    let goals = text.lines().filter_map(|line| line.strip_prefix("% ?- ")).map(query);
    let goals = Vec::from_iter(goals.filter_map(|it| Some((instances(&text, &it, strategy)?, it))));
    let original = read(&text);
    let spec = Specification {
        program: &original,
        module: names::USER,
        home: names::USER,
        exports: None,
        declarations: Vec::new(),
    };
    let mut counts = [0; 3];
    for mutant in mutants(&text) {
        let found = goals.iter().find_map(|(intended, origin)| {
            Some((symptom(intended, &instances(&mutant.text, origin, strategy)?)?, origin))
        });
        let Some(((symptom, atom), origin)) = found else { continue };
        let diagnosis = with_steps(&mutant.text, STEPS, |context| {
            let oracle = Oracle::new(context, &spec);
            let user = &mut |it: &Question| Some(with_steps(&text, STEPS, |own| reply(own, it)));
            let approach = Approach { strategy, origin: Some(origin) };
            let informants = Informants { specification: Some(&oracle), user };
            diagnose(context, symptom, &as_query(&atom), approach, informants)
        });
        // A slip can make a search endless.
        if let Outcome::Undecided(_) = diagnosis.outcome {
            counts[2] += 1;
            continue;
        }
        let blamed = blamed(&diagnosis);
        // Where a cut has a part in it, the clause that has the cut is named too. Once the cut
        // is gone, the false instance is one of the clause that it guarded.
        let index = mutant.clause as usize + usize::from(mutant.change.contains("`!` became"));
        if !blamed.contains(&mutant.predicate.clause(index)) || blamed.len() > 2 {
            faults.push(format!(
                "{name}, {}: {symptom:?} {atom}: {:?}",
                mutant.change, diagnosis.outcome
            ));
        }
        counts[usize::from(symptom == Symptom::Missing)] += 1;
    }
    counts
}

fn check_all(strategy: Option<Strategy>) {
    let names = ["sorting.pl", "sets.pl", "routes.pl", "trees.pl", "birds.pl", "lists.pl"];
    let mut faults = Vec::new();
    let counts = names.map(|name| check(name, strategy, &mut faults));
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    let [wrong, missing, undecided] =
        [0, 1, 2].map(|kind| counts.iter().map(|it| it[kind]).sum::<usize>());
    println!("{wrong} wrong, {missing} missing, {undecided} undecided");
    assert!(wrong >= 60 && missing >= 80 && undecided <= 2, "{wrong}, {missing}, {undecided}");
}

#[test]
fn the_diagnosis_ends_on_the_mutated_clause() {
    check_all(None);
}

#[test]
fn the_diagnosis_of_prologs_search_ends_on_the_mutated_clause() {
    check_all(Some(Strategy::Prolog));
}

#[test]
fn the_questions_halve_a_proof() {
    let text = "down(0).\ndown(700) :- !.\ndown(N) :- N > 0, M is N - 1, down(M).\n";
    for text in [text, &text.replace(" :- !", "")] {
        // The intended relation has only the numbers below 700.
        let user = &mut |question: &Question| match question {
            Question::True { atom, .. } if atom.args()[0].as_int() < Some(700) => Some(Reply::Yes),
            _ => Some(Reply::No),
        };
        let diagnosis = with_steps(text, 20 * STEPS, |context| {
            let informants = Informants { specification: None, user };
            diagnose(context, Symptom::Wrong, &query("down(1723)"), Approach::default(), informants)
        });
        assert_eq!(blamed(&diagnosis)[0].index, 1);
        assert!(diagnosis.exchanges.len() <= 11, "{} questions", diagnosis.exchanges.len());
    }
}
