//! Tells a value that does not matter from a slip, by where its variable stands.

use herbrand_catalog::Meaning;
use herbrand_db::TextRange;
use herbrand_hir::Callee;
use herbrand_syntax::Located;

use crate::clause_context::ClauseContext;

/// The only occurrence of a variable in its clause.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    variable: Located<'a>,
    /// The term of which it is an argument.
    parent: Located<'a>,
}

impl<'a> Place<'a> {
    pub(super) fn of(cx: &ClauseContext<'a>, range: TextRange) -> Option<Place<'a>> {
        cx.root.subterms().find_map(|parent| {
            let variable =
                parent.args().find(|it| it.range() == range && !it.term.is_compound())?;
            Some(Place { variable, parent })
        })
    }

    /// Whether a constant could stand here, and the name reads like one.
    pub(super) fn suggests_constant(self, cx: &ClauseContext<'_>) -> bool {
        !self.is_list_tail() && !is_placeholder(self.name(cx)) && !self.is_in_pattern()
    }

    pub(super) fn admits_constant(self, cx: &ClauseContext<'_>) -> bool {
        !self.is_list_tail() && (!is_placeholder(self.name(cx)) || cx.body().is_none())
    }

    /// Whether nothing in the clause points to a slip. `lone` are the places of all its singletons.
    pub(super) fn is_ignorable(self, cx: &ClauseContext<'_>, lone: &[TextRange]) -> bool {
        let Some(head) = cx.head.filter(|_| cx.is_plain) else { return false };
        let holds = |term: &Located<'_>| term.range().contains_range(self.variable.range());
        // Two singletons in different goals or arguments may be meant as one variable.
        let holds_all = |term: Located<'_>| lone.iter().all(|&it| term.range().contains_range(it));
        if let Some(argument) = head.args().find(holds) {
            return holds_all(argument) && self.is_ignorable_in_head(cx, head);
        }
        let calls = cx.calls().map(|(call, callee)| (cx.located(call), callee));
        let mut around = calls.filter(|(call, _)| holds(call));
        // A goal that shares no variable with the rest of its clause was probably meant to.
        let is_connected = |goal: Located<'_>| {
            let count = |term: Located<'_>| term.term.occurrences().count();
            count(goal) > lone.len() || count(goal) == count(cx.root)
        };
        let is_ignorable =
            |(call, callee)| holds_all(call) && is_connected(call) && only_looks_up(cx, callee);
        // Within `bagof/3` and its kin, a singleton may lack its `^`, or belong in the template.
        around.next().is_some_and(is_ignorable) && around.next().is_none()
    }

    fn is_ignorable_in_head(self, cx: &ClauseContext<'_>, head: Located<'_>) -> bool {
        if self.suggests_constant(cx) {
            return false;
        }
        if self.parent.range() != head.range() {
            return true;
        }
        let view = cx.view();
        let Some(definition) = cx.predicate().and_then(|id| view.definition(&id)) else {
            return false;
        };
        let clauses = &definition.predicate(view.db).clauses;
        // In a table of facts it would match everything. A last argument is usually the result,
        // which the other clauses give and this one forgets.
        let is_last = head.args().last().is_some_and(|it| it.range() == self.variable.range());
        clauses.iter().any(|clause| !clause.is_fact()) && !(is_last && clauses.len() > 1)
    }

    fn name(self, cx: &ClauseContext<'a>) -> &'a str {
        cx.source(self.variable.range())
    }

    fn is_list_tail(self) -> bool {
        self.parent.term.is("[|]", 2)
            && self.parent.args().last().is_some_and(|it| it.range() == self.variable.range())
    }

    /// As `Head` is in `[Head|Tail]`.
    fn is_in_pattern(self) -> bool {
        self.parent.term.is("[|]", 2) && self.parent.term.args()[1].as_var().is_some()
    }
}

/// Whether a call may well give more than its caller needs. A built-in is called for its result,
/// or needs the value, and a recursive call computes what its clause should use.
fn only_looks_up(cx: &ClauseContext<'_>, callee: &Callee) -> bool {
    match callee {
        Callee::Defined(callee) => cx.predicate().is_none_or(|own| own != callee.id),
        Callee::Builtin(builtin) => builtin.meaning == Meaning::Clauses,
        Callee::Unread(_) | Callee::Undefined => false,
    }
}

/// `X`, `Xs`, `L1`, and what starts with `_`: names that are not words.
fn is_placeholder(name: &str) -> bool {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    name.starts_with('_') || stem.trim_end_matches('s').chars().count() == 1
}
