//! Guesses which predicates a broken sentence was meant to define.
//!
//! A predicate that is missed here would be shown as complete without one of its clauses, so
//! doubtful ones are included.

use herbrand_logic::{FxIndexSet, Operators, Symbol};

use crate::{
    SyntaxKind, Token,
    event::ErrorKind,
    lexer::LexError,
    recovery::{Progress, Window, window::Head},
};

/// The names and arities of the heads among the first `length` tokens.
pub(super) fn heads(window: &mut Window<'_, '_>, length: usize) -> Vec<(Symbol, Option<u32>)> {
    let mut found = FxIndexSet::default();
    let mut progress = Progress::default();
    let is_grammar = (0..length).any(|index| window.source.text(window.token(index)) == "-->");
    let has_open_comment = window.kind == ErrorKind::Malformed(LexError::OpenComment);
    for index in 0..length {
        let is_in_comment = has_open_comment && index > window.failed;
        let token = window.token(index);
        let is_prose =
            is_in_comment && window.head(index).is_some_and(|it| it.arity == 0 && !it.is_rule);
        if !is_prose && is_head(window, index, progress) {
            let (name, head) = (name(window, token), window.head(index));
            let arity = head.and_then(|head| arity(window, index, head, is_grammar));
            // After the first head, `nl` is a goal cut off from its clause, not a definition.
            if index == 0 || !is_protected(&name, head) {
                found.insert((name, arity));
            }
        }
        progress.advance(window, token);
        if token.kind == SyntaxKind::FullStop {
            progress = Progress::default();
        }
    }
    found.into_iter().collect()
}

fn is_head(window: &mut Window<'_, '_>, index: usize, progress: Progress) -> bool {
    let token = window.token(index);
    let is_outside_body = progress.depth == 0 && !progress.in_body;
    if !window.may_name_predicate(index) {
        let is_standard =
            |name| Operators::standard(window.source.notation.dialect).is_operator(name);
        let is_own_operator = token.kind == SyntaxKind::Name
            && !window.source.is_neck(token)
            && !is_standard(window.source.text(token));
        return is_outside_body
            && is_own_operator
            && !window.source.text(token).starts_with(['!', '.', '?']);
    }
    let in_first_column = window.is_in_first_column(token);
    if is_outside_body || (in_first_column && !progress.expects_term) {
        return true;
    }
    if progress.depth > 0 && !in_first_column {
        // With a bracket left open, an indented clause is still one.
        return window.starts_line(index)
            && !progress.expects_term
            && window.head(index).is_none_or(|head| !head.is_continued);
    }
    // In `:- record point(x).` the error is an operator that is not declared.
    let may_follow_clause = !progress.expects_term && (index > 2 || window.starts_line(index));
    match window.head(index) {
        Some(head) if in_first_column => head.is_rule || head.is_fact,
        Some(head) => head.is_rule || (may_follow_clause && head.is_fact && head.is_ground),
        None => in_first_column,
    }
}

fn name(window: &Window<'_, '_>, token: Token) -> Symbol {
    let name = token.name(window.source.text, window.source.notation.dialect);
    if token.kind != SyntaxKind::Variable {
        return name.into();
    }
    let mut letters = name.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_lowercase)
        .chain(letters)
        .collect::<String>()
        .into()
}

/// The arity, if the head is well formed and is followed by what may follow a head.
fn arity(window: &mut Window<'_, '_>, index: usize, head: Head, is_grammar: bool) -> Option<u32> {
    let is_capitalised = window.token(index).kind == SyntaxKind::Variable;
    let holds_error = (index + 1 + usize::from(is_capitalised)..head.end).contains(&window.failed);
    let next = window.token(head.end);
    let is_bare_word = head.arity == 0 && !head.is_rule && !(head.is_fact && index == 0);
    match window.source.text(next) {
        _ if holds_error || is_bare_word => None,
        "-->" | "==>" => Some(head.arity + 2),
        _ if is_grammar && !head.is_rule => None,
        // `p(a), b).` has one bracket too many, and `p(a), b.` may be a grammar rule.
        _ if head.is_continued => None,
        _ => Some(head.arity),
    }
}

fn is_protected(name: &str, head: Option<Head>) -> bool {
    let mut namesakes = herbrand_catalog::named(name).iter();
    namesakes
        .any(|builtin| builtin.protected && head.is_none_or(|head| head.arity == builtin.arity))
}
