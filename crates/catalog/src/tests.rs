use herbrand_logic::{Dialect, Operators, Printer, Symbol, Term};

use super::*;

#[test]
fn every_row_is_a_predicate_of_its_own() {
    let mut seen = std::collections::HashSet::new();
    for (_, it) in documented() {
        assert!(seen.insert((it.name, it.arity, it.library)), "{it:?}");
        assert!(it.modes.iter().all(|mode| mode.len() == it.arity as usize), "{it:?}");
        assert!(it.doc.ends_with(['.', '=']), "{it:?}");
    }
    assert_eq!(seen.len(), table::rows(table::DOCUMENTED).count());
    assert_eq!(find("==", 2).map(|it| it.meaning), Some(Meaning::Primitive));
}

#[test]
fn every_standard_operator_is_documented() {
    for (name, operator) in Operators::standard(Dialect::Swi).to_vec() {
        assert!(operator_doc(&name, operator.specifier.fixity()).is_some(), "{name}");
    }
}

#[test]
fn a_function_is_ready_in_each_of_its_directions() {
    let ready = |name, ground: &[bool]| {
        find(name, ground.len() as u32).is_some_and(|it| it.is_ready(|at| ground[at]))
    };
    assert!(ready("msort", &[true, false]) && !ready("msort", &[false, true]));
    assert!(ready("atom_codes", &[true, false]) && ready("atom_codes", &[false, true]));
    assert!(!ready("atom_codes", &[false, false]));
}

#[test]
fn generated_page_of_built_ins() {
    let mut page = include_str!("../data/page.md").to_owned();
    let mut heading = "";
    for (topic, builtin) in documented() {
        if std::mem::replace(&mut heading, topic) != topic {
            page +=
                &format!("\n## {topic}\n\n| predicate | kind | what it says |\n|---|---|---|\n");
        }
        let signature = signature(builtin.name, builtin.parameters.iter().map(|it| it.name));
        let library = builtin.library.filter(|_| !builtin.autoloaded);
        let load = library.map(|it| format!(" Needs `library({it})`.")).unwrap_or_default();
        page += &format!("| {signature} | {} | {}{load} |\n", kind(builtin), escaped(builtin.doc));
    }
    page += "\n## Arithmetic functions\n\n| function | value |\n|---|---|\n";
    for function in functions() {
        let signature = signature(function.name, function.parameters.iter().copied());
        page += &format!("| {signature} | {} |\n", escaped(function.doc));
    }
    expect_test::expect_file!["../../../docs/builtins.md"].assert_eq(&page);
}

fn signature<'a>(name: &str, parameters: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<_> = parameters.map(Symbol::from).collect();
    let goal = Term::apply(name, (0..names.len() as u32).map(Term::var));
    format!("`{}`", Printer::default().named(&names).spaced().print(&goal).replace('|', "\\|"))
}

fn kind(builtin: &Builtin) -> &'static str {
    match builtin.meaning {
        Meaning::Control | Meaning::Primitive | Meaning::Clauses => "pure",
        Meaning::Function => "function",
        Meaning::Constraint => "constraint",
        Meaning::Impure(_) => "impure",
        Meaning::Forbidden if builtin.reads_input => "input",
        Meaning::Forbidden => "forbidden",
        Meaning::Unavailable => "not run",
    }
}

fn escaped(text: &str) -> String {
    let escape = |it| "\\|<*[$~".contains(it).then_some('\\').into_iter().chain([it]);
    text.chars().flat_map(escape).collect()
}

#[test]
fn a_library_that_exports_nothing_is_known() {
    assert!(crate::library("http/http_hook").is_some());
}

#[test]
fn a_dialect_shares_only_the_predicates_that_mean_the_same() {
    let lists = library_in(Dialect::Sicstus, "lists").unwrap().key;
    assert_eq!(find_in(lists, "nth1", 3), find("nth1", 3));
    // SICStus Prolog's `prefix/2` takes its arguments in the other order.
    assert_eq!(find_in(lists, "prefix", 2).unwrap().meaning, Meaning::Unavailable);
    let reif = library_in(Dialect::Scryer, "reif").unwrap().key;
    assert_eq!(find_in(reif, "if_", 3).unwrap().parameters[0].meta, MetaArgument::Closure(1));
    assert!(is_protected_in(Dialect::Gnu, "append", 3));
    assert!(!is_protected_in(Dialect::Scryer, "length", 2));
}
