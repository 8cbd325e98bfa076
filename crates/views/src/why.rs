//! A lowest proof of an atom, or how far each clause gets.

use herbrand_engine::Limit;
use herbrand_explain::{Attempt, Basis, Proof, Truth, Why};
use herbrand_logic::{ClauseRef, Query, Term};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Card, Fold, Outline, Tone, Tree, folding_svg, tree_svg, without_backquotes},
    drawing::{Source, write_notes},
    extent::MAX_BYTES,
    wording,
};

/// Deeper JSON is more than most programs can read.
const IN_JSON: Fold = Fold { nodes: 100_000, levels: 400 };
/// The most symbols in all the atoms that are shown.
const MAX_SIZE: usize = 20_000_000;

#[derive(Debug, Clone, Deserialize)]
pub struct WhyRequest {
    pub atom: String,
}

#[derive(Serialize)]
struct WhyReport {
    holds: Option<bool>,
    #[serde(flatten)]
    evidence: Evidence,
    /// Why `holds` is null.
    reason: Option<String>,
    notes: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Evidence {
    Proof { proof: Node, height: u32, lowest: bool },
    Attempts { attempts: Vec<AttemptReport> },
}

#[derive(Serialize)]
struct Node {
    atom: String,
    #[serde(flatten)]
    source: Source,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    absent: Option<String>,
    /// Its children are at another node with this atom.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    repeated: bool,
    /// Some of its children are left out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    folded: bool,
    children: Vec<Node>,
}

#[derive(Serialize)]
struct AttemptReport {
    #[serde(flatten)]
    source: Source,
    passed: Vec<String>,
    blocked: String,
    reason: String,
}

/// A node of a proof, where it is shown.
struct Shown {
    node: usize,
    repeated: bool,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &WhyRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let fold = match format {
        Format::Json => IN_JSON,
        Format::Text => Fold::TEXT,
        Format::Svg => Fold::PICTURE,
        _ => return Err(format.unsupported()),
    };
    let query = viewer.read_goal(&request.atom)?;
    if !query.goal.is_callable() {
        return Err(BadRequest(format!(
            "`{}` is no atom; give one such as `parent(ann, bob)`",
            request.atom.trim()
        )));
    }
    let why = herbrand_explain::why(viewer.program.context(), &query);
    let view = WhyView { viewer, query: &query, why: &why, format };
    let mut notes = view.notes();
    if format == Format::Json {
        return Ok(Report::json(view.json(notes)));
    }
    let title = format!("Why {}", view.goal());
    if let (Format::Svg, Some(window)) = (format, &viewer.presentation.window) {
        return Ok(viewer.picture(&title, notes, |frame| match &why.proof {
            Some(proof) => folding_svg(&ProofTree { view: &view, proof }, 0, window, frame),
            None => folding_svg(&Attempts(&view), Part::Goal, window, frame),
        }));
    }
    let outline = match &why.proof {
        Some(proof) => unfold(proof, fold).map(|shown| view.proof_card(proof, &shown)),
        None => {
            let tree = Attempts(&view);
            Outline::new(Part::Goal, fold, |part| tree.children(part)).map(|it| tree.card(&it))
        }
    };
    if format == Format::Svg {
        return Ok(viewer.picture(&title, notes, |frame| tree_svg(&outline, frame)));
    }
    let mut text = Text::default();
    viewer.write_tree(&mut text, &outline);
    if outline.is_folded() {
        let Fold { nodes, levels } = fold;
        notes.push(format!(
            "Folded at {nodes} nodes or {levels} levels; ask about an atom at a fold to see more."
        ));
    }
    write_notes(&mut text, &notes);
    Ok(Report::text(text))
}

/// The whole tree if it fits. If not, a subproof that is used again is shown only once.
fn unfold(proof: &Proof, fold: Fold) -> Outline<Shown> {
    let largest = proof.nodes.iter().map(|node| node.atom.size() as usize).max().unwrap_or(1);
    let fold = Fold { nodes: fold.nodes.min(MAX_SIZE / largest), ..fold };
    let attempt = |shares: bool| {
        let mut is_open = vec![false; proof.nodes.len()];
        Outline::new(Shown { node: 0, repeated: false }, fold, |shown| {
            let children = &proof.nodes[shown.node].children;
            shown.repeated =
                std::mem::replace(&mut is_open[shown.node], shares) && !children.is_empty();
            let children = children.iter().filter(|_| !shown.repeated);
            children.map(|&node| Shown { node, repeated: false }).collect()
        })
    };
    Some(attempt(false)).filter(|whole| !whole.is_folded()).unwrap_or_else(|| attempt(true))
}

struct WhyView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    query: &'a Query,
    why: &'a Why,
    format: Format,
}

