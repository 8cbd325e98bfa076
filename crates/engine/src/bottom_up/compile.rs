//! Turns clauses into rules over tables, or finds that they are not for this engine.
//!
//! An atom with constants, compound terms or a repeated variable reads a *view*: a table of the
//! matching facts, with a column for each variable. So joins see nothing but distinct variables,
//! and can index a value that lies deep in a term.

use std::sync::Arc;

use herbrand_catalog::Meaning;
use herbrand_hir::{Callee, Goal, GoalKind, is_pattern};
use herbrand_logic::{Predicate, PredicateId, Term};
use rustc_hash::FxHashMap;

use super::{
    rule::{Atom, Kind, Literal, Rule, Slots, Test},
    table::{Picks, Table, TableId, TableKind},
};
use crate::{Caveats, Context, Meter, Model, arithmetic::Comparison, relation::Rows};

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
    pub(super) is_recursive: bool,
}

pub(super) struct View {
    /// An atom whose variables are numbered by column.
    pub(super) pattern: Term,
    pub(super) table: TableId,
}

/// Planning takes more than linear time, and a join recurses once for each goal.
const MOST_CONJUNCTS: usize = 128;
const MOST_GOALS: usize = 512;
const MOST_NESTING: usize = 6;

/// It never holds, and so may claim to bind anything.
const FALSEHOOD: Kind = Kind::Any(Vec::new());

