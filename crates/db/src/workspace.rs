//! Finds the programs that a file is part of.

use herbrand_hir::components;
use herbrand_logic::{Dialect, Directive, FxIndexSet, Notation, Term, conjuncts, strip_module};
use herbrand_syntax::Reader;
use rustc_hash::FxHashMap;

use crate::{Db, File, LoadOutcome, Program, TextSize, database::workspace, paths::find_source};

/// A helper that a hundred exercises load is judged by this many of them.
const MAX_PROGRAMS: usize = 16;

/// The programs by which a file is judged: the first few of [`File::all_programs`], but for those
/// of its own suites, which would add their tests to each of its views. Never empty.
#[salsa::tracked(returns(deref))]
pub fn programs_of(db: &dyn Db, file: File) -> Vec<Program> {
    first_programs(db, file, MAX_PROGRAMS, false)
}

impl File {
    /// The programs of the outermost workspace files that load this one, or else its own.
    pub fn all_programs(self, db: &dyn Db) -> Vec<Program> {
        first_programs(db, self, usize::MAX, true)
    }
}

fn first_programs(db: &dyn Db, file: File, count: usize, with_suites: bool) -> Vec<Program> {
    let roots = outermost_loaders(db, file, with_suites).into_iter().take(count);
    let programs = roots.map(|root| db.program(&[root]));
    let mut programs: Vec<_> = programs.filter(|it| it.view(db).files().contains(&file)).collect();
    if programs.is_empty() {
        programs.push(db.program(&[file]));
    }
    programs
}

fn outermost_loaders(db: &dyn Db, file: File, with_suites: bool) -> Vec<File> {
    let loaders = loaders(db);
    let mut reached: FxIndexSet<File> = [file].into_iter().collect();
    let mut edges = Vec::new();
    let mut next = 0;
    while let Some(loaded) = reached.get_index(next).copied() {
        for &loader in loaders.get(&loaded).into_iter().flatten() {
            if with_suites || loader.tested(db) != Some(loaded) {
                edges.push((next, reached.insert_full(loader).0));
            }
        }
        next += 1;
    }
    // Files that load each other are one program. Any of them can be its root; the nearest is.
    let groups = components(reached.len(), edges.iter().copied());
    let mut group_of = vec![0; reached.len()];
    for (group, members) in groups.iter().enumerate() {
        members.iter().for_each(|&member| group_of[member] = group);
    }
    let mut is_outermost = vec![true; groups.len()];
    for (loaded, loader) in edges {
        is_outermost[group_of[loaded]] &= group_of[loaded] == group_of[loader];
    }
    let outermost = groups.iter().zip(is_outermost).filter(|(_, is_outermost)| *is_outermost);
    let mut roots: Vec<_> = outermost.map(|(members, _)| reached[members[0]]).collect();
    roots.sort_by_key(|root| root.path(db));
    roots
}

#[salsa::tracked]
fn loaders(db: &dyn Db) -> FxHashMap<File, Vec<File>> {
    let mut loaders: FxHashMap<File, Vec<File>> = FxHashMap::default();
    for &file in workspace(db).files(db) {
        for loaded in seems_to_load(db, file).iter().copied().chain(file.tested(db)) {
            loaders.entry(loaded).or_default().push(file);
        }
    }
    loaders
}

/// Reads only what looks like a directive, so that opening one file need not parse its neighbours.
/// It may find one inside a comment; [`programs_of`] checks by loading.
#[salsa::tracked(returns(deref))]
pub(crate) fn seems_to_load(db: &dyn Db, file: File) -> Vec<File> {
    apparent_loads(db, file, |source, dialect| find_source(db, file, source, dialect))
}

/// As [`seems_to_load`], with another way to `find` a source.
pub(crate) fn apparent_loads(
    db: &dyn Db,
    file: File,
    find: impl Fn(&Term, Dialect) -> LoadOutcome,
) -> Vec<File> {
    let dialect = file.settings(db).dialect.unwrap_or_default();
    let (text, notation) = (file.text(db), Notation::new(dialect));
    let mut loaded = Vec::new();
    let mut read_to = 0;
    for dash in memchr::memchr_iter(b'-', text.as_bytes()) {
        let Some(before) = text[..dash].strip_suffix([':', '?']).filter(|_| dash > read_to) else {
            continue;
        };
        let previous = before.trim_end_matches([' ', '\t']).chars().next_back();
        if !matches!(previous, None | Some('\n' | '\r' | '.' | '/')) {
            continue;
        }
        let mut reader = Reader::new(text, TextSize::of(before));
        let Some(sentence) = reader.next(&notation) else { break };
        read_to = sentence.range.end().into();
        let Ok(directive) = sentence.reading else { continue };
        for goal in directive.term.args().iter().flat_map(conjuncts) {
            let Directive::Load { files, .. } = Directive::of(goal) else { continue };
            for source in files {
                if let LoadOutcome::File(found) = find(strip_module(source).1, dialect) {
                    loaded.push(found);
                }
            }
        }
    }
    loaded
}
