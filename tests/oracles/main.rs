//! The real binary, checked against outside programs.

mod integers;
mod library;
mod loading;
mod plunit;
