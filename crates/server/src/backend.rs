//! The protocol's methods, and the lane in which each runs.
//!
//! An edit is applied, and a request is tied to its document's version, before the first await.

use std::sync::Arc;

use herbrand_db::File;
use herbrand_ide::{self as ide, Evaluation};
use serde_json::Value;
use tokio::time::timeout;
use tower_lsp::{
    Client, LanguageServer,
    jsonrpc::{Error, Result},
    lsp_types::*,
};

use crate::{
    capabilities::{self, Offers},
    code_actions, commands,
    from_proto::{self, LensData},
    handlers, hints, lock,
    scheduler::{GLANCE, Lane, WAIT},
    server::Server,
    snapshot::Snapshot,
    to_proto,
};

pub(crate) struct Backend(Arc<Server>);

impl Backend {
    pub(crate) fn new(client: Client) -> Backend {
        Backend(Arc::new(Server::new(client)))
    }

    pub(crate) fn shared(&self) -> Arc<Server> {
        self.0.clone()
    }

    /// The server, having taken in what has changed on disk.
    fn server(&self) -> &Arc<Server> {
        self.0.glance_at_disk();
        &self.0
    }

    async fn read<T: Send + 'static>(
        &self,
        uri: &Url,
        job: impl Fn(&Snapshot, File) -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.server()
            .run_on(Lane::Reading, uri, move |snapshot, file| job(snapshot, file).map(Some))
            .await
    }

    async fn read_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        job: impl Fn(&Snapshot, ide::Position) -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let job = move |snapshot: &Snapshot, file| {
            job(snapshot, from_proto::position(snapshot, file, at.position))
        };
        self.read(&at.text_document.uri, job).await
    }
}

