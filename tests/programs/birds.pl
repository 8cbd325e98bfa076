% Defaults and exceptions.

sparrow(pip).
penguin(waddle).
ostrich(stilts).
injured(hop).

bird(hop).
bird(X) :- sparrow(X).
bird(X) :- penguin(X).
bird(X) :- ostrich(X).

abnormal(X) :- penguin(X) ; ostrich(X) ; injured(X).

flies(X) :- bird(X), \+ abnormal(X).

% ?- flies(Bird).
% ?- flies(waddle).
