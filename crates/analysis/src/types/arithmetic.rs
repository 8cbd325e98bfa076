//! The types of arithmetic expressions.

use herbrand_logic::{Term, deep};

use super::{Kinds, Type, flow::Typing};

/// These give an integer if their operands are integers.
const KEEP_INTEGERS: [&str; 8] = ["+", "-", "*", "abs", "sign", "min", "max", "succ"];
/// These give an integer for any number.
const ROUND: [&str; 6] = ["truncate", "trunc", "round", "integer", "floor", "ceiling"];
/// These take integers, and give one.
const ON_INTEGERS: [&str; 14] = [
    "//", "div", "mod", "rem", "gcd", "lcm", "/\\", "\\/", "xor", "\\", "<<", ">>", "msb", "random",
];
/// These take any numbers.
const ON_NUMBERS: [&str; 12] =
    ["/", "**", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "float", "pi", "e"];

/// The parts of an expression that are evaluated and are no functions, from left to right.
pub fn operands(expression: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![expression];
    std::iter::from_fn(move || {
        loop {
            let term = pending.pop()?;
            if Kinds::of(term) != Kinds::EVALUABLE_COMPOUND {
                return Some(term);
            }
            // The second argument of `roundtoward/2` names a mode.
            let evaluated = if term.is("roundtoward", 2) { 1 } else { usize::MAX };
            pending.extend(term.args().iter().take(evaluated).rev());
        }
    })
}

/// The type of an expression's value.
pub(super) fn value(expression: &Term, typing: &Typing) -> Type {
    Type::of_kinds(if is_integer(expression, typing) { Kinds::INTEGER } else { Kinds::NUMBER })
}

/// Whether an expression raises neither an instantiation error nor a type error.
pub(crate) fn is_well_typed(expression: &Term, typing: &Typing) -> bool {
    let Some((name, args)) = expression.shape() else {
        return typing.of(expression).is_within(Kinds::NUMBER);
    };
    let is_fit = |arg: &Term| match name {
        _ if ON_INTEGERS.contains(&name) || name == "succ" => is_integer(arg, typing),
        _ => true,
    };
    let lists: [&[&str]; 4] = [&KEEP_INTEGERS, &ROUND, &ON_INTEGERS, &ON_NUMBERS];
    Kinds::EVALUABLE.contains(Kinds::of(expression))
        && lists.iter().any(|names| names.contains(&name))
        && deep(|| args.iter().all(|arg| is_fit(arg) && is_well_typed(arg, typing)))
}

fn is_integer(expression: &Term, typing: &Typing) -> bool {
    let all_are = |args: &[Term]| deep(|| args.iter().all(|arg| is_integer(arg, typing)));
    match expression.shape() {
        Some((name, [_, ..])) if ROUND.contains(&name) || ON_INTEGERS.contains(&name) => true,
        Some((name, args @ [_, ..])) => KEEP_INTEGERS.contains(&name) && all_are(args),
        _ => typing.of(expression).is_within(Kinds::INTEGER),
    }
}
