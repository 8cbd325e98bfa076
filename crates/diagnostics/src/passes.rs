//! Runs the checks of each tier over a file, and memoises them.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use herbrand_db::{
    Activity, Block, Component, Db, File, ProgramView, SENTENCES_PER_BLOCK, TextRange, TextSize,
};
use herbrand_engine::Meter;
use herbrand_logic::{FxIndexSet, Statement};
use herbrand_settings::Settings;
use rustc_hash::FxHashSet;

use crate::{
    RULES,
    clause_context::ClauseContext,
    eval_context::{BlockContext, Checked, EvalContext, SccContext, file_meter, second_try_meter},
    finding::{Anchor, Finding},
    rule::Check,
    rules::{function_symbol, internal_error, limit, unchecked},
};

/// The most findings of one rule in one sentence. More would tell nobody anything new.
pub(crate) const MAX_PER_SENTENCE: usize = 64;

/// Findings, each with the offset from which its ranges count.
pub(crate) type Findings = Vec<(TextSize, Finding)>;

pub(crate) fn immediate(view: ProgramView<'_>, file: File) -> Findings {
    let mut findings = Findings::new();
    for (code, check) in checks(file.settings(view.db)) {
        if let Check::File(check) = check {
            let found = guarded(code, TextRange::default(), || check(view, file));
            findings.extend(found.into_iter().map(|it| (TextSize::new(0), it)));
        }
    }
    for placed in view.blocks(file) {
        let found = check_sentences(view.db, placed.block);
        findings.extend(found.iter().map(|it| (placed.offset, it.clone())));
    }
    findings
}

/// What was written to be run goes first, so that it is not the part that the budget leaves out.
pub(crate) fn evaluated<'db>(view: ProgramView<'db>, file: File) -> Findings {
    let db = view.db;
    let (mut meter, mut paid_for) = (file_meter(view), FxHashSet::default());
    let mut pay = |meter: &mut Meter<'_>, outcome: &Checked<'db>| {
        let models = outcome.models.iter().filter(|&&it| paid_for.insert(it));
        let cost = models.fold(outcome.steps, |sum, &it| sum.saturating_add(view.model_cost(it)));
        _ = meter.charge(cost);
    };
    let mut second_tries = view.second_try_budget().map(second_try_meter);
    let mut findings = Findings::new();
    let (mut has_stopped, mut sentences) = (false, 0);
    for placed in
        view.blocks(file).iter().filter(|it| it.block.scope(db).activity == Activity::Active)
    {
        let mut found = match has_stopped {
            false => {
                let outcome = check_block(db, placed.block);
                pay(&mut meter, outcome);
                outcome.findings.clone()
            }
            true => unchecked::all_in(db, placed.block),
        };
        // Edits leave short blocks. Stopping after one would make the findings depend on the edits.
        let items = placed.block.items(db);
        sentences += items.len();
        if sentences >= SENTENCES_PER_BLOCK
            || items.last().is_some_and(|it| it.directive().is_some())
        {
            (has_stopped, sentences) = (meter.is_overdrawn(), 0);
        }
        if let Some(meter) = second_tries.as_mut().filter(|it| !it.is_overdrawn())
            && found.iter().any(|finding| finding.code == unchecked::RULE.code)
        {
            let outcome = check_block_again(db, placed.block);
            _ = meter.charge(outcome.steps);
            found.clone_from(&outcome.findings);
        }
        findings.extend(found.into_iter().map(|it| (placed.offset, it)));
    }
    for (code, check) in checks(file.settings(db)) {
        if let Check::Tests(check) = check {
            let found = guarded(code, TextRange::default(), || check(view, file));
            findings.extend(found.into_iter().map(|it| (TextSize::new(0), it)));
        }
    }
    let components = components_in(view, file).into_iter();
    let sccs = components.map(|it| (TextSize::new(0), check_scc(db, it, file)));
    let calls = view.blocks(file).iter().map(|it| (it.offset, check_calls(db, it.block)));
    let mut outcomes = sccs.chain(calls);
    while !meter.is_overdrawn()
        && let Some((offset, outcome)) = outcomes.next()
    {
        findings.extend(outcome.findings.iter().map(|it| (offset, it.clone())));
        pay(&mut meter, outcome);
    }
    findings.extend(meter.is_overdrawn().then(|| (TextSize::new(0), limit::out_of_budget())));
    findings
}

