% Prints the rows of crates/catalog/data/names.txt.
% Libraries are read and not loaded, since loading some of them starts a program.

:- module(catalog, []).
:- initialization(main, main).

main :-
    set_stream(user_output, encoding(utf8)),
    system_section,
    setof(Rank-Name-File, library_file(Rank, Name, File), Libraries),
    forall(member(_-Name-File, Libraries), library_section(Name, File)).

system_section :-
    writeln('== (system)'),
    setof(Name/Arity, system_predicate(Name, Arity), Predicates),
    forall(member(Name/Arity, Predicates), system_row(Name, Arity)).

system_predicate(Name, Arity) :-
    (   predicate_property(system:Head, defined)
    ;   predicate_property(user:Head, multifile)
    ),
    functor(Head, Name, Arity),
    is_public(Name).

system_row(Name, Arity) :-
    functor(Head, Name, Arity),
    findall(Spec, predicate_property(system:Head, meta_predicate(Spec)), Specs),
    (   is_refused(Head)
    ->  row(protected, Name, Arity, Specs)
    ;   row(autoload, Name, Arity, Specs)
    ).

is_refused(Head) :-
    catch((assertz(trial:(Head :- fail)), fail), error(permission_error(_, _, _), _), true).

% Libraries with a plain name rank first, so that `clpfd` is found before `clp/clpfd`.
library_file(Rank, Name, File) :-
    absolute_file_name(library(.), Root, [file_type(directory), solutions(all), access(read)]),
    directory_member(Root, File, [recursive(true), extensions([pl])]),
    atom_concat(Root, /, Prefix),
    atom_concat(Prefix, Relative, File),
    file_name_extension(Name, pl, Relative),
    atomic_list_concat(Segments, /, Name),
    length(Segments, Rank).

library_section(Name, File) :-
    xref_public_list(File, File, [module(Module), exports(Exports), meta(Specs), silent(true)]),
    atom(Module),
    !,
    format('~n== ~w~n', [Name]),
    setof_or_none(op(P, S, Op), exported_operator(Exports, P, S, Op), Operators),
    forall(member(op(P, S, Op), Operators), format('op ~w ~w ~w~n', [P, S, Op])),
    setof_or_none(Predicate, exported_predicate(Exports, Predicate), Predicates),
    forall(member(Predicate, Predicates), library_row(Name, Predicate, Specs)).
library_section(_, _).

exported_operator(Exports, Priority, Specifier, Name) :-
    member(op(Priority, Specifier, Names), Exports),
    (   Names = [_|_]
    ->  member(Qualified, Names)
    ;   Qualified = Names
    ),
    strip_module(Qualified, _, Name).

exported_predicate(Exports, Name/Arity) :-
    (   member(Name/Arity, Exports)
    ;   member(Name//Written, Exports),
        Arity is Written + 2
    ),
    is_public(Name).

library_row(Library, Name/Arity, Specs) :-
    functor(Head, Name, Arity),
    (   predicate_property(unloaded:Head, autoload(File)),
        file_base_name(File, Library)
    ->  row(autoload, Name, Arity, Specs)
    ;   row(export, Name, Arity, Specs)
    ).

row(Kind, Name, Arity, Specs) :-
    format('~w ~w ~w', [Kind, Name, Arity]),
    functor(Spec, Name, Arity),
    (   memberchk(Spec, Specs)
    ->  forall(arg(_, Spec, Mark), format(' ~w', [Mark]))
    ;   true
    ),
    nl.

% Names that start with `$` are the system's internals.
is_public($) :-
    !.
is_public(Name) :-
    \+ sub_atom(Name, 0, _, _, $),
    \+ sub_atom(Name, _, _, _, ' ').

setof_or_none(Template, Goal, Set) :-
    findall(Template, Goal, List),
    sort(List, Set).
