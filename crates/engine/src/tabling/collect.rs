//! Goals that need all the answers of a call at once: aggregates, and conditions that must have at
//! most one solution.

use std::rc::Rc;

use herbrand_catalog::Impurity;
use herbrand_hir::{Aggregate, Goal};
use herbrand_logic::{FxIndexMap, GoalRef, Term, Var};

use super::{
    answer_set::{Truth, unpack},
    branch::{Branch, Residual},
    code::{Code, Conjunct, Origin, Part, ProcedureId},
    estimate::Termination,
    rule::{Kind, Literal},
    solver::{Flow, Solver, cost},
    table::{Polarity, TableId},
};
use crate::{
    Budget, Delay, Limit, Reason,
    aggregate::{Group, NoResult},
    delay::tuple,
};

/// The first `keys` arguments of the literal are those of its call. The call's others are unbound.
pub(super) struct Collection {
    pub(super) keys: usize,
    /// The variables of the clause that the call's arguments stand for.
    columns: Vec<Var>,
    /// Without one, the only solution is taken.
    aggregate: Option<Aggregate>,
}

/// An instance of a literal that waits for the table of `call`.
pub(super) struct Collector {
    collection: Rc<Collection>,
    goal: Term,
    call: Term,
    blame: Rc<GoalRef>,
}

/// A relation that looks infinite is given up at so many answers.
const MOST_IF_ENDLESS: usize = 10_000;

impl Code<'_> {
    pub(super) fn aggregate(
        &mut self,
        goal: Goal<'_>,
        aggregate: Aggregate,
        origin: &Origin,
    ) -> Kind {
        let Aggregate { inputs, groups, locals, .. } = &aggregate;
        let (keys, columns) = (inputs.len() + groups.len(), [&inputs[..], groups, locals].concat());
        self.collection(
            goal.part(0),
            Collection { keys, columns, aggregate: Some(aggregate) },
            origin,
        )
    }

    /// The literal for a goal of which Prolog takes the first solution.
    pub(super) fn only_solution(&mut self, goal: Goal<'_>, origin: &Origin) -> Rc<Literal> {
        let (inputs, outputs) = (goal.inputs(), goal.outputs());
        let (keys, columns) = (inputs.len(), Vec::from_iter(inputs.into_iter().chain(outputs)));
        let call = tuple(columns.iter().copied());
        let kind = self.collection(goal, Collection { keys, columns, aggregate: None }, origin);
        let source = origin.source(goal.parent().unwrap_or(goal));
        Rc::new(Literal { kind, goal: call, delay: Delay::Ground(keys), source })
    }

    fn collection(&mut self, goal: Goal<'_>, collection: Collection, origin: &Origin) -> Kind {
        let head = tuple(collection.columns.iter().copied());
        let alternatives = vec![vec![Conjunct::holds(goal)]];
        let part = Part { head, alternatives, origin: origin.clone() };
        Kind::Collect(self.collected(part, collection.if_open()), Rc::new(collection))
    }
}

impl Collection {
    fn if_open(&self) -> Impurity {
        if self.aggregate.is_some() { Impurity::OpenSolution } else { Impurity::Cut }
    }
}

impl Collector {
    fn refusal(&self, impurity: Impurity) -> Reason {
        Reason::Impure(GoalRef::clone(&self.blame), impurity)
    }
}

