//! The SLD tree of a goal.

mod missed;

use herbrand_engine::Answer;
use herbrand_explain::{Leaf, Open, Selection, SldNode, SldTree, Step};
use herbrand_logic::{ClauseRef, FxIndexMap, FxIndexSet, Printer, Program as _, Query, Term};
use serde::{Deserialize, Serialize};

use self::missed::Missed;
use crate::{
    BadRequest, Format, Report, Text, Viewer, answer_text,
    draw::{Card, Fold, Outline, Tone, Tree, folding_svg, tree_svg, without_backquotes},
    drawing::{Source, goal_list, joined, write_notes},
    json::Rows,
    wording::{self, count},
};

const TITLE: &str = "An SLD tree";
const LOST: &str = "Prolog never comes back";

#[derive(Debug, Clone, Deserialize)]
pub struct SldRequest {
    pub goal: String,
    /// As for a query.
    pub occurrence: Option<usize>,
    pub select: Option<SelectionName>,
    /// The most steps on a branch.
    pub depth: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SelectionName {
    Leftmost,
    Rightmost,
}

#[derive(Serialize)]
struct SldReport {
    finite: bool,
    answers: Rows,
    /// Prolog's search is proved to be lost on the branch whose nodes say so.
    lost: bool,
    notes: Vec<String>,
    tree: Node,
}

#[derive(Serialize)]
struct Node {
    goals: Vec<String>,
    selected: Option<usize>,
    #[serde(flatten)]
    source: Source,
    mgu: FxIndexMap<String, String>,
    outcome: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    lost: bool,
    children: Vec<Node>,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &SldRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    if matches!(format, Format::Latex | Format::Tptp) {
        return Err(format.unsupported());
    }
    let (viewer, query) = viewer.read_query(&request.goal, request.occurrence)?;
    let viewer = &viewer;
    let selection = match request.select {
        Some(SelectionName::Rightmost) => Selection::Rightmost,
        Some(SelectionName::Leftmost) | None => Selection::Leftmost,
    };
    let tree = herbrand_explain::sld(viewer.program.context(), &query, selection, request.depth);
    let view = SldView { viewer, query: &query, tree: &tree, selection };
    let mut notes = view.notes();
    if format == Format::Json {
        return Ok(Report::json(view.json(notes)));
    }
    if let (Format::Svg, Some(window)) = (format, &viewer.presentation.window) {
        return Ok(
            viewer.picture(TITLE, notes, |frame| folding_svg(&view, &tree.root, window, frame))
        );
    }
    let fold = if format == Format::Svg { Fold::PICTURE } else { Fold::TEXT };
    let outline = Outline::new(&tree.root, fold, |node| node.children.iter().collect());
    let outline = outline.map(|node| view.card_in(node, format));
    if format == Format::Svg {
        return Ok(viewer.picture(TITLE, notes, |frame| tree_svg(&outline, frame)));
    }
    let mut text = Text::default();
    viewer.write_tree(&mut text, &outline);
    if outline.is_folded() {
        notes.push(format!("Folded at {} nodes or {} levels.", fold.nodes, fold.levels));
    }
    write_notes(&mut text, &notes);
    Ok(Report::text(text))
}

struct SldView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    query: &'a Query,
    tree: &'a SldTree,
    selection: Selection,
}

impl SldView<'_, '_> {
    fn notes(&self) -> Vec<String> {
        let outcomes = || self.tree.nodes().filter_map(|node| node.outcome.as_ref());
        let answers = match outcomes().filter_map(answer).count() {
            0 => "no answer".to_owned(),
            found => count(found, "answer"),
        };
        let mut notes = vec![match self.tree.is_finite() {
            true => format!("The tree is finite, with {answers}."),
            false => format!("The tree has open branches, and {answers} so far."),
        }];
        if outcomes().any(|outcome| *outcome == Leaf::Open(Open::Depth)) {
            notes.push(format!("It is drawn to a depth of {}.", count(self.tree.depth, "step")));
        }
        if outcomes().any(|outcome| *outcome == Leaf::Open(Open::Size)) {
            notes.push(format!("It is cut off at {}.", count(self.tree.nodes().count(), "node")));
        }
        if self.tree.root.lost {
            notes.push(format!("Prolog's search never leaves the marked branch{}.", self.loss()));
        }
        if self.tree.ignores_tables {
            notes.push(
                "The tree resolves a tabled predicate by its clauses; Prolog uses a table instead."
                    .to_owned(),
            );
        }
        notes
    }

