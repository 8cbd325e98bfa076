//! Whether Prolog's search for all answers ends, for every query of some form.
//!
//! `specialize` turns what the queries reach into paths, `calls` finds which arguments have a
//! fixed size at each call, and `ranking` shows that those sizes cannot fall for ever. Where that
//! fails, [`crate::nontermination`] looks for a query that loops. Both start cheaply, and then try
//! harder. A search that an error ends has ended.

mod builtins;
mod calls;
mod cure;
mod facts;
mod paths;
mod ranking;
mod size_change;
mod specialize;
#[cfg(test)]
mod tests;

use std::{cell::Cell, sync::Arc};

use herbrand_logic::{Predicate, Query, Symbol, Term, letter_name};

pub use self::cure::Cure;
pub(crate) use self::paths::{Literal, Node, Path, Relation, Specialized};
use self::{calls::CallGraph, ranking::Ranking, specialize::Unfolding};
use crate::{
    Context, Instantiation, Loop, Mode, callee::Definitions, nontermination, sizes::Rigid,
};

/// The steps for one attempt at a proof, and for a first and a last look for a loop.
const PROOF_STEPS: u64 = 1_500_000;
const GLANCE_STEPS: u64 = 150_000;
const SEARCH_STEPS: u64 = 1_500_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Termination {
    Terminates {
        /// It is proved only for inputs whose numbers are integers: `inf - 1` is `inf`.
        assumes_integers: bool,
    },
    Loops(Box<Loop>),
    Unknown,
}

/// The instances of a query in which each variable is replaced as `inputs` says, by number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Queries {
    pub(crate) query: Query,
    pub(crate) inputs: Vec<Instantiation>,
}

/// Answers questions about the termination of one program. Each has a fixed budget of steps.
pub struct Prover<'a, 'c> {
    definitions: Definitions<'a>,
    cx: &'a Context<'c>,
    steps: Cell<u64>,
}

impl Queries {
    pub fn only(query: Query) -> Queries {
        let count = query.variables.len().max(query.goal.variable_bound() as usize);
        Queries { query, inputs: vec![Instantiation::Free; count] }
    }

    /// The calls of a predicate in a mode. Their variables are named as in its heads.
    pub fn in_mode(predicate: &Predicate, mode: &Mode) -> Queries {
        let mut variables: Vec<Symbol> = Vec::new();
        for at in 0..mode.0.len() {
            let own = predicate.clauses.iter().take(8).filter_map(|clause| {
                clause.variables().get(clause.head().args().get(at)?.as_var()?.index()).cloned()
            });
            let mut names = own.chain((23..26).chain(0..).map(|it| letter_name(it).into()));
            variables.extend(names.find(|it| !it.starts_with('_') && !variables.contains(it)));
        }
        let goal = Term::apply(predicate.id.name.clone(), (0..mode.0.len() as u32).map(Term::var));
        let query = Query { module: predicate.id.module.clone(), goal, variables };
        Queries { query, inputs: mode.0.clone() }
    }

    fn has_inputs(&self) -> bool {
        self.inputs.iter().any(|it| *it != Instantiation::Free)
    }
}

impl Termination {
    /// `None` if it is not known.
    pub fn ends(&self) -> Option<bool> {
        match self {
            Termination::Terminates { .. } => Some(true),
            Termination::Loops(_) => Some(false),
            Termination::Unknown => None,
        }
    }
}

impl<'a, 'c> Prover<'a, 'c> {
    pub fn new(cx: &'a Context<'c>) -> Prover<'a, 'c> {
        Prover { definitions: Definitions::new(cx.program), cx, steps: Cell::new(0) }
    }

    /// About the steps that its questions have taken.
    pub fn steps_used(&self) -> u64 {
        self.steps.get()
    }

    pub fn decide(&self, queries: &Queries) -> Termination {
        let ends = |unfolding| self.ends(queries, unfolding, None);
        let loops = |steps| Some(Termination::Loops(Box::new(self.loops(queries, steps)?)));
        ends(Unfolding::Rules)
            .or_else(|| self.ends_when_run(queries))
            .or_else(|| loops(GLANCE_STEPS))
            .or_else(|| ends(Unfolding::Facts))
            .or_else(|| ends(Unfolding::Recursion))
            .or_else(|| loops(SEARCH_STEPS))
            .unwrap_or(Termination::Unknown)
    }

    /// A loop of queries that are known not to end.
    pub fn explain_loop(&self, queries: &Queries) -> Option<Loop> {
        self.glance_for_loop(queries).or_else(|| self.loops(queries, SEARCH_STEPS))
    }

    /// A loop that is quick to find.
    pub fn glance_for_loop(&self, queries: &Queries) -> Option<Loop> {
        self.loops(queries, GLANCE_STEPS)
    }

    /// Whether some predicates can call each other only finitely often, from ground arguments.
    /// What else they call need not end, and clauses that they may gain are not counted.
    pub fn descends(&self, members: &[Arc<Predicate>]) -> bool {
        members.iter().all(|member| {
            let mode = Mode(vec![Instantiation::Ground; member.id.arity as usize]);
            self.ends(&Queries::in_mode(member, &mode), Unfolding::Rules, Some(members)).is_some()
        })
    }

    /// As [`Prover::decide`], without the search for a loop and the costliest proof.
    pub fn terminates(&self, queries: &Queries) -> bool {
        self.ends_when_run(queries).is_some()
            || [Unfolding::Rules, Unfolding::Facts]
                .iter()
                .any(|&it| self.ends(queries, it, None).is_some())
    }

    /// Queries without inputs are one query, which can simply be run.
    fn ends_when_run(&self, queries: &Queries) -> Option<Termination> {
        let ends = !queries.has_inputs()
            && nontermination::is_seen_to_end(
                &self.definitions,
                &queries.query,
                self.cx,
                GLANCE_STEPS,
            );
        ends.then_some(Termination::Terminates { assumes_integers: false })
    }

    fn loops(&self, queries: &Queries, steps: u64) -> Option<Loop> {
        let found = nontermination::prove(&self.definitions, queries, self.cx, steps);
        self.steps.update(|used| used + if found.is_some() { steps / 16 } else { steps });
        found
    }

    /// With a `focus`, only the calls of those predicates count.
    fn ends(
        &self,
        queries: &Queries,
        unfolding: Unfolding,
        focus: Option<&[Arc<Predicate>]>,
    ) -> Option<Termination> {
        let share = focus.map_or(1, |members| 2 * members.len() as u64);
        let cx = &self.cx.with_steps(PROOF_STEPS / share);
        let proof = self.rank(queries, unfolding, focus, cx);
        self.steps.update(|used| used + cx.steps_used());
        proof
    }

    fn rank(
        &self,
        queries: &Queries,
        unfolding: Unfolding,
        focus: Option<&[Arc<Predicate>]>,
        cx: &Context<'_>,
    ) -> Option<Termination> {
        let program = specialize::specialize(&self.definitions, queries, unfolding, focus, cx)?;
        let rigid = |it: &Instantiation| match it {
            Instantiation::Ground => Rigid::all(),
            Instantiation::Free | Instantiation::Any => Rigid::empty(),
        };
        let graph = CallGraph::new(&program, queries.inputs.iter().map(rigid).collect(), cx)?;
        let mut ranking = Ranking::new(&program, &graph);
        ranking.prove(cx)?;
        Some(Termination::Terminates {
            assumes_integers: ranking.assumes_integers && queries.has_inputs(),
        })
    }
}
