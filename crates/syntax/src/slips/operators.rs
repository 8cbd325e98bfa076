//! Slips with operators.

use std::sync::OnceLock;

use herbrand_logic::{Dialect, Fixity, Operators, quote_atom};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use crate::{
    Repair, SyntaxError, SyntaxKind, Token,
    error_context::{ErrorContext, MISTAKEN_NECKS},
    event::ErrorKind,
    slips::{shortened, shown},
};

/// The library that a user of this operator most likely has in mind, and the fixities it has there.
pub(crate) fn library_of(dialect: Dialect, name: &str) -> Option<(&'static str, [bool; 3])> {
    type Owners = FxHashMap<&'static str, (&'static str, [bool; 3])>;
    static OWNERS: [OnceLock<Owners>; Dialect::COUNT] = [const { OnceLock::new() }; Dialect::COUNT];
    let owners = OWNERS[dialect as usize].get_or_init(|| {
        let rank = |name: &str| {
            ["clpfd", "clpz", "clpb", "chr"].iter().position(|it| *it == name).unwrap_or(4)
        };
        let mut libraries: Vec<_> = herbrand_catalog::libraries(dialect);
        libraries.retain(|library| !library.name.starts_with("dialect/"));
        libraries.sort_by_key(|library| rank(library.name));
        let mut owners = FxHashMap::default();
        for library in libraries {
            for (name, operator) in &library.operators {
                let (owner, fixities) = owners.entry(*name).or_insert((library.name, [false; 3]));
                fixities[operator.specifier.fixity() as usize] |= *owner == library.name;
            }
        }
        owners
    });
    owners.get(name).copied()
}

/// What other languages and books write between two terms, what it means, and Prolog's spelling.
const FOREIGN: &[(&[&str], &str, &str)] = &[
    (&["<=", "≤"], "less than or equal", "=<"),
    (&["≥"], "greater than or equal", ">="),
    (&["!=", "<>", "/=", "~=", "≠"], "does not unify", "\\="),
    (&["!==", "/=="], "not identical", "\\=="),
    (&["=/="], "numerically unequal", "=\\="),
    (&["==="], "identical", "=="),
    (&["&", "&&", "∧", "and", "，", "、"], "and", ","),
    (&["||", "∨", "or", "；"], "or", ";"),
    (&["–", "—", "−"], "minus", "-"),
    (&["×"], "times", "*"),
    (&["÷"], "divided by", "/"),
];

pub(super) fn foreign_operator(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let token = cx.near(0);
    if cx.text_near(0) == "=>" && cx.is_in_body() && matches!(cx.kind, ErrorKind::Clash(_)) {
        let message = "`=>` is not a comparison: for \"greater than or equal\", write `>=`";
        let is_number =
            |token: Token| matches!(token.kind, SyntaxKind::Variable | SyntaxKind::Number);
        let error = SyntaxError::new(token.range, message).with_replacement(">=");
        return (is_number(cx.near(-1)) || is_number(cx.near(1))).then_some(error);
    }
    // `!=` and `||` are two tokens each.
    let range = match (cx.text_near(-1), cx.text_near(0)) {
        ("|", "|") if cx.is_attached(0) => cx.near(-1).range.cover(token.range),
        _ if !cx.lacks_operator() => return None,
        (_, "!") if cx.is_attached(1) => token.range.cover(cx.near(1).range),
        _ => token.range,
    };
    let written = &cx.source.text[range];
    let is_after_head = !cx.is_in_body() && cx.open_bracket().is_none();
    let is_after_call = is_after_head && cx.near(-1).kind == SyntaxKind::CloseParen;
    if (MISTAKEN_NECKS.contains(&written) && !cx.is_in_body())
        || (written == "if" && is_after_head)
        || (written == "<=" && is_after_call)
    {
        let message =
            format!("a rule is written `Head :- Body`: write `:-` instead of `{written}`");
        // In `rule if a then b`, the words are operators that lack their declaration.
        let has_then = cx.tokens.iter().any(|&token| cx.source.text(token) == "then");
        let error = SyntaxError::new(range, message).with_replacement(":-");
        return Some(error.certain_if(is_after_head && !has_then));
    }
    let (_, meaning, spelling) = FOREIGN.iter().find(|(foreign, ..)| foreign.contains(&written))?;
    let hint = if *spelling == "\\=" { ", or `=\\=` to compare numbers" } else { "" };
    let message =
        format!("`{written}` is not an operator: for \"{meaning}\", write `{spelling}`{hint}");
    let is_certain = matches!(*spelling, "=<" | ">=") && cx.is_in_body();
    Some(SyntaxError::new(range, message).with_replacement(spelling).certain_if(is_certain))
}

