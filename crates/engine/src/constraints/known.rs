//! Constraints whose inputs are known, which the engines evaluate as they do `is/2`.

use herbrand_logic::{Dialect, Term};

use crate::arithmetic::{Comparison, is_integer};

/// What a constraint such as `#</2` says of the values of its two sides.
pub(crate) fn comparison(goal: &Term, dialect: Dialect) -> Option<(Comparison, [&Term; 2])> {
    // GNU Prolog's solver has no negative numbers.
    if dialect == Dialect::Gnu {
        return None;
    }
    let (name, [left, right]) = goal.shape()? else { return None };
    let comparison = match name {
        "#=" => Comparison::Equal,
        "#\\=" => Comparison::Unequal,
        _ => Comparison::named(name.strip_prefix('#')?)?,
    };
    [left, right].into_iter().all(agrees_with_is).then_some((comparison, [left, right]))
}

/// Whether an expression means the same to `is/2`, as long as its variables are integers.
fn agrees_with_is(expression: &Term) -> bool {
    expression.subterms().all(|part| {
        is_integer(part)
            || part.as_var().is_some()
            || matches!(
                part.shape(),
                Some(
                    ("+" | "-" | "*" | "//" | "div" | "mod" | "rem" | "min" | "max", [_, _])
                        | ("-" | "abs", [_])
                )
            )
    })
}

/// Whether a term holds something like `1 + 2`. A constraint accepts that in place of a variable,
/// but gives its variables only integers, so a list of its solutions cannot stand in for it.
pub(crate) fn has_expression(term: &Term) -> bool {
    term.subterms().filter_map(Term::shape).any(|(name, args)| {
        !args.is_empty()
            && name != "[|]"
            && herbrand_catalog::function(name, args.len() as u32).is_some()
    })
}
