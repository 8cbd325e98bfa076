use std::collections::BTreeSet;

use fastrand::Rng;
use herbrand_engine::{Ending, Strategy, solve};
use herbrand_explain::{Approach, Leaf, Picks, Selection, SldTree, Truth, sld, why_by};
use herbrand_logic::Term;

use crate::{query, with_steps};

/// Some of the programs never end.
const STEPS: u64 = 400_000;

/// `p0/2` to `p3/2`, of which each mostly calls earlier ones.
fn program(rng: &mut Rng, is_pure: bool) -> String {
    let mut text = String::new();
    for predicate in 0..4 {
        for _ in 0..rng.usize(1..4) {
            let length = if predicate == 0 { 0 } else { rng.usize(..4) };
            let goals = (0..length).map(|_| goal(rng, predicate, is_pure, 2));
            let body: Vec<_> = goals.chain(["true".to_owned()]).collect();
            text +=
                &format!("p{predicate}({}, {}) :- {}.\n", term(rng), term(rng), body.join(", "));
        }
    }
    text
}

fn term(rng: &mut Rng) -> &'static str {
    ["X", "Y", "Z", "X", "Y", "a", "b", "f(X)"][rng.usize(..8)]
}

fn goal(rng: &mut Rng, predicate: usize, is_pure: bool, depth: u8) -> String {
    let kind = if depth == 0 { rng.u8(..4) } else { rng.u8(..if is_pure { 6 } else { 15 }) };
    let mut inner = || goal(rng, predicate, is_pure, depth - 1);
    match kind {
        4 => format!("({} ; {})", inner(), inner()),
        5 => format!("({}, {})", inner(), inner()),
        6 => format!("({} -> {} ; {})", inner(), inner(), inner()),
        7 => format!("({} *-> {} ; {})", inner(), inner(), inner()),
        8 => format!("\\+ ({})", inner()),
        9 => format!("call(({}))", inner()),
        10..=12 => "!".to_owned(),
        13 => format!("dif({}, {})", term(rng), term(rng)),
        14 => format!("member({}, [a, b, Z])", term(rng)),
        0 => format!("{} = {}", term(rng), term(rng)),
        _ => {
            let callee = if rng.u8(..12) == 0 { predicate } else { rng.usize(..predicate) };
            format!("p{callee}({}, {})", term(rng), term(rng))
        }
    }
}

fn row(values: &[Term]) -> String {
    Term::list(values.iter().cloned()).canonical().to_string()
}

fn successes(tree: &SldTree) -> Vec<String> {
    let values = tree.nodes().filter_map(|node| match &node.outcome {
        Some(Leaf::Success { values, .. }) => Some(row(values)),
        _ => None,
    });
    values.collect()
}

#[test]
fn the_successes_of_a_finite_tree_are_prologs_answers() {
    let (mut finite, mut pruned, mut lost) = (0, 0, 0);
    for seed in 0..600 {
        let text = program(&mut Rng::with_seed(seed), false);
        with_steps(&text, STEPS, |context| {
            let query = query("p3(A, B)");
            let tree = sld(context, &query, Selection::Leftmost, &Picks::new(), Some(12));
            let prolog = solve(context, &query, Some(Strategy::Prolog));
            let answers: Vec<_> = prolog.answers.iter().map(|answer| row(&answer.values)).collect();
            if tree.is_finite() {
                assert_eq!(prolog.ending, Ending::Complete, "{text}");
                assert_eq!(successes(&tree), answers, "{text}");
                finite += 1;
            }
            if prolog.ending == Ending::Complete {
                assert!(!tree.root.lost, "{text}");
                assert!(successes(&tree).iter().all(|success| answers.contains(success)), "{text}");
            }
            pruned += usize::from(tree.nodes().any(|node| node.outcome == Some(Leaf::Pruned)));
            lost += usize::from(tree.root.lost);
        });
    }
    assert!(
        finite > 300 && pruned > 50 && lost > 5,
        "{finite} finite, {pruned} pruned, {lost} lost"
    );
}

