//! Lowering: from the term of a body to an arena of goals.

mod cursor;

use std::ops::Index;

use herbrand_catalog::{Builtin, Meaning};
use herbrand_logic::{
    Clause, Goal as Syntax, GoalId, MetaArgument, PredicateId, Query, Subterms, Symbol, Term, deep,
    grammar, strip_module,
};

use self::cursor::Cursor;
use crate::{
    Body, Callee, Goal, GoalData, GoalKind, Negation, Position, Semantics, meta, resolve,
    scope::{self, Outside, Scopes},
};

/// The part of the source that each goal of a body comes from.
#[derive(Debug)]
pub struct SourceMap<T>(Vec<T>);

const GOAL: MetaArgument = MetaArgument::Closure(0);

impl Body {
    pub fn of_clause(program: &dyn Semantics, module: &Symbol, clause: &Clause) -> Body {
        let root = Cursor::new(clause.body().clone(), clause.body());
        Lowering::of_clause(program, clause).finish(root, module, Outside::Head(clause.head())).0
    }

    /// The same body, with the source of each goal. `sentence` is the clause as it is written.
    pub fn of_sentence<'a, T: Subterms<'a>>(
        program: &dyn Semantics,
        module: &Symbol,
        clause: &Clause,
        sentence: T,
    ) -> (Body, SourceMap<T>) {
        let root = Cursor::in_sentence(clause.body().clone(), strip_module(sentence).1);
        Lowering::of_clause(program, clause).finish(root, module, Outside::Head(clause.head()))
    }

    pub fn of_query(program: &dyn Semantics, query: &Query) -> Body {
        let bound = query.goal.variable_bound().max(query.variables.len() as u32);
        let root = Cursor::new(query.goal.clone(), &query.goal);
        Lowering::new(program, bound).finish(root, &query.module, Outside::Query(query)).0
    }

    /// A goal that was built at run time, so that none of its variables is local. Any new
    /// variables are numbered from `first_fresh`.
    pub fn of_goal(
        program: &dyn Semantics,
        module: &Symbol,
        goal: &Term,
        first_fresh: u32,
    ) -> Body {
        let lowering = Lowering::new(program, first_fresh.max(goal.variable_bound()));
        lowering.finish(Cursor::new(goal.clone(), goal), module, Outside::Caller(goal)).0
    }

    /// As [`Body::of_clause`], with only the meta-arguments that are declared.
    pub(crate) fn without_inference(
        program: &dyn Semantics,
        module: &Symbol,
        clause: &Clause,
    ) -> Body {
        let lowering = Lowering { infers: false, ..Lowering::of_clause(program, clause) };
        let root = Cursor::new(clause.body().clone(), clause.body());
        lowering.finish(root, module, Outside::Head(clause.head())).0
    }
}

/// The goals of a term that is no whole clause, with their sources. `role` says how it is run.
pub fn goals_in<'a, T: Subterms<'a>>(
    program: &dyn Semantics,
    module: &Symbol,
    source: T,
    role: MetaArgument,
) -> (Body, SourceMap<T>) {
    let mut lowering = Lowering::new(program, source.term().variable_bound());
    let root = lowering.as_goal(Cursor::new(source.term().clone(), source), role);
    lowering.finish(root, module, Outside::Head(&Term::TRUE))
}

impl<T: Copy> SourceMap<T> {
    /// As indexing, but for a closure it is the `call/N` that holds the rest of its arguments.
    pub fn whole(&self, goal: Goal<'_>) -> T {
        let is_call =
            |parent: &Goal<'_>| parent.builtin_name() == "call" && parent.args().len() > 1;
        goal.parent().filter(is_call).map_or(self[goal], |call| self[call])
    }
}

impl<T> Index<Goal<'_>> for SourceMap<T> {
    type Output = T;

    fn index(&self, goal: Goal<'_>) -> &T {
        &self.0[goal.id.index()]
    }
}

struct Lowering<'p, T> {
    program: &'p dyn Semantics,
    infers: bool,
    goals: Vec<GoalData>,
    sources: Vec<T>,
    first_fresh: u32,
    next_variable: u32,
    nesting: u32,
}

/// What a goal inherits from those around it.
#[derive(Clone)]
struct Context {
    parent: Option<GoalId>,
    module: Symbol,
    position: Position,
    is_negative: bool,
    is_aggregated: bool,
    is_argument: bool,
    nesting: u32,
}

impl<'a, 'p, T: Subterms<'a>> Lowering<'p, T> {
    fn new(program: &'p dyn Semantics, first_fresh: u32) -> Self {
        let (goals, sources, next_variable) = (Vec::new(), Vec::new(), first_fresh);
        Lowering { program, infers: true, goals, sources, first_fresh, next_variable, nesting: 0 }
    }

