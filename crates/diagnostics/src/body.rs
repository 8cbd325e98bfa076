//! A body as the rules see it: flat, with its calls resolved, and the same for grammar rules.

use herbrand_catalog::Builtin;
use herbrand_engine::{Callee, resolve};
use herbrand_logic::{
    Goal, MetaArgument, Predicate, PredicateId, Program, Subterms, Symbol, Term, conjuncts, deep,
    grammar, strip_module,
};

/// A goal and the goals within it. `T` is a located term or a plain one.
pub(crate) struct Body<T> {
    pub(crate) goal: T,
    pub(crate) form: Form,
    pub(crate) parts: Vec<Body<T>>,
    /// The module in which it runs, if a qualification names one.
    module: Option<Symbol>,
}

pub(crate) enum Form {
    /// The parts joined by `,`.
    All,
    /// The parts joined by `;`.
    Any,
    /// The two parts of `condition -> then`.
    Guarded,
    /// `\+`, `not/1`, `tnot/1` or `forall/2`: the parts run in turn and leave no binding.
    Not,
    Cut,
    /// The parts are the goals that a built-in such as `findall/3` is given.
    Call(Callee),
    /// Terminals, a variable, a goal in a module that is not known, or one nested too deeply.
    Opaque,
}

impl<'a, T: Subterms<'a>> Body<T> {
    pub(crate) fn of(program: &dyn Program, module: &Symbol, goal: T) -> Body<T> {
        Builder { program, module, is_qualified: false, is_grammar: false, nesting: 0 }.build(goal)
    }

    pub(crate) fn of_grammar(program: &dyn Program, module: &Symbol, body: T) -> Body<T> {
        Builder { program, module, is_qualified: false, is_grammar: true, nesting: 0 }.build(body)
    }

    pub(crate) fn term(&self) -> &'a Term {
        self.goal.term()
    }

    /// `goal`, to be run in the same module as this one.
    pub(crate) fn alike(&self, goal: Term) -> Term {
        match &self.module {
            Some(module) => Term::compound(":", [Term::Atom(module.clone()), goal]),
            None => goal,
        }
    }

    /// The goal as a term that means the same outside its body.
    pub(crate) fn to_goal(&self) -> Term {
        self.alike(self.term().clone())
    }

    pub(crate) fn builtin(&self) -> Option<&'static Builtin> {
        if let Form::Call(Callee::Builtin(builtin)) = self.form { Some(builtin) } else { None }
    }

    /// The name of the built-in that this calls with all its arguments written out, or `""`.
    pub(crate) fn builtin_name(&self) -> &'static str {
        let is_whole = |builtin: &&Builtin| builtin.arity as usize == self.term().args().len();
        self.builtin().filter(is_whole).map_or("", |builtin| builtin.name)
    }

    /// The arguments that this evaluates as arithmetic.
    pub(crate) fn expressions(&self) -> Vec<T> {
        match self.builtin_name() {
            "is" => vec![self.goal.arg(1)],
            "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => vec![self.goal.arg(0), self.goal.arg(1)],
            _ => Vec::new(),
        }
    }

    pub(crate) fn is_comparison(&self) -> bool {
        let name = self.builtin_name();
        matches!(name, "<" | ">" | "=<" | ">=" | "=:=" | "=\\=")
            || matches!(name, "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=")
    }

    /// Whether Prolog never goes on past this goal.
    pub(crate) fn is_dead_end(&self) -> bool {
        matches!(self.builtin_name(), "fail" | "false" | "throw" | "halt" | "abort")
    }

    /// The goals that are joined by `,` at the top, or else this one.
    pub(crate) fn conjuncts(&self) -> &[Body<T>] {
        if let Form::All = self.form { &self.parts } else { std::slice::from_ref(self) }
    }

    /// This and all within it, left to right, parents first.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Body<T>> {
        self.walk_where(|_| true)
    }

    /// As [`Body::walk`], passing over the parts of whatever `enter` refuses.
    pub(crate) fn walk_where(
        &self,
        enter: impl Fn(&Body<T>) -> bool,
    ) -> impl Iterator<Item = &Body<T>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if enter(next) {
                pending.extend(next.parts.iter().rev());
            }
            Some(next)
        })
    }
}

