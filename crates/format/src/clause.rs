//! The layout of clauses and goals, where the formatter decides on every line break.

use herbrand_logic::{Notation, deep, is_symbol_char};
use herbrand_syntax::{
    Parse, SyntaxElement, SyntaxKind, SyntaxNode, TextRange, TextSize,
    ast::{self, AstNode},
};

use crate::{
    whitespace::{advance, has_line_break},
    writer::{Gap, Writer},
};

pub(crate) const INDENT: usize = 4;
/// A rule that would end past this column does not stay on one line.
const SHORT_RULE: usize = 72;

/// Walks the tree of one sentence, and tells the writer what it wants in each gap.
pub(crate) struct Layout<'t> {
    pub(crate) text: &'t str,
    pub(crate) notation: &'t Notation,
    pub(crate) writer: Writer<'t>,
    /// Where the tree starts in the text.
    offset: TextSize,
    is_grammar_rule: bool,
    /// The body is to stay on the line of the head.
    is_one_line: bool,
}

/// What a sentence's outermost operator makes of it.
pub(crate) enum Shape {
    Rule { head: ast::Term, neck: SyntaxElement, body: ast::Term },
    Directive { operator: SyntaxElement, goal: ast::Term },
    Fact(ast::Term),
}

impl Shape {
    pub(crate) fn of(term: ast::Term) -> Shape {
        let parts: Vec<_> = parts(term.syntax()).take(4).collect();
        let shape = match (&term, &parts[..]) {
            (ast::Term::Infix(_), [head, neck, body]) if is(neck, &[":-", "-->", "=>", "==>"]) => {
                let sides = as_term(head).zip(as_term(body));
                sides.map(|(head, body)| Shape::Rule { head, neck: neck.clone(), body })
            }
            (ast::Term::Prefix(_), [operator, goal]) if is(operator, &[":-", "?-"]) => {
                as_term(goal).map(|goal| Shape::Directive { operator: operator.clone(), goal })
            }
            _ => None,
        };
        shape.unwrap_or(Shape::Fact(term))
    }
}

/// The new text of the one valid sentence of `parse`.
pub(crate) fn lay_out(
    text: &str,
    parse: &Parse,
    notation: &Notation,
    writer: Writer<'_>,
) -> Option<String> {
    let sentence = parse.tree().sentences().next()?;
    let full_stop = sentence.syntax().last_child_or_token()?;
    let (shape, offset, column) = (Shape::of(sentence.term()?), parse.offset, writer.column);
    let range = sentence.term()?.syntax().text_range().cover(full_stop.text_range()) + offset;
    let write = |is_one_line| {
        let writer = writer.clone();
        let mut layout =
            Layout { text, notation, writer, offset, is_grammar_rule: false, is_one_line };
        layout.sentence(&shape, layout.range(&full_stop));
        layout.writer.finish()
    };
    let is_simple = matches!(&shape, Shape::Rule { body, .. } if is_one_goal(body));
    let one_line = (is_simple && !has_line_break(&text[range])).then(|| write(true));
    let is_short = |line: &String| !has_line_break(line) && advance(column, line) <= SHORT_RULE;
    Some(one_line.filter(is_short).unwrap_or_else(|| write(false)))
}

