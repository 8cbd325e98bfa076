//! Results as the `results.json` of a Gradescope autograder.

use herbrand_views::TestRow;
use serde_json::{Value, json};

use super::marks::Score;

/// All text is marked as plain, so that nothing which a program prints is shown as HTML.
pub(super) fn results(rows: &[TestRow], problems: &[String]) -> Value {
    let test = |row: &TestRow| {
        let Score { points, out_of } = Score::of([row]);
        json!({
            "name": row.id,
            "name_format": "text",
            "score": points,
            "max_score": out_of,
            "status": if row.is_fine() && points == out_of { "passed" } else { "failed" },
            "output": row.details().map(|(line, _)| line).collect::<Vec<_>>().join("\n"),
            "output_format": "text",
        })
    };
    json!({
        "score": Score::of(rows).points,
        "output": problems.join("\n"),
        "output_format": "text",
        "tests": rows.iter().map(test).collect::<Value>(),
    })
}
