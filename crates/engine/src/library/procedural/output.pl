% Output. The standard streams all lead to the query's one output.

writeln(Term) :-
    write(Term),
    nl.

write_ln(Term) :-
    writeln(Term).

display(Term) :-
    write_term(Term, [quoted(true), ignore_ops(true)]).

put_code(Code) :-
    put_char(Code).

put(Char) :-
    put_char(Char).

format(Format) :-
    format(Format, []).

ansi_format(_, Format, Arguments) :-
    format(Format, Arguments).

flush_output.
flush.
ttyflush.

write_canonical(Term) :-
    '$variable_names'(Term, Names),
    write_term(Term, [quoted(true), ignore_ops(true), variable_names(Names)]).

write(Stream, Term) :-
    '$on'(Stream, write(Term)).

writeln(Stream, Term) :-
    '$on'(Stream, writeln(Term)).

writeq(Stream, Term) :-
    '$on'(Stream, writeq(Term)).

print(Stream, Term) :-
    '$on'(Stream, print(Term)).

write_canonical(Stream, Term) :-
    '$on'(Stream, write_canonical(Term)).

write_term(Stream, Term, Options) :-
    '$on'(Stream, write_term(Term, Options)).

portray_clause(Stream, Clause) :-
    '$on'(Stream, portray_clause(Clause)).

nl(Stream) :-
    '$on'(Stream, nl).

tab(Stream, Count) :-
    '$on'(Stream, tab(Count)).

put_char(Stream, Char) :-
    '$on'(Stream, put_char(Char)).

put_code(Stream, Code) :-
    '$on'(Stream, put_char(Code)).

flush_output(Stream) :-
    '$on'(Stream, true).

'$on'(Stream, Goal) :-
    must_be(nonvar, Stream),
    (   current_output(Stream)
    ->  Goal
    ;   memberchk(Stream, [user_output, user_error, user])
    ->  setup_call_cleanup('$bypass_capture', once(Goal), '$end_capture')
    ;   existence_error(stream, Stream)
    ).

current_output(Stream) :-
    (   '$is_capturing'
    ->  Stream = current_output
    ;   Stream = user_output
    ).

format(Output, Format, Arguments) :-
    (   compound(Output)
    ->  with_output_to(Output, format(Format, Arguments))
    ;   '$on'(Output, format(Format, Arguments))
    ).

with_output_to(Output, Goal) :-
    must_be(nonvar, Output),
    setup_call_cleanup('$begin_capture', (once(Goal), '$captured'(String)), '$end_capture'),
    '$deliver'(Output, String).

'$deliver'(string(String), Text) :-
    !,
    String = Text.
'$deliver'(atom(Atom), Text) :-
    !,
    atom_string(Found, Text),
    Atom = Found.
'$deliver'(codes(Codes), Text) :-
    !,
    string_codes(Text, Codes).
'$deliver'(chars(Chars), Text) :-
    !,
    string_chars(Text, Chars).
'$deliver'(codes(Codes, Tail), Text) :-
    !,
    string_codes(Text, Front),
    append(Front, Tail, Codes).
'$deliver'(chars(Chars, Tail), Text) :-
    !,
    string_chars(Text, Front),
    append(Front, Tail, Chars).
'$deliver'(Output, _) :-
    domain_error(output_sink, Output).

print_message(Kind, Message) :-
    (   Kind == silent
    ->  true
    ;   (   memberchk(Kind-Prefix, [error-'ERROR: ', warning-'Warning: '])
        ->  true
        ;   Prefix = '% '
        ),
        format('~N~a', [Prefix]),
        (   subsumes_term(format(_, _), Message)
        ->  Message = format(Format, Arguments),
            format(Format, Arguments)
        ;   print(Message)
        ),
        nl
    ).

writef(Format) :-
    writef(Format, []).

swritef(String, Format, Arguments) :-
    with_output_to(string(String), writef(Format, Arguments)).

writef(Format, Arguments) :-
    string_codes(Format, Codes),
    '$writef'(Codes, Arguments).

'$writef'([], _).
'$writef'([Code|Codes], Arguments) :-
    (   Code == 0'%,
        Arguments = [Argument|Others],
        '$writef_argument'(Argument, Codes, Rest)
    ->  '$writef'(Rest, Others)
    ;   Code == 0'\\,
        Codes = [Letter|Rest],
        memberchk(Letter-Meant, [0'n-10, 0'l-10, 0'r-13, 0't-9, 0'%-0'%, 0'\\-0'\\])
    ->  put_char(Meant),
        '$writef'(Rest, Arguments)
    ;   put_char(Code),
        '$writef'(Codes, Arguments)
    ).

