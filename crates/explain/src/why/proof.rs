//! A proof tree, rebuilt from the answers that the search found.

use herbrand_engine::{Ending, Limit, Strategy, constraints::Constrained};
use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Bindings, ClauseRef, FxIndexSet, Symbol, Term, Var, subsumes};

use super::{QUERY, proof_within};
use crate::{
    condition::{Decision, Effort, Literal},
    search::{AnswerId, ProofSearch},
};

/// A subproof that is used twice is stored once, so a tree that doubles at each level stays small.
#[derive(Debug, Clone)]
pub struct Proof {
    /// The first is the root.
    pub nodes: Vec<ProofNode>,
    /// Counting the nodes that rest on clauses.
    pub height: u32,
    /// No proof is lower. It is false for Prolog's, and if a lower one rests on an undecided goal.
    pub is_lowest: bool,
}

#[derive(Debug, Clone)]
pub struct ProofNode {
    /// Its variables stand for any terms, apart from those that are local to a negation or
    /// occur in a [`Basis::Constraint`].
    pub atom: Term,
    pub basis: Basis,
    /// Places in [`Proof::nodes`].
    pub children: Vec<usize>,
}

/// Why a node of a proof holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Basis {
    /// It is the head of an instance of this clause, whose body is its children.
    Clause(ClauseRef),
    /// As `Clause`, for one that was asserted while the query ran.
    Asserted,
    /// It is a built-in or library goal, and true by its fixed meaning.
    Builtin,
    /// It collects so many solutions, of which its children are the first.
    Aggregate(usize),
    /// It is a built-in or library goal that constrains its variables. The proof holds for the
    /// values that satisfy all such goals, and there are some.
    Constraint,
    /// It is a negation, and no instance of this goal is in the model.
    Absent(Term),
    /// It is the goal that was asked, which is no single atom, and its parts hold.
    Query,
}

/// The most aggregates of a proof whose solutions are proved, and the most solutions of each.
const MAX_AGGREGATES: usize = 50;
const MAX_SOLUTIONS: usize = 20;

