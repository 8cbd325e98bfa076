//! What a host can see of a call while the query is paused.

use herbrand_hir::{Body, Goal, GoalKind, defined};
use herbrand_logic::{Clause, ClauseRef, GoalRef, PredicateId, Symbol, Term, deep};

use super::Execution;
use crate::{
    Budget,
    prolog::{
        atoms::Atom,
        cell::Cell,
        code::Origin,
        heap::Heap,
        tracing::{CallBox, Field, Site, Tracing, Unit},
    },
};

/// A call, or at depth 0 the query itself.
///
/// Its terms are as they are instantiated now. An unbound variable is numbered by its address, so
/// it is the same in all the terms of one pause; [`Term::canonical`] numbers them from 0.
#[derive(Clone, Copy)]
pub struct Frame<'e> {
    execution: &'e Execution<'e>,
    /// `None` if the run is not traced.
    call: Option<CallBox>,
}

/// What stands for the parts of a term that are left out.
const ELLIPSIS: &str = "...";

impl<'e> Frame<'e> {
    pub(super) fn new(execution: &'e Execution<'e>, call: Option<CallBox>) -> Frame<'e> {
        Frame { execution, call }
    }

    /// The calls are numbered from 1 as they are made.
    pub fn id(self) -> usize {
        self.index(Field::Number).unwrap_or(0)
    }

    pub fn depth(self) -> usize {
        self.index(Field::Depth).unwrap_or(0)
    }

    pub fn parent(self) -> Option<Frame<'e>> {
        Some(Frame { call: Some(self.call?.parent(self.heap())?), ..self })
    }

    /// This call, and then each of its callers up to the query.
    pub fn ancestors(self) -> impl Iterator<Item = Frame<'e>> {
        std::iter::successors(Some(self), |it| it.parent())
    }

    /// The goals that have succeeded within it and are not undone, in order. They include cuts and
    /// negations. It needs [`Options::keeps_proof`](super::Options::keeps_proof).
    pub fn children(self) -> Vec<Frame<'e>> {
        let (heap, mut children) = (self.heap(), Vec::new());
        let mut rest = self.get(Field::Children).unwrap_or(Cell::NIL);
        while let Some([child, older]) = heap.parts(rest, Atom::CONS) {
            children.push(Frame { call: Some(CallBox(child)), ..self });
            rest = older;
        }
        self.charge(children.len());
        children.reverse();
        children
    }

    /// What it calls, under the module that defines it. The query and control constructs have none.
    pub fn predicate(self) -> Option<PredicateId> {
        Some(self.execution.run.machine.predicate_id(self.site(Field::Site)?.procedure?))
    }

    /// Whether it is a goal that no clause of the program answers.
    pub fn is_builtin(self) -> bool {
        let procedures = &self.execution.run.machine.procedures;
        let site = self.site(Field::Site);
        site.is_some_and(|site| site.procedure.is_none_or(|it| procedures[it].builtin.is_some()))
    }

    /// At its exit port: whether it has left no choice, and so will have no fail port.
    pub fn is_last_exit(self) -> bool {
        self.index(Field::Choice).is_some_and(|own| own >= self.execution.run.machine.choices.len())
    }

    pub fn is_negation(self) -> bool {
        self.site(Field::Site).is_some_and(|site| site.goal.is("\\+", 1))
    }

    /// `None` if it is too large for a term.
    pub fn goal(self) -> Option<Term> {
        self.goal_up_to(Budget::TERM_SIZE as usize)
    }

    /// `None` if it has more than so many nodes.
    pub fn goal_up_to(self, nodes: usize) -> Option<Term> {
        let mut room = nodes + 1;
        let goal = self.sketch(self.get(Field::Goal).unwrap_or(Cell::NIL), &mut room);
        (room > 0).then_some(goal)
    }

    /// The goal, with `...` for what an argument has beyond so many nodes.
    pub fn goal_within(self, nodes: usize) -> Term {
        let (heap, goal) = (self.heap(), self.get(Field::Goal).unwrap_or(Cell::NIL));
        match heap.functor(goal).filter(|_| goal.is_compound()) {
            Some(functor) => {
                let arguments =
                    heap.arguments(goal).map(|at| self.sketch(heap[at], &mut { nodes }));
                Term::compound(self.execution.run.machine.atoms[functor.name()].clone(), arguments)
            }
            None => self.sketch(goal, &mut { nodes }),
        }
    }

    /// The written clause that it is trying, from its unify port on.
    pub fn clause(self) -> Option<ClauseRef> {
        match &self.tracing()?.units[self.index(Field::Clause)?].origin {
            Origin::Clause(clause) => Some(clause.clone()),
            _ => None,
        }
    }

    /// All the variables of that clause or of the query by number, each with its name.
    pub fn variables(self) -> Vec<(Symbol, Term)> {
        self.variables_within(Budget::TERM_SIZE as usize)
    }

    /// The same, with `...` for what a value has beyond so many nodes.
    pub fn variables_within(self, nodes: usize) -> Vec<(Symbol, Term)> {
        let (heap, clause) = (self.heap(), self.clause().and_then(|it| self.written(&it)));
        let names = clause.as_ref().map_or(&*self.execution.run.query.variables, Clause::variables);
        let values = self.get(Field::Variables).map_or(0..0, |it| heap.arguments(it));
        names.iter().cloned().zip(values.map(|at| self.sketch(heap[at], &mut { nodes }))).collect()
    }

    /// Its goal in the user's text. For a goal that was built at run time, it is the written goal
    /// that it runs within, narrowed as far as is certain.
    pub fn place(self) -> Option<GoalRef> {
        let (tracing, index) = (self.tracing()?, self.index(Field::Place)?);
        let site = &tracing.sites[index];
        let unit = &tracing.units[site.unit as usize];
        let clause = if let Origin::Clause(it) = &unit.origin { Some(it.clone()) } else { None };
        let Some(written) = self.lowered(index) else {
            return Some(GoalRef::new(clause, site.goal.clone()));
        };
        let own = self.index(Field::Site).filter(|&own| own != index);
        Some(own.and_then(|own| narrow(tracing, written, own)).unwrap_or(written).reference(clause))
    }

    /// The goal of the lowered body that a written site stands for.
    fn lowered(self, index: usize) -> Option<Goal<'e>> {
        let tracing = self.tracing()?;
        let site = &tracing.sites[index];
        let unit = &tracing.units[site.unit as usize];
        let body = unit.body.get_or_init(|| self.lower(unit)).as_ref()?;
        let earlier = tracing.sites[unit.sites.start..index].iter();
        let is_construct = |goal: Goal<'_>| match goal.kind {
            GoalKind::And | GoalKind::Or | GoalKind::If { .. } => true,
            _ => goal.term.is("\\+", 1),
        };
        self.charge(unit.sites.len() / 4);
        let mut alike = body.root().walk_where(is_construct).filter(|it| it.term == site.goal);
        alike.nth(earlier.filter(|it| it.goal == site.goal).count())
    }

    fn lower(self, unit: &Unit) -> Option<Body> {
        let run = &self.execution.run;
        Some(match &unit.origin {
            Origin::Clause(it) => {
                Body::of_clause(run.machine.program, &it.predicate.module, &self.written(it)?)
            }
            _ => Body::of_query(run.machine.program, run.query),
        })
    }

    fn written(self, clause: &ClauseRef) -> Option<Clause> {
        let predicate = defined(self.execution.run.machine.program, &clause.predicate)?;
        predicate.clauses.get(clause.index as usize).cloned()
    }

    /// Copies a term as far as there is room. It changes nothing, as an `Exporter` would.
    fn sketch(self, term: Cell, room: &mut usize) -> Term {
        let (heap, atoms) = (self.heap(), &self.execution.run.machine.atoms);
        let term = heap.deref(term);
        let Some(left) = room.checked_sub(1) else { return Term::atom(ELLIPSIS) };
        *room = left;
        self.charge(2);
        match heap.functor(term) {
            Some(functor) if term.is_compound() => {
                let arguments = heap.arguments(term).map(|at| deep(|| self.sketch(heap[at], room)));
                Term::compound(atoms[functor.name()].clone(), arguments)
            }
            Some(atom) => Term::Atom(atoms[atom.name()].clone()),
            None if term.is_variable() => Term::var(term.address() as u32),
            None => {
                self.charge(heap.cost_of_value(term));
                heap.peek_value(term).unwrap_or(Term::NIL)
            }
        }
    }

    fn charge(self, steps: usize) {
        self.execution.inspected.update(|it| it + steps);
    }

    fn site(self, field: Field) -> Option<&'e Site> {
        Some(&self.tracing()?.sites[self.index(field)?])
    }

    fn get(self, field: Field) -> Option<Cell> {
        self.call?.get(self.heap(), field)
    }

    fn index(self, field: Field) -> Option<usize> {
        self.call?.index(self.heap(), field)
    }

    fn heap(self) -> &'e Heap {
        &self.execution.run.machine.heap
    }

    fn tracing(self) -> Option<&'e Tracing> {
        self.execution.run.machine.tracing.as_deref()
    }
}

/// The part of a written goal, such as a `findall/3`, that a site of a goal built from it stands
/// for. They are matched by name and order, if both have equally many goals of that name.
fn narrow<'b>(tracing: &Tracing, written: Goal<'b>, index: usize) -> Option<Goal<'b>> {
    let site = &tracing.sites[index];
    let (name, arguments) = site.goal.shape()?;
    let is_namesake = |goal: &Term| goal.is(name, arguments.len());
    let sites = tracing.units[site.unit as usize].sites.clone();
    let built: Vec<_> = sites.filter(|&it| is_namesake(&tracing.sites[it].goal)).collect();
    let parts: Vec<_> = written.walk().skip(1).filter(|it| is_namesake(&it.term)).collect();
    let position = built.iter().position(|&it| it == index)?;
    (parts.len() == built.len()).then(|| parts[position])
}
