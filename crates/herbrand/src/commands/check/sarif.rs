//! The Static Analysis Results Interchange Format, version 2.1.0.

use std::path::{MAIN_SEPARATOR, Path};

use herbrand_diagnostics::{RULES, Rule, Severity};
use herbrand_settings::Profile;
use serde_json::{Value, json};

use super::records::{Record, Remark, Report};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(report: &Report<'_>) -> Value {
    let rules: Vec<_> = RULES.iter().copied().map(descriptor).collect();
    let results: Vec<_> = report.diagnostics.iter().map(result).collect();
    let driver =
        json!({ "name": "herbrand", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }],
    })
}

fn descriptor(rule: &Rule) -> Value {
    let configuration = match rule.severity(Profile::Pure) {
        Some(severity) => json!({ "level": level(severity) }),
        None => json!({ "enabled": false }),
    };
    json!({
        "id": rule.code,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": rule.summary },
        "help": { "text": rule.page(), "markdown": rule.page() },
        "defaultConfiguration": configuration,
    })
}

fn result(record: &Record<'_>) -> Value {
    let related = record.related.iter().enumerate().map(|(id, remark)| {
        json!({ "id": id, "physicalLocation": location(remark), "message": message(remark) })
    });
    let mut result = json!({
        "ruleId": record.code,
        "ruleIndex": RULES.iter().position(|rule| rule.code == record.code),
        "level": level(record.severity),
        "message": message(&record.remark),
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

/// In a message, `{0}` is a placeholder and `[text](target)` a link.
fn message(remark: &Remark<'_>) -> Value {
    let text = remark.message.replace('{', "{{").replace('}', "}}").replace("](", "] (");
    json!({ "text": text })
}

fn location(Remark { file, start, end, .. }: &Remark<'_>) -> Value {
    json!({
        "artifactLocation": { "uri": uri(file) },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

/// A relative reference for a file below the current folder, and else a `file:` URI.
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
