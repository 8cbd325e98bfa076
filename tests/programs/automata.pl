% A finite automaton for words that end in ab, and a grammar that no such automaton matches.

start(q0).
final(q2).

delta(q0, a, q0).
delta(q0, b, q0).
delta(q0, a, q1).
delta(q1, b, q2).

accepts(Word) :- start(Q), run(Q, Word).

run(Q, []) :- final(Q).
run(Q, [Letter|Word]) :- delta(Q, Letter, Next), run(Next, Word).

anbn --> [].
anbn --> [a], anbn, [b].

% ?- accepts([b, a, b]).
% ?- length(Word, 3), accepts(Word).
% ?- phrase(anbn, [a, a, b, b]).
