% Four ways to sort.

insertion_sort([], []).
insertion_sort([X|Xs], Sorted) :-
	insertion_sort(Xs, Rest),
	insert(X, Rest, Sorted).

insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

quicksort([], []).
quicksort([Pivot|Xs], Sorted) :-
	split(Xs, Pivot, Small, Big),
	quicksort(Small, Left),
	quicksort(Big, Right),
	append(Left, [Pivot|Right], Sorted).

split([], _, [], []).
split([X|Xs], P, [X|S], B) :- X =< P, split(Xs, P, S, B).
split([X|Xs], P, S, [X|B]) :- X > P, split(Xs, P, S, B).

merge_sort([], []).
merge_sort([X], [X]).
merge_sort([X,Y|Zs], Sorted) :-
	deal([X,Y|Zs], As, Bs),
	merge_sort(As, SortedAs),
	merge_sort(Bs, SortedBs),
	merged(SortedAs, SortedBs, Sorted).

deal([], [], []).
deal([X|Xs], [X|As], Bs) :- deal(Xs, Bs, As).

merged([], Ys, Ys).
merged([X|Xs], [], [X|Xs]).
merged([X|Xs], [Y|Ys], [X|Zs]) :- X =< Y, merged(Xs, [Y|Ys], Zs).
merged([X|Xs], [Y|Ys], [Y|Zs]) :- X > Y, merged([X|Xs], Ys, Zs).

bubble_sort(List, Sorted) :- swap(List, Better), !, bubble_sort(Better, Sorted).
bubble_sort(Sorted, Sorted).

swap([X,Y|Rest], [Y,X|Rest]) :- X > Y.
swap([X|Rest], [X|Swapped]) :- swap(Rest, Swapped).

% ?- quicksort([3,1,4,1,5], Sorted).
% ?- merge_sort([9,2,6], Sorted).
% ?- bubble_sort([2,7,1,8], Sorted).
% ?- insertion_sort([2,1], Sorted).
