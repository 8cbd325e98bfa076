//! A clause on its way through its body: making calls, waiting for them, and giving an answer.

use std::rc::Rc;

use herbrand_catalog::Impurity;
use herbrand_hir::{Effects, is_pattern};
use herbrand_logic::{GoalRef, Term, Var};
use smallvec::SmallVec;

use super::{
    answer_set::{Answer, Truth, pack},
    code::ProcedureId,
    collect::refuse_open,
    estimate::Termination,
    expand::Expansion,
    export::is_ground,
    rule::{Kind, Literal, LiteralSet, Primitive, Rule},
    select::{Choice, Selection, Slot},
    solver::{Flow, Known, Solver, cost},
    store::Progress,
    table::{Condition, Polarity, TableId},
};
use crate::{Budget, Delay, Limit, Reason};

/// The rule's variables keep their numbers, those of the table's call follow, and then all others.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) table: TableId,
    pub(super) rule: Rc<Rule>,
    pub(super) todo: LiteralSet,
    /// Further goals: delayed ones that came with an answer, or built at run time.
    pub(super) residue: Vec<Residual>,
    /// The posted constraints as the solver last left them, to tell whether they have changed.
    pub(super) propagated: Option<Rc<[Term]>>,
    pub(super) conditions: Vec<Condition>,
    pub(super) next_variable: u32,
    pub(super) height: u32,
    pub(super) blame: Rc<GoalRef>,
    /// It is kept only where texts may have to be respelt.
    pub(super) latest_call: Option<Rc<Residual>>,
    /// What was left to do when it was last compared with other branches.
    compared_at: LiteralSet,
}

/// An instance of a literal.
#[derive(Clone)]
pub(super) struct Residual {
    pub(super) literal: Rc<Literal>,
    pub(super) goal: Term,
    pub(super) blame: Rc<GoalRef>,
    /// It is a negation that holds for some instances and not for others, or one of some
    /// constraints that may have no solution.
    pub(super) is_undecided: bool,
}

/// How many answers may differ only in their waiting goals before more of those are given up.
const MAX_VARIANTS: usize = 8;
/// The same for constraints, with which an answer is still of use.
const MAX_CONSTRAINED_VARIANTS: usize = 32;
/// So many answers of an infinite relation are read in the hope of one that covers it all.
const ANSWERS_TO_NEGATE: usize = 32;

impl Branch {
    pub(super) fn new(expansion: &Expansion, rule: Rc<Rule>, width: u32) -> Branch {
        Branch {
            table: expansion.table,
            todo: rule.all_literals(),
            compared_at: rule.all_literals(),
            residue: Vec::new(),
            propagated: None,
            latest_call: None,
            conditions: Vec::new(),
            next_variable: rule.variable_bound + width,
            height: expansion.height,
            blame: expansion.blame.clone(),
            rule,
        }
    }

    pub(super) fn get(&self, slot: Slot) -> (&Rc<Literal>, &Term, &Rc<GoalRef>) {
        match slot {
            Slot::Body(place) => {
                let literal = &self.rule.body[place];
                (literal, &literal.goal, literal.source.as_ref().unwrap_or(&self.blame))
            }
            Slot::Residue(place) => {
                let Residual { literal, goal, blame, .. } = &self.residue[place];
                (literal, goal, blame)
            }
        }
    }

    pub(super) fn remove(&mut self, slot: Slot) {
        match slot {
            Slot::Body(place) => self.todo &= !(1 << place),
            Slot::Residue(place) => _ = self.residue.remove(place),
        }
    }

    pub(super) fn assume(&mut self, condition: Condition) {
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }

    /// Puts new variables for some arguments of a call, and equates them once it has answered.
    fn free_arguments(&mut self, call: &mut Residual, is_freed: impl Fn(usize) -> bool) {
        let args = call.goal.args().iter().enumerate().map(|(place, arg)| match is_freed(place) {
            true => Term::var(self.next_variable + place as u32),
            false => arg.clone(),
        });
        let open = Term::apply(call.goal.name().cloned().unwrap_or_default(), args);
        self.next_variable += open.args().len() as u32;
        let goal = Term::compound("=", [open.clone(), std::mem::replace(&mut call.goal, open)]);
        let equation = Literal {
            kind: Kind::Primitive(Primitive::Unify),
            goal: goal.clone(),
            delay: Delay::Never,
            source: None,
        };
        self.residue.push(Residual::new(Rc::new(equation), goal, call.blame.clone()));
    }

