//! Ports, backtraces and input on the command line.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::Folder;

#[track_caller]
fn check(folder: &Folder, args: &[&str], expected: Expect) {
    let run = folder.run(args);
    expected.assert_eq(&format!("{}{}[status {}]\n", run.stderr, run.stdout, run.status));
}

#[test]
fn each_port_has_its_depth_and_line() {
    let folder = Folder::of("p(1).\np(2).\nq(X) :-\n    p(X),\n    X > 1,\n    write(X).\n");
    check(
        &folder,
        &["trace", "main.pl", "q(X)"],
        expect![[r#"
           Call: (1) q(X)
           Call: (2) p(X)                            % line 4
           Exit: (2) p(1)                            % line 4, by line 1
           Call: (2) 1 > 1                           % line 5
           Fail: (2) 1 > 1                           % line 5
           Redo: (2) p(X)                            % line 4
           Exit: (2) p(2)                            % line 4, by line 2
           Call: (2) 2 > 1                           % line 5
           Exit: (2) 2 > 1                           % line 5
           Call: (2) write(2)                        % line 6
        2
           Exit: (2) write(2)                        % line 6
           Exit: (1) q(2)                            % by line 3
        X = 2.
        [status 0]
    "#]],
    );
    let events = &folder.run(&["trace", "main.pl", "q(X)", "--format", "json"]).json()["events"];
    let clause = json!({ "file": "main.pl", "line": 1 });
    let exit = json!({ "port": "exit", "depth": 2, "goal": "p(1)", "file": "main.pl", "line": 4, "clause": clause });
    assert_eq!(events[2], exit);
}

#[test]
fn goals_that_read_alike_or_are_passed_on_keep_their_own_lines() {
    let folder = Folder::of(
        "\
go :-
    nl,
    nl,
    findall(X,
            ( d(X),
              \\+ e(X)
            ), _),
    catch(maplist(bad, [1]), _, true).
:- dynamic d/1, e/1.
d(a).
bad(X) :- throw(X).
",
    );
    check(
        &folder,
        &["trace", "main.pl", "go"],
        expect![[r#"
           Call: (1) go
           Call: (2) nl                              % line 2

           Exit: (2) nl                              % line 2
           Call: (2) nl                              % line 3

           Exit: (2) nl                              % line 3
           Call: (2) findall(_G32, (d(_G32), \+ e(_G32)), _G33) % line 4
           Call: (3) d(_G32)                         % line 5
           Exit: (3) d(a)                            % line 5, by line 10
           Call: (3) e(a)                            % line 6
           Fail: (3) e(a)                            % line 6
           Exit: (2) findall(_G32, (d(_G32), \+ e(_G32)), [a]) % line 4
           Call: (2) catch(maplist(bad, [1]), _G34, true) % line 8
           Call: (3) maplist(bad, [1])               % line 8
           Call: (4) bad(1)                          % line 8
           Call: (5) throw(1)                        % line 11
           Exception: (5) throw(1)                   % line 11
           Exception: (4) bad(1)                     % line 8
           Exception: (3) maplist(bad, [1])          % line 8
           Call: (3) true                            % line 8
           Exit: (3) true                            % line 8
           Exit: (2) catch(maplist(bad, [1]), 1, true) % line 8
           Exit: (1) go                              % by line 1
        true.
        [status 0]
    "#]],
    );
}

#[test]
fn a_trace_ends_at_its_limit_or_at_a_proved_loop() {
    let folder = Folder::of("up(N) :- M is N + 1, up(M).\nround :- round.\n");
    check(
        &folder,
        &["trace", "main.pl", "up(0)", "--limit", "3"],
        expect![[r#"
           Call: (1) up(0)
           Call: (2) _G37 is 0+1                     % line 1
           Exit: (2) 1 is 0+1                        % line 1
        % partial: stopped at the limit of 3 ports
        [status 0]
    "#]],
    );
    check(
        &folder,
        &["trace", "main.pl", "round"],
        expect![[r#"
           Call: (1) round
           Call: (2) round                           % line 2
        % partial: Prolog's search comes back to a goal that it is already solving, and never ends
        [status 0]
    "#]],
    );
}

#[test]
fn a_query_shows_its_ports_between_trace_and_notrace() {
    let folder = Folder::of(
        "p(1).\np(2).\ngo(X) :- write(once), p(X), (X > 1 -> trace ; true), p(X), notrace, p(1).\n",
    );
    check(
        &folder,
        &["query", "main.pl", "go(X)"],
        expect![[r#"
        once
           Call: (2) p(2)                            % line 3
           Exit: (2) p(2)                            % line 3, by line 2
        X = 1 ;
        X = 2.
        % strategy: prolog
        [status 0]
    "#]],
    );
}

#[test]
fn an_error_has_the_calls_that_led_to_it_even_through_last_calls_and_handlers() {
    let folder = Folder::of(
        "\
double(X, Y) :- Y is 2 * X.
run(Y) :- catch(throw(early), _, true), catch(double(two, Y), other, true).
down(0) :- !, run(_).
down(N) :- M is N - 1, down(M).
",
    );
    check(
        &folder,
        &["query", "main.pl", "run(Y)"],
        expect![[r#"
        % error: `two/0` is neither a number nor an arithmetic function
        % error(type_error(evaluable,two/0),context(system:(is)/2,_A))
        %   in `Y is 2*two` on line 1
        %   in `double(two, Y)` on line 2
        %   in `catch(double(two, Y), other, true)` on line 2
        %   in `run(Y)`
        % strategy: prolog
        [status 1]
    "#]],
    );
    let report = folder.run(&["query", "main.pl", "down(100)", "--format", "json"]).json();
    assert_eq!(report["backtrace"].as_array().unwrap().len(), 12);
    assert_eq!(report["backtrace"][4], json!({ "goal": "down(0)", "file": "main.pl", "line": 4 }));
}

#[test]
fn a_query_reads_only_what_it_is_given() {
    let folder =
        Folder::of("sum(S) :- read(X), (X == end_of_file -> S = 0 ; sum(R), S is R + X).\n")
            .with("good.txt", "1.\n2. 3.")
            .with("bad.txt", "1.\ntwo.\n");
    check(
        &folder,
        &["query", "main.pl", "sum(S)"],
        expect![[r#"
        % error: `read(X)` on line 1 reads input, which a query has at the top level, in the debugger, or with `--input`
        % strategy: prolog
        [status 1]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", "sum(S)", "--input", "good.txt"],
        expect![[r#"
        S = 6.
        % strategy: prolog
        [status 0]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", "sum(S)", "--input", "bad.txt"],
        expect![[r#"
        % error: `two/0` is neither a number nor an arithmetic function
        % error(type_error(evaluable,two/0),context(system:(is)/2,_A))
        %   in `_G40 is 0+two` on line 1
        %   in `sum(_G40)` on line 1
        %   in `sum(S)`
        % strategy: prolog
        [status 1]
    "#]],
    );
    check(
        &folder,
        &["query", "main.pl", "sum(S)", "--input", "-"],
        expect![[r#"
        S = 0.
        % strategy: prolog
        [status 0]
    "#]],
    );
    assert_eq!(folder.run(&["query", "main.pl", "sum(S)", "--input", "none.txt"]).status, 2);
}

#[test]
fn a_long_traced_run_needs_little_memory() {
    let folder = Folder::of(
        "go :- numlist(1, 150, L), forall(member(_, L), count(100)), nap(L), throw(late).\n\
         nap([]).\nnap([_|T]) :- count(100), nap(T).\ncount(0) :- !.\ncount(N) :- M is N - 1, count(M).\n",
    );
    let report =
        folder.run(&["query", "main.pl", "go", "--memory", "16MiB", "--format", "json"]).json();
    assert_eq!(report["backtrace"][1]["goal"], "go");
}
