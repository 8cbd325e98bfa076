//! Reads an interpretation or a structure from the model of another program.

use std::path::Path;

use herbrand_explain::{BaseAtom, Structure, StructureError};
use herbrand_logic::{PredicateId, Term};

use crate::{BadRequest, theory::TheoryView, wording};

pub(super) fn atoms(
    view: &TheoryView<'_, '_>,
    path: &Path,
    notes: &mut Vec<String>,
) -> Result<Vec<BaseAtom>, BadRequest> {
    Ok(own_atoms(view, facts(view, path)?, notes))
}

/// It must have tables for the symbols of the theory and of `terms`.
pub(super) fn structure<'t>(
    view: &TheoryView<'_, '_>,
    path: &Path,
    mut terms: impl Iterator<Item = &'t Term>,
    notes: &mut Vec<String>,
) -> Result<Structure, BadRequest> {
    let is_reserved =
        |id: &&PredicateId| matches!((id.name.as_str(), id.arity), ("domain", 1) | ("maps", 2));
    if let Some(id) = view.theory.predicates().iter().find(is_reserved) {
        return Err(BadRequest(format!(
            "`{id}` describes a structure; give the program's another name"
        )));
    }
    let (mut domain, mut functions, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for fact in facts(view, path)? {
        match fact.shape() {
            Some(("domain", [elements])) if elements.is_ground() => {
                domain.extend(
                    elements.as_list().unwrap_or_else(|| vec![elements]).into_iter().cloned(),
                );
            }
            Some(("domain", [_])) => {
                return Err(BadRequest("the domain has a variable; list its elements".into()));
            }
            Some(("maps", [application, value])) => {
                functions.push((application.clone(), value.clone()))
            }
            _ => others.push(fact),
        }
    }
    let atoms = own_atoms(view, others, notes);
    let structure = Structure::new(&view.theory, domain, &functions, &atoms)
        .and_then(|mut it| terms.try_for_each(|term| it.admit(term)).map(|()| it));
    let print = |term: &Term| view.viewer.label_printer().print(term);
    structure.map_err(|error| {
        BadRequest(match error {
            StructureError::EmptyDomain => {
                "the structure has no elements; list them, as in `domain([even, odd]).`".to_owned()
            }
            StructureError::NotAnElement(stray, row) => format!(
                "`{}` in `{}` is not an element; add it to `domain/1`, or write its value",
                print(&stray),
                print(&row)
            ),
            StructureError::TwoValues(row, one, other) => format!(
                "`{}` has two values, `{}` and `{}`; keep one `maps/2` fact for it",
                print(&row),
                print(&one),
                print(&other)
            ),
            StructureError::NoValue(row) => {
                format!(
                    "`{0}` has no value in the structure; add `maps({0}, Element).`",
                    print(&row)
                )
            }
            StructureError::TooLarge => {
                "the tables have more than 100,000 rows; give a smaller domain".to_owned()
            }
        })
    })
}

/// The whole model of a file.
fn facts(view: &TheoryView<'_, '_>, path: &Path) -> Result<Vec<Term>, BadRequest> {
    let other = view.viewer.open(path)?;
    let refusal = |why: String| {
        let name = view.viewer.file_name(other.file);
        BadRequest(format!("`{name}` must have a finite model that can be listed, but {why}"))
    };
    let mut sentences = other.program.files().iter().flat_map(|&it| other.program.sentences(it));
    if let Some(broken) = sentences.find(|sentence| sentence.item.statement.is_err()) {
        let place = broken.place(other.program.db);
        return Err(refusal(format!("{} has a syntax error", other.line_phrase(place))));
    }
    let mut facts = Vec::new();
    for definition in other.program.definitions() {
        let id = definition.id(other.program.db);
        let model = other.program.context().models.model(id);
        if let Some(reason) = model.status.reason() {
            let reason = wording::reason(&other, reason, &[]);
            return Err(refusal(format!(
                "`{id}` has none: {reason}; `verify` takes an infinite one"
            )));
        }
        if let Some(atom) = model.undefined.first() {
            return Err(refusal(format!(
                "`{}` is neither true nor false",
                other.label_printer().print(atom)
            )));
        }
        facts.extend(model.facts.atoms());
    }
    Ok(facts)
}

/// The facts of the theory's own predicates. The others only help to define those.
fn own_atoms(
    view: &TheoryView<'_, '_>,
    facts: Vec<Term>,
    notes: &mut Vec<String>,
) -> Vec<BaseAtom> {
    let module = view.viewer.program.module();
    let with_id = |fact: Term| Some((view.own(PredicateId::of(module, &fact)?)?, fact));
    let is_own = |(id, _): &BaseAtom| view.theory.predicates().contains(id);
    let (own, others): (Vec<_>, Vec<_>) = facts.into_iter().filter_map(with_id).partition(is_own);
    let strangers = view.strangers(others.iter().map(|(id, _)| id));
    notes.extend(strangers.into_iter().map(|note| note + " Its facts are not part of I."));
    own
}
