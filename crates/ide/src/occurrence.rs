//! What each name in a fragment stands for. Navigation, rename, hover and colours all rest on this.

mod broken;
mod read;

use herbrand_catalog::{Builtin, Function};
use herbrand_db::{ProgramView, TextRange};
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{PredicateId, Symbol, Term};

use crate::fragment::{Content, Fragment};

#[derive(Debug, Clone)]
pub(crate) struct Occurrence {
    /// The token, in the file.
    pub(crate) range: TextRange,
    /// With its arguments.
    pub(crate) extent: TextRange,
    /// Without quotes. An import can give a predicate another spelling than its name.
    pub(crate) spelling: Symbol,
    pub(crate) name: Name,
    pub(crate) role: Role,
    /// The term that it names, unless the sentence has a syntax error.
    pub(crate) term: Option<Term>,
    /// It is written before, between or after its arguments, with no parentheses of its own.
    pub(crate) is_operator: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Name {
    /// In the module that defines it; if none does, in the module that calls it.
    Predicate(PredicateId),
    Builtin(&'static Builtin),
    /// Within its fragment.
    Variable(Symbol),
    /// An atom or a functor, with its arity.
    Constant(Symbol, u32),
    Function(&'static Function),
    Module,
    /// What an `op/3` directive declares.
    Operator(Symbol),
    /// `:-`, `-->` and the like, where they make the sentence a rule or a query.
    Neck,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Head,
    Call,
    /// A goal such as `dynamic p/1`, which the loader obeys.
    Directive,
    /// In a declaration or an export list, or as the clause of `assertz/1`.
    Mention,
    Data,
}

pub(crate) fn find(fragment: Fragment<'_>) -> Vec<Occurrence> {
    let mut found = match fragment.content {
        Content::Example(example) => read::query(fragment, example),
        Content::Sentence(item) => match fragment.block.located(fragment.view.db, item) {
            Some(sentence) => read::sentence(fragment, &sentence),
            None => broken::sentence(fragment),
        },
    };
    found.sort_by_key(|occurrence| occurrence.range.start());
    found
}

impl Name {
    /// What a call reaches.
    pub(crate) fn called(view: ProgramView<'_>, id: PredicateId) -> Name {
        match view.definition(&id) {
            Some(definition) => Name::Predicate(definition.id(view.db).clone()),
            None => Name::of_callee(&resolve(&view, &id), id),
        }
    }

    fn of_callee(callee: &Callee, id: PredicateId) -> Name {
        match callee {
            Callee::Defined(predicate) => Name::Predicate(predicate.id.clone()),
            Callee::Builtin(builtin) => Name::Builtin(builtin),
            Callee::Unread(_) | Callee::Undefined => Name::Predicate(id),
        }
    }
}

impl Occurrence {
    /// Whether two occurrences in one fragment stand for the same thing.
    pub(crate) fn is_same(&self, other: &Occurrence) -> bool {
        match &self.name {
            Name::Variable(name) if name == "_" => self.range == other.range,
            Name::Module => other.name == Name::Module && self.spelling == other.spelling,
            name => *name == other.name,
        }
    }

    /// The atom that a head or call stands for, with variables for the arguments that a closure or
    /// a non-terminal leaves out.
    pub(crate) fn goal(&self, id: &PredicateId) -> Option<Term> {
        let term = self.term.as_ref().filter(|_| matches!(self.role, Role::Head | Role::Call))?;
        let rest = (term.variable_bound()..).map(Term::var);
        let args = term.args().iter().cloned().chain(rest).take(id.arity as usize);
        Some(Term::apply(id.name.clone(), args))
    }
}
