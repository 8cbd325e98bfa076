% Calls whose answers, output and errors must be those of SWI-Prolog. Each case/1 lists some goals.

:- dynamic d/1, e/2, r/1, q/1, st/1.
:- table path/2, fib/2, even/1, odd/1, right/2.
:- meta_predicate twice(0).

n(1). n(2). n(3).
age(ann, 31). age(bo, 7). age(cy, 19). age(di, 7).
likes(a, x, 1). likes(b, y, 2). likes(a, z, 2).
add(X, Y, Z) :- Z is X + Y.
halve(X, Y) :- X > 0.5, Y is X / 2.0 - 1.
scale(X, F, Y) :- Y is X * F / F + 0.5.
small(X) :- X < 3.
half(X, Y) :- 0 is X mod 2, Y is X // 2.
by_length(Order, A, B) :- atom_length(A, M), atom_length(B, N), compare(Order, M, N).
twice(G) :- G, G.
first(X) :- n(X), !.
soft(X, Y) :- ( n(X) *-> Y = yes ; Y = no ).
cut_in_condition(X) :- ( n(X), !, X > 1 -> true ; X = none ).
cut_in_branch(X, Y) :- n(X), ( X > 1, ! ; true ), n(Y).
swap(A, B, C, R) :- three(C, A, B, R).
three(A, B, C, A-B-C).
many(a, 1). many(b, 2). many(_, 3). many(f(x), 4). many(1.5, 5). many("s", 6). many([], 7).
many([_], 8). many(a, 9). many(100000000000000000000, 10). many(f(y), _).
down(0).
down(N) :- N > 0, M is N - 1, down(M).
kind([], K) => K = empty.
kind([X, X], K) => K = twins.
kind([_|Rest], K) => ( K = list ; kind(Rest, K) ).
kind(f(N), K), N > 1 => K = big.
guarded(X, K), X = f(Y) => K = Y.
guarded(g(X), K), X = bound => K = X.
guarded(X, K), true, a = X => K = a.
guarded(X, K), var(X) => K = open.
edge(1, 2). edge(2, 3). edge(3, 1). edge(3, 4).
path(X, Z) :- path(X, Y), edge(Y, Z).
path(X, Y) :- edge(X, Y).
right(X, Y) :- edge(X, Y).
right(X, Z) :- edge(X, Y), right(Y, Z).
fib(N, N) :- N < 2, !.
fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
even(0).
even(N) :- odd(M), M < 6, N is M + 1.
odd(N) :- even(M), N is M + 1.
greeting --> [hello], ( [world] ; name ).
name --> [X], { atom(X) }.
put_pair(K, A0, A) :- put_assoc(K, A0, v, A).
drop_key(K, A0, A) :- del_assoc(K, A0, _, A).

