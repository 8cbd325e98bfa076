edge(a, b). edge(b, c). edge(c, d). edge(b, e).

:- begin_tests(reverse).
test(empty, R == []) :- rev([], R).
test(one, R == [a]) :- rev([a], R).
test(three, R == [c, b, a]) :- rev([a, b, c], R).
test(long) :- numlist(1, 500, L), rev(L, R), reverse(L, R).
:- end_tests(reverse).

:- begin_tests(sort).
test(empty, all(S == [[]])) :- isort([], S).
test(three, all(S == [[1, 2, 3]])) :- isort([3, 1, 2], S).
test(repeats, all(S == [[1, 2, 2]])) :- isort([2, 1, 2], S).
test(any_order, [forall(permutation([1, 2, 3, 4], L)), all(S == [[1, 2, 3, 4]])]) :- isort(L, S).
:- end_tests(sort).

:- begin_tests(fibonacci).
test(zero, all(F == [0])) :- fib(0, F).
test(ten, all(F == [55])) :- fib(10, F).
test(twenty, all(F == [6765])) :- fib(20, F).
test(negative, fail) :- fib(-1, _).
:- end_tests(fibonacci).

:- begin_tests(path).
test(near, nondet) :- path(a, b).
test(far, nondet) :- path(a, d).
test(back, fail) :- path(d, a).
test(all, set(Y == [b, c, d, e])) :- path(a, Y).
:- end_tests(path).
