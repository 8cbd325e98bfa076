//! Orders constants by tables of facts, for recursion that follows facts without a cycle.

use herbrand_hir::components;
use herbrand_logic::{FxIndexSet, Predicate, PredicateId, Term};
use rustc_hash::FxHashMap;

use super::{Path, Relation};
use crate::Context;

/// A finite order without a cycle. It grows by a pair of columns at a time, while it can.
#[derive(Default)]
pub(super) struct Order {
    terms: FxIndexSet<Term>,
    edges: Vec<(usize, usize)>,
    /// Whether each row of a table goes down from the one column to the other.
    columns: FxHashMap<(PredicateId, usize, usize), bool>,
}

/// The most rows that link two terms.
const MAX_LINKS: usize = 3;

impl Order {
    /// Whether the rows that a path looks up lead down from `old` to `new`.
    pub(super) fn descends(
        &mut self,
        path: &Path,
        old: &Term,
        new: &Term,
        cx: &Context<'_>,
    ) -> Option<bool> {
        let mut chains = vec![(old, Vec::<Link<'_>>::new())];
        for _ in 0..MAX_LINKS {
            let mut longer = Vec::new();
            for (end, chain) in &chains {
                cx.charge(path.cost()).ok()?;
                for (link, next) in links(path, end) {
                    let chain = [&chain[..], &[link]].concat();
                    if next == new && self.admits_all(&chain, cx)? {
                        return Some(true);
                    }
                    longer.push((next, chain));
                }
            }
            chains = longer;
        }
        Some(false)
    }

    fn admits_all(&mut self, chain: &[Link<'_>], cx: &Context<'_>) -> Option<bool> {
        chain.iter().try_fold(true, |all, &link| Some(all && self.admits(link, cx)?))
    }

    fn admits(&mut self, (table, from, to): Link<'_>, cx: &Context<'_>) -> Option<bool> {
        if let Some(&known) = self.columns.get(&(table.id.clone(), from, to)) {
            return Some(known);
        }
        let before = self.edges.len();
        cx.charge(8 * (before + table.clauses.len()) as u64).ok()?;
        for row in table.clauses.iter().map(|fact| fact.head().args()) {
            let [from, to] = [from, to].map(|at| self.terms.insert_full(row[at].clone()).0);
            self.edges.push((from, to));
        }
        let count = self.terms.len();
        let is_acyclic = self.edges.iter().all(|(from, to)| from != to)
            && components(count, self.edges.iter().copied()).len() == count;
        if !is_acyclic {
            self.edges.truncate(before);
        }
        self.columns.insert((table.id.clone(), from, to), is_acyclic);
        Some(is_acyclic)
    }
}

/// A table, and two of its columns.
type Link<'p> = (&'p Predicate, usize, usize);

/// Each term that stands beside `term` in a row that the path looks up.
fn links<'p>(path: &'p Path, term: &Term) -> Vec<(Link<'p>, &'p Term)> {
    let mut found = Vec::new();
    for literal in &path.literals {
        let (Relation::Row(table, _), args) = (&literal.relation, &literal.args) else { continue };
        for from in (0..args.len()).filter(|&at| args[at] == *term) {
            let others = args.iter().enumerate().filter(|&(to, _)| to != from);
            found.extend(others.map(|(to, other)| ((&**table, from, to), other)));
        }
    }
    found
}
