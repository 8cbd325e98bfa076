% Atoms, strings and characters, and the grammar rules that read them.

atom_number(Atom, Number) :-
    (   var(Atom)
    ->  must_be(number, Number),
        atom_string(Number, Text),
        atom_string(Atom, Text)
    ;   (   string(Atom)
        ->  true
        ;   must_be(atom, Atom)
        ),
        '$read_number'(Atom, Number)
    ).

number_string(Number, String) :-
    (   var(String)
    ->  must_be(number, Number),
        atom_string(Number, String)
    ;   split_string(String, "", " \t\n", [Trimmed]),
        '$read_number'(Trimmed, Number)
    ).

name(Atomic, Codes) :-
    (   var(Atomic),
        '$read_number'(Codes, Number)
    ->  Atomic = Number
    ;   atom_codes(Atomic, Codes)
    ).

string_to_atom(String, Atom) :-
    (   var(String)
    ->  text_to_string(Atom, String)
    ;   text_to_string(String, Text),
        atom_string(Atom, Text)
    ).

string_to_list(String, Codes) :-
    string_codes(String, Codes).

string_code(Position, Text, Code) :-
    (   var(Position)
    ->  true
    ;   '$natural'(Position),
        Position > 0,
        Before is Position - 1
    ),
    (   atomic(Text),
        Text \== []
    ->  String = Text
    ;   text_to_string(Text, String)
    ),
    sub_string(String, Before, 1, _, Char),
    Position is Before + 1,
    string_codes(Char, [Code]).

atom_concat(Start, End, Whole) :-
    '$concat'(atom, Start, End, Whole).

concat(Start, End, Whole) :-
    '$concat'(atom, Start, End, Whole).

string_concat(Start, End, Whole) :-
    '$concat'(string, Start, End, Whole).

text_concat(Start, End, Whole) :-
    (   (   string(Start)
        ;   string(End)
        ;   string(Whole)
        )
    ->  '$concat'(string, Start, End, Whole)
    ;   '$concat'(atom, Start, End, Whole)
    ).

'$concat'(Form, Start, End, Whole) :-
    '$not_compound'(atomic, Start),
    '$not_compound'(atomic, End),
    '$not_compound'(atomic, Whole),
    (   nonvar(Start),
        nonvar(End)
    ->  '$join'(Form, [Start, End], '', Whole)
    ;   nonvar(End)
    ->  '$sub_text'(Form, Whole, Length, _, 0, End),
        '$slice'(Form, Whole, 0, Length, Start)
    ;   '$sub_text'(Form, Whole, 0, Length, After, Start),
        '$slice'(Form, Whole, Length, After, End)
    ).

'$not_compound'(Type, Term) :-
    (   compound(Term)
    ->  type_error(Type, Term)
    ;   true
    ).

atomic_list_concat(Parts, Atom) :-
    '$join'(atom, Parts, '', Atom).

atomics_to_string(Parts, String) :-
    '$join'(string, Parts, '', String).

atomics_to_string(Parts, Separator, String) :-
    '$join'(string, Parts, Separator, String).

concat_atom(Parts, Atom) :-
    atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).

atomic_list_concat(Parts, Separator, Atom) :-
    (   ground(Parts)
    ->  '$join'(atom, Parts, Separator, Atom)
    ;   '$split'(Atom, Separator, Parts)
    ).

sub_atom(Atom, Before, Length, After, Part) :-
    '$sub_text'(atom, Atom, Before, Length, After, Part).

sub_string(Text, Before, Length, After, Part) :-
    '$sub_text'(string, Text, Before, Length, After, Part).

'$sub_text'(Form, Text, Before, Length, After, Part) :-
    '$not_compound'(Form, Text),
    '$not_compound'(Form, Part),
    string_length(Text, Size),
    '$natural_or_unbound'(Before),
    '$natural_or_unbound'(Length),
    '$natural_or_unbound'(After),
    (   var(Part)
    ->  true
    ;   string_length(Part, Length)
    ),
    (   nonvar(Before)
    ->  true
    ;   nonvar(Length),
        nonvar(After)
    ->  Before is Size - Length - After,
        Before >= 0
    ;   nonvar(Part)
    ->  '$occurrences'(Text, Part, Starts),
        member(Before, Starts)
    ;   between(0, Size, Before)
    ),
    Rest is Size - Before,
    (   var(After)
    ->  between(0, Rest, Length),
        After is Rest - Length
    ;   Length is Rest - After,
        Length >= 0
    ),
    '$slice'(Form, Text, Before, Length, Part).

