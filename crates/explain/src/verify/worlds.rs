//! A program, its specification and one application of T_P, side by side as one program.

use std::sync::Arc;

use herbrand_catalog as catalog;
use herbrand_engine::Reason;
use herbrand_hir::{DependencyGraph, Semantics, defined};
use herbrand_logic::{
    Clause, FxIndexMap, FxIndexSet, Lookup, Notation, Predicate, PredicateId, Program, Symbol, Term,
};

use super::{Specification, Undecided};
use crate::{definitions::own_predicates, solver::culprit};

/// Each world has a copy of every module. The program itself keeps its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum World {
    Spec,
    /// No clauses live here. A call reaches the specification's predicate if it is in the scope.
    Intended(Scope),
    /// The program's clauses with their bodies read in the intended world: T_P(I).
    Step(Scope),
}

/// The program's predicates that take their meaning from the specification.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Specified,
    /// Also the helpers whose names the two share.
    Namesakes,
}

pub(super) struct Worlds<'a> {
    program: &'a dyn Program,
    spec: &'a Specification<'a>,
    /// The program's predicates that are compared, defined or not, each with the specification's.
    pub(super) specified: FxIndexMap<PredicateId, PredicateId>,
    /// Those, and all others that both define.
    pub(super) namesakes: FxIndexMap<PredicateId, PredicateId>,
    /// The program's other predicates that call a specified one. Any else is its own fixpoint.
    pub(super) callers: FxIndexSet<PredicateId>,
    /// The predicates of the specification and of the steps.
    copies: FxIndexMap<PredicateId, Arc<Predicate>>,
    is_marking: bool,
}

impl World {
    const ALL: [World; 5] = [
        World::Spec,
        World::Intended(Scope::Specified),
        World::Intended(Scope::Namesakes),
        World::Step(Scope::Specified),
        World::Step(Scope::Namesakes),
    ];

    pub(super) fn module(self, module: &str) -> Symbol {
        format!("{}{module}", self.prefix()).into()
    }

    pub(super) fn id(self, id: &PredicateId) -> PredicateId {
        PredicateId { module: self.module(&id.module), ..id.clone() }
    }

    pub(super) fn of(id: &PredicateId) -> (Option<World>, PredicateId) {
        let split = World::ALL.into_iter().find_map(|world| {
            let module = id.module.strip_prefix(world.prefix())?.into();
            Some((Some(world), PredicateId { module, ..id.clone() }))
        });
        split.unwrap_or_else(|| (None, id.clone()))
    }

    fn prefix(self) -> &'static str {
        match self {
            World::Spec => "$spec ",
            World::Intended(Scope::Specified) => "$intended ",
            World::Intended(Scope::Namesakes) => "$helped ",
            World::Step(Scope::Specified) => "$step ",
            World::Step(Scope::Namesakes) => "$helped_step ",
        }
    }
}

