% Noughts and crosses: a board is a list of x, o and e for empty.

line(1,2,3). line(4,5,6). line(7,8,9).
line(1,4,7). line(2,5,8). line(3,6,9).
line(1,5,9). line(3,5,7).

won(Board, Player) :-
    line(A, B, C),
    nth1(A, Board, Player), nth1(B, Board, Player), nth1(C, Board, Player),
    Player \= e.

mark([e|Rest], Player, [Player|Rest]).
mark([Square|Rest], Player, [Square|Marked]) :- mark(Rest, Player, Marked).

choose(Board, Player, Next) :- mark(Board, Player, Next), won(Next, Player), !.
choose(Board, Player, Next) :- once(mark(Board, Player, Next)).

show([]).
show([A,B,C|Rest]) :- format("~w ~w ~w~n", [A,B,C]), show(Rest).

% ?- choose([x,o,e, o,x,e, e,e,e], x, Next), show(Next).
