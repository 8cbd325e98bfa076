//! `verify` on mutants of the course programs, against a brute-force comparison.
//!
//! The brute force shares nothing with `verify` but the engines. Its inputs are written out below,
//! and every counterexample that `verify` gives is run again.

use std::collections::BTreeSet;

use fastrand::Rng;
use herbrand_engine::{Budget, Ending, ModelCache, Strategy, solve};
use herbrand_explain::{Agreement, Fault, PredicateResult, VerifyOptions, verify};
use herbrand_hir::DependencyGraph;
use herbrand_logic::{MemoryProgram, PredicateId, Query, Term, names, subsumes};

use crate::{
    mutants::{Mutant, mutants},
    query, read, specification,
};

/// For each program, calls of the predicates that are compared. An argument that names a set of
/// `INPUTS` takes each of its values.
const EXERCISES: &[(&str, &[&str])] = &[
    (
        "lists",
        &[
            "member(_, words)",
            "append(words, words, _)",
            "last_of(words, _)",
            "naive_reverse(words, _)",
            "rev(words, _)",
            "palindrome(words)",
            "prefix(_, words)",
            "suffix(_, words)",
            "sublist(_, words)",
            "adjacent(letters, _, words)",
        ],
    ),
    (
        "list_numbers",
        &[
            "len(words, _)",
            "total(numbers, _)",
            "mean(numbers, _)",
            "largest(numbers, _)",
            "dot(numbers, numbers, _)",
            "range(counts, counts, _)",
            "element_at(counts, words, _)",
        ],
    ),
    (
        "sorting",
        &[
            "insertion_sort(numbers, _)",
            "quicksort(numbers, _)",
            "merge_sort(numbers, _)",
            "bubble_sort(numbers, _)",
        ],
    ),
    (
        "peano",
        &[
            "add(numerals, numerals, _)",
            "times(numerals, numerals, _)",
            "leq(numerals, numerals)",
            "even(numerals)",
            "value(numerals, _)",
        ],
    ),
    (
        "trees",
        &[
            "add(counts, trees, _)",
            "from_list(numbers, _)",
            "in_order(trees, _)",
            "height(trees, _)",
            "mirror(trees, _)",
            "leaf(trees, _)",
        ],
    ),
    (
        "run_length",
        &["compress(words, _)", "encode(words, _)", "decode(codes, _)", "flat(nests, _)"],
    ),
    (
        "sets",
        &[
            "set_union(words, words, _)",
            "common(words, words, _)",
            "without(letters, words, _)",
            "power_set(words, _)",
        ],
    ),
    (
        "numbers",
        &[
            "factorial(counts, _)",
            "fib(counts, _)",
            "gcd(positives, positives, _)",
            "power(counts, counts, _)",
            "collatz(positives, _)",
        ],
    ),
    ("primes", &["prime(counts)", "goldbach(counts, _, _)", "primes_to(counts, _)"]),
    ("queens", &["queens(positives, _)"]),
    (
        "family",
        &[
            "mother(_, _)",
            "father(_, _)",
            "grandparent(_, _)",
            "aunt(_, _)",
            "cousin(_, _)",
            "ancestor(_, _)",
        ],
    ),
    ("birds", &["flies(_)"]),
    ("automata", &["accepts(words)", "anbn(words, [])"]),
    ("circuits", &["full_adder(_, _, _, _, _)"]),
    ("nim", &["best_move(counts, _)"]),
    ("routes", &["route(places, places, _, _)"]),
    ("university", &["may_take(_, _)", "credits(_, _)"]),
];

