//! Runs a plan.

mod builtins;
mod cached;
mod ranges;

use herbrand_logic::{Notation, Program};
use smallvec::SmallVec;

use self::cached::{Cache, Solutions};
use super::{
    Solve,
    compile::Compiled,
    dictionary::Dictionary,
    id_set::IdSet,
    plan::{Probe, Step},
    rule::{Slot, Slots},
    set_map::{SetMap, Tuple},
    sink::Sink,
    stop::{BATCH, Stop},
    table::Table,
};
use crate::{
    Caveats, Limit, Meter,
    prolog::Functions,
    relation::{Id, Rows},
};

/// What lasts from one run of a plan to the next.
pub(super) struct Machine<'a, 'o> {
    pub(super) dictionary: Dictionary,
    pub(super) meter: &'a mut Meter<'o>,
    /// Why an instance was left undecided, if one was: a term or a number grew too large.
    pub(super) skipped: Option<Limit>,
    skips: u64,
    pub(super) caveats: Caveats,
    top_down: Option<Solve<'a>>,
    functions: Functions,
    caches: Vec<Cache>,
    /// For each goal whose solutions are being collected, outermost first.
    gathering: Vec<Solutions>,
    program: &'a dyn Program,
    /// Asked of the program only when it matters, so that little depends on its notation.
    notation: Option<Notation>,
    is_recursive: bool,
    pub(super) registers: [Id; Slots::CAPACITY],
    /// Room for a `Union` and for a pattern to work in.
    scratch: Vec<Id>,
    stack: Vec<Id>,
}

/// One run of a plan.
pub(super) struct Join<'j, 'a, 'o> {
    pub(super) machine: &'j mut Machine<'a, 'o>,
    pub(super) steps: &'j [Step],
    pub(super) head: &'j [Slot],
    pub(super) tables: &'j [Table],
    pub(super) sink: &'j mut Sink,
    pub(super) memos: Vec<Option<SetMap>>,
}

type Flow = Result<(), Stop>;

/// A memo that grows past this starts afresh.
const MEMO_BYTES: usize = 16 << 20;

impl<'a, 'o> Machine<'a, 'o> {
    pub(super) fn new(
        meter: &'a mut Meter<'o>,
        program: &'a dyn Program,
        top_down: Option<Solve<'a>>,
        compiled: &Compiled,
    ) -> Self {
        Machine {
            dictionary: Dictionary::default(),
            meter,
            skipped: None,
            skips: 0,
            caveats: Caveats::empty(),
            top_down,
            functions: Functions::default(),
            caches: (0..compiled.caches).map(|_| Cache::default()).collect(),
            gathering: Vec::new(),
            program,
            notation: None,
            is_recursive: compiled.is_recursive,
            registers: [0; _],
            scratch: Vec::new(),
            stack: Vec::new(),
        }
    }

    #[inline(always)]
    fn tuple<'t>(&'t self, picks: &'t [Slot]) -> Tuple<'t> {
        Tuple { source: &self.registers, picks }
    }

    #[inline(always)]
    fn load(&mut self, row: &[Id], loads: &[(usize, Slot)]) {
        loads.iter().for_each(|&(column, slot)| self.registers[slot] = row[column]);
    }
}

impl<'j> Join<'j, '_, '_> {
    pub(super) fn run(mut self) -> Flow {
        self.step(0)?;
        let memo_bytes = self.memos.iter().flatten().map(SetMap::bytes).sum();
        Ok(self.machine.meter.reallocate(memo_bytes, 0)?)
    }

    /// Runs the steps from `at` on. Those with at most one solution need no call of their own.
    fn step(&mut self, mut at: usize) -> Flow {
        loop {
            self.machine.meter.spend(1)?;
            let next = at + 1;
            let holds = match &self.steps[at] {
                Step::Scan { table, loads } => {
                    return self.scan(&self.tables[*table].rows, loads, next);
                }
                Step::Keys { table, index, loads } => {
                    return self.scan(self.tables[*table].index(*index).keys(), loads, next);
                }
                Step::Lookup { probe, loads } => return self.lookup(probe, loads, next),
                Step::Range { probe, range, loads } => {
                    return self.range(probe, range, loads, next);
                }
                Step::Cached(step) => return self.cached(step, next),
                Step::Gather(picks) => return self.gather(picks),
                Step::Intersect { sets, slot } => return self.intersect(sets, *slot, next),
                Step::Unseen { sets, slot } => return self.unseen(sets, *slot, next),
                Step::Union { sets, slot } => return self.union(sets, *slot, next),
                Step::Contains { set, slot, expected } => {
                    let id = self.machine.registers[*slot];
                    self.set(set).is_some_and(|set| set.contains(id)) == *expected
                }
                Step::Unify { pattern, value, expected } => {
                    self.machine.unify(pattern, value, *expected)?
                }
                Step::Differ(left, right) => {
                    self.machine.registers[*left] != self.machine.registers[*right]
                }
                Step::Is { pattern, expression } => self.machine.is(pattern, expression)?,
                Step::Compare { comparison, left, right } => {
                    self.machine.compare(*comparison, left, right)?
                }
                Step::Count { low, high, pattern } => return self.count(low, high, pattern, next),
                Step::Between(terms) => self.machine.is_between(terms),
                Step::Search { expected, after } => {
                    at = after - 1;
                    self.search(next)? == Some(*expected)
                }
                Step::Found => return Err(Stop::Found),
                Step::Branch(entries) => return entries.iter().try_for_each(|&it| self.step(it)),
                Step::Jump(target) => {
                    at = target - 1;
                    true
                }
                Step::Memo { memo, live } => return self.memo(*memo, live, next),
                Step::Emit => {
                    let fact = Tuple { source: &self.machine.registers, picks: self.head };
                    return Ok(self.sink.insert(fact, self.machine.meter)?);
                }
            };
            if !holds {
                return Ok(());
            }
            at += 1;
        }
    }

