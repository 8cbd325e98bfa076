//! The procedures that one solver can call, compiled as they are first needed.

use std::{ops::Index, rc::Rc, sync::Arc};

use herbrand_catalog::Builtin;
use herbrand_logic::{ClauseRef, GoalRef, Predicate, PredicateId, Symbol, Term};
use rustc_hash::FxHashMap;

use super::{Setting, clause_index::ClauseIndex, rule::Rule};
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
    rule_numbers: Option<Rc<[usize]>>,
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

    /// A closed procedure of one rule, which stands for `goal`.
    pub(super) fn root(&mut self, rule: Rule, goal: &Term, origin: Origin) -> ProcedureId {
        let part = Part { head: rule.head.clone(), bodies: vec![goal.clone()], origin };
        let root = self.part(part, true);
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

    /// The places of the clauses that are no ground facts.
    pub(super) fn rule_numbers(&mut self, id: ProcedureId) -> Rc<[usize]> {
        let Procedure { definition, rule_numbers, .. } = &mut self.procedures[id.0 as usize];
        let find = || match definition {
            Definition::Clauses(it) => {
                (0..it.clauses.len()).filter(|&index| !it.clauses[index].is_ground_fact()).collect()
            }
            Definition::Part(part) => (0..part.bodies.len()).collect(),
            Definition::Function(_) | Definition::Between | Definition::Length => Rc::default(),
        };
        rule_numbers.get_or_insert_with(find).clone()
    }

    /// The model to read in place of the procedure's clauses.
    pub(super) fn listed(&mut self, id: ProcedureId, is_open: bool) -> Option<&Arc<Model>> {
        let Procedure { definition, listed, .. } = &mut self.procedures[id.0 as usize];
        let Definition::Clauses(predicate) = definition else { return None };
        let is_own = predicate.id.module != library::MODULE;
        let ask = || {
            let model = is_own.then(|| (self.setting.listed)(predicate, is_open))?;
            model.filter(|model| is_open || model.answers_every_call())
        };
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
        let (rules, listed, indexes, rule_numbers) = Default::default();
        self.procedures.push(Procedure {
            definition,
            is_closed,
            rules,
            listed,
            indexes,
            rule_numbers,
        });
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
