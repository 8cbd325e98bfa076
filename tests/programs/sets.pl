% Sets as lists without repeats.

absent(_, []).
absent(X, [Y|Ys]) :- X \= Y, absent(X, Ys).

set_union([], S, S).
set_union([X|Xs], S, U) :- member(X, S), !, set_union(Xs, S, U).
set_union([X|Xs], S, [X|U]) :- set_union(Xs, S, U).

common([], _, []).
common([X|Xs], S, [X|I]) :- member(X, S), common(Xs, S, I).
common([X|Xs], S, I) :- absent(X, S), common(Xs, S, I).

without(_, [], []).
without(X, [X|T], R) :- without(X, T, R).
without(X, [H|T], [H|R]) :- X \= H, without(X, T, R).

part([], []).
part([X|Xs], [X|Ys]) :- part(Xs, Ys).
part([_|Xs], Ys) :- part(Xs, Ys).

power_set(Set, Parts) :- findall(Part, part(Set, Part), Parts).

% ?- set_union([a, b], [b, c], Union).
% ?- common([a, b, c], [c, a], Both).
% ?- power_set([1, 2, 3], Parts).
