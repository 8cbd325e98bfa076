//! Trees, stages and graphs of labelled cards, as text and as SVG.
//!
//! The caller words the labels. A picture uses presentation attributes only, so that it can stand
//! inline under a strict content security policy, and puts all text on a fill of its own, so that
//! it is legible on any background.

mod bands;
mod canvas;
mod layers;
mod network;
mod outline;
#[cfg(test)]
mod tests;
mod tree;

use herbrand_logic::ClauseRef;

pub(crate) use self::{
    bands::{Band, bands_svg},
    network::graph_svg,
    outline::{Fold, Outline},
    tree::{tree_rows, tree_svg},
};

/// One node of a picture.
#[derive(Debug, Clone, Default)]
pub(crate) struct Card {
    pub(crate) label: String,
    /// A remark under the label.
    pub(crate) note: Option<String>,
    /// The label of the edge that leads here.
    pub(crate) edge: Option<String>,
    pub(crate) tone: Tone,
    /// The edge that leads here stands out.
    pub(crate) marked: bool,
    pub(crate) clause: Option<ClauseRef>,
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
    /// The file and line of a clause, for `data-file` and `data-line`.
    pub(crate) locate: &'a dyn Fn(&ClauseRef) -> Option<(String, u32)>,
}

impl Card {
    pub(crate) fn new(label: impl Into<String>, tone: Tone) -> Card {
        Card { label: label.into(), tone, ..Card::default() }
    }
}
