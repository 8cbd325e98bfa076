% Each of two people believes it if the other does.

heard(ann).

believes(ann) :- believes(bob).
believes(bob) :- believes(ann).
