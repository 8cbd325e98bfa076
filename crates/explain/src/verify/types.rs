//! The types of the cases: the specification's, filled in where it leaves something open.

use std::cell::RefCell;

use herbrand_analysis::types::{Kinds, Label, Type};
use herbrand_logic::{FxIndexSet, Term, Var};
use rustc_hash::FxHashMap;

/// Where `base` says `any` or `atom`, this has what `hint` knows: numbers, or the constants that
/// stand there. Its functors are taken only if it is `trusted`, or for a whole argument, since a
/// wrong program often has wrong types.
pub(super) fn refined(base: &Type, hint: &Type, is_trusted: bool) -> Type {
    let pairs = RefCell::new(FxIndexSet::from_iter([(base.clone(), hint.clone())]));
    Type::from_states(0, |&state| {
        let (base, hint) = pairs.borrow()[state].clone();
        let functors = |of: &Type| Vec::from_iter(of.labels().filter(|it| it.arity() > 0).cloned());
        let constants =
            |of: &Type| Vec::from_iter(of.labels().filter(|it| it.arity() == 0).cloned());
        let numbers = if hint.is_any() { Kinds::empty() } else { hint.kinds() & Kinds::NUMBER };
        let (mut kinds, mut labels) = (base.kinds(), Vec::from_iter(base.labels().cloned()));
        let mut shape = &base;
        if base.is_any() && !functors(&hint).is_empty() && (is_trusted || state == 0) {
            (kinds, labels, shape) = (hint.kinds(), hint.labels().cloned().collect(), &hint);
            labels.extend(if is_trusted { Vec::new() } else { padded(Vec::new()) });
        } else if base.is_any() && is_trusted {
            (kinds, labels) = (hint.kinds(), constants(&hint));
        } else if base.is_any() && !numbers.is_empty() {
            kinds = numbers;
        } else if base.is_any() || base == Type::of_kinds(Kinds::ATOM) {
            let mut own = constants(&hint);
            own.retain(|it| functors(&hint).is_empty() && base.contains(&it.term([])));
            if !own.is_empty() {
                (kinds, labels) = (Kinds::empty(), padded(own));
            }
        } else if functors(&base).is_empty() && functors(&hint).is_empty() && !is_trusted {
            kinds |= numbers;
            labels.extend(constants(&hint));
        }
        let cases = FxIndexSet::from_iter(labels).into_iter().map(|label| {
            let own = shape.arguments(&label).unwrap_or_default();
            let hinted = hint.arguments(&label).unwrap_or_else(|| vec![Type::any(); own.len()]);
            let children =
                own.into_iter().zip(hinted).map(|it| pairs.borrow_mut().insert_full(it).0);
            (label, children.collect())
        });
        (kinds, cases.collect())
    })
}

/// With invented atoms, so that there are three constants to tell apart, and one is not special.
fn padded(mut constants: Vec<Label>) -> Vec<Label> {
    let invented = ["a", "b", "c"].map(|name| Label::Atom(name.into()));
    let room = 3usize.saturating_sub(constants.len()).max(1);
    let new: Vec<_> =
        invented.into_iter().filter(|it| !constants.contains(it)).take(room).collect();
    constants.extend(new);
    constants
}

/// The type of each variable of an atom whose arguments have `types`, in the order of the variables.
pub(super) fn of_variables(atom: &Term, types: &[Type]) -> Vec<Type> {
    let mut found = FxHashMap::<Var, Type>::default();
    let mut pending: Vec<_> = atom.args().iter().zip(types.iter().cloned()).rev().collect();
    while let Some((term, own)) = pending.pop() {
        match (term, Label::of(term)) {
            (Term::Var(var), _) if !own.is_any() => _ = found.entry(*var).or_insert(own),
            (_, Some(label)) if !term.is_ground() => {
                pending.extend(term.args().iter().zip(own.arguments(&label).unwrap_or_default()));
            }
            _ => {}
        }
    }
    atom.variables().iter().map(|var| found.remove(var).unwrap_or_else(Type::any)).collect()
}

/// Whether it has only constants that are no numbers, or a few numbers, as a column of a table does.
pub(super) fn is_enumeration(of: &Type) -> bool {
    of.is_any() || of.labels().all(|it| it.arity() == 0) && !of.kinds().intersects(Kinds::NUMBER)
}
