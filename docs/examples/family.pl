% A family tree.

%! parent(?Parent, ?Child) is nondet.
parent(ann, bob).
parent(bob, cy).
parent(bob, dee).

%! ancestor(?Ancestor, ?Descendant) is nondet.
%  Ancestor is a parent of Descendant, or an ancestor of a parent.
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).

sibling(X, Y) :- parent(P, X), parent(P, Y), X \= Y.

% ?- ancestor(ann, X).
