//! The fixes and views that apply to a range, in the form that the client reads.

use herbrand_db::{File, Place, TextRange};
use herbrand_diagnostics::{Diagnostic, Edit, Fix};
use herbrand_ide::{self as ide, Evaluation, Position};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::{
    jsonrpc::{Error, Result},
    lsp_types::{
        ApplyWorkspaceEditParams, CodeAction, CodeActionKind, CodeActionOrCommand,
        CodeActionParams, CodeActionResponse, Command, Url, WorkspaceEdit,
        request::ApplyWorkspaceEdit,
    },
};

use crate::{from_proto, server::Server, snapshot::Snapshot, to_proto};

pub(crate) const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.herbrand");
/// The command that stands for a fix, for a client whose code actions can only be commands.
pub(crate) const APPLY_FIX: &str = "herbrand.applyFix";

/// A selection can hold thousands of diagnostics, and no menu has room for their fixes.
const MAX_FIXED_DIAGNOSTICS: usize = 20;

/// The argument of [`APPLY_FIX`].
#[derive(Serialize, Deserialize)]
struct OfferedFix {
    uri: Url,
    /// Of the document, when the fix was offered.
    version: Option<i32>,
    edit: WorkspaceEdit,
}

/// Fixes first, then views, kept answers, the PlDoc line, and the ways to silence a diagnostic.
pub(crate) fn list(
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

    let (mut actions, mut silencers) = (Vec::new(), Vec::new());
    if only.is_none() || is_wanted(&CodeActionKind::QUICKFIX) {
        let here = found.iter().filter(|it| it.range.intersect(range).is_some());
        for diagnostic in here.take(MAX_FIXED_DIAGNOSTICS) {
            let fixes = diagnostic.fixes(db).into_iter().enumerate();
            actions
                .extend(fixes.map(|(rank, fix)| quick_fix(snapshot, diagnostic, fix, rank == 0)));
            let silencer = diagnostic.silencer(db);
            silencers.extend(silencer.map(|fix| quick_fix(snapshot, diagnostic, fix, false)));
        }
    }
    if only.is_none() || is_wanted(&CodeActionKind::EMPTY) {
        actions.extend(views(snapshot, file, range));
    }
    if only.is_none() || is_wanted(&CodeActionKind::REFACTOR_REWRITE) {
        let position = Position { file, offset: range.start() };
        actions.extend(keeping_answers(snapshot, position, evaluation));
        actions.extend(documenting(snapshot, position, evaluation));
    }
    actions.extend(silencers);
    if is_wanted(&FIX_ALL)
        && let (edits, 1..) = herbrand_diagnostics::safe_edits(db, &found)
    {
        actions.push(editing(snapshot, file, "Apply all safe fixes".to_owned(), FIX_ALL, &edits));
    }

    if snapshot.offers.action_literals {
        return actions.into_iter().map(CodeActionOrCommand::CodeAction).collect();
    }
    let commands = actions.into_iter().filter_map(|action| as_command(snapshot, file, action));
    commands.map(CodeActionOrCommand::Command).collect()
}

/// Carries out [`APPLY_FIX`], by asking the client to make the edit.
pub(crate) fn apply_fix(server: &Server, arguments: Vec<Value>) -> Result<()> {
    let [OfferedFix { uri, version, edit }] = serde_json::from_value(arguments.into())
        .map_err(|_| Error::invalid_params("this is no fix of Herbrand's"))?;
    if server.version(&uri) != version {
        return Err(to_proto::failure("The text has changed since; ask for its fixes again."));
    }
    server.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: None, edit });
    Ok(())
}

fn views(snapshot: &Snapshot, file: File, range: TextRange) -> impl Iterator<Item = CodeAction> {
    let position = Position { file, offset: range.start() };
    let views = ide::actions(&snapshot.db, position, snapshot.db.workspace_files());
    views.into_iter().map(move |view| CodeAction {
        title: view.title.clone(),
        command: Some(to_proto::command(snapshot, file, view)),
        ..Default::default()
    })
}

fn keeping_answers(
    snapshot: &Snapshot,
    at: Position,
    evaluation: Evaluation,
) -> Option<CodeAction> {
    let kept = (evaluation == Evaluation::Allowed).then(|| ide::keep_answers(&snapshot.db, at));
    let ide::KeptLines { title, range, text } = kept??;
    let edits = [Edit { range, text }];
    Some(editing(snapshot, at.file, title.to_owned(), CodeActionKind::REFACTOR_REWRITE, &edits))
}

fn documenting(snapshot: &Snapshot, at: Position, evaluation: Evaluation) -> Option<CodeAction> {
    let ide::Insertion { title, offset, text } = ide::document(&snapshot.db, at, evaluation)?;
    let edits = [Edit { range: TextRange::empty(offset), text }];
    Some(editing(snapshot, at.file, title, CodeActionKind::REFACTOR_REWRITE, &edits))
}

fn quick_fix(
    snapshot: &Snapshot,
    diagnostic: &Diagnostic,
    fix: Fix,
    is_preferred: bool,
) -> CodeAction {
    CodeAction {
        diagnostics: Some(vec![to_proto::diagnostic(snapshot, diagnostic)]),
        is_preferred: Some(is_preferred),
        ..editing(snapshot, diagnostic.file, fix.label, CodeActionKind::QUICKFIX, &fix.edits)
    }
}

fn editing(
    snapshot: &Snapshot,
    file: File,
    title: String,
    kind: CodeActionKind,
    edits: &[Edit],
) -> CodeAction {
    let edits = edits.iter().map(|it| (Place { file, range: it.range }, it.text.as_str()));
    let edit = Some(to_proto::workspace_edit(snapshot, edits));
    CodeAction { title, kind: Some(kind), edit, ..Default::default() }
}

/// A client that cannot be asked to make an edit gets no fix.
fn as_command(snapshot: &Snapshot, file: File, action: CodeAction) -> Option<Command> {
    let Some(edit) = action.edit else { return action.command };
    let uri = snapshot.uri(file);
    let fix = OfferedFix { version: snapshot.version(&uri), uri, edit };
    let command = Command::new(action.title, APPLY_FIX.to_owned(), Some(vec![json!(fix)]));
    snapshot.offers.applies_edits.then_some(command)
}

/// Kinds are a hierarchy: `source.fixAll.herbrand` is within `source`.
fn is_within(kind: &CodeActionKind, wanted: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(wanted.as_str());
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
