% Integer constraints that leave choices, or that combine the machine's own. This file comes last,
% as it declares operators.

:- op(760, yfx, #<==>).
:- op(740, yfx, #\/).
:- op(720, yfx, #/\).
:- op(700, xfx, [#=, #\=, #<, #>, #=<, #>=, in, ins]).
:- op(450, xfx, ..).

'$post_all'([]).
'$post_all'([Goal|Goals]) :-
    Goal,
    '$post_all'(Goals).

sum(Operands, Relation, Value) :-
    '$operands'(Operands),
    foldl('$add', Operands, 0, Sum),
    '$relate_sum'(Relation, Sum, Value).

scalar_product(Factors, Operands, Relation, Value) :-
    must_be(list(integer), Factors),
    '$operands'(Operands),
    foldl('$add_product', Factors, Operands, 0, Sum),
    '$relate_sum'(Relation, Sum, Value).

'$add'(Operand, Sum, Sum + Operand).

'$add_product'(Factor, Operand, Sum, Sum + Factor * Operand).

'$relate_sum'(Relation, Sum, Value) :-
    '$expect_one_of'([#=, #\=, #<, #>, #=<, #>=], scalar_product_relation, Relation),
    call(Relation, Sum, Value).

'$expect_one_of'(Names, Kind, Name) :-
    must_be(ground, Name),
    (   memberchk(Name, Names)
    ->  true
    ;   domain_error(Kind, Name)
    ).

chain(First, Second) :-
    (   '$dialect'('Scryer Prolog')
    ->  '$chain'(Second, First)
    ;   '$chain'(First, Second)
    ).

'$chain'(Operands, Relation) :-
    '$operands'(Operands),
    '$expect_one_of'([#=, #<, #>, #=<, #>=], chain_relation, Relation),
    '$link'(Operands, Relation).

'$link'([], _).
'$link'([First|Rest], Relation) :-
    foldl('$link_pair'(Relation), Rest, First, _).

'$link_pair'(Relation, Next, Previous, Next) :-
    call(Relation, Previous, Next).

lex_chain(Lists) :-
    must_be(list, Lists),
    maplist('$operands', Lists),
    '$link'(Lists, '$precedes').

'$precedes'(Left, Right) :-
    '$precedence'(Left, Right, Formula),
    Formula #<==> 1,
    (   Left = [X|_],
        Right = [Y|_]
    ->  X #=< Y
    ;   true
    ).

'$precedence'([], [], 1).
'$precedence'([X|Xs], [Y|Ys], X #< Y #\/ X #= Y #/\ Rest) :-
    '$precedence'(Xs, Ys, Rest).

global_cardinality(Operands, Pairs) :-
    '$operands'(Operands),
    must_be(list, Pairs),
    maplist('$key_and_count', Pairs, Keys, Counts),
    (   sort(Keys, Distinct),
        same_length(Keys, Distinct)
    ->  true
    ;   domain_error(gcc_unique_key_pairs, Pairs)
    ),
    '$values_domain'(Keys, Domain),
    Operands ins Domain,
    maplist('$occurrences'(Operands, #=), Keys, Counts),
    length(Operands, Length),
    sum(Counts, #=, Length).

'$key_and_count'(Pair, Key, Count) :-
    (   nonvar(Pair),
        Pair \= _-_
    ->  domain_error(gcc_pair, Pair)
    ;   Pair = Key-Count,
        must_be(integer, Key),
        '$operands'([Count])
    ).

'$values_domain'(Values, Domain) :-
    foldl('$unite', Values, 1..0, Domain).

'$unite'(Value, Domain, Domain \/ Value).

'$occurrences'(Operands, Relation, Value, Count) :-
    maplist('$is_value'(Value), Operands, Truths),
    sum(Truths, Relation, Count).

'$is_value'(Value, Operand, Truth) :-
    Operand #= Value #<==> Truth.

zcompare(Order, Left, Right) :-
    '$order'(Order, Left, Right),
    (   var(Order)
    ->  '$suspend'(Order, zcompare(Order, Left, Right))
    ;   true
    ).

#=(Left, Right, Truth) :-
    clpz_t(Left #= Right, Truth).

#\=(Left, Right, Truth) :-
    clpz_t(Left #\= Right, Truth).

#<(Left, Right, Truth) :-
    clpz_t(Left #< Right, Truth).

#>(Left, Right, Truth) :-
    clpz_t(Left #> Right, Truth).

#=<(Left, Right, Truth) :-
    clpz_t(Left #=< Right, Truth).

#>=(Left, Right, Truth) :-
    clpz_t(Left #>= Right, Truth).

clpz_t(Formula, Truth) :-
    Formula #<==> Bit,
    '$bit_truth'(Bit, Truth).

'$bit_truth'(0, false).
'$bit_truth'(1, true).

fd_inf(Operand, Inf) :-
    '$domain'(Operand, _, Inf, _, _).

fd_sup(Operand, Sup) :-
    '$domain'(Operand, _, _, Sup, _).

fd_size(Operand, Size) :-
    '$domain'(Operand, _, _, _, Size).

fd_dom(Operand, Domain) :-
    (   '$dialect'('GNU Prolog')
    ->  '$domain'(Operand, Own, _, _, _),
        findall(Value, ( Value in Own, indomain(Value) ), Domain)
    ;   '$domain'(Operand, Domain, _, _, _)
    ).

indomain(Operand) :-
    label([Operand]).

label(Operands) :-
    '$finite'(Operands),
    '$label'(search(leftmost, up, step), none, 0, Operands).

labeling(Options, Operands) :-
    must_be(list, Options),
    '$finite'(Operands),
    Search = search(Selection, Order, Branching),
    '$labeling_options'(Options, Options, Search, Costs),
    '$default'(Selection, leftmost),
    '$default'(Order, up),
    '$default'(Branching, step),
    '$label_by_cost'(Costs, Search, Operands).

'$labeling_options'([], _, _, []).
'$labeling_options'([Option|Options], All, Search, Costs) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   '$labeling_option'(Option, Position)
    ->  arg(Position, Search, Chosen),
        (   var(Chosen)
        ->  Chosen = Option
        ;   Chosen == Option
        ->  domain_error(nonrepeating_labeling_options, All)
        ;   domain_error(consistent_labeling_options, All)
        ),
        Costs = Rest
    ;   Option = min(Cost)
    ->  Costs = [Cost|Rest]
    ;   Option = max(Gain)
    ->  Costs = [-Gain|Rest]
    ;   (   '$dialect'('SICStus Prolog')
        ;   memberchk(Option, [upto_ground, upto_in, upto_in(_)])
        )
    ->  '$unavailable'
    ;   domain_error(labeling_option, Option)
    ),
    '$labeling_options'(Options, All, Search, Rest).

'$labeling_option'(leftmost, 1).
'$labeling_option'(ff, 1).
'$labeling_option'(ffc, 1).
'$labeling_option'(min, 1).
'$labeling_option'(max, 1).
'$labeling_option'(up, 2).
'$labeling_option'(down, 2).
'$labeling_option'(step, 3).
'$labeling_option'(enum, 3).
'$labeling_option'(bisect, 3).

'$default'(Chosen, Default) :-
    (   var(Chosen)
    ->  Chosen = Default
    ;   true
    ).

% The solutions of the least cost come first, and so on for each further cost.
'$label_by_cost'([], Search, Operands) :-
    '$label'(Search, none, 0, Operands).
'$label_by_cost'([Expression|Others], Search, Operands) :-
    Cost #= Expression,
    '$label_from_least'(Cost, Others, Search, Operands).

'$label_from_least'(Cost, Others, Search, Operands) :-
    Bound = below(Cost, none),
    (   '$label'(Search, Bound, 0, Operands),
        must_be(integer, Cost),
        nb_setarg(2, Bound, Cost),
        fail
    ;   Bound = below(_, Least),
        integer(Least)
    ),
    (   Cost #= Least,
        '$label_by_cost'(Others, Search, Operands)
    ;   Cost #> Least,
        '$label_from_least'(Cost, Others, Search, Operands)
    ).

% Bound is `none`, or holds the cost and the least that it has been. Preferred is branched on for as
% long as it is unbound.
'$label'(Search, Bound, Preferred, Operands) :-
    '$stay_below'(Bound),
    '$branch'(Search, Preferred, Operands, Branch),
    '$take_branch'(Branch, Search, Bound).

'$stay_below'(none).
'$stay_below'(below(Cost, Least)) :-
    (   Least == none
    ->  true
    ;   Cost #< Least
    ).

'$take_branch'([], _, _).
'$take_branch'(step(Variable, Value, Operands), Search, Bound) :-
    (   Variable #= Value
    ;   Variable #\= Value
    ),
    '$label'(Search, Bound, 0, Operands).
'$take_branch'(enum(Variable, Value, Operands), Search, Bound) :-
    (   Variable #= Value
    ;   Variable #\= Value
    ),
    '$label'(Search, Bound, Variable, Operands).
'$take_branch'(up(Variable, Middle, Operands), Search, Bound) :-
    (   Variable #=< Middle
    ;   Variable #> Middle
    ),
    '$label'(Search, Bound, 0, Operands).
'$take_branch'(down(Variable, Middle, Operands), Search, Bound) :-
    (   Variable #> Middle
    ;   Variable #=< Middle
    ),
    '$label'(Search, Bound, 0, Operands).

% SICStus Prolog's and GNU Prolog's names for the same things.

domain(Operands, Min, Max) :-
    Operands ins Min..Max.

'#<=>'(Left, Right) :-
    Left #<==> Right.

'#=>'(If, Then) :-
    '#==>'(If, Then).

'#<='(Then, If) :-
    '#==>'(If, Then).

'##'(Left, Right) :-
    '#\\'(Left, Right).

'#\\<=>'(Left, Right) :-
    '#\\'(Left, Right).

'#\\==>'(If, Then) :-
    '#\\'('#==>'(If, Then)).

'#\\/\\'(Left, Right) :-
    '#\\'(Left #/\ Right).

'#\\\\/'(Left, Right) :-
    '#\\'(Left #\/ Right).

'#=#'(Left, Right) :-
    Left #= Right.

'#\\=#'(Left, Right) :-
    Left #\= Right.

'#<#'(Left, Right) :-
    Left #< Right.

'#>#'(Left, Right) :-
    Left #> Right.

'#=<#'(Left, Right) :-
    Left #=< Right.

'#>=#'(Left, Right) :-
    Left #>= Right.

fd_max_integer(268435455).

fd_set_vector_max(Max) :-
    must_be(integer, Max).

non_fd_var(Term) :-
    \+ fd_var(Term).

fd_min(Operand, Min) :-
    fd_inf(Operand, Min).

fd_max(Operand, Max) :-
    fd_sup(Operand, Max).

fd_domain(OneOrMore, Min, Max) :-
    must_be(list(integer), [Min, Max]),
    '$gnu_operands'(OneOrMore, Operands),
    Operands ins Min..Max.

fd_domain(OneOrMore, Values) :-
    must_be(list(integer), Values),
    '$gnu_operands'(OneOrMore, Operands),
    '$values_domain'(Values, Domain),
    Operands ins Domain.

fd_domain_bool(OneOrMore) :-
    fd_domain(OneOrMore, 0, 1).

'$gnu_operands'(OneOrMore, Operands) :-
    (   (   var(OneOrMore)
        ;   integer(OneOrMore)
        )
    ->  Operands = [OneOrMore]
    ;   Operands = OneOrMore
    ),
    '$operands'(Operands).

fd_all_different(Operands) :-
    all_different(Operands).

fd_element(Index, Values, Value) :-
    must_be(list(integer), Values),
    element(Index, Values, Value).

fd_element_var(Index, Operands, Value) :-
    element(Index, Operands, Value).

fd_atmost(Count, Operands, Value) :-
    '$occurrences'(Operands, #=<, Value, Count).

fd_atleast(Count, Operands, Value) :-
    '$occurrences'(Operands, #>=, Value, Count).

fd_exactly(Count, Operands, Value) :-
    '$occurrences'(Operands, #=, Value, Count).

fd_relation(Rows, Operands) :-
    tuples_in([Operands], Rows).

fd_relationc(Columns, Operands) :-
    transpose(Columns, Rows),
    tuples_in([Operands], Rows).

fd_cardinality(Formulas, Count) :-
    must_be(list, Formulas),
    maplist(#<==>, Formulas, Truths),
    sum(Truths, #=, Count).

fd_cardinality(Least, Formulas, Most) :-
    fd_domain(Count, Least, Most),
    fd_cardinality(Formulas, Count).

fd_at_least_one(Formulas) :-
    Count #>= 1,
    fd_cardinality(Formulas, Count).

fd_at_most_one(Formulas) :-
    fd_cardinality(0, Formulas, 1).

fd_only_one(Formulas) :-
    fd_cardinality(Formulas, 1).

fd_labeling(OneOrMore) :-
    fd_labeling(OneOrMore, []).

fd_labelingff(OneOrMore) :-
    fd_labeling(OneOrMore, [variable_method(ff)]).

fd_labeling(OneOrMore, Options) :-
    must_be(list, Options),
    must_be(ground, Options),
    '$gnu_operands'(OneOrMore, Operands),
    '$finite'(Operands),
    foldl('$gnu_option', Options, search(leftmost, up, enum), Search),
    '$label'(Search, none, 0, Operands).

'$gnu_option'(Option, search(Selection, Order, Branching), Search) :-
    (   Option = variable_method(Method),
        memberchk(Method-New, [standard-leftmost, ff-ff, first_fail-ff, most_constrained-ffc, smallest-min, largest-max])
    ->  Search = search(New, Order, Branching)
    ;   Option = value_method(Method),
        memberchk(Method-New, [min-up, max-down])
    ->  Search = search(Selection, New, enum)
    ;   Option = reorder(_)
    ->  Search = search(Selection, Order, Branching)
    ;   '$unavailable'
    ).

fd_minimize(Goal, Cost) :-
    '$improve'(Goal, Cost, #<, none).

fd_maximize(Goal, Gain) :-
    '$improve'(Goal, Gain, #>, none).

'$improve'(Goal, Value, Better, Best) :-
    findall(Value, ( '$is_better'(Best, Better, Value), once(Goal) ), Found),
    (   Found = [New]
    ->  must_be(integer, New),
        '$improve'(Goal, Value, Better, New)
    ;   Best \== none,
        Value = Best,
        Goal
    ).

'$is_better'(Best, Better, Value) :-
    (   Best == none
    ->  true
    ;   call(Better, Value, Best)
    ).
