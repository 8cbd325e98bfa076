//! Where the answers of a new call come from: clauses, a model, or a built-in relation.

use std::{rc::Rc, sync::Arc};

use herbrand_catalog::Builtin;
use herbrand_logic::{Bindings, GoalRef, Mismatch, Predicate, Term, unshared_size};

use super::{
    answer_set::{Answer, AnswerSet, Truth, pack},
    branch::Branch,
    code::{Definition, ProcedureId},
    export::shift,
    moded::BestAnswers,
    primitives::{add, is_within},
    rule::Rule,
    solver::{Flow, Known, Solver, cost},
    table::TableId,
};
use crate::{Budget, Caveats, Limit, Model, Reason, arithmetic, prolog::FunctionError};

/// The task of trying a call's clauses.
pub(super) struct Expansion {
    pub(super) table: TableId,
    /// Its variables are numbered from 0, and are the table's.
    pub(super) call: Term,
    pub(super) height: u32,
    /// The goal of the user's that is at fault for what goes wrong in code that is not the user's.
    pub(super) blame: Rc<GoalRef>,
    /// How many answers a built-in relation has given already.
    pub(super) from: u64,
}

/// A finite range gives so many numbers on one level, so that nested ranges count in order.
const NUMBERS_PER_LEVEL: u64 = 1024;

