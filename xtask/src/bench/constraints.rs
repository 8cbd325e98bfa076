//! Integer constraints, against SWI-Prolog's library and GNU Prolog's solver.

use anyhow::Result;

use super::Bench;
use super::measure::geometric_mean;
use super::queries::query;
use super::report::{Report, figure, milliseconds};
use crate::tools;

const GOALS: [&str; 4] = ["queens", "sudoku", "cryptarithm", "magic_square"];
const PUZZLES: &str = include_str!("puzzles.pl");

const CLPFD: &str = "\
:- use_module(library(clpfd)).
within(Variables, Low, High) :- Variables ins Low..High.
different(Variables) :- all_different(Variables).
distinct_values(Variables) :- all_distinct(Variables).
search(Variables) :- labeling([ff], Variables).
";

/// It has nothing as strong as `all_distinct/1`.
const GNU: &str = "\
within(Variables, Low, High) :- fd_domain(Variables, Low, High).
different(Variables) :- fd_all_different(Variables).
distinct_values(Variables) :- fd_all_different(Variables).
search(Variables) :- fd_labelingff(Variables).
";

pub(super) fn run(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    let gprolog = tools::GNU_PROLOG.require(bench.sh)?;
    let file = bench.write("puzzles.pl", &format!("{CLPFD}{PUZZLES}"))?;
    let gnu_file = bench.write("gnu_puzzles.pl", &format!("{GNU}{PUZZLES}"))?;
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for goal in GOALS {
        let ours = query(bench, &file, goal, "prolog", 1)?;
        let swi = bench.best(&swipl, &[&"-g", &goal, &"-t", &"halt", &file])?.seconds;
        let (path, halt) =
            (gnu_file.display(), format!("(catch({goal}, _, fail) -> halt ; halt(1))"));
        let gnu = bench.best(&gprolog, &[&"--init-goal", &format!("consult('{path}'), {halt}")])?;
        ratios.push(ours / swi);
        rows.push(vec![
            format!("`{goal}`"),
            milliseconds(ours),
            milliseconds(swi),
            format!("{}×", figure(swi / ours)),
            milliseconds(gnu.seconds),
        ]);
    }
    report.table(&["constraints", "Herbrand", "SWI-Prolog", "speed-up", "GNU Prolog"], rows);
    let mean = geometric_mean(&ratios);
    report.target("geometric mean of the constraint problems: time ÷ SWI-Prolog's", mean, 0.2);
    Ok(())
}
