//! Partial deduction: turns what a query reaches into nodes and paths.
//!
//! Each clause is run symbolically, from left to right. Unifications are carried out, small
//! predicates are unfolded, and any other call becomes a node. A binding never moves to the left
//! of the goal that makes it, since Prolog does not know it there.

mod exclusions;

use std::sync::Arc;

use herbrand_hir::{Body, Callee, DependencyGraph, Effects, Goal, GoalKind, Reach};
use herbrand_logic::{
    Bindings, FxIndexSet, Mismatch, Predicate, PredicateId, Term, Var, deep, subsumes,
};
use rustc_hash::FxHashMap;

use super::{Literal, Node, Path, Relation, Specialized, builtins};
use crate::{
    Context, Instantiation, Queries,
    callee::{Definitions, as_called, is_library, tuple},
    clauses_called, is_open,
    sizes::Rigid,
};

/// How much is unfolded. More gives finer paths, and more of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unfolding {
    /// Small predicates that reach no recursion. A node is a goal as it is written.
    Rules,
    /// Small tables of facts too, and a node keeps the top of the arguments that it is given.
    Facts,
    /// One step of a recursive predicate too.
    Recursion,
}

/// The most paths into which one clause is split, and the most clauses of what is unfolded.
const MAX_WIDTH: usize = 48;
const MAX_CLAUSES: usize = 6;
const MAX_NESTING: usize = 4;
/// The most nodes of one predicate that are more specific than a written goal.
const MAX_VARIANTS: usize = 10;
const MAX_ARITY: usize = 10;
const KEPT_DEPTH: usize = 4;
const MAX_TERM_SIZE: u32 = 20_000;

/// What follows a goal. `None` gives the whole proof up.
type Next<'k, 'a, 'c> = &'k dyn Fn(&mut Specializer<'a, 'c>) -> Option<()>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Pattern {
    predicate: PredicateId,
    call: Term,
    /// Which of its variables are unbound at the call, and occur in no other.
    free: Vec<bool>,
}

struct Specializer<'a, 'c> {
    definitions: &'a Definitions<'a>,
    unfolding: Unfolding,
    focus: Option<&'a [Arc<Predicate>]>,
    cx: &'a Context<'c>,
    /// The pattern of each node after the first.
    patterns: FxIndexSet<Pattern>,
    predicates: FxHashMap<PredicateId, Known>,
    nodes: Vec<Node>,
    /// The node being built.
    current: usize,
    state: State,
}

struct Known {
    predicate: Arc<Predicate>,
    /// With those of all that it calls.
    effects: Effects,
    reaches_recursion: bool,
    /// How rigid each column is, if it has only ground facts.
    columns: Option<Arc<[Rigid]>>,
    variants: usize,
}

/// The path so far. [`Specializer::attempt`] restores it.
#[derive(Default)]
struct State {
    bindings: Bindings,
    literals: Vec<Literal>,
    /// The terms whose variables may have values that `bindings` does not show.
    touched: Vec<Term>,
    /// The path is impossible if the second of a pair is an instance of the first.
    exclusions: Vec<(Term, Term)>,
    next_variable: u32,
    /// The product of the numbers of alternatives that were met.
    width: usize,
}

/// A body on the path.
#[derive(Clone, Copy)]
struct Frame {
    /// What is added to the numbers of its variables.
    offset: u32,
    /// How many unfolded calls it stands in.
    nesting: usize,
}

/// `None` if the queries reach a goal of which nothing is known. With a `focus`, any call of another
/// predicate is taken to end.
pub(super) fn specialize<'a>(
    definitions: &'a Definitions<'a>,
    queries: &Queries,
    unfolding: Unfolding,
    focus: Option<&'a [Arc<Predicate>]>,
    cx: &'a Context<'_>,
) -> Option<Specialized> {
    let (patterns, predicates, state) = Default::default();
    let nodes = vec![Node { arity: queries.inputs.len(), ..Node::default() }];
    let mut this = Specializer {
        definitions,
        unfolding,
        focus,
        cx,
        patterns,
        predicates,
        nodes,
        current: 0,
        state,
    };
    let body = Body::of_query(definitions.program, &queries.query);
    this.begin(0, queries.inputs.iter().map(|it| *it == Instantiation::Free));
    this.state.next_variable = body.variable_bound();
    this.goal(body.root(), Frame { offset: 0, nesting: 0 }, &|_| Some(()))?;
    while let Some(pattern) = this.patterns.get_index(this.current).cloned() {
        this.begin(this.current + 1, pattern.free.iter().copied());
        let predicate = this.predicates[&pattern.predicate].predicate.clone();
        this.clauses(&predicate, &pattern.call, 0, &|this| {
            let answer = this.path(&[])?;
            this.nodes[this.current].answers.extend(answer.map(|(path, _)| path));
            Some(())
        })?;
    }
    Some(Specialized { nodes: this.nodes })
}

