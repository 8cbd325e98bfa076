//! Follows one body in Prolog's order, with a type for each of its variables.

use std::sync::Arc;

use herbrand_engine::Limit;
use herbrand_hir::{Body, Goal, GoalKind};
use herbrand_logic::{Predicate, Term, Var, deep};

use super::{Kinds, Label, Success, Type, arithmetic};
use crate::{Context, builtins::behaviour, clauses_called, range::equations};

/// Below this depth, the parts of a term have only their kind.
const MAX_DEPTH: u32 = 6;
/// The items of a longer list share one type.
const MAX_ITEMS: usize = 4;

/// The type of each variable of a clause. Those that it does not list have `any`.
#[derive(Debug, Clone, Default)]
pub struct Typing(Vec<Type>);

/// Gives the types of the answers to a call with arguments of these types.
pub(super) type Callees<'f> = &'f mut dyn FnMut(&Arc<Predicate>, &[Type]) -> Result<Success, Limit>;

pub(super) struct Flow<'f> {
    pub(super) cx: &'f Context<'f>,
    pub(super) callees: Callees<'f>,
    /// The typing before each goal that is reached. It is empty unless that is asked for.
    pub(super) before: Vec<Option<Typing>>,
}

/// Whether a goal may succeed.
type Holds = Result<bool, Limit>;

impl Typing {
    pub fn of(&self, term: &Term) -> Type {
        self.of_part(term, MAX_DEPTH)
    }

    fn of_part(&self, term: &Term, depth: u32) -> Type {
        if let Term::Var(var) = term {
            return self.0.get(var.index()).cloned().unwrap_or_else(Type::any);
        }
        let Some(label) = Label::of(term).filter(|_| depth > 0 && term.args().len() <= 32) else {
            return Type::of_kinds(Kinds::of(term));
        };
        if label != Label::CONS {
            let args = term.args().iter().map(|arg| self.of_part(arg, depth - 1));
            return Type::case(label, &args.collect::<Vec<_>>());
        }
        let (items, tail) = term.list_parts();
        let tail = self.of_part(tail, depth - 1);
        let cell = |tail, item| Type::case(Label::CONS, &[item, tail]);
        if items.len() <= MAX_ITEMS {
            return items.iter().rev().map(|item| self.of_part(item, depth - 1)).fold(tail, cell);
        }
        let item = items.iter().fold(Type::none(), |known, item| match known.contains(item) {
            true => known,
            false => known.union(&self.of_part(item, depth - 1)),
        });
        let rest = Type::list_ending(&item, &tail);
        cell(cell(rest, item.clone()), item)
    }

    /// Takes in that a term has a type. It is false if the term cannot.
    pub(super) fn narrow(&mut self, term: &Term, to: &Type) -> bool {
        let mut pending = vec![(term, to.clone())];
        while let Some((term, to)) = pending.pop() {
            match (term, Label::of(term)) {
                _ if to.is_any() => {}
                (Term::Var(var), _) => {
                    let narrowed = self.of(term).intersection(&to);
                    if narrowed.is_empty() {
                        return false;
                    }
                    self.set(*var, narrowed);
                }
                (_, Some(label)) if !term.is_ground() => match to.arguments(&label) {
                    Some(types) => pending.extend(term.args().iter().zip(types)),
                    None => return false,
                },
                _ if !to.contains(term) => return false,
                _ => {}
            }
        }
        true
    }

    pub(super) fn narrow_all(&mut self, terms: &[Term], to: &[Type]) -> bool {
        terms.iter().zip(to).all(|(term, to)| self.narrow(term, to))
    }

    fn set(&mut self, var: Var, to: Type) {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1, Type::any());
        }
        self.0[var.index()] = to;
    }

    fn join(&mut self, other: &Typing) {
        self.0.truncate(other.0.len());
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.union(other));
    }
}

