//! Counts the uses of each variable along one way through a clause.

use herbrand_db::TextRange;
use herbrand_logic::{Statement, Subterms, Var, conjuncts, deep, strip_module};
use herbrand_syntax::Located;

use crate::{body::branches, site::Site};

#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The most uses on any way.
    pub(super) count: u32,
    latest: TextRange,
    /// The uses that stand alone in a branch and that no later use has redeemed.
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
pub(super) fn usages(site: &Site<'_>) -> Vec<Usage> {
    let sentence = strip_module(site.root).1;
    let is_compiled = match site.statement {
        Statement::Unsupported(_) => site.statement.heads()[0].is_callable(),
        _ => site.is_plain && !site.is_directive(),
    };
    if !is_compiled {
        return Vec::new();
    }
    let usages = vec![Usage::default(); site.variables.len()];
    let mut counter = Counter { usages, introduced: Vec::new() };
    if let Some((":-" | "-->" | "=>", [_, _])) = sentence.term.shape() {
        counter.term(sentence.arg(0));
        counter.goal(sentence.arg(1), site.is_grammar_rule());
    } else {
        counter.term(sentence);
    }
    counter.usages
}

struct Counter {
    usages: Vec<Usage>,
    /// The variables in the order of their first use on the present way.
    introduced: Vec<Var>,
}

impl Counter {
    fn goal(&mut self, goal: Located<'_>, is_grammar: bool) {
        let goal = strip_module(goal).1;
        deep(|| match goal.term.shape() {
            Some((",", [_, _])) => {
                conjuncts(goal).into_iter().for_each(|it| self.goal(it, is_grammar))
            }
            Some((";", [_, _])) => self.disjunction(goal, is_grammar),
            Some(("|", [_, _])) if is_grammar => self.disjunction(goal, is_grammar),
            Some(("->" | "*->" | "|", [_, _])) => {
                goal.args().for_each(|it| self.goal(it, is_grammar))
            }
            Some(("{}", [_])) if is_grammar => self.goal(goal.arg(0), false),
            Some(("\\+", [_])) => self.negation(goal.arg(0), is_grammar),
            _ => self.term(goal),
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
    fn disjunction(&mut self, chain: Located<'_>, is_grammar: bool) {
        let (start, mut ends) = (self.introduced.len(), Vec::new());
        for branch in branches(chain) {
            self.goal(branch, is_grammar);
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

    fn negation(&mut self, goal: Located<'_>, is_grammar: bool) {
        let start = self.introduced.len();
        self.goal(goal, is_grammar);
        for var in self.introduced.drain(start..) {
            let usage = &mut self.usages[var.index()];
            usage.in_negations.extend((usage.count == 1).then_some(usage.latest));
        }
    }
}
