use fastrand::Rng;
use herbrand_explain::{Substitution, unify, unify_all};
use herbrand_logic::{Bindings, Term, Var, is_variant};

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

#[test]
fn a_unifier_of_a_set_is_that_of_one_term_after_another() {
    let (mut rng, mut unified) = (Rng::with_seed(2), 0);
    for _ in 0..2_000 {
        let [first, second, third] = [(); 3].map(|()| term(&mut rng, 2));
        let mut reference = Bindings::default();
        let expected =
            reference.unify(&first, &second).and_then(|()| reference.unify(&first, &third));
        let result = unify_all(&first, &[second, third]).result;
        assert_eq!(result.is_ok(), expected.is_ok());
        let Ok(unifier) = result else { continue };
        assert!(is_variant(&unifier.instance, &reference.resolve(&first)));
        unified += 1;
    }
    assert!(unified > 100);
}

#[test]
fn composition_is_associative_and_applies_one_substitution_after_the_other() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2_000 {
        let [a, b, c] = [(); 3].map(|()| {
            let bindings = (0..rng.u8(..5)).map(|_| (Var(rng.u32(..5)), term(&mut rng, 1)));
            Substitution(bindings.filter(|(var, value)| value.as_var() != Some(*var)).collect())
        });
        let compose = |first: &Substitution, second| first.compose(second).result;
        let (ab, bc, subject) = (compose(&a, &b), compose(&b, &c), term(&mut rng, 2));
        assert_eq!(compose(&ab, &c), compose(&a, &bc));
        assert_eq!(ab.apply(&subject), b.apply(&a.apply(&subject)));
    }
}
