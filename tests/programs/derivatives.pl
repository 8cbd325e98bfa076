% Symbolic differentiation.

d(X, X, 1) :- !.
d(C, _, 0) :- atomic(C).
d(U+V, X, DU+DV) :- d(U, X, DU), d(V, X, DV).
d(U*V, X, DU*V+U*DV) :- d(U, X, DU), d(V, X, DV).
d(U^N, X, N*U^M*DU) :- integer(N), M is N-1, d(U, X, DU).
d(sin(U), X, cos(U)*DU) :- d(U, X, DU).

simplify(E, E) :- atomic(E), !.
simplify(E, S) :-
    E =.. [Op|Args],
    maplist(simplify, Args, Simple),
    F =.. [Op|Simple],
    ( rewrite(F, R) -> S = R ; S = F ).

rewrite(0+E, E).
rewrite(E+0, E).
rewrite(1*E, E).
rewrite(E*1, E).
rewrite(0*_, 0).
rewrite(_*0, 0).
rewrite(E^1, E).

% ?- d(x^2 + 3*x, x, D), simplify(D, Simple).
