//! One of the program's own predicates: where its clauses stand, and what is declared of it.

use std::sync::Arc;

use herbrand_logic::{Gap, Predicate, PredicateId, Property, Statement, Term};

use crate::{Block, Db, Item, Program, Run};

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

/// A run of a block, by its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub struct Part<'db> {
    pub(crate) block: Block<'db>,
    pub(crate) run: usize,
}

/// What the program says of a predicate outside its clauses.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Declarations {
    /// Each with the indicator's name or head, as written.
    pub(crate) properties: Vec<(Property, Term)>,
    pub(crate) gaps: Vec<Gap>,
}

#[salsa::tracked]
impl<'db> Definition<'db> {
    /// Its clauses without positions. Past this query, no change of layout is felt.
    #[salsa::tracked]
    pub fn predicate(self, db: &'db dyn Db) -> Arc<Predicate> {
        let (mut predicate, parts) = (self.without_clauses(db), self.parts(db));
        predicate.clauses.reserve_exact(parts.iter().map(|part| part.run(db).items.len()).sum());
        for part in parts {
            let module = &part.block.scope(db).module;
            part.statements(db).for_each(|statement| predicate.add(module, statement));
        }
        Arc::new(predicate)
    }
}

impl<'db> Definition<'db> {
    /// The predicate without its ground facts, but for the first that has a compound argument.
    pub(crate) fn outline(self, db: &'db dyn Db) -> Predicate {
        let mut outline = self.without_clauses(db);
        let mut lacks_sample = true;
        for part in self.parts(db).iter().filter(|part| !part.run(db).is_flat_table) {
            let module = &part.block.scope(db).module;
            for statement in part.statements(db) {
                outline.add(module, statement);
                if matches!(statement, Statement::Clause(_)) {
                    outline.clauses.pop_if(|new| {
                        new.is_ground_fact()
                            && (new.is_flat_fact() || !std::mem::take(&mut lacks_sample))
                    });
                }
            }
        }
        outline
    }

    fn without_clauses(self, db: &'db dyn Db) -> Predicate {
        let mut predicate = Predicate::new(self.id(db).clone());
        let Declarations { properties, gaps } = self.declarations(db);
        properties.iter().for_each(|(property, written)| predicate.declare(*property, written));
        gaps.iter().for_each(|gap| predicate.add_gap(gap.clone()));
        predicate
    }
}

impl Declarations {
    pub fn has(&self, property: Property) -> bool {
        self.properties.iter().any(|(own, _)| *own == property)
    }
}

impl<'db> Part<'db> {
    pub(crate) fn run(self, db: &'db dyn Db) -> &'db Run {
        &self.block.runs(db)[self.run]
    }

    pub(crate) fn items(self, db: &'db dyn Db) -> &'db [Item] {
        &self.block.items(db)[self.run(db).items.clone()]
    }

    pub(crate) fn statements(self, db: &'db dyn Db) -> impl Iterator<Item = &'db Statement> {
        self.items(db).iter().flat_map(|item| &item.statement)
    }
}
