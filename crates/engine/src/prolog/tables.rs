//! The answers of tabled predicates.
//!
//! A new call runs its clauses to exhaustion before it gives any answer. A variant call made
//! meanwhile takes the answers found so far. The oldest call of a group that depend on each other
//! runs again until a round adds nothing, and then the whole group is complete.
//! Where the recursion is linear, a round reads only the answers that its table's last round did not
//! have, as in semi-naive evaluation.
//!
//! In a table with modes an answer holds only the other arguments, beside their best values so far.

use herbrand_logic::{FxIndexSet, TableMode, Term};
use rustc_hash::FxHashMap;

use super::{
    builtins::{Native, Solved},
    cell::Cell,
    code::Address,
    error::Stop,
    heap::{Constraints, Record},
    machine::Machine,
    procedures::ProcedureId,
};

#[derive(Default)]
pub(super) struct Tables {
    by_call: FxHashMap<(ProcedureId, Record), usize>,
    all: Vec<Table>,
    /// The tables that were filled in this round and are not complete, oldest first.
    open: Vec<usize>,
    /// The tables whose clauses are running, outermost first.
    filling: Vec<Filling>,
    answer_count: u64,
}

#[derive(Default)]
struct Table {
    answers: FxIndexSet<Record>,
    /// In a table with modes, the best values for each of the answers.
    best: Vec<Record>,
    /// In any other, [`Tables::answer_count`] when each answer came.
    arrivals: Vec<u64>,
    /// [`Tables::answer_count`] when the latest round of its clauses that has ended began.
    has_read_until: u64,
    status: Status,
}

#[derive(Default, Clone, Copy)]
enum Status {
    #[default]
    Stale,
    /// At this position among the open tables.
    Open(usize),
    Complete,
}

struct Filling {
    position: usize,
    /// The position of the oldest open table that it has read.
    oldest_read: usize,
    /// [`Tables::answer_count`] when its round began.
    answer_count: u64,
    choices: usize,
}

pub(super) const NATIVES: &[Native] = &[
    Native::new("$table", 4, table),
    Native::new("$add_answer", 2, add_answer),
    Native::new("$table_modes", 2, table_modes),
    Native::new("$best", 3, best),
    Native::new("$set_best", 3, set_best),
    Native::new("$end_round", 0, end_round),
    Native::new("$first_unread", 3, first_unread),
    Native::new("$answer", 4, answer),
    Native::new("abolish_all_tables", 0, abolish_all_tables),
];

impl Machine<'_> {
    /// Drops the incremental tables, if `changed` is a predicate whose changes they follow.
    pub(super) fn update_tables(&mut self, changed: ProcedureId) {
        let Machine { tables, procedures, heap, .. } = self;
        if procedures[changed].is_incremental() {
            heap.fuel.spend(tables.by_call.len() / 8);
            tables.by_call.retain(|(procedure, _), table| {
                let is_open = matches!(tables.all[*table].status, Status::Open(_));
                is_open || !procedures[*procedure].is_incremental()
            });
        }
    }
}

impl Tables {
    /// Gives up the tables that an exception has left, on its way to the choice `handler`.
    pub(super) fn abandon(&mut self, handler: usize) {
        while let Some(filling) = self.filling.pop_if(|it| it.choices > handler) {
            for &table in &self.open[filling.position..] {
                self.all[table].has_read_until = 0;
            }
            self.close(filling.position, Status::Stale);
        }
    }

    fn close(&mut self, position: usize, status: Status) {
        for table in self.open.drain(position..) {
            self.all[table].status = status;
        }
    }

    fn read(&mut self, position: usize) {
        if let Some(reader) = self.filling.last_mut() {
            reader.oldest_read = reader.oldest_read.min(position);
        }
    }
}

/// `'$run_clauses'(+Procedure, +Goal)`.
pub(super) fn run_clauses(machine: &mut Machine<'_>, _: ProcedureId) -> Result<Address, Stop> {
    let [procedure, goal] = [0, 1].map(|at| machine.heap.deref(machine.registers[at]));
    machine.load_arguments(goal, &[]);
    Ok(machine.procedures[ProcedureId(procedure.as_count() as u32)].stub)
}

/// `'$table'(+Procedure, +Goal, -Table, -MustFill)`.
fn table(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let procedure = ProcedureId(args[0].as_count() as u32);
    let call = machine.heap.record(&args[1..2], Constraints::Drop)?;
    let tables = &mut machine.tables;
    let table = *tables.by_call.entry((procedure, call)).or_insert_with_key(|(_, call)| {
        machine.held_bytes += call.bytes() + 2 * size_of::<Table>() + 256;
        tables.all.push(Table::default());
        tables.all.len() - 1
    });
    let status = tables.all[table].status;
    match status {
        Status::Complete => {}
        Status::Open(position) => {
            tables.read(position);
            machine.effects += 1;
            if machine.procedures[procedure]
                .source
                .clone()
                .is_some_and(|it| machine.negates_itself(&it))
            {
                return Err(Stop::Unstratified);
            }
        }
        Status::Stale => {
            let (position, answer_count) = (tables.open.len(), tables.answer_count);
            tables.all[table].status = Status::Open(position);
            tables.open.push(table);
            tables.filling.push(Filling {
                position,
                oldest_read: usize::MAX,
                answer_count,
                choices: machine.choices.len(),
            });
            machine.effects += 1;
        }
    }
    let must_fill = if let Status::Stale = status { Cell::TRUE } else { Cell::NIL };
    Ok(machine.heap.unify(args[2], Cell::count(table)) && machine.heap.unify(args[3], must_fill))
}

