% Goals that run within a limit. An interpreter counts their calls, so that other goals pay nothing.
% A predicate of a library counts as one call, and the goals that it is given are counted in turn.

call_with_depth_limit(Goal, Limit, Result) :-
    must_be(integer, Limit),
    Meter = depth(0, Limit),
    strip_module(Goal, _, Plain),
    (   '$is_construct'(Plain)
    ->  Depth = 2
    ;   Depth = 1
    ),
    (   '$metered'(Meter, Depth, Goal),
        Meter = depth(Deepest, _),
        Reached is max(Deepest, 1),
        nb_setarg(1, Meter, 0)
    ;   Meter = depth(Deepest, _),
        Deepest > Limit,
        Reached = depth_limit_exceeded
    ),
    Result = Reached.

call_with_inference_limit(Goal, Limit, Result) :-
    must_be(nonneg, Limit),
    Meter = inferences(count(0), Limit),
    catch('$within_inferences'(Meter, Goal, Outcome), inference_limit_exceeded,
          Outcome = inference_limit_exceeded),
    Result = Outcome.

'$within_inferences'(Meter, Goal, Outcome) :-
    '$choice_count'(Choice),
    '$metered'(Meter, 1, Goal),
    nb_setarg(1, Meter, count(0)),
    (   '$is_newest_choice'(Choice)
    ->  Outcome = !
    ;   Outcome = true
    ).

'$count_call'(Meter, Depth) :-
    Meter = depth(Deepest, Limit),
    !,
    (   Depth > Deepest
    ->  nb_setarg(1, Meter, Depth)
    ;   true
    ),
    Depth =< Limit.
'$count_call'(inferences(Counter, Limit), _) :-
    '$increment'(Counter, Count),
    (   Count > Limit
    ->  throw(inference_limit_exceeded)
    ;   true
    ).

'$is_construct'(Goal) :-
    nonvar(Goal),
    \+ \+ memberchk(Goal, [(_, _), (_ ; _), (_ -> _), (_ *-> _), \+ _]).

% As call/N, at this depth.
'$metered'(Meter, Depth, Qualified) :-
    strip_module(Qualified, Module, Goal),
    must_be(callable, Goal),
    '$choice_count'(Choice),
    '$body'(Goal, Module, Choice, Meter-Depth).

'$metered_closure'(Meter-Depth, Closure, Extra) :-
    strip_module(Closure, Module, Plain),
    must_be(callable, Plain),
    Plain =.. Parts,
    append(Parts, Extra, All),
    Goal =.. All,
    '$metered'(Meter, Depth, Module:Goal).

'$closure'(At, Closure) :-
    '$metered_closure'(At, Closure, []).
'$closure'(At, Closure, A) :-
    '$metered_closure'(At, Closure, [A]).
'$closure'(At, Closure, A, B) :-
    '$metered_closure'(At, Closure, [A, B]).
'$closure'(At, Closure, A, B, C) :-
    '$metered_closure'(At, Closure, [A, B, C]).
'$closure'(At, Closure, A, B, C, D) :-
    '$metered_closure'(At, Closure, [A, B, C, D]).

% Runs a part of a body, in which a cut goes back to Choice.
'$body'(Goal, Module, _, At) :-
    var(Goal),
    !,
    '$closure'(At, Module:Goal).
'$body'(true, _, _, _) :-
    !.
'$body'(!, _, Choice, _) :-
    !,
    '$cut_to'(Choice).
'$body'(Module:Goal, _, Choice, At) :-
    !,
    must_be(atom, Module),
    '$body'(Goal, Module, Choice, At).
'$body'((First, Second), Module, Choice, At) :-
    !,
    '$body'(First, Module, Choice, At),
    '$body'(Second, Module, Choice, At).
'$body'((Either ; Or), Module, Choice, At) :-
    !,
    (   nonvar(Either),
        Either = (Condition -> Then)
    ->  (   '$closure'(At, Module:Condition)
        ->  '$body'(Then, Module, Choice, At)
        ;   '$body'(Or, Module, Choice, At)
        )
    ;   nonvar(Either),
        Either = (Condition *-> Then)
    ->  (   '$closure'(At, Module:Condition)
        *-> '$body'(Then, Module, Choice, At)
        ;   '$body'(Or, Module, Choice, At)
        )
    ;   '$body'(Either, Module, Choice, At)
    ;   '$body'(Or, Module, Choice, At)
    ).
'$body'((Condition -> Then), Module, Choice, At) :-
    !,
    once('$closure'(At, Module:Condition)),
    '$body'(Then, Module, Choice, At).
'$body'((Condition *-> Then), Module, Choice, At) :-
    !,
    '$closure'(At, Module:Condition),
    '$body'(Then, Module, Choice, At).
'$body'(\+ Goal, Module, _, At) :-
    !,
    \+ '$closure'(At, Module:Goal).
'$body'(Goal, Module, _, Meter-Depth) :-
    '$count_call'(Meter, Depth),
    Below is Depth + 1,
    '$callee'(Module:Goal, Kind),
    (   Kind = clauses(Home)
    ->  '$choice_count'(Choice),
        clause(Home:Goal, Body),
        '$body'(Body, Home, Choice, Meter-Below)
    ;   Kind = meta(phrase, _)
    ->  '$metered_phrase'(Goal, Module, Meter-Below)
    ;   Kind = meta(Name, Marks),
        \+ memberchk(Name, [>>, apply])
    ->  Goal =.. [_|Arguments],
        maplist('$metered_argument'(Meter-Below, Module), Marks, Arguments, Metered),
        Call =.. [Name|Metered],
        Call
    ;   Module:Goal
    ).

'$metered_phrase'(phrase(Body, List), Module, At) :-
    '$metered_phrase'(phrase(Body, List, []), Module, At).
'$metered_phrase'(phrase(Body, List, Rest), Module, At) :-
    must_be(nonvar, Body),
    '$grammar_body'(Body, Start, End, Goal),
    Start-End = List-Rest,
    '$closure'(At, Module:Goal).

% The built-in is called from the library, so each goal that it gets must be ours or name its module.
'$metered_argument'(At, Module, Mark, Argument, Metered) :-
    (   Mark == (?)
    ->  Metered = Argument
    ;   integer(Mark),
        Mark =< 4
    ->  Metered = '$closure'(At, Module:Argument)
    ;   Mark == (^)
    ->  '$quantified'(Argument, Goal, [], Bound),
        Metered = Bound^'$closure'(At, Module:Goal)
    ;   Metered = Module:Argument
    ).
