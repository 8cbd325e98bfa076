% The towers of Hanoi, printed and as a list.

hanoi(N) :- move(N, left, right, middle).

move(0, _, _, _) :- !.
move(N, From, To, Via) :-
    M is N-1,
    move(M, From, Via, To),
    write('Move a disc from '), write(From), write(' to '), write(To), nl,
    move(M, Via, To, From).

moves(0, _, _, _) --> [].
moves(N, From, To, Via) -->
    { N > 0, M is N-1 },
    moves(M, From, Via, To),
    [From-To],
    moves(M, Via, To, From).

% ?- hanoi(2).
% ?- phrase(moves(3, a, c, b), Moves).
