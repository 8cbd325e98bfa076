//! Finds every occurrence of a name, in all the programs that share it.

use herbrand_db::{Db, File, Program, ProgramView};
use herbrand_logic::{FxIndexSet, Symbol};
use rustc_hash::FxHashSet;

use crate::{
    MAX_LISTED,
    occurrence::{Name, Occurrence},
    passage::Passage,
};

pub(crate) struct Usages<'db> {
    /// In the order of the files and of their text, each place once.
    pub(crate) found: Vec<(Passage<'db>, Occurrence)>,
    pub(crate) programs: Vec<ProgramView<'db>>,
}

/// A file that holds the name ties together all the programs that load it.
pub(crate) fn everywhere<'db>(passage: Passage<'db>, target: &Occurrence) -> Usages<'db> {
    if matches!(target.name, Name::Variable(_)) {
        return Usages { found: in_file(passage, target), programs: vec![passage.view] };
    }
    starting_from(passage.view.db, [passage.view.program].into_iter().collect(), target)
}

pub(crate) fn starting_from<'db>(
    db: &'db dyn Db,
    mut programs: FxIndexSet<Program>,
    target: &Occurrence,
) -> Usages<'db> {
    let (mut found, mut seen, mut holders) =
        (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let mut next = 0;
    while let Some(view) =
        programs.get_index(next).map(|program| program.request_view(db).as_written())
    {
        let spellings = spellings(view, target);
        for &file in view.files() {
            let here = matching(view, file, &spellings, |it| target.is_same(it));
            if !here.is_empty() && holders.insert(file) {
                programs.extend(file.all_programs(db));
            }
            found.extend(here.into_iter().filter(|(_, it)| seen.insert((file, it.range))));
        }
        next += 1;
    }
    Usages {
        found,
        programs: programs
            .into_iter()
            .map(|program| program.request_view(db).as_written())
            .collect(),
    }
}

/// Within the passage's own file; for a variable, within the passage.
pub(crate) fn in_file<'db>(
    passage: Passage<'db>,
    target: &Occurrence,
) -> Vec<(Passage<'db>, Occurrence)> {
    if matches!(target.name, Name::Variable(_)) {
        let same = passage.occurrences().into_iter().filter(|it| target.is_same(it));
        return same.take(MAX_LISTED + 1).map(|it| (passage, it)).collect();
    }
    let spellings = spellings(passage.view, target);
    matching(passage.view, passage.file(), &spellings, |it| target.is_same(it))
}

/// Only passages in which one of the spellings may stand are read again. It stops once it has
/// found more than can be listed.
pub(crate) fn matching<'db>(
    view: ProgramView<'db>,
    file: File,
    spellings: &[Symbol],
    is_wanted: impl Fn(&Occurrence) -> bool,
) -> Vec<(Passage<'db>, Occurrence)> {
    let may_hold = |text: &str| {
        // Within quotes a name may be written with escapes, or with a doubled quote.
        spellings.iter().map(Symbol::as_str).chain(["\\", "''"]).any(|it| text.contains(it))
    };
    let blocks = view.blocks(file).iter().filter(|it| may_hold(it.block.text(view.db)));
    let passages = blocks.flat_map(|&block| Passage::all(view, block));
    let mut found = Vec::new();
    for passage in passages.filter(|passage| may_hold(passage.text())) {
        found.extend(passage.occurrences().into_iter().filter(&is_wanted).map(|it| (passage, it)));
        if found.len() > MAX_LISTED {
            found.truncate(MAX_LISTED + 1);
            break;
        }
    }
    found.sort_by_key(|(_, occurrence)| occurrence.range.start());
    found
}

/// Its own, and those under which modules import it.
fn spellings(view: ProgramView<'_>, target: &Occurrence) -> Vec<Symbol> {
    let mut spellings: FxIndexSet<_> = [target.spelling.clone()].into_iter().collect();
    if let Name::Predicate(id) = &target.name {
        spellings.insert(id.name.clone());
        let last_blocks = view.files().iter().filter_map(|&file| view.blocks(file).last());
        let modules: FxIndexSet<_> =
            last_blocks.map(|it| &it.block.scope(view.db).module).collect();
        for import in modules.into_iter().flat_map(|module| view.imports(module)) {
            if import.arity == id.arity && Name::called(view, import.clone()) == target.name {
                spellings.insert(import.name.clone());
            }
        }
    }
    spellings.into_iter().collect()
}
