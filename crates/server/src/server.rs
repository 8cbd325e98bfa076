//! What the handlers share, and the tasks that keep the server and its client up to date.
//!
//! No handler awaits the client. Each request to it has a task of its own that is never aborted,
//! as tower-lsp panics on an answer that nobody waits for.

use std::{
    sync::{
        Arc, Mutex, MutexGuard,
        atomic::{AtomicBool, AtomicI32, Ordering},
    },
    time::{Duration, Instant},
};

use rustc_hash::FxHashSet;
use serde_json::json;
use tokio::{
    sync::{Notify, oneshot, watch},
    task::spawn_blocking,
    time::{sleep, timeout},
};
use tower_lsp::{
    Client,
    lsp_types::{notification::Progress, request::*, *},
};

use crate::{
    capabilities::Offers, editor_settings::SECTION, lock, results::ResultFiles, scheduler::Lanes,
    state::State,
};

/// Up to this many files are looked at before each request. More are left to the timer.
const FEW_FILES: usize = 100;
const WATCH_INTERVAL: Duration = Duration::from_millis(500);
const WALK_INTERVAL: Duration = Duration::from_secs(2);
/// Looking at the disk takes at most one part in this many of the time.
const IDLE_FACTOR: u32 = 50;
const REFRESH_DELAY: Duration = Duration::from_millis(150);
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

pub(crate) struct Server {
    pub(crate) client: Client,
    pub(crate) lanes: Lanes,
    /// The state's revision.
    pub(crate) changes: watch::Sender<u64>,
    pub(crate) settings_changed: Notify,
    pub(crate) files_changed: Notify,
    pub(crate) result_files: Mutex<ResultFiles>,
    state: Mutex<State>,
    /// The problems in the editor's settings that the user has been told of.
    warned: Mutex<FxHashSet<String>>,
    last_token: AtomicI32,
    is_started: AtomicBool,
}

impl Server {
    pub(crate) fn new(client: Client) -> Server {
        Server {
            client,
            lanes: Lanes::new(),
            changes: watch::Sender::new(0),
            settings_changed: Notify::new(),
            files_changed: Notify::new(),
            result_files: Mutex::default(),
            state: Mutex::new(State::new()),
            warned: Mutex::default(),
            last_token: AtomicI32::new(0),
            is_started: AtomicBool::new(false),
        }
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn offers(&self) -> Offers {
        self.state().offers
    }

    /// Of an open document.
    pub(crate) fn version(&self, uri: &Url) -> Option<i32> {
        self.state().document(uri).map(|document| document.version)
    }

    /// Changes the state, and wakes the tasks that follow it.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state();
        let result = change(&mut state);
        self.changes
            .send_if_modified(|known| std::mem::replace(known, state.revision) != state.revision);
        result
    }

    /// Takes in what has changed on disk, if that is quick to tell.
    pub(crate) fn glance_at_disk(&self) {
        self.change(|state| {
            if state.disk.watched() <= FEW_FILES {
                state.reload(state.disk.changed());
            }
        });
    }

    pub(crate) fn reconfigure(&self, change: impl FnOnce(&mut State)) {
        let problems = self.change(|state| {
            change(state);
            state.reconfigure()
        });
        for problem in problems.into_iter().filter(|it| lock(&self.warned).insert(it.clone())) {
            let (client, message) =
                (self.client.clone(), format!("Herbrand's settings: {problem}"));
            tokio::spawn(async move { client.show_message(MessageType::WARNING, message).await });
        }
    }

    /// The allocator gives pages back to the system only once they have been free for a second,
    /// and only when something makes it look, such as the end of a thread. An idle server never does.
    pub(crate) fn return_freed_memory(&self) {
        tokio::spawn(async {
            for _ in 0..4 {
                sleep(Duration::from_millis(1100)).await;
                _ = std::thread::Builder::new().spawn(|| drop(std::hint::black_box(vec![0_u8])));
            }
        });
    }