impl Solver<'_> {
    pub(super) fn start_collecting(
        &mut self,
        branch: Branch,
        procedure: ProcedureId,
        Residual { literal, goal, blame, .. }: Residual,
    ) -> Flow {
        let Kind::Collect(_, collection) = &literal.kind else { return Ok(()) };
        let fresh = (branch.next_variable..).map(Term::var);
        let args = literal.passed(&goal).iter().cloned().chain(fresh);
        let open = Term::apply("part", args.take(collection.columns.len()));
        self.exporter.reset();
        let call = self.exporter.export(&self.bindings, &open);
        if call.size() > Budget::TERM_SIZE {
            self.tables[branch.table].mark_partial(Some(Rc::new(Reason::Limit(Limit::TermSize))));
            return Ok(());
        }
        let seen = match collection.aggregate {
            None => 1,
            Some(_) if self.estimate(procedure, open.args()).end == Termination::Never => {
                MOST_IF_ENDLESS
            }
            Some(_) => usize::MAX,
        };
        let depth = self.tables[branch.table].depth + 1;
        let callee = self.table_for(procedure, call.clone(), depth, &blame)?;
        let collector = Collector { collection: collection.clone(), goal, call, blame };
        self.wait(branch, callee, Polarity::Collecting(Box::new(collector)), seen)
    }

    /// Goes on with each result if the callee is complete, and tells whether it was.
    pub(super) fn collect(
        &mut self,
        branch: &Branch,
        callee: TableId,
        collector: &Collector,
    ) -> Flow<bool> {
        let table = &self.tables[callee];
        let is_aggregate = collector.collection.aggregate.is_some();
        if !is_aggregate {
            self.meter.spend(table.answers.len())?;
            if table.answers.iter().filter(|it| it.truth == Truth::True).nth(1).is_some() {
                return Err(collector.refusal(Impurity::Cut).into());
            }
        }
        if !table.is_complete {
            return if is_aggregate {
                Err(Limit::Results(MOST_IF_ENDLESS).into())
            } else {
                Ok(false)
            };
        }
        if let Some(partial) = table.partial.clone() {
            self.tables[branch.table].mark_partial(Some(partial));
            return Ok(true);
        }
        let results = match self.collected.get(&callee) {
            Some(results) => results.clone(),
            None => match self.results(callee, collector) {
                Ok(results) => self.collected.entry(callee).or_insert(results.into()).clone(),
                Err(NoResult::False) => Rc::default(),
                Err(NoResult::Impure(impurity)) => return Err(collector.refusal(impurity).into()),
                Err(NoResult::Unavailable) => {
                    return Err(Reason::Unavailable(GoalRef::clone(&collector.blame)).into());
                }
                Err(NoResult::Limit(limit @ (Limit::TermSize | Limit::NumberSize))) => {
                    self.tables[branch.table].mark_partial(Some(Rc::new(Reason::Limit(limit))));
                    Rc::default()
                }
                Err(NoResult::Limit(limit)) => return Err(limit.into()),
            },
        };
        self.tables[branch.table].has_made_text |= self.tables[callee].has_made_text;
        let mark = self.bindings.mark();
        for result in results.iter() {
            self.charge(cost::TASK + cost::UNIFICATION)?;
            if self.unify(&collector.goal, result) {
                self.advance(branch.clone())?;
            }
            self.bindings.undo(mark);
        }
        Ok(true)
    }

    /// No goal can wait for all the answers of a table that waits for that goal in turn.
    pub(super) fn refuse_recursive_collection(&self, group: &[TableId]) -> Flow {
        let consumers = group.iter().flat_map(|&id| &self.tables[id].consumers);
        for consumer in consumers.filter_map(|&id| self.consumers[id].as_ref()) {
            if let Polarity::Collecting(collector) = &consumer.polarity
                && group.binary_search(&consumer.branch.table).is_ok()
            {
                let is_aggregate = collector.collection.aggregate.is_some();
                let impurity =
                    if is_aggregate { Impurity::RecursiveAggregate } else { Impurity::Cut };
                return Err(collector.refusal(impurity).into());
            }
        }
        Ok(())
    }

    /// The ground instances of the literal that a complete table makes true.
    fn results(&mut self, callee: TableId, collector: &Collector) -> Result<Vec<Term>, NoResult> {
        let (Collector { collection, call, .. }, table) = (collector, &self.tables[callee]);
        if table.answers.iter().any(|answer| answer.truth == Truth::Undefined) {
            return Err(NoResult::Impure(collection.if_open()));
        }
        self.meter.spend(table.answers.len() * (1 + collection.keys))?;
        let answers = table.answers.iter().filter(|answer| answer.truth == Truth::True);
        let solutions = answers.map(|answer| unpack(&answer.values, table.width as usize));
        let instance =
            |term: &Term, values: &[Term]| term.substitute(&mut |var| values[var.index()].clone());
        let Some(aggregate) = &collection.aggregate else {
            return Ok(solutions.map(|values| instance(call, values)).collect());
        };
        let keys = &call.args()[..collection.keys];
        let mut groups = FxIndexMap::<Vec<Term>, Vec<&[Term]>>::default();
        if !aggregate.needs_solution {
            groups.insert(keys.to_vec(), solutions.collect());
        } else {
            for values in solutions {
                let key = keys.iter().map(|key| instance(key, values)).collect();
                groups.entry(key).or_default().push(values);
            }
        }
        let arguments: FxIndexMap<_, _> = collection.columns.iter().zip(call.args()).collect();
        let mut results = Vec::new();
        for (key, members) in groups {
            let value = |solution: usize, var| instance(arguments[&var], members[solution]);
            let group = Group { len: members.len(), value: &value };
            match group.reduce(&aggregate.reduction, &self.notation, &mut self.meter) {
                Ok(result) => results.push(Term::apply("part", key.into_iter().chain([result]))),
                Err(NoResult::False) => {}
                Err(other) => return Err(other),
            }
        }
        self.meter.hold(cost::COMPOUND_BYTES * (1 + results.len()));
        Ok(results)
    }
}

/// Ends the search if a branch of a collected procedure has come to anything but a ground fact.
pub(super) fn refuse_open(branch: &Branch, values: &Term, impurity: Impurity) -> Flow {
    match branch.residue.first() {
        None if values.is_ground() => Ok(()),
        Some(waiting)
            if impurity != Impurity::Cut && (waiting.is_undecided || !waiting.is_constraint()) =>
        {
            Err(waiting.reason().into())
        }
        _ => Err(Reason::Impure(GoalRef::clone(&branch.blame), impurity).into()),
    }
}
