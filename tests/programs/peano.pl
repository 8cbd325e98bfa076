% The natural numbers as 0, s(0), s(s(0)), ...

nat(0).
nat(s(N)) :- nat(N).

add(0, N, N) :- nat(N).
add(s(M), N, s(Sum)) :- add(M, N, Sum).

times(0, _, 0).
times(s(M), N, Product) :- times(M, N, Part), add(Part, N, Product).

leq(0, _).
leq(s(M), s(N)) :- leq(M, N).

even(0).
even(s(N)) :- odd(N).

odd(s(N)) :- even(N).

value(0, 0).
value(s(N), V) :- value(N, W), V is W + 1.

% ?- add(X, Y, s(s(0))).
% ?- times(s(s(0)), s(s(0)), Four), value(Four, V).
% ?- odd(s(s(0))).
