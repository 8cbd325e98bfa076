//! Substitutions, and the steps of composing two.

use herbrand_logic::{FxIndexMap, Term, Var};

/// All its bindings apply at once, so `{X = Y, Y = a}` makes `f(Y, a)` of `f(X, Y)`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Substitution(pub FxIndexMap<Var, Term>);

/// How θσ is made, which does what θ does and then what σ does.
#[derive(Debug, Clone)]
pub struct Composition {
    /// θ, with σ applied to each of its terms.
    pub applied: Substitution,
    /// The same, without the bindings of a variable to itself.
    pub pruned: Substitution,
    /// The same, with the bindings of σ for the variables that θ does not bind.
    pub result: Substitution,
}

impl Substitution {
    pub fn apply(&self, term: &Term) -> Term {
        term.substitute(&mut |var| self.0.get(&var).cloned().unwrap_or(Term::Var(var)))
    }

    pub fn compose(&self, other: &Substitution) -> Composition {
        let is_binding = |var: &Var, term: &Term| term.as_var() != Some(*var);
        let applied =
            Substitution(self.0.iter().map(|(&var, it)| (var, other.apply(it))).collect());
        let mut pruned = applied.clone();
        pruned.0.retain(|var, term| is_binding(var, term));
        let mut result = pruned.clone();
        let added =
            other.0.iter().filter(|(var, it)| !self.0.contains_key(*var) && is_binding(var, it));
        result.0.extend(added.map(|(&var, term)| (var, term.clone())));
        Composition { applied, pruned, result }
    }
}
