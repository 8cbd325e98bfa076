//! Turns a body into literals, and decides which variables are local to a negation.

use std::{rc::Rc, sync::Arc};

use herbrand_catalog::{Builtin, Meaning};
use herbrand_logic::{
    FxIndexMap, FxIndexSet, Goal, MetaArgument, Predicate, PredicateId, Symbol, Term, Var,
    disjuncts, grammar, strip_module,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    code::{Code, Origin, Part},
    rule::{Kind, Literal, Primitive, Rule, Variable},
};
use crate::{Callee, library, survey::only_compares};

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
    pub(super) fn compile(&mut self, head: &Term, body: &Term, origin: &Origin) -> Rule {
        let next_variable = head.variable_bound().max(body.variable_bound());
        Rule::new(
            head.clone(),
            self.literals(head, body, origin, &FxHashSet::default(), next_variable),
        )
    }

    /// The variables of `head` may be bound from outside. Those in `read` are only read there.
    pub(super) fn literals(
        &mut self,
        head: &Term,
        body: &Term,
        origin: &Origin,
        read: &FxHashSet<Var>,
        mut next_variable: u32,
    ) -> Vec<Rc<Literal>> {
        let mut goals = self.conjuncts(body, origin, &mut next_variable);
        if goals.len() > Rule::MAX_LITERALS {
            goals = group(&goals, origin);
        }
        self.work += STEPS_PER_LITERAL * goals.len() as u64 + u64::from(body.size());
        let mut scope = Scope { head, read, goals: &goals, shared: None };
        goals.iter().map(|(goal, origin)| self.literal(goal, origin, &mut scope)).collect()
    }

    /// The literal for a goal that was built at run time. None of its variables is local.
    pub(super) fn built_literal(&mut self, goal: &Term, origin: &Origin) -> Rc<Literal> {
        let mut goal = goal.clone();
        let mut origin = origin.clone();
        if let (Some(module), plain) = strip_module(&goal) {
            (origin.module, goal) = (module.clone(), plain.clone());
        }
        self.work += STEPS_PER_LITERAL / 2;
        let mut scope =
            Scope { head: &goal, read: &FxHashSet::default(), goals: &[], shared: None };
        self.literal(&goal, &origin, &mut scope)
    }

    /// The goals of a conjunction, with `call/N` and `phrase/2,3` spelt out where they can be.
    fn conjuncts(&mut self, body: &Term, origin: &Origin, next: &mut u32) -> Vec<(Term, Origin)> {
        let (mut pending, mut goals) = (vec![(body.clone(), origin.clone())], Vec::new());
        while let Some((goal, origin)) = pending.pop() {
            match Goal::of(&goal) {
                Goal::True => {}
                Goal::And(left, right) => {
                    pending.extend([(right.clone(), origin.clone()), (left.clone(), origin)]);
                }
                Goal::Qualified(Term::Atom(module), inner) => {
                    pending.push((inner.clone(), Origin { module: module.clone(), ..origin }));
                }
                _ => {
                    let calls = matches!(self.control(&goal, &origin), Some("call" | "phrase"));
                    match calls.then(|| spell_out(&goal, next)).flatten() {
                        Some(expansion) => pending.push((expansion, origin.within(&goal))),
                        None => goals.push((goal, origin)),
                    }
                }
            }
        }
        goals
    }

    fn literal(&mut self, goal: &Term, origin: &Origin, scope: &mut Scope<'_>) -> Rc<Literal> {
        let (kind, call) = match Goal::of(goal) {
            Goal::True | Goal::And(..) | Goal::Or(..) => {
                let head = part_head(scope.shared_by(goal, self));
                let bodies = disjuncts(goal).into_iter().cloned().collect();
                let part = Part { head: head.clone(), bodies, origin: origin.clone() };
                (Kind::Call(self.part(part, false)), head)
            }
            Goal::If { condition, then, otherwise, .. } => {
                let shared = scope.shared_by(goal, self);
                self.conditional(condition, then, otherwise, shared, origin)
            }
            Goal::Not(inner) => self.negation(goal, inner.clone(), origin, scope),
            Goal::Variable(_) | Goal::Qualified(..) => {
                (Kind::Built(origin.module.clone()), Term::compound("call", [goal.clone()]))
            }
            Goal::Call(_) => self.call(goal, origin, scope),
            Goal::Cut => (Kind::Unavailable, goal.clone()),
            Goal::NotCallable(_) => (Kind::Primitive(Primitive::Fail), goal.clone()),
        };
        Rc::new(Literal { kind, goal: call, source: origin.source(goal) })
    }

    fn call(&mut self, goal: &Term, origin: &Origin, scope: &mut Scope<'_>) -> (Kind, Term) {
        let id = PredicateId::of(&origin.module, goal);
        let callee = id.map_or(Callee::Undefined, |id| self.callee(id));
        let builtin = match &callee {
            Callee::Defined(predicate) => return self.call_to(predicate, &callee, goal, origin),
            Callee::Builtin(builtin) => *builtin,
            Callee::Unread(_) => return (Kind::Unavailable, goal.clone()),
            Callee::Undefined => return (Kind::Primitive(Primitive::Fail), goal.clone()),
        };
        let kind = match (builtin.meaning, builtin.name, goal.args()) {
            (Meaning::Control, "not" | "tnot", [inner]) => {
                return self.negation(goal, inner.clone(), origin, scope);
            }
            (Meaning::Control, "forall", [condition, action]) => {
                let counterexample = Term::conjunction([condition.clone(), not(action)]);
                return self.negation(goal, counterexample, origin, scope);
            }
            (Meaning::Control, "call" | "phrase", _) => Some(Kind::Built(origin.module.clone())),
            (Meaning::Primitive, "\\=", sides) => {
                if scope.shared_by(goal, self).len() < goal.variables().len() {
                    let equal = Term::compound("=", sides.iter().cloned());
                    let origin = Origin { module: library::MODULE, ..origin.within(goal) };
                    return self.negation(goal, equal, &origin, scope);
                }
                Some(Kind::Primitive(Primitive::Different))
            }
            (Meaning::Primitive, name, _) => Primitive::named(name).map(Kind::Primitive),
            (Meaning::Clauses, ..) => match library::definition(builtin) {
                Some(predicate) => return self.call_to(&predicate, &callee, goal, origin),
                None => None,
            },
            (Meaning::Function, ..) => Some(Kind::Function(builtin, self.function(builtin))),
            _ => None,
        };
        (kind.unwrap_or(Kind::Unavailable), under_own_name(builtin, goal))
    }

    /// A goal that is passed to another module must still run in this one.
    fn call_to(
        &mut self,
        predicate: &Arc<Predicate>,
        callee: &Callee,
        goal: &Term,
        origin: &Origin,
    ) -> (Kind, Term) {
        let kind = Kind::Call(self.defined(predicate));
        let stays = predicate.id.module == origin.module;
        let is_data = |place| stays || callee.meta_argument(place) == MetaArgument::Data;
        let is_renamed = goal.name() != Some(&predicate.id.name);
        if !is_renamed && (0..goal.args().len()).all(is_data) {
            return (kind, goal.clone());
        }
        let args = goal.args().iter().enumerate().map(|(place, arg)| match is_data(place) {
            true => arg.clone(),
            false => qualified(&origin.module, arg),
        });
        (kind, Term::apply(predicate.id.name.clone(), args))
    }

    fn negation(
        &mut self,
        goal: &Term,
        denied: Term,
        origin: &Origin,
        scope: &mut Scope<'_>,
    ) -> (Kind, Term) {
        let head = part_head(scope.shared_by(goal, self));
        let part = Part { head: head.clone(), bodies: vec![denied], origin: origin.clone() };
        (Kind::Not(self.part(part, true)), head)
    }

    fn conditional(
        &mut self,
        condition: &Term,
        then: &Term,
        otherwise: Option<&Term>,
        shared: Vec<Var>,
        origin: &Origin,
    ) -> (Kind, Term) {
        let branches = [then].into_iter().chain(otherwise).flat_map(Term::occurrences);
        let used: FxHashSet<_> = branches.chain(shared.iter().copied()).collect();
        let mut arguments: FxIndexSet<_> =
            condition.occurrences().filter(|var| used.contains(var)).collect();
        let tested = arguments.len();
        arguments.extend(shared);
        let head = part_head(arguments);
        let mut bodies = vec![Term::conjunction([condition.clone(), then.clone()])];
        bodies.extend(otherwise.map(|it| Term::conjunction([not(condition), it.clone()])));
        let procedure =
            self.part(Part { head: head.clone(), bodies, origin: origin.clone() }, false);
        (Kind::Conditional { procedure, tested, only_compares: only_compares(condition) }, head)
    }

    /// The name of the control predicate or primitive that a goal calls, if it calls one.
    fn control(&mut self, goal: &Term, origin: &Origin) -> Option<&'static str> {
        match self.callee(PredicateId::of(&origin.module, goal)?) {
            Callee::Builtin(it) if matches!(it.meaning, Meaning::Control | Meaning::Primitive) => {
                Some(it.name)
            }
            _ => None,
        }
    }

    /// The variables that a goal may bind: those that it has outside its negations.
    fn bindable(&mut self, goal: &Term, origin: &Origin, found: &mut FxHashSet<Var>) {
        let mut pending = vec![goal];
        while let Some(goal) = pending.pop() {
            match Goal::of(goal) {
                Goal::Not(_) => {}
                Goal::And(..) | Goal::Or(..) | Goal::If { .. } => pending.extend(goal.args()),
                Goal::Qualified(Term::Atom(_), inner) => pending.push(inner),
                _ => match (self.control(goal, origin), goal.args()) {
                    (Some("not" | "tnot" | "forall" | "\\="), _) => {}
                    (Some("call"), [inner]) => pending.push(inner),
                    _ => found.extend(goal.occurrences()),
                },
            }
        }
    }
}

