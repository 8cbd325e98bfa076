//! Prolog's database at one moment, as a program.

use std::sync::Arc;

use herbrand_engine::prolog::Edit;
use herbrand_hir::{ArgumentUse, Semantics};
use herbrand_logic::{
    Agent, Flags, FxIndexMap, Gap, Lookup, Notation, Predicate, PredicateId, Program, Property,
    Symbol, Term,
};

use super::arrivals::{Arrival, timeline};
use crate::{
    Db, Definition, File, ProgramView, modules::Origin, resolve::modules, testing::unit_facts,
};

/// How the database differs from the written clauses that have been loaded so far.
///
/// To run a goal on it, give [`Snapshot::as_program`] to `prolog::execute`, and apply the edits
/// that come back.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Snapshot {
    /// The number of the step that runs next. Clauses that stand after it are not there yet.
    moment: u32,
    /// Those that a goal has changed, or may have.
    pub(crate) predicates: FxIndexMap<PredicateId, LoadedPredicate>,
    pub(crate) environment: Environment,
    bytes: usize,
}

/// What goals have changed outside the predicates.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Environment {
    flags: Flags,
    /// The goals of [`Event::Syntax`].
    syntax: Vec<Term>,
    /// The first thing that may have defined predicates unseen.
    unread: Option<Agent>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LoadedPredicate {
    pub(crate) predicate: Arc<Predicate>,
    /// One for each clause.
    pub(crate) origins: Arc<Vec<ClauseOrigin>>,
    /// The steps that have added clauses to it, or may have, in order.
    pub(crate) steps: Vec<u32>,
    /// The files whose clauses join those that were asserted: the first that declared it, and those
    /// that have given it clauses.
    files: Vec<File>,
    /// Those of any file do.
    is_shared: bool,
    exists: bool,
    /// How many arrivals of its timeline have come, and when the next does.
    arrived: usize,
    next_arrival: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClauseOrigin {
    /// By its place among the written clauses.
    Written(u32),
    /// By the number of the step.
    Asserted(u32),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Event {
    Edit(Edit),
    Gap(PredicateId, Gap),
    Flags(Flags),
    UnknownFlag(Symbol),
    /// An `op/3` goal, or one that says how quoted text is read.
    Syntax(Term),
    UnknownDefinitions(Agent),
}

pub(crate) struct SnapshotProgram<'a> {
    written: ProgramView<'a>,
    snapshot: &'a Snapshot,
    notation: &'a Notation,
}

/// What a node of an asserted clause is taken to cost.
const BYTES_PER_NODE: usize = 48;

impl Snapshot {
    /// `notation` is that of the text at this moment.
    pub(crate) fn as_program<'a>(
        &'a self,
        written: ProgramView<'a>,
        notation: &'a Notation,
    ) -> SnapshotProgram<'a> {
        SnapshotProgram { written, snapshot: self, notation }
    }

    /// The memory that the clauses which were asserted hold.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Loads the written clauses that stand before a step.
    pub(crate) fn advance(&mut self, written: ProgramView<'_>, moment: u32) {
        self.moment = moment;
        for (id, loaded) in &mut self.predicates {
            if loaded.next_arrival.is_some_and(|next| next <= moment) {
                loaded.advance(written.db, own_definition(written, id), moment);
            }
        }
    }

    /// Loads all the rest. Of the `named` predicates, some seem to be asserted and were not.
    pub(crate) fn finish<'a>(
        &mut self,
        written: ProgramView<'_>,
        named: impl IntoIterator<Item = &'a PredicateId>,
    ) {
        let db = written.db;
        for id in named {
            if own_definition(written, id).is_some_and(|it| timeline(db, it).is_empty()) {
                self.entry(written, id);
            }
        }
        self.advance(written, u32::MAX);
        for (id, loaded) in &mut self.predicates {
            if own_definition(written, id)
                .is_some_and(|it| it.declarations(db).has(Property::Multifile))
            {
                Arc::make_mut(&mut loaded.predicate).dynamic = true;
            }
        }
    }

    /// False if the event changes nothing.
    pub(crate) fn apply(&mut self, written: ProgramView<'_>, event: &Event) -> bool {
        let (moment, environment) = (self.moment, &mut self.environment);
        match event {
            Event::Edit(edit) => {
                let added = edit.prepended.iter().chain(&edit.appended);
                let nodes = added.map(|it| it.head().size() as usize + it.body().size() as usize);
                self.bytes += BYTES_PER_NODE * nodes.sum::<usize>();
                self.entry(written, &edit.id).edit(edit, moment);
            }
            Event::Gap(id, gap) => return self.entry(written, id).add_gap(gap),
            Event::Flags(flags) => environment.flags = flags.clone(),
            Event::UnknownFlag(name) => environment.flags.forget(name),
            Event::Syntax(declaration) => environment.syntax.push(declaration.clone()),
            Event::UnknownDefinitions(_) if environment.unread.is_some() => return false,
            Event::UnknownDefinitions(agent) => environment.unread = Some(*agent),
        }
        true
    }

    fn entry(&mut self, written: ProgramView<'_>, id: &PredicateId) -> &mut LoadedPredicate {
        let new = || LoadedPredicate::new(written.db, id, own_definition(written, id), self.moment);
        self.predicates.entry(id.clone()).or_insert_with(new)
    }
}

