//! Runs jobs on snapshots: each kind of work on threads of its own, cancelled when it is dropped.

use std::{
    panic::AssertUnwindSafe,
    sync::{Arc, Mutex},
    time::Duration,
};

use herbrand_db::File;
use herbrand_ide::Evaluation;
use salsa::{CancellationToken, Cancelled, Database};
use tower_lsp::{
    jsonrpc::{Error, Result},
    lsp_types::Url,
};

use crate::{
    admission::{Admission, Gates},
    lock,
    pool::Pool,
    server::Server,
    snapshot::Snapshot,
};

/// How long a request waits for evaluation before it is answered without: one that comes by
/// itself while the user types, and one that the user has asked for.
pub(crate) const GLANCE: Duration = Duration::from_millis(150);
pub(crate) const WAIT: Duration = Duration::from_millis(1500);

/// However much work waits in one lane, the others go on.
#[derive(Clone, Copy)]
pub(crate) enum Lane {
    /// What evaluates nothing.
    Reading,
    Diagnostics,
    /// What the user is waiting for, and can have without evaluation if it takes long.
    Hovers,
    Lenses,
    Commands,
}

pub(crate) struct Lanes {
    pools: [Pool; 5],
    gates: Gates,
}

impl Lanes {
    pub(crate) fn new() -> Lanes {
        // A lane for requests has one more thread than its gates let costly jobs through.
        let lanes =
            [("reading", 2), ("diagnostics", 1), ("hovers", 2), ("lenses", 3), ("commands", 2)];
        Lanes { pools: lanes.map(|(name, threads)| Pool::new(name, threads)), gates: Gates::new() }
    }
}

impl Server {
    /// Queues a job at once. It gets the state as it is when its turn comes, and starts again
    /// whenever a change interrupts it, or it has had to wait for [admission](crate::admission).
    pub(crate) fn run<T, F>(
        self: &Arc<Self>,
        lane: Lane,
        job: F,
    ) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: Fn(&Snapshot) -> Result<T> + Send + 'static,
    {
        let (server, ticket) = (self.clone(), Arc::new(Ticket::default()));
        let claim = Claim(ticket.clone());
        let queue = move |job: F, admission| {
            let (own, ticket) = (server.clone(), ticket.clone());
            server.lanes.pools[lane as usize]
                .run(move || own.attempt(lane, &ticket, job, admission))
        };
        let mut attempt = queue(job, self.lanes.gates.admission(lane));
        async move {
            let _claim = claim;
            while let Ok(outcome) = attempt.await {
                match outcome {
                    Attempt::Done(result) => return result,
                    Attempt::MustWait(job, mut admission) => {
                        admission.wait().await;
                        attempt = queue(job, admission);
                    }
                }
            }
            let message = "Herbrand failed on this request; please report it, with the program";
            Err(Error { message: message.into(), ..Error::internal_error() })
        }
    }

    fn attempt<T, F>(
        &self,
        lane: Lane,
        ticket: &Ticket,
        job: F,
        mut admission: Admission,
    ) -> Attempt<T, F>
    where
        F: Fn(&Snapshot) -> Result<T>,
    {
        loop {
            let snapshot = self.state().snapshot();
            let Some(_running) = ticket.start(snapshot.db.cancellation_token()) else {
                return Attempt::Done(Err(Error::request_cancelled()));
            };
            let work = || Cancelled::catch(AssertUnwindSafe(|| job(&snapshot)));
            match admission.during(snapshot.db.cancellation_token(), work) {
                (_, Ok(result)) => return Attempt::Done(result),
                (same, Err(_)) if same.must_wait() => return Attempt::MustWait(job, same),
                // On the new text it may be cheap, and others may come first.
                (_, Err(_)) => admission = self.lanes.gates.admission(lane),
            }
        }
    }

    /// For a job whose positions mean the document as it is now: an edit to that ends it. An
    /// unknown document gives nothing.
    pub(crate) fn run_on<T, F>(
        self: &Arc<Self>,
        lane: Lane,
        uri: &Url,
        job: F,
    ) -> impl Future<Output = Result<Option<T>>> + use<T, F>
    where
        T: Send + 'static,
        F: Fn(&Snapshot, File) -> Result<Option<T>> + Send + 'static,
    {
        let (uri, version) = (uri.clone(), self.version(uri));
        self.run(lane, move |snapshot| {
            if snapshot.version(&uri) != version {
                return Err(Error::content_modified());
            }
            snapshot.file(&uri).map_or(Ok(None), |file| job(snapshot, file))
        })
    }

    /// Answers with evaluation if that is done in time, and else without. The evaluation then goes
    /// on, so that its results are there for the next request.
    pub(crate) async fn run_within<T, F>(
        self: &Arc<Self>,
        patience: Duration,
        uri: &Url,
        job: F,
    ) -> Result<Option<T>>
    where
        T: Send + 'static,
        F: Fn(&Snapshot, File, Evaluation) -> Result<Option<T>> + Clone + Send + 'static,
    {
        let version = self.version(uri);
        let with = |evaluation| {
            let job = job.clone();
            move |snapshot: &Snapshot, file| job(snapshot, file, evaluation)
        };
        let (evaluating, skipping) = (with(Evaluation::Allowed), with(Evaluation::Skipped));
        let mut evaluated = Box::pin(self.run_on(Lane::Hovers, uri, evaluating));
        if let Ok(result) = tokio::time::timeout(patience, &mut evaluated).await {
            return result;
        }
        tokio::spawn(evaluated);
        if self.version(uri) != version {
            return Err(Error::content_modified());
        }
        self.run_on(Lane::Reading, uri, skipping).await
    }
}

enum Attempt<T, F> {
    Done(Result<T>),
    MustWait(F, Admission),
}

/// What a job shares with whoever waits for it.
#[derive(Default)]
struct Ticket(Mutex<TicketState>);

#[derive(Default)]
struct TicketState {
    is_abandoned: bool,
    running: Option<CancellationToken>,
}

struct Running<'a>(&'a Ticket);

/// Dropping it abandons the job. That is how `$/cancelRequest` reaches a thread.
struct Claim(Arc<Ticket>);

impl Ticket {
    fn start(&self, token: CancellationToken) -> Option<Running<'_>> {
        let mut state = lock(&self.0);
        (!state.is_abandoned).then(|| {
            state.running = Some(token);
            Running(self)
        })
    }

    /// Tells whether the job is still running.
    fn abandon(&self) -> bool {
        let mut state = lock(&self.0);
        state.is_abandoned = true;
        state.running.as_ref().map(CancellationToken::cancel).is_some()
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).running = None;
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let ticket = self.0.clone();
        // salsa clears the token whenever an outermost query returns, so once may not be enough.
        if ticket.abandon()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                while ticket.abandon() {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
            });
        }
    }
}
