//! Marking a class, against a shell loop that starts SWI-Prolog for each submission.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::Bench;
use super::report::{Report, figure, milliseconds};
use crate::tools;

const SUBMISSIONS: usize = 200;

/// A right and a wrong solution of each exercise of `marking.plt`.
const SOLUTIONS: [[&str; 2]; 4] = [
    [
        "rev(L, R) :- rev(L, [], R).\nrev([], A, A).\nrev([H|T], A, R) :- rev(T, [H|A], R).\n",
        "rev([], []).\nrev([H|T], [R|H]) :- rev(T, R).\n",
    ],
    [
        "ins(X, [], [X]).\nins(X, [Y|T], [X,Y|T]) :- X =< Y.\nins(X, [Y|T], [Y|R]) :- X > Y, ins(X, T, R).\n",
        "ins(X, [], [X]).\nins(X, [Y|T], [X,Y|T]) :- X < Y.\nins(X, [Y|T], [Y|R]) :- X > Y, ins(X, T, R).\n",
    ],
    [
        "fib(0, 0).\nfib(1, 1).\nfib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, G), fib(B, H), F is G+H.\n",
        "fib(0, 1).\nfib(1, 1).\nfib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, G), fib(B, H), F is G+H.\n",
    ],
    [
        "path(X, Y) :- edge(X, Y).\npath(X, Z) :- edge(X, Y), path(Y, Z).\n",
        "path(X, Y) :- edge(X, Y).\npath(X, Z) :- edge(X, Y), edge(Y, Z).\n",
    ],
];
const SORT: &str = "isort([], []).\nisort([H|T], S) :- isort(T, R), ins(H, R, S).\n";
const LOOP: &str = "path(X, Z) :- path(X, Y), edge(Y, Z).\npath(X, Y) :- edge(X, Y).\n";

/// Each takes the program as `$0` and the folder as `$1`. A failed test is no failure of theirs.
const OURS: &str = r#"cd "$1"; "$0" test hw.plt --each class/*.pl --format json; test $? -le 1"#;
const THEIRS: &str = r#"cd "$1"; for file in class/*.pl; do
    timeout -s KILL 2 "$0" -g "consult('$file'), consult('hw.plt'), run_tests" -t halt >/dev/null 2>&1
    echo $?
done"#;

pub(super) fn class(bench: &Bench<'_>, report: &mut Report) -> Result<()> {
    let swipl = tools::SWI_PROLOG.require(bench.sh)?;
    let mut rows = Vec::new();
    for (name, has_loops) in [("none loops", false), ("one in twenty loops", true)] {
        let suite = bench.write("marking/hw.plt", include_str!("marking.plt"))?;
        let mut random = fastrand::Rng::with_seed(bench.seed);
        for number in 0..SUBMISSIONS {
            let mut parts =
                SOLUTIONS.map(|[right, wrong]| if random.u8(..5) > 0 { right } else { wrong });
            if has_loops && number % 20 == 0 {
                parts[3] = LOOP;
            }
            bench.write(&format!("marking/class/{number:03}.pl"), &(parts.concat() + SORT))?;
        }
        let folder = suite.with_file_name("");
        let run =
            |script, program| bench.best(Path::new("sh"), &[&"-c", &script, &program, &folder]);
        let (ours, theirs) = (run(OURS, &bench.herbrand)?, run(THEIRS, &swipl)?);

        let result: Value = serde_json::from_str(&ours.output)?;
        let marks = result["marks"].as_array().into_iter().flatten();
        let are_full = marks.map(|it| it["points"] == it["out_of"]);
        let agree = are_full.eq(theirs.output.lines().map(|status| status == "0"));
        ensure!(agree, "Herbrand and SWI-Prolog give full marks to different submissions");
        let speed_up = format!("{}×", figure(theirs.seconds / ours.seconds));
        rows.push(vec![
            name.to_owned(),
            milliseconds(ours.seconds),
            milliseconds(theirs.seconds),
            speed_up,
        ]);
        report.target(
            format!("marking, {name}: time ÷ the loop's"),
            ours.seconds / theirs.seconds,
            1.0,
        );
    }
    let title = format!("marking {SUBMISSIONS} submissions");
    report.table(&[&title, "Herbrand", "a loop over SWI-Prolog", "speed-up"], rows);
    Ok(())
}
