//! Who calls a predicate, and what it calls. Each caller or callee is known by its `focus`.

use herbrand_db::{Db, ProgramView, TextRange};
use herbrand_logic::{FxIndexMap, PredicateId};

use crate::{
    Position, Symbol, SymbolKind,
    fragment::Fragment,
    navigation::name_at,
    occurrence::{Name, Role},
    outline::{ClauseGroup, defined_by},
    search,
};

/// The calls between two predicates. They are written in the caller's file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Calls {
    pub symbol: Symbol,
    pub ranges: Vec<TextRange>,
}

/// The predicate that is named at a position, if it has clauses.
pub fn predicate_at(db: &dyn Db, position: Position) -> Option<Symbol> {
    let (fragment, target) = name_at(db, position)?;
    let Name::Predicate(id) = &target.name else { return None };
    predicate_symbol(fragment.view, id, fragment)
}

pub fn incoming_calls(db: &dyn Db, position: Position) -> Vec<Calls> {
    let Some((fragment, target)) = name_at(db, position) else { return Vec::new() };
    let mut callers: FxIndexMap<_, Calls> = FxIndexMap::default();
    for (caller, call) in search::everywhere(fragment, &target).found {
        if call.role != Role::Call {
            continue;
        }
        let id = defined_by(caller);
        let key = (caller.file(), id.clone().ok_or(caller.range()));
        let symbol = || id.and_then(|id| predicate_symbol(caller.view, &id, caller));
        let new =
            || Calls { symbol: symbol().unwrap_or_else(|| query(caller)), ranges: Vec::new() };
        callers.entry(key).or_insert_with(new).ranges.push(call.range);
    }
    callers.into_values().collect()
}

pub fn outgoing_calls(db: &dyn Db, position: Position) -> Vec<Calls> {
    let Some(fragment) = Fragment::at(db, position) else { return Vec::new() };
    let view = fragment.view;
    let clauses = match fragment.occurrence_at(position.offset).map(|it| it.name) {
        Some(Name::Predicate(id)) => clauses(view, &id).collect(),
        _ => vec![fragment],
    };
    let mut callees: FxIndexMap<PredicateId, Vec<TextRange>> = FxIndexMap::default();
    for clause in clauses {
        if clause.clause().is_some_and(|it| it.is_fact()) {
            continue;
        }
        for call in clause.occurrences().into_iter().filter(|it| it.role == Role::Call) {
            if let Name::Predicate(id) = call.name {
                let here = Some(call.range).filter(|_| clause.file() == position.file);
                callees.entry(id).or_default().extend(here);
            }
        }
    }
    let calls =
        |(id, ranges)| Some(Calls { symbol: predicate_symbol(view, &id, fragment)?, ranges });
    callees.into_iter().filter_map(calls).collect()
}

fn clauses<'db>(view: ProgramView<'db>, id: &PredicateId) -> impl Iterator<Item = Fragment<'db>> {
    let sentences = view.definition(id).into_iter().flat_map(move |it| view.sentences_of(it));
    sentences.map(move |sentence| Fragment::of(view, sentence))
}

/// Its clauses in the file of `near`, or else in the first file that has any.
fn predicate_symbol(view: ProgramView<'_>, id: &PredicateId, near: Fragment<'_>) -> Option<Symbol> {
    let first = clauses(view, id).find(|it| it.file() == near.file());
    let first = first.or_else(|| clauses(view, id).next())?;
    let mut group = ClauseGroup { id: id.clone(), first, range: first.range(), clauses: 0 };
    for clause in clauses(view, id).filter(|it| it.file() == first.file()) {
        group.range = group.range.cover(clause.range());
        group.clauses += 1;
    }
    Some(group.symbol())
}

fn query(fragment: Fragment<'_>) -> Symbol {
    let line = fragment.text().lines().next().unwrap_or_default().trim_end();
    let place = fragment.place(fragment.range());
    Symbol {
        name: line[..line.floor_char_boundary(60)].to_owned(),
        kind: SymbolKind::Query,
        detail: format!("line {}", place.line(fragment.view.db)),
        place,
        focus: TextRange::empty(place.range.start()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::at_cursor;

    const PROGRAM: &str = "\
:- [more].
$0p(X) :- q(X), findall(Y, q(Y), _).
p(X) :- r(X), p(X).
q(a).
% ?- p(a).
%- more.pl
r(X) :- maplist(p, [X]), assertz(p(b)).
";

    fn summary(calls: Vec<Calls>) -> Vec<String> {
        calls.iter().map(|it| format!("{} × {}", it.symbol.name, it.ranges.len())).collect()
    }

    #[test]
    fn callers_are_predicates_and_queries() {
        let (fixture, at) = at_cursor(PROGRAM);
        assert_eq!(predicate_at(&fixture.db, at).unwrap().detail, "2 clauses");
        assert_eq!(summary(incoming_calls(&fixture.db, at)), ["p/1 × 1", "?- p(a) × 1", "r/1 × 1"]);
    }

    #[test]
    fn callees_are_gathered_from_every_clause() {
        let (fixture, at) = at_cursor(PROGRAM);
        assert_eq!(summary(outgoing_calls(&fixture.db, at)), ["q/1 × 2", "r/1 × 1", "p/1 × 1"]);
        let query = &incoming_calls(&fixture.db, at)[1].symbol;
        let at = Position { offset: query.focus.start(), ..at };
        assert_eq!(summary(outgoing_calls(&fixture.db, at)), ["p/1 × 1"]);
    }
}
