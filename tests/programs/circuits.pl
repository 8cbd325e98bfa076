% Gates as tables, and an adder built from them.

and(0,0,0). and(0,1,0). and(1,0,0). and(1,1,1).
or(0,0,0).  or(0,1,1).  or(1,0,1).  or(1,1,1).
xor(0,0,0). xor(0,1,1). xor(1,0,1). xor(1,1,0).

half_adder(A, B, Sum, Carry) :- xor(A, B, Sum), and(A, B, Carry).

full_adder(A, B, In, Sum, Out) :-
  half_adder(A, B, S, C1),
  half_adder(S, In, Sum, C2),
  or(C1, C2, Out).

ripple([], [], Carry, [Carry]).
ripple([A|As], [B|Bs], In, [S|Ss]) :- full_adder(A, B, In, S, Out), ripple(As, Bs, Out, Ss).

% ?- full_adder(A, B, In, 0, 1).
% ?- ripple([1,1], [1,0], 0, Sum).