/// The goal that `call/N` or `phrase/2,3` stands for, unless its first argument is still unknown.
pub(super) fn spell_out(goal: &Term, next_variable: &mut u32) -> Option<Term> {
    let (first, rest) = goal.args().split_first()?;
    let (module, plain) = strip_module(first);
    let is_unknown = |term: &Term| term.as_var().is_some();
    if is_unknown(plain) || plain.is(":", 2) && is_unknown(&plain.args()[0]) {
        return None;
    }
    let expansion = if plain.is(":", 2) {
        None
    } else if goal.name().is_some_and(|name| name == "phrase") {
        if plain.is("[|]", 2) && is_unknown(plain.list_parts().1) {
            return None;
        }
        let end = rest.get(1).cloned().unwrap_or(Term::NIL);
        grammar::translate_body(plain, &rest[0], &end, next_variable).ok()
    } else {
        plain.extended(rest.iter().cloned())
    };
    // What cannot be called raises a type error, and so is false.
    let Some(expansion) = expansion else { return Some(Term::Int(0)) };
    Some(module.map_or(expansion.clone(), |module| qualified(module, &expansion)))
}

/// The goals of one conjunction and what lies around them.
struct Scope<'s> {
    head: &'s Term,
    read: &'s FxHashSet<Var>,
    goals: &'s [(Term, Origin)],
    shared: Option<FxHashSet<Var>>,
}

