use herbrand_logic::{Dialect, Operators};

use super::*;

#[test]
fn every_row_is_a_predicate_of_its_own() {
    let mut seen = std::collections::HashSet::new();
    for (_, it) in documented() {
        assert!(seen.insert((it.name, it.arity, it.library)), "{it:?}");
        assert!(it.modes.iter().all(|mode| mode.len() == it.arity as usize), "{it:?}");
        assert!(it.doc.ends_with(['.', '=']), "{it:?}");
    }
    assert_eq!(seen.len(), table::rows(table::DOCUMENTED).count());
    assert_eq!(find("==", 2).map(|it| it.meaning), Some(Meaning::Primitive));
}

#[test]
fn every_standard_operator_is_documented() {
    for (name, operator) in Operators::standard(Dialect::Swi).to_vec() {
        assert!(operator_doc(&name, operator.specifier.fixity()).is_some(), "{name}");
    }
}

#[test]
fn a_function_is_ready_in_each_of_its_directions() {
    let ready = |name, ground: &[bool]| {
        find(name, ground.len() as u32).is_some_and(|it| it.is_ready(|at| ground[at]))
    };
    assert!(ready("msort", &[true, false]) && !ready("msort", &[false, true]));
    assert!(ready("atom_codes", &[true, false]) && ready("atom_codes", &[false, true]));
    assert!(!ready("atom_codes", &[false, false]));
}
