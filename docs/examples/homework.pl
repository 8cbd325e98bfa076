% A student's answers.

isort([], []).
isort([X|Xs], Sorted) :- isort(Xs, Rest), insert(X, Rest, Sorted).

insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- X < Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).

rev([], []).
rev([X|Xs], Reversed) :- rev(Xs, Rest), append(Rest, [X], Reversed).