impl<'a, 'c> Specializer<'a, 'c> {
    fn begin(&mut self, node: usize, free: impl Iterator<Item = bool>) {
        let touched = free.zip(0..).filter(|(is_free, _)| !is_free).map(|(_, at)| Term::var(at));
        let next_variable = self.nodes[node].arity as u32;
        self.state =
            State { touched: touched.collect(), next_variable, width: 1, ..State::default() };
        self.current = node;
    }

    /// Explores one of `alternatives` ways on, and comes back.
    fn attempt<T>(&mut self, alternatives: usize, explore: impl FnOnce(&mut Self) -> T) -> T {
        let State { ref bindings, ref literals, ref touched, ref exclusions, next_variable, width } =
            self.state;
        let (mark, lengths) = (bindings.mark(), [literals.len(), touched.len(), exclusions.len()]);
        self.state.width *= alternatives;
        let result = deep(|| explore(self));
        let state = &mut self.state;
        state.bindings.undo(mark);
        state.literals.truncate(lengths[0]);
        state.touched.truncate(lengths[1]);
        state.exclusions.truncate(lengths[2]);
        (state.next_variable, state.width) = (next_variable, width);
        result
    }

    fn clauses(
        &mut self,
        predicate: &Arc<Predicate>,
        call: &Term,
        nesting: usize,
        next: Next<'_, 'a, 'c>,
    ) -> Option<()> {
        let lowered = self.definitions.lowered(predicate);
        let alternatives = if nesting == 0 { 1 } else { predicate.clauses.len() };
        let mut cuts = Vec::new();
        for (index, clause) in predicate.clauses.iter().enumerate() {
            let body = lowered.body(index);
            self.attempt(alternatives, |this| {
                let guards = this.exclude(&cuts);
                let frame = this.enter(clause.head(), body.map(|it| &**it), nesting)?;
                if !this.unify(call, &clause.head().shifted(frame.offset))? {
                    return Some(());
                }
                this.negate_guards(guards);
                match body {
                    Some(body) => this.goal(body.root(), frame, next),
                    None => next(this),
                }
            })?;
            if let Some(body) = body {
                cuts.extend(self.cut_of(call, clause.head(), body)?);
            }
        }
        Some(())
    }

    /// Makes room for the variables of a clause.
    fn enter(&mut self, head: &Term, body: Option<&Body>, nesting: usize) -> Option<Frame> {
        self.cx.charge(8 + 4 * u64::from(head.size())).ok()?;
        let offset = self.state.next_variable;
        self.state.next_variable += body.map_or(head.variable_bound(), Body::variable_bound);
        Some(Frame { offset, nesting })
    }

    fn goal(&mut self, goal: Goal<'_>, frame: Frame, next: Next<'_, 'a, 'c>) -> Option<()> {
        if matches!(goal.kind, GoalKind::And | GoalKind::Apply) {
            return self.sequence(&goal.parts().collect::<Vec<_>>(), frame, next);
        }
        self.cx.charge(8 + 4 * u64::from(goal.term.size())).ok()?;
        let term = goal.term.shifted(frame.offset);
        match goal.kind {
            GoalKind::Or => self.choose(&term, goal.parts().len(), next, &|this, at, next| {
                this.goal(goal.part(at), frame, next)
            }),
            GoalKind::If { .. } => self.choose(&term, 2, next, &|this, at, next| {
                if at == 0 {
                    return this.sequence(&[goal.part(0), goal.part(1)], frame, next);
                }
                let Some(otherwise) = goal.parts().nth(2) else { return Some(()) };
                this.deny(goal.part(0), frame)?;
                this.goal(otherwise, frame, next)
            }),
            GoalKind::Not(_) => {
                self.attempt(1, |this| this.goal(goal.part(0), frame, &|_| Some(())))?;
                self.deny(goal.part(0), frame)?;
                next(self)
            }
            GoalKind::NotUnifiable => {
                let same = tuple([Term::var(0), Term::var(0)]);
                self.state.exclusions.push((same, tuple(term.args().iter().cloned())));
                next(self)
            }
            GoalKind::NotCallable => Some(()),
            GoalKind::Dynamic => {
                let Some(body) = self.lower(goal, &term) else { return self.unknown(term, next) };
                self.goal(body.root(), Frame { offset: 0, ..frame }, next)
            }
            GoalKind::Lambda => self.lambda(goal, frame, next),
            GoalKind::Cut => next(self),
            _ => match (clauses_called(goal), goal.callee.as_ref()?) {
                (Some(predicate), _) => self.call(goal, &predicate, frame, next),
                (None, Callee::Builtin(_)) => self.builtin(goal, &term, frame, next),
                // It raises an error, or has facts that were asserted.
                (None, Callee::Undefined) => self.succeed(term, [], next),
                (None, _) => self.unknown(term, next),
            },
        }
    }

