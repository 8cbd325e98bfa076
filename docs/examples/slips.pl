pet(rex, dog).
pet(tib, cat).

barks(Pet) :- pet(Pet, dgo).

friends(rex, tib).
friends(A, B) :- friends(B, A).
