//! The wording of types and modes: `rev(+list, -list) is det`.

use herbrand_analysis::{CallReport, Instantiation, Mode, Termination, Type, Types};
use herbrand_logic::{PredicateId, Printer, quote_atom};

/// `rev(+, -)`.
pub fn mode(id: &PredicateId, mode: &Mode, comma: &str) -> String {
    head(id, mode.0.iter().map(|it| it.sign().to_owned()), comma)
}

/// `rev(list, list)`.
pub fn types(id: &PredicateId, types: &Types) -> String {
    head(id, type_words(id, types).into_iter(), ", ")
}

/// `rev(+list, -list) is det`.
pub fn typed(id: &PredicateId, report: &CallReport) -> String {
    with_parameters(id, report, |_, own| own.unwrap_or_default())
}

/// `rev(+List:list, -Reversed:list) is det.`, with these names for the arguments.
pub fn pldoc(id: &PredicateId, report: &CallReport, names: &[&str]) -> String {
    let parameter = |position: usize, own: Option<String>| match own {
        Some(own) => format!("{}:{own}", names[position]),
        None => names[position].to_owned(),
    };
    with_parameters(id, report, parameter) + "."
}

/// A query of the mode on which Prolog loops.
pub fn witness(printer: Printer<'_>, report: &CallReport) -> Option<String> {
    let Termination::Loops(found) = &report.termination else { return None };
    Some(printer.named(&found.witness.variables).spaced().print(&found.witness.goal))
}

pub(crate) fn type_words(id: &PredicateId, types: &Types) -> Vec<String> {
    let none = || vec![Type::none(); id.arity as usize];
    types.success.clone().unwrap_or_else(none).iter().map(Type::to_string).collect()
}

/// What is known of a mode besides its determinism, in short phrases.
pub(crate) fn claims(printer: Printer<'_>, report: &CallReport) -> Vec<String> {
    let ending = match report.termination {
        Termination::Terminates { assumes_integers: false } => "ends".to_owned(),
        Termination::Terminates { .. } => "ends if its numbers are integers".to_owned(),
        Termination::Loops(_) => {
            format!("loops on {}", witness(printer, report).unwrap_or_default())
        }
        Termination::Unknown => "not known to end".to_owned(),
    };
    let errors = match report.is_safe {
        true => "raises no instantiation error",
        false => "not known to be free of instantiation errors",
    };
    let given = report.mode().ground();
    let outputs =
        report.ground.iter().filter(|&it| !given.contains(it) && report.success.is_some());
    let outputs: Vec<_> = outputs.map(|position| (position + 1).to_string()).collect();
    let grounds = match &outputs[..] {
        [] => None,
        [only] => Some(format!("grounds argument {only}")),
        [first @ .., last] => Some(format!("grounds arguments {} and {last}", first.join(", "))),
    };
    [ending, errors.to_owned()].into_iter().chain(grounds).collect()
}

/// `parameter` is given the position of an argument, and its type if PlDoc has a word for that.
fn with_parameters(
    id: &PredicateId,
    report: &CallReport,
    parameter: impl Fn(usize, Option<String>) -> String,
) -> String {
    let parameters = report.mode().0.into_iter().enumerate().map(|(position, given)| {
        let own = report.type_at(position);
        let own = if given == Instantiation::Ground { own } else { own.declarable(&Type::any()) };
        given.sign().to_owned() + &parameter(position, (!own.is_any()).then(|| own.to_string()))
    });
    let determinism = report.determinism.map(|it| format!(" is {it}"));
    head(id, parameters, ", ") + &determinism.unwrap_or_default()
}

fn head(id: &PredicateId, arguments: impl Iterator<Item = String>, comma: &str) -> String {
    match id.arity {
        0 => quote_atom(&id.name).into_owned(),
        _ => format!("{}({})", quote_atom(&id.name), arguments.collect::<Vec<_>>().join(comma)),
    }
}
