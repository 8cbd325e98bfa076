//! Reads and writes terms and substitutions that share their variables.

use herbrand_explain::{Substitution, distinct_names};
use herbrand_logic::{FxIndexMap, Printer, Symbol, Term, conjuncts};

use crate::{BadRequest, Viewer};

/// A name stands for the same variable in all that is read, apart from `_`.
#[derive(Default)]
pub(crate) struct Variables(pub(crate) Vec<Symbol>);

impl Variables {
    pub(crate) fn term(&mut self, viewer: &Viewer<'_>, text: &str) -> Result<Term, BadRequest> {
        let read = viewer.read_term(text)?;
        let known: FxIndexMap<Symbol, usize> = self.0.iter().cloned().zip(0..).collect();
        let number = |name: &Symbol| {
            known.get(name).filter(|_| name != "_").copied().unwrap_or_else(|| {
                self.0.push(name.clone());
                self.0.len() - 1
            })
        };
        let numbers: Vec<_> = read.variables.iter().map(number).collect();
        Ok(read.term.substitute(&mut |var| Term::var(numbers[var.index()] as u32)))
    }

    /// `X = a, Y = b` or `{X/a, Y/b}`. No text, `{}` and `true` are the empty one.
    pub(crate) fn substitution(
        &mut self,
        viewer: &Viewer<'_>,
        text: &str,
    ) -> Result<Substitution, BadRequest> {
        let mut substitution = Substitution::default();
        if matches!(text.trim(), "" | "true" | "ε") {
            return Ok(substitution);
        }
        let term = self.term(viewer, text)?;
        let printer = viewer.label_printer().named(&self.0);
        for binding in members(&term) {
            let Some(("=" | "/", [Term::Var(var), value])) = binding.shape() else {
                let binding = printer.print(binding);
                return Err(BadRequest(format!(
                    "`{binding}` is no binding; write a variable, `=` and a term, as in `X = f(Y)`"
                )));
            };
            if substitution.0.insert(*var, value.clone()).is_some() {
                let name = &self.0[var.index()];
                return Err(BadRequest(format!("`{name}` is bound twice; give it one term")));
            }
        }
        substitution.0.retain(|var, value| value.as_var() != Some(*var));
        Ok(substitution)
    }

    /// With a new name for each `_`.
    pub(crate) fn distinct_names(&self) -> Vec<Symbol> {
        distinct_names(&self.0)
    }
}

/// The items of `a, b`, of `{a, b}` or of `[a, b]`.
pub(crate) fn members(term: &Term) -> Vec<&Term> {
    match term.shape() {
        Some(("{}", [])) => Vec::new(),
        Some(("{}", [inner])) => conjuncts(inner),
        _ => term.as_list().unwrap_or_else(|| conjuncts(term)),
    }
}

/// `{X = a, Y = b}`.
pub(crate) fn text(printer: Printer<'_>, substitution: &Substitution) -> String {
    let bindings =
        substitution.0.iter().map(|(&var, value)| equation(printer, &Term::Var(var), value));
    format!("{{{}}}", bindings.collect::<Vec<_>>().join(", "))
}

pub(crate) fn equation(printer: Printer<'_>, left: &Term, right: &Term) -> String {
    let printer = printer.at_priority(699);
    format!("{} = {}", printer.print(left), printer.print(right))
}

/// `{"X": "a"}`.
pub(crate) fn json(
    printer: Printer<'_>,
    substitution: &Substitution,
) -> FxIndexMap<String, String> {
    substitution
        .0
        .iter()
        .map(|(&var, it)| (printer.print(&Term::Var(var)), printer.print(it)))
        .collect()
}