fn item_position(item: CallHierarchyItem) -> TextDocumentPositionParams {
    TextDocumentPositionParams::new(
        TextDocumentIdentifier::new(item.uri),
        item.selection_range.start,
    )
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let folders = from_proto::folders(&params);
        // `connection` has put all the capabilities here.
        let mut offers = Offers::of(&params.capabilities.experimental.unwrap_or_default());
        // Helix opens documents without saying that it can. If it refuses, it gets a message.
        offers.shows_documents |= params.client_info.is_some_and(|client| client.name == "helix");
        self.0.change(|state| {
            state.initialize(offers, folders);
            state.settings.initial = params.initialization_options.unwrap_or_default();
            state.reconfigure();
        });
        // A file is judged as part of those that load it, so they should be known before it opens.
        _ = timeout(WAIT, self.0.clone().walk()).await;
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: capabilities::of_server(offers),
            server_info: Some(ServerInfo { name: "herbrand".to_owned(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.0.start();
    }

    async fn shutdown(&self) -> Result<()> {
        // The client may end the process as soon as it has the reply.
        lock(&self.0.result_files).remove();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        // Not every client sends `initialized`.
        self.0.start();
        self.server().change(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.server().change(|state| state.edit(&params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.server().change(|state| state.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.server().change(|state| state.close(&params.text_document.uri));
        self.0.return_freed_memory();
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.0.reconfigure(|state| state.settings.pushed = params.settings);
        self.0.settings_changed.notify_one();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|folder| from_proto::file_path(&folder.uri)).collect()
        };
        let (added, removed) = (paths(&params.event.added), paths(&params.event.removed));
        self.0.reconfigure(|state| {
            state.folders.retain(|folder| !removed.contains(folder) && !added.contains(folder));
            state.folders.extend(added);
        });
        self.0.settings_changed.notify_one();
        self.0.files_changed.notify_one();
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let paths = params.changes.iter().filter_map(|it| from_proto::file_path(&it.uri));
        self.0.change(|state| state.reload(paths.collect()));
        if params.changes.iter().any(|change| change.typ != FileChangeType::CHANGED) {
            self.0.files_changed.notify_one();
        }
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let items = self.server().pull_diagnostics(params.text_document.uri).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        let job = move |snapshot: &Snapshot, file, evaluation| {
            let position = from_proto::position(snapshot, file, position);
            let hover = ide::hover(&snapshot.db, position, evaluation);
            Ok(hover.map(|hover| to_proto::hover(snapshot, file, &hover)))
        };
        self.server().run_within(WAIT, &text_document.uri, job).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        let job = move |snapshot: &Snapshot, file, evaluation| {
            let position = from_proto::position(snapshot, file, position);
            let list = ide::completions(&snapshot.db, position, evaluation);
            Ok(list.map(|list| (list.wants_model, to_proto::completions(snapshot, file, list))))
        };
        let at_once = move |snapshot: &Snapshot, file| job(snapshot, file, Evaluation::Skipped);
        let mut found = self.server().run_on(Lane::Reading, &text_document.uri, at_once).await?;
        if found.as_ref().is_some_and(|(wants_model, _)| *wants_model) {
            found = self.0.run_within(GLANCE, &text_document.uri, job).await?;
        }
        Ok(found.map(|(_, list)| list.into()))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        let start =
            TextDocumentPositionParams::new(params.text_document.clone(), params.range.start);
        let is_at_query = self
            .read_at(start, |snapshot, position| Ok(ide::may_keep_answers(&snapshot.db, position)));
        let needs_evaluation =
            self.0.has_evaluated_diagnostic(&uri, params.range) || is_at_query.await? == Some(true);
        let patience = if needs_evaluation { WAIT } else { GLANCE };
        let job = move |snapshot: &Snapshot, file, evaluation| {
            Ok(Some(code_actions::list(snapshot, file, &params, evaluation)))
        };
        self.server().run_within(patience, &uri, job).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read(&params.text_document.uri, |snapshot, file| {
            let lenses = ide::lenses(&snapshot.db, file).into_iter();
            Ok(lenses.map(|lens| to_proto::lens(snapshot, file, lens)).collect())
        })
        .await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        let data = serde_json::from_value(lens.data.clone().unwrap_or_default());
        let LensData { uri, subject } =
            data.map_err(|_| Error::invalid_params("this is no lens of Herbrand's"))?;
        // Some clients resolve thousands at once, so this does not look at the disk.
        let command = self.0.run(Lane::Lenses, move |snapshot| {
            let file = snapshot.file(&uri).ok_or_else(Error::content_modified)?;
            Ok(to_proto::command(snapshot, file, ide::lens_action(&snapshot.db, file, &subject)))
        });
        Ok(CodeLens { command: Some(command.await?), ..lens })
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        hints::list(self.server(), &params.text_document.uri, params.range).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        if params.command == code_actions::APPLY_FIX {
            return code_actions::apply_fix(&self.0, params.arguments).map(|()| None);
        }
        let _progress = self.0.progress("Running");
        let job = move |snapshot: &Snapshot| commands::execute(snapshot, &params);
        let outcome = self.server().run(Lane::Commands, job).await?;
        if let Some(text) = outcome.text {
            self.0.show_result(outcome.view, &text).await;
        }
        Ok(Some(outcome.result))
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let help = self.read_at(params.text_document_position_params, |snapshot, position| {
            Ok(ide::signatures(&snapshot.db, position)
                .map(|it| to_proto::signatures(snapshot, &it)))
        });
        Ok(help.await?.flatten())
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read_at(params.text_document_position_params, |snapshot, position| {
            let places = ide::definitions(&snapshot.db, position).into_iter();
            Ok(GotoDefinitionResponse::Array(
                places.map(|it| to_proto::location(snapshot, it)).collect(),
            ))
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.read_at(params.text_document_position, move |snapshot, position| {
            Ok(handlers::references(snapshot, position, params.context.include_declaration))
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.read_at(params.text_document_position_params, |it, at| {
            Ok(handlers::highlights(it, at))
        })
        .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        let item = self.read_at(params.text_document_position_params, |snapshot, position| {
            Ok(ide::predicate_at(&snapshot.db, position)
                .map(|it| vec![to_proto::call_item(snapshot, it)]))
        });
        Ok(item.await?.flatten())
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.read_at(item_position(params.item), |it, at| Ok(handlers::incoming_calls(it, at)))
            .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.read_at(item_position(params.item), |it, at| Ok(handlers::outgoing_calls(it, at)))
            .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.read(&params.text_document.uri, |it, file| Ok(handlers::document_symbols(it, file)))
            .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let job = move |snapshot: &Snapshot| {
            let found =
                ide::workspace_symbols(&snapshot.db, snapshot.db.workspace_files(), &params.query);
            Ok(Some(
                found.into_iter().map(|it| to_proto::symbol_information(snapshot, it)).collect(),
            ))
        };
        self.server().run(Lane::Reading, job).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.read_at(params, |snapshot, position| {
            let range = ide::prepare_rename(&snapshot.db, position).map_err(to_proto::failure)?;
            Ok(PrepareRenameResponse::Range(snapshot.lines(position.file).range(range)))
        })
        .await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // However many files there are, none may be missed.
        self.0.change(|state| state.reload(state.disk.changed()));
        self.read_at(params.text_document_position, move |it, at| {
            handlers::rename(it, at, &params.new_name)
        })
        .await
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        // A file that was made a moment ago may be among those to edit.
        _ = timeout(WAIT, self.0.clone().walk()).await;
        let job = move |snapshot: &Snapshot| Ok(handlers::move_files(snapshot, &params.files));
        let (edit, warnings) = self.server().run(Lane::Reading, job).await?;
        if !warnings.is_empty() {
            self.0.client.show_message(MessageType::WARNING, warnings.join("\n")).await;
        }
        Ok(edit)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.read(&params.text_document.uri, |it, file| handlers::format(it, file, None)).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.read(&params.text_document.uri, move |it, file| {
            handlers::format(it, file, Some(params.range))
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read(&params.text_document.uri, |snapshot, file| {
            let (folds, lines) = (ide::folds(&snapshot.db, file), snapshot.lines(file));
            Ok(folds.into_iter().map(|fold| to_proto::fold(&lines, fold)).collect())
        })
        .await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.read(&params.text_document.uri, move |it, file| {
            Ok(handlers::selections(it, file, &params.positions))
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.read(&params.text_document.uri, |it, file| Ok(handlers::tokens(it, file, None).into()))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.read(&params.text_document.uri, move |it, file| {
            Ok(handlers::tokens(it, file, Some(params.range)).into())
        })
        .await
    }
}
