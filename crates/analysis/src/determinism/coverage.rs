//! Whether some clause applies to every input of the given types. This is the exhaustiveness check
//! of pattern matching, with guards.

use herbrand_engine::Limit;
use herbrand_logic::{Term, Var, deep};
use rustc_hash::FxHashMap;

use super::guards::{Guard, are_exhaustive};
use crate::{
    Context,
    types::{Kinds, Label, Type},
};

/// What is left to match of one clause.
#[derive(Clone)]
pub(super) struct Row<'r> {
    /// One for each column that is left, the next one last. `None` matches anything.
    patterns: Vec<Option<&'r Term>>,
    guards: &'r [Guard],
    /// The parts of the input that the clause's variables have matched.
    matched: FxHashMap<Var, Term>,
    /// What the patterns so far demand of the input's parts.
    equations: Vec<Guard>,
}

/// The input is taken apart into variables, each with a type.
struct Input<'c> {
    cx: &'c Context<'c>,
    parts: Vec<Type>,
}

impl<'r> Row<'r> {
    /// The variables of the guards must occur in the patterns.
    pub(super) fn new(patterns: &'r [Term], guards: &'r [Guard]) -> Row<'r> {
        let patterns = patterns.iter().rev().map(Some).collect();
        Row { patterns, guards, matched: FxHashMap::default(), equations: Vec::new() }
    }

    fn next_pattern(&self) -> Option<&'r Term> {
        self.patterns.last().copied().flatten()
    }

    /// Matches the next column with `value`, which is a variable or has variables for arguments.
    fn advance(&self, value: &Term) -> Option<Row<'r>> {
        let (mut row, mut inner) = (self.clone(), vec![None; value.args().len()]);
        match row.patterns.pop().flatten() {
            None => {}
            Some(Term::Var(var)) => {
                let earlier = row.matched.insert(*var, value.clone());
                row.equations.extend(earlier.map(|it| Guard::identical(it, value.clone())));
            }
            Some(pattern) if value.as_var().is_some() && pattern.is_ground() => {
                row.equations.push(Guard::identical(value.clone(), pattern.clone()));
            }
            Some(pattern) if pattern.is_compound() && Label::of(pattern) == Label::of(value) => {
                inner = pattern.args().iter().rev().map(Some).collect();
            }
            Some(pattern) if pattern == value => {}
            Some(_) => return None,
        }
        row.patterns.extend(inner);
        Some(row)
    }

    fn conditions(&self) -> Vec<Guard> {
        let rename = |term: &Term| term.substitute(&mut |var| self.matched[&var].clone());
        self.guards.iter().map(|guard| guard.map(rename)).chain(self.equations.clone()).collect()
    }
}

pub(super) fn covers(cx: &Context<'_>, types: &[Type], rows: &[Row<'_>]) -> Result<bool, Limit> {
    let columns = (0..types.len() as u32).rev().map(Var).collect();
    Input { cx, parts: types.to_vec() }.is_covered(columns, rows)
}

impl Input<'_> {
    fn is_covered(&mut self, mut columns: Vec<Var>, rows: &[Row<'_>]) -> Result<bool, Limit> {
        self.cx.charge((4 + columns.len() as u64) * (1 + rows.len() as u64))?;
        let Some(column) = columns.pop().filter(|_| !rows.is_empty()) else {
            let is_integer = |term: &Term| {
                term.as_var().is_some_and(|it| self.parts[it.index()].is_within(Kinds::INTEGER))
            };
            let conditions: Vec<_> = rows.iter().map(Row::conditions).collect();
            return are_exhaustive(self.cx, &conditions, &is_integer);
        };
        let is_inspected =
            rows.iter().filter_map(Row::next_pattern).any(|it| it.as_var().is_none());
        let values = if is_inspected { self.split(column) } else { vec![Term::Var(column)] };
        for value in values {
            let rows: Vec<_> = rows.iter().filter_map(|row| row.advance(&value)).collect();
            let inner = value.args().iter().rev().filter_map(Term::as_var);
            let columns = columns.iter().copied().chain(inner).collect();
            if !deep(|| self.is_covered(columns, &rows))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The forms that a part may have. A variable stands for all that cannot be listed.
    fn split(&mut self, part: Var) -> Vec<Term> {
        let own = self.parts[part.index()].clone();
        let (kinds, mut forms) = (own.kinds(), Vec::new());
        let rest = kinds - Kinds::NIL - Kinds::CONS;
        forms.extend((!rest.is_empty()).then(|| self.add(Type::of_kinds(rest))));
        forms.extend(kinds.contains(Kinds::NIL).then_some(Term::NIL));
        for label in own.labels().chain(kinds.contains(Kinds::CONS).then_some(&Label::CONS)) {
            let args = own.arguments(label).unwrap_or_default();
            forms.push(label.term(args.into_iter().map(|arg| self.add(arg)).collect::<Vec<_>>()));
        }
        forms
    }

    fn add(&mut self, part: Type) -> Term {
        self.parts.push(part);
        Term::var(self.parts.len() as u32 - 1)
    }
}
