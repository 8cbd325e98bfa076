//! What can be told of a query's whole search from the text that it reaches.

use std::sync::Arc;

use herbrand_catalog::{Builtin, Meaning};
use herbrand_logic::{
    Goal, MetaArgument, Predicate, PredicateId, Program, Query, Symbol, Term, conjuncts, disjuncts,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::Machine;
use crate::{Callee, dependencies, library, resolve};

/// Each finding is worked out when it is first asked for.
#[derive(Default)]
pub(super) struct Purity<'a> {
    pub(super) query: Option<&'a Query>,
    search: Option<Search>,
    negates_itself: FxHashMap<PredicateId, bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Search {
    /// It visits every branch of its SLD tree: nothing cuts, halts or raises an error.
    Exhaustive,
    /// Nothing depends on a failure, so more clauses could only add answers.
    Definite,
    Other,
}

impl Machine<'_> {
    pub(super) fn is_exhaustive(&mut self) -> bool {
        self.search() == Search::Exhaustive
    }

    pub(super) fn is_definite(&mut self) -> bool {
        self.search() <= Search::Definite
    }

    /// Whether the predicate is seen to depend on its own negation.
    pub(super) fn negates_itself(&mut self, predicate: &Predicate) -> bool {
        *self.purity.negates_itself.entry(predicate.id.clone()).or_insert_with(|| {
            let (mut seen, mut pending) =
                (FxHashSet::default(), vec![(predicate.id.clone(), false)]);
            while let Some((id, is_negated)) = pending.pop() {
                let Callee::Defined(caller) = resolve(self.program, &id) else { continue };
                self.heap.fuel.spend(8 + caller.clauses.len());
                let callees = dependencies(self.program, &caller).into_iter();
                let reached = callees.map(|it| (it.predicate, is_negated || it.negative));
                pending.extend(reached.filter(|it| seen.insert(it.clone())));
            }
            seen.contains(&(predicate.id.clone(), true))
        })
    }

    fn search(&mut self) -> Search {
        let Some(query) = self.purity.query else { return Search::Other };
        *self.purity.search.get_or_insert_with(|| {
            let mut walk =
                Walk { program: self.program, seen: FxHashSet::default(), pending: Vec::new() };
            let mut search = walk.body(&query.module, &query.goal);
            while let Some(predicate) = walk.pending.pop().filter(|_| search != Search::Other) {
                self.heap.fuel.spend(8 + predicate.clauses.len() / 8);
                let rules = predicate.clauses.iter().filter(|clause| !clause.is_fact());
                search = rules
                    .map(|rule| walk.body(&predicate.id.module, rule.body()))
                    .fold(search, Ord::max);
            }
            search
        })
    }
}

impl Purity<'_> {
    pub(super) fn goal(&self) -> Term {
        self.query.map_or(Term::TRUE, |query| query.goal.clone())
    }
}

struct Walk<'a> {
    program: &'a dyn Program,
    seen: FxHashSet<PredicateId>,
    pending: Vec<Arc<Predicate>>,
}

impl Walk<'_> {
    fn body(&mut self, module: &Symbol, body: &Term) -> Search {
        let (mut search, mut pending) = (Search::Exhaustive, vec![(module, body)]);
        while let Some((module, goal)) = pending.pop() {
            match Goal::of(goal) {
                Goal::True => {}
                Goal::And(..) => pending.extend(conjuncts(goal).into_iter().map(|it| (module, it))),
                Goal::Or(..) => pending.extend(disjuncts(goal).into_iter().map(|it| (module, it))),
                Goal::Qualified(Term::Atom(module), inner) => pending.push((module, inner)),
                Goal::Call(_) => search = search.max(self.call(module, goal)),
                // `\+ member(Next, Visited)` and the like cut only within themselves.
                Goal::Not(inner) if self.is_harmless_test(module, inner) => {}
                _ => return Search::Other,
            }
        }
        search
    }

    fn is_harmless_test(&self, module: &Symbol, goal: &Term) -> bool {
        PredicateId::of(module, goal).is_some_and(|id| {
            matches!(resolve(self.program, &id), Callee::Builtin(it) if matches!((it.name, it.arity), ("member" | "=", 2)))
        })
    }

    fn call(&mut self, module: &Symbol, goal: &Term) -> Search {
        match PredicateId::of(module, goal).map(|id| resolve(self.program, &id)) {
            Some(Callee::Defined(predicate)) => self.reach(predicate),
            Some(Callee::Builtin(builtin)) => self.builtin(builtin),
            _ => Search::Definite,
        }
    }

    fn builtin(&mut self, builtin: &Builtin) -> Search {
        if builtin.parameters.iter().any(|it| it.meta != MetaArgument::Data) {
            return Search::Other;
        }
        match (builtin.name, builtin.arity, builtin.meaning) {
            ("=" | "\\=" | "==" | "\\==" | "dif" | "@<" | "@>" | "@=<" | "@>=", 2, _)
            | (
                "write" | "writeq" | "writeln" | "print" | "var" | "nonvar" | "atom" | "number",
                1,
                _,
            )
            | ("fail" | "false" | "nl", 0, _) => Search::Exhaustive,
            (_, _, Meaning::Clauses) => {
                library::definition(builtin).map_or(Search::Other, |it| self.reach(it))
            }
            (_, _, Meaning::Primitive | Meaning::Function) | ("format" | "tab", _, _) => {
                Search::Definite
            }
            _ => Search::Other,
        }
    }

    fn reach(&mut self, predicate: Arc<Predicate>) -> Search {
        let is_plain = !predicate.tabled && predicate.gap.is_none();
        if self.seen.insert(predicate.id.clone()) {
            self.pending.push(predicate);
        }
        if is_plain { Search::Exhaustive } else { Search::Definite }
    }
}
