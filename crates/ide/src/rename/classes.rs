//! Classes of terms that may meet in a unification: a union-find whose nodes have structure.
//!
//! Merging two classes merges the arguments of the functors that they share, as in Steensgaard's
//! points-to analysis.

use herbrand_logic::{FxIndexMap, Symbol};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Class(usize);

/// A name and an arity.
pub(super) type Functor = (Symbol, usize);

#[derive(Default)]
pub(super) struct Classes {
    parents: Vec<usize>,
    nodes: Vec<Node>,
    /// It grows with every merge and every new functor.
    pub(super) version: u64,
}

#[derive(Default)]
struct Node {
    functors: FxIndexMap<Functor, Vec<Class>>,
    /// Where `=../2` or `functor/3` takes the terms apart: the class of all their arguments. The
    /// names are then in this class too, as atoms.
    parts: Option<Class>,
}

impl Classes {
    pub(super) fn fresh(&mut self) -> Class {
        self.parents.push(self.parents.len());
        self.nodes.push(Node::default());
        Class(self.parents.len() - 1)
    }

    pub(super) fn root(&self, Class(mut class): Class) -> Class {
        while self.parents[class] != class {
            class = self.parents[class];
        }
        Class(class)
    }

    pub(super) fn unify(&mut self, left: Class, right: Class) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.compress(left), self.compress(right));
            if left == right {
                continue;
            }
            let size = |class: usize| (self.nodes[class].functors.len(), usize::MAX - class);
            let (kept, gone) = if size(left) > size(right) { (left, right) } else { (right, left) };
            self.parents[gone] = kept;
            self.version += 1;
            let Node { functors, parts } = std::mem::take(&mut self.nodes[gone]);
            let kept = &mut self.nodes[kept];
            pending.extend(kept.parts.zip(parts));
            kept.parts = kept.parts.or(parts);
            for (functor, arguments) in functors {
                match kept.functors.get(&functor) {
                    Some(own) => pending.extend(own.iter().copied().zip(arguments)),
                    None => _ = kept.functors.insert(functor, arguments),
                }
            }
        }
    }

    /// Adds a functor to a class, and gives the classes of its arguments.
    pub(super) fn arguments(&mut self, class: Class, functor: Functor) -> Vec<Class> {
        let class = self.compress(class);
        if let Some(known) = self.nodes[class].functors.get(&functor) {
            return known.clone();
        }
        let arguments: Vec<_> = (0..functor.1).map(|_| self.fresh()).collect();
        self.nodes[class].functors.insert(functor, arguments.clone());
        self.version += 1;
        arguments
    }

    /// Makes it a class of lists, and gives that of their items.
    pub(super) fn items(&mut self, list: Class) -> Class {
        let cell = self.arguments(list, ("[|]".into(), 2));
        self.unify(list, cell[1]);
        cell[0]
    }

    /// Notes that its terms are taken apart, and gives the class of their arguments.
    pub(super) fn take_apart(&mut self, class: Class) -> Class {
        if let Some(parts) = self.parts(class) {
            return parts;
        }
        let (class, parts) = (self.compress(class), self.fresh());
        self.nodes[class].parts = Some(parts);
        self.version += 1;
        parts
    }

    pub(super) fn parts(&self, class: Class) -> Option<Class> {
        self.nodes[self.root(class).0].parts
    }

    pub(super) fn functors(&self, class: Class) -> &FxIndexMap<Functor, Vec<Class>> {
        &self.nodes[self.root(class).0].functors
    }

    fn compress(&mut self, class: Class) -> usize {
        let (Class(root), Class(mut class)) = (self.root(class), class);
        while class != root {
            class = std::mem::replace(&mut self.parents[class], root);
        }
        root
    }
}
