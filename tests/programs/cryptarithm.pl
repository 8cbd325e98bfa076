%   T O
% + G O
% -----
% O U T

digits([0,1,2,3,4,5,6,7,8,9]).

pick([], _).
pick([D|Ds], Pool) :- select(D, Pool, Rest), pick(Ds, Rest).

puzzle([T,O,G,U]) :-
   digits(Pool),
   pick([T,O,G,U], Pool),
   T > 0, G > 0, O > 0,
   10*T + O + 10*G + O =:= 100*O + 10*U + T.

% ?- puzzle(Letters).
