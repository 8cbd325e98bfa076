//! The incremental database of files, programs and models.
