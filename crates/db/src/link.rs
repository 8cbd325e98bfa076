//! Gathers the clauses of each predicate from the blocks, and resolves names.

use std::{ops::Range, sync::Arc};

use herbrand_catalog as catalog;
use herbrand_logic::{
    Directive, FxIndexMap, Gap, Predicate, PredicateId, Property, Statement, Symbol, Term,
    conjuncts, indicators, strip_module, symbol,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Activity, Block, Db, Item, LoadOutcome, Program, block::BlockData, load::load, modules::Origin,
};

/// One of the program's own predicates.
#[salsa::tracked(debug)]
pub struct Definition<'db> {
    #[returns(copy)]
    pub program: Program,
    pub id: PredicateId,
    #[tracked]
    #[returns(deref)]
    pub(crate) parts: Vec<Part<'db>>,
    #[tracked]
    pub declarations: Declarations,
}

/// A run of items of one block.
#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub struct Part<'db> {
    pub(crate) block: Block<'db>,
    pub(crate) items: Range<usize>,
    pub(crate) are_clauses: bool,
}

/// What the program says of a predicate outside its clauses.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Declarations {
    /// Each with the indicator's name or head, as written.
    properties: Vec<(Property, Term)>,
    gap: Option<Gap>,
}

#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Resolution<'db> {
    Defined(Definition<'db>),
    /// Only a clause with a syntax error seems to define it.
    Broken(PredicateId),
    Library {
        library: Symbol,
        original: Symbol,
    },
    Absent,
}

/// It changes only when a predicate comes or goes, not with every edit.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Linked<'db> {
    pub(crate) definitions: Vec<Definition<'db>>,
    by_id: FxHashMap<PredicateId, usize>,
    /// The modules and names of broken clauses whose arity is unclear.
    broken: FxHashSet<(Symbol, Symbol)>,
    pub(crate) unread: Option<Symbol>,
}

impl Declarations {
    pub fn has(&self, property: Property) -> bool {
        self.properties.iter().any(|(own, _)| *own == property)
    }

    fn add_gap(&mut self, gap: Gap) {
        self.gap = self.gap.take().max(Some(gap));
    }
}

#[salsa::tracked]
impl<'db> Definition<'db> {
    /// Its clauses without positions. Past this query, no change of layout is felt.
    #[salsa::tracked]
    pub fn predicate(self, db: &'db dyn Db) -> Arc<Predicate> {
        let mut predicate = Predicate::new(self.id(db).clone());
        predicate.clauses.reserve_exact(self.parts(db).iter().map(|part| part.items.len()).sum());
        for part in self.parts(db) {
            let module = &part.block.scope(db).module;
            let items = &part.block.items(db)[part.items.clone()];
            items.iter().flat_map(|item| &item.statement).for_each(|it| predicate.add(module, it));
        }
        let declarations = self.declarations(db);
        for (property, written) in &declarations.properties {
            predicate.declare(*property, written);
        }
        predicate.gap = predicate.gap.max(declarations.gap.clone());
        Arc::new(predicate)
    }
}

/// Memoised by name, so that a new predicate disturbs only those who call it.
#[salsa::tracked]
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    program: Program,
    call: PredicateId,
) -> Resolution<'db> {
    let linked = link(db, program);
    let is_broken = |id: &PredicateId| {
        !linked.broken.is_empty()
            && linked.broken.contains(&(id.module.clone(), id.name.clone()))
            && !is_protected(id)
    };
    let is_defined = |id: &PredicateId| linked.by_id.contains_key(id) || is_broken(id);
    match modules(db, program).follow(&call, is_defined) {
        Some(Origin::Module(id)) => linked
            .by_id
            .get(&id)
            .map_or(Resolution::Broken(id), |it| Resolution::Defined(linked.definitions[*it])),
        Some(Origin::Library { library, original }) => Resolution::Library { library, original },
        None => Resolution::Absent,
    }
}

#[salsa::tracked]
pub(crate) fn modules(db: &dyn Db, program: Program) -> crate::modules::Modules {
    load(db, program).modules.clone()
}

#[salsa::tracked]
pub(crate) fn link<'db>(db: &'db dyn Db, program: Program) -> Linked<'db> {
    let loaded = load(db, program);
    let mut linker = Linker::default();
    let is_read = |outcome: &_| matches!(outcome, LoadOutcome::File(_) | LoadOutcome::Library(_));
    if let Some(unread) = loaded.loads.iter().find(|load| !is_read(&load.outcome)) {
        linker.unread = Some(format!("`{}`", unread.source).into());
    }
    for &block in &loaded.blocks {
        linker.add_block(db, block);
    }
    linker.add_expansions(db);
    let Linker { drafts, broken, unread } = linker;
    let mut by_id = FxHashMap::with_capacity_and_hasher(drafts.len(), Default::default());
    let mut definitions = Vec::with_capacity(drafts.len());
    for (id, mut draft) in drafts {
        if !broken.is_empty() && broken.contains(&(id.module.clone(), id.name.clone())) {
            draft.declarations.add_gap(Gap::BrokenClause);
        }
        if draft.exists(&id) {
            let definition =
                Definition::new(db, program, id.clone(), draft.parts, draft.declarations);
            by_id.insert(id, definitions.len());
            definitions.push(definition);
        }
    }
    Linked { definitions, by_id, broken, unread }
}

#[derive(Default)]
struct Linker<'db> {
    drafts: FxIndexMap<PredicateId, Draft<'db>>,
    broken: FxHashSet<(Symbol, Symbol)>,
    unread: Option<Symbol>,
}

#[derive(Default)]
struct Draft<'db> {
    parts: Vec<Part<'db>>,
    declarations: Declarations,
}

