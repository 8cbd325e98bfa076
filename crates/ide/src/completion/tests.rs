use super::*;
use crate::fixture::at_cursor;

fn items(text: &str, evaluation: Evaluation) -> Vec<Completion> {
    let (fixture, at) = at_cursor(text);
    completions(&fixture.db, at, evaluation).map(|list| list.items).unwrap_or_default()
}

/// The first items: their snippets, or else their texts.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let items = items(text, Evaluation::Allowed);
    let found = items.iter().map(|item| item.snippet.as_ref().unwrap_or(&item.text));
    assert_eq!(found.take(expected.len().max(1)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_goal_is_completed_with_its_arguments() {
    check("parent(Elder, Child).\np :- par$0", &["parent(${1:Elder}, ${2:Child})"]);
    check("parent(a, b).\np :- q, \\+ par$0(X, Y).\nr.", &["parent"]);
    check("parent(a, b).\np :- findall(X, pnt$0", &["parent(${1:Arg1}, ${2:Arg2})"]);
    check("parent(a, b).\np :- maplist(paren$0", &["parent"]);
    check("walk(X) :- step(X, Y), wal$0.", &["walk(${1:X})"]);
    check("'a$b'(X).\n% ?- a$0", &[r"'a\$b'(${1:X})"]);
}

#[test]
fn library_predicates_come_with_their_documentation() {
    let items = items("p :- memb$0", Evaluation::Skipped);
    assert_eq!((&*items[0].label, &*items[0].detail), ("member/2", "library(lists)"));
    assert!(!items[0].documentation.is_empty());
}

#[test]
fn a_grammar_rule_leaves_out_the_two_lists() {
    check("noun(N) --> [N].\ns --> nou$0", &["noun(${1:N})"]);
    check("noun(N) --> [N].\nnou$0", &["noun(${1:N})"]);
    check("noun(N) --> [N].\ns --> { nou$0", &["noun(${1:N}, ${2:S0}, ${3:S1})"]);
}

#[test]
fn a_head_is_completed_from_the_program_alone() {
    check("meal(a).\nme$0\nother.", &["meal(${1:Arg1})"]);
    assert_eq!(items("meal(a).\nme$0\nother.", Evaluation::Skipped).len(), 1);
}

#[test]
fn a_private_predicate_is_not_offered() {
    let text = ":- use_module(m).\np :- zz$0\n%- m.pl\n:- module(m, [zz_b/0]).\nzz_a. zz_b.\n";
    check(text, &["zz_b"]);
}

#[test]
fn variables_are_those_of_the_clause() {
    check("q(Pear).\np(Parent, _) :- q(P$0), r(Person).\nr(Plum).", &["Parent", "Person"]);
}

#[test]
fn constants_are_those_of_that_argument_in_the_model() {
    let text = "e(a, b). e(b, 'C d').\nt(X, Y) :- e(X, Y).\n% ?- t(Z, $0";
    check(text, &["Z", "b", "'C d'"]);
    assert_eq!(items(text, Evaluation::Skipped).len(), 1);
    assert_eq!(items("e(a, b).\np :- e(a, $0", Evaluation::Skipped)[0].text, "b");
}

#[test]
fn directives_libraries_and_indicators_are_completed() {
    check(":- dyn$0", &["dynamic ${1:name}/${2:1}."]);
    check(":- use_module(library(clpf$0", &["clpfd"]);
    check(":- use_module(library(dcg/ba$0)).", &["dcg/basics"]);
    check(":- table pa$0\npath(a, b).", &["path/2"]);
}

#[test]
fn nothing_is_offered_in_prose_or_in_quotes() {
    for text in ["p.\n% p$0", "p.\n/* p$0 */", "p :- write('p$0').", "p :- X = \"p$0", "p(1$0)."] {
        check(text, &[]);
    }
}

#[test]
fn a_word_that_is_whole_comes_first() {
    check("p(anna). p(ann).\nq :- p(ann$0", &["ann", "anna"]);
}

#[test]
fn a_template_is_offered_only_where_it_can_stand() {
    let templates = |text| {
        let items = items(text, Evaluation::Skipped).into_iter();
        Vec::from_iter(items.filter(|it| it.kind == CompletionKind::Template).map(|it| it.label))
    };
    assert_eq!(templates("p.\nr$0"), ["rule", "recursion"]);
    assert_eq!(templates("p :- q, i$0"), ["if"]);
    for text in ["p(C) :- C = r$0", "p :- r$0", "p(r$0", "p :- X = i$0", "% ?- i$0", "% ?- r$0"] {
        assert!(templates(text).is_empty(), "{text}");
    }
}
