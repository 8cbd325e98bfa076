//! The Debug Adapter Protocol, over the [`Debugger`](herbrand_views::debugger::Debugger) of `views`.
//!
//! `adapter` answers what needs no running query, and `session` the rest. A session has a database
//! of its own, so it sees no edit and holds none up. This crate knows no Prolog.

mod adapter;
mod breakpoints;
mod client;
mod inspection;
mod protocol;
mod session;
mod sources;

use std::{
    io::{self, Read, Write},
    path::Path,
};

use herbrand_db::Database;

use crate::{adapter::Adapter, client::Client};

/// What the adapter needs of the process that it runs in.
pub struct Host<'a> {
    /// Relative paths start here.
    pub folder: &'a Path,
    /// A database that has read no file yet.
    pub new_database: &'a dyn Fn() -> Database,
    /// Stops the evaluations of those databases. It is called on another thread.
    pub interrupt: fn(),
}

/// Serves one client, until it disconnects or its input ends.
pub fn run(
    input: impl Read + Send + 'static,
    output: &mut dyn Write,
    host: &Host<'_>,
) -> io::Result<()> {
    Adapter::new(Client::new(input, output, host.interrupt)?, host).serve();
    Ok(())
}
