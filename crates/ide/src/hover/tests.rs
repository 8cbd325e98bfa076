use expect_test::{Expect, expect};

use super::*;
use crate::fixture::at_cursor;

const FAMILY: &str = "\
parent(ann, bob). parent(bob, cal). parent(dan, eve).
% An ancestor is a parent,
% or the parent of an ancestor.
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
";

fn markdown(text: &str) -> String {
    let (fixture, at) = at_cursor(text);
    let found = hover(&fixture.db, at, Evaluation::Allowed);
    found.map_or(String::new(), |hover| hover.text.markdown().to_owned() + "\n")
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&markdown(text));
}

#[test]
fn a_predicate_shows_its_comment_and_its_facts() {
    check(&FAMILY.replace("ancestor(X, Z)", "$0ancestor(X, Z)"), expect![[""]]);
}

#[test]
fn the_facts_that_match_a_goal_come_first() {
    check(&format!("{FAMILY}% ?- $0parent(_, eve)."), expect![[""]]);
    assert!(markdown(&format!("{FAMILY}p :- $0ancestor(eve, _).")).contains("None matches"));
}

#[test]
fn only_the_first_twenty_facts_are_listed() {
    let finite = markdown("$0n(X) :- between(1, 1234, X).");
    assert_eq!(finite.lines().filter(|line| line.starts_with("n(")).count(), 20);
    assert!(finite.contains("**1,234 facts** · complete") && finite.contains("% … and 1,214 more"));
    let infinite = markdown("$0nat(0). nat(s(X)) :- nat(X).");
    assert!(infinite.contains("· partial: stopped at") && infinite.contains("nat(s(s(0)))."));
}

#[test]
fn an_impure_predicate_names_the_goal_at_fault() {
    check("$0p(X) :- q(X).\nq(X) :- write(X).", expect![[""]]);
}

#[test]
fn undefined_atoms_are_listed_apart() {
    check("move(a, a). move(b, c).\n$0win(X) :- move(X, Y), \\+ win(Y).", expect![[""]]);
}

#[test]
fn pldoc_is_rendered_and_stays_text() {
    let text = "\
%!  p(+In, -Out) is det.
%
%   Uses `q/1` for <b>*all*</b> [links](command:x).
%
%   ==
%   p(a, X)
%   ==
%   @arg In the input
% ?- p(a, b).

:- dynamic p/2.
$0p('```', '<b>').
";
    check(text, expect![[""]]);
    assert!(!markdown("q. % Of q.\n$0p.").contains("Of q"));
    assert!(!markdown("% A heading\n\n$0p.").contains("heading"));
    assert!(markdown("/* Of p. */\r\n$0p.").contains("Of p."));
}

#[test]
fn a_predicate_of_another_file_says_so() {
    assert!(markdown(":- [b].\n:- $0p.\n%- b.pl\np.\n").starts_with("`p/0` · 1 clause in b.pl\n"));
    assert!(markdown(":- [b].\n%- b.pl\n$0p.\n").contains("· as loaded by main.pl"));
}

#[test]
fn without_evaluation_the_rest_is_still_shown() {
    let (mut fixture, at) = at_cursor("% Of p.\n$0p(a).");
    let found = hover(&fixture.db, at, Evaluation::Skipped).unwrap();
    assert_eq!(found.text.plain(), "p/1 · 1 clause\n\nOf p.\n\nStill evaluating…");
    assert_eq!(fixture.take_executions("evaluate"), 0);
}

#[test]
fn a_variable_shows_its_values() {
    check(&FAMILY.replace("(Y, Z)", "($0Y, Z)"), expect![[""]]);
    check("p(X) :- member($0X, [b, f(_)]).", expect![[""]]);
    check("p(X) :- member($0X, []).", expect![[""]]);
    check("same($0X, X).", expect![[""]]);
    check("p($0X) :- X > 0.", expect![[""]]);
    check("% ?- findall(X, member(X, [a]), $0L).", expect![[""]]);
}

#[test]
fn built_ins_functions_and_operators_are_documented() {
    check("p :- $0append(_, _, []).", expect![[""]]);
    check("p :- $0!.", expect![[""]]);
    check("p(X) :- X is 5 $0mod 2.", expect![[""]]);
    check("p(a $0- b).", expect![[""]]);
    check(":- $0dynamic p/1.", expect![[""]]);
    check("p :- $0nowhere(a).", expect![[""]]);
    assert_eq!(markdown("p($0a)."), "");
}

#[test]
fn the_neck_shows_the_other_notations() {
    check("grandparent(X, Z) $0:- parent(X, Y), parent(Y, Z).", expect![[""]]);
    check("nat(s(X)) $0:- nat(X).", expect![[""]]);
    check("s $0--> [a], s.", expect![[""]]);
    check("$0:- dynamic p/1.", expect![[""]]);
}
