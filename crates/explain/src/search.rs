//! Finds atoms in the order of their lowest proofs.

mod advance;
mod calls;
mod frame;
mod rule;
mod table;

use std::{collections::BTreeMap, rc::Rc, sync::Arc};

use herbrand_engine::Limit;
use herbrand_hir::{Cached, DependencyGraph, Effects, Goal, Reach, Semantics, Summary};
use herbrand_logic::{Bindings, ClauseRef, FxIndexSet, Predicate, PredicateId, Term, subsumes};
use rustc_hash::{FxHashMap, FxHashSet};

use self::table::{Tables, Task};
pub(crate) use self::{
    frame::Frame,
    rule::{Rule, Target},
    table::{TableId, Turn},
};
use crate::{
    condition::{Conditions, Literal},
    definitions::Definitions,
    solver::{MeteredSolver, Renumbering},
};

/// Tabled resolution that does its work lowest first, as A* does.
///
/// The engines say what is true, but not how high its proof is. Here each call has a table, and a
/// partial proof of one of its clauses is due at the table's distance from a root plus the height
/// of the proofs that it has used. Every part of a lower proof is due earlier, so an answer is
/// first found by a lowest proof, and neither endless calls nor endless answers can hold it up.
///
/// Only the program's own predicates are resolved. Any other goal adds no height, and waits until
/// the engines can decide it. One that still waits at the end of its clause becomes a condition of
/// the answer, which the caller takes over. So the order of goals changes no height.
pub(crate) struct ProofSearch<'a> {
    pub(crate) solver: MeteredSolver<'a>,
    pub(crate) conditions: Conditions,
    /// When the task that ran last was due.
    pub(crate) turn: Turn,
    /// For each table and each clause that was tried for it, the attempt that passed the most goals.
    furthest: BTreeMap<(TableId, u32), (Item, Literal)>,
    /// The goals that the engines decided for each table, if the aim is [`Aim::Calls`].
    pub(crate) decided: FxIndexSet<(TableId, Literal)>,
    aim: Aim,
    /// Some goal converts a text, so it matters which goal gives a variable its value.
    converts_text: bool,
    /// See [`ProofSearch::accepts_unlisted`].
    accepts_unlisted: FxHashMap<PredicateId, bool>,
    first_root: Option<TableId>,
    program: Cached<'a>,
    definitions: Definitions,
    rules: FxHashMap<ClauseRef, Rc<Rule>>,
    tables: Tables,
    answers: Vec<Answer>,
    /// How many of the answers have been handed out.
    reported: usize,
    /// The items that wait for the answers to a goal, with that goal.
    consumers: Vec<(Item, Term)>,
    links: Vec<Link>,
    /// The states in which the branches of a disjunction have met.
    joined: FxHashSet<(TableId, u32, usize, Frame)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// All atoms, bottom-up: a predicate has one table, whatever its calls bind.
    Stages,
    /// The answers to the roots: each variant of a call has a table.
    Answers,
    /// As `Answers`, where any instance of the first root will do, and attempts are kept.
    Proof,
    /// As `Answers`, and the goals that the engines decided are kept.
    Calls,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AnswerId(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ConsumerId(u32);

pub(crate) struct Answer {
    pub(crate) atom: Term,
    /// The atom holds for those values of its variables that satisfy these.
    pub(crate) conditions: Vec<Literal>,
    /// The finished proof of a clause.
    pub(crate) item: Item,
}

/// A partial proof of a clause.
#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) table: TableId,
    pub(crate) rule: Rc<Rule>,
    pub(crate) frame: Frame,
    /// The number of the clause among those of its predicate.
    number: u32,
    position: usize,
    /// The height of the highest proof that it uses.
    height: u32,
    /// How many goals have held.
    passed: u32,
    /// Its last entry in [`ProofSearch::links`].
    trail: Option<u32>,
}

/// One goal that an item has gone past. Items share the beginnings of their trails.
#[derive(Clone, Copy)]
struct Link {
    previous: Option<u32>,
    position: u32,
    answer: Option<AnswerId>,
}

/// What a task costs, apart from the terms that it handles.
const STEPS_PER_TASK: u64 = 30;

