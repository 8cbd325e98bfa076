//! Shows on a terminal that long work goes on, and lets Ctrl-C end it with what is known.

use std::{
    io::{self, IsTerminal},
    ops::ControlFlow,
    panic::AssertUnwindSafe,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

const QUIET_FOR: Duration = Duration::from_millis(400);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(crate) struct Progress {
    /// `None` where standard error is no terminal.
    started: Option<Instant>,
    spinner: AssertUnwindSafe<OnceLock<ProgressBar>>,
}

impl Progress {
    pub(crate) fn hidden() -> Progress {
        Progress { started: None, spinner: AssertUnwindSafe::default() }
    }

    /// From here on, a first Ctrl-C stops the evaluation and a second one the process.
    pub(crate) fn interruptible() -> Progress {
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        Progress::hidden()
    }

    /// The same, with a spinner.
    pub(crate) fn start() -> Progress {
        Progress {
            started: io::stderr().is_terminal().then(Instant::now),
            ..Progress::interruptible()
        }
    }

    pub(crate) fn poll(&self, steps: u64) -> ControlFlow<()> {
        if self.started.is_some_and(|started| started.elapsed() > QUIET_FOR) {
            self.spinner.get_or_init(spinner).set_message(format!("{} steps", HumanCount(steps)));
        }
        if INTERRUPTED.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    pub(crate) fn finish(&self) {
        if let Some(spinner) = self.spinner.get() {
            spinner.finish_and_clear();
        }
    }
}

/// Stops evaluation, as Ctrl-C does.
pub(crate) fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// Lets evaluation go on again, and tells whether it had been stopped.
pub(crate) fn take_interrupt() -> bool {
    INTERRUPTED.swap(false, Ordering::Relaxed)
}

fn spinner() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{spinner} evaluating: {msg} (Ctrl-C shows what is known)");
    let spinner = ProgressBar::new_spinner();
    spinner.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}
