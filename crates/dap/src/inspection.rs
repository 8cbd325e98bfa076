//! What the client reads while the query is paused: the stack, the scopes and their variables.

use herbrand_db::Db;
use herbrand_views::debugger::{self, Debugger, StackEntry};
use serde_json::{Value, json};

use crate::{
    protocol::{self, Reply, Request},
    sources::Sources,
};

pub(crate) struct Inspection<'a> {
    db: &'a dyn Db,
    sources: Sources,
    goal: &'a str,
    /// What each `variablesReference` of this pause stands for, from 1.
    references: Vec<Reference>,
}

/// The numbers are those of entries of the stack, from 0. A frame's id is one more.
#[derive(Clone)]
enum Reference {
    Variables(usize),
    Arguments(usize),
    Choices,
    Parts(debugger::Value),
}

/// The `sourceReference` of a query that is written in no file.
const QUERY_SOURCE: u32 = 1;
/// For a client that asks for a whole stack, which may be a million deep.
const MOST_FRAMES: usize = 1_000;
const MOST_CHOICES: usize = 100;

impl<'a> Inspection<'a> {
    pub(crate) fn new(db: &'a dyn Db, sources: Sources, goal: &'a str) -> Inspection<'a> {
        Inspection { db, sources, goal, references: Vec::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.references.clear();
    }

    /// With its full stop.
    pub(crate) fn goal(&self) -> String {
        format!("{}.", self.goal.trim().trim_start_matches("?-").trim_start().trim_end_matches('.'))
    }

    pub(crate) fn source(&self) -> Value {
        json!({ "content": format!("?- {}\n", self.goal()) })
    }

    /// The number of the call in the frame that a request names.
    pub(crate) fn call(&self, debugger: &Debugger<'_>, request: &Request) -> Result<usize, String> {
        let entry = entry_of(debugger, request.arguments::<protocol::InFrame>()?.frame_id)?;
        Ok(debugger.stack(entry, 1).first().map_or(0, |it| it.call))
    }

    pub(crate) fn answer(&mut self, debugger: &Debugger<'_>, request: &Request) -> Reply {
        match request.command.as_str() {
            "stackTrace" => Ok(self.stack_trace(debugger, &request.arguments()?)),
            "scopes" => {
                let entry = entry_of(debugger, request.arguments::<protocol::InFrame>()?.frame_id)?;
                let scopes = [
                    ("Variables", Some("locals"), Reference::Variables(entry)),
                    ("Arguments", Some("arguments"), Reference::Arguments(entry)),
                    ("Choice points", None, Reference::Choices),
                ];
                let scopes = scopes.map(|(name, hint, reference)| {
                    let reference = self.add(reference);
                    json!({ "name": name, "presentationHint": hint, "variablesReference": reference, "expensive": false })
                });
                Ok(json!({ "scopes": scopes }))
            }
            "variables" => self.variables(debugger, &request.arguments()?),
            _ => self.evaluate(debugger, &request.arguments()?),
        }
    }

    fn stack_trace(&self, debugger: &Debugger<'_>, wanted: &protocol::StackTrace) -> Value {
        let start = wanted.start_frame.unwrap_or(0);
        let count = wanted.levels.filter(|&it| it > 0).unwrap_or(MOST_FRAMES);
        let frame = |(offset, StackEntry { label, place, .. }): (usize, StackEntry)| {
            let mut frame = match place {
                Some(place) => self.sources.location(self.db, place),
                None => {
                    let source = json!({ "name": "query.pl", "sourceReference": QUERY_SOURCE });
                    json!({ "source": source, "line": self.sources.first.0, "column": self.sources.first.1 })
                }
            };
            let index = start + offset;
            frame["id"] = (index + 1).into();
            frame["name"] =
                if index == 0 { format!("{}: {label}", debugger.port_name()) } else { label }
                    .into();
            frame
        };
        let frames: Vec<_> =
            debugger.stack(start, count).into_iter().enumerate().map(frame).collect();
        json!({ "stackFrames": frames, "totalFrames": debugger.stack_size() })
    }

    fn variables(&mut self, debugger: &Debugger<'_>, wanted: &protocol::Variables) -> Reply {
        let reference = self.references.get(wanted.variables_reference.wrapping_sub(1));
        let values = match reference.ok_or("these variables belong to an earlier pause")? {
            // All are announced as named ones.
            _ if wanted.filter.as_deref() == Some("indexed") => Vec::new(),
            Reference::Variables(entry) => debugger.variables(*entry),
            Reference::Arguments(entry) => debugger.arguments(*entry),
            Reference::Parts(value) => debugger.parts(value),
            Reference::Choices => return Ok(json!({ "variables": self.choices(debugger) })),
        };
        let count = wanted.count.filter(|&it| it > 0).unwrap_or(usize::MAX);
        let variables = values.into_iter().skip(wanted.start.unwrap_or(0)).take(count).map(|value| {
            json!({ "name": value.name, "value": value.text, "variablesReference": self.add_parts(&value) })
        });
        Ok(json!({ "variables": variables.collect::<Vec<_>>() }))
    }

    fn choices(&self, debugger: &Debugger<'_>) -> Vec<Value> {
        let (calls, total) = debugger.choices(MOST_CHOICES);
        let row = |name: String, value: String| json!({ "name": name, "value": value, "variablesReference": 0 });
        let more = (total > calls.len())
            .then(|| row("…".to_owned(), format!("{} older", total - calls.len())));
        let rows = (1..).zip(calls).map(|(number, call): (u32, _)| {
            let place =
                call.clause.or(call.place).map(|it| format!("  % line {}", it.line(self.db)));
            row(number.to_string(), call.label + &place.unwrap_or_default())
        });
        rows.chain(more).collect()
    }

    fn evaluate(&mut self, debugger: &Debugger<'_>, wanted: &protocol::Evaluate) -> Reply {
        let entry = entry_of(debugger, wanted.frame_id.unwrap_or(1))?;
        let name = wanted.expression.trim().trim_end_matches('.');
        let (result, reference) =
            match debugger.variables(entry).into_iter().find(|it| it.name == name) {
                Some(value) => (value.text.clone(), self.add_parts(&value)),
                // Resting the mouse on a word must not run it.
                None if wanted.context.as_deref() == Some("hover") => {
                    return Err(format!("`{name}` is no variable of this clause"));
                }
                None => (debugger.evaluate(entry, &wanted.expression).map_err(|error| error.0)?, 0),
            };
        Ok(json!({ "result": result, "variablesReference": reference }))
    }

    fn add_parts(&mut self, value: &debugger::Value) -> usize {
        if value.has_parts() { self.add(Reference::Parts(value.clone())) } else { 0 }
    }

    fn add(&mut self, reference: Reference) -> usize {
        self.references.push(reference);
        self.references.len()
    }
}

fn entry_of(debugger: &Debugger<'_>, frame_id: usize) -> Result<usize, String> {
    let entry = frame_id.checked_sub(1).filter(|&it| it < debugger.stack_size());
    entry.ok_or_else(|| format!("the stack has no frame {frame_id}"))
}
