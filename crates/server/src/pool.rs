//! Threads for analysis, which never runs on the protocol's own.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::{Arc, Mutex, mpsc},
    thread,
};

use tokio::sync::oneshot;

use crate::STACK_BYTES;

type Job = Box<dyn FnOnce() + Send>;

/// Runs jobs in the order in which they come.
pub(crate) struct Pool {
    jobs: mpsc::Sender<Job>,
}

impl Pool {
    pub(crate) fn new(name: &str, threads: usize) -> Pool {
        let (jobs, queue) = mpsc::channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let queue = Arc::clone(&queue);
            let next = move || queue.lock().ok()?.recv().ok();
            thread::Builder::new()
                .name(name.to_owned())
                .stack_size(STACK_BYTES)
                .spawn(move || std::iter::from_fn(next).for_each(|job| job()))
                .expect("the system gives the server its few threads");
        }
        Pool { jobs }
    }

    /// Queues a job at once. It is passed over if the result is dropped before its turn comes.
    pub(crate) fn run<T, F>(&self, job: F) -> impl Future<Output = thread::Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce() -> T + Send + 'static,
    {
        let (sender, receiver) = oneshot::channel();
        _ = self.jobs.send(Box::new(move || {
            if !sender.is_closed() {
                _ = sender.send(panic::catch_unwind(AssertUnwindSafe(job)));
            }
        }));
        async { receiver.await.unwrap_or_else(|error| Err(Box::new(error))) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_thread_outlives_a_panic() {
        let pool = Pool::new("test", 1);
        assert!(pool.run(|| panic!("a fault in a job")).await.is_err());
        assert_eq!(pool.run(|| 7).await.ok(), Some(7));
    }

    #[tokio::test]
    async fn a_job_that_nobody_waits_for_is_passed_over() {
        let pool = Pool::new("test", 1);
        let (release, gate) = mpsc::channel();
        let (report, ran) = mpsc::channel();
        let first = pool.run(move || gate.recv());
        drop(pool.run(move || report.send(())));
        release.send(()).unwrap();
        assert!(first.await.is_ok());
        assert_eq!(ran.recv(), Err(mpsc::RecvError));
    }
}
