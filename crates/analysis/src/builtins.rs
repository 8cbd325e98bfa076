//! Reads `builtins.txt`, whose first lines describe its format.

use std::sync::LazyLock;

use herbrand_catalog::{Builtin, Meaning};
use rustc_hash::FxHashMap;

use crate::ArgSet;

#[derive(Debug, Clone, Default)]
pub(crate) struct Behaviour {
    /// After a success, the second set is ground if the first is.
    pub(crate) grounds: Vec<(ArgSet, ArgSet)>,
    /// If one of these is ground, there is no instantiation error.
    pub(crate) needs: Vec<ArgSet>,
}

static ROWS: LazyLock<FxHashMap<(&str, u32), Behaviour>> = LazyLock::new(|| {
    let lines = include_str!("builtins.txt").lines();
    let rows = lines.filter(|line| !line.is_empty() && !line.starts_with('%'));
    rows.map(|row| read(row).expect("builtins.txt is well formed")).collect()
});

pub(crate) fn behaviour(builtin: &Builtin) -> Behaviour {
    match ROWS.get(&(builtin.name, builtin.arity)) {
        // Another library's predicate of the same name may do anything.
        Some(row) if builtin.meaning != Meaning::Unavailable => row.clone(),
        None if builtin.meaning == Meaning::Function => of_function(builtin),
        _ => Behaviour::default(),
    }
}

fn of_function(builtin: &Builtin) -> Behaviour {
    let inputs = |mode: &&str| mode.match_indices('+').map(|(at, _)| at).collect();
    let mut needs: Vec<ArgSet> = builtin.modes.iter().map(inputs).collect();
    if needs.is_empty() {
        needs.push(ArgSet::matching(&builtin.parameters, |it| it.input));
    }
    let all = ArgSet::all(builtin.arity as usize);
    Behaviour { grounds: needs.iter().map(|&inputs| (inputs, all)).collect(), needs }
}

fn read(row: &'static str) -> Option<((&'static str, u32), Behaviour)> {
    let mut fields = row.split('|').map(str::split_whitespace);
    let mut head = fields.next()?;
    let key = (head.next()?, head.count() as u32);
    let rules = fields.next()?.map(|rule| rule.split_once('>').unwrap_or(("", rule)));
    let grounds = rules.map(|(from, to)| (positions(from), positions(to))).collect();
    Some((key, Behaviour { grounds, needs: fields.next()?.map(positions).collect() }))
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
