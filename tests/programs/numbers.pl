% Recursion on numbers

factorial(0,1).
factorial(N,F):-N>0,M is N-1,factorial(M,G),F is N*G.

fib(0,0).
fib(1,1).
fib(N,F):-N>1,A is N-1,B is N-2,fib(A,FA),fib(B,FB),F is FA+FB.

gcd(X,X,X).
gcd(X,Y,G):-X>Y,Z is X-Y,gcd(Z,Y,G).
gcd(X,Y,G):-X<Y,gcd(Y,X,G).

power(_,0,1).
power(B,E,P):-E>0,D is E-1,power(B,D,Q),P is B*Q.

collatz(1,0):-!.
collatz(N,S):-N mod 2=:=0,!,H is N//2,collatz(H,T),S is T+1.
collatz(N,S):-M is 3*N+1,collatz(M,T),S is T+1.

%?- factorial(20,F).
%?- fib(15,F).
%?- gcd(84,36,G).
%?- collatz(27,Steps).
