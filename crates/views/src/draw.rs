//! Trees, stages and graphs of labelled cards, as text, SVG and LaTeX.
//!
//! The caller words the labels. A picture uses presentation attributes only, so that it can stand
//! inline under a strict content security policy, and puts all text on a fill of its own, so that
//! it is legible on any background. Its elements have classes, by which a client can recolour them.

mod bands;
mod canvas;
mod folding;
mod forest;
mod hasse;
mod layers;
mod network;
mod outline;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use herbrand_logic::ClauseRef;
use serde::Deserialize;

pub(crate) use self::{
    bands::{Band, bands_svg, few_rows},
    folding::{Tree, folding_svg},
    forest::tree_latex,
    hasse::hasse_svg,
    network::graph_svg,
    outline::{Fold, Outline},
    tree::{tree_rows, tree_svg},
};

/// One node of a picture.
#[derive(Debug, Clone, Default)]
pub(crate) struct Card {
    pub(crate) label: String,
    /// The label is words, and no Prolog text.
    pub(crate) is_prose: bool,
    /// The goals in the label that are selected or can be picked, from left to right.
    pub(crate) goals: Vec<GoalSpan>,
    /// A remark under the label.
    pub(crate) note: Option<String>,
    /// The label of the edge that leads here.
    pub(crate) edge: Option<String>,
    pub(crate) tone: Tone,
    /// The edge that leads here stands out.
    pub(crate) marked: bool,
    /// It is the root of a tree of its own, so the edge that leads here is dashed.
    pub(crate) is_aside: bool,
    pub(crate) clause: Option<ClauseRef>,
    /// Names it in every drawing of one picture, so that a window can keep it in place.
    pub(crate) id: Option<String>,
    pub(crate) control: Option<Control>,
}

/// A goal within a label or a row of text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GoalSpan {
    /// In bytes.
    pub range: Range<usize>,
    pub is_selected: bool,
    /// What a request for an SLD tree takes to select it, where there is a choice.
    pub pick: Option<String>,
}

/// What a click does in a [`Window`]. Each holds the name that the client is to toggle.
#[derive(Debug, Clone)]
pub(crate) enum Control {
    /// The card has a handle that hides what is under it.
    Handle(String),
    /// The card stands for hidden ones. `owner` is the id of a card that stays when it is clicked.
    Button { toggle: String, owner: String },
}

/// Where a client shows a picture that its user can fold and unfold.
#[derive(Debug, Clone, Deserialize)]
pub struct Window {
    /// The room for the picture, in pixels.
    pub width: f64,
    pub height: f64,
    /// The `data-toggle` of each control that is switched on, in the order of the clicks.
    #[serde(default)]
    pub toggled: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Good,
    Bad,
    /// Not decided.
    Open,
    /// Of less interest: pruned, folded or built in.
    Faint,
}

/// What a picture needs beside its cards.
pub(crate) struct Frame<'a> {
    /// For screen readers.
    pub(crate) title: &'a str,
    /// Lines under the picture.
    pub(crate) captions: Vec<String>,
    /// A window is told the captions even if they are not drawn.
    pub(crate) draws_captions: bool,
    /// The file and line of a clause, for `data-file` and `data-line`.
    pub(crate) locate: &'a dyn Fn(&ClauseRef) -> Option<(String, u32)>,
    pub(crate) window: Option<&'a Window>,
}

impl Card {
    pub(crate) fn new(label: impl Into<String>, tone: Tone) -> Card {
        Card { label: label.into(), tone, ..Card::default() }
    }
}

/// A sentence without the backquotes around its code, as all the text of a picture has one font.
pub(crate) fn without_backquotes(sentence: &str) -> String {
    if sentence.matches('`').count().is_multiple_of(2) {
        sentence.replace('`', "")
    } else {
        sentence.to_owned()
    }
}
