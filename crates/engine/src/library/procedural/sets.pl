% Ordered sets, association lists as AVL trees, and priority queues as pairing heaps.

is_ordset(Term) :-
    is_list(Term),
    sort(Term, Set),
    Set == Term.

list_to_ord_set(List, Set) :-
    sort(List, Set).

ord_memberchk(Item, [First|Set]) :-
    (   Item @> First
    ->  ord_memberchk(Item, Set)
    ;   Item == First
    ).

ord_add_element(Set, Item, Larger) :-
    ord_union(Set, [Item], Larger).

ord_del_element(Set, Item, Smaller) :-
    ord_subtract(Set, [Item], Smaller).

ord_selectchk(Item, Set, Rest) :-
    ord_memberchk(Item, Set),
    ord_del_element(Set, Item, Rest).

ord_union(Sets, Union) :-
    append(Sets, All),
    sort(All, Union).
ord_union(First, Second, Union) :-
    '$combine'(First, Second, keep(yes, yes, yes), Union).
ord_union(First, Second, Union, New) :-
    ord_union(First, Second, Union),
    ord_subtract(Second, First, New).

ord_intersection(First, Second, Common) :-
    '$combine'(First, Second, keep(no, yes, no), Common).

ord_subtract(Set, Unwanted, Rest) :-
    '$combine'(Set, Unwanted, keep(yes, no, no), Rest).

ord_symdiff(First, Second, Difference) :-
    '$combine'(First, Second, keep(yes, no, yes), Difference).

ord_intersect(First, Second) :-
    ord_intersection(First, Second, [_|_]).

ord_disjoint(First, Second) :-
    ord_intersection(First, Second, []).

ord_subset(Part, Set) :-
    ord_subtract(Part, Set, []).

ord_seteq(First, Second) :-
    First == Second.

% Keep says whether to keep what is in the first set only, in both, and in the second only.
'$combine'([], Second, keep(_, _, Kept), Set) :-
    !,
    (   Kept == yes
    ->  Set = Second
    ;   Set = []
    ).
'$combine'(First, [], keep(Kept, _, _), Set) :-
    !,
    (   Kept == yes
    ->  Set = First
    ;   Set = []
    ).
'$combine'(First, Second, Keep, Set) :-
    First = [A|As],
    Second = [B|Bs],
    Keep = keep(OnlyFirst, Both, OnlySecond),
    (   A @< B
    ->  '$keep'(OnlyFirst, A, Set, Rest),
        '$combine'(As, Second, Keep, Rest)
    ;   A == B
    ->  '$keep'(Both, A, Set, Rest),
        '$combine'(As, Bs, Keep, Rest)
    ;   '$keep'(OnlySecond, B, Set, Rest),
        '$combine'(First, Bs, Keep, Rest)
    ).

'$keep'(yes, Item, [Item|Rest], Rest).
'$keep'(no, _, Rest, Rest).

% A tree is t, or t(Key, Value, Balance, Left, Right). Balance is < or > for the deeper side, or -.
get_assoc(Key, Assoc, Value) :-
    '$assoc'(Assoc),
    '$get'(Assoc, Key, Value).

'$get'(t(Here, Found, _, Left, Right), Key, Value) :-
    compare(Order, Key, Here),
    (   Order == (=)
    ->  Value = Found
    ;   Order == (<)
    ->  '$get'(Left, Key, Value)
    ;   '$get'(Right, Key, Value)
    ).

put_assoc(Key, Assoc, Value, Changed) :-
    '$assoc'(Assoc),
    '$put'(Assoc, Key, Value, Tree, _),
    Changed = Tree.

