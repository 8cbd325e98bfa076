path(X, Y) :- edge(X, Y).
path(X, Z) :- edge(X, Y), path(Y, Z).

isort(List, Sorted) :- msort(List, Sorted).
