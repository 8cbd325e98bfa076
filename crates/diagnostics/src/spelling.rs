//! Finds the name that a misspelt one was meant to be.

use herbrand_db::{Db, ProgramView};
use herbrand_logic::{FxIndexSet, Lookup, PredicateId, Program, Query, Symbol, Term, conjuncts};

/// The candidate that is closest to `word`, if it is close enough to pass for a slip of the hand.
pub(crate) fn nearest<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c Symbol>,
) -> Option<&'c Symbol> {
    let near = candidates.into_iter().filter_map(|it| Some((distance(word, it)?, it)));
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// One of the program's own predicates, of the same arity and nearly the same name.
pub(crate) fn near_predicate(view: ProgramView<'_>, id: &PredicateId) -> Option<PredicateId> {
    let names = own_names(view.db, view.program).around(&id.name);
    let names = names.filter(|name| view.namesakes(name).any(|it| it.arity == id.arity));
    let near = PredicateId { name: nearest(&id.name, names)?.clone(), ..id.clone() };
    view.definition(&near).is_some().then_some(near)
}

#[salsa::tracked]
fn own_names(db: &dyn Db, program: herbrand_db::Program) -> Dictionary {
    Dictionary::new(program.view(db).as_written().names().cloned())
}

/// A stricter test than [`nearest`], for a name that is not wrong in itself. Short words that differ
/// in one letter, as `cat` and `rat` do, are seldom meant to be the same.
pub(crate) fn is_likely_typo(word: &str, meant: &str) -> bool {
    let (word, meant) = (plain(word), plain(meant));
    let sorted = |text: &str| {
        let mut letters: Vec<_> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    let (length, meant_length) = (word.chars().count(), meant.chars().count());
    let is_one_edit = strsim::osa_distance(&word, &meant) <= 1;
    let has_same_start = word.chars().next() == meant.chars().next();
    is_one_edit
        && (sorted(&word) == sorted(&meant)
            || (has_same_start
                && length.max(meant_length) >= if length == meant_length { 5 } else { 4 }))
}

/// A constant that the query passes to one of the program's predicates and that no clause has,
/// with the constant of the program that it is nearest to. It reads every clause.
pub fn misspelt_constant(program: &dyn Program, query: &Query) -> Option<(Symbol, Symbol)> {
    const MAX_CONSTANTS: usize = 16;
    let is_own = |goal: &&Term| {
        let id = PredicateId::of(&query.module, goal);
        id.is_some_and(|id| matches!(program.lookup(&id), Lookup::Defined(_)))
    };
    let arguments = conjuncts(&query.goal).into_iter().filter(is_own).flat_map(Term::args);
    let constants = arguments.flat_map(Term::subterms).filter_map(Term::as_atom);
    let constants: FxIndexSet<_> =
        constants.filter(|it| it.len() > 2).take(MAX_CONSTANTS).collect();
    // Each constant that has not been seen in a clause yet, with its best match so far.
    let mut absent: Vec<_> =
        constants.into_iter().map(|it| (it, None::<(usize, Symbol)>)).collect();
    if absent.is_empty() {
        return None;
    }
    for id in program.predicates() {
        let Lookup::Defined(predicate) = program.lookup(&id) else { continue };
        let parts =
            predicate.clauses.iter().flat_map(|it| it.head().args().iter().chain(it.body().args()));
        for known in parts.flat_map(Term::subterms).filter_map(Term::as_atom) {
            absent.retain(|(constant, _)| *constant != known);
            if absent.is_empty() {
                return None;
            }
            for (constant, best) in &mut absent {
                let near = distance(constant, known)
                    .filter(|it| best.as_ref().is_none_or(|best| *it < best.0));
                if let Some(near) = near {
                    *best = Some((near, known.clone()));
                }
            }
        }
    }
    absent.into_iter().find_map(|(constant, best)| Some((constant.clone(), best?.1)))
}

/// Names among which [`nearest`] is asked many times, at a cost that does not grow with them.
///
/// A slip leaves either the start or the end of a name intact, so the name that was meant lies
/// close by when the names are sorted from one end or the other.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dictionary {
    by_start: Vec<(u128, Symbol)>,
    by_end: Vec<(u128, Symbol)>,
}

