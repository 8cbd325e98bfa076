//! What an analysis is given: the program, the summaries of what it calls, and a budget.

use std::{
    cell::RefCell,
    sync::{Arc, LazyLock},
};

use herbrand_catalog::Meaning;
use herbrand_engine::{Limit, Meter, Observer, Unobserved};
use herbrand_hir::{Callee, Goal, Semantics, library};
use herbrand_logic::{MetaArgument, Predicate};

use crate::{Groundness, Types, fixpoint::Memo};

const STEPS_PER_POLL: u64 = 4_096;

/// The summaries of a program's own predicates. The database memoises them for each component.
pub trait Analyses {
    fn groundness(&self, predicate: &Arc<Predicate>) -> Arc<Groundness>;
    fn types(&self, predicate: &Arc<Predicate>) -> Arc<Types>;
}

pub struct Context<'a> {
    pub program: &'a dyn Semantics,
    pub observer: &'a dyn Observer,
    analyses: &'a dyn Analyses,
    /// It only counts. With the observer inside, a context could not be lent for a shorter time.
    meter: RefCell<Meter<'static>>,
}

/// [`Analyses`] for a program that has no database behind it.
pub struct Standalone<'a> {
    program: &'a dyn Semantics,
    observer: &'a dyn Observer,
    groundness: Memo<Groundness>,
    types: Memo<Types>,
}

impl<'a> Context<'a> {
    /// The summaries that it reads have budgets of their own, so `steps` does not pay for them.
    pub fn new(
        program: &'a dyn Semantics,
        analyses: &'a dyn Analyses,
        observer: &'a dyn Observer,
        steps: u64,
    ) -> Context<'a> {
        Context { program, analyses, observer, meter: RefCell::new(Meter::new(steps, &Unobserved)) }
    }

    /// The same, with a new budget.
    pub fn with_steps(&self, steps: u64) -> Context<'a> {
        Context::new(self.program, self.analyses, self.observer, steps)
    }

    /// Pays for work, and polls for cancellation. A step is about one look-up in a hash table.
    pub fn charge(&self, steps: u64) -> Result<(), Limit> {
        let before = self.steps_used();
        self.meter.borrow_mut().charge(steps)?;
        let is_due = before == 0 || before / STEPS_PER_POLL != self.steps_used() / STEPS_PER_POLL;
        if is_due && self.observer.poll(before).is_break() {
            Err(Limit::Interrupted)
        } else {
            Ok(())
        }
    }

    pub fn steps_used(&self) -> u64 {
        self.meter.borrow().used()
    }

    /// Of a predicate of the program or of the pure library.
    pub fn groundness(&self, predicate: &Arc<Predicate>) -> Arc<Groundness> {
        static LIBRARY: LazyLock<Library<Groundness>> = LazyLock::new(Library::new);
        Library::get(&LIBRARY, predicate).unwrap_or_else(|| self.analyses.groundness(predicate))
    }

    /// Of a predicate of the program or of the pure library.
    pub fn types(&self, predicate: &Arc<Predicate>) -> Arc<Types> {
        static LIBRARY: LazyLock<Library<Types>> = LazyLock::new(Library::new);
        Library::get(&LIBRARY, predicate).unwrap_or_else(|| self.analyses.types(predicate))
    }
}

/// The summaries of the pure library, which are the same for every program.
struct Library<S>(Vec<Arc<S>>);

impl<S: crate::Summary> Library<S> {
    fn new() -> Library<S> {
        let members: Vec<_> = library::PURE.predicates.values().cloned().collect();
        let nothing = Standalone::new(&*library::PURE);
        Library(crate::summarise(&nothing.context(0), &members, &|it| Arc::new(S::unknown(it))))
    }

    /// It is not computed until one of its predicates is asked for.
    fn get(all: &LazyLock<Library<S>>, predicate: &Predicate) -> Option<Arc<S>> {
        library::PURE.predicates.get_index_of(&predicate.id).map(|index| all.0[index].clone())
    }
}

impl<'a> Standalone<'a> {
    pub fn new(program: &'a dyn Semantics) -> Standalone<'a> {
        Standalone::observed(program, &Unobserved)
    }

    pub fn observed(program: &'a dyn Semantics, observer: &'a dyn Observer) -> Standalone<'a> {
        Standalone { program, observer, groundness: Memo::default(), types: Memo::default() }
    }

    pub fn context(&self, steps: u64) -> Context<'_> {
        Context::new(self.program, self, self.observer, steps)
    }
}

impl Analyses for Standalone<'_> {
    fn groundness(&self, predicate: &Arc<Predicate>) -> Arc<Groundness> {
        let cx = self.context(0);
        self.groundness.get(&cx, predicate, &|it| cx.groundness(it))
    }

    fn types(&self, predicate: &Arc<Predicate>) -> Arc<Types> {
        let cx = self.context(0);
        self.types.get(&cx, predicate, &|it| cx.types(it))
    }
}

/// The predicate whose clauses give a goal its answers: the program's, or the pure library's.
///
/// The library's have the answers of Prolog's own, though not always by the same search.
pub fn clauses_called(goal: Goal<'_>) -> Option<Arc<Predicate>> {
    match goal.callee.as_ref()? {
        Callee::Defined(predicate) => Some(predicate.clone()),
        Callee::Builtin(it) if it.meaning == Meaning::Clauses => library::definition(it),
        _ => None,
    }
}

/// Whether nothing follows from the clauses of a predicate: it may have others, its calls may be
/// put off, or Prolog adds a module to some argument before they see it.
pub fn is_open(predicate: &Predicate) -> bool {
    predicate.dynamic
        || predicate.gap.is_some()
        || !predicate.blocks.is_empty()
        || predicate.meta.iter().any(|it| *it != MetaArgument::Data)
}
