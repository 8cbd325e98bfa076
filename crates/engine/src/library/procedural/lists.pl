% Lists, pairs and ordered sets. Some stand in for pure clauses, to leave fewer choices.

length(List, Length) :-
    '$skip_list'(List, Known, Tail),
    (   nonvar(Length)
    ->  '$natural'(Length)
    ;   true
    ),
    (   Tail == []
    ->  Length = Known
    ;   nonvar(Tail)
    ->  type_error(list, List)
    ;   nonvar(Length)
    ->  Missing is Length - Known,
        Missing >= 0,
        '$new_list'(Missing, Tail)
    ;   Tail \== Length,
        '$grow'(Tail, Known, Length)
    ).

'$grow'([], Length, Length).
'$grow'([_|Tail], Known, Length) :-
    Next is Known + 1,
    '$grow'(Tail, Next, Length).

proper_length(List, Length) :-
    '$skip_list'(List, Known, Tail),
    Tail == [],
    Length = Known.

member(Item, [First|Rest]) :-
    '$member'(Rest, First, Item).

'$member'(_, Item, Item).
'$member'([Next|Rest], _, Item) :-
    '$member'(Rest, Next, Item).

memberchk(Item, List) :-
    '$skip_others'(Item, List, Candidates),
    Candidates \== [],
    (   Candidates = [First|Rest]
    ->  (   Item = First
        ->  true
        ;   memberchk(Item, Rest)
        )
    ;   type_error(list, Candidates)
    ).

last([First|Rest], Item) :-
    '$last'(Rest, First, Item).

'$last'([], Item, Item).
'$last'([Next|Rest], _, Item) :-
    '$last'(Rest, Next, Item).

nth0(Index, List, Item) :-
    '$nth'(Index, 0, List, Item).

nth1(Index, List, Item) :-
    '$nth'(Index, 1, List, Item).

'$nth'(Index, Base, [First|Rest], Item) :-
    var(Index),
    !,
    '$nth_any'(Rest, First, Base, Index, Item).
'$nth'(Index, Base, List, Item) :-
    nonvar(Index),
    '$integer'(Index),
    Index >= Base,
    Before is Index - Base,
    '$drop'(Before, List, Missing, Tail),
    (   Missing =:= 0
    ->  Tail = [Item|_]
    ;   var(Tail),
        '$new_list'(Missing, Front),
        append(Front, [Item|_], Tail)
    ).

'$nth_any'(_, Item, Index, Index, Item).
'$nth_any'([Next|Rest], _, Here, Index, Item) :-
    After is Here + 1,
    '$nth_any'(Rest, Next, After, Index, Item).

nth0(Index, List, Item, Rest) :-
    '$nth'(Index, 0, List, Item, Rest).

nth1(Index, List, Item, Rest) :-
    '$nth'(Index, 1, List, Item, Rest).

'$nth'(Index, Base, List, Item, Rest) :-
    (   var(Index)
    ->  true
    ;   '$integer'(Index),
        Index >= Base
    ),
    '$take'(List, Base, Index, Item, Rest).

'$take'(List, Here, Index, Item, Rest) :-
    Here == Index,
    !,
    List = [Item|Rest].
'$take'([Item|Rest], Index, Index, Item, Rest).
'$take'([Other|List], Here, Index, Item, [Other|Rest]) :-
    Next is Here + 1,
    '$take'(List, Next, Index, Item, Rest).

selectchk(Item, List, Rest) :-
    select(Item, List, Found),
    !,
    Rest = Found.
selectchk(Old, List, New, Changed) :-
    select(Old, List, Item, Found),
    !,
    Item-Found = New-Changed.

delete([], _, []).
delete([First|List], Item, Rest) :-
    (   First \= Item
    ->  Rest = [First|Kept]
    ;   Rest = Kept
    ),
    delete(List, Item, Kept).

flatten(Nested, Flat) :-
    '$flatten'(Nested, Found, []),
    Flat = Found.

'$flatten'(Term, Flat, Tail) :-
    (   var(Term)
    ->  Flat = [Term|Tail]
    ;   Term == []
    ->  Flat = Tail
    ;   Term = [First|Rest]
    ->  '$flatten'(First, Flat, Middle),
        '$flatten'(Rest, Middle, Tail)
    ;   Flat = [Term|Tail]
    ).

clumped([], []).
clumped([Item|Items], [Item-Count|Counts]) :-
    '$run'(Items, Item, 1, Count, Rest),
    clumped(Rest, Counts).

'$run'(Items, Item, Seen, Count, Rest) :-
    (   Items = [Next|Others],
        Next == Item
    ->  More is Seen + 1,
        '$run'(Others, Item, More, Count, Rest)
    ;   Count-Rest = Seen-Items
    ).

sum_list(Numbers, Sum) :-
    '$sum'(Numbers, 0, Sum).

