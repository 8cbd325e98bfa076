% Ferries between islands. They run both ways, so the search remembers where it has been.

ferry('North Isle', skerry, 20).
ferry(skerry, holm, 35).
ferry(holm, 'Seal Rock', 15).
ferry('North Isle', holm, 70).

crossing(A, B, Minutes) :- ferry(A, B, Minutes).
crossing(A, B, Minutes) :- ferry(B, A, Minutes).

route(From, To, Route, Minutes) :-
    travel(From, To, [From], Backwards, Minutes),
    reverse(Backwards, Route).

travel(Here, Here, Seen, Seen, 0).
travel(Here, To, Seen, Route, Minutes) :-
    crossing(Here, Next, First),
    \+ member(Next, Seen),
    travel(Next, To, [Next|Seen], Route, Rest),
    Minutes is First + Rest.

quickest(From, To, Route, Minutes) :-
    setof(M-R, route(From, To, R, M), [Minutes-Route|_]).

% ?- route('North Isle', 'Seal Rock', Route, Minutes).
% ?- quickest('North Isle', holm, Route, Minutes).
