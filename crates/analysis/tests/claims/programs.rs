//! Random programs with cut, negation, arithmetic, conditionals and collections.

use fastrand::Rng;
use herbrand_analysis::{Argument, Type, types::Kinds};
use herbrand_logic::{PredicateId, Term};

const PREDICATES: [(&str, usize); 4] = [("p", 1), ("q", 2), ("r", 2), ("s", 3)];
const VARIABLES: [&str; 4] = ["X", "Y", "Z", "T"];
const CONSTANTS: [&str; 6] = ["[]", "0", "1", "2", "a", "b"];
/// Each `V` becomes a variable, each `T` a term and each `G` a goal.
const GOALS: [&str; 42] = [
    "!",
    "!",
    "V = T",
    "V = T",
    "V \\= T",
    "V == T",
    "V \\== V",
    "V @< V",
    "V @>= V",
    "V > 0",
    "V =< 0",
    "V < V",
    "V >= V",
    "V =:= 1",
    "V is V + 1",
    "V is V mod 2",
    "V is V / 2",
    "var(V)",
    "integer(V)",
    "atom(V)",
    "length(V, V)",
    "member(V, T)",
    "memberchk(V, T)",
    "append(V, T, V)",
    "reverse(V, V)",
    "msort(V, V)",
    "between(0, 2, V)",
    "V =.. V",
    "copy_term(V, V)",
    "\\+ G",
    "( G ; G )",
    "( G -> G ; G )",
    "( G -> G )",
    "( G *-> G ; G )",
    "( G, G ; G )",
    "once(G)",
    "call(( G, G ))",
    "findall(T, G, V)",
    "maplist(q, V, V)",
    "include(p, V, V)",
    "foldl(s, V, T, V)",
    "catch(G, _, G)",
];

pub(crate) fn program(rng: &mut Rng) -> String {
    let mut text = String::new();
    for (number, (name, arity)) in PREDICATES.into_iter().enumerate() {
        for _ in 0..rng.usize(1..=3) {
            let body: Vec<_> = (0..rng.usize(0..=3)).map(|_| goal(rng, number, 2)).collect();
            let neck = if body.is_empty() { "" } else { " :- " };
            text += &format!("{}{neck}{}.\n", atom(rng, name, arity), body.join(", "));
        }
    }
    text
}

/// What is assumed of a call, and a call of which that is true.
pub(crate) fn call(rng: &mut Rng, id: &PredicateId) -> (Vec<Argument>, Term) {
    let integer = Type::of_kinds(Kinds::INTEGER);
    let (list, number) = (Type::list(&Type::any()), Type::of_kinds(Kinds::NUMBER));
    let types = [Type::any(), Type::list(&integer), list, integer, number];
    let ground = |rng: &mut Rng| {
        let text = ["f(a)", "[a|b]", "-1", "0.5", "[0, a]", "[1]", "[2, 0]", "[[]]"]
            .iter()
            .chain(&CONSTANTS);
        let text = *rng.choice(text.collect::<Vec<_>>()).unwrap();
        herbrand_syntax::read_term(text, &Default::default()).unwrap().term
    };
    let mut argument = |position: u32| match rng.u8(0..6) {
        0 | 1 => (Argument::Free, Term::var(position + 1)),
        // These share their variable.
        2 => (
            Argument::Any,
            [Term::var(0), Term::cons(ground(rng), Term::var(0)), ground(rng)][rng.usize(0..3)]
                .clone(),
        ),
        _ => {
            let term = ground(rng);
            let fitting: Vec<_> = types.iter().filter(|it| it.contains(&term)).collect();
            (Argument::Ground(rng.choice(fitting).unwrap().clone()), term)
        }
    };
    let (call, args): (Vec<_>, Vec<_>) = (0..id.arity).map(&mut argument).unzip();
    (call, Term::apply(id.name.clone(), args).canonical())
}

/// It calls mostly the predicates up to its own, so that many searches end.
fn goal(rng: &mut Rng, own: usize, depth: u32) -> String {
    let form = GOALS[rng.usize(..GOALS.len())];
    if rng.u8(0..3) == 0 || depth == 0 && form.contains('G') {
        let most = if rng.u8(0..8) == 0 { PREDICATES.len() - 1 } else { own };
        let (name, arity) = PREDICATES[rng.usize(..=most)];
        return atom(rng, name, arity);
    }
    let fill = |character| match character {
        'V' => variable(rng).to_owned(),
        'T' => term(rng),
        'G' => goal(rng, own, depth - 1),
        other => other.to_string(),
    };
    form.chars().map(fill).collect()
}

fn atom(rng: &mut Rng, name: &str, arity: usize) -> String {
    format!("{name}({})", (0..arity).map(|_| term(rng)).collect::<Vec<_>>().join(", "))
}

fn term(rng: &mut Rng) -> String {
    match rng.u8(0..12) {
        0 | 1 => CONSTANTS[rng.usize(..CONSTANTS.len())].to_owned(),
        2 => "[]".to_owned(),
        3 | 4 => format!("[{}|{}]", variable(rng), variable(rng)),
        5 => format!("f({})", term(rng)),
        _ => variable(rng).to_owned(),
    }
}

fn variable(rng: &mut Rng) -> &'static str {
    VARIABLES[rng.usize(..VARIABLES.len())]
}