/// `X > = 3`.
pub(super) fn split_operator(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let source = cx.source;
    (-2..=0).find_map(|distance| {
        let (first, second) = (cx.near(distance), cx.near(distance + 1));
        let joined = [source.text(first), source.text(second)].concat();
        let is_split = source.is_symbolic(first)
            && source.is_symbolic(second)
            && source.on_one_line(first, second)
            && source.notation.operators.is_operator(&joined);
        let range = first.range.cover(second.range);
        let message = format!("{} is one operator: write it without a space", shown(&joined));
        // `X = = Y` may be a doubled `=`, and `X = > 1` is meant as `>=`.
        let is_certain = source.text(first) != source.text(second) && joined != "=>";
        let error = || SyntaxError::new(range, message).with_replacement(&joined);
        is_split.then(|| error().certain_if(is_certain))
    })
}

/// `X = table, …` in SWI-Prolog, and `X = +` in ISO.
pub(super) fn operator_as_atom(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let source = cx.source;
    let is_meant_as_atom = |distance: isize| {
        let (token, next) = (cx.near(distance), cx.near(distance + 1));
        source.is_word(token)
            && source.is_operator(token, Fixity::Prefix)
            && source.is_operator(next, Fixity::Infix)
            && !source.is_operator(next, Fixity::Prefix)
    };
    let next = cx.near(1);
    let is_bare = cx.kind == ErrorKind::BareOperator
        && (source.is_operator(next, Fixity::Infix)
            || next.kind.is_closing()
            || matches!(next.kind, SyntaxKind::FullStop | SyntaxKind::EndOfText));
    let distance = if is_bare { 0 } else { (-2..=0).find(|&it| is_meant_as_atom(it))? };
    let wrapped = format!("({})", cx.text_near(distance));
    let message = format!(
        "{} is an operator, so as a plain atom it needs parentheses here: write {}",
        cx.shown_near(distance),
        shown(&wrapped)
    );
    Some(SyntaxError::new(cx.near(distance).range, message).with_replacement(&wrapped))
}

/// `not p(X)`, `¬p(X)` and `!p(X)`.
pub(super) fn negation_by_word(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    if !cx.lacks_operator() {
        return None;
    }
    let range = cx.near(-1).range;
    // As an argument, `not` is the user's own operator.
    let is_argument = cx.open_bracket().is_some_and(|index| {
        let open = cx.tokens[index];
        let is_functor = |name: &Token| name.kind.is_name() && name.end() == open.start();
        open.kind != SyntaxKind::OpenParen || cx.tokens[..index].last().is_some_and(is_functor)
    });
    let starts_goal =
        !is_argument && matches!(cx.text_near(-2), ":-" | "?-" | "," | ";" | "->" | "(");
    let (message, is_certain) = match cx.text_near(-1) {
        "not" => (
            "`not` is not an operator here: write `\\+ Goal` or `not(Goal)`, or declare it first \
             with `:- op(900, fy, not).`",
            cx.is_in_body() && starts_goal,
        ),
        "¬" => ("`¬` is not an operator: for negation, write `\\+`", false),
        "!" if cx.is_attached(0) => {
            ("`!` is the cut, and a comma must follow it: for negation, write `\\+`", false)
        }
        _ => return None,
    };
    let space = if cx.is_attached(0) { " " } else { "" };
    let error =
        SyntaxError::new(range, message).with_edit("Write `\\+`", range, &format!("\\+{space}"));
    Some(error.certain_if(is_certain))
}

