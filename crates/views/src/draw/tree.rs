//! A tree as box-drawing text and as a tidy picture.

use herbrand_logic::ClauseRef;
use unicode_width::UnicodeWidthStr;

use super::{
    Card, Fold, Frame, GoalSpan, Outline, Tone,
    canvas::{Block, Canvas, MARGIN, Pen, Point},
};

/// A line of text, and the clause that it is about.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) text: String,
    pub(crate) clause: Option<ClauseRef>,
    pub(crate) goals: Vec<GoalSpan>,
}

/// One row for each node, with its edge and its note in a comment.
pub(crate) fn tree_rows(outline: &Outline<Card>) -> Vec<Row> {
    /// Comments line up, apart from those after a label that goes past this column.
    const LAST_COLUMN: usize = 60;
    let root = Branch::new(outline, 0);
    let (mut rows, mut pending) = (Vec::new(), vec![(&root, String::new(), "", "")]);
    while let Some((branch, indent, lead, continuation)) = pending.pop() {
        rows.push((format!("{indent}{lead}{}", branch.card.label), &branch.card));
        let indent = indent + continuation;
        for (from_end, child) in branch.children.iter().rev().enumerate() {
            let (lead, continuation) = match (from_end, child.card.is_aside) {
                (0, false) => ("└─ ", "   "),
                (0, true) => ("└┄ ", "   "),
                (_, false) => ("├─ ", "│  "),
                (_, true) => ("├┄ ", "│  "),
            };
            pending.push((child, indent.clone(), lead, continuation));
        }
    }
    let widths = rows.iter().map(|(text, _)| text.width());
    let column = widths.filter(|&width| width <= LAST_COLUMN).max().unwrap_or(0);
    let row = |(mut text, card): (String, &Card)| {
        let indent = text.len() - card.label.len();
        let moved = |it: &GoalSpan| GoalSpan {
            range: it.range.start + indent..it.range.end + indent,
            ..it.clone()
        };
        let remarks =
            Vec::from_iter(card.edge.iter().chain(&card.note).flat_map(|it| it.split('\n')));
        if !remarks.is_empty() {
            let padding = " ".repeat(column.saturating_sub(text.width()));
            text = format!("{text}{padding}  % {}", remarks.join(" · "));
        }
        Row { text, clause: card.clause.clone(), goals: card.goals.iter().map(moved).collect() }
    };
    rows.into_iter().map(row).collect()
}

pub(crate) fn tree_svg(outline: &Outline<Card>, frame: &Frame<'_>) -> String {
    let caption = outline.is_folded().then(|| Fold::PICTURE.caption());
    Layout::new(&Branch::new(outline, 0), Block::COLUMNS).draw(frame).finish(caption)
}

/// Parents are centred over their children, and subtrees stand as close as their contours allow.
pub(super) struct Layout<'a> {
    root: Placed<'a>,
    levels: Vec<Level>,
    /// The middle of the root.
    x: f64,
    /// With the margins.
    pub(super) size: Point,
}

