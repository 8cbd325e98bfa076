% The farmer, the wolf, the goat and the cabbage.

across(west, east).
across(east, west).

step(s(F, W, G, C), alone,   s(F1, W, G, C))  :- across(F, F1).
step(s(F, F, G, C), wolf,    s(F1, F1, G, C)) :- across(F, F1).
step(s(F, W, F, C), goat,    s(F1, W, F1, C)) :- across(F, F1).
step(s(F, W, G, F), cabbage, s(F1, W, G, F1)) :- across(F, F1).

unsafe(s(F, X, X, _)) :- across(F, X).
unsafe(s(F, _, X, X)) :- across(F, X).

plan(s(east, east, east, east), _, []).
plan(State, Seen, [Move|Moves]) :-
    step(State, Move, Next),
    \+ unsafe(Next),
    \+ memberchk(Next, Seen),
    plan(Next, [Next|Seen], Moves).

solve(Moves) :- Start = s(west, west, west, west), plan(Start, [Start], Moves).

% ?- solve(Moves).
