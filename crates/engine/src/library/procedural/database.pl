% The database and other state. What the library keeps for itself is in predicates of its own.

retractall(Head) :-
    '$make_dynamic'(Head),
    (   retract((Head :- _)),
        fail
    ;   true
    ).

abolish(Indicator) :-
    '$head'(Indicator, Head),
    '$declare_dynamic'(Head),
    retractall(Head),
    '$undefine'(Head).
abolish(Name, Arity) :-
    strip_module(Name, Module, Plain),
    abolish(Module:Plain/Arity).

dynamic(Indicators) :-
    strip_module(Indicators, Module, Plain),
    (   Plain == []
    ->  true
    ;   nonvar(Plain),
        (   Plain = [First|Rest]
        ;   Plain = (First, Rest)
        )
    ->  dynamic(Module:First),
        dynamic(Module:Rest)
    ;   '$head'(Indicators, Head),
        '$declare_dynamic'(Head)
    ).

discontiguous(_).
style_check(_).
garbage_collect.
debug.
debug(_).
nodebug(_).
debug(_, _, _).

'$head'(Indicator, Module:Head) :-
    '$indicator'(Indicator, Module, Name, Arity),
    must_be(atom, Name),
    functor(Head, Name, Arity).

'$indicator'(Indicator, Module, Name, Arity) :-
    strip_module(Indicator, Module, Plain),
    (   Plain = Name/Arity
    ->  true
    ;   Plain = Name//Short,
        integer(Short)
    ->  Arity is Short + 2
    ;   type_error(predicate_indicator, Plain)
    ).

current_predicate(Qualified) :-
    strip_module(Qualified, Context, Plain),
    (   nonvar(Plain),
        Plain = Module:Indicator
    ->  true
    ;   nonvar(Plain),
        Plain = Inner/Arity,
        nonvar(Inner),
        Inner = Module:Name
    ->  Indicator = Name/Arity
    ;   Module-Indicator = Context-Plain
    ),
    (   '$is_indicator'(Indicator, Name, Written, Extra)
    ->  true
    ;   type_error(predicate_indicator, Indicator)
    ),
    (   var(Written)
    ->  '$current_predicate'(Module, Name, Count),
        Written is Count - Extra,
        Written >= 0
    ;   '$natural'(Written),
        Count is Written + Extra,
        '$current_predicate'(Module, Name, Count)
    ).