/// Runs `work`, and gives the message of its panic if it has one.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        if payload.is::<salsa::Cancelled>() {
            resume_unwind(payload);
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned()
    })
}

/// The components that have a clause in a file, in the order of the text.
fn components_in(view: ProgramView<'_>, file: File) -> FxIndexSet<Component<'_>> {
    let runs = view.blocks(file).iter().flat_map(|placed| placed.block.runs(view.db));
    let components =
        runs.filter_map(|run| Some(view.component_of(view.definition(&run.predicate)?)));
    let mut components: FxIndexSet<_> = components.collect();
    components.retain(|&it| is_as_written(view.db, it));
    components
}

/// A finding in a clause that a directive asserts has no clause to point at, or to mend.
fn is_as_written(db: &dyn Db, component: Component<'_>) -> bool {
    !component.members(db).iter().any(|member| member.is_changed_by_loading(db))
}

#[salsa::tracked(returns(deref))]
fn check_sentences<'db>(db: &'db dyn Db, block: Block<'db>) -> Vec<Finding> {
    let settings = block.file(db).settings(db);
    let mut findings = Vec::new();
    if block.scope(db).activity == Activity::Skipped {
        return findings;
    }
    let checks: Vec<_> = checks(settings).collect();
    let minds_compounds = function_symbol::RULE.is_on(settings);
    for item in block.items(db) {
        let Ok(statement) = &item.statement else { continue };
        // Tables of facts are most of a large file, and are not worth reading a second time.
        if let Statement::Clause(clause) = statement
            && if minds_compounds { clause.is_flat_fact() } else { clause.is_ground_fact() }
        {
            continue;
        }
        let Some(located) = block.located(db, item) else { continue };
        let cx = ClauseContext::new(db, block, statement, &located);
        for (code, check) in &checks {
            if let Check::Sentence(check) = check {
                let found = guarded(code, item.range, || check(&cx));
                findings.extend(found.into_iter().take(MAX_PER_SENTENCE));
            }
        }
    }
    findings
}

#[salsa::tracked]
fn check_block<'db>(db: &'db dyn Db, block: Block<'db>) -> Checked<'db> {
    run_block_checks(EvalContext::new(block.program(db).view(db)), block)
}

/// For a block with something `unchecked`, where the host allows a second try.
#[salsa::tracked]
fn check_block_again<'db>(db: &'db dyn Db, block: Block<'db>) -> Checked<'db> {
    let view = block.program(db).view(db);
    let budget = view.second_try_budget().unwrap_or(view.budget());
    run_block_checks(EvalContext::for_second_try(view, budget), block)
}

fn run_block_checks<'db>(eval: EvalContext<'db>, block: Block<'db>) -> Checked<'db> {
    let (db, cx) = (eval.view.db, BlockContext { eval, block });
    let mut findings = Vec::new();
    for (code, check) in checks(block.file(db).settings(db)) {
        if let Check::Block(check) = check {
            findings.extend(guarded(code, TextRange::default(), || check(&cx)));
        }
    }
    cx.eval.conclude(findings)
}

#[salsa::tracked]
fn check_calls<'db>(db: &'db dyn Db, block: Block<'db>) -> Checked<'db> {
    let (eval, mut findings) = (EvalContext::new(block.program(db).view(db)), Vec::new());
    let calls = |(code, check): (_, &Check)| {
        if let Check::Calls(check) = check { Some((code, *check)) } else { None }
    };
    let checks: Vec<_> = checks(block.file(db).settings(db)).filter_map(calls).collect();
    if checks.is_empty() || block.scope(db).activity == Activity::Skipped {
        return eval.conclude(findings);
    }
    for item in block.items(db) {
        let Ok(statement) = &item.statement else { continue };
        let has_body = statement.as_clause().is_some_and(|clause| !clause.is_fact());
        let Some(located) = has_body.then(|| block.located(db, item)).flatten() else {
            continue;
        };
        let cx = ClauseContext::new(db, block, statement, &located);
        for (code, check) in &checks {
            let found = guarded(code, item.range, || eval.analyse(|analysis| check(&cx, analysis)));
            findings.extend(found.into_iter().take(MAX_PER_SENTENCE));
        }
    }
    eval.conclude(findings)
}

