//! Keeps load directives pointing at their files when files or folders are renamed or moved.

use std::path::{Component, Path, PathBuf};

use herbrand_db::{Db, File, Load, LoadOutcome, Place, normalize, programs_of};
use herbrand_logic::{
    FxIndexMap, FxIndexSet, Notation, Printer, Term, is_atom_start, quote_atom, strip_module,
};

use crate::{Position, fragment::Fragment};

/// A file or a folder that is about to move. Both paths are absolute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Move {
    pub from: PathBuf,
    pub to: PathBuf,
}

/// The new text of each file name that would stop leading to its file. The places are those
/// before the move.
pub fn move_files(db: &dyn Db, workspace: &[File], moves: &[Move]) -> Vec<(Place, String)> {
    let concerned =
        workspace.iter().filter(|&&file| moves.iter().any(|it| it.may_concern(db, file)));
    let programs: FxIndexSet<_> = concerned.flat_map(|&file| programs_of(db, file)).collect();
    let loads = programs.iter().flat_map(|program| program.request_view(db).loads());
    // A file that is part of several programs is edited once.
    let edits: FxIndexMap<_, _> = loads.filter_map(|load| edit(db, load, moves)).collect();
    edits.into_iter().collect()
}

impl Move {
    /// A file outside what moves has to name it to load it, so most files need not be parsed.
    fn may_concern(&self, db: &dyn Db, file: File) -> bool {
        let stem = self.from.file_stem().unwrap_or_default().to_string_lossy();
        // A quote or a backslash in the name is written with an escape.
        let start = stem.split(['\'', '"', '\\']).next().unwrap_or_default();
        file.path(db).starts_with(&self.from) || file.text(db).contains(start)
    }
}

fn after(moves: &[Move], path: &Path) -> PathBuf {
    let moved = moves.iter().find_map(|it| Some(it.to.join(path.strip_prefix(&it.from).ok()?)));
    normalize(moved.as_deref().unwrap_or(path))
}

fn edit(db: &dyn Db, load: &Load, moves: &[Move]) -> Option<(Place, String)> {
    let LoadOutcome::File(target) = load.outcome else { return None };
    let (from, target) = (load.file.path(db), target.path(db));
    let (new_from, new_target) = (after(moves, from), after(moves, target));
    if new_from == *from && new_target == *target {
        return None;
    }
    let (name, libraries) = match load.source.shape() {
        Some(("library", [name])) => (name, Some(&load.file.settings(db).library_paths)),
        _ => (&load.source, None),
    };
    let written = herbrand_db::file_name(name)?;
    let leads_to = |folder: &Path, target: &Path, extension: Option<&std::ffi::OsStr>| {
        normalize(&folder.join(&written)).with_added_extension(extension.unwrap_or_default())
            == target
    };
    let folders =
        libraries.map_or(vec![from.parent()?], |all| all.iter().map(|it| &**it).collect());
    let (folder, implied) = folders.into_iter().find_map(|folder| {
        let implied =
            [None, target.extension()].into_iter().find(|&it| leads_to(folder, target, it));
        Some((folder, implied?))
    })?;
    // A library folder that moves is a matter for the settings.
    let folder = if libraries.is_some() {
        after(moves, &normalize(folder))
    } else {
        new_from.parent()?.into()
    };
    if leads_to(&folder, &new_target, implied) {
        return None;
    }

    let is_library = libraries.is_some() && new_target.starts_with(&folder);
    let path = match is_library {
        _ if Path::new(&written).has_root() => new_target.clone(),
        true => relative(&folder, &new_target),
        false => relative(new_from.parent()?, &new_target),
    };
    let mut path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    if implied.is_some() {
        path.truncate(without_extension(&path).len());
    }
    if written.starts_with("./") && !path.starts_with(['.', '/']) {
        path.insert_str(0, "./");
    }

    let fragment = Fragment::at(db, Position { file: load.file, offset: load.range.start() })?;
    let directive = fragment.block.located(db, fragment.item()?)?;
    let source =
        directive.root().subterms().find(|it| it.range() + fragment.offset == load.range)?;
    let source = strip_module(source).1;
    let replaced = if is_library { source.args().next()? } else { source };
    let range = replaced.range() + fragment.offset;
    let is_quoted = load.file.text(db)[range].starts_with('\'');
    Some((fragment.place(range), spelling(&path, name, is_quoted, fragment.notation())))
}

/// The way from a folder to a file. Between two drives there is none, and the path stays absolute.
fn relative(folder: &Path, file: &Path) -> PathBuf {
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return file.to_owned();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect()
}

/// Only `.pl` may be left out, as it is tried first. `user` alone is the terminal.
fn without_extension(path: &str) -> &str {
    let is_clear = |stem: &&str| *stem != "user" && Path::new(stem).extension().is_none();
    path.strip_suffix(".pl").filter(is_clear).unwrap_or(path)
}

