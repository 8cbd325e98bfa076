use herbrand_catalog::{is_compiled_inline, is_protected_in};
use herbrand_db::{Activity, File, ProgramView, Sentence, TextRange};
use herbrand_logic::{Dialect, PredicateId, Specifier, Statement, Term, conjuncts, listed};
use herbrand_settings::Level;
use rustc_hash::FxHashSet;

use crate::{
    finding::{Change, Finding, LazyFix},
    message::quote,
    report::head_range,
    rule::{Check, Levels, Rule},
    usage::{ProgramUsage, is_rewritten},
};

pub(crate) static RULE: Rule = Rule {
    code: "redefines-builtin",
    summary: "A definition of a built-in predicate, which Prolog would refuse or ignore.",
    explanation: "\
Prolog rejects these clauses and keeps its own predicate, so the program does not do what it says.
Herbrand evaluates the clauses as they are written. Library predicates such as `append/3` and
`member/2` may be redefined, and `false :- Body.` is an integrity constraint.

SWI-Prolog accepts clauses for `string/1` and `rational/1`, but compiles calls to its own type test,
so these are reported too. So is a directive that lacks its `:-`, such as `dynamic(seen/1).`",
    examples: Some((
        "length([], 0).\nlength([_|T], N) :- length(T, M), N is M + 1.\n",
        "size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

/// The directives that people write without their `:-`.
const DECLARATIONS: [(&str, u32); 19] = [
    ("dynamic", 1),
    ("discontiguous", 1),
    ("multifile", 1),
    ("table", 1),
    ("meta_predicate", 1),
    ("module", 2),
    ("use_module", 1),
    ("use_module", 2),
    ("ensure_loaded", 1),
    ("consult", 1),
    ("include", 1),
    ("[|]", 2),
    ("op", 3),
    ("set_prolog_flag", 2),
    ("style_check", 1),
    ("initialization", 1),
    ("initialization", 2),
    ("begin_tests", 1),
    ("end_tests", 1),
];

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let (db, mut findings, mut seen) = (view.db, Vec::new(), FxHashSet::default());
    let dialect = view.dialect();
    for placed in
        view.blocks(file).iter().filter(|it| it.block.scope(db).activity == Activity::Active)
    {
        for run in placed.block.runs(db).iter().filter(|run| run.are_clauses) {
            let id = &run.predicate;
            let is_refused = is_protected_in(dialect, &id.name, id.arity);
            let is_bypassed = !dialect.follows_iso() && is_compiled_inline(&id.name, id.arity);
            let is_declaration = DECLARATIONS.contains(&(&id.name, id.arity));
            if !(is_refused || is_bypassed || is_declaration)
                || id.module == "system"
                || is_rewritten(view, id)
            {
                continue;
            }
            let sentences = placed.sentences(db).skip(run.items.start).take(run.items.len());
            let (directives, clauses): (Vec<_>, Vec<_>) =
                sentences.partition(|it| is_declaration && fact(*it).is_some_and(is_directive));
            findings.extend(directives.into_iter().map(|it| missing_neck(view, it)));
            let Some(&first) = clauses.first() else { continue };
            let message = if is_refused && !ProgramUsage::of(view).is_redefined_on_purpose(id) {
                refusal(id, dialect, clauses.len() == 1 && fact(first).is_some())
            } else if is_bypassed {
                format!(
                    "`{id}` is built in, and SWI-Prolog compiles a call with a variable to its own \
                     test, so such calls ignore these clauses. Give your predicate another name."
                )
            } else {
                continue;
            };
            if seen.insert(id) {
                findings.push(Finding::new(&RULE, head_range(db, first), message));
            }
        }
    }
    findings
}

fn refusal(id: &PredicateId, dialect: Dialect, is_single_fact: bool) -> String {
    let system =
        if matches!(dialect, Dialect::Swi | Dialect::Iso) { "Prolog" } else { dialect.title() };
    let advice = if is_single_fact {
        "If it is meant as a goal, end the line before it with a comma. Otherwise give your \
         predicate another name."
    } else {
        "Give your predicate another name."
    };
    format!("`{id}` is built in, and {system} refuses clauses for it. {advice}")
}

fn missing_neck(view: ProgramView<'_>, sentence: Sentence<'_>) -> Finding {
    let range = head_range(view.db, sentence);
    let written = quote(&sentence.block.text(view.db)[range - sentence.offset]);
    let message = format!(
        "{written} lacks the `:-` of a directive, so it is read as a fact and has no effect."
    );
    let start = TextRange::empty(sentence.range().start());
    let add = LazyFix::new("Add `:-`", start, Change::Replace(":- ".to_owned()));
    Finding::new(&RULE, range, message).fixes([add])
}

fn fact(sentence: Sentence<'_>) -> Option<&Term> {
    match &sentence.item.statement {
        Ok(Statement::Clause(clause)) if clause.is_fact() => Some(clause.head()),
        _ => None,
    }
}

/// Whether a fact with one of the names in [`DECLARATIONS`] has the arguments of that directive.
/// `table(kitchen).` and `module(logic, 10).` are ordinary facts.
fn is_directive(fact: &Term) -> bool {
    let is_indicator =
        |it: &Term| matches!(it.shape(), Some(("/" | "//", [Term::Atom(_), Term::Int(_)])));
    let names_predicates = |list: &Term| {
        listed(list).into_iter().flat_map(conjuncts).any(|it| is_indicator(it) || it.is("as", 2))
    };
    let names_source = |source: &Term| {
        source.is("library", 1) || source.as_atom().is_some_and(|it| it.ends_with(".pl"))
    };
    match fact.shape() {
        Some(("dynamic" | "discontiguous" | "multifile" | "table", [named])) => {
            names_predicates(named)
        }
        Some(("module", [_, exports])) => exports.is("[|]", 2) && names_predicates(exports),
        Some(("consult" | "include", [source]) | ("[|]", [source, _])) => names_source(source),
        Some(("op", [priority, specifier, _])) => {
            priority.as_int().is_some()
                && specifier.as_atom().is_some_and(|it| Specifier::parse(it).is_some())
        }
        _ => fact.is_ground(),
    }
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
