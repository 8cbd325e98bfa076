//! The SLD tree of a goal.

mod builder;
mod composition;
mod goals;
mod names;
mod steps;
mod subsidiary;

use std::collections::BTreeMap;

use herbrand_engine::{Context, Limit, Reason};
use herbrand_logic::{ClauseRef, PredicateId, Query, Symbol, Term, Var};

use self::builder::{Bounds, Builder};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Selection {
    /// As Prolog does.
    #[default]
    Leftmost,
    /// The last goal, passing over built-ins and negations that cannot be decided yet.
    Rightmost,
}

/// The way from the root to a node. Children count from 1, and 0 leads into a subsidiary tree.
pub type NodePath = Vec<u32>;

/// The index of the goal to resolve at some nodes, whatever the [`Selection`].
pub type Picks = BTreeMap<NodePath, usize>;

#[derive(Debug, Clone)]
pub struct SldTree {
    pub root: SldNode,
    /// The name of each variable, by number. Those of the query come first.
    pub variables: Vec<Symbol>,
    /// The most steps on a branch that were allowed.
    pub depth: usize,
    /// It resolves a predicate that is declared tabled, which Prolog would not do by its clauses.
    pub ignores_tables: bool,
}

#[derive(Debug, Clone)]
pub struct SldNode {
    /// The step that leads here.
    pub step: Step,
    /// Its most general unifier.
    pub mgu: Vec<(Var, Term)>,
    /// The variables of the step's clause are numbered from here on.
    pub renaming: u32,
    pub goals: Vec<Term>,
    /// What the steps so far require of the variables, such as `X in 3..5`.
    pub constraints: Vec<Term>,
    /// Which of the goals is resolved.
    pub selected: Option<usize>,
    /// What running that goal writes.
    pub output: String,
    /// Only a leaf has one.
    pub outcome: Option<Leaf>,
    pub children: Vec<SldNode>,
    /// If the selected goal is a negation: the tree of what it denies, up to the first success.
    pub subsidiary: Option<Box<SldNode>>,
    /// At a success: the unifiers of its branch, composed, unless the budget ran out.
    pub composed: Option<Vec<(Var, Term)>>,
    /// It is proved that Prolog's search enters this node and never leaves it.
    pub lost: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    Root,
    /// It is the root of a subsidiary tree.
    Subsidiary,
    Clause(ClauseRef),
    /// An answer of a built-in, a library predicate or a negation.
    Builtin,
    /// A branch of `;` or `->`, or the goal of a `call/N`.
    Control,
    Cut,
    /// It stands for the alternatives that are not drawn.
    Rest,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Leaf {
    /// The value of each variable of the query, and the constraints that are left on them.
    Success {
        values: Vec<Term>,
        residue: Vec<Term>,
        /// Those may have no solution.
        is_undecided: bool,
    },
    /// A success in a subsidiary tree.
    Refutation,
    Failure,
    /// A failure in logic, and an existence error in Prolog.
    Undefined(PredicateId),
    Pruned,
    Open(Open),
}

/// Why a branch is not followed further.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Open {
    Depth,
    /// The tree has as many nodes as it may.
    Size,
    /// An open branch to the left has a cut that may prune this one, or changes the program.
    Uncertain,
    /// The goal may change the program, and with it the rest of the tree.
    ChangesState,
    /// A cut means something only if goals are selected from the left.
    CutOutOfOrder,
    /// No goal that is left can be decided.
    Floundered,
    /// The goal that the user picked cannot be decided yet.
    PickedTooEarly,
    Error(Term),
    Stopped(Reason),
}

impl SldTree {
    /// Deeper trees cannot be read as JSON by most programs.
    pub const MAX_DEPTH: usize = 400;
    pub const MAX_NODES: usize = 20_000;
    /// The depth to which a tree is drawn if it is not finite within those limits.
    pub const OUTLINE_DEPTH: usize = 8;
    const OUTLINE_NODES: usize = 200;

    /// Parents first, left to right, without the subsidiary trees.
    pub fn nodes(&self) -> impl Iterator<Item = &SldNode> {
        self.root.nodes()
    }

    /// Whether no leaf is open.
    pub fn is_finite(&self) -> bool {
        !self.nodes().any(|node| matches!(node.outcome, Some(Leaf::Open(_))))
    }
}

impl SldNode {
    fn nodes(&self) -> impl Iterator<Item = &SldNode> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }

    fn is_cut_short(&self) -> bool {
        self.nodes().any(|node| matches!(&node.outcome, Some(Leaf::Open(it)) if it.is_limit()))
    }

    pub fn at(&self, path: &[u32]) -> Option<&SldNode> {
        path.iter().try_fold(self, |node, &child| match child.checked_sub(1) {
            Some(index) => node.children.get(index as usize),
            None => node.subsidiary.as_deref(),
        })
    }
}

impl Open {
    fn is_limit(&self) -> bool {
        matches!(self, Open::Depth | Open::Size | Open::Stopped(Reason::Limit(_)))
    }
}

impl From<Limit> for Open {
    fn from(limit: Limit) -> Open {
        Open::Stopped(Reason::Limit(limit))
    }
}

/// With no depth given it is the whole tree if that is within the limits, and else its top.
pub fn sld(
    context: Context<'_>,
    query: &Query,
    selection: Selection,
    picks: &Picks,
    depth: Option<usize>,
) -> SldTree {
    let grow = |depth, nodes, finds_loop| {
        let bounds = Bounds { depth, nodes, finds_loop };
        let mut builder = Builder::new(context, query, (selection, picks), bounds);
        (builder.main_tree(), builder)
    };
    let (root, builder) = match depth {
        Some(depth) => grow(depth.min(SldTree::MAX_DEPTH), SldTree::MAX_NODES, true),
        None => match grow(SldTree::MAX_DEPTH, SldTree::MAX_NODES, false) {
            whole if !whole.0.is_cut_short() => whole,
            // It was searched depth first, so it may show nothing but its leftmost branch.
            _ => {
                let fits = |&depth: &usize| {
                    let (top, _) = grow(depth, SldTree::OUTLINE_NODES, false);
                    top.nodes().count() < SldTree::OUTLINE_NODES
                };
                let depth = (2..=SldTree::OUTLINE_DEPTH).take_while(fits).last().unwrap_or(2);
                grow(depth, SldTree::OUTLINE_NODES, true)
            }
        },
    };
    builder.finish(root)
}
