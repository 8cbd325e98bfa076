//! Gathers what the blocks say of each predicate into its [`Definition`].
//!
//! Predicates are by_shard out to shards by their names, and each shard is linked by itself. So an
//! edit links again only the shards of the names in the block that it touched.

use std::{hash::BuildHasher, sync::Arc};

use herbrand_catalog::is_protected;
use herbrand_logic::{
    FxIndexMap, FxIndexSet, Gap, Predicate, PredicateId, Statement, Symbol, Term, strip_module,
};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{
    Block, Db, Declarations, Definition, Program,
    definition::{Part, outline},
    index::{EntryKind, IndexEntry},
    load::{Loaded, load},
};

/// The predicates of one shard. A new fact does not change it.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Linked<'db> {
    outlines: FxIndexMap<PredicateId, Arc<Predicate>>,
    /// In the same order.
    definitions: Vec<Definition<'db>>,
    /// The modules and names of broken clauses whose arity is unclear.
    broken: FxHashSet<(Symbol, Symbol)>,
}

#[salsa::tracked(debug)]
struct Shard<'db> {
    #[returns(copy)]
    program: Program,
    /// It gives the shard its identity, and so its definitions theirs.
    number: usize,
    #[tracked]
    #[returns(deref)]
    entries: Vec<EntryRef<'db>>,
}

/// An entry of a block's index, by its position there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
struct EntryRef<'db> {
    block: Block<'db>,
    number: u32,
}

#[derive(Default)]
struct Draft<'db> {
    parts: Vec<Part<'db>>,
    clauses: u32,
    declarations: Declarations,
    declared_in: Vec<Block<'db>>,
    is_asserted: bool,
}

const SHARDS: usize = 1 << u8::BITS;
const EXPANSION_HOOK: &str = "term_expansion";

pub(crate) fn shard_of(name: &str) -> u8 {
    FxBuildHasher.hash_one(name) as u8
}

/// The shard that has all the predicates of this name, unless it is empty.
pub(crate) fn namesakes<'db>(
    db: &'db dyn Db,
    program: Program,
    name: &str,
) -> Option<&'db Linked<'db>> {
    Some(link(db, shard(db, program, name)?))
}

pub(crate) fn all_shards(db: &dyn Db, program: Program) -> impl Iterator<Item = &Linked<'_>> {
    shards(db, program).iter().flatten().map(move |&shard| link(db, shard))
}

/// In order of first appearance.
#[salsa::tracked(returns(deref))]
pub(crate) fn definitions<'db>(db: &'db dyn Db, program: Program) -> Vec<Definition<'db>> {
    let linked: Vec<_> = shards(db, program).iter().map(|it| it.map(|it| link(db, it))).collect();
    let entries = load(db, program).blocks.iter().flat_map(|block| &block.index(db).entries);
    let certain = entries.filter(|it| !matches!(it.kind, EntryKind::BrokenClauseOfUnknownArity));
    let defined = certain.filter_map(|it| linked[usize::from(it.shard)]?.get(&it.predicate));
    defined.collect::<FxIndexSet<_>>().into_iter().collect()
}

/// The first thing that may define predicates unseen, as a noun phrase.
#[salsa::tracked]
pub(crate) fn unread(db: &dyn Db, program: Program) -> Option<Symbol> {
    let loaded = load(db, program);
    if let Some(load) = loaded.loads.iter().find(|load| !load.outcome.is_read()) {
        return Some(format!("`{}`", load.source).into());
    }
    let in_text = loaded.blocks.iter().find_map(|block| block.index(db).unread.clone());
    in_text.or_else(|| (!expanded_heads(db, program).is_empty()).then(|| "term expansion".into()))
}

impl<'db> Linked<'db> {
    pub(crate) fn get(&self, id: &PredicateId) -> Option<Definition<'db>> {
        Some(self.definitions[self.outlines.get_index_of(id)?])
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &PredicateId> {
        self.outlines.keys()
    }

    pub(crate) fn outline(&self, id: &PredicateId) -> Option<&Arc<Predicate>> {
        self.outlines.get(id)
    }

    /// Whether a clause with a syntax error has this name, and may have this arity.
    pub(crate) fn may_be_broken(&self, id: &PredicateId) -> bool {
        !self.broken.is_empty() && self.broken.contains(&(id.module.clone(), id.name.clone()))
    }
}

fn shard<'db>(db: &'db dyn Db, program: Program, name: &str) -> Option<Shard<'db>> {
    shards(db, program)[usize::from(shard_of(name))]
}

#[salsa::tracked(returns(deref))]
fn shards<'db>(db: &'db dyn Db, program: Program) -> Vec<Option<Shard<'db>>> {
    let mut by_shard = vec![Vec::new(); SHARDS];
    let Loaded { blocks, sealed, .. } = load(db, program);
    for &block in blocks {
        for (entry, number) in block.index(db).entries.iter().zip(0..) {
            if sealed.as_ref().is_some_and(|it| it.leaves_out(block.file(db), &entry.predicate)) {
                continue;
            }
            by_shard[usize::from(entry.shard)].push(EntryRef { block, number });
        }
    }
    let shards = by_shard.into_iter().enumerate().map(|(number, entries)| {
        (!entries.is_empty()).then(|| Shard::new(db, program, number, entries))
    });
    shards.collect()
}

