% Collecting answers, closures and exceptions.

mark(ana, logic, 91).
mark(ana, algebra, 78).
mark(ben, logic, 55).
mark(ben, algebra, 42).
mark(cho, logic, 67).

grade(Mark, Grade) :-
    (   Mark >= 80 -> Grade = distinction
    ;   Mark >= 50 -> Grade = pass
    ;   Mark >= 0  -> Grade = fail
    ;   throw(error(domain_error(mark, Mark), _))
    ).

average(Student, Average) :-
    bagof(Mark, Course^mark(Student, Course, Mark), Marks),
    sum_list(Marks, Sum),
    length(Marks, Count),
    Average is Sum / Count.

ranking(Students) :-
    findall(Average-Student, average(Student, Average), Pairs),
    keysort(Pairs, Rising),
    pairs_values(Rising, Worst),
    reverse(Worst, Students).

curved(Marks, Curved) :- maplist([M, C]>>(C is min(100, M + 5)), Marks, Curved).

report :-
    forall(mark(Student, Course, Mark),
           ( grade(Mark, Grade), format("~w ~w: ~w~n", [Student, Course, Grade]) )).

% ?- ranking(Students).
% ?- report.
% ?- curved([42, 98], Curved).
% ?- catch(grade(-1, _), error(Error, _), true).
