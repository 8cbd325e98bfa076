% A small deductive database.

course(logic, 5).
course(algebra, 10).
course(compilers, 10).
course(semantics, 5).

requires(compilers, logic).
requires(semantics, compilers).
requires(semantics, algebra).

passed(ines, logic).
passed(ines, algebra).
passed(ines, compilers).
passed(joel, logic).

student(S) :- passed(S, _).

needs(C, P) :- requires(C, P).
needs(C, P) :- requires(C, Q), needs(Q, P).

lacks(S, C) :- student(S), needs(C, P), \+ passed(S, P).

may_take(S, C) :- student(S), course(C, _), \+ passed(S, C), \+ lacks(S, C).

credits(S, Total) :-
    student(S),
    aggregate_all(sum(N), (passed(S, C), course(C, N)), Total).

% ?- may_take(Student, Course).
% ?- credits(joel, Total).