impl Layout<'_> {
    fn sentence(&mut self, shape: &Shape, full_stop: TextRange) {
        match shape {
            Shape::Rule { head, neck, body } => {
                self.is_grammar_rule = is(neck, &["-->", "==>"]);
                self.term(head);
                self.token(neck, Gap::Space, INDENT);
                // A word of a lexicon reads best on the line of its category.
                let is_word = self.is_grammar_rule
                    && matches!(body, ast::Term::List(_) | ast::Term::Literal(_))
                    && !self.writer.has_break(self.start(body));
                self.writer.gap(
                    self.start(body),
                    if is_word || self.is_one_line { Gap::Space } else { Gap::Line },
                    INDENT,
                );
                self.body(body, full_stop.start());
            }
            Shape::Directive { operator, goal } => {
                self.writer.copy(self.range(operator));
                self.writer.soft_gap(self.start(goal), Gap::Space, INDENT);
                if self.is_broken_control(goal) {
                    self.body(goal, full_stop.start());
                } else {
                    self.simple_goal(goal);
                }
            }
            Shape::Fact(fact) => self.term(fact),
        }
        let gap = if self.writer.ends_with(is_symbol_char) { Gap::Space } else { Gap::Tight };
        self.writer.gap(full_stop.start(), gap, INDENT);
        self.writer.copy(full_stop);
    }

    /// Goals that end before the token at `end`. A bare disjunction is given parentheses.
    fn body(&mut self, body: &ast::Term, end: TextSize) {
        if !is_choice(body) {
            return self.goal(body);
        }
        let column = self.writer.column;
        self.writer.insert("(");
        self.block(body, column, end);
        self.writer.insert(")");
    }

    fn goal(&mut self, goal: &ast::Term) {
        let column = self.writer.column;
        self.writer.margin = column;
        deep(|| match (goal, inner(goal)) {
            (ast::Term::Infix(chain), _) if is_conjunction(goal) => {
                for part in parts(chain.syntax()) {
                    let Some(goal) = as_term(&part) else {
                        self.writer.comma(self.range(&part));
                        continue;
                    };
                    if part.prev_sibling_or_token().is_some() {
                        let gap = if self.is_one_line { Gap::Space } else { Gap::Line };
                        self.writer.gap(self.start(&goal), gap, column);
                    }
                    self.goal(&goal);
                }
            }
            (ast::Term::Parens(_), Some(inner)) if is_control(&inner) => {
                self.enclosed(goal, &inner)
            }
            (ast::Term::Braces(_), Some(inner)) if self.is_grammar_rule => {
                self.enclosed(goal, &inner);
            }
            (ast::Term::Prefix(negation), Some(inner))
                if negation.operator().is_some_and(|operator| operator.text() == "\\+") =>
            {
                self.writer.copy(TextRange::at(self.start(goal), TextSize::of("\\+")));
                self.writer.gap(self.start(&inner), Gap::Space, column + "\\+ ".len());
                self.goal(&inner);
            }
            _ => self.simple_goal(goal),
        });
    }

    /// Goals in parentheses or braces, with the closing bracket under the opening one.
    pub(crate) fn enclosed(&mut self, brackets: &ast::Term, inner: &ast::Term) {
        let (column, range) = (self.writer.column, self.range_of(brackets));
        let one = TextSize::new(1);
        let closing = TextRange::at(range.end() - one, one);
        self.writer.copy(TextRange::at(range.start(), one));
        let is_block = matches!(brackets, ast::Term::Parens(_))
            || has_line_break(&self.text[self.range_of(inner)])
            || has_choice(inner);
        if is_block {
            self.block(inner, column, closing.start());
        } else {
            self.writer.gap(self.start(inner), Gap::Space, column + 2);
            self.simple_goal(inner);
            self.writer.gap(closing.start(), Gap::Space, column);
        }
        self.writer.copy(closing);
    }

    /// All that stands between the brackets at `column`, the second of which is at `end`.
    fn block(&mut self, inner: &ast::Term, column: usize, end: TextSize) {
        let indent = column + if is_choice(inner) { INDENT } else { 2 };
        self.writer.gap(self.start(inner), Gap::UpTo(indent), indent);
        self.branches(inner, column);
        self.writer.gap(end, Gap::Line, column);
    }

    /// Puts each `;` and `->` of a disjunction or an if-then-else at `column`.
    fn branches(&mut self, term: &ast::Term, column: usize) {
        if !is_choice(term) {
            return self.goal(term);
        }
        let mut indent = None;
        for part in parts(term.syntax()) {
            let Some(branch) = as_term(&part) else {
                self.token(&part, Gap::Line, column);
                indent = Some(self.writer.column + INDENT - usize::from(part.text_range().len()));
                continue;
            };
            if let Some(indent) = indent {
                self.writer.gap(self.start(&branch), Gap::UpTo(indent), indent);
            }
            deep(|| self.branches(&branch, column));
        }
    }

    /// A conjunction or a disjunction that its author has spread over several lines.
    pub(crate) fn is_broken_control(&self, term: &ast::Term) -> bool {
        is_control(term) && has_line_break(&self.text[self.range_of(term)])
    }

    pub(crate) fn token(&mut self, token: &SyntaxElement, before: Gap, indent: usize) {
        let range = self.range(token);
        self.writer.gap(range.start(), before, indent);
        self.writer.copy(range);
    }

    pub(crate) fn range(&self, element: &SyntaxElement) -> TextRange {
        element.text_range() + self.offset
    }

    pub(crate) fn range_of(&self, term: &ast::Term) -> TextRange {
        term.syntax().text_range() + self.offset
    }

    pub(crate) fn start(&self, term: &ast::Term) -> TextSize {
        self.range_of(term).start()
    }
}

/// The children of a node, without layout and comments.
pub(crate) fn parts(node: &SyntaxNode) -> impl Iterator<Item = SyntaxElement> + use<> {
    node.children_with_tokens().filter(|part| !part.kind().is_trivia())
}

pub(crate) fn as_term(part: &SyntaxElement) -> Option<ast::Term> {
    ast::Term::cast(part.as_node()?.clone())
}

pub(crate) fn is(part: &SyntaxElement, spellings: &[&str]) -> bool {
    part.as_token().is_some_and(|token| spellings.contains(&token.text()))
}

/// The term within brackets, or after a prefix operator.
pub(crate) fn inner(term: &ast::Term) -> Option<ast::Term> {
    match term {
        ast::Term::Parens(parens) => parens.inner(),
        ast::Term::Braces(braces) => braces.inner(),
        ast::Term::Prefix(prefix) => prefix.operand(),
        _ => None,
    }
}

pub(crate) fn is_control(term: &ast::Term) -> bool {
    is_conjunction(term) || is_choice(term)
}

pub(crate) fn is_conjunction(term: &ast::Term) -> bool {
    matches!(term, ast::Term::Infix(chain) if chain.operators().all(|it| it.kind() == SyntaxKind::Comma))
}

fn is_choice(term: &ast::Term) -> bool {
    let ast::Term::Infix(chain) = term else { return false };
    chain.operators().all(|operator| matches!(operator.text(), ";" | "|" | "->" | "*->"))
}

fn has_choice(goals: &ast::Term) -> bool {
    let is_choice = |goal: ast::Term| is_choice(&inner(&goal).unwrap_or(goal));
    match goals {
        ast::Term::Infix(chain) if is_conjunction(goals) => chain.operands().any(is_choice),
        _ => is_choice(goals.clone()),
    }
}

/// Whether a body has no more than one goal besides its cuts.
fn is_one_goal(body: &ast::Term) -> bool {
    match body {
        ast::Term::Infix(chain) if is_conjunction(body) => {
            chain.operands().filter(|goal| goal.syntax().text() != "!").nth(1).is_none()
        }
        _ => !is_choice(body),
    }
}
