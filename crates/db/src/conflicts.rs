//! Where SWI-Prolog, loading the files of a program, would warn or refuse because they disagree.

use herbrand_catalog as catalog;
use herbrand_logic::{
    Dialect, FxIndexMap, LoadKind, PredicateId, Property, Symbol, Term, conjuncts, indicators,
    names, strip_module,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Activity, Block, Db, File, Load, LoadOutcome, Place, Program, ProgramView, Sentence,
    index::EntryKind,
    load::{Loaded, load},
    modules::{Exports, Origin},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// The clause or the load that SWI-Prolog complains of.
    pub place: Place,
    /// The earlier one that it conflicts with.
    pub earlier: Option<Place>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ConflictKind {
    /// A second file has clauses of a predicate. SWI-Prolog drops those that it had.
    Redefinition(PredicateId),
    /// A module defines what it imports without naming it. The definition wins.
    OverriddenImport { predicate: PredicateId, from: Symbol },
    /// A module defines what it has imported by name. The clauses are refused.
    RefusedDefinition { predicate: PredicateId, from: Symbol },
    /// A module imports by name what it has defined. The import is refused.
    RefusedImport { predicate: PredicateId, from: Symbol },
    /// A module imports names that it already has from elsewhere. The first import stays.
    ImportClash { predicates: Vec<PredicateId>, from: Symbol },
    /// An import list names what the module does not export.
    NotExported { predicate: PredicateId, from: Symbol },
    /// `use_module` names a file that declares no module. It is not loaded.
    NotAModule(File),
    /// The file declares a module that another file has declared. It is not loaded.
    DuplicateModule(File, Symbol),
}

/// What one load imported, as the loader saw it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Import {
    pub(crate) kind: LoadKind,
    pub(crate) into: Symbol,
    /// The module that the loaded file declares.
    pub(crate) from: Option<Symbol>,
    pub(crate) exports: Exports,
    /// The second argument of `use_module/2`.
    pub(crate) list: Option<Term>,
    /// How many blocks had been read when the load ended.
    pub(crate) position: usize,
}

/// The hooks that SWI-Prolog declares `multifile` in `user`.
#[rustfmt::skip]
const HOOKS: [&str; 15] = [
    "exception", "expand_answer", "expand_query", "file_search_path", "goal_expansion",
    "library_directory", "message_hook", "message_property", "portray", "prolog_file_type",
    "prolog_list_goal", "prolog_load_file", "resource", "term_expansion", "thread_message_hook",
];

impl<'db> ProgramView<'db> {
    /// It depends on every edit.
    pub fn conflicts(self) -> &'db [Conflict] {
        conflicts(self.db, self.program)
    }

    /// A conflict that gives SWI-Prolog other clauses than ours for this predicate, or for one that
    /// it depends on. It depends on every edit.
    pub fn conflict_behind(self, id: &PredicateId) -> Option<&'db Conflict> {
        self.conflicts().get(*affected(self.db, self.program).get(id)?)
    }
}

/// For each predicate whose meaning a conflict changes, the index of one such conflict.
#[salsa::tracked]
fn affected(db: &dyn Db, program: Program) -> FxHashMap<PredicateId, usize> {
    let (view, mut affected) = (program.view(db), FxHashMap::default());
    for (index, conflict) in view.conflicts().iter().enumerate() {
        match &conflict.kind {
            ConflictKind::Redefinition(predicate)
            | ConflictKind::RefusedDefinition { predicate, .. } => {
                affected.insert(predicate.clone(), index);
            }
            ConflictKind::NotAModule(file) | ConflictKind::DuplicateModule(file, _) => {
                let runs = view.blocks(*file).iter().flat_map(|it| it.block.runs(db));
                affected.extend(runs.map(|run| (run.predicate.clone(), index)));
            }
            _ => {}
        }
    }
    if affected.is_empty() {
        return affected;
    }
    let graph = view.dependency_graph();
    // Each component comes after those that it calls.
    for members in &graph.components {
        let callees = members.iter().flat_map(|&node| graph.edges_from(node)).map(|edge| edge.to);
        let mut nodes = members.iter().copied().chain(callees);
        let Some(index) = nodes.find_map(|node| affected.get(graph.predicate(node)).copied())
        else {
            continue;
        };
        for &node in members {
            affected.entry(graph.predicate(node).clone()).or_insert(index);
        }
    }
    affected
}