impl Environment {
    pub(crate) fn notation(&self, written: &Notation) -> Notation {
        let mut notation = Notation { flags: self.flags.clone(), ..written.clone() };
        self.syntax.iter().for_each(|declaration| notation.apply(declaration));
        notation
    }

    /// As a noun phrase.
    pub(crate) fn unread(&self) -> Option<Symbol> {
        self.unread.map(|agent| match agent {
            Agent::Directive(_) => "an unfinished directive".into(),
            Agent::UnsupportedDirective => "a directive that cannot be run".into(),
            Agent::TermExpansion => "term expansion".into(),
            Agent::GoalExpansion => "goal expansion".into(),
        })
    }
}

impl LoadedPredicate {
    /// With the written clauses that stand before a step.
    fn new(
        db: &dyn Db,
        id: &PredicateId,
        written: Option<Definition<'_>>,
        moment: u32,
    ) -> LoadedPredicate {
        let predicate = written.map_or_else(
            || Predicate::new(id.clone()),
            |it| Predicate { dynamic: false, ..it.predicate(db).without_clauses() },
        );
        let (origins, steps, files, is_shared, arrived, next_arrival) = Default::default();
        let (exists, predicate) = (predicate.gap.is_some(), Arc::new(predicate));
        let mut loaded = LoadedPredicate {
            predicate,
            origins,
            steps,
            files,
            is_shared,
            exists,
            arrived,
            next_arrival,
        };
        loaded.advance(db, written, moment);
        loaded
    }

    /// It does not if it has been abolished, or has not been loaded yet.
    pub(crate) fn exists(&self) -> bool {
        self.exists
    }

    fn advance(&mut self, db: &dyn Db, written: Option<Definition<'_>>, moment: u32) {
        let Some(written) = written else { return };
        let (predicate, origins) =
            (Arc::make_mut(&mut self.predicate), Arc::make_mut(&mut self.origins));
        let arrivals = timeline(db, written);
        while let Some((_, arrival)) = arrivals.get(self.arrived).filter(|(at, _)| *at <= moment) {
            match arrival {
                Arrival::Declaration(property, file) => {
                    predicate.dynamic |= *property == Property::Dynamic;
                    self.is_shared |= *property == Property::Multifile;
                    if self.files.is_empty() {
                        self.files.push(*file);
                    }
                }
                Arrival::Clauses(range, file) => {
                    if !self.files.contains(file) {
                        self.files.push(*file);
                        if !self.is_shared && redefine(predicate, origins) {
                            self.steps.clear();
                        }
                    }
                    let clauses = &written.predicate(db).clauses;
                    predicate
                        .clauses
                        .extend_from_slice(&clauses[range.start as usize..range.end as usize]);
                    origins.extend(range.clone().map(ClauseOrigin::Written));
                }
            }
            (self.exists, self.arrived) = (true, self.arrived + 1);
        }
        self.next_arrival = arrivals.get(self.arrived).map(|(at, _)| *at);
    }

    fn edit(&mut self, edit: &Edit, step: u32) {
        let predicate = Arc::make_mut(&mut self.predicate);
        edit.apply(&mut predicate.clauses, Clone::clone);
        edit.apply(Arc::make_mut(&mut self.origins), |_| ClauseOrigin::Asserted(step));
        predicate.dynamic = edit.is_dynamic;
        self.exists = edit.is_dynamic || predicate.gap.is_some();
        self.is_shared |= edit.is_declared;
        if !(edit.prepended.is_empty() && edit.appended.is_empty()) {
            self.add_step(step);
        }
    }

