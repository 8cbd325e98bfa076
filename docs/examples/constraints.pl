:- use_module(library(clpfd)).

small(X) :- X #> 2, X #< 6.

legs(Hens, Goats) :-
    [Hens, Goats] ins 0..100,
    Hens + Goats #= 30,
    2*Hens + 4*Goats #= 74,
    label([Hens, Goats]).
