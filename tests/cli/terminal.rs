//! What a person sees in the terminal.

use expect_test::{Expect, expect};

use crate::{Folder, command};

#[track_caller]
fn check(folder: &Folder, args: &[&str], expected: Expect) {
    let run = folder.run(args);
    expected.assert_eq(&format!("{}{}[status {}]\n", run.stderr, run.stdout, run.status));
}

#[test]
fn a_model_gives_each_status_with_its_reason() {
    let folder = Folder::of(
        "\
nat(0).
nat(s(X)) :- nat(X).
first(X) :- nat(X), !.
pos(X) :- X > 0.
win :- \\+ win.
sold(a).
sold(b c).
",
    );
    check(
        &folder,
        &["model", "main.pl", "--limit", "2"],
        expect![[r#"
            error[syntax-error]: a comma is missing before `c`; a name with a space needs quotes, as in `'b c'`
             --> main.pl:7:8
              |
            7 | sold(b c).
              |        ^

            % nat/1: at least 2 facts (partial: stopped at the limit of 2 results)
            nat(0).
            nat(s(0)).

            % first/1: no least model (unknown: `!` on line 3 cuts off alternatives)
            % examples, as Prolog runs them:
            %   first(X) → X = 0

            % pos/1: at least 6 facts (unknown: `X > 0` on line 4 needs a value that no goal gives it)
            % small inputs were tried, from the smallest up:
            pos(1).
            pos(2).
            % …

            % win/0: no facts, 1 undefined (complete)
            % undefined: win

            % sold/1: at least 1 fact (partial: a clause of `sold/1` has a syntax error and was left out)
            sold(a).
            [status 1]
        "#]],
    );
}

#[test]
fn answers_read_as_at_a_top_level() {
    let folder = Folder::of(
        "\
app([], L, L).
app([X|A], B, [X|C]) :- app(A, B, C).
loop :- loop.
% ?- app(X, Y, [a]).
% ?- app([], X, Y).
% ?- app([a], _, []).
% ?- dif(X, a).
% ?- loop.
% ?- write(hello), loop.
% ?- write(x), X is foo + 1.
% ?- shell(ls).
% ?- X = f(X).
",
    );
    check(
        &folder,
        &["query", "main.pl"],
        expect![[r#"
            ?- app(X, Y, [a]).
            X = [], Y = [a] ;
            X = [a], Y = [].
            % strategy: logic

            ?- app([], X, Y).
            X = Y.
            % strategy: logic

            ?- app([a], _, []).
            false.
            % strategy: logic

            ?- dif(X, a).
            dif(X, a).
            % strategy: logic

            ?- loop.
            false.
            % strategy: logic
            % note: Prolog loops
            % This much of the program loops:
            %   loop :- loop.  % line 3
            % With `:- table loop/0.` this search ends.

            ?- write(hello), loop.
            hello
            % partial: Prolog's search comes back to a goal that it is already solving, and never ends
            % strategy: prolog
            % This much of the program loops:
            %   loop :- loop.  % line 3
            % With `:- table loop/0.` this search ends.

            ?- write(x), X is foo+1.
            x
            % error: `foo/0` is neither a number nor an arithmetic function
            % error(type_error(evaluable,foo/0),context(system:(is)/2,_A))
            % strategy: prolog

            ?- shell(ls).
            % error: `shell(ls)` would reach outside the sandbox: a program has no files, processes or network here
            % strategy: prolog

            ?- X = f(X).
            false.
            % strategy: logic
            % note: the occurs check made a unification fail; most Prolog systems leave it out, and may answer otherwise
            [status 1]
        "#]],
    );
}

#[test]
fn a_query_on_an_undefined_predicate_says_so() {
    check(
        &Folder::of("parent(a, b).\n"),
        &["query", "main.pl", "parnet(a, X)"],
        expect![[r#"
            false.
            % strategy: logic
            % note: `parnet/2` is not defined, so it has no facts; did you mean `parent/2`?
            [status 0]
        "#]],
    );
}

#[test]
fn a_search_that_may_yet_answer_is_not_said_to_loop_before_the_first() {
    let folder = Folder::of(
        "nat(0).\nnat(s(X)) :- nat(X).\nbig(N) :- nat(X), depth(X, N).\ndepth(0, 0).\ndepth(s(X), N) :- depth(X, M), N is M + 1.\n",
    );
    let args = ["query", "main.pl", "big(5000)", "--strategy", "prolog", "--steps", "500000"];
    let report = folder.run(&[&args[..], &["--format", "json"]].concat()).json();
    assert_eq!(report["summary"], "no answer found so far");
}

#[test]
fn a_wrong_call_gets_one_line_and_status_2() {
    let folder = Folder::of("parent(a, b).\n").with("noise.pl", [1, 2, 3, 0, 0, 4, 5, 0, 1]);
    check(
        &folder,
        &["model", "gone.pl"],
        expect![[r#"
        error: cannot read `gone.pl`: there is no such file
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["model", "."],
        expect![[r#"
        error: cannot read `.`: it is a folder, not a file
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["model", "noise.pl"],
        expect![[r#"
        error: cannot read `noise.pl`: it holds binary data, not text
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["model", "main.pl", "--pred", "parent/3"],
        expect![[r#"
        error: the program does not define `parent/3`; did you mean `parent/2`?
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", "parent(a"],
        expect![[r#"
        error: cannot read `parent(a`: the `(` after `parent` is not closed: add `)`
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", " "],
        expect![[r#"
        error: the goal or term is empty; write one such as `parent(ann, X)`
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", "p", "--strategy", "prolg"],
        expect![[r#"
        error: invalid value 'prolg' for '--strategy <STRATEGY>' [possible values: logic, prolog]; tip: a similar value exists: 'prolog'; see `--help`
        [status 2]
    "#]],
    );
    check(
        &folder,
        &["model"],
        expect![[r#"
        error: the following required arguments were not provided: <FILE>...; see `--help`
        [status 2]
    "#]],
    );
}

#[test]
fn a_wrong_setting_is_shown_in_place_and_the_rest_applies() {
    let folder =
        Folder::of("p(\"a\").\n").with("herbrand.toml", "profle = 'pure'\ndialect = 'iso'\n");
    check(
        &folder,
        &["query", "main.pl", "p(X)"],
        expect![[r#"
        warning: `profle` is not a setting; did you mean `profile`?
         --> herbrand.toml:1:1
          |
        1 | profle = 'pure'
          | ^^^^^^

        X = [97].
        % strategy: logic
        [status 0]
    "#]],
    );
}

#[test]
fn library_paths_are_relative_to_the_settings() {
    let folder = Folder::new()
        .with("herbrand.toml", "library-paths = ['lib']\n")
        .with("lib/tools.pl", ":- module(tools, [tool/1]).\ntool(saw).\n")
        .with("my café/a.pl", ":- use_module(library(tools)).\n");
    check(
        &folder,
        &["query", "my café/a.pl", "tool(X)"],
        expect![[r#"
        X = saw.
        % strategy: logic
        [status 0]
    "#]],
    );
}

#[test]
fn a_closed_pipe_is_no_error_and_hides_none() {
    let folder = Folder::of("n(X):-between(1,50,X).\nfalse :- n(7).\n");
    let commands = [
        ("model main.pl", 0),
        ("model main.pl --format json", 0),
        ("parse main.pl", 0),
        ("rule", 0),
        ("man", 0),
        ("completions bash", 0),
        ("--help", 0),
        ("check", 1),
        ("check --format concise", 1),
        ("check --format sarif", 1),
        ("fmt --check", 1),
    ];
    for (line, status) in commands {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = command(folder.0.path(), &line.split(' ').collect::<Vec<_>>());
        let ending = command.stdout(closed.try_clone().unwrap()).stderr(closed).status().unwrap();
        assert_eq!(ending.code(), Some(status), "{line}");
    }
}

#[test]
fn a_predicate_whose_only_head_is_broken_is_not_passed_over() {
    let folder = Folder::of("male(bob).\nuncle(X, Y :- male(X).\n");
    expect![[r#"
        % male/1: 1 fact (complete)
        male(bob).

        % uncle/?: not evaluated (partial: a clause of `uncle` has a syntax error and was left out)
    "#]]
    .assert_eq(&folder.run(&["model", "main.pl"]).stdout);
    let one = folder.run(&["model", "main.pl", "--pred", "uncle/2", "--format", "json"]).json();
    let listing = &one["predicates"][0];
    assert!(listing["predicate"] == "uncle/2" && listing["status"] == "partial", "{one}");
    assert_eq!(folder.run(&["stages", "main.pl", "--format", "json"]).json()["fixpoint"], false);
}

#[test]
fn a_model_says_where_the_occurs_check_decides_it() {
    let folder = Folder::of("same(X, X).\np :- same(Y, f(Y)).\n");
    check(
        &folder,
        &["model", "main.pl"],
        expect![[r#"
        % same/2: 1 fact (complete)
        same(A,A).

        % p/0: no facts (complete)
        % note: the occurs check made a unification fail; most Prolog systems leave it out, and may answer otherwise
        [status 0]
    "#]],
    );
}
