//! How much memory a result takes, roughly.

use herbrand_logic::Term;

use crate::{Answers, Model, Relation, relation::Id};

impl Model {
    pub fn bytes(&self) -> usize {
        let uncut = self.uncut.as_deref().map_or(0, Model::bytes);
        let conditional = self.conditional.iter().map(|it| {
            size_of_val(it) + term_bytes(std::slice::from_ref(&it.term)) + term_bytes(&it.goals)
        });
        relation_bytes(&self.facts)
            + term_bytes(&self.undefined)
            + conditional.sum::<usize>()
            + uncut
    }
}

impl Answers {
    pub fn bytes(&self) -> usize {
        let answers = self.answers.iter().chain(&self.undefined);
        let each =
            answers.map(|it| size_of_val(it) + term_bytes(&it.values) + term_bytes(&it.residue));
        each.sum::<usize>() + self.output.len()
    }
}

fn relation_bytes(relation: &Relation) -> usize {
    relation.len() * relation.rows().width() * size_of::<Id>() + term_bytes(relation.terms())
}

/// Terms often share their parts, as `s(N)` does with `N`, so a large one counts only in part.
fn term_bytes(terms: &[Term]) -> usize {
    const MOST_NODES: u32 = 1024;
    let nodes = terms.iter().map(|term| term.size().min(MOST_NODES) as usize);
    let texts = terms.iter().map(|term| match term {
        Term::Atom(text) | Term::String(text) => text.len(),
        _ => 0,
    });
    nodes.sum::<usize>() * size_of::<Term>() + texts.sum::<usize>()
}
