//! Finds the Prolog files in a folder.

use std::{
    io::Read,
    path::{Path, PathBuf},
};

use crate::{Configuration, source::open};

/// The Prolog files below an absolute `folder`, lazily and in order of their names. It passes over
/// hidden, ignored and excluded files, and those of other languages that share our extensions.
pub fn walk<'a>(
    folder: &Path,
    configuration: &'a Configuration,
) -> impl Iterator<Item = PathBuf> + 'a {
    let entries =
        ignore::WalkBuilder::new(folder).require_git(false).sort_by_file_name(Ord::cmp).build();
    entries.flatten().map(ignore::DirEntry::into_path).filter(|path| {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let has_prolog = || {
            let start = first_bytes(path);
            let start = String::from_utf8_lossy(&start);
            // Gnuplot and plotters use `.plt` too.
            let opens_as_prolog =
                start.contains(":-") || start.trim_start().starts_with(['%', '/']);
            is_prolog(&start) && (extension != "plt" || opens_as_prolog)
        };
        matches!(extension.to_str(), Some("pl" | "plt" | "pro" | "prolog"))
            && path.is_file()
            && !configuration.excludes(path)
            && has_prolog()
    })
}

/// Whether the start of a text is not plainly Perl, or a qmake, ProGuard or IDL `.pro` file.
pub fn is_prolog(start: &str) -> bool {
    if let Some(interpreter) = start.lines().next().and_then(|line| line.strip_prefix("#!")) {
        return !interpreter.contains("perl");
    }
    const FOREIGN: [&str; 18] = [
        "use strict",
        "use warnings",
        "use v5",
        "use lib ",
        "use utf8",
        "my $",
        "my @",
        "my %",
        "our $",
        "print \"",
        "=head1",
        "=pod",
        "QT +=",
        "QT -=",
        "TEMPLATE =",
        "SOURCES +=",
        "-keep",
        "-dontwarn",
    ];
    for line in start.lines() {
        let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
        let opens = |word, end: &[char]| line.starts_with(word) && line.ends_with(end);
        if FOREIGN.iter().any(|mark| line.starts_with(mark))
            || opens("sub ", &['{'])
            || ["package ", "use ", "require "].into_iter().any(|word| opens(word, &[';']))
        {
            return false;
        }
        if line.starts_with(['%'])
            || line.starts_with("/*")
            || (!line.starts_with('#') && line.contains(":-"))
        {
            return true;
        }
    }
    true
}

fn first_bytes(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    // A file that cannot be read counts as Prolog, so that the user hears of it.
    _ = open(path).and_then(|file| Ok(file.take(4096).read_to_end(&mut bytes)?));
    bytes
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn ignored_excluded_and_foreign_files_are_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        let files = [
            (".gitignore", "build/\n"),
            ("herbrand.toml", "exclude = ['old', '*_draft.pl']\n"),
            ("a b/é.PL", "p(a).\n"),
            ("app.pro", "QT       += core\n"),
            ("build/x.pl", ""),
            ("hash.prolog", "# a slip\np :- q.\n"),
            ("old/y.pl", ""),
            ("perl.pl", "# a script\nuse strict;\n"),
            ("script.pl", "#!/usr/bin/env swipl\n"),
            ("z_draft.pl", ""),
        ];
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let found: Vec<_> = walk(folder.path(), &Configuration::default()).collect();
        assert_eq!(
            found,
            ["a b/é.PL", "hash.prolog", "script.pl"].map(|it| folder.path().join(it))
        );
    }
}
