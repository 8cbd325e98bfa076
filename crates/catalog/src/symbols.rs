//! The documentation of operators and arithmetic functions.

use std::sync::LazyLock;

use herbrand_logic::Fixity;

use crate::{find, table::rows};

/// A function of arithmetic expressions.
#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub name: &'static str,
    pub parameters: Vec<&'static str>,
    /// One line.
    pub doc: &'static str,
}

pub fn function(name: &str, arity: u32) -> Option<&'static Function> {
    functions().iter().find(|it| it.name == name && it.parameters.len() == arity as usize)
}

pub fn functions() -> &'static [Function] {
    static FUNCTIONS: LazyLock<Vec<Function>> = LazyLock::new(|| section("functions").collect());
    &FUNCTIONS
}

/// One line on what a standard operator is for.
pub fn operator_doc(name: &str, fixity: Fixity) -> Option<&'static str> {
    let (word, arity) = match fixity {
        Fixity::Prefix => ("prefix", 1),
        Fixity::Infix => ("infix", 2),
        Fixity::Postfix => ("postfix", 1),
    };
    let own = section("operators").find(|row| row.name == name && row.parameters == [word]);
    own.map(|row| row.doc)
        .or_else(|| Some(function(name, arity)?.doc))
        .or_else(|| Some(find(name, arity)?.doc))
        .filter(|doc| !doc.is_empty())
}

fn section(wanted: &'static str) -> impl Iterator<Item = Function> {
    let rows = rows(include_str!("../data/symbols.txt"));
    rows.filter(move |row| row.section == wanted).filter_map(|row| {
        let (head, doc) = row.text.split_once(" | ")?;
        let mut words = head.split(' ');
        Some(Function { name: words.next()?, parameters: words.collect(), doc })
    })
}
