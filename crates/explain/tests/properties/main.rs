//! The views against their definitions, on seeded random programs.

mod diagnosis;
mod interpretations;
mod model;
#[path = "../../../../tests/mutants.rs"]
mod mutants;
mod mutation;
mod programs;
mod sld;
mod small_programs;
mod unify;

use herbrand_engine::{Budget, Context, ModelCache};
use herbrand_explain::Specification;
use herbrand_logic::{MemoryProgram, Notation, Query, names};

fn read(text: &str) -> MemoryProgram {
    herbrand_syntax::read_program(text, &names::USER)
        .unwrap_or_else(|error| panic!("{error:?} in\n{text}"))
}

fn specification(program: &MemoryProgram) -> Specification<'_> {
    let (module, home) = (names::USER, names::USER);
    Specification { program, module, home, exports: None, declarations: Vec::new() }
}

fn with_context<T>(text: &str, check: impl FnOnce(Context<'_>) -> T) -> T {
    with_steps(text, Budget::default().steps, check)
}

fn with_steps<T>(text: &str, steps: u64, check: impl FnOnce(Context<'_>) -> T) -> T {
    let program = read(text);
    check(ModelCache::new(&program, Budget { steps, ..Budget::default() }).context())
}

fn query(text: &str) -> Query {
    let read = herbrand_syntax::read_term(text, &Notation::default()).unwrap();
    Query { module: names::USER, goal: read.term, variables: read.variables }
}