impl<'db> Linker<'db> {
    fn add_block(&mut self, db: &'db dyn Db, block: Block<'db>) {
        let data = &block.data(db).0;
        let module = &data.scope.module;
        if data.scope.activity == Activity::Skipped {
            return;
        }
        // In the order of the text, so that it does not show where blocks happen to end.
        let items = data.items.iter().enumerate().take_while(|_| data.has_errors);
        let mut broken = items.filter(|(_, item)| item.statement.is_err()).peekable();
        for run in &data.runs {
            while let Some((_, item)) = broken.next_if(|(index, _)| *index < run.items.start) {
                self.add_broken(data, item);
            }
            let draft = self.draft(run.predicate.clone());
            draft.parts.push(Part {
                block,
                items: run.items.clone(),
                are_clauses: run.are_clauses,
            });
            if data.scope.activity == Activity::Undecided {
                draft.declarations.add_gap(Gap::Unsupported(symbol!("a `:- if` condition")));
            }
        }
        broken.for_each(|(_, item)| self.add_broken(data, item));
        for goal in
            data.items.last().and_then(|item| item.directive()).into_iter().flat_map(conjuncts)
        {
            let (inner, goal) = strip_module(goal);
            self.add_directive(inner.unwrap_or(module), goal);
        }
    }

    fn add_broken(&mut self, block: &BlockData, item: &Item) {
        let Err(error) = &item.statement else { return };
        for (name, arity) in error.seems_to_define.iter().cloned() {
            let module = block.scope.module.clone();
            match arity {
                Some(arity) => self.add_gap(PredicateId { module, name, arity }, Gap::BrokenClause),
                None => _ = self.broken.insert((module, name)),
            }
        }
        if may_load(&block.text[item.range]) {
            self.unread.get_or_insert(symbol!("a directive with a syntax error"));
        }
    }

    fn add_directive(&mut self, module: &Symbol, goal: &Term) {
        if let Directive::Declare(property, indicators) = Directive::of(goal) {
            for indicator in indicators {
                let properties = &mut self.draft(indicator.id(module)).declarations.properties;
                properties.push((property, indicator.written.clone()));
            }
        }
        match goal.shape() {
            Some(("chr_constraint", [constraints])) => {
                for indicator in indicators(constraints) {
                    self.add_gap(indicator.id(module), Gap::Unsupported(symbol!("CHR rules")));
                }
            }
            Some(("assert" | "asserta" | "assertz", [clause])) => {
                let head = if clause.is(":-", 2) { &clause.args()[0] } else { clause };
                if let Some(id) = PredicateId::of_qualified(module, head) {
                    self.add_gap(id, Gap::Unsupported(symbol!("clauses that a directive asserts")));
                }
            }
            Some((name @ ("record" | "persistent" | "use_foreign_library"), [_, ..])) => {
                self.unread.get_or_insert_with(|| format!("the `{name}` directive").into());
            }
            _ => {}
        }
    }

    /// Term expansion may define anything, and takes its meaning from every clause that it matches.
    fn add_expansions(&mut self, db: &'db dyn Db) {
        let is_hook = |id: &PredicateId| id.name == "term_expansion" && matches!(id.arity, 2 | 4);
        let parts = self.drafts.iter().filter(|(id, _)| is_hook(id)).flat_map(|(_, it)| &it.parts);
        let items = parts.flat_map(|part| &part.block.items(db)[part.items.clone()]);
        let hooks = items.flat_map(|item| &item.statement).flat_map(Statement::heads);
        let patterns = hooks.filter_map(|hook| strip_module(hook).1.args().first());
        let heads: Vec<_> = patterns.map(expanded_head).collect();
        if heads.is_empty() {
            return;
        }
        self.unread.get_or_insert(symbol!("term expansion"));
        for (id, draft) in self.drafts.iter_mut().filter(|(id, _)| !is_hook(id)) {
            let matches = |head: &&Term| match head.shape() {
                Some(("-->", [head, _])) => head.name().is_none_or(|name| *name == id.name),
                Some(_) => head.is(&id.name, id.arity as usize),
                None => true,
            };
            if heads.iter().any(matches) {
                draft.declarations.add_gap(Gap::Unsupported(symbol!("term expansion")));
            }
        }
    }

    fn add_gap(&mut self, id: PredicateId, gap: Gap) {
        self.draft(id).declarations.add_gap(gap);
    }

    fn draft(&mut self, id: PredicateId) -> &mut Draft<'db> {
        self.drafts.entry(id).or_default()
    }
}

impl Draft<'_> {
    /// Stray goals and declarations such as `meta_predicate` define nothing by themselves.
    fn exists(&self, id: &PredicateId) -> bool {
        use Property::{Discontiguous, Dynamic, Multifile, Table};
        let is_mentioned = !self.parts.is_empty() || self.declarations.gap.is_some();
        self.parts.iter().any(|part| part.are_clauses)
            || [Dynamic, Multifile, Discontiguous, Table]
                .into_iter()
                .any(|it| self.declarations.has(it))
            || (is_mentioned && !is_protected(id))
    }
}

fn expanded_head(pattern: &Term) -> &Term {
    strip_module(if pattern.is(":-", 2) { &pattern.args()[0] } else { pattern }).1
}

fn is_protected(id: &PredicateId) -> bool {
    catalog::find(&id.name, id.arity).is_some_and(|builtin| builtin.protected)
}

/// Whether the text of a sentence that cannot be read looks like a load directive.
fn may_load(text: &str) -> bool {
    let goal = text.strip_prefix(":-").or(text.strip_prefix("?-")).unwrap_or("").trim_start();
    let starts =
        ["[", "consult", "ensure_loaded", "include", "use_module", "reexport", "load_files"];
    starts.iter().any(|start| goal.starts_with(start))
}
