//! Results as JUnit's XML: a suite for each unit of each program.

use herbrand_views::TestRow;

use super::marks::unit_of;

pub(super) fn document(rows: &[TestRow]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"herbrand\" {}>\n", counts(rows));
    for suite in rows.chunk_by(|one, next| (&one.program, &one.unit) == (&next.program, &next.unit))
    {
        let name = escaped(&format!("{}:{}", suite[0].program, unit_of(&suite[0])));
        xml += &format!("  <testsuite name=\"{name}\" {}>\n", counts(suite));
        xml.extend(suite.iter().map(|row| case(row, &name)));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn case(row: &TestRow, suite: &str) -> String {
    let (name, file, line) = (escaped(&row.name), escaped(&row.file), row.line);
    let start = format!(
        "    <testcase name=\"{name}\" classname=\"{suite}\" file=\"{file}\" line=\"{line}\""
    );
    let Some(element) = element(row) else { return start + "/>\n" };
    let message = escaped(row.message.as_deref().unwrap_or_default());
    let inner = if row.is_fine() {
        format!("<{element} message=\"{message}\"/>")
    } else {
        let details: Vec<_> = row.details().map(|(line, _)| escaped(&line)).collect();
        let (outcome, details) = (row.outcome.unwrap_or_default(), details.join("\n"));
        format!("<{element} type=\"{outcome}\" message=\"{message}\">{details}</{element}>")
    };
    format!("{start}>\n      {inner}\n    </testcase>\n")
}

/// What a test that has not passed holds.
fn element(row: &TestRow) -> Option<&'static str> {
    match row.outcome? {
        "passed" => None,
        "skipped" => Some("skipped"),
        "failed" | "loops" => Some("failure"),
        _ => Some("error"),
    }
}

fn counts(rows: &[TestRow]) -> String {
    let count = |name| rows.iter().filter(|row| element(row) == Some(name)).count();
    let (tests, [failures, errors, skipped]) =
        (rows.len(), ["failure", "error", "skipped"].map(count));
    format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\"")
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\t' | '\n' | '\r' => format!("&#{};", c as u32),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