const INPUTS: &[(&str, &str)] = &[
    ("letters", "[a, b]"),
    ("words", "[[], [a], [b], [a,a], [a,b], [b,a], [a,b,a], [a,a,b], [b,b,a,a], [a,b,b,a]]"),
    (
        "numbers",
        "[[], [1], [2,1], [1,2], [2,2], [2,3,1], [3,1,2], [1,2,1], [3,2,2,1], [2,1,3,1,2]]",
    ),
    ("places", "['North Isle', skerry, holm]"),
    ("counts", "[0, 1, 2, 3, 4, 5, 6]"),
    ("positives", "[1, 2, 3, 4, 5]"),
    ("numerals", "[0, s(0), s(s(0)), s(s(s(0)))]"),
    (
        "trees",
        "[nil, t(nil,2,nil), t(t(nil,1,nil),2,nil), t(nil,1,t(nil,3,nil)), t(t(nil,1,nil),2,t(nil,3,nil))]",
    ),
    ("codes", "[[], [0-a], [1-a], [2-a], [1-a,2-b]]"),
    ("nests", "[[], [a], [[]], [[a],b], [a,[b,[a]]]]"),
];

/// How many mutants of each program the quick test takes.
const SAMPLE: usize = 2;
/// The steps of each call of the brute force, which gives up on a mutant once so many have not ended.
const STEPS: u64 = 15_000;
const MAX_UNFINISHED: usize = 3;

#[test]
fn a_sample_of_mutants_is_judged_as_brute_force_judges_it() {
    let tally = judge(SAMPLE);
    assert!(tally.caught >= 20 && tally.passed >= 1, "{tally:?}");
}

#[test]
#[ignore = "takes minutes"]
fn every_mutant_is_judged_as_brute_force_judges_it() {
    assert!(judge(usize::MAX).caught > 0);
}

#[derive(Debug, Default)]
struct Tally {
    /// Brute force finds other answers, and so does `verify`.
    caught: usize,
    /// Only `verify` finds other answers, on inputs of its own.
    caught_further: usize,
    /// No answer is seen to differ, but some search of the mutant's does not end well.
    unfinished: usize,
    passed: usize,
}