#[test]
fn the_selection_rule_changes_no_answer() {
    let mut compared = 0;
    for seed in 0..300 {
        let text = program(&mut Rng::with_seed(seed), true);
        let [left, right] = [Selection::Leftmost, Selection::Rightmost].map(|rule| {
            with_steps(&text, STEPS, |it| {
                sld(it, &query("p3(A, B)"), rule, &Picks::new(), Some(12))
            })
        });
        if left.is_finite() && right.is_finite() {
            let [left, right] = [left, right].map(|tree| BTreeSet::from_iter(successes(&tree)));
            assert_eq!(left, right, "{text}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}

#[test]
fn no_pick_changes_an_answer() {
    let mut compared = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let text = program(rng, true);
        let path = |rng: &mut Rng| Vec::from_iter((0..rng.usize(1..4)).map(|_| rng.u32(1..3)));
        let picks = Picks::from_iter((0..12).map(|_| (path(rng), rng.usize(..3))));
        let [plain, picked] = [&Picks::new(), &picks].map(|picks| {
            with_steps(&text, STEPS, |it| {
                sld(it, &query("p3(A, B)"), Selection::Leftmost, picks, Some(12))
            })
        });
        if plain.is_finite() && picked.is_finite() {
            assert_eq!(
                BTreeSet::from_iter(successes(&plain)),
                BTreeSet::from_iter(successes(&picked)),
                "{text}"
            );
            compared += usize::from(picked.nodes().any(|node| node.selected > Some(0)));
        }
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn compositions_give_the_answers_and_subsidiary_trees_decide_negations() {
    let (mut composed, mut negations) = (0, 0);
    for seed in 0..300 {
        let text = program(&mut Rng::with_seed(seed), false);
        let tree = with_steps(&text, STEPS, |it| {
            sld(it, &query("p3(A, B)"), Selection::Leftmost, &Picks::new(), Some(12))
        });
        for node in tree.nodes() {
            if let (Some(Leaf::Success { values, .. }), Some(all)) = (&node.outcome, &node.composed)
            {
                let value = |number| all.iter().find(|it| it.0.0 == number).map(|it| it.1.clone());
                assert_eq!(*values, [0, 1].map(|it| value(it).unwrap_or(Term::var(it))), "{text}");
                composed += 1;
            }
            let Some(root) = node.subsidiary.as_deref().cloned() else { continue };
            let subsidiary = SldTree { root, ..tree.clone() };
            if subsidiary.is_finite() && !matches!(node.outcome, Some(Leaf::Open(_))) {
                let is_refuted = subsidiary.nodes().any(|it| it.outcome == Some(Leaf::Refutation));
                assert_eq!(is_refuted, node.children.is_empty(), "{text}");
                negations += 1;
            }
        }
    }
    assert!(composed > 100 && negations > 10, "{composed} compositions, {negations} negations");
}

#[test]
fn prologs_proof_is_of_its_first_answer_and_its_causes_fail() {
    let (mut proofs, mut causes) = (0, 0);
    for seed in 0..300 {
        let text = program(&mut Rng::with_seed(seed), false);
        with_steps(&text, STEPS, |context| {
            let (query, strategy) = (query("p3(A, B)"), Some(Strategy::Prolog));
            let prolog = solve(context, &query, strategy);
            if prolog.ending != Ending::Complete {
                return;
            }
            let why = why_by(context, &query, Approach { strategy, origin: None });
            assert_eq!(why.truth == Truth::True, !prolog.answers.is_empty(), "{text}");
            if let Some(first) = prolog.answers.first() {
                let root = &why.proof.as_ref().unwrap().nodes[0];
                assert_eq!(row(root.atom.args()), row(&first.values), "{text}");
                proofs += 1;
            }
            // A cause may fail only under the constraints of the goals before it.
            for cause in why.causes().into_iter().filter(|_| !text.contains("dif")) {
                let variables = cause.variables.clone();
                let blocked = herbrand_logic::Query {
                    goal: cause.blocked.clone(),
                    variables,
                    ..query.clone()
                };
                assert!(
                    solve(context, &blocked, strategy).answers.is_empty(),
                    "{}\n{text}",
                    blocked.goal
                );
                causes += 1;
            }
        });
    }
    assert!(proofs > 100 && causes > 15, "{proofs} proofs, {causes} causes");
}
