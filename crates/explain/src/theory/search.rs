//! Finds the values for which a formula holds in a given set of atoms.
//!
//! Atoms are matched by unification, so the set and the solutions may have variables, and the
//! universe may be infinite. A negation waits until its truth no longer depends on an unbound
//! variable. When only such goals are left, a variable is split into one case for each symbol of
//! the signature, as in constructive negation. Against ground atoms that always ends.

use herbrand_engine::{Ending, Limit, Strategy};
use herbrand_logic::{Bindings, PredicateId, Symbol, Term, Var, deep, is_variant};

use super::{
    AtomSet, Evaluator, Nnf, Question,
    evaluator::{Solution, Solutions},
    sat::Literal,
};
use crate::size::printed_size;

const STEPS_PER_GOAL: u64 = 12;
/// The most steps and answers for one call of a built-in.
const BUILTIN: (u64, usize) = (200_000, 10_000);
/// The most splits on a branch that are not sure to end, as those for `X \= Y` are not.
const MAX_OPEN_SPLITS: u32 = 4;

pub(super) fn run(
    evaluator: &mut Evaluator<'_>,
    atoms: &mut AtomSet,
    Question { goals, template, variable_bound, most, is_symbolic }: Question<'_>,
    solutions: &mut Solutions,
) -> Result<(), Limit> {
    let bindings = Bindings::default();
    let mut search = Search { evaluator, atoms, bindings, fresh: variable_bound, is_symbolic };
    let mut target = Target { template, most, solutions, literals: Vec::new(), is_kept: true };
    search.solve(goals, 0, &mut target)
}

struct Search<'s, 'a> {
    evaluator: &'s mut Evaluator<'a>,
    atoms: &'s mut AtomSet,
    bindings: Bindings,
    /// The number of the next new variable.
    fresh: u32,
    is_symbolic: bool,
}

/// Where the solutions of one search go.
struct Target<'t> {
    template: Term,
    most: usize,
    solutions: &'t mut Solutions,
    /// What the branch needs of the atoms so far.
    literals: Vec<Literal>,
    /// The solutions outlive the search, and so count as memory in use.
    is_kept: bool,
}

/// One way for a goal to hold.
#[derive(Default)]
struct Case<'q> {
    equation: Option<(Term, Term)>,
    goals: &'q [Nnf],
    literal: Option<Literal>,
}

