//! Which arguments of the program's own predicates are goals, where no declaration says so.
//!
//! `twice(G) :- G, G.` calls its argument, and so does whatever passes an argument on to it.

use herbrand_db::{Db, Definition};
use herbrand_engine::{Callee, calls};
use herbrand_logic::{Clause, FxIndexSet, MetaArgument, Term, Var};
use rustc_hash::FxHashMap;

use crate::nesting::GOAL;

/// An argument is followed through at most this many others.
const MAX_FOLLOWED: usize = 32;
/// The functor that stands in a body for an argument of the head.
const MARK: &str = "$argument";

/// What the clauses of a predicate do with one of its arguments.
#[derive(Debug, Clone, Default, PartialEq, Eq, salsa::SalsaValue)]
struct Uses<'db> {
    /// It is called with this many more arguments.
    called: Option<u8>,
    /// It becomes these arguments of these predicates.
    passed: Vec<(Definition<'db>, usize)>,
}

/// How the argument at `index` is run.
pub(super) fn role<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    index: usize,
) -> MetaArgument {
    let mut reached = FxIndexSet::from_iter([(definition, index)]);
    for next in 0..MAX_FOLLOWED {
        let Some(&(definition, index)) = reached.get_index(next) else { break };
        let Some(uses) = uses(db, definition).get(index) else { continue };
        if let Some(extra) = uses.called {
            return MetaArgument::Closure(extra);
        }
        reached.extend(uses.passed.iter().copied().take(MAX_FOLLOWED));
    }
    MetaArgument::Data
}

/// One for each argument.
#[salsa::tracked]
fn uses<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<Uses<'db>> {
    let (view, predicate) = (definition.program(db).view(db), definition.predicate(db));
    let mut uses = vec![Uses::default(); predicate.id.arity as usize];
    for clause in predicate.clauses.iter().filter(|clause| !clause.is_fact()) {
        db.unwind_if_revision_cancelled();
        let body = marked_body(clause);
        for call in calls(&view, &predicate.id.module, &body, GOAL) {
            if let Some(own) = marked_index(call.goal).and_then(|index| uses.get_mut(index)) {
                // The mark has one argument of its own.
                own.called = own.called.or(u8::try_from(call.id.arity - 1).ok());
            }
            let Callee::Defined(callee) = &call.callee else { continue };
            let Some(callee) = view.definition(&callee.id) else { continue };
            for (position, argument) in call.goal.args().iter().enumerate() {
                if let Some(own) = marked_index(argument).and_then(|index| uses.get_mut(index)) {
                    own.passed.push((callee, position));
                }
            }
        }
    }
    uses
}

/// With marks in place of the variables, the search for calls finds those of the arguments too.
fn marked_body(clause: &Clause) -> Term {
    let arguments = clause.head().args().iter().zip(0..);
    let indices: FxHashMap<Var, i64> =
        arguments.filter_map(|(argument, index)| Some((argument.as_var()?, index))).collect();
    clause.body().substitute(&mut |var| match indices.get(&var) {
        Some(&index) => Term::compound(MARK, [Term::Int(index)]),
        None => Term::Var(var),
    })
}

fn marked_index(term: &Term) -> Option<usize> {
    match term.shape()? {
        (MARK, [Term::Int(index)]) => usize::try_from(*index).ok(),
        _ => None,
    }
}
