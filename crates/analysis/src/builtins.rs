//! Reads `builtins.txt`, whose first lines describe its format.

use std::{borrow::Cow, sync::LazyLock};

use herbrand_catalog::{Builtin, Meaning};
use rustc_hash::FxHashMap;

use crate::{ArgSet, Type};

#[derive(Debug, Clone, Default)]
pub(crate) struct Behaviour {
    /// What the arguments are after a success. `None` is `list(T)`.
    types: Vec<Option<Type>>,
    /// After a success, the second set is ground if the first is.
    pub(crate) grounds: Vec<(ArgSet, ArgSet)>,
    /// If one of these is ground, there is no instantiation error.
    pub(crate) needs: Vec<ArgSet>,
    /// If one of these is ground, there is at most one answer.
    pub(crate) at_most_one: Vec<ArgSet>,
    /// If one of these is ground and of its types, and the others are unbound, there is one answer.
    pub(crate) always_one: Vec<ArgSet>,
}

static ROWS: LazyLock<FxHashMap<(&str, u32), Behaviour>> = LazyLock::new(|| {
    let lines = include_str!("builtins.txt").lines();
    let rows = lines.filter(|line| !line.is_empty() && !line.starts_with('%'));
    rows.map(|row| read(row).expect("builtins.txt is well formed")).collect()
});

pub(crate) fn behaviour(builtin: &Builtin) -> Cow<'static, Behaviour> {
    match ROWS.get(&(builtin.name, builtin.arity)) {
        // Another library's predicate of the same name may do anything.
        Some(row) if builtin.meaning != Meaning::Unavailable => Cow::Borrowed(row),
        None if builtin.meaning == Meaning::Function => Cow::Owned(of_function(builtin)),
        None if builtin.meaning == Meaning::Constraint => Cow::Owned(of_constraint(builtin)),
        _ => Cow::Owned(Behaviour::default()),
    }
}

impl Behaviour {
    /// The types of the arguments after a success, from those at the call. Empty if none is known.
    pub(crate) fn success(&self, at_call: impl Fn(usize) -> Type) -> Vec<Type> {
        let source = self.types.iter().position(Option::is_none);
        let list = source.map_or_else(Type::any, |source| Type::list(&at_call(source).items()));
        self.types.iter().map(|own| own.as_ref().unwrap_or(&list).clone()).collect()
    }
}

fn of_function(builtin: &Builtin) -> Behaviour {
    let inputs = |mode: &&str| mode.match_indices('+').map(|(at, _)| at).collect();
    let mut needs: Vec<ArgSet> = builtin.modes.iter().map(inputs).collect();
    if needs.is_empty() {
        needs.push(ArgSet::matching(&builtin.parameters, |it| it.input));
    }
    let all = ArgSet::all(builtin.arity as usize);
    let grounds = needs.iter().map(|&inputs| (inputs, all)).collect();
    Behaviour { grounds, needs, ..Behaviour::default() }
}

/// It has no types, since an argument may stay unbound, and what is known to be an integer is taken
/// to be safe for `is/2`.
fn of_constraint(builtin: &Builtin) -> Behaviour {
    let named =
        |names: &[&str]| ArgSet::matching(&builtin.parameters, |it| names.contains(&it.name));
    let enumerated =
        named(if builtin.enumerates() { &["Variable", "Variables"] } else { &["Truth"] });
    let grounds = vec![(ArgSet::EMPTY, enumerated)];
    Behaviour { grounds, at_most_one: vec![enumerated], ..Behaviour::default() }
}

fn read(row: &'static str) -> Option<((&'static str, u32), Behaviour)> {
    let mut fields = row.split('|').map(str::split_whitespace);
    let mut head = fields.next()?;
    let name = head.next()?;
    let types =
        head.map(|word| match word.strip_prefix("list(").and_then(|it| it.strip_suffix(')')) {
            Some("T") => Some(None),
            Some(item) => Some(Some(Type::list(&Type::named(item)?))),
            None => Type::named(word).map(Some),
        });
    let types: Vec<_> = types.collect::<Option<_>>()?;
    let rules = fields.next()?.map(|rule| rule.split_once('>').unwrap_or(("", rule)));
    let grounds = rules.map(|(from, to)| (positions(from), positions(to))).collect();
    let (needs, answers) = (fields.next()?.map(positions).collect(), fields.next()?);
    let always_one = answers.clone().filter(|it| it.ends_with('!')).map(positions).collect();
    let (key, at_most_one) = ((name, types.len() as u32), answers.map(positions).collect());
    Some((key, Behaviour { types, grounds, needs, at_most_one, always_one }))
}

fn positions(digits: &str) -> ArgSet {
    digits.chars().filter_map(|digit| Some(digit.to_digit(10)? as usize - 1)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_row_names_a_builtin() {
        for &(name, arity) in super::ROWS.keys() {
            assert!(herbrand_catalog::find(name, arity).is_some(), "{name}/{arity}");
        }
    }
}
