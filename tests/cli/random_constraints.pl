% Random constraint problems, and their solutions by brute force. The generator is written out, so
% that every Prolog system makes the same problems of the same seed.

:- use_module(library(clpfd)).

random_below(Bound, Number) :-
    nb_getval(seed, Old),
    New is (Old * 1103515245 + 12345) mod 2147483648,
    nb_setval(seed, New),
    Number is (New >> 8) mod Bound.

pick(Items, Item) :-
    length(Items, Count),
    random_below(Count, Index),
    nth0(Index, Items, Item).

small(Number) :-
    random_below(9, Natural),
    Number is Natural - 3.

% problem(+Seed, -Variables, -Goals): the goals hold a domain for each variable, in any place.
problem(Seed, Variables, Goals) :-
    Start is Seed * 7919,
    nb_setval(seed, Start),
    pick([[_, _], [_, _, _], [_, _, _]], Variables),
    maplist(domain_goal, Variables, Domains),
    pick([[_], [_, _], [_, _], [_, _, _]], Constraints),
    maplist(constraint(Variables), Constraints),
    pick([Domains-Constraints, Constraints-Domains], First-Second),
    append(First, Second, Goals).

domain_goal(Variable, Variable in Domain) :-
    pick([-3..3, 0..4, 1..5, -4.. -1\/2, -2\/0..1\/3..4, 0..1, -70\/ -1..2\/65], Domain).

constraint(Variables, Goal) :-
    pick([comparison, comparison, comparison, formula, formula, global], Kind),
    constraint(Kind, Variables, Goal).

