//! From our types to the protocol's.

mod tokens;

use std::{collections::HashMap, sync::Arc};

use herbrand_db::{File, Place, TextRange, TextSize};
use herbrand_diagnostics::{Diagnostic, Severity, Tag};
use herbrand_files::SettingsFile;
use herbrand_ide::{
    Action, Completion, CompletionKind, Completions, Fold, Hover, Lens, Markup, Signatures, Symbol,
    SymbolKind, View,
};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tower_lsp::{
    jsonrpc::{Error, ErrorCode},
    lsp_types::{self as lsp, Url},
};

pub(crate) use self::tokens::{legend, tokens};
use crate::{
    commands,
    from_proto::LensData,
    lines::{Encoding, Lines},
    snapshot::Snapshot,
};

/// Of one code in one file. More would slow down every keystroke, and nobody reads them.
const MAX_DIAGNOSTICS: usize = 100;
const SOURCE: &str = "herbrand";

/// The protocol's `RequestFailed`: a valid request that cannot be carried out.
pub(crate) fn failure(reason: impl ToString) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.to_string().into(), data: None }
}

pub(crate) fn location(snapshot: &Snapshot, Place { file, range }: Place) -> lsp::Location {
    lsp::Location::new(snapshot.uri(file), snapshot.lines(file).range(range))
}

pub(crate) fn diagnostics(
    snapshot: &Snapshot,
    file: File,
    found: Vec<Diagnostic>,
) -> Vec<lsp::Diagnostic> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let (mut shown, mut first_left_out) = (Vec::new(), Vec::new());
    for next in &found {
        let count = counts.entry(next.code).or_default();
        match (*count).cmp(&MAX_DIAGNOSTICS) {
            std::cmp::Ordering::Less => shown.push(diagnostic(snapshot, next)),
            std::cmp::Ordering::Equal => first_left_out.push(next),
            std::cmp::Ordering::Greater => {}
        }
        *count += 1;
    }
    shown.extend(first_left_out.into_iter().map(|Diagnostic { code, range, .. }| {
        let message = format!(
            "only the first {MAX_DIAGNOSTICS} of {} `{code}` diagnostics in this file are shown; \
             `herbrand check` lists them all",
            counts[code]
        );
        bare_diagnostic(snapshot.lines(file).range(*range), "limit", Severity::Information, message)
    }));
    shown
}

pub(crate) fn diagnostic(snapshot: &Snapshot, found: &Diagnostic) -> lsp::Diagnostic {
    let related = found.related.iter().map(|related| lsp::DiagnosticRelatedInformation {
        location: location(snapshot, related.place),
        message: related.message.clone(),
    });
    let range = snapshot.lines(found.file).range(found.range);
    let has_related = snapshot.offers.related_information && !found.related.is_empty();
    let tag = found.tag.filter(|_| snapshot.offers.diagnostic_tags);
    lsp::Diagnostic {
        related_information: has_related.then(|| related.collect()),
        tags: tag.map(|Tag::Unnecessary| vec![lsp::DiagnosticTag::UNNECESSARY]),
        data: found.witness.as_ref().map(|witness| json!({ "witness": witness })),
        ..bare_diagnostic(range, found.code, found.severity, found.message.clone())
    }
}

pub(crate) fn settings_problems(
    file: &SettingsFile,
    encoding: Encoding,
) -> Option<(Url, Vec<lsp::Diagnostic>)> {
    let lines = Lines::new(Arc::new(file.text.clone()), encoding);
    let problems = file.problems.iter().map(|problem| {
        let [start, end] =
            [problem.range.start, problem.range.end].map(|it| TextSize::new(it as u32));
        let range = lines.range(TextRange::new(start, end));
        bare_diagnostic(range, "settings", Severity::Warning, problem.message.clone())
    });
    Some((Url::from_file_path(&file.path).ok()?, problems.collect()))
}

pub(crate) fn hover(snapshot: &Snapshot, file: File, hover: &Hover) -> lsp::Hover {
    let mut contents = markup(&hover.text, snapshot.offers.markdown_hovers);
    if snapshot.offers.command_links && snapshot.offers.markdown_hovers && !hover.views.is_empty() {
        let link = |view: &View| {
            let (name, arguments) = invocation(snapshot, file, view);
            let query = percent_encoded(&json!([arguments]).to_string());
            format!("[{}](command:{name}?{query})", view.short_title())
        };
        let links: Vec<_> = hover.views.iter().map(link).collect();
        contents.value += &format!("\n\n{}", links.join(" · "));
    }
    let range = Some(snapshot.lines(file).range(hover.range));
    lsp::Hover { contents: lsp::HoverContents::Markup(contents), range }
}