/// A path in the style of the `old` name: a string, a quoted atom, or words as in `lib/util`.
fn spelling(path: &str, old: &Term, is_quoted: bool, notation: &Notation) -> String {
    let is_word = |word: &str| {
        word.starts_with(is_atom_start)
            && quote_atom(word) == word
            && !notation.operators.is_operator(word)
    };
    let may_be_bare = !is_quoted && (old.is("/", 2) || !path.contains('/'));
    match (old, quote_atom(path)) {
        (Term::String(_), _) => Printer::new(notation).print(&Term::String(path.into())),
        _ if may_be_bare && path.split('/').all(is_word) => path.to_owned(),
        (_, quoted) if quoted.starts_with('\'') => quoted.into_owned(),
        _ => format!("'{}'", path.replace('\\', "\\\\")),
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use herbrand_db::fixture::Fixture;
    use herbrand_settings::Settings;

    use super::*;

    /// `«old→new»` marks each edit. After the move, every directive must load what it did before.
    #[track_caller]
    fn check(moves: &[(&str, &str)], marked: &str) {
        let side = |side: usize| {
            let parts = marked.split(['«', '»']).enumerate();
            let part = |(index, part): (usize, &str)| match index % 2 {
                0 => part.to_owned(),
                _ => part.split('→').nth(side).unwrap().to_owned(),
            };
            parts.map(part).collect::<String>()
        };
        let settings = || Settings { library_paths: vec!["/libs".into()], ..Settings::default() };
        let (old, new) = (Fixture::with_settings(&side(0), settings()), Fixture::new(&side(1)));
        let absolute = |path| Path::new("/").join(path);
        let moves = moves.iter().map(|&(from, to)| Move { from: absolute(from), to: absolute(to) });
        let moves: Vec<_> = moves.collect();
        let mut edits = move_files(&old.db, &old.files, &moves);
        edits.sort_by_key(|(place, _)| place.range.start());

        let mut moved = String::new();
        for (&file, expected) in old.files.iter().zip(&new.files) {
            let mut text = file.text(&old.db).to_owned();
            for (place, name) in edits.iter().rev().filter(|(place, _)| place.file == file) {
                text.replace_range(Range::<usize>::from(place.range), name);
            }
            assert_eq!(text, expected.text(&new.db));
            moved += &format!("%- {}\n{text}", after(&moves, file.path(&old.db)).display());
        }
        let targets = |fixture: &Fixture| -> Vec<_> {
            let index = |load: &Load| {
                fixture.files.iter().position(|&it| load.outcome == LoadOutcome::File(it))
            };
            fixture.program().loads().iter().map(index).collect()
        };
        assert_eq!(targets(&Fixture::with_settings(&moved, settings())), targets(&old));
    }

    #[test]
    fn a_name_keeps_its_style() {
        check(
            &[("facts.pl", "data.pl")],
            ":- [«facts→data», other], consult(«'facts'→'data'»), include(«'facts.pl'→'data.pl'»).\n\
             ?- ensure_loaded(m:«\"facts\"→\"data\"»), use_module(«'./facts'→'./data'», [p/1]).\n\
             :- [«'/facts.pl'→'/data.pl'»].\nfacts.\n%- facts.pl\n%- other.pl\n",
        );
        check(&[("a/b.pl", "c/d/e.pl")], ":- [«a/b→c/d/e», «'a/b'→'c/d/e'»].\n%- a/b.pl\n");
    }

    #[test]
    fn a_name_gains_the_quotes_and_the_extension_that_it_needs() {
        for (to, name) in [
            ("Ann's.pl", r"'Ann\'s'"),
            ("lib/a.pl", "'lib/a'"),
            ("dynamic.pl", "'dynamic'"),
            ("+.pl", "'+'"),
            ("a.pro", "'a.pro'"),
            ("a.pro.pl", "'a.pro.pl'"),
            ("user.pl", "'user.pl'"),
        ] {
            check(&[("a.pl", to)], &format!(":- [«a→{name}»].\n%- a.pl\n"));
        }
        check(&[("Ann's.pl", "a.pl")], ":- [«'Ann''s'→'a'»].\n%- Ann's.pl\n");
    }

    #[test]
    fn a_moved_file_keeps_what_it_loads() {
        check(
            &[("main.pl", "src/main.pl")],
            ":- [«a→'../a'», «src/b→b», absent, library(lists), library(l)].\n\
             %- a.pl\n:- [«main→'src/main'»].\n%- src/b.pl\n%- libs/l.pl\n",
        );
    }

    #[test]
    fn files_that_move_together_keep_their_names_for_each_other() {
        check(
            &[("lib", "vendor/lib")],
            ":- [«lib/a→vendor/lib/a», library2/c].\n%- lib/a.pl\n:- [b, «'../top'→'../../top'»].\n\
             %- lib/b.pro\n%- top.pl\n%- library2/c.pl\n",
        );
        check(&[("main.pl", "x/main.pl"), ("a.pl", "x/a.pl")], ":- [a].\n%- a.pl\n");
    }

    #[test]
    fn a_file_in_two_programs_is_edited_once() {
        check(
            &[("b.pl", "c.pl")],
            ":- [a].\n%- second.pl\n:- [a].\n%- a.pl\n:- [«b→c»].\n%- b.pl\n",
        );
    }

    #[test]
    fn a_library_is_one_while_it_stays_in_its_folder() {
        check(&[("libs/a.pl", "libs/b.pl")], ":- use_module(library(«a→b»)).\n%- libs/a.pl\n");
        check(&[("libs/a.pl", "b.pl")], ":- use_module(«library(a)→b»).\n%- libs/a.pl\n");
    }
}
