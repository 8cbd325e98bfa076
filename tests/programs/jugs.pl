% Measure four litres with jugs of five and three, breadth first.

pour(_-B, 5-B).
pour(A-_, A-3).
pour(_-B, 0-B).
pour(A-_, A-0).
pour(A-B, C-D) :- Flow is min(A, 3-B), C is A-Flow, D is B+Flow.
pour(A-B, C-D) :- Flow is min(B, 5-A), C is A+Flow, D is B-Flow.

search([[4-B|Path]|_], _, [4-B|Path]) :- !.
search([[State|Path]|Queue], Seen, Found) :-
    findall([Next,State|Path], (pour(State, Next), \+ member(Next, Seen)), Longer),
    append(Queue, Longer, NewQueue),
    search(NewQueue, [State|Seen], Found).

jugs(Steps) :- search([[0-0]], [], Path), reverse(Path, Steps).

% ?- jugs(Steps).
