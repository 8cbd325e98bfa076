//! The rules on ordinary course programs, as they are and with a slip in them.

use std::{fs, path::Path};

use fastrand::Rng;
use herbrand_db::fixture::Fixture;
use herbrand_diagnostics::{Severity, all, apply, immediate, safe_edits};
use herbrand_logic::Program;

#[test]
fn working_programs_get_no_warning_but_for_their_negations_and_late_cuts() {
    for (name, text) in programs() {
        let fixture = Fixture::new(&text);
        let mut found = all(&fixture.db, fixture.files[0]);
        found.retain(|it| it.severity >= Severity::Warning || it.code == "limit");
        // Several of them do cut too late for a call that gives the result.
        found.retain(|it| !matches!(it.code, "non-horn" | "not-steadfast"));
        assert_eq!(found, [], "{name}");
    }
}

#[test]
fn after_a_slip_the_result_is_that_of_a_fresh_start() {
    let mut rng = Rng::with_seed(1);
    for (name, text) in programs() {
        let mut fixture = Fixture::new(&text);
        for _ in 0..3 {
            all(&fixture.db, fixture.files[0]);
            let slipped = slip(&mut rng, &text);
            fixture.write("main.pl", &slipped);
            let [edited, fresh] = [&fixture, &Fixture::new(&slipped)].map(|fixture| {
                let found = all(&fixture.db, fixture.files[0]).into_iter();
                found.map(|it| (it.code, it.range, it.message)).collect::<Vec<_>>()
            });
            assert_eq!(edited, fresh, "{name}:\n{slipped}");
            assert!(fresh.iter().all(|(code, ..)| *code != "internal-error"), "{fresh:?}");
        }
    }
}

#[test]
fn safe_fixes_keep_the_clauses_of_a_program_that_reads() {
    let (mut rng, mut fixed) = (Rng::with_seed(2), 0);
    for (_, text) in programs() {
        for _ in 0..15 {
            let slipped = slip(&mut rng, &text);
            let before = Fixture::new(&slipped);
            let found = immediate(&before.db, before.files[0]);
            let (edits, count) = safe_edits(&before.db, &found);
            if count > 0 && found.iter().all(|it| it.severity < Severity::Error) {
                let after = Fixture::new(&apply(&slipped, &edits));
                assert_eq!(clauses(&before), clauses(&after), "{slipped}");
                fixed += 1;
            }
        }
    }
    assert!(fixed > 20, "only {fixed} programs were fixed");
}

fn programs() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/programs");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut programs: Vec<_> =
        paths.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect();
    programs.sort();
    assert!(programs.len() >= 40);
    programs
}

/// Drops a character, swaps two, or moves a line.
fn slip(rng: &mut Rng, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let at = rng.usize(1..characters.len());
    match rng.usize(..3) {
        0 => _ = characters.remove(at),
        1 => characters.swap(at - 1, at),
        _ => {
            let mut lines: Vec<_> = text.split_inclusive('\n').collect();
            let line = lines.remove(rng.usize(..lines.len()));
            lines.insert(rng.usize(..lines.len()), line);
            return lines.concat();
        }
    }
    characters.into_iter().collect()
}

/// Every clause, without the names of its variables.
fn clauses(fixture: &Fixture) -> Vec<herbrand_logic::Term> {
    let (program, db) = (fixture.program(), &fixture.db);
    let mut ids = program.predicates();
    ids.sort();
    let predicates = ids.iter().map(|id| program.definition(id).unwrap().predicate(db));
    predicates.flat_map(|it| &it.clauses).map(|clause| clause.to_term()).collect()
}
