use herbrand_catalog::is_protected;
use herbrand_db::{Activity, File, ProgramView};
use herbrand_logic::Statement;
use herbrand_settings::Level;
use rustc_hash::FxHashSet;

use crate::{
    finding::Finding,
    report::head_range,
    rule::{Check, Levels, Rule},
    survey::{Survey, is_rewritten},
};

pub(crate) static RULE: Rule = Rule {
    code: "redefines-builtin",
    summary: "A definition of a built-in predicate, which Prolog would refuse.",
    explanation: "\
Prolog rejects these clauses and keeps its own predicate, so the program does not do what it says.
Herbrand evaluates the clauses as they are written. Library predicates such as `append/3` and
`member/2` may be redefined, and `false :- Body.` is an integrity constraint.",
    examples: Some((
        "length([], 0).\nlength([_|T], N) :- length(T, M), N is M + 1.\n",
        "size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let (db, mut findings, mut seen) = (view.db, Vec::new(), FxHashSet::default());
    for placed in view.blocks(file) {
        for run in placed.block.runs(db) {
            let id = &run.predicate;
            if !run.are_clauses || !is_protected(&id.name, id.arity) || !seen.insert(id) {
                continue;
            }
            let Some(sentence) = placed.sentences(db).nth(run.items.start) else { continue };
            if placed.block.scope(db).activity != Activity::Active
                || id.module == "system"
                || Survey::of(view).is_redefined_on_purpose(id)
                || is_rewritten(view, id)
            {
                continue;
            }
            let is_stray = run.items.len() == 1
                && matches!(&sentence.item.statement, Ok(Statement::Clause(it)) if it.is_fact());
            let advice = if is_stray {
                "If it is meant as a goal, end the line before it with a comma. Otherwise give \
                 your predicate another name."
            } else {
                "Give your predicate another name."
            };
            let message =
                format!("`{id}` is built in, and Prolog refuses clauses for it. {advice}");
            findings.push(Finding::new(&RULE, head_range(db, sentence), message));
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn once_for_a_built_in_and_never_for_a_library_predicate() {
        check(
            "redefines-builtin",
            "
length([], 0).
%^^^^^^^^^^^^ warning: `length/2` is built in
length([_|T], s(N)) :- length(T, N).
member(X, [X|_]).
false :- member(a, [b]).
greet :- write(hello).
    nl.
%   ^^ warning: end the line before it with a comma
",
        );
    }

    #[test]
    fn not_where_it_is_done_on_purpose() {
        check("redefines-builtin", ":- redefine_system_predicate(write(_)).\nwrite(_).\n");
    }
}
