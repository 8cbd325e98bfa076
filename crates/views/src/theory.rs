//! What the views of interpretations share: the program as a theory, sets of atoms, and verdicts.

use herbrand_db::{Activity, Place};
use herbrand_explain::{BaseAtom, Omission, Origin, OtherClause, Theory};
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{FxIndexSet, PredicateId, Statement, Term, quote_atom, strip_module};
use serde::Serialize;

use crate::{BadRequest, Text, Viewer, drawing::Source, substitution::members, wording};

pub(crate) struct TheoryView<'a, 'db> {
    pub(crate) viewer: &'a Viewer<'db>,
    pub(crate) theory: Theory,
    /// Of each constraint and each clause with `;` in its head.
    others: Vec<Place>,
}

/// A yes or a no, with its reason.
#[derive(Serialize)]
pub(crate) struct Verdict {
    pub(crate) name: &'static str,
    pub(crate) holds: Option<bool>,
    /// One or more sentences.
    pub(crate) reason: String,
    pub(crate) evidence: Vec<Evidence>,
}

#[derive(Serialize)]
pub(crate) struct Evidence {
    pub(crate) text: String,
    #[serde(flatten)]
    source: Source,
    #[serde(skip)]
    pub(crate) place: Option<Place>,
}

impl<'a, 'db> TheoryView<'a, 'db> {
    /// Of the whole program, or of the predicates that `pred` names and all that they depend on.
    pub(crate) fn new(viewer: &'a Viewer<'db>, pred: Option<&str>) -> Result<Self, BadRequest> {
        let (program, db) = (viewer.program, viewer.program.db);
        let (mut clauses, mut others) = (Vec::new(), Vec::new());
        for sentence in program.files().iter().flat_map(|&file| program.sentences(file)) {
            let scope = sentence.block.scope(db);
            if let Ok(Statement::Constraint(clause) | Statement::Disjunctive(clause)) =
                &sentence.item.statement
                && scope.activity != Activity::Skipped
            {
                clauses
                    .push(OtherClause { module: scope.module.clone(), clause: (**clause).clone() });
                others.push(sentence.place(db));
            }
        }
        let only = pred.map(|pred| viewer.select(Some(pred))).transpose()?;
        let only: Option<Vec<_>> = only.map(|all| all.iter().map(|it| it.id(db).clone()).collect());
        let theory = Theory::new(program.context().program, &clauses, only.as_deref());
        Ok(TheoryView { viewer, theory, others })
    }

    pub(crate) fn place(&self, origin: &Origin) -> Option<Place> {
        match origin {
            Origin::Clause(clause) => self.viewer.clause_place(clause),
            Origin::Other(index) => self.others.get(*index).copied(),
        }
    }

    /// "the clause on line 3".
    pub(crate) fn clause_phrase(&self, origin: &Origin) -> String {
        let on_line = |place| format!("the clause on {}", self.viewer.line_phrase(place));
        self.place(origin).map_or_else(|| "a clause".to_owned(), on_line)
    }

    /// A sentence for each way in which the theory is not the whole program.
    pub(crate) fn omissions(&self) -> Vec<String> {
        const MOST: usize = 3;
        let viewer = self.viewer;
        let mut notes = Vec::new();
        if !self.theory.left_out.is_empty() {
            let ids = Vec::from_iter(self.theory.left_out.iter().cloned());
            notes.push(format!("This is the program without {}.", viewer.predicate_list(&ids)));
        }
        let causes = self.theory.omissions.iter().take(MOST).map(|omission| match omission {
            Omission::Reason(reason) => wording::reason(viewer, reason, &[]),
            Omission::HigherOrder(goal) => {
                format!("{} runs a goal that it is given", wording::quoted_goal(viewer, goal, &[]))
            }
            Omission::Shape(origin) => format!(
                "{} is too large, or its head is not made of atoms and `;`",
                self.clause_phrase(origin)
            ),
        });
        notes
            .extend(causes.map(|cause| format!("Not every clause is read as a formula: {cause}.")));
        let lost = viewer.lost_predicates();
        let lost = lost.first().map(|it| quote_atom(&it.name));
        notes.extend(lost.map(|name| format!("A broken clause of `{name}` was left out.")));
        notes
    }

