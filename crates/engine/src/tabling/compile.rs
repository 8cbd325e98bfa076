//! Turns lowered goals into the literals of a rule.

use std::{rc::Rc, sync::Arc};

use herbrand_catalog::{Builtin, Meaning};
use herbrand_hir::{Callee, Goal, GoalKind, library};
use herbrand_logic::{FxIndexMap, FxIndexSet, MetaArgument, Predicate, Term, Var, strip_module};
use rustc_hash::FxHashMap;

use super::{
    code::{Code, Conjunct, Origin, Part, ProcedureId},
    rule::{Kind, Literal, Primitive, Rule, Variable},
};
use crate::{Delay, delay::tuple};

const STEPS_PER_LITERAL: u64 = 25;

impl Rule {
    pub(super) fn new(head: Term, body: Vec<Rc<Literal>>) -> Rule {
        let mut literals = FxIndexMap::<Var, u64>::default();
        for (place, literal) in body.iter().enumerate() {
            for var in literal.goal.occurrences() {
                *literals.entry(var).or_default() |= 1 << place;
            }
        }
        let in_head = head.variables();
        let variables = literals.into_iter().map(|(var, literals)| Variable {
            var,
            literals,
            is_in_head: in_head.contains(&var),
        });
        let bounds = body.iter().map(|literal| literal.goal.variable_bound());
        let variable_bound = bounds.fold(head.variable_bound(), u32::max);
        Rule { variables: variables.collect(), head, body, variable_bound }
    }
}