    fn sequence(&mut self, goals: &[Goal<'_>], frame: Frame, next: Next<'_, 'a, 'c>) -> Option<()> {
        let Some((&first, rest)) = goals.split_first() else { return next(self) };
        deep(|| self.goal(first, frame, &|this| this.sequence(rest, frame, next)))
    }

    /// Splits the path. If it has been split too often, what the branches bind is forgotten.
    fn choose(
        &mut self,
        term: &Term,
        count: usize,
        next: Next<'_, 'a, 'c>,
        branch: &dyn Fn(&mut Self, usize, Next<'_, 'a, 'c>) -> Option<()>,
    ) -> Option<()> {
        if self.state.width * count <= MAX_WIDTH {
            return (0..count)
                .try_for_each(|at| self.attempt(count, |this| branch(this, at, next)));
        }
        (0..count).try_for_each(|at| self.attempt(1, |this| branch(this, at, &|_| Some(()))))?;
        self.succeed(term.clone(), [], next)
    }

    /// Goes on after a goal that may have bound anything in `term`.
    fn succeed(
        &mut self,
        term: Term,
        literals: impl IntoIterator<Item = Literal>,
        next: Next<'_, 'a, 'c>,
    ) -> Option<()> {
        self.state.touched.push(term);
        self.state.literals.extend(literals);
        next(self)
    }

    fn unknown(&mut self, term: Term, next: Next<'_, 'a, 'c>) -> Option<()> {
        self.focus?;
        self.succeed(term, [], next)
    }

    /// The body that a goal built at run time has on this path, if that is known.
    fn lower(&mut self, goal: Goal<'_>, term: &Term) -> Option<Body> {
        let term = self.resolve(term)?;
        let body =
            Body::of_goal(self.definitions.program, &goal.module, &term, self.state.next_variable);
        self.state.next_variable = body.variable_bound();
        (body.root().kind != GoalKind::Dynamic).then_some(body)
    }

    /// A lambda is copied before it runs, so its body is run on new variables.
    fn lambda(&mut self, goal: Goal<'_>, frame: Frame, next: Next<'_, 'a, 'c>) -> Option<()> {
        let copy = self.enter(goal.term(), Some(goal.body), frame.nesting)?;
        let (lambda, args) = goal.args().split_at(2);
        let parameters = lambda[0].as_list().filter(|it| it.len() == args.len())?;
        let own = tuple(lambda.iter().cloned());
        self.state.touched.extend([own.shifted(copy.offset), own.shifted(frame.offset)]);
        let parameters = tuple(parameters.into_iter().cloned()).shifted(copy.offset);
        match self.unify(&parameters, &tuple(args.iter().cloned()).shifted(frame.offset))? {
            true => self.goal(goal.part(0), copy, next),
            false => Some(()),
        }
    }

    fn builtin(
        &mut self,
        goal: Goal<'_>,
        term: &Term,
        frame: Frame,
        next: Next<'_, 'a, 'c>,
    ) -> Option<()> {
        let has_goals = goal.parts().len() > 0;
        match (goal.builtin_name(), term.args()) {
            _ if goal.is_dead_end() => Some(()),
            ("=" | "==", [a, b]) => match self.unify(a, b)? {
                true => next(self),
                false => Some(()),
            },
            ("var", [it]) if self.state.bindings.walk(it).as_var().is_none() => Some(()),
            ("once" | "time", _) if has_goals => self.goal(goal.part(0), frame, next),
            ("ignore" | "catch", _) if has_goals => {
                self.choose(term, 2, next, &|this, at, next| {
                    this.state.touched.extend(term.args().get(1).cloned());
                    match goal.parts().nth(at) {
                        Some(part) => this.goal(part, frame, next),
                        None => next(this),
                    }
                })
            }
            _ => {
                let resolved = self.resolve(term)?;
                let Some(mut model) = builtins::model(goal.builtin()?, resolved.args()) else {
                    return self.unknown(resolved, next);
                };
                if let ("#=", [a, b]) = (goal.builtin_name(), resolved.args()) {
                    model.gives.extend(self.computed(a, b)?.or(self.computed(b, a)?));
                }
                if self.focus.is_none() {
                    model.needs.into_iter().try_for_each(|need| self.emit_call(need))?;
                }
                for part in goal.parts() {
                    self.attempt(1, |this| {
                        this.state.touched.push(part.term.shifted(frame.offset));
                        this.goal(part, frame, &|_| Some(()))
                    })?;
                }
                self.succeed(resolved, model.gives, next)
            }
        }
    }

    /// In `Result #= Expression`, a result that is unbound gets its value with the expression. Any
    /// other may be an expression itself, and stay open.
    fn computed(&mut self, result: &Term, expression: &Term) -> Option<Option<Literal>> {
        let touched = self.touched_variables()?;
        let follows = Relation::Follows(Rigid::GROUND | Rigid::INTEGRAL);
        let is_free = result.as_var().is_some_and(|it| !touched.contains(&it));
        Some(is_free.then(|| Literal::new(follows, [result, expression])))
    }

    fn call(
        &mut self,
        goal: Goal<'_>,
        predicate: &Arc<Predicate>,
        frame: Frame,
        next: Next<'_, 'a, 'c>,
    ) -> Option<()> {
        let call = as_called(goal, predicate).shifted(frame.offset);
        let is_in_focus = self.focus.map(|members| members.iter().any(|it| it.id == predicate.id));
        if is_open(predicate) && is_in_focus != Some(true) {
            return self.unknown(call, next);
        }
        let (count, unfolding) = (predicate.clauses.len(), self.unfolding);
        let is_small = count <= MAX_CLAUSES && self.state.width * count <= MAX_WIDTH;
        let known = self.know(predicate)?;
        if let Some(columns) = known.columns.clone()
            && (unfolding == Unfolding::Rules || !is_small)
        {
            let row = Literal::new(Relation::Row(predicate.clone(), columns), call.args());
            return self.succeed(call, [row], next);
        }
        let most_nesting = match known.reaches_recursion {
            true => usize::from(unfolding == Unfolding::Recursion),
            false => MAX_NESTING,
        };
        if is_small && frame.nesting < most_nesting && !predicate.tabled {
            return self.clauses(predicate, &call, frame.nesting + 1, next);
        }
        let literal = self.node_for(predicate, &call)?;
        if is_in_focus != Some(false) {
            self.emit_call(literal.clone())?;
        }
        self.succeed(call, [literal], next)
    }

    fn know(&mut self, predicate: &Arc<Predicate>) -> Option<&mut Known> {
        if !self.predicates.contains_key(&predicate.id) {
            self.cx.charge(predicate.clauses.len() as u64).ok()?;
            let reaches_recursion = is_library(&predicate.id) || {
                let roots = [predicate.id.clone()];
                let graph = DependencyGraph::below(self.definitions.program, roots, |_| true);
                self.cx.charge(20 * graph.edges.len() as u64).ok()?;
                graph.edges.iter().any(|edge| graph.is_on_cycle(edge))
            };
            let summary = &self.definitions.lowered(predicate).summary;
            let effects = Reach::of(self.definitions.program, summary).effects;
            let (predicate, columns) = (predicate.clone(), columns(predicate));
            let id = predicate.id.clone();
            self.predicates
                .insert(id, Known { predicate, effects, reaches_recursion, columns, variants: 0 });
        }
        self.predicates.get_mut(&predicate.id)
    }

    /// The literal that calls the node of a written goal, which is added if it is new.
    fn node_for(&mut self, predicate: &Arc<Predicate>, written: &Term) -> Option<Literal> {
        let resolved = self.resolve(written)?;
        let is_fine = self.unfolding > Unfolding::Rules
            && self.predicates[&predicate.id].variants < MAX_VARIANTS;
        let caller = self.current.checked_sub(1).map(|at| &self.patterns[at].call);
        // A closure that is handed on must stay known.
        let is_closure = |arg: &Term| {
            let mut own = caller.into_iter().flat_map(Term::args);
            arg.is_callable()
                && !arg.is("[|]", 2)
                && own.any(|it| it.canonical() == arg.canonical())
        };
        let effects = self.predicates[&predicate.id].effects;
        let has_goals = effects.contains(Effects::BUILDS_GOALS);
        let mut args = FxIndexSet::default();
        let pairs = written.args().iter().zip(resolved.args());
        let mut call: Vec<_> = pairs
            .map(|(written, value)| match has_goals && is_closure(value) {
                true => generalized(value, value, 0, &mut args),
                false => {
                    generalized(written, value, if is_fine { KEPT_DEPTH } else { 0 }, &mut args)
                }
            })
            .collect();
        if args.len() > MAX_ARITY.max(call.len()) {
            args.clear();
            let open = |value| generalized(&Term::var(0), value, 0, &mut args);
            call = resolved.args().iter().map(open).collect();
        }
        let mut bound = self.touched_variables()?;
        bound.extend(args.iter().filter(|it| it.is_compound()).flat_map(Term::occurrences));
        let free = args.iter().map(|arg| arg.as_var().is_some_and(|it| !bound.contains(&it)));
        let call = Term::apply(predicate.id.name.clone(), call);
        let pattern = Pattern { predicate: predicate.id.clone(), call, free: free.collect() };
        let (at, is_new) = self.patterns.insert_full(pattern);
        if is_new {
            let unbounded = Effects::BUILDS_TERMS | Effects::BUILDS_GOALS | Effects::NEGATION;
            let has_finite_table = predicate.tabled
                && self.focus.is_none()
                && effects.is_settled()
                && !effects.intersects(unbounded);
            self.know(predicate)?.variants += 1;
            self.nodes.push(Node { arity: args.len(), has_finite_table, ..Node::default() });
        }
        Some(Literal::new(Relation::Answer(at + 1), &args))
    }

    fn emit_call(&mut self, literal: Literal) -> Option<()> {
        if let Some((path, args)) = self.path(&literal.args)? {
            self.nodes[self.current].calls.push((path, Literal { args, ..literal }));
        }
        Some(())
    }

    /// The path so far and some terms at its end, unless the path is impossible.
    fn path(&mut self, terms: &[Term]) -> Option<Option<(Path, Vec<Term>)>> {
        for (pattern, term) in self.state.exclusions.clone() {
            if subsumes(&pattern, &self.resolve(&term)?) {
                return Some(None);
            }
        }
        let head: Vec<_> = (0..self.nodes[self.current].arity as u32).map(Term::var).collect();
        let lists = self.state.literals.iter().map(|it| &it.args[..]).chain([&head, terms]);
        let all = tuple(lists.map(|list| tuple(list.iter().cloned())));
        let all = self.resolve(&all)?.canonical();
        let mut lists = all.args().iter().map(|list| list.args().to_vec());
        let literals = self.state.literals.iter().zip(&mut lists);
        let literals = literals.map(|(it, args)| Literal { relation: it.relation.clone(), args });
        let (literals, variables) = (literals.collect(), all.variable_bound() as usize);
        Some(Some((Path { literals, head: lists.next()?, variables }, lists.next()?)))
    }

    fn touched_variables(&mut self) -> Option<FxIndexSet<Var>> {
        Some(self.resolve(&tuple(self.state.touched.iter().cloned()))?.variables())
    }

    fn resolve(&mut self, term: &Term) -> Option<Term> {
        let resolved = self.state.bindings.resolve(term);
        self.cx.charge(4 * u64::from(resolved.size())).ok()?;
        (resolved.size() < MAX_TERM_SIZE).then_some(resolved)
    }

    /// It gives up where the occurs check decides, since most Prolog systems omit that.
    fn unify(&mut self, left: &Term, right: &Term) -> Option<bool> {
        match self.state.bindings.unify(left, right) {
            Err(Mismatch::OccursCheck) => None,
            result => Some(result.is_ok()),
        }
    }
}

/// The part of `value` that `written` spells or that lies within `depth`. Each other subterm is
/// put in `args`, and replaced by the variable with its number there.
fn generalized(written: &Term, value: &Term, depth: usize, args: &mut FxIndexSet<Term>) -> Term {
    if value.as_var().is_some() || (written.as_var().is_some() && depth == 0) {
        return Term::var(args.insert_full(value.clone()).0 as u32);
    }
    let (Term::Compound(compound), false) = (value, written.is_ground()) else {
        return value.clone();
    };
    let parts = compound.args().iter().enumerate().map(|(at, part)| {
        let written = written.args().get(at).unwrap_or(written);
        deep(|| generalized(written, part, depth.saturating_sub(1), args))
    });
    Term::compound(compound.name().clone(), parts.collect::<Vec<_>>())
}

fn columns(predicate: &Predicate) -> Option<Arc<[Rigid]>> {
    let mut columns = vec![Rigid::all(); predicate.id.arity as usize];
    for clause in &predicate.clauses {
        clause.is_ground_fact().then_some(())?;
        for (column, cell) in columns.iter_mut().zip(clause.head().args()) {
            if column.contains(Rigid::INTEGRAL) {
                *column &= Rigid::of(cell, &[]);
            }
        }
    }
    Some(columns.into())
}