pub(crate) fn lens(snapshot: &Snapshot, file: File, lens: Lens) -> lsp::CodeLens {
    // A lens's range should lie on one line.
    let lsp::Range { start, end } = snapshot.lines(file).range(lens.range);
    let range = lsp::Range::new(start, if end.line == start.line { end } else { start });
    let data = LensData { uri: snapshot.uri(file), subject: lens.subject };
    lsp::CodeLens { range, command: None, data: serde_json::to_value(data).ok() }
}

pub(crate) fn command(snapshot: &Snapshot, file: File, action: Action) -> lsp::Command {
    let (name, arguments) = invocation(snapshot, file, &action.view);
    lsp::Command::new(action.title, name, Some(vec![arguments]))
}

pub(crate) fn hint(position: lsp::Position, answers: &str) -> lsp::InlayHint {
    lsp::InlayHint {
        position,
        label: answers.to_owned().into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

pub(crate) fn workspace_edit<'a>(
    snapshot: &Snapshot,
    edits: impl IntoIterator<Item = (Place, &'a str)>,
) -> lsp::WorkspaceEdit {
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for (place, text) in edits {
        let lsp::Location { uri, range } = location(snapshot, place);
        changes.entry(uri).or_default().push(lsp::TextEdit::new(range, text.to_owned()));
    }
    lsp::WorkspaceEdit::new(changes)
}

pub(crate) fn completions(
    snapshot: &Snapshot,
    file: File,
    list: Completions,
) -> lsp::CompletionList {
    let (range, offers) = (snapshot.lines(file).range(list.range), snapshot.offers);
    let is_usable = |item: &Completion| offers.snippets || item.kind != CompletionKind::Template;
    let items = list.items.into_iter().filter(is_usable).enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| offers.snippets);
        lsp::CompletionItem {
            label: item.label,
            kind: Some(match item.kind {
                CompletionKind::Predicate => lsp::CompletionItemKind::FUNCTION,
                CompletionKind::Variable => lsp::CompletionItemKind::VARIABLE,
                CompletionKind::Constant if offers.later_completion_kinds => {
                    lsp::CompletionItemKind::CONSTANT
                }
                CompletionKind::Constant => lsp::CompletionItemKind::VALUE,
                CompletionKind::Directive => lsp::CompletionItemKind::KEYWORD,
                CompletionKind::Template => lsp::CompletionItemKind::SNIPPET,
                CompletionKind::Library => lsp::CompletionItemKind::MODULE,
            }),
            detail: Some(item.detail),
            documentation: documentation(&item.documentation, offers.markdown_completions),
            sort_text: Some(format!("{rank:03}")),
            filter_text: Some(item.text.trim_matches('\'').to_owned()),
            insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
            text_edit: Some(lsp::TextEdit::new(range, snippet.unwrap_or(item.text)).into()),
            ..Default::default()
        }
    });
    lsp::CompletionList { is_incomplete: list.is_incomplete, items: items.collect() }
}

pub(crate) fn signatures(snapshot: &Snapshot, found: &Signatures) -> lsp::SignatureHelp {
    let offers = snapshot.offers;
    let signatures = found.all.iter().map(|signature| {
        // These are UTF-16, whatever encoding was agreed for positions.
        let column = |offset: usize| signature.label[..offset].encode_utf16().count() as u32;
        let parameters = signature.parameters.iter().map(|bytes| {
            let label = match offers.parameter_offsets {
                true => lsp::ParameterLabel::LabelOffsets([bytes.start, bytes.end].map(column)),
                false => lsp::ParameterLabel::Simple(signature.label[bytes.clone()].to_owned()),
            };
            lsp::ParameterInformation { label, documentation: None }
        });
        lsp::SignatureInformation {
            label: signature.label.clone(),
            documentation: documentation(&signature.documentation, offers.markdown_signatures),
            parameters: Some(parameters.collect()),
            active_parameter: None,
        }
    });
    lsp::SignatureHelp {
        signatures: signatures.collect(),
        active_signature: Some(found.active as u32),
        active_parameter: Some(found.argument as u32),
    }
}

#[expect(deprecated, reason = "the field must be given")]
pub(crate) fn document_symbol(snapshot: &Snapshot, symbol: Symbol) -> lsp::DocumentSymbol {
    let lsp::CallHierarchyItem { name, kind, detail, range, selection_range, .. } =
        call_item(snapshot, symbol);
    lsp::DocumentSymbol {
        name,
        detail,
        kind,
        range,
        selection_range,
        tags: None,
        deprecated: None,
        children: None,
    }
}

#[expect(deprecated, reason = "the field must be given")]
pub(crate) fn symbol_information(snapshot: &Snapshot, symbol: Symbol) -> lsp::SymbolInformation {
    let lsp::CallHierarchyItem { name, kind, uri, range, .. } = call_item(snapshot, symbol);
    let location = lsp::Location::new(uri, range);
    lsp::SymbolInformation {
        name,
        kind,
        location,
        tags: None,
        deprecated: None,
        container_name: None,
    }
}