impl<'a> Worlds<'a> {
    /// `compared` are predicates of the specification.
    pub(super) fn new(
        program: &'a dyn Semantics,
        spec: &'a Specification<'a>,
        compared: &[PredicateId],
        is_marking: bool,
    ) -> Worlds<'a> {
        let mut copies = FxIndexMap::default();
        for predicate in own_predicates(spec.program) {
            let id = World::Spec.id(&predicate.id);
            copies.insert(id.clone(), Arc::new(Predicate { id, ..Predicate::clone(&predicate) }));
        }
        let graph = DependencyGraph::of(program);
        let mut namesakes = FxIndexMap::default();
        for id in graph.nodes.keys() {
            let from_top = PredicateId { module: spec.module.clone(), ..id.clone() };
            let own = defined(spec.program, id).or_else(|| defined(spec.program, &from_top));
            namesakes.extend(own.map(|own| (id.clone(), World::Spec.id(&own.id))));
        }
        let mut specified = FxIndexMap::default();
        for id in compared {
            let intended = World::Spec.id(id);
            let at_home = PredicateId { module: spec.home.clone(), ..id.clone() };
            let elsewhere = || namesakes.iter().find(|it| *it.1 == intended).map(|it| it.0.clone());
            let own = defined(program, &at_home).map(|it| it.id.clone()).or_else(elsewhere);
            specified.insert(own.unwrap_or(at_home), intended);
        }
        namesakes.extend(specified.clone());
        let is_specified = |node: usize| specified.contains_key(graph.predicate(node));
        let calls = graph.edges.iter().filter(|it| is_specified(it.to) && !is_specified(it.from));
        let callers: FxIndexSet<_> = calls.map(|it| graph.predicate(it.from).clone()).collect();
        for id in specified.keys().chain(&callers) {
            let Some(predicate) = defined(program, id).filter(|it| has_rules(it)) else { continue };
            for scope in [Scope::Specified, Scope::Namesakes] {
                copies.insert(World::Step(scope).id(id), Arc::new(step(&predicate, scope)));
            }
        }
        Worlds { program, spec, specified, namesakes, callers, copies, is_marking }
    }

    pub(super) fn scope(&self, scope: Scope) -> &FxIndexMap<PredicateId, PredicateId> {
        if scope == Scope::Specified { &self.specified } else { &self.namesakes }
    }

    /// The predicate whose relation is what one step gives of `id`. With only facts, that is itself.
    pub(super) fn step(&self, id: &PredicateId, scope: Scope) -> PredicateId {
        let step = World::Step(scope).id(id);
        if self.copies.contains_key(&step) { step } else { id.clone() }
    }

    /// Puts a reason in terms of the text that it is about.
    pub(super) fn undecided(mut reason: Reason) -> Undecided {
        let id = match &mut reason {
            Reason::Gap(id, _) => Some(id),
            reason => culprit(reason).and_then(|goal| Some(&mut goal.clause.as_mut()?.predicate)),
        };
        let mut world = None;
        if let Some(id) = id {
            (world, *id) = World::of(id);
        }
        if world == Some(World::Spec) {
            Undecided::Spec(reason)
        } else {
            Undecided::Program(reason)
        }
    }

    fn copy(&self, id: &PredicateId) -> Lookup {
        self.copies.get(id).cloned().map_or(Lookup::Absent, Lookup::Defined)
    }

    /// What the specification gets of a predicate that it does not define. A wrong `reverse/2` in
    /// the program must not become the standard, but a table `member(ann, choir)` is data.
    fn borrowed(&self, id: PredicateId) -> Lookup {
        let own =
            self.program.lookup(&PredicateId { module: self.spec.home.clone(), ..id.clone() });
        let is_row = |it: &Clause| it.is_flat_fact() && !it.head().args().contains(&Term::NIL);
        match &own {
            _ if catalog::find(&id.name, id.arity).is_none() => own,
            Lookup::Defined(table) if !self.is_marking && table.clauses.iter().all(is_row) => own,
            _ => Lookup::Absent,
        }
    }
}

impl Program for Worlds<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        let (world, plain) = World::of(id);
        match world {
            None => self.program.lookup(id),
            Some(World::Step(_)) => self.copy(id),
            Some(World::Spec) => match self.spec.program.lookup(&plain) {
                Lookup::Defined(predicate) => self.copy(&World::Spec.id(&predicate.id)),
                Lookup::Absent => self.borrowed(plain),
                imported => imported,
            },
            Some(World::Intended(scope)) => {
                let own = self.program.lookup(&plain);
                let id = if let Lookup::Defined(predicate) = &own { &predicate.id } else { &plain };
                self.scope(scope).get(id).map_or_else(|| own.clone(), |id| self.copy(id))
            }
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.program.predicates().into_iter().chain(self.copies.keys().cloned()).collect()
    }

    fn unread(&self) -> Option<Symbol> {
        self.program.unread().or_else(|| self.spec.program.unread())
    }

    fn notation(&self) -> Notation {
        self.program.notation()
    }
}

impl Semantics for Worlds<'_> {}

fn has_rules(predicate: &Predicate) -> bool {
    !predicate.clauses.iter().all(Clause::is_fact)
}

fn step(predicate: &Predicate, scope: Scope) -> Predicate {
    let mut step = Predicate::new(World::Step(scope).id(&predicate.id));
    let intended = Term::Atom(World::Intended(scope).module(&predicate.id.module));
    step.gap.clone_from(&predicate.gap);
    step.clauses.extend(predicate.clauses.iter().map(|clause| {
        if clause.is_fact() {
            return clause.clone();
        }
        let body = Term::compound(":", [intended.clone(), clause.body().clone()]);
        Clause::new(clause.head().clone(), body, clause.variables().to_vec())
    }));
    step
}
