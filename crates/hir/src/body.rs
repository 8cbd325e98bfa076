//! A lowered body: an arena of goals, and a handle for reading them.

use std::{fmt, ops::Deref};

use herbrand_catalog::Builtin;
use herbrand_logic::{
    ClauseRef, FxIndexSet, GoalId, GoalRef, Predicate, PredicateId, Symbol, Term, Var, grammar,
};
use smallvec::SmallVec;

use crate::{Callee, scope::Scopes};

/// The body of a clause, a query, or a goal that was built at run time.
///
/// Goals are numbered from left to right, each before the goals within it. So those within a goal
/// are a range of ids, and a walk is a loop.
#[derive(Debug, PartialEq, Eq)]
pub struct Body {
    pub(crate) goals: Vec<GoalData>,
    pub(crate) scopes: Scopes,
    /// The variables from this number on were added by lowering.
    pub(crate) first_fresh: u32,
    pub(crate) variable_bound: u32,
    pub(crate) nesting: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub struct GoalData {
    pub kind: GoalKind,
    /// The goal that runs: without its module, and with the arguments that a closure is given.
    pub term: Term,
    /// The module in which it runs.
    pub module: Symbol,
    /// The predicate that `term` names. Control constructs and unknown goals name none.
    pub callee: Option<Callee>,
    pub position: Position,
    /// It stands under a negation, or in the condition of an if-then-else.
    pub is_negative: bool,
    /// It stands in the goal of an aggregate.
    pub is_aggregated: bool,
    /// It is passed to a predicate or stands in a lambda, so to the body it is only data.
    pub(crate) is_argument: bool,
    /// The source spells its name. That is not so for the `=` that a grammar rule's terminals
    /// become, or for the inner negation of `forall/2`.
    pub is_written: bool,
    /// How many arguments `term` has beyond the written ones.
    pub(crate) added: u8,
    pub(crate) parent: Option<GoalId>,
    pub(crate) parts: SmallVec<[GoalId; 4]>,
    /// One past the last goal within it.
    pub(crate) end: u32,
}

/// The parts of a goal are given for each kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GoalKind {
    /// Any number of goals. With none it is `true`.
    And,
    /// Two or more branches.
    Or,
    /// The condition, the then-branch and perhaps an else-branch.
    If {
        /// It is written `*->`.
        is_soft: bool,
        /// The condition gives values that other goals use: its [`Goal::outputs`].
        commits: bool,
    },
    /// The goal that must have no answer.
    Not(Negation),
    /// `\=`, which has no parts. Like a negation, it may have local variables.
    NotUnifiable,
    Cut,
    /// `call/N` or `phrase/2,3` of a known goal, which is its part. A cut stays inside it.
    Apply,
    /// A call of a predicate or a built-in. Its parts are the goals that it is passed.
    Call,
    /// A built-in that collects the answers of its part, such as `findall/3`.
    Aggregate {
        /// It groups by the free variables of the goal, and so binds them.
        is_grouped: bool,
    },
    /// `Parameters>>Body`, with the body as its part.
    Lambda,
    /// A goal that is not known until it runs. Its term is a `call/N` or a `phrase/2,3`.
    Dynamic,
    /// A number or a string. It raises a type error, so it is false in a model.
    NotCallable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Negation {
    /// `\+`, `not/1` or `tnot/1`.
    Plain,
    /// `forall(Condition, Action)`, whose part is `Condition, \+ Action`.
    ForAll,
}

/// How a goal comes to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// It is a goal of the body itself.
    Direct,
    /// It is in an argument that a built-in, or a `meta_predicate` declaration, says is a goal.
    Passed,
    /// It is in an argument that some clause of the callee runs. Another may take it for data.
    Inferred,
}

/// A goal together with its body.
#[derive(Clone, Copy)]
pub struct Goal<'b> {
    pub body: &'b Body,
    pub id: GoalId,
}

/// One way through a disjunction or an if-then-else.
#[derive(Debug, Clone, Copy)]
pub struct Branch<'b> {
    pub condition: Option<Goal<'b>>,
    pub goal: Goal<'b>,
}

