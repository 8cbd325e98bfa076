//! Programs of one or more files, through the database.

mod incremental;
mod loading;
mod queries;

use expect_test::Expect;
use herbrand_db::{ProgramView, fixture::Fixture};
use herbrand_engine::{Models, Reason, Status};
use herbrand_logic::Program;

/// Every predicate with its status and facts, a line each.
fn models(program: ProgramView<'_>) -> String {
    let line = |id| {
        let model = program.model(&id);
        let mut facts: Vec<_> = model.facts.atoms().map(|atom| atom.to_string()).collect();
        facts.sort();
        let status = match &model.status {
            Status::Complete => String::new(),
            Status::Partial(Reason::Gap(_, gap)) | Status::Unknown(Reason::Gap(_, gap)) => {
                format!(" ({gap:?})")
            }
            Status::Partial(_) => " (partial)".to_owned(),
            Status::Unknown(_) => " (unknown)".to_owned(),
        };
        format!("{id:?}{status} = {{{}}}\n", facts.join(", "))
    };
    program.predicates().into_iter().map(line).collect()
}

#[track_caller]
fn check(fixture: &str, expected: Expect) {
    expected.assert_eq(&models(Fixture::new(fixture).program()));
}