    /// What the lost branch costs Prolog, as the end of a sentence.
    fn loss(&self) -> String {
        let after = self.tree.nodes().skip_while(|node| !(node.lost && node.outcome.is_some()));
        let unreached = after.filter(|node| is_success(node)).count();
        match (missed::missed_answers(self.viewer.program.context(), self.query), unreached) {
            (Some(Missed::Exactly(0)), _) => ", but it misses no answer".to_owned(),
            (Some(Missed::Exactly(n)), _) => format!(", and misses {}", count(n, "answer")),
            (Some(Missed::AtLeast(n)), _) => {
                format!(", and misses at least {}", count(n, "answer"))
            }
            (None, 0) => String::new(),
            (None, 1) => ", and so never reaches the success after it".to_owned(),
            (None, _) => ", and so never reaches the successes after it".to_owned(),
        }
    }

    fn json(&self, notes: Vec<String>) -> SldReport {
        let answers = self.tree.nodes().filter_map(|node| answer(node.outcome.as_ref()?));
        let printer = self.viewer.printer().named(&[]);
        SldReport {
            finite: self.tree.is_finite(),
            answers: Rows::new(printer, self.query, &Vec::from_iter(answers)),
            lost: self.tree.root.lost,
            notes,
            tree: self.node(&self.tree.root),
        }
    }

    fn node(&self, node: &SldNode) -> Node {
        let printer = self.viewer.printer().named(&self.tree.variables);
        let binding =
            |(var, value): &(_, Term)| (printer.print(&Term::Var(*var)), printer.print(value));
        Node {
            goals: node.goals.iter().map(|goal| printer.print(goal)).collect(),
            selected: node.selected,
            source: self.viewer.source(clause(node)),
            mgu: node.mgu.iter().map(binding).collect(),
            outcome: node.outcome.as_ref().map(outcome_name),
            reason: node.outcome.as_ref().and_then(|outcome| self.reason(outcome)),
            output: node.output.clone(),
            lost: node.lost,
            children: node.children.iter().map(|child| self.node(child)).collect(),
        }
    }

    fn printer(&self) -> Printer<'_> {
        self.viewer.label_printer().named(&self.tree.variables)
    }

    fn card_in(&self, node: &SldNode, format: Format) -> Card {
        let label = match (&node.step, &node.goals[..]) {
            (Step::Rest, _) => "…".to_owned(),
            (_, []) => "□".to_owned(),
            (Step::Root, goals) => format!("?- {}", goal_list(self.printer(), goals)),
            (_, goals) => goal_list(self.printer(), goals),
        };
        let tone = match &node.outcome {
            None => Tone::Plain,
            Some(Leaf::Success { .. }) => Tone::Good,
            Some(Leaf::Failure | Leaf::Undefined(_)) => Tone::Bad,
            Some(Leaf::Pruned) => Tone::Faint,
            Some(Leaf::Open(_)) => Tone::Open,
        };
        let mut remarks =
            Vec::from_iter(node.outcome.as_ref().map(|it| self.outcome(it, node.lost, format)));
        if self.selection == Selection::Rightmost
            && let Some(selected) = node.selected.filter(|selected| selected + 1 < node.goals.len())
        {
            remarks.push(format!("selects {}", self.printer().print(&node.goals[selected])));
        }
        if !node.output.is_empty() {
            remarks.push(format!(
                "writes {}",
                self.printer().print(&Term::String(node.output.as_str().into()))
            ));
        }
        // Text has no colours, so there the branch is marked at each node.
        let mark = if node.lost && format == Format::Text && node.step != Step::Root {
            "∞ "
        } else {
            ""
        };
        Card {
            note: (!remarks.is_empty()).then(|| remarks.join(" · ")),
            edge: self.edge(node),
            marked: node.lost,
            clause: clause(node).cloned(),
            ..Card::new(format!("{mark}{label}"), tone)
        }
    }

    fn edge(&self, node: &SldNode) -> Option<String> {
        let step = match &node.step {
            Step::Root | Step::Rest | Step::Control => return None,
            Step::Clause(clause) => self.viewer.clause_phrase(clause)?,
            Step::Builtin => "built in".to_owned(),
            Step::Cut => "cut".to_owned(),
        };
        let printer = self.printer().at_priority(699);
        let bindings = node.mgu.iter().map(|(var, value)| {
            format!("{} = {}", printer.print(&Term::Var(*var)), printer.print(value))
        });
        Some(if node.mgu.is_empty() {
            step
        } else {
            format!("{step} {{{}}}", joined(bindings, ", "))
        })
    }

    fn outcome(&self, outcome: &Leaf, is_lost: bool, format: Format) -> String {
        let detail = match answer(outcome) {
            _ if is_lost => Some(LOST.to_owned()),
            Some(_) if self.query.shown_variables().next().is_none() => None,
            Some(answer) => Some(answer_text(self.viewer.label_printer(), self.query, &answer)),
            None if *outcome == Leaf::Open(Open::Depth) => None,
            None if format == Format::Svg => self.reason(outcome).map(|it| without_backquotes(&it)),
            None => self.reason(outcome),
        };
        let name = outcome_name(outcome);
        detail.map_or_else(|| name.to_owned(), |detail| format!("{name}: {detail}"))
    }

    fn reason(&self, outcome: &Leaf) -> Option<String> {
        let open = match outcome {
            Leaf::Open(open) => open,
            Leaf::Undefined(id) => {
                let name = self.viewer.predicate_name(id);
                let fails = self.viewer.program.notation().flags.unknown_fails(&id.module);
                let sequel = if fails { "" } else { ", so Prolog would raise an error" };
                return Some(format!("`{name}` has no clauses{sequel}"));
            }
            _ => return None,
        };
        Some(match open {
            Open::Depth => "at the limit on depth".to_owned(),
            Open::Size => "at the limit on nodes".to_owned(),
            Open::Uncertain => "it depends on an open branch before it".to_owned(),
            Open::ChangesState => "the goal may change the program's state".to_owned(),
            Open::CutOutOfOrder => "a cut needs leftmost selection".to_owned(),
            Open::Floundered => "no goal that is left can be decided".to_owned(),
            Open::Error(ball) => {
                format!("Prolog stops, as {}", wording::error(self.viewer.printer(), ball))
            }
            Open::Stopped(reason) => wording::reason(self.viewer, reason, &self.tree.variables),
        })
    }
}

