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
    let mut arrivals: Vec<(u32, Arrival)> = Vec::new();
    for part in definition.parts(db).iter().filter(|part| part.run(db).are_clauses) {
        let (moment, file) = (schedule.moment(part.block), schedule.owner(part.block.file(db)));
        let end = part.clauses_before + part.run(db).items.len() as u32;
        match arrivals.last_mut() {
            Some((last, Arrival::Clauses(range, owner))) if (*last, *owner) == (moment, file) => {
                range.end = end
            }
            _ => arrivals.push((moment, Arrival::Clauses(part.clauses_before..end, file))),
        }
    }
    let declarations =
        definition.declared_in(db).iter().zip(&definition.declarations(db).properties);
    for (&block, (property, _)) in declarations.filter(|(_, (it, _))| it.defines()) {
        arrivals.push((schedule.moment(block), Arrival::Declaration(*property, block.file(db))));
    }
    arrivals.sort_by_key(|(moment, _)| *moment);
    arrivals
}
