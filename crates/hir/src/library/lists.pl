% The list relations. Like all that is in this folder, they are true in every mode.

member(Item, [Item|_]).
member(Item, [_|Rest]) :-
    member(Item, Rest).

append([], Back, Back).
append([Item|Front], Back, [Item|List]) :-
    append(Front, Back, List).

append([], []).
append([Front|Lists], List) :-
    append(Front, Back, List),
    append(Lists, Back).

prefix([], _).
prefix([Item|Front], [Item|List]) :-
    prefix(Front, List).

select(Item, [Item|Rest], Rest).
select(Item, [Other|List], [Other|Rest]) :-
    select(Item, List, Rest).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Other|List], New, [Other|Changed]) :-
    select(Old, List, New, Changed).

nextto(First, Second, [First, Second|_]).
nextto(First, Second, [_|Rest]) :-
    nextto(First, Second, Rest).

nth0(0, [Item|_], Item).
nth0(Index, [_|List], Item) :-
    nth0(Before, List, Item),
    succ(Before, Index).

nth1(Index, List, Item) :-
    nth0(Before, List, Item),
    succ(Before, Index).

nth0(0, [Item|Rest], Item, Rest).
nth0(Index, [Other|List], Item, [Other|Rest]) :-
    nth0(Before, List, Item, Rest),
    succ(Before, Index).

nth1(Index, List, Item, Rest) :-
    nth0(Before, List, Item, Rest),
    succ(Before, Index).

last([Item], Item).
last([_, Next|Rest], Item) :-
    last([Next|Rest], Item).

same_length([], []).
same_length([_|First], [_|Second]) :-
    same_length(First, Second).

% The third argument shrinks as the list does, so the search ends if either list is given.
reverse(List, Reversed) :-
    '$reverse'(List, [], Reversed, Reversed).

'$reverse'([], Reversed, [], Reversed).
'$reverse'([Item|List], Done, [_|Bound], Reversed) :-
    '$reverse'(List, [Item|Done], Bound, Reversed).

permutation(List, Permuted) :-
    same_length(List, Permuted),
    '$permutation'(List, Permuted).

'$permutation'([], []).
'$permutation'(List, [First|Permuted]) :-
    select(First, List, Rest),
    '$permutation'(Rest, Permuted).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    pairs_keys_values(Pairs, Keys, Values).

pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :-
    pairs_keys(Pairs, Keys).

pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :-
    pairs_values(Pairs, Values).

ord_empty([]).

empty_assoc(t).

empty_heap(heap(nil, 0)).

string([], List, List).
string([Code|Codes], [Code|List], Rest) :-
    string(Codes, List, Rest).

remainder(Codes, Codes, []).

eos([], []).
