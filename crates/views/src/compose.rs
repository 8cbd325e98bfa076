//! The steps of composing substitutions.

use herbrand_explain::{Composition, Substitution};
use herbrand_logic::{FxIndexMap, Printer, Term, Var};
use serde::{Deserialize, Serialize};

use crate::{
    BadRequest, Format, Report, Text, Viewer,
    latex::{self, Align},
    substitution::{self, Variables},
};

/// The most symbols in a composition, which can double in size with each substitution.
const MAX_SIZE: u64 = 100_000;

#[derive(Debug, Clone, Deserialize)]
pub struct ComposeRequest {
    /// It applies first.
    pub left: String,
    pub right: String,
    #[serde(default)]
    pub more: Vec<String>,
    /// A term to apply the composition to.
    pub term: Option<String>,
}

#[derive(Serialize)]
struct ComposeReport {
    composition: FxIndexMap<String, String>,
    steps: Vec<StepReport>,
    instance: Option<String>,
}

#[derive(Serialize)]
struct StepReport {
    rule: &'static str,
    account: String,
    /// After the step.
    bindings: FxIndexMap<String, String>,
}

struct Step {
    rule: &'static str,
    account: String,
    after: Substitution,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &ComposeRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let mut variables = Variables::default();
    let texts = [&request.left, &request.right].into_iter().chain(&request.more);
    let given =
        texts.map(|text| variables.substitution(viewer, text)).collect::<Result<Vec<_>, _>>()?;
    let term = request.term.as_deref().map(|text| variables.term(viewer, text)).transpose()?;
    let names = variables.distinct_names();
    let name = |index: usize| match given.len() {
        2 => ["θ", "σ"][index].to_owned(),
        _ => format!("θ{}", index + 1),
    };

    let (mut result, mut result_name, mut steps) = (given[0].clone(), name(0), Vec::new());
    for (index, next) in given.iter().enumerate().skip(1) {
        let composition = result.compose(next);
        check_size(composition.result.0.values())?;
        let printer = viewer.printer().named(&names);
        steps.extend(explain(
            printer,
            [(&result_name, &result), (&name(index), next)],
            &composition,
        ));
        result = composition.result;
        result_name += &name(index);
    }
    let instance = term.as_ref().map(|term| result.apply(term));
    check_size(instance.iter())?;

    let printer = viewer.printer().named(&names);
    if format == Format::Json {
        let step = |Step { rule, account, after }| StepReport {
            rule,
            account,
            bindings: substitution::json(printer, &after),
        };
        return Ok(Report::json(ComposeReport {
            composition: substitution::json(printer, &result),
            steps: steps.into_iter().map(step).collect(),
            instance: instance.map(|it| printer.print(&it)),
        }));
    }
    let printer = printer.spaced().at_priority(699);
    let written = |it: &Substitution| substitution::text(printer, it);
    let before =
        given.iter().enumerate().map(|(index, it)| format!("{} = {}", name(index), written(it)));
    let applied = term.zip(instance).map(|(term, instance)| {
        format!(
            "{}{result_name} = {}",
            printer.at_priority(0).print(&term),
            printer.print(&instance)
        )
    });
    let after = [format!("{result_name} = {}", written(&result))].into_iter().chain(applied);
    match format {
        Format::Text => {
            let mut text = Text::default();
            before.for_each(|line| text.line(line));
            text.paragraph();
            for step in &steps {
                text.line(step.account.replace('`', ""));
                text.line(format!("  {}", written(&step.after)));
            }
            text.paragraph();
            after.for_each(|line| text.line(line));
            Ok(Report::text(text))
        }
        Format::Latex => {
            let mut align = Align::default();
            before.for_each(|line| align.formula(0, &line));
            for step in &steps {
                align.remark(0, &step.account);
                align.formula(2, &written(&step.after));
            }
            after.for_each(|line| align.formula(0, &line));
            Ok(latex::fragment(&align.finish("Composition"), &[]))
        }
        _ => Err(format.unsupported()),
    }
}

fn explain(
    printer: Printer<'_>,
    [(first_name, first), (second_name, second)]: [(&str, &Substitution); 2],
    Composition { applied, pruned, result }: &Composition,
) -> [Step; 3] {
    let list = |of: &Substitution, keep: &dyn Fn(&Var) -> bool| {
        let variables = of.0.keys().filter(|var| keep(var));
        variables
            .map(|&var| format!("`{}`", printer.print(&Term::Var(var))))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let dropping = match list(applied, &|var| !pruned.0.contains_key(var)) {
        none if none.is_empty() => {
            "No variable is now bound to itself, so nothing is dropped".to_owned()
        }
        some => format!("Drop what is now bound to itself: {some}"),
    };
    let mut adding = match list(second, &|var| !first.0.contains_key(var)) {
        none if none.is_empty() => format!("No binding of `{second_name}` is added"),
        some => format!("Add the bindings of `{second_name}` for {some}"),
    };
    let hidden = list(second, &|var| first.0.contains_key(var));
    if !hidden.is_empty() {
        adding += &format!("; `{first_name}` has already replaced {hidden}");
    }
    let applying = format!("Apply `{second_name}` to each term of `{first_name}`");
    [("apply", applying, applied), ("drop", dropping, pruned), ("add", adding, result)]
        .map(|(rule, account, after)| Step { rule, account, after: after.clone() })
}

fn check_size<'t>(terms: impl Iterator<Item = &'t Term>) -> Result<(), BadRequest> {
    if terms.map(|term| u64::from(term.size())).sum::<u64>() <= MAX_SIZE {
        return Ok(());
    }
    Err(BadRequest(
        "the result has more than 100,000 symbols; compose fewer or smaller substitutions".into(),
    ))
}
