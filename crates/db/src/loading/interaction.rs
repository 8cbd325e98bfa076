//! What the queries of a top level have changed, as one more step after loading.

use herbrand_engine::prolog::{Changes, Edit};
use herbrand_logic::{Clause, FxIndexSet, Lookup, Program as _, Quotes, Term};
use salsa::Setter;

use super::{ClauseOrigin, Event, Loading, operator_changes, run_steps};
use crate::{Database, Db, Program, ProgramView};

/// It holds nothing of a database, so it can move to another with the same program.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Interaction {
    events: Vec<Event>,
}

/// An [`Interaction`] that no longer refers to the written clauses, so that these may change.
pub struct DetachedInteraction {
    events: Vec<Event>,
}

/// The step that a query's clauses are asserted by.
const AFTER_LOADING: u32 = u32::MAX;

impl Interaction {
    /// Adds what a query has done to `program`, which has this interaction installed.
    pub fn add(&mut self, program: ProgramView<'_>, changes: Changes) {
        let (before, after) = (program.notation(), changes.notation);
        self.events.extend(changes.edits.into_iter().map(Event::Edit));
        self.events
            .extend((after.flags != before.flags).then(|| Event::Flags(after.flags.clone())));
        self.events.extend(operator_changes(&before, &after).into_iter().map(Event::Syntax));
        if after.double_quotes != before.double_quotes {
            let value = ["codes", "chars", "atom", "string"]
                .into_iter()
                .find(|it| Quotes::parse(it) == Some(after.double_quotes));
            let flag = ["double_quotes"].into_iter().chain(value).map(Term::atom);
            self.events.push(Event::Syntax(Term::compound("set_prolog_flag", flag)));
        }
    }

    /// From now on the program is seen with these changes.
    pub fn install(&self, program: Program, db: &mut Database) {
        if program.interaction(db) != self {
            program.set_interaction(db).to(self.clone());
        }
    }

    /// Keeps the asserted clauses that are still there, and the operators. The clauses of the files
    /// that were retracted will come back, as they do when Prolog loads a file again.
    pub fn detached(&self, program: ProgramView<'_>) -> DetachedInteraction {
        let (mut events, mut edited) = (Vec::new(), FxIndexSet::default());
        let mut prepended: FxIndexSet<&Clause> = FxIndexSet::default();
        for event in &self.events {
            match event {
                Event::Edit(edit) => {
                    edited.insert(&edit.id);
                    prepended.extend(&edit.prepended);
                }
                Event::Syntax(_) => events.push(event.clone()),
                _ => {}
            }
        }
        let predicates = &loading(program.db, program.program).result.predicates;
        for (id, loaded) in edited.into_iter().filter_map(|id| predicates.get_key_value(id)) {
            let mut edit = Edit::new(id.clone());
            // The library's own state, such as the global variables, is kept whole.
            edit.is_reset = Edit::is_internal(id);
            let clauses = loaded.predicate.clauses.iter().zip(loaded.origins.iter());
            for (at, (clause, origin)) in clauses.enumerate() {
                if !edit.is_reset && *origin != ClauseOrigin::Asserted(AFTER_LOADING) {
                    continue;
                }
                let is_in_front = at == edit.prepended.len() && prepended.contains(clause);
                if is_in_front { &mut edit.prepended } else { &mut edit.appended }
                    .push(clause.clone());
            }
            events.extend(loaded.exists().then_some(Event::Edit(edit)));
        }
        DetachedInteraction { events }
    }
}

impl DetachedInteraction {
    /// `program` has no interaction installed. A predicate that its files now define as static
    /// loses the clauses that were asserted.
    pub fn attached(mut self, program: ProgramView<'_>) -> Interaction {
        self.events.retain(|event| match event {
            Event::Edit(edit) => {
                !matches!(program.lookup(&edit.id), Lookup::Defined(it) if !it.dynamic)
            }
            _ => true,
        });
        Interaction { events: self.events }
    }
}

/// What loading has done, and then the queries of a top level.
pub(crate) fn loading(db: &dyn Db, program: Program) -> &Loading {
    if program.interaction(db).events.is_empty() {
        run_steps(db, program)
    } else {
        interacted(db, program)
    }
}

#[salsa::tracked]
fn interacted(db: &dyn Db, program: Program) -> Loading {
    let (mut loading, written) = (run_steps(db, program).clone(), program.view(db).as_written());
    for event in &program.interaction(db).events {
        loading.result.apply(written, event);
    }
    loading
}
