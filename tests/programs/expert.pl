% An expert system that asks about a sick plant and remembers the answers.

:- dynamic known/2.

diagnosis(overwatered) :- symptom(yellow_leaves), symptom(wet_soil).
diagnosis(thirsty)     :- symptom(drooping), \+ symptom(wet_soil).
diagnosis(aphids)      :- symptom(sticky_leaves).

symptom(S) :- known(S, Answer), !, Answer == yes.
symptom(S) :-
    format('Does the plant show ~w? ', [S]),
    read(Answer),
    assertz(known(S, Answer)),
    Answer == yes.

go :-
    retractall(known(_, _)),
    (   diagnosis(D)
    ->  format('It looks like: ~w~n', [D])
    ;   writeln('No idea.')
    ).

% ?- assertz(known(yellow_leaves, yes)), assertz(known(wet_soil, yes)), once(diagnosis(D)).
