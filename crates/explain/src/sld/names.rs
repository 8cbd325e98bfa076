//! Renames a clause's variables apart, readably.

use herbrand_logic::{Symbol, letter_name};
use rustc_hash::FxHashSet;

/// A variable that enters at the second step of a branch is `X2`. No branch has a name twice.
pub(super) struct Names {
    all: Vec<Symbol>,
    in_query: FxHashSet<Symbol>,
}

impl Names {
    pub(super) fn new(query: &[Symbol]) -> Names {
        Names { all: query.to_vec(), in_query: query.iter().cloned().collect() }
    }

    /// The number that the next variable gets.
    pub(super) fn next(&self) -> u32 {
        self.all.len() as u32
    }

    pub(super) fn introduce(&mut self, variables: &[Symbol], step: usize) {
        let mut taken = FxHashSet::default();
        let mut anonymous = 0;
        for variable in variables {
            let mut stem = variable.to_string();
            if stem == "_" {
                stem += &letter_name(anonymous);
                anonymous += 1;
            }
            if stem.ends_with(|last: char| last.is_ascii_digit()) {
                stem.push('_');
            }
            let mut name = Symbol::from(format!("{stem}{step}"));
            while self.in_query.contains(&name) || !taken.insert(name.clone()) {
                stem.push('_');
                name = format!("{stem}{step}").into();
            }
            self.all.push(name);
        }
    }

    /// Takes back the variables from `next` on, which a step that failed had introduced.
    pub(super) fn truncate(&mut self, next: u32) {
        self.all.truncate(next as usize);
    }

    pub(super) fn finish(self) -> Vec<Symbol> {
        self.all
    }
}
