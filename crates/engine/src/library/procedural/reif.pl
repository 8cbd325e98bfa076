% The reified conditions, which here leave no choice when their arguments decide them.

if_(Condition, Then, Else) :-
    call(Condition, Truth),
    (   Truth == true
    ->  Then
    ;   Truth == false
    ->  Else
    ;   must_be(nonvar, Truth),
        type_error(boolean, Truth)
    ).

=(Left, Right, Truth) :-
    (   Left == Right
    ->  Truth = true
    ;   Left \= Right
    ->  Truth = false
    ;   Truth = true,
        Left = Right
    ;   Truth = false,
        dif(Left, Right)
    ).
