% Binary search trees: nil, or t(Left, Key, Right).

add(Key, nil, t(nil, Key, nil)).
add(Key, t(L, Key, R), t(L, Key, R)).
add(Key, t(L, Root, R), t(NewL, Root, R)) :- Key < Root, add(Key, L, NewL).
add(Key, t(L, Root, R), t(L, Root, NewR)) :- Key > Root, add(Key, R, NewR).

from_list(Keys, Tree) :- foldl(add, Keys, nil, Tree).

in_order(nil, []).
in_order(t(L, Key, R), Keys) :-
    in_order(L, Before),
    in_order(R, After),
    append(Before, [Key|After], Keys).

height(nil, 0).
height(t(L, _, R), H) :- height(L, HL), height(R, HR), H is max(HL, HR) + 1.

mirror(nil, nil).
mirror(t(L, Key, R), t(MR, Key, ML)) :- mirror(L, ML), mirror(R, MR).

leaf(t(nil, Key, nil), Key).
leaf(t(L, _, R), Key) :- ( leaf(L, Key) ; leaf(R, Key) ).

% ?- from_list([4, 2, 6, 1], Tree), in_order(Tree, Keys), height(Tree, H).
% ?- from_list([4, 2, 6, 1], _Tree), leaf(_Tree, Key).
