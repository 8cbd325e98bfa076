//! A program read as a set of formulas, to be evaluated in interpretations other than its own model.
//!
//! A [`Theory`] holds each clause as a [`Rule`], whose body is in negation normal form. The
//! [`Evaluator`] finds the values of the variables for which such a body holds in a set of atoms.
//! It can also give what a body needs of any subset of them, for the SAT solver.

mod atom_set;
mod evaluator;
mod normal_form;
mod sat;
mod search;

use herbrand_engine::Reason;
use herbrand_hir::{Body, GoalKind, NoModel, Position, Semantics};
use herbrand_logic::{
    Clause, ClauseRef, FxIndexMap, FxIndexSet, Gap, GoalRef, MetaArgument, PredicateId, Symbol, Var,
};

pub use self::atom_set::BaseAtom;
pub(crate) use self::{
    atom_set::AtomSet,
    evaluator::{Evaluator, Question},
    normal_form::Nnf,
    sat::{GroundRule, Sat},
};
use crate::{
    definitions::own_predicates,
    formula::{Formula, Reading},
    universe::Signature,
};

pub struct Theory {
    pub(crate) rules: Vec<Rule>,
    /// The symbols of the rules.
    pub(crate) signature: Signature,
    /// Why some clauses are not among the rules.
    pub omissions: Vec<Omission>,
    /// The predicates that have such a clause, or that depend on one which has.
    pub left_out: FxIndexSet<PredicateId>,
}

/// A constraint or a clause with `;` in its head. No predicate has it among its clauses.
pub struct OtherClause {
    pub module: Symbol,
    pub clause: Clause,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    Clause(ClauseRef),
    /// By its place among the [`OtherClause`]s.
    Other(usize),
}

#[derive(Debug, Clone)]
pub enum Omission {
    /// A goal is outside logic, or a predicate's clauses are not all known.
    Reason(Reason),
    /// The goal runs another that it is given, so it is not first-order.
    HigherOrder(GoalRef),
    /// The clause is too large, or its head is no disjunction of atoms.
    Shape(Origin),
}

pub(crate) struct Rule {
    pub(crate) origin: Origin,
    pub(crate) clause: Clause,
    /// The alternatives. A constraint has none.
    pub(crate) head: Vec<BaseAtom>,
    pub(crate) body: Nnf,
    /// The variables that are not local to a negation.
    pub(crate) variables: Vec<Var>,
    /// No variable of the head or the body has this number or a higher one.
    pub(crate) variable_bound: u32,
}

impl Theory {
    /// Of the whole program, or of `only` some predicates and all that they depend on.
    pub fn new(
        program: &dyn Semantics,
        others: &[OtherClause],
        only: Option<&[PredicateId]>,
    ) -> Theory {
        let predicates = own_predicates(program);
        let mut rules = Vec::new();
        // Each with the predicates that it is about, and whether their other clauses still hold.
        let mut omissions: Vec<(Omission, Vec<PredicateId>, bool)> = Vec::new();
        for predicate in &predicates {
            let id = &predicate.id;
            if let Some(gap) = predicate.gap.as_ref().filter(|it| **it != Gap::DisjunctiveHead) {
                let omission = Omission::Reason(Reason::Gap(id.clone(), gap.clone()));
                omissions.push((omission, vec![id.clone()], gap.keeps_clauses()));
            }
            if !predicate.table_modes.is_empty() {
                let reason = program.lowered(predicate).summary.no_formula.clone();
                let omission = reason.map(|reason| Omission::Reason(reason.into()));
                omissions.extend(omission.map(|omission| (omission, vec![id.clone()], false)));
            }
            for (index, clause) in predicate.clauses.iter().enumerate() {
                match Rule::new(program, &id.module, clause, Origin::Clause(id.clause(index))) {
                    Ok(rule) => rules.push((rule, &id.module)),
                    Err(omission) => omissions.push((omission, vec![id.clone()], false)),
                }
            }
        }
        for (index, OtherClause { module, clause }) in others.iter().enumerate() {
            match Rule::new(program, module, clause, Origin::Other(index)) {
                Ok(rule) => rules.push((rule, module)),
                Err(omission) => {
                    let head = Body::of_goal(program, module, clause.head(), 0);
                    let heads = head.goals().filter_map(|it| Some(it.predicate()?.id.clone()));
                    omissions.push((omission, heads.collect(), false));
                }
            }
        }

        let needs = rules.iter().flat_map(|(rule, _)| rule.dependencies());
        let needs: FxIndexSet<_> = needs.collect();
        let wanted = only.map(|roots| reachable(roots.iter().cloned(), needs.iter().copied()));
        let is_wanted = |id: &PredicateId| wanted.as_ref().is_none_or(|it| it.contains(id));
        omissions.retain(|(_, about, _)| about.is_empty() || about.iter().any(is_wanted));
        let unread = omissions.iter().filter(|(.., keeps)| !keeps).flat_map(|it| it.1.clone());
        let mut left_out = reachable(unread, needs.iter().map(|&(head, body)| (body, head)));
        left_out.retain(is_wanted);
        let is_kept = |id: &PredicateId| is_wanted(id) && !left_out.contains(id);
        rules.retain(|(rule, _)| rule.predicates().all(is_kept));

        let mut signature = Signature::default();
        signature.predicates.extend(predicates.iter().map(|it| it.id.clone()).filter(is_kept));
        for (rule, module) in &rules {
            let arguments = rule.head.iter().flat_map(|(_, atom)| atom.args());
            arguments.for_each(|term| signature.add_term(term));
            if !rule.clause.is_fact() {
                signature.add_body(&Body::of_clause(program, module, &rule.clause));
            }
        }
        let rules = rules.into_iter().map(|(rule, _)| rule).collect();
        let omissions = omissions.into_iter().map(|(omission, ..)| omission).collect();
        Theory { rules, signature, omissions, left_out }
    }

