//! The constraints of a branch.
//!
//! An integer constraint is *posted*: the solver turns it and those before it into bindings and
//! residual goals. These stay among the branch's waiting goals, and go to the caller with its answer.
//! `dif/2` just waits, and meets the solver only where nobody is left to bind its variables.

use std::rc::Rc;

use herbrand_catalog::Builtin;
use herbrand_logic::{Bindings, FxIndexSet, GoalRef, Term, Var};

use super::{
    answer_set::{Answer, Truth, pack},
    branch::{Branch, Residual},
    code::ProcedureId,
    estimate::Termination,
    expand::Expansion,
    rule::{Kind, Literal, Primitive},
    select::{Choice, Slot, Step},
    solver::{Flow, Known, Solver, cost},
    table::TableId,
};
use crate::{
    Budget, Delay, Limit, Reason,
    arithmetic::Comparison,
    constraints::{Constrained, Effort, SolveError, known},
    delay::tuple,
};

/// The literals of the goals that the solver gives, which stand in no rule.
pub(super) struct StoreLiterals {
    posted: Rc<Literal>,
    dif: Rc<Literal>,
    solutions: Rc<Literal>,
}

/// What the solver has done to a branch.
pub(super) enum Progress {
    Unchanged,
    /// Other goals may be able to run now.
    Changed,
    Failed,
    PastLimit(Limit),
}

/// A labeling is first asked for so many solutions, and then for this many times more.
const FIRST_SOLUTIONS: u64 = 16;
const GROWTH: u64 = 8;

impl Default for StoreLiterals {
    fn default() -> StoreLiterals {
        let of =
            |kind| Rc::new(Literal { kind, goal: Term::TRUE, delay: Delay::Never, source: None });
        StoreLiterals {
            posted: of(Kind::Posted),
            dif: of(Kind::Primitive(Primitive::Dif)),
            solutions: of(Kind::Call(ProcedureId::SOLUTIONS)),
        }
    }
}

impl StoreLiterals {
    pub(super) fn residual(&self, goal: Term, blame: &Rc<GoalRef>) -> Residual {
        let literal = if goal.is("dif", 2) { &self.dif } else { &self.posted };
        Residual::new(literal.clone(), goal, blame.clone())
    }
}

impl Residual {
    /// Whether an answer may rest on it, as opposed to lacking a value for it.
    pub(super) fn is_constraint(&self) -> bool {
        matches!(self.literal.kind, Kind::Posted | Kind::Primitive(Primitive::Dif))
    }

    fn is_posted(&self) -> bool {
        matches!(self.literal.kind, Kind::Posted)
    }
}