pub(crate) fn call_item(snapshot: &Snapshot, symbol: Symbol) -> lsp::CallHierarchyItem {
    let lsp::Location { uri, range } = location(snapshot, symbol.place);
    lsp::CallHierarchyItem {
        name: symbol.name,
        kind: match symbol.kind {
            SymbolKind::Predicate => lsp::SymbolKind::FUNCTION,
            SymbolKind::Query => lsp::SymbolKind::EVENT,
        },
        detail: Some(symbol.detail),
        uri,
        range,
        selection_range: snapshot.lines(symbol.place.file).range(symbol.focus),
        tags: None,
        data: None,
    }
}

pub(crate) fn fold(lines: &Lines, fold: Fold) -> lsp::FoldingRange {
    let lsp::Range { start, end } = lines.range(fold.range);
    let kind = fold.is_comment.then_some(lsp::FoldingRangeKind::Comment);
    lsp::FoldingRange { start_line: start.line, end_line: end.line, kind, ..Default::default() }
}

/// `ranges` grow outward from `position`.
pub(crate) fn selection(
    lines: &Lines,
    position: lsp::Position,
    ranges: &[TextRange],
) -> lsp::SelectionRange {
    let nested = ranges.iter().rfold(None, |parent: Option<lsp::SelectionRange>, &range| {
        Some(lsp::SelectionRange { range: lines.range(range), parent: parent.map(Box::new) })
    });
    nested
        .unwrap_or(lsp::SelectionRange { range: lsp::Range::new(position, position), parent: None })
}

fn bare_diagnostic(
    range: lsp::Range,
    code: &str,
    severity: Severity,
    message: String,
) -> lsp::Diagnostic {
    let severity = match severity {
        Severity::Hint => lsp::DiagnosticSeverity::HINT,
        Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
        Severity::Warning => lsp::DiagnosticSeverity::WARNING,
        Severity::Error => lsp::DiagnosticSeverity::ERROR,
    };
    let code = Some(lsp::NumberOrString::String(code.to_owned()));
    lsp::Diagnostic::new(range, Some(severity), code, Some(SOURCE.to_owned()), message, None, None)
}

fn documentation(text: &Markup, is_markdown: bool) -> Option<lsp::Documentation> {
    (!text.is_empty()).then(|| match is_markdown {
        true => lsp::Documentation::MarkupContent(markup(text, true)),
        false => lsp::Documentation::String(text.plain().to_owned()),
    })
}

fn markup(text: &Markup, is_markdown: bool) -> lsp::MarkupContent {
    let (kind, value) = match is_markdown {
        true => (lsp::MarkupKind::Markdown, text.markdown()),
        false => (lsp::MarkupKind::PlainText, text.plain()),
    };
    lsp::MarkupContent { kind, value: value.to_owned() }
}

/// The command that shows a view, and its one argument.
fn invocation(snapshot: &Snapshot, file: File, view: &View) -> (String, Value) {
    let uri = snapshot.uri(file);
    let (name, mut arguments) = match view {
        View::Query { goal, strategy: None, .. } => ("runQuery", json!({"uri": uri, "goal": goal})),
        View::Query { goal, strategy, .. } => {
            ("runQuery", json!({"uri": uri, "goal": goal, "strategy": strategy}))
        }
        View::Model { predicate } => ("model", json!({"uri": uri, "pred": predicate})),
        View::Stages => ("stages", json!({"uri": uri})),
        View::Why { atom } => ("why", json!({"uri": uri, "atom": atom})),
        View::Sld { goal, .. } => ("sld", json!({"uri": uri, "goal": goal})),
        View::Unify { left, right } => ("unify", json!({"left": left, "right": right})),
        View::Clark { predicate } => ("clark", json!({"uri": uri, "pred": predicate})),
        View::Ground => ("ground", json!({"uri": uri})),
        View::MinimalModels { predicate } => {
            ("lattice", json!({"uri": uri, "pred": predicate, "kind": "minimal"}))
        }
        View::Verify { against } => {
            ("verify", json!({"uri": uri, "against": snapshot.uri(*against)}))
        }
        View::Test { id } => ("test", json!({"uri": uri, "names": [id], "ownOnly": true})),
        View::Graph => ("graph", json!({"uri": uri})),
    };
    if let View::Query { occurrence: Some(number), .. }
    | View::Sld { occurrence: Some(number), .. } = view
    {
        arguments["occurrence"] = json!(number);
    }
    (commands::name(name), arguments)
}

/// VS Code decodes the query of a `command:` link twice, so no `%` may be left after the first.
fn percent_encoded(json: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'.' | b'-' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    json.replace('%', "\\u0025").bytes().map(encoded).collect()
}
