//! A tree in a window: folded until it fits, and then as its user unfolds and folds it.
//!
//! A node's id is its path from the root, such as `0.2.1`. The toggle `+ID` shows that node and a
//! few after it, and `-ID` hides its children. The client keeps the toggles, so this has no state.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
    ops::Range,
};

use super::{
    Card, Control, Fold, Frame, Tone, Window,
    canvas::Block,
    tree::{Branch, Layout},
};

/// A tree that may be far too large to draw.
pub(crate) trait Tree {
    type Node;

    fn children(&self, node: &Self::Node) -> Vec<Self::Node>;

    fn card(&self, node: &Self::Node) -> Card;

    /// The sibling that matters most, which is the first to be shown.
    fn main_child(&self, _siblings: &[Self::Node]) -> Option<usize> {
        None
    }

    /// Says on the card of a fold what it hides.
    fn describe_fold(&self, _hidden: &[Self::Node], _card: &mut Card) {}
}

const NODES_PER_CLICK: usize = 12;
const MAX_NODES: usize = 1_000;
const MIN_COLUMNS: usize = 24;
/// A step off the main branch counts as this many along it.
const DETOUR: usize = 3;

pub(crate) fn folding_svg<T: Tree>(
    tree: &T,
    root: T::Node,
    window: &Window,
    frame: &Frame<'_>,
) -> String {
    let mut shown = Shown::root(tree, &root, window);
    // A whole tree may fit where its top would not, as the card of a fold takes room too.
    shown.grow(0, 0, Fold::PICTURE.nodes, |_, _| true);
    if !shown.fits(0) {
        shown = Shown::root(tree, &root, window);
        // However small the window, the root is shown with a child.
        shown.grow(0, 0, Fold::PICTURE.nodes, |shown, _| shown.nodes.len() <= 2 || shown.fits(0));
    }
    let toggled = |sign| window.toggled.iter().filter_map(move |it| it.strip_prefix(sign));
    for (parent, child) in toggled('+').filter_map(|id| id.rsplit_once('.')) {
        if let (Some(parent), Ok(child)) = (shown.find(parent), child.parse()) {
            shown.grow(parent, child, NODES_PER_CLICK, |shown, under| {
                under == parent || shown.fits(parent)
            });
        }
    }
    for id in toggled('-') {
        if let Some(node) = shown.find(id) {
            shown.nodes[node].is_folded = true;
        }
    }
    let is_full = shown.nodes.len() >= MAX_NODES;
    let caption = is_full.then(|| format!("A picture unfolds to at most {MAX_NODES} nodes."));
    Layout::new(&shown.branch(0), shown.columns()).draw(frame).finish(caption)
}

/// The nodes that are unfolded. The root is the first.
struct Shown<'a, T: Tree> {
    tree: &'a T,
    window: &'a Window,
    nodes: Vec<Node<T::Node>>,
}

struct Node<N> {
    id: String,
    card: Card,
    children: Vec<N>,
    /// The place in [`Shown::nodes`] of each child that has one.
    shown: BTreeMap<usize, usize>,
    /// The user has hidden its children.
    is_folded: bool,
}

impl<'a, T: Tree> Shown<'a, T> {
    fn root(tree: &'a T, root: &T::Node, window: &'a Window) -> Shown<'a, T> {
        Shown { tree, window, nodes: vec![Node::new(tree, root, "0".to_owned())] }
    }

    /// A narrow window gets narrow cards, so that three can stand side by side.
    fn columns(&self) -> usize {
        Block::columns_in(self.window.width / 3.0).clamp(MIN_COLUMNS, Block::COLUMNS)
    }

    fn find(&self, id: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.id == id)
    }

    /// Shows up to `most` nodes, from a child of `parent` on, the nearest first. Each is
    /// tried out, and stays only if `keeps` says so of it and its parent.
    fn grow(
        &mut self,
        parent: usize,
        first: usize,
        most: usize,
        keeps: impl Fn(&Self, usize) -> bool,
    ) {
        let end = MAX_NODES.min(self.nodes.len() + most);
        let mut queue = BinaryHeap::new();
        self.enqueue(&mut queue, 0, parent, first);
        while let Some(Reverse((distance, parent, child))) = queue.pop() {
            let (node, place) = (&self.nodes[parent], self.nodes.len());
            if place >= end || child >= node.children.len() {
                continue;
            }
            if !node.shown.contains_key(&child) {
                let id = format!("{}.{child}", node.id);
                self.nodes.push(Node::new(self.tree, &node.children[child], id));
                self.nodes[parent].shown.insert(child, place);
                if !keeps(self, parent) {
                    self.nodes.pop();
                    self.nodes[parent].shown.remove(&child);
                    continue;
                }
                self.enqueue(&mut queue, distance, place, 0);
            }
            queue.push(Reverse((distance + 1, parent, child + 1)));
        }
    }

    fn enqueue(&self, queue: &mut Queue, distance: usize, parent: usize, first: usize) {
        let siblings = self.nodes[parent].children.get(first..).unwrap_or_default();
        let main = self.tree.main_child(siblings);
        queue.extend(main.map(|main| Reverse((distance + 1, parent, first + main))));
        queue.push(Reverse((distance + DETOUR, parent, first)));
    }

    /// Whether the subtree at a node fits the window.
    fn fits(&self, place: usize) -> bool {
        let size = Layout::new(&self.branch(place), self.columns()).size;
        size.x <= self.window.width && size.y <= self.window.height
    }

    fn branch(&self, place: usize) -> Branch {
        let node = &self.nodes[place];
        let (mut children, mut next) = (Vec::new(), 0);
        for (&child, &place) in node.shown.iter().filter(|_| !node.is_folded) {
            children.extend(self.fold(node, next..child));
            children.push(self.branch(place));
            next = child + 1;
        }
        children.extend(self.fold(node, next..node.children.len()));
        let control = (next > 0).then(|| Control::Handle(format!("-{}", node.id)));
        Branch { card: Card { id: Some(node.id.clone()), control, ..node.card.clone() }, children }
    }

    /// The card that stands for a run of hidden children.
    fn fold(&self, node: &Node<T::Node>, hidden: Range<usize>) -> Option<Branch> {
        if hidden.is_empty() {
            return None;
        }
        let owner = node.id.clone();
        let toggle =
            if node.is_folded { format!("-{owner}") } else { format!("+{owner}.{}", hidden.start) };
        let mut card = Card::new(format!("+ {} more", hidden.len()), Tone::Faint);
        card.control = Some(Control::Button { toggle, owner });
        self.tree.describe_fold(&node.children[hidden], &mut card);
        Some(Branch { card, children: Vec::new() })
    }
}

/// Children that wait to be shown, each as its distance, its parent and its number.
type Queue = BinaryHeap<Reverse<(usize, usize, usize)>>;

impl<N> Node<N> {
    fn new(tree: &impl Tree<Node = N>, node: &N, id: String) -> Node<N> {
        let (card, children) = (tree.card(node), tree.children(node));
        Node { id, card, children, shown: BTreeMap::new(), is_folded: false }
    }
}
