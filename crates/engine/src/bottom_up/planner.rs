//! Orders the literals of a rule by the sizes of their tables.
//!
//! One attempt is greedy: tests run as soon as they can, and then the literal with the fewest
//! solutions. Where tables are large, several attempts are made and the cheapest is kept. They
//! differ in the first atom, and in whether the last column of the head is put off to a `Union`.

mod atoms;
mod cached;

use herbrand_logic::Term;
use smallvec::SmallVec;

use super::{
    dictionary::Dictionary,
    pattern::Pattern,
    plan::{Plan, Step},
    rule::{Atom, Kind, Literal, Rule, Slot, Slots, Test},
    table::{Picks, Table, TableKind},
};

type Pending<'r> = SmallVec<[&'r Literal; 8]>;

/// About how many ids a difference of sets drops for the cost of one step.
const IDS_AT_ONCE: f64 = 16.0;

/// `once` says that the plan will run only once, so that its indexes must pay for themselves.
pub(super) fn plan(
    rule: &Rule,
    tables: &mut [Table],
    dictionary: &mut Dictionary,
    once: bool,
) -> Option<Plan> {
    /// A plan that costs less than this is not worth another attempt.
    const CHEAP: f64 = 400.0;
    let mut best = Planner::attempt(rule, tables, dictionary, once, None, false)?;
    if best.cost < CHEAP {
        return Some(best);
    }
    let mut firsts: Vec<_> = rule.body.iter().filter_map(|it| Some((it, atom(it)?))).collect();
    firsts.sort_by_key(|(_, atom)| {
        (tables[atom.table].kind != TableKind::Recent, tables[atom.table].rows.len())
    });
    for (first, _) in firsts.into_iter().take(if rule.body.len() <= 16 { 4 } else { 1 }) {
        for defer in [false, true] {
            let other = Planner::attempt(rule, tables, dictionary, once, Some(first), defer)?;
            if other.cost < best.cost {
                best = other;
            }
        }
    }
    Some(best)
}

struct Planner<'r, 't> {
    head: &'r [Slot],
    tables: &'t mut [Table],
    dictionary: &'t mut Dictionary,
    once: bool,
    first: Option<&'r Literal>,
    /// The last column of the head, if it is to be bound as late as can be.
    deferred: Slots,
    bound: Slots,
    /// An estimate of how often the next step will run.
    rows: f64,
    /// An estimate of how many values each bound variable takes.
    values: [f32; Slots::CAPACITY],
    plan: Plan,
}

/// When a literal is best run: the least first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Test,
    /// It has at most one solution, which another literal needs.
    Function,
    /// With an estimate of its solutions.
    Loop(f64),
    /// It computes something for the head alone, which is wasted if another literal fails.
    Output,
    Deferred(f64),
}

