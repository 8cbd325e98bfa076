//! What the mouse is over: a predicate, a built-in, a variable, an operator or the neck of a rule.

mod examples;
mod facts;
mod values;

use herbrand_catalog::{self as catalog, Builtin};
use herbrand_db::{Db, File, TextRange};
use herbrand_explain::Notations;
use herbrand_hir::{Body, Callee, NoModel, resolve};
use herbrand_logic::{
    Clause, Fixity, PredicateId, Program as _, Property, Statement, Term, quote_atom,
};
use herbrand_views::{Viewer, wording};

pub(crate) use self::facts::SHOWN_FACTS;
use crate::{
    Evaluation, Markup, Position, View,
    actions::{goal_views, predicate_views, query_views},
    documentation::{Documentation, call_text, origin},
    fragment::Fragment,
    occurrence::{Name, Occurrence, Role},
    outline::indicator,
    summary,
};

const STILL_EVALUATING: &str = "Still evaluating…";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub text: Markup,
    /// The views that it can link to.
    pub views: Vec<View>,
}

pub fn hover(db: &dyn Db, position: Position, evaluation: Evaluation) -> Option<Hover> {
    let fragment = Fragment::at(db, position)?;
    let occurrence = fragment.occurrence_at(position.offset)?;
    let viewer = Viewer::new(fragment.view, position.file, None);
    let viewer = if evaluation == Evaluation::Allowed { viewer } else { viewer.on(fragment.view) };
    let mut page = Page {
        viewer,
        fragment,
        at: &occurrence,
        evaluation,
        text: Markup::default(),
        views: Vec::new(),
    };
    match &occurrence.name {
        Name::Predicate(id) => page.predicate(id),
        Name::Builtin(builtin) => page.builtin(builtin),
        Name::Variable(name) => page.variable(name),
        Name::Function(function) => {
            let parameters: Vec<_> = function.parameters.iter().map(ToString::to_string).collect();
            page.heading(&page.written_with(&parameters), &["arithmetic function".to_owned()]);
            page.text.paragraph().prose(function.doc);
        }
        Name::Neck => page.neck(),
        Name::Constant(..) | Name::Operator(_) => page.operator(),
        Name::Module => {}
    }
    let Page { text, views, .. } = page;
    (!text.is_empty()).then_some(Hover { range: occurrence.range, text, views })
}

struct Page<'a, 'db> {
    viewer: Viewer<'db>,
    fragment: Fragment<'db>,
    at: &'a Occurrence,
    evaluation: Evaluation,
    text: Markup,
    views: Vec<View>,
}

impl Page<'_, '_> {
    fn predicate(&mut self, id: &PredicateId) {
        let view = self.viewer.program;
        let Some(definition) = view.definition(id) else { return self.undefined(id) };
        let first =
            view.sentences_of(definition).next().map(|it| Fragment::of(self.fragment.view, it));
        let clauses = definition.predicate(view.db).clauses.len();
        let mut notes = vec![wording::count(clauses, "clause")];
        let elsewhere = first.map(Fragment::file).filter(|&file| file != self.viewer.file);
        let file_name = |file: File| file.path(view.db).file_name().unwrap_or_default().display();
        notes[0].extend(elsewhere.map(|file| format!(" in {}", file_name(file))));
        for (property, note) in [(Property::Dynamic, "dynamic"), (Property::Table, "tabled")] {
            notes.extend(definition.declarations(view.db).has(property).then(|| note.to_owned()));
        }
        // Its facts may depend on who loads this file.
        let root = view.program.roots(view.db).first().filter(|&&it| it != self.viewer.file);
        notes.extend(root.map(|&root| format!("as loaded by {}", file_name(root))));
        self.heading(&indicator(id, first), &notes);
        summary::write(&mut self.text, view, definition, self.evaluation);
        self.text.append(&Documentation::of_definition(view, definition).text).rule();

        let goal = self.at.goal(id).filter(|_| self.at.role == Role::Call);
        match self.evaluation {
            Evaluation::Allowed => {
                facts::write(&mut self.text, &self.viewer, definition, goal);
                examples::write(&mut self.text, &self.viewer, definition);
            }
            Evaluation::Skipped => _ = self.text.words(STILL_EVALUATING),
        }
        self.views = goal_views(self.fragment, self.at);
        self.views.extend(predicate_views(&self.viewer, id));
    }

    fn undefined(&mut self, id: &PredicateId) {
        let program = self.viewer.program;
        let (note, explanation) = match resolve(&program, id) {
            _ if self.at.role == Role::Directive => return self.operator(),
            Callee::Undefined
                if self.at.role != Role::Head
                    && program.notation().flags.unknown_fails(&id.module) =>
            {
                (
                    "not defined",
                    "It has no facts in the model. A call to it fails, as the flag `unknown` says."
                        .to_owned(),
                )
            }
            Callee::Undefined if self.at.role != Role::Head => (
                "not defined",
                "It has no facts in the model, and Prolog raises an error if it is called."
                    .to_owned(),
            ),
            Callee::Unread(what) if self.at.role != Role::Head => (
                "not found",
                format!("It may be defined by {what}, which Herbrand could not follow."),
            ),
            _ => ("left out", "No clause of it is part of the program as it stands.".to_owned()),
        };
        self.heading(&id.to_string(), &[note.to_owned()]);
        self.text.paragraph().prose(&explanation);
    }

