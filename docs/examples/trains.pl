% Direct trains, and the places that they lead to.

train(bath, york).
train(york, leeds).
train(leeds, hull).

reach(X, Y) :- train(X, Y).
reach(X, Z) :- reach(X, Y), train(Y, Z).

terminus(X) :- train(_, X), \+ train(X, _).
