% A family over three generations.

parent(ada, bea).
parent(ada, carl).
parent(otto, bea).
parent(otto, carl).
parent(bea, dora).
parent(bea, emil).
parent(carl, finn).

female(ada).
female(bea).
female(dora).

male(otto).
male(carl).
male(emil).
male(finn).

mother(M, C) :- parent(M, C), female(M).
father(F, C) :- parent(F, C), male(F).
grandparent(G, C) :- parent(G, P), parent(P, C).
sibling(A, B) :- parent(P, A), parent(P, B), A \= B.
aunt(A, C) :- sibling(A, P), parent(P, C), female(A).
cousin(A, B) :- parent(P, A), sibling(P, Q), parent(Q, B).

ancestor(A, D) :- parent(A, D).
ancestor(A, D) :- parent(A, C), ancestor(C, D).

% ?- ancestor(ada, Who).
% ?- cousin(finn, Who).
% ?- aunt(bea, finn).
