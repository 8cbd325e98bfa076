//! The names in a sentence that has a syntax error, as far as its tokens tell.

use herbrand_logic::{MetaArgument, PredicateId};
use herbrand_syntax::{SyntaxKind, Token, tokens};

use super::{Name, Occurrence, Role};
use crate::{
    fragment::Fragment,
    nesting::{Functor, Nesting, UNSEEN_ARGUMENTS, hidden_arguments},
};

pub(super) fn sentence(fragment: Fragment<'_>) -> Vec<Occurrence> {
    let db = fragment.view.db;
    let (text, scope) = (fragment.block.text(db), fragment.block.scope(db));
    let tokens = tokens(text, fragment.range_in_block(), scope.notation.dialect);
    let tokens: Vec<_> = tokens.filter(|token| !token.kind.is_trivia()).collect();
    let is_grammar_rule = tokens.iter().any(|token| token.text(text) == "-->");
    let guesser = Guesser { fragment, is_grammar_rule };

    let mut nesting = Nesting::new(fragment.view, scope, text);
    let mut found = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let word = || {
            let (name, role) = (token.name(text, scope.notation.dialect).into(), nesting.role());
            let is_head = nesting.body.is_none() && role != MetaArgument::Data;
            Functor { name, range: token.range, role, is_head }
        };
        let opens = |next: &Token| {
            next.kind == SyntaxKind::OpenParen && next.range.start() == token.range.end()
        };
        if token.kind == SyntaxKind::Variable {
            let word = word();
            found.push(guesser.occurrence(Name::Variable(word.name.clone()), Role::Data, word));
        } else if token.kind.is_name() && !rest.first().is_some_and(opens) {
            match indicated_arity(text, rest) {
                Some(arity) => found.push(guesser.indicator(word(), arity)),
                None if scope.notation.operators.is_operator(token.text(text)) => {}
                None => found.push(guesser.term(word(), 0)),
            }
        }
        let closed = nesting.advance(token);
        found.extend(closed.and_then(|it| Some(guesser.term(it.functor?, it.argument + 1))));
    }
    let unclosed = nesting.open.into_iter();
    found.extend(unclosed.filter_map(|it| Some(guesser.term(it.functor?, it.argument + 1))));
    found
}

struct Guesser<'db> {
    fragment: Fragment<'db>,
    is_grammar_rule: bool,
}

impl Guesser<'_> {
    fn term(&self, word: Functor, arity: usize) -> Occurrence {
        let role =
            if word.is_head && self.is_grammar_rule { MetaArgument::Grammar } else { word.role };
        let least = arity + hidden_arguments(role);
        // How many arguments a closure gets depends on text that may be missing.
        let most =
            least + if matches!(role, MetaArgument::Closure(1..)) { UNSEEN_ARGUMENTS } else { 0 };
        let is_defined =
            |&arity: &usize| self.fragment.view.definition(&self.id(&word, arity)).is_some();
        let defined = (least..=most).find(is_defined);
        // After a missing comma a call stands where data would.
        if role == MetaArgument::Data && (arity == 0 || defined.is_none()) {
            let constant = Name::Constant(word.name.clone(), arity as u32);
            return self.occurrence(constant, Role::Data, word);
        }
        let name = Name::called(self.fragment.view, self.id(&word, defined.unwrap_or(least)));
        self.occurrence(name, if word.is_head { Role::Head } else { Role::Call }, word)
    }

    fn indicator(&self, word: Functor, arity: usize) -> Occurrence {
        let name = Name::called(self.fragment.view, self.id(&word, arity));
        self.occurrence(name, Role::Mention, word)
    }

    fn id(&self, word: &Functor, arity: usize) -> PredicateId {
        PredicateId::new(self.fragment.module().clone(), word.name.clone(), arity)
    }

    fn occurrence(&self, name: Name, role: Role, word: Functor) -> Occurrence {
        let range = word.range + self.fragment.offset;
        Occurrence {
            range,
            extent: range,
            spelling: word.name,
            name,
            role,
            term: None,
            is_operator: false,
        }
    }
}

/// The arity that `/2` or `//0` gives the name before it.
fn indicated_arity(text: &str, rest: &[Token]) -> Option<usize> {
    let [slash, number, ..] = rest else { return None };
    let arity = usize::from(number.text(text).parse::<u8>().ok()?);
    match slash.text(text) {
        "/" => Some(arity),
        "//" => Some(arity + 2),
        _ => None,
    }
}
