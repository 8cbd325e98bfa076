//! A program as it is written, as loading leaves it, and as a directive finds it.

use std::sync::Arc;

use herbrand_engine::{
    Budget, Model, ModelCache, Models,
    prolog::{Edit, Footprint},
};
use herbrand_logic::{FxIndexSet, Lookup, Notation, PredicateId, Query, Symbol, Term};

use crate::{
    Block, Db, Declarations, Definition, Program, ProgramView, QueryOrigin, Sentence, Unfinished,
    WrittenQuery,
    cache::Cached,
    link::definitions,
    load::load,
    loading::{
        ClauseOrigin, Environment, Snapshot, changed_only_by_loading, loading, own_definition,
        steps, timeline,
    },
    modules::Origin,
    resolve::{Resolution, modules, resolve},
    testing::unit_facts,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Stage {
    Written,
    Loaded,
    /// Just before the step of loading with this number.
    Before(u32),
}

/// The definitions that take the place of written ones, or are new.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct Changed<'db> {
    ids: FxIndexSet<PredicateId>,
    /// In the same order, with `None` for a predicate that is gone.
    definitions: Vec<Option<Definition<'db>>>,
}

/// A directive or an initialization goal whose effects are not known.
pub struct UnfinishedDirective<'db> {
    pub sentence: Sentence<'db>,
    pub query: &'db Query,
    pub cause: Option<&'db Unfinished>,
    /// The program that it ran on, to which its cause refers.
    pub program: ProgramView<'db>,
}

