//! Whole models, against Ascent, SWI-Prolog and clingo. All must agree on the size of `out/2`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::cmd;

use super::Bench;
use super::measure::{Measured, PATIENCE_SECONDS, geometric_mean};
use super::report::{Report, figure, megabytes, milliseconds};
use super::workloads::{Kind, Workload};
use crate::{announce, target_dir, tools};

pub(super) fn run(bench: &Bench<'_>, workloads: &[&Workload], report: &mut Report) -> Result<()> {
    let peer = build_ascent_peer(bench)?;
    let (mut rows, mut join_ratios) = (Vec::new(), Vec::new());
    for &workload in workloads {
        let Workload { name, kind, .. } = *workload;
        announce(name);
        let text = workload.text(bench.seed);
        let file = bench.write(&format!("{name}.pl"), &text)?;
        let (ours, count) = herbrand(bench, &file)?;
        let ascent = bench.best(&peer, &[&name, &file])?;
        let asks_swi = bench.slow_peers || kind == Kind::Reading;
        let swi = asks_swi.then(|| swi_prolog(bench, workload, &text)).transpose()?;
        let clingo = bench.slow_peers.then(|| clingo(bench, workload, &text)).transpose()?;
        for other in swi.iter().chain(&clingo).flatten().chain([&ascent]) {
            let theirs =
                other.output.split(|it: char| !it.is_ascii_digit()).find(|it| !it.is_empty());
            ensure!(theirs == Some(&count), "{name} has {count} facts, but a peer says {theirs:?}");
        }

        let ratio = ours.seconds / ascent.seconds;
        match (kind, &swi) {
            (Kind::Joins, _) => {
                join_ratios.push(ratio);
                report.target(format!("`{name}`: time ÷ Ascent's"), ratio, 1.0);
                report.target(
                    format!("`{name}`: memory ÷ Ascent's"),
                    ours.megabytes / ascent.megabytes,
                    1.0,
                );
            }
            (Kind::Reading, Some(Some(swi))) => {
                report.target(format!("`{name}`: time ÷ Ascent's"), ratio, 3.0);
                report.target(
                    format!("`{name}`: memory ÷ SWI-Prolog's"),
                    ours.megabytes / swi.megabytes,
                    1.0,
                );
            }
            _ => {}
        }
        let slow = |peer: Option<Option<Measured>>| match peer {
            None => "not run".to_owned(),
            Some(None) => format!("over {PATIENCE_SECONDS} s"),
            Some(Some(measured)) => cell(&measured),
        };
        let speed_up = format!("{}×", figure(1.0 / ratio));
        rows.push(vec![
            format!("`{name}`"),
            count,
            cell(&ours),
            cell(&ascent),
            speed_up,
            slow(swi),
            slow(clingo),
        ]);
    }
    if join_ratios.len() > 1 {
        let what =
            format!("geometric mean of the {} join workloads: time ÷ Ascent's", join_ratios.len());
        report.target(what, geometric_mean(&join_ratios), 0.5);
    }
    let header = [
        "model",
        "facts in `out/2`",
        "Herbrand",
        "Ascent",
        "speed-up",
        "SWI-Prolog, tabled",
        "clingo",
    ];
    report.table(&header, rows);
    Ok(())
}

/// Runs `herbrand model --count`, and gives the size of `out/2`.
pub(super) fn herbrand(bench: &Bench<'_>, file: &Path) -> Result<(Measured, String)> {
    // A program that builds terms is not known to be finite, so it would meet the default budget.
    let measured = bench
        .best(&bench.herbrand, &[&"model", &file, &"--count", &"--steps=0", &"--format=json"])?;
    let model: Value = serde_json::from_str(&measured.output)?;
    let mut predicates = model["predicates"].as_array().into_iter().flatten();
    let out = predicates.find(|it| it["predicate"] == "out/2").context("the model has no out/2")?;
    ensure!(out["status"] == "complete", "the model is not complete: {out}");
    Ok((measured, out["count"].to_string()))
}

fn swi_prolog(bench: &Bench<'_>, workload: &Workload, text: &str) -> Result<Option<Measured>> {
    let heads =
        workload.rules.lines().filter_map(|rule| rule.split_once(") :-")?.0.split_once('('));
    let arity = |arguments: &str| {
        let mut depth = 0;
        let separators = arguments.chars().filter(|&it| {
            depth += i32::from(it == '(') - i32::from(it == ')');
            it == ',' && depth == 0
        });
        separators.count() + 1
    };
    let tables: BTreeSet<_> =
        heads.map(|(name, rest)| format!(":- table {name}/{}.\n", arity(rest))).collect();
    let file =
        bench.write(&format!("{}.swi.pl", workload.name), &(String::from_iter(tables) + text))?;
    let goal = "aggregate_all(count, out(_, _), Count), writeln(Count)";
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    bench.patiently(
        &swipl,
        &[&"--table-space=8g", &"--stack-limit=8g", &"-g", &goal, &"-t", &"halt", &file],
    )
}

fn clingo(bench: &Bench<'_>, workload: &Workload, text: &str) -> Result<Option<Measured>> {
    let count = "count(N) :- N = #count { X,Y : out(X,Y) }.\n#show count/1.\n";
    let text = text.replace("\\+", "not").replace("\\=", "!=") + count;
    let file = bench.write(&format!("{}.lp", workload.name), &text)?;
    bench.patiently(&tools::CLINGO.require(bench.sh)?, &[&"--verbose=0", &file])
}

fn build_ascent_peer(bench: &Bench<'_>) -> Result<PathBuf> {
    announce("Building the Ascent peer");
    let target = target_dir().join("ascent-peer");
    let manifest = "xtask/ascent-peer/Cargo.toml";
    cmd!(bench.sh, "cargo build --release --manifest-path {manifest} --target-dir {target}")
        .run()?;
    Ok(target.join("release/ascent-peer"))
}

fn cell(measured: &Measured) -> String {
    format!("{}, {}", milliseconds(measured.seconds), megabytes(measured.megabytes))
}
