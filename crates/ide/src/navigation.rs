//! Definitions, references and highlights.

use herbrand_db::{Db, LoadOutcome, Place, TextRange};
use herbrand_logic::{FxIndexSet, Property};

use crate::{
    MAX_LISTED, Position,
    fragment::Fragment,
    occurrence::{Name, Occurrence, Role},
    outline::head_range,
    program_of, search,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reference {
    pub place: Place,
    /// It is the head of a clause.
    pub is_definition: bool,
}

/// The heads of a predicate's clauses, the first occurrence of a variable, or a loaded file.
pub fn definitions(db: &dyn Db, position: Position) -> Vec<Place> {
    let mut loads = program_of(db, position.file).loads().iter();
    let load =
        loads.find(|it| it.file == position.file && it.range.contains_inclusive(position.offset));
    if let Some(LoadOutcome::File(file)) = load.map(|load| &load.outcome) {
        return vec![Place { file: *file, range: TextRange::default() }];
    }
    let Some((fragment, target)) = name_at(db, position) else { return Vec::new() };
    let declarations = |target: &Occurrence, role| {
        let found = search::everywhere(fragment, target).found.into_iter();
        found
            .filter(|(_, it)| it.role == role)
            .map(|(fragment, it)| fragment.place(it.range))
            .collect()
    };
    match &target.name {
        Name::Variable(_) => {
            let first = search::in_file(fragment, &target).into_iter().take(1);
            first.map(|(_, it)| fragment.place(it.range)).collect()
        }
        Name::Predicate(id) => {
            let view = fragment.view;
            // Only what is not static can have clauses that a directive has asserted.
            let is_static = view.definition(id).is_some_and(|it| {
                !it.declarations(db).has(Property::Dynamic)
                    && view.sentences_of(it).next().is_some()
            });
            let source = if is_static { view } else { view.as_loaded() };
            let sentences =
                source.definition(id).into_iter().flat_map(|it| source.sentences_of(it));
            let clauses = sentences.take(MAX_LISTED).map(|sentence| Fragment::of(view, sentence));
            let heads: FxIndexSet<_> = clauses.map(|it| it.place(head_range(it, id))).collect();
            if !heads.is_empty() {
                return heads.into_iter().collect();
            }
            let broken: Vec<_> = declarations(&target, Role::Head);
            if broken.is_empty() { declarations(&target, Role::Mention) } else { broken }
        }
        Name::Module => declarations(&target, Role::Head),
        Name::Constant(name, _) if target.is_operator => {
            let operator = Occurrence { name: Name::Operator(name.clone()), ..target.clone() };
            declarations(&operator, Role::Mention)
        }
        _ => Vec::new(),
    }
}

/// In every program that shares the name.
pub fn references(db: &dyn Db, position: Position) -> Vec<Reference> {
    let Some((fragment, target)) = name_at(db, position) else { return Vec::new() };
    search::everywhere(fragment, &target).found.into_iter().map(reference).collect()
}

/// The references within the file. Operators of the language are too many to be of use.
pub fn highlights(db: &dyn Db, position: Position) -> Vec<Reference> {
    match name_at(db, position) {
        Some((_, target)) if target.is_operator && matches!(target.name, Name::Builtin(_)) => {
            Vec::new()
        }
        Some((fragment, target)) => {
            search::in_file(fragment, &target).into_iter().map(reference).collect()
        }
        None => Vec::new(),
    }
}

pub(crate) fn name_at(db: &dyn Db, position: Position) -> Option<(Fragment<'_>, Occurrence)> {
    let fragment = Fragment::at(db, position)?;
    let occurrence = fragment.occurrence_at(position.offset)?;
    (occurrence.name != Name::Neck).then_some((fragment, occurrence))
}

fn reference((fragment, occurrence): (Fragment<'_>, Occurrence)) -> Reference {
    Reference {
        place: fragment.place(occurrence.range),
        is_definition: occurrence.role == Role::Head,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::check_places;

    #[track_caller]
    fn check_definitions(text: &str) {
        check_places(text, |fixture, at| definitions(&fixture.db, at));
    }

    #[track_caller]
    fn check_references(text: &str) {
        check_places(text, |it, at| references(&it.db, at).iter().map(|it| it.place).collect());
    }

    #[test]
    fn a_definition_is_every_clause_of_that_arity() {
        check_definitions("«p»(a). p(a, b). q :- $0p(_). «p»(X) :- q, X = b.");
        check_definitions(":- op(700, xfx, likes). ann «likes» bob.\n% ?- X $0likes Y.");
    }

    #[test]
    fn a_definition_is_found_through_modules() {
        check_definitions(
            "%- main.pl\n:- use_module(m, [p/1 as q]).\np(own).\nr :- $0q(_).\n\
             %- m.pl\n:- module(m, [p/1]).\n«p»(1).\n",
        );
        check_definitions(":- use_module(m).\nr :- $0m:p.\n%- m.pl\n:- module(«m», []).\np.\n");
    }

    #[test]
    fn a_load_directive_leads_to_its_file() {
        check_definitions("%- main.pl\n:- [$0facts].\n%- facts.pl\n«»p.\n");
    }

    #[test]
    fn without_clauses_the_declaration_is_the_definition() {
        check_definitions(":- dynamic «seen»/1.\np :- $0seen(a).");
        check_definitions(":- op(200, xfy, «and»).\np(a $0and b).");
        check_definitions("p(«X») :- q(Y), r(Y, $0X).");
    }

    #[test]
    fn references_see_through_meta_calls_and_declarations() {
        check_references(
            r#":- module(m, [«p»/2]).
            :- dynamic «p»/2, p/1.
            :- table «p»//0.
            «$0p»(a, b).
            q :- findall(X, «p»(X, _), _), maplist(«p», [], []), call(«p»(a), _), call(p, a).
            q :- \+ m:«p»(_, _), bagof(X, Y^«p»(X, Y), _), maplist([X]>>«p»(X, p(a, b)), []).
            q :- assertz(«p»(c, d)), retract((«p»(_, _) :- «'p'»(_, _))), listing(«p»/2).
            s --> «p», p(a), [p], { «p»(a, b) }.
            q :- phrase(«p», []), format("~w", [p(a, b)]).
            % ?- «p»(X, Y).
            % p(X, Y) is mere prose."#,
        );
    }

    #[test]
    fn references_see_through_higher_order_predicates_of_the_program() {
        check_references(
            "«$0p»(a, b).
            no(G) :- G, !, fail.
            map(F, [X|Xs], [Y|Ys]) :- call(F, X, Y), map(F, Xs, Ys).
            twice(X, F, Z) :- map(F, X, Y), map(F, Y, Z).
            keep(T) :- keep(T), T = p(_, _).
            q :- no((«p»(a, _), no(«p»(_, a)))), twice([p], «p», _), no(p), keep(p(a, b)).",
        );
    }

    #[test]
    fn references_reach_every_program_that_shares_the_file() {
        check_references(
            "%- one.pl\n:- [shared].\na :- «$0p».\n\
             %- two.pl\n:- [shared].\nb :- «p».\n\
             %- shared.pl\n«p».\n\
             %- apart.pl\np.\n",
        );
    }

    #[test]
    fn a_private_predicate_is_not_its_namesake() {
        check_references(":- use_module(m).\n«$0p».\n%- m.pl\n:- module(m, [q/0]).\np.\nq :- p.\n");
    }

    #[test]
    fn references_are_found_in_clauses_with_syntax_errors() {
        check_references(
            "«$0p»(a).\nq :- «p»(X) «p»(f(X, X)), p(X, X), X = p.\n«p»(b) :- maplist(«p», L.\n\
             :- dynamic «p»/1\nr.\n",
        );
        check_references("p(«X») :- q(«$0X», Y) r(«X»).\np(X).");
    }

    #[test]
    fn constants_and_variables_have_references() {
        check_references("p(«$0ann»). ann. q(f(«ann»), ann(1)) :- ann, X = [«'ann'»|X].");
        check_references("p(«X», _) :- q(«X»$0, _). q(X, X).");
        check_references("p(_, «$0_»).");
    }

    #[test]
    fn highlights_stay_in_the_file_and_tell_heads_from_calls() {
        let (fixture, at) = crate::fixture::at_cursor(":- [b].\np :- $0p.\n%- b.pl\nq :- p.\n");
        let heads: Vec<_> = highlights(&fixture.db, at).iter().map(|it| it.is_definition).collect();
        assert_eq!(heads, [true, false]);
    }
}
