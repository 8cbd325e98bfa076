//! Grows the tree depth first, as that is the order in which cuts take effect.

use std::collections::VecDeque;

use herbrand_engine::{Budget, Context, Ending, Limit, Reason, Strategy};
use herbrand_hir::{Body, Cached};
use herbrand_logic::{Bindings, Query, Term, Var, deep};

use super::{
    Leaf, NodePath, Open, Picks, Selection, SldNode, SldTree, Step,
    composition::compose,
    goals::{Pending, State},
    names::Names,
    steps::{Alternative, Expansion},
    subsidiary::Negation,
};
use crate::{
    condition::Conditions, definitions::Definitions, size::printed_size, solver::MeteredSolver,
};

pub(super) struct Bounds {
    pub(super) depth: usize,
    pub(super) nodes: usize,
    /// Whether to look for the branch on which Prolog is lost.
    pub(super) finds_loop: bool,
}

pub(super) struct Builder<'a> {
    pub(super) solver: MeteredSolver<'a>,
    pub(super) conditions: Conditions,
    pub(super) program: Cached<'a>,
    pub(super) definitions: Definitions,
    pub(super) names: Names,
    pub(super) bindings: Bindings,
    pub(super) query: &'a Query,
    pub(super) selection: Selection,
    pub(super) ignores_tables: bool,
    pub(super) picks: &'a Picks,
    /// That of the node which is growing.
    pub(super) path: NodePath,
    /// The selected negations that have no subsidiary tree yet.
    pub(super) negations: VecDeque<Negation>,
    /// The depth of the root of the subsidiary tree that is growing, if one is.
    pub(super) subsidiary_root: Option<usize>,
    pub(super) bounds: Bounds,
    pub(super) nodes: usize,
    /// It is proved that Prolog's search gets as far as the tree has grown.
    pub(super) prolog_is_here: bool,
    /// Has a budget of its own, so that looking for a loop never shrinks the tree.
    loop_finder: MeteredSolver<'a>,
}

/// The topmost depths whose remaining alternatives a subtree prunes, or may prune.
#[derive(Clone, Copy)]
pub(super) struct Pruning {
    certain: usize,
    possible: usize,
}

/// Printing a goal takes far longer than deriving it, as its subterms are shared.
const STEPS_PER_NODE: u64 = 10;

impl Pruning {
    const NONE: Pruning = Pruning { certain: usize::MAX, possible: usize::MAX };

    fn add(&mut self, other: Pruning) {
        self.certain = self.certain.min(other.certain);
        self.possible = self.possible.min(other.possible);
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        context: Context<'a>,
        query: &'a Query,
        (selection, picks): (Selection, &'a Picks),
        bounds: Bounds,
    ) -> Builder<'a> {
        // An outline is tried at several depths.
        let share = if bounds.nodes < SldTree::MAX_NODES { 4 } else { 1 };
        let solver = MeteredSolver::with_steps(context, context.budget.steps / share);
        let Budget { steps, memory, .. } = context.budget;
        let lean = Budget { steps: steps / 4, memory: memory / 8, ..context.budget };
        Builder {
            conditions: Conditions::new(&solver),
            solver,
            program: Cached::new(context.program),
            definitions: Definitions::default(),
            names: Names::new(&query.variables),
            bindings: Bindings::default(),
            query,
            selection,
            ignores_tables: false,
            picks,
            path: Vec::new(),
            negations: VecDeque::new(),
            subsidiary_root: None,
            nodes: 0,
            prolog_is_here: bounds.finds_loop
                && selection == Selection::Leftmost
                && picks.values().all(|&goal| goal == 0),
            bounds,
            loop_finder: MeteredSolver::new(Context { budget: lean, ..context }),
        }
    }

    pub(super) fn main_tree(&mut self) -> SldNode {
        let state = State {
            goals: Pending::list(Body::of_query(&self.program, self.query).root(), 0),
            values: (0..self.query.variables.len() as u32).map(Term::var).collect(),
            residue: Vec::new(),
            has_early_cut: false,
            is_undecided: false,
        };
        let mut root = self.node(Step::Root, Vec::new(), &state);
        self.grow(&mut root, &state, 0);
        root
    }

    /// Adds what has a budget of its own, so that it never shrinks the main tree.
    pub(super) fn finish(mut self, mut root: SldNode) -> SldTree {
        let (context, depth) = (self.solver.context, self.bounds.depth);
        self.solver = MeteredSolver::with_steps(context, context.budget.steps / 4);
        self.add_subsidiary_trees(&mut root);
        self.solver.meter.restart(context.budget.steps / 4);
        _ = compose(&mut root, &mut self.bindings, &mut self.solver.meter);
        SldTree { root, variables: self.names.finish(), depth, ignores_tables: self.ignores_tables }
    }

    pub(super) fn node(&mut self, step: Step, mgu: Vec<(Var, Term)>, state: &State) -> SldNode {
        self.nodes += 1;
        let goals = state.goals.iter().map(|pending| pending.goal.clone()).collect();
        SldNode {
            step,
            mgu,
            renaming: 0,
            goals,
            constraints: state.residue.clone(),
            selected: None,
            output: String::new(),
            outcome: None,
            children: Vec::new(),
            subsidiary: None,
            composed: None,
            lost: false,
        }
    }