fn judge(sample: usize) -> Tally {
    let (mut tally, mut failures, mut rng) = (Tally::default(), Vec::new(), Rng::with_seed(20));
    for (name, templates) in EXERCISES {
        let path = format!("{}/../../tests/programs/{name}.pl", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let original = read(&text);
        let mut pairs = Vec::new();
        let all = mutants(&text);
        for mutant in &all {
            // The nearest exercise that rests on the changed clause.
            let goals = templates.iter().map(|it| query(it).goal);
            let place = |goal: &Term| {
                let graph =
                    DependencyGraph::below(&original, PredicateId::of(&names::USER, goal), |_| {
                        true
                    });
                graph.nodes.get_index_of(&mutant.predicate)
            };
            let nearest =
                goals.filter_map(|goal| Some((place(&goal)?, goal))).min_by_key(|it| it.0);
            pairs.extend(nearest.map(|(_, template)| (mutant, template)));
        }
        rng.shuffle(&mut pairs);
        for (mutant, template) in pairs.into_iter().take(sample) {
            if let Err(failure) = judge_one(&original, mutant, &template, &mut tally) {
                failures.push(format!("{name}.pl, {}: {failure}", mutant.change));
            }
        }
        println!("after {name}.pl: {tally:?}, {failures:#?}");
    }
    assert!(failures.is_empty(), "{tally:?}\n{}", failures.join("\n"));
    tally
}

/// An error says how `verify` and the brute force part.
fn judge_one(
    original: &MemoryProgram,
    mutant: &Mutant,
    template: &Term,
    tally: &mut Tally,
) -> Result<(), String> {
    let mutated = read(&mutant.text);
    let predicates = Vec::from_iter(PredicateId::of(&names::USER, template));
    let options = VerifyOptions { predicates, is_marking: true, depth: None };
    let models =
        ModelCache::new(&mutated, Budget { results: 1, steps: 5_000_000, ..Budget::DEFAULT });
    let result = verify(models.context(), &specification(original), &options).results.remove(0);
    confirm(original, &mutated, &result)?;

    let (mut difference, mut unfinished) = (None, Vec::new());
    for call in calls(template) {
        let Some(expected) = answers(original, &call) else { continue };
        match answers(&mutated, &call) {
            Some(got) if printed(&got) != printed(&expected) => difference = Some(call),
            Some(_) => {}
            None => unfinished.push(call),
        }
        if difference.is_some() || unfinished.len() == MAX_UNFINISHED {
            break;
        }
    }
    // Logic stops at a negation with an unbound variable, where Prolog goes on.
    let ends = |call: &Term| run(&mutated, call, Some(Strategy::Prolog), STEPS).1;
    let is_finished = unfinished.is_empty();
    match (difference, result.agreement()) {
        (Some(_), Agreement::Differs) => tally.caught += 1,
        (Some(call), found) => {
            return Err(format!("it differs on {call}, but verify says {found:?}"));
        }
        (None, Agreement::Differs) => tally.caught_further += 1,
        (None, Agreement::Agrees) if unfinished.iter().all(ends) => tally.passed += 1,
        (None, Agreement::Agrees) if result.run_faults.is_empty() => {
            return Err("it passes, but does not end".to_owned());
        }
        (None, _) if !is_finished || !result.run_faults.is_empty() => tally.unfinished += 1,
        (None, _) => return Err(format!("it is right, but verify says {result:?}")),
    }
    // Only the changed clause is false, so no clause above or beside it may be blamed outright.
    let is_innocent = |fault: &&Fault| match fault {
        Fault::FalseClause { clause, helpers, .. } => {
            helpers.is_empty() && *clause != mutant.predicate.clause(mutant.clause as usize)
        }
        _ => false,
    };
    // A cut is what keeps a later clause true, so without it that clause is rightly blamed.
    let rests_on_cut = result.strategy == Strategy::Prolog || mutant.change.contains("`!`");
    match result.faults.iter().find(is_innocent) {
        Some(fault) if !rests_on_cut => {
            Err(format!("the slip is on line {}, but verify blames {fault:?}", mutant.line))
        }
        _ => Ok(()),
    }
}

/// Runs the call of each counterexample, or else its atom, in both programs.
fn confirm(
    original: &MemoryProgram,
    mutated: &MemoryProgram,
    result: &PredicateResult,
) -> Result<(), String> {
    for (verdict, has, lacks) in
        [(&result.correct, mutated, original), (&result.complete, original, mutated)]
    {
        for example in &verdict.counterexamples {
            let gives = |program, call: &Term| {
                run(program, call, None, 4 * STEPS).0.iter().any(|it| subsumes(it, &example.atom))
            };
            if ![&example.call, &example.atom]
                .into_iter()
                .any(|call| gives(has, call) && !gives(lacks, call))
            {
                return Err(format!("{example:?} is no counterexample"));
            }
        }
    }
    Ok(())
}

fn calls(template: &Term) -> Vec<Term> {
    let mut rows = vec![Vec::new()];
    for arg in template.args() {
        let set = INPUTS.iter().find(|(name, _)| arg.is(name, 0)).map(|it| query(it.1).goal);
        let values = set.as_ref().map_or(vec![arg], |set| set.as_list().unwrap());
        let longer = |row: &Vec<Term>| {
            Vec::from_iter(values.iter().map(|&it| [&row[..], std::slice::from_ref(it)].concat()))
        };
        rows = rows.iter().flat_map(longer).collect();
    }
    rows.into_iter().map(|row| Term::apply(template.name().unwrap().clone(), row)).collect()
}

/// `None` unless the search ends well.
fn answers(program: &MemoryProgram, call: &Term) -> Option<Vec<Term>> {
    let (answers, is_complete) = run(program, call, None, STEPS);
    is_complete.then_some(answers)
}

/// The instances of a call that are true, and whether all others are false.
fn run(
    program: &MemoryProgram,
    call: &Term,
    strategy: Option<Strategy>,
    steps: u64,
) -> (Vec<Term>, bool) {
    let variables = vec!["V".into(); call.variable_bound() as usize];
    let query = Query { module: names::USER, goal: call.clone(), variables };
    let models = ModelCache::new(program, Budget { steps, results: 500, ..Budget::DEFAULT });
    let found = solve(models.context(), &query, strategy);
    let instances =
        found.answers.iter().map(|it| call.substitute(&mut |var| it.values[var.index()].clone()));
    (instances.collect(), found.ending == Ending::Complete && found.undefined.is_empty())
}

fn printed(answers: &[Term]) -> BTreeSet<String> {
    answers.iter().map(|it| it.canonical().to_string()).collect()
}