impl Body {
    pub fn root(&self) -> Goal<'_> {
        self.goal(GoalId(0))
    }

    pub fn goal(&self, id: GoalId) -> Goal<'_> {
        Goal { body: self, id }
    }

    /// Every goal, left to right, parents first.
    pub fn goals(&self) -> impl Iterator<Item = Goal<'_>> {
        self.root().walk()
    }

    /// The goals whose text names a predicate, each with that predicate. What is only inferred to
    /// be a goal counts if its predicate exists.
    pub fn calls(&self) -> impl Iterator<Item = (Goal<'_>, &Callee)> {
        let written = self.goals().filter(|goal| goal.is_written && !goal.is_likely_data());
        written.filter_map(|goal| Some((goal, goal.data().callee.as_ref()?)))
    }

    /// One more than the highest number of a variable, those that lowering added included.
    pub fn variable_bound(&self) -> u32 {
        self.variable_bound
    }

    /// The names of a clause's variables, and then `S0`, `S1`, … for those that lowering added.
    pub fn variable_names(&self, own: &[Symbol]) -> Vec<Symbol> {
        let names = own.iter().cloned().chain(grammar::hidden_names(own));
        names.take(own.len().max(self.variable_bound as usize)).collect()
    }

    /// The most negations and calls that enclose any goal.
    pub fn nesting(&self) -> u32 {
        self.nesting
    }
}

