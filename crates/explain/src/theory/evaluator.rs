//! Evaluates rules and formulas in a given set of atoms, under one budget.

use std::cmp::Reverse;

use herbrand_engine::{Context, Limit};
use herbrand_logic::{Term, Var, compare};

use super::{AtomSet, BaseAtom, Nnf, Origin, Rule, sat::Literal, search};
use crate::{
    solver::MeteredSolver,
    structure::Structure,
    universe::{Signature, instances, power},
};

pub(crate) struct Evaluator<'a> {
    pub(crate) solver: MeteredSolver<'a>,
    /// What variables range over. In a structure, its constants are the elements.
    pub(crate) signature: Signature,
    /// Where terms get their values, unless each stands for itself.
    pub(super) structure: Option<&'a Structure>,
    /// Once a limit is reached, no search is exhaustive.
    pub(crate) stopped: Option<Limit>,
    /// The first rule whose solutions could not all be found.
    pub(crate) undecided: Option<Origin>,
}

pub(crate) struct Question<'q> {
    /// All must hold.
    pub(crate) goals: Vec<&'q Nnf>,
    /// Each solution is an instance of this.
    pub(crate) template: Term,
    /// No variable of the goals has this number or a higher one.
    pub(crate) variable_bound: u32,
    pub(crate) most: usize,
    /// The atoms of the set, which must be ground, may each be true or false.
    pub(crate) is_symbolic: bool,
}

pub(crate) struct Solutions {
    pub(crate) items: Vec<Solution>,
    /// There are no others.
    pub(crate) is_exhaustive: bool,
}

pub(crate) struct Solution {
    pub(crate) instance: Term,
    /// For a symbolic question, what must hold of the atoms.
    pub(crate) literals: Vec<Literal>,
}

impl<'q> Question<'q> {
    /// Asks for all solutions.
    pub(crate) fn new(goals: Vec<&'q Nnf>, template: Term, variable_bound: u32) -> Question<'q> {
        Question { goals, template, variable_bound, most: usize::MAX, is_symbolic: false }
    }

    /// Asks for the values of a rule's variables for which its body and `more` hold.
    pub(crate) fn about(rule: &'q Rule, more: &'q [Nnf]) -> Question<'q> {
        let template = Term::apply("values", rule.variables.iter().copied().map(Term::Var));
        Question::new([&rule.body].into_iter().chain(more).collect(), template, rule.variable_bound)
    }
}

impl<'a> Evaluator<'a> {
    /// Over the Herbrand universe of the signature.
    pub(crate) fn new(context: Context<'a>, mut signature: Signature) -> Evaluator<'a> {
        signature.invent_constant();
        signature.constants.sort_by(compare);
        let solver = MeteredSolver::new(context);
        Evaluator { solver, signature, structure: None, stopped: None, undecided: None }
    }

    /// Over the domain of a structure that has a table for each symbol of the goals.
    pub(crate) fn in_structure(
        context: Context<'a>,
        signature: &Signature,
        structure: &'a Structure,
    ) -> Evaluator<'a> {
        let (constants, predicates) = (structure.domain.clone(), signature.predicates.clone());
        let signature = Signature { constants, predicates, ..Signature::default() };
        Evaluator { structure: Some(structure), ..Evaluator::new(context, signature) }
    }

    pub(crate) fn solve(&mut self, atoms: &mut AtomSet, question: Question<'_>) -> Solutions {
        let mut solutions = Solutions { items: Vec::new(), is_exhaustive: true };
        if self.stopped.is_none() {
            self.stopped = search::run(self, atoms, question, &mut solutions).err();
        }
        solutions.is_exhaustive &= self.stopped.is_none();
        solutions
    }

    /// As [`Evaluator::solve`], and notes the rule if there may be solutions that were not found.
    pub(crate) fn solve_rule(
        &mut self,
        atoms: &mut AtomSet,
        rule: &Rule,
        question: Question<'_>,
    ) -> Solutions {
        let most = question.most;
        let solutions = self.solve(atoms, question);
        if !solutions.is_exhaustive && solutions.items.len() < most && self.stopped.is_none() {
            self.undecided.get_or_insert_with(|| rule.origin.clone());
        }
        solutions
    }

