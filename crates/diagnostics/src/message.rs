//! Pieces of text that the messages and fixes of several rules share.

use herbrand_logic::{Fixity, Notation, PredicateId, quote_atom};

/// Source text in backticks, on one line, and cut off if it is long.
pub(crate) fn quote(source: &str) -> String {
    const LENGTH: usize = 80;
    let words = source.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars()));
    let mut characters = words.skip(1);
    let start: String = characters.by_ref().take(LENGTH).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}

/// `a`, `a and b`, `a, b and c`, or the first few and how many more.
pub(crate) fn enumerate(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > SHOWN + 1 {
        let more = items.split_off(SHOWN).len();
        items.push(format!("{more} more"));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// The directive that gives a predicate a property such as `dynamic`.
pub(crate) fn declaration(notation: &Notation, property: &str, id: &PredicateId) -> String {
    let name = quote_atom(&id.name);
    let needs_brackets = notation.operators.is_operator(&id.name) || !name.ends_with(is_word_end);
    let name = if needs_brackets { format!("({name})") } else { name.to_string() };
    match notation.operators.get(property, Fixity::Prefix) {
        Some(_) => format!(":- {property} {name}/{}.", id.arity),
        None => format!(":- {property}({name}/{}).", id.arity),
    }
}

fn is_word_end(last: char) -> bool {
    last.is_alphanumeric() || matches!(last, '_' | '\'')
}