impl<'b> Goal<'b> {
    /// As `Deref`, for as long as the body lives.
    pub fn data(self) -> &'b GoalData {
        &self.body.goals[self.id.index()]
    }

    pub fn term(self) -> &'b Term {
        &self.data().term
    }

    pub fn args(self) -> &'b [Term] {
        self.term().args()
    }

    pub fn parent(self) -> Option<Goal<'b>> {
        Some(self.body.goal(self.data().parent?))
    }

    pub fn parts(self) -> impl DoubleEndedIterator<Item = Goal<'b>> + ExactSizeIterator + Clone {
        self.data().parts.iter().map(move |&id| self.body.goal(id))
    }

    /// The part at `index`, which the goal's kind must promise.
    pub fn part(self, index: usize) -> Goal<'b> {
        self.body.goal(self.data().parts[index])
    }

    /// Whether `other` is this goal or lies within it.
    pub fn contains(self, other: GoalId) -> bool {
        (self.id.0..self.end).contains(&other.0)
    }

    /// This goal and all within it, left to right, parents first.
    pub fn walk(self) -> impl Iterator<Item = Goal<'b>> {
        self.walk_where(|_| true)
    }

    /// As [`Goal::walk`], passing over the parts of each goal that `enter` refuses.
    pub fn walk_where(self, enter: impl Fn(Goal<'b>) -> bool) -> impl Iterator<Item = Goal<'b>> {
        std::iter::successors(Some(self), move |&goal| {
            let next = if enter(goal) { goal.id.0 + 1 } else { goal.end };
            (next < self.end).then(|| self.body.goal(GoalId(next)))
        })
    }

    /// The goals that must all hold, seen through conjunctions, `call/N` and `phrase/2,3`.
    pub fn conjuncts(self) -> impl Iterator<Item = Goal<'b>> {
        let joins = |goal: Goal<'_>| matches!(goal.kind, GoalKind::And | GoalKind::Apply);
        self.walk_where(joins).filter(move |&goal| !joins(goal))
    }

    /// The ways through a chain of disjunctions and if-then-elses. Any other goal is one way.
    pub fn branches(self) -> Vec<Branch<'b>> {
        let (mut pending, mut branches) = (vec![self], Vec::new());
        while let Some(goal) = pending.pop() {
            match goal.kind {
                GoalKind::Or => pending.extend(goal.parts().rev()),
                GoalKind::If { .. } => {
                    branches.push(Branch { condition: Some(goal.part(0)), goal: goal.part(1) });
                    pending.extend(goal.parts().nth(2));
                }
                _ => branches.push(Branch { condition: None, goal }),
            }
        }
        branches
    }

    /// Whether running it may cut the clause that it stands in.
    pub fn has_cut(self) -> bool {
        let is_condition = |goal: Goal<'_>| goal.id != self.id && goal.is_condition();
        let is_transparent = |goal: Goal<'_>| {
            matches!(goal.kind, GoalKind::And | GoalKind::Or | GoalKind::If { .. })
                && !is_condition(goal)
        };
        self.walk_where(is_transparent).any(|it| it.kind == GoalKind::Cut && !is_condition(it))
    }

    /// Whether it is the condition of an if-then-else.
    pub fn is_condition(self) -> bool {
        self.parent().is_some_and(|parent| {
            matches!(parent.kind, GoalKind::If { .. }) && parent.parts[0] == self.id
        })
    }

    /// Whether it is `once/1`, whose part is its goal.
    pub fn is_once(self) -> bool {
        self.builtin_name() == "once" && self.parts.len() == 1
    }

    /// Whether Prolog takes only the first solution of its first part.
    pub fn takes_first_solution(self) -> bool {
        self.is_once() || matches!(self.kind, GoalKind::If { is_soft: false, .. })
    }

    /// The goal that has no answer if this one holds, where this is a negation or `\=`.
    pub fn negated(self) -> Option<Term> {
        match self.kind {
            GoalKind::Not(_) => Some(self.part(0).term_in(&self.module)),
            GoalKind::NotUnifiable => Some(Term::compound("=", self.args().iter().cloned())),
            _ => None,
        }
    }

    /// Its variables that are not local to it, as they first occur.
    ///
    /// A variable is local to a negation, an aggregate, a condition or a disjunction if no goal
    /// outside could give it a value or use one. A plain call has no local variables.
    pub fn shared_variables(self) -> FxIndexSet<Var> {
        self.term.occurrences().filter(|&var| self.is_shared(var)).collect()
    }

    pub fn has_local_variables(self) -> bool {
        !self.term.occurrences().all(|var| self.is_shared(var))
    }

    /// Whether one of its variables is not local to it.
    pub fn is_shared(self, var: Var) -> bool {
        self.body.scopes.is_shared(self, var)
    }

    /// The name that it calls, with the calling module.
    pub fn name(self) -> Option<PredicateId> {
        PredicateId::of(&self.module, &self.term)
    }

    /// The program's own predicate that it calls.
    pub fn predicate(self) -> Option<&'b std::sync::Arc<Predicate>> {
        if let Some(Callee::Defined(predicate)) = &self.data().callee {
            Some(predicate)
        } else {
            None
        }
    }

    pub fn builtin(self) -> Option<&'static Builtin> {
        if let Some(Callee::Builtin(builtin)) = self.callee { Some(builtin) } else { None }
    }

    /// The name of the built-in that it calls, or `""`. It is made for patterns.
    pub fn builtin_name(self) -> &'static str {
        self.builtin().map_or("", |builtin| builtin.name)
    }

    /// The positions of the arguments that it evaluates as arithmetic.
    pub fn expressions(self) -> std::ops::Range<usize> {
        match self.builtin_name() {
            "is" => 1..2,
            "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => 0..2,
            _ => 0..0,
        }
    }

    /// Whether it compares two numbers or two terms, and so binds nothing.
    pub fn is_comparison(self) -> bool {
        self.expressions().len() == 2
            || matches!(self.builtin_name(), "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=")
    }

    /// Whether it is made of comparisons and `\=` alone, which cannot give a variable its value.
    pub fn only_compares(self) -> bool {
        self.walk().all(|goal| match goal.kind {
            GoalKind::And | GoalKind::Or | GoalKind::Apply | GoalKind::NotUnifiable => true,
            _ => goal.is_comparison(),
        })
    }

    /// Whether Prolog never goes on past it.
    pub fn is_dead_end(self) -> bool {
        matches!(self.builtin_name(), "fail" | "false" | "throw" | "halt" | "abort")
    }

    /// Its term, as it must be written in `module` to mean the same.
    pub fn term_in(self, module: &Symbol) -> Term {
        self.term.clone().qualified(&self.module, module)
    }

    /// Its term for a message, without the arguments that no variable of the clause names.
    pub fn shown(self) -> Term {
        let written = self.args().len() - usize::from(self.added);
        let is_named = |arg: &Term| arg.variable_bound() <= self.body.first_fresh;
        match (self.kind, self.term.name()) {
            (GoalKind::Dynamic, _) if !self.is_written => self.args()[0].clone(),
            (GoalKind::Lambda, _) => Term::compound(">>", self.args()[..2].iter().cloned()),
            (_, Some(name)) if !self.args()[written..].iter().all(is_named) => {
                Term::apply(name.clone(), self.args()[..written].iter().cloned())
            }
            _ => self.term.clone(),
        }
    }

    /// A reference to it. `clause` is the clause of this body, or `None` for a query.
    pub fn reference(self, clause: Option<ClauseRef>) -> GoalRef {
        GoalRef { clause, id: Some(self.id), goal: self.shown() }
    }

    /// An argument that may be run and names no predicate was probably not meant as a goal.
    pub(crate) fn is_likely_data(self) -> bool {
        self.position == Position::Inferred
            && matches!(self.callee, Some(Callee::Undefined | Callee::Unread(_)))
    }
}

impl<'b> Branch<'b> {
    /// The condition, if there is one, and then the goal.
    pub fn goals(self) -> impl Iterator<Item = Goal<'b>> {
        self.condition.into_iter().chain([self.goal])
    }
}

impl Deref for Goal<'_> {
    type Target = GoalData;

    fn deref(&self) -> &GoalData {
        self.data()
    }
}

impl fmt::Debug for Goal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.id.0, self.term)
    }
}
