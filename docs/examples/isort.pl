isort([], []).
isort([H|T], S) :- isort(T, R), insert(H, R, S).

insert(X, [], [X]).
insert(X, [Y|T], [X,Y|T]) :- X < Y.
insert(X, [Y|T], [Y|R]) :- X > Y, insert(X, T, R).
