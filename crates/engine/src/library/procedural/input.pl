% Input. The one stream is the text that the host hands in, and these run only if it does.

read(Term) :-
    read_term(Term, []).

read_term(Term, Options) :-
    must_be(list, Options),
    catch('$next_term'(Found, Names), error(syntax_error(Message), _), true),
    (   var(Message)
    ->  '$read_options'(Options, Found, Names),
        Term = Found
    ;   '$reads_again'(Options, Message),
        read_term(Term, Options)
    ).

'$next_term'(Term, Names) :-
    '$input'(sentence, Text),
    atom_to_term(Text, Term, Names).

'$reads_again'(Options, Message) :-
    (   memberchk(syntax_errors(Action), Options),
        Action \== error
    ->  Action \== quiet,
        print_message(error, format('Syntax error: ~w', [Message])),
        Action == dec10
    ;   throw(error(syntax_error(Message), _))
    ).

'$read_options'([], _, _).
'$read_options'([Option|Options], Term, Names) :-
    must_be(nonvar, Option),
    (   Option = variable_names(Wanted)
    ->  Wanted = Names
    ;   Option = variables(Wanted)
    ->  term_variables(Term, Wanted)
    ;   Option = singletons(Wanted)
    ->  include('$is_singleton'(Term), Names, Wanted)
    ;   Option = syntax_errors(_)
    ->  true
    ;   '$unavailable'
    ),
    '$read_options'(Options, Term, Names).

'$is_singleton'(Term, Name = Variable) :-
    \+ sub_atom(Name, 0, _, _, '_'),
    findall(Name, (sub_term(Part, Term), Part == Variable), [_]).

get_code(Code) :-
    '$input_code'(character, Code).

peek_code(Code) :-
    '$input_code'(next, Code).

get_char(Char) :-
    '$input_char'(character, Char).

peek_char(Char) :-
    '$input_char'(next, Char).

'$input_code'(Unit, Code) :-
    '$input'(Unit, Text),
    (   string_codes(Text, [Found])
    ->  Code = Found
    ;   Code = -1
    ).

'$input_char'(Unit, Char) :-
    '$input'(Unit, Text),
    (   string_chars(Text, [Found])
    ->  Char = Found
    ;   Char = end_of_file
    ).

get0(Code) :-
    get_code(Code).

get(Code) :-
    get_code(Next),
    (   between(0, 32, Next)
    ->  get(Code)
    ;   Code = Next
    ).

skip(Wanted) :-
    (   atom(Wanted)
    ->  char_code(Wanted, Code)
    ;   Code is Wanted
    ),
    '$read_until'([Code], _, _).

% Where no key can be read by itself, it is the first character of a line that is not a space.
get_single_char(Code) :-
    '$input'(key, Line),
    string_codes(Line, Codes),
    (   member(Found, Codes),
        \+ memberchk(Found, [9, 32])
    ->  Code = Found
    ;   Codes = [Found|_]
    ->  Code = Found
    ;   Code = -1
    ).

at_end_of_stream :-
    peek_code(-1).

read_line_to_string(Stream, String) :-
    read_line_to_codes(Stream, Codes),
    (   Codes == end_of_file
    ->  String = end_of_file
    ;   string_codes(Line, Codes),
        String = Line
    ).

read_line_to_codes(Stream, Codes) :-
    '$read_from'(Stream, '$input'(line, Line)),
    string_codes(Line, All),
    (   All == []
    ->  Codes = end_of_file
    ;   member(Ending, [[13, 10], [10], []]),
        append(Front, Ending, All)
    ->  Codes = Front
    ).

read_string(Stream, Length, String) :-
    (   var(Length)
    ->  '$read_from'(Stream, '$read_until'([], _, Codes)),
        length(Codes, Length)
    ;   must_be(nonneg, Length),
        '$read_from'(Stream, '$take_codes'(Length, Codes))
    ),
    string_codes(Found, Codes),
    String = Found.

read_string(Stream, Separators, Padding, Separator, String) :-
    string_codes(Separators, Ends),
    '$read_from'(Stream, '$read_until'(Ends, End, Codes)),
    string_codes(Padded, Codes),
    split_string(Padded, '', Padding, [Found]),
    Separator-String = End-Found.

'$read_until'(Ends, End, Codes) :-
    get_code(Code),
    (   memberchk(Code, [-1|Ends])
    ->  End-Codes = Code-[]
    ;   Codes = [Code|Rest],
        '$read_until'(Ends, End, Rest)
    ).

'$take_codes'(Length, Codes) :-
    (   Length > 0,
        get_code(Code),
        Code >= 0
    ->  Codes = [Code|Rest],
        Fewer is Length - 1,
        '$take_codes'(Fewer, Rest)
    ;   Codes = []
    ).

readln(Words) :-
    read_line_to_codes(user_input, Codes),
    (   Codes == end_of_file
    ->  Words = [end_of_file]
    ;   '$line_words'(Codes, Found),
        Words = Found
    ).

'$line_words'([], []).
'$line_words'([Code|Codes], Words) :-
    (   Code =< 32
    ->  '$line_words'(Codes, Words)
    ;   (   code_type(Code, digit)
        ->  '$run_of_type'(digit, Codes, Whole, After),
            (   After = [0'., Digit|Others],
                code_type(Digit, digit)
            ->  '$run_of_type'(digit, Others, Fraction, Rest),
                append(Whole, [0'., Digit|Fraction], More)
            ;   More-Rest = Whole-After
            )
        ;   code_type(Code, csym)
        ->  '$run_of_type'(csym, Codes, More, Rest)
        ;   More-Rest = []-Codes
        ),
        name(Word, [Code|More]),
        Words = [Word|Later],
        '$line_words'(Rest, Later)
    ).

'$run_of_type'(Type, Codes, Run, Rest) :-
    (   Codes = [Code|Others],
        code_type(Code, Type)
    ->  Run = [Code|More],
        '$run_of_type'(Type, Others, More, Rest)
    ;   Run-Rest = []-Codes
    ).

prompt(Old, New) :-
    '$prompt'(Old, New).

prompt1(Prompt) :-
    format('~N~w', [Prompt]).

current_input(user_input).

set_input(Stream) :-
    '$read_from'(Stream, true).

read(Stream, Term) :-
    '$read_from'(Stream, read(Term)).

read_term(Stream, Term, Options) :-
    '$read_from'(Stream, read_term(Term, Options)).

get_char(Stream, Char) :-
    '$read_from'(Stream, get_char(Char)).

get_code(Stream, Code) :-
    '$read_from'(Stream, get_code(Code)).

peek_char(Stream, Char) :-
    '$read_from'(Stream, peek_char(Char)).

peek_code(Stream, Code) :-
    '$read_from'(Stream, peek_code(Code)).

at_end_of_stream(Stream) :-
    '$read_from'(Stream, at_end_of_stream).

'$read_from'(Stream, Goal) :-
    must_be(nonvar, Stream),
    (   memberchk(Stream, [user_input, current_input, user])
    ->  Goal
    ;   existence_error(stream, Stream)
    ).