    /// Sends a request whose answer is of no interest.
    pub(crate) fn ask<R: Request<Params: Send> + 'static>(&self, params: R::Params) {
        let client = self.client.clone();
        tokio::spawn(async move { _ = client.send_request::<R>(params).await });
    }

    /// Shows that work goes on, if it takes long, until the result is dropped.
    pub(crate) fn progress(&self, title: &'static str) -> oneshot::Sender<()> {
        let (working, mut done) = oneshot::channel();
        if !self.offers().progress {
            return working;
        }
        let client = self.client.clone();
        let token = NumberOrString::Number(self.last_token.fetch_add(1, Ordering::Relaxed));
        tokio::spawn(async move {
            let create = WorkDoneProgressCreateParams { token: token.clone() };
            if timeout(PROGRESS_DELAY, &mut done).await.is_ok()
                || client.send_request::<WorkDoneProgressCreate>(create).await.is_err()
            {
                return;
            }
            let report = |progress| {
                let value = ProgressParamsValue::WorkDone(progress);
                client.send_notification::<Progress>(ProgressParams { token: token.clone(), value })
            };
            let begin = WorkDoneProgressBegin { title: title.to_owned(), ..Default::default() };
            report(WorkDoneProgress::Begin(begin)).await;
            _ = done.await;
            report(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
        });
        working
    }

    /// Finds the files of the workspace folders.
    pub(crate) async fn walk(self: Arc<Self>) {
        let (disk, folders) = {
            let state = self.state();
            (state.disk.clone(), state.folders.clone())
        };
        let walk = move || {
            let found = disk.walk(&folders);
            self.change(|state| (state.folders == folders).then(|| state.set_found(found)));
        };
        _ = spawn_blocking(walk).await;
    }

    /// Starts all that goes on by itself, once the client is ready to hear from us.
    pub(crate) fn start(self: &Arc<Self>) {
        if self.is_started.swap(true, Ordering::Relaxed) {
            return;
        }
        // Only now may it be told of what is wrong with its settings.
        self.reconfigure(|_| {});
        self.register();
        tokio::spawn(self.clone().publish_diagnostics());
        tokio::spawn(self.clone().request_refreshes());
        tokio::spawn(self.clone().watch_files());
        tokio::spawn(self.clone().watch_folders());
        if self.offers().gives_settings {
            tokio::spawn(self.clone().pull_settings());
        }
    }

    fn register(&self) {
        let offers = self.offers();
        let patterns = ["**/*.{pl,plt,pro,prolog}", "**/herbrand.toml"];
        let watchers = json!({"watchers": patterns.map(|it| json!({"globPattern": it}))});
        let wanted = [
            (offers.registers_watchers, "workspace/didChangeWatchedFiles", Some(watchers)),
            (offers.registers_settings, "workspace/didChangeConfiguration", None),
        ];
        for (_, method, register_options) in wanted.into_iter().filter(|(offered, ..)| *offered) {
            let (id, method) = (method.to_owned(), method.to_owned());
            let registrations = vec![Registration { id, method, register_options }];
            self.ask::<RegisterCapability>(RegistrationParams { registrations });
        }
    }

    /// A change in one file can alter the lenses, hints and colours of any other.
    async fn request_refreshes(self: Arc<Self>) {
        let (offers, mut changes) = (self.offers(), self.changes.subscribe());
        // This task may start after the first changes.
        changes.mark_changed();
        while changes.changed().await.is_ok() {
            while timeout(REFRESH_DELAY, changes.changed()).await.is_ok() {}
            if offers.refreshes_lenses {
                self.ask::<CodeLensRefresh>(());
            }
            if offers.refreshes_hints {
                self.ask::<InlayHintRefreshRequest>(());
            }
            if offers.refreshes_tokens {
                self.ask::<SemanticTokensRefresh>(());
            }
        }
    }

    async fn watch_files(self: Arc<Self>) {
        loop {
            let (server, disk, start) = (self.clone(), self.state().disk.clone(), Instant::now());
            let look = move || {
                let (changed, took) = (disk.changed(), start.elapsed());
                server.change(|state| state.reload(changed));
                took
            };
            let took = spawn_blocking(look).await.unwrap_or_default();
            sleep(WATCH_INTERVAL.max(took * IDLE_FACTOR)).await;
        }
    }

    async fn watch_folders(self: Arc<Self>) {
        let mut interval = WALK_INTERVAL;
        loop {
            _ = timeout(interval, self.files_changed.notified()).await;
            let start = Instant::now();
            self.clone().walk().await;
            interval = WALK_INTERVAL.max(start.elapsed() * IDLE_FACTOR);
        }
    }

    async fn pull_settings(self: Arc<Self>) {
        loop {
            let scopes = self.state().scopes();
            let item = |folder| ConfigurationItem {
                scope_uri: Url::from_file_path(folder).ok(),
                section: Some(SECTION.to_owned()),
            };
            if let Ok(answers) = self.client.configuration(scopes.iter().map(item).collect()).await
            {
                self.reconfigure(|state| {
                    state.settings.pulled = scopes.into_iter().zip(answers).collect()
                });
            }
            self.settings_changed.notified().await;
        }
    }
}
