//! The arguments of the call that is being typed.

use std::ops::Range;

use herbrand_db::Db;
use herbrand_logic::{MetaArgument, quote_atom};

use crate::{
    Markup, Position,
    documentation::{Documentation, call_text},
    nesting::hidden_arguments,
    typing::Typing,
};

/// A longer signature would cover the text that it is to help with.
const MAX_PARAMETERS: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signatures {
    /// One for each arity of the name, rising.
    pub all: Vec<Signature>,
    /// The first that has room for the arguments so far.
    pub active: usize,
    pub argument: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// The bytes of the label that each parameter takes.
    pub parameters: Vec<Range<usize>>,
    pub documentation: Markup,
}

/// For the innermost call around the cursor.
pub fn signatures(db: &dyn Db, position: Position) -> Option<Signatures> {
    let typing = Typing::at(db, position)?;
    typing.nesting.open.iter().rev().find_map(|bracket| {
        let functor = bracket.functor.as_ref().filter(|it| it.role != MetaArgument::Data)?;
        let hidden =
            if functor.role == MetaArgument::Grammar { hidden_arguments(functor.role) } else { 0 };
        let signature = |callable| {
            let Documentation { mut parameters, text, .. } =
                Documentation::of(typing.view, callable);
            parameters.truncate(parameters.len().saturating_sub(hidden));
            (1..=MAX_PARAMETERS)
                .contains(&parameters.len())
                .then(|| Signature::new(&functor.name, &parameters, text))
        };
        let callables = typing.callables_named(&functor.name).into_iter();
        let all: Vec<_> = callables.filter_map(signature).collect();
        let active = all.iter().position(|it| it.parameters.len() > bracket.argument);
        let active = active.or(all.len().checked_sub(1))?;
        Some(Signatures { all, active, argument: bracket.argument })
    })
}

impl Signature {
    fn new(name: &str, parameters: &[String], documentation: Markup) -> Signature {
        let mut start = quote_atom(name).len() + "(".len();
        let range = |parameter: &String| {
            let range = start..start + parameter.len();
            start = range.end + ", ".len();
            range
        };
        let ranges = parameters.iter().map(range).collect();
        Signature { label: call_text(name, parameters), parameters: ranges, documentation }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::at_cursor;

    /// The active signature, with the active parameter between `«` and `»`.
    fn active(text: &str) -> Option<String> {
        let (fixture, at) = at_cursor(text);
        let Signatures { all, active, argument } = signatures(&fixture.db, at)?;
        let Signature { mut label, parameters, .. } = all[active].clone();
        label.insert(parameters[argument].end, '»');
        label.insert(parameters[argument].start, '«');
        Some(label)
    }

    #[test]
    fn parameters_are_named_by_the_comment_or_the_clauses() {
        let documented = "%!  p(+In:list, -Out) is det.\np(a, b).\nq :- p([a, b], $0";
        assert_eq!(active(documented).unwrap(), "p(+In:list, «-Out»)");
        assert_eq!(active("p(a, Y, Y).\nq :- p(f(a, $0b), c).").unwrap(), "p(«Arg1», Y, Arg3)");
        assert_eq!(active("np(N) --> [N].\ns --> np($0").unwrap(), "np(«N»)");
    }

    #[test]
    fn the_innermost_call_and_an_arity_with_room_are_chosen() {
        assert_eq!(active("p(A). p(A, B).\nq :- findall(X, p(X, $0").unwrap(), "p(A, «B»)");
        assert_eq!(active("p(A).\n% ?- p($0").unwrap(), "p(«A»)");
        assert_eq!(active("p(A).\nq :- p(a), $0"), None);
    }
}
