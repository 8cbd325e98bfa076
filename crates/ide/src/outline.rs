//! The predicates of a file or of the workspace, as symbols.

use herbrand_db::{Db, File, Place, ProgramView, TextRange};
use herbrand_logic::{PredicateId, Statement, quote_atom};
use herbrand_syntax::tokens;

use crate::{
    MAX_LISTED,
    fragment::Fragment,
    fuzzy::Match,
    occurrence::{Name, Role},
    program_of,
};

const MAX_WORKSPACE_SYMBOLS: usize = 500;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Symbol {
    /// `name/arity`, or `name//arity` for a grammar rule.
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// All its clauses that stand together.
    pub place: Place,
    /// Its name in the first of them.
    pub focus: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Predicate,
    /// A query, directive or constraint, as a caller of predicates.
    Query,
}

pub fn document_symbols(db: &dyn Db, file: File) -> Vec<Symbol> {
    groups(program_of(db, file), file).iter().map(ClauseGroup::symbol).collect()
}

/// The predicates whose indicators have the letters of `query`, the best matches first.
pub fn workspace_symbols(db: &dyn Db, files: &[File], query: &str) -> Vec<Symbol> {
    let mut found = Vec::new();
    for &file in files {
        for group in groups(program_of(db, file), file) {
            found.extend(Match::of(query, &group.id.to_string()).map(|quality| (quality, group)));
        }
    }
    found.sort_by_key(|(quality, _)| *quality);
    found.iter().take(MAX_WORKSPACE_SYMBOLS).map(|(_, group)| group.symbol()).collect()
}

/// Clauses of one predicate that follow each other.
pub(crate) struct ClauseGroup<'db> {
    pub(crate) id: PredicateId,
    pub(crate) first: Fragment<'db>,
    pub(crate) range: TextRange,
    pub(crate) clauses: usize,
}

/// A clause with a syntax error counts for the predicate that it seems to define.
pub(crate) fn groups(view: ProgramView<'_>, file: File) -> Vec<ClauseGroup<'_>> {
    let mut groups: Vec<ClauseGroup<'_>> = Vec::new();
    for sentence in view.sentences(file) {
        view.db.unwind_if_revision_cancelled();
        let is_full = groups.len() == MAX_LISTED;
        let fragment = Fragment::of(view, sentence);
        let Some(id) = defined_by(fragment) else { continue };
        match groups.last_mut() {
            Some(last) if last.id == id => {
                last.range = last.range.cover(sentence.range());
                last.clauses += 1;
            }
            _ if is_full => break,
            _ => groups.push(ClauseGroup {
                id,
                first: fragment,
                range: sentence.range(),
                clauses: 1,
            }),
        }
    }
    groups
}

/// The predicate that a sentence is a clause of.
pub(crate) fn defined_by(fragment: Fragment<'_>) -> Option<PredicateId> {
    let module = fragment.module();
    match &fragment.item()?.statement {
        Ok(Statement::Clause(clause)) => PredicateId::of_qualified(module, clause.head()),
        Ok(other) => PredicateId::of_qualified(module, other.heads().first()?),
        Err(error) => match error.seems_to_define.first()? {
            (name, Some(arity)) => {
                Some(PredicateId { module: module.clone(), name: name.clone(), arity: *arity })
            }
            (name, None) => fragment.occurrences().into_iter().find_map(|it| match it.name {
                Name::Predicate(id) if it.role == Role::Head && id.name == *name => Some(id),
                _ => None,
            }),
        },
    }
}

/// Where a clause names its predicate.
pub(crate) fn head_range(clause: Fragment<'_>, id: &PredicateId) -> TextRange {
    let (text, dialect) = (clause.block.text(clause.view.db), clause.notation().dialect);
    let first = tokens(text, clause.range_in_block(), dialect).next();
    if let Some(name) = first.filter(|it| it.kind.is_name() && it.name(text, dialect) == *id.name) {
        return name.range + clause.offset;
    }
    let mut heads = clause.occurrences().into_iter().filter(|it| it.role == Role::Head);
    heads.find(|head| head.spelling == id.name).map_or(clause.range(), |head| head.range)
}

/// As its author would write it: `name/arity`, or `name//arity` if this clause is a grammar rule.
pub(crate) fn indicator(id: &PredicateId, clause: Option<Fragment<'_>>) -> String {
    if id.arity >= 2 && clause.is_some_and(is_grammar_rule) {
        return format!("{}//{}", quote_atom(&id.name), id.arity - 2);
    }
    id.to_string()
}

pub(crate) fn is_grammar_rule(clause: Fragment<'_>) -> bool {
    let located = || clause.block.located(clause.view.db, clause.item()?);
    clause.text().contains("-->") && located().is_none_or(|it| it.term.is("-->", 2))
}

impl ClauseGroup<'_> {
    pub(crate) fn symbol(&self) -> Symbol {
        Symbol {
            name: indicator(&self.id, Some(self.first)),
            kind: SymbolKind::Predicate,
            detail: herbrand_views::wording::count(self.clauses, "clause"),
            place: self.first.place(self.range),
            focus: head_range(self.first, &self.id),
        }
    }
}

#[cfg(test)]
mod tests {
    use herbrand_db::fixture::Fixture;

    use super::*;

    #[test]
    fn clauses_that_stand_together_are_one_symbol() {
        let text = ":- dynamic d/1.\np(a).\np(b c).\np(a, b).\ns --> [].\na - b.\n";
        let fixture = Fixture::new(text);
        let symbols = document_symbols(&fixture.db, fixture.files[0]);
        let found = symbols.iter().map(|it| (&*it.name, &text[it.place.range], &text[it.focus]));
        let expected = [
            ("p/1", "p(a).\np(b c).", "p"),
            ("p/2", "p(a, b).", "p"),
            ("s//0", "s --> [].", "s"),
            ("-/2", "a - b.", "-"),
        ];
        assert_eq!(found.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn the_workspace_is_searched_by_letters_in_order() {
        let fixture = Fixture::new("grandparent(a, b). other.\n%- b.pl\nparent(a, b).\n");
        let found = workspace_symbols(&fixture.db, &fixture.files, "par");
        assert_eq!(
            found.iter().map(|it| &it.name).collect::<Vec<_>>(),
            ["parent/2", "grandparent/2"]
        );
    }
}
