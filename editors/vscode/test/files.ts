// The files that the tests find in the workspace.

import { readFile } from "node:fs/promises";

const person = (number: number) => `bartholomew_featherstonehaugh_${number}`;
const lines = (count: number, line: (number: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index + 1)).join("\n");

export const FILES = {
  "family.pl": await readFile(new URL("../../../docs/examples/family.pl", import.meta.url), "utf8"),
  "leap.pl": "leap(Year) :- 0 is Year mod 4.\n",
  "leap.plt": `:- begin_tests(leap).
test(ordinary) :- leap(1996).
test(century) :- \\+ leap(1900).
:- end_tests(leap).
`,
  "total.pl": await readFile(new URL("../../../docs/examples/total.pl", import.meta.url), "utf8"),
  "roads.pl": `% Which towns can we reach?
road(york, leeds).
road(leeds, derby).
road(derby, bath).

% The recursive clause comes first.
reach(From, To) :-
    reach(From, Via),
    road(Via, To).
reach(From, To) :-
    road(From, To).

% ?- reach(york, Town).
`,
  "many.pl": `n(X) :- between(1, 80, X).
tag('<img src=x><b>&amp;').
count(N) :- M is N + 1, count(M).
% ?- n(X).
`,
  "loop.pl": `edge(a, b).
edge(b, c).
edge(c, d).
edge(d, e).
path(X, Z) :- path(X, Y), edge(Y, Z).
path(X, Y) :- edge(X, Y).
% ?- path(a, X).
% ?- edge(a, X).
`,
  "small.pl": ":- use_module(library(clpfd)).\n\nsmall(A) :- A in 3..5.\n\n% ?- small(X).\n",
  "staff.pl": `% Who reports to whom?
reports_to(Worker, Boss) :-
    reports_to(Worker, Middle),
    manager(Middle, Boss).
reports_to(Worker, Boss) :-
    manager(Worker, Boss).
colleague(X, Y) :- employee(X, D, _), employee(Y, D, _), X \\= Y.
chief(X) :- employee(X, _, _), \\+ manager(X, _).
well_paid(X) :- employee(X, _, Pay), Pay > 1200.
well_paid_colleague(X, Y) :- colleague(X, Y), well_paid(Y).
overpaid(X) :- well_paid(X), \\+ chief(X).
bonus(X, Bonus) :-
    employee(X, Department, _),
    write(checking(X)), nl,
    Bonus is Department * 2.
% ?- reports_to(bartholomew_featherstonehaugh_1, Boss).
${lines(40, (n) => `employee(${person(n)}, dept${n % 4}, ${1000 + 10 * n}).`)}
${lines(14, (n) => `manager(${person(n)}, ${person(n + 1)}).`)}
`,
  "staff_intended.pl": `chief(X) :- manager(_, X), \\+ manager(X, _).
well_paid(X) :- employee(X, _, Pay), Pay >= 1200.
`,
  "isort.pl": `isort([], []).
isort([H|T], S) :- isort(T, R), insert(H, R, S).
insert(X, [], [X]).
insert(X, [Y|T], [X,Y|T]) :- X < Y.
insert(X, [Y|T], [X|R]) :- X > Y, insert(X, T, R).
% ?- isort([1,2,2], R).
% ?- isort([2,1], R).
`,
  "isort_intended.pl": "insert(X, List, Sorted) :- msort([X|List], Sorted).\n",
  "nat.pl": "nat(0).\nnat(s(X)) :- nat(X).\n",
  "drinks.pl": `guest(ann).
thirsty(X) :- guest(X).
tea(X) ; milk(X) :- thirsty(X).
`,
  "cycle.pl": "p :- p.\nq.\nr :- q.\ns :- q, p.\n",
  "parity.pl": "domain([e, o]).\nmaps(0, e).\nmaps(s(e), o).\nmaps(s(o), e).\nnat(e).\n",
  "loads.pl": ":- ensure_loaded(loaded).\n% ?- here(X).\n",
  "loaded.pl": "here(1).\nhere(2).\n% ?- here(X).\n",
  "typing.pl": "",
  "names.pl": "parent(anna, bob).\nparent(bob, cy).\ntruest(red).\n",
  "../strict/terms.pl": "nat(0).\nnat(s(X)) :- nat(X).\n",
  "../strict/.vscode/settings.json": JSON.stringify({ "herbrand.profile": "datalog" }),
  "wanted.pl": "reach(york, rome).\n",
  "typo.pl": "parent('Zoë 😀', bob).\nchild('😀', X) :- parnet(_, X).\n",
  "script.pl": "use strict;\nprint 'hello';\n",
  "settings/herbrand.toml": "",
  // The folder is not trusted, so this must have no effect.
  ".vscode/settings.json": JSON.stringify({ "herbrand.server.path": "/no/such/server" }),
};
