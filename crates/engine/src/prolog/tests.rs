use expect_test::{Expect, expect};
use herbrand_catalog::{self as catalog, Meaning};
use herbrand_hir::{Body, library};
use herbrand_logic::{Dialect, Gap, MemoryProgram, Notation, PredicateId, Printer, names};

use super::{
    procedures::{Definition, implementation},
    *,
};
use crate::{Budget, Caveats, ModelCache, Unobserved, library::PROCEDURAL};

fn program(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &names::USER).unwrap()
}

fn query(text: &str) -> Query {
    let read = herbrand_syntax::read_term(text, &Notation::default()).unwrap();
    Query { module: names::USER, goal: read.term, variables: read.variables }
}

fn run(program: &MemoryProgram, goal: &str, budget: Budget) -> Answers {
    solve(ModelCache::new(program, budget).context(), &query(goal))
}

fn steps(steps: u64) -> Budget {
    Budget { steps, ..Budget::default() }
}

/// One line a goal: its answers, its output and how it ended.
fn summary(program: &MemoryProgram, goals: &[&str], budget: Budget) -> String {
    let line = |goal: &&str| {
        let (query, found) = (query(goal), run(program, goal, budget));
        let print = |term: &Term| Printer::default().up_to(60).print(term);
        let answers = found.answers.iter().take(4).map(|answer| {
            let values = query.shown_variables().map(|(at, _)| &answer.values[at]);
            format!(
                "{{{}}} ",
                values.chain(&answer.residue).map(print).collect::<Vec<_>>().join(", ")
            )
        });
        let ending = match &found.ending {
            Ending::Refused(Reason::Forbidden(it) | Reason::Unavailable(it)) => {
                let place = it
                    .clause
                    .as_ref()
                    .map_or("the query".to_owned(), |it| it.predicate.to_string());
                format!("refused {} in {place}", it.goal)
            }
            ending => format!("{ending:?}"),
        };
        let output: String = found.output.chars().take(20).collect();
        format!("{goal}: {}{output}{ending}\n", answers.collect::<String>())
    };
    goals.iter().map(line).collect()
}

fn check(text: &str, goals: &[&str], expect: Expect) {
    expect.assert_eq(&summary(&program(text), goals, steps(1_000_000)));
}

#[track_caller]
fn check_succeeds_within(text: &str, goal: &str, budget: Budget) {
    let found = run(&program(text), goal, budget);
    assert_eq!((found.answers.len(), found.ending), (1, Ending::Complete), "{goal}");
}

