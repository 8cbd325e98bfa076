//! The steps whose results are worked out once for each value of their inputs: goals that collect
//! solutions, and calls to the top-down engine.

use std::ops::Range;

use herbrand_catalog::Builtin;
use herbrand_logic::{Bindings, FxIndexMap, Query, Term, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Flow, Join, Machine};
use crate::{
    Answer, Budget, Ending, Limit,
    aggregate::{Group, NoResult},
    bottom_up::{
        plan::{Cached, Source},
        rule::{Call, Collect, Slots},
        set_map::{SetMap, Tuple},
        stop::Stop,
    },
    prolog::FunctionError,
    relation::{Id, Rows},
};

type Key = SmallVec<[Id; 4]>;

#[derive(Default)]
pub(super) struct Cache {
    /// For each key, how many rows it has, and where their ids lie.
    known: FxHashMap<Key, (u32, Range<u32>)>,
    ids: Vec<Id>,
}

/// The distinct solutions that a goal has given so far.
pub(super) struct Solutions {
    seen: SetMap,
    rows: Rows,
}

/// Stands in a key for a group that has no value yet.
const UNBOUND: Id = Id::MAX;
/// One call may take this part of the steps that are left, so that an endless one leaves the rest.
const SHARE_OF_A_CALL: u64 = 4;

impl Join<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn cached(&mut self, step: &Cached, next: usize) -> Flow {
        let registers = &self.machine.registers;
        let key: Key =
            step.key.iter().map(|slot| slot.map_or(UNBOUND, |it| registers[it])).collect();
        let known = self.machine.caches[step.cache].known.get(&key).cloned();
        let (count, ids) = match known {
            Some(known) => known,
            None => {
                let rows = match &step.source {
                    Source::Call(call, inputs) => self.machine.call(call, *inputs)?,
                    Source::Collect(collect) => self.collect(collect, next)?,
                };
                self.machine.remember(step.cache, key, &rows)?
            }
        };
        let width = ids.len() / count.max(1) as usize;
        for start in (0..count as usize).map(|row| ids.start as usize + row * width) {
            let row = Key::from_slice(&self.machine.caches[step.cache].ids[start..start + width]);
            if self.machine.matches(&step.pattern, &row)? {
                self.step(step.after)?;
            }
        }
        Ok(())
    }

    pub(super) fn gather(&mut self, picks: &[usize]) -> Flow {
        let Machine { registers, gathering, meter, .. } = &mut *self.machine;
        let Some(Solutions { seen, rows }) = gathering.last_mut() else { return Ok(()) };
        let (solution, before) = (Tuple { source: registers, picks }, seen.bytes());
        if seen.insert_tuple(solution) {
            rows.push(solution.ids());
            meter.reallocate(before, seen.bytes() + size_of::<Id>() * picks.len())?;
        }
        Ok(())
    }

    /// Runs the steps from `start` up to their `Gather`, and gives the rows of results.
    fn collect(&mut self, collect: &Collect, start: usize) -> Result<Vec<Key>, Stop> {
        let width = collect.groups.len() + collect.locals.len();
        let hidden: Key = collect.hidden.iter().map(|slot| self.machine.registers[slot]).collect();
        let skips = self.machine.skips;
        self.machine
            .gathering
            .push(Solutions { seen: SetMap::for_tuples(width), rows: Rows::new(width) });
        self.step(start)?;
        let machine = &mut *self.machine;
        let Some(Solutions { seen, rows }) =
            machine.gathering.pop().filter(|_| machine.skips == skips)
        else {
            return Err(Stop::Declined);
        };
        collect.hidden.iter().zip(hidden).for_each(|(slot, id)| machine.registers[slot] = id);
        machine.meter.release(seen.bytes() + size_of::<Id>() * width * rows.len());
        machine.reduce(collect, &rows)
    }
}

