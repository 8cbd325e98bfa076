//! Checks the open documents after each change, and gets the diagnostics to the client.

use std::{sync::Arc, time::Duration};

use herbrand_db::File;
use rustc_hash::FxHashMap;
use tower_lsp::{
    jsonrpc::Result,
    lsp_types::{Diagnostic, NumberOrString, Range, Url, request::WorkspaceDiagnosticRefresh},
};

use crate::{
    documents::Document,
    reports::{Report, Tier},
    scheduler::Lane,
    server::Server,
    snapshot::Snapshot,
    to_proto,
};

/// Evaluation that the next keystroke of a burst would cancel is not worth starting.
const EVALUATION_DELAY: Duration = Duration::from_millis(40);

/// One task pushes all diagnostics, so that they arrive in the order in which they were found.
struct Publisher {
    server: Arc<Server>,
    /// What was last pushed for each URI, and when its document had last been touched.
    pushed: FxHashMap<Url, (u64, Vec<Diagnostic>)>,
}

impl Server {
    pub(crate) async fn publish_diagnostics(self: Arc<Self>) {
        let mut changes = self.changes.subscribe();
        let mut publisher = Publisher { server: self, pushed: FxHashMap::default() };
        loop {
            tokio::select! {
                biased;
                _ = changes.changed() => {}
                () = publisher.check_all() => drop(changes.changed().await),
            }
        }
    }

    /// A client that can be told to pull again gets the first tier at once. Any other waits for
    /// both, unless there is a syntax error to show.
    pub(crate) async fn pull_diagnostics(self: &Arc<Self>, uri: Url) -> Result<Vec<Diagnostic>> {
        let offers = self.offers();
        let Some(file) = self.state().document(&uri).map(|document| document.file) else {
            let on_disk = move |snapshot: &Snapshot| {
                let file = snapshot
                    .file(&uri)
                    .filter(|it| !crate::disk::is_settings_file(it.path(&snapshot.db)));
                let all = |file| {
                    to_proto::diagnostics(
                        snapshot,
                        file,
                        herbrand_diagnostics::all(&snapshot.db, file),
                    )
                };
                Ok(file.map(all).unwrap_or_default())
            };
            return self.run(Lane::Commands, on_disk).await;
        };
        loop {
            let revision = self.state().revision;
            self.check(Lane::Reading, file, Tier::Immediate).await?;
            let is_syntax_error = |it: &Diagnostic| {
                it.code == Some(NumberOrString::String("syntax-error".to_owned()))
            };
            let is_urgent = offers.pulls_diagnostics
                && (offers.refreshes_diagnostics
                    || self.with_report(file, |it| it.diagnostics().iter().any(is_syntax_error)));
            if !is_urgent {
                self.check(Lane::Hovers, file, Tier::Evaluated).await?;
            }
            let mut state = self.state();
            if state.revision == revision {
                let pull = |report: &mut Report| report.pulled.insert(report.diagnostics()).clone();
                return Ok(state.reports.get(file).map(pull).unwrap_or_default());
            }
        }
    }

    pub(crate) fn has_evaluated_diagnostic(&self, uri: &Url, range: Range) -> bool {
        let file = self.state().document(uri).map(|document| document.file);
        file.is_some_and(|file| self.with_report(file, |report| report.has_evaluated_in(range)))
    }

    /// Brings one tier of a report up to date, and tells whether it did: it may be held, or a
    /// change may overtake the check.
    async fn check(self: &Arc<Self>, lane: Lane, file: File, tier: Tier) -> Result<bool> {
        let revision = self.state().revision;
        if !self.with_report(file, |report| !report.is_held) {
            return Ok(false);
        }
        let check = move |snapshot: &Snapshot| {
            let found = match tier {
                _ if snapshot.revision != revision => return Ok(None),
                Tier::Immediate => herbrand_diagnostics::immediate(&snapshot.db, file),
                Tier::Evaluated => herbrand_diagnostics::evaluated(&snapshot.db, file),
            };
            Ok(Some(to_proto::diagnostics(snapshot, file, found)))
        };
        let diagnostics = self.run(lane, check).await?;
        let mut state = self.state();
        let diagnostics = diagnostics.filter(|_| state.revision == revision);
        Ok(state
            .reports
            .get(file)
            .zip(diagnostics)
            .map(|(report, it)| report.set(tier, it))
            .is_some())
    }

    fn with_report(&self, file: File, test: impl FnOnce(&Report) -> bool) -> bool {
        self.state().reports.get(file).is_some_and(|report| test(report))
    }
}

impl Publisher {
    /// The next change drops this future, and with it the check that is running.
    async fn check_all(&mut self) {
        let mut documents: Vec<_> = self.server.state().documents.values().cloned().collect();
        documents.sort_by_key(|document| std::cmp::Reverse(document.touched));
        self.push_others(&documents).await;
        let offers = self.server.offers();
        if offers.pulls_diagnostics && !offers.refreshes_diagnostics {
            return;
        }
        self.check_tier(&documents, Tier::Immediate).await;
        tokio::time::sleep(EVALUATION_DELAY).await;
        let _progress = self.server.progress("Evaluating");
        self.check_tier(&documents, Tier::Evaluated).await;
    }

    async fn check_tier(&mut self, documents: &[Document], tier: Tier) {
        for document in documents {
            if self.server.check(Lane::Diagnostics, document.file, tier).await == Ok(true) {
                self.deliver(document).await;
            }
        }
    }

    async fn deliver(&mut self, document: &Document) {
        let (diagnostics, is_news) = {
            let mut state = self.server.state();
            if state.document(&document.uri).is_none_or(|now| now.touched != document.touched) {
                return;
            }
            let Some(report) = state.reports.get(document.file) else { return };
            let diagnostics = report.diagnostics();
            let is_news = report.pulled.take_if(|pulled| *pulled != diagnostics).is_some();
            (diagnostics, is_news)
        };
        if !self.server.offers().pulls_diagnostics {
            self.push(&document.uri, Some(document), diagnostics).await;
        } else if is_news {
            self.server.ask::<WorkspaceDiagnosticRefresh>(());
        }
    }

    /// Shows the problems of settings files, and clears what was closed or mended.
    async fn push_others(&mut self, documents: &[Document]) {
        let (configuration, encoding) = {
            let state = self.server.state();
            (state.disk.configuration(), state.offers.encoding)
        };
        let faulty = configuration.files().into_iter().filter(|file| !file.problems.is_empty());
        let problems: FxHashMap<_, _> =
            faulty.filter_map(|file| to_proto::settings_problems(&file, encoding)).collect();
        let is_gone =
            |uri: &&Url| !problems.contains_key(uri) && !documents.iter().any(|it| it.uri == **uri);
        for uri in self.pushed.keys().filter(is_gone).cloned().collect::<Vec<_>>() {
            self.pushed.remove(&uri);
            self.server.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
        for (uri, diagnostics) in problems {
            self.push(&uri, None, diagnostics).await;
        }
    }

    /// Each opening, edit and save gets its message, even where the diagnostics are as they were.
    async fn push(&mut self, uri: &Url, document: Option<&Document>, diagnostics: Vec<Diagnostic>) {
        let news = (document.map_or(0, |document| document.touched), diagnostics);
        if self.pushed.get(uri) != Some(&news) {
            self.pushed.insert(uri.clone(), news.clone());
            let version = document.map(|document| document.version);
            self.server.client.publish_diagnostics(uri.clone(), news.1, version).await;
        }
    }
}
