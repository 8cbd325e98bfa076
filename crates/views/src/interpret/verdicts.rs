//! The verdicts on an interpretation, each with its reason.

use herbrand_explain::{BaseAtom, EqualityFault, FalseInstance, Structure, Substitution, Verdicts};
use herbrand_logic::{Printer, Term};

use crate::{
    Viewer,
    substitution::equation,
    theory::{TheoryView, Verdict, abridged},
};

/// Without a limit, so many pieces of evidence are given for a verdict.
const EXAMPLES: usize = 5;
const NO_MODEL: &str = "It is not a model.";

/// Whether it is a model, supported and minimal, in that order. Unless the theory `is_whole`
/// program, only a false clause is certain.
pub(super) fn of(
    view: &TheoryView<'_, '_>,
    found: &Verdicts,
    is_structure: bool,
    is_whole: bool,
    limit: Option<usize>,
) -> Vec<Verdict> {
    let (viewer, most) = (view.viewer, limit.unwrap_or(EXAMPLES));
    let atoms = |atoms: &[BaseAtom]| {
        let labels =
            abridged(atoms.iter().map(|atom| viewer.atom_label(atom)), 4 * most.min(1 << 20));
        Vec::from_iter((!atoms.is_empty()).then(|| viewer.evidence(labels.join(", "), None)))
    };
    let mut model = Verdict::new(
        "Model",
        found.model,
        match found.model {
            Some(true) => "Every clause is true in I.",
            Some(false) => "In these instances the body is true, and the head is false:",
            None => "No false instance was found, but not all could be tried.",
        },
    );
    let printer = viewer.label_printer().at_priority(1200);
    let shown = found.violations.iter().take(most);
    model
        .evidence
        .extend(shown.map(|it| {
            viewer.evidence(instance(printer, it, is_structure), view.place(&it.origin))
        }));
    model.evidence.extend(
        (found.violations.len() > most).then(|| viewer.evidence("… and more".into(), None)),
    );

    let mut supported = Verdict::new(
        "Supported",
        found.supported,
        match found.supported {
            Some(true) if view.theory.is_disjunctive() => {
                "Each atom of I is the only true head of an instance whose body is true."
            }
            Some(true) => "T_P(I) = I.",
            _ if !found.unsupported.is_empty() => "No clause gives these atoms from I:",
            Some(false) => NO_MODEL,
            None => "It is not known whether T_P(I) = I.",
        },
    );
    supported.evidence = atoms(&found.unsupported);

    let mut minimal = Verdict::new(
        "Minimal",
        found.minimal,
        match found.minimal {
            Some(true) => "No proper subset of I is a model.",
            _ if !found.removable.is_empty() => "It is still a model without these atoms:",
            Some(false) => NO_MODEL,
            None => "Its subsets could not all be tried.",
        },
    );
    minimal.evidence = atoms(&found.removable);

    let mut verdicts = vec![model, supported, minimal];
    if !is_whole && found.model != Some(false) {
        for verdict in verdicts.iter_mut().filter(|verdict| verdict.holds.is_some()) {
            verdict.reason =
                format!("For the clauses that were read, {}. {}", verdict.word(), verdict.reason);
            verdict.holds = None;
        }
    }
    verdicts
}

/// The elements of a structure are no terms, so there they are listed after the clause.
pub(super) fn instance(printer: Printer<'_>, it: &FalseInstance, is_structure: bool) -> String {
    let names = herbrand_explain::distinct_names(it.clause.variables());
    let printer = printer.named(&names);
    if !is_structure || it.values.is_empty() {
        let values = Substitution(it.values.iter().cloned().collect());
        return printer.print(&values.apply(&it.clause.to_term()));
    }
    let values = it.values.iter().map(|(var, value)| equation(printer, &Term::Var(*var), value));
    format!(
        "{}, where {}",
        printer.print(&it.clause.to_term()),
        values.collect::<Vec<_>>().join(", ")
    )
}

pub(super) fn equality(viewer: &Viewer<'_>, structure: &Structure) -> Verdict {
    let print = |term: &Term| viewer.label_printer().print(term);
    let fault = structure.equality_fault();
    let mut reason = match &fault {
        None => "Different terms have different values.".to_owned(),
        Some(EqualityFault::SameValue(one, other, value)) => {
            format!(
                "`{}` and `{}` both have the value `{}`.",
                print(one),
                print(other),
                print(value)
            )
        }
        Some(EqualityFault::Cycle(term, value)) => {
            format!("`{}` has the value `{}`, which it contains.", print(term), print(value))
        }
    };
    if structure.has_functions() {
        reason += " With a function symbol, only an infinite structure can be a model of it.";
    }
    Verdict::new("Clark's equality theory", Some(fault.is_none()), reason)
}
