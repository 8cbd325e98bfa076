//! Finds, decodes and writes source files.
