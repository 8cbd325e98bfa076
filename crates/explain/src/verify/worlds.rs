//! A program, its specification and one application of T_P, side by side as one program.

use std::sync::Arc;

use herbrand_engine::Reason;
use herbrand_hir::{Semantics, defined};
use herbrand_logic::{
    Clause, FxIndexMap, Lookup, Notation, Predicate, PredicateId, Program, Symbol, Term,
};

use super::{Specification, Undecided};
use crate::{definitions::own_predicates, solver::culprit};

/// Each world has a copy of every module. The program itself keeps its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum World {
    Spec,
    /// No clauses live here. A call reaches the specification's predicate if it has one.
    Intended,
    /// The program's clauses with their bodies read in the intended world: T_P(I).
    Step,
}

pub(super) struct Worlds<'a> {
    program: &'a dyn Program,
    spec: &'a Specification<'a>,
    /// The specification's predicate for each of the program's that it defines.
    pub(super) specified: FxIndexMap<PredicateId, PredicateId>,
    /// The predicates of the specification and of the step.
    copies: FxIndexMap<PredicateId, Arc<Predicate>>,
}

impl World {
    pub(super) fn module(self, module: &str) -> Symbol {
        format!("{}{module}", self.prefix()).into()
    }

    pub(super) fn id(self, id: &PredicateId) -> PredicateId {
        PredicateId { module: self.module(&id.module), ..id.clone() }
    }

    fn of(id: &PredicateId) -> (Option<World>, PredicateId) {
        let split = [World::Spec, World::Intended, World::Step].into_iter().find_map(|world| {
            let module = id.module.strip_prefix(world.prefix())?.into();
            Some((Some(world), PredicateId { module, ..id.clone() }))
        });
        split.unwrap_or_else(|| (None, id.clone()))
    }

    fn prefix(self) -> &'static str {
        match self {
            World::Spec => "$spec ",
            World::Intended => "$intended ",
            World::Step => "$step ",
        }
    }
}

impl<'a> Worlds<'a> {
    /// `mentioned` are the predicates that the program defines or calls.
    pub(super) fn new(
        program: &'a dyn Program,
        spec: &'a Specification<'a>,
        mentioned: impl Iterator<Item = PredicateId>,
    ) -> Worlds<'a> {
        let mut copies = FxIndexMap::default();
        for predicate in own_predicates(spec.program) {
            let id = World::Spec.id(&predicate.id);
            copies.insert(id.clone(), Arc::new(Predicate { id, ..Predicate::clone(&predicate) }));
        }
        let mut specified = FxIndexMap::default();
        for id in mentioned {
            let from_top = PredicateId { module: spec.module.clone(), ..id.clone() };
            if let Some(own) =
                defined(spec.program, &id).or_else(|| defined(spec.program, &from_top))
            {
                specified.insert(id.clone(), World::Spec.id(&own.id));
            }
            let step = step(&id, defined(program, &id));
            copies.insert(step.id.clone(), Arc::new(step));
        }
        Worlds { program, spec, specified, copies }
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
}

impl Program for Worlds<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        let (world, plain) = World::of(id);
        match world {
            None => self.program.lookup(id),
            Some(World::Step) => self.copy(id),
            Some(World::Spec) => match self.spec.program.lookup(&plain) {
                Lookup::Defined(predicate) => self.copy(&World::Spec.id(&predicate.id)),
                Lookup::Absent => {
                    self.program.lookup(&PredicateId { module: self.spec.home.clone(), ..plain })
                }
                imported => imported,
            },
            Some(World::Intended) => {
                let own = self.program.lookup(&plain);
                let id = if let Lookup::Defined(predicate) = &own { &predicate.id } else { &plain };
                self.specified.get(id).map_or_else(|| own.clone(), |id| self.copy(id))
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

fn step(id: &PredicateId, predicate: Option<Arc<Predicate>>) -> Predicate {
    let mut step = Predicate::new(World::Step.id(id));
    let Some(predicate) = predicate else { return step };
    let intended = Term::Atom(World::Intended.module(&id.module));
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