#[salsa::tracked]
fn check_scc<'db>(db: &'db dyn Db, component: Component<'db>, file: File) -> Checked<'db> {
    let scc = SccContext::new(db, component);
    let mut findings = Vec::new();
    for (code, check) in checks(file.settings(db)) {
        if let Check::Scc(check) = check {
            let head = Anchor::Head(scc.members[0].id.clause(0));
            findings.extend(guarded(code, head, || check(&scc, &findings)));
        }
    }
    scc.eval.conclude(findings)
}

fn checks(settings: &Settings) -> impl Iterator<Item = (&'static str, &'static Check)> {
    let rules = RULES.iter().filter(|rule| rule.is_on(settings));
    rules.flat_map(|rule| rule.checks.iter().map(|check| (rule.code, check)))
}

fn guarded(
    code: &str,
    anchor: impl Into<Anchor>,
    check: impl FnOnce() -> Vec<Finding>,
) -> Vec<Finding> {
    catch_panic(check).unwrap_or_else(|panic| {
        vec![internal_error::finding(&format!("the rule `{code}`"), anchor.into(), &panic)]
    })
}

#[cfg(test)]
mod tests {
    use herbrand_db::fixture::Fixture;

    use super::*;

    #[test]
    fn a_panic_in_a_rule_becomes_a_finding() {
        let findings = guarded("loops", TextRange::default(), || panic!("out of {}", "range"));
        assert_eq!(findings[0].code, "internal-error");
        assert!(findings[0].message.contains("`loops`"));
        assert!(findings[0].message.contains("out of range"));
    }

    #[test]
    fn cancellation_is_let_through() {
        let cancel = || resume_unwind(Box::new(salsa::Cancelled::PendingWrite));
        assert!(
            salsa::Cancelled::catch(|| guarded("loops", TextRange::default(), cancel)).is_err()
        );
    }

    fn rule_base() -> String {
        (0..200).map(|n| format!("e{n}(a, b).\np{n}(X) :- e{n}(X, _), e0(X, _).\n")).collect()
    }

    #[test]
    fn a_new_fact_rechecks_the_sentences_of_its_own_block_only() {
        let mut fixture = Fixture::new(&rule_base());
        crate::immediate(&fixture.db, fixture.files[0]);
        assert!(fixture.take_executions("check_sentences") > 5);
        let file = fixture.write("main.pl", &format!("e0(c, d).\n{}", rule_base()));
        crate::immediate(&fixture.db, file);
        assert!(fixture.take_executions("check_sentences") <= 2);
    }

    #[test]
    fn a_new_rule_rechecks_its_own_block_and_those_that_call_it() {
        let mut fixture = Fixture::new(&rule_base());
        crate::immediate(&fixture.db, fixture.files[0]);
        fixture.take_executions("check_sentences");
        let file = fixture.write("main.pl", &format!("{}e100(X, X) :- new(X).\n", rule_base()));
        crate::immediate(&fixture.db, file);
        assert_eq!(fixture.take_executions("check_sentences"), 2);
    }

    #[test]
    fn the_checks_that_follow_a_keystroke_run_no_directive() {
        let fixture = Fixture::new(
            ":- assertz(p(1)).\nq(G, X) :- p(X), call(G, Y), \\+ r(X).\n?- q(p, _).\n",
        );
        assert!(!crate::immediate(&fixture.db, fixture.files[0]).is_empty());
        assert_eq!(fixture.take_executions("run_steps"), 0);
        crate::evaluated(&fixture.db, fixture.files[0]);
        assert_eq!(fixture.take_executions("run_steps"), 1);
    }

    #[test]
    fn a_comment_rechecks_no_predicate() {
        let mut fixture = Fixture::new(&rule_base());
        crate::evaluated(&fixture.db, fixture.files[0]);
        assert_eq!(fixture.take_executions("check_scc"), 400);
        let file = fixture.write("main.pl", &format!("% A comment.\n{}", rule_base()));
        crate::evaluated(&fixture.db, file);
        assert_eq!(fixture.take_executions("check_scc"), 0);
    }
}
