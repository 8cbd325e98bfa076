//! Finds every occurrence of a name, in all the programs that share it.

use herbrand_db::{Db, File, Program, ProgramView};
use herbrand_logic::{FxIndexSet, Symbol};
use rustc_hash::FxHashSet;

use crate::{
    MAX_LISTED,
    fragment::Fragment,
    occurrence::{Name, Occurrence},
};

pub(crate) struct Usages<'db> {
    /// In the order of the files and of their text, each place once.
    pub(crate) found: Vec<(Fragment<'db>, Occurrence)>,
    pub(crate) programs: Vec<ProgramView<'db>>,
}

/// A file that holds the name ties together all the programs that load it.
pub(crate) fn everywhere<'db>(fragment: Fragment<'db>, target: &Occurrence) -> Usages<'db> {
    if matches!(target.name, Name::Variable(_)) {
        return Usages { found: in_file(fragment, target), programs: vec![fragment.view] };
    }
    starting_from(fragment.view.db, [fragment.view.program].into_iter().collect(), target)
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

/// Within the fragment's own file; for a variable, within the fragment.
pub(crate) fn in_file<'db>(
    fragment: Fragment<'db>,
    target: &Occurrence,
) -> Vec<(Fragment<'db>, Occurrence)> {
    if matches!(target.name, Name::Variable(_)) {
        let same = fragment.occurrences().into_iter().filter(|it| target.is_same(it));
        return same.take(MAX_LISTED + 1).map(|it| (fragment, it)).collect();
    }
    let spellings = spellings(fragment.view, target);
    matching(fragment.view, fragment.file(), &spellings, |it| target.is_same(it))
}

/// Only fragments in which one of the spellings may stand are read again. It stops once it has
/// found more than can be listed.
pub(crate) fn matching<'db>(
    view: ProgramView<'db>,
    file: File,
    spellings: &[Symbol],
    is_wanted: impl Fn(&Occurrence) -> bool,
) -> Vec<(Fragment<'db>, Occurrence)> {
    let may_hold = |text: &str| {
        // Within quotes a name may be written with escapes, or with a doubled quote.
        spellings.iter().map(Symbol::as_str).chain(["\\", "''"]).any(|it| text.contains(it))
    };
    let blocks = view.blocks(file).iter().filter(|it| may_hold(it.block.text(view.db)));
    let fragments = blocks.flat_map(|&block| Fragment::all(view, block));
    let mut found = Vec::new();
    for fragment in fragments.filter(|fragment| may_hold(fragment.text())) {
        found
            .extend(fragment.occurrences().into_iter().filter(&is_wanted).map(|it| (fragment, it)));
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