    fn builtin(&mut self, builtin: &Builtin) {
        if self.at.role == Role::Head && builtin.name == "false" {
            self.heading("false :- Body", &["integrity constraint".to_owned()]);
            self.text.paragraph().words("No instance of the body may hold in the model.");
            return;
        }
        let Documentation { parameters, text, .. } = Documentation::of_builtin(builtin);
        let indicator = format!("{}/{}", quote_atom(builtin.name), builtin.arity);
        self.heading(&indicator, &[origin(builtin)]);
        if !builtin.parameters.is_empty() && !builtin.doc.is_empty() {
            self.text.block("prolog", &self.written_with(&parameters));
        }
        match self.at.role {
            // What a directive cannot do in a query is of no concern where it is obeyed.
            Role::Directive if !builtin.doc.is_empty() => self.text.paragraph().prose(builtin.doc),
            Role::Directive => &mut self.text,
            _ => self.text.append(&text),
        };
        self.views = goal_views(self.fragment, self.at);
    }

    fn variable(&mut self, name: &str) {
        let variable = self.at.term.as_ref().and_then(Term::as_var);
        let Some((clause, variable)) = self.fragment.clause().zip(variable) else { return };
        self.text.code(name).words(" · ");
        match self.evaluation {
            Evaluation::Allowed => {
                values::write(&mut self.text, &self.viewer, self.fragment, &clause, variable);
            }
            Evaluation::Skipped => _ = self.text.words(STILL_EVALUATING),
        }
    }

    fn neck(&mut self) {
        let query = self.fragment.query();
        let is_logic =
            query.is_some() || !matches!(self.fragment.statement(), Some(Statement::Directive(_)));
        let clause = self.fragment.clause().filter(|_| is_logic);
        let Some((clause, notations)) = clause.and_then(|clause| {
            let notations = Notations::of(&self.fragment.view, self.fragment.module(), &clause)?;
            Some((clause, notations))
        }) else {
            self.views = query.map(|it| query_views(self.fragment, it)).unwrap_or_default();
            return self.operator();
        };
        if self.at.spelling == "-->" {
            let translation = self.clause_text(&clause);
            self.text.strong("As a clause").block("prolog", &translation);
        }
        let body = Body::of_clause(&self.fragment.view, self.fragment.module(), &clause);
        let procedural = body.goals().find(|goal| goal.is_procedural());
        if let Some((goal, obstacle)) = procedural.and_then(|it| Some((it, it.no_formula()?))) {
            let reason = NoModel::Goal(goal.reference(None), obstacle).into();
            let cause = wording::reason(&self.viewer, &reason, clause.variables());
            self.text.paragraph().strong("No formula of logic").words(" · ").prose(&cause);
            self.views = query.map(|it| query_views(self.fragment, it)).unwrap_or_default();
            return;
        }
        self.text.paragraph().strong("As an implication").block("text", &notations.implication());
        let form = notations.clausal_form();
        let mut lines: Vec<_> = form.disjunctions.iter().map(|it| it.text.as_str()).collect();
        lines.extend(form.truncated.then_some("…"));
        if let Some(widest) = form.most_positive() {
            let title = if lines.len() == 1 {
                "As a disjunction of literals"
            } else {
                "As disjunctions of literals"
            };
            let verdict = match widest.positive {
                0 => " · no positive literal: a goal clause".to_owned(),
                1 => " · one positive literal: a definite clause".to_owned(),
                several => format!(" · {several} positive literals: not a Horn clause"),
            };
            self.text.paragraph().strong(title).words(&verdict).block("text", &lines.join("\n"));
        }
        if let Some(algebra) = notations.relational_algebra() {
            self.text.paragraph().strong("In relational algebra").block("text", &algebra);
        }
        self.views = query.map_or_else(
            || vec![View::Stages, View::Ground, View::Graph],
            |it| query_views(self.fragment, it),
        );
    }

    fn operator(&mut self) {
        let (name, notation) = (&self.at.spelling, self.fragment.notation());
        let fixities: &[Fixity] = match self.at.term.as_ref().map(|term| term.args().len()) {
            _ if matches!(self.at.name, Name::Operator(_)) => {
                &[Fixity::Prefix, Fixity::Infix, Fixity::Postfix]
            }
            Some(1) if self.at.is_operator => &[Fixity::Prefix, Fixity::Postfix],
            Some(2) if self.at.is_operator => &[Fixity::Infix],
            _ => &[],
        };
        let defined = fixities.iter().find_map(|&fixity| notation.operators.get(name, fixity));
        let Some(operator) = defined else { return };
        let declaration = format!("operator, {} {}", operator.specifier.name(), operator.priority);
        self.heading(&quote_atom(name), &[declaration]);
        if let Some(doc) = catalog::operator_doc(name, operator.specifier.fixity()) {
            self.text.paragraph().prose(doc);
        }
    }

    fn heading(&mut self, subject: &str, notes: &[String]) {
        self.text.code(subject);
        for note in notes {
            self.text.words(" · ").words(note);
        }
    }

    /// The name under the mouse with these arguments, as an operator if it is written as one.
    fn written_with(&self, arguments: &[String]) -> String {
        let name = &self.at.spelling;
        let bare = |argument: &String| argument.trim_start_matches(['+', ':']).to_owned();
        match arguments {
            [left, right] if self.at.is_operator && name == "," => {
                format!("{}, {}", bare(left), bare(right))
            }
            [left, right] if self.at.is_operator => {
                format!("{} {name} {}", bare(left), bare(right))
            }
            [operand] if self.at.is_operator => format!("{name} {}", bare(operand)),
            _ => call_text(name, arguments),
        }
    }

    fn clause_text(&self, clause: &Clause) -> String {
        let printer = self.viewer.printer().named(clause.variables()).spaced().up_to(2_000);
        printer.print(&clause.to_term()) + "."
    }
}

#[cfg(test)]
mod tests;
