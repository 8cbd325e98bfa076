//! Slips with brackets.

use text_size::TextRange;

use crate::{
    MAX_NESTING, SyntaxError, SyntaxKind, Token,
    error_context::ErrorContext,
    event::ErrorKind,
    slips::{shortened, shown},
};

pub(super) fn too_deep(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let message = format!(
        "this term is nested more deeply than the limit of {MAX_NESTING} brackets, so its clause \
         is left out"
    );
    (cx.kind == ErrorKind::TooDeep)
        .then(|| SyntaxError::new(cx.tokens[0].range, message).past_limit())
}

pub(super) fn unbalanced(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let token = cx.near(0);
    let count = |test: fn(SyntaxKind) -> bool| cx.tokens.iter().filter(|it| test(it.kind)).count();
    let (opened, closed) = (count(SyntaxKind::is_opening), count(SyntaxKind::is_closing));
    let Some(open) = cx.open_bracket() else {
        return token.kind.is_closing().then(|| surplus(cx));
    };
    let is_mismatch = token.kind.is_closing() && cx.tokens[open].kind.closing() != Some(token.kind);
    match token.kind {
        _ if is_mismatch && opened < closed => Some(surplus(cx)),
        _ if is_mismatch && opened == closed => Some(mismatch(cx, cx.tokens[open])),
        _ if is_mismatch => Some(unclosed(cx, open)),
        SyntaxKind::FullStop if cx.failed + 1 < cx.tokens.len() => {
            let message = "this full stop ends the clause while a bracket is still open: between \
                           terms, write a comma";
            let is_last = cx.near(1).kind.is_closing();
            let (label, text) =
                if is_last { ("Remove the full stop", "") } else { ("Write `,`", ",") };
            Some(SyntaxError::new(token.range, message).with_edit(label, token.range, text))
        }
        SyntaxKind::FullStop | SyntaxKind::EndOfText => Some(unclosed(cx, open)),
        _ if opened > closed && cx.source.is_neck(token) => Some(unclosed(cx, open)),
        _ => None,
    }
}

/// `p (a)`, `Parent(a)` and, in ISO, `p()`.
pub(super) fn detached_arguments(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let (name, token) = (cx.near(-1), cx.near(0));
    let is_empty_call = token.kind == SyntaxKind::CloseParen && name.kind == SyntaxKind::OpenParen;
    if is_empty_call && cx.near(-2).kind.is_name() && cx.is_attached(-1) {
        let range = name.range.cover(token.range);
        let message = format!(
            "ISO Prolog has no empty parentheses: without arguments, write just {}",
            cx.shown_near(-2)
        );
        return Some(
            SyntaxError::new(range, message).with_edit("Remove `()`", range, "").certain(),
        );
    }
    if token.kind != SyntaxKind::OpenParen || !cx.lacks_operator() {
        return None;
    }
    let (written, is_attached) = (cx.text_near(-1), cx.is_attached(0));
    if name.kind == SyntaxKind::Variable && (is_attached || cx.failed == 1) {
        let mut letters = written.trim_start_matches('_').chars();
        let lowered: String =
            letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
        let start = if written.starts_with('_') { "`_`" } else { "a capital" };
        let message = format!(
            "{} starts with {start}, so it is a variable and cannot take arguments: start the name \
             with a small letter, or call the variable with {}",
            shown(written),
            shown(&format!("call({}, …)", shortened(written))),
        );
        let error = SyntaxError::new(name.range, message);
        let is_name = lowered.starts_with(char::is_alphabetic);
        return Some(if is_name { error.with_replacement(&lowered) } else { error });
    }
    let is_functor = cx.source.is_word(name) || name.kind == SyntaxKind::QuotedName;
    let gap = TextRange::new(name.range.end(), token.range.start());
    let is_space = cx.source.text[gap].trim().is_empty();
    // In a body, a bracket on the next line more likely opens a goal of its own.
    if !is_functor || !is_space || (cx.is_in_body() && !cx.source.on_one_line(name, token)) {
        return None;
    }
    let message = format!(
        "no space may stand between a name and its `(`: write {}",
        shown(&format!("{}(…)", shortened(written)))
    );
    let error = SyntaxError::new(name.range.cover(token.range), message);
    let is_goal_by_itself = matches!(written, "nl" | "true" | "fail" | "repeat" | "not");
    // In `start (a ; b)`, a comma is missing.
    let mut rest = cx.tokens[cx.failed..].iter().map(|&token| cx.source.text(token));
    let may_open_goal = cx.is_in_body() && rest.any(|text| matches!(text, ";" | "->"));
    let is_certain = !is_goal_by_itself && !may_open_goal && written != "if";
    Some(error.with_edit("Remove the space", gap, "").certain_if(is_certain))
}

