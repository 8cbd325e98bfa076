//! Decides how much text to skip after a syntax error.
//!
//! Text that parses never comes here, so no guess made here can cause a false error. When in doubt
//! it skips more: a goal mistaken for a new clause would be a false fact, while a clause mistaken
//! for part of the broken one only leaves its predicate partial.

mod heads;
mod window;

use herbrand_logic::Notation;
use text_size::TextSize;

use self::window::Window;
use crate::{
    SyntaxError, SyntaxKind, Token,
    event::{ErrorKind, Failure},
    lexer::{LexError, Lexer},
    slips,
};

/// The end of the sentence that starts at `first` and has failed to parse, and its error.
#[cold]
pub(crate) fn recover(
    lexer: &mut Lexer<'_>,
    notation: &Notation,
    first: Token,
    failure: Failure,
) -> (TextSize, Box<SyntaxError>) {
    let mut window = Window::open(lexer, notation, first, failure);
    let length = broken_length(&mut window);
    let seems_to_define = heads::heads(&mut window, length);
    let cx = window.close(length);
    let depends_on_operators = cx.depends_on_operators();
    let error = SyntaxError { seems_to_define, depends_on_operators, ..slips::explain(&cx) };
    (cx.last().range.end(), Box::new(error))
}

/// What the tokens so far show of the clause that they belong to.
#[derive(Default, Clone, Copy)]
struct Progress {
    depth: usize,
    in_body: bool,
    /// The last token was a comma, an operator or an opening bracket.
    expects_term: bool,
    /// Its author starts the goals of a body in column 1.
    is_unindented: bool,
}

impl Progress {
    fn advance(&mut self, window: &Window<'_, '_>, token: Token) {
        if token.kind.is_comment() {
            return;
        }
        self.is_unindented |= self.expects_term && window.is_in_first_column(token);
        self.expects_term = window.source.expects_term(token);
        self.in_body |= self.depth == 0 && window.source.is_neck(token);
        self.depth += usize::from(token.kind.is_opening());
        self.depth = self.depth.saturating_sub(usize::from(token.kind.is_closing()));
    }
}

/// The number of tokens in the broken sentence.
fn broken_length(window: &mut Window<'_, '_>) -> usize {
    let failed = window.failed;
    let is_only_comment = window.token(0).kind.is_comment()
        || (failed == 0 && window.kind == ErrorKind::Malformed(LexError::OpenOuterComment));
    if is_only_comment {
        return 1;
    }
    if window.kind == ErrorKind::Malformed(LexError::OpenComment) {
        return after_open_comment(window);
    }
    // If the parser ran through several clause starts, take the last, so recovery stays linear.
    let (mut progress, mut new_clause) = (Progress::default(), None);
    for index in 0.. {
        let token = window.token(index);
        if index > 0 && starts_clause(window, index, progress) {
            new_clause = Some(index);
        }
        if index >= failed {
            if let Some(new_clause) = new_clause {
                return new_clause;
            }
            if token.kind == SyntaxKind::EndOfText {
                return index.max(1);
            }
            if ends_clause(window, index, progress) {
                return index + 1;
            }
        }
        progress.advance(window, token);
    }
    unreachable!("the text has an end")
}

/// A comment may hold any text, so an unclosed one ends only at a whole clause in column 1.
fn after_open_comment(window: &mut Window<'_, '_>) -> usize {
    let mut index = window.failed + 1;
    loop {
        let token = window.token(index);
        let starts_clause = window.is_in_first_column(token)
            && (matches!(window.source.text(token), ":-" | "?-")
                || window.head(index).is_some_and(|head| head.is_rule || head.is_compound_fact()));
        if starts_clause || token.kind == SyntaxKind::EndOfText {
            return index;
        }
        index += 1;
    }
}

fn starts_clause(window: &mut Window<'_, '_>, index: usize, progress: Progress) -> bool {
    let token = window.token(index);
    let in_first_column = window.is_in_first_column(token);
    let stops_parser = index == window.failed && progress.depth == 0;
    if !in_first_column && !stops_parser {
        return false;
    }
    // In the middle of a line, only a ground fact of the same predicate starts a new clause.
    let starts_line = window.starts_line(index);
    match window.source.text(token) {
        "?-" if starts_line => return true,
        ":-" if starts_line => {
            return progress.in_body || progress.depth > 0 || window.follows_blank_line(index);
        }
        _ if !window.may_name_predicate(index) => return false,
        _ => {}
    }
    let has_same_name = window.has_name_of_first(token);
    let Some(head) = window.head(index) else {
        return in_first_column && !progress.expects_term && !progress.is_unindented;
    };
    if head.is_rule {
        return starts_line;
    }
    if !in_first_column {
        return has_same_name && head.is_ground && head.arity > 0 && !progress.in_body;
    }
    if progress.expects_term {
        let is_stray_fact = progress.depth > 0 && head.is_ground && !progress.is_unindented;
        return head.is_compound_fact() && (is_stray_fact || (has_same_name && !progress.in_body));
    }
    !head.is_continued
        && (!progress.is_unindented || !progress.in_body || window.follows_blank_line(index))
}

fn ends_clause(window: &mut Window<'_, '_>, index: usize, progress: Progress) -> bool {
    let token = window.token(index);
    if token.kind != SyntaxKind::FullStop {
        // `p(a).p(b).` lacks only a space, and `p(a).. p(b).` has a dot too many.
        return index == window.failed
            && progress.depth == 0
            && matches!(window.source.text(token), "." | "..")
            && window.head(index + 1).is_some_and(|head| head.is_rule || head.arity > 0);
    }
    if window.is_within_open_quote(index) {
        return false;
    }
    progress.depth == 0 || !closes_bracket_later(window, index + 1)
}

/// Whether the text up to the next full stop closes a bracket that it has not opened.
fn closes_bracket_later(window: &mut Window<'_, '_>, from: usize) -> bool {
    let mut depth = 0usize;
    for index in from..from + window::LOOKAHEAD {
        let token = window.token(index);
        match token.kind {
            SyntaxKind::FullStop | SyntaxKind::EndOfText => break,
            kind if kind.is_closing() && depth == 0 => return true,
            kind if kind.is_closing() => depth -= 1,
            kind if kind.is_opening() => depth += 1,
            _ if window.is_in_first_column(token) => break,
            _ => {}
        }
    }
    false
}
