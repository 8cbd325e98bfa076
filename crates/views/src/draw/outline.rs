//! The top of a tree that may be too large to show.

use std::ops::Range;

/// How much of a tree is shown.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fold {
    pub(crate) nodes: usize,
    /// Counting the root.
    pub(crate) levels: usize,
}

impl Fold {
    pub(crate) const PICTURE: Fold = Fold { nodes: 60, levels: 16 };
    pub(crate) const TEXT: Fold = Fold { nodes: 1_000, levels: 100 };

    pub(crate) fn caption(self) -> String {
        format!("Folded at {} nodes or {} levels.", self.nodes, self.levels)
    }
}

/// The nodes level by level, so the root is the first.
#[derive(Debug, Clone)]
pub(crate) struct Outline<T> {
    pub(crate) nodes: Vec<OutlineNode<T>>,
}

#[derive(Debug, Clone)]
pub(crate) struct OutlineNode<T> {
    pub(crate) item: T,
    pub(crate) children: Range<usize>,
    /// How many more children it has.
    pub(crate) hidden: usize,
    level: usize,
}

impl<'a, T> Outline<Option<&'a T>> {
    /// The first `most` items, under a root that is `None`.
    pub(crate) fn list(items: &'a [T], most: usize) -> Self {
        let fold = Fold { nodes: most.saturating_add(1), levels: 2 };
        Outline::new(None, fold, |item| match item {
            None => items.iter().map(Some).collect(),
            Some(_) => Vec::new(),
        })
    }
}

impl<T> Outline<T> {
    /// Unfolds breadth first, so that what is left out is the deepest.
    pub(crate) fn new(
        root: T,
        fold: Fold,
        mut children: impl FnMut(&mut T) -> Vec<T>,
    ) -> Outline<T> {
        let node = |item, level| OutlineNode { item, children: 0..0, hidden: 0, level };
        let mut nodes = vec![node(root, 1)];
        let mut next = 0;
        while next < nodes.len() {
            let (level, start) = (nodes[next].level, nodes.len());
            let all = children(&mut nodes[next].item);
            let room = if level < fold.levels { fold.nodes.saturating_sub(start) } else { 0 };
            nodes[next].hidden = all.len().saturating_sub(room);
            nodes.extend(all.into_iter().take(room).map(|item| node(item, level + 1)));
            nodes[next].children = start..nodes.len();
            next += 1;
        }
        Outline { nodes }
    }

    pub(crate) fn is_folded(&self) -> bool {
        self.nodes.iter().any(|node| node.hidden > 0)
    }

    pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Outline<U> {
        let nodes = self.nodes.into_iter().map(|OutlineNode { item, children, hidden, level }| {
            OutlineNode { item: change(item), children, hidden, level }
        });
        Outline { nodes: nodes.collect() }
    }
}