#[salsa::tracked]
fn link<'db>(db: &'db dyn Db, shard: Shard<'db>) -> Linked<'db> {
    let mut linked = Linked::default();
    let mut drafts: FxIndexMap<&PredicateId, Draft<'db>> = FxIndexMap::default();
    for placed in shard.entries(db) {
        let IndexEntry { predicate: id, kind, .. } = placed.entry(db);
        match kind {
            &EntryKind::Run(run) => drafts.entry(id).or_default().add_run(db, placed.block, run),
            EntryKind::Property(property, written) => {
                let draft = drafts.entry(id).or_default();
                draft.declarations.properties.push((*property, written.clone()));
                draft.declared_in.push(placed.block);
            }
            EntryKind::Asserted => drafts.entry(id).or_default().is_asserted = true,
            EntryKind::Gap(gap) => {
                drafts.entry(id).or_default().declarations.gaps.push(gap.clone())
            }
            EntryKind::BrokenClauseOfUnknownArity => {
                _ = linked.broken.insert((id.module.clone(), id.name.clone()))
            }
        }
    }
    let program = shard.program(db);
    let expanded = expanded_heads(db, program);
    for (id, mut draft) in drafts {
        if !is_expansion_hook(id) && expanded.iter().any(|head| may_expand(head, id)) {
            draft.declarations.gaps.push(Gap::Unsupported("term expansion".into()));
        }
        if linked.may_be_broken(id) {
            draft.declarations.gaps.push(Gap::BrokenClause);
        }
        draft.declarations.is_only_asserted =
            draft.is_asserted && !draft.exists(id) && !is_protected(&id.name, id.arity);
        if draft.exists(id) {
            let outline = outline(db, id, &draft.parts, &draft.declarations);
            linked.outlines.insert(id.clone(), Arc::new(outline));
            let Draft { parts, declarations, declared_in, .. } = draft;
            let definition =
                Definition::new(db, program, id.clone(), parts, declarations, declared_in, None);
            linked.definitions.push(definition);
        }
    }
    linked
}

/// The heads that term expansion matches. Such a clause no longer means what it says.
#[salsa::tracked(returns(deref))]
pub(crate) fn expanded_heads(db: &dyn Db, program: Program) -> Vec<Term> {
    let entries = shard(db, program, EXPANSION_HOOK).map_or(&[][..], |it| it.entries(db));
    let parts = entries.iter().filter_map(|placed| match placed.entry(db) {
        IndexEntry { predicate, kind: EntryKind::Run(run), .. } if is_expansion_hook(predicate) => {
            Some(Part { block: placed.block, run: *run, clauses_before: 0 })
        }
        _ => None,
    });
    let hooks = parts.flat_map(|part| part.statements(db)).flat_map(Statement::heads);
    let patterns = hooks.filter_map(|hook| strip_module(hook).1.args().first());
    let heads = patterns.map(|it| if it.is(":-", 2) { &it.args()[0] } else { it });
    heads.map(|head| strip_module(head).1.clone()).collect()
}

fn is_expansion_hook(id: &PredicateId) -> bool {
    id.name == EXPANSION_HOOK && matches!(id.arity, 2 | 4)
}

pub(crate) fn may_expand(pattern: &Term, id: &PredicateId) -> bool {
    match pattern.shape() {
        Some(("-->", [head, _])) => {
            head.is(",", 2) || head.name().is_none_or(|name| *name == id.name)
        }
        Some((":", [_, _])) => true,
        Some(_) => pattern.is(&id.name, id.arity as usize),
        None => true,
    }
}

impl<'db> EntryRef<'db> {
    fn entry(self, db: &'db dyn Db) -> &'db IndexEntry {
        &self.block.index(db).entries[self.number as usize]
    }
}

impl<'db> Draft<'db> {
    fn add_run(&mut self, db: &'db dyn Db, block: Block<'db>, run: u32) {
        let part = Part { block, run, clauses_before: self.clauses };
        let run = part.run(db);
        self.clauses += if run.are_clauses { run.items.len() as u32 } else { 0 };
        self.parts.push(part);
    }

    /// Stray goals and declarations such as `meta_predicate` define nothing by themselves.
    fn exists(&self, id: &PredicateId) -> bool {
        let has_entries = !self.parts.is_empty() || !self.declarations.gaps.is_empty();
        self.clauses > 0
            || self.declarations.is_only_asserted
            || self.declarations.properties.iter().any(|(property, _)| property.defines())
            || (has_entries && !is_protected(&id.name, id.arity))
    }
}
