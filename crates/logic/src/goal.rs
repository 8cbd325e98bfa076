//! The control structure of a body, for plain terms and for terms that carry positions.

use crate::{Symbol, Term};

/// A term, or a handle on one that knows more about it, such as where it is written.
pub trait Subterms<'a>: Copy {
    fn term(self) -> &'a Term;
    /// The argument at `index`, which must be below the arity.
    fn arg(self, index: usize) -> Self;
}

impl<'a> Subterms<'a> for &'a Term {
    fn term(self) -> &'a Term {
        self
    }

    fn arg(self, index: usize) -> &'a Term {
        &self.args()[index]
    }
}

/// One level of a body. No program can redefine these constructs.
///
/// `not/1`, `forall/2` and `call/N` are calls here, as a program may define its own.
#[derive(Debug, Clone, Copy)]
pub enum Goal<T> {
    True,
    Cut,
    And(T, T),
    Or(T, T),
    /// `(condition -> then ; otherwise)`, or with `*->` if `soft`.
    If {
        condition: T,
        then: T,
        otherwise: Option<T>,
        soft: bool,
    },
    /// `\+ goal`.
    Not(T),
    /// `module:goal`.
    Qualified(T, T),
    /// An atom or a compound that calls a predicate.
    Call(T),
    /// A variable, which calls whatever it is bound to.
    Variable(T),
    /// A number or a string.
    NotCallable(T),
}

impl<'a, T: Subterms<'a>> Goal<T> {
    pub fn of(goal: T) -> Goal<T> {
        let conditional = |arrow: T, otherwise| Goal::If {
            condition: arrow.arg(0),
            then: arrow.arg(1),
            otherwise,
            soft: arrow.term().is("*->", 2),
        };
        match goal.term().shape() {
            Some(("true", [])) => Goal::True,
            Some(("!", [])) => Goal::Cut,
            Some((",", [_, _])) => Goal::And(goal.arg(0), goal.arg(1)),
            Some((";" | "|", [left, _])) if left.is("->", 2) || left.is("*->", 2) => {
                conditional(goal.arg(0), Some(goal.arg(1)))
            }
            Some((";" | "|", [_, _])) => Goal::Or(goal.arg(0), goal.arg(1)),
            Some(("->" | "*->", [_, _])) => conditional(goal, None),
            Some(("\\+", [_])) => Goal::Not(goal.arg(0)),
            Some((":", [_, _])) => Goal::Qualified(goal.arg(0), goal.arg(1)),
            Some(_) => Goal::Call(goal),
            None if goal.term().as_var().is_some() => Goal::Variable(goal),
            None => Goal::NotCallable(goal),
        }
    }
}

/// The goals of a conjunction, however it is nested, without `true`.
pub fn conjuncts<'a, T: Subterms<'a>>(body: T) -> Vec<T> {
    let (mut pending, mut goals) = (vec![body], Vec::new());
    while let Some(goal) = pending.pop() {
        match Goal::of(goal) {
            Goal::And(left, right) => pending.extend([right, left]),
            Goal::True => {}
            _ => goals.push(goal),
        }
    }
    goals
}

/// The branches of a disjunction, however it is nested. An if-then-else is one branch.
pub fn disjuncts<'a, T: Subterms<'a>>(body: T) -> Vec<T> {
    let (mut pending, mut branches) = (vec![body], Vec::new());
    while let Some(goal) = pending.pop() {
        match Goal::of(goal) {
            Goal::Or(left, right) => pending.extend([right, left]),
            _ => branches.push(goal),
        }
    }
    branches
}

/// Takes `module:` off a term, and gives the innermost module, if there is one.
pub fn strip_module<'a, T: Subterms<'a>>(mut term: T) -> (Option<&'a Symbol>, T) {
    let mut module = None;
    while let Some((":", [Term::Atom(name), _])) = term.term().shape() {
        module = Some(name);
        term = term.arg(1);
    }
    (module, term)
}