    pub(super) fn grow(&mut self, node: &mut SldNode, state: &State, depth: usize) -> Pruning {
        if state.goals.is_empty() {
            if let Some(root) = self.subsidiary_root {
                node.outcome = Some(Leaf::Refutation);
                return Pruning { certain: root, ..Pruning::NONE };
            }
            let (values, residue) = (state.values.clone(), state.residue.clone());
            node.outcome =
                Some(Leaf::Success { values, residue, is_undecided: state.is_undecided });
            return Pruning::NONE;
        }
        let expansion = match self.expand(state, depth) {
            Ok(expansion) => expansion,
            Err(open) => return self.leave_open(node, state, open),
        };
        let Expansion { selected, alternatives, cut, output, undefined, mut rest } = expansion;
        (node.selected, node.output) = (Some(selected), output);
        self.note_negation(state, selected, depth);
        let mut pruning = Pruning::NONE;
        for alternative in alternatives {
            if self.nodes >= self.bounds.nodes && !node.children.is_empty() {
                rest = Some(Open::Size);
                break;
            }
            self.path.push(node.children.len() as u32 + 1);
            let child = self.child(state, selected, alternative, depth, &mut pruning);
            self.path.pop();
            match child {
                Ok(child) => node.children.extend(child),
                Err(limit) => {
                    rest = Some(limit.into());
                    break;
                }
            }
        }
        match rest {
            Some(open) if node.children.is_empty() => {
                pruning.add(self.leave_open(node, state, open));
            }
            Some(open) => {
                let mut more =
                    SldNode { goals: Vec::new(), ..self.node(Step::Rest, Vec::new(), state) };
                if pruning.certain <= depth {
                    more.outcome = Some(Leaf::Pruned);
                } else {
                    self.prolog_is_here = false;
                    pruning.add(self.leave_open(&mut more, state, open));
                }
                node.children.push(more);
            }
            None if node.children.is_empty() => {
                self.prolog_is_here &= undefined.is_none();
                node.outcome = Some(undefined.map_or(Leaf::Failure, Leaf::Undefined));
            }
            None => {}
        }
        node.lost |= node.children.iter().any(|child| child.lost);
        pruning.add(Pruning { certain: cut.unwrap_or(usize::MAX), ..Pruning::NONE });
        pruning
    }

    /// The subtree for one alternative, unless it does not apply.
    fn child(
        &mut self,
        state: &State,
        selected: usize,
        alternative: Alternative,
        depth: usize,
        pruning: &mut Pruning,
    ) -> Result<Option<SldNode>, Limit> {
        let renaming = self.names.next();
        let Some((step, mgu, mut state)) = self.take(state, selected, alternative, depth)? else {
            return Ok(None);
        };
        let terms = state.goals.iter().map(|it| &it.goal).chain(mgu.iter().map(|(_, it)| it));
        let answer = state.values.iter().filter(|_| state.goals.is_empty());
        self.solver
            .meter
            .charge(STEPS_PER_NODE * terms.chain(answer).map(printed_size).sum::<u64>())?;
        state.has_early_cut |= selected > 0 && state.reach_of_cuts().is_some();
        let mut child = SldNode { renaming, ..self.node(step, mgu, &state) };
        if pruning.certain <= depth {
            child.outcome = Some(Leaf::Pruned);
        } else if pruning.possible <= depth {
            pruning.add(self.leave_open(&mut child, &state, Open::Uncertain));
        } else {
            pruning.add(deep(|| self.grow(&mut child, &state, depth + 1)));
        }
        Ok(Some(child))
    }

    fn expand(&mut self, state: &State, depth: usize) -> Result<Expansion, Open> {
        let expansion = self.expansion(state, depth);
        // A node with no way on is a failure even at the limit, and needs no room for children.
        let is_leaf = expansion.as_ref().is_ok_and(|it| it.alternatives.is_empty());
        match expansion {
            Ok(_) if !is_leaf && depth >= self.bounds.depth => Err(Open::Depth),
            Ok(_) if !is_leaf && self.nodes >= self.bounds.nodes => Err(Open::Size),
            expansion => expansion,
        }
    }

    fn leave_open(&mut self, node: &mut SldNode, state: &State, open: Open) -> Pruning {
        let reach = if open == Open::ChangesState { Some(0) } else { state.reach_of_cuts() };
        if self.prolog_is_here && !self.ignores_tables {
            let may_go_on =
                open.is_limit() || matches!(open, Open::Stopped(Reason::Loops | Reason::Endless));
            let ending = if may_go_on { self.prolog_ending(state) } else { None };
            node.lost = ending.as_ref().is_some_and(Ending::is_endless);
            self.prolog_is_here = ending == Some(Ending::Complete) && reach.is_none();
        }
        node.outcome = Some(Leaf::Open(open));
        Pruning { possible: reach.unwrap_or(usize::MAX), ..Pruning::NONE }
    }

    /// How Prolog's search below a node ends.
    fn prolog_ending(&mut self, state: &State) -> Option<Ending> {
        let module = &self.query.module;
        let goal = state.as_goal(module);
        let limits = (u64::MAX, usize::MAX);
        let answers = self.loop_finder.ask(Strategy::Prolog, module, &goal, limits).ok()?;
        let ended_cleanly =
            answers.ending != Ending::Complete || !self.changes_state(module, &goal);
        ended_cleanly.then_some(answers.ending)
    }
}
