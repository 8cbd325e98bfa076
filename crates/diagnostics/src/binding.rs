//! Which variables a body binds, whatever the order of its goals.

use herbrand_hir::{Branch, Goal, GoalKind};
use herbrand_logic::{Term, Var, deep};

/// A way through a body that leaves some variables unbound.
pub(crate) struct Escape<'b> {
    pub(crate) unbound: Vec<Var>,
    /// Each disjunction on the way, with the branch that is taken.
    pub(crate) choices: Vec<(Goal<'b>, Branch<'b>)>,
}

/// Finds, for each of `targets`, a choice of branches that leaves it unbound once `given` are
/// bound. `binds` says which variables a call binds, unless it is a test, `=` or `is`.
///
/// The choices are too many to try them all, so the search is cut short: an escape that it gives
/// is real, and one that it misses is a warning lost.
pub(crate) fn escapes<'b>(
    body: Goal<'b>,
    given: &[Var],
    mut targets: Vec<Var>,
    binds: &mut dyn FnMut(Goal<'b>) -> Vec<Var>,
) -> Vec<Escape<'b>> {
    let bounds = given.iter().chain(&targets).map(|var| var.0 + 1);
    let variables = bounds.fold(body.body.variable_bound(), u32::max) as usize;
    let mut search = Search {
        flow: Flow::new(variables),
        binds,
        open: Vec::new(),
        choices: Vec::new(),
        fuel: 2_000 + 8 * body.term().size() as usize,
    };
    search.flow.bind(given.to_vec());
    let mut found = Vec::new();
    if search.take(Branch { condition: None, goal: body }).is_none() {
        return found;
    }
    while let Some(escape) = search.choose(0, &targets) {
        // Both lists are in the same order.
        let mut escaped = escape.unbound.iter().peekable();
        targets.retain(|var| escaped.next_if_eq(&var).is_none());
        found.push(escape);
    }
    found
}

struct Search<'s, 'b> {
    flow: Flow,
    binds: &'s mut dyn FnMut(Goal<'b>) -> Vec<Var>,
    /// The disjunctions met so far.
    open: Vec<Goal<'b>>,
    choices: Vec<(Goal<'b>, Branch<'b>)>,
    fuel: usize,
}

impl<'b> Search<'_, 'b> {
    /// Tries the branches of the open disjunctions from `next` on, and leaves all as it was.
    fn choose(&mut self, next: usize, targets: &[Var]) -> Option<Escape<'b>> {
        targets.iter().find(|var| !self.flow.bound[var.index()])?;
        let Some(&disjunction) = self.open.get(next) else {
            let unbound = targets.iter().copied().filter(|var| !self.flow.bound[var.index()]);
            return Some(Escape { unbound: unbound.collect(), choices: self.choices.clone() });
        };
        disjunction.branches().into_iter().find_map(|branch| {
            let (mark, open) = (self.flow.trail.len(), self.open.len());
            self.choices.push((disjunction, branch));
            let escape = self.take(branch).and_then(|()| deep(|| self.choose(next + 1, targets)));
            self.choices.pop();
            self.open.truncate(open);
            self.flow.undo(mark);
            escape
        })
    }

    /// Takes in the goals of a branch. It is `None` if the branch cannot hold, or fuel is out.
    fn take(&mut self, branch: Branch<'b>) -> Option<()> {
        for goal in branch.goals().flat_map(Goal::conjuncts) {
            self.fuel = self.fuel.checked_sub(1)?;
            match (goal.kind, goal.builtin_name(), goal.args()) {
                (GoalKind::Not(_) | GoalKind::NotUnifiable | GoalKind::Cut, ..) => {}
                (GoalKind::Or | GoalKind::If { .. }, ..) => self.open.push(goal),
                (_, "=", [left, right]) => self.flow.equate(left, right),
                (_, "is", [value, expression]) => self.flow.link(expression, value),
                (_, "dif", _) => {}
                _ if goal.is_comparison() => {}
                _ if goal.is_dead_end() => return None,
                _ => self.flow.bind((self.binds)(goal)),
            }
        }
        Some(())
    }
}

/// Passes bindings along links, in time linear in their size, and can take them back.
struct Flow {
    bound: Vec<bool>,
    links: Vec<Link>,
    /// For each variable, the links that wait for it, and where it stands among their needs.
    waiting: Vec<Vec<(usize, usize)>>,
    trail: Vec<Change>,
}

/// Once all of `needs` are bound, so are `gives`.
struct Link {
    needs: Vec<Var>,
    gives: Vec<Var>,
}

enum Change {
    Bound(Var),
    Waits(Var),
}

impl Flow {
    fn new(variables: usize) -> Flow {
        let (bound, waiting) = (vec![false; variables], vec![Vec::new(); variables]);
        Flow { bound, links: Vec::new(), waiting, trail: Vec::new() }
    }

    fn equate(&mut self, left: &Term, right: &Term) {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            if left.is_compound() && left.name().is_some_and(|it| right.is(it, left.args().len())) {
                pairs.extend(left.args().iter().zip(right.args()));
            } else {
                self.link(left, right);
                self.link(right, left);
            }
        }
    }

    fn link(&mut self, from: &Term, to: &Term) {
        let (needs, gives) = (from.occurrences().collect(), to.occurrences().collect());
        self.links.push(Link { needs, gives });
        let mut ready = Vec::new();
        self.advance(self.links.len() - 1, 0, &mut ready);
        self.bind(ready);
    }

    fn bind(&mut self, mut ready: Vec<Var>) {
        while let Some(var) = ready.pop() {
            if std::mem::replace(&mut self.bound[var.index()], true) {
                continue;
            }
            self.trail.push(Change::Bound(var));
            for (link, position) in self.waiting[var.index()].clone() {
                self.advance(link, position, &mut ready);
            }
        }
    }

    fn advance(&mut self, link: usize, from: usize, ready: &mut Vec<Var>) {
        let Link { needs, gives } = &self.links[link];
        match (from..needs.len()).find(|&position| !self.bound[needs[position].index()]) {
            Some(position) => {
                self.waiting[needs[position].index()].push((link, position));
                self.trail.push(Change::Waits(needs[position]));
            }
            None => ready.extend(gives),
        }
    }

    fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..) {
            match change {
                Change::Bound(var) => self.bound[var.index()] = false,
                Change::Waits(var) => _ = self.waiting[var.index()].pop(),
            }
        }
    }
}
