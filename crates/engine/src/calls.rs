//! Finds the calls in a body, through control constructs, meta-predicates and grammar bodies.

use herbrand_logic::{
    Goal, MetaArgument, PredicateId, Program, Subterms, Symbol, Term, grammar, strip_module,
};

use crate::{Callee, resolve};

/// A place where a predicate is called.
#[derive(Debug, Clone)]
pub struct Call<T> {
    /// As written: a closure or a non-terminal lacks its last arguments.
    pub goal: T,
    /// With the full arity, and the module that calls it.
    pub id: PredicateId,
    pub callee: Callee,
    /// Under `\+`, `not/1` or `forall/2`, or in the condition of an if-then-else.
    pub negative: bool,
    /// In an argument of a predicate, and not just under control constructs.
    pub nested: bool,
}

/// A place in a body that decides what it means.
pub(crate) enum Site<T> {
    Call(Call<T>),
    Cut(T),
    /// A whole if-then-else. The sites within it follow.
    Conditional(T),
    /// `Parameters>>Body`. The sites within the body follow.
    Lambda(T),
    /// A goal or closure that is not known until it runs.
    Built(T),
}

/// The calls of a goal or body in `module`, left to right. `role` is how the term is run:
/// `Closure(0)` for the body of a clause, `Grammar` for that of a grammar rule.
pub fn calls<'a, T: Subterms<'a>>(
    program: &dyn Program,
    module: &'a Symbol,
    body: T,
    role: MetaArgument,
) -> Vec<Call<T>> {
    let sites = sites(program, module, body, role).into_iter();
    sites.filter_map(|site| if let Site::Call(call) = site { Some(call) } else { None }).collect()
}

pub(crate) fn sites<'a, T: Subterms<'a>>(
    program: &dyn Program,
    module: &'a Symbol,
    body: T,
    role: MetaArgument,
) -> Vec<Site<T>> {
    let mut found = Vec::new();
    let mut pending = vec![Place { term: body, module, role, negative: false, nested: false }];
    while let Some(place) = pending.pop() {
        let first_child = pending.len();
        found.extend(place.visit(program, &mut pending));
        pending[first_child..].reverse();
    }
    found
}

#[derive(Clone, Copy)]
struct Place<'a, T> {
    term: T,
    module: &'a Symbol,
    role: MetaArgument,
    negative: bool,
    nested: bool,
}

const GOAL: MetaArgument = MetaArgument::Closure(0);

impl<'a, T: Subterms<'a>> Place<'a, T> {
    fn visit(self, program: &dyn Program, inner: &mut Vec<Self>) -> Option<Site<T>> {
        let (module, term) = strip_module(self.term);
        let this = Place { term, module: module.unwrap_or(self.module), ..self };
        let at = |term| Place { term, ..this };
        let negated = |term| Place { term, negative: true, ..this };
        match (self.role, term.term()) {
            (MetaArgument::Data | MetaArgument::InModule, _) => {}
            (_, goal) if goal.as_var().is_some() || goal.is(":", 2) => {
                return Some(Site::Built(term));
            }
            (MetaArgument::Existential, goal) if goal.is("^", 2) => inner.push(at(term.arg(1))),
            (MetaArgument::Existential, _) => inner.push(Place { role: GOAL, ..this }),
            (MetaArgument::Grammar, goal) if goal.is("{}", 1) => {
                inner.push(Place { role: GOAL, ..at(term.arg(0)) });
            }
            (MetaArgument::Grammar, goal) if grammar::is_terminals(goal) || goal.is("{}", 0) => {}
            (MetaArgument::Closure(extra), goal) if this.is_lambda(program, goal, extra) => {
                let taken = goal.args()[0].subterms().filter(|cell| cell.is("[|]", 2)).count();
                let role = MetaArgument::Closure(extra.saturating_sub(taken.min(255) as u8));
                inner.push(Place { role, ..at(term.arg(1)) });
                return Some(Site::Lambda(term));
            }
            (MetaArgument::Grammar, goal) if goal.is("true", 0) => {
                return this.call(program, 2, inner);
            }
            (MetaArgument::Closure(extra @ 1..), _) => return this.call(program, extra, inner),
            (role, _) => match Goal::of(term) {
                Goal::And(left, right) | Goal::Or(left, right) => {
                    inner.extend([at(left), at(right)])
                }
                Goal::If { condition, then, otherwise, .. } => {
                    inner.extend(
                        [negated(condition), at(then)].into_iter().chain(otherwise.map(at)),
                    );
                    return Some(Site::Conditional(term));
                }
                Goal::Cut => return Some(Site::Cut(term)),
                Goal::Not(goal) => inner.push(negated(goal)),
                Goal::Call(_) => {
                    return this.call(program, if role == GOAL { 0 } else { 2 }, inner);
                }
                _ => {}
            },
        }
        None
    }

    /// A program may have a `>>` of its own.
    fn is_lambda(self, program: &dyn Program, goal: &Term, extra: u8) -> bool {
        let id = || PredicateId::new(self.module.clone(), ">>", 2 + usize::from(extra));
        goal.is(">>", 2) && !matches!(resolve(program, &id()), Callee::Defined(_))
    }

    fn call(self, program: &dyn Program, extra: u8, inner: &mut Vec<Self>) -> Option<Site<T>> {
        let goal: &Term = self.term.term();
        let mut id = PredicateId::of(self.module, goal)?;
        id.arity += u32::from(extra);
        // With the arguments that are added, these are control constructs.
        if id.arity == 2 && matches!(id.name.as_str(), ":" | "|") {
            return Some(Site::Built(self.term));
        }
        let callee = resolve(program, &id);
        let negates = matches!(callee, Callee::Builtin(it) if matches!(it.name, "not" | "forall" | "tnot" | "\\+"));
        for index in 0..goal.args().len() {
            let role = callee.meta_argument(index);
            if role != MetaArgument::Data {
                let negative = self.negative || negates;
                inner.push(Place {
                    term: self.term.arg(index),
                    role,
                    negative,
                    nested: true,
                    ..self
                });
            }
        }
        let Place { term: goal, negative, nested, .. } = self;
        Some(Site::Call(Call { goal, id, callee, negative, nested }))
    }
}
