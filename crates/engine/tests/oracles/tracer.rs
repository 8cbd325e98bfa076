//! The tracer and the input built-ins against SWI-Prolog's.

use std::fmt::Write;

use herbrand_engine::{
    Budget, Ending, ModelCache,
    prolog::{self, Execution, Options, Port, Ports, Step},
};
use herbrand_logic::{MemoryProgram, Printer, Query, names};

use crate::{
    prolog_strategy::{Generator, LEVELS, SETUP},
    swipl,
};

const MOST_EVENTS: usize = 300;

/// Writes the call and exit ports of each case, with their depth among the calls that are shown.
/// Of the built-ins it shows two, and not within `findall/3`: SWI-Prolog rewrites or drops
/// unifications and type tests as it compiles them, and hides what its own code calls directly.
const HOOK: &str = r"
prolog_trace_interception(Port, Frame, _, continue) :-
    (   memberchk(Port, [call, exit]), shown(Frame, Goal), flag(events, N, N + 1), most(Most), N < Most
    ->  depth(Frame, Depth), copy_term(Goal, Copy), numbervars(Copy, 0, _),
        format('~w ~w ~q~n', [Port, Depth, Copy])
    ;   true
    ).
shown(Frame, Goal) :-
    prolog_frame_attribute(Frame, goal, Qualified), strip_module(Qualified, _, Goal),
    functor(Goal, Name, _),
    (   memberchk(Name, [is, member])
    ->  \+ in_findall(Frame)
    ;   atom_codes(Name, [0'p, Digit|_]), code_type(Digit, digit)
    ).
in_findall(Frame) :-
    prolog_frame_attribute(Frame, parent, Parent),
    ( prolog_frame_attribute(Parent, predicate_indicator, _:findall/3) -> true ; in_findall(Parent) ).
depth(Frame, Depth) :-
    ( prolog_frame_attribute(Frame, parent, Parent) -> depth(Parent, Above) ; Above = 0 ),
    ( shown(Frame, _) -> Depth is Above + 1 ; Depth = Above ).
run(Goal) :- trace, Goal, most(Most), flag(events, N, N), N >= Most, !, notrace.
run(_) :- notrace.
main :- visible(+all), forall(case(Goal), (flag(events, _, 0), run(Goal), writeln(end))).
";

fn query(program: &MemoryProgram, goal: &str) -> Query {
    let read = herbrand_syntax::read_term(goal, &program.notation).unwrap();
    Query { module: names::USER, goal: read.term, variables: read.variables }
}

/// The lines that `HOOK` would write. It also checks that tracing changes no answer.
fn calls_and_exits(program: &MemoryProgram, query: &Query) -> String {
    let models = ModelCache::new(program, Budget::default());
    let options = Options { ports: Ports::All, ..Options::default() };
    let mut run = Execution::new(models.context(), query, options);
    let (mut lines, mut answers) = (Vec::new(), Vec::new());
    let calls =
        |frame: prolog::Frame<'_>, name: &str| frame.predicate().is_some_and(|it| it.name == name);
    let is_shown = |&frame: &prolog::Frame<'_>| match frame.is_builtin() {
        true => {
            (calls(frame, "is") || calls(frame, "member"))
                && !frame.ancestors().any(|it| calls(it, "findall"))
        }
        false => frame.depth() > 0,
    };
    loop {
        match run.step() {
            Step::Port(port @ (Port::Call | Port::Exit)) if is_shown(&run.frame()) => {
                let (frame, port) = (run.frame(), format!("{port:?}").to_lowercase());
                let goal = Printer::default().print(&frame.goal().unwrap().canonical());
                lines.push(format!(
                    "{port} {} {goal}\n",
                    frame.ancestors().filter(is_shown).count()
                ));
                if lines.len() == MOST_EVENTS {
                    return lines.concat();
                }
            }
            Step::Answer(answer) => answers.push(answer),
            Step::End(_) => break,
            _ => {}
        }
    }
    assert_eq!(answers, prolog::solve(models.context(), query).answers);
    lines.concat()
}

#[test]
fn random_programs_have_the_same_calls_and_exits() {
    let mut text = format!("{SETUP}{HOOK}most({MOST_EVENTS}).\n:- discontiguous case/1.\n");
    let mut cases = Vec::new();
    for seed in 0..150 {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), seed, recurses: false };
        let clauses: String = (0..LEVELS).map(|level| generator.predicate(level)).collect();
        let clauses = clauses.replace("call((call((", "call((true, call((");
        let program = herbrand_syntax::read_program(&clauses, &names::USER).unwrap();
        text += &clauses;
        for level in 1..4 {
            let goal = generator.call(level);
            writeln!(text, "case({goal}).").unwrap();
            let found = calls_and_exits(&program, &query(&program, &goal));
            cases.push((format!("{clauses}?- {goal}."), found));
        }
    }
    let output = swipl::run(&text, "main");
    assert!(output.lines().count() > 5_000);
    assert_eq!(output.matches("end\n").count(), cases.len());
    for ((program, found), expected) in cases.iter().zip(output.split("end\n")) {
        assert!(found == expected, "{program}\nSWI-Prolog:\n{expected}\nHerbrand:\n{found}");
    }
}

