% Adds, removes and looks up clauses at random, also while older calls still have clauses to try.

:- dynamic f/3.

main :-
    nb_setval(seed, 1),
    forall(between(1, 1000, _), step(2)).

step(Depth) :-
    roll(10, Kind),
    step(Kind, Depth).

step(Kind, _) :-
    Kind < 4,
    !,
    maplist(value, [A, B, C]),
    (   Kind =:= 0
    ->  asserta(f(A, B, C))
    ;   assertz(f(A, B, C))
    ).
step(4, _) :-
    !,
    pattern(Head),
    ignore(( retract(Head), show(Head), nl )).
step(_, Depth) :-
    pattern(Head),
    forall(limit(12, Head), ( show(Head), nl, interrupt(Depth) )).

interrupt(Depth) :-
    (   Depth > 0,
        roll(4, 0)
    ->  Less is Depth - 1,
        step(Less)
    ;   true
    ).

pattern(f(A, B, C)) :-
    ignore(( roll(2, 0), value(A) )),
    ignore(( roll(2, 0), value(B) )),
    value(C).

value(Value) :-
    roll(12, Place),
    nth0(Place, [_, g(_), g(1), g(2), 1.5, "s", [], [a], a, b, 1, 2], Value).

% The same numbers on every system.
roll(Sides, Number) :-
    nb_getval(seed, Old),
    New is (Old * 1103515245 + 12345) mod 2147483648,
    nb_setval(seed, New),
    Number is (New >> 8) mod Sides.
