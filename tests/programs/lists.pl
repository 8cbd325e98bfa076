% First exercises on lists.

member(X,[X|_]).
member(X,[_|T]) :- member(X,T).

append([],L,L).
append([H|T],L,[H|R]) :- append(T,L,R).

last_of([X],X).
last_of([_|T],X) :- last_of(T,X).

naive_reverse([],[]).
naive_reverse([H|T],R) :- naive_reverse(T,S), append(S,[H],R).

rev(L,R) :- rev(L,[],R).

rev([],Acc,Acc).
rev([H|T],Acc,R) :- rev(T,[H|Acc],R).

palindrome(L) :- rev(L,L).

prefix(P,L) :- append(P,_,L).
suffix(S,L) :- append(_,S,L).
sublist(S,L) :- suffix(T,L), prefix(S,T).

adjacent(X,Y,L) :- append(_,[X,Y|_],L).

% ?- append(Front, Back, [a,b,c]).
% ?- naive_reverse([1,2,3], R).
% ?- palindrome([n,o,o,n]).
