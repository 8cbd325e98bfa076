//! The rounds of an evaluation.

use std::{mem, sync::Arc};

use herbrand_logic::{Predicate, Term};
use smallvec::SmallVec;

use super::{
    Derived,
    allowance::{Allowance, Stop},
    compile::{Compiled, View, is_open},
    dictionary::{Dictionary, Match},
    join::{Join, Machine},
    plan::Plan,
    planner,
    rule::{Kind, Rule, Slots, for_each_atom},
    set_map::Tuple,
    sink::Sink,
    table::{Picks, Table, TableId},
};
use crate::{Context, Limit, Relation, relation::Rows};

pub(super) fn run(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    mut compiled: Compiled,
    allowance: Allowance<'_, '_>,
) -> Option<Derived> {
    let most = context.budget.results;
    let mut fixpoint = Fixpoint {
        machine: Machine::new(allowance, context.program, compiled.is_recursive),
        tables: mem::take(&mut compiled.tables),
        sinks: members.iter().map(|it| Sink::new(it.id.arity as usize, most)).collect(),
    };
    let stopped = match fixpoint.rounds(members, compiled) {
        Ok(()) => fixpoint.machine.skipped,
        Err(Stop::Limit(limit)) => Some(limit),
        Err(Stop::Declined | Stop::Found) => return None,
    };
    Some(Derived { relations: fixpoint.into_relations(members, most), stopped })
}

struct Fixpoint<'a, 'o> {
    machine: Machine<'a, 'o>,
    tables: Vec<Table>,
    /// One for each member.
    sinks: Vec<Sink>,
}

/// A rule with its plan, which is made when it first runs.
struct Planned {
    rule: Rule,
    plan: Plan,
    /// The tables that it reads, and how many rows they had when it was planned.
    sizes: SmallVec<[(TableId, usize); 4]>,
}

impl Fixpoint<'_, '_> {
    fn rounds(&mut self, members: &[Arc<Predicate>], compiled: Compiled) -> Result<(), Stop> {
        let Compiled { rules, imports, views, is_recursive, .. } = compiled;
        for (member, predicate) in members.iter().enumerate() {
            self.add_facts(member, predicate)?;
        }
        for (model, view) in &imports {
            self.import(&model.facts, view)?;
        }
        let mut readers: Vec<Vec<Planned>> = Vec::new();
        readers.resize_with(if is_recursive { self.tables.len() } else { 0 }, Vec::new);
        for rule in rules {
            for (recent, variant) in rule.variants(&self.tables) {
                self.machine.allowance.allocate(512 + 128 * variant.body.len())?;
                readers[recent].push(Planned::new(variant));
            }
            self.apply(&mut Planned::new(rule), true)?;
        }
        if !is_recursive {
            return Ok(());
        }

        let mut views_of: Vec<Vec<View>> = members.iter().map(|_| Vec::new()).collect();
        views.into_iter().for_each(|(member, view)| views_of[member].push(view));
        // A round touches only what changed, as a component may have thousands of members.
        let (mut written, mut changed) = (Vec::from_iter(0..members.len()), Vec::new());
        while !written.is_empty() {
            for member in written.drain(..) {
                self.publish(member, &views_of[member], &mut changed)?;
            }
            for &recent in &changed {
                for planned in &mut readers[recent] {
                    self.apply(planned, false)?;
                    written.push(planned.rule.member);
                }
            }
            for recent in changed.drain(..) {
                self.tables[recent].clear(&mut self.machine.allowance)?;
            }
        }
        Ok(())
    }

    fn add_facts(&mut self, member: usize, predicate: &Predicate) -> Result<(), Limit> {
        let Machine { dictionary, allowance, .. } = &mut self.machine;
        let picks: Picks = (0..predicate.id.arity as usize).collect();
        let mut row: SmallVec<[_; 8]> = smallvec::smallvec![0; picks.len()];
        let (picks, row) = (picks.as_slice(), row.as_mut_slice());
        for fact in predicate.clauses.iter().filter(|clause| clause.is_ground_fact()) {
            allowance.spend(1 + picks.len())?;
            let arguments = row.iter_mut().zip(fact.head().args());
            arguments.for_each(|(id, argument)| *id = dictionary.intern(argument));
            self.sinks[member].insert(Tuple { source: row, picks }, allowance)?;
        }
        Ok(())
    }

