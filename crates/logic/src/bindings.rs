//! Unification, always with the occurs check, and one-way matching.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::{Term, Var, deep};

/// A substitution that grows by unification and shrinks by backtracking.
///
/// It is triangular: a value may hold variables that are bound in turn.
#[derive(Debug, Clone, Default)]
pub struct Bindings {
    values: Vec<Option<Term>>,
    trail: Vec<Var>,
    compared: u64,
}

/// A point that [`Bindings::undo`] returns to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mark(usize);

/// Why two terms have no unifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mismatch {
    Clash,
    /// A variable met a term that contains it. A later pair might still have clashed.
    OccursCheck,
}

impl Bindings {
    pub fn get(&self, var: Var) -> Option<&Term> {
        self.values.get(var.index())?.as_ref()
    }

    /// Binds a free variable, with no occurs check.
    pub fn bind(&mut self, var: Var, value: Term) {
        if self.values.len() <= var.index() {
            self.values.resize(var.index() + 1, None);
        }
        self.values[var.index()] = Some(value);
        self.trail.push(var);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn undo(&mut self, mark: Mark) {
        for var in self.trail.drain(mark.0..) {
            self.values[var.index()] = None;
        }
    }

    /// The variables bound since `mark`, oldest first.
    pub fn bound_since(&self, mark: Mark) -> &[Var] {
        &self.trail[mark.0..]
    }

    /// Follows bindings until the term is not a bound variable. Arguments are left as they are.
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Some(value) = term.as_var().and_then(|var| self.get(var)) {
            term = value;
        }
        term
    }

    /// Applies the substitution throughout.
    pub fn resolve(&self, term: &Term) -> Term {
        self.resolve_sharing(term, &mut FxHashMap::default())
    }

    /// Extends the substitution to a most general unifier, or leaves it as it was.
    ///
    /// Of two variables the higher-numbered is bound, so a query's variables outlive a clause's.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Mismatch> {
        let mark = self.mark();
        self.unify_pairs(left, right, true).inspect_err(|_| self.undo(mark))
    }

    /// The [`unshared_size`] of the ground terms that were found equal since the last call.
    pub fn take_compared(&mut self) -> u64 {
        std::mem::take(&mut self.compared)
    }

    /// Whether a Prolog system, which omits the occurs check, would unify them. It binds nothing.
    pub fn would_unify_unchecked(&mut self, left: &Term, right: &Term) -> bool {
        let mark = self.mark();
        let unifies = self.unify_pairs(left, right, false).is_ok();
        self.undo(mark);
        unifies
    }

    fn unify_pairs(&mut self, left: &Term, right: &Term, checks: bool) -> Result<(), Mismatch> {
        let mut pending: SmallVec<[_; 8]> = smallvec![(left.clone(), right.clone())];
        // Bindings can share a subterm exponentially often, so a long run skips repeated pairs.
        let (mut pairs, mut seen) = (0u32, FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            let (var, value) = match (self.walk(&left), self.walk(&right)) {
                (Term::Var(a), Term::Var(b)) if a == b => continue,
                (Term::Var(a), Term::Var(b)) => (*a.max(b), Term::Var(*a.min(b))),
                (Term::Var(var), value) | (value, Term::Var(var)) => (*var, value.clone()),
                (l @ Term::Compound(a), r @ Term::Compound(b))
                    if !(l.is_ground() && r.is_ground()) =>
                {
                    if a.name() != b.name() || a.args().len() != b.args().len() {
                        return Err(Mismatch::Clash);
                    }
                    pairs = pairs.saturating_add(1);
                    if pairs < 256 || seen.insert((a.as_ptr(), b.as_ptr())) {
                        let args = a.args().iter().cloned().zip(b.args().iter().cloned());
                        pending.extend(args.rev());
                    }
                    continue;
                }
                (a, b) if a == b => {
                    self.compared += unshared_size(a, b);
                    continue;
                }
                _ => return Err(Mismatch::Clash),
            };
            if checks && self.occurs(var, &value) {
                return Err(Mismatch::OccursCheck);
            }
            self.bind(var, value);
        }
        Ok(())
    }

    fn occurs(&self, var: Var, term: &Term) -> bool {
        let mut pending: SmallVec<[&Term; 8]> = smallvec![term];
        let mut followed = FxHashSet::default();
        while let Some(term) = pending.pop() {
            for found in term.occurrences() {
                if found == var {
                    return true;
                }
                let value = self.get(found).filter(|value| !value.is_ground());
                pending.extend(value.filter(|_| followed.insert(found)));
            }
        }
        false
    }

    fn resolve_sharing(&self, term: &Term, done: &mut FxHashMap<Var, Term>) -> Term {
        term.substitute(&mut |var| match self.get(var) {
            None => Term::Var(var),
            Some(value) if value.is_ground() => value.clone(),
            Some(value) => done.get(&var).cloned().unwrap_or_else(|| {
                let resolved = deep(|| self.resolve_sharing(value, done));
                done.insert(var, resolved.clone());
                resolved
            }),
        })
    }
}

