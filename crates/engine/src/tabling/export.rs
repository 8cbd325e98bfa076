//! Takes terms out of a branch, so that they stand alone.

use herbrand_logic::{Bindings, Term, Var, deep};

use super::solver::cost;

/// Applies bindings and numbers the free variables from 0, in one pass over each term.
#[derive(Default)]
pub(super) struct Exporter {
    /// What each variable that was met has become, which keeps shared subterms shared.
    images: Vec<Option<Term>>,
    met: Vec<Var>,
    /// The free variables, in the order of their new numbers.
    pub(super) free: Vec<Var>,
    /// The compounds built since this was last taken, which is what an export costs.
    pub(super) built: u64,
}

impl Exporter {
    /// Starts a new numbering.
    pub(super) fn reset(&mut self) {
        for var in self.met.drain(..) {
            self.images[var.index()] = None;
        }
        self.free.clear();
    }

    pub(super) fn export(&mut self, bindings: &Bindings, term: &Term) -> Term {
        match term {
            Term::Var(var) => self.variable(bindings, *var),
            Term::Compound(compound) if !term.is_ground() => {
                self.built += 1 + compound.args().len() as u64 / 4;
                deep(|| {
                    let args = compound.args().iter().map(|arg| self.export(bindings, arg));
                    Term::compound(compound.name().clone(), args)
                })
            }
            _ => term.clone(),
        }
    }

    fn variable(&mut self, bindings: &Bindings, var: Var) -> Term {
        let value = bindings.get(var);
        if let Some(ground) = value.filter(|value| value.is_ground()) {
            return ground.clone();
        }
        if let Some(Some(image)) = self.images.get(var.index()) {
            return image.clone();
        }
        let image = match value {
            Some(value) => deep(|| self.export(bindings, value)),
            None => {
                self.free.push(var);
                Term::var(self.free.len() as u32 - 1)
            }
        };
        if self.images.len() <= var.index() {
            self.images.resize(var.index() + 1, None);
        }
        self.images[var.index()] = Some(image.clone());
        self.met.push(var);
        image
    }
}

pub(super) fn is_ground(bindings: &Bindings, term: &Term) -> bool {
    // Bindings can share a subterm exponentially often, which only `resolve` is proof against.
    is_ground_within(bindings, term, &mut 200).unwrap_or_else(|| bindings.resolve(term).is_ground())
}

fn is_ground_within(bindings: &Bindings, term: &Term, fuel: &mut u32) -> Option<bool> {
    let term = bindings.walk(term);
    if term.is_ground() || term.as_var().is_some() {
        return Some(term.is_ground());
    }
    *fuel = fuel.checked_sub(1)?;
    for arg in term.args() {
        if !is_ground_within(bindings, arg, fuel)? {
            return Some(false);
        }
    }
    Some(true)
}

/// The number of cells of a list under some bindings, and what follows them.
pub(super) fn spine<'t>(bindings: &'t Bindings, list: &'t Term) -> (usize, &'t Term) {
    let (mut cells, mut rest) = (0, bindings.walk(list));
    while let Some(("[|]", [_, tail])) = rest.shape() {
        (cells, rest) = (cells + 1, bindings.walk(tail));
    }
    (cells, rest)
}

/// As [`Term::shifted`], adding its cost to `work`.
pub(super) fn shift(term: &Term, offset: u32, work: &mut u64) -> Term {
    match term {
        Term::Var(Var(number)) => Term::var(number + offset),
        Term::Compound(compound) if !term.is_ground() => {
            *work += cost::COMPOUND + compound.args().len() as u64 / 2;
            deep(|| {
                let args = compound.args().iter().map(|arg| shift(arg, offset, work));
                Term::compound(compound.name().clone(), args)
            })
        }
        _ => term.clone(),
    }
}