impl Solver<'_> {
    /// The table of a call whose variables are numbered from 0, which is started if it is new.
    pub(super) fn table_for(
        &mut self,
        procedure: ProcedureId,
        call: Term,
        depth: u32,
        blame: &Rc<GoalRef>,
    ) -> Flow<TableId> {
        let key = (procedure, call);
        if let Some(((_, variant), &Known::Table(table))) = self.calls.get_key_value(&key) {
            let work = unshared_size(variant, &key.1) / cost::NODES_PER_STEP;
            // The copy of the call is dropped again.
            self.meter.charge(std::mem::take(&mut self.exporter.built) * cost::COMPOUND)?;
            self.charge(cost::CALL + work)?;
            return Ok(table);
        }
        self.charge(cost::CALL + cost::TABLE)?;
        let call = key.1.clone();
        let width = call.variable_bound() as usize;
        let table = self.add_table(procedure, width, depth);
        self.calls.insert(key, Known::Table(table));
        let is_open = width == call.args().len() && call.size() as usize == width + 1;
        self.tables[table].is_open = is_open;
        let model = self.code.materialized(procedure, is_open);
        if let Some(model) = model.filter(|it| is_open || it.lists_all_instances_of(&call)).cloned()
        {
            self.read_model(table, &call, &model)?;
        } else if let Definition::Function(builtin) = self.code[procedure].definition {
            self.apply_function(table, &call, builtin, blame)?;
        } else {
            let mode = self.code.table_mode(procedure);
            self.tables[table].best = mode.map(|mode| BestAnswers::new(&call, mode, blame));
            self.schedule(Expansion { table, call, height: 0, blame: blame.clone(), from: 0 });
        }
        Ok(table)
    }

    pub(super) fn expand(&mut self, expansion: Expansion) -> Flow {
        let table = &self.tables[expansion.table];
        if table.is_complete {
            return Ok(());
        }
        let procedure = table.procedure;
        match self.code[procedure].definition.clone() {
            Definition::Clauses(predicate) => self.try_clauses(&expansion, procedure, &predicate),
            Definition::Part(_) | Definition::Root => {
                self.code.rule_numbers(procedure).iter().try_for_each(|&index| {
                    let rule = self.code.rule(procedure, index);
                    self.try_rule(&expansion, rule)
                })
            }
            Definition::Between => self.count(expansion),
            Definition::Length => self.lengthen(expansion),
            Definition::Solutions => self.list_solutions(expansion),
            Definition::Function(_) => unreachable!("a function's table is complete at once"),
        }
    }

    fn try_clauses(
        &mut self,
        expansion: &Expansion,
        procedure: ProcedureId,
        predicate: &Arc<Predicate>,
    ) -> Flow {
        let gap = predicate.gap.clone().map(|gap| Rc::new(Reason::Gap(predicate.id.clone(), gap)));
        self.tables[expansion.table].mark_partial(gap);
        let candidates = self.code.candidates(procedure, &expansion.call);
        let all = if candidates.is_some() { 0 } else { predicate.clauses.len() as u32 };
        for index in candidates.into_iter().flatten().chain(0..all) {
            let clause = &predicate.clauses[index as usize];
            if !may_unify(clause.head(), &expansion.call) {
                self.charge(cost::GOAL)?;
            } else if clause.is_ground_fact() {
                self.try_instance(expansion, clause.head())?;
            } else {
                let rule = self.code.rule(procedure, index as usize);
                self.try_rule(expansion, rule)?;
            }
        }
        Ok(())
    }

    fn try_rule(&mut self, expansion: &Expansion, rule: Rc<Rule>) -> Flow {
        if self.tables[expansion.table].is_complete {
            return Ok(());
        }
        self.bindings.undo(self.no_bindings);
        let mut work = cost::UNIFICATION + u64::from(rule.head.size());
        let call = shift(&expansion.call, rule.variable_bound, &mut work);
        self.charge(work)?;
        let pairs = rule.head.args().iter().zip(call.args());
        if !pairs.into_iter().all(|(parameter, arg)| self.unify(parameter, arg)) {
            return Ok(());
        }
        let width = self.tables[expansion.table].width;
        let mut branch = Branch::new(expansion, rule, width);
        self.post_domains(&mut branch);
        self.advance(branch)
    }

    /// Takes an atom that holds outright. It must share no variable with the call.
    fn try_instance(&mut self, expansion: &Expansion, atom: &Term) -> Flow {
        self.charge(cost::UNIFICATION)?;
        let Some(values) = self.values_in(&expansion.call, atom) else { return Ok(()) };
        let answer = Answer { values, residue: None, truth: Truth::True, height: expansion.height };
        self.add_answer(expansion.table, answer, Vec::new())
    }

    /// What a call's variables must be for it to be an instance of `atom`.
    fn values_in(&mut self, call: &Term, atom: &Term) -> Option<Term> {
        let width = call.variable_bound();
        self.exporter.built += u64::from(width > 1);
        let mut next = 0..;
        let is_plain =
            |arg: &Term| arg.is_ground() || Some(arg) == next.next().map(Term::var).as_ref();
        let pairs = || call.args().iter().zip(atom.args());
        if atom.is_ground() && call.args().iter().all(is_plain) {
            let matches = pairs().all(|(arg, value)| !arg.is_ground() || arg == value);
            let mut values = pairs().filter(|(arg, _)| !arg.is_ground()).map(|it| it.1.clone());
            return matches.then(|| pack((0..width).map(|_| values.next().unwrap_or(Term::NIL))));
        }
        // A model is read in the middle of a branch, whose bindings must be left alone.
        let mut bindings = Bindings::default();
        let outcome = pairs().try_for_each(|(arg, value)| bindings.unify(arg, value));
        self.caveats |= Caveats::OCCURS_CHECK.when(outcome == Err(Mismatch::OccursCheck));
        outcome.ok()?;
        self.exporter.reset();
        Some(pack((0..width).map(|var| self.exporter.export(&bindings, &Term::var(var)))))
    }

    fn read_model(&mut self, id: TableId, call: &Term, model: &Model) -> Flow {
        let apart = call.variable_bound();
        let true_atoms = model.facts.candidates(call).map(|at| (model.facts.atom(at), Truth::True));
        let undefined = model.undefined.iter().map(|atom| (atom.clone(), Truth::Undefined));
        let is_distinct = model.facts.is_ground() && model.undefined.iter().all(Term::is_ground);
        let mut distinct = Vec::new();
        self.tables[id].partial = model.status.reason().cloned().map(Rc::new);
        self.inherit(id, model.caveats - Caveats::DYNAMIC);
        for (atom, truth) in true_atoms.chain(undefined) {
            let mut work = cost::UNIFICATION;
            let atom = shift(&atom, apart, &mut work);
            self.charge(work)?;
            let Some(values) = self.values_in(call, &atom) else { continue };
            let answer = Answer { values, residue: None, truth, height: 0 };
            if is_distinct {
                self.meter.hold(cost::ANSWER_BYTES);
                distinct.push(answer);
            } else if truth == Truth::True {
                self.add_answer(id, answer, Vec::new())?;
            } else if !self.tables[id].is_complete && !self.is_covered(id, &answer.values) {
                self.tables[id].answers.push(answer);
            }
        }
        if is_distinct {
            self.tables[id].answers = AnswerSet::from_distinct(distinct);
        }
        self.tables[id].is_complete = true;
        Ok(())
    }

    /// Notes the caveats of what a table's answers come from.
    fn inherit(&mut self, id: TableId, caveats: Caveats) {
        self.caveats |= caveats;
        self.tables[id].has_made_text |= caveats.intersects(Caveats::SPELLINGS);
    }

    /// Has the Prolog machine run a built-in whose inputs are ground.
    fn apply_function(
        &mut self,
        id: TableId,
        call: &Term,
        builtin: &Builtin,
        blame: &GoalRef,
    ) -> Flow {
        let partial = match self.functions.call(builtin, call, &self.notation, &mut self.meter) {
            Ok(instances) => {
                self.inherit(id, self.functions.spellings);
                for instance in instances {
                    let mut work = cost::ANSWER;
                    let instance = shift(&instance, call.variable_bound(), &mut work);
                    self.charge(work)?;
                    let Some(values) = self.values_in(call, &instance) else { continue };
                    if values.size() > Budget::TERM_SIZE {
                        self.tables[id].mark_partial(Some(Rc::new(Reason::Limit(Limit::TermSize))));
                        continue;
                    }
                    self.meter.hold(values.subterms().map(weight).sum::<usize>());
                    let answer = Answer { values, residue: None, truth: Truth::True, height: 0 };
                    self.add_answer(id, answer, Vec::new())?;
                }
                None
            }
            Err(FunctionError::Unbound) => Some(Reason::Unbound(blame.clone())),
            Err(FunctionError::Unavailable) => {
                return Err(Reason::Unavailable(blame.clone()).into());
            }
            Err(FunctionError::Limit(limit @ (Limit::Steps(_) | Limit::Interrupted))) => {
                return Err(limit.into());
            }
            Err(FunctionError::Limit(limit)) => Some(Reason::Limit(limit)),
        };
        self.tables[id].mark_partial(partial.map(Rc::new));
        self.tables[id].is_complete = true;
        Ok(())
    }

    /// Gives the next numbers of `between(Low, High, X)`.
    fn count(&mut self, mut expansion: Expansion) -> Flow {
        let [low, high, _] = expansion.call.args() else { return Ok(()) };
        let batch = if high.is_number() { NUMBERS_PER_LEVEL } else { 1 };
        for offset in expansion.from..expansion.from + batch {
            let values = add(low, &Term::Int(offset as i64));
            if !is_within(&values, high) {
                return Ok(());
            }
            self.meter.hold(weight(&values));
            let height = expansion.height;
            let answer = Answer { values, residue: None, truth: Truth::True, height };
            self.add_answer(expansion.table, answer, Vec::new())?;
        }
        expansion.from += batch;
        expansion.height += 1;
        self.schedule(expansion);
        Ok(())
    }

    /// Gives the next list of `length(List, N)`, where both are open.
    fn lengthen(&mut self, mut expansion: Expansion) -> Flow {
        let first = expansion.call.variable_bound();
        let list = Term::list((0..expansion.from as u32).map(|item| Term::var(first + item)));
        let atom = Term::compound("length", [list, Term::Int(expansion.from as i64)]);
        self.charge(expansion.from * cost::COMPOUND)?;
        self.try_instance(&expansion, &atom)?;
        expansion.from += 1;
        expansion.height += 1;
        self.schedule(expansion);
        Ok(())
    }
}

/// The bytes that a node holds on to.
pub(super) fn weight(node: &Term) -> usize {
    match node {
        Term::Compound(_) => cost::COMPOUND_BYTES,
        Term::Atom(text) | Term::String(text) => text.len(),
        _ => arithmetic::digit_bytes(node),
    }
}

/// A quick look at the arguments, which spares most clauses that do not match a renaming.
fn may_unify(head: &Term, call: &Term) -> bool {
    head.args().iter().zip(call.args()).all(|pair| match pair {
        (Term::Var(_), _) | (_, Term::Var(_)) => true,
        (Term::Compound(left), Term::Compound(right)) => {
            left.args().len() == right.args().len() && left.name() == right.name()
        }
        (left, right) => left == right,
    })
}