impl<'r> Planner<'r, '_> {
    fn attempt(
        rule: &'r Rule,
        tables: &mut [Table],
        dictionary: &mut Dictionary,
        once: bool,
        first: Option<&'r Literal>,
        defer: bool,
    ) -> Option<Plan> {
        let mut planner = Planner {
            head: &rule.head,
            tables,
            dictionary,
            once,
            first,
            deferred: rule.head.last().filter(|_| defer).copied().into_iter().collect(),
            bound: Slots::NONE,
            rows: 1.0,
            values: [f32::INFINITY; _],
            plan: Plan::default(),
        };
        let needed = rule.head.iter().copied().collect();
        planner.conjunction(rule.body.iter().collect(), needed, false)?;
        planner.plan.cost += planner.rows;
        planner.push(Step::Emit, 1.0);
        Some(planner.plan)
    }

    /// `needed` are read by what comes after. `in_search` says that this is `Found`.
    fn conjunction(
        &mut self,
        mut pending: Pending<'r>,
        needed: Slots,
        in_search: bool,
    ) -> Option<()> {
        // The variables whose different values can no longer lead to the same state twice.
        let mut settled = self.bound;
        let mut has_branched = false;
        while !pending.is_empty() {
            let (mut position, rank) = self.best(&pending, needed)?;
            if rank > Rank::Function {
                if let Some(condition) = self.side_condition(&mut pending, needed, in_search) {
                    self.search(condition, true)?;
                    continue;
                }
                let live = pending.iter().fold(needed, |live, it| live | it.slots) & self.bound;
                if (has_branched || !(live | settled).covers(self.bound))
                    && self.memo(&pending, live)
                {
                    (settled, has_branched) = (self.bound - live, false);
                }
                let first = self.first.take();
                let is_first = |it: &&Literal| first.is_some_and(|first| std::ptr::eq(*it, first));
                position = pending.iter().position(is_first).unwrap_or(position);
            }
            let literal = pending[position];
            if let Some(atom) = self.keys_only(literal) {
                self.keys(atom);
                continue;
            }
            pending.remove(position);
            has_branched |= matches!(literal.kind, Kind::Any(_));
            self.literal(literal, &mut pending, needed)?;
            self.bound = self.bound | literal.slots;
        }
        Some(())
    }

    fn best(&self, pending: &Pending<'r>, needed: Slots) -> Option<(usize, Rank)> {
        let (_, shared) = Slots::tally(pending.iter().map(|literal| literal.slots));
        let ready = pending.iter().enumerate().filter(|(_, it)| it.is_ready(self.bound));
        let ranked = ready.map(|(position, literal)| {
            let free = literal.slots - self.bound;
            let rank = match &literal.kind {
                Kind::Any(branches) if branches.is_empty() => Rank::Test,
                Kind::Any(_) | Kind::Collect(..) | Kind::Call(_) => {
                    Rank::Loop(self.solutions(literal))
                }
                _ if free.is_empty() => Rank::Test,
                Kind::Equal(Term::Var(var), _) | Kind::Is(Term::Var(var), _)
                    if (needed & (free - shared)).contains(var.index()) =>
                {
                    Rank::Output
                }
                Kind::Equal(..) | Kind::Is(..) => Rank::Function,
                Kind::Atom(atom) if let Some(range) = self.range(atom, free, pending) => {
                    Rank::Loop(range.rows_of(self.solutions(literal)))
                }
                _ if free.meets(self.deferred) && self.keys_only(literal).is_none() => {
                    Rank::Deferred(self.solutions(literal))
                }
                _ => Rank::Loop(self.solutions(literal)),
            };
            (position, rank)
        });
        ranked.reduce(|best, other| if other.1 < best.1 { other } else { best })
    }

    /// An estimate of how many solutions the literal has for each run.
    fn solutions(&self, literal: &Literal) -> f64 {
        match &literal.kind {
            _ if self.bound.covers(literal.slots) && !literal.slots.is_empty() => 1.0,
            Kind::Atom(atom) => {
                let table = &self.tables[atom.table];
                table.rows.len() as f64 / table.combinations(self.bound_columns(atom))
            }
            Kind::Between([Term::Int(low), Term::Int(high), _]) => {
                (*high as f64 - *low as f64 + 1.0).max(0.0)
            }
            // A range of unknown length is better tested than listed.
            Kind::Between(_) => 1e6,
            Kind::Collect(collect, _)
                if !collect.groups.iter().all(|&it| self.bound.contains(it)) =>
            {
                1e3
            }
            Kind::Call(call) if call.function.is_none() => 4.0,
            Kind::Any(branches) => {
                let widest = |branch: &Vec<Literal>| {
                    branch.iter().map(|literal| self.solutions(literal)).fold(1.0, f64::max)
                };
                branches.iter().map(widest).sum()
            }
            _ => 1.0,
        }
    }

    /// Takes out literals that bind nothing that is needed, so that one solution is enough.
    fn side_condition(
        &self,
        pending: &mut Pending<'r>,
        needed: Slots,
        in_search: bool,
    ) -> Option<Pending<'r>> {
        let useful = self.connected(pending, needed);
        let seed = pending.iter().position(|literal| !literal.slots.meets(useful))?;
        let linked = self.connected(pending, pending[seed].slots);
        let (mut condition, mut rest) = (Pending::new(), Pending::new());
        for (position, &literal) in pending.iter().enumerate() {
            let belongs = position == seed || literal.slots.meets(linked);
            if belongs { &mut condition } else { &mut rest }.push(literal);
        }
        if in_search && rest.is_empty() {
            return None;
        }
        *pending = rest;
        Some(condition)
    }

    /// The free variables that literals link to those of `start`.
    fn connected(&self, pending: &Pending<'r>, start: Slots) -> Slots {
        let mut reached = start - self.bound;
        loop {
            let before = reached;
            for literal in pending.iter().chain(pending.iter().rev()) {
                if literal.slots.meets(reached) {
                    reached = reached | (literal.slots - self.bound);
                }
            }
            if reached == before {
                return reached;
            }
        }
    }

    /// Adds a `Memo` if states are likely to recur, or if much would be repeated when they do.
    fn memo(&mut self, pending: &Pending<'r>, live: Slots) -> bool {
        let is_loop =
            |it: &&&Literal| matches!(it.kind, Kind::Atom(_) | Kind::Any(_) | Kind::Between(_));
        let states: f64 = live.iter().map(|slot| f64::from(self.values[slot])).product();
        if pending.iter().filter(is_loop).count() < 3 && self.rows < 4.0 * states + 16.0 {
            return false;
        }
        let mut picks: Picks = live.iter().collect();
        if let Some(last) = self.plan.steps.last_mut()
            && let Step::Intersect { sets, slot } = last
            && live.contains(*slot)
        {
            picks.sort_by_key(|it| it == slot);
            *last = Step::Unseen { sets: std::mem::take(sets), slot: *slot };
            self.rows = (self.rows / IDS_AT_ONCE).max(states.min(self.rows));
        }
        self.plan.cost += self.rows;
        let step = Step::Memo { memo: self.plan.memos, live: picks };
        self.plan.memos += 1;
        self.push(step, (states / self.rows.max(1.0)).min(1.0));
        true
    }

    fn literal(
        &mut self,
        literal: &'r Literal,
        rest: &mut Pending<'r>,
        needed: Slots,
    ) -> Option<()> {
        let bound = self.bound;
        match &literal.kind {
            Kind::Atom(atom) => self.atom(atom, literal.slots - bound, rest),
            Kind::Equal(left, right) | Kind::Test(Test::Identical, left, right) => {
                self.unify(left, right, true);
            }
            Kind::Test(Test::Different, Term::Var(left), Term::Var(right)) => {
                self.push(Step::Differ(left.index(), right.index()), 1.0);
            }
            Kind::Test(Test::Different, left, right) => self.unify(left, right, false),
            &Kind::Test(Test::Compare(comparison), ref left, ref right) => {
                self.push(
                    Step::Compare { comparison, left: left.clone(), right: right.clone() },
                    0.5,
                );
            }
            Kind::Is(result, expression) => {
                let pattern = Pattern::new(result, bound, self.dictionary);
                self.push(Step::Is { pattern, expression: expression.clone() }, 1.0);
            }
            Kind::Between(terms) if bound.covers(literal.slots) => {
                self.push(Step::Between(terms.clone()), 0.5);
            }
            Kind::Between([low, high, value]) => {
                let pattern = Pattern::new(value, bound, self.dictionary);
                let step = Step::Count { low: low.clone(), high: high.clone(), pattern };
                self.push(step, self.solutions(literal));
            }
            Kind::Not(inner) => match inner.as_slice() {
                [Literal { kind: Kind::Atom(atom), slots, .. }]
                    if bound.covers(*slots) && !slots.is_empty() =>
                {
                    self.contains(atom, false);
                }
                _ => self.search(inner.iter().collect(), false)?,
            },
            Kind::Collect(collect, inner) => self.collect(literal, collect, inner)?,
            Kind::Call(call) => self.call(literal, call),
            Kind::Any(branches) => {
                let needed = rest.iter().fold(needed, |needed, it| needed | it.slots);
                self.branches(branches, needed)?;
            }
        }
        Some(())
    }

    /// Builds a side that is known, and if it has the choice, one that needs no building.
    fn unify(&mut self, left: &Term, right: &Term, expected: bool) {
        let known = |term| self.bound.covers(Slots::of(term));
        let from_left = known(left) && (!left.is_compound() || !known(right));
        let sides = if from_left { [left, right] } else { [right, left] };
        let [value, pattern] = sides.map(|side| Pattern::new(side, self.bound, self.dictionary));
        self.push(Step::Unify { pattern, value, expected }, 1.0);
    }

    fn search(&mut self, inner: Pending<'r>, expected: bool) -> Option<()> {
        let (bound, rows, deferred) = (self.bound, self.rows, std::mem::take(&mut self.deferred));
        let start = self.push(Step::Found, 1.0);
        self.conjunction(inner, Slots::NONE, true)?;
        self.plan.steps.push(Step::Found);
        self.plan.steps[start] = Step::Search { expected, after: self.plan.steps.len() };
        (self.bound, self.rows, self.deferred) = (bound, rows * 0.7, deferred);
        Some(())
    }

    fn branches(&mut self, branches: &'r [Vec<Literal>], needed: Slots) -> Option<()> {
        let (bound, rows) = (self.bound, self.rows);
        let start = self.push(Step::Branch(Vec::new()), 1.0);
        let (mut entries, mut exits, mut total) = (Vec::new(), Vec::new(), 0.0);
        for branch in branches {
            entries.push(self.plan.steps.len());
            self.conjunction(branch.iter().collect(), needed, false)?;
            exits.push(self.push(Step::Jump(0), 1.0));
            total += self.rows;
            (self.bound, self.rows) = (bound, rows);
        }
        let after = self.plan.steps.len();
        exits.into_iter().for_each(|exit| self.plan.steps[exit] = Step::Jump(after));
        self.plan.steps[start] = Step::Branch(entries);
        self.rows = total;
        Some(())
    }

    /// Adds a step with an estimate of its solutions, and says where it is.
    fn push(&mut self, step: Step, solutions: f64) -> usize {
        self.plan.cost += self.rows;
        self.rows = (self.rows * solutions).min(1e30);
        self.plan.steps.push(step);
        self.plan.steps.len() - 1
    }
}

fn atom(literal: &Literal) -> Option<&Atom> {
    if let Kind::Atom(atom) = &literal.kind { Some(atom) } else { None }
}
