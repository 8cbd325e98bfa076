use expect_test::{Expect, expect};
use herbrand_logic::names;

use crate::{ArgSet, Standalone};

/// Lists the least safe modes of each predicate, with what is ground afterwards.
fn check(text: &'static str, expected: Expect) {
    let program = herbrand_syntax::read_program(text, &names::USER).unwrap();
    let (analyses, mut lines) = (Standalone::new(&program), String::new());
    for (id, predicate) in &program.predicates {
        let (groundness, arity) = (analyses.context(0).groundness(predicate), id.arity as usize);
        let signs = |set: ArgSet| -> String {
            (0..arity).map(|at| if set.contains(at) { '+' } else { '?' }).collect()
        };
        let mut shown: Vec<(ArgSet, Option<ArgSet>)> = Vec::new();
        lines += &id.name;
        for given in ArgSet::subsets(arity).into_iter().filter(|&it| groundness.is_safe(it)) {
            let after = groundness.on_success(given);
            let follows = |&(less, gives): &(ArgSet, Option<ArgSet>)| {
                less.is_subset(given) && gives.map(|it| it.union(given)) == after
            };
            if !shown.iter().any(follows) {
                lines += &format!(" {}/{}", signs(given), after.map_or("fails".into(), signs));
                shown.push((given, after));
            }
        }
        lines.push('\n');
    }
    expected.assert_eq(&lines);
}

#[test]
fn dependencies_and_needs() {
    check(
        "app([], L, L). app([X|A], B, [X|C]) :- app(A, B, C).
         len([], 0). len([_|T], N) :- len(T, M), N is M + 1.
         double(X, Y) :- Y is 2 * X.
         late(Y) :- double(X, Y), X = 3.
         alias(X, Y) :- X = Z, double(Z, Y).
         never(X) :- never(X).",
        expect![[r#"
            app ???/??? ??+/+++ ++?/+++
            len ??/?+
            double +?/++
            late
            alias +?/++
            never ?/fails
        "#]],
    );
}

#[test]
fn negation_collections_and_unknown_goals() {
    check(
        r":- dynamic d/1. d(a). p(a).
         absent(X) :- \+ p(X).
         copies(L, M) :- findall(X, member(X, L), M).
         doubled(L, M) :- maplist(double, L, M).
         double(X, Y) :- Y is 2 * X.
         sum(L, S) :- foldl(plus, L, 0, S).
         stored(X) :- d(X).
         run(G) :- G.",
        expect![[r#"
            d
            p ?/+
            absent ?/?
            copies ??/?? +?/++
            doubled +?/++
            double +?/++
            sum +?/++
            stored
            run
        "#]],
    );
}