'$writef_argument'(Term) -->
    "w",
    { write(Term) }.
'$writef_argument'(Term) -->
    (   "d"
    ;   "p"
    ;   "t"
    ;   "q"
    ),
    { print(Term) }.
'$writef_argument'(Text) -->
    "s",
    { format('~s', [Text]) }.
'$writef_argument'(Code) -->
    "n",
    { put_char(Code) }.
'$writef_argument'(Term) -->
    integer(Width),
    [Side],
    { memberchk(Side-Format, [0'l-'~|~w~t~*+', 0'r-'~|~t~w~*+', 0'c-'~|~t~w~t~*+']), format(Format, [Term, Width]) }.

listing :-
    listing(_/_).

listing(Qualified) :-
    strip_module(Qualified, Module, Plain),
    (   atom(Plain)
    ->  Indicator = Plain/_
    ;   Indicator = Plain
    ),
    '$indicator'(Module:Indicator, Home, Name, Arity),
    forall('$own_predicate'(Home, Name, Arity), '$list'(Home:Name/Arity)).

'$list'(Indicator) :-
    '$head'(Indicator, Module:Head),
    functor(Head, Name, Arity),
    (   predicate_property(Module:Head, (dynamic))
    ->  format(':- dynamic ~q.~n~n', [Name/Arity])
    ;   true
    ),
    forall(clause(Module:Head, Body), portray_clause((Head :- Body))),
    nl.

portray_clause(Clause) :-
    nonvar(Clause),
    Clause = (:- Directive),
    !,
    write(':- '),
    portray_clause(Directive).
portray_clause(Clause) :-
    '$variable_names'(Clause, Names),
    Options = [quoted(true), numbervars(true), spacing(next_argument), variable_names(Names)],
    (   nonvar(Clause),
        memberchk(Clause-Neck, [(Head :- Body)-' :-', (Head --> Body)-' -->'])
    ->  true
    ;   Head-Body = Clause-true
    ),
    write_term(Head, Options),
    (   Body == true
    ->  true
    ;   write(Neck),
        '$new_line'(4),
        '$portray'(Body, 4, [priority(999)|Options])
    ),
    write('.\n').

'$portray'(Goal, Indent, Options) :-
    Inner is Indent + 4,
    (   var(Goal)
    ->  write_term(Goal, Options)
    ;   Goal = (First, Second)
    ->  '$portray'(First, Indent, Options),
        write(','),
        '$new_line'(Indent),
        '$portray'(Second, Indent, Options)
    ;   '$branches'(Goal, _, _, _)
    ->  write('(   '),
        '$portray_branches'(Goal, Indent, Inner, Options),
        '$new_line'(Indent),
        write(')')
    ;   Goal = (\+ Negated),
        nonvar(Negated),
        Negated = (_, _)
    ->  Deeper is Indent + 5,
        Closing is Indent + 3,
        write('\\+ ( '),
        '$portray'(Negated, Deeper, Options),
        '$new_line'(Closing),
        write(')')
    ;   Goal = (\+ Negated)
    ->  Deeper is Indent + 3,
        write('\\+ '),
        '$portray'(Negated, Deeper, Options)
    ;   write_term(Goal, Options)
    ).

'$portray_branches'(Goal, Indent, Inner, Options) :-
    (   nonvar(Goal),
        '$branches'(Goal, Left, Separator, Right)
    ->  (   Goal = (_ ; _),
            nonvar(Left),
            Left \= (_ ; _)
        ->  '$portray_branches'(Left, Indent, Inner, Options)
        ;   '$portray'(Left, Inner, Options)
        ),
        '$new_line'(Indent),
        write(Separator),
        (   Goal = (_ ; _)
        ->  '$portray_branches'(Right, Indent, Inner, Options)
        ;   '$portray'(Right, Inner, Options)
        )
    ;   '$portray'(Goal, Inner, Options)
    ).

'$branches'((Left ; Right), Left, ';   ', Right).
'$branches'((Left -> Right), Left, '->  ', Right).
'$branches'((Left *-> Right), Left, '*-> ', Right).

'$new_line'(Indent) :-
    nl,
    tab(Indent).