impl<'db> ProgramView<'db> {
    /// The clauses and declarations alone. No directive is run for it, so it is what typing may
    /// wait for. It is not for evaluation.
    pub fn as_written(self) -> ProgramView<'db> {
        ProgramView { stage: Stage::Written, ..self }
    }

    /// The database as loading leaves it.
    pub fn as_loaded(self) -> ProgramView<'db> {
        ProgramView { stage: Stage::Loaded, ..self }
    }

    /// The program that a query of this block runs on. For a directive it is the database as
    /// loading has left it up to there.
    pub fn seen_by(self, block: Block<'db>, query: &WrittenQuery) -> ProgramView<'db> {
        let stage = match query.origin {
            QueryOrigin::Comment => Stage::Loaded,
            origin => stage_before(self.db, block, origin == QueryOrigin::Question),
        };
        ProgramView { stage, ..self }
    }

    /// Whether loading goes on after this stage, and changes what its directive can see.
    pub fn is_partly_loaded(self) -> bool {
        matches!(self.stage, Stage::Before(_))
    }

    /// Whether a goal reaches dynamic predicates, but only such as loading alone changes. They then
    /// count as static.
    pub fn is_settled_by_loading(self, module: &Symbol, goal: &Term) -> bool {
        let settled = changed_only_by_loading(self.db, self.program);
        if settled.is_empty() {
            return false;
        }
        let Footprint { reached, calls_undefined, builds_goals, .. } =
            Footprint::of(&self, module, goal);
        !builds_goals
            && !calls_undefined
            && reached.iter().all(|(id, predicate)| !predicate.dynamic || settled.contains(id))
    }

    /// The directive that `Agent::Directive` has this number for.
    pub fn unfinished_directive(self, number: u32) -> Option<UnfinishedDirective<'db>> {
        Some(UnfinishedDirective {
            sentence: self.sentence_of_step(number)?,
            query: &steps(self.db, self.program).get(number as usize)?.query,
            cause: loading(self.db, self.program).unfinished.get(&number),
            program: ProgramView { stage: Stage::Before(number), ..self },
        })
    }

    pub(crate) fn sentence_of_step(self, number: u32) -> Option<Sentence<'db>> {
        let block = load(self.db, self.program).schedule.block_of(number)?;
        self.placed(block).sentences(self.db).next_back()
    }

    pub(crate) fn origin(self, id: &PredicateId, clause: u32) -> Option<ClauseOrigin> {
        let loaded = match self.stage {
            Stage::Written => None,
            Stage::Loaded => loading(self.db, self.program).result.predicates.get(id),
            Stage::Before(step) => snapshot(self.db, self.program, step).predicates.get(id),
        };
        loaded.map_or(Some(ClauseOrigin::Written(clause)), |it| {
            it.origins.get(clause as usize).copied()
        })
    }

    /// Before a step, it gives the definitions that the end of loading has.
    pub(crate) fn resolve(self, call: &PredicateId) -> Resolution<'db> {
        let (db, program) = (self.db, self.program);
        let written = resolve(self, call);
        let changed =
            if self.stage == Stage::Written { return written } else { changed(db, program) };
        if changed.is_empty() {
            return written;
        }
        let own = |id: &PredicateId| match (changed.get(id), &written) {
            (Some(loaded), _) => loaded.map(Resolution::Defined),
            (None, Resolution::Broken(broken)) if broken == id => Some(written.clone()),
            (None, _) => own_definition(self.as_written(), id).map(Resolution::Defined),
        };
        match modules(db, program).follow(call, |id| own(id).is_some()) {
            Some(Origin::Module(id)) => own(&id).unwrap_or(Resolution::Absent),
            Some(Origin::Library { library, original }) => {
                Resolution::Library { library, original }
            }
            None => Resolution::Absent,
        }
    }

    /// What a call reaches, if loading has changed anything. Otherwise the text tells.
    pub(crate) fn lookup_if_changed(self, call: &PredicateId) -> Option<Lookup> {
        let is_as_written =
            self.stage == Stage::Written || changed(self.db, self.program).is_empty();
        match (!is_as_written).then(|| self.resolve(call))? {
            Resolution::Defined(definition) if !definition.is_changed_by_loading(self.db) => None,
            other => Some(other.into_lookup(|definition| definition.predicate(self.db).clone())),
        }
    }

    /// Its own predicates, in order of first mention, and then those that only loading makes.
    pub fn definitions(self) -> &'db [Definition<'db>] {
        match self.stage {
            Stage::Written => definitions(self.db, self.program),
            _ if changed(self.db, self.program).is_empty() => definitions(self.db, self.program),
            _ => loaded_definitions(self.db, self.program),
        }
    }

    /// The model of a predicate before a step, which shares nothing with the memoised ones.
    pub(crate) fn model_before(self, step: u32, id: &PredicateId) -> Arc<Model> {
        let cached = model_before(self.db, self.program, step, id.clone());
        cached.get_or_restore(|| self.compute_model_before(step, id))
    }

    fn compute_model_before(self, step: u32, id: &PredicateId) -> Arc<Model> {
        let view = ProgramView { stage: Stage::Before(step), ..self };
        let budget: Budget = *crate::models::component_budget(self.db, self.program);
        ModelCache::observed(&view, budget, &view).model(id)
    }

    fn before(self, step: u32) -> impl herbrand_logic::Program {
        let notation = steps(self.db, self.program).get(step as usize).map(|it| &it.notation);
        let notation = notation.unwrap_or(self.top_level_notation());
        snapshot(self.db, self.program, step).as_program(self.as_written(), notation)
    }
}

impl herbrand_logic::Program for ProgramView<'_> {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        if let Some(units) = unit_facts(*self, id) {
            return units;
        }
        match self.stage {
            Stage::Before(step) => self.before(step).lookup(id),
            _ => self.resolve(id).into_lookup(|definition| definition.predicate(self.db).clone()),
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        match self.stage {
            Stage::Before(step) => self.before(step).predicates(),
            _ => self.definitions().iter().map(|it| it.id(self.db).clone()).collect(),
        }
    }

    fn unread(&self) -> Option<Symbol> {
        let written = crate::link::unread(self.db, self.program).clone();
        match self.stage {
            Stage::Written => written,
            Stage::Loaded => written.or_else(|| environment(self.db, self.program).unread()),
            Stage::Before(step) => self.before(step).unread(),
        }
    }

    fn notation(&self) -> Notation {
        match self.stage {
            Stage::Written => self.top_level_notation().clone(),
            Stage::Loaded => environment(self.db, self.program).notation(self.top_level_notation()),
            Stage::Before(step) => self.before(step).notation(),
        }
    }
}

