% Reified conditions: relations with one more argument, which is `true` or `false`.

if_(Condition, Then, Else) :-
    call(Condition, Truth),
    '$branch'(Truth, Then, Else).

'$branch'(true, Then, _) :-
    call(Then).
'$branch'(false, _, Else) :-
    call(Else).

'$either'(true, Then, _, Then).
'$either'(false, _, Else, Else).

=(Term, Term, true).
=(Left, Right, false) :-
    dif(Left, Right).

dif(Left, Right, Truth) :-
    =(Left, Right, Opposite),
    '$either'(Opposite, false, true, Truth).

','(First, Second, Truth) :-
    call(First, Holds),
    '$and'(Holds, Second, Truth).

'$and'(true, Second, Truth) :-
    call(Second, Truth).
'$and'(false, _, false).

;(Either, Or, Truth) :-
    call(Either, Holds),
    '$or'(Holds, Or, Truth).

'$or'(true, _, true).
'$or'(false, Or, Truth) :-
    call(Or, Truth).

cond_t(Condition, Then, Truth) :-
    call(Condition, Truth),
    '$branch'(Truth, Then, true).

memberd_t(Item, List, Truth) :-
    '$memberd'(List, Item, Truth).

'$memberd'([], _, false).
'$memberd'([First|Rest], Item, Truth) :-
    =(First, Item, IsSame),
    '$memberd'(IsSame, Rest, Item, Truth).

'$memberd'(true, _, _, true).
'$memberd'(false, Rest, Item, Truth) :-
    '$memberd'(Rest, Item, Truth).

tmember(Condition, [Item|Rest]) :-
    call(Condition, Item, Holds),
    '$tmember'(Holds, Condition, Rest, true).

tmember_t(_, [], false).
tmember_t(Condition, [Item|Rest], Truth) :-
    call(Condition, Item, Holds),
    '$tmember'(Holds, Condition, Rest, Truth).

'$tmember'(true, _, _, true).
'$tmember'(false, Condition, Rest, Truth) :-
    tmember_t(Condition, Rest, Truth).

tfilter(_, [], []).
tfilter(Condition, [Item|List], Included) :-
    call(Condition, Item, Holds),
    '$either'(Holds, [Item|Rest], Rest, Included),
    tfilter(Condition, List, Rest).

tpartition(_, [], [], []).
tpartition(Condition, [Item|List], Included, Excluded) :-
    call(Condition, Item, Holds),
    '$either'(Holds, [Item|Ins]-Outs, Ins-[Item|Outs], Included-Excluded),
    tpartition(Condition, List, Ins, Outs).