pub(super) fn build(
    search: &mut ProofSearch<'_>,
    answer: AnswerId,
    is_lowest: bool,
    query: &Term,
) -> Result<Proof, Limit> {
    let root = search.answer(answer);
    let (atom, mut height) = (root.atom.clone(), root.stage());
    let mut builder = Builder {
        variables: atom.variable_bound(),
        claims: FxIndexSet::from_iter([Claim::Answer(answer, atom)]),
        bindings: Bindings::default(),
        search,
    };
    let (mut nodes, mut aggregates) = (Vec::new(), Vec::new());
    while let Some(claim) = builder.claims.get_index(nodes.len()).cloned() {
        nodes.push(match claim {
            Claim::Answer(answer, atom) => builder.inner_node(answer, atom)?,
            Claim::Decided(module, goal) => {
                let body = Body::of_goal(builder.search.solver.context.program, &module, &goal, 0);
                let collects = matches!(body.root().kind, GoalKind::Aggregate { .. });
                if collects && body.root().parts().len() == 1 && aggregates.len() < MAX_AGGREGATES {
                    aggregates.push((nodes.len(), body.root().part(0).term_in(&module), module));
                }
                let absent = body.root().negated().filter(|_| goal.args().len() == 1);
                let basis = match absent {
                    Some(goal) => Basis::Absent(goal),
                    None if !collects && builder.constrains(body.root())? => Basis::Constraint,
                    None => Basis::Builtin,
                };
                ProofNode { atom: goal, basis, children: Vec::new() }
            }
        });
    }
    for (node, goal, module) in aggregates {
        // The proof stands without them, so they end where the budget does.
        _ = builder.add_solutions(&mut nodes, node, &module, &goal);
    }
    if nodes[0].basis == Basis::Query {
        height -= 1;
        let parts = nodes[0].children.iter().map(|&child| nodes[child].atom.clone());
        nodes[0].atom = if nodes.len() == 1 { query.clone() } else { Term::conjunction(parts) };
        if nodes[0].children == [1] {
            nodes.remove(0);
            nodes.iter_mut().flat_map(|node| &mut node.children).for_each(|child| *child -= 1);
        }
    }
    Ok(Proof { nodes, height, is_lowest })
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Claim {
    /// An instance of an answer.
    Answer(AnswerId, Term),
    /// A goal of this module that the engines decided.
    Decided(Symbol, Term),
}

struct Builder<'s, 'a> {
    search: &'s mut ProofSearch<'a>,
    /// One for each node, built or to be built.
    claims: FxIndexSet<Claim>,
    /// How many variables the proof has so far.
    variables: u32,
    bindings: Bindings,
}

impl Builder<'_, '_> {
    /// The answer's own proof is the most general one. Here it is narrowed to `atom`.
    fn inner_node(&mut self, answer: AnswerId, atom: Term) -> Result<ProofNode, Limit> {
        let item = self.search.answer(answer).item.clone();
        let (mark, apart) = (self.bindings.mark(), self.variables);
        let instance = |term: &Term| item.frame.instance(term).shifted(apart);
        self.search.solver.meter.charge(100)?;
        self.search.solver.admit(&atom)?;
        _ = self.bindings.unify(&atom, &instance(item.rule.clause.head()));
        self.settle(&item.frame.waiting, apart, apart + item.frame.free)?;

        let (mut new, mut children) = (FxIndexSet::<Var>::default(), Vec::new());
        for (literal, answer) in self.search.trail(&item) {
            let goal = self.bindings.resolve(&instance(&literal.goal));
            self.search.solver.admit(&goal)?;
            self.search.solver.meter.allocate(256)?;
            let goal = goal.substitute(&mut |var| match var {
                Var(number) if number < apart => Term::Var(var),
                _ => Term::var(apart + new.insert_full(var).0 as u32),
            });
            let claim = match answer {
                Some(answer) => Claim::Answer(answer, goal),
                None => Claim::Decided(literal.module.clone(), goal),
            };
            children.push(self.claims.insert_full(claim).0);
        }
        self.variables += new.len() as u32;
        self.bindings.undo(mark);
        let source = item.rule.source.clone();
        let basis =
            if source.predicate.name == QUERY { Basis::Query } else { Basis::Clause(source) };
        Ok(ProofNode { atom, basis, children })
    }

    /// A caller satisfied the answer's conditions, with values that the answer's atom may not show.
    fn settle(&mut self, conditions: &[Literal], apart: u32, unused: u32) -> Result<(), Limit> {
        let instance = |term: &Term| self.bindings.resolve(&term.shifted(apart));
        let conditions: Vec<_> = conditions.iter().map(|literal| literal.map(instance)).collect();
        if conditions.iter().all(|literal| literal.goal.is_ground()) {
            return Ok(());
        }
        let ProofSearch { conditions: judge, solver, .. } = &mut *self.search;
        if let (all, Decision::Instances(found)) = judge.satisfy(solver, &conditions)?
            && let Some(instance) = found.first()
        {
            _ = self.bindings.unify(&all, &instance.shifted(unused));
        }
        Ok(())
    }

    /// Whether a goal that was decided holds for only some values of its variables.
    fn constrains(&mut self, goal: Goal<'_>) -> Result<bool, Limit> {
        let (ProofSearch { conditions, solver, .. }, term) = (&mut *self.search, goal.term());
        if !conditions.met_constraint || term.is_ground() {
            return Ok(false);
        }
        let alone = [Literal::undelayed(goal.module.clone(), term.clone())];
        let answers = conditions.solutions(solver, &alone, None, Effort::Probe)?;
        let holds_for_all = |it: &Constrained| it.goals.is_empty() && subsumes(&it.term, term);
        Ok(answers.is_some_and(|(_, answers)| !answers.iter().any(holds_for_all)))
    }

    /// Puts the proofs of the first solutions of `goal` under the node of its aggregate.
    fn add_solutions(
        &mut self,
        nodes: &mut Vec<ProofNode>,
        aggregate: usize,
        module: &Symbol,
        goal: &Term,
    ) -> Result<(), Limit> {
        let solver = &mut self.search.solver;
        let limits = (solver.meter.remaining() / 4, usize::MAX);
        let reply = solver.ask(Strategy::Logic, module, goal, limits)?;
        if reply.ending != Ending::Complete {
            return Ok(());
        }
        nodes[aggregate].basis = Basis::Aggregate(reply.instances.len());
        for solution in reply.instances.into_iter().take(MAX_SOLUTIONS) {
            let steps = solver.meter.remaining() / 4;
            let Some(proof) = proof_within(solver, module, solution, steps) else { break };
            let (first, apart) = (nodes.len(), self.variables);
            nodes[aggregate].children.push(first);
            for ProofNode { atom, basis, children } in proof.nodes {
                self.variables = self.variables.max(apart + atom.variable_bound());
                let basis = match basis {
                    Basis::Absent(goal) => Basis::Absent(goal.shifted(apart)),
                    basis => basis,
                };
                let children = children.into_iter().map(|child| first + child).collect();
                nodes.push(ProofNode { atom: atom.shifted(apart), basis, children });
            }
        }
        Ok(())
    }
}
