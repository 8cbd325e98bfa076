use std::cell::LazyCell;

use herbrand_db::{Activity, File, Load, ProgramView, Sentence};
use herbrand_logic::Dialect;
use herbrand_settings::Level;
use herbrand_syntax::{Repair, SyntaxError};

use crate::{
    finding::{Anchor, Change, Finding, LazyFix},
    rule::{Check, Levels, Rule},
    rules::limit,
    usage::first_macro,
};

pub(crate) static RULE: Rule = Rule {
    code: "syntax-error",
    summary: "Text that Prolog cannot read.",
    explanation: "\
The message names the likely slip, such as a missing full stop or comma, a space before `(`, or an
operator whose library is not loaded. The clause is left out, and the rest of the file is still
checked. Text that may be right is reported as `limit` instead: under a `:- if` whose condition is not
known, and where a missing file, an unknown library or a goal run by a directive may declare its
operators.",
    examples: Some((
        "parent(ann, bob)\nparent(bob, cy).\n",
        "parent(ann, bob).\nparent(bob, cy).\n",
    )),
    levels: Levels::always(Level::Error),
    checks: &[Check::File(check)],
};

/// The sentences that could not be read, where Prolog may come to read them.
pub(crate) fn unread_sentences(
    view: ProgramView<'_>,
    file: File,
) -> impl Iterator<Item = (Sentence<'_>, &SyntaxError)> {
    let blocks = view.blocks(file).iter().filter(move |it| it.block.has_errors(view.db));
    let loaded = blocks.filter(move |it| it.block.scope(view.db).activity != Activity::Skipped);
    let sentences = loaded.flat_map(move |placed| placed.sentences(view.db));
    sentences.filter_map(|sentence| Some((sentence, &**sentence.item.statement.as_ref().err()?)))
}

pub(crate) fn load_library(library: &str, anchor: impl Into<Anchor>) -> LazyFix<Anchor> {
    let directive = format!(":- use_module(library({library})).");
    LazyFix::new(format!("Load `library({library})`"), anchor, Change::AddAtTop(directive))
}

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let errors = unread_sentences(view, file).filter(|(_, error)| !error.is_limit);
    let first_macro = LazyCell::new(|| first_macro(view, file));
    let findings = errors.map(|(sentence, error)| {
        let range = error.range + sentence.offset;
        let is_unread = |load: &Load| {
            !load.outcome.is_read() && (load.file != file || load.range.start() < range.start())
        };
        let doubt = if sentence.block.scope(view.db).activity == Activity::Undecided {
            "it may be meant for another Prolog"
        } else if first_macro.is_some_and(|start| start < range.start()) {
            "an earlier directive may declare operators for it"
        } else if error.depends_on_operators && view.loads().iter().any(is_unread) {
            "a file or library that could not be read may declare operators for it"
        } else {
            let fix = error.repair.as_ref().map(|repair| fix(repair, sentence));
            let message = error.message.clone() + &inferred_dialect(view);
            return Finding::new(&RULE, range, message).fixes(fix);
        };
        let message =
            format!("This clause is left out, as {doubt}. As it stands: {}", error.message);
        Finding::new(&limit::RULE, range, message)
    });
    findings.collect()
}

/// Nobody asked for an inferred dialect, so an error that may follow from it says what it is.
fn inferred_dialect(view: ProgramView<'_>) -> String {
    if view.dialect() == Dialect::Swi || view.settings().dialect.is_some() {
        return String::new();
    }
    format!(" (read as {}; the setting `dialect` changes that)", view.dialect().title())
}

fn fix(repair: &Repair, sentence: Sentence<'_>) -> LazyFix<Anchor> {
    match repair {
        Repair::Replace { label, range, text, certain } => {
            LazyFix::new(label, *range + sentence.offset, Change::Replace(text.clone()))
                .safe_if(*certain)
        }
        Repair::LoadLibrary(library) => load_library(library, sentence.range()),
        Repair::AddDirective(line) => {
            LazyFix::new(format!("Add `{line}`"), sentence.range(), Change::AddAtTop(line.clone()))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn a_full_stop_is_inserted() {
        check_fix("syntax-error", "p(a)\r\np(b).\r\n", "p(a).\r\np(b).\r\n");
    }

    #[test]
    fn a_library_is_loaded_after_the_module_declaration() {
        check_fix(
            "syntax-error",
            ":- module(m, []). % None.\r\np(X) :- X #= 1.\r\n",
            ":- module(m, []). % None.\r\n:- use_module(library(clpfd)).\r\np(X) :- X #= 1.\r\n",
        );
    }

    #[test]
    fn a_directive_goes_below_a_script_line_and_above_a_clauses_comment() {
        check_fix(
            "syntax-error",
            "#!/bin/swipl\n% Doubles.\np(X) :- X #= 1.\n",
            "#!/bin/swipl\n:- use_module(library(clpfd)).\n\n% Doubles.\np(X) :- X #= 1.\n",
        );
    }

    #[test]
    fn what_is_left_out_is_not_read() {
        check("syntax-error", ":- if(fail).\np(a b).\n:- endif.\n");
    }

    #[test]
    fn what_may_be_right_is_no_error() {
        check("syntax-error", ":- if(current_op(_, _, @)).\np(@a).\n:- endif.\n");
        check("syntax-error", "ops :- op(9, fx, #).\n:- ops.\np(#a).\n");
        check("syntax-error", ":- use_module(library(absent)).\np(@a).\n");
        check("syntax-error", "term_expansion((:- ops), (:- op(9, fx, #))).\n:- ops.\np(#a).\n");
    }
}
