//! The Static Analysis Results Interchange Format, version 2.1.0.

use std::path::{MAIN_SEPARATOR, Path};

use herbrand_diagnostics::{RULES, Rule, Severity};
use herbrand_settings::Profile;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::records::{Record, Remark};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// The name of the top of the repository, from which relative URIs start.
const ROOT: &str = "%SRCROOT%";

#[derive(Serialize)]
pub(super) struct Log<'a> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<'a>; 1],
}

#[derive(Serialize)]
struct Run<'a> {
    #[serde(flatten)]
    circumstances: Value,
    #[serde(serialize_with = "results")]
    results: &'a [Record<'a>],
}

impl<'a> Log<'a> {
    /// `problems` are the files that could not be read or written.
    pub(super) fn new(
        root: &Path,
        results: &'a [Record<'a>],
        problems: &[anyhow::Error],
    ) -> Log<'a> {
        let rules: Vec<_> = RULES.iter().copied().map(descriptor).collect();
        let driver =
            json!({ "name": "herbrand", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        let notification =
            |problem| json!({ "level": "error", "message": message(&format!("{problem:#}")) });
        let invocation = json!({
            "executionSuccessful": problems.is_empty(),
            "toolExecutionNotifications": problems.iter().map(notification).collect::<Value>(),
        });
        // The URI of a folder must end in a slash.
        let root = uri(&root.join("").display().to_string());
        let circumstances = json!({
            "tool": { "driver": driver },
            "invocations": [invocation],
            "originalUriBaseIds": { ROOT: { "uri": root } },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
        });
        Log { schema: SCHEMA, version: "2.1.0", runs: [Run { circumstances, results }] }
    }
}

fn descriptor(rule: &Rule) -> Value {
    let configuration = match rule.severity(Profile::Pure) {
        Some(severity) => json!({ "level": level(severity) }),
        None => json!({ "enabled": false }),
    };
    // The page has headings and code, which plain text may not have.
    let mut help = message(&format!("{} `herbrand rule {}` says more.", rule.summary, rule.code));
    help["markdown"] = without_placeholders(&rule.page()).into();
    json!({
        "id": rule.code,
        "shortDescription": message(rule.summary),
        "fullDescription": message(rule.summary),
        "help": help,
        "defaultConfiguration": configuration,
    })
}

/// One at a time, as a result takes far more memory as a value than as text.
fn results<S: Serializer>(records: &[Record<'_>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(records.iter().map(result))
}

fn result(record: &Record<'_>) -> Value {
    let related = record.related.iter().enumerate().map(|(id, remark)| {
        json!({ "id": id, "physicalLocation": location(remark), "message": message(remark.message) })
    });
    let mut result = json!({
        "ruleId": record.code,
        "ruleIndex": RULES.iter().position(|rule| rule.code == record.code),
        "level": level(record.severity),
        "message": message(record.remark.message),
        "locations": [{ "physicalLocation": location(&record.remark) }],
        "relatedLocations": related.collect::<Vec<_>>(),
    });
    if let Some(witness) = record.witness {
        result["properties"] = json!({ "witness": witness });
    }
    result
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    }
}

/// Plain text, in which `[text](target)` would be a link.
fn message(text: &str) -> Value {
    json!({ "text": without_placeholders(text).replace("](", "] (") })
}

/// In any message, `{0}` would be a placeholder.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn location(Remark { file, start, end, .. }: &Remark<'_>) -> Value {
    let mut artifact = json!({ "uri": uri(file) });
    if Path::new(file).is_relative() {
        artifact["uriBaseId"] = ROOT.into();
    }
    json!({
        "artifactLocation": artifact,
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

/// A relative reference for a file below the root, and else a `file:` URI.
fn uri(file: &str) -> String {
    let is_absolute = Path::new(file).is_absolute();
    let mut uri = String::from(if is_absolute { "file:///" } else { "" });
    for byte in file.replace(MAIN_SEPARATOR, "/").trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (is_absolute && byte == b':')
        {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
