//! What the clauses tell before anything runs: whether there is a model, and whether it is finite.

use std::sync::Arc;

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_logic::{
    FxIndexMap, Gap, Goal, GoalRef, MetaArgument, Predicate, PredicateId, Program, Symbol, Term,
    Var, conjuncts, disjuncts,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Call, Callee, Reason,
    calls::{Site, sites},
    library,
};

/// Whether a rule of this predicate may build a new term or number, judged from its own clauses.
pub fn may_build_terms(program: &dyn Program, predicate: &Predicate) -> bool {
    let mut survey = Survey::default();
    survey.add_predicate(program, predicate);
    survey.traits.builds_terms
}

/// Why a goal in `module` has no model, if that can be told without evaluating anything.
///
/// It reads every clause that the goal reaches. For a predicate, pass its open goal.
pub fn obstacle(program: &dyn Program, module: &Symbol, goal: &Term) -> Option<Reason> {
    let mut survey = Survey::of_goal(program, module, goal);
    survey.follow_callees(program);
    survey.refusal
}

/// The [`obstacle`] of each of the program's own predicates that has one, found in one pass.
pub fn obstacles(program: &dyn Program) -> FxIndexMap<PredicateId, Reason> {
    let mut found = FxIndexMap::default();
    let mut callers = FxHashMap::<PredicateId, Vec<PredicateId>>::default();
    for id in program.predicates() {
        let Callee::Defined(predicate) = crate::resolve(program, &id) else { continue };
        let mut survey = Survey::default();
        survey.add_predicate(program, &predicate);
        for callee in survey.callees.into_keys() {
            callers.entry(callee).or_default().push(id.clone());
        }
        found.extend(survey.refusal.map(|reason| (id, reason)));
    }
    let mut next = 0;
    while let Some((id, reason)) = found.get_index(next) {
        let (reason, callers) = (reason.clone(), callers.remove(id).unwrap_or_default());
        for caller in callers {
            found.entry(caller).or_insert_with(|| reason.clone());
        }
        next += 1;
    }
    found
}

/// What some clauses may do. A predicate has the traits of all that it calls.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    pub(crate) builds_terms: bool,
    /// It runs a goal that is not known until then, which may reach any predicate.
    pub(crate) builds_goals: bool,
    /// Its model is not certainly finite.
    pub(crate) may_be_endless: bool,
}

/// Gathers what is seen in the clauses and goals that it is shown.
#[derive(Default)]
pub(crate) struct Survey {
    /// The first reason why there is no model.
    pub(crate) refusal: Option<Reason>,
    pub(crate) traits: Traits,
    pub(crate) rests_on_dynamic: bool,
    pub(crate) has_negation: bool,
    /// The program's own predicates that are called.
    pub(crate) callees: FxIndexMap<PredicateId, Arc<Predicate>>,
    /// How many of the callees have had their own clauses surveyed.
    followed: usize,
}

impl Traits {
    pub(crate) fn include(&mut self, other: Traits) {
        self.builds_terms |= other.builds_terms;
        self.builds_goals |= other.builds_goals;
        self.may_be_endless |= other.may_be_endless;
    }
}

impl Survey {
    pub(crate) fn of_goal(program: &dyn Program, module: &Symbol, goal: &Term) -> Survey {
        let mut survey = Survey::default();
        let refer = |goal: &Term| GoalRef { clause: None, goal: goal.clone() };
        survey.add_body(program, module, &Term::TRUE, goal, &refer);
        survey
    }

    pub(crate) fn add_predicate(&mut self, program: &dyn Program, predicate: &Predicate) {
        self.rests_on_dynamic |= predicate.dynamic;
        if let Some(gap) = predicate.gap.as_ref().filter(|gap| **gap != Gap::BrokenClause) {
            self.refuse(|| Reason::Gap(predicate.id.clone(), gap.clone()));
        }
        let clauses = predicate.clauses.iter().enumerate();
        for (index, clause) in clauses.filter(|(_, clause)| !clause.is_ground_fact()) {
            self.traits.builds_terms |= clause.head().args().iter().any(is_pattern);
            let refer = |goal: &Term| GoalRef {
                clause: Some(predicate.id.clause(index)),
                goal: goal.clone(),
            };
            self.add_body(program, &predicate.id.module, clause.head(), clause.body(), &refer);
        }
    }

    /// The variables of `head` are those that a caller may bind. `refer` names a goal of the body.
    pub(crate) fn add_body(
        &mut self,
        program: &dyn Program,
        module: &Symbol,
        head: &Term,
        body: &Term,
        refer: &dyn Fn(&Term) -> GoalRef,
    ) {
        let sites = sites(program, module, body, MetaArgument::Closure(0));
        let has_conditional = sites.iter().any(|site| matches!(site, Site::Conditional(_)));
        let mut variables = has_conditional.then(|| Variables::new(head, body));
        for site in sites {
            match site {
                Site::Call(call) => {
                    if let Some(variables) = &mut variables {
                        variables.met.extend(call.goal.occurrences());
                    }
                    self.add_call(call, refer);
                }
                Site::Cut(cut) => self.refuse(|| Reason::Impure(refer(cut), Impurity::Cut)),
                Site::Conditional(goal) => {
                    if variables.as_ref().is_some_and(|variables| variables.commits(goal)) {
                        self.refuse(|| Reason::Impure(refer(goal), Impurity::Cut));
                    }
                }
                Site::Lambda(lambda) => {
                    self.refuse(|| Reason::Impure(refer(lambda), Impurity::VariableTest));
                }
                Site::Built(_) => self.add_built_goal(),
            }
        }
    }

