% A network with cycles. The table makes the left recursion safe.

:- table reachable/2.

flight(oslo, riga).
flight(riga, wien).
flight(wien, oslo).
flight(wien, roma).
flight(lima, quito).

reachable(A, B) :- reachable(A, Stop), flight(Stop, B).
reachable(A, B) :- flight(A, B).

round_trip(City) :- reachable(City, City).

% ?- reachable(oslo, Where).
% ?- round_trip(City).
