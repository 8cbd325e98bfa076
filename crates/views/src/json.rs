//! Reports as JSON. One may list millions of terms, so it is kept packed until it is written.

use std::{fmt, io};

use herbrand_engine::Answer;
use herbrand_logic::{Printer, Query};
use serde::{Serialize, Serializer};
use serde_json::Value;

pub struct Json(Box<dyn Serializable>);

impl Json {
    pub(crate) fn new(report: impl Serialize + 'static) -> Json {
        Json(Box::new(report))
    }

    pub fn to_value(&self) -> Value {
        self.0.to_value()
    }

    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.0.write(out)
    }
}

impl fmt::Debug for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_value().fmt(f)
    }
}

trait Serializable {
    fn to_value(&self) -> Value;
    fn write(&self, out: &mut dyn io::Write) -> io::Result<()>;
}

impl<T: Serialize> Serializable for T {
    fn to_value(&self) -> Value {
        // Only a map with keys that are no strings fails to serialise, and no report has one.
        serde_json::to_value(self).unwrap_or_default()
    }

    fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        serde_json::to_writer(&mut out, self)?;
        io::Write::flush(&mut out)
    }
}

/// A list of printed terms, one a line. Quoting leaves no line break within a term.
#[derive(Clone, Default)]
pub(crate) struct Terms {
    /// One string would need three times its size whenever it grows.
    pages: Vec<String>,
    count: usize,
}

impl Terms {
    const PAGE: usize = 1 << 20;

    pub(crate) fn push(&mut self, term: &str) {
        match self.pages.last_mut() {
            Some(page) if page.len() + term.len() < Terms::PAGE => page.extend([term, "\n"]),
            _ => self.pages.push(format!("{term}\n")),
        }
        self.count += 1;
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// With one for the end of each term.
    pub(crate) fn bytes(&self) -> usize {
        self.pages.iter().map(String::len).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.pages.iter().flat_map(|page| page.split_terminator('\n'))
    }
}

impl FromIterator<String> for Terms {
    fn from_iter<I: IntoIterator<Item = String>>(texts: I) -> Terms {
        let mut terms = Terms::default();
        texts.into_iter().for_each(|text| terms.push(&text));
        terms
    }
}

impl Serialize for Terms {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// The answers to a query, as a list of `{X: term}`.
pub(crate) struct Rows {
    variables: Vec<String>,
    /// Row by row.
    values: Terms,
    count: usize,
}

impl Rows {
    pub(crate) fn new(printer: Printer<'_>, query: &Query, answers: &[Answer]) -> Rows {
        let values = answers.iter().flat_map(|answer| {
            query.shown_variables().map(move |(number, _)| printer.print(&answer.values[number]))
        });
        Rows {
            variables: query.shown_variables().map(|(_, name)| name.to_string()).collect(),
            values: values.collect(),
            count: answers.len(),
        }
    }
}

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut values = self.values.iter();
        let row = |_| Row(self.variables.iter().zip(&mut values).collect());
        serializer.collect_seq((0..self.count).map(row))
    }
}

struct Row<'a>(Vec<(&'a String, &'a str)>);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}
