//! The top level, on pipes and on a real terminal.

use std::{
    fs,
    io::{Read, Write},
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use expect_test::{Expect, expect};

use crate::{Folder, command};

const PATIENCE: Duration = Duration::from_secs(90);

const PROGRAM: &str = "\
colour(red).
colour(green).
colour(blue).
edge(a, b).
path(X, Z) :- path(X, Y), edge(Y, Z).
path(X, Y) :- edge(X, Y).
greet :- write('Name? '), read(Name), format('Hello, ~w.~n', [Name]).
half(X, Y) :- Y is X / 2, !.
:- dynamic seen/1.
seen(file).
";

/// A running process whose output is read as it comes.
struct Dialogue {
    child: Child,
    chunks: Receiver<Vec<u8>>,
    /// What has come, and has not been waited for.
    unread: String,
}

impl Dialogue {
    fn start(mut command: Command) -> Dialogue {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, chunks)) = (child.stdout.take().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Dialogue { child, chunks, unread: String::new() }
    }

    /// Types keys, and waits for a text.
    #[track_caller]
    fn say(&mut self, keys: &str, wanted: &str) {
        self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
        while !self.unread.contains(wanted) {
            let chunk = self.chunks.recv_timeout(PATIENCE);
            let chunk = chunk.unwrap_or_else(|_| panic!("no {wanted:?} in {:?}", self.unread));
            self.unread += &String::from_utf8_lossy(&chunk);
        }
        self.unread.drain(..self.unread.find(wanted).unwrap() + wanted.len());
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[track_caller]
fn check(script: &str, expected: Expect) {
    let folder = Folder::of(PROGRAM).with("more.pl", "more(1).\n").with("script", script);
    let script = fs::File::open(folder.0.path().join("script")).unwrap();
    let run = command(folder.0.path(), &["repl", "main.pl"]).stdin(script).output().unwrap();
    let (stdout, stderr) =
        (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
    expected.assert_eq(&format!("{stdout}{stderr}[status {}]\n", run.status.code().unwrap()));
}

#[test]
fn a_semicolon_asks_for_the_next_answer() {
    check(
        "colour(X).\n;\ncolour(X),\n  X \\= blue.\n*\ncolour(red).\n;\ncolour(pink). colour(X)",
        expect![[r#"
            X = red ;
            X = green .
            X = red ;
            X = green ;
            false.
            true.
            false.
            X = red .
            [status 0]
        "#]],
    );
}

#[test]
fn what_queries_change_lasts_and_the_views_see_it() {
    check(
        "assertz(seen(x)), retract(seen(file)), nb_setval(n, 1), op(200, xfy, ^^).\n\
         seen(X), nb_getval(n, N), Y = a^^b.\n:model seen/1\n:why seen(x)\n:reset\nseen(X).\n\
         [more].\nmore(X).\nuse_module(library(clpfd)).\nX #= 1 + 2.\nhalt.\nseen(X).\n",
        expect![[r#"
            true.
            X = x, N = 1, Y = a^^b.
            % seen/1: 1 fact (complete)
            seen(x).
            seen(x)

            It holds, and its lowest proof has height 1.
            true.
            X = file.
            true.
            X = 1.
            true.
            X = 3.
            % loaded more.pl
            [status 0]
        "#]],
    );
}

#[test]
fn it_says_where_prolog_and_the_logic_part() {
    check(
        "path(a, X).\n:logic\nwhy(path(a, b)).\n",
        expect![[r#"
        % partial: Prolog's search comes back to a goal that it is already solving, and never ends
        % note: the logic has 1 answer, but Prolog loops before the first; see `:logic` and `:sld`
        X = b.
        % strategy: logic
        % note: Prolog loops before the first
        % This much of the program loops:
        %   path(X, Z) :- path(X, Y), false.  % line 5
        % This search ends if `edge(Y, Z)` comes before `path(X, Y)` in the clause on line 5.
        % With `:- table path/2.` this search ends.
        path(a, b)     % line 6
        └─ edge(a, b)  % line 4

        It holds, and its lowest proof has height 2.
        [status 0]
    "#]],
    );
}

#[test]
fn a_mistake_is_explained_and_the_session_goes_on() {
    check(
        "half(x, Y).\ncolor(X).\ncolour(.\np :- q.\n:nonsense\n[none].\ntrue.\n",
        expect![[r#"
        % error: `x/0` is neither a number nor an arithmetic function
        % error(type_error(evaluable,x/0),context(system:(is)/2,_A))
        %   in `Y is x/2` on line 8
        %   in `half(x, Y)`
        % error: `color/1` is not defined; did you mean `colour/1`?
        % error(existence_error(procedure,color/1),_A)
        true.
        error: syntax error: the `(` after `colour` is not closed: add `)`
        error: this is a clause, and the top level takes goals; write it in a file, or add it with `assertz((Head :- Body))`
        error: there is no command `:nonsense`; `:help` lists them
        error: cannot read `none`: there is no such file
        [status 1]
    "#]],
    );
}

#[test]
fn a_program_reads_from_the_same_input_and_can_be_traced() {
    check(
        "greet.\nann. colour(blue).\ngreet, trace, colour(red).\nbo.\ntrace.\nhalf(4, Y).\nnotrace.\ngreet.\n",
        expect![[r#"
            Name? Hello, ann.
            true.
            true.
            Name? Hello, bo.
               Call: (1) colour(red)
               Exit: (1) colour(red)                     % by line 1
            true.
            true.
               Call: (1) half(4, Y)
               Call: (2) Y is 4/2                        % line 8
               Exit: (2) 2 is 4/2                        % line 8
               Exit: (1) half(4, 2)                      % by line 8
            Y = 2.
            true.
            Name? Hello, end_of_file.
            true.
            [status 0]
        "#]],
    );
}

#[test]
fn a_changed_file_is_loaded_again_and_asserted_clauses_stay() {
    let folder = Folder::of(PROGRAM);
    let mut repl = Dialogue::start(command(folder.0.path(), &["repl", "main.pl"]));
    repl.say("asserta(seen(x)), retract(seen(file)), assertz(new(old)).\n", "true.");
    let _folder = folder.with("main.pl", ":- dynamic seen/1.\nseen(a).\nseen(b).\nnew(written).\n");
    repl.say("findall(X, seen(X), L), findall(X, new(X), M).\n", "L = [x, a, b], M = [written].");
}

/// `script` runs a command on a pseudo-terminal.
#[cfg(target_os = "linux")]
#[test]
fn on_a_terminal_it_takes_keys_edits_lines_and_stops_at_ctrl_c() {
    const UP: &str = "\u{1b}[A";
    let folder = Folder::of(PROGRAM);
    let start = || {
        let mut script = Command::new("script");
        script
            .args(["-qefc", "exec \"$HERBRAND\" repl main.pl", "/dev/null"])
            .current_dir(folder.0.path());
        script
            .env("HERBRAND", env!("CARGO_BIN_EXE_herbrand"))
            .env("XDG_STATE_HOME", folder.0.path());
        script.env("TERM", "xterm").env("SHELL", "/bin/sh");
        Dialogue::start(script)
    };
    let mut repl = start();
    repl.say("", "?- ");
    repl.say("colo\tX).\r", "X = red");
    repl.say(";", "X = green");
    repl.say("\r", "?- ");
    repl.say("greet.\r", "Name? ");
    repl.say("ann.\r", "Hello, ann.");
    repl.say("", "?- ");

    repl.say("assertz(seen(1)), write(run), write(ning), between(1, inf, N), N < 0.\r", "running");
    repl.say("\u{3}", "interrupted");
    repl.say("", "?- ");
    repl.say("seen(N), number(N).\r", "N = 1");
    repl.say("", "?- ");

    repl.say(":trace half(4, Y)\r", "Call: (1) half(4, Y) ? ");
    repl.say(" ", "Call: (2) Y is 4/2");
    repl.say(" ", "Exit: (2) 2 is 4/2");
    repl.say("b", "Call: (2) Y is 4/2");
    repl.say("v", "X = 4");
    repl.say("l", "Y = 2.");
    repl.say("", "?- ");
    repl.say("X is 6 * 7.\r", "X = 42");
    repl.say("", "?- ");
    repl.say("\u{4}", "");
    assert!(repl.child.wait().unwrap().success());

    let mut repl = start();
    repl.say("", "?- ");
    repl.say(&format!("{UP}\r"), "X = 42");
}
