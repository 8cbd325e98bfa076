//! `check --fix` neither changes a result nor hides a likely slip.

use std::fs;

use crate::Folder;

fn fixed(program: &str, options: &[&str]) -> String {
    let folder = Folder::of(program);
    folder.run(&[&["check", "--fix"], options].concat());
    fs::read_to_string(folder.0.path().join("main.pl")).unwrap()
}

/// Each program has a diagnostic with this code, which `--fix` leaves to the user.
#[track_caller]
fn check_left_alone(code: &str, options: &[&str], programs: &[&str]) {
    for program in programs {
        let folder = Folder::of(program);
        let run = folder.run(&[&["check", "--fix", "--format", "concise"], options].concat());
        assert_eq!(fs::read_to_string(folder.0.path().join("main.pl")).unwrap(), *program);
        assert!(run.stdout.contains(&format!("[{code}]")), "{program}\n{}", run.stdout);
    }
}

#[test]
fn a_value_that_does_not_matter_is_marked() {
    for (before, after) in [
        ("in(X, [X|Rest]).", "in(X, [X|_Rest])."),
        ("last([Head|T], X) :- last(T, X).", "last([_Head|T], X) :- last(T, X)."),
        ("del(X, [], []).\ndel(X, [X|T], R) :- del(X, T, R).", "del(_X, [], []).\n"),
        ("row(a, b, c).\nkey(K) :- row(K, Name, Age).", "row(K, _Name, _Age)."),
        ("p(a, b).\nlone(X) :- p(X, _), \\+ p(Y, X).", "p(_Y, X)"),
    ] {
        let fixed = fixed(before, &[]);
        assert!(fixed.contains(after), "{fixed}");
    }
}

#[test]
fn a_singleton_that_may_be_a_slip_stays() {
    check_left_alone(
        "non-range-restricted",
        &[],
        &[
            "male(Tom).",
            "likes(tom, wine).\nlikes(Ann, X) :- likes(tom, X).",
            "grade(A, tom).\ngrade(b, ann).",
            "likes(tom, Ann).\nfan(X) :- likes(X, Ann).",
        ],
    );
    check_left_alone(
        "singleton",
        &[],
        &[
            "owns(kim, book(Ulysses)).",
            "colours([Red, green]).",
            "likes(tom, ann).\nfan(X) :- likes(X, Ann).",
            "greet :- write(Hello).",
            "boss(X) :- X = Tom.",
            "p(a, b).\ngp(X, Y) :- p(X, Z), p(W, Y).",
            "app([], L, M).\napp([H|T], L, [H|R]) :- app(T, L, R).",
            "len([], N).\nlen([_|T], N) :- len(T, M), N is M + 1.",
            "len([], 0).\nlen([_|T], N) :- len(T, M), N is N + 1.",
            "digit(1).\nsmall(N) :- digit(X), N < 5.",
            "next(X) :- Y is X + 1.",
            "p(a, b).\nall(L) :- bagof(X, p(X, Y), L).",
            "sign(X) :- ( X > 0 -> S = plus ; S = minus ).",
            "p(a).\n:- p(X).",
        ],
    );
}

#[test]
fn a_query_keeps_its_answers() {
    let folder = Folder::of("p(a).\n?- p(X).\n");
    assert_eq!(folder.run(&["check", "--fix", "--deny", "warnings"]).status, 0);
    assert!(folder.run(&["query", "main.pl"]).stdout.contains("X = a"));
}

#[test]
fn scattered_clauses_are_declared_only_where_they_look_intended() {
    let records = "male(tom).\nage(tom, 3).\nmale(bob).\n";
    assert_eq!(fixed(records, &[]), format!(":- discontiguous male/1.\n{records}"));
    check_left_alone(
        "discontiguous",
        &[],
        &[
            "price(tea, 2).\nprice(milk).\nprice(jam, 3).\n",
            "price(tea, 2).\nshop(a).\nprice(jam, 3).\nprice(milk).\nprice(ham, 4).\n",
            "parent(a, b).\nparnet(b, c).\nparent(c, d).\n",
            "p(a) :- q(1).\n    r(2).\np(b).\n",
            "r(1).\np(a) :- q(1).\n    r(2).\n",
            "len([], 0).\nother.\nlen([], 0).\n",
        ],
    );
}

#[test]
fn a_rule_with_two_heads_may_be_the_wrong_way_round() {
    check_left_alone("invalid-clause", &[], &["parent(X, Y), male(X) :- father(X, Y)."]);
}

#[test]
fn a_syntax_error_with_two_readings_stays() {
    check_left_alone(
        "syntax-error",
        &[],
        &[
            "#show p/1.\n",
            "p(‘don’t’).",
            "happy(X)\nrich(X).\n",
            "r1 if wet then slippery.",
            "p(X, Y) :- X = = Y.",
            "p(X) :- ( X = > 1 ).",
            "p :- holds(not a).",
            "p(H, B) :- (H<-B).",
            "p :- start (a ; b).",
        ],
    );
    check_left_alone("syntax-error", &["--dialect", "iso"], &["p :- assertz(a :- b, c)."]);
}

#[cfg(unix)]
#[test]
fn a_file_with_two_names_is_checked_and_fixed_once() {
    let folder = Folder::of("in(X, [X|T]).\nmale(Tom).\n");
    std::os::unix::fs::symlink("main.pl", folder.0.path().join("other.pl")).unwrap();
    let run = folder.run(&["check", "--fix", "--format", "concise"]);
    assert_eq!(run.stdout.matches("[non-range-restricted]").count(), 1, "{}", run.stdout);
    assert_eq!(run.stderr.matches("Applied").count(), 1, "{}", run.stderr);
}
