//! A program against an intended interpretation.

use std::path::PathBuf;

use herbrand_db::Contents;
use herbrand_explain::{Specification, Undecided, Verdict, Verification};
use herbrand_logic::{PredicateId, Term};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::{Source, write_notes},
    extent, wording,
};

/// Without a limit, this many counterexamples of each kind are shown.
const SAMPLE_IN_TEXT: usize = 5;

#[derive(Debug, Clone, Deserialize)]
pub struct VerifyRequest {
    /// The specification. A relative path starts from the folder of the program.
    pub against: PathBuf,
    /// How deep the terms that are checked are nested.
    pub depth: Option<usize>,
    /// The most counterexamples of each kind; 0 lifts the limit.
    pub limit: Option<usize>,
}

#[derive(Serialize)]
struct VerifyReport {
    model: Option<bool>,
    supported: Option<bool>,
    correct: Option<bool>,
    complete: Option<bool>,
    exhaustive: bool,
    depth: Option<usize>,
    violations: Vec<Violation>,
    unsupported: Vec<String>,
    wrong: Vec<String>,
    missing: Vec<String>,
    predicates: Vec<String>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Violation {
    #[serde(flatten)]
    source: Source,
    instance: String,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &VerifyRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let db = viewer.program.db;
    let folder = viewer.file.path(db).parent().unwrap_or(viewer.file.path(db));
    let file = db.file(&folder.join(&request.against));
    let unreadable =
        |why: &str| BadRequest(format!("cannot read `{}`: {why}", viewer.file_name(file)));
    match file.contents(db) {
        Contents::Text(_) => {}
        Contents::Missing => return Err(unreadable("there is no such file")),
        Contents::Unreadable(why) => return Err(unreadable(why)),
    }
    let spec = Viewer::new(db.program(&[file]).request_view(db), file, None);
    let mut context = viewer.program.context();
    context.budget.results =
        extent::results_in(format, request.limit, context.budget.results, SAMPLE_IN_TEXT)?;
    let specification = Specification {
        program: spec.program.context().program,
        module: spec.program.module().clone(),
        home: viewer.program.module().clone(),
    };
    let result = herbrand_explain::verify(context, &specification, request.depth);
    let view = VerifyView { viewer, spec: &spec, result: &result };
    let report =
        if format == Format::Json { Report::json(view.json()) } else { Report::text(view.text()) };
    Ok(report
        .failed_if([&result.correct, &result.complete].iter().any(|it| it.holds() != Some(true))))
}

struct VerifyView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    spec: &'a Viewer<'db>,
    result: &'a Verification,
}

impl VerifyView<'_, '_> {
    fn json(&self) -> VerifyReport {
        let Verification { model, given, correct, complete, violations, .. } = self.result;
        let (viewer, printer) = (self.viewer, self.viewer.printer());
        let atoms = |verdict: &Verdict| {
            verdict.counterexamples.iter().map(|it| printer.print(&self.atom(it))).collect()
        };
        let violations = violations.iter().map(|(clause, instance)| Violation {
            source: viewer.source(Some(clause)),
            instance: printer.print(instance),
        });
        VerifyReport {
            model: model.holds(),
            supported: self.result.supported(),
            correct: correct.holds(),
            complete: complete.holds(),
            exhaustive: self.result.is_exhaustive(),
            depth: self.result.depth,
            violations: violations.collect(),
            unsupported: atoms(given),
            wrong: atoms(correct),
            missing: atoms(complete),
            predicates: self.result.specified.iter().map(|id| viewer.predicate_name(id)).collect(),
            notes: self.notes(),
        }
    }

    fn text(&self) -> Text {
        let Verification { model, given, correct, complete, violations, .. } = self.result;
        let mut text = Text::default();
        verdict(
            &mut text,
            "Model",
            model.holds(),
            ["every clause is true in I", "these instances are false in I:"],
        );
        for (clause, instance) in violations {
            let instance = self.viewer.label_printer().at_priority(1200).print(instance);
            let line = self.viewer.clause_phrase(clause).unwrap_or_default();
            text.linked_line(format!("  {instance}.  % {line}"), self.viewer.clause_place(clause));
        }
        if model.found > model.counterexamples.len() {
            text.line("  …");
        }
        let no =
            if given.found > 0 { "no clause gives these atoms of I:" } else { "I is no model." };
        verdict(&mut text, "Supported", self.result.supported(), ["T_P(I) = I", no]);
        self.atoms(&mut text, given);
        verdict(
            &mut text,
            "Correct",
            correct.holds(),
            [
                "all that the program proves is in I",
                "the program proves these atoms, which are not in I:",
            ],
        );
        self.atoms(&mut text, correct);
        verdict(
            &mut text,
            "Complete",
            complete.holds(),
            ["the program proves all of I", "the program does not prove these atoms of I:"],
        );
        self.atoms(&mut text, complete);
        write_notes(&mut text, &self.notes());
        text
    }

    fn atoms(&self, text: &mut Text, verdict: &Verdict) {
        for counterexample in &verdict.counterexamples {
            let atom = self.viewer.label_printer().print(&self.atom(counterexample));
            text.linked_line(
                format!("  {atom}"),
                self.viewer.clause_place(&counterexample.0.clause(0)),
            );
        }
        if verdict.found > verdict.counterexamples.len() {
            text.line("  …");
        }
    }

    fn atom(&self, (id, atom): &(PredicateId, Term)) -> Term {
        self.viewer.reachable(id, atom)
    }

    fn notes(&self) -> Vec<String> {
        let Verification { model, given, correct, complete, specified, depth, .. } = self.result;
        let (name, mut notes) = (self.viewer.file_name(self.spec.file), Vec::new());
        if !specified.is_empty() {
            notes.push(format!(
                "The intended interpretation I is what {name} says of {}.",
                self.viewer.predicate_list(specified)
            ));
        }
        if let Some(depth) = depth {
            notes.push(format!(
                "The universe is infinite, so a yes is checked only for terms to depth {depth}."
            ));
        }
        let open = [correct, complete, model, given].into_iter().filter(|it| it.holds().is_none());
        for undecided in open.filter_map(|verdict| verdict.undecided.as_ref()) {
            let why = match undecided {
                Undecided::Program(reason) => wording::reason(self.viewer, reason, &[]),
                Undecided::Spec(reason) => {
                    format!("in {name}, {}", wording::reason(self.spec, reason, &[]))
                }
                Undecided::Undefined(atom) => {
                    format!(
                        "a well-founded model leaves `{}` undefined",
                        self.viewer.label_printer().print(atom)
                    )
                }
                Undecided::Unrelated => {
                    format!("{name} defines no predicate that the program defines or calls")
                }
            };
            let note = format!("Not decided: {why}.");
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        notes
    }
}

fn verdict(text: &mut Text, title: &str, holds: Option<bool>, [yes, no]: [&str; 2]) {
    text.line(match holds {
        Some(true) => format!("{title}: yes, {yes}."),
        Some(false) => format!("{title}: no, {no}"),
        None => format!("{title}: not decided."),
    });
}
