//! Reads a program as Prolog would load it: file by file, depth first, obeying the declarations.

use std::sync::Arc;

use herbrand_catalog::{self as catalog, Library};
use herbrand_logic::{
    Dialect, Directive, FxIndexMap, LoadKind, Notation, Property, Subterms, Symbol, Term,
    conjuncts, deep, names, strip_module,
};
use herbrand_syntax::{Located, LocatedTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Activity, Block, Contents, Db, File, Program, Scope, TextRange, TextSize,
    block::SharedBlock,
    condition::Conditions,
    conflicts::Import,
    dialect::dialect,
    emulation::Emulation,
    loading::{Schedule, Step},
    modules::{Exports, Modules},
    paths::find_source,
    reread::Rereader,
    submission::{Sealed, Submission},
    testing::{TestUnit, unit_module},
    workspace::seems_to_load,
};

/// Links and repeated includes can make a load graph as large as they like.
const MAX_FILES: usize = 5_000;
const MAX_BYTES: usize = 128 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub struct PlacedBlock<'db> {
    pub block: Block<'db>,
    /// Where it starts in its file.
    pub offset: TextSize,
}

/// One file named by a load directive.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Load {
    /// The file that holds the directive, and where it names the source.
    pub file: File,
    pub range: TextRange,
    pub source: Term,
    pub activity: Activity,
    pub outcome: LoadOutcome,
    pub(crate) import: Import,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LoadOutcome {
    File(File),
    Library(&'static Library),
    Missing,
    /// The text says why.
    Unreadable(String),
    /// Only a running Prolog could tell what it holds: it is named by a search path alias, or is a
    /// library of which only the name is known.
    Unresolved,
    /// The program is already as large as we read.
    OverLimit,
}

impl LoadOutcome {
    /// Whether we know what it defines and declares.
    pub fn is_read(&self) -> bool {
        matches!(self, LoadOutcome::File(_) | LoadOutcome::Library(_))
    }

    pub(crate) fn of_library(library: &'static Library) -> LoadOutcome {
        if library.is_listed { LoadOutcome::Library(library) } else { LoadOutcome::Unresolved }
    }
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Loaded<'db> {
    /// In the order in which Prolog meets them.
    pub(crate) blocks: Vec<Block<'db>>,
    /// The blocks of each file, the first time that it is read.
    pub(crate) files: Vec<(File, Vec<PlacedBlock<'db>>)>,
    pub(crate) offsets: FxHashMap<Block<'db>, u32>,
    pub(crate) loads: Vec<Load>,
    pub(crate) modules: Modules,
    pub(crate) schedule: Schedule<'db>,
    /// The module and notation in which the first root ends.
    pub(crate) top_level: (Symbol, Notation),
    /// The units of tests, by their modules.
    pub(crate) units: FxIndexMap<Symbol, Arc<TestUnit>>,
    /// In a program that marks a submission, what the suite consists of.
    pub(crate) sealed: Option<Sealed>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn load<'db>(db: &'db dyn Db, program: Program) -> Loaded<'db> {
    let roots = program.roots(db);
    let dialect = dialect(db, program);
    let mut loader = Loader {
        db,
        program,
        dialect,
        loaded: Loaded {
            blocks: Vec::new(),
            files: Vec::new(),
            offsets: FxHashMap::default(),
            loads: Vec::new(),
            modules: Modules { dialect, ..Modules::default() },
            schedule: Schedule::default(),
            top_level: (names::USER, Notation::new(dialect)),
            units: FxIndexMap::default(),
            sealed: None,
        },
        notations: FxIndexMap::default(),
        module_of: FxHashMap::default(),
        visited: FxHashSet::default(),
        open: Vec::new(),
        bytes: 0,
    };
    loader.import(&"system".into(), &Exports::of_system(dialect));
    let modules: Vec<_> = roots.iter().map(|&root| loader.load_root(root)).collect();
    if let Some(submission) = program.submission(db) {
        let sealed = Sealed::of(db, &loader.loaded);
        let files = submission.outermost_first(db, &sealed);
        loader.loaded.sealed = Some(sealed);
        for file in files {
            if !loader.loaded.files.iter().any(|(read, _)| *read == file) {
                loader.load_root(file);
            }
        }
    }
    loader.loaded.schedule.end_program();
    let module = modules.into_iter().next().unwrap_or(names::USER);
    let notation = loader.notation(&module).clone();
    Loaded { top_level: (module, notation), ..loader.loaded }
}

struct Loader<'db> {
    db: &'db dyn Db,
    program: Program,
    dialect: Dialect,
    loaded: Loaded<'db>,
    notations: FxIndexMap<Symbol, Notation>,
    module_of: FxHashMap<File, Symbol>,
    /// Each file with each module that it was loaded into.
    visited: FxHashSet<(File, Symbol)>,
    /// The files being read, outermost first.
    open: Vec<File>,
    bytes: usize,
}

/// Where the loader stands in one file.
struct Cursor {
    file: File,
    offset: TextSize,
    module: Symbol,
    conditions: Conditions,
    emulation: Option<Emulation>,
}

