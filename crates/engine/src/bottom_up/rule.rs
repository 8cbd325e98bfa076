//! Rules over tables, and which variables their literals bind.

use std::{ops, rc::Rc};

use herbrand_catalog::Builtin;
use herbrand_hir::Reduction;
use herbrand_logic::{Symbol, Term};

use super::table::{Picks, Table, TableId, TableKind};
use crate::arithmetic::Comparison;

/// A variable of a rule, and the register that holds its value.
pub(super) type Slot = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Slots(u128);

#[derive(Clone)]
pub(super) struct Rule {
    /// The member of the component that it derives facts for.
    pub(super) member: usize,
    /// In the order of the member's sink, which has its set column last.
    pub(super) head: Picks,
    pub(super) body: Vec<Literal>,
}

#[derive(Clone)]
pub(super) struct Literal {
    pub(super) kind: Kind,
    /// Its variables, but for those that are local to a negation or a disjunction.
    pub(super) slots: Slots,
    /// Those that it waits for, even if it could give them values itself.
    pub(super) needs: Slots,
}

#[derive(Clone)]
pub(super) enum Kind {
    Atom(Atom),
    /// `=`, which matches one side against the value of the other.
    Equal(Term, Term),
    Is(Term, Term),
    /// The low end, the high end and the value.
    Between([Term; 3]),
    Test(Test, Term, Term),
    Not(Vec<Literal>),
    /// A disjunction. With no branches it is false.
    Any(Vec<Vec<Literal>>),
    /// It takes all the solutions of these literals at once.
    Collect(Rc<Collect>, Vec<Literal>),
    Call(Rc<Call>),
}

/// An aggregate, or a goal that must have at most one solution.
pub(super) struct Collect {
    pub(super) cache: usize,
    pub(super) groups: Picks,
    /// They tell the solutions of a group apart.
    pub(super) locals: Picks,
    /// It ignores any values that these have outside it. The locals are among them.
    pub(super) hidden: Slots,
    /// Without one, the only solution is the result.
    pub(super) reduction: Option<Reduction>,
    pub(super) needs_solution: bool,
    /// What is matched against each result: the groups and the reduction, or else the locals.
    pub(super) results: Vec<Term>,
}

/// A goal for the top-down engine, which is given the values that the literal needs.
pub(super) struct Call {
    pub(super) cache: usize,
    pub(super) module: Symbol,
    pub(super) goal: Term,
    /// It can run without a search.
    pub(super) function: Option<&'static Builtin>,
}

/// A row of a table. No variable occurs twice.
#[derive(Clone)]
pub(super) struct Atom {
    pub(super) table: TableId,
    pub(super) columns: Picks,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Identical,
    Different,
    Compare(Comparison),
}

impl Rule {
    /// `None` unless it is range-restricted.
    pub(super) fn new(member: usize, head: Picks, mut body: Vec<Literal>) -> Option<Rule> {
        choose_inputs(&mut body, Slots::NONE);
        let bound = bound_after(&body, Slots::NONE)?;
        identities_to_equations(&mut body);
        bound.covers(head.iter().copied().collect()).then_some(Rule { member, head, body })
    }

    /// The variables that only one atom mentions, so that their values come as a whole set.
    pub(super) fn unjoined(&self) -> Slots {
        let atoms = self.body.iter().filter(|literal| matches!(literal.kind, Kind::Atom(_)));
        let (all, repeated) = Slots::tally(atoms.map(|atom| atom.slots));
        all - repeated
    }

    /// For each recursive atom, its table of recent facts and the rule that reads that table there.
    pub(super) fn variants(&self, tables: &[Table]) -> impl Iterator<Item = (TableId, Rule)> {
        variants(&self.body, tables).into_iter().map(|(recent, body)| {
            (recent, Rule { member: self.member, head: self.head.clone(), body })
        })
    }
}

