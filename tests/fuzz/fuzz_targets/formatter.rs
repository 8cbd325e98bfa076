#![no_main]

#[path = "../../../crates/format/tests/formatting/invariants.rs"]
mod invariants;

use herbrand_logic::Dialect;

libfuzzer_sys::fuzz_target!(|text: &str| {
    invariants::check(text, Dialect::Swi);
    invariants::check(text, Dialect::Iso);
});