enum Step<'q> {
    Cases(Vec<Case<'q>>),
    /// It cannot be decided, or not before a split.
    Waits(Option<Split>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Split {
    /// Each case brings the variable nearer to a ground term, or rules that term out.
    Bounded(Var),
    /// The same may be needed again in the arguments, without end.
    Open(Var),
    /// Only a constant would help.
    Constants(Var),
}

impl Search<'_, '_> {
    fn solve(
        &mut self,
        mut goals: Vec<&Nnf>,
        splits: u32,
        target: &mut Target<'_>,
    ) -> Result<(), Limit> {
        self.evaluator.solver.meter.charge(STEPS_PER_GOAL * (1 + goals.len() as u64))?;
        if goals.is_empty() {
            return self.record(target);
        }
        goals.sort_by_cached_key(|goal| self.rank(goal));
        let mut waits = Vec::new();
        for index in 0..goals.len() {
            match self.step(goals[index], splits)? {
                Step::Cases(cases) => {
                    goals.remove(index);
                    return self.branch(cases, &goals, splits, target);
                }
                Step::Waits(split) => waits.extend(split),
            }
        }
        let signature = &self.evaluator.signature;
        let (var, splits, takes_functions) = match waits.into_iter().min() {
            Some(Split::Bounded(var)) => (var, splits, true),
            Some(Split::Open(var)) => (var, splits + 1, splits < MAX_OPEN_SPLITS),
            Some(Split::Constants(var)) => (var, splits, false),
            None => {
                target.solutions.is_exhaustive = false;
                return Ok(());
            }
        };
        target.solutions.is_exhaustive &=
            !signature.computes_terms && (takes_functions || signature.functions.is_empty());
        let mut values = Vec::from_iter(signature.constants.iter().cloned());
        for (name, arity) in signature.functions.iter().filter(|_| takes_functions) {
            values.push(Term::compound(name.clone(), (self.fresh..).take(*arity).map(Term::var)));
        }
        self.fresh += signature.functions.iter().map(|it| it.1 as u32).max().unwrap_or(0);
        let cases = values.into_iter().map(|value| Case::equating(Term::Var(var), value));
        self.branch(cases.collect(), &goals, splits, target)
    }

    fn branch<'q>(
        &mut self,
        cases: Vec<Case<'q>>,
        rest: &[&'q Nnf],
        splits: u32,
        target: &mut Target<'_>,
    ) -> Result<(), Limit> {
        let (mark, literals, fresh) = (self.bindings.mark(), target.literals.len(), self.fresh);
        for Case { equation, goals, literal } in cases {
            if target.solutions.items.len() >= target.most {
                target.solutions.is_exhaustive = false;
                break;
            }
            self.evaluator.solver.meter.charge(STEPS_PER_GOAL)?;
            if equation.is_none_or(|(left, right)| self.bindings.unify(&left, &right).is_ok()) {
                target.literals.extend(literal);
                let goals = goals.iter().chain(rest.iter().copied()).collect();
                deep(|| self.solve(goals, splits, target))?;
            }
            self.bindings.undo(mark);
            target.literals.truncate(literals);
            self.fresh = fresh;
        }
        Ok(())
    }

    fn record(&mut self, target: &mut Target<'_>) -> Result<(), Limit> {
        let instance = self.resolve(&target.template)?;
        let size = printed_size(&instance) as usize + target.literals.len();
        let meter = &mut self.evaluator.solver.meter;
        meter.spend(4 * size)?;
        if target.is_kept {
            meter.allocate(96 + 16 * size)?;
        }
        target.solutions.items.push(Solution { instance, literals: target.literals.clone() });
        Ok(())
    }

    /// What cannot branch comes first, and what may have to wait comes last.
    fn rank(&self, goal: &Nnf) -> u8 {
        let is_bound = |term: &Term| term.occurrences().all(|var| self.bindings.get(var).is_some());
        match goal {
            Nnf::And(_) | Nnf::Equal(..) => 0,
            Nnf::Atom(_, term) | Nnf::Builtin(_, term) | Nnf::NoneOf { outer: term, .. }
                if is_bound(term) =>
            {
                1
            }
            Nnf::Atom(..) => 2,
            Nnf::Or(_) => 3,
            Nnf::Builtin(..) => 4,
            Nnf::NoneOf { .. } => 5,
            Nnf::Ground(_) => 6,
        }
    }

    fn step<'q>(&mut self, goal: &'q Nnf, splits: u32) -> Result<Step<'q>, Limit> {
        let waits_for = |var| Step::Waits(Some(Split::Constants(var)));
        let all_of = |goals| Case { goals, ..Case::default() };
        let value_of = |var| self.bindings.get(var).cloned();
        Ok(match (goal, self.evaluator.structure) {
            (Nnf::And(parts), _) => Step::Cases(vec![all_of(parts)]),
            (Nnf::Or(parts), _) => Step::Cases(parts.chunks(1).map(all_of).collect()),
            (Nnf::Equal(left, right), None) => {
                Step::Cases(vec![Case::equating(left.clone(), right.clone())])
            }
            (Nnf::Equal(left, right), Some(structure)) => {
                match (structure.value(left, &value_of), structure.value(right, &value_of)) {
                    (Ok(left), Ok(right)) => Step::Cases(vec![Case::equating(left, right)]),
                    (Err(var), _) | (_, Err(var)) => waits_for(var),
                }
            }
            (Nnf::Atom(id, atom), None) => {
                let atom = self.resolve(atom)?;
                self.atom(id, atom)?
            }
            (Nnf::Atom(id, atom), Some(structure)) => match structure.atom(atom, &value_of) {
                Ok(atom) => self.atom(id, atom)?,
                Err(var) => waits_for(var),
            },
            (Nnf::Builtin(module, goal), None) => self.builtin(module, goal)?,
            (Nnf::Builtin(..), Some(_)) => Step::Waits(None),
            (Nnf::NoneOf { outer, inner }, _) => self.negation(outer, inner, splits)?,
            (Nnf::Ground(term), _) => match self.resolve(term)?.occurrences().next() {
                Some(var) => waits_for(var),
                None => Step::Cases(vec![Case::default()]),
            },
        })
    }

    fn atom(&mut self, id: &PredicateId, goal: Term) -> Result<Step<'static>, Limit> {
        let atom = (id.clone(), goal);
        let numbers = self.atoms.candidates(&atom, &mut self.evaluator.solver.meter)?;
        let mut cases = Vec::new();
        let offset = self.fresh;
        for number in numbers {
            let fact = self.atoms.atoms[number as usize].1.clone();
            self.evaluator.solver.admit(&fact)?;
            self.fresh = self.fresh.max(offset + fact.variable_bound());
            let literal = self.is_symbolic.then_some(Literal::Atom(number as usize));
            cases.push(Case { literal, ..Case::equating(atom.1.clone(), fact.shifted(offset)) });
        }
        Ok(Step::Cases(cases))
    }

    fn builtin(&mut self, module: &Symbol, goal: &Term) -> Result<Step<'static>, Limit> {
        let goal = self.resolve(goal)?;
        let reply = self.evaluator.solver.ask(Strategy::Logic, module, &goal, BUILTIN)?;
        if !matches!(reply.ending, Ending::Complete | Ending::Error(_)) || reply.has_constraints() {
            return Ok(Step::Waits(goal.occurrences().next().map(Split::Constants)));
        }
        let offset = self.fresh;
        self.fresh += reply.instances.iter().map(Term::variable_bound).max().unwrap_or(0);
        let cases =
            reply.instances.iter().map(|it| Case::equating(goal.clone(), it.shifted(offset)));
        Ok(Step::Cases(cases.collect()))
    }

    fn negation(&mut self, outer: &Term, inner: &Nnf, splits: u32) -> Result<Step<'static>, Limit> {
        let unbound = self.resolve(outer)?.variables();
        let template = Term::apply("values", unbound.iter().copied().map(Term::Var));
        let most = if unbound.is_empty() && !self.is_symbolic { 1 } else { usize::MAX };
        let mut found = Solutions { items: Vec::new(), is_exhaustive: true };
        let (solutions, literals) = (&mut found, Vec::new());
        let mut target =
            Target { template: template.clone(), most, solutions, literals, is_kept: false };
        self.solve(vec![inner], splits, &mut target)?;

        let (general, special): (Vec<_>, Vec<_>) =
            found.items.into_iter().partition(|it| is_variant(&it.instance, &template));
        if general.iter().any(|solution| solution.literals.is_empty()) {
            return Ok(Step::Cases(Vec::new()));
        }
        if let Some(Solution { instance, .. }) = special.first() {
            let is_alone = |value: &Term| {
                let own = value.as_var();
                own.is_some() && instance.args().iter().filter(|it| *it == value).count() == 1
            };
            let bound = unbound.iter().zip(instance.args()).filter(|(_, value)| !is_alone(value));
            let split =
                |(&var, value): (&Var, &Term)| match value.is_ground() && found.is_exhaustive {
                    true => Split::Bounded(var),
                    false => Split::Open(var),
                };
            return Ok(Step::Waits(bound.map(split).min()));
        }
        if !found.is_exhaustive {
            return Ok(Step::Waits(unbound.first().copied().map(Split::Constants)));
        }
        let ways: Vec<_> = general.into_iter().map(|solution| solution.literals).collect();
        let literal = (!ways.is_empty()).then(|| Literal::NoneOf(ways.into()));
        Ok(Step::Cases(vec![Case { literal, ..Case::default() }]))
    }

    fn resolve(&mut self, term: &Term) -> Result<Term, Limit> {
        let resolved = self.bindings.resolve(term);
        self.evaluator.solver.admit(&resolved)?;
        Ok(resolved)
    }
}

impl Case<'_> {
    fn equating(left: Term, right: Term) -> Case<'static> {
        Case { equation: Some((left, right)), ..Case::default() }
    }
}
