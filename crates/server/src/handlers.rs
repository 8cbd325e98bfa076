//! The requests that take more than one call of the `ide` crate. Each runs on a snapshot.

use herbrand_db::{File, Place};
use herbrand_diagnostics::Edit;
use herbrand_ide::{self as ide, Evaluation, Position};
use tower_lsp::{jsonrpc::Result, lsp_types::*};

use crate::{from_proto, snapshot::Snapshot, to_proto};

/// A selection can hold thousands of diagnostics, and no menu has room for their fixes.
const MAX_FIXED_DIAGNOSTICS: usize = 20;

/// Fixes first, then views, then the ways to silence a diagnostic.
pub(crate) fn code_actions(
    snapshot: &Snapshot,
    file: File,
    params: &CodeActionParams,
    evaluation: Evaluation,
) -> CodeActionResponse {
    let db = &snapshot.db;
    let range = from_proto::range(snapshot, file, Some(params.range));
    let only = params.context.only.as_deref();
    let is_wanted =
        |kind: &CodeActionKind| only.is_some_and(|only| only.iter().any(|it| is_within(kind, it)));
    let found = match evaluation {
        Evaluation::Allowed => herbrand_diagnostics::all(db, file),
        Evaluation::Skipped => herbrand_diagnostics::immediate(db, file),
    };
    let action = |title, kind, edits: &[Edit]| {
        let edits = edits.iter().map(|it| (Place { file, range: it.range }, it.text.as_str()));
        let edit = Some(to_proto::workspace_edit(snapshot, edits));
        CodeAction { title, kind: Some(kind), edit, ..Default::default() }
    };

    let (mut actions, mut silencers) = (Vec::new(), Vec::new());
    if only.is_none() || is_wanted(&CodeActionKind::QUICKFIX) {
        let here = found.iter().filter(|it| it.range.intersect(range).is_some());
        for diagnostic in here.take(MAX_FIXED_DIAGNOSTICS) {
            let quick_fix = |fix: herbrand_diagnostics::Fix, is_preferred| CodeAction {
                diagnostics: Some(vec![to_proto::diagnostic(snapshot, diagnostic)]),
                is_preferred: Some(is_preferred),
                ..action(fix.label, CodeActionKind::QUICKFIX, &fix.edits)
            };
            let fixes = diagnostic.fixes(db).into_iter().enumerate();
            actions.extend(fixes.map(|(rank, fix)| quick_fix(fix, rank == 0)));
            silencers.extend(diagnostic.silencer(db).map(|fix| quick_fix(fix, false)));
        }
    }
    if only.is_none() || is_wanted(&CodeActionKind::EMPTY) {
        let position = Position { file, offset: range.start() };
        actions.extend(ide::actions(db, position, db.workspace_files()).into_iter().map(|view| {
            let title = view.title.clone();
            let command = Some(to_proto::command(snapshot, file, view));
            CodeAction { title, command, ..Default::default() }
        }));
    }
    actions.extend(silencers);
    if is_wanted(&to_proto::FIX_ALL)
        && let (edits, 1..) = herbrand_diagnostics::safe_edits(db, &found)
    {
        actions.push(action("Apply all safe fixes".to_owned(), to_proto::FIX_ALL, &edits));
    }
    actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
}

pub(crate) fn references(
    snapshot: &Snapshot,
    position: Position,
    with_heads: bool,
) -> Vec<Location> {
    let found = ide::references(&snapshot.db, position).into_iter();
    let wanted = found.filter(|reference| with_heads || !reference.is_definition);
    wanted.map(|reference| to_proto::location(snapshot, reference.place)).collect()
}

pub(crate) fn highlights(snapshot: &Snapshot, position: Position) -> Vec<DocumentHighlight> {
    let lines = snapshot.lines(position.file);
    let highlight = |reference: ide::Reference| DocumentHighlight {
        range: lines.range(reference.place.range),
        kind: Some(if reference.is_definition {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    ide::highlights(&snapshot.db, position).into_iter().map(highlight).collect()
}

pub(crate) fn document_symbols(snapshot: &Snapshot, file: File) -> DocumentSymbolResponse {
    let symbols = ide::document_symbols(&snapshot.db, file).into_iter();
    match snapshot.offers.nested_symbols {
        true => DocumentSymbolResponse::Nested(
            symbols.map(|it| to_proto::document_symbol(snapshot, it)).collect(),
        ),
        false => DocumentSymbolResponse::Flat(
            symbols.map(|it| to_proto::symbol_information(snapshot, it)).collect(),
        ),
    }
}

pub(crate) fn incoming_calls(
    snapshot: &Snapshot,
    position: Position,
) -> Vec<CallHierarchyIncomingCall> {
    let call = |ide::Calls { symbol, ranges }| {
        let lines = snapshot.lines(symbol.place.file);
        let from_ranges = ranges.into_iter().map(|range| lines.range(range)).collect();
        CallHierarchyIncomingCall { from: to_proto::call_item(snapshot, symbol), from_ranges }
    };
    ide::incoming_calls(&snapshot.db, position).into_iter().map(call).collect()
}

pub(crate) fn outgoing_calls(
    snapshot: &Snapshot,
    position: Position,
) -> Vec<CallHierarchyOutgoingCall> {
    let lines = snapshot.lines(position.file);
    let call = |ide::Calls { symbol, ranges }| {
        let from_ranges = ranges.into_iter().map(|range| lines.range(range)).collect();
        CallHierarchyOutgoingCall { to: to_proto::call_item(snapshot, symbol), from_ranges }
    };
    ide::outgoing_calls(&snapshot.db, position).into_iter().map(call).collect()
}

pub(crate) fn rename(snapshot: &Snapshot, position: Position, name: &str) -> Result<WorkspaceEdit> {
    let renaming = ide::rename(&snapshot.db, position, name).map_err(to_proto::failure)?;
    let edits = renaming.places.iter().map(|&place| (place, renaming.text.as_str()));
    Ok(to_proto::workspace_edit(snapshot, edits))
}

pub(crate) fn format(
    snapshot: &Snapshot,
    file: File,
    range: Option<Range>,
) -> Result<Vec<TextEdit>> {
    let range = from_proto::range(snapshot, file, range);
    let edits = ide::format(&snapshot.db, file, range).map_err(to_proto::failure)?;
    let lines = snapshot.lines(file);
    Ok(edits.into_iter().map(|edit| TextEdit::new(lines.range(edit.range), edit.text)).collect())
}

pub(crate) fn tokens(snapshot: &Snapshot, file: File, range: Option<Range>) -> SemanticTokens {
    let colours = ide::colours(&snapshot.db, file, from_proto::range(snapshot, file, range));
    to_proto::tokens(&snapshot.lines(file), &colours)
}

pub(crate) fn selections(
    snapshot: &Snapshot,
    file: File,
    positions: &[tower_lsp::lsp_types::Position],
) -> Vec<SelectionRange> {
    let selection = |&position| {
        let ranges = ide::selections(&snapshot.db, from_proto::position(snapshot, file, position));
        to_proto::selection(&snapshot.lines(file), position, &ranges)
    };
    positions.iter().map(selection).collect()
}

/// Kinds are a hierarchy: `source.fixAll.herbrand` is within `source`.
fn is_within(kind: &CodeActionKind, wanted: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(wanted.as_str());
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
