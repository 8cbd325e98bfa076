//! One of the program's own predicates: where its clauses stand, and what is declared of it.

use std::sync::Arc;

use herbrand_logic::{Gap, Predicate, PredicateId, Property, Statement, Term};

use crate::{Block, Db, Item, Program, Run, loading::LoadedPredicate};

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
    /// The block of each declared property.
    #[tracked]
    #[returns(deref)]
    pub(crate) declared_in: Vec<Block<'db>>,
    /// What loading has made of it, if that differs from the text.
    #[tracked]
    pub(crate) loaded: Option<LoadedPredicate>,
}

/// A run of a block, by its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub struct Part<'db> {
    pub(crate) block: Block<'db>,
    pub(crate) run: u32,
    /// How many clauses of the predicate come before it.
    pub(crate) clauses_before: u32,
}

/// What the program says of a predicate outside its clauses.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Declarations {
    /// Each with the indicator's name or head, as written.
    pub(crate) properties: Vec<(Property, Term)>,
    pub(crate) gaps: Vec<Gap>,
    /// A directive asserts a clause of it, and the text says nothing else of it.
    pub(crate) is_only_asserted: bool,
}

#[salsa::tracked]
impl<'db> Definition<'db> {
    /// Its clauses without positions. Past this query, no change of layout is felt.
    #[salsa::tracked]
    pub fn predicate(self, db: &'db dyn Db) -> Arc<Predicate> {
        if let Some(loaded) = self.loaded(db) {
            return loaded.predicate.clone();
        }
        let (mut predicate, parts) =
            (self.declarations(db).empty_predicate(self.id(db)), self.parts(db));
        predicate.clauses.reserve_exact(parts.iter().map(|part| part.run(db).items.len()).sum());
        for part in parts {
            let module = &part.block.scope(db).module;
            part.statements(db).for_each(|statement| predicate.add(module, statement));
        }
        Arc::new(predicate)
    }

    /// Whether its clauses are not, or may not be, those of the text.
    #[salsa::tracked(returns(copy))]
    pub fn is_changed_by_loading(self, db: &'db dyn Db) -> bool {
        self.loaded(db).is_some()
    }
}

/// A predicate as [`crate::Outline`] shows it.
pub(crate) fn outline<'db>(
    db: &'db dyn Db,
    id: &PredicateId,
    parts: &[Part<'db>],
    declarations: &Declarations,
) -> Predicate {
    let mut outline = declarations.empty_predicate(id);
    let mut lacks_sample = true;
    for part in parts.iter().filter(|part| !part.run(db).is_flat_table) {
        let module = &part.block.scope(db).module;
        for statement in part.statements(db) {
            let known = outline.clauses.len();
            outline.add(module, statement);
            let Some(new) = outline.clauses.get(known) else { continue };
            if new.is_flat_fact() || (new.is_ground_fact() && !std::mem::take(&mut lacks_sample)) {
                outline.clauses.pop();
            }
        }
    }
    outline
}

impl Declarations {
    pub fn has(&self, property: Property) -> bool {
        self.properties.iter().any(|(own, _)| *own == property)
    }

    fn empty_predicate(&self, id: &PredicateId) -> Predicate {
        let mut predicate =
            Predicate { dynamic: self.is_only_asserted, ..Predicate::new(id.clone()) };
        self.properties
            .iter()
            .for_each(|(property, written)| predicate.declare(*property, written));
        self.gaps.iter().for_each(|gap| predicate.add_gap(gap.clone()));
        predicate
    }
}

impl<'db> Part<'db> {
    pub(crate) fn run(self, db: &'db dyn Db) -> &'db Run {
        &self.block.runs(db)[self.run as usize]
    }

    pub(crate) fn items(self, db: &'db dyn Db) -> &'db [Item] {
        &self.block.items(db)[self.run(db).items.clone()]
    }

    pub(crate) fn statements(self, db: &'db dyn Db) -> impl Iterator<Item = &'db Statement> {
        self.items(db).iter().flat_map(|item| &item.statement)
    }
}
