//! Counts the uses of each variable along one way through a clause.

use herbrand_db::TextRange;
use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{Statement, Subterms, Var, deep, grammar, strip_module};
use herbrand_syntax::Located;

use crate::clause_context::ClauseContext;

#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The most uses on any way.
    pub(super) count: u32,
    latest: TextRange,
    /// The uses that stand alone in a branch and have no later use.
    in_branches: Vec<TextRange>,
    in_negations: Vec<TextRange>,
}

pub(super) enum Enclosure {
    Branch,
    Negation,
}

impl Usage {
    pub(super) fn lone(&self) -> Option<(Enclosure, &[TextRange])> {
        match (self.in_branches.as_slice(), self.in_negations.as_slice()) {
            ([], []) => None,
            ([], places) => Some((Enclosure::Negation, places)),
            (places, _) => Some((Enclosure::Branch, places)),
        }
    }
}

/// By number. It is empty for a sentence that Prolog does not compile as it stands.
pub(super) fn usages(cx: &ClauseContext<'_>) -> Vec<Usage> {
    let sentence = strip_module(cx.root).1;
    let is_compiled = match cx.statement {
        Statement::Unsupported(_) => cx.statement.heads()[0].is_callable(),
        _ => cx.is_single_sided() || cx.is_plain && !cx.is_directive(),
    };
    if !is_compiled {
        return Vec::new();
    }
    let usages = vec![Usage::default(); cx.variables.len()];
    let mut counter = Counter { cx, head: TextRange::default(), usages, introduced: Vec::new() };
    if let Some(body) = cx.body_as_written() {
        // The guard of a `=>` rule is among the goals.
        let head = cx.head.filter(|_| cx.is_single_sided()).unwrap_or(sentence.arg(0));
        counter.head = head.range();
        counter.term(head);
        counter.goal(body);
    } else {
        counter.term(sentence);
    }
    counter.usages
}

struct Counter<'a> {
    cx: &'a ClauseContext<'a>,
    /// With the pushback of a grammar rule, which is also a goal of its body.
    head: TextRange,
    usages: Vec<Usage>,
    /// The variables in the order of their first use on the present way.
    introduced: Vec<Var>,
}

impl Counter<'_> {
    fn goal(&mut self, goal: Goal<'_>) {
        let written = self.cx.located(goal);
        // SWI-Prolog looks for such variables only in `;` and `\+`, as they are spelt.
        let is_bar = written.term.is("|", 2) && !self.cx.is_grammar_rule();
        deep(|| match goal.kind {
            GoalKind::Or | GoalKind::If { .. } if goal.term.is(";", 2) && !is_bar => {
                self.disjunction(goal);
            }
            GoalKind::And | GoalKind::Or | GoalKind::If { .. } => {
                goal.parts().for_each(|part| self.goal(part));
            }
            GoalKind::Not(_) if goal.callee.is_none() => self.negation(goal.part(0)),
            // That of a `=>` rule is not written, and has the whole rule for its place.
            GoalKind::Cut => {}
            // It only passes on the list of a grammar rule.
            GoalKind::Call if !goal.is_written && !grammar::is_terminals(written.term) => {}
            _ if self.head.contains_range(written.range()) => {}
            _ => self.term(written),
        });
    }

    fn term(&mut self, term: Located<'_>) {
        for subterm in term.subterms() {
            let Some(var) = subterm.term.as_var() else { continue };
            let usage = &mut self.usages[var.index()];
            self.introduced.extend((usage.count == 0).then_some(var));
            usage.count += 1;
            usage.latest = subterm.range();
            usage.in_branches.clear();
        }
    }

    /// Each branch starts without the variables that the others introduce.
    fn disjunction(&mut self, chain: Goal<'_>) {
        let (start, mut ends) = (self.introduced.len(), Vec::new());
        for branch in chain.branches() {
            branch.goals().for_each(|goal| self.goal(goal));
            for var in self.introduced.drain(start..) {
                ends.push((var, std::mem::take(&mut self.usages[var.index()])));
            }
        }
        for (var, mut end) in ends {
            if end.count == 1 && end.in_branches.is_empty() {
                end.in_branches.push(end.latest);
            }
            let usage = &mut self.usages[var.index()];
            self.introduced.extend((usage.count == 0).then_some(var));
            usage.count = usage.count.max(end.count);
            usage.latest = end.latest;
            usage.in_branches.append(&mut end.in_branches);
            usage.in_negations.append(&mut end.in_negations);
        }
    }

    fn negation(&mut self, goal: Goal<'_>) {
        let start = self.introduced.len();
        self.goal(goal);
        for var in self.introduced.drain(start..) {
            let usage = &mut self.usages[var.index()];
            usage.in_negations.extend((usage.count == 1).then_some(usage.latest));
        }
    }
}