'$is_indicator'(Indicator, Name, Arity, Extra) :-
    memberchk(Indicator-Extra, [Name/Arity-0, Name//Arity-2]),
    (   var(Name)
    ;   atom(Name)
    ;   Name == []
    ),
    (   var(Arity)
    ;   integer(Arity)
    ).

% As in SWI-Prolog, a built-in is found by its name, but is not among all predicates.
'$current_predicate'(Module, Name, Arity) :-
    atom(Name),
    atom(Module),
    '$is_swi',
    '$system_arities'(Name, Arities),
    member(Arity, Arities),
    \+ '$own_predicate'(Module, Name, Arity).
'$current_predicate'(Module, Name, Arity) :-
    '$own_predicate'(Module, Name, Arity).

'$own_predicate'(Module, Name, Arity) :-
    (   ground(Module:Name/Arity)
    ->  true
    ;   '$predicates'(All),
        member(Module:Name/Arity, All)
    ),
    functor(Head, Name, Arity),
    '$properties'(Module:Head, Properties),
    memberchk(number_of_clauses(_), Properties).

current_predicate(Name, Qualified) :-
    strip_module(Qualified, Module, Head),
    (   var(Head)
    ->  '$own_predicate'(Module, Name, Arity)
    ;   functor(Head, Name, Arity),
        '$current_predicate'(Module, Name, Arity)
    ),
    functor(Head, Name, Arity).

predicate_property(Qualified, Property) :-
    strip_module(Qualified, _, Head),
    (   var(Head)
    ->  current_predicate(_, Qualified)
    ;   callable(Head)
    ),
    '$properties'(Qualified, Properties),
    member(Property, Properties).

nb_current(Name, Value) :-
    '$global_names'(All),
    sort(All, Names),
    member(Name, Names),
    b_getval(Name, Value).

flag(Term, Old, New) :-
    '$key'(Term, Key),
    '$count'(Key, Old, New).

% Of a compound key, only the name and arity count.
'$key'(Term, Key) :-
    must_be(nonvar, Term),
    functor(Term, Name, Arity),
    functor(Key, Name, Arity).

'$count'(Key, Old, New) :-
    (   clause('$counter'(Key, Value), true)
    ->  Old = Value
    ;   Old = 0
    ),
    (   atom(New)
    ->  Next = New
    ;   Next is New
    ),
    retractall('$counter'(Key, _)),
    assertz('$counter'(Key, Next)).

gensym(Base, Atom) :-
    '$count'('$gensym'(Base), Last, Last + 1),
    Next is Last + 1,
    atom_concat(Base, Next, Atom).

reset_gensym :-
    retractall('$counter'('$gensym'(_), _)).

reset_gensym(Base) :-
    retractall('$counter'('$gensym'(Base), _)).

recorda(Key, Term) :-
    recorda(Key, Term, _).

recordz(Key, Term) :-
    recordz(Key, Term, _).

recorded(Key, Term) :-
    recorded(Key, Term, _).

recorda(Written, Term, Reference) :-
    '$new_record'(Written, Key, Reference),
    asserta('$record'(Key, Term, Reference)).

recordz(Written, Term, Reference) :-
    '$new_record'(Written, Key, Reference),
    assertz('$record'(Key, Term, Reference)).

recorded(Key, Term, Reference) :-
    clause('$record'(Key, Term, Reference), true).

erase(Reference) :-
    must_be(nonvar, Reference),
    (   retract('$record'(_, _, Reference))
    ->  true
    ;   existence_error(db_reference, Reference)
    ).

'$new_record'(Written, Key, '$record'(Number)) :-
    '$key'(Written, Key),
    flag('$record', Number, Number + 1).

create_prolog_flag(Flag, Value, Options) :-
    (   memberchk(keep(true), Options),
        clause('$flag'(Flag, _), true)
    ->  true
    ;   set_prolog_flag(Flag, Value)
    ).

set_prolog_flag(Qualified, Value) :-
    strip_module(Qualified, _, Flag),
    must_be(atom, Flag),
    must_be(nonvar, Value),
    '$apply_flag'(Qualified, Value),
    retractall('$flag'(Flag, _)),
    assertz('$flag'(Flag, Value)).

current_prolog_flag(Flag, Value) :-
    clause('$flag'(Flag, Value), true).
current_prolog_flag(Flag, Value) :-
    \+ ( atom(Flag),
         clause('$flag'(Flag, _), true)
       ),
    '$default_flag'(Flag),
    '$double_quotes'(Quotes),
    member(Flag-Value, [bounded-false, max_integer-9223372036854775807,
                        min_integer-(-9223372036854775808), integer_rounding_function-toward_zero,
                        double_quotes-Quotes, unknown-error, occurs_check-true, iso-false,
                        prefer_rationals-false, argv-[], max_arity-unbounded, dialect-swi,
                        version-90004]),
    \+ clause('$flag'(Flag, _), true).

'$double_quotes'(Quotes) :-
    atom_to_term('"a"', Text, _),
    (   memberchk(Text-Found, [a-atom, [a]-chars, [0'a]-codes])
    ->  Quotes = Found
    ;   Quotes = string
    ).

current_op(Priority, Specifier, Name) :-
    (   var(Priority)
    ->  true
    ;   between(0, 1200, Priority)
    ->  true
    ;   domain_error(operator_priority, Priority)
    ),
    (   \+ memberchk(Specifier, [xfx, xfy, yfx, fx, fy, xf, yf])
    ->  domain_error(operator_specifier, Specifier)
    ;   nonvar(Name),
        Name \== []
    ->  must_be(atom, Name)
    ;   true
    ),
    '$operators'(All),
    member(op(Priority, Specifier, Name), All).

statistics(Key, Value) :-
    must_be(atom, Key),
    (   Key == inferences
    ->  '$steps'(Value)
    ;   memberchk(Key, [cputime, process_cputime])
    ->  Value is cputime
    ;   memberchk(Key, [runtime, walltime])
    ->  Now is truncate(cputime * 1000),
        '$count'('$time'(Key), Before, Now),
        Since is Now - Before,
        Value = [Now, Since]
    ;   domain_error(key, Key)
    ).
