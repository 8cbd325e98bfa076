% Unit tests, judged as SWI-Prolog's plunit does. The database reads their options, and lists the
% units as facts '$unit'(Name, Fixture, Tests).

% '$test'(+Test, -Event) gives, for each case, the event `started` and then a verdict. An exception
% that the test does not expect is left to the caller.
'$test'(test(Module, Cases, Condition, Setup, Body, Expected, Cleanup), Event) :-
    Module:Cases,
    (   Module:Condition
    ->  (   Module:Setup
        ->  (   Event = started
            ;   '$judge_and_clean'(Expected, Module, Body, Cleanup, Event)
            )
        ;   Event = setup_failed
        )
    ;   Event = skipped
    ).

'$judge_and_clean'(Expected, Module, Body, Cleanup, Verdict) :-
    (   Cleanup == true
    ->  '$judge'(Expected, Module, Body, Verdict)
    ;   catch('$judge'(Expected, Module, Body, Verdict), Ball, true),
        ignore(catch(Module:Cleanup, _, true)),
        (   var(Ball)
        ->  true
        ;   throw(Ball)
        )
    ).

% `Shown` holds the variables that a failure reports.
'$judge'(true(Check, Shown), Module, Body, Verdict) :-
    (   Module:Body
    ->  (   Module:Check
        ->  Verdict = passed
        ;   Verdict = answer(Shown)
        )
    ;   Verdict = no_answer
    ).
'$judge'(fail(Shown), Module, Body, Verdict) :-
    (   Module:Body
    ->  Verdict = answer(Shown)
    ;   Verdict = passed
    ).
'$judge'(throws(Pattern, Shown), Module, Body, Verdict) :-
    (   catch(Module:Body, Ball, true)
    ->  (   var(Ball)
        ->  Verdict = answer(Shown)
        ;   Ball \= error(assertion_error(_, _), _),
            subsumes_term(Pattern, Ball)
        ->  Verdict = passed
        ;   Verdict = exception(Ball)
        )
    ;   Verdict = no_answer
    ).
'$judge'(all(Comparison, Template, Wanted), Module, Body, Verdict) :-
    findall(Template, Module:Body, Found),
    '$compare_answers'(Comparison, Wanted, Found, Verdict).
'$judge'(set(Comparison, Template, Wanted), Module, Body, Verdict) :-
    findall(Template, Module:Body, Found),
    sort(Wanted, WantedSet),
    sort(Found, FoundSet),
    '$compare_answers'(Comparison, WantedSet, FoundSet, Verdict).

'$compare_answers'(Comparison, Wanted, Found, Verdict) :-
    (   maplist(Comparison, Wanted, Found)
    ->  Verdict = passed
    ;   Verdict = answers(Found)
    ).

run_tests :-
    findall(Unit, clause('$unit'(Unit, _, _), true), Units),
    run_tests(Units).

run_tests(Selection) :-
    findall(Outcome, '$selection_outcome'(Selection, Outcome), Outcomes),
    aggregate_all(count, member(passed, Outcomes), Passed),
    aggregate_all(count, member(failed, Outcomes), Failed),
    aggregate_all(count, member(skipped, Outcomes), Skipped),
    format("% tests: ~D passed, ~D failed, ~D skipped~n", [Passed, Failed, Skipped]),
    Failed =:= 0.

'$selection_outcome'(Selection, Outcome) :-
    must_be(nonvar, Selection),
    (   is_list(Selection)
    ->  member(Part, Selection),
        '$selection_outcome'(Part, Outcome)
    ;   Selection = Unit:Names
    ->  '$unit_outcome'(Unit, Names, Outcome)
    ;   '$unit_outcome'(Selection, _, Outcome)
    ).

'$unit_outcome'(Unit, Names, Outcome) :-
    (   clause('$unit'(Unit, Fixture, Tests), true)
    ->  true
    ;   existence_error(unit_test, Unit)
    ),
    Fixture = test(Module, _, Condition, Setup, _, _, Cleanup),
    once('$outcome'(Unit, test(Module, true, Condition, Setup, true, _, true), started, Start)),
    (   member(Name-Test, Tests),
        once(( \+ Name \= Names
             ; is_list(Names),
               memberchk(Name, Names)
             )),
        (   Start == passed
        ->  '$test_outcome'(Test, Unit:Name, Outcome)
        ;   Outcome = Start
        )
    ;   Start == passed,
        once(catch(Module:Cleanup, _, true)),
        fail
    ).

'$test_outcome'(blocked, _, skipped).
'$test_outcome'(invalid, Name, failed) :-
    format("% ~q is not a valid test~n", [Name]).
'$test_outcome'(fixme(Test), _, skipped) :-
    forall(catch('$test'(Test, _), _, true), true).
'$test_outcome'(run(Test), Name, Outcome) :-
    '$outcome'(Name, Test, passed, Outcome).

% The outcome of each case, which has passed when it comes to the event `Goal`.
'$outcome'(Name, Test, Goal, Outcome) :-
    catch('$test'(Test, Event), Ball, Event = exception(Ball)),
    (   Event == Goal
    ->  Outcome = passed
    ;   Event == skipped
    ->  Outcome = skipped
    ;   Event \== started,
        Outcome = failed,
        '$describe_failure'(Event, Format, Arguments),
        format("% ~q ", [Name]),
        format(Format, Arguments),
        nl
    ).

'$describe_failure'(setup_failed, "has a setup that fails", []).
'$describe_failure'(no_answer, "has no answer", []).
'$describe_failure'(answer(_), "has a wrong answer", []).
'$describe_failure'(answers(Found), "has the wrong answers ~q", [Found]).
'$describe_failure'(exception(Ball), "raises ~q", [Ball]).