impl WhyView<'_, '_> {
    fn goal(&self) -> String {
        self.viewer
            .label_printer()
            .at_priority(1200)
            .named(&self.query.variables)
            .print(&self.query.goal)
    }

    fn reason(&self) -> Option<String> {
        match &self.why.truth {
            Truth::True | Truth::False => None,
            Truth::Undefined => Some("the well-founded model leaves it undefined".to_owned()),
            Truth::Unknown(reason) => {
                Some(wording::reason(self.viewer, reason, &self.query.variables))
            }
        }
    }

    fn notes(&self) -> Vec<String> {
        let Why { truth, proof, attempts, stopped, is_undefined_predicate } = self.why;
        let subject = if self.query.goal.is_ground() { "It" } else { "This instance" };
        let stopped = stopped.map(|limit| match limit {
            Limit::Interrupted => "was interrupted".to_owned(),
            limit => wording::limit(limit),
        });
        let verdict = match (proof, truth) {
            (Some(Proof { height, is_lowest: true, .. }), _) => {
                format!("{subject} holds, and its lowest proof has height {height}.")
            }
            (Some(Proof { height, .. }), _) => format!(
                "{subject} holds, by a proof of height {height}. A lower one rests on a goal that cannot be decided."
            ),
            (None, Truth::True) => {
                let why = stopped.unwrap_or_else(|| "met a goal that it cannot decide".to_owned());
                return vec![format!("It holds, but the search for a lowest proof {why}.")];
            }
            (None, Truth::False) if *is_undefined_predicate => {
                "It does not hold: its predicate has no clauses.".to_owned()
            }
            (None, Truth::False) if attempts.is_empty() && stopped.is_none() => {
                "It does not hold: no clause has a head that unifies with it.".to_owned()
            }
            (None, Truth::False) => "It does not hold.".to_owned(),
            (None, _) => format!("It is not decided: {}.", self.reason().unwrap_or_default()),
        };
        let further = stopped.filter(|_| !attempts.is_empty());
        [verdict]
            .into_iter()
            .chain(further.map(|it| format!("An attempt may get further: the search {it}.")))
            .collect()
    }

    fn json(&self, notes: Vec<String>) -> WhyReport {
        let attempt = |attempt: &Attempt| {
            let printer = self.viewer.printer().named(&attempt.variables);
            AttemptReport {
                source: self.viewer.source(attempt.clause.as_ref()),
                passed: attempt.passed.iter().map(|goal| printer.print(goal)).collect(),
                blocked: printer.print(&attempt.blocked),
                reason: self.blockage(attempt),
            }
        };
        let evidence = match &self.why.proof {
            Some(proof) => {
                let root = self.node(proof, &unfold(proof, IN_JSON), 0);
                Evidence::Proof { proof: root, height: proof.height, lowest: proof.is_lowest }
            }
            None => {
                Evidence::Attempts { attempts: self.why.attempts.iter().map(attempt).collect() }
            }
        };
        WhyReport { holds: self.why.truth.known(), evidence, reason: self.reason(), notes }
    }

    fn node(&self, proof: &Proof, outline: &Outline<Shown>, index: usize) -> Node {
        let shown = &outline.nodes[index];
        let printer = self.viewer.printer().up_to(MAX_BYTES / outline.nodes.len());
        let node = &proof.nodes[shown.item.node];
        let (kind, absent) = match &node.basis {
            Basis::Clause(_) => ("clause", None),
            Basis::Builtin => ("builtin", None),
            Basis::Absent(goal) => ("negation", Some(printer.print(goal))),
            Basis::Query => ("query", None),
        };
        Node {
            atom: printer.print(&self.atom(&node.atom, &node.basis)),
            source: self.viewer.source(clause(&node.basis)),
            kind,
            absent,
            repeated: shown.item.repeated,
            folded: shown.hidden > 0,
            children: shown
                .children
                .clone()
                .map(|child| self.node(proof, outline, child))
                .collect(),
        }
    }

    fn atom(&self, atom: &Term, basis: &Basis) -> Term {
        clause(basis).map_or_else(|| atom.clone(), |it| self.viewer.reachable(&it.predicate, atom))
    }

