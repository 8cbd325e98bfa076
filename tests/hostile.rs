//! Programs that are made to break the command line and the server.

/// Each program defines `p/1`.
pub(crate) fn hostile_programs() -> Vec<(&'static str, String)> {
    let repeated = |piece: &str, times, joint| vec![piece; times].join(joint);
    let nested = |depth| format!("{}0{}", "s(".repeat(depth), ")".repeat(depth));
    let numbered = |count, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    vec![
        ("a deep term", format!("p({}).\n", nested(1000))),
        ("a term past the nesting limit", format!("p({}).\np(a).\n", nested(50_000))),
        ("a long list", format!("p([{}]).\n", repeated("a", 20_000, ","))),
        ("a long sum", format!("p(X) :- X is {}.\n", repeated("1", 10_000, "+"))),
        ("a long body", format!("q(a).\np(X) :- {}.\n", repeated("q(X)", 3000, ", "))),
        ("many disjunctions", format!("q(a).\np(X) :- {}.\n", repeated("(q(X) ; q(X))", 30, ", "))),
        (
            "a chain",
            numbered(2000, |n| format!("q{}(X) :- q{n}(X).\n", n + 1))
                + "q0(a).\np(X) :- q2000(X).\n",
        ),
        ("doubling terms", "p(a).\np(f(X, X)) :- p(X).\n".to_owned()),
        ("a tower of powers", "p(X) :- X is 9 ** (9 ** (9 ** 9)).\n".to_owned()),
        ("squares", "p(2).\np(Y) :- p(X), Y is X * X.\n".to_owned()),
        (
            "growing atoms",
            "p(X) :- q(a, X).\nq(A, X) :- atom_concat(A, A, B), q(B, X).\n".to_owned(),
        ),
        ("doubling atoms", "p(b).\np(Y) :- p(X), atom_concat(X, X, Y).\n".to_owned()),
        ("endless output", "p(_) :- repeat, write(more), fail.\n".to_owned()),
        (
            "a cross product",
            numbered(1000, |n| format!("n({n}).\n")) + "p(t(A,B,C,D)) :- n(A), n(B), n(C), n(D).\n",
        ),
        (
            "loads of a device and itself",
            ":- ['/dev/zero'].\n:- include(main).\np(a).\n".to_owned(),
        ),
    ]
}
