//! Runs a program's directives and initialization goals, in the order in which Prolog does.
//!
//! `load` reads the files and obeys the declarations, which is all that typing waits for. It leaves
//! a list of [`Step`]s, the goals to run. Those that can change anything are run here, each on a
//! machine of its own that sees the [`Snapshot`] which the steps before it have left.

mod arrivals;
mod expansion;
mod interaction;
mod schedule;
mod snapshot;
mod unsupported;

use herbrand_engine::{
    Budget, Context, Ending, ModelCache, Reason,
    prolog::{self, Access, Changes, Edit, Footprint},
};
use herbrand_logic::{
    Agent, FxIndexSet, Gap, Lookup, Notation, PredicateId, Program as _, Query, Term,
};
use rustc_hash::FxHashMap;

pub use self::interaction::{DetachedInteraction, Interaction};
pub(crate) use self::{
    arrivals::timeline,
    interaction::loading,
    schedule::{Schedule, Step, steps},
    snapshot::{ClauseOrigin, Environment, Event, LoadedPredicate, Snapshot, own_definition},
};
use crate::{Db, Program, ProgramView, load::load};

/// All steps together may take this many budgets. Each may take half of what is left.
const TOTAL_BUDGETS: u64 = 2;
/// What it takes to set up a machine, in steps.
const OVERHEAD: u64 = 200;
/// Enough for a simple directive, however much the others have taken.
const LEAST_STEPS: u64 = 2_000;

/// What running the steps has done.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Loading {
    /// The gaps that expansion and unsupported directives leave, which are there from the start.
    pub(crate) expansions: Vec<Event>,
    /// Each with the number of its step. Replaying them gives the database at any earlier time.
    pub(crate) events: Vec<(u32, Event)>,
    pub(crate) result: Snapshot,
    pub(crate) unfinished: FxHashMap<u32, Unfinished>,
}

/// Why the effects of a directive are not known.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unfinished {
    Stopped(Reason),
    /// It ended, but used something that may differ in Prolog, such as a random number.
    Uncertain,
    /// Prolog may not run it, or not as it is written.
    NotRun,
}

struct Runner<'db> {
    written: ProgramView<'db>,
    loading: Loading,
    steps_left: u64,
    /// Any call may now reach a clause that the text does not show.
    has_asserted_rules: bool,
    /// The last step that succeeded.
    succeeded: Option<u32>,
}

