/* Who inherits the throne? Written with long names and negation. */

child_of(aldric, gunnar).  child_of(brenna, gunnar).  child_of(cedric, gunnar).
child_of(dagny, aldric).   child_of(eirik, brenna).

born(gunnar, 1101).  born(aldric, 1125).  born(brenna, 1127).
born(cedric, 1131).  born(dagny, 1150).   born(eirik, 1152).

dead(gunnar).
dead(aldric).

alive(Person) :-
    born(Person, _),
    \+ dead(Person).

older(Elder, Younger) :-
    born(Elder, Early),
    born(Younger, Late),
    Early < Late.

has_older_living_sibling(Person) :-
    child_of(Person, Parent),
    child_of(Sibling, Parent),
    alive(Sibling),
    older(Sibling, Person).

heir(Ruler, Heir) :-
    child_of(Heir, Ruler),
    alive(Heir),
    not(has_older_living_sibling(Heir)).

childless(Person) :-
    born(Person, _),
    \+ child_of(_, Person).

% ?- heir(gunnar, Heir).
% ?- childless(Person).
