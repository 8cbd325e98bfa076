% Take one or two matches; whoever cannot move loses.

take(Matches, Left) :- Matches >= 1, Left is Matches - 1.
take(Matches, Left) :- Matches >= 2, Left is Matches - 2.

wins(Matches) :- take(Matches, Left), \+ wins(Left).

best_move(Matches, Left) :- take(Matches, Left), \+ wins(Left).

% The same idea on a board with no way back.
arrow(a, b).
arrow(b, c).
arrow(a, d).
arrow(c, d).

winning(Square) :- arrow(Square, Next), \+ winning(Next).

% ?- best_move(7, Left).
% ?- winning(Square).
