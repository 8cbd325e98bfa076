//! Prints an answer.

use herbrand_logic::{FxIndexMap, Printer, Query, Symbol, Var, VariableNames, letter_name};

use crate::Answer;

/// An answer as a top level shows it: `X = a, Y = Z`, or `true`.
pub fn answer_text(printer: Printer<'_>, query: &Query, answer: &Answer) -> String {
    // A value that is only a variable takes the name of the first query variable that has it.
    let mut names: FxIndexMap<Var, &Symbol> = FxIndexMap::default();
    for (number, name) in query.shown_variables() {
        names.extend(
            answer.values[number]
                .as_var()
                .filter(|it| !names.contains_key(it))
                .map(|it| (it, name)),
        );
    }
    let name = |var| names.get(&var).map_or_else(|| fresh_name(var), ToString::to_string);
    let printer = Printer { variables: VariableNames::With(&name), ..printer };
    let equations = query.shown_variables().filter_map(|(number, own)| {
        let value = &answer.values[number];
        match value.as_var().and_then(|var| names.get(&var)) {
            Some(first) => (*first != own).then(|| format!("{first} = {own}")),
            None => Some(format!("{own} = {}", printer.at_priority(699).print(value))),
        }
    });
    let residue = answer.residue.iter().map(|goal| printer.at_priority(999).print(goal));
    let parts: Vec<_> = equations.chain(residue).collect();
    let text = if parts.is_empty() { "true".to_owned() } else { parts.join(", ") };
    if answer.is_undecided { text + " (conditional)" } else { text }
}

fn fresh_name(var: Var) -> String {
    format!("_{}", letter_name(var.index()))
}