    fn proof_card(&self, proof: &Proof, shown: &Shown) -> Card {
        let (node, printer) = (&proof.nodes[shown.node], self.viewer.label_printer());
        let (tone, note) = match &node.basis {
            Basis::Clause(_) if shown.repeated => {
                (Tone::Faint, Some("proved elsewhere in the tree".to_owned()))
            }
            Basis::Clause(clause) => {
                let tone = if node.children.is_empty() { Tone::Good } else { Tone::Plain };
                (tone, self.viewer.clause_phrase(clause))
            }
            Basis::Builtin => (Tone::Faint, Some("built in".to_owned())),
            Basis::Absent(goal) => {
                let every = if goal.is_ground() { "" } else { "every " };
                (Tone::Faint, Some(format!("{every}{} is absent", printer.print(goal))))
            }
            Basis::Query => (Tone::Plain, None),
        };
        let label = printer.at_priority(1200).print(&self.atom(&node.atom, &node.basis));
        Card { note, clause: clause(&node.basis).cloned(), ..Card::new(label, tone) }
    }

    fn blockage(&self, attempt: &Attempt) -> String {
        match (&attempt.truth, &attempt.refuted_by) {
            (_, Some(atom)) => {
                format!("fails, as {} holds", self.viewer.label_printer().print(atom))
            }
            (Truth::False, _) if attempt.is_undefined_predicate => {
                "fails: its predicate has no clauses".to_owned()
            }
            (Truth::False, _) => "fails".to_owned(),
            (Truth::Undefined, _) => "is undefined in the well-founded model".to_owned(),
            (Truth::True, _) => "the search stopped here".to_owned(),
            (Truth::Unknown(reason), _) => {
                format!(
                    "is not decided: {}",
                    wording::reason(self.viewer, reason, &attempt.variables)
                )
            }
        }
    }
}

/// A proof as a tree: a subproof that is used again is unfolded again.
struct ProofTree<'a, 'db> {
    view: &'a WhyView<'a, 'db>,
    proof: &'a Proof,
}

impl Tree for ProofTree<'_, '_> {
    type Node = usize;

    fn children(&self, &node: &usize) -> Vec<usize> {
        self.proof.nodes[node].children.to_vec()
    }

    fn card(&self, &node: &usize) -> Card {
        self.view.proof_card(self.proof, &Shown { node, repeated: false })
    }
}

/// The tree that shows why an atom has no proof.
struct Attempts<'a, 'db>(&'a WhyView<'a, 'db>);

enum Part<'a> {
    Goal,
    Clause(&'a Attempt),
    Passed(&'a Attempt, &'a Term),
    Blocked(&'a Attempt),
}

impl<'a> Tree for Attempts<'a, '_> {
    type Node = Part<'a>;

    fn children(&self, part: &Part<'a>) -> Vec<Part<'a>> {
        let goals = |attempt: &'a Attempt| {
            let passed = attempt.passed.iter().map(|goal| Part::Passed(attempt, goal));
            passed.chain([Part::Blocked(attempt)]).collect()
        };
        match (part, &self.0.why.attempts[..]) {
            (Part::Goal, [only]) if only.clause.is_none() => goals(only),
            (Part::Goal, attempts) => attempts.iter().map(Part::Clause).collect(),
            (Part::Clause(attempt), _) => goals(attempt),
            _ => Vec::new(),
        }
    }

    fn card(&self, part: &Part<'a>) -> Card {
        let view = self.0;
        let goal = |attempt: &Attempt, goal, tone, note| {
            let label = view.viewer.label_printer().named(&attempt.variables).print(goal);
            Card { note: Some(note), clause: attempt.clause.clone(), ..Card::new(label, tone) }
        };
        match *part {
            Part::Goal => Card::new(view.goal(), tone(&view.why.truth)),
            Part::Clause(Attempt { clause, .. }) => {
                let place = clause.as_ref().and_then(|clause| view.viewer.clause_phrase(clause));
                let label = format!("the clause on {}", place.unwrap_or_default());
                Card { clause: clause.clone(), ..Card::new(label, Tone::Plain) }
            }
            Part::Passed(attempt, passed) => goal(attempt, passed, Tone::Good, "holds".to_owned()),
            Part::Blocked(attempt) => {
                let mut note = view.blockage(attempt);
                if view.format == Format::Svg && attempt.refuted_by.is_none() {
                    note = without_backquotes(&note);
                }
                goal(attempt, &attempt.blocked, tone(&attempt.truth), note)
            }
        }
    }

    fn main_child(&self, siblings: &[Part<'a>]) -> Option<usize> {
        siblings.iter().position(|part| matches!(part, Part::Blocked(_)))
    }
}

fn clause(basis: &Basis) -> Option<&ClauseRef> {
    if let Basis::Clause(clause) = basis { Some(clause) } else { None }
}

fn tone(truth: &Truth) -> Tone {
    match truth.known() {
        Some(true) => Tone::Good,
        Some(false) => Tone::Bad,
        None => Tone::Open,
    }
}