impl<'a> Tree for SldView<'a, '_> {
    type Node = &'a SldNode;

    fn children(&self, node: &&'a SldNode) -> Vec<&'a SldNode> {
        node.children.iter().collect()
    }

    fn card(&self, node: &&'a SldNode) -> Card {
        self.card_in(node, Format::Svg)
    }

    /// The branch on which Prolog is lost, or else the way to the first answer.
    fn main_child(&self, siblings: &[&'a SldNode]) -> Option<usize> {
        let lost = siblings.iter().position(|node| node.lost);
        lost.or_else(|| siblings.iter().position(|node| successes(node) > 0))
    }

    fn describe_fold(&self, hidden: &[&'a SldNode], card: &mut Card) {
        card.marked = hidden.iter().any(|node| node.lost);
        let found = hidden.iter().map(|node| successes(node)).sum();
        let answers = (found > 0).then(|| count(found, "answer"));
        let remarks = Vec::from_iter(answers.into_iter().chain(card.marked.then(|| LOST.into())));
        card.note = (!remarks.is_empty()).then(|| remarks.join("\n"));
    }
}

fn is_success(node: &SldNode) -> bool {
    matches!(node.outcome, Some(Leaf::Success { .. }))
}

/// A tree is at most [`SldTree::MAX_DEPTH`] deep, so this may recurse.
fn successes(node: &SldNode) -> usize {
    usize::from(is_success(node)) + node.children.iter().map(successes).sum::<usize>()
}

/// The answer of a success, with its variables numbered from 0 as a query's are.
fn answer(outcome: &Leaf) -> Option<Answer> {
    let Leaf::Success { values, residue } = outcome else { return None };
    let mut seen = FxIndexSet::default();
    let mut renumber =
        |term: &Term| term.substitute(&mut |var| Term::var(seen.insert_full(var).0 as u32));
    let values = values.iter().map(&mut renumber).collect();
    Some(Answer { residue: residue.iter().map(renumber).collect(), ..Answer::outright(values) })
}

fn clause(node: &SldNode) -> Option<&ClauseRef> {
    if let Step::Clause(clause) = &node.step { Some(clause) } else { None }
}

fn outcome_name(outcome: &Leaf) -> &'static str {
    match outcome {
        Leaf::Success { .. } => "success",
        Leaf::Failure | Leaf::Undefined(_) => "failure",
        Leaf::Pruned => "pruned",
        Leaf::Open(_) => "open",
    }
}
