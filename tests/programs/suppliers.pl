% Relational algebra as rules.

% supplier(Id, City)
supplier(s1, leeds).
supplier(s2, turin).
supplier(s3, turin).

% part(Id, Colour, Grams)
part(bolt, grey,  12).
part(cog,  red,   40).
part(cam,  red,  125).

% ships(Supplier, Part, Quantity)
ships(s1, bolt, 300).
ships(s1, cog,  200).
ships(s1, cam,   10).
ships(s2, cog,  400).

heavy(P)           :- part(P, _, Grams), Grams > 100.
city(C)            :- supplier(_, C).
ships_red(S)       :- ships(S, P, _), part(P, red, _).
notable(S)         :- ships_red(S) ; supplier(S, turin).
idle(S)            :- supplier(S, _), \+ ships(S, _, _).
ships_all(S)       :- supplier(S, _), forall(part(P, _, _), ships(S, P, _)).
neighbours(S1, S2) :- supplier(S1, C), supplier(S2, C), S1 @< S2.

% ?- ships_all(S).
% ?- idle(S).
% ?- neighbours(A, B).