impl<'a> Layout<'a> {
    pub(super) fn new(root: &'a Branch, columns: usize) -> Layout<'a> {
        let root = Placed::new(root, columns);
        let mut heights = Vec::new();
        root.measure(0, &mut heights);
        let mut top = MARGIN;
        let levels = heights.iter().map(|&Heights { tag, card }| {
            let level = Level { tag: top, card: if tag > 0.0 { top + tag + TAG_GAP } else { top } };
            top = level.card + card + LEVEL_GAP;
            level
        });
        let levels = levels.collect();
        let x = MARGIN - root.contour.iter().map(|span| span.left).fold(0.0, f64::min);
        let right = root.contour.iter().map(|span| span.right).fold(0.0, f64::max);
        let size = Point { x: x + right + MARGIN, y: top - LEVEL_GAP + MARGIN };
        Layout { root, levels, x, size }
    }

    pub(super) fn draw<'f>(&self, frame: &'f Frame<'f>) -> Canvas<'f> {
        let mut canvas = Canvas::new(frame);
        self.root.draw(&mut canvas, self.x, &self.levels);
        canvas
    }
}

const SIBLING_GAP: f64 = 16.0;
const LEVEL_GAP: f64 = 30.0;
const TAG_GAP: f64 = 8.0;

/// What is drawn of a tree, with a card for each fold. Whoever makes one bounds its depth.
pub(super) struct Branch {
    pub(super) card: Card,
    pub(super) children: Vec<Branch>,
}

impl Branch {
    pub(super) fn new(outline: &Outline<Card>, index: usize) -> Branch {
        let node = &outline.nodes[index];
        let mut children: Vec<_> =
            node.children.clone().map(|it| Branch::new(outline, it)).collect();
        if node.hidden > 0 {
            let label = format!("… {} more", node.hidden);
            let card = Card { is_prose: true, ..Card::new(label, Tone::Faint) };
            children.push(Branch { card, children: Vec::new() });
        }
        Branch { card: node.item.clone(), children }
    }
}

struct Placed<'a> {
    card: &'a Card,
    block: Block,
    tag: Option<Block>,
    /// Each with its distance to the right of this node.
    children: Vec<(f64, Placed<'a>)>,
    /// How far the subtree reaches at each of its levels.
    contour: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Span {
    left: f64,
    right: f64,
}

#[derive(Clone, Copy, Default)]
struct Heights {
    tag: f64,
    card: f64,
}

/// Where a level's edge labels and cards start.
struct Level {
    tag: f64,
    card: f64,
}

impl<'a> Placed<'a> {
    fn new(Branch { card, children }: &'a Branch, columns: usize) -> Placed<'a> {
        let block = Block::card(card, columns);
        let tag = card.edge.as_deref().map(|edge| Block::tag(edge, columns));
        let (mut placed, mut below) = (Vec::new(), Vec::<Span>::new());
        for child in children.iter().map(|child| Placed::new(child, columns)) {
            let needed =
                below.iter().zip(&child.contour).map(|(a, b)| a.right + SIBLING_GAP - b.left);
            let offset = needed.fold(0.0, f64::max);
            for (level, span) in child.contour.iter().enumerate() {
                match below.get_mut(level) {
                    Some(known) => known.right = span.right + offset,
                    None => below.push(span.moved(offset)),
                }
            }
            placed.push((offset, child));
        }
        let middle = placed.last().map_or(0.0, |(offset, _)| offset / 2.0);
        placed.iter_mut().for_each(|(offset, _)| *offset -= middle);
        let half = tag.iter().map(|tag| tag.width).fold(block.width, f64::max) / 2.0;
        let own = Span { left: -half, right: half };
        let contour =
            [own].into_iter().chain(below.iter().map(|span| span.moved(-middle))).collect();
        Placed { card, block, tag, children: placed, contour }
    }

    fn measure(&self, level: usize, heights: &mut Vec<Heights>) {
        heights.resize(heights.len().max(level + 1), Heights::default());
        let Heights { tag, card } = &mut heights[level];
        *tag = self.tag.iter().map(|tag| tag.height).fold(*tag, f64::max);
        *card = card.max(self.block.height);
        self.children.iter().for_each(|(_, child)| child.measure(level + 1, heights));
    }

    /// An edge bends only in the gap between two levels, so it crosses no label but its own.
    fn draw(&self, canvas: &mut Canvas<'_>, x: f64, levels: &[Level]) {
        let top = levels[0].card;
        for (offset, child) in &self.children {
            let (next, to) = (&levels[1], x + offset);
            let points = [
                (x, top + self.block.height),
                (x, next.tag - LEVEL_GAP),
                (to, next.tag),
                (to, next.card),
            ];
            let pen = match child.card {
                Card { marked: true, .. } => Pen::Marked,
                Card { is_aside: true, .. } => Pen::Aside,
                _ => Pen::Plain,
            };
            canvas.edge(&points.map(|(x, y)| Point { x, y }), pen);
        }
        if let Some(tag) = &self.tag {
            canvas.tag(tag, Point { x, y: top - TAG_GAP - tag.height });
        }
        canvas.card(self.card, &self.block, Point { x, y: top });
        self.children
            .iter()
            .for_each(|(offset, child)| child.draw(canvas, x + offset, &levels[1..]));
    }
}

impl Span {
    fn moved(self, by: f64) -> Span {
        Span { left: self.left + by, right: self.right + by }
    }
}