    fn of_clause(program: &'p dyn Semantics, clause: &Clause) -> Self {
        let bound = clause.head().variable_bound().max(clause.body().variable_bound());
        Lowering::new(program, bound.max(clause.variables().len() as u32))
    }

    fn finish(
        mut self,
        root: Cursor<T>,
        module: &Symbol,
        outside: Outside<'_>,
    ) -> (Body, SourceMap<T>) {
        let (module, position) = (module.clone(), Position::Direct);
        let (parent, nesting, [is_negative, is_aggregated, is_argument]) = (None, 0, [false; 3]);
        let context =
            Context { parent, module, position, is_negative, is_aggregated, is_argument, nesting };
        self.goal(root, context);
        self.goals.shrink_to_fit();
        let Lowering { goals, sources, first_fresh, next_variable, nesting, .. } = self;
        let scopes = Scopes::default();
        let mut body = Body { goals, scopes, first_fresh, variable_bound: next_variable, nesting };
        scope::resolve(&mut body, outside);
        (body, SourceMap(sources))
    }

    fn goal(&mut self, mut cursor: Cursor<T>, mut context: Context) {
        while let Some((":", [Term::Atom(module), _])) = cursor.term.shape() {
            context.module = module.clone();
            cursor = cursor.arg(1);
        }
        deep(|| self.unqualified(&cursor, context));
    }

    fn unqualified(&mut self, cursor: &Cursor<T>, context: Context) {
        match Syntax::of(&cursor.term) {
            Syntax::True | Syntax::And(..) => {
                self.add(GoalKind::And, cursor, None, context, |this, inner| {
                    this.chain(cursor, inner, |goal| matches!(goal, Syntax::True | Syntax::And(..)))
                })
            }
            Syntax::Or(..) => self.add(GoalKind::Or, cursor, None, context, |this, inner| {
                this.chain(cursor, inner, |goal| matches!(goal, Syntax::Or(..)))
            }),
            Syntax::If { otherwise, soft, .. } => {
                let kind = GoalKind::If { is_soft: soft, commits: false };
                self.add(kind, cursor, None, context, |this, inner| {
                    let arrow = if otherwise.is_some() { cursor.arg(0) } else { cursor.clone() };
                    let is_negative = inner.is_negative || !soft || otherwise.is_some();
                    this.goal(arrow.arg(0), Context { is_negative, ..inner.clone() });
                    this.goal(arrow.arg(1), inner.clone());
                    if otherwise.is_some() {
                        this.goal(cursor.arg(1), inner);
                    }
                });
            }
            Syntax::Not(_) => self.negation(cursor, None, context),
            Syntax::Cut => self.leaf(GoalKind::Cut, cursor, None, context),
            Syntax::Variable(_) | Syntax::Qualified(..) => {
                let call = cursor.with(Term::compound("call", [cursor.term.clone()]));
                self.leaf(GoalKind::Dynamic, &call, None, context);
            }
            Syntax::NotCallable(_) => self.leaf(GoalKind::NotCallable, cursor, None, context),
            Syntax::Call(_) => self.call(cursor, context),
        }
    }

    /// Lowers the operands of a chain of one operator as siblings, however it is nested.
    fn chain(&mut self, cursor: &Cursor<T>, context: Context, is_link: fn(Syntax<&Term>) -> bool) {
        let mut pending: smallvec::SmallVec<[_; 4]> = smallvec::smallvec![cursor.clone()];
        while let Some(next) = pending.pop() {
            if is_link(Syntax::of(&next.term)) {
                pending.extend((0..next.term.args().len()).rev().map(|index| next.arg(index)));
            } else {
                self.goal(next, context.clone());
            }
        }
    }

    fn call(&mut self, cursor: &Cursor<T>, context: Context) {
        let id = PredicateId::of(&context.module, &cursor.term);
        let callee = id.map_or(Callee::Undefined, |id| resolve(self.program, &id));
        let is_lambda = cursor.term.name().is_some_and(|name| name == ">>")
            && cursor.term.args().len() >= 2
            && !matches!(callee, Callee::Defined(_));
        if is_lambda {
            return self.lambda(cursor, callee, context);
        }
        let kind = match callee {
            Callee::Builtin(builtin) => kind_of(builtin),
            _ => GoalKind::Call,
        };
        match kind {
            GoalKind::Apply => self.apply(cursor, callee, context),
            GoalKind::Not(Negation::Plain) => self.negation(cursor, Some(callee), context),
            GoalKind::Not(Negation::ForAll) => self.for_all(cursor, callee, context),
            _ => self.add(kind, cursor, Some(callee.clone()), context, |this, inner| {
                this.arguments(cursor, &callee, &inner);
            }),
        }
    }

