//! The steps of unifying two or more terms.

use herbrand_explain::{Substitution, Unification, Unifier, UnifyRule, UnifyStep};
use herbrand_logic::{FxIndexMap, Mismatch, Printer, Term};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    drawing::joined,
    latex::{self, Align},
    substitution::{self, Variables, equation, members},
};

/// The most text in a unifier. One that doubles at each variable would fill any memory.
const MAX_BYTES: usize = 4 << 20;
const BYTES_IN_LATEX: usize = 1_000;

#[derive(Debug, Clone, Deserialize)]
pub struct UnifyRequest {
    /// A term, or a set such as `{p(X), p(a)}` if it is the only one.
    pub left: String,
    pub right: Option<String>,
    /// The other terms of a set.
    #[serde(default)]
    pub more: Vec<String>,
}

#[derive(Serialize)]
struct UnifyReport {
    unifiable: bool,
    mgu: Option<FxIndexMap<String, String>>,
    instance: Option<String>,
    steps: Vec<StepReport>,
    reason: Option<&'static str>,
    /// Some steps, or the ends of some terms, are left out.
    truncated: bool,
}

#[derive(Serialize)]
struct StepReport {
    rule: &'static str,
    /// The rule applies to the first.
    equations: Vec<String>,
    /// What the rule finds or does, in words.
    account: String,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &UnifyRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let mut variables = Variables::default();
    let texts = [&request.left].into_iter().chain(&request.right).chain(&request.more);
    let mut terms =
        texts.map(|text| variables.term(viewer, text)).collect::<Result<Vec<_>, _>>()?;
    if let [set] = &terms[..]
        && set.is("{}", 1)
    {
        terms = members(set).into_iter().cloned().collect();
    }
    let Some((first, others @ [_, ..])) = terms.split_first() else {
        return Err(BadRequest("give two terms, or a set such as `{p(X), p(a), p(Y)}`".into()));
    };
    let names = variables.distinct_names();
    let unification = herbrand_explain::unify_all(first, others);
    let room = MAX_BYTES / unification.result.as_ref().map_or(1, |it| it.bindings.len() + 1);
    let printer = viewer.printer().named(&names).up_to(room.max(200));
    match format {
        Format::Json => Ok(Report::json(json(printer, &unification))),
        Format::Text => Ok(Report::text(text(printer.spaced().at_priority(699), &unification))),
        Format::Latex => {
            let printer = printer.spaced().at_priority(699).up_to(BYTES_IN_LATEX);
            Ok(latex::fragment(&typeset(printer, &unification), &[]))
        }
        _ => Err(format.unsupported()),
    }
}

fn json(printer: Printer<'_>, unification: &Unification) -> UnifyReport {
    let mut truncated = unification.steps_are_partial;
    let mut print = |term: &Term| {
        let printed = printer.try_print(term);
        truncated |= printed.truncated;
        printed.text
    };
    let unifier = unification.result.as_ref().ok();
    let mgu = unifier.map(|it| {
        it.bindings.iter().map(|(var, value)| (print(&Term::Var(*var)), print(value))).collect()
    });
    let instance = unifier.map(|unifier| print(&unifier.instance));
    let step = |step: &UnifyStep| {
        let equation = |(left, right): &(Term, Term)| {
            printer.print(&Term::compound("=", [left.clone(), right.clone()]))
        };
        StepReport {
            rule: rule_name(step.rule),
            equations: step.equations.iter().map(equation).collect(),
            account: account(printer.at_priority(699), step, ""),
        }
    };
    UnifyReport {
        unifiable: unifier.is_some(),
        mgu,
        instance,
        steps: unification.steps.iter().map(step).collect(),
        reason: unification
            .result
            .as_ref()
            .err()
            .map(|&mismatch| rule_name(UnifyRule::Fail(mismatch))),
        truncated,
    }
}

