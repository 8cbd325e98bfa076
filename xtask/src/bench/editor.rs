//! The language server on long files: how soon it answers, and whether its memory stays level.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::Bench;
use super::client::Client;
use super::report::{Report, megabytes, milliseconds};
use super::workloads::rule_base;
use crate::tools;

/// Kinds of edit. Each is a line that is put in above a fact and taken out again, with the code of
/// a diagnostic that it must bring.
const EDITS: [(&str, &str, Option<&str>); 5] = [
    ("a fact", "NAME(new, c1).", None),
    ("a syntax error", "NAME(new c1).", Some("syntax-error")),
    ("a rule", "NAME(X, Y) :- rel0(X, Y), rel0(Y, Z).", Some("singleton")),
    ("a predicate", "other(X) :- NAME(X, Y).", Some("singleton")),
    ("a misspelt call", "other(X) :- NAMEx(X, _).", Some("undefined-predicate")),
];

/// In seconds and megabytes.
struct Latency {
    swi_load: f64,
    open: f64,
    memory: f64,
    edits: [f64; EDITS.len()],
    hover: f64,
}

pub(super) fn latency(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let small = measure(bench, "editor-10k", 2500)?;
    let large = measure(bench, "editor-100k", 25_000)?;
    let row = |name: &str, cell: &dyn Fn(&Latency) -> String| {
        vec![name.into(), cell(&small), cell(&large)]
    };
    let mut rows = vec![
        row("SWI-Prolog loads the file", &|it| milliseconds(it.swi_load)),
        row("open to first diagnostics", &|it| milliseconds(it.open)),
        row("peak memory once all checks are done", &|it| megabytes(it.memory)),
    ];
    for (kind, (what, ..)) in EDITS.iter().enumerate() {
        rows.push(row(&format!("adding {what}, to diagnostics"), &|it| {
            milliseconds(it.edits[kind])
        }));
    }
    rows.push(row("a repeated hover", &|it| milliseconds(it.hover)));
    report.table(&["over LSP", "`editor-10k`", "`editor-100k`"], rows);

    let edit = |it: &Latency| it.edits.into_iter().fold(0.0, f64::max) / it.swi_load;
    report.target("`editor-10k`: open ÷ SWI-Prolog's load", small.open / small.swi_load, 0.5);
    report.target("`editor-10k`: slowest kind of edit ÷ SWI-Prolog's load", edit(&small), 0.05);
    report.target("`editor-10k`: hover ÷ SWI-Prolog's load", small.hover / small.swi_load, 0.01);
    report.target("`editor-100k`: open ÷ that of `editor-10k`", large.open / small.open, 12.0);
    report.target(
        "`editor-100k`: memory ÷ that of `editor-10k`",
        large.memory / small.memory,
        12.0,
    );
    report.target("`editor-100k`: slowest kind of edit ÷ SWI-Prolog's load", edit(&large), 0.05);
    Ok(())
}

/// Every edit brings a constant, a variable and a predicate that were never seen before.
pub(super) fn memory(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    const CHECKPOINTS: [usize; 4] = [1000, 2000, 5000, 10_000];
    let text = rule_base(bench.seed, 250);
    let mut client = Client::start(&bench.herbrand, &bench.write("editor-1k.pl", &text)?)?;
    client.open(&text)?;
    client.diagnostics()?;
    let mut levels = Vec::new();
    for (edit, (line, name)) in (1..=10_000).zip(places(&text, 50).into_iter().cycle()) {
        let clauses = format!("fresh{edit}(V{edit}) :- {name}(V{edit}, _). {name}(k{edit}, c1).\n");
        client.edit((line, 0), (line + 1, 0), &clauses)?;
        client.diagnostics()?;
        client.hover((line, 1))?;
        if CHECKPOINTS.contains(&edit) {
            settle(&client)?;
            levels.push(client.megabytes("VmRSS")?);
        }
    }
    let rows =
        CHECKPOINTS.iter().zip(&levels).map(|(edits, &it)| vec![edits.to_string(), megabytes(it)]);
    report.table(&["edits of a file of 1,000 clauses", "resident memory"], rows.collect());
    report.target("memory after 10,000 edits ÷ after 1,000", levels[3] / levels[0], 1.2);
    Ok(())
}

fn measure(bench: &Bench<'_>, name: &str, predicates: u32) -> Result<Latency> {
    let text = rule_base(bench.seed, predicates);
    let file = bench.write(&format!("{name}.pl"), &text)?;
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    let swi_load = bench.best(&swipl, &[&"-g", &"halt", &file])?.seconds;

    let start = || {
        let mut client = Client::start(&bench.herbrand, &file)?;
        let open = timed(|| client.open(&text).and_then(|()| client.diagnostics()))?.0;
        anyhow::Ok((client, open))
    };
    let others =
        (1..bench.runs).try_fold(f64::INFINITY, |best, _| start().map(|it| best.min(it.1)))?;
    let (mut client, open) = start()?;
    settle(&client)?;
    let memory = client.megabytes("VmHWM")?;

    let places = places(&text, 21);
    let mut edits = [0.0; EDITS.len()];
    for (seconds, (_, template, code)) in edits.iter_mut().zip(EDITS) {
        *seconds = median(places.iter().map(|&(line, name)| {
            let text = template.replace("NAME", name) + "\n";
            let (seconds, codes) = timed(|| {
                client.edit((line, 0), (line, 0), &text).and_then(|()| client.diagnostics())
            })?;
            ensure!(
                code.is_none_or(|code| codes.iter().any(|it| it == code)),
                "`{text}` brought {codes:?}"
            );
            client.edit((line, 0), (line + 1, 0), "")?;
            client.diagnostics()?;
            Ok(seconds)
        }))?;
    }
    settle(&client)?;
    let middle = places[places.len() / 2].0;
    let hover = median((0..21).map(|_| Ok(timed(|| client.hover((middle, 1)))?.0)))?;
    Ok(Latency { swi_load, open: open.min(others), memory, edits, hover })
}

/// The first lines of `count` predicates spread over a rule base, with their names.
fn places(text: &str, count: usize) -> Vec<(usize, &str)> {
    let after_comments =
        text.lines().zip(text.lines().enumerate().skip(1)).filter(|it| it.0.starts_with('%'));
    let all: Vec<_> = after_comments
        .filter_map(|(_, (line, fact))| Some((line, fact.split_once('(')?.0)))
        .collect();
    (0..count).map(|step| all[step * all.len() / count]).collect()
}

/// Waits until the server has done nothing for half a second.
fn settle(client: &Client) -> Result<()> {
    let mut quiet = 0;
    while quiet < 50 {
        std::thread::sleep(Duration::from_millis(10));
        quiet = if client.is_busy()? { 0 } else { quiet + 1 };
    }
    Ok(())
}

fn timed<T>(action: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    action().map(|outcome| (start.elapsed().as_secs_f64(), outcome))
}

fn median(samples: impl Iterator<Item = Result<f64>>) -> Result<f64> {
    let mut samples = samples.collect::<Result<Vec<_>>>()?;
    samples.sort_by(f64::total_cmp);
    Ok(samples[samples.len() / 2])
}
