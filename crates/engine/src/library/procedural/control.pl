% Control, exceptions, waiting goals and tables. The goals that callers pass arrive qualified.

not(Goal) :-
    \+ Goal.

tnot(Goal) :-
    \+ Goal.

once(Goal) :-
    Goal,
    !.

ignore(Goal) :-
    (   Goal
    ->  true
    ;   true
    ).

forall(Condition, Goal) :-
    \+ ( Condition,
         \+ Goal
       ).

% SWI-Prolog knows `^` only at the start of the goal of bagof/3 and its kin.
_ ^ Goal :-
    (   '$is_swi'
    ->  existence_error(procedure, (^)/2)
    ;   Goal
    ).

time(Goal) :-
    Goal.

on_exception(Catcher, Goal, Recovery) :-
    catch(Goal, Catcher, Recovery).

raise_exception(Ball) :-
    throw(Ball).

concurrent_maplist(Goal, As) :-
    maplist('$once'(Goal), As).
concurrent_maplist(Goal, As, Bs) :-
    maplist('$once'(Goal), As, Bs).
concurrent_maplist(Goal, As, Bs, Cs) :-
    maplist('$once'(Goal), As, Bs, Cs).

concurrent_forall(Condition, Goal) :-
    forall(Condition, Goal).

'$once'(Goal, A) :-
    once(call(Goal, A)).
'$once'(Goal, A, B) :-
    once(call(Goal, A, B)).
'$once'(Goal, A, B, C) :-
    once(call(Goal, A, B, C)).

halt(_) :-
    halt.

abort :-
    halt.

apply(Closure, Extra) :-
    strip_module(Closure, Module, Plain),
    Plain =.. Parts,
    must_be(list, Extra),
    append(Parts, Extra, All),
    Goal =.. All,
    Module:Goal.

phrase(Body, List) :-
    phrase(Body, List, []).

phrase(Body, List, Rest) :-
    '$list_start'(List),
    '$list_start'(Rest),
    strip_module(Body, Module, Plain),
    (   var(Plain)
    ->  instantiation_error(Plain)
    ;   callable(Plain),
        \+ '$grammar_construct'(Plain)
    ->  call(Module:Plain, List, Rest)
    ;   '$grammar_body'(Plain, Start, End, Goal),
        Start = List,
        End = Rest,
        Module:Goal
    ).

'$list_start'(List) :-
    (   List \= [],
        List \= [_|_]
    ->  type_error(list, List)
    ;   true
    ).

'$grammar_construct'([]).
'$grammar_construct'([_|_]).
'$grammar_construct'(!).
'$grammar_construct'({}).
'$grammar_construct'({_}).
'$grammar_construct'((_, _)).
'$grammar_construct'((_ ; _)).
'$grammar_construct'('|'(_, _)).
'$grammar_construct'((_ -> _)).
'$grammar_construct'((_ *-> _)).
'$grammar_construct'(\+ _).

expand_term(Term, Expanded) :-
    (   dcg_translate_rule(Term, Clause)
    ->  Expanded = Clause
    ;   Expanded = Term
    ).

% The machine takes the first clause's choice for a running handler while Exited is unbound.
catch(Goal, Catcher, Recovery) :-
    '$catch'(Goal, Catcher, Recovery, _Exited).

'$catch'(Goal, _, _, Exited) :-
    '$enter_catch'(Choice),
    Goal,
    (   '$is_newest_choice'(Choice)
    ->  !
    ;   Exited = true
    ).
'$catch'(_, Catcher, Recovery, _) :-
    '$take_ball'(Ball),
    (   Ball = Catcher
    ->  Recovery
    ;   throw(Ball)
    ).

catch_with_backtrace(Goal, Catcher, Recovery) :-
    catch(Goal, Catcher, Recovery).

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Cleanup).

call_cleanup(Goal, Cleanup) :-
    '$cleanup'(Goal, ignore(Cleanup)).

% Whatever cuts the first clause's choice makes the machine run Cleanup.
'$cleanup'(Goal, _) :-
    '$enter_cleanup'(Choice),
    Goal,
    (   '$is_newest_choice'(Choice)
    ->  !
    ;   true
    ).
'$cleanup'(_, Cleanup) :-
    '$leave_cleanup',
    (   '$take_ball'(Ball)
    ->  catch(Cleanup, _, true),
        throw(Ball)
    ;   Cleanup,
        fail
    ).

% The machine calls this with what waited for each variable that was bound: its suspensions, newest
% first, or the attribute of an integer variable, which holds them.
'$wake'([]).
'$wake'([Waiting|Others]) :-
    '$follow_binding'(Waiting, Suspensions),
    '$wake_each'(Suspensions),
    '$wake'(Others).

'$wake_each'([]).
'$wake_each'([IsDone-Goal|Older]) :-
    '$wake_each'(Older),
    (   var(IsDone)
    ->  IsDone = true,
        Goal
    ;   true
    ).

dif(Left, Right) :-
    (   '$unifier'(Left, Right, Variables, Values)
    ->  (   Variables = [Variable],
            Values = [Value],
            nonvar(Left),
            nonvar(Right)
        ->  Goal = dif(Variable, Value)
        ;   Goal = dif(Left, Right)
        ),
        Variables \== [],
        '$unbound_among'(Values, Aliases),
        '$suspend'(Variables-Aliases, Goal)
    ;   true
    ).