pub(super) fn dict(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let token = cx.near(0);
    match cx.kind {
        ErrorKind::DuplicateKey => {
            let message = format!("this dict already has the key {}", cx.shown_near(0));
            Some(SyntaxError::new(token.range, message))
        }
        ErrorKind::DictEntry(tag) if cx.source.expects_term(tag) => {
            let name = shortened(cx.source.text(tag));
            let message = format!(
                "SWI-Prolog reads `{name}{{` as the start of a dict: put a space before `{{`"
            );
            let error = SyntaxError::new(tag.range, message);
            Some(error.with_insertion("Add a space", tag.range.end(), " ").certain())
        }
        ErrorKind::DictEntry(tag) => {
            let message = format!(
                "{} starts a dict, whose entries are `key: value` with an atom or an integer as key",
                shown(&format!("{}{{", shortened(cx.source.text(tag))))
            );
            Some(SyntaxError::new(token.range, message))
        }
        _ => None,
    }
}

pub(super) fn list_tail(cx: &ErrorContext<'_>) -> Option<SyntaxError> {
    let token = cx.near(0);
    let message = match (cx.kind, token.kind) {
        (ErrorKind::AfterTail, SyntaxKind::Bar) => "a list has only one `|`: write `[A, B | Rest]`",
        (ErrorKind::AfterTail, _) => {
            "only the rest of the list may follow `|`: put the other items before it, as in \
             `[A, B | Rest]`"
        }
        _ => return None,
    };
    Some(SyntaxError::new(token.range, message))
}

fn surplus(cx: &ErrorContext<'_>) -> SyntaxError {
    let (range, bracket) = (cx.near(0).range, cx.shown_near(0));
    let message = format!("this {bracket} closes nothing: remove it, or add its opening bracket");
    SyntaxError::new(range, message).with_edit(format!("Remove {bracket}"), range, "")
}

fn mismatch(cx: &ErrorContext<'_>, open: Token) -> SyntaxError {
    let (opening, closing) = (cx.source.text(open), partner(open));
    let message = format!("{} cannot close `{opening}`: write `{closing}`", cx.shown_near(0));
    SyntaxError::new(cx.near(0).range, message).with_replacement(closing)
}

fn unclosed(cx: &ErrorContext<'_>, index: usize) -> SyntaxError {
    let (source, open) = (cx.source, cx.tokens[index]);
    let functor = cx.tokens[..index].last().filter(|name| {
        open.kind == SyntaxKind::OpenParen && name.kind.is_name() && name.end() == open.start()
    });
    let range = functor.map_or(open.range, |name| name.range.cover(open.range));
    let closing = partner(open);
    let message = match functor {
        Some(&name) => format!("the `(` after {} is not closed: add `)`", shown(source.text(name))),
        None => format!("this `{}` is not closed: add `{closing}`", source.text(open)),
    };
    // Arguments most likely end before a neck, or with the line on which a goal stands.
    let mut depth = 0;
    let inside = (index + 1..cx.failed).find(|&index| {
        let (token, next) = (cx.tokens[index], cx.tokens.get(index + 1));
        depth += i32::from(token.kind.is_opening()) - i32::from(token.kind.is_closing());
        let ends_goal = token.kind == SyntaxKind::Comma
            && cx.is_in_body()
            && next.is_some_and(|&next| !source.on_one_line(token, next));
        functor.is_some() && depth == 0 && (source.is_neck(token) || ends_goal)
    });
    let before = &cx.tokens[..inside.unwrap_or(cx.failed)];
    let last = before.iter().rfind(|token| token.kind != SyntaxKind::Comma).unwrap_or(&open);
    SyntaxError::new(range, message).with_insertion(
        format!("Add `{closing}`"),
        last.range.end(),
        closing,
    )
}

fn partner(open: Token) -> &'static str {
    match open.kind {
        SyntaxKind::OpenParen => ")",
        SyntaxKind::OpenBracket => "]",
        SyntaxKind::OpenQuasi => "||…|}",
        _ => "}",
    }
}
