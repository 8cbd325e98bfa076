//! The procedures that one solver can call, compiled as they are first needed.

use std::{ops::Index, rc::Rc, sync::Arc};

use herbrand_catalog::Builtin;
use herbrand_logic::{ClauseRef, GoalRef, Predicate, PredicateId, Query, Symbol, Term};
use rustc_hash::FxHashMap;

use super::{
    Setting,
    rule::{Kind, Literal, Rule},
};
use crate::{Callee, Model, Reason, library, resolve, survey::Survey};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ProcedureId(u32);

pub(super) struct Code<'a> {
    pub(super) setting: Setting<'a>,
    procedures: Vec<Procedure>,
    callees: FxHashMap<PredicateId, Callee>,
    defined: FxHashMap<PredicateId, ProcedureId>,
    functions: FxHashMap<*const Builtin, ProcedureId>,
    /// Of the goals that were built at run time.
    survey: Survey,
    /// The steps that compiling has cost since they were last collected.
    pub(super) work: u64,
}

pub(super) struct Procedure {
    pub(super) definition: Definition,
    /// No caller will bind what its answers leave unbound, so they cannot hand on waiting goals.
    pub(super) is_closed: bool,
    rules: FxHashMap<usize, Rc<Rule>>,
    /// What [`Setting::listed`] said of a call that is not open, and of one that is.
    listed: [Option<Option<Arc<Model>>>; 2],
    indexes: FxHashMap<usize, ClauseIndex>,
}

#[derive(Clone)]
pub(super) enum Definition {
    Clauses(Arc<Predicate>),
    Part(Rc<Part>),
    Function(&'static Builtin),
    /// `between/3` and `length/2`, where they have many answers.
    Between,
    Length,
}

/// A piece of a body as a procedure: its head holds if one of the bodies does.
pub(super) struct Part {
    pub(super) head: Term,
    pub(super) bodies: Vec<Term>,
    pub(super) origin: Origin,
}

/// Where a goal stands.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) module: Symbol,
    pub(super) text: Text,
}

#[derive(Clone)]
pub(super) enum Text {
    /// It is written so in this clause, or in the query.
    Written(Option<ClauseRef>),
    /// It comes from expanding this goal.
    Within(Rc<GoalRef>),
    NotTheUsers,
}

/// The clauses of a predicate by what they have in one argument.
#[derive(Default)]
struct ClauseIndex {
    by_key: FxHashMap<Key, Vec<u32>>,
    /// Those with a variable there.
    general: Vec<u32>,
    /// Ground compounds are told apart as wholes, which only a ground argument can make use of.
    by_functor: FxHashMap<Key, Vec<u32>>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Ground(Term),
    Functor(Symbol, usize),
}

/// Up to so many clauses are simply tried in turn.
const FEW_CLAUSES: usize = 8;

impl ProcedureId {
    pub(super) const BETWEEN: ProcedureId = ProcedureId(0);
    pub(super) const LENGTH: ProcedureId = ProcedureId(1);
}

