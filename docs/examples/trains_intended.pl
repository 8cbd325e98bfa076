% What reach/2 in trains.pl is meant to say: staying put counts too.

reach(X, X) :- train(X, _) ; train(_, X).
reach(X, Z) :- train(X, Y), reach(Y, Z).