impl Code<'_> {
    /// The literals of a conjunction. The variables of `outside` are read by whoever runs it.
    pub(super) fn literals(
        &mut self,
        outside: &Term,
        conjuncts: &[Conjunct],
        origin: &Origin,
    ) -> Vec<Rc<Literal>> {
        let mut flat = Vec::new();
        for &conjunct in conjuncts {
            let goal = origin.body.goal(conjunct.id());
            self.work += u64::from(goal.term.size());
            match conjunct {
                Conjunct::Holds(_) => flat.extend(goal.conjuncts().map(Conjunct::holds)),
                _ => flat.push(conjunct),
            }
        }
        self.work += STEPS_PER_LITERAL * flat.len().min(Rule::MAX_LITERALS) as u64;
        if flat.len() > Rule::MAX_LITERALS {
            return self.chunks(outside, &flat, origin);
        }
        flat.into_iter().map(|conjunct| self.literal(conjunct, origin)).collect()
    }

    pub(super) fn literal(&mut self, conjunct: Conjunct, origin: &Origin) -> Rc<Literal> {
        let goal = origin.body.goal(conjunct.id());
        let (delay, mut call) = match conjunct {
            Conjunct::Holds(_) => Delay::of(goal),
            Conjunct::HoldsOnce(_) => return self.only_solution(goal, origin),
            Conjunct::Fails(_) => Delay::of_negation(goal),
            Conjunct::Unifies(_) => (Delay::Never, goal.term.clone()),
        };
        let mut part = |alternatives, is_closed| {
            self.part(Part { head: call.clone(), alternatives, origin: origin.clone() }, is_closed)
        };
        let only = |conjunct| vec![vec![conjunct]];
        let kind = match (conjunct, goal.kind) {
            (Conjunct::Fails(id), _) => Kind::Not(part(only(Conjunct::Holds(id)), true)),
            (Conjunct::Unifies(_), _) => Kind::Primitive(Primitive::Unify),
            (_, GoalKind::Apply) => return self.literal(Conjunct::holds(goal.part(0)), origin),
            (_, GoalKind::And) => Kind::Call(part(only(conjunct), false)),
            (_, GoalKind::Or) => {
                Kind::Call(part(goal.parts().map(|it| vec![Conjunct::holds(it)]).collect(), false))
            }
            (_, GoalKind::If { is_soft, commits }) => {
                let condition = goal.part(0);
                let holds = if commits && !is_soft { Conjunct::HoldsOnce } else { Conjunct::Holds };
                let tests = [holds(condition.id), Conjunct::Fails(condition.id)];
                let arms = tests.into_iter().zip(goal.parts().skip(1));
                let arms = arms.map(|(test, branch)| vec![test, Conjunct::holds(branch)]);
                let procedure = part(arms.collect(), false);
                Kind::Conditional { procedure, only_compares: condition.only_compares() }
            }
            (_, GoalKind::Not(_)) => Kind::Not(part(only(Conjunct::holds(goal.part(0))), true)),
            (_, GoalKind::NotUnifiable) if goal.has_local_variables() => {
                Kind::Not(part(only(Conjunct::Unifies(goal.id)), true))
            }
            (_, GoalKind::Dynamic) => Kind::Built(goal.module.clone()),
            (_, GoalKind::NotCallable) => Kind::Primitive(Primitive::Fail),
            _ if goal.is_once() => return self.only_solution(goal.part(0), origin),
            _ if let Some(aggregate) = goal.aggregate() => self.aggregate(goal, aggregate, origin),
            (_, GoalKind::Call | GoalKind::NotUnifiable) => self.call(goal, &mut call),
            (_, GoalKind::Cut | GoalKind::Aggregate { .. } | GoalKind::Lambda) => Kind::Unavailable,
        };
        Rc::new(Literal { kind, goal: call, delay, source: origin.source(goal) })
    }

    fn call(&mut self, goal: Goal<'_>, call: &mut Term) -> Kind {
        let builtin = match &goal.callee {
            Some(Callee::Defined(predicate)) => return self.call_to(predicate, goal, call),
            Some(Callee::Builtin(builtin)) => *builtin,
            Some(Callee::Undefined) => return Kind::Primitive(Primitive::Fail),
            Some(Callee::Unread(_)) | None => return Kind::Unavailable,
        };
        *call = under_own_name(builtin, call);
        let kind = match builtin.meaning {
            Meaning::Primitive => Primitive::named(builtin.name).map(Kind::Primitive),
            Meaning::Clauses => {
                library::definition(builtin).map(|it| self.call_to(&it, goal, call))
            }
            Meaning::Constraint => Some(Kind::Constraint(builtin)),
            Meaning::Function => Some(Kind::Function(builtin, self.function(builtin))),
            _ => None,
        };
        kind.unwrap_or(Kind::Unavailable)
    }

    /// A goal that is passed to another module must still run in this one.
    fn call_to(&mut self, predicate: &Arc<Predicate>, goal: Goal<'_>, call: &mut Term) -> Kind {
        let stays = |place: usize| {
            predicate.id.module == goal.module
                || goal
                    .callee
                    .as_ref()
                    .is_none_or(|it| it.meta_argument(place) == MetaArgument::Data)
                || strip_module(&goal.args()[place]).0.is_some()
        };
        if call.name() != Some(&predicate.id.name) || !(0..goal.args().len()).all(stays) {
            let args = goal.args().iter().enumerate().map(|(place, arg)| match stays(place) {
                true => arg.clone(),
                false => arg.clone().qualified(&goal.module, &predicate.id.module),
            });
            *call = Term::apply(predicate.id.name.clone(), args);
        }
        Kind::Call(self.defined(predicate))
    }

    /// Makes a conjunction that is too long for one rule into calls of shorter conjunctions.
    fn chunks(&mut self, outside: &Term, all: &[Conjunct], origin: &Origin) -> Vec<Rc<Literal>> {
        let chunks = all.chunks(all.len().div_ceil(Rule::MAX_LITERALS).max(Rule::MAX_LITERALS / 2));
        let variables = |chunk: &[Conjunct]| -> FxIndexSet<Var> {
            chunk.iter().flat_map(|it| origin.body.goal(it.id()).shared_variables()).collect()
        };
        let mut users = FxHashMap::<Var, usize>::default();
        for var in chunks.clone().flat_map(variables).chain(outside.occurrences()) {
            *users.entry(var).or_default() += 1;
        }
        let call = |chunk: &[Conjunct]| {
            let head = tuple(variables(chunk).into_iter().filter(|var| users[var] > 1));
            let alternatives = vec![chunk.to_vec()];
            let part = Part { head: head.clone(), alternatives, origin: origin.clone() };
            let source = origin.source(origin.body.goal(chunk[0].id()));
            Rc::new(Literal { source, ..Literal::call(self.part(part, false), head) })
        };
        chunks.map(call).collect()
    }
}

impl Literal {
    /// A call that the user did not write.
    pub(super) fn call(procedure: ProcedureId, goal: Term) -> Literal {
        Literal { kind: Kind::Call(procedure), goal, delay: Delay::Never, source: None }
    }
}

/// A library's predicate may be imported under another name.
fn under_own_name(builtin: &Builtin, goal: &Term) -> Term {
    if goal.name().is_some_and(|name| name == builtin.name) {
        return goal.clone();
    }
    Term::apply(builtin.name, goal.args().iter().cloned())
}
