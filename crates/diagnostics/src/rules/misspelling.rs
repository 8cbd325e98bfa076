use herbrand_db::{Db, Definition, ProgramView, WrittenQuery};
use herbrand_engine::Ending;
use herbrand_logic::{PredicateId, Symbol, is_identifier_char, quote_atom};
use herbrand_settings::Level;

use crate::{
    eval_context::{BlockContext, Effort, SccContext},
    finding::{Anchor, Finding, LazyFix},
    rule::{Check, Levels, Rule},
    spelling::{is_likely_typo, misspelt_constant, near_predicate},
};

pub(crate) static RULE: Rule = Rule {
    code: "misspelling",
    summary: "A name that occurs once, and is nearly the same as one that the program uses.",
    explanation: "\
Prolog accepts a fact with a misspelt name, and the fact is then missing from its predicate. This is
reported if the name occurs nowhere else, not even in a comment.

A query with a misspelt constant just fails. That is reported, as information, if the query has no
answer and no clause has the constant.",
    examples: Some((
        "parent(ann, bob).\nparent(bob, cy).\nparnet(cy, dee).\n",
        "parent(ann, bob).\nparent(bob, cy).\nparent(cy, dee).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[
        Check::Scc(|scc, _| check_fact(scc).into_iter().collect()),
        Check::Block(check_queries),
    ],
};

fn check_fact(scc: &SccContext<'_>) -> Option<Finding> {
    let (view, (&id, predicate)) = (scc.eval.view, scc.members.first()?);
    if !matches!(&predicate.clauses[..], [only] if only.is_fact()) || predicate.dynamic {
        return None;
    }
    let meant = intended(view.db, view.definition(id)?).as_ref()?;
    let name = Anchor::Name(id.clause(0));
    let message =
        format!("`{id}` has only this fact, and nothing uses it. Did you mean `{meant}`?");
    let finding = Finding::new(&RULE, name.clone(), message)
        .related(Anchor::Head(meant.clause(0)), format!("`{meant}` is defined here"));
    Some(finding.fixes([LazyFix::respell(name, &quote_atom(&meant.name))]))
}

/// The predicate that this one seems to be a misspelling of. As a query of its own, it keeps a
/// new name elsewhere from disturbing the other checks of the predicate.
#[salsa::tracked]
fn intended<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<PredicateId> {
    let (view, id) = (definition.program(db).view(db).as_written(), definition.id(db));
    let meant = near_predicate(view, id).filter(|it| is_likely_typo(&id.name, &it.name))?;
    (!is_repeated(view, &id.name) && is_repeated(view, &meant.name)).then_some(meant)
}

/// Whether the name occurs twice or more in the program's text, comments included.
fn is_repeated(view: ProgramView<'_>, name: &Symbol) -> bool {
    let mut occurrences = view.files().iter().flat_map(|file| {
        let text = file.text(view.db);
        text.match_indices(name.as_str()).filter(|&(at, _)| {
            !text[..at].ends_with(is_identifier_char)
                && !text[at + name.len()..].starts_with(is_identifier_char)
        })
    });
    occurrences.nth(1).is_some()
}

fn check_queries(cx: &BlockContext<'_>) -> Vec<Finding> {
    let queries = cx.block.queries(cx.eval.view.db).iter();
    queries.filter_map(|written| check_query(cx, written)).collect()
}

fn check_query(
    BlockContext { eval, .. }: &BlockContext<'_>,
    written: &WrittenQuery,
) -> Option<Finding> {
    written.query.goal.subterms().find(|it| it.as_atom().is_some_and(|it| it.len() > 2))?;
    let answers = eval.answers(&written.query, 1, Effort::Low)?;
    if !answers.answers.is_empty() || answers.ending != Ending::Complete {
        return None;
    }
    let (constant, meant) = misspelt_constant(eval, &written.query)?;
    let place = written.goal().subterms().find(|it| it.term.as_atom() == Some(&constant))?;
    let (constant, meant) = (quote_atom(&constant), quote_atom(&meant));
    let message = format!(
        "This query has no answer, and no clause has `{constant}`. Did you mean `{meant}`?"
    );
    let finding = Finding::new(&RULE, place, message).fixes([LazyFix::respell(place, &meant)]);
    Some(Finding { levels: Levels::always(Level::Information), ..finding })
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn a_fact_whose_name_occurs_once() {
        check(
            "misspelling",
            "
parent(ann, bob).
cat(tom). cat(kit). rat(remy).
likes(ann, tea). likes(bob, tea). liked(ann, jam).
child(C) :- parent(_, C), liked(C, _).
parnet(bob, cy).
%^^^^^ warning: Did you mean `parent/2`?
",
        );
    }

    #[test]
    fn a_constant_of_a_query_that_fails() {
        check(
            "misspelling",
            r"
parent(margaret, 'Bob').
child(C, P) :- parent(P, C).
?- child(C, margret).
%           ^^^^^^^ information: Did you mean `margaret`?
% ?- child(bob, P).
%          ^^^ information: Did you mean `'Bob'`?
?- \+ child(_, margret).
?- child(zebedee, _).
?- child(margaret, _).
",
        );
    }
}