'$put'(t, Key, Value, t(Key, Value, -, t, t), yes).
'$put'(t(K, V, B, L, R), Key, Value, Tree, HasGrown) :-
    compare(Order, Key, K),
    (   Order == (=)
    ->  Tree = t(K, Value, B, L, R),
        HasGrown = no
    ;   Order == (<)
    ->  '$put'(L, Key, Value, New, Below),
        '$grown'(Below, <, t(K, V, B, New, R), Tree, HasGrown)
    ;   '$put'(R, Key, Value, New, Below),
        '$grown'(Below, >, t(K, V, B, L, New), Tree, HasGrown)
    ).

'$grown'(no, _, Tree, Tree, no).
'$grown'(yes, Side, Old, Tree, HasGrown) :-
    '$tilt'(Side, Old, Tree),
    (   Old = t(_, _, -, _, _)
    ->  HasGrown = yes
    ;   HasGrown = no
    ).

'$shrunk'(no, _, Tree, Tree, no).
'$shrunk'(yes, DeeperSide, Old, Tree, HasShrunk) :-
    '$tilt'(DeeperSide, Old, Tree),
    (   Tree = t(_, _, -, _, _)
    ->  HasShrunk = yes
    ;   HasShrunk = no
    ).

% One side has become deeper by one than the balance says.
'$tilt'(Side, t(K, V, B, L, R), Tree) :-
    (   B == (-)
    ->  Tree = t(K, V, Side, L, R)
    ;   B \== Side
    ->  Tree = t(K, V, -, L, R)
    ;   '$rotate'(Side, K, V, L, R, Tree)
    ).

'$rotate'(<, K, V, t(K1, V1, B1, A, Inner), D, Tree) :-
    (   B1 == (>)
    ->  Inner = t(K2, V2, B2, B, C),
        '$balances'(B2, Left, Right),
        Tree = t(K2, V2, -, t(K1, V1, Left, A, B), t(K, V, Right, C, D))
    ;   B1 == (<)
    ->  Tree = t(K1, V1, -, A, t(K, V, -, Inner, D))
    ;   Tree = t(K1, V1, >, A, t(K, V, <, Inner, D))
    ).
'$rotate'(>, K, V, A, t(K1, V1, B1, Inner, D), Tree) :-
    (   B1 == (<)
    ->  Inner = t(K2, V2, B2, B, C),
        '$balances'(B2, Left, Right),
        Tree = t(K2, V2, -, t(K, V, Left, A, B), t(K1, V1, Right, C, D))
    ;   B1 == (>)
    ->  Tree = t(K1, V1, -, t(K, V, -, A, Inner), D)
    ;   Tree = t(K1, V1, <, t(K, V, >, A, Inner), D)
    ).

'$balances'(<, -, >).
'$balances'(-, -, -).
'$balances'(>, <, -).

del_assoc(Key, Assoc, Value, Changed) :-
    '$assoc'(Assoc),
    '$delete'(Assoc, Key, Value, Tree, _),
    Changed = Tree.

'$delete'(t(K, V, B, L, R), Key, Value, Tree, HasShrunk) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$delete'(L, Key, Value, New, Below),
        '$shrunk'(Below, >, t(K, V, B, New, R), Tree, HasShrunk)
    ;   Order == (>)
    ->  '$delete'(R, Key, Value, New, Below),
        '$shrunk'(Below, <, t(K, V, B, L, New), Tree, HasShrunk)
    ;   Value = V,
        (   min_assoc(R, Next, NextValue)
        ->  '$delete'(R, Next, _, New, Below),
            '$shrunk'(Below, <, t(Next, NextValue, B, L, New), Tree, HasShrunk)
        ;   Tree = L,
            HasShrunk = yes
        )
    ).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   sort(1, @<, Sorted, Sorted)
    ->  '$tree'(Sorted, Assoc)
    ;   domain_error(unique_key_pairs, Pairs)
    ).

ord_list_to_assoc(Pairs, Assoc) :-
    (   sort(1, @<, Pairs, Pairs)
    ->  '$tree'(Pairs, Assoc)
    ;   domain_error(key_ordered_pairs, Pairs)
    ).

