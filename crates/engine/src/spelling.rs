//! The spellings of one text.
//!
//! `string_concat(a, b, X)` gives the string `"ab"`, and also accepts the atom `ab`. A relation
//! lists only what is given, so whoever has another spelling must run the clauses.

use herbrand_logic::Term;

#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    Atom,
    String,
    Number,
}

impl Spelling {
    pub(crate) const ALL: [Spelling; 3] = [Spelling::Atom, Spelling::String, Spelling::Number];

    /// The text of a term in this spelling, unless it has none, or has this one already.
    pub(crate) fn respell(self, term: &Term) -> Option<Term> {
        let text = text_of(term)?;
        let respelt = match self {
            Spelling::Atom => Term::atom(text),
            Spelling::String => Term::String(text.into()),
            Spelling::Number => number(&text)?,
        };
        (respelt != *term).then_some(respelt)
    }
}

pub(crate) fn has_string(term: &Term) -> bool {
    term.subterms().any(|part| matches!(part, Term::String(_)))
}

/// Whether a conversion may have given a part of the term in place of an atom or a number.
pub(crate) fn has_made_text(term: &Term) -> bool {
    term.subterms().any(|part| match part {
        Term::String(_) => true,
        Term::Atom(name) => number(name).is_some(),
        _ => part.is("[|]", 2),
    })
}

/// Of an atom, a string, or a list of characters or codes.
pub(crate) fn text_of(term: &Term) -> Option<String> {
    if let Term::Atom(text) | Term::String(text) = term {
        return Some(text.to_string());
    }
    let character = |item: &Term| match item {
        Term::Int(code) => char::from_u32(u32::try_from(*code).ok()?),
        _ => item.as_atom()?.parse().ok(),
    };
    term.as_list()?.into_iter().map(character).collect()
}

fn number(text: &str) -> Option<Term> {
    text.trim_start_matches('-').starts_with(|it: char| it.is_ascii_digit()).then_some(())?;
    let read = herbrand_syntax::read_term(text, &Default::default()).ok()?;
    Some(read.term).filter(Term::is_number)
}
