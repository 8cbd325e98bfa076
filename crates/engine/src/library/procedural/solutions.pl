% All the answers of a goal, and some of them.

findall(Template, Goal, List) :-
    findall(Template, Goal, List, []).

findall(Template, Goal, List, Tail) :-
    '$open_bag',
    (   Goal,
        '$add_to_bag'(Template),
        fail
    ;   '$close_bag'(List, Tail)
    ).

bagof(Template, Quantified, List) :-
    '$quantified'(Quantified, Goal, Template, Bound),
    term_variables(Bound, BoundVariables),
    term_variables(BoundVariables-Goal, Variables),
    append(BoundVariables, Free, Variables),
    (   Free == []
    ->  findall(Template, Goal, List),
        List \== []
    ;   findall(Free-Template, Goal, Pairs),
        '$share_variables'(Pairs, _),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-List, Groups)
    ).

setof(Template, Goal, Set) :-
    bagof(Template, Goal, List),
    sort(List, Set).

'$quantified'(Goal, Goal, Bound, Bound) :-
    var(Goal),
    !.
'$quantified'(Term^Inner, Goal, Bound0, Bound) :-
    !,
    '$quantified'(Inner, Goal, Term-Bound0, Bound).
'$quantified'(Module:Inner, Module:Goal, Bound0, Bound) :-
    !,
    '$quantified'(Inner, Goal, Bound0, Bound).
'$quantified'(Goal, Goal, Bound, Bound).

% Makes the keys that are variants identical.
'$share_variables'([], _).
'$share_variables'([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables),
    prefix(Variables, Shared),
    '$share_variables'(Pairs, Shared).

aggregate_all(Aggregate, Goal, Count) :-
    Aggregate == count,
    !,
    Counter = count(0),
    (   Goal,
        '$increment'(Counter, _),
        fail
    ;   Counter = count(Count)
    ).
aggregate_all(Aggregate, Goal, Result) :-
    '$aggregated'(Aggregate, Template),
    findall(Template, Goal, List),
    '$aggregate'(Aggregate, List, Result).

aggregate_all(Aggregate, Discriminator, Goal, Result) :-
    '$aggregated'(Aggregate, Template),
    findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, List),
    '$aggregate'(Aggregate, List, Result).

aggregate(Aggregate, Goal, Result) :-
    '$aggregated'(Aggregate, Template),
    bagof(Template, Goal, List),
    '$aggregate'(Aggregate, List, Result).

aggregate(Aggregate, Discriminator, Goal, Result) :-
    '$aggregated'(Aggregate, Template),
    setof(Discriminator-Template, Goal, Pairs),
    pairs_values(Pairs, List),
    '$aggregate'(Aggregate, List, Result).

% What an aggregate needs of each answer.
'$aggregated'(Aggregate, _) :-
    var(Aggregate),
    !,
    instantiation_error(Aggregate).
'$aggregated'(count, 1) :-
    !.
'$aggregated'(Aggregate, Term) :-
    memberchk(Aggregate, [sum(Term), max(Term), min(Term), bag(Term), set(Term)]),
    !.
'$aggregated'(max(Value, Witness), Value-Witness) :-
    !.
'$aggregated'(min(Value, Witness), Value-Witness) :-
    !.
'$aggregated'(Aggregates, Templates) :-
    compound(Aggregates),
    !,
    Aggregates =.. [_|List],
    maplist('$aggregated', List, Templates).
'$aggregated'(Aggregate, _) :-
    type_error(aggregate_template, Aggregate).

'$aggregate'(count, List, Count) :-
    !,
    length(List, Count).
'$aggregate'(sum(_), List, Sum) :-
    !,
    sum_list(List, Sum).
'$aggregate'(max(_), List, Greatest) :-
    !,
    max_list(List, Value),
    Greatest is Value.
'$aggregate'(min(_), List, Least) :-
    !,
    min_list(List, Value),
    Least is Value.
'$aggregate'(bag(_), List, Bag) :-
    !,
    Bag = List.
'$aggregate'(set(_), List, Set) :-
    !,
    sort(List, Set).
'$aggregate'(max(_, _), List, max(Value, Witness)) :-
    !,
    '$best'(@>=, List, Value, Witness).
