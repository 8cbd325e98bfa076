% The relations that take a goal, or stand for one.

repeat.

repeat :-
    repeat.

otherwise.

unify_with_occurs_check(Term, Term).

maplist(_, []).
maplist(Goal, [A|As]) :-
    call(Goal, A),
    maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :-
    call(Goal, A, B),
    maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :-
    call(Goal, A, B, C),
    maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :-
    call(Goal, A, B, C, D),
    maplist(Goal, As, Bs, Cs, Ds).

checklist(Goal, List) :-
    maplist(Goal, List).

foldl(_, [], End, End).
foldl(Goal, [A|As], Start, End) :-
    call(Goal, A, Start, Next),
    foldl(Goal, As, Next, End).

foldl(_, [], [], End, End).
foldl(Goal, [A|As], [B|Bs], Start, End) :-
    call(Goal, A, B, Start, Next),
    foldl(Goal, As, Bs, Next, End).

foldl(_, [], [], [], End, End).
foldl(Goal, [A|As], [B|Bs], [C|Cs], Start, End) :-
    call(Goal, A, B, C, Start, Next),
    foldl(Goal, As, Bs, Cs, Next, End).

scanl(_, [], Start, [Start]).
scanl(Goal, [A|As], Start, [Start|Values]) :-
    call(Goal, A, Start, Next),
    scanl(Goal, As, Next, Values).

map_list_to_pairs(_, [], []).
map_list_to_pairs(Goal, [Item|List], [Key-Item|Pairs]) :-
    call(Goal, Item, Key),
    map_list_to_pairs(Goal, List, Pairs).

map_assoc(_, t, t).
map_assoc(Goal, t(Key, Old, Balance, Left0, Right0), t(Key, New, Balance, Left, Right)) :-
    map_assoc(Goal, Left0, Left),
    call(Goal, Old, New),
    map_assoc(Goal, Right0, Right).