impl Solver<'_> {
    /// What a constraint that is not posted does. `earlier` are the calls that stand before it.
    pub(super) fn constraint(
        &mut self,
        builtin: &Builtin,
        branch: &Branch,
        slot: Slot,
        earlier: &[Choice],
    ) -> Flow<Step> {
        let (_, goal, blame) = branch.get(slot);
        if builtin.enumerates() {
            return Ok(if earlier.is_empty() { Step::Enumerates } else { Step::Waits });
        }
        // Such a call may give a variable an expression, which is too late once it is an integer.
        if self.shares_variable(branch, slot, earlier)? {
            return Ok(Step::Waits);
        }
        let goal = self.bindings.resolve(goal);
        if goal.size() > Budget::TERM_SIZE {
            return Ok(Step::PastLimit(Limit::TermSize));
        }
        self.meter.charge(cost::COMPOUND + u64::from(goal.size()) / 2)?;
        let (primitive, sides) = match known::comparison(&goal, self.notation.dialect) {
            Some((test, sides)) if goal.is_ground() => (Primitive::Compare(test), sides),
            Some((Comparison::Equal, [result, value] | [value, result]))
                if result.as_var().is_some() && value.is_ground() =>
            {
                (Primitive::Is, [result, value])
            }
            _ => {
                let mut arguments = builtin.parameters.iter().zip(goal.args());
                let lacks_input = arguments.any(|(it, arg)| it.input && arg.as_var().is_some());
                return Ok(if lacks_input { Step::Waits } else { Step::Posts });
            }
        };
        self.primitive(primitive, &sides.map(Term::clone), &mut 0, blame)
    }

    pub(super) fn shares_variable(
        &mut self,
        branch: &Branch,
        slot: Slot,
        others: &[Choice],
    ) -> Flow<bool> {
        if others.is_empty() {
            return Ok(false);
        }
        let own = self.free_variables(branch.get(slot).1)?;
        for other in others.iter().filter(|_| !own.is_empty()) {
            if !self.free_variables(branch.get(other.slot).1)?.is_disjoint(&own) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Posts the constraints that are `ready`, and follows the bindings since the last time.
    pub(super) fn propagate(&mut self, branch: &mut Branch, ready: &[Slot]) -> Flow<Progress> {
        let posted = branch.residue.iter().filter(|it| it.is_posted());
        let posted: Vec<_> = posted.map(|it| self.bindings.resolve(&it.goal)).collect();
        self.meter.spend(posted.len())?;
        let is_current = posted == branch.propagated.as_deref().unwrap_or_default();
        if is_current && ready.is_empty() {
            return Ok(Progress::Unchanged);
        }
        let goal_at = |&slot: &Slot| (slot, self.bindings.resolve(branch.get(slot).1));
        let mut new: Vec<_> = ready.iter().map(goal_at).collect();
        let all = |new: &[(Slot, Term)]| {
            Term::compound("all", posted.iter().chain(new.iter().map(|it| &it.1)).cloned())
        };
        let mut result = self.narrow(&all(&new));
        if result == Err(SolveError::Unbound) {
            // One lacks the end of a list, or a bound of its domain. The others need not wait.
            new.retain(|(_, goal)| {
                self.narrow(&Term::compound("all", [goal.clone()])) != Err(SolveError::Unbound)
            });
            if is_current && new.is_empty() {
                return Ok(Progress::Unchanged);
            }
            result = self.narrow(&all(&new));
        }
        let old = branch.residue.iter().find(|it| it.is_posted()).map(|it| &it.blame);
        let blame = new.last().map(|(slot, _)| branch.get(*slot).2).or(old);
        let blame = blame.unwrap_or(&branch.blame).clone();
        let (kept, mut found) = match result {
            Ok(found) => found,
            Err(error) => return setback(error, &blame),
        };
        new.iter().rev().for_each(|(slot, _)| branch.remove(*slot));
        branch.residue.retain(|it| !it.is_posted());
        match (found.pop(), found.is_empty()) {
            (None, _) => return Ok(Progress::Failed),
            (Some(only), true) => _ = self.adopt(branch, &kept, only, &blame),
            (Some(_), false) => self.call_solver(branch, all(&new), blame),
        }
        Ok(Progress::Changed)
    }

    /// Turns a labeling into a call, if its variables have finite domains by now.
    pub(super) fn enumerate(&mut self, branch: &mut Branch, slot: Slot) -> Flow<Progress> {
        let (literal, goal, blame) = branch.get(slot);
        let Kind::Constraint(builtin) = literal.kind else { return Ok(Progress::Unchanged) };
        let mut arguments = builtin.parameters.iter().zip(goal.args());
        let labeled = arguments.find(|(it, _)| it.name.starts_with("Variable"));
        let labeled = self.free_variables(labeled.map_or(goal, |it| it.1))?;
        let finite: FxIndexSet<_> = finite_domains(branch).map(|(var, _)| var).collect();
        if !labeled.is_subset(&finite) {
            return Ok(Progress::Unchanged);
        }
        let (goal, blame) = (goal.clone(), blame.clone());
        branch.remove(slot);
        self.label(branch, goal, blame);
        Ok(Progress::Changed)
    }

    /// Decides the constraints of a branch that has run all it can, and to which no caller will add.
    /// `values` holds the variables that its answer shows.
    pub(super) fn settle(&mut self, branch: &mut Branch, values: &Term) -> Flow<Progress> {
        let waiting = branch.residue.iter().filter(|it| !it.is_constraint());
        let waiting = Term::list(waiting.map(|it| it.goal.clone()).collect::<Vec<_>>());
        let wanted = self.free_variables(&waiting)?;
        let Some(first) = branch.residue.iter().find(|it| it.is_constraint()) else {
            return Ok(Progress::Unchanged);
        };
        let blame = first.blame.clone();
        // A goal that lacks a value can have each in turn, if there are only so many.
        let finite = finite_domains(branch).find(|(var, _)| wanted.contains(var));
        if let Some((var, _)) = finite {
            self.label(branch, Term::compound("indomain", [Term::Var(var)]), blame);
            return Ok(Progress::Changed);
        }
        let mut kept = self.free_variables(values)?;
        kept.extend(wanted);
        let goals = branch.residue.extract_if(.., |it| it.is_constraint());
        let mut goals: Vec<_> = goals.map(|it| self.bindings.resolve(&it.goal)).collect();
        if goals.iter().any(|goal| goal.size() > Budget::TERM_SIZE) {
            return Ok(Progress::PastLimit(Limit::TermSize));
        }
        self.meter.spend(goals.iter().map(|goal| goal.size() as usize).sum())?;
        let integers = goals.iter().filter(|goal| !goal.is("dif", 2)).flat_map(Term::occurrences);
        let taken: FxIndexSet<_> = integers.chain(kept.iter().copied()).collect();
        goals.retain(|goal| !is_met_by_choice(goal, &taken));
        if goals.is_empty() {
            branch.propagated = None;
            return Ok(Progress::Unchanged);
        }
        let (term, notation) = (tuple(kept.iter().copied()), &self.notation);
        let found =
            self.constraints.solve(&term, &goals, Effort::Decide, notation, &mut self.meter);
        let only = match found.map(|mut found| found.pop()) {
            Ok(Some(only)) => only,
            Ok(None) => return Ok(Progress::Failed),
            Err(error) => return setback(error, &blame),
        };
        let (first, is_undecided) = (branch.residue.len(), !only.is_satisfiable);
        let has_bound = self.adopt(branch, &kept, only, &blame);
        branch.residue[first..].iter_mut().for_each(|it| it.is_undecided = is_undecided);
        Ok(if has_bound { Progress::Changed } else { Progress::Unchanged })
    }

    /// A table for just the instances of a call that lie in the finite domains of its variables.
    /// There is none unless the call looks endless without them. It must have just been exported.
    pub(super) fn table_within_domains(
        &mut self,
        branch: &Branch,
        procedure: ProcedureId,
        selected: &Residual,
        call: &Term,
    ) -> Flow<Option<TableId>> {
        let own = &self.tables[branch.table];
        let depth = own.depth + 1;
        if !self.passes_domains
            || branch.propagated.is_none()
            || own.is_open && own.procedure == procedure
        {
            return Ok(None);
        }
        let within = |(number, var): (usize, &Var)| {
            let (_, domain) = finite_domains(branch).find(|(own, _)| own == var)?;
            Some(Term::compound("in", [Term::var(number as u32), domain.clone()]))
        };
        let domains: Vec<_> = self.exporter.free.iter().enumerate().filter_map(within).collect();
        self.meter.spend(self.exporter.free.len() * branch.residue.len() / 4)?;
        if domains.is_empty()
            || !self.code.constrains(procedure)
            || self.code.table_mode(procedure).is_some()
            || self.estimate(procedure, selected.goal.args()).end < Termination::Possible
        {
            return Ok(None);
        }
        // Domains may shift for ever where the plain call would come back, so that is tried too.
        self.has_reordered = true;
        self.charge(cost::CALL + cost::TABLE)?;
        let key = (procedure, Term::list([call.clone(), Term::list(domains.clone())]));
        if let Some(&Known::Table(table)) = self.calls.get(&key) {
            return Ok(Some(table));
        }
        let table = self.add_table(procedure, call.variable_bound() as usize, depth);
        self.calls.insert(key, Known::Table(table));
        self.domains.insert(table, domains);
        let (call, blame) = (call.clone(), selected.blame.clone());
        self.schedule(Expansion { table, call, height: 0, blame, from: 0 });
        Ok(Some(table))
    }

    /// Starts a branch with the domains of its table, if that has any.
    pub(super) fn post_domains(&self, branch: &mut Branch) {
        for domain in self.domains.get(&branch.table).into_iter().flatten() {
            let goal = domain.shifted(branch.rule.variable_bound);
            branch.residue.push(self.literals.residual(goal, &branch.blame));
        }
    }

    /// Gives the next solutions of a call that [`Solver::call_solver`] has made. Each turn starts
    /// from the first solution, and goes so much further that this hardly matters.
    pub(super) fn list_solutions(&mut self, mut expansion: Expansion) -> Flow {
        let Expansion { table, call, blame, from, height } = &expansion;
        let most = from.saturating_mul(GROWTH).max(FIRST_SOLUTIONS) as usize;
        let values = pack((0..call.variable_bound()).map(Term::var));
        let (effort, notation, meter) = (Effort::Propagate, &self.notation, &mut self.meter);
        let found =
            match self.constraints.solve_first(most, &values, call.args(), effort, notation, meter)
            {
                Ok(found) => found,
                Err(error) => {
                    let reason = match error {
                        SolveError::Unbound => Reason::Unbound(GoalRef::clone(blame)),
                        SolveError::Limit(limit) if !is_fatal(limit) => Reason::Limit(limit),
                        _ => return setback(error, blame).map(drop),
                    };
                    self.tables[*table].mark_partial(Some(Rc::new(reason)));
                    return Ok(());
                }
            };
        let has_more = found.len() == most;
        for Constrained { term: values, goals, .. } in found.into_iter().skip(*from as usize) {
            self.exporter.built += u64::from(values.size()) / 4 + goals.len() as u64;
            let residue = (!goals.is_empty())
                .then(|| goals.into_iter().map(|it| self.literals.residual(it, blame)).collect());
            let answer = Answer { values, residue, truth: Truth::True, height: *height };
            self.add_answer(*table, answer, Vec::new())?;
        }
        if has_more {
            // The branches that read these solutions go first, as one of them may be enough.
            (expansion.from, expansion.height) = (most as u64, expansion.height + 2);
            self.schedule(expansion);
        }
        Ok(())
    }

    fn label(&self, branch: &mut Branch, goal: Term, blame: Rc<GoalRef>) {
        let store = branch.residue.extract_if(.., |it| it.is_constraint()).map(|it| it.goal);
        let goals = Term::compound("all", store.chain([goal]).collect::<Vec<_>>());
        self.call_solver(branch, goals, blame);
    }

    /// Makes a call of some goals that have several solutions. Its answers bring back the store.
    fn call_solver(&self, branch: &mut Branch, goals: Term, blame: Rc<GoalRef>) {
        branch.propagated = None;
        branch.residue.insert(0, Residual::new(self.literals.solutions.clone(), goals, blame));
    }

    /// The variables of the arguments of `goals`, and the first two results for them.
    fn narrow(&mut self, goals: &Term) -> Result<(FxIndexSet<Var>, Vec<Constrained>), SolveError> {
        if goals.size() > Budget::TERM_SIZE {
            return Err(SolveError::Limit(Limit::TermSize));
        }
        let kept = goals.variables();
        let term = tuple(kept.iter().copied());
        let (effort, notation, meter) = (Effort::Propagate, &self.notation, &mut self.meter);
        Ok((kept, self.constraints.solve_first(2, &term, goals.args(), effort, notation, meter)?))
    }

    /// Takes over a result for the tuple of `kept`, and tells whether it binds any of them.
    fn adopt(
        &mut self,
        branch: &mut Branch,
        kept: &FxIndexSet<Var>,
        Constrained { term, goals, .. }: Constrained,
        blame: &Rc<GoalRef>,
    ) -> bool {
        let count = goals.iter().chain([&term]).map(Term::variable_bound).max().unwrap_or(0);
        let (mut names, mut bound) = (vec![None; count as usize], Vec::new());
        for (&var, value) in kept.iter().zip(term.args()) {
            match value.as_var() {
                Some(own) if names[own.index()].is_none() => names[own.index()] = Some(var),
                _ => bound.push((var, value)),
            }
        }
        let mut fresh = || {
            branch.next_variable += 1;
            Var(branch.next_variable - 1)
        };
        let mut renamed = |term: &Term| {
            term.substitute(&mut |own| {
                Term::Var(*names[own.index()].get_or_insert_with(&mut fresh))
            })
        };
        bound.iter().for_each(|&(var, value)| self.bindings.bind(var, renamed(value)));
        let goals: Vec<_> = goals.iter().map(renamed).collect();
        self.exporter.built += goals.len() as u64;
        let posted: Rc<[_]> = goals.iter().filter(|goal| !goal.is("dif", 2)).cloned().collect();
        branch.propagated = (!posted.is_empty()).then_some(posted);
        branch.residue.extend(goals.into_iter().map(|goal| self.literals.residual(goal, blame)));
        !bound.is_empty()
    }

    fn free_variables(&mut self, term: &Term) -> Flow<FxIndexSet<Var>> {
        self.exporter.reset();
        self.exporter.export(&self.bindings, term);
        self.meter.charge(cost::GOAL + std::mem::take(&mut self.exporter.built))?;
        Ok(self.exporter.free.iter().copied().collect())
    }
}

/// As the solver last gave them.
fn finite_domains(branch: &Branch) -> impl Iterator<Item = (Var, &Term)> {
    branch.propagated.iter().flat_map(|goals| goals.iter()).filter_map(|goal| {
        let ("in", [variable, domain]) = goal.shape()? else { return None };
        let is_finite = !domain.subterms().any(|end| end.is("inf", 0) || end.is("sup", 0));
        is_finite.then_some((variable.as_var()?, domain))
    })
}

/// Whether a `dif/2` holds once each variable that is not `taken` is a new constant. Nothing else
/// restricts such a variable, so it may as well be one.
fn is_met_by_choice(goal: &Term, taken: &FxIndexSet<Var>) -> bool {
    let Some(("dif", [left, right])) = goal.shape() else { return false };
    let mut bindings = Bindings::default();
    let start = bindings.mark();
    let is_chosen = |var: Var| !taken.contains(&var);
    bindings.unify(left, right).is_err()
        || bindings.bound_since(start).iter().any(|&var| {
            is_chosen(var) || bindings.get(var).is_some_and(|it| it.occurrences().any(is_chosen))
        })
}

fn is_fatal(limit: Limit) -> bool {
    matches!(limit, Limit::Steps(_) | Limit::Interrupted)
}

fn setback(error: SolveError, blame: &GoalRef) -> Flow<Progress> {
    match error {
        SolveError::Limit(limit) if is_fatal(limit) => Err(limit.into()),
        SolveError::Limit(limit) => Ok(Progress::PastLimit(limit)),
        SolveError::Unbound | SolveError::Unavailable => {
            Err(Reason::Unavailable(blame.clone()).into())
        }
    }
}