/// A disjunction around the recent atom shrinks to that branch, and the others stay whole.
fn variants(body: &[Literal], tables: &[Table]) -> Vec<(TableId, Vec<Literal>)> {
    let mut found = Vec::new();
    for (position, literal) in body.iter().enumerate() {
        let replacements = match &literal.kind {
            Kind::Atom(atom) if tables[atom.table].kind == TableKind::Growing => {
                let recent = atom.table + 1;
                let kind = Kind::Atom(Atom { table: recent, columns: atom.columns.clone() });
                vec![(recent, vec![Literal::new(kind, literal.slots)])]
            }
            Kind::Any(branches) => branches.iter().flat_map(|it| variants(it, tables)).collect(),
            _ => continue,
        };
        found.extend(replacements.into_iter().map(|(recent, replacement)| {
            (recent, [&replacement, &body[..position], &body[position + 1..]].concat())
        }));
    }
    found
}

/// Calls `visit` on every atom, however deeply it is nested.
pub(super) fn for_each_atom(body: &[Literal], visit: &mut impl FnMut(&Atom)) {
    for literal in body {
        match &literal.kind {
            Kind::Atom(atom) => visit(atom),
            kind => kind.parts().iter().for_each(|part| for_each_atom(part, visit)),
        }
    }
}

/// Gives each top-down call the values of the literals that stand before it, as Prolog would, or
/// else those of all others. Always to wait for later ones would turn `n(X), double(X, Y), n(Y)` into a test of all pairs.
fn choose_inputs(body: &mut [Literal], outer: Slots) {
    for position in 0..body.len() {
        if !body[position].has_call() {
            continue;
        }
        let mut bound = bind(&body[..position], outer).0;
        if !body[position].can_start_with(bound) {
            bound = bind(body[..position].iter().chain(&body[position + 1..]), outer).0;
        }
        let literal = &mut body[position];
        let inner = match &literal.kind {
            Kind::Call(_) if literal.can_start_with(bound) => {
                literal.needs = literal.slots & bound;
                continue;
            }
            Kind::Not(_) => bound | literal.slots,
            Kind::Collect(collect, _) => (bound | literal.needs) - collect.hidden,
            _ => bound | literal.needs,
        };
        literal.kind.parts_mut().iter_mut().for_each(|part| choose_inputs(part, inner));
    }
}

/// Once every variable is known to get a ground value, `==` may pass values on, as `=` does.
fn identities_to_equations(body: &mut [Literal]) {
    for literal in body {
        if let Kind::Test(Test::Identical, left, right) = &literal.kind {
            literal.kind = Kind::Equal(left.clone(), right.clone());
        }
        literal.kind.parts_mut().iter_mut().for_each(|part| identities_to_equations(part));
    }
}

/// What is bound once all of `body` has run, if there is an order in which it can.
fn bound_after(body: &[Literal], bound: Slots) -> Option<Slots> {
    let (bound, has_run_all) = bind(body, bound);
    has_run_all.then_some(bound)
}

/// What is bound once as many literals as can have run, and whether those are all.
fn bind<'r>(body: impl IntoIterator<Item = &'r Literal>, mut bound: Slots) -> (Slots, bool) {
    let mut waiting: smallvec::SmallVec<[&Literal; 8]> = body.into_iter().collect();
    loop {
        let before = bound;
        waiting.retain(|literal| {
            let is_ready = literal.is_ready(bound);
            bound = if is_ready { bound | literal.slots } else { bound };
            !is_ready
        });
        if bound == before || waiting.is_empty() {
            return (bound, waiting.is_empty());
        }
    }
}

impl Kind {
    /// The conjunctions within it.
    fn parts(&self) -> &[Vec<Literal>] {
        match self {
            Kind::Not(inner) | Kind::Collect(_, inner) => std::slice::from_ref(inner),
            Kind::Any(branches) => branches,
            _ => &[],
        }
    }

    fn parts_mut(&mut self) -> &mut [Vec<Literal>] {
        match self {
            Kind::Not(inner) | Kind::Collect(_, inner) => std::slice::from_mut(inner),
            Kind::Any(branches) => branches,
            _ => &mut [],
        }
    }
}

