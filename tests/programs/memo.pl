% Remembering results in the database.

:- dynamic stairs_memo/2.
:- dynamic counter/1.

counter(0).

next_id(Id) :- retract(counter(Last)), Id is Last + 1, assertz(counter(Id)).

%!  stairs(+Steps, -Ways) is det.
%   Ways to climb, one or two steps at a time.
stairs(N, 1) :- N < 2, !.
stairs(N, Ways) :- stairs_memo(N, Ways), !.
stairs(N, Ways) :-
    N1 is N - 1,
    N2 is N - 2,
    stairs(N1, W1),
    stairs(N2, W2),
    Ways is W1 + W2,
    assertz(stairs_memo(N, Ways)).

/** <examples>
?- stairs(60, Ways).
?- next_id(A), next_id(B).
*/