fn text(printer: Printer<'_>, unification: &Unification) -> Text {
    let mut text = Text::default();
    for step in &unification.steps {
        text.line(equations(printer, step));
        text.line(format!("  {}: {}", rule_name(step.rule), account(printer, step, "")));
    }
    if unification.steps_are_partial {
        text.line(PARTIAL);
    }
    text.paragraph();
    match &unification.result {
        Ok(unifier) => {
            text.line(format!("Most general unifier: {}", bindings(printer, unifier)));
            let instance = printer.at_priority(1200).print(&unifier.instance);
            text.line(format!("Common instance: {instance}"));
        }
        Err(mismatch) => text.line(failure(*mismatch)),
    }
    if matches!(unification.result, Err(Mismatch::OccursCheck)) {
        text.line("Most Prolog systems leave out this occurs check, and may answer otherwise.");
    }
    text
}

fn typeset(printer: Printer<'_>, unification: &Unification) -> String {
    let mut align = Align::default();
    for step in &unification.steps {
        align.formula(0, &equations(printer, step));
        align.remark(2, &format!("{}: {}", rule_name(step.rule), account(printer, step, "`")));
    }
    if unification.steps_are_partial {
        align.remark(0, PARTIAL);
    }
    match &unification.result {
        Ok(unifier) => {
            align.remark(0, "Most general unifier:");
            align.formula(2, &bindings(printer, unifier));
            align.remark(0, "Common instance:");
            align.formula(2, &printer.at_priority(1200).print(&unifier.instance));
        }
        Err(mismatch) => align.remark(0, failure(*mismatch)),
    }
    align.finish("Unification")
}

const PARTIAL: &str = "… the other steps are too many or too large to show";

fn equations(printer: Printer<'_>, step: &UnifyStep) -> String {
    let equations = step.equations.iter().map(|(left, right)| equation(printer, left, right));
    format!("{{{}}}", joined(equations, ", "))
}

fn bindings(printer: Printer<'_>, unifier: &Unifier) -> String {
    substitution::text(printer, &Substitution(unifier.bindings.iter().cloned().collect()))
}

fn failure(mismatch: Mismatch) -> &'static str {
    match mismatch {
        Mismatch::Clash => "There is no unifier: two symbols clash.",
        Mismatch::OccursCheck => "There is no unifier: no finite term contains itself.",
    }
}

/// Terms stand between two `quote`s.
fn account(printer: Printer<'_>, UnifyStep { equations, rule }: &UnifyStep, quote: &str) -> String {
    let (left, right) = &equations[0];
    let whole = |term: &Term| format!("{quote}{}{quote}", printer.print(term));
    let symbol = |term: &Term| match term {
        Term::Compound(it) => {
            let name = printer.print(&Term::Atom(it.name().clone()));
            format!("{quote}{name}/{}{quote}", it.args().len())
        }
        _ => whole(term),
    };
    match rule {
        UnifyRule::Delete => "the two sides are the same".to_owned(),
        UnifyRule::Decompose => format!("both sides are {}", symbol(left)),
        UnifyRule::Swap => format!("the variable {} goes on the left", symbol(right)),
        UnifyRule::Eliminate => format!("{} becomes {}", symbol(left), whole(right)),
        UnifyRule::Fail(Mismatch::Clash) => format!("{} is not {}", symbol(left), symbol(right)),
        UnifyRule::Fail(Mismatch::OccursCheck) => {
            format!("{} occurs in {}", symbol(left), whole(right))
        }
    }
}

fn rule_name(rule: UnifyRule) -> &'static str {
    match rule {
        UnifyRule::Delete => "delete",
        UnifyRule::Decompose => "decompose",
        UnifyRule::Swap => "swap",
        UnifyRule::Eliminate => "eliminate",
        UnifyRule::Fail(Mismatch::Clash) => "clash",
        UnifyRule::Fail(Mismatch::OccursCheck) => "occurs-check",
    }
}
