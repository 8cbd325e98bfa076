//! How well a name fits what the user has typed.

/// The better sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Match {
    Prefix,
    /// The letters come in order, in either case.
    Scattered,
}

impl Match {
    pub(crate) fn of(typed: &str, name: &str) -> Option<Match> {
        if name.starts_with(typed) {
            return Some(Match::Prefix);
        }
        let mut letters = name.chars().flat_map(char::to_lowercase);
        let mut wanted = typed.chars().flat_map(char::to_lowercase);
        wanted.all(|letter| letters.any(|own| own == letter)).then_some(Match::Scattered)
    }
}