impl Dictionary {
    const REACH: usize = 24;

    pub(crate) fn new(names: impl IntoIterator<Item = Symbol>) -> Dictionary {
        let names: Vec<_> = names.into_iter().collect();
        let sorted_by = |key: fn(&str) -> u128| {
            let mut keyed: Vec<_> = names.iter().map(|name| (key(name), name.clone())).collect();
            keyed.sort_unstable();
            keyed.dedup();
            keyed
        };
        Dictionary { by_start: sorted_by(start_of), by_end: sorted_by(end_of) }
    }

    pub(crate) fn around(&self, word: &str) -> impl Iterator<Item = &Symbol> + use<'_> {
        let near = [(&self.by_start, start_of(word)), (&self.by_end, end_of(word))].map(|it| {
            let (names, wanted) = it;
            let at = names.partition_point(|(key, name)| (*key, name.as_str()) < (wanted, word));
            &names[at.saturating_sub(Dictionary::REACH)..names.len().min(at + Dictionary::REACH)]
        });
        near.into_iter().flatten().map(|(_, name)| name)
    }
}

fn start_of(name: &str) -> u128 {
    sort_key(name.bytes())
}

fn end_of(name: &str) -> u128 {
    sort_key(name.bytes().rev())
}

/// The first bytes as a number, since the dictionary is sorted anew while a name is being typed.
fn sort_key(bytes: impl Iterator<Item = u8>) -> u128 {
    let mut key = [0; 16];
    key.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
    u128::from_be_bytes(key)
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', "")
}

fn distance(word: &str, candidate: &str) -> Option<usize> {
    if word == candidate || word.len().abs_diff(candidate.len()) > 4 || word.len() > 100 {
        return None;
    }
    // A slip leaves the first or the last letter intact. This test spares most names the rest.
    let ends = |text: &str| {
        [text.bytes().next(), text.bytes().next_back()]
            .map(|it| it.map(|it| it.to_ascii_lowercase()))
    };
    if word.is_ascii()
        && ends(word).iter().zip(ends(candidate)).all(|(one, other)| *one != other)
        && !word.contains('_')
        && !candidate.contains('_')
    {
        return None;
    }
    // `step1` and `step2` are two names on purpose.
    let letters = |text| str::chars(text).filter(|c| !c.is_ascii_digit());
    if letters(word).eq(letters(candidate)) {
        return None;
    }
    let (word, candidate) = (plain(word), plain(candidate));
    let (one, other) = (word.chars().count(), candidate.chars().count());
    let allowed = match (one.min(other), one.max(other)) {
        (..=1, _) | (_, ..=2) => 0,
        (_, ..=7) => 1,
        _ => 2,
    };
    let distance = strsim::osa_distance(&word, &candidate);
    (distance <= allowed).then_some(distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn suggestion(word: &str, names: &[&str]) -> Option<String> {
        let names: Vec<Symbol> = names.iter().copied().map(Symbol::from).collect();
        nearest(word, &names).map(Symbol::to_string)
    }

    #[test]
    fn slips_are_near_and_other_names_are_not() {
        assert_eq!(suggestion("dgo", &["cat", "dog"]).unwrap(), "dog");
        assert_eq!(suggestion("grandParent", &["grand_parent"]).unwrap(), "grand_parent");
        assert_eq!(suggestion("X", &["Y"]), None);
        assert_eq!(suggestion("List1", &["List2", "List"]), None);
    }

    #[test]
    fn a_large_dictionary_finds_a_slip_at_either_end() {
        let filler = (0..5_000).flat_map(|n| [format!("b{n}"), format!("a{n}r")]);
        let dictionary = Dictionary::new(filler.chain(["ancestor".into()]).map(Symbol::from));
        for slip in ["encestor", "ancestro"] {
            assert_eq!(nearest(slip, dictionary.around(slip)).unwrap(), "ancestor");
        }
    }
}
