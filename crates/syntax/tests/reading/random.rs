//! Seeded sources of terms and of text.

use fastrand::Rng;
use herbrand_logic::Term;

/// Operators of every specifier, with priorities that collide.
pub(crate) const OPERATORS: &str = ":- op(200, fy, pre), op(200, yf, post), op(200, yfx, left), \
    op(700, fx, one), op(700, xf, last), op(200, xfy, 'a b'), op(900, fy, 'c d').";

/// A term over few names, most of them operators.
pub(crate) fn term(rng: &mut Rng, depth: u32) -> Term {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "a", "f", "-", "-", "+", "*", "^", "**", "=", "\\+", ":-", ",", ";", "|", "->", "mod", "is",
        "dynamic", "$", "\\", "[]", "{}", "!", "", "B c", "it's", "\n\x1b", "é", "→", "/*", "pre",
        "post", "left", "one", "last", "a b", "c d", "e", "r", "x1",
    ];
    let name = NAMES[rng.usize(..NAMES.len())];
    let arguments =
        |rng: &mut Rng, count| (0..count).map(|_| term(rng, depth - 1)).collect::<Vec<_>>();
    match rng.u32(..if depth == 0 { 5 } else { 14 }) {
        0 | 1 => Term::atom(name),
        2 => Term::Int(rng.i64(-2..3)),
        3 => Term::float([0.5, -0.0, 1e22, -2.5e-7][rng.usize(..4)]),
        4 => Term::var(rng.u32(..2)),
        5..=7 => Term::compound(name, arguments(rng, 1)),
        8..=11 => Term::compound(name, arguments(rng, 2)),
        12 => Term::list(arguments(rng, 2)),
        _ => Term::compound("[|]", arguments(rng, 2)),
    }
}

/// Up to `length` pieces of Prolog in no order.
pub(crate) fn text(rng: &mut Rng, pieces: &[&str], length: usize) -> String {
    (0..rng.usize(1..=length)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
}

/// Whole tokens, for the corners of the grammar.
#[rustfmt::skip]
pub(crate) const TOKENS: &[&str] = &[
    "a ", "a ", "b ", "X ", "1", "2 ", "- ", "-", "+ ", "* ", "^ ", "= ", "\\+ ", ":- ", ", ", "; ",
    " | ", "dynamic ", "is ", "pre ", "post ", "left ", "one ", "last ", "'a b' ", "'c d' ", "'-' ",
    "f(", "-(", "=(", "(", ") ", ") ", "[", "] ", "{", "} ", "[] ", "\"s\" ", "! ",
];
