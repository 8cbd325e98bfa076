//! The procedures that one solver can call, compiled as they are first needed.

use std::{ops::Index, rc::Rc, sync::Arc};

use herbrand_catalog::{Builtin, Impurity};
use herbrand_hir::{Body, Cached, Effects, Goal, NoModel, Reach, Semantics, Summary, library};
use herbrand_logic::{ClauseRef, GoalId, GoalRef, Predicate, PredicateId, TableMode, Term};
use rustc_hash::FxHashMap;

use super::{SearchInput, clause_index::ClauseIndex, rule::Rule};
use crate::{Caveats, Model, Reason};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ProcedureId(u32);

pub(super) struct Code<'a> {
    pub(super) input: SearchInput<'a>,
    pub(super) program: Cached<'a>,
    procedures: Vec<Procedure>,
    defined: FxHashMap<PredicateId, ProcedureId>,
    functions: FxHashMap<*const Builtin, ProcedureId>,
    /// Of the goals that were built at run time.
    reach: Reach,
    /// The steps that compiling has cost since they were last collected.
    pub(super) work: u64,
}

pub(super) struct Procedure {
    pub(super) definition: Definition,
    /// No caller will bind what its answers leave unbound, so they cannot carry delayed goals.
    pub(super) is_closed: bool,
    /// Its answers are collected. If one is not a ground fact, there is no model, for this reason.
    pub(super) if_open: Option<Impurity>,
    rules: FxHashMap<usize, Rc<Rule>>,
    /// What [`SearchInput::listed`] said of a call that is not open, and of one that is.
    materialized: [Option<Option<Arc<Model>>>; 2],
    indexes: FxHashMap<usize, ClauseIndex>,
    rule_numbers: Option<Rc<[usize]>>,
    effects: Option<Effects>,
}

#[derive(Clone)]
pub(super) enum Definition {
    Clauses(Arc<Predicate>),
    Part(Rc<Part>),
    /// The question itself, as one rule.
    Root,
    Function(&'static Builtin),
    /// `between/3` and `length/2`, where they have many answers.
    Between,
    Length,
    /// Constraints that have several solutions. They are the arguments of the call.
    Solutions,
}

/// A control construct as a procedure: its head holds if one of the alternatives does.
pub(super) struct Part {
    pub(super) head: Term,
    pub(super) alternatives: Vec<Vec<Conjunct>>,
    pub(super) origin: Origin,
}

/// What a rule asks of one goal of a body.
#[derive(Clone, Copy)]
pub(super) enum Conjunct {
    Holds(GoalId),
    /// The goal is a condition, and this is its else-branch.
    Fails(GoalId),
    /// The goal is a condition with outputs, and must have at most one solution.
    HoldsOnce(GoalId),
    /// The goal is a `\=`, and this is the equation that it negates.
    Unifies(GoalId),
}

/// The body that some goals belong to.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) body: Arc<Body>,
    pub(super) author: Author,
}

#[derive(Clone)]
pub(super) enum Author {
    /// The user wrote it, as this clause or as the query.
    User(Option<ClauseRef>),
    /// It is of our library, or was built at run time.
    Other,
}

/// Up to so many clauses are simply tried in turn.
const FEW_CLAUSES: usize = 8;

impl ProcedureId {
    pub(super) const BETWEEN: ProcedureId = ProcedureId(0);
    pub(super) const LENGTH: ProcedureId = ProcedureId(1);
    pub(super) const SOLUTIONS: ProcedureId = ProcedureId(2);
}

impl<'a> Code<'a> {
    pub(super) fn new(input: SearchInput<'a>) -> Code<'a> {
        let mut code = Code {
            input,
            procedures: Vec::new(),
            program: Cached::new(input.context.program),
            defined: FxHashMap::default(),
            functions: FxHashMap::default(),
            reach: Reach::default(),
            work: 0,
        };
        code.add(Definition::Between, false);
        code.add(Definition::Length, false);
        code.add(Definition::Solutions, false);
        code
    }

    /// A closed procedure of one rule.
    pub(super) fn root(&mut self, rule: Rule) -> ProcedureId {
        let root = self.add(Definition::Root, true);
        self.procedures[root.0 as usize].rules.insert(0, Rc::new(rule));
        root
    }

    /// The clause at `index`, which is no ground fact.
    pub(super) fn rule(&mut self, id: ProcedureId, index: usize) -> Rc<Rule> {
        if let Some(rule) = self[id].rules.get(&index) {
            return rule.clone();
        }
        let (head, literals) = match self[id].definition.clone() {
            Definition::Clauses(predicate) => {
                let head = predicate.clauses[index].head();
                let author = match predicate.id.module == library::MODULE {
                    true => Author::Other,
                    false => Author::User(Some(predicate.id.clause(index))),
                };
                let body = self.program.lowered(&predicate).body(index).cloned();
                let literals = body.map(|body| {
                    self.literals(head, &[Conjunct::holds(body.root())], &Origin { body, author })
                });
                (head.clone(), literals.unwrap_or_default())
            }
            Definition::Part(part) => {
                let Part { head, alternatives, origin } = &*part;
                (head.clone(), self.literals(head, &alternatives[index], origin))
            }
            _ => unreachable!("only clauses and parts have rules that are not compiled yet"),
        };
        let rule = Rc::new(Rule::new(head, literals));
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
            Definition::Part(part) => (0..part.alternatives.len()).collect(),
            Definition::Root => Rc::from([0]),
            Definition::Function(_)
            | Definition::Between
            | Definition::Length
            | Definition::Solutions => Rc::default(),
        };
        rule_numbers.get_or_insert_with(find).clone()
    }

