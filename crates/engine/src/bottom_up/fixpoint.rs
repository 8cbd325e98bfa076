//! The rounds of an evaluation.

use std::{cmp::Reverse, mem, sync::Arc};

use herbrand_logic::{Predicate, Term};
use smallvec::SmallVec;

use super::{
    Derived, Task,
    best::Best,
    compile::{Compiled, View, is_open},
    join::{Join, Machine},
    pattern::Pattern,
    plan::Plan,
    planner,
    rule::{Kind, Rule, Slots, for_each_atom},
    set_map::SetMap,
    sink::Sink,
    stop::Stop,
    table::{Table, TableId, TableKind},
};
use crate::{
    Caveats, Context, Limit, Meter, Relation,
    relation::{Id, Rows},
    spelling::has_string,
};

pub(super) fn run(
    context: Context<'_>,
    task: Task<'_>,
    mut compiled: Compiled,
    meter: &mut Meter<'_>,
) -> Option<Derived> {
    let (members, top_down) = (task.members, task.top_down.map(|it| it.solve));
    let best = members[0].table_modes.first().map(Best::new);
    // Only the whole fixpoint tells which facts are the best.
    let most = if best.is_some() { usize::MAX } else { context.budget.results };
    let mut fixpoint = Fixpoint {
        machine: Machine::new(meter, context.program, top_down, &compiled),
        tables: mem::take(&mut compiled.tables),
        sinks: Vec::new(),
        best,
        most,
    };
    let stopped = match fixpoint.evaluate(members, &mut compiled) {
        Ok(()) => fixpoint.machine.skipped,
        Err(Stop::Limit(limit)) => Some(limit),
        Err(Stop::Declined | Stop::Found) => return None,
    };
    let mut caveats = Caveats::empty();
    if compiled.is_extended {
        let imported = compiled.imports.iter().map(|(model, _)| model.caveats);
        caveats = fixpoint.machine.caveats | imported.collect();
        // Joins compare ids, and would miss another spelling of a text that a conversion gave.
        let has_strings = || fixpoint.machine.dictionary.terms().iter().any(has_string);
        if caveats.contains(Caveats::MADE_TEXT)
            || caveats.contains(Caveats::MADE_ATOM) && has_strings()
        {
            return None;
        }
    }
    let relations = match fixpoint.best.is_some() && stopped.is_some() {
        true => vec![Relation::from_atoms(&members[0].id.name, members[0].id.arity, Vec::new())],
        false => fixpoint.into_relations(members),
    };
    Some(Derived { relations, stopped, caveats })
}

struct Fixpoint<'a, 'o> {
    machine: Machine<'a, 'o>,
    tables: Vec<Table>,
    /// One for each member.
    sinks: Vec<Sink>,
    /// Present if the only member has a table with a mode.
    best: Option<Best>,
    /// The most facts of a member.
    most: usize,
}

/// A rule with its plan, which is made when it first runs.
struct Planned {
    rule: Rule,
    plan: Plan,
    /// The tables that it reads, and how many rows they had when it was planned.
    sizes: SmallVec<[(TableId, usize); 4]>,
}

impl Fixpoint<'_, '_> {
    fn evaluate(
        &mut self,
        members: &[Arc<Predicate>],
        compiled: &mut Compiled,
    ) -> Result<(), Stop> {
        self.add_stated_facts(members, compiled)?;
        compiled.imports.sort_by_key(|(model, _)| Reverse(model.facts.len()));
        for (model, view) in &compiled.imports {
            self.import(&model.facts, view)?;
        }
        self.rounds(members, compiled)?;
        let Some(best) = self.best.as_mut().filter(|best| best.has_withdrawn) else {
            return Ok(());
        };
        best.is_final = true;
        let expected = best.len();
        for table in self.tables.iter_mut().filter(|table| table.kind != TableKind::Fixed) {
            table.clear(self.machine.meter)?;
        }
        self.add_stated_facts(members, compiled)?;
        self.rounds(members, compiled)?;
        if self.tables[0].rows.len() == expected { Ok(()) } else { Err(Stop::Declined) }
    }

    /// Starts each member afresh.
    fn add_stated_facts(
        &mut self,
        members: &[Arc<Predicate>],
        compiled: &Compiled,
    ) -> Result<(), Limit> {
        let set_columns = members.iter().zip(&compiled.set_columns);
        let sinks =
            set_columns.map(|(it, &column)| Sink::new(it.id.arity as usize, column, self.most));
        self.sinks = sinks.collect();
        members.iter().enumerate().try_for_each(|(member, it)| self.add_facts(member, it))
    }

    fn rounds(&mut self, members: &[Arc<Predicate>], compiled: &Compiled) -> Result<(), Stop> {
        let &Compiled { ref rules, ref views, is_recursive, .. } = compiled;
        let mut readers: Vec<Vec<Planned>> = Vec::new();
        readers.resize_with(
            if is_recursive || self.best.is_some() { self.tables.len() } else { 0 },
            Vec::new,
        );
        for rule in rules {
            for (recent, variant) in rule.variants(&self.tables) {
                self.machine.meter.allocate(512 + 128 * variant.body.len())?;
                readers[recent].push(Planned::new(variant));
            }
            self.apply(&mut Planned::new(rule.clone()), true)?;
        }
        if !is_recursive && self.best.is_none() {
            return Ok(());
        }

        let mut views_of: Vec<Vec<_>> = members.iter().map(|_| Vec::new()).collect();
        for (member, view) in views {
            views_of[*member].push((self.pattern(view), view.table));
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
        let is_selective = view.pattern.args().iter().any(|arg| arg.as_var().is_none());
        if relation.is_ground() && !relation.is_empty() && !is_selective {
            let Machine { dictionary, meter, .. } = &mut self.machine;
            let rows = dictionary.import(relation, meter)?;
            if is_open(&view.pattern) {
                self.tables[view.table].rows = rows;
                return Ok(());
            }
            let pattern = self.pattern(view);
            return rows.iter().try_for_each(|row| self.select(&pattern, row, view.table));
        }
        let (pattern, mut row) = (self.pattern(view), Vec::new());
        // The facts that have variables were compiled into the rule.
        let is_ground =
            |&at: &usize| relation.is_ground() || relation.arguments(at).all(Term::is_ground);
        relation.candidates(&view.pattern).filter(is_ground).try_for_each(|position| {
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
        let mut fresh = self.sinks[member].take_fresh(mem::take(recent));
        if let Some(best) = &mut self.best {
            fresh = best.filter(&fresh, &self.machine.dictionary, self.machine.meter)?;
        }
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
        let Fixpoint { machine, tables, sinks, .. } = self;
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
        for &(table, index) in &plan.sorted_indexes {
            machine.sort(&mut tables[table], index)?;
        }
        let memos = (0..plan.memos).map(|_| None).collect();
        let sink = &mut sinks[rule.member];
        Join { machine, steps: &plan.steps, head: &rule.head, tables, sink, memos }.run()
    }

    fn into_relations(self, members: &[Arc<Predicate>]) -> Vec<Relation> {
        let Fixpoint {
            machine: Machine { dictionary, meter, .. }, mut tables, sinks, most, ..
        } = self;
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