'$unbound_among'([], []).
'$unbound_among'([Term|Terms], Unbound) :-
    (   var(Term)
    ->  Unbound = [Term|Rest]
    ;   Unbound = Rest
    ),
    '$unbound_among'(Terms, Rest).

freeze(Variable, Goal) :-
    (   var(Variable)
    ->  '$suspend'(Variable, freeze(Variable, Goal))
    ;   Goal
    ).

unifiable(Left, Right, Unifier) :-
    '$unifier'(Left, Right, Variables, Values),
    foldl('$add_equation', Variables, Values, [], Unifier).

'$add_equation'(Variable, Value, Equations, [Variable = Value|Equations]).

when(Condition, Goal) :-
    (   '$is_met'(Condition)
    ->  Goal
    ;   '$suspend'(Condition, when(Condition, Goal))
    ).

'$is_met'(Condition) :-
    var(Condition),
    !,
    instantiation_error(Condition).
'$is_met'(nonvar(Term)) :-
    !,
    nonvar(Term).
'$is_met'(ground(Term)) :-
    !,
    ground(Term).
'$is_met'(?=(Left, Right)) :-
    !,
    ?=(Left, Right).
'$is_met'((First, Second)) :-
    !,
    '$is_met'(First),
    '$is_met'(Second).
'$is_met'((Either ; Or)) :-
    !,
    (   '$is_met'(Either)
    ;   '$is_met'(Or)
    ).
'$is_met'(Condition) :-
    domain_error(when_condition, Condition).

% The machine calls this for a goal of a predicate that is declared `det`. Whether Prolog would
% leave a choice where this machine does depends on its indexing.
'$det'(Procedure, Goal) :-
    '$choice_count'(Choice),
    '$run_clauses'(Procedure, Goal),
    (   '$is_newest_choice'(Choice)
    ->  !
    ;   '$unavailable'
    ).
'$det'(_, Goal) :-
    functor(Goal, Name, Arity),
    throw(error(determinism_error(Name/Arity, det, fail, property), _)).

% The machine calls this for a goal of a tabled predicate.
'$tabled'(Procedure, Goal) :-
    '$table_modes'(Procedure, Modes),
    !,
    maplist('$moded_argument'(Goal), Modes, Values),
    term_variables(Values-Goal, Variables),
    append(Values, Keys, Variables),
    '$filled'(Procedure, Goal, Table, '$keep_best'(Table, Keys, Modes, Values)),
    '$answers_from'(0, Table, Keys),
    '$best'(Table, Keys, Values).
'$tabled'(Procedure, Goal) :-
    term_variables(Goal, Values),
    '$filled'(Procedure, Goal, Table, Values),
    '$first_unread'(Procedure, Table, Index),
    '$answers_from'(Index, Table, Values).

'$filled'(Procedure, Goal, Table, Answer) :-
    '$table'(Procedure, Goal, Table, MustFill),
    (   MustFill \== true
    ->  true
    ;   '$waiting_goals'(Goal, [])
    ->  '$fill'(Table, Procedure, Goal, Answer)
    ;   % The table also serves calls that lack these constraints.
        copy_term_nat(Goal-Answer, Plain-Copy),
        '$fill'(Table, Procedure, Plain, Copy)
    ).

'$fill'(Table, Procedure, Goal, Answer) :-
    (   '$run_clauses'(Procedure, Goal),
        (   Answer = '$keep_best'(Table, Keys, Modes, Values)
        ->  '$keep_best'(Table, Keys, Modes, Values)
        ;   '$add_answer'(Table, Answer)
        ),
        fail
    ;   '$end_round'
    ->  true
    ;   '$fill'(Table, Procedure, Goal, Answer)
    ).

'$moded_argument'(Goal, Position-_, Value) :-
    arg(Position, Goal, Value),
    (   var(Value)
    ->  true
    ;   throw(error(uninstantiation_error(Value), _))
    ).

'$keep_best'(Table, Keys, Modes, Values) :-
    (   '$best'(Table, Keys, Old)
    ->  maplist('$better', Modes, Values, Old, New),
        New \=@= Old
    ;   New = Values
    ),
    '$set_best'(Table, Keys, New).

'$better'(_-Order, Value, Old, New) :-
    (   compare(Order, Value, Old)
    ->  New = Value
    ;   New = Old
    ).

'$answers_from'(Index, Table, Values) :-
    '$answer'(Table, Index, Answer, IsLast),
    (   IsLast == true
    ->  Values = Answer
    ;   Values = Answer
    ;   Next is Index + 1,
        '$answers_from'(Next, Table, Values)
    ).

'>>'(Parameters, Body) :-
    '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :-
    '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :-
    '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :-
    '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :-
    '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :-
    '$lambda'(Parameters, Body, [A, B, C, D, E]).

'$lambda'(Parameters, Body, Arguments) :-
    copy_term_nat(Parameters-Body, Copy-Goal),
    (   nonvar(Parameters),
        Parameters = Shared/_
    ->  Copy = Shared/List
    ;   Copy = List
    ),
    must_be(list, List),
    (   same_length(List, Front),
        append(Front, Extra, Arguments)
    ->  List = Front,
        (   Extra == []
        ->  Goal
        ;   apply(Goal, Extra)
        )
    ;   domain_error(lambda_parameters, Parameters>>Body)
    ).