'$tree'(Pairs, Assoc) :-
    length(Pairs, Size),
    '$tree'(Size, Pairs, [], _, Tree),
    Assoc = Tree.

'$tree'(0, Pairs, Pairs, 0, t) :-
    !.
'$tree'(Size, Pairs, Rest, Depth, t(Key, Value, Balance, Left, Right)) :-
    LeftSize is Size // 2,
    RightSize is Size - 1 - LeftSize,
    '$tree'(LeftSize, Pairs, [Key-Value|After], LeftDepth, Left),
    '$tree'(RightSize, After, Rest, RightDepth, Right),
    Depth is LeftDepth + 1,
    (   LeftDepth > RightDepth
    ->  Balance = (<)
    ;   Balance = (-)
    ).

assoc_to_list(Assoc, Pairs) :-
    '$assoc'(Assoc),
    '$pairs'(Assoc, Pairs, []).

assoc_to_keys(Assoc, Keys) :-
    assoc_to_list(Assoc, Pairs),
    pairs_keys(Pairs, Keys).

assoc_to_values(Assoc, Values) :-
    assoc_to_list(Assoc, Pairs),
    pairs_values(Pairs, Values).

gen_assoc(Key, Assoc, Value) :-
    assoc_to_list(Assoc, Pairs),
    member(Key-Value, Pairs).

'$pairs'(t, Rest, Rest).
'$pairs'(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    '$pairs'(Left, Pairs, [Key-Value|After]),
    '$pairs'(Right, After, Rest).

min_assoc(t(K, V, _, Left, _), Key, Value) :-
    (   Left == t
    ->  Key-Value = K-V
    ;   min_assoc(Left, Key, Value)
    ).

max_assoc(t(K, V, _, _, Right), Key, Value) :-
    (   Right == t
    ->  Key-Value = K-V
    ;   max_assoc(Right, Key, Value)
    ).

'$assoc'(Assoc) :-
    (   nonvar(Assoc),
        (   Assoc == t
        ;   Assoc = t(_, _, _, _, _)
        )
    ->  true
    ;   '$wrong_type'(assoc, Assoc)
    ).

% A heap is heap(Tree, Size). A tree is nil, or t(Item, Priority, Subtrees).
add_to_heap(heap(Old, Size), Priority, Item, heap(Tree, Larger)) :-
    '$meld'(Old, t(Item, Priority, []), Tree),
    Larger is Size + 1.

get_from_heap(heap(t(Item, Priority, Subtrees), Size), Priority, Item, heap(Tree, Smaller)) :-
    '$meld_pairs'(Subtrees, Tree),
    Smaller is Size - 1.

min_of_heap(heap(t(Item, Priority, _), _), Priority, Item).
heap_size(heap(_, Size), Size).

list_to_heap(Pairs, Heap) :-
    empty_heap(Empty),
    foldl('$add_pair', Pairs, Empty, Heap).

'$add_pair'(Priority-Item, Heap, Larger) :-
    add_to_heap(Heap, Priority, Item, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Item, Smaller)
    ->  Pairs = [Priority-Item|Rest],
        heap_to_list(Smaller, Rest)
    ;   empty_heap(Heap),
        Pairs = []
    ).

'$meld'(nil, Tree, Tree).
'$meld'(t(A, P, As), Other, Tree) :-
    (   Other = t(B, Q, Bs)
    ->  (   P @< Q
        ->  Tree = t(A, P, [Other|As])
        ;   Tree = t(B, Q, [t(A, P, As)|Bs])
        )
    ;   Tree = t(A, P, As)
    ).

'$meld_pairs'([], nil).
'$meld_pairs'([First|Trees], Tree) :-
    (   Trees = [Second|Rest]
    ->  '$meld'(First, Second, Pair),
        '$meld_pairs'(Rest, Others),
        '$meld'(Pair, Others, Tree)
    ;   Tree = First
    ).
