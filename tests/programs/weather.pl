% Propositional Horn clauses.

cold.
cloudy.
windy.

snow :- cold, cloudy.
drifts :- snow, windy.
slippery :- snow.
roads_closed :- drifts, slippery.
stay_home :- roads_closed.

% ?- stay_home.
% ?- snow, windy.
