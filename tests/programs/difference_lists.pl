% Difference lists: appending in one step, and a queue.

join(A-B, B-C, A-C).

leaves(Tree, List) :- leaves_dl(Tree, List-[]).

leaves_dl(leaf(X), [X|T]-T).
leaves_dl(node(L, R), Front-Back) :-
    leaves_dl(L, Front-Middle),
    leaves_dl(R, Middle-Back).

empty_queue(q(0, T, T)).
enqueue(X, q(N, Front, [X|Back]), q(s(N), Front, Back)).
dequeue(X, q(s(N), [X|Front], Back), q(N, Front, Back)).

first_out(X) :- empty_queue(Q0), enqueue(a, Q0, Q1), enqueue(b, Q1, Q2), dequeue(X, Q2, _).

% ?- join([a,b|T]-T, [c]-[], List-[]).
% ?- leaves(node(node(leaf(1), leaf(2)), leaf(3)), List).
% ?- first_out(X).