    fn take(&mut self, slot: Slot) -> Residual {
        let (literal, goal, blame) = self.get(slot);
        let residual = Residual::new(literal.clone(), goal.clone(), blame.clone());
        self.remove(slot);
        residual
    }

    fn table_variables(&self, width: u32) -> impl ExactSizeIterator<Item = Term> + use<> {
        (self.rule.variable_bound..self.rule.variable_bound + width).map(Term::var)
    }
}

impl Residual {
    pub(super) fn new(literal: Rc<Literal>, goal: Term, blame: Rc<GoalRef>) -> Residual {
        Residual { literal, goal, blame, is_undecided: false }
    }

    pub(super) fn reason(&self) -> Reason {
        let culprit = GoalRef::clone(&self.blame);
        match self.literal.kind {
            Kind::Conditional { only_compares: false, .. } => {
                Reason::Impure(culprit, Impurity::Cut)
            }
            _ if self.is_undecided && self.is_constraint() => Reason::Undecided(culprit),
            _ => Reason::Unbound(culprit),
        }
    }
}

impl PartialEq for Residual {
    fn eq(&self, other: &Residual) -> bool {
        Rc::ptr_eq(&self.literal, &other.literal) && self.goal == other.goal
    }
}

impl Solver<'_> {
    /// Runs a branch until it fails, gives an answer or has to wait.
    pub(super) fn advance(&mut self, mut branch: Branch) -> Flow {
        loop {
            let next = match self.select(&mut branch)? {
                Selection::Failed => None,
                Selection::Call(choice) => self.call(branch, choice)?,
                Selection::Nothing => self.conclude(branch)?,
                Selection::PastLimit(limit) => {
                    self.tables[branch.table].mark_partial(Some(Rc::new(Reason::Limit(limit))));
                    None
                }
            };
            let Some(next) = next else { return Ok(()) };
            branch = next;
        }
    }

    /// Makes a call, and returns the branch if it can go on at once.
    pub(super) fn call(&mut self, mut branch: Branch, choice: Choice) -> Flow<Option<Branch>> {
        if self.was_here_before(&mut branch)? {
            return Ok(None);
        }
        let mut selected = branch.take(choice.slot);
        if let Kind::Collect(..) = selected.literal.kind {
            return self.start_collecting(branch, choice.procedure, selected).map(|()| None);
        }
        self.generalise(&mut branch, choice.procedure, &mut selected);
        if let Some((place, _)) = self.code.table_mode(choice.procedure) {
            branch.free_arguments(&mut selected, |own| own == place);
        }
        self.exporter.reset();
        let call = self.exporter.export(&self.bindings, &selected.goal);
        if call.size() > Budget::TERM_SIZE {
            self.tables[branch.table].mark_partial(Some(Rc::new(Reason::Limit(Limit::TermSize))));
            return Ok(None);
        }
        let variables = SmallVec::from_slice(&self.exporter.free);
        let is_negated = matches!(selected.literal.kind, Kind::Not(_));
        if !is_negated && self.merge(&branch, choice.procedure, &call, &variables)? {
            return Ok(None);
        }
        let depth = self.tables[branch.table].depth + 1;
        let narrowed = match selected.literal.kind {
            Kind::Call(procedure) => {
                self.table_within_domains(&branch, procedure, &selected, &call)?
            }
            _ => None,
        };
        let callee = match narrowed {
            Some(table) => table,
            None => self.table_for(choice.procedure, call, depth, &selected.blame)?,
        };
        let table = &self.tables[callee];
        if is_negated {
            let is_hopeless = !variables.is_empty()
                && self.open_termination(choice.procedure) == Termination::Never;
            let undecided = (!variables.is_empty()).then_some(selected);
            if self.tables[callee].is_complete {
                return Ok(self.negate(branch, callee, undecided));
            }
            let seen = if is_hopeless { ANSWERS_TO_NEGATE } else { usize::MAX };
            return self.wait(branch, callee, Polarity::Negative(undecided), seen).map(|()| None);
        }
        let may_convert =
            self.code.input.effects.intersects(Effects::CONVERTS_TEXT | Effects::BUILDS_GOALS);
        branch.latest_call = (may_convert && branch.todo != 0).then(|| Rc::new(selected));
        if table.is_complete {
            let (partial, count) = (table.partial.clone(), table.answers.len());
            self.tables[branch.table].mark_partial(partial);
            match count {
                0 => return Ok(None),
                1 => return self.take_answer(branch, callee, 0, &variables),
                _ => {}
            }
        }
        self.wait(branch, callee, Polarity::Positive(variables), 0).map(|()| None)
    }

    /// Turns a recursive call that may grow for ever, as in `p(X) :- p(f(X))`, into the open call
    /// and an equation, if the branch works for the open call anyway.
    fn generalise(&mut self, branch: &mut Branch, procedure: ProcedureId, call: &mut Residual) {
        let (table, args) = (&self.tables[branch.table], call.goal.args());
        let has_pattern = || args.iter().any(|arg| is_pattern(self.bindings.walk(arg)));
        if !table.is_open || table.procedure != procedure || !has_pattern() {
            return;
        }
        if self.code.constrains(procedure)
            || self.estimate(procedure, args).end < Termination::Possible
        {
            return;
        }
        branch.free_arguments(call, |_| true);
    }

    /// Runs a recursive call in the caller's own table if its answers are just the caller's.
    ///
    /// With a table for each tail, `member/2` would copy the last item once for each before it.
    fn merge(
        &mut self,
        branch: &Branch,
        procedure: ProcedureId,
        call: &Term,
        variables: &[Var],
    ) -> Flow<bool> {
        let table = &self.tables[branch.table];
        let is_last = branch.todo == 0 && branch.residue.is_empty() && branch.conditions.is_empty();
        if !is_last || procedure != table.procedure || variables.len() != table.width as usize {
            return Ok(false);
        }
        let mut pairs = branch.table_variables(table.width).zip(variables);
        if !pairs.all(|(own, &passed)| self.bindings.walk(&own).as_var() == Some(passed)) {
            return Ok(false);
        }
        let key = (procedure, call.clone());
        // A call that a second table makes too is worth a table of its own.
        if let Some(&known) = self.calls.get(&key) {
            return Ok(matches!(known, Known::Merged(table) if table == branch.table));
        }
        self.calls.insert(key, Known::Merged(branch.table));
        self.meter.hold(cost::ANSWER_BYTES);
        let (table, height, blame) = (branch.table, branch.height + 1, branch.blame.clone());
        self.schedule(Expansion { table, call: call.clone(), height, blame, from: 0 });
        self.charge(cost::CALL).map(|()| true)
    }

    /// Whether another branch had the same goals left, and differed only in values that no longer
    /// matter. Without this, a body would be run once for each way through its first goals.
    fn was_here_before(&mut self, branch: &mut Branch) -> Flow<bool> {
        let Branch { todo, compared_at, ref rule, .. } = *branch;
        let has_forgotten = || {
            let mut own = rule.variables.iter().filter(|it| !it.is_in_head);
            own.any(|it| it.literals & compared_at != 0 && it.literals & todo == 0)
        };
        if todo.count_ones() < 3 || !has_forgotten() {
            return Ok(false);
        }
        let live = rule.variables.iter().filter(|it| it.literals & todo != 0);
        let mut state: Vec<_> = live.map(|it| Term::Var(it.var)).collect();
        state.extend(branch.table_variables(self.tables[branch.table].width));
        // Residual goals are told apart by their literals, which live as long as the code does.
        for residual in &branch.residue {
            if residual.literal.source.is_none() {
                return Ok(false);
            }
            let literal = Term::Int(Rc::as_ptr(&residual.literal).addr() as i64);
            state.extend([literal, residual.goal.clone()]);
        }
        state.extend(branch.conditions.iter().flat_map(|it| it.numbers()).map(Term::Int));
        self.exporter.reset();
        let state = self.exporter.export(&self.bindings, &Term::compound("", state));
        let is_new = state.size() > Budget::TERM_SIZE
            || self.visited.insert((branch.table, Rc::as_ptr(rule), todo, state));
        branch.compared_at = todo;
        self.meter.hold(cost::ANSWER_BYTES);
        self.charge(cost::CALL + cost::COMPOUND).map(|()| !is_new)
    }

    /// Ends a branch that has nothing left that it can run.
    fn conclude(&mut self, mut branch: Branch) -> Flow<Option<Branch>> {
        while branch.todo != 0 {
            let waiting = branch.take(Slot::Body(branch.todo.trailing_zeros() as usize));
            branch.residue.push(waiting);
        }
        let id = branch.table;
        if branch.residue.iter().any(Residual::is_constraint) {
            let table = &self.tables[id];
            let values = pack(branch.table_variables(table.width));
            if self.code[table.procedure].is_closed || is_ground(&self.bindings, &values) {
                match self.settle(&mut branch, &values)? {
                    Progress::Unchanged => {}
                    Progress::Changed => return Ok(Some(branch)),
                    Progress::Failed => return Ok(None),
                    Progress::PastLimit(limit) => {
                        self.tables[id].mark_partial(Some(Rc::new(Reason::Limit(limit))));
                        return Ok(None);
                    }
                }
            }
        }
        let table = &self.tables[id];
        // A negation can make no use of an answer with constraints.
        let takes_constraints = table.depth == 0 || !self.code[table.procedure].is_closed;
        self.exporter.reset();
        self.exporter.built += u64::from(table.width > 1);
        let variables = branch.table_variables(table.width);
        let values = pack(variables.map(|var| self.exporter.export(&self.bindings, &var)));
        let is_last_chance = self.code[table.procedure].is_closed || values.is_ground();
        if is_last_chance && let Some(choice) = untried_negation(&branch) {
            return self.call(branch, choice);
        }
        if let Some(impurity) = self.code[table.procedure].if_open {
            refuse_open(&branch, &values, impurity)?;
        }
        let mut residue = Vec::<Residual>::with_capacity(branch.residue.len());
        let mut size = values.size();
        for mut residual in branch.residue {
            residual.goal = self.exporter.export(&self.bindings, &residual.goal);
            size = size.max(residual.goal.size());
            self.meter.charge(residue.len() as u64 / 8)?;
            if size > Budget::TERM_SIZE || !residue.contains(&residual) {
                residue.push(residual);
            }
        }
        let is_constrained =
            takes_constraints && !residue.is_empty() && residue.iter().all(Residual::is_constraint);
        if size > Budget::TERM_SIZE {
            self.tables[id].mark_partial(Some(Rc::new(Reason::Limit(Limit::TermSize))));
        } else if is_constrained && self.is_growing(id, &values, &residue, MAX_CONSTRAINED_VARIANTS)
        {
            let limit = Limit::Results(MAX_CONSTRAINED_VARIANTS);
            self.tables[id].mark_partial(Some(Rc::new(Reason::Limit(limit))));
        } else if !residue.is_empty()
            && !is_constrained
            && (is_last_chance || self.is_growing(id, &values, &residue, MAX_VARIANTS))
        {
            self.record_floundering(id, values, &residue, is_last_chance)?;
        } else {
            if self.tables[id].depth == 0 {
                self.witness(id, &values, &residue, &branch.conditions);
            }
            let residue = (!residue.is_empty()).then(|| residue.into());
            let answer = Answer { values, residue, truth: Truth::True, height: branch.height };
            self.add_answer(id, answer, branch.conditions)?;
        }
        Ok(None)
    }

    /// Whether a recursion is piling ever more waiting goals on the same values.
    fn is_growing(&self, id: TableId, values: &Term, residue: &[Residual], most: usize) -> bool {
        let answers = &self.tables[id].answers;
        let lengths = answers.variants(values).filter_map(|place| answers[place].residue.as_ref());
        let (count, shortest) =
            lengths.fold((0, usize::MAX), |(count, least), it| (count + 1, least.min(it.len())));
        count >= most && residue.len() > shortest
    }

    fn record_floundering(
        &mut self,
        id: TableId,
        values: Term,
        residue: &[Residual],
        is_last_chance: bool,
    ) -> Flow {
        // An if-then-else whose condition would have to choose values is a cut after all.
        let mut reasons = residue.iter().map(Residual::reason);
        if let Some(cut) = reasons.find(|it| is_last_chance && matches!(it, Reason::Impure(..))) {
            return Err(cut.into());
        }
        let culprit = residue.iter().find(|it| !it.is_constraint()).unwrap_or(&residue[0]);
        let reason = Rc::new(match culprit.reason() {
            undecided @ Reason::Undecided(_) if values.is_ground() => undecided,
            _ => Reason::Unbound(GoalRef::clone(&culprit.blame)),
        });
        self.tables[id].delays.get_or_insert_default().floundered.push((values, reason));
        self.meter.hold(2 * cost::ANSWER_BYTES);
        self.charge(cost::ANSWER)
    }
}

/// A negation that nothing will make ground may still hold for all instances, or for none.
fn untried_negation(branch: &Branch) -> Option<Choice> {
    branch.residue.iter().enumerate().find_map(|(place, residual)| match residual.literal.kind {
        Kind::Not(procedure) if !residual.is_undecided => {
            Some(Choice { slot: Slot::Residue(place), procedure })
        }
        _ => None,
    })
}
