% What the answers in homework.pl should say.

isort(List, Sorted) :- msort(List, Sorted).

larger(X, Y, Larger) :- Larger is max(X, Y).

rev(List, Reversed) :- reverse(List, Reversed).

final(List, Item) :- last(List, Item).
