% An infinite relation, and a finite one on top of it.
add(X, 0, X).
add(X, s(Y), s(Z)) :- add(X, Y, Z).

split(A, B) :- add(A, B, s(s(0))).

% A relation that cannot be listed, yet answers a bound query.
factorial(0, 1).
factorial(N, F) :- N > 0, M is N - 1, factorial(M, G), F is N * G.

% A position wins if it has a move to one that does not.
move(a, b).
move(b, a).
move(b, c).
move(c, d).

wins(X) :- move(X, Y), \+ wins(Y).

% The test stands before the goal that gives it a value.
dead_end(X) :- \+ move(X, _), move(_, X).

first_move(X) :- move(X, _), !.

choices(X, N) :- aggregate(count, Y^move(X, Y), N).
