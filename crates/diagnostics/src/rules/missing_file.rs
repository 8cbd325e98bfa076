use herbrand_db::{Activity, File, Load, LoadOutcome, ProgramView};
use herbrand_logic::{Dialect, Symbol, Term};
use herbrand_settings::Level;

use crate::{
    finding::{Finding, LazyFix},
    message::quote,
    rule::{Check, Levels, Rule},
    spelling::nearest,
};

pub(crate) static RULE: Rule = Rule {
    code: "missing-file",
    summary: "A directive that loads a file that is not there.",
    explanation: "\
A name is looked for beside the file that loads it, with or without an extension. `library(Name)`
is looked for in the folders of the setting `library-paths`, and among the libraries of the dialect.
Until the file is found it might define anything, so no predicate is reported as undefined.",
    examples: Some((":- use_module(library(list)).\n", ":- use_module(library(lists)).\n")),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let loads = view.loads().iter().filter(|it| it.file == file && it.activity == Activity::Active);
    // Prolog looks for an autoloaded file only when one of its predicates is called.
    let loads = loads.filter(|load| {
        let directive =
            view.sentence_at(file, load.range.start()).and_then(|it| it.item.directive());
        directive.and_then(Term::name).is_none_or(|name| name != "autoload")
    });
    let mut findings: Vec<_> =
        loads.filter_map(|it| finding(it, file.text(view.db), view.dialect())).collect();
    // A file that is included twice has its directives obeyed twice.
    findings.dedup();
    findings
}

fn finding(load: &Load, text: &str, dialect: Dialect) -> Option<Finding> {
    let name = quote(text.get(std::ops::Range::from(load.range))?);
    let message = match &load.outcome {
        LoadOutcome::Missing if load.source.is("library", 1) => {
            return Some(library(load, &name, dialect));
        }
        LoadOutcome::Missing => format!(
            "The file {name} is not found. Check its name, which counts from this file's folder."
        ),
        LoadOutcome::Unreadable(why) => format!("The file {name} cannot be read: {why}."),
        _ => return None,
    };
    Some(Finding::new(&RULE, load.range, message))
}

fn library(load: &Load, name: &str, dialect: Dialect) -> Finding {
    let known: Vec<Symbol> =
        herbrand_catalog::libraries(dialect).iter().map(|it| it.name.into()).collect();
    let written = load.source.args()[0].to_string();
    let near = nearest(&written, &known).map(|it| format!("library({it})"));
    let has_it = |other: &Dialect| herbrand_catalog::library_in(*other, &written).is_some();
    let owner = [Dialect::Swi, Dialect::Scryer, Dialect::Sicstus].into_iter().find(has_it);
    let advice = match (&near, owner) {
        (Some(near), _) => format!("Did you mean `{near}`?"),
        (None, Some(owner)) => format!(
            "It is a library of {}, and this program is read as {}: see the setting `dialect`.",
            owner.title(),
            dialect.title()
        ),
        (None, None) => {
            "If it is installed, add its folder to the setting `library-paths`.".to_owned()
        }
    };
    Finding::new(&RULE, load.range, format!("{name} is not found. {advice}"))
        .fixes(near.map(|near| LazyFix::respell(load.range, &near)))
}

#[cfg(test)]
mod tests {
    use crate::fixture::check_all;

    #[test]
    fn a_missing_file_explains_what_it_might_define() {
        check_all(
            "
:- [facts, there].
%   ^^^^^ warning: `facts` is not found
ok :- from_facts.
%- there.pl
",
        );
    }

    #[test]
    fn a_file_may_be_loaded_only_if_it_exists() {
        check_all(":- autoload(library(absent)).\n");
        check_all(":- if(exists_source(extra)).\n:- use_module(extra).\n:- endif.\n");
    }
}
