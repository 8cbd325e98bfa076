//! The rules: checks, messages, fixes and pages.
