//! Finds the text that its author has set out in columns.

use herbrand_logic::{Dialect, Symbol, Term};
use herbrand_syntax::{SyntaxKind, TextRange, Token, tokens};

use crate::{
    document::Document,
    whitespace::{advance, column_at, has_line_break},
};

/// What a sentence must be to count as a row: a fact, or a rule with one goal, on one line.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Row {
    name: Symbol,
    is_fact: bool,
}

impl Row {
    pub(crate) fn of(term: &Term, text: &str) -> Option<Row> {
        let head = match term.shape()? {
            _ if has_line_break(text) => return None,
            (":-" | "?-", [goal]) => goal,
            (":-" | "-->" | "=>", [head, body]) => match body.shape() {
                Some((",", [cut, goal])) if cut.is("!", 0) && !goal.is(",", 2) => head,
                Some(("," | ";" | "|" | "->" | "*->", [_, _])) => return None,
                _ => head,
            },
            _ => term,
        };
        Some(Row { name: head.name()?.clone(), is_fact: std::ptr::eq(head, term) })
    }
}

/// For each sentence, whether it is part of a table.
///
/// Two neighbours make a table if spaces were added to line them up, or if they are facts of one
/// predicate that share a line. The rows of the same name above and below belong to it too.
pub(crate) fn find(document: &Document<'_>) -> Vec<bool> {
    let sentences = &document.sentences;
    let mut in_table = vec![false; sentences.len()];
    let mut is_namesake = vec![false; sentences.len()];
    let mut above: Option<Vec<Cell<'_>>> = None;
    for (index, sentence) in sentences.iter().enumerate() {
        (document.poll)();
        let gap = &document.text[document.gap_before(index)];
        let starts_line = index == 0 || has_line_break(gap);
        let cells = (sentence.row.is_some() && starts_line)
            .then(|| cells(document.text, sentence.range, sentence.notation.dialect));
        let previous = index.checked_sub(1).and_then(|index| sentences[index].row.as_ref());
        if let Some((previous, row)) = previous.zip(sentence.row.as_ref()) {
            is_namesake[index] = previous.name == row.name;
            let shares_line = !starts_line && previous == row && row.is_fact;
            let lines_up = above.as_ref().zip(cells.as_ref());
            if shares_line || lines_up.is_some_and(|(a, b)| is_aligned(a, b) || is_aligned(b, a)) {
                in_table[index - 1..=index].fill(true);
            }
        }
        above = cells;
    }
    for index in 1..sentences.len() {
        in_table[index] |= is_namesake[index] && in_table[index - 1];
    }
    for index in (1..sentences.len()).rev() {
        in_table[index - 1] |= is_namesake[index] && in_table[index];
    }
    in_table
}

/// Whether a list of several lines has its items padded into columns, as a matrix does.
pub(crate) fn is_list_of_rows(text: &str, list: TextRange, dialect: Dialect) -> bool {
    if !has_line_break(&text[list]) {
        return false;
    }
    // Only padding that is sure to stay may count, or a second run would judge otherwise.
    let tokens: Vec<Token> = tokens(text, list, dialect).collect();
    let (mut open_parens, mut is_leading_comma) = (0usize, false);
    tokens.windows(3).any(|window| {
        let [before, token, after] = [window[0], window[1], window[2]];
        match token.kind {
            SyntaxKind::OpenParen if !before.kind.is_name() || open_parens > 0 => open_parens += 1,
            SyntaxKind::CloseParen => open_parens = open_parens.saturating_sub(1),
            SyntaxKind::Comma => is_leading_comma = before.kind.is_trivia(),
            _ => {}
        }
        let spaces = token.text(text);
        token.kind == SyntaxKind::Whitespace
            && (spaces.len() > 1 || spaces == "\t")
            && !has_line_break(spaces)
            && open_parens == 0
            && !(before.kind.is_comment() || after.kind.is_comment() || before.kind.is_opening())
            && !(before.kind == SyntaxKind::Comma && is_leading_comma)
    })
}

/// A token of a row, with its columns.
struct Cell<'t> {
    text: &'t str,
    start: usize,
    end: usize,
    /// It has more space before it than the formatter would give it.
    is_padded: bool,
}

fn cells(text: &str, row: TextRange, dialect: Dialect) -> Vec<Cell<'_>> {
    let mut column = column_at(text, row.start());
    let (mut cells, mut gap, mut previous) = (Vec::new(), "", SyntaxKind::Name);
    for token in tokens(text, row, dialect) {
        let (text, start) = (token.text(text), column);
        column = advance(column, text);
        if token.kind == SyntaxKind::Whitespace {
            gap = text;
            continue;
        }
        let wants_none = token.kind == SyntaxKind::Comma
            || (previous.is_opening() && token.kind == SyntaxKind::Number);
        let is_padded = gap.len() > usize::from(!wants_none) || gap == "\t";
        cells.push(Cell { text, start, end: column, is_padded });
        (gap, previous) = ("", token.kind);
    }
    cells
}

/// Whether padding in `row` lines a token up with one of `other`, at the left or at the right.
fn is_aligned(row: &[Cell<'_>], other: &[Cell<'_>]) -> bool {
    let is_punctuation = |cell: &Cell<'_>| matches!(cell.text, "," | "(" | ")" | "]" | "|" | ".");
    let at = |column| other.get(other.partition_point(|other| other.end <= column));
    row.iter().filter(|cell| cell.is_padded).any(|cell| {
        let left = at(cell.start).filter(|other| other.start == cell.start);
        let right = at(cell.end.saturating_sub(1)).filter(|other| other.end == cell.end);
        let is_counterpart = |other: &Cell<'_>| {
            other.text == cell.text || !(is_punctuation(other) || is_punctuation(cell))
        };
        left.into_iter().chain(right).any(is_counterpart)
    })
}
