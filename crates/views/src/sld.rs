//! The SLD tree of a goal.

mod cards;
mod missed;
mod picks;

use herbrand_engine::Answer;
use herbrand_explain::{Leaf, Open, Picks, Selection, SldNode, SldTree, Step};
use herbrand_logic::{ClauseRef, FxIndexMap, FxIndexSet, Program as _, Query, Term, Var};
use serde::{Deserialize, Serialize};

use self::{cards::Located, missed::Missed};
use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Fold, Outline, Tree, folding_svg, tree_svg},
    drawing::{Source, write_notes},
    json::Rows,
    wording::{self, count},
};

const TITLE: &str = "An SLD tree";

#[derive(Debug, Clone, Default, Deserialize)]
pub struct SldRequest {
    pub goal: String,
    /// As for a query.
    pub occurrence: Option<usize>,
    pub select: Option<SelectionName>,
    /// The most steps on a branch.
    pub depth: Option<usize>,
    /// Each names a node and the goal to resolve there: `1.2=3`.
    #[serde(default)]
    pub picks: Vec<String>,
    /// The nodes that offer a choice are shown with their names.
    #[serde(default)]
    pub numbered: bool,
    /// An edge shows its clause, renamed apart.
    #[serde(default)]
    pub clauses: bool,
    /// `false` leaves them out.
    pub unifiers: Option<bool>,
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
    constraints: Vec<String>,
    selected: Option<usize>,
    #[serde(flatten)]
    source: Source,
    mgu: FxIndexMap<String, String>,
    /// At a success: the unifiers of its branch, composed.
    #[serde(skip_serializing_if = "Option::is_none")]
    composed: Option<FxIndexMap<String, String>>,
    outcome: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    lost: bool,
    /// The tree of what a selected negation denies.
    #[serde(skip_serializing_if = "Option::is_none")]
    subsidiary: Option<Box<Node>>,
    children: Vec<Node>,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &SldRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    if format == Format::Tptp {
        return Err(format.unsupported());
    }
    let (viewer, query) = viewer.read_query(&request.goal, request.occurrence)?;
    let viewer = &viewer;
    let selection = match request.select {
        Some(SelectionName::Rightmost) => Selection::Rightmost,
        Some(SelectionName::Leftmost) | None => Selection::Leftmost,
    };
    let (context, picks) = (viewer.program.context(), picks::read(&request.picks)?);
    let tree = herbrand_explain::sld(context, &query, selection, &picks, request.depth);
    let view = SldView { viewer, request, query: &query, tree: &tree, picks, format };
    let mut notes = view.notes();
    if format == Format::Json {
        return Ok(Report::json(view.json(notes)));
    }
    let root = Located::root(&tree);
    if let (Format::Svg, Some(window)) = (format, &viewer.presentation.window) {
        return Ok(viewer.picture(TITLE, notes, |frame| folding_svg(&view, root, window, frame)));
    }
    let fold = if format == Format::Text { Fold::TEXT } else { Fold::PICTURE };
    let outline = Outline::new(root, fold, |node| view.children(node)).map(|it| view.card(&it));
    match format {
        Format::Svg => Ok(viewer.picture(TITLE, notes, |frame| tree_svg(&outline, frame))),
        Format::Latex => Ok(viewer.latex_tree(&outline, notes)),
        _ => {
            let mut text = Text::default();
            viewer.write_tree(&mut text, &outline);
            notes.extend(outline.is_folded().then(|| fold.caption()));
            write_notes(&mut text, &notes);
            Ok(Report::text(text))
        }
    }
}

struct SldView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    request: &'a SldRequest,
    query: &'a Query,
    tree: &'a SldTree,
    picks: Picks,
    format: Format,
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
        notes.extend(picks::unused(&self.picks, self.tree));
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
            |(var, value): &(Var, Term)| (printer.print(&Term::Var(*var)), printer.print(value));
        Node {
            goals: node.goals.iter().map(|goal| printer.print(goal)).collect(),
            constraints: node.constraints.iter().map(|goal| printer.print(goal)).collect(),
            selected: node.selected,
            source: self.viewer.source(clause(node)),
            mgu: node.mgu.iter().map(binding).collect(),
            composed: node.composed.as_ref().map(|all| all.iter().map(binding).collect()),
            outcome: node.outcome.as_ref().map(outcome_name),
            reason: node.outcome.as_ref().and_then(|outcome| self.reason(outcome)),
            output: node.output.clone(),
            lost: node.lost,
            subsidiary: node.subsidiary.as_ref().map(|root| Box::new(self.node(root))),
            children: node.children.iter().map(|child| self.node(child)).collect(),
        }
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
            Open::PickedTooEarly => "the picked goal cannot be decided yet".to_owned(),
            Open::Error(ball) => {
                format!("Prolog stops, as {}", wording::error(self.viewer.printer(), ball))
            }
            Open::Stopped(reason) => wording::reason(self.viewer, reason, &self.tree.variables),
        })
    }
}

fn is_success(node: &SldNode) -> bool {
    matches!(node.outcome, Some(Leaf::Success { .. }))
}

/// The answer of a success, with its variables numbered from 0 as a query's are.
fn answer(outcome: &Leaf) -> Option<Answer> {
    let Leaf::Success { values, residue, is_undecided } = outcome else { return None };
    let mut seen = FxIndexSet::default();
    let mut renumber =
        |term: &Term| term.substitute(&mut |var| Term::var(seen.insert_full(var).0 as u32));
    let values = values.iter().map(&mut renumber).collect();
    Some(Answer {
        values,
        residue: residue.iter().map(renumber).collect(),
        is_undecided: *is_undecided,
    })
}

fn clause(node: &SldNode) -> Option<&ClauseRef> {
    if let Step::Clause(clause) = &node.step { Some(clause) } else { None }
}

fn outcome_name(outcome: &Leaf) -> &'static str {
    match outcome {
        Leaf::Success { .. } | Leaf::Refutation => "success",
        Leaf::Failure | Leaf::Undefined(_) => "failure",
        Leaf::Pruned => "pruned",
        Leaf::Open(_) => "open",
    }
}
