//! The predicate dependency graph.

use herbrand_hir::{DependencyGraph, Edge};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    draw::{Card, Outline, Tone, graph_svg},
    drawing::write_notes,
};

#[derive(Debug, Clone, Default, Deserialize)]
pub struct GraphRequest {}

#[derive(Serialize)]
struct GraphReport {
    nodes: Vec<String>,
    edges: Vec<EdgeReport>,
    /// Lowest first; null if there is recursion through a negation or an aggregate.
    strata: Option<Vec<Vec<String>>>,
    stratified: bool,
    /// The nodes that are called and not defined.
    undefined: Vec<String>,
}

#[derive(Serialize)]
struct EdgeReport {
    from: String,
    to: String,
    negative: bool,
    /// An aggregate ranges over `to`.
    aggregate: bool,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    _: &GraphRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let graph = viewer.program.dependency_graph();
    let names: Vec<_> = graph.nodes.keys().map(|id| viewer.predicate_name(id)).collect();
    let view = GraphView { viewer, graph, names: &names };
    match format {
        Format::Json => Ok(Report::json(view.json())),
        Format::Text => Ok(Report::text(view.text())),
        Format::Svg => {
            let kinds = [
                graph.edges.iter().any(|edge| edge.is_negative).then_some("under negation"),
                graph.edges.iter().any(|edge| edge.is_aggregated).then_some("in an aggregate"),
            ];
            let kinds = Vec::from_iter(kinds.into_iter().flatten()).join(" or ");
            let legend =
                (!kinds.is_empty()).then(|| format!("A dashed red arrow is a call {kinds}."));
            let captions = legend.into_iter().chain(view.remark()).collect();
            Ok(viewer.picture("Which predicate calls which", captions, |frame| {
                graph_svg(graph, &|node| view.card(node), frame)
            }))
        }
        _ => Err(format.unsupported()),
    }
}

struct GraphView<'a, 'db> {
    viewer: &'a Viewer<'db>,
    graph: &'a DependencyGraph,
    names: &'a [String],
}

impl GraphView<'_, '_> {
    fn json(&self) -> GraphReport {
        let name = |node: usize| self.names[node].clone();
        let edge = |edge: &Edge| EdgeReport {
            from: name(edge.from),
            to: name(edge.to),
            negative: edge.is_negative,
            aggregate: edge.is_aggregated,
        };
        let strata = self.graph.stratification();
        let undefined = (0..self.names.len()).filter(|&node| !self.graph.nodes[node]);
        GraphReport {
            nodes: self.names.to_vec(),
            edges: self.graph.edges.iter().map(edge).collect(),
            stratified: strata.is_some(),
            strata: strata
                .map(|all| all.into_iter().map(|it| it.into_iter().map(name).collect()).collect()),
            undefined: undefined.map(name).collect(),
        }
    }

    /// Each predicate with those that it calls under it, stratum by stratum.
    fn text(&self) -> Text {
        let mut calls = vec![Vec::new(); self.names.len()];
        self.graph.edges.iter().for_each(|edge| calls[edge.from].push(edge));
        let strata = self.graph.stratification();
        let has_titles = strata.as_ref().is_some_and(|strata| strata.len() > 1);
        let mut text = Text::default();
        for (number, nodes) in (1..).zip(strata.unwrap_or_else(|| vec![(0..calls.len()).collect()]))
        {
            if has_titles {
                text.paragraph();
                text.line(format!("% Stratum {number}"));
            }
            for node in nodes {
                let outline = Outline::list(&calls[node], usize::MAX);
                let cards = outline.map(|item| {
                    item.map_or_else(|| self.card(node), |edge| self.callee_card(edge))
                });
                self.viewer.write_tree(&mut text, &cards);
            }
        }
        write_notes(&mut text, &Vec::from_iter(self.remark()));
        text
    }

    fn card(&self, node: usize) -> Card {
        let (label, predicate) = (self.names[node].as_str(), self.graph.predicate(node));
        match self.graph.nodes[node] {
            true => Card { clause: Some(predicate.clause(0)), ..Card::new(label, Tone::Plain) },
            false => Card { note: Some("not defined".to_owned()), ..Card::new(label, Tone::Open) },
        }
    }

    fn callee_card(&self, edge: &Edge) -> Card {
        let label =
            format!("{}{}", if edge.is_negative { "\\+ " } else { "" }, self.names[edge.to]);
        let notes = [
            edge.is_aggregated.then_some("in an aggregate"),
            self.graph.is_on_cycle(edge).then_some("recursive"),
        ];
        let note = Some(Vec::from_iter(notes.into_iter().flatten()).join(", "));
        let note = note.filter(|note| !note.is_empty());
        Card { label, note, ..self.card(edge.to) }
    }

    fn remark(&self) -> Option<String> {
        if self.names.is_empty() {
            return Some("The program defines no predicates.".to_owned());
        }
        let edge =
            self.graph.edges.iter().find(|it| it.is_strict() && self.graph.is_on_cycle(it))?;
        let (from, to) = (&self.names[edge.from], &self.names[edge.to]);
        let through = if edge.is_negative { "the negation of" } else { "an aggregate over" };
        Some(format!("There are no strata: `{from}` depends on itself through {through} `{to}`."))
    }
}