#[salsa::tracked(returns(deref))]
fn conflicts(db: &dyn Db, program: Program) -> Vec<Conflict> {
    let (view, loaded) = (program.view(db).as_written(), load(db, program));
    if view.dialect() != Dialect::Swi || (loaded.files.len() == 1 && loaded.loads.is_empty()) {
        return Vec::new();
    }
    let (first_definitions, first_clauses, refused, found) = Default::default();
    let mut finder = Finder { view, loaded, first_definitions, first_clauses, refused, found };
    finder.check_files();
    finder.check_clauses();
    finder.check_imports();
    finder.found
}

struct Finder<'db> {
    view: ProgramView<'db>,
    loaded: &'db Loaded<'db>,
    /// For each predicate, the position of the first block that defines it, and the item there.
    first_definitions: FxHashMap<&'db PredicateId, (usize, usize)>,
    /// The same without declarations.
    first_clauses: FxHashMap<&'db PredicateId, (usize, usize)>,
    /// The files that SWI-Prolog does not load.
    refused: FxHashSet<File>,
    found: Vec<Conflict>,
}

/// What loading has done to a predicate so far.
#[derive(Default)]
struct History {
    /// The files that may add clauses without redefining it.
    owners: Vec<File>,
    /// The position of the block, and the item, of the first clause of its latest owner.
    clause: Option<(usize, usize)>,
    is_multifile: bool,
}

impl<'db> Finder<'db> {
    fn check_clauses(&mut self) {
        let (db, loaded) = (self.view.db, self.loaded);
        let includers = self.includers();
        // What could not be followed may declare any predicate `multifile`.
        let is_certain = !loaded.loads.iter().any(|it| it.outcome == LoadOutcome::Unresolved);
        let mut histories: FxHashMap<&PredicateId, History> = FxHashMap::default();
        for (position, &block) in loaded.blocks.iter().enumerate() {
            let is_active = block.scope(db).activity == Activity::Active
                && !self.refused.contains(&block.file(db));
            let owner = includers.get(&block.file(db)).copied().unwrap_or(block.file(db));
            for entry in &block.index(db).entries {
                let id = &entry.predicate;
                let history = histories.entry(id).or_default();
                let (item, is_clause) = match entry.kind {
                    EntryKind::Run(run) if block.runs(db)[run as usize].are_clauses => {
                        (block.runs(db)[run as usize].items.start, true)
                    }
                    EntryKind::Property(Property::Multifile, _) => {
                        history.is_multifile = true;
                        (block.items(db).len() - 1, false)
                    }
                    EntryKind::Property(Property::Dynamic | Property::Discontiguous, _) => {
                        (block.items(db).len() - 1, false)
                    }
                    _ => continue,
                };
                if !is_active {
                    continue;
                }
                self.first_definitions.entry(id).or_insert((position, item));
                if is_clause {
                    self.first_clauses.entry(id).or_insert((position, item));
                }
                let is_new_owner = !history.owners.contains(&owner);
                if let Some(earlier) = history.clause.filter(|_| is_clause && is_new_owner)
                    && !history.is_multifile
                    && is_certain
                    && self.is_ours(id)
                {
                    let (place, earlier) = (self.place((position, item)), self.place(earlier));
                    self.add(ConflictKind::Redefinition(id.clone()), place, Some(earlier));
                }
                if is_new_owner && (is_clause || history.clause.is_none()) {
                    history.owners.push(owner);
                }
                if is_clause && (is_new_owner || history.clause.is_none()) {
                    history.clause = Some((position, item));
                }
            }
        }
    }

