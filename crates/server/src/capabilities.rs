//! What the client offers, and what the server offers in return.

use herbrand_views::Request;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::{code_actions, commands, lines::Encoding, to_proto};

/// What a client says that it can do.
///
/// A client that does not describe a feature at all, as a script with `{}` does not, gets that
/// feature's answers in full. One that describes it gets only what it lists.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Offers {
    pub(crate) encoding: Encoding,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) refreshes_lenses: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) gives_settings: bool,
    pub(crate) registers_settings: bool,
    pub(crate) registers_watchers: bool,
    pub(crate) progress: bool,
    pub(crate) shows_documents: bool,
    pub(crate) related_information: bool,
    pub(crate) diagnostic_tags: bool,
    pub(crate) action_literals: bool,
    pub(crate) applies_edits: bool,
    pub(crate) markdown_hovers: bool,
    pub(crate) markdown_completions: bool,
    pub(crate) markdown_signatures: bool,
    /// It takes the kinds of completion that came after the protocol's first version.
    pub(crate) later_completion_kinds: bool,
    pub(crate) snippets: bool,
    pub(crate) parameter_offsets: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) prepares_rename: bool,
    /// It follows `command:` links in hovers.
    pub(crate) command_links: bool,
    /// It shows the results of commands itself.
    pub(crate) own_views: bool,
}

impl Offers {
    /// Reads the capabilities as JSON, where a value that we do not know does no harm.
    pub(crate) fn of(all: &Value) -> Offers {
        let gives = |path: &str| all.pointer(path).is_some_and(|it| !it.is_null());
        let has = |path: &str| all.pointer(path) == Some(&Value::Bool(true));
        let list = |path: &str| all.pointer(path).and_then(Value::as_array).into_iter().flatten();
        let omits = |feature: &str| !gives(&format!("/textDocument/{feature}"));
        let prefers_markdown = |path: &str| {
            list(path).find_map(|format| match format.as_str()? {
                "markdown" => Some(true),
                "plaintext" => Some(false),
                _ => None,
            })
        };
        let encoding = list("/general/positionEncodings").find_map(|name| match name.as_str()? {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            _ => None,
        });
        let item = "/textDocument/completion/completionItem";
        let signature = "/textDocument/signatureHelp/signatureInformation";
        Offers {
            encoding: encoding.unwrap_or_default(),
            pulls_diagnostics: gives("/textDocument/diagnostic"),
            refreshes_diagnostics: has("/workspace/diagnostics/refreshSupport")
                // Clients that are built on the `lsp-types` crate have its spelling.
                || has("/workspace/diagnostic/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            gives_settings: has("/workspace/configuration"),
            registers_settings: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            registers_watchers: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            progress: has("/window/workDoneProgress"),
            shows_documents: has("/window/showDocument/support"),
            related_information: omits("publishDiagnostics")
                || has("/textDocument/publishDiagnostics/relatedInformation"),
            diagnostic_tags: omits("publishDiagnostics")
                || gives("/textDocument/publishDiagnostics/tagSupport"),
            action_literals: omits("codeAction")
                || gives("/textDocument/codeAction/codeActionLiteralSupport"),
            applies_edits: has("/workspace/applyEdit"),
            // Hovers were Markdown before there was a choice.
            markdown_hovers: prefers_markdown("/textDocument/hover/contentFormat") != Some(false),
            markdown_completions: prefers_markdown(&format!("{item}/documentationFormat"))
                .unwrap_or(omits("completion")),
            markdown_signatures: prefers_markdown(&format!("{signature}/documentationFormat"))
                .unwrap_or(omits("signatureHelp")),
            later_completion_kinds: omits("completion")
                || gives("/textDocument/completion/completionItemKind/valueSet"),
            snippets: has(&format!("{item}/snippetSupport")),
            parameter_offsets: has(&format!("{signature}/parameterInformation/labelOffsetSupport")),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            command_links: has("/experimental/commandLinks"),
            own_views: has("/experimental/herbrandViews"),
        }
    }
}

pub(crate) fn of_server(offers: Offers) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let diagnostics = DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![
            CodeActionKind::EMPTY,
            CodeActionKind::QUICKFIX,
            CodeActionKind::REFACTOR_REWRITE,
            code_actions::FIX_ALL,
        ]),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: to_proto::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    // A directive can name any folder, and a file with any extension.
    let any_file = FileOperationFilter {
        scheme: Some("file".to_owned()),
        pattern: FileOperationPattern { glob: "**/*".to_owned(), ..Default::default() },
    };
    let views = Request::NAMES.iter().map(|view| commands::name(view));
    let apply_fix = (!offers.action_literals).then(|| code_actions::APPLY_FIX.to_owned());
    ServerCapabilities {
        position_encoding: Some(match offers.encoding {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(sync.into()),
        diagnostic_provider: offers
            .pulls_diagnostics
            .then_some(DiagnosticServerCapabilities::Options(diagnostics)),
        hover_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(true) }),
        code_action_provider: Some(if offers.action_literals {
            actions.into()
        } else {
            true.into()
        }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: views.chain(apply_fix).collect(),
            ..Default::default()
        }),
        completion_provider: Some(CompletionOptions::default()),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec!["(".to_owned(), ",".to_owned()]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        rename_provider: Some(if offers.prepares_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: Some(WorkspaceFileOperationsServerCapabilities {
                will_rename: Some(FileOperationRegistrationOptions { filters: vec![any_file] }),
                ..Default::default()
            }),
        }),
        ..Default::default()
    }
}
