//! The running calls and the open choices, as people read them.

use herbrand_db::Place;
use herbrand_engine::prolog::{Frame, Port};
use herbrand_logic::{Printer, Term, Var, VariableNames};

use super::Debugger;

/// A goal in a clause, or the head of the clause that has just been entered.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StackEntry {
    /// The number of the call, which is 0 for the query.
    pub call: usize,
    pub depth: usize,
    /// As `writeq/1` prints it.
    pub goal: String,
    /// The same with spaces, for people.
    pub label: String,
    pub place: Option<Place>,
    /// The head of the clause that the call is trying.
    pub clause: Option<Place>,
}

/// Of each argument of a goal. More would not fit a line.
const SHOWN_NODES: usize = 60;
const LONGEST_GOAL: usize = 2_000;
/// In a traced line, the place starts in this column.
const PLACE_COLUMN: usize = 44;

impl Debugger<'_> {
    pub fn stack_size(&self) -> usize {
        self.run.frame().depth().max(1) + usize::from(self.is_at_head())
    }

    /// At most `count` entries, innermost first. At an answer the only one is the query.
    pub fn stack(&self, skipped: usize, count: usize) -> Vec<StackEntry> {
        let entries = self.frames().skip(skipped).take(count);
        let entry = |(call, is_head)| {
            let entry = self.entry(call);
            StackEntry { place: if is_head { entry.clause } else { entry.place }, ..entry }
        };
        entries.map(entry).collect()
    }

    /// The call at whose port it is.
    pub fn current_call(&self) -> StackEntry {
        self.entry(self.run.frame())
    }

    /// The newest calls that have alternatives left, and how many there are in all. A call that
    /// has exited is shown with the values that it gave.
    pub fn choices(&self, most: usize) -> (Vec<StackEntry>, usize) {
        let mut calls = self.run.choices();
        calls.dedup_by_key(|it| it.id());
        (calls.iter().take(most).map(|&it| self.entry(it)).collect(), calls.len())
    }

    /// "Call", and so on. At an answer it is "Answer".
    pub fn port_name(&self) -> &'static str {
        match self.port {
            Some(Port::Call) => "Call",
            Some(Port::Unify) => "Unify",
            Some(Port::Exit) => "Exit",
            Some(Port::Redo) => "Redo",
            Some(Port::Fail) => "Fail",
            Some(Port::Exception) => "Exception",
            None => "Answer",
        }
    }

    /// `   Exit: (2) p(1)      % line 4, by line 1`, and the place that the line leads to.
    pub fn port_line(&self) -> (String, Option<Place>) {
        let StackEntry { depth, label, place, clause, .. } = self.current_call();
        let line = format!("   {}: ({depth}) {label}", self.port_name());
        let clause = clause.filter(|_| self.port == Some(Port::Exit));
        let called = place.map(|it| self.viewer.line_phrase(it));
        let answered = clause.map(|it| format!("by {}", self.viewer.line_phrase(it)));
        match Vec::from_iter(called.into_iter().chain(answered)).join(", ") {
            remark if remark.is_empty() => (line, None),
            remark => (format!("{line:PLACE_COLUMN$} % {remark}"), place.or(clause)),
        }
    }

    /// The call of each entry of the stack, and whether the entry is the head of its clause.
    pub(super) fn frames(&self) -> impl Iterator<Item = (Frame<'_>, bool)> {
        let innermost = self.run.frame();
        let calls = innermost.ancestors().take(innermost.depth().max(1));
        self.is_at_head()
            .then_some((innermost, true))
            .into_iter()
            .chain(calls.map(|it| (it, false)))
    }

    /// Prints a term of the run.
    pub(super) fn show(&self, printer: Printer<'_>, term: &Term) -> String {
        let name = |var: Var| self.run.variable_name(var);
        Printer { variables: VariableNames::With(&name), ..printer }.up_to(LONGEST_GOAL).print(term)
    }

    /// A clause has just been entered, or has been taken up again at a branch.
    fn is_at_head(&self) -> bool {
        matches!(self.port, Some(Port::Unify | Port::Redo)) && self.run.frame().clause().is_some()
    }

    fn entry(&self, call: Frame<'_>) -> StackEntry {
        let goal = call.goal_within(SHOWN_NODES);
        StackEntry {
            call: call.id(),
            depth: call.depth(),
            goal: self.show(self.printer(), &goal),
            label: self.show(self.printer().spaced(), &goal),
            place: self.places.goal(call),
            clause: self.places.head(call),
        }
    }
}
