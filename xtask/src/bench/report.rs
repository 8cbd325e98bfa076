//! The results as Markdown: tables of figures, then every target with its verdict.

use std::fmt;

#[derive(Default)]
pub(super) struct Report {
    tables: Vec<Table>,
    targets: Vec<Vec<String>>,
}

struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Report {
    pub(super) fn table(&mut self, header: &[&str], rows: Vec<Vec<String>>) {
        self.tables.push(Table { header: header.iter().map(|it| it.to_string()).collect(), rows });
    }

    /// Records a ratio that must not exceed `limit`.
    pub(super) fn target(&mut self, what: impl Into<String>, ratio: f64, limit: f64) {
        let verdict = if ratio <= limit { "met" } else { "**missed**" };
        self.targets.push(vec![what.into(), figure(ratio), limit.to_string(), verdict.into()]);
    }
}

/// A number with about three significant digits.
pub(super) fn figure(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

pub(super) fn milliseconds(seconds: f64) -> String {
    format!("{} ms", figure(1000.0 * seconds))
}

pub(super) fn megabytes(megabytes: f64) -> String {
    format!("{megabytes:.0} MB")
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = ["ratio", "measured", "at most", "target"].map(String::from).to_vec();
        let targets = Table { header, rows: self.targets.clone() };
        for Table { header, rows } in self.tables.iter().chain([&targets]) {
            if !rows.is_empty() {
                writeln!(
                    f,
                    "\n| {} |\n|---|{}",
                    header.join(" | "),
                    "--:|".repeat(header.len() - 1)
                )?;
                rows.iter().try_for_each(|row| writeln!(f, "| {} |", row.join(" | ")))?;
            }
        }
        Ok(())
    }
}