sumlist(Numbers, Sum) :-
    '$sum'(Numbers, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([Number|Numbers], Before, Sum) :-
    After is Before + Number,
    '$sum'(Numbers, After, Sum).

max_list([First|Numbers], Greatest) :-
    '$max'(Numbers, First, Greatest).

'$max'([], Greatest, Greatest).
'$max'([Number|Numbers], Before, Greatest) :-
    After is max(Before, Number),
    '$max'(Numbers, After, Greatest).

min_list([First|Numbers], Least) :-
    '$min'(Numbers, First, Least).

'$min'([], Least, Least).
'$min'([Number|Numbers], Before, Least) :-
    After is min(Before, Number),
    '$min'(Numbers, After, Least).

max_member(Greatest, List) :-
    max_member(@=<, Greatest, List).

min_member(Least, List) :-
    min_member(@=<, Least, List).

max_member(AtMost, Greatest, [First|List]) :-
    foldl('$greater'(AtMost), List, First, Greatest).

min_member(AtMost, Least, [First|List]) :-
    foldl('$lesser'(AtMost), List, First, Least).

'$greater'(AtMost, Item, Old, New) :-
    (   call(AtMost, Item, Old)
    ->  New = Old
    ;   New = Item
    ).

'$lesser'(AtMost, Item, Old, New) :-
    (   call(AtMost, Old, Item)
    ->  New = Old
    ;   New = Item
    ).

numlist(Low, High, List) :-
    '$integer'(Low),
    '$integer'(High),
    Low =< High,
    '$numlist'(Low, High, List).

'$numlist'(Low, High, [Low|List]) :-
    (   Low =:= High
    ->  List = []
    ;   Next is Low + 1,
        '$numlist'(Next, High, List)
    ).

is_set(List) :-
    is_list(List),
    sort(List, Set),
    same_length(List, Set).

list_to_set(List, Set) :-
    must_be(list, List),
    foldl('$number_item', List, Numbered, 1, _),
    sort(1, @<, Numbered, Firsts),
    sort(2, @<, Firsts, Ordered),
    pairs_keys(Ordered, Set).

'$number_item'(Item, Item-Number, Number, Next) :-
    Next is Number + 1.

intersection([], _, Common) :-
    !,
    Common = [].
intersection([Item|First], Second, Common) :-
    (   memberchk(Item, Second)
    ->  Common = [Item|Rest]
    ;   Common = Rest
    ),
    intersection(First, Second, Rest).

union([], Second, All) :-
    !,
    All = Second.
union([Item|First], Second, All) :-
    (   memberchk(Item, Second)
    ->  All = Rest
    ;   All = [Item|Rest]
    ),
    union(First, Second, Rest).

subtract(List, Unwanted, Rest) :-
    exclude('$is_in'(Unwanted), List, Found),
    !,
    Rest = Found.

subset(Part, List) :-
    maplist('$is_in'(List), Part),
    !.

'$is_in'(List, Item) :-
    memberchk(Item, List).

merge(First, Second, Merged) :-
    append(First, Second, Both),
    msort(Both, Merged).

transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   Rows = [First|_]
    ->  maplist(same_length(First), Rows),
        '$columns'(First, Rows, Columns)
    ;   Columns = []
    ).

% One column for each item of the first argument.
'$columns'([], _, []).
'$columns'([_|More], Rows, [Column|Columns]) :-
    maplist('$cons', Rows, Column, Rests),
    '$columns'(More, Rests, Columns).

'$cons'([First|Rest], First, Rest).

include(Test, List, Passed) :-
    partition(Test, List, Passed, _).

exclude(Test, List, Failed) :-
    partition(Test, List, _, Failed).

partition(_, [], [], []).
partition(Test, [Item|List], Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|Others],
        partition(Test, List, Others, Failed)
    ;   Failed = [Item|Others],
        partition(Test, List, Passed, Others)
    ).

partition(Compare, List, Less, Equal, Greater) :-
    map_list_to_pairs(Compare, List, Pairs),
    maplist('$values_under'(Pairs), [<, =, >], [Less, Equal, Greater]).

'$values_under'(Pairs, Key, Values) :-
    convlist('$value_under'(Key), Pairs, Values).

'$value_under'(Key, Key-Value, Value).

convlist(_, [], []).
convlist(Goal, [Item|List], Results) :-
    (   call(Goal, Item, Result)
    ->  Results = [Result|Rest]
    ;   Results = Rest
    ),
    convlist(Goal, List, Rest).

predsort(Compare, List, Sorted) :-
    length(List, Length),
    (   Length =:= 0
    ->  Found = []
    ;   '$sort_front'(Length, Compare, List, _, Found)
    ),
    !,
    Sorted = Found.

'$sort_front'(1, _, [Item|Rest], Rest, [Item]) :-
    !.
'$sort_front'(Length, Compare, List, Rest, Sorted) :-
    Half is Length // 2,
    Other is Length - Half,
    '$sort_front'(Half, Compare, List, Middle, Left),
    '$sort_front'(Other, Compare, Middle, Rest, Right),
    '$merge_by'(Left, Right, Compare, Sorted).

'$merge_by'([], Right, _, Right) :-
    !.
'$merge_by'(Left, [], _, Left) :-
    !.
'$merge_by'([A|Left], [B|Right], Compare, [First|Rest]) :-
    call(Compare, Order, A, B),
    !,
    (   Order == (<)
    ->  First = A,
        '$merge_by'(Left, [B|Right], Compare, Rest)
    ;   Order == (>)
    ->  First = B,
        '$merge_by'([A|Left], Right, Compare, Rest)
    ;   Order == (=),
        First = A,
        '$merge_by'(Left, Right, Compare, Rest)
    ).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|Others],
        Next == Key
    ->  Values = [Value|More],
        '$same_key'(Others, Key, More, Rest)
    ;   Values-Rest = []-Pairs
    ).

transpose_pairs(Pairs, Swapped) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Unsorted, Values, Keys),
    !,
    keysort(Unsorted, Swapped).

option(Option, Options) :-
    '$option'(Option, Options, Value),
    arg(1, Option, Value).

option(Option, Options, Default) :-
    (   '$option'(Option, Options, Value)
    ->  arg(1, Option, Value)
    ;   arg(1, Option, Default)
    ).

'$option'(Option, Options, Value) :-
    functor(Option, Name, 1),
    General =.. [Name, Value],
    (   memberchk(General, Options)
    ->  true
    ;   memberchk(Name = Value, Options)
    ).

sublist(Goal, List, Included) :-
    include(Goal, List, Included).