    /// The atoms that some rule gives as its only true head, which without `;` in a head is T_P of
    /// `atoms`. Also whether they are all.
    pub(crate) fn consequences(
        &mut self,
        rules: &[Rule],
        atoms: &mut AtomSet,
    ) -> (Vec<BaseAtom>, bool) {
        let (mut heads, mut is_exhaustive) = (Vec::new(), true);
        for rule in rules {
            for (index, (id, head)) in rule.head.iter().enumerate() {
                let mut more = rule.only_head(index);
                more.extend(self.structure.map(|_| Nnf::Ground(head.clone())));
                let solutions = self.solve_rule(atoms, rule, Question::about(rule, &more));
                is_exhaustive &= solutions.is_exhaustive;
                for Solution { instance, .. } in solutions.items {
                    let value = |var| rule.value(&instance, var).cloned();
                    heads.extend(
                        match self.structure {
                            Some(structure) => structure.atom(head, &value).ok(),
                            None => Some(
                                head.substitute(&mut |var| value(var).unwrap_or(Term::Var(var))),
                            ),
                        }
                        .map(|atom| (id.clone(), atom)),
                    );
                }
            }
        }
        (self.most_general(heads), is_exhaustive)
    }

    /// Up to `most` atoms that cover instances of `atom` which are not in `others`.
    pub(crate) fn outside(
        &mut self,
        atom: &BaseAtom,
        others: &mut AtomSet,
        most: usize,
    ) -> Solutions {
        // The arguments are values already, so no structure must evaluate them.
        let structure = self.structure.take();
        let goal = Nnf::not_atom(atom);
        let question = Question::new(vec![&goal], atom.1.clone(), atom.1.variable_bound());
        let solutions = self.solve(others, Question { most, ..question });
        self.structure = structure;
        solutions
    }

    /// The atoms in order, without those that are instances of others.
    pub(crate) fn most_general(&mut self, mut atoms: Vec<BaseAtom>) -> Vec<BaseAtom> {
        atoms.sort_by_cached_key(|(_, atom)| (atom.size(), Reverse(atom.variables().len())));
        let mut kept = AtomSet::default();
        for atom in atoms {
            // Past a limit an instance is kept, which leaves the set the same.
            if kept.covers(&atom, &mut self.solver.meter) != Ok(true) {
                kept.insert(atom);
            }
        }
        self.sorted(kept.atoms)
    }

    /// In the order of the predicates, and then the small before the large.
    pub(crate) fn sorted(&self, atoms: impl IntoIterator<Item = BaseAtom>) -> Vec<BaseAtom> {
        let key = |(id, atom): &BaseAtom| (self.signature.predicates.get_index_of(id), atom.size());
        let mut atoms = Vec::from_iter(atoms);
        atoms.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| compare(&a.1, &b.1)));
        atoms.dedup();
        atoms
    }

    /// The ground instances of the atoms, if they are known to be at most so many.
    pub(crate) fn ground(&self, atoms: &[BaseAtom], most: usize) -> Option<Vec<BaseAtom>> {
        let constants = Vec::from_iter(self.signature.constants.iter().cloned());
        let mut ground = Vec::new();
        for (id, atom) in atoms {
            let (variables, room) = (atom.variables(), most.checked_sub(ground.len())?);
            let count = power(constants.len(), variables.len())?;
            if count > room as u64 || !atom.is_ground() && !self.signature.is_finite() {
                return None;
            }
            ground.extend(instances(atom, &variables, &constants).map(|it| (id.clone(), it)));
        }
        Some(self.sorted(ground))
    }

    /// The term with the first constant in place of each variable.
    pub(crate) fn some_instance(&self, term: &Term) -> Term {
        term.substitute(&mut |_| self.signature.constants[0].clone())
    }

    /// The atom with a variable in each argument, for each predicate.
    pub(crate) fn base(&self) -> Vec<BaseAtom> {
        self.signature.predicates.iter().map(|id| (id.clone(), id.open_goal())).collect()
    }
}

impl Rule {
    /// The value of a variable in a solution of [`Question::about`].
    pub(crate) fn value<'t>(&self, solution: &'t Term, var: Var) -> Option<&'t Term> {
        solution.args().get(self.variables.binary_search(&var).ok()?)
    }

    /// That each other alternative of the head is false, or is the same atom as this one.
    pub(crate) fn only_head(&self, index: usize) -> Vec<Nnf> {
        let (id, head) = &self.head[index];
        let others = self.head.iter().enumerate().filter(|&(place, _)| place != index);
        let is_out = |other: &BaseAtom| {
            let pairs = head.args().iter().cloned().zip(other.1.args().iter().cloned());
            let same = Nnf::And(pairs.map(|(left, right)| Nnf::Equal(left, right)).collect());
            Nnf::Or(
                [Nnf::not_atom(other)]
                    .into_iter()
                    .chain((other.0 == *id).then_some(same))
                    .collect(),
            )
        };
        others.map(|(_, other)| is_out(other)).collect()
    }
}
