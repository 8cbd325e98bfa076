//! Runs the termination prover on programs in the format of the Termination Problem Database.
//!
//! Each file has a line such as `%query: p(i,o).` The output has a row for each file, with its
//! verdict, the milliseconds that it took and any witness, and then the totals.

use std::{env, fs, thread, time::Instant};

use herbrand_analysis::{Instantiation, Mode, Prover, Queries, Standalone, Termination};
use herbrand_hir::{Cached, defined};
use herbrand_logic::{PredicateId, Printer, names};

fn main() {
    let (clock, mut times, mut counts) = (Instant::now(), Vec::new(), [0; 4]);
    for path in env::args().skip(1) {
        let text = fs::read(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
        let start = milliseconds(clock);
        let (column, verdict, note) = match decide(&String::from_utf8_lossy(&text)) {
            Some(Termination::Terminates { assumes_integers }) => {
                (0, "yes", if assumes_integers { "for integers" } else { "" }.to_owned())
            }
            Some(Termination::Loops(it)) => {
                (1, "no", Printer::default().named(&it.witness.variables).print(&it.witness.goal))
            }
            Some(Termination::Unknown) => (2, "maybe", String::new()),
            None => (3, "unread", String::new()),
        };
        let time = milliseconds(clock) - start;
        println!("{path}\t{verdict}\t{time:.1}\t{note}");
        times.push(time);
        counts[column] += 1;
    }
    times.sort_by(f64::total_cmp);
    let ([yes, no, maybe, unread], Some(most)) = (counts, times.last()) else {
        return eprintln!("Give the programs' files as arguments.");
    };
    eprintln!("{yes} end, {no} loop, {maybe} undecided, {unread} unread");
    eprintln!("median {:.1} ms, slowest {most:.0} ms", times[times.len() / 2]);
}

fn decide(text: &str) -> Option<Termination> {
    let query = text.split_once("%query:")?.1.lines().next()?.trim().trim_end_matches(['.', ')']);
    let (name, args) = query.split_once('(').unwrap_or((query, ""));
    let mode = args.split(',').filter(|it| !it.is_empty()).map(|it| match it.trim() {
        "i" | "g" | "b" => Instantiation::Ground,
        _ => Instantiation::Any,
    });
    let mode = Mode(mode.collect());
    let program = herbrand_syntax::read_program(text, &names::USER).ok()?;
    let predicate = defined(&program, &PredicateId::user(name.trim(), mode.0.len()))?;
    let program = Cached::new(&program);
    Some(
        Prover::new(&Standalone::new(&program).context(0))
            .decide(&Queries::in_mode(&predicate, &mode)),
    )
}

/// Processor time where Linux tells it, and otherwise the time since `clock` started.
fn milliseconds(clock: Instant) -> f64 {
    // The kernel brings the count up to date when it schedules.
    thread::yield_now();
    let counts = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = counts.split(' ').next().and_then(|it| it.parse::<f64>().ok());
    nanoseconds.map_or(clock.elapsed().as_secs_f64() * 1e3, |it| it / 1e6)
}