impl<'db> Loader<'db> {
    /// Gives the module in which it ends. A suite is read after the file that it tests, and in that
    /// file's module, unless it loads that file itself.
    fn load_root(&mut self, root: File) -> Symbol {
        let tested = self.submission().is_none().then(|| root.tested(self.db)).flatten();
        let tested = tested.filter(|tested| !seems_to_load(self.db, root).contains(tested));
        let into = tested.map_or(names::USER, |tested| self.load_root(tested));
        let exports = self.load_file(root, &into, LoadKind::Load);
        self.import(&names::USER, &exports);
        self.module_of.get(&root).cloned().unwrap_or(into)
    }

    fn submission(&self) -> Option<&'db Submission> {
        self.program.submission(self.db).as_ref()
    }

    /// Reads a file, unless it was read already, and gives its exports if it is a module.
    fn load_file(&mut self, file: File, into: &Symbol, kind: LoadKind) -> Exports {
        let is_new = self.visited.insert((file, into.clone())) || kind == LoadKind::Include;
        let is_sealed = self.loaded.sealed.as_ref().is_some_and(|it| it.files.contains(&file));
        if is_new && !is_sealed && !self.open.contains(&file) && !self.module_of.contains_key(&file)
        {
            if let (LoadKind::Include, Some(&outer)) = (kind, self.open.last()) {
                self.loaded.schedule.add_include(file, outer);
            }
            self.open.push(file);
            let start = self.loaded.schedule.start_file();
            deep(|| self.read_file(file, into));
            if kind != LoadKind::Include {
                self.loaded.schedule.end_file(start);
            }
            self.open.pop();
        }
        let module = self.module_of.get(&file);
        module.and_then(|it| self.loaded.modules.exports.get(it)).cloned().unwrap_or_default()
    }

    fn read_file(&mut self, file: File, into: &Symbol) {
        let (db, index) = (self.db, self.loaded.files.len());
        self.loaded.files.push((file, Vec::new()));
        let Contents::Text(text) = file.contents(db) else { return };
        let readings = &db.shared().readings;
        self.bytes += text.len();
        let mut rereader = Rereader::new(text, &readings.get(self.program, file));
        let (offset, conditions, emulation) = Default::default();
        let mut cursor = Cursor { file, offset, module: into.clone(), conditions, emulation };
        let mut scope = self.scope(&cursor);
        while let Some((offset, data)) = rereader.next(&scope) {
            db.unwind_if_revision_cancelled();
            cursor.offset = TextSize::new(offset as u32);
            let block = Block::new(db, self.program, file, SharedBlock(data.clone()));
            self.loaded.blocks.push(block);
            self.loaded.schedule.add_block(block);
            self.loaded.offsets.insert(block, cursor.offset.into());
            self.loaded.files[index].1.push(PlacedBlock { block, offset: cursor.offset });
            let directive = data.items.last().filter(|item| item.directive().is_some());
            if let Some(directive) = directive.and_then(|item| data.located(item)) {
                self.obey_all(&mut cursor, block, &directive);
                scope = self.scope(&cursor);
            }
        }
        readings.set(self.program, file, rereader.finish());
    }

    fn scope(&mut self, cursor: &Cursor) -> Scope {
        let notation = self.notation(&cursor.module).clone();
        Scope { notation, module: cursor.module.clone(), activity: cursor.conditions.activity() }
    }

    /// A new module starts with the operators of `user`, and with the default flags.
    fn notation(&mut self, module: &Symbol) -> &mut Notation {
        let mut fresh = Notation::new(self.dialect);
        if let Some(user) = self.notations.get(&names::USER) {
            fresh.operators = user.operators.clone();
        }
        self.notations.entry(module.clone()).or_insert(fresh)
    }

    /// Obeys the declarations of the directive that ends a block, and schedules its other goals.
    fn obey_all(&mut self, cursor: &mut Cursor, block: Block<'db>, directive: &LocatedTerm) {
        let Scope { notation, module, activity, .. } = block.scope(self.db).clone();
        let text = &block.text(self.db)[directive.root().range()];
        let is_certain = activity == Activity::Active && !notation.flags.may_misread(text);
        let step = Step::new(module, directive.variables.clone(), notation, is_certain);
        for goal in conjuncts(directive.root().arg(0)) {
            let loads = matches!(Directive::of(goal), Directive::Load { .. });
            let paused = loads.then(|| self.loaded.schedule.flush(block, &step));
            if activity != Activity::Skipped {
                self.loaded.schedule.add_goal(block, &step, goal.term);
            }
            self.obey(cursor, goal);
            if let Some(paused) = paused {
                self.loaded.schedule.resume(paused);
            }
        }
        self.loaded.schedule.flush(block, &step);
    }

    fn obey(&mut self, cursor: &mut Cursor, goal: Located<'_>) {
        let module = strip_module(goal).0.unwrap_or(&cursor.module).clone();
        match Directive::of(goal) {
            Directive::If(condition) => cursor.conditions.open(condition.term, self.dialect),
            Directive::ElseIf(condition) => {
                cursor.conditions.next_branch(condition.term, self.dialect)
            }
            Directive::Else => cursor.conditions.next_branch(&Term::TRUE, self.dialect),
            Directive::EndIf => cursor.conditions.close(),
            _ if cursor.conditions.activity() == Activity::Skipped => {}
            Directive::Module { name, exports } => {
                let mut declared = Exports::default();
                declared.add(&name, exports.term);
                declared.operators.iter().for_each(|operator| self.notation(&name).apply(operator));
                self.loaded.modules.exports.insert(name.clone(), declared);
                self.module_of.insert(cursor.file, name.clone());
                cursor.module = name;
            }
            Directive::Declare(Property::Export, _) => {
                let exports = self.loaded.modules.exports.entry(module.clone()).or_default();
                exports.add(&module, &strip_module(goal).1.term.args()[0]);
            }
            Directive::Load { kind, files, imports } => {
                for source in files {
                    self.load_source(cursor, &module, kind, source, imports.map(|it| it.term));
                }
            }
            Directive::Setting => self.set(cursor, &module, strip_module(goal).1.term),
            Directive::Declare(..) | Directive::Initialization(_) | Directive::Goal => {}
        }
    }

    fn load_source(
        &mut self,
        cursor: &Cursor,
        module: &Symbol,
        kind: LoadKind,
        source: Located<'_>,
        imports: Option<&Term>,
    ) {
        let (inner, name) = strip_module(source.term);
        let module = inner.unwrap_or(module);
        let is_full = self.loaded.files.len() >= MAX_FILES || self.bytes >= MAX_BYTES;
        let mut outcome = match (self.submission(), &self.loaded.sealed) {
            _ if is_full => LoadOutcome::OverLimit,
            (Some(submission), Some(sealed)) => {
                submission.find_source(self.db, sealed, cursor.file, name, self.dialect)
            }
            _ => find_source(self.db, cursor.file, name, self.dialect),
        };
        let is_in_suite = self.submission().is_some() && self.loaded.sealed.is_none();
        if is_in_suite && Submission::stands_for(self.db, self.program, name, &outcome) {
            return;
        }
        let mut exports = match outcome {
            LoadOutcome::File(file) => self.load_file(file, module, kind),
            LoadOutcome::Library(library) => Exports::of_library(library),
            _ => Exports::default(),
        };
        if let Some(emulation) = &cursor.emulation {
            emulation.adjust(name, &mut outcome, &mut exports);
        }
        let exports = exports.select(imports);
        self.import(module, &exports);
        if kind == LoadKind::Reexport {
            self.loaded.modules.exports.entry(module.clone()).or_default().extend(exports.clone());
        }
        let from = match outcome {
            LoadOutcome::File(file) => self.module_of.get(&file).cloned(),
            _ => None,
        };
        let (into, list, position) = (module.clone(), imports.cloned(), self.loaded.blocks.len());
        self.loaded.loads.push(Load {
            file: cursor.file,
            range: source.range() + cursor.offset,
            source: name.clone(),
            activity: cursor.conditions.activity(),
            outcome,
            import: Import { kind, into, from, exports, list, position },
        });
    }

    fn import(&mut self, module: &Symbol, exports: &Exports) {
        let mut notation = self.notation(module).clone();
        self.loaded.modules.import(module, exports, &mut notation);
        self.notations.insert(module.clone(), notation);
    }

    fn set(&mut self, cursor: &mut Cursor, module: &Symbol, setting: &Term) {
        match setting.shape() {
            Some(("begin_tests", [Term::Atom(name), options @ ..])) => {
                let is_submitted = self.loaded.sealed.is_some();
                let secret = self.submission().filter(|_| !is_submitted).map(|it| it.secret);
                let unit = unit_module(name, secret);
                if !is_submitted {
                    let declared = TestUnit::new(name.clone(), unit.clone(), options.first());
                    self.loaded.units.insert(unit.clone(), Arc::new(declared));
                }
                // A unit has the operators of the module around it, but not its meaning of quotes.
                let Notation { double_quotes, back_quotes, .. } = Notation::new(self.dialect);
                let notation =
                    Notation { double_quotes, back_quotes, ..self.notation(module).clone() };
                self.notations.insert(unit.clone(), notation);
                self.loaded.modules.parents.insert(unit.clone(), module.clone());
                let plunit = catalog::library("plunit").map(Exports::of_library);
                self.import(&unit, &plunit.unwrap_or_default());
                cursor.module = unit;
            }
            Some(("expects_dialect", [Term::Atom(name)])) => {
                let emulation = cursor.emulation.insert(Emulation(name.clone()));
                self.import(module, &emulation.built_ins());
            }
            Some(("end_tests", [_])) => {
                cursor.module = self.loaded.modules.parents.get(module).unwrap_or(module).clone();
            }
            Some(("op", [_, _, names])) if is_global(strip_module(names).0) => {
                self.notation(&names::USER);
                self.notations.values_mut().for_each(|notation| notation.apply(setting));
            }
            _ => self.notation(module).apply(setting),
        }
    }
}

fn is_global(module: Option<&Symbol>) -> bool {
    module.is_some_and(|module| [names::USER, "system".into()].contains(module))
}
