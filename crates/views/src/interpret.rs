//! T_P of a given interpretation, and whether that interpretation is a model.

mod files;
mod formula;
mod verdicts;

use std::path::PathBuf;

use herbrand_explain::{BaseAtom, Grounding, Interpreter, Structure, Verdicts};
use herbrand_logic::Term;
use serde::{Deserialize, Serialize};

use self::formula::FormulaReport;
use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::{Source, write_notes},
    extent,
    theory::{TheoryView, Verdict, write_set},
    wording,
};

/// Without a limit: the false instances that are looked for, and the base atoms of each predicate.
const SAMPLE: usize = 100;
const ATOMS_IN_TEXT: usize = 200;

/// At most one of `atoms`, `interpretation` and `structure` gives I. With none it is empty.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct InterpretRequest {
    pub atoms: Option<String>,
    /// A program whose finite model has the true atoms.
    pub interpretation: Option<PathBuf>,
    /// A program whose model has a domain and tables.
    pub structure: Option<PathBuf>,
    /// A closed formula to evaluate in I.
    pub formula: Option<String>,
    /// A ground term to evaluate in the structure.
    pub term: Option<String>,
    /// How deep the terms are in the listed atoms of the Herbrand base.
    pub depth: Option<usize>,
    pub limit: Option<usize>,
}

#[derive(Serialize)]
struct InterpretReport {
    atoms: Vec<String>,
    consequences: Vec<String>,
    model: Option<bool>,
    supported: Option<bool>,
    minimal: Option<bool>,
    violations: Vec<Violation>,
    unsupported: Vec<String>,
    /// The atoms that a smaller model lacks.
    removable: Vec<String>,
    /// Each with its reason, in words.
    verdicts: Vec<Verdict>,
    /// The first atoms of each predicate, and those of I and T_P(I).
    base: Vec<BaseEntry>,
    /// The base has atoms that are not listed.
    truncated: bool,
    formula: Option<FormulaReport>,
    structure: Option<StructureReport>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Violation {
    instance: String,
    #[serde(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct BaseEntry {
    predicate: String,
    atom: String,
}

#[derive(Serialize)]
struct StructureReport {
    domain: Vec<String>,
    /// It is a model of Clark's equality theory.
    equality: bool,
    /// That of the term that was asked for.
    value: Option<String>,
    /// Those of its subterms, arguments first.
    values: Vec<TermValue>,
    /// The Herbrand interpretation that it induces, up to the depth.
    induced: Vec<String>,
}

#[derive(Serialize)]
struct TermValue {
    term: String,
    value: String,
}

/// What is shown only of a structure.
struct StructureView<'s> {
    structure: &'s Structure,
    values: Vec<(Term, Term)>,
    induced: Vec<BaseAtom>,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &InterpretRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let context = viewer.program.context();
    let limit = match extent::results_in(format, request.limit, context.budget.results, SAMPLE)? {
        usize::MAX => None,
        limit => Some(limit).filter(|_| request.limit.is_some()),
    };
    let (most, depth) =
        (limit.unwrap_or(SAMPLE), request.depth.unwrap_or(Grounding::DEFAULT_DEPTH));
    let view = TheoryView::new(viewer, None)?;
    let mut notes = view.omissions();
    let is_whole = notes.is_empty();
    let sentence =
        request.formula.as_deref().map(|text| formula::read(viewer, text)).transpose()?;
    notes.extend(sentence.iter().flat_map(|it| view.strangers(it.predicates())));
    let term = request.term.as_deref().map(|text| read_ground(viewer, text)).transpose()?;

    let (atoms, structure) = match (&request.atoms, &request.interpretation, &request.structure) {
        (None, None, Some(path)) => {
            let terms = sentence.iter().flat_map(|it| it.terms()).chain(&term);
            (Vec::new(), Some(files::structure(&view, path, terms, &mut notes)?))
        }
        (None, Some(path), None) => (files::atoms(&view, path, &mut notes)?, None),
        (atoms, None, None) => (view.read_atoms(atoms.as_deref().unwrap_or(""), &mut notes)?, None),
        _ => {
            return Err(BadRequest(
                "give only one of `atoms`, `interpretation` and `structure`".into(),
            ));
        }
    };
    let mut interpreter = match &structure {
        Some(structure) => Interpreter::structure(context, &view.theory, structure),
        None => Interpreter::herbrand(context, &view.theory, atoms),
    };
    let (atoms, found) = (interpreter.atoms(), interpreter.verdicts(most));
    notes.extend(remarks(&view, &interpreter, &found, structure.is_some()));
    let formula = sentence.map(|it| formula::evaluate(viewer, &mut interpreter, &it));
    notes.extend(
        interpreter.stopped().map(|it| format!("Not all is decided: {}.", wording::limit(it))),
    );
    let mut verdicts = verdicts::of(&view, &found, structure.is_some(), is_whole, limit);
    verdicts.extend(structure.iter().map(|it| verdicts::equality(viewer, it)));
    let shown = structure.as_ref().map(|structure| {
        let (induced, has_all) = structure.induced(&view.theory, depth);
        if !has_all {
            notes.push(
                "The induced interpretation is too large, so only its first atoms are listed."
                    .into(),
            );
        } else if structure.has_functions() {
            notes.push(format!("The induced interpretation is listed for terms to depth {depth}."));
        }
        StructureView {
            structure,
            induced,
            values: term.iter().flat_map(|it| structure.values(it)).collect(),
        }
    });

