//! Aggregates and tables with modes over random graphs, against SWI-Prolog's tabling.

use std::{collections::BTreeSet, fmt::Write};

use fastrand::Rng;
use herbrand_engine::{Budget, ModelCache, Models, Strategy, solve};
use herbrand_logic::{PredicateId, Query, names};
use herbrand_syntax::read_program;

use crate::swipl;

const PROGRAMS: u64 = 300;

/// SWI-Prolog counts proofs, so each relation that an aggregate reads is tabled or has no repeats.
const LOWER: &str = "
:- table reach/2.
reach(X, Y) :- edge(X, Y, _).
reach(X, Z) :- reach(X, Y), edge(Y, Z, _).
";

/// Each defines `best/3`.
const MODED: &[&str] = &[
    ":- table best(_, _, min).
     best(X, Y, W) :- edge(X, Y, W).
     best(X, Z, W) :- best(X, Y, A), edge(Y, Z, B), W is A + B.",
    ":- table best(_, _, min).
     best(X, Z, W) :- edge(X, Y, A), ( Z = Y, W = A ; best(Y, Z, B), W is A + B ).",
    ":- table best(_, _, min).
     best(X, Z, W) :- best(X, Y, A), best(Y, Z, B), W is A + B.
     best(X, Y, W) :- edge(X, Y, W).",
    ":- table best(_, _, max).
     best(X, Y, W) :- edge(X, Y, W).
     best(X, Z, W) :- best(X, Y, A), edge(Y, Z, B), W is min(A, B).",
    ":- table best(_, _, max).
     best(X, Y, W) :- X = 0, Y = 0, W = 0.
     best(X, Z, W) :- longer(X, Z, W).
     longer(X, Z, W) :- best(X, Y, A), edge(Y, Z, B), Y < Z, W is A + B.",
];

/// Each relates `K` to some `V`.
const GOALS: &[&str] = &[
    "edge(K, V, _W)",
    "edge(_J, K, V)",
    "reach(K, V)",
    "best(K, _J, V)",
    "(reach(K, V), \\+ edge(K, V, _))",
    "(edge(K, _J, _W), best(_J, K, V), V > 2)",
    "(reach(K, _J), aggregate_all(count, edge(_J, _, _), V))",
];

/// Each relates `K` to a result `R`.
const AGGREGATES: &[&str] = &[
    "node(K), aggregate_all(count, GOAL, R)",
    "node(K), aggregate_all(sum(V * 2), GOAL, R)",
    "node(K), aggregate_all(max(V), GOAL, R)",
    "node(K), aggregate_all(min(V), GOAL, R)",
    "node(K), aggregate_all(set(V), GOAL, R)",
    "node(K), aggregate_all(count, V, GOAL, R)",
    "node(K), findall(V, GOAL, L), msort(L, R)",
    "node(K), ( setof(V, _J^_W^GOAL, L) -> length(L, R) ; R = none )",
    "node(K), ( GOAL *-> R = V ; R = none )",
    "setof(V, _J^_W^GOAL, R)",
    "bagof(V, _J^_W^GOAL, L), sum_list(L, R)",
    "aggregate(count, V^_J^_W^GOAL, R)",
    "aggregate(sum(V), GOAL, R)",
];

fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    // The largest graphs have enough facts to be evaluated bottom-up.
    let (nodes, degree) = if seed.is_multiple_of(10) { (24, 12) } else { (random.u32(2..7), 2) };
    let edge = |_| (random.u32(..nodes), random.u32(..nodes), random.u32(1..9));
    let edges: BTreeSet<_> = (0..degree * nodes).map(edge).collect();
    let mut text = format!("node(K) :- between(0, {nodes}, K).\n{LOWER}");
    for (from, to, weight) in edges {
        writeln!(text, "edge({from}, {to}, {weight}).").unwrap();
    }
    let [moded, goal, aggregate] =
        [MODED, GOALS, AGGREGATES].map(|it| it[random.usize(..it.len())]);
    text + moded + &format!("\nresult(K, R) :- {}.\n", aggregate.replace("GOAL", goal))
}

#[test]
fn aggregates_and_best_values_agree() {
    let ids = [PredicateId::user("best", 3), PredicateId::user("result", 2)];
    let mut script = ":- style_check(-singleton).\n:- multifile goal/2.\n".to_owned();
    let mut ours = BTreeSet::new();
    for seed in 0..PROGRAMS {
        let text = program(seed);
        writeln!(script, ":- '$set_source_module'(m{seed}).\n{text}").unwrap();
        let program = read_program(&text, &names::USER).unwrap();
        let cache = ModelCache::new(&program, Budget::DEFAULT);
        for id in &ids {
            let (goal, model) = (id.open_goal(), cache.model(id));
            writeln!(script, "user:goal(m{seed}, {goal}).").unwrap();
            assert!(model.status.is_complete(), "{id} is {:?} in\n{text}", model.status);
            let facts: BTreeSet<_> = model.facts.atoms().map(|atom| atom.to_string()).collect();
            let variables = vec!["V".into(); id.arity as usize];
            let query = Query { module: names::USER, goal, variables };
            for strategy in [Strategy::Logic, Strategy::Prolog] {
                let answers = solve(cache.context(), &query, Some(strategy)).answers.into_iter();
                let instances = answers
                    .map(|it| query.goal.substitute(&mut |var| it.values[var.index()].clone()));
                let instances: BTreeSet<_> = instances.map(|atom| atom.to_string()).collect();
                assert_eq!(instances, facts, "{id} by {strategy:?} in\n{text}");
            }
            ours.extend(facts.iter().map(|fact| format!("m{seed} {fact}")));
        }
    }
    let report = "forall((goal(Seed, Goal), Seed:Goal), format('~w ~q~n', [Seed, Goal]))";
    let theirs: BTreeSet<_> = swipl::run(&script, report).lines().map(str::to_owned).collect();
    assert!(theirs.len() > 5 * PROGRAMS as usize);
    let differences = Vec::from_iter(ours.symmetric_difference(&theirs).take(20));
    assert!(differences.is_empty(), "only one has these, by seed: {differences:#?}");
}
