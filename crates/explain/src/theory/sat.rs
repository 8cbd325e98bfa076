//! The models of ground rules, from a SAT solver.

use std::rc::Rc;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use herbrand_engine::{Limit, Meter};

/// Atoms are known by their numbers.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Atom(usize),
    /// None of these conjunctions holds.
    NoneOf(Rc<[Vec<Literal>]>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct GroundRule {
    /// The alternatives, each once.
    pub(crate) head: Vec<usize>,
    pub(crate) body: Vec<Literal>,
}

impl Literal {
    fn holds(&self, model: &[bool]) -> bool {
        match self {
            Literal::Atom(atom) => model[*atom],
            Literal::NoneOf(ways) => !ways.iter().any(|way| way.iter().all(|it| it.holds(model))),
        }
    }
}

impl GroundRule {
    pub(crate) fn applies(&self, model: &[bool]) -> bool {
        self.body.iter().all(|literal| literal.holds(model))
    }

    pub(crate) fn holds(&self, model: &[bool]) -> bool {
        !self.applies(model) || self.head.iter().any(|&atom| model[atom])
    }

    pub(crate) fn positive_body(&self) -> impl Iterator<Item = usize> {
        self.body
            .iter()
            .filter_map(|it| if let Literal::Atom(atom) = it { Some(*atom) } else { None })
    }
}

/// The solver decides only on atoms, and always tries false first. So each true atom of a model is
/// forced by the false ones, and the model is minimal among those that the clauses allow.
pub(crate) struct Sat<'a> {
    solver: Solver<Metered<'a>>,
    atoms: Vec<Lit>,
    /// The literals that were added since the last search, and are not yet paid for.
    added: usize,
}

struct Metered<'a> {
    meter: Meter<'a>,
    stopped: Option<Limit>,
}

impl<'a> Sat<'a> {
    pub(crate) fn new(atoms: usize, meter: &Meter<'a>) -> Sat<'a> {
        let callbacks = Metered { meter: meter.clone(), stopped: None };
        let mut solver = Solver::new(SolverOpts::default(), callbacks);
        let atoms =
            (0..atoms).map(|_| Lit::new(solver.new_var(lbool::FALSE, true), true)).collect();
        Sat { solver, atoms, added: 0 }
    }

    pub(crate) fn atom(&self, atom: usize) -> Lit {
        self.atoms[atom]
    }

    /// Requires one of the literals to hold.
    pub(crate) fn require(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let mut clause = Vec::from_iter(literals);
        self.added += 4 + clause.len();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Requires one of these atoms to be false.
    pub(crate) fn forbid(&mut self, atoms: impl IntoIterator<Item = usize>) {
        let clause: Vec<_> = atoms.into_iter().map(|atom| !self.atom(atom)).collect();
        self.require(clause);
    }

    /// Requires the rule to hold. It gives a literal that holds just if the body does.
    pub(crate) fn add_rule(&mut self, rule: &GroundRule) -> Lit {
        let body = self.conjunction(&rule.body);
        let head: Vec<_> = rule.head.iter().map(|&atom| self.atom(atom)).collect();
        self.require(head.into_iter().chain([!body]));
        body
    }

    /// A literal that holds just if all these do.
    pub(crate) fn all(&mut self, parts: Vec<Lit>) -> Lit {
        if let [only] = parts[..] {
            return only;
        }
        let whole = Lit::new(self.solver.new_var(lbool::UNDEF, false), true);
        parts.iter().for_each(|&part| self.require([!whole, part]));
        self.require(parts.iter().map(|&part| !part).chain([whole]));
        whole
    }

    /// The truth of each atom in a minimal model of the clauses so far.
    pub(crate) fn model(&mut self, meter: &mut Meter<'a>) -> Result<Option<Vec<bool>>, Limit> {
        meter.spend(4 * (std::mem::take(&mut self.added) + self.atoms.len()))?;
        let propagations = self.solver.num_propagations();
        self.solver.cb_mut().meter = meter.clone();
        let result = self.solver.solve_limited(&[]);
        *meter = self.solver.cb().meter.clone();
        self.solver.cb().stopped.map_or(Ok(()), Err)?;
        meter.charge(self.solver.num_propagations() - propagations)?;
        let value = |&atom| self.solver.value_lit(atom) == lbool::TRUE;
        Ok((result == lbool::TRUE).then(|| self.atoms.iter().map(value).collect()))
    }

    fn conjunction(&mut self, literals: &[Literal]) -> Lit {
        let parts = literals.iter().map(|literal| match literal {
            Literal::Atom(atom) => self.atom(*atom),
            Literal::NoneOf(ways) => {
                let failures = ways.iter().map(|way| !self.conjunction(way)).collect();
                self.all(failures)
            }
        });
        let parts = parts.collect();
        self.all(parts)
    }
}

impl Callbacks for Metered<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        const STEPS_PER_CONFLICT: usize = 1_000;
        if matches!(kind, ClauseKind::Learnt) && self.stopped.is_none() {
            self.stopped = self.meter.spend(STEPS_PER_CONFLICT + 8 * clause.len()).err();
        }
    }

    fn stop(&self) -> bool {
        self.stopped.is_some()
    }
}
