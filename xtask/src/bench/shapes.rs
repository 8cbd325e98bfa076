//! Rules that are a little more than plain Datalog, and must not be much slower for it.

use std::{collections::BTreeSet, path::Path};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::Value;

use super::Bench;
use super::report::{Report, figure, milliseconds};
use crate::tools;

const NODES: u32 = 700;
const EVENTS: u32 = 10_000;
const COUNT: &str = "aggregate_all(count, t(_, _), N)";

/// Each has a goal to add to the recursive rule of a closure, and the clauses that it needs.
const CLOSURES: [(&str, &str, &str); 6] = [
    ("plain", "Z > 7", ""),
    ("a helper", "ok(Z)", "ok(Z) :- Z > 7."),
    ("an if-then-else", "( Z > 7 -> true ; Y > 7 )", ""),
    ("`memberchk/2`", "\\+ memberchk(Z, [7, 8])", ""),
    ("a list in a fact", "banned(L), \\+ member(Z, L)", "banned([7, 8])."),
    ("a wildcard fact", "allowed(X, Z)", "allowed(_, _)."),
];

const OTHER_CLOSURES: [(&str, &str); 3] = [
    (
        "`call/N`",
        ":- table c/3.
         c(R, X, Y) :- call(R, X, Y).
         c(R, X, Z) :- c(R, X, Y), call(R, Y, Z).
         t(X, Y) :- c(e, X, Y).",
    ),
    (
        "a count",
        ":- table r/2.
         r(X, Y) :- e(X, Y).
         r(X, Z) :- r(X, Y), e(Y, Z).
         t(X, N) :- between(0, 700, X), aggregate_all(count, r(X, _), N).",
    ),
    (
        "`min`",
        ":- table d(_, _, min).
         d(X, Y, 1) :- e(X, Y).
         d(X, Z, N) :- d(X, Y, M), e(Y, Z), N is M + 1.
         t(X-Y, N) :- d(X, Y, N).",
    ),
];

const JOINS: [(&str, &str); 4] = [
    ("`=:=`", "t(A, B) :- ev(A, _), ev(B, _), B =:= A + 1."),
    ("`==`", "t(A, B) :- ev(A, K), ev(B, L), K == L."),
    ("a range", "t(I, T) :- window(I, L, H), ev(T, _), T >= L, T =< H."),
    ("`between/3`", "t(I, T) :- window(I, L, H), between(L, H, T), ev(T, _)."),
];

pub(super) fn run(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    closures(bench, report)?;
    joins(bench, report)?;
    queries(bench, report)
}

fn closures(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    let with_goal = CLOSURES.map(|(name, goal, more)| (name, closure(&format!(", {goal}")) + more));
    let others = OTHER_CLOSURES.map(|(name, rules)| (name, rules.to_owned()));
    let mut rows = Vec::new();
    for (name, rules) in with_goal.into_iter().chain(others) {
        let file =
            bench.write("shape.pl", &format!(":- table t/2.\n{rules}\n{}", edges(bench.seed)))?;
        let (ours, count) = model(bench, &file)?;
        let goal = format!("{COUNT}, print(N)");
        let theirs = bench.best(&swipl, &[&"-g", &goal, &"-t", &"halt", &file])?;
        ensure!(theirs.output == count.to_string(), "{name}: {count} is not {}", theirs.output);
        let speed_up = format!("{}×", figure(theirs.seconds / ours));
        rows.push(vec![
            name.to_owned(),
            milliseconds(ours),
            milliseconds(theirs.seconds),
            speed_up,
        ]);
        report.target(format!("closure, {name}: time ÷ SWI-Prolog's"), ours / theirs.seconds, 0.2);
    }
    report.table(&["closure with", "Herbrand", "SWI-Prolog, tabled", "speed-up"], rows);
    Ok(())
}

fn joins(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for (name, rule) in JOINS {
        let time = |count| {
            let file =
                bench.write("shape.pl", &format!("{rule}\n{}", events(bench.seed, count)))?;
            model(bench, &file).map(|(seconds, _)| seconds)
        };
        let (small, large) = (time(EVENTS)?, time(10 * EVENTS)?);
        rows.push(vec![name.to_owned(), milliseconds(small), milliseconds(large)]);
        report.target(
            format!("join through {name}: time for ten times the facts"),
            large / small,
            15.0,
        );
    }
    report.table(&["join through", "10,000 events", "100,000 events"], rows);
    Ok(())
}

fn queries(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let file = bench.write("shape.pl", &(closure("") + &edges(bench.seed)))?;
    let (whole, _) = model(bench, &file)?;
    let mut rows = Vec::new();
    for goal in ["t(X, X)", COUNT] {
        let measured = bench.best(&bench.herbrand, &[&"query", &file, &goal, &"--format=json"])?;
        let result: Value = serde_json::from_str(&measured.output)?;
        ensure!(result["status"] == "complete", "`{goal}` gave {result}");
        rows.push(vec![format!("`{goal}`"), milliseconds(measured.seconds), milliseconds(whole)]);
        report.target(format!("`{goal}`: time ÷ the whole model's"), measured.seconds / whole, 1.5);
    }
    report.table(&["over a closure", "the query", "the whole model"], rows);
    Ok(())
}

/// The seconds that the model of `t/2` takes, and how many facts it has.
fn model(bench: &Bench<'_>, file: &Path) -> Result<(f64, u64)> {
    let measured = bench
        .best(&bench.herbrand, &[&"model", &file, &"--pred=t/2", &"--count", &"--format=json"])?;
    let result: Value = serde_json::from_str(&measured.output)?;
    let listing = &result["predicates"][0];
    ensure!(listing["status"] == "complete", "the model is not complete: {result}");
    Ok((measured.seconds, listing["count"].as_u64().context("the model has no count")?))
}

fn closure(more: &str) -> String {
    format!("t(X, Y) :- e(X, Y).\nt(X, Z) :- t(X, Y), e(Y, Z){more}.\n")
}

fn edges(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let pairs: BTreeSet<_> =
        (0..5 * NODES).map(|_| (random.u32(..NODES), random.u32(..NODES))).collect();
    pairs.iter().map(|(from, to)| format!("e({from}, {to}).\n")).collect()
}

/// Events at distinct times with random keys, and as many windows, which cover all the times.
fn events(seed: u64, count: u32) -> String {
    let (mut random, mut times) = (Rng::with_seed(seed), Vec::from_iter(0..10 * count));
    random.shuffle(&mut times);
    let events = times[..count as usize]
        .iter()
        .map(|time| format!("ev({time}, {}).\n", random.u32(..count)));
    let windows = (0..count).map(|it| format!("window({it}, {}, {}).\n", 10 * it, 10 * it + 9));
    events.chain(windows).collect()
}