/// An operator of a library that is not loaded, or of SWI-Prolog in ISO.
pub(super) fn library_operator(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    if !cx.lacks_operator() {
        return None;
    }
    [(-1, Fixity::Prefix), (0, Fixity::Infix)].into_iter().find_map(|(distance, fixity)| {
        let (token, name) = (cx.near(distance), cx.text_near(distance));
        if token.kind != SyntaxKind::Name || cx.source.is_operator(token, fixity) {
            return None;
        }
        let dialect = cx.source.notation.dialect;
        // Scryer Prolog has `table` in a library.
        let is_in_library = dialect != Dialect::Iso && library_of(dialect, name).is_some();
        let is_in_swi = Operators::standard(Dialect::Swi).get(name, fixity).is_some();
        if dialect.follows_iso() && is_in_swi && !is_in_library {
            return Some(swi_operator(cx, token, fixity));
        }
        // An address such as `ann@home`, or `? parent(X).` for a query.
        let is_misread = (name == "@" && cx.is_attached(0)) || (name == "?" && cx.failed == 1);
        let (library, _) =
            library_of(dialect, name).filter(|(_, has)| has[fixity as usize] && !is_misread)?;
        let message = format!(
            "`{name}` is an operator of library({library}), which is not loaded here: add \
             `:- use_module(library({library})).` above"
        );
        Some(SyntaxError::new(token.range, message).with_repair(Repair::LoadLibrary(library)))
    })
}

/// `X=-1` and `p:-\+q`.
pub(super) fn glued_operators(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (source, token, text) = (cx.source, cx.near(0), cx.text_near(0));
    if !cx.lacks_operator() || !source.is_symbolic(token) {
        return None;
    }
    let has = |name, fixity| source.notation.operators.get(name, fixity).is_some();
    let mut halves = (1..text.len().min(8)).rev().filter_map(|at| text.split_at_checked(at));
    let (first, second) = halves.find(|&(first, second)| {
        has(first, Fixity::Infix) && (has(second, Fixity::Prefix) || second.starts_with("/*"))
    })?;
    let message = format!(
        "{} is read as one name: put a space between `{first}` and {}",
        shown(text),
        shown(second)
    );
    let between = token.range.start() + TextSize::of(first);
    let error = SyntaxError::new(token.range, message).with_insertion("Add a space", between, " ");
    // `H<-B` is an arrow, and `:--` a neck with a dash too many.
    let is_arrow = first == "<" && cx.near(1).kind != SyntaxKind::Number;
    let is_minus = second == "-" && !first.ends_with('-') && !is_arrow;
    Some(error.certain_if(second == "\\+" || is_minus))
}

pub(super) fn priorities(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (source, later, this) = (cx.source, cx.near(0), cx.shown_near(0));
    let earlier = match cx.kind {
        ErrorKind::Clash(earlier) => earlier,
        ErrorKind::ArgumentPriority(argument) => return Some(argument_priority(cx, argument)),
        _ => return None,
    };
    let that = shown(source.text(earlier));
    let is_comparison = |token| {
        let operator = source.notation.operators.get(source.text(token), Fixity::Infix);
        operator.is_some_and(|operator| operator.priority == 700)
    };
    let message = if source.is_neck(earlier) && source.is_neck(later) {
        format!(
            "this {this} comes after {that} in the same clause: is a full stop missing before it?"
        )
    } else if earlier == cx.near(-1) {
        format!("{this} binds too loosely to follow {that}: put its term in parentheses")
    } else if is_comparison(earlier) && is_comparison(later) {
        format!(
            "{that} and {this} cannot be chained: write two goals with a comma between them, or add \
             parentheses"
        )
    } else {
        format!(
            "the priorities of {that} and {this} do not say which applies first: add parentheses"
        )
    };
    Some(SyntaxError::new(later.range, message))
}

/// `X is * 2`: the operator was taken for an atom.
pub(super) fn missing_operand(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let distance = if cx.kind == ErrorKind::BareOperator { 0 } else { -1 };
    let (operator, written) = (cx.near(distance), cx.shown_near(distance));
    if operator.kind != SyntaxKind::Name || !cx.source.is_operator(operator, Fixity::Infix) {
        let message =
            format!("{written} is an operator, so as a plain atom it needs parentheses here");
        return (distance == 0).then(|| SyntaxError::new(operator.range, message));
    }
    let before = cx.near(distance - 1);
    if before.kind == SyntaxKind::Comma && cx.source.text(operator) == ";" {
        let message = "a comma cannot stand before `;`: remove it";
        return Some(SyntaxError::new(before.range, message).with_edit(
            "Remove `,`",
            before.range,
            "",
        ));
    }
    let hint =
        if before.range.is_empty() { ": does the clause before it end too early?" } else { "" };
    Some(SyntaxError::new(operator.range, format!("a term is missing before {written}{hint}")))
}