impl<'a> Code<'a> {
    pub(super) fn new(setting: Setting<'a>) -> Code<'a> {
        let mut code = Code {
            setting,
            procedures: Vec::new(),
            callees: FxHashMap::default(),
            defined: FxHashMap::default(),
            functions: FxHashMap::default(),
            survey: Survey::default(),
            work: 0,
        };
        code.add(Definition::Between, false);
        code.add(Definition::Length, false);
        code
    }

    /// A procedure whose answers are the facts of a predicate.
    pub(super) fn relation_root(&mut self, predicate: &Arc<Predicate>) -> ProcedureId {
        let goal = predicate.id.open_goal();
        let kind = Kind::Call(self.defined(predicate));
        let body = vec![Rc::new(Literal { kind, goal: goal.clone(), source: None })];
        let rule = Rule::new(goal.clone(), body);
        let origin = Origin { module: predicate.id.module.clone(), text: Text::NotTheUsers };
        let root = self.part(Part { head: goal.clone(), bodies: vec![goal], origin }, true);
        self.procedures[root.0 as usize].rules.insert(0, Rc::new(rule));
        root
    }

    pub(super) fn query_root(&mut self, query: &Query) -> ProcedureId {
        let count = query.goal.variable_bound().max(query.variables.len() as u32);
        let head = Term::apply("query", (0..count).map(Term::var));
        let origin = Origin { module: query.module.clone(), text: Text::Written(None) };
        // The head shows the values and binds nothing, so it keeps no variable from being local.
        let body = self.literals(&Term::TRUE, &query.goal, &origin, Some(&head), count);
        let rule = Rule::new(head.clone(), body);
        let root = self.part(Part { head, bodies: vec![query.goal.clone()], origin }, true);
        self.procedures[root.0 as usize].rules.insert(0, Rc::new(rule));
        root
    }

    /// The clause at `index`, which is no ground fact.
    pub(super) fn rule(&mut self, id: ProcedureId, index: usize) -> Rc<Rule> {
        if let Some(rule) = self[id].rules.get(&index) {
            return rule.clone();
        }
        let rule = Rc::new(match self[id].definition.clone() {
            Definition::Clauses(predicate) => {
                let (clause, module) = (&predicate.clauses[index], predicate.id.module.clone());
                let text = match module == library::MODULE {
                    true => Text::NotTheUsers,
                    false => Text::Written(Some(predicate.id.clause(index))),
                };
                self.compile(clause.head(), clause.body(), &Origin { module, text })
            }
            Definition::Part(part) => self.compile(&part.head, &part.bodies[index], &part.origin),
            _ => unreachable!("only clauses and parts have rules"),
        });
        self.procedures[id.0 as usize].rules.insert(index, rule.clone());
        rule
    }

    /// The model to read in place of the procedure's clauses.
    pub(super) fn listed(&mut self, id: ProcedureId, is_open: bool) -> Option<&Arc<Model>> {
        let Procedure { definition, listed, .. } = &mut self.procedures[id.0 as usize];
        let Definition::Clauses(predicate) = definition else { return None };
        let is_own = predicate.id.module != library::MODULE;
        let ask = || is_own.then(|| (self.setting.listed)(predicate, is_open))?;
        listed[usize::from(is_open)].get_or_insert_with(ask).as_ref()
    }

    /// The clauses that may match a call, in order, or `None` if all may.
    pub(super) fn candidates(&mut self, id: ProcedureId, call: &Term) -> Option<Vec<u32>> {
        let Procedure { definition, indexes, .. } = &mut self.procedures[id.0 as usize];
        let Definition::Clauses(predicate) = definition else { return None };
        let (mut fewest, mut best) = (predicate.clauses.len(), None);
        for (place, arg) in call.args().iter().enumerate() {
            if fewest <= FEW_CLAUSES || arg.as_var().is_some() {
                continue;
            }
            let index = indexes.entry(place).or_insert_with(|| {
                self.work += 4 * predicate.clauses.len() as u64;
                ClauseIndex::new(predicate, place)
            });
            let count = index.matching(arg).iter().map(|it| it.len()).sum();
            if count < fewest {
                (fewest, best) = (count, Some(place));
            }
        }
        let mut clauses = indexes[&best?].matching(&call.args()[best?]).concat();
        clauses.sort_unstable();
        Some(clauses)
    }

    /// Checks a goal that was built at run time, as all others were checked before the start.
    pub(super) fn vet(&mut self, module: &Symbol, goal: &Term, blame: &GoalRef) -> Option<Reason> {
        if !self.setting.builds_goals {
            return None;
        }
        let program = self.setting.context.program;
        self.survey.add_body(program, module, goal, goal, &|_| blame.clone());
        self.survey.follow_callees(program);
        self.survey.refusal.clone()
    }

    pub(super) fn rests_on_dynamic(&self) -> bool {
        self.survey.rests_on_dynamic
    }

    pub(super) fn callee(&mut self, id: PredicateId) -> Callee {
        let program = self.setting.context.program;
        self.callees.entry(id).or_insert_with_key(|id| resolve(program, id)).clone()
    }

    pub(super) fn defined(&mut self, predicate: &Arc<Predicate>) -> ProcedureId {
        if let Some(&id) = self.defined.get(&predicate.id) {
            return id;
        }
        let id = self.add(Definition::Clauses(predicate.clone()), false);
        self.defined.insert(predicate.id.clone(), id);
        id
    }

    pub(super) fn function(&mut self, builtin: &'static Builtin) -> ProcedureId {
        let key = std::ptr::from_ref(builtin);
        if let Some(&id) = self.functions.get(&key) {
            return id;
        }
        let id = self.add(Definition::Function(builtin), false);
        self.functions.insert(key, id);
        id
    }

    pub(super) fn part(&mut self, part: Part, is_closed: bool) -> ProcedureId {
        self.add(Definition::Part(Rc::new(part)), is_closed)
    }

    fn add(&mut self, definition: Definition, is_closed: bool) -> ProcedureId {
        let (rules, listed, indexes) = Default::default();
        self.procedures.push(Procedure { definition, is_closed, rules, listed, indexes });
        ProcedureId(self.procedures.len() as u32 - 1)
    }
}

impl Index<ProcedureId> for Code<'_> {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0 as usize]
    }
}

impl Origin {
    pub(super) fn source(&self, goal: &Term) -> Option<Rc<GoalRef>> {
        match &self.text {
            Text::Written(clause) => {
                Some(Rc::new(GoalRef { clause: clause.clone(), goal: goal.clone() }))
            }
            Text::Within(source) => Some(source.clone()),
            Text::NotTheUsers => None,
        }
    }

    /// Where the expansion of a goal that stands here stands.
    pub(super) fn within(&self, goal: &Term) -> Origin {
        let text = self.source(goal).map_or(Text::NotTheUsers, Text::Within);
        Origin { module: self.module.clone(), text }
    }
}

impl ClauseIndex {
    fn new(predicate: &Predicate, place: usize) -> ClauseIndex {
        let mut index = ClauseIndex::default();
        for (clause, number) in predicate.clauses.iter().zip(0..) {
            let arg = &clause.head().args()[place];
            match Key::of(arg) {
                Some(key) => index.by_key.entry(key).or_default().push(number),
                None => index.general.push(number),
            }
            if let Some(functor) = Key::functor(arg) {
                index.by_functor.entry(functor).or_default().push(number);
            }
        }
        index
    }

    fn matching(&self, arg: &Term) -> [&[u32]; 3] {
        fn find(map: &FxHashMap<Key, Vec<u32>>, key: Option<Key>) -> &[u32] {
            key.and_then(|key| map.get(&key)).map_or(&[], Vec::as_slice)
        }
        match arg.is_ground() {
            true => {
                let patterns = find(&self.by_key, Key::functor(arg));
                [&self.general, patterns, find(&self.by_key, Key::of(arg))]
            }
            false => [&self.general, find(&self.by_functor, Key::functor(arg)), &[]],
        }
    }
}

impl Key {
    /// The whole of a ground term, the functor of another compound, and nothing of a variable.
    pub(super) fn of(term: &Term) -> Option<Key> {
        if term.is_ground() { Some(Key::Ground(term.clone())) } else { Key::functor(term) }
    }

    pub(super) fn functor(term: &Term) -> Option<Key> {
        let Term::Compound(compound) = term else { return None };
        Some(Key::Functor(compound.name().clone(), compound.args().len()))
    }
}