#[salsa::tracked]
fn run_steps(db: &dyn Db, program: Program) -> Loading {
    let written = program.view(db).as_written();
    let steps_left = written.budget().steps.saturating_mul(TOTAL_BUDGETS);
    let (loading, has_asserted_rules, succeeded) = Default::default();
    let mut runner = Runner { written, loading, steps_left, has_asserted_rules, succeeded };
    for event in
        expansion::of_written_hooks(db, program).iter().chain(unsupported::gaps(db, program))
    {
        runner.loading.result.apply(written, event);
        runner.loading.expansions.push(event.clone());
    }
    let screening = screening(db, program);
    if !screening.may_change.contains(&true) {
        runner.loading.result.finish(written, []);
        return runner.loading;
    }
    for ((number, step), &may_change) in (0..).zip(steps(db, program)).zip(&screening.may_change) {
        if may_change || runner.has_asserted_rules {
            runner.loading.result.advance(written, number);
            runner.run(number, step);
        }
    }
    runner.loading.result.finish(written, &screening.named);
    runner.loading
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Screening {
    /// For each step, whether it can reach the database, a flag or a load.
    may_change: Vec<bool>,
    /// The predicates that they name for that.
    named: FxIndexSet<PredicateId>,
}

/// It is apart from [`run_steps`], so that an edit to what only harmless steps call runs nothing.
#[salsa::tracked]
fn screening(db: &dyn Db, program: Program) -> Screening {
    let written = program.view(db).as_written();
    // Harmless steps share a footprint, so that what they call is looked through only once.
    let (mut screening, mut footprint) = (Screening::default(), Footprint::default());
    for Step { query, .. } in steps(db, program) {
        db.unwind_if_revision_cancelled();
        footprint.add(&written, [(query.module.clone(), query.goal.clone())]);
        screening.may_change.push(!footprint.is_empty());
        if !footprint.is_empty() {
            screening.named.extend(std::mem::take(&mut footprint).predicates.into_keys());
        }
    }
    screening
}

impl Runner<'_> {
    fn run(&mut self, number: u32, step: &Step) {
        let is_reached = !step.continues || self.succeeded == number.checked_sub(1);
        if !step.is_certain || !is_reached || expansion::may_rewrite(self.written, step) {
            return self.give_up(number, step, Unfinished::NotRun);
        }
        let (snapshot, whole) = (&self.loading.result, self.written.budget());
        let program = snapshot.as_program(self.written, &step.notation);
        let budget = Budget {
            steps: (self.steps_left / 2).max(LEAST_STEPS).min(whole.steps),
            results: usize::MAX,
            memory: whole.memory.saturating_sub(snapshot.bytes()),
            ..whole
        };
        let models = ModelCache::observed(&program, budget, &self.written);
        let context = Context { budget, ..models.context() };
        let goal = Term::compound("->", [step.query.goal.clone(), Term::TRUE]);
        let once = Query { module: step.query.module.clone(), goal, variables: Vec::new() };
        let (answers, changes) = prolog::execute(context, &once);
        let before = program.notation();
        drop(models);
        self.steps_left = self.steps_left.saturating_sub(answers.steps + OVERHEAD);
        match answers.ending {
            // Prolog prints a warning for a failure or an error, and keeps what was changed.
            Ending::Complete | Ending::Error(_) | Ending::Partial(Reason::Halted) => {
                if !changes.are_certain {
                    return self.give_up(number, step, Unfinished::Uncertain);
                }
                self.succeeded = answers.answers.first().map(|_| number);
                self.commit(number, &before, changes);
            }
            Ending::Partial(reason) | Ending::Refused(reason) => {
                // What it has added so far is true, but an endless directive has added too much.
                let is_worth_keeping = changes.are_certain && !matches!(reason, Reason::Limit(_));
                self.give_up(number, step, Unfinished::Stopped(reason));
                if is_worth_keeping {
                    changes.edits.into_iter().for_each(|it| self.record(number, Event::Edit(it)));
                }
            }
        }
    }

    fn commit(&mut self, number: u32, before: &Notation, changes: Changes) {
        let Changes { edits, notation, .. } = changes;
        for edit in edits {
            let added = || edit.prepended.iter().chain(&edit.appended);
            self.has_asserted_rules |= added().any(|clause| !clause.is_fact());
            let hooks = expansion::of_hook(self.written, &edit.id, added());
            self.record(number, Event::Edit(edit));
            hooks.into_iter().for_each(|event| self.record(number, event));
        }
        if notation.flags != before.flags {
            self.record(number, Event::Flags(notation.flags.clone()));
        }
        for declaration in operator_changes(before, &notation) {
            self.record(number, Event::Syntax(declaration.clone()));
            // Text that needs a new operator has a syntax error, and so a gap already.
            if let [Term::Int(0), _, Term::Atom(name)] = declaration.args() {
                self.doubt_later_text(number, name);
            }
        }
        if notation.double_quotes != before.double_quotes {
            self.doubt_later_text(number, "\"");
        }
        if notation.back_quotes != before.back_quotes {
            self.doubt_later_text(number, "`");
        }
    }

    fn give_up(&mut self, number: u32, step: &Step, why: Unfinished) {
        let program = self.loading.result.as_program(self.written, &step.notation);
        let footprint = Footprint::of(&program, &step.query.module, &step.query.goal);
        let events = doubts(self.written, &program, &footprint, Agent::Directive(number));
        events.into_iter().for_each(|event| self.record(number, event));
        self.loading.unfinished.insert(number, why);
    }

    /// The text after a step was read before the step ran, so a change of syntax comes too late.
    fn doubt_later_text(&mut self, number: u32, mark: &str) {
        let (db, gap) = (self.written.db, Gap::Unsupported("syntax that a goal changes".into()));
        let loaded = load(db, self.written.program);
        for &block in loaded.blocks.iter().filter(|&&it| loaded.schedule.moment(it) > number) {
            for run in block.runs(db) {
                let items = &block.items(db)[run.items.clone()];
                if items.iter().any(|item| block.text(db)[item.range].contains(mark)) {
                    self.record(number, Event::Gap(run.predicate.clone(), gap.clone()));
                }
            }
        }
    }

    fn record(&mut self, number: u32, event: Event) {
        if let Event::Edit(Edit { id, .. }) | Event::Gap(id, _) = &event
            && self.written.is_sealed_against(number, id)
        {
            return;
        }
        if self.loading.result.apply(self.written, &event) {
            self.loading.events.push((number, event));
        }
    }
}

