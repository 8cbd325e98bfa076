//! The sink that turns events into a lossless rowan tree.
//!
//! The tree is shallow, as rowan recurses over it: lists and chains of operators are flat nodes,
//! and so is a term that nests more deeply than [`MAX_HEIGHT`].

use herbrand_logic::{Dialect, Fixity, Notation, Operator};
use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use crate::{
    SyntaxError, SyntaxKind, Token, ast,
    event::{Event, Sink},
    reader::Cursor,
    tokens,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Prolog {}

pub type SyntaxNode = rowan::SyntaxNode<Prolog>;
pub type SyntaxToken = rowan::SyntaxToken<Prolog>;
pub type SyntaxElement = rowan::SyntaxElement<Prolog>;

/// A tree and the errors in it. It may be shared between threads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    /// Where the tree's text starts in the whole text. Add it to the offsets of nodes and tokens.
    pub offset: TextSize,
    /// One for each broken sentence, with offsets into the whole text.
    pub errors: Vec<SyntaxError>,
}

impl Parse {
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn tree(&self) -> ast::SourceFile {
        ast::SourceFile(self.syntax())
    }
}

/// The tree of a whole text. `notation_at` is asked, in rising order, for the notation in force
/// at the start of the text and at the end of each sentence.
pub fn parse(text: &str, notation_at: impl FnMut(TextSize) -> Notation) -> Parse {
    parse_range(text, TextRange::up_to(TextSize::of(text)), notation_at)
}

/// The tree of the sentences that start in `range`, which starts where a sentence starts or ends.
pub fn parse_range(
    text: &str,
    range: TextRange,
    mut notation_at: impl FnMut(TextSize) -> Notation,
) -> Parse {
    let mut cursor = Cursor::new(text, range.start());
    let mut builder = Builder { text, elements: Vec::new(), shared: FxHashMap::default() };
    let (mut offset, mut errors) = (range.start(), Vec::new());
    while offset < range.end() {
        let notation = notation_at(offset);
        let first = cursor.first_token(&notation).filter(|it| it.range.start() < range.end());
        let Some(first) = first else {
            builder.trivia(TextRange::new(offset, range.end()), notation.dialect);
            break;
        };
        builder.trivia(TextRange::new(offset, first.range.start()), notation.dialect);
        let mut outline = Outline::default();
        let (sentence, parsed) = cursor.sentence(first, &notation, &mut outline);
        let nodes = match parsed {
            Ok(()) => outline.finish(sentence),
            Err(error) => {
                errors.push(*error);
                vec![(SyntaxKind::Broken, sentence)]
            }
        };
        builder.nodes(nodes, tokens(text, sentence, notation.dialect));
        offset = sentence.end();
    }
    let children = builder.elements.into_iter().map(|(_, element)| element);
    let green = GreenNode::new(SyntaxKind::SourceFile.into(), children);
    Parse { green, offset: range.start(), errors }
}

/// rowan overflows a stack of 2 MiB on a tree about twice as high.
const MAX_HEIGHT: usize = 2000;

/// The nodes of one sentence, children before their parents.
#[derive(Default)]
struct Outline {
    /// A node of an operator chain becomes `None` when it is merged into the next one.
    nodes: Vec<Option<(SyntaxKind, TextRange)>>,
    /// The nodes that have no parent yet.
    roots: Vec<Root>,
}

struct Root {
    index: usize,
    range: TextRange,
    height: usize,
    infix: Option<Operator>,
}

impl Outline {
    fn finish(self, sentence: TextRange) -> Vec<(SyntaxKind, TextRange)> {
        let mut nodes: Vec<_> = match self.roots.last() {
            Some(root) if root.height > MAX_HEIGHT => vec![(SyntaxKind::Flat, root.range)],
            _ => self.nodes.into_iter().flatten().collect(),
        };
        nodes.push((SyntaxKind::Sentence, sentence));
        nodes
    }
}

impl Sink for Outline {
    fn event(&mut self, event: Event, range: TextRange) {
        let kind = node_kind(event);
        let infix = match event {
            Event::Operation { operator, .. } if kind == SyntaxKind::Infix => Some(operator),
            _ => None,
        };
        let mut height = 1;
        while let Some(child) = self.roots.pop_if(|root| root.range.start() >= range.start()) {
            let is_link = infix.is_some() && child.infix == infix;
            if is_link {
                self.nodes[child.index] = None;
            }
            height = height.max(child.height + usize::from(!is_link));
        }
        self.roots.push(Root { index: self.nodes.len(), range, height, infix });
        self.nodes.push(Some((kind, range)));
    }
}

fn node_kind(event: Event) -> SyntaxKind {
    match event {
        Event::Atom(_) => SyntaxKind::Atom,
        Event::Variable(_) => SyntaxKind::Var,
        Event::Number { .. } | Event::Text(_) => SyntaxKind::Literal,
        Event::Compound { .. } => SyntaxKind::Compound,
        Event::Operation { operator, .. } => match operator.specifier.fixity() {
            Fixity::Prefix => SyntaxKind::Prefix,
            Fixity::Infix => SyntaxKind::Infix,
            Fixity::Postfix => SyntaxKind::Postfix,
        },
        Event::Block { .. } => SyntaxKind::Postfix,
        Event::List { .. } => SyntaxKind::List,
        Event::Braces => SyntaxKind::Braces,
        Event::Parens => SyntaxKind::Parens,
        Event::Dict { .. } => SyntaxKind::Dict,
        Event::QuasiQuotation { .. } => SyntaxKind::QuasiQuotation,
    }
}

/// Builds green nodes from the bottom up. rowan's own builder takes quadratic time on deep trees.
struct Builder<'t> {
    text: &'t str,
    /// The elements that have no parent yet, each with its start.
    elements: Vec<(TextSize, NodeOrToken<GreenNode, GreenToken>)>,
    shared: FxHashMap<(SyntaxKind, &'t str), GreenToken>,
}

impl Builder<'_> {
    /// Adds the text between sentences. Any other token there is the start of `end_of_file.`
    fn trivia(&mut self, range: TextRange, dialect: Dialect) {
        for token in tokens(self.text, range, dialect) {
            if !token.kind.is_trivia() {
                let range = TextRange::new(token.range.start(), range.end());
                return self.token(Token { kind: SyntaxKind::Ignored, range });
            }
            self.token(token);
        }
    }

    fn nodes(&mut self, nodes: Vec<(SyntaxKind, TextRange)>, tokens: impl Iterator<Item = Token>) {
        let mut tokens = tokens.peekable();
        for (kind, range) in nodes {
            while let Some(token) = tokens.next_if(|token| token.range.start() < range.end()) {
                self.token(token);
            }
            let first = self.elements.partition_point(|(start, _)| *start < range.start());
            let children = self.elements.drain(first..).map(|(_, element)| element);
            let node = GreenNode::new(kind.into(), children);
            self.elements.push((range.start(), node.into()));
        }
    }

    fn token(&mut self, token: Token) {
        let text = token.text(self.text);
        let entry = self.shared.entry((token.kind, text));
        let green = entry.or_insert_with(|| GreenToken::new(token.kind.into(), text));
        self.elements.push((token.range.start(), green.clone().into()));
    }
}

impl rowan::Language for Prolog {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind::ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}
