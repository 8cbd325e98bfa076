max(X, Y, X) :- X >= Y, !.
max(_, Y, Y).

report(X, Y) :- max(X, Y, M), format("The larger is ~w.~n", [M]).

% ?- report(7, 9).
