//! The nodes of an SLD tree, as cards.

use herbrand_explain::{Leaf, NodePath, Open, SldNode, SldTree, Step};
use herbrand_hir::defined;
use herbrand_logic::{ClauseRef, Printer, Term, Var};

use super::{SelectionName, SldView, answer, clause, is_success, outcome_name, picks::node_name};
use crate::{
    Format, GoalSpan, answer_text,
    draw::{Card, Tone, Tree},
    drawing::{LABEL_LENGTH, joined},
    wording::count,
};

const LOST: &str = "Prolog never comes back";
/// A card shows so many bindings of a composition, those of the query's variables first.
const COMPOSED_BINDINGS: usize = 8;

pub(super) struct Located<'a> {
    node: &'a SldNode,
    path: NodePath,
}

impl<'a> Located<'a> {
    pub(super) fn root(tree: &'a SldTree) -> Located<'a> {
        Located { node: &tree.root, path: Vec::new() }
    }
}

impl<'a> Tree for SldView<'a, '_> {
    type Node = Located<'a>;

    fn children(&self, Located { node, path }: &Located<'a>) -> Vec<Located<'a>> {
        let all = node
            .subsidiary
            .as_deref()
            .map(|root| (0, root))
            .into_iter()
            .chain((1..).zip(&node.children));
        all.map(|(child, node)| Located { node, path: [path, &[child][..]].concat() }).collect()
    }

    fn card(&self, Located { node, path }: &Located<'a>) -> Card {
        let (label, goals) = self.label(node, path);
        let tone = match &node.outcome {
            None => Tone::Plain,
            Some(Leaf::Success { .. } | Leaf::Refutation) => Tone::Good,
            Some(Leaf::Failure | Leaf::Undefined(_)) => Tone::Bad,
            Some(Leaf::Pruned) => Tone::Faint,
            Some(Leaf::Open(_)) => Tone::Open,
        };
        let remarks = self.remarks(node, path);
        Card {
            goals,
            note: (!remarks.is_empty()).then(|| remarks.join("\n")),
            edge: self.edge(node),
            marked: node.lost,
            is_aside: node.step == Step::Subsidiary,
            clause: clause(node).cloned(),
            ..Card::new(label, tone)
        }
    }

    /// The branch on which Prolog is lost, or else the way to the first answer.
    fn main_child(&self, siblings: &[Located<'a>]) -> Option<usize> {
        let lost = siblings.iter().position(|it| it.node.lost);
        lost.or_else(|| siblings.iter().position(|it| successes(it.node) > 0))
    }

    fn describe_fold(&self, hidden: &[Located<'a>], card: &mut Card) {
        card.marked = hidden.iter().any(|it| it.node.lost);
        let found = hidden.iter().map(|it| successes(it.node)).sum();
        let answers = (found > 0).then(|| count(found, "answer"));
        let remarks = Vec::from_iter(answers.into_iter().chain(card.marked.then(|| LOST.into())));
        card.note = (!remarks.is_empty()).then(|| remarks.join("\n"));
    }
}

impl SldView<'_, '_> {
    fn printer(&self) -> Printer<'_> {
        self.viewer.label_printer().named(&self.tree.variables)
    }

    /// The goals of a node as far as there is room, and where each stands.
    fn label(&self, node: &SldNode, path: &[u32]) -> (String, Vec<GoalSpan>) {
        // Text has no colours, so there the branch is marked at each node.
        let is_marked = node.lost && self.format == Format::Text;
        let mut label = String::from(match &node.step {
            Step::Root | Step::Subsidiary => "?- ",
            _ if is_marked => "∞ ",
            _ => "",
        });
        if node.goals.is_empty() {
            return (label + if node.step == Step::Rest { "…" } else { "□" }, Vec::new());
        }
        let (name, mut spans) = (has_choice(node).then(|| node_name(path)), Vec::new());
        for (index, goal) in node.goals.iter().enumerate() {
            label += if index > 0 { ", " } else { "" };
            if label.len() > LABEL_LENGTH {
                return (label + "…", spans);
            }
            let start = label.len();
            label += &self.printer().print(goal);
            spans.push(GoalSpan {
                range: start..label.len(),
                is_selected: node.selected == Some(index),
                pick: name.as_ref().map(|name| format!("{name}={}", index + 1)),
            });
        }
        (label, spans)
    }

    fn remarks(&self, node: &SldNode, path: &NodePath) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.request.numbered && has_choice(node) {
            remarks.push(format!("node {}", node_name(path)));
        }
        remarks.extend(node.outcome.as_ref().map(|it| self.outcome(it, node.lost)));
        // A success shows them with its answer.
        if !node.constraints.is_empty() && !node.goals.is_empty() {
            let goals = crate::drawing::goal_list(self.printer(), &node.constraints);
            remarks.push(format!("where {}", self.format.code(&goals)));
        }
        if let Some(composed @ [_, ..]) = node.composed.as_deref().filter(|_| self.has_unifiers()) {
            remarks.push(format!("composed {}", self.substitution(composed, COMPOSED_BINDINGS)));
        }
        // A picture underlines the selected goal. Text names it where the rule does not tell.
        let usual = match self.request.select {
            Some(SelectionName::Rightmost) => node.goals.len().saturating_sub(1),
            _ => 0,
        };
        if let Some(selected) =
            node.selected.filter(|&it| it != usual && self.format == Format::Text)
        {
            remarks.push(format!("selects {}", self.printer().print(&node.goals[selected])));
        }
        if !node.output.is_empty() {
            let output = self.printer().print(&Term::String(node.output.as_str().into()));
            remarks.push(format!("writes {}", self.format.code(&output)));
        }
        remarks
    }

    fn has_unifiers(&self) -> bool {
        self.request.unifiers.unwrap_or(true)
    }

    fn edge(&self, node: &SldNode) -> Option<String> {
        let (step, gap) = match &node.step {
            Step::Root | Step::Rest | Step::Control => return None,
            Step::Subsidiary => ("subsidiary tree".to_owned(), " "),
            Step::Clause(clause) if self.request.clauses => {
                (self.variant(clause, node.renaming)?, "\n")
            }
            Step::Clause(clause) => (self.viewer.clause_phrase(clause)?, " "),
            Step::Builtin => ("built in".to_owned(), " "),
            Step::Cut => ("cut".to_owned(), " "),
        };
        Some(match node.mgu.is_empty() || !self.has_unifiers() {
            true => step,
            false => format!("{step}{gap}{}", self.substitution(&node.mgu, usize::MAX)),
        })
    }

    /// A clause, with the variables that it has in the tree.
    fn variant(&self, clause: &ClauseRef, renaming: u32) -> Option<String> {
        let predicate = defined(self.viewer.program.context().program, &clause.predicate)?;
        let term = predicate.clauses.get(clause.index as usize)?.to_term().shifted(renaming);
        Some(self.format.code(&self.printer().at_priority(1200).print(&term)))
    }

    fn substitution(&self, bindings: &[(Var, Term)], most: usize) -> String {
        let printer = self.printer().at_priority(699);
        let shown = bindings.iter().take(most).map(|(var, value)| {
            format!("{} = {}", printer.print(&Term::Var(*var)), printer.print(value))
        });
        let rest = (bindings.len() > most).then(|| "…".to_owned());
        self.format.code(&format!("{{{}}}", joined(shown.chain(rest), ", ")))
    }

    fn outcome(&self, outcome: &Leaf, is_lost: bool) -> String {
        let detail = match answer(outcome) {
            _ if is_lost => Some(LOST.to_owned()),
            Some(answer)
                if !answer.is_undecided && self.query.shown_variables().next().is_none() =>
            {
                None
            }
            Some(answer) => Some(self.format.code(&answer_text(
                self.viewer.label_printer(),
                self.query,
                &answer,
            ))),
            None if *outcome == Leaf::Open(Open::Depth) => None,
            None if *outcome == Leaf::Refutation => Some("the negation fails".to_owned()),
            None => self.reason(outcome).map(|reason| self.format.phrase(reason)),
        };
        let name = outcome_name(outcome);
        detail.map_or_else(|| name.to_owned(), |detail| format!("{name}: {detail}"))
    }
}

/// Whether picking another goal would change what is drawn under a node.
fn has_choice(node: &SldNode) -> bool {
    let is_cut_off = matches!(
        node.outcome,
        Some(Leaf::Pruned | Leaf::Open(Open::Depth | Open::Size | Open::Uncertain))
    );
    node.goals.len() > 1 && !is_cut_off
}

/// A tree is at most [`SldTree::MAX_DEPTH`] deep, so this may recurse.
fn successes(node: &SldNode) -> usize {
    usize::from(is_success(node)) + node.children.iter().map(successes).sum::<usize>()
}
