% Packing and run-length coding.

compress([], []).
compress([X], [X]).
compress([X,X|T], R) :- compress([X|T], R).
compress([X,Y|T], [X|R]) :- X \= Y, compress([Y|T], R).

encode([], []).
encode([X|Xs], [N-X|Rest]) :- run(X, Xs, 1, N, Left), encode(Left, Rest).

run(_, [], N, N, []).
run(X, [Y|Ys], N, N, [Y|Ys]) :- X \== Y.
run(X, [X|Xs], K, N, Left) :- K1 is K+1, run(X, Xs, K1, N, Left).

decode([], []).
decode([0-_|T], R) :- decode(T, R).
decode([N-X|T], [X|R]) :- N > 0, M is N-1, decode([M-X|T], R).

flat([], []) :- !.
flat([H|T], F) :- !, flat(H, A), flat(T, B), append(A, B, F).
flat(X, [X]).

% ?- encode([a,a,b,c,c,c], Code), decode(Code, List).
% ?- compress([a,a,b,b,a], List).
% ?- flat([a,[b,[c]],[]], List).
