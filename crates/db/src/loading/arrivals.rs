//! When the written clauses and declarations of a predicate are loaded.

use std::ops::Range;

use herbrand_logic::Property;

use crate::{Db, Definition, File, load::load};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// By their places among the written clauses, with their file, or else the one that includes it.
    Clauses(Range<u32>, File),
    /// A declaration that makes the predicate exist, with its file.
    Declaration(Property, File),
}

/// In order, each with the number of the first step that sees it.
#[salsa::tracked(returns(deref))]
pub(crate) fn timeline<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<(u32, Arrival)> {
    let schedule = &load(db, definition.program(db)).schedule;
    let mut placed = Vec::new();
    for part in definition.parts(db).iter().filter(|part| part.run(db).are_clauses) {
        let range = part.clauses_before..part.clauses_before + part.run(db).items.len() as u32;
        let file = schedule.owner(part.block.file(db));
        placed.push((schedule.place(part.block), Arrival::Clauses(range, file)));
    }
    let declarations =
        definition.declared_in(db).iter().zip(&definition.declarations(db).properties);
    for (&block, (property, _)) in declarations.filter(|(_, (it, _))| it.defines()) {
        placed.push((schedule.place(block), Arrival::Declaration(*property, block.file(db))));
    }
    // The sort is stable, and a declaration is the last sentence of its block.
    placed.sort_by_key(|(place, _)| *place);
    let mut arrivals: Vec<(u32, Arrival)> = Vec::new();
    for ((moment, _), arrival) in placed {
        match (arrivals.last_mut(), arrival) {
            (Some((last, Arrival::Clauses(range, owner))), Arrival::Clauses(next, file))
                if (*last, *owner) == (moment, file) =>
            {
                range.end = next.end
            }
            (_, arrival) => arrivals.push((moment, arrival)),
        }
    }
    arrivals
}