    #[inline(always)]
    fn set(&self, probe: &Probe) -> Option<&'j IdSet> {
        self.tables[probe.table].index(probe.index).get(self.machine.tuple(&probe.key))
    }

    /// The sets with the smallest taken out, unless one is empty.
    #[inline(always)]
    fn smallest(
        &self,
        probes: &[Probe],
        others: &mut SmallVec<[&'j IdSet; 4]>,
    ) -> Option<&'j IdSet> {
        let mut smallest = self.set(&probes[0])?;
        for probe in &probes[1..] {
            let set = self.set(probe)?;
            others.push(if set.len() < smallest.len() {
                std::mem::replace(&mut smallest, set)
            } else {
                set
            });
        }
        Some(smallest)
    }

    #[inline(never)]
    fn scan(&mut self, rows: &Rows, loads: &[(usize, Slot)], next: usize) -> Flow {
        for row in rows.iter() {
            self.machine.load(row, loads);
            self.step(next)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn lookup(&mut self, probe: &Probe, loads: &[(usize, Slot)], next: usize) -> Flow {
        let Some(positions) = self.set(probe) else { return Ok(()) };
        let rows = &self.tables[probe.table].rows;
        for position in positions.iter() {
            self.machine.load(rows.get(position as usize), loads);
            self.step(next)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn intersect(&mut self, probes: &[Probe], slot: Slot, next: usize) -> Flow {
        let mut others = SmallVec::new();
        let Some(smallest) = self.smallest(probes, &mut others) else { return Ok(()) };
        let others = others.as_slice();
        self.machine.meter.spend(smallest.len() * others.len() / 8)?;
        for id in smallest.iter_within(others.first().unwrap_or(&smallest)) {
            if others.iter().all(|set| set.contains(id)) {
                self.machine.registers[slot] = id;
                self.step(next)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn unseen(&mut self, probes: &[Probe], slot: Slot, next: usize) -> Flow {
        let Step::Memo { memo, live } = &self.steps[next] else { unreachable!("a memo follows") };
        let (prefix, _) = self.machine.tuple(live).split();
        let Some(seen) = self.memos[*memo].as_ref().and_then(|it| it.get(prefix)) else {
            return self.intersect(probes, slot, next);
        };
        let (mut others, mut ids) = (SmallVec::new(), Vec::new());
        let Some(smallest) = self.smallest(probes, &mut others) else { return Ok(()) };
        let steps = smallest.difference(seen, &mut ids);
        self.machine.meter.spend(steps + ids.len() * others.len() / 8)?;
        for id in ids.into_iter().filter(|&id| others.iter().all(|set| set.contains(id))) {
            self.machine.registers[slot] = id;
            self.step(next)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn union(&mut self, probes: &[Probe], slot: Slot, next: usize) -> Flow {
        let mut others = SmallVec::new();
        let Some(smallest) = self.smallest(probes, &mut others) else { return Ok(()) };
        let Machine { registers, scratch, meter, .. } = &mut *self.machine;
        let prefix = Tuple { source: registers, picks: &self.head[..self.head.len() - 1] };
        meter.spend(self.sink.missing(prefix, smallest, scratch))?;
        for set in others {
            meter.spend(scratch.len() / 8)?;
            scratch.retain(|&id| set.contains(id));
        }
        if let Step::Emit = self.steps[next] {
            return Ok(self.sink.insert_new(prefix, scratch, meter)?);
        }
        let candidates = std::mem::take(scratch);
        for &id in &candidates {
            self.machine.registers[slot] = id;
            self.step(next)?;
        }
        self.machine.scratch = candidates;
        Ok(())
    }

    /// Whether the steps have a solution, if that can be told.
    fn search(&mut self, start: usize) -> Result<Option<bool>, Stop> {
        let skips = self.machine.skips;
        match self.step(start) {
            Ok(()) => Ok((self.machine.skips == skips).then_some(false)),
            Err(Stop::Found) => Ok(Some(true)),
            Err(stop) => Err(stop),
        }
    }

    /// A state is noted only once it is exhausted, so that a search never skips one that succeeds.
    #[inline(never)]
    fn memo(&mut self, memo: usize, live: &[Slot], next: usize) -> Flow {
        let seen = self.memos[memo].as_ref();
        if seen.is_some_and(|seen| seen.contains_tuple(self.machine.tuple(live))) {
            return Ok(());
        }
        let skips = self.machine.skips;
        self.step(next)?;
        if self.machine.skips != skips {
            return Ok(());
        }
        let seen = self.memos[memo].get_or_insert_with(|| SetMap::for_tuples(live.len()));
        let before = seen.bytes();
        if before > MEMO_BYTES && seen.keys().len() > BATCH {
            seen.clear();
        }
        seen.insert_tuple(self.machine.tuple(live));
        Ok(self.machine.meter.reallocate(before, seen.bytes())?)
    }
}
