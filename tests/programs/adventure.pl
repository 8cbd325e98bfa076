/* A tiny adventure game. Nothing declares holding/1: it is simply asserted. */

:- dynamic here/1, lies/2.

door(hall, cellar).
door(hall, attic).

lies(lamp, attic).
lies(cheese, cellar).

here(hall).

connected(A, B) :- door(A, B) ; door(B, A).

start :- retractall(holding(_)), look.

look :- here(Room), write('You are in the '), write(Room), nl, list_things(Room).

list_things(Room) :- lies(Thing, Room), tab(2), write(Thing), nl, fail.
list_things(_).

go(cellar) :- \+ holding(lamp), !, write('It is too dark.'), nl.
go(Room) :- here(Old), connected(Old, Room), !, retract(here(Old)), asserta(here(Room)), look.
go(_) :- write('No door leads there.'), nl.

take(Thing) :- here(Room), retract(lies(Thing, Room)), assert(holding(Thing)).

well_fed :- holding(cheese).

menu :- repeat, write('> '), read(Command), ( Command = quit -> ! ; call(Command), fail ).

% ?- start, go(cellar), go(attic), take(lamp), go(hall), go(cellar).