#[test]
fn input_is_read_in_the_same_way() {
    let cases = [
        ("read(X), get_char(C), read(Y), read(Z)", "foo(A,\n B, A). % no\n'a.b'. % end\n"),
        ("read_term(X, [variable_names(N), variables(V), singletons(S)])", "f(A, B, A).\n"),
        ("catch(read(_), error(syntax_error(_), _), X = bad), read(Y)", "a b.\nc.\n"),
        ("catch(read(_), error(syntax_error(E), _), true), read(Y)", "abc"),
        ("get(A), get0(B), peek_char(C), skip(0'x), get_code(D), get_code(E)", "  ab cxd"),
        ("get_char(A), peek_code(B), at_end_of_stream, get_char(C)", "a"),
        (
            "current_input(_S), read_line_to_string(_S, A), read_line_to_codes(_S, B), read_line_to_string(_S, C)",
            "a b\r\ncd",
        ),
        (
            r#"current_input(_S), read_string(_S, ",", " ", E, A), read_string(_S, 2, B), read_string(_S, N, C)"#,
            " a b ,cdef\n",
        ),
        ("readln(A), readln(B)", "Hello, big World 12.5 it_is.\n\n"),
    ];
    let (mut text, mut found) = (format!("{SETUP}:- discontiguous case/2.\n"), String::new());
    text +=
        "main :- forall(case(Goal, Text), (open_string(Text, S), set_input(S), ignore(Goal))).\n";
    for (goal, input) in cases {
        let program = MemoryProgram::default();
        let shown: Vec<_> =
            query(&program, goal).shown_variables().map(|it| it.1.to_string()).collect();
        let goal =
            format!("{goal}, _T = [{}], numbervars(_T, 0, _), print(_T), nl", shown.join(","));
        writeln!(text, "case(({goal}), {input:?}).").unwrap();
        let (models, query) =
            (ModelCache::new(&program, Budget::default()), query(&program, &goal));
        let options = Options { has_console: true, ..Options::default() };
        let mut run = Execution::new(models.context(), &query, options);
        // The text comes a line at a time, as it would from a user.
        let mut lines = input.split_inclusive('\n');
        loop {
            match run.step() {
                Step::Input(_) => match lines.next() {
                    Some(line) => run.supply(line),
                    None => run.close_input(),
                },
                Step::End(ending) => break assert_eq!(ending, Ending::Complete, "{goal}"),
                _ => {}
            }
        }
        found += &run.take_output();
    }
    assert_eq!(found, swipl::run(&text, "main"));
}
