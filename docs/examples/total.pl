total([], 0).
total([Head|Tail], Sum) :-
    total(Tail, Rest),
    Sum is Head + Rest.

% ?- total([1, 2, 3], Sum).