impl<'db> Changed<'db> {
    fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    fn get(&self, id: &PredicateId) -> Option<Option<Definition<'db>>> {
        Some(self.definitions[self.ids.get_index_of(id)?])
    }
}

#[salsa::tracked]
fn changed<'db>(db: &'db dyn Db, program: Program) -> Changed<'db> {
    let mut changed = Changed::default();
    for (id, loaded) in &loading(db, program).result.predicates {
        let written = own_definition(program.view(db).as_written(), id);
        let parts = written.map_or_else(Vec::new, |it| it.parts(db).to_vec());
        let declarations =
            written.map_or_else(Declarations::default, |it| it.declarations(db).clone());
        let new = || {
            Definition::new(
                db,
                program,
                id.clone(),
                parts,
                declarations,
                Vec::new(),
                Some(loaded.clone()),
            )
        };
        changed.ids.insert(id.clone());
        changed.definitions.push(loaded.exists().then(new));
    }
    changed
}

#[salsa::tracked(returns(deref))]
fn loaded_definitions<'db>(db: &'db dyn Db, program: Program) -> Vec<Definition<'db>> {
    let changed = changed(db, program);
    let replaced =
        |&written: &Definition<'db>| changed.get(written.id(db)).unwrap_or(Some(written));
    let made = changed.definitions.iter().flatten().filter(|it| !Edit::is_internal(it.id(db)));
    let all = definitions(db, program).iter().filter_map(replaced).chain(made.copied());
    all.collect::<FxIndexSet<_>>().into_iter().collect()
}

#[salsa::tracked]
fn environment(db: &dyn Db, program: Program) -> Environment {
    loading(db, program).result.environment.clone()
}

/// Most directives see just what they would at the end, and can then share its models. A question
/// `?- Goal.` is about the whole program, wherever it stands, unless later goals change that.
#[salsa::tracked(returns(copy))]
fn stage_before<'db>(db: &'db dyn Db, block: Block<'db>, is_question: bool) -> Stage {
    let program = block.program(db);
    let Some(step) = step_of(db, block) else { return Stage::Loaded };
    let misses_clauses = || {
        let (view, query) = (program.view(db), &steps(db, program)[step as usize].query);
        let reached = Footprint::of(&view, &query.module, &query.goal);
        let is_late = |it| timeline(db, it).last().is_some_and(|(moment, _)| *moment > step);
        reached.inspects_clauses
            || reached
                .reached
                .keys()
                .filter_map(|id| own_definition(view.as_written(), id))
                .any(is_late)
    };
    let is_changed_later = last_change(db, program).is_some_and(|last| last >= step);
    if is_changed_later || (!is_question && misses_clauses()) {
        Stage::Before(step)
    } else {
        Stage::Loaded
    }
}

#[salsa::tracked(returns(copy))]
fn step_of<'db>(db: &'db dyn Db, block: Block<'db>) -> Option<u32> {
    load(db, block.program(db)).schedule.step_of(block)
}

#[salsa::tracked(returns(copy))]
fn last_change(db: &dyn Db, program: Program) -> Option<u32> {
    loading(db, program).events.last().map(|(step, _)| *step)
}

#[salsa::tracked(lru = 8)]
fn snapshot(db: &dyn Db, program: Program, step: u32) -> Snapshot {
    let (written, loading) = (program.view(db).as_written(), loading(db, program));
    let mut snapshot = Snapshot::default();
    for event in &loading.expansions {
        snapshot.apply(written, event);
    }
    for (number, event) in loading.events.iter().take_while(|(number, _)| *number < step) {
        snapshot.advance(written, *number);
        snapshot.apply(written, event);
    }
    snapshot.advance(written, step);
    snapshot
}

#[salsa::tracked(lru = 64)]
fn model_before(db: &dyn Db, program: Program, step: u32, id: PredicateId) -> Cached<Model> {
    let model = program.view(db).compute_model_before(step, &id);
    program.view(db).cache(model.clone(), model.bytes())
}