pub(super) fn undeclared_operator(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (source, token, next) = (cx.source, cx.near(0), cx.near(1));
    if cx.text_near(-1) == "?" && cx.failed == 1 {
        let error = SyntaxError::new(cx.near(-1).range, "a query starts with `?-`");
        return Some(error.with_replacement("?-"));
    }
    if cx.text_near(-1) == "if" || matches!(cx.text_near(0), "then" | "else") {
        let word = if cx.text_near(-1) == "if" { cx.near(-1) } else { token };
        let message = "Prolog has no `if`, `then` or `else`: write `( Condition -> Then ; Else )`";
        return Some(SyntaxError::new(word.range, message));
    }
    if source.is_symbolic(cx.near(-1)) {
        return Some(undeclared(cx, cx.near(-1), Fixity::Prefix));
    }
    let ends_term = matches!(next.kind, SyntaxKind::FullStop | SyntaxKind::EndOfText)
        || next.kind.is_closing()
        || source.is_operator(next, Fixity::Infix);
    let is_functor = next.kind == SyntaxKind::OpenParen && cx.is_attached(1);
    let is_between_terms = source.on_one_line(cx.near(-1), token)
        && source.on_one_line(token, next)
        && !ends_term
        && !is_functor;
    if source.is_operator(token, Fixity::Prefix) && !source.is_word(token) {
        return None;
    }
    (source.is_symbolic(token) || (source.is_word(token) && is_between_terms))
        .then(|| undeclared(cx, token, Fixity::Infix))
}

fn undeclared(cx: &ErrorContext<'_>, token: Token, fixity: Fixity) -> SyntaxError {
    let written = cx.source.text(token);
    let (kind, declaration) = match fixity {
        Fixity::Prefix => ("a prefix operator", "200, fy"),
        _ => ("an operator", "700, xfx"),
    };
    let directive = |name: &str| format!(":- op({declaration}, {name}).");
    let advice = match cx.source.is_word(token) {
        true => format!("write `{}(…, …)`, add a comma", shortened(written)),
        false => "put quotes around the name that it is part of".to_owned(),
    };
    let message = format!(
        "{} is not {kind} here: {advice}, or declare it first, as in `{}`",
        shown(written),
        directive(&shortened(written))
    );
    let repair = Repair::AddDirective(directive(&quote_atom(written)));
    SyntaxError::new(token.range, message).with_repair(repair)
}

fn swi_operator(cx: &ErrorContext<'_>, token: Token, fixity: Fixity) -> SyntaxError {
    let (name, last) = (cx.source.text(token), cx.last());
    let form = if fixity == Fixity::Prefix { "…" } else { "…, …" };
    let dialect = cx.source.notation.dialect.title();
    let message = format!("`{name}` is not an operator in {dialect}: write `{name}({form})`");
    let error = SyntaxError::new(token.range, message);
    if fixity != Fixity::Prefix || cx.failed != 2 || last.kind != SyntaxKind::FullStop {
        return error;
    }
    let operand = &cx.source.text[cx.near(0).start()..last.start()];
    let range = TextRange::new(token.range.end(), last.range.start());
    let text =
        if operand.contains(',') { format!("(({operand}))") } else { format!("({operand})") };
    error.with_edit("Add parentheses", range, &text)
}

fn argument_priority(cx: &ErrorContext<'_>, argument: TextRange) -> SyntaxError {
    let message = format!(
        "{} has a priority above 999, so ISO Prolog wants parentheses around this argument",
        cx.shown_near(0)
    );
    // An earlier line of the argument may have been taken for the end of the clause.
    let argument = TextRange::new(argument.start(), argument.end().min(cx.last().range.end()));
    let wrapped = format!("({})", &cx.source.text[argument]);
    // In `assertz(a :- b, c)`, the parentheses probably belong around `c` too.
    let next = cx.tokens.iter().find(|token| token.range.start() >= argument.end());
    let is_last = next.is_none_or(|token| token.kind != SyntaxKind::Comma);
    let error = SyntaxError::new(argument, message);
    error.with_edit("Add parentheses", argument, &wrapped).certain_if(is_last)
}