/// The `op/3` goals that lead from the operators of one notation to those of another.
fn operator_changes(before: &Notation, after: &Notation) -> Vec<Term> {
    if before.operators == after.operators {
        return Vec::new();
    }
    let (old, new) = (before.operators.to_vec(), after.operators.to_vec());
    let removed = old.iter().filter(|it| !new.contains(it)).map(|it| (it, 0));
    let added = new.iter().filter(|it| !old.contains(it)).map(|it| (it, it.1.priority));
    let declarations = removed.chain(added).map(|((name, operator), priority)| {
        let specifier = Term::atom(operator.specifier.name());
        Term::compound("op", [Term::Int(priority.into()), specifier, Term::Atom(name.clone())])
    });
    declarations.collect()
}

/// Marks all that `agent` may have changed in `program`, which is the database before it.
fn doubts(
    written: ProgramView<'_>,
    program: &dyn herbrand_logic::Program,
    footprint: &Footprint,
    agent: Agent,
) -> Vec<Event> {
    let doubt = |id: &PredicateId, access| match access {
        Access::Append => Event::Gap(id.clone(), Gap::Additions(agent)),
        Access::Modify | Access::Redefine => Event::Gap(id.clone(), Gap::Changes(agent)),
    };
    let mut events = Vec::new();
    for (id, &access) in &footprint.predicates {
        match program.lookup(id) {
            Lookup::Defined(it) if it.dynamic || access == Access::Redefine => {
                events.push(doubt(&it.id, access));
            }
            Lookup::Defined(_) => {}
            _ if herbrand_catalog::is_protected(&id.name, id.arity) => {}
            _ => events.push(doubt(id, access)),
        }
    }
    if let Some(access) = footprint.others {
        // Clauses that are asserted before a `dynamic` declaration stay.
        let is_dynamic = |id: &&PredicateId| {
            let both = [program.lookup(id), written.lookup(id)];
            both.iter().any(|it| matches!(it, Lookup::Defined(it) if it.dynamic))
        };
        let all = [program.predicates(), written.predicates()].concat();
        events.extend(all.iter().filter(is_dynamic).map(|id| doubt(id, access)));
    }
    events.extend(footprint.flags.iter().cloned().map(Event::UnknownFlag));
    events.extend(footprint.defines_others.then_some(Event::UnknownDefinitions(agent)));
    events
}

/// The dynamic predicates that loading changes and that nothing else does. What loading calls
/// counts as part of it.
#[salsa::tracked]
pub(crate) fn changed_only_by_loading(db: &dyn Db, program: Program) -> FxIndexSet<PredicateId> {
    let (view, changed) = (program.view(db), &loading(db, program).result.predicates);
    if changed.is_empty() {
        return FxIndexSet::default();
    }
    let (mut while_loading, mut later) = (Footprint::default(), Footprint::default());
    let goals = steps(db, program)
        .iter()
        .map(|Step { query, .. }| (query.module.clone(), query.goal.clone()));
    while_loading.add(&view, goals);
    let others = view.predicates().into_iter().filter(|id| !while_loading.reached.contains_key(id));
    later.add(&view, others.map(|id| (id.module.clone(), id.open_goal())));
    let named = later.predicates.keys().filter_map(|id| view.definition(id));
    let named: FxIndexSet<_> = named.map(|definition| definition.id(db)).collect();
    changed.keys().filter(|id| later.others.is_none() && !named.contains(id)).cloned().collect()
}
