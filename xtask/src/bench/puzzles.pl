% Four constraint problems, each searched to its last solution. The benchmark puts `within/3`,
% `different/1`, `distinct_values/1` and `search/1` in front, in each system's own words.

queens :- solutions(queens(11, _), 2680).
sudoku :- solutions(hard_sudoku(_), 1).
cryptarithm :- solutions(product(_), 9).
magic_square :- solutions(magic(_), 416).

solutions(Goal, Count) :- findall(Goal, Goal, Found), length(Found, Count).

queens(Size, Rows) :- length(Rows, Size), within(Rows, 1, Size), safe(Rows), search(Rows).

safe([]).
safe([Row|Rows]) :- apart(Rows, Row, 1), safe(Rows).

apart([], _, _).
apart([Other|Rows], Row, Distance) :-
    Row #\= Other, Row #\= Other + Distance, Row + Distance #\= Other,
    Next is Distance + 1, apart(Rows, Row, Next).

% The clues are those of Arto Inkala's puzzle of 2012.
hard_sudoku(Cells) :-
    Cells = [8,_,_,_,_,_,_,_,_,  _,_,3,6,_,_,_,_,_,  _,7,_,_,9,_,2,_,_,
             _,5,_,_,_,7,_,_,_,  _,_,_,_,4,5,7,_,_,  _,_,_,1,_,_,_,3,_,
             _,_,1,_,_,_,_,6,8,  _,_,8,5,_,_,_,1,_,  _,9,_,_,_,_,4,_,_],
    within(Cells, 1, 9),
    findall(Places, unit(Places), Units),
    maplist(fill_unit(Cells), Units),
    search(Cells).

unit(Places) :-
    member(Kind, [row, column, box]), between(0, 8, Number),
    findall(Place, ( between(0, 80, Place), unit_of(Kind, Place, Number) ), Places).

unit_of(row, Place, Number) :- Number =:= Place // 9.
unit_of(column, Place, Number) :- Number =:= Place mod 9.
unit_of(box, Place, Number) :- Number =:= Place // 27 * 3 + Place mod 9 // 3.

fill_unit(Cells, Places) :- maplist(cell_at(Cells), Places, Unit), distinct_values(Unit).

cell_at(Cells, Place, Cell) :- nth0(Place, Cells, Cell).

% ABC × DE = FGHIJ, with each digit once.
product(Letters) :-
    Letters = [A,B,C,D,E,F,G,H,I,J], within(Letters, 0, 9), different(Letters), A #> 0, D #> 0, F #> 0,
    Left #= 100*A + 10*B + C, Right #= 10*D + E, Product #= 10000*F + 1000*G + 100*H + 10*I + J,
    Left * Right #= Product,
    search(Letters).

% Those of four rows with 1 in the first corner.
magic(Cells) :-
    Cells = [A,B,C,D, E,F,G,H, I,J,K,L, M,N,O,P], within(Cells, 1, 16), different(Cells), A = 1,
    A+B+C+D #= 34, E+F+G+H #= 34, I+J+K+L #= 34, M+N+O+P #= 34,
    A+E+I+M #= 34, B+F+J+N #= 34, C+G+K+O #= 34, D+H+L+P #= 34,
    A+F+K+P #= 34, D+G+J+M #= 34,
    search(Cells).
