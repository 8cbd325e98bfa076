% Three neighbours: who keeps the newt?

left_of(A, B, [A, B | _]).
left_of(A, B, [_ | Rest]) :- left_of(A, B, Rest).

next_to(A, B, Row) :- left_of(A, B, Row) ; left_of(B, A, Row).

street(Houses) :-
    Houses = [house(_, _, _), house(_, _, _), house(_, _, _)],
    member(house(red, baker, _), Houses),
    member(house(_, tailor, cat), Houses),
    left_of(house(red, _, _), house(blue, _, _), Houses),
    Houses = [house(green, _, _) | _],
    next_to(house(_, _, cat), house(_, _, dog), Houses),
    member(house(blue, smith, _), Houses),
    member(house(_, _, newt), Houses).

keeps(Owner, Pet) :- street(Houses), member(house(_, Owner, Pet), Houses).

% ?- keeps(Owner, newt).
