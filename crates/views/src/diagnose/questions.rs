//! The words of a diagnosis's questions.

use std::hash::{DefaultHasher, Hash, Hasher};

use herbrand_explain::diagnosis::Question;
use herbrand_logic::{PredicateId, Term};

use crate::{Viewer, wording::count};

/// The most answers that a question lists.
const LISTED_ANSWERS: usize = 20;
/// The user judges what is shown, so a term has more room here than in a tree.
const TERM_LENGTH: usize = 2_000;

/// Names a question for as long as the server runs. Its text may be cut short, and so would not.
pub(super) fn id(question: &Question) -> String {
    let mut hasher = DefaultHasher::new();
    question.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

pub(super) fn text(viewer: &Viewer<'_>, question: &Question) -> String {
    let code = |id, term| atom(viewer, id, term);
    match question {
        Question::True { predicate, atom, call } => {
            let any = if atom.is_ground() { "" } else { ", whatever its variables stand for" };
            let atom = code(predicate, atom);
            match call {
                Some(call) => format!("Should {} give {atom}{any}?", code(predicate, call)),
                None => format!("Should {atom} be true{any}?"),
            }
        }
        Question::More { predicate, goal, answers, is_all } => {
            let subject = code(predicate, goal);
            if answers.is_empty() {
                let outcome = if goal.is_ground() { "be true" } else { "have an answer" };
                return format!("Should {subject} {outcome}?");
            }
            let listed = answers.iter().take(LISTED_ANSWERS).map(|it| code(predicate, it));
            let listed = Vec::from_iter(listed).join(", ");
            match (answers.len().saturating_sub(LISTED_ANSWERS), is_all) {
                (0, true) => format!("Should {subject} have an answer besides {listed}?"),
                (more, true) => {
                    let more = count(more, "other");
                    format!("{subject} gives {listed} and {more}. Is an answer missing?")
                }
                (_, false) => {
                    format!("{subject} gives {listed} and perhaps more. Is an answer missing?")
                }
            }
        }
        Question::Clause { clause, goal } => {
            let (subject, clause) =
                (lack(viewer, &clause.predicate, goal), viewer.the_clause(Some(clause)));
            format!("Is {clause} meant to give {subject}?")
        }
    }
}

/// An atom in backquotes, as a goal that reaches its predicate.
pub(super) fn atom(viewer: &Viewer<'_>, predicate: &PredicateId, atom: &Term) -> String {
    let printer = viewer.label_printer().up_to(TERM_LENGTH);
    format!("`{}`", printer.print(&viewer.reachable(predicate, atom)))
}

/// "`p(a)`", or "the missing answer to `p(A)`".
pub(super) fn lack(viewer: &Viewer<'_>, predicate: &PredicateId, goal: &Term) -> String {
    let subject = atom(viewer, predicate, goal);
    if goal.is_ground() { subject } else { format!("the missing answer to {subject}") }
}
