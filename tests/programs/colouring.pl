% Colour a map so that neighbours differ.

colour(red).
colour(green).
colour(blue).

differ(A, B) :- colour(A), colour(B), A \= B.

map(North, East, South, West, Middle) :-
    differ(Middle, North), differ(Middle, East),
    differ(Middle, South), differ(Middle, West),
    differ(North, East), differ(East, South),
    differ(South, West), differ(West, North).

% ?- map(N, E, S, W, red).