'$aggregate'(min(_, _), List, min(Value, Witness)) :-
    !,
    '$best'(@=<, List, Value, Witness).
'$aggregate'(Aggregates, Rows, Results) :-
    Aggregates =.. [Name|List],
    '$columns'(List, Rows, Columns),
    maplist('$aggregate', List, Columns, Values),
    Results =.. [Name|Values].

'$best'(Order, Pairs, Value, Witness) :-
    maplist('$evaluate_key', Pairs, Evaluated),
    sort(1, Order, Evaluated, [Value-Witness|_]).

'$evaluate_key'(Key-Witness, Value-Witness) :-
    (   compound(Key)
    ->  Value is Key
    ;   Value = Key
    ).

foreach(Generator, Goal) :-
    term_variables(Generator, Own),
    term_variables(Own-Goal, All),
    append(Own, Shared, All),
    findall(Shared-Goal, Generator, Instances),
    maplist('$run_sharing'(Shared), Instances).

'$run_sharing'(Shared, Shared-Goal) :-
    Goal.

% The answers since the last list are kept in the counter, where backtracking leaves them.
findnsols(Count, Template, Goal, List) :-
    must_be(nonneg, Count),
    copy_term(Template-Goal, Item-Copy),
    Found = found(0, []),
    (   Count =:= 0
    ->  Items = []
    ;   call_cleanup(Copy, IsLast = true),
        Found = found(Before, Earlier),
        Size is Before + 1,
        (   (   Size =:= Count
            ;   IsLast == true
            )
        ->  nb_setarg(1, Found, 0),
            nb_setarg(2, Found, []),
            Items = [Item|Earlier],
            (   IsLast == true
            ->  !
            ;   true
            )
        ;   nb_setarg(1, Found, Size),
            nb_setarg(2, Found, [Item|Earlier]),
            fail
        )
    ;   Found = found(_, Items)
    ),
    reverse(Items, List).

limit(Count, Goal) :-
    Count == infinite,
    !,
    Goal.
limit(Count, Goal) :-
    Count > 0,
    Counter = count(0),
    Goal,
    '$increment'(Counter, Nth),
    (   Nth =:= Count
    ->  !
    ;   true
    ).

offset(Count, Goal) :-
    call_nth(Goal, Nth),
    Nth > Count.

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  true
    ;   must_be(nonneg, Nth),
        Nth > 0
    ),
    Counter = count(0),
    Goal,
    '$increment'(Counter, Count),
    (   var(Nth)
    ->  Nth = Count
    ;   Nth =:= Count,
        !
    ).

'$increment'(Counter, Count) :-
    '$may_count'(Counter),
    Counter = count(Old),
    Count is Old + 1,
    nb_setarg(1, Counter, Count).

distinct(Goal) :-
    distinct(Goal, Goal).

distinct(Witness, Goal) :-
    flag('$distinct', Id, Id + 1),
    Goal,
    strip_module(Witness, _, Plain),
    copy_term_nat(Id-Plain, Key),
    numbervars(Key),
    \+ clause('$seen'(Key), true),
    assertz('$seen'(Key)).

order_by(Orders, Goal) :-
    must_be(list, Orders),
    findall(Orders-Goal, Goal, Answers),
    length(Orders, Count),
    '$order_by'(Count, Orders, Answers, Sorted),
    member(_-Goal, Sorted).

% The sorts are stable, so the last key goes first.
'$order_by'(0, _, Answers, Answers) :-
    !.
'$order_by'(Position, Orders, Answers, Sorted) :-
    nth1(Position, Orders, Order),
    (   memberchk(Order-Comparison, [asc(_)-(@=<), desc(_)-(@>=)])
    ->  true
    ;   domain_error(order_specifier, Order)
    ),
    map_list_to_pairs('$order_key'(Position), Answers, Keyed),
    sort(1, Comparison, Keyed, Pairs),
    pairs_values(Pairs, Values),
    Before is Position - 1,
    '$order_by'(Before, Orders, Values, Sorted).

'$order_key'(Position, Orders-_, Key) :-
    nth1(Position, Orders, Key).