    fn negation(&mut self, cursor: &Cursor<T>, callee: Option<Callee>, context: Context) {
        self.add(GoalKind::Not(Negation::Plain), cursor, callee, context, |this, inner| {
            this.goal(cursor.arg(0), inner);
        });
    }

    fn for_all(&mut self, cursor: &Cursor<T>, callee: Callee, context: Context) {
        let (condition, action) = (cursor.arg(0), cursor.arg(1));
        let fails = cursor.with(Term::compound("\\+", [action.term.clone()]));
        let counterexample = Term::conjunction([condition.term.clone(), fails.term.clone()]);
        self.add(GoalKind::Not(Negation::ForAll), cursor, Some(callee), context, |this, inner| {
            this.add(GoalKind::And, &cursor.with(counterexample), None, inner, |this, inner| {
                this.goal(condition, inner.clone());
                this.add(GoalKind::Not(Negation::Plain), &fails, None, inner, |this, inner| {
                    this.goal(action, inner);
                });
            });
        });
    }

    /// `call/N` or `phrase/2,3`.
    fn apply(&mut self, cursor: &Cursor<T>, callee: Callee, context: Context) {
        let (closure, rest) = (&cursor.term.args()[0], &cursor.term.args()[1..]);
        let goal = match callee {
            Callee::Builtin(Builtin { name: "phrase", .. }) => {
                self.translate(closure, &rest[0], rest.get(1).unwrap_or(&Term::NIL))
            }
            _ => extend(closure, rest.iter().cloned()),
        };
        let Some(goal) = goal else {
            return self.leaf(GoalKind::Dynamic, cursor, Some(callee), context);
        };
        self.add(GoalKind::Apply, cursor, Some(callee), context, |this, inner| {
            this.goal(cursor.arg(0).with(goal).called_by(cursor), inner);
        });
    }

    fn lambda(&mut self, cursor: &Cursor<T>, callee: Callee, context: Context) {
        let args = cursor.term.args();
        let parameters = match args[0].shape() {
            Some(("/", [_free, parameters])) => parameters,
            _ => &args[0],
        };
        let left_over = args[2..].iter().skip(parameters.list_parts().0.len());
        let callee = Some(callee).filter(|callee| matches!(callee, Callee::Builtin(_)));
        self.add(GoalKind::Lambda, cursor, callee, context, |this, inner| {
            let body = with_arguments(cursor.arg(1), left_over.cloned().collect());
            this.goal(body, Context { position: inner.position.max(Position::Passed), ..inner });
        });
    }

    /// Lowers the arguments that the callee runs.
    fn arguments(&mut self, cursor: &Cursor<T>, callee: &Callee, context: &Context) {
        for (index, arg) in cursor.term.args().iter().enumerate() {
            let declared = Some(callee.meta_argument(index))
                .filter(|role| !matches!(role, MetaArgument::Data | MetaArgument::InModule));
            let inferred = match callee {
                Callee::Defined(predicate) if self.infers && may_be_goal(arg) => {
                    meta::infer(self.program, predicate, index)
                }
                _ => None,
            };
            let (role, position) = match (declared, inferred) {
                (Some(role), _) => (role, Position::Passed),
                (None, Some(inferred)) => (inferred.role, Position::Inferred),
                (None, None) => continue,
            };
            let position = position.max(context.position);
            let is_negative = context.is_negative || inferred.is_some_and(|it| it.is_negative);
            let goal = self.as_goal(cursor.arg(index), role);
            self.goal(goal, Context { position, is_negative, ..context.clone() });
        }
    }

    /// The goal that runs when a term is used in this role, with new variables for the arguments
    /// that its caller adds.
    fn as_goal(&mut self, mut cursor: Cursor<T>, role: MetaArgument) -> Cursor<T> {
        match role {
            GOAL => cursor,
            MetaArgument::Data | MetaArgument::InModule => cursor.with(Term::TRUE),
            MetaArgument::Closure(count) => {
                with_arguments(cursor, (0..count).map(|_| self.fresh()).collect())
            }
            MetaArgument::Existential => {
                while cursor.term.is("^", 2) {
                    cursor = cursor.arg(1);
                }
                cursor
            }
            MetaArgument::Grammar => {
                let (start, end) = (self.fresh(), self.fresh());
                let goal = self.translate(&cursor.term, &start, &end);
                let unknown = || Term::compound("phrase", [cursor.term.clone(), start, end]);
                cursor.with(goal.unwrap_or_else(unknown))
            }
        }
    }