    /// Reads `p, q(a)`, with or without braces. A note tells of atoms that are not the theory's.
    pub(crate) fn read_atoms(
        &self,
        text: &str,
        notes: &mut Vec<String>,
    ) -> Result<Vec<BaseAtom>, BadRequest> {
        if matches!(text.trim(), "" | "∅") {
            return Ok(Vec::new());
        }
        let query = self.viewer.read_goal(text)?;
        let atom = |written: &Term| {
            let id = PredicateId::of_qualified(&query.module, written).and_then(|id| self.own(id));
            id.map(|id| (id, strip_module(written).1.canonical())).ok_or_else(|| {
                let written = self.viewer.label_printer().named(&query.variables).print(written);
                BadRequest(format!(
                    "`{written}` is no atom of the program; list only the true atoms, as in `p, q(a)`"
                ))
            })
        };
        let mut atoms =
            members(&query.goal).into_iter().map(atom).collect::<Result<Vec<_>, _>>()?;
        atoms.retain(|(id, _)| !self.theory.left_out.contains(id));
        notes.extend(self.strangers(atoms.iter().map(|(id, _)| id)));
        Ok(atoms)
    }

    /// The predicate that a call reaches, unless that is a built-in or a control construct.
    pub(crate) fn own(&self, call: PredicateId) -> Option<PredicateId> {
        match resolve(&self.viewer.program, &call) {
            Callee::Defined(predicate) => Some(predicate.id.clone()),
            Callee::Undefined | Callee::Unread(_) => Some(call),
            Callee::Builtin(_) => None,
        }
    }

    /// A sentence for each of the first few of these predicates that the theory does not have.
    pub(crate) fn strangers<'i>(&self, ids: impl Iterator<Item = &'i PredicateId>) -> Vec<String> {
        let unknown: FxIndexSet<_> =
            ids.filter(|id| !self.theory.predicates().contains(*id)).collect();
        let note = |id: &PredicateId| match self.viewer.nearest_predicate(&id.to_string()) {
            _ if self.theory.left_out.contains(id) => {
                format!("`{id}` is left out, so it has no true atom.")
            }
            Some(near) => format!("The program has no `{id}`; did you mean `{near}`?"),
            None => format!("The program has no `{id}`."),
        };
        unknown.into_iter().take(3).map(note).collect()
    }
}

impl Viewer<'_> {
    /// For JSON. The atoms can be joined by commas, and read back.
    pub(crate) fn atom_texts<'t>(
        &self,
        atoms: impl IntoIterator<Item = &'t BaseAtom>,
    ) -> Vec<String> {
        let printer = self.printer().at_priority(999);
        atoms.into_iter().map(|(id, atom)| printer.print(&self.reachable(id, atom))).collect()
    }

    /// For people.
    pub(crate) fn atom_label(&self, (id, atom): &BaseAtom) -> String {
        self.label_printer().print(&self.reachable(id, atom))
    }

    pub(crate) fn evidence(&self, text: String, place: Option<Place>) -> Evidence {
        Evidence { text, source: self.source_at(place), place }
    }
}

impl Evidence {
    /// Adds an indented row, which ends with the line that it leads to.
    pub(crate) fn write(&self, viewer: &Viewer<'_>, text: &mut Text, indent: &str) {
        let line = self.place.map(|place| format!("  % {}", viewer.line_phrase(place)));
        text.linked_line(format!("{indent}{}{}", self.text, line.unwrap_or_default()), self.place);
    }
}

impl Verdict {
    pub(crate) fn new(
        name: &'static str,
        holds: Option<bool>,
        reason: impl Into<String>,
    ) -> Verdict {
        Verdict { name, holds, reason: reason.into(), evidence: Vec::new() }
    }

    pub(crate) fn word(&self) -> &'static str {
        self.holds.map_or("not decided", |holds| if holds { "yes" } else { "no" })
    }

    pub(crate) fn write(&self, viewer: &Viewer<'_>, text: &mut Text) {
        text.line(format!("{}: {}. {}", self.name, self.word(), self.reason));
        self.evidence.iter().for_each(|evidence| evidence.write(viewer, text, "  "));
    }
}

/// `{p, q}`, with at most so many of the items.
pub(crate) fn set_text(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    format!("{{{}}}", abridged(items, most).join(", "))
}

/// Adds `lead {p, q}`, over several rows if it is long.
pub(crate) fn write_set(
    text: &mut Text,
    lead: &str,
    items: impl ExactSizeIterator<Item = String>,
    most: usize,
) {
    let items = abridged(items, most);
    let row = format!("{lead} {{{}}}", items.join(", "));
    if row.chars().count() <= Text::COLUMNS {
        return text.line(row);
    }
    text.line(format!("{lead} {{"));
    text.flow(items.into_iter());
    text.line("}");
}

pub(crate) fn abridged(items: impl ExactSizeIterator<Item = String>, most: usize) -> Vec<String> {
    let hidden = items.len().saturating_sub(most) as u64;
    let more = (hidden > 0).then(|| format!("… {} more", wording::grouped(hidden)));
    items.take(most).chain(more).collect()
}
