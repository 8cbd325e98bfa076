//! What a verification finds.

use herbrand_analysis::Mode;
use herbrand_engine::{Reason, Strategy};
use herbrand_logic::{ClauseRef, PredicateId, Term};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Verification {
    /// One for each predicate that is compared.
    pub results: Vec<PredicateResult>,
    /// All that the program gives is in I.
    pub correct: Verdict,
    /// The program gives all of I.
    pub complete: Verdict,
    /// T_P(I) ⊆ I. Each counterexample has a clause instance in `violations`, if one was found.
    pub model: Verdict,
    /// I ⊆ T_P(I). I is supported if both this and `model` hold.
    pub given: Verdict,
    /// Instances of clauses whose body is true in I and whose head is not.
    pub violations: Vec<(ClauseRef, Term)>,
    /// The program's predicates that are not compared, though the specification has their names.
    pub helpers: Vec<PredicateId>,
    /// Set if what holds was checked only on cases: the depth of the deepest.
    pub depth: Option<usize>,
    pub steps: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PredicateResult {
    /// As the program names it.
    pub predicate: PredicateId,
    pub is_defined: bool,
    /// By which the program's answers were found.
    pub strategy: Strategy,
    pub correct: Verdict,
    pub complete: Verdict,
    /// The two relations were compared whole.
    pub is_exhaustive: bool,
    /// How many calls and atoms both sides decided.
    pub cases: usize,
    /// How many calls were left out, as the specification raised an error or did not end.
    pub skipped: usize,
    /// An atom that the specification accepts in one mode and not in another.
    pub ambiguous: Option<Term>,
    /// A predicate that the specification's calls, and that nothing defines.
    pub undefined_in_spec: Option<PredicateId>,
    /// Those in which answers were compared. There are none if the models were.
    pub modes: Vec<Mode>,
    /// Whether Prolog's search ended on each call tried on which the specification's did.
    pub terminates: Option<bool>,
    /// At most one for each mode, those that matter most first.
    pub run_faults: Vec<RunFault>,
    /// What causes the first counterexamples.
    pub faults: Vec<Fault>,
}

/// A predicate's result in one word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    Agrees,
    /// It is not defined, or some answer is wrong or missing.
    Differs,
    /// No answer is known to differ, but Prolog goes wrong in a mode that the predicate is for.
    FailsInProlog,
    Undecided,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Verdict {
    /// The smallest first, and each proved.
    pub counterexamples: Vec<Counterexample>,
    /// How many were found, listed or not.
    pub found: usize,
    /// Why some atom was left undecided.
    pub undecided: Option<Undecided>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Counterexample {
    pub predicate: PredicateId,
    /// It is ground.
    pub atom: Term,
    /// The call that shows it. Under Prolog's strategy, another call may not.
    pub call: Term,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Undecided {
    Program(Reason),
    /// The reason speaks of the specification's clauses.
    Spec(Reason),
    /// The program's search for this call was given up.
    Unfinished(Term),
    /// A well-founded model leaves this atom undefined.
    Undefined(Term),
    /// The specification gave no answer to any call, so nothing could be missing.
    NeverHolds,
    /// The search stopped, as it had counterexamples of the other kind.
    Refuted,
    /// One side draws random numbers.
    Random,
    /// T_P is not defined for a predicate that only Prolog's strategy can run.
    Impure,
    /// The specification defines nothing.
    Empty,
}

/// A call on which Prolog's search in the specification ends, and in the program goes wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RunFault {
    pub mode: Mode,
    pub call: Term,
    pub problem: Problem,
    /// Answers are compared in this mode, so it is one that the predicate is for.
    pub is_intended: bool,
    pub is_declared: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Problem {
    /// It is proved never to end.
    Loops,
    /// It had not ended after so many steps.
    RunsOn(u64),
    Raises(Term),
    /// It gives this answer, which is wrong, though the program is right as logic.
    Gives(Term),
    /// It ends without this answer, though the program has it as logic.
    Misses(Term),
}

/// The cause of a counterexample.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    /// The body of this instance holds and its head is not intended. The body's calls of `helpers`
    /// were taken on trust.
    FalseClause { clause: ClauseRef, instance: Term, helpers: Vec<PredicateId> },
    /// No clause gives this intended atom. The one that gets furthest stops at `goal`.
    Blocked { atom: Term, clause: ClauseRef, goal: Term },
    /// No clause has a head that matches this intended atom.
    Uncovered { predicate: PredicateId, atom: Term },
    /// A clause gives this intended atom, but a cut in `clause` keeps Prolog from it.
    CutOff { atom: Term, clause: ClauseRef },
}

impl Verification {
    /// The most counterexamples of each kind, unless the budget gives another number of results.
    pub const DEFAULT_COUNTEREXAMPLES: usize = 100;

    pub(super) fn of_nothing() -> Verification {
        let open = Verdict { undecided: Some(Undecided::Empty), ..Verdict::default() };
        let [model, given, correct, complete] = [(); 4].map(|()| open.clone());
        Verification { model, given, correct, complete, ..Verification::default() }
    }

    /// T_P(I) = I.
    pub fn supported(&self) -> Option<bool> {
        both(self.model.holds(), self.given.holds())
    }

    pub fn is_exhaustive(&self) -> bool {
        !self.results.is_empty() && self.results.iter().all(|result| result.is_exhaustive)
    }

    pub fn passes(&self) -> bool {
        !self.results.is_empty() && self.results.iter().all(PredicateResult::passes)
    }
}

impl PredicateResult {
    /// Whether it is correct and complete.
    pub fn is_right(&self) -> Option<bool> {
        both(self.correct.holds(), self.complete.holds())
    }

    pub fn agreement(&self) -> Agreement {
        let fails = |it: &RunFault| it.is_intended && !matches!(it.problem, Problem::RunsOn(_));
        match self.is_right() {
            Some(false) => Agreement::Differs,
            _ if self.run_faults.iter().any(fails) => Agreement::FailsInProlog,
            Some(true) => Agreement::Agrees,
            None => Agreement::Undecided,
        }
    }

    /// A pure program is judged as logic, except in the modes that the specification declares.
    pub fn passes(&self) -> bool {
        let counts =
            |it: &RunFault| it.is_intended && (it.is_declared || self.strategy == Strategy::Prolog);
        self.is_right() == Some(true) && !self.run_faults.iter().any(counts)
    }
}

impl Verdict {
    pub fn holds(&self) -> Option<bool> {
        if self.found > 0 { Some(false) } else { self.undecided.is_none().then_some(true) }
    }

    pub(super) fn add(&mut self, other: &Verdict, most: usize) {
        self.found += other.found;
        self.undecided = self.undecided.take().or_else(|| other.undecided.clone());
        self.counterexamples.extend(other.counterexamples.iter().cloned());
        self.counterexamples.sort_by_key(|it| it.atom.size());
        self.counterexamples.truncate(most);
    }

    /// With its counterexamples as those of the program's predicate `id`.
    pub(super) fn named(mut self, id: &PredicateId) -> Verdict {
        self.counterexamples.iter_mut().for_each(|it| it.predicate = id.clone());
        self
    }
}

impl Fault {
    pub fn clause(&self) -> Option<&ClauseRef> {
        match self {
            Fault::FalseClause { clause, .. }
            | Fault::Blocked { clause, .. }
            | Fault::CutOff { clause, .. } => Some(clause),
            Fault::Uncovered { .. } => None,
        }
    }

    pub(super) fn violation(&self) -> Option<(ClauseRef, Term)> {
        let Fault::FalseClause { clause, instance, .. } = self else { return None };
        Some((clause.clone(), instance.clone()))
    }
}

fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}
