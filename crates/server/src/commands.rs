//! The views, as commands. Each gives what the command line gives, with URIs for its files.

use std::io;

use herbrand_db::{Db, File};
use herbrand_ide::program_of;
use herbrand_views::{Content, Format, GoalSpan, Json, Presentation, Request, Viewer};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tower_lsp::{
    jsonrpc::{Error, Result},
    lsp_types::{ExecuteCommandParams, Url},
};

use crate::{snapshot::Snapshot, to_proto};

const PREFIX: &str = "herbrand.";
/// On its way to the client, JSON takes up to twenty times its length in memory.
const MAX_RESULT_MIB: usize = 16;

pub(crate) struct CommandResult {
    pub(crate) result: Value,
    pub(crate) view: &'static str,
    /// The result as text, for a client that has no view of its own.
    pub(crate) text: Option<String>,
}

/// The arguments that are the server's business. The view reads the others.
#[derive(Deserialize)]
struct Common {
    uri: Option<Url>,
    against: Option<Url>,
    interpretation: Option<Url>,
    structure: Option<Url>,
    #[serde(default)]
    format: Format,
    #[serde(flatten)]
    presentation: Presentation,
}

pub(crate) fn name(view: &str) -> String {
    format!("{PREFIX}{view}")
}

pub(crate) fn execute(snapshot: &Snapshot, params: &ExecuteCommandParams) -> Result<CommandResult> {
    let command = &params.command;
    let view =
        Request::NAMES.iter().copied().find(|&view| command.strip_prefix(PREFIX) == Some(view));
    let view = view.ok_or_else(|| wrong(format!("there is no command `{command}`")))?;
    let [arguments @ Value::Object(_)] = params.arguments.as_slice() else {
        return Err(wrong(format!("`{command}` takes one object as its argument")));
    };
    let common = Common::deserialize(arguments)
        .map_err(|error| wrong(format!("wrong arguments for `{view}`: {error}")))?;
    let mut arguments = arguments.clone();
    let Common { against, interpretation, structure, .. } = &common;
    for (key, uri) in
        [("against", against), ("interpretation", interpretation), ("structure", structure)]
    {
        if let Some(uri) = uri {
            arguments[key] = json!(existing(snapshot, uri)?.path(&snapshot.db).to_string_lossy());
        }
    }
    let request = Request::parse(view, arguments).map_err(wrong)?;
    let file = match &common.uri {
        Some(uri) => existing(snapshot, uri)?,
        None if matches!(view, "unify" | "compose") => {
            snapshot.db.file(&snapshot.home.join("(no file)"))
        }
        None => return Err(wrong(format!("`{command}` needs the `uri` of a document"))),
    };

    let mut viewer = Viewer::new(program_of(&snapshot.db, file), file, Some(&snapshot.home));
    viewer.presentation = common.presentation;
    let run = |format| request.run(&viewer, format).map(|report| report.content).map_err(wrong);
    let content = run(common.format)?;
    if matches!(&content, Content::Json(report) if is_too_large(report)) {
        return Err(to_proto::failure(format!(
            "the result is larger than {MAX_RESULT_MIB} MiB; give a `limit`, or use the command line"
        )));
    }
    let text = match &content {
        _ if snapshot.offers.own_views => None,
        Content::Text(text) if common.format == Format::Text => Some(text.text.clone()),
        _ => match run(Format::Text)? {
            Content::Text(text) => Some(text.text),
            Content::Json(_) => None,
        },
    };
    let named = viewer.named_files().into_iter();
    let files: Map<_, _> = named.map(|(file, name)| (name, json!(snapshot.uri(file)))).collect();
    let result = match content {
        Content::Json(report) => {
            let mut report = report.to_value();
            add_uris(&mut report, &files);
            report
        }
        Content::Text(text) => {
            let links = text.links.iter().map(|link| {
                let (uri, line) = (snapshot.uri(link.place.file), link.place.line(&snapshot.db));
                json!({"row": link.row, "uri": uri, "line": line})
            });
            let mut result =
                json!({"text": text.text, "links": links.collect::<Value>(), "files": files});
            if !text.goals.is_empty() {
                let goals = text.goals.iter().map(|(row, GoalSpan { range, is_selected, pick })| {
                    let (start, end) = (range.start, range.end);
                    json!({"row": row, "start": start, "end": end, "selected": is_selected, "pick": pick})
                });
                result["goals"] = goals.collect();
            }
            result
        }
    };
    Ok(CommandResult { result, view, text })
}

fn wrong(reason: impl ToString) -> Error {
    Error::invalid_params(reason.to_string())
}

fn existing(snapshot: &Snapshot, uri: &Url) -> Result<File> {
    snapshot.file(uri).ok_or_else(|| wrong(format!("`{uri}` is neither open nor a file")))
}

fn is_too_large(report: &Json) -> bool {
    /// Keeps nothing, and fails once its bytes are used up.
    struct Room(usize);

    impl io::Write for Room {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::FileTooLarge)?;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    report.write(&mut Room(MAX_RESULT_MIB << 20)).is_err()
}

/// Puts a `uri` beside every `file`.
fn add_uris(report: &mut Value, files: &Map<String, Value>) {
    let mut pending = vec![report];
    while let Some(value) = pending.pop() {
        match value {
            Value::Array(items) => pending.extend(items),
            Value::Object(fields) => {
                let uri = fields.get("file").and_then(Value::as_str).and_then(|it| files.get(it));
                fields.extend(uri.map(|uri| ("uri".to_owned(), uri.clone())));
                pending.extend(fields.values_mut());
            }
            _ => {}
        }
    }
}