    /// For each included file, the outermost file that includes it, which owns its clauses.
    fn includers(&self) -> FxHashMap<File, File> {
        let mut includers = FxHashMap::default();
        // A load is recorded when it ends, so backwards the outer ones come first.
        for load in self.loaded.loads.iter().rev() {
            if let (LoadOutcome::File(file), LoadKind::Include) = (&load.outcome, load.import.kind)
            {
                includers.insert(*file, includers.get(&load.file).copied().unwrap_or(load.file));
            }
        }
        includers
    }

    /// Whether only the program can have declared it `multifile`.
    fn is_ours(&self, id: &PredicateId) -> bool {
        let is_hook = id.module == names::USER && HOOKS.contains(&id.name.as_str());
        (id.module == names::USER || self.view.is_module(&id.module))
            && !is_hook
            && !catalog::is_protected(&id.name, id.arity)
    }

    /// The loads that SWI-Prolog is certain to carry out at once.
    fn certain_loads(&self) -> Vec<&'db Load> {
        let active = self.loaded.loads.iter().filter(|it| it.activity == Activity::Active);
        active.filter(|it| self.directive_name(it) != Some("autoload")).collect()
    }

    fn check_files(&mut self) {
        let mut modules: FxHashMap<&Symbol, (File, Place)> = FxHashMap::default();
        let roots = self.view.program.roots(self.view.db);
        let mut seen: FxHashSet<File> = roots.iter().copied().collect();
        for load in self.certain_loads() {
            let LoadOutcome::File(file) = load.outcome else { continue };
            let (is_new, place) = (seen.insert(file), place_of(load));
            let (kind, earlier) = match &load.import.from {
                Some(module) => match *modules.entry(module).or_insert((file, place)) {
                    (first, _) if first == file => continue,
                    (_, earlier) => {
                        (ConflictKind::DuplicateModule(file, module.clone()), Some(earlier))
                    }
                },
                None if is_new
                    && self.directive_name(load) == Some("use_module")
                    && self.is_plain(file) =>
                {
                    (ConflictKind::NotAModule(file), None)
                }
                None => continue,
            };
            self.refused.insert(file);
            self.add(kind, place, earlier);
        }
    }

    fn check_imports(&mut self) {
        let mut imported: FxHashMap<PredicateId, (&Origin, Place)> = FxHashMap::default();
        for load in self.certain_loads() {
            let (import, place) = (&load.import, place_of(load));
            if matches!(load.outcome, LoadOutcome::File(file) if self.refused.contains(&file)) {
                continue;
            }
            self.check_import_list(import, place);
            let mut clashes: FxIndexMap<(Symbol, Place), Vec<PredicateId>> = Default::default();
            for ((name, arity), origin) in &import.exports.predicates {
                let id =
                    PredicateId { module: import.into.clone(), name: name.clone(), arity: *arity };
                if matches!(origin, Origin::Module(own) if *own == id) {
                    continue;
                }
                let (first, earlier) = *imported.entry(id.clone()).or_insert((origin, place));
                let is_defined =
                    self.first_definitions.get(&id).is_some_and(|it| it.0 < import.position);
                if earlier == place || is_defined {
                    self.check_definition(id, origin, import, place);
                } else if self.are_distinct(first, origin, *arity) {
                    clashes.entry((module_of(first), earlier)).or_default().push(id);
                }
            }
            for ((from, earlier), predicates) in clashes {
                self.add(ConflictKind::ImportClash { predicates, from }, place, Some(earlier));
            }
        }
    }

    /// Reports a definition of what is imported.
    fn check_definition(&mut self, id: PredicateId, origin: &Origin, import: &Import, at: Place) {
        let Some(&definition) = self.first_definitions.get(&id) else { return };
        let (predicate, from, defined) = (id, module_of(origin), self.place(definition));
        let is_named = import.list.as_ref().is_some_and(|list| !list.is("except", 1));
        // A library may pass on a built-in, as `lists` does with `memberchk/2`.
        let is_built_in = matches!(origin, Origin::Library { original, .. }
            if catalog::named(original).iter().any(|it| it.arity == predicate.arity && it.library.is_none()));
        match (definition.0 >= import.position, is_named || is_built_in) {
            (true, true) => {
                // A declaration applies to the imported predicate, so only a clause is refused.
                let Some(clause) = self.first_clauses.get(&predicate).map(|&it| self.place(it))
                else {
                    return;
                };
                self.add(ConflictKind::RefusedDefinition { predicate, from }, clause, Some(at));
            }
            (false, true) => {
                self.add(ConflictKind::RefusedImport { predicate, from }, at, Some(defined))
            }
            (_, false) if self.allows_overriding() => {}
            (true, false) => {
                self.add(ConflictKind::OverriddenImport { predicate, from }, defined, Some(at))
            }
            (false, false) => {
                self.add(ConflictKind::OverriddenImport { predicate, from }, at, Some(defined))
            }
        }
    }

    fn check_import_list(&mut self, import: &Import, place: Place) {
        let (Some(from), Some(list)) = (&import.from, &import.list) else { return };
        let Some(exports) = self.loaded.modules.exports.get(from) else { return };
        // The module may re-export what could not be read.
        if list.is("except", 1) || !self.loaded.loads.iter().all(|it| it.outcome.is_read()) {
            return;
        }
        for wanted in indicators(list) {
            if !exports.predicates.contains_key(&(wanted.name.clone(), wanted.arity)) {
                let (predicate, from) = (wanted.id(from), from.clone());
                self.add(ConflictKind::NotExported { predicate, from }, place, None);
            }
        }
    }

    /// Whether two imports are certainly different predicates, and not one that is passed on.
    fn are_distinct(&self, first: &Origin, second: &Origin, arity: u32) -> bool {
        let is_defined = |id: &PredicateId| self.first_definitions.contains_key(id);
        match (first, second) {
            (Origin::Module(one), Origin::Module(other)) => {
                one != other && is_defined(one) && is_defined(other)
            }
            (Origin::Module(own), _) | (_, Origin::Module(own)) => is_defined(own),
            (
                Origin::Library { library: one, original },
                Origin::Library { library: other, .. },
            ) => {
                catalog::are_rivals(one, other)
                    && catalog::find_in(other, original, arity).is_some()
            }
        }
    }

    /// Whether the file certainly declares no module.
    fn is_plain(&self, file: File) -> bool {
        let db = self.view.db;
        let is_silent =
            |block: Block<'_>| !block.has_errors(db) || !block.text(db).contains("module");
        let blocks = self.view.blocks(file);
        blocks.iter().any(|it| !it.block.runs(db).is_empty())
            && blocks.iter().all(|it| is_silent(it.block))
            && !self.mentions("expects_dialect")
    }

    fn allows_overriding(&self) -> bool {
        self.mentions("warn_override_implicit_import")
    }

    /// Whether some directive of the program has this atom or functor.
    fn mentions(&self, name: &str) -> bool {
        let last_items = self.loaded.blocks.iter().filter_map(|it| it.items(self.view.db).last());
        let mut terms = last_items.filter_map(|it| it.directive()).flat_map(Term::subterms);
        terms.any(|term| term.name().is_some_and(|it| it == name))
    }

    /// The name of the goal that loads, such as `use_module`, if the directive has only that name.
    fn directive_name(&self, load: &Load) -> Option<&'db str> {
        let directive = self.view.sentence_at(load.file, load.range.start())?.item.directive()?;
        let mut names = conjuncts(directive).into_iter().map(|it| strip_module(it).1.name());
        let first = names.next()??;
        names.all(|it| it == Some(first)).then_some(first.as_str())
    }

    fn place(&self, (position, item): (usize, usize)) -> Place {
        let (db, block) = (self.view.db, self.loaded.blocks[position]);
        let offset = self.view.placed(block).offset;
        Sentence { block, offset, item: &block.items(db)[item] }.place(db)
    }

    fn add(&mut self, kind: ConflictKind, place: Place, earlier: Option<Place>) {
        self.found.push(Conflict { kind, place, earlier });
    }
}

fn place_of(load: &Load) -> Place {
    Place { file: load.file, range: load.range }
}

fn module_of(origin: &Origin) -> Symbol {
    match origin {
        Origin::Module(id) => id.module.clone(),
        Origin::Library { library, .. } => library.clone(),
    }
}
