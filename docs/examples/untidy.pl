% Laid out carelessly, for `herbrand fmt` to mend.
height(tarn,   312).
height(beacon,  87).

band(Place,Band):-height(Place,H),(H>=300->Band=high;Band=low). % in metres
