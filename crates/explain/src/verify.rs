//! Checks a program against an intended interpretation I, which a specification defines.
//!
//! `worlds` puts both into one program, in which each [`Side`] is one predicate's relation. Two
//! relations that their models list are compared whole. Others are compared on the calls that
//! `cases` makes, in the modes that `modes` chooses. `faults` then finds the clause behind a
//! counterexample.

mod cases;
mod comparison;
mod faults;
mod models;
mod modes;
mod prolog;
mod results;
mod side;
mod specification;
mod types;
mod worlds;

use std::cell::OnceCell;

use herbrand_analysis::declaration::Declaration;
use herbrand_engine::{Budget, Context, Strategy};
use herbrand_hir::{Cached, DependencyGraph, Reach};
use herbrand_logic::{FxIndexSet, PredicateId, Term};

use self::{
    cases::{Cases, Herbrand},
    comparison::{Comparison, Extent, Finding},
    faults::Diagnosis,
    models::FrugalModels,
    side::Side,
    worlds::{Scope, World, Worlds},
};
pub use self::{
    results::{
        Agreement, Counterexample, Fault, PredicateResult, Problem, RunFault, Undecided, Verdict,
        Verification,
    },
    specification::{Oracle, Specification},
};
use crate::solver::MeteredSolver;

#[derive(Debug, Clone, Default)]
pub struct VerifyOptions {
    /// Predicates of the specification. With none, all that it requires are compared.
    pub predicates: Vec<PredicateId>,
    /// Cases have terms up to this depth, and integers up to this size.
    pub depth: Option<usize>,
    /// Only each predicate's result is wanted, and the program is not trusted: it never replaces a
    /// library predicate that the specification calls.
    pub is_marking: bool,
}

/// The results of `context.budget` limit the counterexamples of each kind.
pub fn verify(
    context: Context<'_>,
    spec: &Specification<'_>,
    options: &VerifyOptions,
) -> Verification {
    let compared = match options.predicates.is_empty() {
        true => spec.required(),
        false => options.predicates.clone(),
    };
    let worlds = Worlds::new(context.program, spec, &compared, options.is_marking);
    if worlds.specified.is_empty() {
        return Verification::of_nothing();
    }
    let most = match context.budget.results {
        usize::MAX => Verification::DEFAULT_COUNTEREXAMPLES,
        results => results,
    };
    // The models of the program, the specification and one step are all held at once.
    let budget =
        Budget { results: usize::MAX, memory: context.budget.memory / 4, ..context.budget };
    let budget = budget.share(worlds.specified.len() as u64, budget.steps / 8);
    let program = Cached::new(&worlds);
    let models = FrugalModels::new(&program, budget.share(6, 0), context.observer);
    let mut verifier = Verifier {
        context: Context { program: &program, models: &models, budget, observer: context.observer },
        worlds: &worlds,
        declarations: spec.declarations.iter().filter_map(|it| Declaration::parse(it)).collect(),
        herbrand: Herbrand::of(context.program, spec.program),
        options,
        most,
        total_steps: context.budget.steps.saturating_mul(4),
        result: Verification::default(),
    };
    verifier.all();
    let steps = verifier.result.steps + models.steps_in_vain();
    Verification { steps, ..verifier.result }
}

struct Verifier<'a> {
    /// Over the worlds, with the budget of one comparison.
    context: Context<'a>,
    worlds: &'a Worlds<'a>,
    declarations: Vec<Declaration<'a>>,
    herbrand: Herbrand,
    options: &'a VerifyOptions,
    most: usize,
    /// What all comparisons together may use.
    total_steps: u64,
    result: Verification,
}

/// One predicate of the program, what it is meant to be, and the calls that tell them apart.
struct Subject<'a> {
    own: Side,
    intended: Side,
    declarations: Vec<Declaration<'a>>,
    cases: OnceCell<Cases<'a>>,
}

impl<'a> Verifier<'a> {
    fn all(&mut self) {
        let (worlds, mut subjects) = (self.worlds, Vec::new());
        for (id, intended) in &worlds.specified {
            let subject = self.subject(id, intended);
            let result = self.predicate(&subject);
            self.result.correct.add(&result.correct, self.most);
            self.result.complete.add(&result.complete, self.most);
            self.result.results.push(result);
            subjects.push(subject);
        }
        let helpers = worlds.namesakes.keys().filter(|id| !worlds.specified.contains_key(*id));
        self.result.helpers = helpers.cloned().collect();
        if self.options.is_marking {
            return;
        }
        let is_least_model =
            self.result.results.iter().all(|result| {
                result.strategy == Strategy::Logic && result.is_right() == Some(true)
            });
        // The least model is a supported model.
        if !is_least_model {
            subjects.extend(worlds.callers.iter().map(|id| self.subject(id, id)));
            subjects.iter().for_each(|subject| self.step(subject));
        }
    }

