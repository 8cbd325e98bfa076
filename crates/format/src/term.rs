//! The layout within a goal or a head. The author's line breaks stay, and are indented anew.

use herbrand_logic::{Fixity, deep};
use herbrand_syntax::{
    SyntaxElement, SyntaxKind, TextRange,
    ast::{self, AstNode},
};

use crate::{
    clause::{INDENT, Layout, as_term, is, is_conjunction, is_control, parts},
    tables,
    whitespace::has_line_break,
    writer::Gap,
};

/// The priority of `=` and `is`.
const COMPARISON: u16 = 700;

impl Layout<'_> {
    pub(crate) fn term(&mut self, term: &ast::Term) {
        deep(|| match term {
            ast::Term::Compound(_) | ast::Term::Dict(_) => self.sequence(term),
            ast::Term::List(_) => {
                let is_table = self.writer.keeps_spacing
                    || tables::is_list_of_rows(
                        self.text,
                        self.range_of(term),
                        self.notation.dialect,
                    );
                let outside = std::mem::replace(&mut self.writer.keeps_spacing, is_table);
                self.sequence(term);
                self.writer.keeps_spacing = outside;
            }
            ast::Term::Parens(parens) => match parens.inner() {
                Some(inner)
                    if is_control(&inner) && has_line_break(&self.text[self.range_of(term)]) =>
                {
                    self.enclosed(term, &inner);
                }
                _ => self.sequence(term),
            },
            ast::Term::Braces(_) => self.sequence(term),
            ast::Term::Infix(chain) => self.chain(chain, false),
            ast::Term::Atom(_) if term.syntax().first_token() != term.syntax().last_token() => {
                self.sequence(term);
            }
            ast::Term::Prefix(_) | ast::Term::Postfix(_) => self.as_written(term),
            _ => self.writer.copy(self.range_of(term)),
        });
    }

    /// A goal that is not taken apart into lines. Its comparison gets spaces.
    pub(crate) fn simple_goal(&mut self, goal: &ast::Term) {
        match goal {
            ast::Term::Infix(chain) => deep(|| self.chain(chain, true)),
            _ => self.term(goal),
        }
    }

    /// Items between brackets. They line up under the first, or hang if that starts a line.
    fn sequence(&mut self, term: &ast::Term) {
        let parts: Vec<_> = parts(term.syntax()).collect();
        let open = parts.iter().rposition(|part| part.kind().is_opening()).unwrap_or(0);
        let [.., before_close, close] = &parts[..] else { return };
        let margin = self.writer.margin;
        // A functor or a tag is followed directly by its bracket.
        let opening = self.range(&parts[0]).cover(self.range(&parts[open]));
        self.writer.copy(opening);
        let bracket_column = self.writer.column - 1;

        let last_gap = TextRange::new(self.range(before_close).end(), self.range(close).start());
        let closes_on_own_line = has_line_break(&self.text[last_gap]);
        let hangs = self.writer.has_break(self.range(&parts[open + 1]).start());
        let is_padded =
            closes_on_own_line && !hangs && (open == 0 || close.kind() != SyntaxKind::CloseParen);
        let (indent, outdent) = match (hangs, is_padded) {
            (true, _) => (margin + INDENT, margin),
            (false, true) => (bracket_column + 2, bracket_column),
            (false, false) => (bracket_column + 1, bracket_column),
        };
        let is_braces = matches!(term, ast::Term::Braces(_));
        let inside = match self.writer.written(self.range(&parts[open + 1]).start()) {
            written if is_braces => written,
            _ => Gap::Tight,
        };
        let mut gap = if is_padded { Gap::UpTo(indent) } else { inside };
        for part in &parts[open + 1..parts.len() - 1] {
            let range = self.range(part);
            gap = match as_term(part) {
                Some(item) => {
                    self.writer.soft_gap(range.start(), gap, indent);
                    self.term(&item);
                    Gap::Tight
                }
                None if part.kind() == SyntaxKind::Comma => {
                    self.writer.comma(range);
                    Gap::Space
                }
                None => {
                    let starts_line = self.writer.has_break(range.start());
                    let indent = if is_padded { outdent } else { indent };
                    self.token(part, if starts_line { Gap::Line } else { Gap::Tight }, indent);
                    if starts_line { Gap::Space } else { Gap::Tight }
                }
            };
        }
        self.token(close, if closes_on_own_line { Gap::Line } else { inside }, outdent);
    }

    /// Operators that bind more tightly than a comma keep the spacing that they were given, made
    /// even, since `Key-Value` and `N - 1` are both customary.
    fn chain(&mut self, chain: &ast::Infix, is_goal: bool) {
        let column = self.writer.column;
        let has_goals = is_goal && is_conjunction(&ast::Term::Infix(chain.clone()));
        let (mut gap, mut indent) = (Gap::Tight, column);
        for part in parts(chain.syntax()) {
            let range = self.range(&part);
            if let Some(operand) = as_term(&part) {
                self.writer.soft_gap(range.start(), gap, indent);
                if has_goals { self.simple_goal(&operand) } else { self.term(&operand) }
            } else if part.kind() == SyntaxKind::Comma {
                self.writer.comma(range);
                gap = Gap::Space;
            } else {
                let priority = self.priority(&part);
                let is_choice = is(&part, &[";", "|", "->", "*->"]);
                indent =
                    if priority >= COMPARISON && !is_choice { column + INDENT } else { column };
                let before = self.writer.written(range.start());
                let is_followed =
                    part.next_sibling_or_token().is_some_and(|it| it.kind().is_trivia());
                let after = if is_followed { Gap::Space } else { Gap::Tight };
                let is_spaced = (priority > 1000 && !is(&part, &["|"]))
                    || (is_goal && priority >= COMPARISON)
                    || self.text[range].starts_with(char::is_alphabetic)
                    || (before != after
                        && !is(&part, &[":", "."])
                        && !self.text[range].ends_with('.'));
                let before = if is_spaced { Gap::Space } else { before };
                gap = if is_spaced { Gap::Space } else { after };
                self.writer.soft_gap(range.start(), before, indent);
                self.writer.copy(range);
            }
        }
    }

    /// Around a prefix or postfix operator, a space may decide what the term is.
    fn as_written(&mut self, term: &ast::Term) {
        let indent = self.writer.margin + INDENT;
        for part in parts(term.syntax()) {
            let range = self.range(&part);
            self.writer.soft_gap(range.start(), self.writer.written(range.start()), indent);
            match as_term(&part) {
                Some(operand) => self.term(&operand),
                None => self.writer.copy(range),
            }
        }
    }

    fn priority(&self, operator: &SyntaxElement) -> u16 {
        let operator = self.notation.operators.get(&self.text[self.range(operator)], Fixity::Infix);
        operator.map_or(0, |operator| operator.priority)
    }
}