impl Scope<'_> {
    /// The variables of a goal that are not local to it.
    fn shared_by(&mut self, goal: &Term, code: &mut Code<'_>) -> Vec<Var> {
        let shared = self.shared.get_or_insert_with(|| {
            let mut bindable = FxHashSet::default();
            let mut users = FxHashMap::<Var, usize>::default();
            for (goal, origin) in self.goals {
                code.bindable(goal, origin, &mut bindable);
                goal.variables().into_iter().for_each(|var| *users.entry(var).or_default() += 1);
            }
            bindable.retain(|var| users[var] > 1 || self.read.contains(var));
            bindable.extend(self.head.occurrences());
            bindable
        });
        goal.variables().into_iter().filter(|var| shared.contains(var)).collect()
    }
}

/// Makes a conjunction that is too long for one rule into one of shorter conjunctions.
fn group(goals: &[(Term, Origin)], around: &Origin) -> Vec<(Term, Origin)> {
    let size = goals.len().div_ceil(Rule::MAX_LITERALS).max(Rule::MAX_LITERALS / 2);
    let placed = |(goal, origin): &(Term, Origin)| match origin.module == around.module {
        true => goal.clone(),
        false => qualified(&origin.module, goal),
    };
    let join = |chunk: &[(Term, Origin)]| match chunk {
        [single] => single.clone(),
        _ => (Term::conjunction(chunk.iter().map(placed)), around.clone()),
    };
    goals.chunks(size).map(join).collect()
}

fn part_head(variables: impl IntoIterator<Item = Var>) -> Term {
    Term::apply("part", variables.into_iter().map(Term::Var))
}

fn not(goal: &Term) -> Term {
    Term::compound("\\+", [goal.clone()])
}

fn qualified(module: &Symbol, goal: &Term) -> Term {
    if strip_module(goal).0.is_some() {
        return goal.clone();
    }
    Term::compound(":", [Term::Atom(module.clone()), goal.clone()])
}

/// A library's predicate may be imported under another name.
fn under_own_name(builtin: &Builtin, goal: &Term) -> Term {
    if goal.name().is_some_and(|name| name == builtin.name) {
        return goal.clone();
    }
    Term::apply(builtin.name, goal.args().iter().cloned())
}
