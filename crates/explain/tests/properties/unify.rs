use fastrand::Rng;
use herbrand_explain::unify;
use herbrand_logic::{Bindings, Term, is_variant};

fn term(rng: &mut Rng, depth: u8) -> Term {
    match rng.u8(..if depth == 0 { 5 } else { 12 }) {
        0..4 => Term::var(rng.u32(..5)),
        4 => Term::atom(["a", "b"][rng.usize(..2)]),
        5 => Term::compound("g", [term(rng, depth - 1)]),
        _ => Term::compound("f", [term(rng, depth - 1), term(rng, depth - 1)]),
    }
}

#[test]
fn a_unifier_unifies_is_idempotent_and_is_most_general() {
    let (mut rng, mut unified) = (Rng::with_seed(1), 0);
    for _ in 0..5_000 {
        let (left, right) = (term(&mut rng, 3), term(&mut rng, 3));
        let mut reference = Bindings::default();
        let result = unify(&left, &right).result;
        assert_eq!(result.is_ok(), reference.unify(&left, &right).is_ok(), "{left} = {right}");
        let Ok(unifier) = result else { continue };
        let apply = |term: &Term| {
            term.substitute(&mut |var| {
                let binding = unifier.bindings.iter().find(|(bound, _)| *bound == var);
                binding.map_or(Term::Var(var), |(_, value)| value.clone())
            })
        };
        assert_eq!(
            [apply(&left), apply(&right)],
            [unifier.instance.clone(), unifier.instance.clone()]
        );
        assert!(unifier.bindings.iter().all(|(_, value)| apply(value) == *value));
        assert!(is_variant(&unifier.instance, &reference.resolve(&left)));
        unified += 1;
    }
    assert!(unified > 500);
}
