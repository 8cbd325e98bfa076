//! Picks facts by a piece of their text, or by a pattern such as `employee(_, sales, _)`.

use herbrand_logic::{Bindings, Term};

use crate::Viewer;

pub(crate) struct Filter {
    text: String,
    /// The text as a term, if it is a compound one. A lone variable would let every fact pass.
    pattern: Option<Term>,
}

impl Filter {
    pub(crate) fn new(viewer: &Viewer<'_>, text: &str) -> Filter {
        let term = viewer.read_term(text).ok().map(|read| read.term);
        Filter { text: squeezed(text), pattern: term.filter(|term| !term.args().is_empty()) }
    }

    pub(crate) fn passes(&self, fact: &Term, printed: &str) -> bool {
        self.pattern.as_ref().is_some_and(|pattern| unify_apart(pattern, fact))
            || squeezed(printed).contains(&self.text)
    }
}

fn squeezed(text: &str) -> String {
    text.replace(' ', "").to_lowercase()
}

fn unify_apart(pattern: &Term, fact: &Term) -> bool {
    let offset = pattern.variable_bound();
    let fact = fact.substitute(&mut |var| Term::var(offset + var.index() as u32));
    Bindings::default().unify(pattern, &fact).is_ok()
}
