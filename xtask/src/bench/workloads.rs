//! The programs that are measured. The same seed gives the same text.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;

/// A program whose result is the predicate `out/2`.
pub(super) struct Workload {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    /// One rule a line.
    pub(super) rules: &'static str,
    facts: fn(&mut Rng) -> String,
}

/// What a workload mostly measures, which decides its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Joins,
    Reading,
    /// Shapes that the engine's fast paths were not made for. They have no target.
    Other,
}

const CLOSURE: &str = "out(X,Y) :- edge(X,Y).\nout(X,Y) :- out(X,Z), edge(Z,Y).\n";

/// Thousands of rounds, and each fact is derived once.
pub(super) const CHAIN: Workload = Workload {
    name: "chain",
    kind: Kind::Joins,
    rules: CLOSURE,
    facts: |_| (0..2500).map(|node| format!("edge(n{node},n{}).\n", node + 1)).collect(),
};

pub(super) const MODELS: [Workload; 9] = [
    // Few rounds, and each fact is derived fifty times.
    Workload {
        name: "dense",
        kind: Kind::Joins,
        rules: CLOSURE,
        facts: |random| pairs(random, "edge", 1000, 50_000, ""),
    },
    CHAIN,
    Workload {
        name: "cousins",
        kind: Kind::Joins,
        rules: "out(X,Y) :- edge(P,X), edge(P,Y).\n\
                out(X,Y) :- edge(A,X), out(A,B), edge(B,Y).\n",
        facts: |random| {
            (1..6000).map(|child| format!("edge(n{},n{child}).\n", random.u32(0..child))).collect()
        },
    },
    // Andersen's points-to analysis: non-linear recursion.
    Workload {
        name: "points-to",
        kind: Kind::Joins,
        rules: "out(P,O) :- addr(P,O).\n\
                out(P,O) :- copy(P,Q), out(Q,O).\n\
                out(P,O) :- load(P,Q), out(Q,R), out(R,O).\n\
                out(R,O) :- store(P,Q), out(P,R), out(Q,O).\n",
        facts: |random| {
            let tables = [("addr", 1250), ("copy", 1750), ("load", 375), ("store", 375)];
            tables.map(|(name, count)| pairs(random, name, 2500, count, "")).concat()
        },
    },
    Workload {
        name: "negation",
        kind: Kind::Joins,
        rules: "reach(X,Y) :- edge(X,Y).\n\
                reach(X,Y) :- reach(X,Z), edge(Z,Y).\n\
                node(X) :- edge(X,_).\n\
                node(X) :- edge(_,X).\n\
                out(X,Y) :- node(X), node(Y), \\+ reach(X,Y).\n",
        facts: |random| pairs(random, "edge", 2000, 3000, ""),
    },
    // A cyclic join with a small result.
    Workload {
        name: "triangles",
        kind: Kind::Reading,
        rules: "out(X,Y) :- edge(X,Y), edge(Y,Z), edge(Z,X).\n",
        facts: |random| pairs(random, "edge", 5000, 200_000, ""),
    },
    Workload {
        name: "million",
        kind: Kind::Reading,
        rules: "out(X,Y) :- edge(X,Y), edge(Y,X).\n",
        facts: |random| pairs(random, "edge", 20_000, 1_000_000, ""),
    },
    // Five columns, joined on four: trips with one airline, on one day, in one class.
    Workload {
        name: "wide",
        kind: Kind::Other,
        rules: "trip(X,Y,A,D,C) :- leg(X,Y,A,D,C).\n\
                trip(X,Y,A,D,C) :- trip(X,Z,A,D,C), leg(Z,Y,A,D,C).\n\
                out(X,Y) :- trip(X,Y,_,_,_).\n",
        facts: |random| {
            let labels = (0..84).map(|n| format!(",a{},d{},c{}", n / 21, n / 3 % 7, n % 3));
            labels.map(|label| pairs(random, "leg", 300, 400, &label)).collect()
        },
    },
    // Every derivation takes one nested term apart and builds another: walks that never turn back.
    Workload {
        name: "terms",
        kind: Kind::Other,
        rules: "out(X,at(Y,from(X))) :- edge(X,Y).\n\
                out(S,at(Z,from(Y))) :- out(S,at(Y,from(X))), edge(Y,Z), Z \\= X.\n",
        facts: |random| pairs(random, "edge", 600, 2400, ""),
    },
];

impl Workload {
    pub(super) fn text(&self, seed: u64) -> String {
        self.rules.to_owned() + &(self.facts)(&mut Rng::with_seed(seed))
    }
}

/// A long file of small layered predicates, four clauses each.
pub(super) fn rule_base(seed: u64, predicates: u32) -> String {
    let mut random = Rng::with_seed(seed);
    let mut text = String::new();
    for number in 0..predicates {
        _ = writeln!(text, "% Relation number {number}.");
        for _ in 0..3 {
            _ = writeln!(text, "rel{number}(c{}, c{}).", random.u32(0..40), random.u32(0..40));
        }
        if number % 25 == 0 {
            _ = writeln!(text, "rel{number}(c0, c1).\n");
        } else {
            let [a, b] = [(); 2].map(|()| random.u32(number - number % 25..number));
            _ = writeln!(text, "rel{number}(X, Y) :-\n    rel{a}(X, Z),\n    rel{b}(Z, Y).\n");
        }
    }
    text
}

/// Distinct facts, each with two random nodes and then the arguments in `rest`.
fn pairs(random: &mut Rng, name: &str, nodes: u32, count: usize, rest: &str) -> String {
    let (mut seen, mut text) = (HashSet::new(), String::new());
    while seen.len() < count {
        let (from, to) = (random.u32(0..nodes), random.u32(0..nodes));
        if seen.insert((from, to)) {
            _ = writeln!(text, "{name}(n{from},n{to}{rest}).");
        }
    }
    text
}