pub(super) fn compile(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    meter: &mut Meter<'_>,
) -> Option<Compiled> {
    let mut compiler = Compiler {
        context,
        members,
        positions: FxHashMap::default(),
        tables: FxHashMap::default(),
        goals: 0,
        compiled: Compiled::default(),
    };
    if members.len() > 1 {
        compiler.positions = members.iter().map(|member| &member.id).zip(0..).collect();
    }
    for member in members {
        compiler.add_growing_table(member.id.arity as usize);
    }
    for (member, predicate) in members.iter().enumerate() {
        predicate.table_modes.is_empty().then_some(())?;
        let first_rule = compiler.compiled.rules.len();
        let (lowered, clauses) = (context.program.lowered(predicate), predicate.clauses.iter());
        for (index, clause) in clauses.enumerate().filter(|(_, clause)| !clause.is_ground_fact()) {
            // A fact with a variable has no body, and is not range-restricted.
            compiler.clause(member, clause.head(), lowered.body(index)?.root())?;
            // Running out of steps must wait until every clause is known to be acceptable.
            _ = meter.spend(16 + 2 * clause.body().size() as usize);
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

struct Compiler<'a> {
    context: Context<'a>,
    members: &'a [Arc<Predicate>],
    /// The place of each member, if there are several.
    positions: FxHashMap<&'a PredicateId, usize>,
    tables: FxHashMap<(PredicateId, Term), TableId>,
    /// How many goals the current rule has so far.
    goals: usize,
    compiled: Compiled,
}

impl Compiler<'_> {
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
            self.goals = 0;
            let mut body = self.conjunction(branch, 0)?;
            body.extend_from_slice(&equations);
            let rule = Rule { member, head: head.clone(), body };
            self.compiled.rules.push(Some(rule).filter(Rule::is_range_restricted)?);
        }
        Some(())
    }

    fn conjunction(&mut self, body: Goal<'_>, nesting: usize) -> Option<Vec<Literal>> {
        let mut literals = Vec::new();
        for goal in body.conjuncts() {
            self.goals += 1;
            (self.goals <= MOST_GOALS && nesting <= MOST_NESTING).then_some(())?;
            self.goal(goal, nesting + 1, &mut literals)?;
        }
        (literals.len() <= MOST_CONJUNCTS).then_some(literals)
    }

    fn goal(&mut self, goal: Goal<'_>, nesting: usize, literals: &mut Vec<Literal>) -> Option<()> {
        let kind = match (goal.kind, &goal.callee, goal.args()) {
            (GoalKind::Or, ..) => {
                let branches = goal.parts().map(|branch| self.conjunction(branch, nesting));
                Kind::Any(branches.collect::<Option<_>>()?)
            }
            (GoalKind::Not(_), ..) => Kind::Not(self.conjunction(goal.part(0), nesting)?),
            (GoalKind::NotUnifiable, _, [left, right]) if goal.has_local_variables() => {
                let mut equations = Vec::new();
                equate(left, right, &mut equations);
                (equations.len() <= MOST_CONJUNCTS).then_some(Kind::Not(equations))?
            }
            (GoalKind::Call, _, [left, right]) if goal.builtin_name() == "=" => {
                equate(left, right, literals);
                return Some(());
            }
            (GoalKind::Call, Some(Callee::Defined(predicate)), _) => self.atom(goal, predicate)?,
            (GoalKind::Call, Some(Callee::Undefined), _) => FALSEHOOD,
            (GoalKind::Call | GoalKind::NotUnifiable, ..) => self.builtin(goal)?,
            _ => return None,
        };
        let shared = goal.term.occurrences().filter(|&var| goal.is_shared(var));
        literals.push(Literal { kind, slots: shared.map(|var| var.index()).collect() });
        Some(())
    }

    fn builtin(&mut self, goal: Goal<'_>) -> Option<Kind> {
        if goal.builtin()?.meaning != Meaning::Primitive && !goal.picks_from_ground_list() {
            return None;
        }
        Some(match (goal.builtin_name(), goal.args()) {
            ("fail" | "false", []) => FALSEHOOD,
            ("member", [item, list]) => {
                let (choices, _) = list.list_parts();
                self.goals += choices.len();
                (self.goals <= MOST_GOALS).then_some(())?;
                let branch = |choice: &Term| {
                    let kind = Kind::Equal(item.clone(), choice.clone());
                    vec![Literal { kind, slots: Slots::of(item) }]
                };
                Kind::Any(choices.into_iter().map(branch).collect())
            }
            ("is", [result, expression]) => Kind::Is(result.clone(), expression.clone()),
            ("between", [low, high, value]) => Kind::Between([low, high, value].map(Term::clone)),
            (name, [left, right]) => Kind::Test(test(name)?, left.clone(), right.clone()),
            _ => return None,
        })
    }

    fn atom(&mut self, goal: Goal<'_>, predicate: &Predicate) -> Option<Kind> {
        let member = match self.members {
            [only] => (only.id == predicate.id).then_some(0),
            _ => self.positions.get(&predicate.id).copied(),
        };
        if (member.is_some() && goal.is_negative) || !predicate.meta.is_empty() {
            return None;
        }
        self.compiled.is_recursive |= member.is_some();
        let mut columns = Picks::new();
        let mut column_of = |slot| {
            columns.iter().position(|&it| it == slot).unwrap_or_else(|| {
                columns.push(slot);
                columns.len() - 1
            })
        };
        let mut renumber = |var: herbrand_logic::Var| Term::var(column_of(var.index()) as u32);
        let arguments = goal.args().iter().map(|argument| argument.substitute(&mut renumber));
        // An imported predicate may be called by another name than its own.
        let pattern = Term::apply(predicate.id.name.clone(), arguments);
        let table = match member {
            Some(member) if is_open(&pattern) => 2 * member,
            _ => self.view(&predicate.id, member, pattern)?,
        };
        Some(Kind::Atom(Atom { table, columns }))
    }

    fn view(&mut self, id: &PredicateId, member: Option<usize>, pattern: Term) -> Option<TableId> {
        let key = (id.clone(), pattern);
        if let Some(&table) = self.tables.get(&key) {
            return Some(table);
        }
        let (table, width) = (self.compiled.tables.len(), key.1.variable_bound() as usize);
        let view = View { pattern: key.1.clone(), table };
        if let Some(member) = member {
            self.add_growing_table(width);
            self.compiled.views.push((member, view));
        } else {
            let model = self.context.models.model(id);
            if !(model.status.is_complete()
                && !model.caveats.contains(Caveats::MADE_TEXT)
                && model.facts.is_ground()
                && model.undefined.is_empty())
            {
                return None;
            }
            self.compiled.tables.push(Table::new(Rows::new(width), TableKind::Fixed));
            self.compiled.imports.push((model, view));
        }
        self.tables.insert(key, table);
        Some(table)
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

/// Takes `left = right` apart as far as it is written out, so that values can flow both ways.
fn equate(left: &Term, right: &Term, literals: &mut Vec<Literal>) {
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let is_alike = left.name() == right.name() && left.args().len() == right.args().len();
        if is_pattern(left) && is_pattern(right) && is_alike {
            pending.extend(left.args().iter().zip(right.args()));
        } else {
            let slots = Slots::of(left) | Slots::of(right);
            literals.push(Literal { kind: Kind::Equal(left.clone(), right.clone()), slots });
        }
    }
}

fn test(name: &str) -> Option<Test> {
    Some(match name {
        "==" => Test::Identical,
        "\\=" | "\\==" | "dif" => Test::Different,
        _ => Test::Compare(Comparison::named(name)?),
    })
}