    /// False if it has as wide a gap already. The first cause is the one worth telling.
    fn add_gap(&mut self, gap: &Gap) -> bool {
        let is_covered = match &self.predicate.gap {
            None | Some(Gap::BrokenClause) => false,
            Some(known) => gap.keeps_clauses() || !known.keeps_clauses(),
        };
        if is_covered {
            return false;
        }
        let predicate = Arc::make_mut(&mut self.predicate);
        predicate.gap = Some(gap.clone());
        if let Gap::Additions(Agent::Directive(step)) | Gap::Changes(Agent::Directive(step)) = gap {
            predicate.dynamic |= !self.exists;
            self.add_step(*step);
        }
        self.exists = true;
        true
    }

    fn add_step(&mut self, step: u32) {
        if self.steps.last() != Some(&step) {
            self.steps.push(step);
        }
    }
}

impl SnapshotProgram<'_> {
    /// The predicate with just this name, if it exists at this moment.
    fn own(&self, id: &PredicateId) -> Option<Arc<Predicate>> {
        if let Some(loaded) = self.snapshot.predicates.get(id) {
            return loaded.exists.then(|| loaded.predicate.clone());
        }
        let (db, moment) = (self.written.db, self.snapshot.moment);
        let Some(definition) = own_definition(self.written, id) else {
            // A broken clause alone makes no definition.
            return match self.written.lookup(id) {
                Lookup::Defined(broken) if broken.id == *id => Some(broken),
                _ => None,
            };
        };
        let arrivals = timeline(db, definition);
        let arrived = arrivals.partition_point(|(at, _)| *at <= moment);
        let is_whole = arrived == arrivals.len()
            && arrived > 0
            && !definition.declarations(db).has(Property::Multifile);
        if is_whole {
            Some(definition.predicate(db).clone())
        } else {
            beginning(db, definition, arrived).clone()
        }
    }
}

impl Program for SnapshotProgram<'_> {
    fn lookup(&self, call: &PredicateId) -> Lookup {
        if let Some(units) = unit_facts(self.written, call) {
            return units;
        }
        match modules(self.written.db, self.written.program)
            .follow(call, |id| self.own(id).is_some())
        {
            Some(Origin::Module(id)) => self.own(&id).map_or(Lookup::Absent, Lookup::Defined),
            Some(Origin::Library { library, original }) => Lookup::Imported { library, original },
            None => Lookup::Absent,
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        let made = self
            .snapshot
            .predicates
            .keys()
            .filter(|id| !Edit::is_internal(id) && own_definition(self.written, id).is_none());
        let all = self.written.predicates().into_iter().chain(made.cloned());
        all.filter(|id| self.own(id).is_some() && !self.written.is_private_to_suite(id)).collect()
    }

    fn unread(&self) -> Option<Symbol> {
        self.written.unread().or_else(|| self.snapshot.environment.unread())
    }

    fn notation(&self) -> Notation {
        self.snapshot.environment.notation(self.notation)
    }
}

impl Semantics for SnapshotProgram<'_> {
    fn argument_uses(&self, predicate: &Predicate) -> Arc<[ArgumentUse]> {
        self.written.argument_uses(predicate)
    }
}

/// Drops the asserted clauses, as SWI-Prolog does when another file starts to define a predicate.
/// False if there are none.
fn redefine(predicate: &mut Predicate, origins: &mut Vec<ClauseOrigin>) -> bool {
    // Whether it is redefined, and so refuses later asserts, depends on the clauses not known.
    if let Some(Gap::Additions(agent @ Agent::Directive(_))) = predicate.gap {
        predicate.gap = Some(Gap::Changes(agent));
    }
    let is_written = |origin: &ClauseOrigin| matches!(origin, ClauseOrigin::Written(_));
    if origins.iter().all(is_written) {
        return false;
    }
    let mut kept = origins.iter().map(is_written);
    predicate.clauses.retain(|_| kept.next() == Some(true));
    origins.retain(is_written);
    predicate.dynamic = false;
    true
}

/// A written predicate after so many arrivals of its timeline, if it exists then.
#[salsa::tracked(lru = 256)]
fn beginning<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    arrived: usize,
) -> Option<Arc<Predicate>> {
    let Some(&(moment, _)) = timeline(db, definition)[..arrived].last() else {
        let whole = definition.predicate(db);
        return whole.gap.is_some().then(|| Arc::new(whole.without_clauses()));
    };
    Some(LoadedPredicate::new(db, definition.id(db), Some(definition), moment).predicate)
}

/// The written definition with just this name, whatever is imported.
pub(crate) fn own_definition<'db>(
    written: ProgramView<'db>,
    id: &PredicateId,
) -> Option<Definition<'db>> {
    written.definition(id).filter(|definition| definition.id(written.db) == id)
}
