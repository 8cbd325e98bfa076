//! The debug adapter, driven as an editor drives it.

use std::{
    collections::VecDeque,
    io::BufReader,
    process::{Child, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use expect_test::expect;
use herbrand_files::frames;
use serde_json::{Value, json};

use crate::{Folder, command};

const PATIENCE: Duration = Duration::from_secs(90);

const PROGRAM: &str = "\
% ?- total([1, 2, 3], Sum).
total([], 0).
total([Head|Tail], Sum) :-
    total(Tail, Rest),
    Sum is Head + Rest.

pick(X) :- member(X, [a, b]).
pick(c).
up(N) :- M is N + 1, up(M).
ask(X) :- write('Name? '), read(X), nl.
round :- round.
";

struct Editor {
    folder: Folder,
    child: Child,
    messages: Receiver<Value>,
    events: VecDeque<Value>,
    sent: u64,
    output: String,
}

impl Editor {
    fn start(program: &str) -> Editor {
        let folder = Folder::of(program);
        let mut adapter = command(folder.0.path(), &["dap"]);
        let mut child = adapter.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, (sender, messages)) =
            (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            for seq in 1.. {
                let Some(body) = frames::read(&mut input) else { break };
                let message: Value = serde_json::from_str(&body.unwrap()).unwrap();
                assert_eq!(message["seq"], seq);
                _ = sender.send(message);
            }
        });
        let (events, output) = Default::default();
        let mut editor = Editor { folder, child, messages, events, sent: 0, output };
        assert_eq!(
            editor.ask("initialize", json!({ "adapterID": "herbrand" }))["supportsStepBack"],
            true
        );
        editor
    }

    /// Launches `main.pl`, sets breakpoints, and gives the first stop.
    fn launch(&mut self, mut arguments: Value, breakpoints: Value) -> String {
        arguments["program"] = "main.pl".into();
        self.ask("launch", arguments);
        self.set_breakpoints(breakpoints);
        self.go("configurationDone")
    }

    fn set_breakpoints(&mut self, breakpoints: Value) -> Value {
        let source = json!({ "path": self.folder.0.path().join("main.pl") });
        self.ask("setBreakpoints", json!({ "source": source, "breakpoints": breakpoints }))["breakpoints"].take()
    }

    fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.sent += 1;
        let request = json!({ "seq": self.sent, "type": "request", "command": command, "arguments": arguments });
        frames::write(self.child.stdin.as_mut().unwrap(), &request.to_string()).unwrap();
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            if message["type"] == "response" {
                assert_eq!(
                    (&message["request_seq"], &message["command"]),
                    (&request["seq"], &request["command"])
                );
                return message;
            }
            self.events.push_back(message);
        }
    }

    #[track_caller]
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    /// Moves, and says where the query has stopped and why.
    fn go(&mut self, command: &str) -> String {
        self.ask(command, json!({ "threadId": 1 }));
        self.stop()
    }

    fn stop(&mut self) -> String {
        loop {
            let event = self
                .events
                .pop_front()
                .unwrap_or_else(|| self.messages.recv_timeout(PATIENCE).unwrap());
            match (event["event"].as_str().unwrap(), &event["body"]) {
                ("output", body) if text(&body["output"]).contains("waits for input") => {
                    return "reading".to_owned();
                }
                ("output", body) => self.output += text(&body["output"]),
                ("stopped", body) => {
                    return format!("{}: {}", text(&body["reason"]), self.stack()[0]);
                }
                ("terminated", _) => return "terminated".to_owned(),
                _ => {}
            }
        }
    }

    fn stack(&mut self) -> Vec<String> {
        let frames = &self.ask("stackTrace", json!({ "threadId": 1, "levels": 5 }))["stackFrames"];
        let line = |it: &Value| format!("{} at {}:{}", text(&it["name"]), it["line"], it["column"]);
        frames.as_array().unwrap().iter().map(line).collect()
    }

    fn scope(&mut self, frame: u32, scope: usize) -> String {
        let scopes = self.ask("scopes", json!({ "frameId": frame }));
        self.variables(&scopes["scopes"][scope])
    }

    fn variables(&mut self, owner: &Value) -> String {
        let listed =
            self.ask("variables", json!({ "variablesReference": owner["variablesReference"] }));
        let pair = |it: &Value| format!("{} = {}", text(&it["name"]), text(&it["value"]));
        listed["variables"].as_array().unwrap().iter().map(pair).collect::<Vec<_>>().join(", ")
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        self.ask("evaluate", json!({ "expression": expression, "frameId": 1, "context": "repl" }))
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn it_steps_in_over_out_and_back() {
    let mut editor = Editor::start(PROGRAM);
    let mut stops = vec![editor.launch(json!({ "stopOnEntry": true }), json!([]))];
    let moves = [
        "stepIn",
        "stepIn",
        "next",
        "stepBack",
        "stepOut",
        "next",
        "stepBack",
        "reverseContinue",
        "continue",
    ];
    stops.extend(moves.map(|it| format!("{it} → {}", editor.go(it))));
    expect![[r#"
        entry: Call: total([1, 2, 3], Sum) at 1:6
        stepIn → step: Unify: total([1, 2, 3], Sum) at 3:1
        stepIn → step: Call: total([2, 3], _G61) at 4:5
        next → step: Exit: total([2, 3], 5) at 4:5
        stepBack → step: Exit: 5 is 2+3 at 5:5
        stepOut → step: Exit: total([2, 3], 5) at 4:5
        next → step: Call: Sum is 1+5 at 5:5
        stepBack → step: Exit: total([2, 3], 5) at 4:5
        reverseContinue → entry: Call: total([1, 2, 3], Sum) at 1:6
        continue → terminated
        ?- total([1, 2, 3], Sum).
        Sum = 6.
    "#]]
    .assert_eq(&(stops.join("\n") + "\n" + &editor.output));
    editor.ask("disconnect", json!({}));
    assert!(editor.child.wait().unwrap().success());
}

#[test]
fn a_breakpoint_with_a_condition_is_met_forwards_and_backwards() {
    let mut editor = Editor::start(PROGRAM);
    let mut seen =
        vec![editor.launch(json!({ "line": 1 }), json!([{ "line": 5, "condition": "Head < 3" }]))];
    // The session keeps its own copy.
    std::fs::write(editor.folder.0.path().join("main.pl"), "").unwrap();
    seen.extend(editor.stack());
    seen.extend([editor.scope(1, 0), editor.scope(2, 0), editor.scope(3, 0), editor.scope(2, 1)]);
    let tail = editor.evaluate("Tail");
    seen.push(editor.variables(&tail));
    seen.push(text(&editor.evaluate("member(X, [Head|Tail]), X > 1")["result"]).to_owned());
    seen.extend(["continue", "reverseContinue"].map(|it| editor.go(it)));
    editor.ask("restartFrame", json!({ "frameId": 2 }));
    seen.push(editor.stop());
    expect![[r#"
        breakpoint: Call: _G61 is 2+3 at 5:5
        Call: _G61 is 2+3 at 5:5
        total([2, 3], _G61) at 4:5
        total([1, 2, 3], Sum) at 1:6
        Head = 2, Tail = [3], Sum = _G61, Rest = 3
        Head = 1, Tail = [2, 3], Sum = _, Rest = _G61
        Sum = _
        1 = [2, 3], 2 = _G61
        1 = 3
        X = 2 ;
        X = 3
        breakpoint: Call: Sum is 1+5 at 5:5
        breakpoint: Call: _G61 is 2+3 at 5:5
        restart: Call: total([2, 3], _G61) at 4:5"#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn breakpoints_move_to_a_head_or_a_goal_even_before_the_launch() {
    let mut editor = Editor::start(PROGRAM);
    let placed =
        editor.set_breakpoints(json!([{ "line": 6 }, { "line": 9, "column": 20 }, { "line": 40 }]));
    expect![[r#"[{"id":1,"verified":true,"line":7},{"id":2,"verified":true,"line":9,"column":22},{"id":3,"verified":false,"reason":"failed","message":"There is no clause here or below."}]"#]].assert_eq(&placed.to_string());
    let source = json!({ "path": "main.pl" });
    let places = editor.ask("breakpointLocations", json!({ "source": source, "line": 9 }));
    let columns: Vec<_> =
        places["breakpoints"].as_array().unwrap().iter().map(|it| &it["column"]).collect();
    assert_eq!(columns, [1, 10, 22]);
    editor.ask("setFunctionBreakpoints", json!({ "breakpoints": [{ "name": "member/2" }] }));
    editor.ask("launch", json!({ "program": "main.pl", "goal": "pick(X), up(0)" }));
    let stops = ["configurationDone", "continue", "continue"].map(|it| editor.go(it));
    expect![[r#"
        breakpoint: Unify: pick(X) at 7:1
        function breakpoint: Call: member(X, [a, b]) at 7:12
        breakpoint: Call: up(1) at 9:22"#]]
    .assert_eq(&stops.join("\n"));
}

#[test]
fn it_goes_on_to_each_answer_and_shows_the_open_choices() {
    let mut editor = Editor::start(PROGRAM);
    let mut seen = vec![editor.launch(json!({ "goal": "pick(X)" }), json!([]))];
    seen.extend([editor.scope(1, 0), editor.scope(1, 2)]);
    seen.extend(["stepIn", "continue", "continue"].map(|it| editor.go(it)));
    expect![[r#"
        answer: Answer: pick(a) at 1:1
        X = a
        1 = member(a, [a, b])  % line 7, 2 = pick(a)  % line 7
        step: Redo: member(X, [a, b]) at 7:12
        answer: Answer: pick(b) at 1:1
        terminated
        ?- pick(X).
        X = a ;
        X = b ;
        X = c.
    "#]]
    .assert_eq(&(seen.join("\n") + "\n" + &editor.output));
}

#[test]
fn it_stops_where_the_error_or_the_loop_is_that_ends_the_query() {
    let mut editor = Editor::start(PROGRAM);
    let goal = "catch(throw(handled), _, true), total([1, two], S)";
    let mut seen = vec![editor.launch(json!({ "goal": goal }), json!([]))];
    seen.push(editor.ask("exceptionInfo", json!({ "threadId": 1 })).to_string());
    seen.push(editor.scope(1, 0));
    editor.ask("setExceptionBreakpoints", json!({ "filters": ["raised"] }));
    seen.extend(["reverseContinue", "continue", "continue"].map(|it| editor.go(it)));
    seen.push(Editor::start(PROGRAM).launch(json!({ "goal": "round" }), json!([])));
    expect![[r#"
        exception: Exception: _G106 is two+0 at 5:5
        {"exceptionId":"error(type_error(evaluable,two/0),context(system:(is)/2,_A))","description":"`two/0` is neither a number nor an arithmetic function","breakMode":"unhandled"}
        Head = two, Tail = [], Sum = _G106, Rest = 0
        exception: Exception: throw(handled) at 1:1
        exception: Exception: _G106 is two+0 at 5:5
        terminated
        exception: Call: round at 11:10
        ?- catch(throw(handled), _, true), total([1, two], S).
        % error: `two/0` is neither a number nor an arithmetic function
    "#]].assert_eq(&(seen.join("\n") + "\n" + &editor.output));
}

#[test]
fn input_comes_from_the_console_and_is_remembered_on_the_way_back() {
    let mut editor = Editor::start(PROGRAM);
    assert_eq!(
        editor.launch(json!({ "goal": "ask(X)" }), json!([{ "line": 10, "column": 37 }])),
        "reading"
    );
    editor.evaluate("ann.");
    let mut seen = vec![editor.stop()];
    seen.extend(["reverseContinue", "continue", "continue"].map(|it| editor.go(it)));
    expect![[r#"
        breakpoint: Call: nl at 10:37
        entry: Call: ask(X) at 1:1
        breakpoint: Call: nl at 10:37
        terminated
        ?- ask(X).
        Name? Name? 
        X = ann.
    "#]]
    .assert_eq(&(seen.join("\n") + "\n" + &editor.output));
}

#[test]
fn a_test_is_debugged_with_its_setup_and_its_own_lines() {
    let mut editor = Editor::start(
        "\
:- dynamic p/1.
:- begin_tests(unit).
test(first) :- true.
test(second, [setup(assertz(p(1)))]) :-
    p(X),
    X > 0.
:- end_tests(unit).
",
    );
    assert_eq!(
        editor.launch(json!({ "line": 4 }), json!([{ "line": 6 }])),
        "breakpoint: Call: 1 > 0 at 6:5"
    );
    assert_eq!(editor.scope(1, 0), "X = 1");
}

#[test]
fn an_endless_query_can_be_paused() {
    let mut editor = Editor::start("");
    editor.ask("launch", json!({ "program": "untitled:1", "text": "spin :- between(1, inf, N), N < 0.", "goal": "spin" }));
    editor.ask("configurationDone", json!({}));
    assert_eq!(editor.request("next", json!({ "threadId": 1 }))["message"], "notStopped");
    assert!(editor.go("pause").starts_with("pause: "));
    let frames = editor.ask("stackTrace", json!({ "threadId": 1 }));
    assert_eq!(frames["stackFrames"][0]["source"]["path"], "untitled:1");
}

#[test]
fn a_wrong_request_gets_an_error_and_ends_nothing() {
    let mut editor = Editor::start("p.\n");
    let requests = [
        ("next", json!({})),
        ("launch", json!({})),
        ("launch", json!({ "program": "none.pl" })),
        ("launch", json!({ "program": "main.pl" })),
        ("launch", json!({ "program": "main.pl", "goal": "p(" })),
    ];
    let mut errors = Vec::from(requests.map(|(command, it)| editor.request(command, it)));
    editor.launch(json!({ "goal": "p", "stopOnEntry": true }), json!([]));
    let requests = [
        ("scopes", json!({ "frameId": 9 })),
        ("variables", json!({ "variablesReference": 0 })),
        ("evaluate", json!({ "expression": "p", "context": "hover" })),
        ("goto", json!({})),
    ];
    errors.extend(requests.map(|(command, it)| editor.request(command, it)));
    let messages: Vec<_> = errors.iter().map(|it| text(&it["message"])).collect();
    expect![[r#"
        `next` needs a query; send `launch` first
        wrong arguments for `launch`: missing field `program`
        cannot read `none.pl`: there is no such file
        there is nothing to debug: give a `goal`, or write one as a comment: `% ?- Goal.`
        cannot read `p(`: the `(` after `p` is not closed: add `)`
        the stack has no frame 9
        these variables belong to an earlier pause
        `p` is no variable of this clause
        this adapter has no request `goto`"#]]
    .assert_eq(&messages.join("\n"));
    assert_eq!(editor.go("continue"), "terminated");
}
