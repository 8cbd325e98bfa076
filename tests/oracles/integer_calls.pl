% Each goal is written with its first answers and their domains, or with its error.

:- use_module(library(clpfd)).

main :-
    goals(Goals),
    forall(member(Goal, Goals), report(Goal)).

report(Goal) :-
    show(Goal),
    catch(forall(limit(30, Goal), show(Goal)), error(Formal, _), show(Formal)),
    nl.

show(Term) :-
    term_variables(Term, Variables),
    include(fd_var, Variables, Integers),
    maplist(fd_dom, Integers, Domains),
    copy_term_nat(Term-Domains, Copy),
    numbervars(Copy, 0, _),
    write_term(Copy, [numbervars(true), quoted(true), ignore_ops(true)]),
    write(' ').

goals([
    _ #= 1 + 2, 3 #= _ + 2, _ #= _, X #= X, _ #\= 3, _ #> 3, (X #> 2, X #< 6), 2 * _ #= 7, 8 #= 2 ^ _, 9 #= _ ^ 2,
    _ #= 1 // 0, _ #= 2 ^ -1, _ #= -1 ^ -3, _ #= 0 ^ 0, _ #= -7 div 2, _ #= -7 // 2, _ #= -7 mod 2, _ #= -7 rem 2,
    _ #= 1 << 3, _ #= 1 >> -1, _ #= \ 3, _ #= msb(8), _ #= popcount(7), _ #= 5 xor 1, _ #= 6 rdiv 3, _ #= ?(_), _ #= #(_),
    _ #= 7 ^ 80, 2 ^ 200 #= 2 ^ _, _ * 3 #= 3 ^ 100, (X #> 10 ^ 30, X #< 10 ^ 30 + 4, label([X])),
    (X in 0..sup, X * X #= 10 ^ 40), _ #= 1152921504606846975 + 1, _ #= 9223372036854775807 * -2,
    _ #= a, _ #= 1.5, _ #= 7 / 2, _ #= sign(3), (X #> 1, X = a), (X #> 1, X = 1), (X #> Y, X = Y), (X #\= Y, X = Y),
    (X in 1..5, Y in 4..9, X = Y), (X in 1..3, X \= 5), (X in 1..3, X \= 2), (X in 1..3, dif(X, 2), label([X])),
    (X in 1..3, freeze(X, X > 1), label([X])), (X in 1..3, copy_term(X, Y), Y = 4), (X #< Y, copy_term(X-Y, 1-_)),
    _ in 3, _ in 3..1, _ in inf..sup, _ in 1..3 \/ 5 \/ 4, _ in a, _ in _, _ in sup..inf, a in 1..2, [_, 2] ins 1..2, _ ins 1..2,
    _ #<==> (_ #= 3), _ #<==> (2 #< 3), (1 // 0 #= 1) #<==> _, (1 // 0 #\= 1) #<==> _, foo #<==> _, 2 #<==> _, #\ _ in 1..3,
    (X #= 1 #\/ X #= 2, X #\= 1), (X #> 0 #==> Y #= 1, X = 5), tuples_in([[1, 2]], [[1, 2], [3, 4]]) #<==> _,
    all_different([_, _, 1]), all_different([1, 1]), all_different([a]), all_different(_),
    ([X, Y] ins 1..2, Z in 1..3, all_distinct([X, Y, Z])), ([X, Y, Z] ins 1..2, all_distinct([X, Y, Z])),
    ([X, Y] ins 0..sup, sum([X, Y], #=, 2), label([X, Y])), sum([_], foo, 1), sum([a], #=, 1),
    scalar_product([2, 3], [_, 1], #=, 9), scalar_product([1], [_, _], #=, 1),
    element(_, [3, 5, 3], _), element(_, [3, 5, 3], 3), element(_, [], _), tuples_in([[_, _]], [[1, 2], [2, 5]]),
    (global_cardinality([X, Y, Z], [1-2, 3-_]), label([X, Y, Z])), global_cardinality([_], [1-_, 1-_]),
    (chain([1, X, Y, 5], #<), label([X, Y])), chain([_, _], #\=), ([X, Y] ins 1..2, lex_chain([[X, 2], [Y, 1]]), label([X, Y])),
    zcompare(_, 1, 2), zcompare(<, _, 2), (zcompare(O, X, 0), X #> 0), (zcompare(O, X, 0), O = (=)),
    fd_dom(_, _), fd_dom(3, _), fd_size(_, _), fd_inf(a, _), (X in 1..3 \/ 7..sup, fd_inf(X, _), fd_sup(X, _)),
    (X in 1..3 \/ 100, fd_size(X, _)), fd_var(_), (X #> 0, fd_var(X)),
    label([_]), label([a]), label(_), indomain(3), (X in 1..3, indomain(X)),
    labeling([foo], []), labeling([_], []), labeling([ff, ffc], []), labeling([ff, ff], []),
    (X in -3..4, labeling([bisect], [X])), (X in -3..4, labeling([bisect, down], [X])),
    (X in 1..3, Y in 1..2, labeling([ff], [X, Y])), (X in 1..3, Y in 1..2, labeling([ff, down], [X, Y])),
    (X in 2..4, Y in 1..3, labeling([min], [X, Y])), (X in 2..4, Y in 1..3, labeling([min, enum], [X, Y])),
    (X in 1..3, Y in 2..4, labeling([max, down], [X, Y])), (X in 1..4, Y in 1..4, labeling([min, bisect], [X, Y])),
    ([X, Y, Z] ins 1..2, Y #\= Z, labeling([ffc], [X, Y, Z])),
    ([X, Y] ins 1..3, labeling([max(X + Y)], [X, Y])), ([X, Y] ins 1..3, labeling([min(abs(X - Y)), max(Y)], [X, Y])),
    (X in 1..2, labeling([min(_)], [X]))
]).
