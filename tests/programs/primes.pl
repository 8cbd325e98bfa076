% Primes by trial division and by the sieve.

divisible(N) :-
    Top is truncate(sqrt(N)),
    between(2, Top, D),
    N mod D =:= 0.

prime(N) :-
    N > 1,
    \+ divisible(N).

goldbach(N, P, Q) :-
    between(2, N, P),
    Q is N - P,
    P =< Q,
    prime(P),
    prime(Q).

sieve([], []).
sieve([P|Ns], [P|Ps]) :-
    exclude(multiple_of(P), Ns, Left),
    sieve(Left, Ps).

multiple_of(P, N) :- N mod P =:= 0.

primes_to(Top, Primes) :-
    numlist(2, Top, Numbers),
    sieve(Numbers, Primes).

% ?- goldbach(28, P, Q).
% ?- primes_to(50, Primes).