/// Whether `specific` is an instance of `general`. The two are taken to share no variable.
pub fn subsumes(general: &Term, specific: &Term) -> bool {
    let mut values: FxHashMap<Var, &Term> = FxHashMap::default();
    let mut pending: SmallVec<[_; 8]> = smallvec![(general, specific)];
    while let Some((general, specific)) = pending.pop() {
        let matches = match (general, specific) {
            (Term::Var(var), _) => *values.entry(*var).or_insert(specific) == specific,
            _ if general.is_ground() => general == specific,
            (Term::Compound(a), Term::Compound(b)) => {
                pending.extend(a.args().iter().zip(b.args()));
                a.name() == b.name() && a.args().len() == b.args().len()
            }
            _ => false,
        };
        if !matches {
            return false;
        }
    }
    true
}

/// Estimates the nodes visited in comparing two equal terms: 0 if they are small or shared.
#[inline]
pub fn unshared_size(left: &Term, right: &Term) -> u64 {
    let is_shared = |left: &Term, right: &Term| std::ptr::eq(left.args(), right.args());
    if left.size() < 32 || is_shared(left, right) {
        return 0;
    }
    let unshared = left.args().iter().zip(right.args()).filter(|(a, b)| !is_shared(a, b));
    unshared.map(|(arg, _)| u64::from(arg.size())).sum()
}

/// Whether the terms are equal up to the names of their variables.
pub fn is_variant(left: &Term, right: &Term) -> bool {
    left.size() == right.size() && left.canonical() == right.canonical()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn f(args: impl IntoIterator<Item = Term>) -> Term {
        Term::compound("f", args)
    }

    #[test]
    fn a_failed_unification_binds_nothing() {
        let (x, y) = (Term::var(0), Term::var(1));
        let mut bindings = Bindings::default();
        let outcome = bindings.unify(&f([x.clone(), y.clone()]), &f([y, f([x.clone()])]));
        assert_eq!(outcome, Err(Mismatch::OccursCheck));
        assert_eq!(bindings.resolve(&x), x);
    }

    #[test]
    fn an_exponential_unifier_is_found_and_applied() {
        let tower = |from: u32| {
            let vars = (1..=60).map(move |n| Term::var(from + n));
            (vars, (0..60).map(move |n| f([Term::var(from + n), Term::var(from + n)])))
        };
        let ((xs, x_values), (ys, y_values)) = (tower(0), tower(100));
        let left = f(xs.chain(ys).chain([Term::var(60)]));
        let right = f(x_values.chain(y_values).chain([Term::var(160)]));
        let mut bindings = Bindings::default();
        assert_eq!(bindings.unify(&left, &right), Ok(()));
        assert_eq!(bindings.resolve(&Term::var(160)).size(), u32::MAX);
    }

    #[test]
    fn subsumption_goes_one_way() {
        let (same, any) = (f([Term::var(0), Term::var(0)]), f([Term::var(0), Term::var(1)]));
        assert!(subsumes(&any, &same));
        assert!(!subsumes(&same, &any));
    }
}
