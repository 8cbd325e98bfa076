//! The language server: protocol, positions and scheduling.
//!
//! ```text
//! framing → connection → backend → state                 an edit, at once and in order
//!                                → scheduler → handlers  a request, on a snapshot
//! ```
//!
//! This crate knows no Prolog. It alone knows LSP, and converts in `from_proto` and `to_proto`.

mod admission;
mod backend;
mod capabilities;
mod code_actions;
mod commands;
mod connection;
mod disk;
mod documents;
mod editor_settings;
mod framing;
mod from_proto;
mod handlers;
mod hints;
mod lines;
mod pool;
mod publisher;
mod reports;
mod results;
mod scheduler;
mod server;
mod snapshot;
mod state;
mod to_proto;

use std::{
    io,
    sync::{Mutex, MutexGuard, PoisonError},
};

use tower_lsp::LspService;

use crate::backend::Backend;

/// Syntax trees, salsa's queries and the JSON of a proof all recurse. There are a dozen threads, so
/// stacks as large as the command line's would exhaust a capped address space.
const STACK_BYTES: usize = 32 << 20;

/// Serves on standard input and output until `exit` or the end of the input, and tells whether
/// `shutdown` came first. Threads may still be at work, so the process should end next.
pub fn run() -> io::Result<bool> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_stack_size(STACK_BYTES)
        .enable_time()
        .build()?;
    let service = LspService::new(Backend::new);
    let server = service.0.inner().shared();
    let shut_down = runtime.block_on(connection::serve(io::stdin(), io::stdout(), service));
    runtime.shutdown_background();
    lock(&server.result_files).remove();
    Ok(shut_down)
}

/// A panic costs one request, so the locks that it held stay usable.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