impl Machine<'_, '_> {
    /// Where there is no model, it declines, and the top-down engine says why.
    fn reduce(&mut self, collect: &Collect, rows: &Rows) -> Result<Vec<Key>, Stop> {
        let Some(reduction) = &collect.reduction else {
            return (rows.len() <= 1)
                .then(|| rows.iter().map(Key::from_slice).collect())
                .ok_or(Stop::Declined);
        };
        let mut groups = FxIndexMap::<&[Id], Vec<u32>>::default();
        if collect.groups.is_empty() {
            let has_result = !collect.needs_solution || !rows.is_empty();
            groups.extend(has_result.then(|| (&[][..], Vec::from_iter(0..rows.len() as u32))));
        } else {
            self.meter.spend(rows.len())?;
            for (position, row) in (0..).zip(rows.iter()) {
                groups.entry(&row[..collect.groups.len()]).or_default().push(position);
            }
        }
        let mut results = Vec::new();
        for (key, members) in groups {
            let Machine { dictionary, registers, meter, program, notation, .. } = self;
            let value = |solution: usize, var: Var| {
                let column =
                    collect.groups.iter().chain(&collect.locals).position(|&it| it == var.index());
                let row = rows.get(members[solution] as usize);
                dictionary.term(column.map_or(registers[var.index()], |at| row[at])).clone()
            };
            let notation = notation.get_or_insert_with(|| program.notation());
            match (Group { len: members.len(), value: &value }).reduce(reduction, notation, meter) {
                Ok(result) => {
                    results.push(key.iter().copied().chain([dictionary.intern(&result)]).collect())
                }
                Err(NoResult::False) => {}
                Err(NoResult::Limit(limit @ (Limit::Steps(_) | Limit::Interrupted))) => {
                    return Err(limit.into());
                }
                Err(_) => return Err(Stop::Declined),
            }
        }
        Ok(results)
    }

    /// The values of the call's other variables in each answer, given those of its `inputs`.
    fn call(&mut self, call: &Call, inputs: Slots) -> Result<Vec<Key>, Stop> {
        let outputs: Vec<_> = (Slots::of(&call.goal) - inputs).iter().collect();
        let goal = call.goal.substitute(&mut |var| match outputs.binary_search(&var.index()) {
            Ok(place) => Term::var(place as u32),
            Err(_) => self.dictionary.term(self.registers[var.index()]).clone(),
        });
        let answers =
            match call.function.filter(|it| goal.name().is_some_and(|name| name == it.name)) {
                Some(builtin) => self.apply_function(builtin, &goal, outputs.len())?,
                None => {
                    let variables = vec!["V".into(); outputs.len()];
                    self.search_top_down(&Query { module: call.module.clone(), goal, variables })?
                }
            };
        let is_listable = |value: &Term| value.is_ground() && value.size() <= Budget::TERM_SIZE;
        if !answers.iter().flatten().all(is_listable) {
            return Err(Stop::Declined);
        }
        let mut row =
            |values: &Vec<Term>| values.iter().map(|it| self.dictionary.intern(it)).collect();
        Ok(answers.iter().map(&mut row).collect())
    }

    fn apply_function(
        &mut self,
        builtin: &Builtin,
        goal: &Term,
        outputs: usize,
    ) -> Result<Vec<Vec<Term>>, Stop> {
        let notation = self.notation.get_or_insert_with(|| self.program.notation());
        let instances = match self.functions.call(builtin, goal, notation, self.meter) {
            Ok(instances) => instances,
            Err(FunctionError::Limit(limit @ (Limit::Steps(_) | Limit::Interrupted))) => {
                return Err(limit.into());
            }
            Err(_) => return Err(Stop::Declined),
        };
        self.caveats |= self.functions.spellings;
        let values = |instance: &Term| {
            let mut bindings = Bindings::default();
            bindings.unify(goal, &instance.shifted(outputs as u32)).ok()?;
            Some((0..outputs as u32).map(|var| bindings.resolve(&Term::var(var))).collect())
        };
        Ok(instances.iter().filter_map(values).collect())
    }

    fn search_top_down(&mut self, query: &Query) -> Result<Vec<Vec<Term>>, Stop> {
        let solve = self.top_down.ok_or(Stop::Declined)?;
        let solutions = solve(query, self.meter.remaining() / SHARE_OF_A_CALL);
        self.meter.charge(solutions.steps + 64)?;
        self.caveats |= solutions.caveats;
        let is_decided = solutions.ending == Ending::Complete
            && solutions.undefined.is_empty()
            && solutions.answers.iter().all(Answer::is_certain);
        is_decided
            .then(|| solutions.answers.into_iter().map(|it| it.values).collect())
            .ok_or(Stop::Declined)
    }

    fn remember(
        &mut self,
        cache: usize,
        key: Key,
        rows: &[Key],
    ) -> Result<(u32, Range<u32>), Limit> {
        let Cache { known, ids } = &mut self.caches[cache];
        let start = ids.len();
        ids.extend(rows.iter().flatten());
        self.meter.allocate(64 + 2 * size_of::<Id>() * (key.len() + ids.len() - start))?;
        let entry = (rows.len() as u32, start as u32..ids.len() as u32);
        known.insert(key, entry.clone());
        self.dictionary.account(self.meter)?;
        self.meter.spend(4 + rows.len()).map(|()| entry)
    }
}