    /// Those that its clauses define or call.
    pub fn predicates(&self) -> &FxIndexSet<PredicateId> {
        &self.signature.predicates
    }

    /// Whether it compares or computes numbers, of which its universe has only those it names.
    pub fn has_arithmetic(&self) -> bool {
        self.signature.has_arithmetic
    }

    /// Its symbols together with those of some atoms.
    pub(crate) fn signature_with(&self, atoms: &[BaseAtom]) -> Signature {
        let mut signature = self.signature.clone();
        for (id, atom) in atoms {
            signature.predicates.insert(id.clone());
            atom.args().iter().for_each(|term| signature.add_term(term));
        }
        signature
    }

    /// Whether some head has `;`, so that T_P is not defined.
    pub fn is_disjunctive(&self) -> bool {
        self.rules.iter().any(|rule| rule.head.len() > 1)
    }

    /// Whether some body negates an atom, so that T_P need not be monotone.
    pub fn has_negation(&self) -> bool {
        self.rules.iter().any(|rule| rule.body.negates_an_atom())
    }

    pub fn has_constraints(&self) -> bool {
        self.rules.iter().any(|rule| rule.head.is_empty())
    }
}

impl Rule {
    pub(crate) fn new(
        program: &dyn Semantics,
        module: &Symbol,
        clause: &Clause,
        origin: Origin,
    ) -> Result<Rule, Omission> {
        let own = if let Origin::Clause(own) = &origin { Some(own) } else { None };
        let misshapen = || Omission::Shape(origin.clone());
        let Reading { head, body, variables } = match clause.is_fact() && own.is_some() {
            true => Reading { head: Formula::False, body: Formula::True, variables: Vec::new() },
            false => {
                check_first_order(&Body::of_clause(program, module, clause), own)?;
                Reading::of(program, module, clause).ok_or_else(misshapen)?
            }
        };
        let alternative = |part: &Formula| match part {
            Formula::Atom(atom) => Some((atom.predicate.clone()?, atom.goal.clone())),
            _ => None,
        };
        let head = match (own, &head) {
            (Some(own), _) => Some(vec![(own.predicate.clone(), clause.head().clone())]),
            (None, Formula::False) => Some(Vec::new()),
            (None, Formula::Or(parts)) => parts.iter().map(alternative).collect(),
            (None, head) => alternative(head).map(|atom| vec![atom]),
        };
        let head: Vec<_> = head.ok_or_else(misshapen)?;
        let mut free = body.free_variables();
        free.extend(head.iter().flat_map(|(_, atom)| atom.occurrences()));
        free.sort_unstable();
        let mut variable_bound = variables.len().max(clause.variables().len()) as u32;
        let body = Nnf::of(&body, true, module, &mut variable_bound);
        let variables = free.into_iter().collect();
        Ok(Rule { origin, clause: clause.clone(), head, body, variables, variable_bound })
    }

    fn predicates(&self) -> impl Iterator<Item = &PredicateId> {
        self.head.iter().map(|(id, _)| id).chain(self.body.predicates())
    }

    /// Each predicate of the head, with each on which its truth depends.
    fn dependencies(&self) -> impl Iterator<Item = (&PredicateId, &PredicateId)> {
        self.head
            .iter()
            .flat_map(move |(head, _)| self.predicates().map(move |other| (head, other)))
    }
}

pub(crate) fn check_first_order(body: &Body, clause: Option<&ClauseRef>) -> Result<(), Omission> {
    for goal in body.goals().filter(|goal| goal.position != Position::Inferred) {
        if let Some(obstacle) = goal.no_formula() {
            let reason = NoModel::Goal(goal.reference(clause.cloned()), obstacle);
            return Err(Omission::Reason(reason.into()));
        }
        let takes_goal = goal.builtin().is_some_and(|builtin| {
            builtin.parameters.iter().any(|parameter| parameter.meta != MetaArgument::Data)
        });
        let is_connective = !matches!(goal.kind, GoalKind::Call | GoalKind::Aggregate { .. });
        if goal.kind == GoalKind::Dynamic || takes_goal && !is_connective {
            return Err(Omission::HigherOrder(goal.reference(clause.cloned())));
        }
    }
    Ok(())
}

/// The roots, and all that the edges lead to from them.
fn reachable<'a>(
    roots: impl Iterator<Item = PredicateId>,
    edges: impl Iterator<Item = (&'a PredicateId, &'a PredicateId)>,
) -> FxIndexSet<PredicateId> {
    let mut successors: FxIndexMap<_, Vec<_>> = FxIndexMap::default();
    edges.for_each(|(from, to)| successors.entry(from).or_default().push(to));
    let (mut found, mut next) = (FxIndexSet::from_iter(roots), 0);
    while let Some(id) = found.get_index(next).cloned() {
        found.extend(successors.get(&id).into_iter().flatten().map(|&it| it.clone()));
        next += 1;
    }
    found
}