impl Flow<'_> {
    /// The types of the head's arguments after a success, for a call with the types `call`.
    pub(super) fn clause(
        &mut self,
        head: &[Term],
        body: Option<&Body>,
        call: &[Type],
    ) -> Result<Success, Limit> {
        let mut typing = Typing::default();
        self.pay(head)?;
        if !typing.narrow_all(head, call) {
            return Ok(None);
        }
        if let Some(body) = body
            && !self.goal(body.root(), &mut typing)?
        {
            return Ok(None);
        }
        self.types_of(head, &typing).map(Some)
    }

    fn goal(&mut self, goal: Goal<'_>, typing: &mut Typing) -> Holds {
        self.cx.charge(1 + typing.0.len() as u64 / 8)?;
        if let Some(own) = self.before.get_mut(goal.id.index()) {
            *own = Some(typing.clone());
        }
        deep(|| match goal.kind {
            GoalKind::And | GoalKind::Apply => self.sequence(goal.parts(), typing),
            GoalKind::Or | GoalKind::If { .. } => {
                let joined = if goal.kind == GoalKind::Or { 1 } else { 2 };
                let first = goal.parts().take(joined).collect();
                let others = goal.parts().skip(joined).map(|part| vec![part]);
                self.alternatives(std::iter::once(first).chain(others).collect(), typing)
            }
            GoalKind::Aggregate { .. } => self.aggregate(goal, typing),
            GoalKind::Call => self.call(goal, typing),
            GoalKind::NotCallable => Ok(false),
            GoalKind::Not(_) => self.passed(goal, typing).map(|()| true),
            GoalKind::NotUnifiable | GoalKind::Cut | GoalKind::Lambda | GoalKind::Dynamic => {
                Ok(true)
            }
        })
    }

    fn sequence<'b>(
        &mut self,
        goals: impl DoubleEndedIterator<Item = Goal<'b>> + Clone,
        typing: &mut Typing,
    ) -> Holds {
        for goal in goals.clone() {
            if !self.goal(goal, typing)? {
                return Ok(false);
            }
        }
        // What was learnt of one side of an equation since then holds of the other.
        for goal in goals.rev().skip(1).filter(|goal| goal.builtin_name() == "=") {
            if !self.unify(goal.args(), typing)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn alternatives(&mut self, ways: Vec<Vec<Goal<'_>>>, typing: &mut Typing) -> Holds {
        let mut joined: Option<Typing> = None;
        for goals in ways {
            let mut own = typing.clone();
            if self.sequence(goals.into_iter(), &mut own)? {
                self.cx.charge(own.0.iter().map(Type::size).sum())?;
                joined.get_or_insert_with(|| own.clone()).join(&own);
            }
        }
        Ok(joined.map(|joined| *typing = joined).is_some())
    }

    /// Notes the typings within goals whose bindings are thrown away.
    fn passed(&mut self, goal: Goal<'_>, typing: &Typing) -> Result<(), Limit> {
        let is_asked = !self.before.is_empty();
        let mut parts = goal.parts().filter(|_| is_asked);
        parts.try_for_each(|part| self.goal(part, &mut typing.clone()).map(drop))
    }

    fn call(&mut self, goal: Goal<'_>, typing: &mut Typing) -> Holds {
        let args = goal.args();
        match (goal.builtin_name(), args) {
            ("=" | "==", [_, _]) => return self.unify(args, typing),
            ("once" | "time", [_]) => return self.sequence(goal.parts(), typing),
            ("ignore", [_]) => {
                return self.alternatives(vec![goal.parts().collect(), vec![]], typing);
            }
            ("catch", [_, _, _]) => {
                return self.alternatives(goal.parts().map(|part| vec![part]).collect(), typing);
            }
            ("maplist", [_, lists @ ..]) => return self.maplist(goal, lists, typing),
            _ if goal.is_dead_end() => return Ok(false),
            _ => {}
        }
        let operands = args[goal.expressions()].iter().flat_map(arithmetic::operands);
        for operand in operands.filter(|it| it.as_var().is_some()) {
            self.cx.charge(4)?;
            if !typing.narrow(operand, &Type::evaluable()) {
                return Ok(false);
            }
        }
        let success = match (clauses_called(goal), goal.builtin()) {
            _ if goal.builtin_name() == "is" => Some(vec![arithmetic::value(&args[1], typing)]),
            _ if goal.is_comparison() => return Ok(true),
            (Some(predicate), _) => {
                let call = self.types_of(args, typing)?;
                (self.callees)(&predicate, &call)?
            }
            (None, Some(builtin)) => {
                self.pay(args)?;
                Some(behaviour(builtin).success(|position| typing.of(&args[position])))
            }
            (None, None) => return Ok(true),
        };
        Ok(success.is_some_and(|types| typing.narrow_all(args, &types)))
    }

    fn unify(&mut self, sides: &[Term], typing: &mut Typing) -> Holds {
        for (left, right) in equations(&sides[0], &sides[1]) {
            let sides = [left.clone(), right.clone()];
            let types = self.types_of(&sides, typing)?;
            if !typing.narrow(left, &types[1]) || !typing.narrow(right, &types[0]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn aggregate(&mut self, goal: Goal<'_>, typing: &mut Typing) -> Holds {
        let mut inside = typing.clone();
        let holds = self.sequence(goal.parts(), &mut inside)?;
        let list = |item| Type::list(&if holds { inside.of(item) } else { Type::none() });
        self.pay(&goal.args()[..1])?;
        let (result, found) = match (goal.builtin_name(), goal.args()) {
            ("findall" | "bagof" | "setof", [template, _, result]) => (result, list(template)),
            ("aggregate_all" | "aggregate", [how, .., result]) => match how.shape() {
                Some(("count", [])) => (result, Type::of_kinds(Kinds::INTEGER)),
                Some(("sum", [_])) => (result, Type::of_kinds(Kinds::NUMBER)),
                Some(("bag" | "set", [template])) => (result, list(template)),
                _ => return Ok(true),
            },
            _ => return Ok(true),
        };
        Ok(typing.narrow(result, &found))
    }

    /// The closure's added arguments stand for the items of the lists.
    fn maplist(&mut self, goal: Goal<'_>, lists: &[Term], typing: &mut Typing) -> Holds {
        let step = goal.parts().next().filter(|step| step.args().len() >= lists.len());
        let Some(step) = step else { return Ok(true) };
        let items = &step.args()[step.args().len() - lists.len()..];
        let given: Vec<_> = self.types_of(lists, typing)?.iter().map(Type::items).collect();
        let mut inside = typing.clone();
        let holds = inside.narrow_all(items, &given) && self.goal(step, &mut inside)?;
        let list = |item| Type::list(&if holds { inside.of(item) } else { Type::none() });
        Ok(typing.narrow_all(lists, &items.iter().map(list).collect::<Vec<_>>()))
    }

    fn types_of(&self, terms: &[Term], typing: &Typing) -> Result<Vec<Type>, Limit> {
        self.pay(terms)?;
        let types: Vec<_> = terms.iter().map(|term| typing.of(term)).collect();
        self.cx.charge(types.iter().map(|it| 4 * it.size()).sum())?;
        Ok(types)
    }

    fn pay(&self, terms: &[Term]) -> Result<(), Limit> {
        let cost = |term: &Term| match u64::from(term.size()) {
            // Most items of a long list are only looked up in the type so far.
            size if term.is_ground() => 8 * size.min(64) + size / 16,
            size => 8 * size,
        };
        self.cx.charge(terms.iter().map(cost).sum())
    }
}