#[test]
fn answers_come_in_order_with_duplicates_cuts_and_errors() {
    check(
        "p(b). p(a). p(b). first(X) :- p(X), !. bad(X) :- X is foo + 1.",
        &[
            "p(X)",
            "first(X)",
            "bad(X)",
            "q(X)",
            "catch(bad(_), error(E, _), true)",
            "p(X), write(X), halt",
            "X = f(Y, Y, _)",
        ],
        expect![[r#"
            p(X): {b} {a} {b} Complete
            first(X): {b} Complete
            bad(X): Error(error(type_error(evaluable,foo/0),context(system:(is)/2,A)))
            q(X): Error(error(existence_error(procedure,q/1),A))
            catch(bad(_), error(E, _), true): {type_error(evaluable,foo/0)} Complete
            p(X), write(X), halt: bPartial(Halted)
            X = f(Y, Y, _): {f(A,A,B), A} Complete
        "#]],
    );
}

#[test]
fn a_global_variable_outlasts_backtracking_and_collections() {
    let text = "grow(0) :- !.
        grow(N) :- member(_, [a, b]), nb_setval(k, f(N, 1.5)), M is N - 1, grow(M).
        churn :- between(1, 3000, N), numlist(1, 100, L), nb_setval(k, [N|L]), fail.";
    check_succeeds_within(text, "once(grow(20000)), nb_getval(k, f(1, 1.5))", steps(2_000_000));
    let small = Budget { memory: 4 << 20, ..Budget::default() };
    check_succeeds_within(text, "\\+ churn, nb_getval(k, [3000|_L]), sum_list(_L, 5050)", small);
}

#[test]
fn a_dynamic_predicate_is_indexed_on_any_argument() {
    let text = "fill :- forall(between(1, 5000, I), (J is 2 * I, assertz(f(same, I, J)))).
        find :- forall(between(1, 5000, I), (J is 2 * I, f(same, I, _), retract(f(_, _, J)))).";
    check_succeeds_within(text, "fill, find, \\+ f(_, _, _)", steps(2_000_000));
}

#[test]
fn constraints_wait_and_are_shown() {
    check(
        "p(a). p(b). other(X) :- dif(X, a), p(X), !.",
        &[
            "dif(X, a)",
            "other(X)",
            "dif(f(X, Y), f(a, b)), X = a",
            "findall(X, dif(X, a), [Y]), Y = a",
            "freeze(X, fail)",
        ],
        expect![[r#"
            dif(X, a): {A, dif(A,a)} Complete
            other(X): {b} Complete
            dif(f(X, Y), f(a, b)), X = a: {a, A, dif(A,b)} Complete
            findall(X, dif(X, a), [Y]), Y = a: Complete
            freeze(X, fail): {A, freeze(A,user:fail)} Complete
        "#]],
    );
}

#[test]
fn the_occurs_check_holds_wherever_a_variable_is_bound() {
    let text = "same(X, X). wrap(X, f(X)). cons(X, [a|X]). deep(X, f(g([X]))).
        late(X) :- Y = f(Z), same(W, Y), same(X, W), Z = g(X).
        undone(X) :- T = f(g(X)), ( X = a, [_] = [V], V = T, ground(T), fail ; X = T ).";
    for goal in [
        "X = f(X)",
        "same(X, f(X))",
        "wrap(X, X)",
        "cons(X, X)",
        "deep(X, X)",
        "late(X)",
        "undone(X)",
        "f(X, Y) = f(Y, g(X))",
    ] {
        let found = run(&program(text), goal, Budget::default());
        assert!(
            found.answers.is_empty() && found.caveats.contains(Caveats::OCCURS_CHECK),
            "{goal}"
        );
    }
    assert!(
        !run(&program(text), "wrap(a, X)", Budget::default())
            .caveats
            .contains(Caveats::OCCURS_CHECK)
    );
}

#[test]
fn the_occurs_check_keeps_linear_programs_linear() {
    let text = "token(X) --> [X]. all --> token(_), !, all. all --> [].
        states([], S, [S]). states([X|Xs], S, [S|Ss]) :- states(Xs, [X|S], Ss).
        double(0, T, T) :- !. double(N, T, R) :- M is N - 1, double(M, f(T, T), R).";
    check_succeeds_within(text, "length(_L, 20000), phrase(all, _L)", steps(1_000_000));
    check_succeeds_within(text, "numlist(1, 20000, _L), states(_L, [], _)", steps(1_000_000));
    check_succeeds_within(text, "double(100, a, _T), ground(_T)", steps(20_000_000));
}

#[test]
fn nothing_reaches_outside_and_no_handler_hides_that() {
    check(
        "go :- open(f, write, S), close(S). ask(X) :- catch(read(X), _, true). all :- maplist(shell, [ls]).
         built :- atom_concat(she, ll, N), G =.. [N, ls], G. later :- assertz((x :- getenv(a, _))), x, true.",
        &["go", "ask(X)", "all", "built", "later", "X is realtime", "'$library':'$open_bag'", "write(a), tell(f)"],
        expect![[r#"
            go: refused open(f,write,A) in go/0
            ask(X): refused read(A) in ask/1
            all: refused shell in all/0
            built: refused shell/1 in built/0
            later: refused getenv/2 in later/0
            X is realtime: refused A is realtime in the query
            '$library':'$open_bag': Error(error(existence_error(procedure,'$open_bag'/0),A))
            write(a), tell(f): arefused tell(f) in the query
        "#]],
    );
}

#[test]
fn every_resource_is_bounded() {
    let text = "grow(X) :- grow(f(X)). deep(N) :- M is N + 1, deep(M), true(M). true(_).
        longer(A) :- atom_concat(A, A, B), longer(B). square(N) :- M is N * N, square(M).
        double(0, T, T) :- !. double(N, T, R) :- M is N - 1, double(M, f(T, T), R).";
    let goals = [
        "grow(a)",
        "deep(0)",
        "longer(a)",
        "square(2)",
        "X is 9 ^ 9 ^ 9",
        "length(_, 10000000000)",
        "functor(_, f, 100000000)",
        "between(1, inf, _), tab(100000), fail",
        "between(1, inf, N), assertz(p(N)), fail",
        "findall(N, between(1, inf, N), _)",
        "double(100, a, T)",
        "catch(grow(a), _, true)",
    ];
    let budget = Budget { memory: 1 << 22, ..Budget::default() };
    expect![[r#"
        grow(a): Partial(Limit(Memory(4194304)))
        deep(0): Partial(Limit(Memory(4194304)))
        longer(a): Partial(Limit(Memory(4194304)))
        square(2): Partial(Limit(NumberSize))
        X is 9 ^ 9 ^ 9: Partial(Limit(NumberSize))
        length(_, 10000000000): Partial(Limit(Memory(4194304)))
        functor(_, f, 100000000): Partial(Limit(Memory(4194304)))
        between(1, inf, _), tab(100000), fail:                     Partial(Limit(Output))
        between(1, inf, N), assertz(p(N)), fail: Partial(Limit(Memory(4194304)))
        findall(N, between(1, inf, N), _): Partial(Limit(Memory(4194304)))
        double(100, a, T): Partial(Limit(TermSize))
        catch(grow(a), _, true): Partial(Limit(Memory(4194304)))
    "#]]
    .assert_eq(&summary(&program(text), &goals, budget));
    let choices = format!("{}fail", "(true ; true), ".repeat(30));
    assert_eq!(
        run(&program(""), &choices, steps(1000)).ending,
        Ending::Partial(Reason::Limit(Limit::Steps(1000)))
    );
}

#[test]
fn clauses_that_comparisons_tell_apart_leave_no_choice() {
    let text = "down(N) :- N > 0, M is N - 1, down(M). down(N) :- N =< 0.
        walk(A, B) :- A > B, C is A - 1, walk(C, B).
        walk(A, B) :- A < B, C is A + 1, walk(C, B).
        walk(A, B) :- A =:= B.";
    let budget = Budget { memory: 1 << 20, ..Budget::default() };
    check_succeeds_within(text, "down(200000), walk(200000, 0), walk(0, 200000)", budget);
}

#[test]
fn a_clause_is_passed_over_only_if_nothing_could_tell() {
    let text = "p(first, _). p(second, N) :- N > 5.";
    let goals = ["p(X, 5)", "p(X, 6)", "p(X, 5.5)", "p(X, 3 + 3)", "freeze(X, write(X)), p(X, 5)"];
    let expected = expect![[r#"
        p(X, 5): {first} Complete
        p(X, 6): {first} {second} Complete
        p(X, 5.5): {first} {second} Complete
        p(X, 3 + 3): {first} {second} Complete
        freeze(X, write(X)), p(X, 5): {first} firstsecondComplete
    "#]];
    check(text, &goals, expected);
    let own = expect![[r#"
        p(X, 5): {first} {second} Complete
    "#]];
    check(&format!("{text} _ > _."), &["p(X, 5)"], own);
    assert!(matches!(run(&program(text), "p(X, _)", steps(10_000)).ending, Ending::Error(_)));
}

#[test]
fn garbage_is_collected_while_choices_and_constraints_live() {
    let text = "churn(0) :- !. churn(N) :- length(L, 50), atom_string(abc, _), L = [_|_], M is N - 1, churn(M).
        count(0) :- !. count(N) :- retract(c(K)), J is K + 1, assertz(c(J)), M is N - 1, count(M).
        :- dynamic c/1. c(0).";
    let budget = Budget { memory: 1 << 21, ..Budget::default() };
    let goal = "dif(X, 1), T = t(X, \"text\", 2.5, Y), member(X, [1, 2, 3]), Y = X, churn(9000), T == t(3, \"text\", 2.5, 3)";
    check_succeeds_within(text, goal, budget);
    check_succeeds_within(text, "count(30000), c(30000)", budget);
}

#[test]
fn long_terms_bodies_and_tables_run() {
    let items: Vec<_> = (0..50_000).map(|it| it.to_string()).collect();
    let facts: String = items.iter().map(|it| format!("next({it}, n{it}).\n")).collect();
    let text = format!(
        "ground([{0}]). open(X, [X, {0}, X]). t(_). long(X) :- {1}t(X). any(X) :- X = {2}.
         len([], 0). len([_|T], N) :- len(T, M), N is M + 1.\n{facts}",
        items.join(", "),
        "t(X), X = _, ".repeat(25_000),
        items.join(" ; X = "),
    );
    let goal = "ground(_L), len(_L, 50000), open(a, _), long(_), any(49999), forall(next(K, V), (next(K, V), next(_, V)))";
    check_succeeds_within(&text, goal, steps(20_000_000));
}

#[test]
fn endless_is_said_only_when_proved() {
    check(
        "left(X, Z) :- left(X, Y), hop(Y, Z). left(X, Y) :- hop(X, Y).
         last(X, Y) :- hop(X, Y). last(X, Z) :- last(X, Y), hop(Y, Z).
         ring(X, Y) :- round(X, Y). ring(X, Z) :- round(X, Y), ring(Y, Z).
         hop(a, b). hop(b, c). round(a, b). round(b, a).
         nat(0). nat(s(X)) :- nat(X). grow(X) :- grow(f(X)).
         tick :- flag(n, N, N + 1), N < 500, !, tick. tick.
         wait(0) :- !, spin. wait(N) :- M is N - 1, wait(M). spin :- spin.",
        &[
            "left(a, X)",
            "last(a, X)",
            "ring(a, c)",
            "ring(a, X)",
            "once(ring(a, X))",
            "nat(X), X = s(s(s(_))), !",
            "nat(X), X = s(s(_)), throw(X)",
            "grow(a)",
            "tick",
            "wait(50000)",
            "repeat, flag(n, N, N + 1), N > 500, !",
            "\\+ left(a, _)",
        ],
        expect![[r#"
            left(a, X): Partial(Loops)
            last(a, X): {b} {c} Partial(Loops)
            ring(a, c): Partial(Loops)
            ring(a, X): {b} {a} {b} {a} Partial(Endless)
            once(ring(a, X)): {b} Complete
            nat(X), X = s(s(s(_))), !: {s(s(s(0)))} Complete
            nat(X), X = s(s(_)), throw(X): Error(s(s(0)))
            grow(a): Partial(Limit(Steps(1000000)))
            tick: {} Complete
            wait(50000): Partial(Loops)
            repeat, flag(n, N, N + 1), N > 500, !: {501} Complete
            \+ left(a, _): Partial(Loops)
        "#]],
    );
}

#[test]
fn a_cycle_names_its_goals() {
    let program = program("a(X) :- n(X), b(X). b(Y) :- a(Y). n(1).");
    let cycle =
        find_cycle(ModelCache::new(&program, steps(1000)).context(), &query("a(1)")).0.unwrap();
    let calls = cycle.calls.iter().map(|it| {
        format!(
            "{:?} {} {}",
            it.written.clause.as_ref().unwrap().predicate,
            it.written.goal,
            it.instance
        )
    });
    assert_eq!(calls.collect::<Vec<_>>(), ["user:a/1 b(A) b(1)", "user:b/1 a(A) a(1)"]);
    assert!(cycle.is_silent && cycle.answers_before == 0);
}

#[test]
fn nothing_is_concluded_from_a_predicate_with_a_missing_clause() {
    let mut program = program(
        "item(a). item(b). sold(a). left(X) :- item(X), \\+ sold(X). both(X) :- item(X), sold(X).",
    );
    program.entry(PredicateId::user("sold", 1)).add_gap(Gap::BrokenClause);
    let goals = [
        "both(X)",
        "left(X)",
        "findall(X, sold(X), L)",
        "once(sold(X))",
        "clause(sold(b), B)",
        "item(X)",
    ];
    expect![[r#"
        both(X): {a} Partial(Gap(user:sold/1, BrokenClause))
        left(X): Partial(Gap(user:sold/1, BrokenClause))
        findall(X, sold(X), L): Partial(Gap(user:sold/1, BrokenClause))
        once(sold(X)): {a} Partial(Gap(user:sold/1, BrokenClause))
        clause(sold(b), B): Partial(Gap(user:sold/1, BrokenClause))
        item(X): {a} {b} Complete
    "#]]
    .assert_eq(&summary(&program, &goals, Budget::default()));
}

#[test]
fn tables_that_call_each_other_take_steps_for_their_answers_alone() {
    let program = program(
        ":- table even/1, odd/1.
         even(0).
         even(Y) :- odd(X), X < 3999, Y is X + 1.
         odd(Y) :- even(X), Y is X + 1.",
    );
    let found = run(&program, "aggregate_all(count, odd(_), 2000)", steps(2_000_000));
    assert_eq!((found.ending, found.answers.len()), (Ending::Complete, 1));
}

#[test]
fn tables_end_left_and_mutual_recursion() {
    check(
        ":- table reach/2, p/1, q/1, win/1, risky/1.
         reach(X, Z) :- reach(X, Y), hop(Y, Z). reach(X, Y) :- hop(X, Y). hop(a, b). hop(b, a). hop(b, c).
         p(X) :- q(X). p(1). q(X) :- p(X). q(2).
         win(X) :- hop(X, Y), tnot(win(Y)).
         risky(X) :- risky(X). risky(1). risky(_) :- flag(n, 0, 1), throw(once).",
        &["reach(a, X)", "setof(X, p(X), P), setof(X, q(X), Q)", "win(X)", "catch(risky(_), _, true), risky(X)"],
        expect![[r#"
            reach(a, X): {b} {a} {c} Complete
            setof(X, p(X), P), setof(X, q(X), Q): {A, [1,2], [1,2]} Complete
            win(X): {b} Complete
            catch(risky(_), _, true), risky(X): {1} Complete
        "#]],
    );
}

#[test]
fn goals_run_in_the_module_that_passed_them() {
    let mut both = herbrand_syntax::read_program(
        ":- meta_predicate each(1, +). each(G, L) :- maplist(G, L), test(own). test(own). keep :- assertz(kept).",
        &"m".into(),
    )
    .unwrap();
    both.predicates.extend(program("test(user). member(mine, _).").predicates);
    let goals = [
        "m:each(user:test, [X])",
        "m:findall(X, test(X), L)",
        "m:keep, m:kept",
        "m:keep, kept",
        "member(X, []), bagof(Y, test(Y), L)",
    ];
    expect![[r#"
        m:each(user:test, [X]): {user} Complete
        m:findall(X, test(X), L): {A, [own]} Complete
        m:keep, m:kept: {} Complete
        m:keep, kept: Error(error(existence_error(procedure,kept/0),A))
        member(X, []), bagof(Y, test(Y), L): {mine, A, [user]} Complete
    "#]]
    .assert_eq(&summary(&both, &goals, Budget::default()));
}

#[test]
fn a_function_gives_its_true_instances() {
    let mut functions = Functions::default();
    let mut call = |text| {
        let goal = query(text).goal;
        let builtin = catalog::find(goal.name().unwrap(), goal.args().len() as u32).unwrap();
        format!(
            "{:?}",
            functions.call(
                builtin,
                &goal,
                &Notation::default(),
                &mut Meter::new(10_000, &Unobserved)
            )
        )
    };
    assert_eq!(call("msort([b, a], L)"), "Ok([msort([b,a],[a,b])])");
    assert_eq!(call("atom_concat(X, Y, a)"), "Ok([atom_concat('',a,a), atom_concat(a,'',a)])");
    assert_eq!(call("sum_list([a], S)"), "Ok([])");
    assert_eq!(call("msort([_], L)"), "Err(Unbound)");
    assert_eq!(call("sum_list([random(9)], S)"), "Err(Unavailable)");
    assert_eq!(call("numlist(1, 1000000, L)"), "Err(Limit(Steps(10000)))");
}

#[test]
fn the_table_and_the_implementations_agree() {
    let is_evaluated = |it: &catalog::Builtin| {
        it.reads_input || !matches!(it.meaning, Meaning::Forbidden | Meaning::Unavailable)
    };
    let is_implemented =
        |name, arity| !matches!(implementation(name, arity), Definition::Undefined);
    let libraries = [Dialect::Scryer, Dialect::Gnu, Dialect::Sicstus]
        .into_iter()
        .flat_map(|it| catalog::libraries(it).into_iter().chain(catalog::system(it)));
    let all = catalog::all().chain(libraries.flat_map(|it| it.exports()));
    let evaluated: Vec<_> = all.filter(|it| is_evaluated(it)).collect();
    for builtin in &evaluated {
        let is_construct = ["true", "!", ",", ";", "->", "*->", "\\+"].contains(&builtin.name);
        assert!(
            is_construct || is_implemented(builtin.name, builtin.arity as usize),
            "{builtin:?}"
        );
        assert_eq!(
            library::definition(builtin).is_some(),
            builtin.meaning == Meaning::Clauses,
            "{builtin:?}"
        );
    }
    let natives = builtins::NATIVES.iter().copied().flatten().map(|it| (it.name, it.arity as u32));
    let written = [&library::PURE, &PROCEDURAL].into_iter().flat_map(|it| it.predicates.keys());
    for (name, arity) in natives.chain(written.map(|it| (it.name.as_str(), it.arity))) {
        let is_listed = evaluated.iter().any(|it| (it.name, it.arity) == (name, arity));
        assert!(is_listed || name.starts_with('$'), "{name}/{arity}");
    }
}

#[test]
fn the_library_calls_only_what_exists_and_its_pure_part_is_pure() {
    for (part, is_pure) in [(&library::PURE, true), (&PROCEDURAL, false)] {
        for clause in part.predicates.values().flat_map(|it| &it.clauses) {
            let body = Body::of_clause(&**part, &library::MODULE, clause);
            for id in body.calls().filter_map(|(call, _)| call.name()) {
                let definition = implementation(&id.name, id.arity as usize);
                assert!(!matches!(definition, Definition::Undefined), "{}", id);
                let meaning = catalog::find(&id.name, id.arity).map(|it| it.meaning);
                assert!(!is_pure || !matches!(meaning, Some(Meaning::Impure(_))), "{}", id);
            }
            assert!(
                !is_pure || clause.body().subterms().all(|it| !it.is("!", 0) && !it.is("->", 2))
            );
        }
    }
}

#[test]
fn every_documented_function_is_known_to_arithmetic() {
    for function in catalog::functions() {
        let expression =
            Term::apply(function.name, function.parameters.iter().map(|_| Term::Int(1)));
        let value = crate::arithmetic::evaluate(
            &expression,
            &Default::default(),
            &mut Meter::new(1000, &Unobserved),
        );
        assert!(!format!("{value:?}").contains("evaluable"), "{expression}");
    }
}