    fn import(&mut self, relation: &Relation, view: &View) -> Result<(), Limit> {
        let Machine { dictionary, allowance, .. } = &mut self.machine;
        let rows = &mut self.tables[view.table].rows;
        if is_open(&view.pattern) && !relation.is_empty() {
            *rows = dictionary.import(relation, allowance)?;
            return Ok(());
        }
        relation.candidates(&view.pattern).try_for_each(|position| {
            select(&view.pattern, rows, allowance, |found| {
                let mut pairs = view.pattern.args().iter().zip(relation.arguments(position));
                pairs.all(|(pattern, term)| dictionary.match_term(pattern, term, found))
            })
        })
    }

    /// Lets rules read the facts that a member gained in the last round.
    fn publish(
        &mut self,
        member: usize,
        views: &[View],
        changed: &mut Vec<TableId>,
    ) -> Result<(), Limit> {
        let Machine { dictionary, allowance, .. } = &mut self.machine;
        let fresh = &mut self.sinks[member].fresh;
        if fresh.is_empty() {
            return Ok(());
        }
        for View { pattern, table } in views {
            let rows = &mut self.tables[table + 1].rows;
            for row in fresh.iter() {
                select(pattern, rows, allowance, |found| {
                    let mut pairs = pattern.args().iter().zip(row);
                    pairs.all(|(pattern, &id)| dictionary.match_id(pattern, id, found))
                })?;
            }
        }
        mem::swap(fresh, &mut self.tables[2 * member + 1].rows);
        for table in views.iter().map(|view| view.table).chain([2 * member]) {
            if let [growing, recent, ..] = &mut self.tables[table..]
                && !recent.rows.is_empty()
            {
                growing.rows.extend(&recent.rows);
                changed.push(table + 1);
            }
        }
        allowance.spend(4)
    }

    fn apply(&mut self, planned: &mut Planned, once: bool) -> Result<(), Stop> {
        let Fixpoint { machine, tables, sinks } = self;
        let Planned { rule, plan, sizes } = planned;
        machine.allowance.spend(1 + rule.body.len() / 4)?;
        let is_empty =
            |kind: &Kind| matches!(kind, Kind::Atom(it) if tables[it.table].rows.is_empty());
        if rule.body.iter().any(|literal| is_empty(&literal.kind)) {
            return Ok(());
        }
        let has_drifted = |&(table, then): &(TableId, usize)| {
            let now = tables[table].rows.len();
            now.max(then) > 4 * now.min(then) + 32
        };
        if plan.steps.is_empty() || sizes.iter().any(has_drifted) {
            for (table, size) in sizes.iter_mut() {
                *size = tables[*table].rows.len();
            }
            // With one atom there is no order to choose.
            if sizes.len() > 1 {
                sizes.iter().try_for_each(|&(it, _)| tables[it].survey(&mut machine.allowance))?;
            }
            machine.allowance.spend((4 + rule.body.len().max(sizes.len())).pow(2))?;
            *plan = planner::plan(rule, tables, once).ok_or(Stop::Declined)?;
        }
        for &(table, index) in &plan.indexes {
            tables[table].update_index(index, &mut machine.allowance)?;
        }
        let memos = (0..plan.memos).map(|_| None).collect();
        let sink = &mut sinks[rule.member];
        Join { machine, steps: &plan.steps, head: &rule.head, tables, sink, memos }.run()
    }

    fn into_relations(self, members: &[Arc<Predicate>], most: usize) -> Vec<Relation> {
        let Fixpoint { machine: Machine { dictionary, mut allowance, .. }, mut tables, sinks } =
            self;
        let named_rows = sinks.into_iter().enumerate().map(|(member, sink)| {
            let mut rows = mem::take(&mut tables[2 * member].rows);
            if rows.is_empty() {
                rows = sink.fresh;
            } else {
                rows.extend(&sink.fresh);
            }
            rows.truncate(most);
            (&members[member].id.name, rows)
        });
        dictionary.export(named_rows, &mut allowance)
    }
}

impl Planned {
    fn new(rule: Rule) -> Planned {
        let mut sizes = SmallVec::new();
        for_each_atom(&rule.body, &mut |atom| sizes.push((atom.table, 0)));
        Planned { rule, plan: Plan::default(), sizes }
    }
}

/// Adds a row to the view of `pattern`, if `matches` finds values for its variables.
fn select(
    pattern: &Term,
    rows: &mut Rows,
    allowance: &mut Allowance<'_, '_>,
    matches: impl FnOnce(&mut Match<'_>) -> bool,
) -> Result<(), Limit> {
    let mut values: SmallVec<[_; 8]> = smallvec::smallvec![0; rows.width()];
    if !matches(&mut Match { values: &mut values, bound: Slots::NONE }) {
        return allowance.spend(1 + pattern.size() as usize / 8);
    }
    rows.push(values);
    allowance.allocate(rows.width() * Dictionary::ENTRY_BYTES / 4)?;
    allowance.spend(pattern.size() as usize)
}
