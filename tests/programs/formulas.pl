% Truth tables, with operators of our own.

:- op(300, fy, neg).
:- op(400, yfx, and).
:- op(500, yfx, or).
:- op(600, xfy, implies).

holds(v(Name), World) :- member(Name, World).
holds(neg F, World) :- \+ holds(F, World).
holds(F and G, World) :- holds(F, World), holds(G, World).
holds(F or G, World) :- holds(F, World) ; holds(G, World).
holds(F implies G, World) :- holds(neg F or G, World).

world([], []).
world([Name|Names], [Name|World]) :- world(Names, World).
world([_|Names], World) :- world(Names, World).

tautology(F, Names) :- forall(world(Names, World), holds(F, World)).

% ?- tautology(v(p) and v(q) implies v(p), [p, q]).
% ?- world([p, q], World), holds(v(p) and neg v(q), World).
