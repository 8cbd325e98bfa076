//! The requests of the protocol, with just the arguments that the adapter reads.

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

/// A query runs on one thread.
pub(crate) const THREAD: u32 = 1;

/// The body of a response, or what went wrong.
pub(crate) type Reply = Result<Value, String>;

#[derive(Deserialize)]
pub(crate) struct Request {
    pub(crate) seq: i64,
    #[serde(rename = "type")]
    pub(crate) kind: String,
    pub(crate) command: String,
    #[serde(default)]
    arguments: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Initialize {
    pub(crate) lines_start_at1: Option<bool>,
    pub(crate) columns_start_at1: Option<bool>,
    pub(crate) path_format: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Launch {
    pub(crate) program: String,
    pub(crate) goal: Option<String>,
    /// Which of the file's directives with this goal is meant, if one is.
    pub(crate) occurrence: Option<usize>,
    /// Without a goal, the query or test on this line is debugged. It counts from 1.
    pub(crate) line: Option<u32>,
    /// Stands in for the file, which then need not exist.
    pub(crate) text: Option<String>,
    /// A file with all that the query reads.
    pub(crate) input: Option<String>,
    pub(crate) cwd: Option<String>,
    #[serde(default)]
    pub(crate) stop_on_entry: bool,
    #[serde(default)]
    pub(crate) no_debug: bool,
}

#[derive(Deserialize)]
pub(crate) struct Source {
    #[serde(default)]
    pub(crate) path: String,
}

#[derive(Deserialize)]
pub(crate) struct SetBreakpoints {
    pub(crate) source: Source,
    #[serde(default)]
    pub(crate) breakpoints: Vec<SourceBreakpoint>,
}

#[derive(Deserialize)]
pub(crate) struct SourceBreakpoint {
    pub(crate) line: u32,
    pub(crate) column: Option<u32>,
    pub(crate) condition: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct SetFunctionBreakpoints {
    pub(crate) breakpoints: Vec<FunctionBreakpoint>,
}

#[derive(Deserialize)]
pub(crate) struct FunctionBreakpoint {
    pub(crate) name: String,
    pub(crate) condition: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct SetExceptionBreakpoints {
    pub(crate) filters: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct BreakpointLocations {
    pub(crate) source: Source,
    pub(crate) line: u32,
    pub(crate) column: Option<u32>,
    pub(crate) end_line: Option<u32>,
    pub(crate) end_column: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StackTrace {
    pub(crate) start_frame: Option<usize>,
    pub(crate) levels: Option<usize>,
}

/// Of `scopes` and `restartFrame`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct InFrame {
    pub(crate) frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Variables {
    pub(crate) variables_reference: usize,
    pub(crate) filter: Option<String>,
    pub(crate) start: Option<usize>,
    pub(crate) count: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Evaluate {
    pub(crate) expression: String,
    pub(crate) frame_id: Option<usize>,
    pub(crate) context: Option<String>,
}

impl Request {
    pub(crate) fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        let read = T::deserialize(if self.arguments.is_null() {
            json!({})
        } else {
            self.arguments.clone()
        });
        read.map_err(|error| format!("wrong arguments for `{}`: {error}", self.command))
    }
}

pub(crate) fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsFunctionBreakpoints": true,
        "supportsBreakpointLocationsRequest": true,
        "supportsStepBack": true,
        "supportsRestartFrame": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "exceptionBreakpointFilters": [
            {
                "filter": "uncaught",
                "label": "Uncaught errors",
                "description": "Stop at an error that ends the query, and where a search is proved to loop.",
                "default": true,
            },
            { "filter": "raised", "label": "All exceptions", "default": false },
            {
                "filter": "answers",
                "label": "Answers",
                "description": "Stop at each answer that may be followed by another.",
                "default": true,
            },
        ],
    })
}
