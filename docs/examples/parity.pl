% A structure for even.pl, with two elements.

domain([e, o]).

maps(0, e).
maps(s(e), o).
maps(s(o), e).

even(e).