impl Collect {
    /// The variables of a solution.
    pub(super) fn columns(&self) -> impl Iterator<Item = Slot> {
        self.groups.iter().chain(&self.locals).copied()
    }
}

impl Literal {
    pub(super) fn new(kind: Kind, slots: Slots) -> Literal {
        Literal { kind, slots, needs: Slots::NONE }
    }

    /// A guess at whether these values are enough for the calls within it.
    fn can_start_with(&self, bound: Slots) -> bool {
        let Kind::Call(call) = &self.kind else { return self.slots.meets(bound) };
        let is_given = |at: usize| bound.covers(Slots::of(&call.goal.args()[at]));
        match call.function {
            Some(builtin) => builtin.is_ready(is_given),
            None => self.slots.meets(bound) || call.goal.args().iter().any(Term::is_ground),
        }
    }

    fn has_call(&self) -> bool {
        matches!(self.kind, Kind::Call(_))
            || self.kind.parts().iter().flatten().any(Literal::has_call)
    }

    /// Whether it can run once `bound` are. It then binds all of its `slots`.
    pub(super) fn is_ready(&self, bound: Slots) -> bool {
        let known = |term| bound.covers(Slots::of(term));
        match &self.kind {
            _ if !bound.covers(self.needs) => false,
            Kind::Atom(_) | Kind::Call(_) => true,
            Kind::Collect(collect, inner) => {
                let after = bound_after(inner, bound - collect.hidden);
                after.is_some_and(|after| after.covers(collect.columns().collect()))
            }
            Kind::Equal(left, right) => known(left) || known(right),
            Kind::Is(_, expression) => known(expression),
            Kind::Between([low, high, value]) => {
                known(low) && known(high) && (known(value) || high.as_atom().is_none())
            }
            Kind::Test(..) => bound.covers(self.slots),
            Kind::Not(inner) => bound.covers(self.slots) && bound_after(inner, bound).is_some(),
            Kind::Any(branches) => branches.iter().all(|branch| {
                bound_after(branch, bound).is_some_and(|after| after.covers(self.slots))
            }),
        }
    }
}

impl Slots {
    pub(super) const NONE: Slots = Slots(0);
    pub(super) const CAPACITY: usize = u128::BITS as usize;

    pub(super) fn one(slot: Slot) -> Slots {
        Slots(1 << slot)
    }

    pub(super) fn of(term: &Term) -> Slots {
        match term {
            Term::Var(var) => Slots::one(var.index()),
            _ => term.occurrences().map(|var| var.index()).collect(),
        }
    }

    /// Those that are in any of the sets, and those that are in several.
    pub(super) fn tally(sets: impl Iterator<Item = Slots>) -> (Slots, Slots) {
        sets.fold(Default::default(), |(all, repeated), set| (all | set, repeated | (all & set)))
    }

    #[inline]
    pub(super) fn contains(self, slot: Slot) -> bool {
        self.0 >> slot & 1 == 1
    }

    pub(super) fn covers(self, other: Slots) -> bool {
        (other - self).is_empty()
    }

    pub(super) fn meets(self, other: Slots) -> bool {
        !(self & other).is_empty()
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn iter(mut self) -> impl Iterator<Item = Slot> {
        std::iter::from_fn(move || {
            let slot = (!self.is_empty()).then(|| self.0.trailing_zeros() as Slot)?;
            self.0 &= self.0 - 1;
            Some(slot)
        })
    }
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Slots {
        slots.into_iter().fold(Slots::NONE, |all, slot| all | Slots::one(slot))
    }
}

impl ops::BitOr for Slots {
    type Output = Slots;

    fn bitor(self, other: Slots) -> Slots {
        Slots(self.0 | other.0)
    }
}

impl ops::BitAnd for Slots {
    type Output = Slots;

    fn bitand(self, other: Slots) -> Slots {
        Slots(self.0 & other.0)
    }
}

impl ops::Sub for Slots {
    type Output = Slots;

    fn sub(self, other: Slots) -> Slots {
        Slots(self.0 & !other.0)
    }
}
