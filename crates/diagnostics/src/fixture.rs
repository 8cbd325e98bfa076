//! What the tests of the rules are written with.
//!
//! A comment such as `%  ^^^ warning: text` marks a diagnostic on the line above, with its severity
//! and a part of its message. In `%^^` the `%` counts as a caret.

use herbrand_db::{Contents, File, fixture::Fixture, line_index};
use herbrand_settings::{Profile, Settings};

use crate::{Diagnostic, Severity, all, apply};

/// Checks that the marks are exactly the diagnostics with this code, and that their fixes work.
#[track_caller]
pub(crate) fn check(code: &str, text: &str) {
    check_in(Profile::Pure, code, text);
}

#[track_caller]
pub(crate) fn check_in(profile: Profile, code: &str, text: &str) {
    compare(Settings { profile, ..Settings::default() }, text, &|it| it.code == code);
}

/// Checks that the marks are all the errors and warnings, whatever their code.
#[track_caller]
pub(crate) fn check_all(text: &str) {
    let settings = Settings::default();
    compare(settings, text, &|it| it.severity >= Severity::Warning);
}

/// Checks what the first fix of the first diagnostic with this code makes of the text.
#[track_caller]
pub(crate) fn check_fix(code: &str, before: &str, after: &str) {
    let Fixture { db, files, .. } = &Fixture::new(before);
    let diagnostic = all(db, files[0]).into_iter().find(|it| it.code == code).expect(code);
    assert_eq!(apply(before, &diagnostic.fixes(db)[0].edits), after);
}

/// Checks that every fix, and the silencer, removes the diagnostic and adds no error.
#[track_caller]
pub(crate) fn check_fixes_work(fixture: &mut Fixture, diagnostic: &Diagnostic) {
    let file = diagnostic.file;
    let (path, text) = (file.path(&fixture.db).to_owned(), file.text(&fixture.db).to_owned());
    let tally = |fixture: &Fixture| {
        let found = all(&fixture.db, file);
        let count = |is: &dyn Fn(&Diagnostic) -> bool| found.iter().filter(|it| is(it)).count();
        (count(&|it| it.code == diagnostic.code), count(&|it| it.severity == Severity::Error))
    };
    let (alike, errors) = tally(fixture);
    for fix in diagnostic.fixes(&fixture.db).into_iter().chain(diagnostic.silencer(&fixture.db)) {
        let fixed = apply(&text, &fix.edits);
        fixture.db.set_contents(&path, Contents::from(fixed.clone()));
        let (alike_after, errors_after) = tally(fixture);
        assert!(alike_after < alike, "\"{}\" does not remove it:\n{fixed}", fix.label);
        assert!(errors_after <= errors, "\"{}\" adds an error:\n{fixed}", fix.label);
    }
    fixture.db.set_contents(&path, Contents::from(text));
}

/// The line and the first column of a mark, and how many characters of that line it covers.
type Extent = (u32, u32, usize);

#[track_caller]
fn compare(settings: Settings, text: &str, is_tested: &dyn Fn(&Diagnostic) -> bool) {
    let mut fixture = Fixture::with_settings(text, settings);
    for file in fixture.files.clone() {
        let mut found = all(&fixture.db, file);
        found.retain(|it| is_tested(it) || it.code == "internal-error");
        let said = |it: &Diagnostic| format!("{}: {}", it.severity.name(), it.message);
        let actual: Vec<_> =
            found.iter().map(|it| (extent(&fixture, file, it), said(it))).collect();
        let expected = marks(file.text(&fixture.db));
        let agree = |(actual, expected): (&(Extent, String), &(Extent, String))| {
            let (severity, part) = expected.1.split_once(": ").unwrap();
            actual.0 == expected.0 && actual.1.starts_with(severity) && actual.1.contains(part)
        };
        assert!(
            actual.len() == expected.len() && actual.iter().zip(&expected).all(agree),
            "expected:\n{}\nfound:\n{}",
            listing(&expected),
            listing(&actual)
        );
        found.iter().for_each(|diagnostic| check_fixes_work(&mut fixture, diagnostic));
    }
}

fn extent(fixture: &Fixture, file: File, diagnostic: &Diagnostic) -> Extent {
    let text = file.text(&fixture.db);
    let (line, column) = line_index(&fixture.db, file).position(text, diagnostic.range.start());
    (line, column, text[diagnostic.range].chars().take_while(|&c| c != '\n').count())
}

fn marks(text: &str) -> Vec<(Extent, String)> {
    let (mut marks, mut marked_line) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.lines()) {
        let carets = line.strip_prefix('%').map(str::trim_start).filter(|it| it.starts_with('^'));
        let Some((carets, said)) = carets.and_then(|rest| rest.split_once(' ')) else {
            marked_line = number;
            continue;
        };
        let extent = match line.find('^').unwrap() {
            1 => (marked_line, 1, carets.len() + 1),
            start => (marked_line, start as u32 + 1, carets.len()),
        };
        marks.push((extent, said.to_owned()));
    }
    marks
}

fn listing(marks: &[(Extent, String)]) -> String {
    marks.iter().map(|(extent, said)| format!("  {extent:?} {said}\n")).collect()
}
