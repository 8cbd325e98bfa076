edge(a, b).
edge(b, c).

:- begin_tests(paths).
test(from_a, set(Y == [b, c])) :- path(a, Y).
test(not_back, fail) :- path(c, a).
:- end_tests(paths).

:- begin_tests(sorting).
test(three, S == [1, 2, 3]) :- isort([3, 1, 2], S).
% points: 3
test(any_list) :- herbrand:verify(isort/2, 'hw.pl').
:- end_tests(sorting).
