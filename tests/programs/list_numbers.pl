% Lists of numbers, with and without accumulators.

len([], 0).
len([_|T], N) :- len(T, M), N is M + 1.

total(List, Sum) :- total(List, 0, Sum).

total([], Sum, Sum).
total([X|Xs], SoFar, Sum) :- Next is SoFar + X, total(Xs, Next, Sum).

mean(List, Mean) :- total(List, Sum), len(List, N), N > 0, Mean is Sum / N.

largest([X], X).
largest([X|Xs], X) :- largest(Xs, M), X >= M.
largest([X|Xs], M) :- largest(Xs, M), X < M.

dot([], [], 0).
dot([X|Xs], [Y|Ys], D) :- dot(Xs, Ys, Rest), D is Rest + X * Y.

range(N, N, [N]).
range(Low, High, [Low|Rest]) :- Low < High, Next is Low + 1, range(Next, High, Rest).

element_at(1, [X|_], X).
element_at(N, [_|T], X) :- N > 1, M is N - 1, element_at(M, T, X).

% ?- mean([2, 4, 9], Mean).
% ?- range(3, 7, List), largest(List, Max).
% ?- dot([1, 2], [3, 4], D).
