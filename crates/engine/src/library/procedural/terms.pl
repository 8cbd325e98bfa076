% Numbers, terms, and the errors for arguments of the wrong kind.

between(Low, High, Value) :-
    '$integer'(Low),
    (   var(Value)
    ->  true
    ;   '$integer'(Value)
    ),
    (   (   High == inf
        ;   High == infinite
        )
    ->  (   var(Value)
        ->  '$from'(Low, Value)
        ;   Value >= Low
        )
    ;   '$integer'(High),
        (   var(Value)
        ->  Low =< High,
            '$between'(Low, High, Value)
        ;   Value >= Low,
            Value =< High
        )
    ).

'$between'(Low, High, Value) :-
    Low =:= High,
    !,
    Value = Low.
'$between'(Low, _, Low).
'$between'(Low, High, Value) :-
    Next is Low + 1,
    '$between'(Next, High, Value).

'$from'(Low, Low).
'$from'(Low, Value) :-
    Next is Low + 1,
    '$from'(Next, Value).

succ(Number, Next) :-
    (   var(Number)
    ->  '$natural'(Next),
        Next > 0,
        Number is Next - 1
    ;   '$natural'(Number),
        (   var(Next)
        ->  true
        ;   '$natural'(Next)
        ),
        Next is Number + 1
    ).

plus(Left, Right, Sum) :-
    (   var(Left)
    ->  '$integer'(Right),
        '$integer'(Sum),
        Left is Sum - Right
    ;   var(Right)
    ->  '$integer'(Left),
        '$integer'(Sum),
        Right is Sum - Left
    ;   '$integer'(Left),
        '$integer'(Right),
        Sum is Left + Right
    ).

divmod(Dividend, Divisor, Quotient, Remainder) :-
    Quotient is Dividend div Divisor,
    Remainder is Dividend mod Divisor.

abs(Number, Absolute) :-
    Absolute is abs(Number).

sqrt(Number, Root) :-
    Root is sqrt(Number).

pow(Base, Exponent, Power) :-
    Power is Base ** Exponent.

floor(Number, Value) :-
    Value is floor(Number).

ceiling(Number, Value) :-
    Value is ceiling(Number).

round(Number, Value) :-
    Value is round(Number).

sign(Number, Value) :-
    Value is sign(Number).

sin(Number, Value) :-
    Value is sin(Number).

cos(Number, Value) :-
    Value is cos(Number).

tan(Number, Value) :-
    Value is tan(Number).

asin(Number, Value) :-
    Value is asin(Number).

acos(Number, Value) :-
    Value is acos(Number).

atan(Number, Value) :-
    Value is atan(Number).

log(Number, Value) :-
    Value is log(Number).

log10(Number, Value) :-
    Value is log10(Number).

random(Float) :-
    Float is random_float.

random(Low, High, Number) :-
    (   integer(Low),
        integer(High)
    ->  Low < High,
        Number is Low + random(High - Low)
    ;   Number is Low + (High - Low) * random_float
    ).

random_between(Low, High, Integer) :-
    '$integer'(Low),
    '$integer'(High),
    Past is High + 1,
    random(Low, Past, Integer).

random_member(Item, List) :-
    '$random_index'(List, Index),
    nth0(Index, List, Item).

random_select(Item, List, Rest) :-
    '$random_index'(List, Index),
    nth0(Index, List, Item, Rest).

'$random_index'(List, Index) :-
    must_be(list, List),
    length(List, Length),
    random(0, Length, Index).

random_permutation(List, Shuffled) :-
    must_be(list, List),
    map_list_to_pairs('$random_key', List, Pairs),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Shuffled).

'$random_key'(_, Key) :-
    Key is random(1 << 59).

randseq(Count, High, List) :-
    findall(Number, between(1, High, Number), Numbers),
    random_permutation(Numbers, Shuffled),
    length(List, Count),
    prefix(List, Shuffled).

randset(Count, High, Set) :-
    randseq(Count, High, List),
    sort(List, Set).

maybe :-
    maybe(0.5).
maybe(Probability) :-
    random_float < Probability.

set_random(Option) :-
    (   Option = seed(Seed),
        integer(Seed)
    ->  '$seed_random'(Seed)
    ;   true
    ).

arg(Position, Term, Argument) :-
    (   var(Position)
    ->  must_be(compound, Term),
        functor(Term, _, Arity),
        between(1, Arity, Position)
    ;   true
    ),
    '$arg'(Position, Term, Argument).

?=(Left, Right) :-
    (   Left == Right
    ->  true
    ;   Left \= Right
    ).

subsumes_term(General, Specific) :-
    copy_term_nat(General-Specific, Pattern-Instance),
    term_variables(Instance, Before),
    Pattern = Instance,
    term_variables(Before, After),
    Before == After.

subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

variant(Left, Right) :-
    Left =@= Right.

acyclic_term(_).

cyclic_term(_) :-
    fail.

duplicate_term(Term, Copy) :-
    copy_term(Term, Copy).

copy_term(Term, Copy, Goals) :-
    '$waiting_goals'(Term, Waiting),
    copy_term_nat(Term-Waiting, Copy-Goals).

numbervars(Term) :-
    numbervars(Term, 0, _).

numbervars(Term, Start, End) :-
    '$integer'(Start),
    term_variables(Term, Variables),
    foldl('$number_variable', Variables, Start, End).

