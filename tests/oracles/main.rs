//! The real binary, checked against outside programs.

mod library;
mod loading;
mod plunit;
