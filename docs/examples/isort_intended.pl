isort(List, Sorted) :- msort(List, Sorted).
insert(X, List, Sorted) :- msort([X|List], Sorted).
