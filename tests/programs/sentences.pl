% A grammar with agreement that builds a parse tree.

sentence(s(NP, VP)) --> noun_phrase(Number, NP), verb_phrase(Number, VP).

noun_phrase(Number, np(D, N)) --> determiner(Number, D), noun(Number, N).

verb_phrase(Number, vp(V)) --> verb(Number, V).
verb_phrase(Number, vp(V, NP)) --> verb(Number, V), noun_phrase(_, NP).

determiner(_, the) --> [the].
determiner(singular, a) --> [a].

noun(singular, Word) --> [Word], { plural(Word, _) }.
noun(plural, Word) --> [Word], { plural(_, Word) }.

verb(singular, sees) --> [sees].
verb(plural, see) --> [see].

plural(fox, foxes).
plural(goose, geese).

% ?- phrase(sentence(Tree), [the, geese, see, a, fox]).
% ?- phrase(sentence(_), [a, fox, see]).
