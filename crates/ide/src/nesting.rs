//! Follows brackets and commas through tokens, for text that is being typed and cannot be parsed.

use herbrand_db::{ProgramView, Scope, TextRange};
use herbrand_hir::resolve;
use herbrand_logic::{MetaArgument, PredicateId, Symbol};
use herbrand_syntax::{SyntaxKind, Token};

pub(crate) const GOAL: MetaArgument = MetaArgument::Closure(0);
/// How many more arguments an unfinished call is taken to have, at most.
pub(crate) const UNSEEN_ARGUMENTS: usize = 8;

/// Where the next token of a sentence would stand.
pub(crate) struct Nesting<'db> {
    view: ProgramView<'db>,
    scope: &'db Scope,
    text: &'db str,
    /// The brackets that are open, outermost first.
    pub(crate) open: Vec<Bracket>,
    /// How the body is run, once `:-` or `-->` has come.
    pub(crate) body: Option<MetaArgument>,
    /// The last token, and its role.
    pub(crate) previous: Option<(Token, MetaArgument)>,
}

pub(crate) struct Bracket {
    pub(crate) functor: Option<Functor>,
    /// How many commas have come.
    pub(crate) argument: usize,
    inner: MetaArgument,
}

pub(crate) struct Functor {
    pub(crate) name: Symbol,
    pub(crate) range: TextRange,
    /// How its term is run.
    pub(crate) role: MetaArgument,
    pub(crate) is_head: bool,
}

impl<'db> Nesting<'db> {
    pub(crate) fn new(view: ProgramView<'db>, scope: &'db Scope, text: &'db str) -> Nesting<'db> {
        Nesting { view, scope, text, open: Vec::new(), body: None, previous: None }
    }

    /// How a term that starts here would be run, as far as the text before it tells.
    pub(crate) fn role(&self) -> MetaArgument {
        let starts_goal = self.previous.is_none_or(|(token, _)| {
            token.kind.is_opening()
                || matches!(token.kind, SyntaxKind::Comma | SyntaxKind::Bar)
                || self.is_connective(token)
        });
        match self.open.last() {
            _ if !starts_goal => MetaArgument::Data,
            Some(bracket) => bracket.inner,
            None => self.body.unwrap_or(GOAL),
        }
    }

    /// Takes in the next token that is no layout, and gives the bracket that it closes.
    pub(crate) fn advance(&mut self, token: Token) -> Option<Bracket> {
        let role = self.role();
        let mut closed = None;
        match (token.kind, token.text(self.text)) {
            (kind, _) if kind.is_opening() => self.open_bracket(token, role),
            (kind, _) if kind.is_closing() => closed = self.open.pop(),
            (SyntaxKind::Comma, _) => self.next_argument(),
            (_, ":-" | "?-" | "=>") => self.body = self.body.or(Some(GOAL)),
            (_, "-->") => self.body = self.body.or(Some(MetaArgument::Grammar)),
            _ => {}
        }
        self.previous = Some((token, role));
        closed
    }

    /// Whether a goal may follow this operator.
    pub(crate) fn is_connective(&self, token: Token) -> bool {
        let text = token.text(self.text);
        matches!(text, ":-" | "?-" | "-->" | "=>" | "->" | "*->" | ";" | "\\+" | ":" | "^")
    }

    fn open_bracket(&mut self, token: Token, role: MetaArgument) {
        let name = self.previous.filter(|&(name, _)| {
            token.kind == SyntaxKind::OpenParen
                && name.kind.is_name()
                && name.range.end() == token.range.start()
                && !self.is_connective(name)
        });
        let functor = name.map(|(name, role)| Functor {
            name: name.name(self.text, self.scope.notation.dialect).into(),
            range: name.range,
            role,
            is_head: self.body.is_none() && role != MetaArgument::Data,
        });
        let inner = match (&functor, token.kind) {
            (Some(functor), _) => self.role_of_argument(functor, 0),
            (None, SyntaxKind::OpenParen) => role,
            (None, SyntaxKind::OpenBrace) if role == MetaArgument::Grammar => GOAL,
            _ => MetaArgument::Data,
        };
        self.open.push(Bracket { functor, argument: 0, inner });
    }

    fn next_argument(&mut self) {
        let Some(mut bracket) = self.open.pop() else { return };
        bracket.argument += 1;
        if let Some(functor) = &bracket.functor {
            bracket.inner = self.role_of_argument(functor, bracket.argument);
        }
        self.open.push(bracket);
    }

    /// The arity is not known yet, so the least that runs this argument decides.
    fn role_of_argument(&self, functor: &Functor, index: usize) -> MetaArgument {
        if functor.role == MetaArgument::Data || functor.is_head {
            return MetaArgument::Data;
        }
        let mut roles = (index + 1..=index + UNSEEN_ARGUMENTS).map(|arity| {
            let id = PredicateId::new(self.scope.module.clone(), functor.name.clone(), arity);
            resolve(&self.view, &id).meta_argument(index)
        });
        let is_run = |role: &_| !matches!(role, MetaArgument::Data | MetaArgument::InModule);
        roles.find(is_run).unwrap_or(MetaArgument::Data)
    }
}

/// The arguments that a term in this role is called with, beyond those that are written.
pub(crate) fn hidden_arguments(role: MetaArgument) -> usize {
    match role {
        MetaArgument::Closure(extra) => extra.into(),
        MetaArgument::Grammar => 2,
        MetaArgument::Data | MetaArgument::Existential | MetaArgument::InModule => 0,
    }
}