impl<'a> ProofSearch<'a> {
    pub(crate) fn new(solver: MeteredSolver<'a>, aim: Aim, converts_text: bool) -> ProofSearch<'a> {
        ProofSearch {
            conditions: Conditions::new(&solver),
            program: Cached::new(solver.context.program),
            definitions: Definitions::default(),
            solver,
            turn: Turn { level: 0, publishing: false },
            furthest: BTreeMap::new(),
            decided: FxIndexSet::default(),
            aim,
            converts_text,
            accepts_unlisted: FxHashMap::default(),
            first_root: None,
            rules: FxHashMap::default(),
            tables: Tables::default(),
            answers: Vec::new(),
            reported: 0,
            consumers: Vec::new(),
            links: Vec::new(),
            joined: FxHashSet::default(),
        }
    }

    pub(crate) fn add_root(
        &mut self,
        predicate: &Arc<Predicate>,
        goal: &Term,
    ) -> Result<TableId, Limit> {
        let table = self.table(None, predicate, goal)?;
        self.first_root.get_or_insert(table);
        Ok(table)
    }

    /// The next answer of any table, or `None` if there are no more.
    pub(crate) fn next(&mut self) -> Result<Option<AnswerId>, Limit> {
        while self.reported == self.answers.len() {
            let Some((turn, table, height, task)) = self.tables.next_task() else {
                return Ok(None);
            };
            self.turn = turn;
            self.solver.meter.charge(STEPS_PER_TASK)?;
            match task {
                Task::Start(number) => self.start(table, number)?,
                Task::Resume(consumer, answer) => self.resume(consumer, answer, height)?,
                Task::Publish(answer) => self.publish(answer)?,
            }
        }
        self.reported += 1;
        Ok(Some(AnswerId(self.reported as u32 - 1)))
    }

    pub(crate) fn answer(&self, id: AnswerId) -> &Answer {
        &self.answers[id.0 as usize]
    }

    /// The goals that an item has gone past, as they are written, with the answer that each took.
    pub(crate) fn trail<'i>(&self, item: &'i Item) -> Vec<(&'i Literal, Option<AnswerId>)> {
        let link = |id: Option<u32>| Some(self.links[id? as usize]);
        let links = std::iter::successors(link(item.trail), |it| link(it.previous));
        let mut goals: Vec<_> = links
            .filter_map(|it| Some((item.rule.literal(it.position as usize)?, it.answer)))
            .collect();
        goals.sort_by_key(|((id, _), _)| *id);
        goals.into_iter().map(|((_, literal), answer)| (literal, answer)).collect()
    }

    fn table(
        &mut self,
        caller: Option<TableId>,
        predicate: &Arc<Predicate>,
        goal: &Term,
    ) -> Result<TableId, Limit> {
        let aim = self.aim;
        let (caller, call) = match aim {
            Aim::Stages
                if goal.args().iter().any(Term::is_ground) && self.accepts_unlisted(predicate) =>
            {
                (None, goal.canonical())
            }
            Aim::Stages => (None, predicate.id.open_goal()),
            Aim::Answers | Aim::Proof | Aim::Calls => (caller, goal.canonical()),
        };
        let (table, is_new) = self.tables.entry(predicate, call.clone());
        self.tables.link(caller, table, &mut self.solver.meter)?;
        if is_new {
            let clauses = self.definitions.clauses(predicate, &call, &mut self.solver.meter)?;
            self.solver.meter.allocate(1024 + 16 * clauses.len())?;
            clauses.into_iter().for_each(|number| self.tables.plan(table, 0, Task::Start(number)));
        }
        Ok(table)
    }

    /// Whether a predicate may accept spellings that its open call does not give, and has only
    /// finitely many calls below it to try them on.
    fn accepts_unlisted(&mut self, predicate: &Arc<Predicate>) -> bool {
        let judge = || {
            let reach = Reach::of(&self.program, &self.program.lowered(predicate).summary);
            let graph = DependencyGraph::below(&self.program, [predicate.id.clone()], |_| true);
            _ = self.solver.meter.spend(32 * graph.nodes.len());
            reach.effects.contains(Effects::CONVERTS_TEXT)
                && !graph.edges.iter().any(|edge| graph.is_on_cycle(edge))
        };
        self.converts_text
            && *self.accepts_unlisted.entry(predicate.id.clone()).or_insert_with(judge)
    }