'$natural_or_unbound'(Term) :-
    (   var(Term)
    ->  true
    ;   '$natural'(Term)
    ).

string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [""], Ended),
        atomics_to_string(Ended, '\n', String)
    ;   split_string(String, "\n", "", Parts),
        (   append(Whole, [""], Parts)
        ->  Lines = Whole
        ;   Lines = Parts
        )
    ).

file_name_extension(Base, Extension, Name) :-
    (   var(Name)
    ->  (   (   atom_length(Extension, 0)
            ;   sub_atom(Extension, 0, _, _, '.')
            )
        ->  Suffix = Extension
        ;   atom_concat('.', Extension, Suffix)
        ),
        (   sub_atom(Base, _, _, 0, Suffix)
        ->  atom_string(Name, Base)
        ;   atom_concat(Base, Suffix, Name)
        )
    ;   sub_atom(Name, Before, 1, After, '.'),
        sub_atom(Name, _, After, 0, Last),
        \+ sub_atom(Last, _, _, _, '.'),
        \+ sub_atom(Last, _, _, _, /)
    ->  sub_atom(Name, 0, Before, _, Base),
        (   Extension = Last
        ->  true
        ;   atom_concat('.', Last, Extension)
        )
    ;   Extension = '',
        atom_string(Base, Name)
    ).

file_base_name(Path, Name) :-
    '$path_parts'(Path, _, Name).

file_directory_name(Path, Directory) :-
    '$path_parts'(Path, Directory, _).

'$path_parts'(Path, Directory, Name) :-
    atomic_list_concat(Parts, /, Path),
    (   '$last_part'(Parts, Above, Last)
    ->  Name = Last,
        (   Above == []
        ->  Directory = '.'
        ;   '$last_part'(Above, Outer, Parent)
        ->  append(Outer, [Parent], Folders),
            atomic_list_concat(Folders, /, Directory)
        ;   Directory = (/)
        )
    ;   Parts = [_]
    ->  Directory-Name = '.'-''
    ;   Directory-Name = (/)-(/)
    ).

'$last_part'(Parts, Before, Last) :-
    append(Before, [Last|After], Parts),
    Last \== '',
    maplist(==(''), After).

term_to_atom(Term, Atom) :-
    '$term_text'(Term, Atom, atom(Atom)).

term_string(Term, String) :-
    '$term_text'(Term, String, string(String)).

read_term_from_atom(Atom, Term, Options) :-
    atom_to_term(Atom, Term, Names),
    ignore(memberchk(variable_names(Names), Options)).

'$term_text'(Term, Text, Output) :-
    (   var(Text)
    ->  format(Output, '~W', [Term, [quoted(true)]])
    ;   atom_to_term(Text, Term, _)
    ).

normalize_space(Output, Text) :-
    split_string(Text, " \t\n\r", " \t\n\r", Words),
    '$join'(string, Words, ' ', Normal),
    format(Output, '~s', [Normal]).

char_type(Char, Type) :-
    (   var(Char)
    ->  '$some_code'(Type, Code),
        char_code(Char, Code)
    ;   true
    ),
    '$some_type'(Type),
    '$char_type'(Char, Type).

code_type(Code, Type) :-
    (   var(Code)
    ->  '$some_code'(Type, Code)
    ;   true
    ),
    '$some_type'(Type),
    '$code_type'(Code, Type).

'$some_code'(Type, Code) :-
    (   ground(Type),
        memberchk(Type-Case, [upper(Other)-upcase_atom, to_upper(Other)-upcase_atom,
                              lower(Other)-downcase_atom, to_lower(Other)-downcase_atom])
    ->  atom_chars(Given, [Other]),
        call(Case, Given, Char),
        char_code(Char, Code)
    ;   nonvar(Type),
        \+ \+ memberchk(Type, [digit, digit(_), xdigit(_), ascii, white])
    ->  between(0, 127, Code)
    ;   between(0, 0xd7ff, Code)
    ;   between(0xe000, 0x10ffff, Code)
    ).

