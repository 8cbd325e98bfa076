//! How far evaluation can be relied on for each predicate, judged from all that it calls.

use std::ops::BitOr;

use herbrand_catalog::Meaning;
use herbrand_db::{Db, Definition, Outline, Program, ProgramView};
use herbrand_engine::{Callee, calls, may_build_terms};
use herbrand_logic::{FxIndexSet, Lookup, MetaArgument, Program as _, Symbol, Term};
use rustc_hash::FxHashMap;

use crate::{
    body::{Body, Form},
    survey::{Survey, is_rewritten},
};

/// Each flag holds if it holds of anything that is called, however indirectly.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Standing {
    /// It has no model, or one that we cannot compute.
    pub(crate) is_impure: bool,
    /// It may gain clauses while the program runs.
    pub(crate) is_open: bool,
    pub(crate) calls_undefined: bool,
    /// Its relation may be infinite.
    pub(crate) builds_terms: bool,
    pub(crate) recurses: bool,
    /// It has a negation, an if-then-else or a built-in other than `=`.
    pub(crate) is_beyond_horn: bool,
}

/// What some bodies call, and their standing apart from those calls.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct Reach<'db> {
    callees: Vec<Definition<'db>>,
    own: Standing,
}

impl Standing {
    pub(crate) fn of(db: &dyn Db, definition: Definition<'_>) -> Standing {
        standing(db, definition)
    }

    pub(crate) fn of_goal(view: ProgramView<'_>, module: &Symbol, goal: &Term) -> Standing {
        let Reach { callees, own } = Reach::of(view, module, [goal]);
        callees.into_iter().fold(own, |all, callee| all | Standing::of(view.db, callee))
    }

    /// Whether what is absent from its model is false in the program as it is meant.
    pub(crate) fn is_settled(self) -> bool {
        !(self.is_impure || self.is_open || self.calls_undefined)
    }
}

impl BitOr for Standing {
    type Output = Standing;

    fn bitor(self, other: Standing) -> Standing {
        Standing {
            is_impure: self.is_impure | other.is_impure,
            is_open: self.is_open | other.is_open,
            calls_undefined: self.calls_undefined | other.calls_undefined,
            builds_terms: self.builds_terms | other.builds_terms,
            recurses: self.recurses | other.recurses,
            is_beyond_horn: self.is_beyond_horn | other.is_beyond_horn,
        }
    }
}

#[salsa::tracked(returns(copy))]
fn standing<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Standing {
    standings(db, definition.program(db))[&definition]
}

#[salsa::tracked]
fn standings<'db>(db: &'db dyn Db, program: Program) -> FxHashMap<Definition<'db>, Standing> {
    let mut standings = FxHashMap::default();
    for component in program.view(db).components() {
        let mut standing = Standing { recurses: component.is_recursive(db), ..Standing::default() };
        for &member in component.members(db) {
            let Reach { callees, own } = reach(db, member);
            let below = callees.iter().filter_map(|callee| standings.get(callee).copied());
            standing = below.fold(standing | *own, Standing::bitor);
        }
        standings.extend(component.members(db).iter().map(|&member| (member, standing)));
    }
    standings
}

#[salsa::tracked]
fn reach<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Reach<'db> {
    let view = definition.program(db).view(db);
    let Lookup::Defined(predicate) = &Outline::of(view).lookup(definition.id(db)) else {
        unreachable!("a definition is found by its own name")
    };
    let bodies = predicate.clauses.iter().map(|clause| clause.body());
    let mut reach = Reach::of(view, &predicate.id.module, bodies);
    reach.own.is_impure |= predicate.gap.is_some() || is_rewritten(view, &predicate.id);
    reach.own.is_open |= predicate.dynamic;
    reach.own.builds_terms |= may_build_terms(&Outline::of(view), predicate);
    reach
}

impl<'db> Reach<'db> {
    fn of<'t>(
        view: ProgramView<'db>,
        module: &'t Symbol,
        bodies: impl IntoIterator<Item = &'t Term>,
    ) -> Reach<'db> {
        let (mut callees, mut own) = (FxIndexSet::default(), Standing::default());
        for body in bodies {
            // A variable as a goal may stand for anything.
            let is_opaque = |goal: &Body<&Term>| matches!(goal.form, Form::Opaque);
            own.is_impure |= body.subterms().any(|goal| goal.is("!", 0));
            own.is_beyond_horn |=
                !own.is_impure && Body::of(&Outline::of(view), module, body).walk().any(is_opaque);
            for call in calls(&Outline::of(view), module, body, MetaArgument::Closure(0)) {
                own.is_beyond_horn |=
                    call.negative || matches!(call.callee, Callee::Builtin(it) if it.name != "=");
                match call.callee {
                    Callee::Defined(_) => match view.definition(&call.id) {
                        Some(definition) => _ = callees.insert(definition),
                        None => own.is_impure = true,
                    },
                    Callee::Builtin(builtin) => match builtin.meaning {
                        Meaning::Control | Meaning::Primitive => {}
                        Meaning::Function => own.builds_terms = true,
                        Meaning::Clauses => (own.builds_terms, own.recurses) = (true, true),
                        _ => own.is_impure = true,
                    },
                    Callee::Unread(_) => own.is_impure = true,
                    Callee::Undefined if Survey::of(view).may_provide(&call.id) => {
                        own.is_open = true;
                    }
                    Callee::Undefined => own.calls_undefined = true,
                }
            }
        }
        Reach { callees: callees.into_iter().collect(), own }
    }
}