    /// The goal for a grammar body, unless the body is not known yet.
    fn translate(&mut self, body: &Term, start: &Term, end: &Term) -> Option<Term> {
        let plain = strip_module(body).1;
        if is_unknown(plain) || plain.is("[|]", 2) && is_unknown(plain.list_parts().1) {
            return None;
        }
        let goal = grammar::translate_body(body, start, end, &mut self.next_variable);
        Some(goal.unwrap_or(NOT_CALLABLE))
    }

    fn fresh(&mut self) -> Term {
        self.next_variable += 1;
        Term::var(self.next_variable - 1)
    }

    fn leaf(&mut self, kind: GoalKind, at: &Cursor<T>, callee: Option<Callee>, context: Context) {
        self.add(kind, at, callee, context, |_, _| {});
    }

    /// Adds a goal, and then the goals that `parts` lowers as its parts.
    fn add(
        &mut self,
        kind: GoalKind,
        cursor: &Cursor<T>,
        callee: Option<Callee>,
        context: Context,
        parts: impl FnOnce(&mut Self, Context),
    ) {
        let id = GoalId(self.goals.len() as u32);
        if let Some(parent) = context.parent {
            self.goals[parent.index()].parts.push(id);
        }
        let is_written = cursor.is_written();
        let added = cursor.term.args().len().saturating_sub(cursor.source.term().args().len());
        let is_once = matches!(callee, Some(Callee::Builtin(Builtin { name: "once", .. })));
        let passes_goals = kind == GoalKind::Lambda || kind == GoalKind::Call && !is_once;
        self.nesting = self.nesting.max(context.nesting);
        self.sources.push(cursor.source);
        self.goals.push(GoalData {
            kind,
            term: cursor.term.clone(),
            module: context.module.clone(),
            callee,
            position: context.position,
            is_negative: context.is_negative,
            is_aggregated: context.is_aggregated,
            is_argument: context.is_argument,
            is_written,
            added: if is_written { u8::try_from(added).unwrap_or(u8::MAX) } else { 0 },
            parent: context.parent,
            parts: Default::default(),
            end: 0,
        });
        let is_flat = matches!(kind, GoalKind::And | GoalKind::Or | GoalKind::If { .. });
        let inner = Context {
            parent: Some(id),
            is_negative: context.is_negative || matches!(kind, GoalKind::Not(_)),
            is_aggregated: context.is_aggregated || matches!(kind, GoalKind::Aggregate { .. }),
            is_argument: context.is_argument || passes_goals,
            nesting: context.nesting + u32::from(!is_flat),
            ..context
        };
        parts(self, inner);
        self.goals[id.index()].end = self.goals.len() as u32;
    }
}

/// Stands for a goal that would raise a type error.
const NOT_CALLABLE: Term = Term::Int(0);

fn kind_of(builtin: &Builtin) -> GoalKind {
    match (builtin.meaning, builtin.name, builtin.arity) {
        (_, "call", 1..) | (Meaning::Control, "phrase", _) => GoalKind::Apply,
        (Meaning::Control, "not" | "tnot", _) => GoalKind::Not(Negation::Plain),
        (Meaning::Control, "forall", _) => GoalKind::Not(Negation::ForAll),
        (_, "\\=", 2) => GoalKind::NotUnifiable,
        (_, "findall" | "aggregate_all", 3 | 4) => GoalKind::Aggregate { is_grouped: false },
        (_, "bagof" | "setof" | "aggregate", 3 | 4) => GoalKind::Aggregate { is_grouped: true },
        _ => GoalKind::Call,
    }
}

fn with_arguments<'a, T: Subterms<'a>>(closure: Cursor<T>, more: Vec<Term>) -> Cursor<T> {
    if more.is_empty() {
        return closure;
    }
    let goal = extend(&closure.term, more.iter().cloned());
    let unknown = || Term::compound("call", [closure.term.clone()].into_iter().chain(more));
    closure.with(goal.unwrap_or_else(unknown))
}

/// The goal that a closure becomes with more arguments, unless the closure is not known yet.
fn extend(closure: &Term, more: impl Iterator<Item = Term>) -> Option<Term> {
    let (module, plain) = strip_module(closure);
    if is_unknown(plain) {
        return None;
    }
    let goal = plain.extended(more).filter(|_| !plain.is(":", 2)).unwrap_or(NOT_CALLABLE);
    Some(match module {
        Some(module) => Term::compound(":", [Term::Atom(module.clone()), goal]),
        None => goal,
    })
}

/// Whether a term is a variable, or has one for its module.
fn is_unknown(term: &Term) -> bool {
    matches!((term, term.shape()), (Term::Var(_), _) | (_, Some((":", [Term::Var(_), _]))))
}

fn may_be_goal(arg: &Term) -> bool {
    arg.is_callable() && !grammar::is_terminals(arg)
}
