//! The rounds of an evaluation.

use std::{cmp::Reverse, mem, sync::Arc};

use herbrand_logic::Predicate;
use smallvec::SmallVec;

use super::{
    Derived,
    compile::{Compiled, View, is_open},
    join::{Join, Machine},
    pattern::Pattern,
    plan::Plan,
    planner,
    rule::{Kind, Rule, Slots, for_each_atom},
    set_map::SetMap,
    sink::Sink,
    stop::Stop,
    table::{Table, TableId},
};
use crate::{
    Context, Limit, Meter, Relation,
    relation::{Id, Rows},
};

pub(super) fn run(
    context: Context<'_>,
    members: &[Arc<Predicate>],
    mut compiled: Compiled,
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    let most = context.budget.results;
    let set_columns = members.iter().zip(&compiled.set_columns);
    let sinks =
        set_columns.map(|(member, &column)| Sink::new(member.id.arity as usize, column, most));
    let mut fixpoint = Fixpoint {
        machine: Machine::new(meter, context.program, compiled.is_recursive),
        tables: mem::take(&mut compiled.tables),
        sinks: sinks.collect(),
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
        let Compiled { rules, mut imports, views, is_recursive, .. } = compiled;
        for (member, predicate) in members.iter().enumerate() {
            self.add_facts(member, predicate)?;
        }
        imports.sort_by_key(|(model, _)| Reverse(model.facts.len()));
        for (model, view) in &imports {
            self.import(&model.facts, view)?;
        }
        let mut readers: Vec<Vec<Planned>> = Vec::new();
        readers.resize_with(if is_recursive { self.tables.len() } else { 0 }, Vec::new);
        for rule in rules {
            for (recent, variant) in rule.variants(&self.tables) {
                self.machine.meter.allocate(512 + 128 * variant.body.len())?;
                readers[recent].push(Planned::new(variant));
            }
            self.apply(&mut Planned::new(rule), true)?;
        }
        if !is_recursive {
            return Ok(());
        }

        let mut views_of: Vec<Vec<_>> = members.iter().map(|_| Vec::new()).collect();
        for (member, view) in views {
            views_of[member].push((self.pattern(&view), view.table));
        }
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
                self.tables[recent].clear(self.machine.meter)?;
            }
        }
        Ok(())
    }

    fn add_facts(&mut self, member: usize, predicate: &Predicate) -> Result<(), Limit> {
        let Machine { dictionary, meter, .. } = &mut self.machine;
        let mut rows = Rows::new(predicate.id.arity as usize);
        predicate.clauses.chunks(SetMap::BULK).try_for_each(|clauses| {
            rows.truncate(0);
            let read =
                clauses.iter().filter(|clause| clause.is_ground_fact()).try_for_each(|fact| {
                    rows.push(fact.head().args().iter().map(|it| dictionary.intern(it)));
                    dictionary.account(meter)?;
                    meter.spend(1 + rows.width() / 2)
                });
            self.sinks[member].insert_all(&rows, meter).and(read)
        })
    }

    fn import(&mut self, relation: &Relation, view: &View) -> Result<(), Limit> {
        if is_open(&view.pattern) && !relation.is_empty() {
            let Machine { dictionary, meter, .. } = &mut self.machine;
            self.tables[view.table].rows = dictionary.import(relation, meter)?;
            return Ok(());
        }
        let (pattern, mut row) = (self.pattern(view), Vec::new());
        relation.candidates(&view.pattern).try_for_each(|position| {
            row.clear();
            row.extend(relation.arguments(position).map(|it| self.machine.dictionary.intern(it)));
            self.machine.meter.spend(row.len())?;
            self.select(&pattern, &row, view.table)
        })
    }

    fn pattern(&mut self, view: &View) -> Pattern {
        Pattern::of_all(view.pattern.args(), Slots::NONE, &mut self.machine.dictionary)
    }

    /// Adds a fact to the table of a view, if it matches.
    #[inline]
    fn select(&mut self, pattern: &Pattern, fact: &[Id], table: TableId) -> Result<(), Limit> {
        if self.machine.matches(pattern, fact)? {
            let rows = &mut self.tables[table].rows;
            rows.push(self.machine.registers[..rows.width()].iter().copied());
            self.machine.meter.allocate(2 * size_of::<Id>() * rows.width())?;
        }
        self.machine.meter.spend(1)
    }

    /// Lets rules read the facts that a member gained in the last round.
    fn publish(
        &mut self,
        member: usize,
        views: &[(Pattern, TableId)],
        changed: &mut Vec<TableId>,
    ) -> Result<(), Limit> {
        if !self.sinks[member].has_fresh() {
            return Ok(());
        }
        let recent = &mut self.tables[2 * member + 1].rows;
        let fresh = self.sinks[member].take_fresh(mem::take(recent));
        let selected = views.iter().try_for_each(|(pattern, table)| {
            fresh.iter().try_for_each(|fact| self.select(pattern, fact, table + 1))
        });
        self.tables[2 * member + 1].rows = fresh;
        for table in views.iter().map(|&(_, table)| table).chain([2 * member]) {
            if let [growing, recent, ..] = &mut self.tables[table..]
                && !recent.rows.is_empty()
            {
                growing.rows.extend(&recent.rows);
                changed.push(table + 1);
            }
        }
        selected.and(self.machine.meter.spend(4))
    }

    fn apply(&mut self, planned: &mut Planned, once: bool) -> Result<(), Stop> {
        let Fixpoint { machine, tables, sinks } = self;
        let Planned { rule, plan, sizes } = planned;
        machine.meter.spend(1 + rule.body.len() / 4)?;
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
                sizes.iter().try_for_each(|&(it, _)| tables[it].count_distinct(machine.meter))?;
            }
            machine.meter.spend((4 + rule.body.len().max(sizes.len())).pow(2))?;
            *plan =
                planner::plan(rule, tables, &mut machine.dictionary, once).ok_or(Stop::Declined)?;
        }
        for &(table, index) in &plan.indexes {
            tables[table].update_index(index, machine.meter)?;
        }
        let memos = (0..plan.memos).map(|_| None).collect();
        let sink = &mut sinks[rule.member];
        Join { machine, steps: &plan.steps, head: &rule.head, tables, sink, memos }.run()
    }

    fn into_relations(self, members: &[Arc<Predicate>], most: usize) -> Vec<Relation> {
        let Fixpoint { machine: Machine { dictionary, meter, .. }, mut tables, sinks } = self;
        let named_rows = sinks.into_iter().enumerate().map(|(member, mut sink)| {
            let fresh = sink.take_fresh(Rows::default());
            drop(sink);
            let mut rows = mem::take(&mut tables[2 * member].rows);
            if rows.is_empty() {
                rows = fresh;
            } else {
                rows.extend(&fresh);
            }
            rows.truncate(most);
            (&members[member].id.name, rows)
        });
        dictionary.export(named_rows, meter)
    }
}

impl Planned {
    fn new(rule: Rule) -> Planned {
        let mut sizes = SmallVec::new();
        for_each_atom(&rule.body, &mut |atom| sizes.push((atom.table, 0)));
        Planned { rule, plan: Plan::default(), sizes }
    }
}