'$some_type'(Type) :-
    nonvar(Type),
    !.
'$some_type'(Type) :-
    member(Type, [alnum, alpha, csym, csymf, prolog_var_start, prolog_atom_start,
                  prolog_identifier_continue, prolog_symbol, ascii, white, cntrl, digit, space, print,
                  graph, lower, upper, punct, end_of_line, newline, period, quote, paren, lower(_),
                  upper(_), to_lower(_), to_upper(_), digit(_), xdigit(_)]).

string_without(Ends, Codes) -->
    { string(Ends) -> string_codes(Ends, List) ; List = Ends },
    '$while'('$is_not_in'(List), Codes).

'$is_not_in'(List, Code) :-
    \+ memberchk(Code, List).

'$while'(Test, Codes) -->
    [Code],
    { call(Test, Code) },
    !,
    { Codes = [Code|Rest] },
    '$while'(Test, Rest).
'$while'(_, []) -->
    [].

'$one'(Type, Code) -->
    [Code],
    { '$is_a'(Type, Code) }.

'$is_a'(Type, Code) :-
    nonvar(Code),
    '$code_type'(Code, Type).

white -->
    '$one'(white, _).

whites -->
    '$while'('$is_a'(white), _).

blank -->
    '$one'(space, _).

blanks -->
    '$while'('$is_a'(space), _).

nonblank(Code) -->
    '$one'(graph, Code).

nonblanks(Codes) -->
    '$run_of'(graph, Codes).

digit(Code) -->
    [Code],
    { code_type(Code, digit) }.

digits(Codes) -->
    '$run_of'(digit, Codes).

% Codes that are given can also be written into a list that is not.
'$run_of'(Type, Codes, List, Rest) :-
    (   ground(Codes)
    ->  maplist('$is_a'(Type), Codes),
        append(Codes, Rest, List)
    ;   '$while'('$is_a'(Type), Codes, List, Rest)
    ).

xdigit(Weight) -->
    '$one'(xdigit(Weight), _).

alpha_to_lower(Lower) -->
    '$one'(alpha, Code),
    { '$code_type'(Code, to_upper(Lower)) }.

eol -->
    (   "\n"
    ->  []
    ;   "\r\n"
    ->  []
    ;   eos
    ).

blanks_to_nl -->
    (   "\n"
    ->  []
    ;   blank
    ->  blanks_to_nl
    ;   eos
    ).

atom(Atom) -->
    { format(codes(Codes), '~w', [Atom]) },
    string(Codes).

integer(Integer) -->
    { nonvar(Integer) },
    !,
    { integer(Integer) },
    atom(Integer).
integer(Integer) -->
    '$signed'(Codes),
    { number_codes(Integer, Codes) }.

float(Float) -->
    { float(Float) },
    !,
    atom(Float).
float(Float) -->
    number(Float),
    { float(Float) }.

number(Number) -->
    { nonvar(Number) },
    !,
    atom(Number).
number(Number) -->
    '$signed'(Whole),
    (   ".",
        digits([Digit|Digits])
    ->  { Fraction = [0'., Digit|Digits] }
    ;   { Fraction = [] }
    ),
    (   (   "e"
        ;   "E"
        ),
        '$signed'(Power)
    ->  { Exponent = [0'e|Power] }
    ;   { Exponent = [] }
    ),
    { append([Whole, Fraction, Exponent], Codes), number_codes(Number, Codes) }.

'$signed'(Codes) -->
    (   "-"
    ->  { Codes = [0'-, Digit|Digits] }
    ;   (   "+"
        ->  []
        ;   []
        ),
        { Codes = [Digit|Digits] }
    ),
    digits([Digit|Digits]).

sequence(Element, [Item|Items]) -->
    call(Element, Item),
    sequence(Element, Items).
sequence(_, []) -->
    [].

sequence(Element, Separator, [Item|Items]) -->
    call(Element, Item),
    (   Separator,
        { Items = [_|_] }
    ->  !,
        sequence(Element, Separator, Items)
    ;   { Items = [] }
    ).
sequence(_, _, []) -->
    [].

optional(Match, Default) -->
    (   Match
    ->  []
    ;   Default
    ).
