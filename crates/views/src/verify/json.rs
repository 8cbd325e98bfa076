//! A verification as JSON.

use std::collections::BTreeMap;

use herbrand_engine::Strategy;
use herbrand_explain::{Fault, PredicateResult, Problem, Verdict, Verification};
use herbrand_logic::Term;
use serde::Serialize;

use super::words::{self, Words};
use crate::{drawing::Source, signature};

#[derive(Serialize)]
pub(super) struct VerifyReport {
    passed: bool,
    model: Option<bool>,
    supported: Option<bool>,
    correct: Option<bool>,
    complete: Option<bool>,
    exhaustive: bool,
    cases: usize,
    depth: Option<usize>,
    results: Vec<Outcome>,
    violations: Vec<Violation>,
    unsupported: Vec<String>,
    wrong: Vec<String>,
    missing: Vec<String>,
    predicates: Vec<String>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Outcome {
    predicate: String,
    passed: bool,
    defined: bool,
    correct: Option<bool>,
    complete: Option<bool>,
    terminates: Option<bool>,
    exhaustive: bool,
    cases: usize,
    strategy: &'static str,
    modes: Vec<String>,
    summary: String,
    wrong: Vec<String>,
    missing: Vec<String>,
    /// For a counterexample that Prolog shows only if some arguments are left out, that call.
    calls: BTreeMap<String, String>,
    faults: Vec<FaultRow>,
    prolog: Vec<RunRow>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Violation {
    #[serde(flatten)]
    source: Source,
    instance: String,
}

#[derive(Serialize)]
struct FaultRow {
    #[serde(flatten)]
    source: Source,
    kind: &'static str,
    atom: String,
    message: String,
}

#[derive(Serialize)]
struct RunRow {
    mode: String,
    call: String,
    problem: &'static str,
    message: String,
}

pub(super) fn report(words: &Words<'_, '_>, result: &Verification) -> VerifyReport {
    let Verification { results, model, given, correct, complete, violations, .. } = result;
    let viewer = words.viewer;
    let violations = violations.iter().map(|(clause, instance)| Violation {
        source: viewer.source(Some(clause)),
        instance: viewer.printer().print(instance),
    });
    VerifyReport {
        passed: result.passes(),
        model: model.holds(),
        supported: result.supported(),
        correct: correct.holds(),
        complete: complete.holds(),
        exhaustive: result.is_exhaustive(),
        cases: results.iter().map(|it| it.cases).sum(),
        depth: result.depth,
        results: results.iter().map(|it| outcome(words, it)).collect(),
        violations: violations.collect(),
        unsupported: atoms(words, given),
        wrong: atoms(words, correct),
        missing: atoms(words, complete),
        predicates: results.iter().map(|it| viewer.predicate_name(&it.predicate)).collect(),
        notes: results.iter().flat_map(|it| words.remarks(it)).chain(words.notes(result)).collect(),
    }
}

fn outcome(words: &Words<'_, '_>, result: &PredicateResult) -> Outcome {
    let (viewer, id) = (words.viewer, &result.predicate);
    let names = words::variable_names(id.arity as usize);
    let print = |term: &Term| viewer.printer().named(&names).print(&viewer.reachable(id, term));
    let examples = result.correct.counterexamples.iter().chain(&result.complete.counterexamples);
    let open = examples.filter(|it| result.strategy == Strategy::Prolog && it.call != it.atom);
    let faults = result.faults.iter().map(|fault| {
        let (kind, atom) = match fault {
            Fault::FalseClause { instance, .. } => ("wrong", words::head(instance)),
            Fault::Blocked { atom, .. } => ("blocked", atom),
            Fault::Uncovered { atom, .. } => ("uncovered", atom),
            Fault::CutOff { atom, .. } => ("cut", atom),
        };
        let source = viewer.source_at(words.fault_place(fault));
        FaultRow { source, kind, atom: viewer.printer().print(atom), message: words.fault(fault) }
    });
    let prolog = result.run_faults.iter().map(|fault| RunRow {
        mode: signature::mode(id, &fault.mode, ","),
        call: print(&fault.call),
        problem: match fault.problem {
            Problem::Loops => "loops",
            Problem::RunsOn(_) => "unfinished",
            Problem::Raises(_) => "error",
            Problem::Gives(_) => "wrong",
            Problem::Misses(_) => "missing",
        },
        message: words.run_fault(id, fault),
    });
    Outcome {
        predicate: viewer.predicate_name(id),
        passed: result.passes(),
        defined: result.is_defined,
        correct: result.correct.holds(),
        complete: result.complete.holds(),
        terminates: result.terminates,
        exhaustive: result.is_exhaustive,
        cases: result.cases,
        strategy: if result.strategy == Strategy::Prolog { "prolog" } else { "logic" },
        modes: result.modes.iter().map(|it| signature::mode(id, it, ",")).collect(),
        summary: words.summary(result),
        wrong: atoms(words, &result.correct),
        missing: atoms(words, &result.complete),
        calls: open.map(|it| (print(&it.atom), print(&it.call))).collect(),
        faults: faults.collect(),
        prolog: prolog.collect(),
        notes: words.remarks(result),
    }
}

fn atoms(words: &Words<'_, '_>, verdict: &Verdict) -> Vec<String> {
    let atoms =
        verdict.counterexamples.iter().map(|it| words.viewer.reachable(&it.predicate, &it.atom));
    atoms.map(|atom| words.viewer.printer().print(&atom)).collect()
}
