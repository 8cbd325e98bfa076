//! Queries: Prolog's own search against SWI-Prolog, and a bound goal against the whole model.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::measure::geometric_mean;
use super::report::{Report, figure, milliseconds};
use super::workloads::CHAIN;
use super::{Bench, models};
use crate::tools;

const SEARCH_GOALS: [&str; 4] = ["reverse_often", "all_queens", "takeuchi", "sort_by_permutation"];

pub(super) fn search(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    let file = bench.write("search.pl", include_str!("search.pl"))?;
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for goal in SEARCH_GOALS {
        let ours = query(bench, &file, goal, "prolog", 1)?;
        let theirs = bench.best(&swipl, &[&"-g", &goal, &"-t", &"halt", &file])?.seconds;
        ratios.push(ours / theirs);
        let speed_up = format!("{}×", figure(theirs / ours));
        rows.push(vec![format!("`{goal}`"), milliseconds(ours), milliseconds(theirs), speed_up]);
    }
    report.table(&["Prolog's search", "Herbrand", "SWI-Prolog", "speed-up"], rows);
    report.target(
        "geometric mean of the searches: time ÷ SWI-Prolog's",
        geometric_mean(&ratios),
        1.0,
    );
    Ok(())
}

pub(super) fn bound(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    const GOAL: &str = "out(n2400, X)";
    let file = bench.write("chain.pl", &CHAIN.text(bench.seed))?;
    let whole = models::herbrand(bench, &file)?.0.seconds;
    let bound = query(bench, &file, GOAL, "logic", 100)?;
    let row = vec![format!("`{GOAL}` on `chain`"), milliseconds(bound), milliseconds(whole)];
    report.table(&["bound query", "the query", "the whole model"], vec![row]);
    report.target("bound query: time ÷ the whole model's", bound / whole, 0.1);
    Ok(())
}

/// The seconds that a query takes, which must have exactly `answers`.
pub(super) fn query(
    bench: &Bench<'_>,
    file: &Path,
    goal: &str,
    strategy: &str,
    answers: usize,
) -> Result<f64> {
    let measured = bench.best(
        &bench.herbrand,
        &[
            &"query",
            &file,
            &goal,
            &"--strategy",
            &strategy,
            &"--steps=0",
            &"--limit=0",
            &"--format=json",
        ],
    )?;
    let result: Value = serde_json::from_str(&measured.output)?;
    let found = result["answers"].as_array().map(Vec::len);
    ensure!(result["status"] == "complete" && found == Some(answers), "`{goal}` gave {result}");
    Ok(measured.seconds)
}