    /// Surveys all that the callees reach in turn, or as much as it takes to find a refusal.
    pub(crate) fn follow_callees(&mut self, program: &dyn Program) {
        while let Some((_, callee)) = self.callees.get_index(self.followed)
            && self.refusal.is_none()
        {
            self.followed += 1;
            self.add_predicate(program, &callee.clone());
        }
    }

    pub(crate) fn refuse(&mut self, reason: impl FnOnce() -> Reason) {
        self.refusal.get_or_insert_with(reason);
    }

    fn add_call(&mut self, call: Call<&Term>, refer: &dyn Fn(&Term) -> GoalRef) {
        self.has_negation |= call.negative;
        self.traits.builds_terms |= builds_terms(&call);
        let args = call.goal.args();
        let is_goal = |index| call.callee.meta_argument(index) != MetaArgument::Data;
        if (args.len()..call.id.arity as usize).any(is_goal) {
            self.add_built_goal();
        }
        match call.callee {
            Callee::Defined(helper) if helper.id.module == library::MODULE => {}
            Callee::Defined(predicate) => {
                self.callees.entry(predicate.id.clone()).or_insert(predicate);
            }
            Callee::Builtin(builtin) => match builtin.meaning {
                Meaning::Impure(kind) => self.refuse(|| Reason::Impure(refer(call.goal), kind)),
                Meaning::Forbidden => self.refuse(|| Reason::Forbidden(refer(call.goal))),
                Meaning::Unavailable => self.refuse(|| Reason::Unavailable(refer(call.goal))),
                _ => self.traits.may_be_endless |= may_have_endless_answers(builtin, args),
            },
            Callee::Unread(source) => self.refuse(|| Reason::Unread(refer(call.goal), source)),
            Callee::Undefined => {}
        }
    }

    fn add_built_goal(&mut self) {
        self.traits = Traits { builds_terms: true, builds_goals: true, may_be_endless: true };
    }
}

/// Whether a term may stand for ever new terms as its variables take values.
pub(crate) fn is_pattern(term: &Term) -> bool {
    term.is_compound() && !term.is_ground()
}

/// Whether a condition is made of comparisons, which cannot give a variable its value.
pub(crate) fn only_compares(condition: &Term) -> bool {
    let mut goals = disjuncts(condition).into_iter().flat_map(conjuncts);
    goals.all(|goal| matches!(goal.shape(), Some((name, [_, _])) if is_comparison(name)))
}

fn is_comparison(name: &str) -> bool {
    matches!(name, "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "@<" | "@>" | "@=<" | "@>=")
        || matches!(name, "==" | "\\==" | "\\=")
}

fn builds_terms(call: &Call<&Term>) -> bool {
    let args = call.goal.args();
    let is_data = |index| call.callee.meta_argument(index) == MetaArgument::Data;
    let passes_pattern = || (0..args.len()).any(|at| is_data(at) && is_pattern(&args[at]));
    let Callee::Builtin(builtin) = call.callee else { return passes_pattern() };
    match (builtin.meaning, builtin.name) {
        (_, name) if is_comparison(name) || name == "dif" => false,
        (Meaning::Primitive, "=" | "fail" | "false") => passes_pattern(),
        (Meaning::Control, name) => name == "phrase" || passes_pattern(),
        (Meaning::Clauses, _) if picks_from_ground_list(builtin, args) => false,
        (Meaning::Function, _) => builtin.has_output(),
        _ => true,
    }
}

fn may_have_endless_answers(builtin: &Builtin, args: &[Term]) -> bool {
    let is_integer = |index| matches!(args.get(index), Some(Term::Int(_)));
    match (builtin.meaning, builtin.name) {
        (Meaning::Primitive, "between") => !is_integer(1),
        (Meaning::Primitive, "length") => !is_integer(1),
        (Meaning::Clauses, _) => !picks_from_ground_list(builtin, args),
        _ => false,
    }
}

pub(crate) fn picks_from_ground_list(builtin: &Builtin, args: &[Term]) -> bool {
    builtin.name == "member" && args.get(1).is_some_and(Term::is_ground)
}

/// The variables of a clause, as its body is read from left to right.
struct Variables {
    occurrences: FxHashMap<Var, usize>,
    met: FxHashSet<Var>,
}

impl Variables {
    fn new(head: &Term, body: &Term) -> Variables {
        Variables { occurrences: count_occurrences(body), met: head.occurrences().collect() }
    }

    /// Whether an if-then-else takes a value from the first answer of its condition.
    fn commits(&self, conditional: &Term) -> bool {
        let Goal::If { condition, .. } = Goal::of(conditional) else { return false };
        let is_passed_on = |(var, within): (Var, usize)| {
            !self.met.contains(&var) && self.occurrences[&var] > within
        };
        !only_compares(condition) && count_occurrences(condition).into_iter().any(is_passed_on)
    }
}

fn count_occurrences(term: &Term) -> FxHashMap<Var, usize> {
    let mut counts = FxHashMap::default();
    for var in term.occurrences() {
        *counts.entry(var).or_default() += 1;
    }
    counts
}
