//! Turns clauses into rules over tables, or finds that they are not for this engine.
//!
//! An atom with constants, compound terms or a repeated variable reads a *view*: a table of the
//! matching facts, with a column for each variable. So joins see nothing but distinct variables,
//! and can index a value that lies deep in a term.

mod calls;
mod goals;

use std::sync::Arc;

use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{PredicateId, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use self::goals::{Place, equate};
use super::{
    Task,
    rule::{Rule, Slots},
    table::{Picks, Table, TableId, TableKind},
};
use crate::{Context, Meter, Model, relation::Rows};

/// The tables are still empty. Those of member `m` are `2 * m` and, for recent facts, `2 * m + 1`.
#[derive(Default)]
pub(super) struct Compiled {
    pub(super) rules: Vec<Rule>,
    pub(super) tables: Vec<Table>,
    pub(super) imports: Vec<(Arc<Model>, View)>,
    /// Each with the member that it is a view of.
    pub(super) views: Vec<(usize, View)>,
    /// For each member, the column whose values its sink keeps in sets.
    pub(super) set_columns: Vec<usize>,
    /// How many literals cache their results.
    pub(super) caches: usize,
    pub(super) is_recursive: bool,
    /// It is more than plain Datalog over ground relations.
    pub(super) is_extended: bool,
}

pub(super) struct View {
    /// An atom whose variables are numbered by column.
    pub(super) pattern: Term,
    pub(super) table: TableId,
}

pub(super) fn compile(
    context: Context<'_>,
    task: Task<'_>,
    meter: &mut Meter<'_>,
) -> Option<Compiled> {
    let mut compiler = Compiler {
        context,
        task,
        meter,
        positions: FxHashMap::default(),
        tables: FxHashMap::default(),
        below: FxHashSet::default(),
        unfolding: Vec::new(),
        unfolds: true,
        goals: 0,
        next_slot: 0,
        compiled: Compiled::default(),
    };
    let members = task.members;
    if members.len() > 1 {
        compiler.positions = members.iter().map(|member| &member.id).zip(0..).collect();
    }
    for member in members {
        compiler.add_growing_table(member.id.arity as usize);
        if !member.table_modes.is_empty() {
            compiler.extend().filter(|()| members.len() == 1)?;
        }
    }
    for (member, predicate) in members.iter().enumerate() {
        let (first_rule, clauses) = (compiler.compiled.rules.len(), predicate.clauses.iter());
        for (index, clause) in clauses.enumerate().filter(|(_, clause)| !clause.is_ground_fact()) {
            // A fact with a variable has no body, and is not range-restricted.
            compiler.clause(member, clause.head(), (task.bodies)(predicate, index)?.root())?;
            // Running out of steps must wait until every clause is known to be acceptable.
            _ = compiler.meter.spend(16 + 2 * clause.body().size() as usize);
        }
        let Compiled { rules, set_columns, .. } = &mut compiler.compiled;
        set_columns.push(choose_set_column(&mut rules[first_rule..], predicate.id.arity as usize));
    }
    Some(compiler.compiled)
}

/// Whether every argument is a variable of its own, in an atom whose variables are in order.
pub(super) fn is_open(pattern: &Term) -> bool {
    pattern.args().iter().zip(0..).all(|(arg, column)| *arg == Term::var(column))
}

struct Compiler<'a, 'o> {
    context: Context<'a>,
    task: Task<'a>,
    meter: &'a mut Meter<'o>,
    /// The place of each member, if there are several.
    positions: FxHashMap<&'a PredicateId, usize>,
    tables: FxHashMap<(PredicateId, Term), TableId>,
    /// What the unfolded predicates are written to call.
    below: FxHashSet<PredicateId>,
    /// The predicates that are being unfolded, outermost first.
    unfolding: Vec<PredicateId>,
    unfolds: bool,
    /// How many goals and variables the current rule has so far.
    goals: usize,
    next_slot: u32,
    compiled: Compiled,
}

impl Compiler<'_, '_> {
    fn clause(&mut self, member: usize, head: &Term, body: Goal<'_>) -> Option<()> {
        let (arguments, mut next_slot) = (head.args(), body.body.variable_bound());
        let built = arguments.iter().filter(|argument| argument.as_var().is_none());
        if next_slot as usize + built.count() > Slots::CAPACITY {
            return None;
        }
        let (mut head, mut equations) = (Picks::new(), Vec::new());
        for argument in arguments {
            head.push(argument.as_var().map_or(next_slot as usize, |var| var.index()));
            if argument.as_var().is_none() {
                equate(&Term::var(next_slot), argument, &mut equations);
                next_slot += 1;
            }
        }
        let branches = if body.kind == GoalKind::Or { body.parts().collect() } else { vec![body] };
        for branch in branches {
            let mut attempt = |unfolds| {
                (self.goals, self.next_slot, self.unfolds) = (0, next_slot, unfolds);
                // Without unfolding, only a rule that is not plain Datalog comes out otherwise.
                (unfolds || self.compiled.is_extended).then_some(())?;
                let mut body = self.conjunction(branch, Place::default())?;
                body.extend_from_slice(&equations);
                Rule::new(member, head.clone(), body)
            };
            let rule = attempt(true).or_else(|| attempt(false))?;
            self.compiled.rules.push(rule);
        }
        Some(())
    }

    /// Notes that a rule is more than plain Datalog, if the task allows that.
    fn extend(&mut self) -> Option<()> {
        self.task.top_down.map(|_| self.compiled.is_extended = true)
    }

    fn new_cache(&mut self) -> usize {
        self.compiled.caches += 1;
        self.compiled.caches - 1
    }

    fn add_growing_table(&mut self, width: usize) {
        let kinds = [TableKind::Growing, TableKind::Recent];
        self.compiled.tables.extend(kinds.map(|kind| Table::new(Rows::new(width), kind)));
    }
}

/// Picks the column that most rules can fill a set at a time, and moves it to the end of each head.
fn choose_set_column(rules: &mut [Rule], arity: usize) -> usize {
    let votes =
        |&column: &usize| rules.iter().filter(|it| it.unjoined().contains(it.head[column])).count();
    let column = (0..arity).max_by_key(votes).unwrap_or(0);
    if arity > 0 {
        rules.iter_mut().for_each(|rule| rule.head[column..].rotate_left(1));
    }
    column
}
