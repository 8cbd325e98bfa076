% Ann is thirsty, and takes one of two drinks.

thirsty.
tea ; milk :- thirsty.