    fn start(&mut self, table: TableId, number: u32) -> Result<(), Limit> {
        let predicate = &self.tables[table].predicate;
        let clause = &predicate.clauses[number as usize];
        let source = predicate.id.clause(number as usize);
        let rule = match self.rules.get(&source) {
            Some(rule) => rule.clone(),
            None => {
                self.solver.meter.charge(8 * u64::from(clause.body().size()))?;
                let lowered = self.program.lowered(predicate);
                let body = lowered.body(number as usize).map(|body| &**body);
                let mut effects = |goal: Goal<'_>| {
                    if !self.converts_text || self.solver.meter.is_overdrawn() {
                        return Effects::empty();
                    }
                    let reach = Reach::of(&self.program, &Summary::of([goal]));
                    _ = self.solver.meter.spend(8 * reach.predicates());
                    reach.effects
                };
                let rule = Rc::new(Rule::new(predicate, source.clone(), body, &mut effects));
                if !clause.is_ground_fact() {
                    self.rules.insert(source, rule.clone());
                }
                rule
            }
        };
        let frame = Frame::unbound(rule.variables.len());
        let call = self.tables[table].call.shifted(frame.free);
        let Some(frame) = frame.unified(&mut self.solver, [clause.head(), &call], &[])? else {
            return Ok(());
        };
        let (position, height, passed, trail) = (0, 0, 0, None);
        self.advance(Item { table, rule, frame, number, position, height, passed, trail })
    }

    fn resume(&mut self, consumer: ConsumerId, id: AnswerId, height: u32) -> Result<(), Limit> {
        let (item, goal) = &self.consumers[consumer.0 as usize];
        let Answer { atom, conditions, .. } = &self.answers[id.0 as usize];
        let apart = |term: &Term| term.shifted(item.frame.free);
        let conditions: Vec<_> = conditions.iter().map(|literal| literal.map(apart)).collect();
        let Some(frame) =
            item.frame.unified(&mut self.solver, [goal, &apart(atom)], &conditions)?
        else {
            return Ok(());
        };
        let item =
            Item { frame, height, passed: item.passed + 1, rule: item.rule.clone(), ..*item };
        let item = self.past_goal(item, Some(id))?;
        self.advance(item)
    }

    fn publish(&mut self, id: AnswerId) -> Result<(), Limit> {
        let Answer { atom, item, .. } = &self.answers[id.0 as usize];
        let table = &mut self.tables[item.table];
        table.published.push(atom.clone(), id);
        let consumers = table.consumers.candidates(atom, &mut self.solver.meter)?;
        consumers.into_iter().try_for_each(|consumer| self.plan_resumption(consumer, id))
    }

    /// Makes `item` wait for the answers to a call of one of the program's predicates.
    fn call(&mut self, item: Item, predicate: &Arc<Predicate>, goal: Term) -> Result<(), Limit> {
        self.solver.admit(&goal)?;
        self.solver.meter.allocate(320 + item.frame.bytes())?;
        let table = self.table(Some(item.table), predicate, &goal)?;
        let consumer = ConsumerId(self.consumers.len() as u32);
        let table = &mut self.tables[table];
        table.consumers.push(goal.clone(), consumer);
        let answers = table.published.candidates(&goal, &mut self.solver.meter)?;
        self.consumers.push((item, goal));
        answers.into_iter().try_for_each(|answer| self.plan_resumption(consumer, answer))
    }

    fn plan_resumption(&mut self, consumer: ConsumerId, answer: AnswerId) -> Result<(), Limit> {
        let (item, _) = &self.consumers[consumer.0 as usize];
        let height = item.height.max(self.answer(answer).stage());
        self.tables.plan(item.table, height, Task::Resume(consumer, answer));
        self.solver.meter.allocate(24)?;
        self.solver.meter.charge(4)
    }

    /// Takes in a finished proof of a clause, unless its head is known already.
    fn conclude(&mut self, item: Item) -> Result<(), Limit> {
        let head = item.frame.instance(item.rule.clause.head());
        self.solver.admit(&head)?;
        let mut numbers = Renumbering::default();
        let atom = numbers.apply(&head);
        let waiting = item.frame.waiting.iter();
        let conditions: Vec<_> = waiting.map(|it| it.map(|term| numbers.apply(term))).collect();
        let table = &mut self.tables[item.table];
        let mut key = (atom.clone(), Vec::new());
        if table.known.contains(&key) {
            return Ok(());
        }
        for general in table.general.candidates(&atom, &mut self.solver.meter)? {
            let general = &self.answers[general.0 as usize].atom;
            if general.size() <= atom.size() {
                self.solver.meter.charge(2 + u64::from(general.size()) / 2)?;
                if subsumes(general, &atom) {
                    return Ok(());
                }
            }
        }
        key.1.clone_from(&conditions);
        if !table.known.insert(key) {
            return Ok(());
        }
        let id = AnswerId(self.answers.len() as u32);
        if conditions.is_empty() && !atom.is_ground() {
            table.general.push(atom.clone(), id);
        }
        self.solver.meter.allocate(480 + 3 * item.frame.bytes())?;
        self.tables.plan(item.table, item.height, Task::Publish(id));
        self.answers.push(Answer { atom, conditions, item });
        Ok(())
    }

    fn past_goal(&mut self, item: Item, answer: Option<AnswerId>) -> Result<Item, Limit> {
        let mut trail = None;
        if self.aim == Aim::Proof {
            self.solver.meter.allocate(2 * size_of::<Link>())?;
            trail = Some(self.links.len() as u32);
            self.links.push(Link { previous: item.trail, position: item.position as u32, answer });
        }
        Ok(Item { position: item.position + 1, trail, ..item })
    }
}

impl Answer {
    /// The height of its lowest proof.
    pub(crate) fn stage(&self) -> u32 {
        self.item.height + 1
    }

    /// Its conditions for `instance`, if that is an instance of its atom.
    pub(crate) fn conditions_for(&self, instance: &Term) -> Option<Vec<Literal>> {
        if !subsumes(&self.atom, instance) {
            return None;
        }
        let apart = instance.variable_bound();
        let mut bindings = Bindings::default();
        bindings.unify(instance, &self.atom.shifted(apart)).ok()?;
        let instantiate = |term: &Term| bindings.resolve(&term.shifted(apart));
        Some(self.conditions.iter().map(|literal| literal.map(instantiate)).collect())
    }
}