'$number_variable'('$VAR'(Number), Number, Next) :-
    Next is Number + 1.

sub_term(Term, Term).
sub_term(Part, Term) :-
    compound(Term),
    arg(_, Term, Argument),
    sub_term(Part, Argument).

contains_term(Part, Term) :-
    sub_term(Part, Term),
    !.

instantiation_error(_) :-
    throw(error(instantiation_error, _)).

uninstantiation_error(Culprit) :-
    throw(error(uninstantiation_error(Culprit), _)).

type_error(Type, Culprit) :-
    throw(error(type_error(Type, Culprit), _)).

domain_error(Domain, Culprit) :-
    throw(error(domain_error(Domain, Culprit), _)).

existence_error(Kind, Culprit) :-
    throw(error(existence_error(Kind, Culprit), _)).

permission_error(Action, Kind, Culprit) :-
    throw(error(permission_error(Action, Kind, Culprit), _)).

representation_error(Limit) :-
    throw(error(representation_error(Limit), _)).

resource_error(Resource) :-
    throw(error(resource_error(Resource), _)).

syntax_error(Message) :-
    throw(error(syntax_error(Message), _)).

assertion(Goal) :-
    (   \+ \+ Goal
    ->  true
    ;   throw(error(assertion_error(fail, Goal), _))
    ).

'$integer'(Term) :-
    (   integer(Term)
    ->  true
    ;   '$wrong_type'(integer, Term)
    ).

'$natural'(Term) :-
    '$integer'(Term),
    (   Term >= 0
    ->  true
    ;   domain_error(not_less_than_zero, Term)
    ).

'$wrong_type'(Type, Term) :-
    (   var(Term)
    ->  instantiation_error(Term)
    ;   type_error(Type, Term)
    ).

must_be(Type, Term) :-
    (   is_of_type(Type, Term)
    ->  true
    ;   '$is_not'(Type, Term)
    ).

'$is_not'(var, Term) :-
    !,
    uninstantiation_error(Term).
'$is_not'(ground, Term) :-
    !,
    instantiation_error(Term).
'$is_not'(list, Term) :-
    '$skip_list'(Term, _, Tail),
    var(Tail),
    !,
    instantiation_error(Term).
'$is_not'(list(Type), Term) :-
    !,
    must_be(list, Term),
    maplist(must_be(Type), Term).
'$is_not'(between(Low, High), Term) :-
    number(Term),
    !,
    domain_error(between(Low, High), Term).
'$is_not'(between(_, _), Term) :-
    !,
    '$wrong_type'(integer, Term).
'$is_not'(Type, Term) :-
    '$wrong_type'(Type, Term).

is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   '$type'(Type, Term, Test)
    ->  \+ \+ Test
    ;   existence_error(type, Type)
    ).

'$type'(any, _, true).
'$type'(atom, Term, atom(Term)).
'$type'(atomic, Term, atomic(Term)).
'$type'(callable, Term, callable(Term)).
'$type'(compound, Term, compound(Term)).
'$type'(float, Term, float(Term)).
'$type'(ground, Term, ground(Term)).
'$type'(integer, Term, integer(Term)).
'$type'(nonvar, Term, nonvar(Term)).
'$type'(number, Term, number(Term)).
'$type'(rational, Term, rational(Term)).
'$type'(string, Term, string(Term)).
'$type'(var, Term, var(Term)).
'$type'(bool, Term, (Term == true ; Term == false)).
'$type'(boolean, Term, (Term == true ; Term == false)).
'$type'(nonneg, Term, (integer(Term), Term >= 0)).
'$type'(positive_integer, Term, (integer(Term), Term > 0)).
'$type'(negative_integer, Term, (integer(Term), Term < 0)).
'$type'(between(Low, High), Term, (number(Term), Term >= Low, Term =< High)).
'$type'(oneof(Items), Term, (nonvar(Term), memberchk(Term, Items))).
'$type'(char, Term, (atom(Term), atom_length(Term, 1))).
'$type'(code, Term, is_of_type(between(0, 0x10ffff), Term)).
'$type'(chars, Term, is_of_type(list(char), Term)).
'$type'(codes, Term, is_of_type(list(code), Term)).
'$type'(text, Term, (atom(Term) ; string(Term) ; is_of_type(chars, Term) ; is_of_type(codes, Term))).
'$type'(pair, Term, (nonvar(Term), Term = _-_)).
'$type'(list, Term, is_list(Term)).
'$type'(proper_list, Term, is_list(Term)).
'$type'(list(Type), Term, (is_list(Term), maplist(is_of_type(Type), Term))).
'$type'(list_or_partial_list, Term, ('$skip_list'(Term, _, Tail), Tail = [])).

term_variables(Term, Variables, Tail) :-
    term_variables(Term, List),
    append(List, Tail, Variables).

pi_head(Indicator, Head) :-
    (   nonvar(Indicator),
        Indicator = Module:Inner
    ->  Head = Module:Plain,
        pi_head(Inner, Plain)
    ;   nonvar(Head),
        Head = Module:Plain
    ->  Indicator = Module:Inner,
        pi_head(Inner, Plain)
    ;   Indicator = Name/Arity
    ->  functor(Head, Name, Arity)
    ;   Indicator = Name//Short,
        plus(Short, 2, Arity),
        functor(Head, Name, Arity)
    ).
