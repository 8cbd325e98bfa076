% Reads and evaluates sums and products.

expression(V) --> term(T), more_terms(T, V).

more_terms(Acc, V) --> "+", term(T), { Next is Acc + T }, more_terms(Next, V).
more_terms(Acc, V) --> "-", term(T), { Next is Acc - T }, more_terms(Next, V).
more_terms(V, V) --> [].

term(V) --> factor(F), ( "*", term(T), { V is F * T } ; { V = F } ).

factor(V) --> "(", expression(V), ")".
factor(V) --> digit(D), digits(Ds), { number_codes(V, [D|Ds]) }.

digits([D|Ds]) --> digit(D), !, digits(Ds).
digits([]) --> [].

digit(D) --> [D], { D >= 0'0, D =< 0'9 }.

calculate(Text, Value) :- atom_codes(Text, Codes), phrase(expression(Value), Codes).

% ?- calculate('2*(3+4)-5', Value).