/// `'$add_answer'(+Table, +Values)`.
fn add_answer(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if !machine.may_collect(machine.tables.filling.last().map_or(0, |it| it.choices))? {
        return Ok(false);
    }
    let answer = machine.heap.record(&args[1..], Constraints::Keep)?;
    let bytes = answer.bytes() + 64;
    machine.heap.fuel.spend(4);
    let table = &mut machine.tables.all[args[0].as_count()];
    if table.answers.insert(answer) {
        table.arrivals.push(machine.tables.answer_count);
        machine.tables.answer_count += 1;
        machine.held_bytes += bytes;
    }
    Ok(true)
}

/// `'$table_modes'(+Procedure, -Modes)` lists `Position-Order` for each argument with a mode, where
/// `Order` is how a better value compares with a worse.
fn table_modes(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let source = &machine.procedures[ProcedureId(args[0].as_count() as u32)].source;
    let Some(predicate) = source.as_ref().filter(|it| !it.table_modes.is_empty()) else {
        return Ok(false);
    };
    let modes = Term::list(predicate.table_modes.iter().map(|&(place, mode)| {
        let order = Term::atom(if mode == TableMode::Min { "<" } else { ">" });
        Term::compound("-", [Term::Int(place as i64 + 1), order])
    }));
    let modes = machine.heap.import(&mut machine.atoms, &modes, &mut Vec::new());
    Ok(machine.heap.unify(args[1], modes))
}

/// `'$best'(+Table, +Keys, -Values)`.
fn best(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let keys = machine.heap.record(&args[1..2], Constraints::Keep)?;
    let table = &machine.tables.all[args[0].as_count()];
    let Some(index) = table.answers.get_index_of(&keys) else { return Ok(false) };
    let values = machine.heap.load(&table.best[index]);
    Ok(machine.heap.unify(args[2], values))
}

/// `'$set_best'(+Table, +Keys, +Values)`.
fn set_best(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let keys = machine.heap.record(&args[1..2], Constraints::Keep)?;
    let values = machine.heap.record(&args[2..], Constraints::Keep)?;
    let (key_bytes, table) = (keys.bytes() + 96, &mut machine.tables.all[args[0].as_count()]);
    machine.held_bytes += values.bytes();
    match table.answers.insert_full(keys) {
        (_, true) => {
            table.best.push(values);
            machine.held_bytes += key_bytes;
        }
        (index, false) => {
            machine.held_bytes -= std::mem::replace(&mut table.best[index], values).bytes();
        }
    }
    machine.tables.answer_count += 1;
    machine.effects += 1;
    Ok(true)
}

/// Fails if the innermost table's clauses must run again.
fn end_round(machine: &mut Machine<'_>, _: &[Cell]) -> Solved {
    machine.effects += 1;
    let tables = &mut machine.tables;
    let Some(filling) = tables.filling.pop() else { return Ok(true) };
    tables.all[tables.open[filling.position]].has_read_until = filling.answer_count;
    if filling.oldest_read < filling.position {
        tables.read(filling.oldest_read);
    } else if filling.oldest_read == filling.position && filling.answer_count < tables.answer_count
    {
        tables.close(filling.position + 1, Status::Stale);
        tables.filling.push(Filling {
            oldest_read: usize::MAX,
            answer_count: tables.answer_count,
            ..filling
        });
        return Ok(false);
    } else {
        tables.close(filling.position, Status::Complete);
    }
    Ok(true)
}

/// `'$first_unread'(+Procedure, +Table, -Index)`.
fn first_unread(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let tables = &machine.tables;
    let (table, reader) = (&tables.all[args[1].as_count()], tables.filling.last());
    let reader = reader.filter(|_| !matches!(table.status, Status::Complete));
    let until = reader.map_or(0, |it| tables.all[tables.open[it.position]].has_read_until);
    let read = table.arrivals.partition_point(|&arrival| arrival < until);
    let source = machine.procedures[ProcedureId(args[0].as_count() as u32)].source.clone();
    let skips = read > 0 && source.is_some_and(|it| machine.is_linear(&it));
    Ok(machine.heap.unify(args[2], Cell::count(if skips { read } else { 0 })))
}

/// `'$answer'(+Table, +Index, -Values, -IsLast)`.
fn answer(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (table, index) = (&machine.tables.all[args[0].as_count()], args[1].as_count());
    let Some(answer) = table.answers.get_index(index) else { return Ok(false) };
    let is_last = matches!(table.status, Status::Complete) && index + 1 == table.answers.len();
    let values = machine.heap.load(answer);
    Ok(machine.heap.unify(args[2], values)
        && machine.heap.unify(args[3], if is_last { Cell::TRUE } else { Cell::NIL }))
}

/// The tables themselves stay, as a choice may still be reading one.
fn abolish_all_tables(machine: &mut Machine<'_>, _: &[Cell]) -> Solved {
    machine.effects += 1;
    if machine.tables.filling.is_empty() {
        machine.tables.by_call.clear();
    }
    Ok(true)
}