    if format == Format::Text {
        let mut text = Text::default();
        let most = limit.unwrap_or(ATOMS_IN_TEXT);
        let set = |text: &mut Text, name, atoms: &[BaseAtom]| {
            write_set(text, name, atoms.iter().map(|atom| viewer.atom_label(atom)), most);
        };
        let label = |term: &Term| viewer.label_printer().print(term);
        if let Some(shown) = &shown {
            write_set(&mut text, "D =", shown.structure.domain.iter().map(label), most);
        }
        set(&mut text, "I =", &atoms);
        set(&mut text, "T_P(I) =", &found.consequences);
        text.paragraph();
        let all = verdicts.iter().chain(formula.iter().map(|it| &it.verdict));
        all.for_each(|verdict| verdict.write(viewer, &mut text));
        if let Some(StructureView { values, induced, .. }) = &shown {
            text.paragraph();
            for (term, value) in values {
                text.line(format!("{} has the value {}", label(term), label(value)));
            }
            set(&mut text, "It induces the Herbrand interpretation", induced);
        }
        write_notes(&mut text, &notes);
        return Ok(Report::text(text));
    }
    let known = [&atoms[..], &found.consequences].concat();
    let (base, is_whole_base) = interpreter.base(depth, most.min(Grounding::DEFAULT_ITEMS), &known);
    let entry = |(atom, (id, _)): (String, &BaseAtom)| BaseEntry {
        predicate: viewer.predicate_name(id),
        atom,
    };
    let violation = |it| Violation {
        instance: verdicts::instance(viewer.printer(), it, structure.is_some()),
        source: viewer.source_at(view.place(&it.origin)),
    };
    Ok(Report::json(InterpretReport {
        atoms: viewer.atom_texts(&atoms),
        consequences: viewer.atom_texts(&found.consequences),
        model: verdicts[0].holds,
        supported: verdicts[1].holds,
        minimal: verdicts[2].holds,
        violations: found.violations.iter().map(violation).collect(),
        unsupported: viewer.atom_texts(&found.unsupported),
        removable: viewer.atom_texts(&found.removable),
        verdicts,
        base: viewer.atom_texts(&base).into_iter().zip(&base).map(entry).collect(),
        truncated: !is_whole_base,
        formula,
        structure: shown.map(|it| it.report(viewer)),
        notes,
    }))
}

impl StructureView<'_> {
    fn report(&self, viewer: &Viewer<'_>) -> StructureReport {
        let print = |term: &Term| viewer.printer().print(term);
        let pair =
            |(term, value): &(Term, Term)| TermValue { term: print(term), value: print(value) };
        StructureReport {
            domain: self.structure.domain.iter().map(print).collect(),
            equality: self.structure.equality_fault().is_none(),
            value: self.values.last().map(|(_, value)| print(value)),
            values: self.values.iter().map(pair).collect(),
            induced: viewer.atom_texts(&self.induced),
        }
    }
}

fn read_ground(viewer: &Viewer<'_>, text: &str) -> Result<Term, BadRequest> {
    /// Each subterm is listed, which takes room by the square of this.
    const MAX_SIZE: u32 = 1_000;
    let read = viewer.read_term(text)?;
    match read.variables.first() {
        Some(name) => {
            Err(BadRequest(format!("`{name}` has no value; give a term without variables")))
        }
        None if read.term.size() > MAX_SIZE => {
            Err(BadRequest("the term has more than 1,000 symbols; give a smaller one".into()))
        }
        None => Ok(read.term),
    }
}

fn remarks(
    view: &TheoryView<'_, '_>,
    interpreter: &Interpreter<'_>,
    found: &Verdicts,
    is_structure: bool,
) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(origin) = interpreter.undecided() {
        let cause = match is_structure {
            true => "has a built-in other than `=` and `dif/2`, which means nothing in a structure",
            false => "has more instances to try than can be listed",
        };
        notes.push(format!("Not all is decided: {} {cause}.", view.clause_phrase(origin)));
    }
    if !found.has_all_consequences {
        notes.push("T_P(I) may have more atoms than these.".to_owned());
    }
    if interpreter.atoms().iter().chain(&found.consequences).any(|(_, atom)| !atom.is_ground()) {
        notes.push("An atom with variables stands for all its instances.".to_owned());
    }
    if view.theory.is_disjunctive() {
        notes.push(
            "A head with `;` gives T_P(I) each alternative whose others are false in I.".to_owned(),
        );
    }
    if view.theory.has_arithmetic() && !is_structure {
        notes.push(
            "A variable that no goal binds ranges only over the numbers that are named.".to_owned(),
        );
    }
    notes
}
