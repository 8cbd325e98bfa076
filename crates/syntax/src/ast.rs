//! Typed views of the tree's nodes. They say how a term is written; its value is a `Term`.

pub use rowan::ast::AstNode;

use crate::{Prolog, SyntaxKind, SyntaxNode, SyntaxToken};

macro_rules! nodes {
    ($($node:ident),*) => {$(
        #[doc = concat!("A node of the kind [`SyntaxKind::", stringify!($node), "`].")]
        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        pub struct $node(pub(crate) SyntaxNode);

        impl AstNode for $node {
            type Language = Prolog;

            fn can_cast(kind: SyntaxKind) -> bool {
                kind == SyntaxKind::$node
            }

            fn cast(node: SyntaxNode) -> Option<$node> {
                Self::can_cast(node.kind()).then_some($node(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }
    )*};
}

macro_rules! terms {
    ($($node:ident),*) => {
        nodes!($($node),*);

        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        pub enum Term { $($node($node)),* }

        impl AstNode for Term {
            type Language = Prolog;

            fn can_cast(kind: SyntaxKind) -> bool {
                matches!(kind, $(SyntaxKind::$node)|*)
            }

            fn cast(node: SyntaxNode) -> Option<Term> {
                match node.kind() {
                    $(SyntaxKind::$node => Some(Term::$node($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self { $(Term::$node(node) => &node.0),* }
            }
        }
    };
}

nodes!(SourceFile, Sentence);
terms! {
    Atom, Var, Literal, Compound, List, Braces, Parens, Prefix, Infix, Postfix, Dict,
    QuasiQuotation, Flat
}

impl SourceFile {
    /// The sentences that have no syntax error.
    pub fn sentences(&self) -> impl Iterator<Item = Sentence> + use<> {
        self.0.children().filter_map(Sentence::cast)
    }
}

impl Sentence {
    pub fn term(&self) -> Option<Term> {
        terms(&self.0).next()
    }
}

impl Compound {
    /// The functor; for `[](…)` and `{}(…)`, its opening bracket.
    pub fn name(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }

    pub fn arguments(&self) -> impl Iterator<Item = Term> + use<> {
        terms(&self.0)
    }
}

impl Braces {
    pub fn inner(&self) -> Option<Term> {
        terms(&self.0).next()
    }
}

impl Parens {
    pub fn inner(&self) -> Option<Term> {
        terms(&self.0).next()
    }
}

impl Prefix {
    pub fn operator(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }

    pub fn operand(&self) -> Option<Term> {
        terms(&self.0).next()
    }
}

impl Infix {
    /// One more than there are operators.
    pub fn operands(&self) -> impl Iterator<Item = Term> + use<> {
        terms(&self.0)
    }

    pub fn operators(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        let tokens = self.0.children_with_tokens().filter_map(|child| child.into_token());
        tokens.filter(|token| !token.kind().is_trivia())
    }
}

fn terms(parent: &SyntaxNode) -> impl Iterator<Item = Term> + use<> {
    parent.children().filter_map(Term::cast)
}
