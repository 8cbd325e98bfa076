//! The steps of unifying two terms.

use herbrand_explain::{Unification, UnifyRule, UnifyStep};
use herbrand_logic::{FxIndexMap, Mismatch, Printer, Symbol, Term};
use serde::{Deserialize, Serialize};

use crate::{BadRequest, Format, Report, Text, Viewer, drawing::joined};

/// The most text in a unifier. One that doubles at each variable would fill any memory.
const MAX_BYTES: usize = 4 << 20;

#[derive(Debug, Clone, Deserialize)]
pub struct UnifyRequest {
    pub left: String,
    pub right: String,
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
    let mut names = Vec::new();
    let left = read(viewer, &request.left, &mut names)?;
    let right = read(viewer, &request.right, &mut names)?;
    let names = herbrand_explain::distinct_names(&names);
    let unification = herbrand_explain::unify(&left, &right);
    let room = MAX_BYTES / unification.result.as_ref().map_or(1, |it| it.bindings.len() + 1);
    let printer = viewer.printer().named(&names).up_to(room.max(200));
    match format {
        Format::Json => Ok(Report::json(json(printer, &unification))),
        Format::Text => Ok(Report::text(text(printer.spaced().at_priority(699), &unification))),
        _ => Err(format.unsupported()),
    }
}

/// A name stands for the same variable in both terms, apart from `_`.
fn read(viewer: &Viewer<'_>, text: &str, names: &mut Vec<Symbol>) -> Result<Term, BadRequest> {
    let read = viewer.read_term(text)?;
    let known: FxIndexMap<Symbol, usize> = names.iter().cloned().zip(0..).collect();
    let number = |name: &Symbol| {
        known.get(name).filter(|_| name != "_").copied().unwrap_or_else(|| {
            names.push(name.clone());
            names.len() - 1
        })
    };
    let numbers: Vec<_> = read.variables.iter().map(number).collect();
    Ok(read.term.substitute(&mut |var| Term::var(numbers[var.index()] as u32)))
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
            account: account(printer.at_priority(699), step),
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
    let equation =
        |left: &Term, right: &Term| format!("{} = {}", printer.print(left), printer.print(right));
    for step @ UnifyStep { equations, rule } in &unification.steps {
        text.line(format!(
            "{{{}}}",
            joined(equations.iter().map(|(left, right)| equation(left, right)), ", ")
        ));
        text.line(format!("  {}: {}", rule_name(*rule), account(printer, step)));
    }
    if unification.steps_are_partial {
        text.line("… the other steps are too many or too large to show");
    }
    text.paragraph();
    match &unification.result {
        Ok(unifier) => {
            let bindings =
                unifier.bindings.iter().map(|(var, value)| equation(&Term::Var(*var), value));
            text.line(format!(
                "Most general unifier: {{{}}}",
                bindings.collect::<Vec<_>>().join(", ")
            ));
            text.line(format!(
                "Common instance: {}",
                printer.at_priority(1200).print(&unifier.instance)
            ));
        }
        Err(Mismatch::Clash) => text.line("There is no unifier: two symbols clash."),
        Err(Mismatch::OccursCheck) => {
            text.line("There is no unifier: no finite term contains itself.");
            text.line("Most Prolog systems leave out this occurs check, and may answer otherwise.");
        }
    }
    text
}

fn account(printer: Printer<'_>, UnifyStep { equations, rule }: &UnifyStep) -> String {
    let (left, right) = &equations[0];
    let symbol = |term: &Term| match term {
        Term::Compound(it) => {
            format!("{}/{}", printer.print(&Term::Atom(it.name().clone())), it.args().len())
        }
        _ => printer.print(term),
    };
    match rule {
        UnifyRule::Delete => "the two sides are the same".to_owned(),
        UnifyRule::Decompose => format!("both sides are {}", symbol(left)),
        UnifyRule::Swap => format!("the variable {} goes on the left", symbol(right)),
        UnifyRule::Eliminate => format!("{} becomes {}", symbol(left), printer.print(right)),
        UnifyRule::Fail(Mismatch::Clash) => {
            format!("{} is not {}", symbol(left), symbol(right))
        }
        UnifyRule::Fail(Mismatch::OccursCheck) => {
            format!("{} occurs in {}", symbol(left), printer.print(right))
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