    /// The model to read in place of the procedure's clauses.
    pub(super) fn materialized(&mut self, id: ProcedureId, is_open: bool) -> Option<&Arc<Model>> {
        let Procedure { definition, materialized, .. } = &mut self.procedures[id.0 as usize];
        let Definition::Clauses(predicate) = definition else { return None };
        let is_own = predicate.id.module != library::MODULE;
        let ask = || {
            let model = is_own.then(|| (self.input.materialized)(predicate, is_open))?;
            model.filter(|model| is_open || !model.caveats.contains(Caveats::MADE_TEXT))
        };
        materialized[usize::from(is_open)].get_or_insert_with(ask).as_ref()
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
    pub(super) fn vet(&mut self, body: &Body, blame: &GoalRef) -> Option<Reason> {
        if !self.input.builds_goals() {
            return None;
        }
        let mut summary = Summary::of([body.root()]);
        if let Some(NoModel::Goal(goal, _)) = &mut summary.no_model {
            goal.clone_from(blame);
        }
        self.reach.add(&self.program, &summary);
        self.reach.no_model.clone().map(Reason::from)
    }

    /// Of the goals that were built at run time.
    pub(super) fn caveats(&self) -> Caveats {
        self.reach.effects.into()
    }

    /// The argument of which the procedure's tables keep only the best value.
    pub(super) fn table_mode(&self, id: ProcedureId) -> Option<(usize, TableMode)> {
        let Definition::Clauses(predicate) = &self[id].definition else { return None };
        predicate.table_modes.first().copied()
    }

    pub(super) fn converts_text(&mut self, id: ProcedureId) -> bool {
        self.effects(id).contains(Effects::CONVERTS_TEXT)
    }

    /// Whether it may post an integer constraint.
    pub(super) fn constrains(&mut self, id: ProcedureId) -> bool {
        self.input.effects.contains(Effects::CONSTRAINS)
            && self.effects(id).intersects(Effects::CONSTRAINS | Effects::BUILDS_GOALS)
    }

    fn effects(&mut self, id: ProcedureId) -> Effects {
        let Procedure { definition, effects, .. } = &mut self.procedures[id.0 as usize];
        *effects.get_or_insert_with(|| {
            let summary = match definition {
                Definition::Clauses(predicate) => self.program.lowered(predicate).summary.clone(),
                Definition::Part(part) => {
                    let conjuncts = part.alternatives.iter().flatten();
                    Summary::of(conjuncts.map(|it| part.origin.body.goal(it.id())))
                }
                _ => return Effects::empty(),
            };
            let reach = Reach::of(&self.program, &summary);
            self.work += 8 * reach.predicates() as u64;
            reach.effects
        })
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

    /// See [`Procedure::if_open`].
    pub(super) fn collected(&mut self, part: Part, if_open: Impurity) -> ProcedureId {
        let id = self.part(part, true);
        self.procedures[id.0 as usize].if_open = Some(if_open);
        id
    }

    fn add(&mut self, definition: Definition, is_closed: bool) -> ProcedureId {
        let (rules, materialized, indexes, rule_numbers) = Default::default();
        self.procedures.push(Procedure {
            definition,
            is_closed,
            if_open: None,
            rules,
            materialized,
            indexes,
            rule_numbers,
            effects: None,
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

impl Conjunct {
    pub(super) fn holds(goal: Goal<'_>) -> Conjunct {
        Conjunct::Holds(goal.id)
    }

    pub(super) fn id(self) -> GoalId {
        let (Conjunct::Holds(id)
        | Conjunct::HoldsOnce(id)
        | Conjunct::Fails(id)
        | Conjunct::Unifies(id)) = self;
        id
    }
}

impl Origin {
    pub(super) fn source(&self, goal: Goal<'_>) -> Option<Rc<GoalRef>> {
        let Author::User(clause) = &self.author else { return None };
        Some(Rc::new(goal.reference(clause.clone())))
    }
}
