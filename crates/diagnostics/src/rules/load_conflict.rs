use herbrand_db::{Conflict, ConflictKind, File, Place, ProgramView};
use herbrand_logic::PredicateId;
use herbrand_settings::Level;

use crate::{
    finding::{Anchor, Change, Finding, LazyFix},
    message::{declaration, enumerate},
    report::head_range,
    rule::{Check, Levels, Rule},
    usage::is_rewritten,
};

pub(crate) static RULE: Rule = Rule {
    code: "load-conflict",
    summary: "Files or imports that SWI-Prolog would not load together as they are.",
    explanation: "\
When a second file has clauses of a predicate, SWI-Prolog drops those of the first, unless the predicate
is declared `multifile`. Herbrand keeps them all, and adds a note to each result that rests on them.

Also reported: a definition of a predicate that is imported, two imports of one name, an import of what
is not exported, two files that declare one module, and `use_module` of a file that is no module. Other
dialects are not checked.",
    examples: Some((
        ":- use_module(library(lists)).\nlast([X], X).\n",
        ":- use_module(library(lists), except([last/2])).\nlast([X], X).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let conflicts = view.conflicts().iter().filter(|it| it.place.file == file);
    let is_certain = |conflict: &&Conflict| match &conflict.kind {
        ConflictKind::Redefinition(predicate)
        | ConflictKind::OverriddenImport { predicate, .. }
        | ConflictKind::RefusedDefinition { predicate, .. } => !is_rewritten(view, predicate),
        _ => true,
    };
    let mut findings: Vec<_> = conflicts.filter(is_certain).map(|it| finding(view, it)).collect();
    // A file that is included twice has its directives obeyed twice.
    findings.dedup();
    findings
}

fn finding(view: ProgramView<'_>, conflict: &Conflict) -> Finding {
    let name =
        |file: File| file.path(view.db).file_name().unwrap_or_default().display().to_string();
    let earlier_file = conflict.earlier.map(|it| name(it.file)).unwrap_or_default();
    let message = match &conflict.kind {
        ConflictKind::Redefinition(id) => format!(
            "`{id}` already has clauses in `{earlier_file}`. SWI-Prolog drops them when it loads \
             this clause, while Herbrand keeps all. Declare it `multifile`, or rename one."
        ),
        ConflictKind::OverriddenImport { predicate, from } => format!(
            "`{predicate}` is both imported from `{from}` and defined, so SWI-Prolog warns, and \
             uses the definition. Rename it, or import with `except([{predicate}])`."
        ),
        ConflictKind::RefusedDefinition { predicate, from } => format!(
            "`{predicate}` is imported from `{from}`, so SWI-Prolog refuses these clauses and uses \
             that one. Rename it, or do not import it."
        ),
        ConflictKind::RefusedImport { predicate, from } => format!(
            "`{predicate}` is already defined, so SWI-Prolog refuses to import it from `{from}`. \
             Rename it, or do not import it."
        ),
        ConflictKind::ImportClash { predicates, from } => format!(
            "SWI-Prolog refuses to import {} again, and keeps what came from `{from}`. Give one of \
             the two directives an import list.",
            enumerate(predicates.iter().map(|it| format!("`{it}`")))
        ),
        ConflictKind::NotExported { predicate, from } => {
            format!("The module `{from}` does not export `{predicate}`. Add it to its export list.")
        }
        ConflictKind::NotAModule(file) => format!(
            "`{}` declares no module, so SWI-Prolog refuses to load it with `use_module`. Use \
             `ensure_loaded/1`.",
            name(*file)
        ),
        ConflictKind::DuplicateModule(file, module) => format!(
            "Another file has already declared the module `{module}`, so SWI-Prolog refuses to \
             load `{}`. Rename one of the modules.",
            name(*file)
        ),
    };
    let mut finding = Finding::new(&RULE, head(view, conflict.place).range, message);
    if let Some(earlier) = conflict.earlier {
        finding = finding.related(Anchor::Elsewhere(head(view, earlier)), "it conflicts with this");
    }
    match &conflict.kind {
        ConflictKind::Redefinition(id) => {
            finding.fixes(declare_multifile(view, id, conflict.place))
        }
        _ => finding,
    }
}

/// Narrows the place of a whole clause to its head.
fn head(view: ProgramView<'_>, place: Place) -> Place {
    let sentence = view.sentence_at(place.file, place.range.end());
    let clause = sentence.filter(|it| it.range() == place.range);
    Place { range: clause.map_or(place.range, |it| head_range(view.db, it)), ..place }
}

fn declare_multifile(
    view: ProgramView<'_>,
    id: &PredicateId,
    at: Place,
) -> Option<LazyFix<Anchor>> {
    let scope = view.sentence_at(at.file, at.range.end())?.block.scope(view.db);
    let change = Change::AddAbove(declaration(&scope.notation, "multifile", id));
    (scope.module == id.module)
        .then(|| LazyFix::new(format!("Declare `{id}` multifile"), at.range, change))
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn a_predicate_in_two_files() {
        check(
            "load-conflict",
            "
:- multifile shared/1.
:- dynamic early/1.
shared(1). portray(a). part(1).
:- [more].
:- include(part).
early(2).
  p(2).
% ^^^^ warning: `p/1` already has clauses in `more.pl`
p(3).
%- more.pl
p(1). shared(2). early(1). portray(b).
%- part.pl
part(2).
",
        );
    }

    #[test]
    fn imports() {
        check(
            "load-conflict",
            "
:- use_module(one, [p/1, q/0]).
:- use_module(two).
%             ^^^ warning: import `p/1` again
:- use_module(passes).
:- use_module(plain).
%             ^^^^^ warning: declares no module
:- use_module(library(pio)), use_module(library(pure_input)).
  q.
% ^ warning: refuses these clauses
  r.
% ^ warning: `except([r/0])`
%- one.pl
:- module(one, [p/1, q/0]).
p(1). q.
%- two.pl
:- module(two, [p/1, r/0]).
p(2). r.
%- passes.pl
:- module(passes, [p/1]).
:- use_module(one, [p/1]).
%- plain.pl
s.
",
        );
    }
}
