use std::collections::BTreeSet;

use fastrand::Rng;
use herbrand_engine::{Ending, Strategy, solve};
use herbrand_explain::{Leaf, Selection, SldTree, sld};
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
            let tree = sld(context, &query, Selection::Leftmost, Some(12));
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
        let [left, right] = [Selection::Leftmost, Selection::Rightmost]
            .map(|rule| with_steps(&text, STEPS, |it| sld(it, &query("p3(A, B)"), rule, Some(12))));
        if left.is_finite() && right.is_finite() {
            let [left, right] = [left, right].map(|tree| BTreeSet::from_iter(successes(&tree)));
            assert_eq!(left, right, "{text}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}
