//! Negation normal form, in which the only quantifier is "there is no".

use herbrand_logic::{PredicateId, Symbol, Term, Var};
use rustc_hash::FxHashMap;

use crate::formula::{Atom, Formula};

/// Each quantified variable has a number of its own, so `∃` need not be written.
#[derive(Debug, Clone)]
pub(crate) enum Nnf {
    And(Vec<Nnf>),
    Or(Vec<Nnf>),
    Atom(PredicateId, Term),
    Equal(Term, Term),
    /// A built-in, with the module in which it runs.
    Builtin(Symbol, Term),
    /// `inner` holds for no values of its variables, other than those in the term `outer`.
    NoneOf {
        outer: Term,
        inner: Box<Nnf>,
    },
    /// Always true. It makes the search give a value to each variable of the term.
    Ground(Term),
}

impl Nnf {
    /// Of `formula`, or of its negation if `sign` is false. New variables are numbered from `fresh`.
    pub(crate) fn of(formula: &Formula, sign: bool, module: &Symbol, fresh: &mut u32) -> Nnf {
        Converter { module, fresh, renamed: FxHashMap::default() }.convert(formula, sign)
    }

    pub(crate) fn not_atom((id, atom): &(PredicateId, Term)) -> Nnf {
        Nnf::NoneOf { outer: atom.clone(), inner: Box::new(Nnf::Atom(id.clone(), atom.clone())) }
    }

    pub(crate) fn predicates(&self) -> impl Iterator<Item = &PredicateId> {
        self.walk().filter_map(|part| if let Nnf::Atom(id, _) = part { Some(id) } else { None })
    }

    pub(crate) fn negates_an_atom(&self) -> bool {
        self.walk().any(Nnf::is_negation_of_atoms)
    }

    /// With `true` in place of each negation of the program's predicates.
    pub(crate) fn positive_part(&self) -> Nnf {
        match self {
            Nnf::And(parts) => Nnf::And(parts.iter().map(Nnf::positive_part).collect()),
            Nnf::Or(parts) => Nnf::Or(parts.iter().map(Nnf::positive_part).collect()),
            _ if self.is_negation_of_atoms() => Nnf::And(Vec::new()),
            _ => self.clone(),
        }
    }

    fn is_negation_of_atoms(&self) -> bool {
        matches!(self, Nnf::NoneOf { .. }) && self.predicates().next().is_some()
    }

    fn walk(&self) -> impl Iterator<Item = &Nnf> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Nnf::And(parts) | Nnf::Or(parts) => pending.extend(parts.iter().rev()),
                Nnf::NoneOf { inner, .. } => pending.push(inner),
                _ => {}
            }
            Some(next)
        })
    }
}

struct Converter<'a> {
    module: &'a Symbol,
    fresh: &'a mut u32,
    renamed: FxHashMap<Var, Var>,
}

impl Converter<'_> {
    fn convert(&mut self, formula: &Formula, sign: bool) -> Nnf {
        let join = |is_and, parts| if is_and { Nnf::And(parts) } else { Nnf::Or(parts) };
        match (formula, sign) {
            (Formula::True, _) => join(sign, Vec::new()),
            (Formula::False, _) => join(!sign, Vec::new()),
            (Formula::Not(part), _) => self.convert(part, !sign),
            (Formula::And(parts), _) => join(sign, self.all(parts, sign)),
            (Formula::Or(parts), _) => join(!sign, self.all(parts, sign)),
            (Formula::Implies(premise, conclusion), _) => {
                join(!sign, vec![self.convert(premise, !sign), self.convert(conclusion, sign)])
            }
            (Formula::Iff(left, right), _) => {
                let case =
                    |it| Nnf::And(vec![self.convert(left, it), self.convert(right, it == sign)]);
                Nnf::Or([true, false].map(case).into())
            }
            (Formula::Atom(Atom { goal, predicate }), true) => match predicate {
                Some(id) => Nnf::Atom(id.clone(), self.term(goal)),
                None => Nnf::Builtin(self.module.clone(), self.term(goal)),
            },
            (Formula::Equal(left, right), true) | (Formula::Unequal(left, right), false) => {
                Nnf::Equal(self.term(left), self.term(right))
            }
            (Formula::Exists(variables, part), true)
            | (Formula::ForAll(variables, part), false) => {
                let outside = self.renamed.clone();
                for &var in variables {
                    self.renamed.insert(var, Var(*self.fresh));
                    *self.fresh += 1;
                }
                let converted = self.convert(part, sign);
                self.renamed = outside;
                converted
            }
            _ => {
                let free = formula.free_variables().into_iter().map(Term::Var);
                let outer = self.term(&Term::apply("outer", free));
                Nnf::NoneOf { outer, inner: Box::new(self.convert(formula, !sign)) }
            }
        }
    }

    fn all(&mut self, parts: &[Formula], sign: bool) -> Vec<Nnf> {
        parts.iter().map(|part| self.convert(part, sign)).collect()
    }

    fn term(&self, term: &Term) -> Term {
        term.substitute(&mut |var| Term::Var(self.renamed.get(&var).copied().unwrap_or(var)))
    }
}