constraint(comparison, Variables, Goal) :-
    pick([#=, #=, #\=, #<, #>, #=<, #>=], Relation),
    expression(2, Variables, Left),
    expression(1, Variables, Right),
    Goal =.. [Relation, Left, Right].
constraint(formula, Variables, Goal) :-
    pick([_ #\/ _, _ #/\ _, _ #==> _, _ #<== _, _ #<==> _, _ #\ _, #\ _], Goal),
    Goal =.. [_|Parts],
    maplist(part(Variables), Parts).
constraint(global, Variables, Goal) :-
    length(Operands, 4),
    maplist(expression(0, Variables), Operands),
    Operands = [A, B, C, D],
    length(Numbers, 3),
    maplist(small, Numbers),
    Numbers = [K, L, M],
    pick([#=, #<, #>=], Relation),
    pick([<, =, >], Order),
    pick([ all_different([A, B, C]), all_distinct([D|Variables]), all_distinct(Variables),
           sum([A, B, C], Relation, D), scalar_product(Numbers, [A, B, C], Relation, D),
           element(A, [B, K, C, L], D), tuples_in([[A, B], [B, C]], [[K, L], [L, M], [1, 1], [1, 2], [0, 3]]),
           global_cardinality([A, B], [0-_, 1-C, 2-_, 3-_]), chain([A, B, C], Relation),
           lex_chain([[A, B], [C, D]]), zcompare(Order, A, B), ( zcompare(Later, A, B), Later = Order ),
           A = B, dif(A-B, C-D)
         ], Goal).

part(Variables, Part) :-
    pick([comparison, comparison, comparison, comparison, member, formula], Kind),
    (   Kind == member
    ->  pick(Variables, Variable),
        domain_goal(Variable, Part)
    ;   constraint(Kind, Variables, Part)
    ).

expression(0, Variables, Leaf) :-
    !,
    small(Number),
    pick(Variables, Variable),
    pick([Variable, Variable, Variable, Number], Leaf).
expression(Depth, Variables, Expression) :-
    nb_getval(operations, Operations),
    pick([leaf, leaf, leaf|Operations], Operation),
    Below is Depth - 1,
    (   Operation == leaf
    ->  expression(0, Variables, Expression)
    ;   copy_term(Operation, Expression),
        Expression =.. [Name, Left|Rest],
        expression(Below, Variables, Left),
        (   memberchk(Name, [^, <<, >>])
        ->  maplist(expression(0, Variables), Rest)
        ;   maplist(expression(Below, Variables), Rest)
        )
    ).

% holds(+Goal) decides a ground goal with no help from the solver.
holds(Goal) :-
    Goal =.. [Relation, Left, Right],
    memberchk(Relation-Test, [(#=)-(=:=), (#\=)-(=\=), (#<)-(<), (#>)-(>), (#=<)-(=<), (#>=)-(>=)]),
    !,
    value(Left, X),
    value(Right, Y),
    call(Test, X, Y).
holds(X in Low..High) :- !, between(Low, High, X).
holds(X in Either\/Or) :- !, ( holds(X in Either) ; holds(X in Or) ).
holds(X in X).
holds(P #\/ Q) :- ( holds(P) -> true ; holds(Q) ).
holds(P #/\ Q) :- holds(P), holds(Q).
holds(P #==> Q) :- holds(#\ P #\/ Q).
holds(P #<== Q) :- holds(Q #==> P).
holds(P #<==> Q) :- ( holds(P) -> holds(Q) ; \+ holds(Q) ).
holds(P #\ Q) :- \+ holds(P #<==> Q).
holds(#\ P) :- \+ holds(P).
holds(all_different(Xs)) :- sort(Xs, Set), same_length(Xs, Set).
holds(all_distinct(Xs)) :- holds(all_different(Xs)).
holds(sum(Xs, Relation, Y)) :- holds(scalar_product([1, 1, 1], Xs, Relation, Y)).
holds(scalar_product([K, L, M], [A, B, C], Relation, Y)) :-
    Goal =.. [Relation, K*A + L*B + M*C, Y],
    holds(Goal).
holds(element(Index, Xs, X)) :- Index > 0, nth1(Index, Xs, X).
holds(tuples_in(Tuples, Rows)) :- subtract(Tuples, Rows, []).
holds(global_cardinality(Xs, [_, 1-Count|_])) :-
    subtract(Xs, [0, 1, 2, 3], []),
    include(==(1), Xs, Ones),
    length(Ones, Length),
    Count = Length.
holds(chain([A, B, C], Relation)) :-
    First =.. [Relation, A, B],
    Second =.. [Relation, B, C],
    holds(First #/\ Second).
holds(lex_chain([Xs, Ys])) :- Xs @=< Ys.
holds(zcompare(Order, X, Y)) :- compare(Order, X, Y).
holds((P, Q)) :- holds(P), holds(Q).
holds(X = X).
holds(dif(X, Y)) :- X \== Y.

% It fails where the expression has no integer value.
value(Number, Number) :-
    integer(Number),
    !.
value(Expression, Value) :-
    Expression =.. [Name|Arguments],
    maplist(value, Arguments, Values),
    Plain =.. [Name|Values],
    \+ ( Plain = X ^ Y, Y < 0, abs(X) =\= 1 ),
    \+ ( Plain = popcount(X), X < 0 ),
    catch(Value is Plain, error(_, _), fail),
    integer(Value).

by_brute_force(Variables, Goals, Solutions) :-
    findall(Variables, ( maplist(in_domain(Goals), Variables), \+ ( member(Goal, Goals), \+ holds(Goal) ) ), Solutions).

in_domain(Goals, Variable) :-
    once(( member(Other in Domain, Goals), Other == Variable )),
    holds(Variable in Domain).

by_labeling(Options, Variables, Goals, Solutions) :-
    findall(Variables, ( maplist(call, Goals), labeling(Options, Variables) ), Solutions).

% fault(+Seed, -Fault) gives each way in which the solver is wrong about a problem.
fault(Seed, Fault-Seed-Goals) :-
    nb_setval(operations, [ _ + _, _ - _, _ * _, _ * _, _ // _, _ div _, _ mod _, _ rem _, _ ^ _, min(_, _), max(_, _),
                            abs(_), - _, _ /\ _, _ \/ _, _ xor _, \ _, _ << _, _ >> _, msb(_), lsb(_), popcount(_), _ rdiv _
                          ]),
    problem(Seed, Variables, Goals),
    by_brute_force(Variables, Goals, Expected),
    pick([[ff], [ffc, down], [min, bisect], [max, enum], [down, bisect]], Options),
    member(Fault, [default_order, options(Options), least_first, decision, residue, copy]),
    \+ is_right(Fault, Variables, Goals, Expected).

is_right(default_order, Variables, Goals, Expected) :-
    by_labeling([], Variables, Goals, Expected).
is_right(options(Options), Variables, Goals, Expected) :-
    by_labeling(Options, Variables, Goals, Solutions),
    msort(Solutions, Expected).
is_right(least_first, [X, Y|Rest], Goals, Expected) :-
    by_labeling([min(X*Y), max(Y)], [X, Y|Rest], Goals, Solutions),
    findall(Cost-Loss-[A, B|C], ( member([A, B|C], Expected), Cost is A*B, Loss is -B ), Ranked),
    msort(Ranked, Sorted),
    pairs_values(Sorted, Solutions).
is_right(decision, _, Goals, Expected) :-
    (   \+ maplist(call, Goals)
    ->  Expected == []
    ;   Expected \== []
    ).
is_right(residue, Variables, Goals, Expected) :-
    findall(Copy, ( maplist(call, Goals), copy_term(Variables, Copy, Residue), maplist(call, Residue), label(Copy) ), Expected).
is_right(copy, Variables, Goals, Expected) :-
    findall(Variables, maplist(call, Goals), Copies),
    findall(Copy, ( member(Copy, Copies), label(Copy) ), Expected).

% Writes the solutions of a problem, in the order of the default labeling. It has no `//`, with
% which SWI-Prolog 9.0.4 loses solutions.
write_solutions(Seed) :-
    nb_setval(operations, [_ + _, _ - _, _ * _, _ mod _, min(_, _), max(_, _), abs(_), - _]),
    problem(Seed, Variables, Goals),
    by_labeling([], Variables, Goals, Solutions),
    format("~w: ~w~n", [Seed, Solutions]).

solvable(Seed) :-
    nb_setval(operations, [_ + _, _ * _]),
    problem(Seed, Variables, Goals),
    by_brute_force(Variables, Goals, [_|_]).
