% A planner for the blocks world, by iterative deepening.

block(a).  block(b).  block(c).

clear(table, _).
clear(Block, State) :- block(Block), \+ member(on(_, Block), State).

act(move(Block, To), State, [on(Block, To)|Rest]) :-
    select(on(Block, From), State, Rest),
    clear(Block, State),
    clear(To, State),
    To \== Block,
    To \== From.

achieves([], State, Goals) :- subset(Goals, State).
achieves([Action|Plan], State, Goals) :-
    act(Action, State, Next),
    achieves(Plan, Next, Goals).

shortest_plan(State, Goals, Plan) :-
    length(Plan, _),
    achieves(Plan, State, Goals),
    !.

% ?- shortest_plan([on(c,a), on(a,table), on(b,table)], [on(a,b), on(b,c)], Plan).