case([first(_), soft(_, _), soft(4, _), cut_in_condition(_), cut_in_branch(_, _), swap(1, 2, 3, _), twice(n(_))]).
case([many(a, _), many(f(_), _), many(1.5, _), many("s", _), many(z, _), many(_, 9), many([a], _), many(100000000000000000000, _)]).
case([call((n(_), !)), (n(_), call(!)), call(',', n(X), X > 1), (G = (n(Y), Y > 1), G), call(user:n, _), \+ n(4), not(n(1))]).
case([call(1), call((fail, 1)), call(_), undefined(1), once(n(_)), ignore(n(4)), forall(n(X), X > 0), apply(add, [1, 2, _])]).
case([catch(throw(a), _, true), catch(throw(a), b, true), catch((n(X), X > 1, throw(X)), _, true), throw(_), (catch(n(_), _, write(no)), throw(out))]).
case([catch(catch(throw(a), b, write(inner)), a, write(outer)), catch(findall(X, (n(X), throw(e)), _), e, findall(Y, n(Y), _))]).
case([setup_call_cleanup(write(s), write(g), write(c)), setup_call_cleanup(true, fail, write(c)), call_cleanup(throw(e), write(c))]).
case([(call_cleanup(n(X), write(c)), write(X)), (once(call_cleanup(n(_), write(c))), write(d)), (call_cleanup(n(_), write(c)), throw(e))]).
case([(dif(X, Y), X = 1, n(Y)), (dif(X, Y), X = Y), (dif(f(X, Y), f(1, 2)), n(X), n(Y)), dif(a, a), dif(a, b), (dif(X, 1), n(X), !)]).
case([(freeze(X, write(X)), write(a), X = b, write(c)), (when(ground(X-Y), write(both)), X = 1, write(one), Y = 2), (dif(X, 1), \+ X = 1, X = 2)]).
case([setof(Y, path(1, Y), _), setof(X-Y, right(X, Y), _), fib(90, _), setof(X, even(X), _), path(4, _)]).
case([_ is 7 / 2, _ is 8 / 2, _ is -7 // 2, _ is -7 mod 2, _ is -7 rem 2, _ is -7 div 2, _ is 2 ** 100, _ is 2 ** -1, _ is 2 ^ -1, _ is 2.0 ** 3, _ is -1 ^ 3]).
case([_ is 1 / 0, _ is 1 / 0.0, _ is 0.0 / 0, _ is 1 mod 0, _ is foo + 1, _ is _ + 1, _ is 1.0 // 2, _ is sqrt(-1), _ is 1.0e308 * 10, a < 1, _ is "a" + [1]]).
case([_ is max(1, 1.0), _ is min(2, 3.0), _ is abs(-3), _ is sign(-2.5), _ is gcd(12, 18), _ is lcm(4, 6), _ is msb(1000), _ is 1 << 70, _ is -5 >> 1, _ is 5 xor 3, _ is \ 5]).
case([_ is round(2.5), _ is round(-2.5), _ is truncate(1.0e20), _ is ceiling(2.1), _ is floor(-2.1), _ is float(7), _ is float_integer_part(-2.5), _ is pi, _ is exp(1), _ is atan2(1, 2)]).
case([_ is 1 rdiv 3 + 1 rdiv 6, _ is rationalize(0.25), _ is rational(0.1), _ is 9223372036854775807 + 1, _ is 1152921504606846975 + 1 - 1, _ is 10 ** 30 / 10 ** 29, _ is powm(2, 100, 7), _ is 10 ** 20 / 3]).
case([1 =:= 1.0, 1 =\= 1, 2 ** 70 > 1.0, 1 rdiv 2 < 0.6, (X = 1 + 2, _ is X * 2), 3 is 1 + 2, 3.0 is 1 + 2, divmod(-7, 2, _, _)]).
case([between(1, 3, _), between(3, 1, _), between(1, inf, _), between(1, 3, 2), between(1, a, _), between(_, 2, _), succ(_, 4), succ(_, 0), succ(a, _), succ(-1, _), succ(_, _), plus(1, _, 3), plus(_, _, 1)]).
case([atom([]), atom(a), atom("a"), atomic("a"), callable(f(_)), is_list([a|_]), ground(f(_)), integer(100000000000000000000), float(1), number(1.0), string("a"), compound([a])]).
case([compare(_, 1, 1.0), compare(_, a, "a"), compare(_, f(b), g(a)), compare(_, f(a, a), g(a)), compare(foo, 1, 2), f(X, Y) =@= f(Y, X), f(X, X) =@= f(X, Y), X == Y, a \= _, ?=(a, b), ?=(X, Y)]).
case([subsumes_term(f(_), f(a)), subsumes_term(f(a), f(_)), subsumes_term(f(X, X), f(_, _)), subsumes_term(X, f(X)), unify_with_occurs_check(X, f(X))]).
case([functor(f(a, b), _, _), functor(_, f, 2), functor(_, a, 0), functor(1.5, _, _), functor([a], _, _), functor(_, _, 1), functor(_, f(a), 1), functor(_, 1, 1), functor(_, f, -1)]).
case([arg(_, f(a, b), _), arg(0, f(a), _), arg(a, f(a), _), arg(1, a, _), f(a, _) =.. _, _ =.. [f, a], _ =.. [1], _ =.. [], _ =.. [1, 2], _ =.. [f|_], compound_name_arguments(_, f, []), compound_name_arity(f(a), _, _)]).
case([copy_term(f(X, _, X), _), term_variables(f(X, g(_, X)), _), numbervars(f(X, _, X), 3, _), (T = f(a), setarg(1, T, b)), (functor(T, f, 1), (nb_setarg(1, T, g(1.5)), fail ; true)), sub_term(_, f(a, g(b)))]).
case([findall(X, n(X), _), findall(X, n(X), _, [z]), findall(X-_, fail, _), bagof(X, age(X, _), _), bagof(X, A^age(X, A), _), setof(A-X, age(X, A), _), bagof(X, fail, _), setof(X, Z^likes(_, X, Z), _)]).
case([setof(A-Xs, setof(X, age(X, A), Xs), _), bagof(X, member(X-_, [1-_, 2-_]), _), foreach(n(X), X > 0), foreach(member(X, [1, 2]), member(X, [2, 1, 1]))]).
case([aggregate_all(count, n(_), _), aggregate_all(sum(X), n(X), _), aggregate_all(max(X), n(X), _), aggregate_all(min(X), fail, _), aggregate_all(max(X, N), age(N, X), _), aggregate_all(min(X, N), age(N, X), _)]).
case([aggregate_all(bag(X), age(_, X), _), aggregate_all(set(X), age(_, X), _), aggregate_all(r(count, sum(X)), n(X), _), aggregate(count, N^age(N, _), _), aggregate_all(count, X, age(_, X), _)]).
case([limit(2, n(_)), offset(1, n(_)), call_nth(n(_), _), call_nth(n(_), 2), distinct(X, age(_, X)), order_by([desc(X), asc(N)], age(N, X))]).
case([(assertz(d(1)), asserta(d(0)), assertz(d(2)), d(_)), (d(X), Y is X + 3, assertz(d(Y))), retract(d(1)), (d(_), retractall(d(_))), d(_), (assertz((d(X) :- n(X), X > 1, !)), d(_)), clause(d(_), _), retract((d(_) :- _))]).
case([(assertz(e(f(1), a)), assertz(e(f(_), b)), assertz(e(_, c)), assertz(e(f(2), d)), e(f(1), _)), e(f(_), _), e(_, d), (retract(e(_, _)), retract(e(_, _))), (assertz(new(1)), new(_)), retract(absent(_))]).
case([assertz(_), assertz((a :- 1)), assertz(1), assertz(atom(_)), assertz(n(4)), retract(n(1)), clause(atom(_), _), clause(_, _), clause(first(_), _), clause(n(_), true), (dynamic(late/1), late(_))]).
case([current_predicate(n/_), current_predicate(absent/1), current_predicate(_, n(_)), predicate_property(r(_), dynamic), predicate_property(n(_), number_of_clauses(_)), predicate_property(atom(_), built_in)]).
case([(nb_setval(k, f(1)), nb_getval(k, _)), (b_setval(v, 1), (b_setval(v, 2), fail ; b_getval(v, _))), nb_getval(absent, _), (flag(c, X, X + 1), flag(c, _, 0)), (gensym(g, _), gensym(g, _)), (recordz(k, a), recorda(k, b), recorded(k, _))]).
case([length([a, b], _), length(_, 2), length([a|_], _), length(a, _), length(_, -1), length(_, a), length([a|b], _), append(_, _, [1, 2]), append([[1], [], [2]], _), member(_, [a, b|_]), memberchk(k-_, [j-1, k-2, k-3])]).
case([nth0(_, [a, b], _), nth1(2, [a, b], _), nth1(0, [a], _), nth0(a, [a], _), nth0(1, _, x), nth0(_, [a, b], _, _), nth1(2, _, x, [a, b]), last([a, b], _), reverse([1, 2], _), reverse(_, [1, 2]), permutation([1, 2, 3], _)]).
case([select(_, [a, b], _), select(a, [a, b, a], z, _), selectchk(a, [a, b, a], _), nextto(_, _, [1, 2, 3]), delete([a, f(b), a], a, _), flatten([a, [b, [_, []]]], _), clumped([a, a, b], _), prefix(_, [1]), proper_length([a|_], _)]).
case([sum_list([1, 2.5], _), sum_list([a], _), max_list([1, 3, 2], _), min_list([], _), max_member(_, [a, 1, f(x)]), min_member(_, [a, 1]), numlist(1, 3, _), numlist(3, 1, _), is_set([a, a]), list_to_set([b, a, b, 1, 1.0], _), sumlist([1], _)]).
case([intersection([a, b], [b, c], _), union([a, b], [b, c], _), subtract([a, b, a], [a], _), subset([a], [b, a]), sort([c, a, 1, b, a, f(x), "s", 0.5], _), msort([b, a, b], _), sort(0, @>=, [1, 3, 3], _), sort(1, @<, [f(2), f(1), g(2)], _)]).
case([keysort([b-1, a-2, b-0], _), keysort([a], _), sort(a, _), sort([a|_], _), sort(0, foo, [], _), predsort(by_length, [ccc, a, bb, d], _), pairs_keys_values(_, [a], [1]), transpose_pairs([a-2, b-1], _), group_pairs_by_key([a-1, a-2, b-3], _)]).
case([maplist(n, [_, 3]), maplist(add(1), [1, 2], _), foldl(add, [1, 2], 0, _), scanl(add, [1, 2], 0, _), include(small, [1, 5, 2], _), exclude(small, [1, 5], _), partition(small, [1, 5], _, _), partition([X, O]>>compare(O, X, 2), [1, 2, 3], _, _, _), convlist(half, [1, 2, 4], _)]).
case([maplist([X, Y]>>(Y is X * 2), [1, 2], _), foldl([X, A, B]>>(B is A + X), [1, 2], 0, _), call({Z}/[X]>>(Z = X), 1), call([X]>>add(X), 1, 2, _), call([a]>>true, b)]).
case([ord_union([a, c], [b, c], _), ord_subtract([a, b], [b], _), ord_intersection([a, b], [b, c], _), ord_add_element([a, c], b, _), ord_memberchk(b, [a, b]), ord_subset([a], [b]), ord_symdiff([a, b], [b, c], _), ord_union([[b], [a]], _)]).
case([list_to_assoc([a-1, d-4, c-3, b-2], _), list_to_assoc([a-1, a-2], _), foldl(put_pair, [5, 1, 3, 9, 7, 8, 2, 4, 6, 0], t, _), (foldl(put_pair, [5, 1, 3, 9, 7, 8, 2], t, A), foldl(drop_key, [3, 9, 8, 5], A, B), assoc_to_keys(B, K), write(K), fail), (list_to_assoc([a-1], A), get_assoc(a, A, _), max_assoc(A, _, _))]).
case([(list_to_heap([3-a, 1-b, 3-c, 2-d, 1-e], H), heap_to_list(H, _), get_from_heap(H, _, _, G), add_to_heap(G, 0, f, _), heap_size(G, _)), swritef(_, "%w!", [a])]).
case([atom_length(héllo, _), atom_length(123, _), atom_length(_, _), atom_length(f(x), _), atom_length(a, a), atom_chars(ab, _), atom_chars(_, ['1']), atom_chars(_, [a|_]), atom_codes(_, [0'a]), atom_codes(1.5, _), char_code(_, 97), char_code(a, _), char_code(_, _)]).
case([atom_number('12', _), atom_number('-1.5e3', _), atom_number('0x1A', _), atom_number(a, _), atom_number('1a', _), atom_number('- 1', _), atom_number('1.', _), atom_number(_, 1), number_codes(_, " 12"), number_codes(_, "a"), number_chars(12, _), name(_, "12"), name(_, "ab"), number_string(_, "42")]).
case([atom_concat(a, 1, _), atom_concat(_, _, ab), atom_concat(a, _, abc), atom_concat(_, c, abc), atom_concat(_, _, _), atom_concat(1, 2, 12), atomic_list_concat([a, "b", 1], _), atomic_list_concat([a, b], ', ', _), atomic_list_concat(_, ',', 'a,,1'), atomic_list_concat([a, _], _), atomic_list_concat(_, '', a)]).
case([sub_atom(abc, _, _, _, _), sub_atom(abab, _, _, _, ab), sub_atom(héllo, 1, 2, _, _), sub_atom(abc, _, 1, 0, _), sub_atom(abc, _, _, 1, _), sub_atom(abc, _, 2, _, _), sub_atom(abc, 4, _, _, _), sub_string("abc", 1, _, 0, _), upcase_atom('a b', _), string_lower("AB", _)]).
case([string_concat(a, "b", _), string_concat(_, "b", ab), string_chars(_, [a]), string_codes("a", _), string_to_atom("a", _), atom_string(_, "1"), string_length("ab", _), string_code(1, "a", _), text_to_string([a], _), split_string("a, b,,c", ",", " ", _), split_string("/a//b/", "/", "/", _), split_string(" a ", "", " ", _), normalize_space(atom(_), "  a  b ")]).
case([term_to_atom(f('a b', 1 + 2), _), term_to_atom(_, 'f(X, Y, X)'), term_string(_, "a:b"), atom_to_term('p(X, _, Y)', _, _), (op(700, xfx, ===>), term_to_atom(_, 'a ===> b')), current_op(_, _, mod), op(1201, xfx, a), op(1, a, a)]).
case([char_type(a, alpha), char_type('1', digit(_)), char_type(_, digit(3)), char_type('A', upper(_)), char_type(a, lower(_)), char_type(a, upper(_)), code_type(0' , space), char_type(!, punct), code_type(0'a, to_lower(_)), char_type(a, foo), once(char_type(_, to_upper(a)))]).
case([write(f('A', "s", [1, 2], - 1, 1 - 2, {a})), writeq(['A', "s", 'a b']), print('$VAR'(1)), write_canonical(f(X, _, X, 'A', [1], 1 + 2)), write_term(1 + 'A', [quoted(true), ignore_ops(true)]), (tab(1 + 1), put_char(a), nl), (current_output(S), writeln(S, a), fail), format(user_output, "~n", []), write(foo, a)]).
case([format("~w ~q ~a ~s~n", ['A', 'A', 'A', "A"]), format("~w", a), format("~2d ~D ~e ~g ~0f ~2f ~2f ~8r ~16R ~c~~", [314, 1234567, 1.5, 1.5, 2.6, 1, 2.345, 8, 255, 65]), format("~a", []), format("~a", [a, b]), format("~d", [1.0]), format("~z", [a]), format("~i~*c", [a, 2, 0'x])]).
case([format("~w~t~8|~w~n", [a, b]), format("~t~w~6|~t~2f~10+", [a, 1.5]), format("~`-t~10|~n"), format("~ta~t~7|b"), format("abcdef~3|g~2+h"), format("a~Nb~N~N"), format(atom(_), "~w", [a]), format(codes(_), "a", []), with_output_to(string(_), write(a)), writef("%w and %w\\n%4r|", [a, b, c])]).
case([portray_clause((a(X, _, [1, 2], "s") :- b(X), (c -> d ; e, f), \+ g, \+ (a, b))), (assertz(q(1)), assertz((q(X) :- r(X))), listing(q/1))]).
case([phrase(greeting, _), phrase(greeting, [hello, you, x], _), phrase(([a], name ; []), _), phrase("ab", _), phrase([a], b), phrase(1, []), phrase(_, []), expand_term(a, _)]).
case([phrase(integer(_), `-12`), phrase(number(_), `1.5e2`), phrase((digits(_), blanks, string(_), ".", remainder(_)), `12 a.b`), phrase(string_without(`,`, _), `a,b`, _), phrase(integer(12), _), phrase(sequence(digit, `,`, _), `1,2`), phrase(nonblanks(_), `a b`, _)]).
case([must_be(integer, a), must_be(positive_integer, 0), must_be(list, [a|_]), must_be(list(atom), [1]), must_be(atom, _), must_be(oneof([a]), b), is_of_type(nonneg, 1), type_error(a, b), option(a(_), [a(1)]), option(b(_), [], 2)]).
case([(nb_setval(c, f(0)), nb_getval(c, T), (between(1, 3, N), nb_setarg(1, T, N), fail ; nb_getval(c, _))), (n(X), nb_setval(l, [X, 1.5]), fail ; nb_getval(l, _)), (nb_setval(o, f(_)), (nb_getval(o, f(1)), fail ; nb_getval(o, _)))]).
case([(assertz(gone(1)), abolish(gone/1), gone(_)), (assertz(gone(2)), gone(_)), (abolish(never/1), never(_)), (flag(f(x), _, 1), flag(f(y), _, 2)), (recordz(g(x), 1), recorded(g(y), _))]).
case([current_op(1201, _, _), current_op(_, foo, _), current_op(_, _, 1), current_prolog_flag(dialect, _), current_prolog_flag(max_arity, _), set_prolog_flag(bounded, true), set_prolog_flag(unknown, foo), set_prolog_flag(double_quotes, foo)]).
case([memberchk(a, [b|c]), memberchk(a, [a|c]), memberchk(a, b), memberchk(a, [b|_]), memberchk(_, []), memberchk(f(1, _), [f(2, a), g(1, b), f(_, c)]), memberchk(1.5, [1, 2.5, 1.5]), memberchk([a|_], [[], [b], [a, c]]), (dif(X, a), memberchk(X, [a, b])), subtract([a], b, _), union([a], b, _)]).
case([nth0(2, [a|_], x), nth1(3, [a, b], _), nth1(2, [a|b], _), nth0(0, _, x), nth1(1, [], _), nth1(2, [a|_], x), sort(2, @<, [f(1)], _), f(a) =.. foo, limit(infinite, n(_)), aggregate(count, X, N^age(N, X), _)]).
case([atom_chars([a], _), atom_codes(f(x), _), atom_chars(_, 1), atom_codes(ab, [a, b]), string_chars("ab", `ab`), atom_chars(ab, [0'a, _]), char_code(97, _), char_code(_, a), char_code(a, a), char_code(a, -1), number_codes(a, `1`), number_chars(_, '1')]).
case([atom_chars(_, [a, 1]), atom_codes(_, [97, b]), atom_chars(_, [1.5]), number_chars(_, ['1', 2]), upcase_atom([a], _), upcase_atom(straße, _), string_code(_, "ab", _), string_code(2, `ab`, _), string_code(3, ab, _), (atom_codes(A, `[]`), atom_to_term(A, T, _), write(T), fail), _ is msb(0), _ is getbit(1, -1), _ is random(0)]).
case([char_type(_, upper(a)), char_type(_, upper('A')), char_type(_, lower('A')), char_type(_, to_lower('A')), code_type(_, to_upper(0'a)), char_type('A', to_lower('A')), char_type('A', to_lower(a)), char_type(a, to_upper(a)), code_type(11, end_of_line)]).
case([write_term(a, [fullstop(true), nl(true)]), write_term(a, [fullstop(true)]), write_term('a b', [quoted = true]), write_term(a, [quoted(a)]), write_term(f(a = b, [c, d]), [spacing(next_argument)]), format("a\tb~20|c")]).
case([portray_clause((a(X) :- X = [_|T], \+ T == [], Y is -X * 2 mod 3, Y > 1)), portray_clause((a --> b, c)), portray_clause((:- go)), phrase(nonblanks(`ab`), _), phrase(digits(`12`), _), phrase(digits(`1`), `12`, _), phrase(string_without([b], _), [a, b], _)]).
case([(forall(between(1, 200, N), (K is N mod 7, assertz(wide(N, K, a)))), assertz(wide(0, _, b)), forall(between(0, 9, K), \+ wide(_, K, c)), wide(_, 3, b)), wide(_, 3, _), (wide(N, 2, _), M is N + 7, ignore(retract(wide(M, 2, _))), asserta(wide(0, 2, z))), wide(_, 2, _), wide(_, 9, _), wide(5, 5, a)]).
case([_ is 0.1 + 2, _ is 3 / 0.5, _ is 9007199254740993 - 0.5, 1.5 < 2, 2 =:= 2.0, halve(3.0, _), halve(1, _), scale(1.0e308, 10, _), scale(1.5, 0.0, _), scale(2, 0.25, _), scale(a, 1.0, _)]).
case([setof(X, (Y^age(X, Y) ; n(X)), _), bagof(X, (true, Y^age(X, Y)), _), Y^age(_, Y), current_predicate(n/_), current_predicate(write/1), current_predicate(atom_length/_), current_predicate(foo), current_predicate(1/_), current_predicate(n/a), current_predicate(n/(-1)), current_predicate(_:likes/_), current_predicate(age//_), current_predicate(age//0), current_predicate(user:age/2), current_predicate(write, write(_)), current_predicate(atom_length, _), current_predicate(nowhere/_)]).
case([atom_concat(f(x), a, _), atom_concat(a, [a], _), atom_concat(_, _, f(x)), atom_concat(a, b, f(x)), atom_concat(_, a, _), atom_concat(_, f(x), ab), string_concat([a], b, _), sub_atom(f(x), _, _, _, _), sub_atom([a], _, _, _, _), sub_atom(ab, a, _, _, _), sub_atom(ab, _, _, _, f(x)), sub_atom(ab, -1, _, _, _), sub_atom(_, _, _, _, a), sub_string([a], _, _, _, _)]).
case([kind([], _), kind([_], _), kind([a, a], _), kind([_, _], _), kind([X, X], _), kind(f(2), _), kind(f(0), _), kind(_, _), kind([], other), guarded(_, _), guarded(f(1), _), guarded(g(_), _), guarded(a, _), guarded(h, _)]).
case([call_with_depth_limit(true, 9, _), call_with_depth_limit(n(_), 9, _), call_with_depth_limit(down(3), 9, _), call_with_depth_limit(down(30), 9, _), call_with_depth_limit(down(3), 3, _), call_with_depth_limit(down(3), 4, _), call_with_depth_limit(fail, 9, _), call_with_depth_limit((n(_), small(1)), 1, _), call_with_depth_limit(first(_), 9, _), call_with_depth_limit(cut_in_branch(_, _), 1, _), call_with_depth_limit(_, 9, _)]).
case([call_with_inference_limit(n(_), 999, _), call_with_inference_limit(down(3000), 999, _), call_with_inference_limit(fail, 999, _), call_with_inference_limit((repeat, fail), 999, _), call_with_inference_limit(findall(x, down(3000), _), 999, _), call_with_inference_limit(maplist(down, [3000]), 999, _), call_with_inference_limit(cut_in_branch(_, _), 999, _), call_with_inference_limit(cut_in_condition(_), 999, _), call_with_inference_limit(soft(_, _), 999, _), call_with_inference_limit(setof(X, Y^age(X, Y), _), 999, _), call_with_inference_limit(once(phrase(greeting, _)), 999, _)]).
case([atomics_to_string([a, 1, "b"], -, _), pow(2, 3, _), pow(2, -1, _), floor(1.5, _), ceiling(1.2, _), round(1.5, _), sign(-2, _), log(1, _), cos(0, _), concurrent_maplist(succ, [1, 2], _), concurrent_maplist(n, [_]), concurrent_forall(n(X), X > 0), sublist(integer, [1, a], _), on_exception(_, raise_exception(a), true), unifiable(f(_, _), f(1, 2), _), term_variables(f(_), _, _), pi_head(_, a(b)), pi_head(m:a//1, _), findnsols(2, X, n(X), _), findnsols(3, X, n(X), _), findnsols(1, X, (n(X), X < 3), _), findnsols(2, _, fail, _), findnsols(0, X, n(X), _), string_lines(_, [a, b]), string_lines("a\n\nb\n", _), string_lines("", _)]).
case([file_name_extension(_, _, 'a.b.c'), file_name_extension(_, _, 'a.b/c'), file_name_extension(a, pl, _), file_name_extension('a.pl', pl, _), file_name_extension(a, '.pl', _), file_name_extension(a, '', _), file_name_extension(_, pl, 'a.pl'), file_name_extension(_, pl, 'a.c'), file_base_name('/a/b/', _), file_base_name(/, _), file_directory_name('/a/b/', _), file_directory_name(a, _), file_directory_name('/a', _)]).
case([date_time_stamp(date(2000, 14, 0, 25, 0, 1.5, 3600, -, -), _), date_time_stamp(date(1900, 3, 1, 0, 0, 0, _, 'UTC', _), _), date_time_stamp(foo, _), stamp_date_time(-1.5, _, 'UTC'), stamp_date_time(951782400, _, 3600), stamp_date_time(1, _, -), (between(-5, 6, N), Stamp is N * 987654321, stamp_date_time(Stamp, _, 0)), day_of_the_week(date(2020, 1, 5), _), date_time_value(_, date(2000, 1, 2, 3, 4, 5, 0, 'UTC', -), _)]).
case([(assertz(gone(1)), assertz(gone(2)), retract(gone(_)), retractall(gone(_))), term_to_atom(p('$VAR'(0)), _), _ is 1 ^ 0.5, _ is 2.0 ** 0, _ is 2 ** 0.0]).

main :- forall(( case(Goals), member(Goal, Goals) ), report(Goal)).
