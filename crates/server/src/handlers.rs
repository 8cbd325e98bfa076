//! The requests that take more than one call of the `ide` crate. Each runs on a snapshot.

use herbrand_db::File;
use herbrand_ide::{self as ide, Position};
use tower_lsp::{jsonrpc::Result, lsp_types::*};

use crate::{from_proto, snapshot::Snapshot, to_proto};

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
    for places in renaming.places.chunk_by(|one, other| one.file == other.file) {
        snapshot.check_editable(places[0].file, &renaming.text).map_err(to_proto::failure)?;
    }
    let edits = renaming.places.iter().map(|&place| (place, renaming.text.as_str()));
    Ok(to_proto::workspace_edit(snapshot, edits))
}

/// The move goes ahead whatever the answer. So a file that cannot be edited gets a warning, and the
/// others still get their edits.
pub(crate) fn move_files(
    snapshot: &Snapshot,
    renames: &[FileRename],
) -> (Option<WorkspaceEdit>, Vec<String>) {
    let path = |uri: &str| from_proto::file_path(&uri.parse().ok()?);
    let to_move =
        |it: &FileRename| Some(ide::Move { from: path(&it.old_uri)?, to: path(&it.new_uri)? });
    let moves: Vec<_> = renames.iter().filter_map(to_move).collect();
    let mut edits = ide::move_files(&snapshot.db, snapshot.db.workspace_files(), &moves);
    let mut warnings = Vec::new();
    edits.retain(|(place, name)| {
        let is_editable = snapshot.check_editable(place.file, name).is_ok();
        if !is_editable {
            let (path, line) = (place.file.path(&snapshot.db), place.line(&snapshot.db));
            let path = path.strip_prefix(&snapshot.home).unwrap_or(path).display();
            warnings.push(format!(
                "Herbrand cannot edit `{path}` safely. On line {line}, change `{}` to `{name}`.",
                &place.file.text(&snapshot.db)[place.range]
            ));
        }
        is_editable
    });
    let edits = edits.iter().map(|(place, name)| (*place, name.as_str()));
    ((edits.len() > 0).then(|| to_proto::workspace_edit(snapshot, edits)), warnings)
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
