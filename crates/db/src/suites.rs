//! Pairs a `.plt` file with the file that it tests, by their names.

use rustc_hash::FxHashSet;

use crate::{Db, EXTENSIONS, File, Program, paths::presence, programs_of};

pub const SUITE_EXTENSION: &str = "plt";

/// What may stand before and after the name of the tested file in that of its suite.
const AFFIXES: [(&str, &str); 4] = [("", ""), ("", "_tests"), ("", "_test"), ("test_", "")];

/// The programs in which to run the tests of some files, of their suites and of all that those load.
/// Each comes with the files whose tests it runs, so that no test runs twice.
pub fn test_runs(db: &dyn Db, files: &[File]) -> Vec<(Program, Vec<File>)> {
    let (mut runs, mut seen) = (Vec::new(), FxHashSet::default());
    for file in files.iter().flat_map(|&file| [file].into_iter().chain(file.suites(db))) {
        if !seen.contains(&file) {
            let program = programs_of(db, file)[0];
            let own =
                program.request_view(db).files().iter().copied().filter(|&it| seen.insert(it));
            runs.push((program, own.collect()));
        }
    }
    runs
}

impl File {
    /// For `leap.plt`, `leap_tests.plt`, `leap_test.plt` or `test_leap.plt`, the `leap.pl` beside it.
    pub fn tested(self, db: &dyn Db) -> Option<File> {
        let path = self.path(db);
        let names = self.tested_names(db).into_iter();
        let names = names.flat_map(|name| EXTENSIONS.map(|it| format!("{name}.{it}")));
        let mut files = names.map(|name| db.file(&path.with_file_name(name)));
        files.find(|&file| file != self && *presence(db, file) == Ok(true))
    }

    /// The names, without an extension, that the file which it tests may have.
    pub fn tested_names(self, db: &dyn Db) -> Vec<&str> {
        let path = self.path(db);
        let is_suite = path.extension().is_some_and(|it| it.eq_ignore_ascii_case(SUITE_EXTENSION));
        let Some(stem) = path.file_stem().and_then(|it| it.to_str()).filter(|_| is_suite) else {
            return Vec::new();
        };
        let bare = |(before, after)| stem.strip_prefix(before)?.strip_suffix(after);
        AFFIXES.into_iter().filter_map(bare).collect()
    }

    /// The `.plt` files that test it.
    pub fn suites(self, db: &dyn Db) -> Vec<File> {
        let path = self.path(db);
        let Some(stem) = path.file_stem().and_then(|it| it.to_str()) else { return Vec::new() };
        let names =
            AFFIXES.map(|(before, after)| format!("{before}{stem}{after}.{SUITE_EXTENSION}"));
        let files = names.into_iter().map(|name| db.file(&path.with_file_name(name)));
        files.filter(|&it| *presence(db, it) == Ok(true) && it.tested(db) == Some(self)).collect()
    }
}