    fn subject(&self, id: &PredicateId, intended: &PredicateId) -> Subject<'a> {
        let is_own = |it: &&Declaration<'_>| {
            it.name == id.name.as_str() && it.parameters.len() == id.arity as usize
        };
        Subject {
            own: Side::new(self.context, id),
            intended: Side::new(self.context, intended),
            declarations: self.declarations.iter().filter(is_own).cloned().collect(),
            cases: OnceCell::new(),
        }
    }

    fn cases<'s>(&self, subject: &'s Subject<'a>) -> &'s Cases<'a> {
        let Subject { own, intended, declarations, cases } = subject;
        cases.get_or_init(|| {
            let declarations = declarations.clone();
            Cases::new(
                self.context,
                [intended, own],
                declarations,
                &self.herbrand,
                self.options.depth,
            )
        })
    }

    fn compare(&mut self, subject: &Subject<'a>, candidate: &Side, extent: Extent) -> Finding {
        let left = self.total_steps.saturating_sub(self.result.steps);
        let budget = Budget { steps: self.context.budget.steps.min(left), ..self.context.budget };
        let mut solver = MeteredSolver::new(Context { budget, ..self.context });
        let (reference, cases) = (&subject.intended, self.cases(subject));
        let finding =
            Comparison::new(&mut solver, reference, candidate, cases, self.most, extent).run();
        self.result.steps += solver.meter.used();
        finding
    }

    fn predicate(&mut self, subject: &Subject<'a>) -> PredicateResult {
        let id = &subject.own.id;
        let extent =
            if self.options.is_marking { Extent::UntilRefuted } else { Extent::AnswersAndRuns };
        let finding = self.compare(subject, &subject.own, extent);
        let program = self.context.program;
        let lacking = subject
            .intended
            .predicate
            .as_ref()
            .and_then(|it| Reach::of(program, &program.lowered(it).summary).undefined);
        let is_defined = subject.own.predicate.is_some();
        let differs = finding.correct.found + finding.complete.found > 0;
        let faults =
            if differs && is_defined { self.faults(subject, &finding) } else { Vec::new() };
        if subject.own.strategy == Strategy::Prolog || subject.intended.strategy == Strategy::Prolog
        {
            self.result.violations.extend(faults.iter().filter_map(Fault::violation));
        }
        let deepest = finding.depth.filter(|_| !finding.is_exhaustive);
        self.result.depth =
            self.result.depth.max(deepest.map(|it| self.options.depth.unwrap_or(it)));
        PredicateResult {
            predicate: id.clone(),
            is_defined,
            strategy: if finding.is_procedural { Strategy::Prolog } else { subject.own.strategy },
            undefined_in_spec: lacking.map(|id| World::of(&id).1),
            is_exhaustive: finding.is_exhaustive,
            cases: finding.cases,
            skipped: finding.skipped,
            ambiguous: finding.ambiguous,
            modes: finding.modes,
            terminates: finding.terminates,
            run_faults: finding.run_faults,
            correct: finding.correct.named(id),
            complete: finding.complete.named(id),
            faults,
        }
    }

    /// The specification's helpers judge their namesakes only if the predicate's own clauses, run
    /// with those helpers, are right. Otherwise a helper may well mean something else.
    fn faults(&mut self, subject: &Subject<'a>, finding: &Finding) -> Vec<Fault> {
        let (worlds, id) = (self.worlds, &subject.own.id);
        let below = DependencyGraph::below(self.context.program, [id.clone()], |_| true);
        let is_shared =
            |id| worlds.namesakes.contains_key(id) && !worlds.specified.contains_key(id);
        let trusts_helpers = below.nodes.keys().any(is_shared) && {
            let helped = Side::new(self.context, &worlds.step(id, Scope::Namesakes));
            let found = self.compare(subject, &helped, Extent::Glance);
            found.correct.holds() == Some(true) && found.complete.holds() == Some(true)
        };
        let scope = if trusts_helpers { Scope::Namesakes } else { Scope::Specified };
        self.diagnose(subject, scope, |diagnosis| {
            const TRIED: usize = 8;
            let wrong = finding.correct.counterexamples.iter().take(TRIED);
            let mut faults: Vec<_> = wrong.filter_map(|it| diagnosis.wrong(id, &it.atom)).collect();
            let missing = finding.complete.counterexamples.iter().take(TRIED);
            faults.extend(missing.filter_map(|it| diagnosis.missing(id, it)));
            let mut blamed = FxIndexSet::default();
            faults.retain(|fault| blamed.insert(fault.clause().cloned()));
            faults
        })
    }

    /// Compares T_P(I) with I, for one predicate.
    fn step(&mut self, subject: &Subject<'a>) {
        let id = &subject.own.id;
        let step = Side::new(self.context, &self.worlds.step(id, Scope::Specified));
        if step.strategy == Strategy::Prolog {
            let open = Verdict { undecided: Some(Undecided::Impure), ..Verdict::default() };
            self.result.model.add(&open, self.most);
            return self.result.given.add(&open, self.most);
        }
        let Finding { correct, complete, .. } = self.compare(subject, &step, Extent::Answers);
        let room = self.most.saturating_sub(self.result.violations.len());
        let violations = self.diagnose(subject, Scope::Specified, |diagnosis| {
            let atoms = correct.counterexamples.iter().take(room);
            atoms
                .flat_map(|it| diagnosis.false_instances(id, &it.atom))
                .take(room)
                .collect::<Vec<_>>()
        });
        self.result.violations.extend(violations);
        self.result.model.add(&correct.named(id), self.most);
        self.result.given.add(&complete.named(id), self.most);
    }

    fn diagnose<T>(
        &mut self,
        subject: &Subject<'a>,
        scope: Scope,
        ask: impl FnOnce(&mut Diagnosis<'_, 'a>) -> T,
    ) -> T {
        let solver = MeteredSolver::with_steps(self.context, self.context.budget.steps / 2);
        let constants: &[Term] = &self.cases(subject).constants;
        let mut diagnosis = Diagnosis { solver, worlds: self.worlds, scope, constants };
        let found = ask(&mut diagnosis);
        self.result.steps += diagnosis.solver.meter.used();
        found
    }
}
