//! Finds the name that a misspelt one was meant to be.

use herbrand_logic::Symbol;

/// The candidate that is closest to `word`, if it is close enough to pass for a slip of the hand.
pub(crate) fn nearest<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c Symbol>,
) -> Option<&'c Symbol> {
    let near = candidates.into_iter().filter_map(|it| Some((distance(word, it)?, it)));
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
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

fn distance(word: &str, candidate: &str) -> Option<usize> {
    if word == candidate || word.len().abs_diff(candidate.len()) > 4 || word.len() > 100 {
        return None;
    }
    // `step1` and `step2` are two names on purpose.
    let letters = |text| str::chars(text).filter(|c| !c.is_ascii_digit());
    if letters(word).eq(letters(candidate)) {
        return None;
    }
    let plain = |text: &str| text.to_lowercase().replace('_', "");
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
