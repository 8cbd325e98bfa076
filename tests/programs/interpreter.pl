% A meta-interpreter that builds proofs, over rules kept as data.

rule(mortal(X), [human(X)]).
rule(human(X), [greek(X)]).
rule(greek(thales), []).
rule(greek(hypatia), []).

prove(Goal, because(Goal, Proofs)) :- rule(Goal, Body), prove_all(Body, Proofs).

prove_all([], []).
prove_all([Goal|Goals], [Proof|Proofs]) :- prove(Goal, Proof), prove_all(Goals, Proofs).

explain(because(Goal, Proofs), Indent) :-
    tab(Indent), print(Goal), nl,
    Deeper is Indent + 2,
    forall(member(Proof, Proofs), explain(Proof, Deeper)).

% ?- prove(mortal(Who), Proof).
% ?- prove(mortal(thales), _Proof), explain(_Proof, 0).