impl<T> Drop for Body<T> {
    /// In a loop, as `a -> b -> c -> …` is as deep as it is long.
    fn drop(&mut self) {
        while let Some(mut part) = self.parts.pop() {
            self.parts.append(&mut part.parts);
        }
    }
}

/// Whether some clause picks its cases by the shape of an argument and then cuts. Such a predicate
/// expects inputs of certain shapes, which its text does not state.
pub(crate) fn dispatches_with_cuts(predicate: &Predicate) -> bool {
    predicate.clauses.iter().filter(|clause| !clause.is_fact()).take(256).any(|clause| {
        clause.head().args().iter().any(|argument| argument.as_var().is_none())
            && clause.body().subterms().any(|goal| goal.is("!", 0))
    })
}

/// The branches of a chain of `;`, where `condition -> then` counts as one.
pub(crate) fn branches<'a, T: Subterms<'a>>(mut chain: T) -> Vec<T> {
    let mut branches = Vec::new();
    while let Some((";" | "|", [_, _])) = chain.term().shape() {
        branches.push(chain.arg(0));
        chain = chain.arg(1);
    }
    branches.push(chain);
    branches
}

#[derive(Clone, Copy)]
struct Builder<'p> {
    program: &'p dyn Program,
    module: &'p Symbol,
    is_qualified: bool,
    is_grammar: bool,
    /// How many negations and calls enclose this point.
    nesting: u32,
}

/// Rules go over all that a negation or a call encloses, which takes time quadratic in this.
const MAX_NESTING: u32 = 64;

impl Builder<'_> {
    fn build<'a, T: Subterms<'a>>(self, goal: T) -> Body<T> {
        let (module, goal) = strip_module(goal);
        let inner = module.map_or(self, |module| Builder { module, is_qualified: true, ..self });
        deep(|| inner.level(goal))
    }

    fn level<'a, T: Subterms<'a>>(self, goal: T) -> Body<T> {
        if self.is_grammar && goal.term().is("{}", 1) {
            return Builder { is_grammar: false, ..self }.build(goal.arg(0));
        }
        let (form, parts) = match Goal::of(goal) {
            _ if self.nesting > MAX_NESTING => (Form::Opaque, vec![]),
            _ if self.is_grammar && grammar::is_terminals(goal.term()) => (Form::Opaque, vec![]),
            Goal::True | Goal::And(..) => (Form::All, conjuncts(goal)),
            Goal::Or(..) | Goal::If { otherwise: Some(_), .. } => (Form::Any, branches(goal)),
            Goal::If { condition, then, .. } => (Form::Guarded, vec![condition, then]),
            Goal::Not(inner) => (Form::Not, vec![inner]),
            Goal::Cut => (Form::Cut, vec![]),
            Goal::Call(_) => self.call(goal),
            Goal::Qualified(..) | Goal::Variable(_) | Goal::NotCallable(_) => {
                (Form::Opaque, vec![])
            }
        };
        let is_grammar = self.is_grammar && !matches!(form, Form::Call(_));
        let nesting = self.nesting + u32::from(matches!(form, Form::Not | Form::Call(_)));
        let parts =
            parts.into_iter().map(|part| Builder { is_grammar, nesting, ..self }.build(part));
        Body {
            goal,
            form,
            parts: parts.collect(),
            module: self.is_qualified.then(|| self.module.clone()),
        }
    }

    fn call<'a, T: Subterms<'a>>(self, goal: T) -> (Form, Vec<T>) {
        let Some(mut id) = PredicateId::of(self.module, goal.term()) else {
            return (Form::Opaque, vec![]);
        };
        id.arity += if self.is_grammar { 2 } else { 0 };
        let callee = resolve(self.program, &id);
        let Callee::Builtin(builtin) = callee else { return (Form::Call(callee), vec![]) };
        let goals = (0..goal.term().args().len())
            .filter(|&index| callee.meta_argument(index) == MetaArgument::Closure(0))
            .map(|index| goal.arg(index))
            .collect();
        let negates = !self.is_grammar && matches!(builtin.name, "not" | "tnot" | "forall");
        (if negates { Form::Not } else { Form::Call(callee) }, goals)
    }
}
