% Has SWI-Prolog read a file of its library, Herbrand's parse of it, and Herbrand's layout of it.
%
% Nothing is loaded: operators and flags are taken from the directives as they are read.

:- module(library_oracle, [list/0, compare/0]).
:- use_module(library(prolog_xref)).

% library(chr) declares this alias for its parts.
user:file_search_path(chr, library(chr)).

% Prints the name of each file of the library.
list :-
    absolute_file_name(swi(library), Root, [file_type(directory)]),
    forall(directory_member(Root, File, [recursive(true), extensions([pl])]), writeln(File)).

% For each `case(File, Parsed, Formatted)` on standard input, prints a verdict.
compare :-
    read(Case),
    (   Case = case(File, Parsed, Formatted)
    ->  verdict(File, Parsed, Formatted, Verdict),
        format('~W~n', [Verdict, [quoted(true), max_depth(30)]]),
        compare
    ;   true
    ).

verdict(File, Parsed, Formatted, Verdict) :-
    (   \+ catch(terms(File, File, _), error(syntax_error(_), _), fail)
    ->  Verdict = unread
    ;   catch((check(File, Parsed, Formatted), Verdict = same), Verdict, true)
    ->  true
    ;   Verdict = another_number_of_terms
    ).

check(File, Parsed, Formatted) :-
    terms(File, File, Original),
    terms(Formatted, File, LaidOut),
    same(Original, LaidOut, formatted),
    plain_terms(Parsed, Functional),
    maplist(without_quotations, Original, Functional, Expected),
    same(Expected, Functional, parsed).

same([], [], _).
same([Expected|MoreExpected], [Found|MoreFound], What) :-
    (   Expected =@= Found
    ->  same(MoreExpected, MoreFound, What)
    ;   throw(differs(What, Expected, Found))
    ).

% What a quasi quotation stands for is up to the library of its syntax.
without_quotations(Term-[], _, Term) :-
    !.
without_quotations(_, Found, Found).

plain_terms(File, Terms) :-
    read_file_to_terms(File, Terms, [encoding(utf8), double_quotes(string)]).

% Reads File as if it lay at Place.
terms(File, Place, Terms) :-
    gensym(reading, Module),
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                       ( skip_script_line(In),
                         stream_terms(In, Place, Module, Terms)
                       ),
                       close(In)).

skip_script_line(In) :-
    (   peek_string(In, 2, "#!")
    ->  skip(In, 0'\n)
    ;   true
    ).

stream_terms(In, Place, Module, Terms) :-
    read_term(In, Term, [module(Module), quasi_quotations(Quotations)]),
    (   Term == end_of_file
    ->  Terms = []
    ;   same_length(Quotations, Marks),
        Terms = [Term-Marks|Rest],
        (   subsumes_term((:- _), Term)
        ->  Term = (:- Directive),
            \+ \+ ignore(obey(Directive, In, Place, Module))
        ;   true
        ),
        stream_terms(In, Place, Module, Rest)
    ).

obey((First, Second), In, Place, Module) :-
    ignore(obey(First, In, Place, Module)),
    obey(Second, In, Place, Module).
obey(encoding(Encoding), In, _, _) :-
    set_stream(In, encoding(Encoding)).
obey(op(Priority, Specifier, Names), _, _, Module) :-
    declare([op(Priority, Specifier, Names)], Module).
obey(module(_, Exports), _, _, Module) :-
    declare(Exports, Module).
obey(set_prolog_flag(Flag, Value), _, _, Module) :-
    memberchk(Flag, [double_quotes, back_quotes]),
    set_prolog_flag(Module:Flag, Value).
obey(include(Source), _, Place, Module) :-
    absolute_file_name(Source, File,
                       [file_type(prolog), access(read), relative_to(Place), file_errors(fail)]),
    setup_call_cleanup(open(File, read, In), stream_terms(In, File, Module, _), close(In)).
obey(Load, _, Place, Module) :-
    Load =.. [Name, Sources|Imports],
    memberchk(Name, [use_module, reexport, ensure_loaded]),
    flatten([Sources], Flat),
    forall(( member(Source, Flat),
             xref_public_list(Source, Place, [exports(Exports), silent(true)])
           ),
           import_operators(Imports, Exports, Module)).

import_operators([Imports], Exports, Module) :-
    is_list(Imports),
    !,
    findall(Export, (member(Export, Exports), memberchk(Export, Imports)), Imported),
    declare(Imported, Module).
import_operators(_, Exports, Module) :-
    declare(Exports, Module).

declare(Exports, Module) :-
    forall(member(op(Priority, Specifier, Qualified), Exports),
           ( strip_module(Qualified, _, Names),
             op(Priority, Specifier, Module:Names)
           )).
