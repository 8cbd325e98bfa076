% N queens, one to a column.

queens(N, Queens) :-
    numlist(1, N, Rows),
    place(Rows, [], Queens).

place([], Queens, Queens).
place(Rows, Placed, Queens) :-
    select(Row, Rows, Left),
    safe(Row, 1, Placed),
    place(Left, [Row|Placed], Queens).

safe(_, _, []).
safe(Row, Distance, [Other|Placed]) :-
    abs(Row - Other) =\= Distance,
    Further is Distance + 1,
    safe(Row, Further, Placed).

% ?- queens(6, Queens).
