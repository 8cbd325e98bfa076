//! Predicates, and the interface through which evaluation sees a program.

use std::{fmt, sync::Arc};

use crate::{
    Clause, ClauseRef, Directive, FxIndexMap, Notation, Property, Statement, Symbol, Term,
    conjuncts, names, quote_atom, strip_module,
};

/// A file and all that it loads, as the engines see it.
///
/// The database records each call, so an evaluation depends on just the predicates it looks up.
pub trait Program {
    /// What a call to `id.name/id.arity` from `id.module` reaches, through imports and `user`.
    fn lookup(&self, id: &PredicateId) -> Lookup;
    /// The program's own predicates, in order of first definition.
    fn predicates(&self) -> Vec<PredicateId>;
    /// What was loaded but could not be read, if anything. It might define any absent predicate.
    fn unread(&self) -> Option<Symbol>;
    /// The operators and flags in force once everything is loaded.
    fn notation(&self) -> Notation;
}

/// What a program defines or imports under a name. If nothing, the built-ins are tried next.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lookup {
    /// Its `id` names the defining module, which may differ from the calling one.
    Defined(Arc<Predicate>),
    /// An export of a library that the module loads, under the name `original` there.
    Imported {
        library: Symbol,
        original: Symbol,
    },
    Absent,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PredicateId {
    pub module: Symbol,
    pub name: Symbol,
    pub arity: u32,
}

/// The clauses of a predicate in order, and what is declared of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Predicate {
    pub id: PredicateId,
    pub clauses: Vec<Clause>,
    /// Declared `dynamic`, `thread_local` or `multifile`: more clauses may come.
    pub dynamic: bool,
    pub tabled: bool,
    /// The arguments of which its table keeps only the best value, from `table p(_, min)`.
    pub table_modes: Vec<(usize, TableMode)>,
    /// Its tables follow changes, if it is tabled; its changes are followed, if it is dynamic.
    pub incremental: bool,
    /// Declared `det`, so Prolog raises an error if a call fails or leaves a choice.
    pub det: bool,
    /// From a `meta_predicate` declaration; otherwise empty.
    pub meta: Vec<MetaArgument>,
    /// From `block` declarations: a call waits while all the arguments of any one are unbound.
    pub blocks: Vec<Vec<usize>>,
    pub gap: Option<Gap>,
    /// Prolog has clauses of it that are not among `clauses`, such as those with dicts.
    pub has_unsupported_clauses: bool,
}

/// Which value of an argument a table keeps, in the standard order of terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableMode {
    Min,
    Max,
}

/// Why a predicate's clauses do not determine its meaning, from the mildest reason to the gravest.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gap {
    /// A clause that seems to be its own was left out. The others still hold.
    BrokenClause,
    /// Loading may add clauses that we do not know. The others still hold.
    Additions(Agent),
    /// It has `=>` rules, which are all known, and which only Prolog's own search can run.
    SingleSided,
    /// It stands in a head with `;`, so it has no least model.
    DisjunctiveHead,
    /// It uses something that is read but not evaluated, named as a noun phrase: "CHR rules".
    Unsupported(Symbol),
    /// Loading may add and remove clauses in ways that we do not know.
    Changes(Agent),
}

/// A part of loading whose effects are not known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Agent {
    /// A directive or an initialization goal, by its number in the order in which they run.
    Directive(u32),
    /// A directive that is read and not evaluated.
    UnsupportedDirective,
    TermExpansion,
    GoalExpansion,
}

/// How a predicate uses one of its arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum MetaArgument {
    Data,
    /// It is called with this many more arguments.
    Closure(u8),
    /// A goal that may start with `Var^`.
    Existential,
    /// The body of a grammar rule.
    Grammar,
    /// It names something in the caller's module, as the clause of `assertz/1` does.
    InModule,
}

impl PredicateId {
    pub fn new(module: Symbol, name: impl Into<Symbol>, arity: usize) -> PredicateId {
        PredicateId { module, name: name.into(), arity: arity as u32 }
    }

    pub fn user(name: impl Into<Symbol>, arity: usize) -> PredicateId {
        PredicateId::new(names::USER, name, arity)
    }

    /// The name that a head or goal has in `module`, if it is callable.
    pub fn of(module: &Symbol, goal: &Term) -> Option<PredicateId> {
        Some(PredicateId::new(module.clone(), goal.name()?.clone(), goal.args().len()))
    }

    /// As [`PredicateId::of`], for a head or goal that may start with `module:`.
    pub fn of_qualified(module: &Symbol, goal: &Term) -> Option<PredicateId> {
        let (inner, goal) = strip_module(goal);
        PredicateId::of(inner.unwrap_or(module), goal)
    }

    /// The call with a distinct variable in every argument.
    pub fn open_goal(&self) -> Term {
        Term::apply(self.name.clone(), (0..self.arity).map(Term::var))
    }

    pub fn clause(&self, index: usize) -> ClauseRef {
        ClauseRef { predicate: self.clone(), index: index as u32 }
    }
}

/// `name/arity`, without the module.
impl fmt::Display for PredicateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", quote_atom(&self.name), self.arity)
    }
}

impl fmt::Debug for PredicateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{self}", self.module)
    }
}

const OTHER_MODE: &str = "a mode of `table` other than `min` and `max`";

impl Predicate {
    pub fn new(id: PredicateId) -> Predicate {
        let (clauses, meta) = (Vec::new(), Vec::new());
        let [dynamic, tabled, incremental, det, has_unsupported_clauses] = [false; 5];
        Predicate {
            id,
            clauses,
            dynamic,
            tabled,
            table_modes: Vec::new(),
            incremental,
            det,
            meta,
            blocks: Vec::new(),
            gap: None,
            has_unsupported_clauses,
        }
    }

    /// Takes in a statement of `module` that has this predicate among its heads.
    #[inline]
    pub fn add(&mut self, module: &Symbol, statement: &Statement) {
        if matches!(statement, Statement::Clause(clause) if clause.is_single_sided()) {
            self.add_gap(Gap::SingleSided);
        }
        match statement {
            Statement::Clause(clause) if clause.head().is(":", 2) => {
                // The head names another module, but the body still runs in its own.
                let body = match clause.body() {
                    body if clause.is_fact() || *module == self.id.module => body.clone(),
                    body => Term::compound(":", [Term::Atom(module.clone()), body.clone()]),
                };
                let head = strip_module(clause.head()).1.clone();
                let new = if clause.is_single_sided() { Clause::single_sided } else { Clause::new };
                self.clauses.push(new(head, body, clause.variables().to_vec()));
            }
            Statement::Clause(clause) => self.clauses.push(clause.clone()),
            Statement::Disjunctive(_) => self.add_gap(Gap::DisjunctiveHead),
            Statement::Unsupported(parts) => {
                self.has_unsupported_clauses = true;
                self.add_gap(Gap::Unsupported(parts.1.clone()));
            }
            Statement::Invalid(_) => self.add_gap(Gap::BrokenClause),
            Statement::Constraint(_) | Statement::Directive(_) => {}
        }
    }

    /// Takes in a declaration. `written` is the predicate's name or head in it.
    pub fn declare(&mut self, property: Property, written: &Term) {
        let args = written.args().iter();
        match property {
            Property::Dynamic | Property::Multifile => self.dynamic = true,
            Property::Table => {
                self.tabled = true;
                self.table_modes.clear();
                for (place, mode) in args.enumerate() {
                    match mode.shape() {
                        Some(("min", [])) => self.table_modes.push((place, TableMode::Min)),
                        Some(("max", [])) => self.table_modes.push((place, TableMode::Max)),
                        Some(("index" | "+", [])) => {}
                        _ if mode.as_var().is_some() => {}
                        _ => self.add_gap(Gap::Unsupported(OTHER_MODE.into())),
                    }
                }
            }
            Property::Block => {
                let marked = args.enumerate().filter(|(_, mark)| mark.is("-", 0));
                let positions: Vec<_> = marked.map(|(position, _)| position).collect();
                self.blocks.extend((!positions.is_empty()).then_some(positions));
            }
            Property::Meta => {
                self.meta = args.map(|arg| MetaArgument::parse(&arg.to_string())).collect()
            }
            Property::Incremental => self.incremental = true,
            Property::Det => self.det = true,
            Property::Restrained => {
                self.add_gap(Gap::Unsupported("an option of `table`".into()));
            }
            Property::Transparent if self.id.module != names::USER => {
                self.add_gap(Gap::Unsupported("`module_transparent`".into()));
            }
            Property::Discontiguous
            | Property::Export
            | Property::Transparent
            | Property::Other => {}
        }
    }

    /// What is declared of it.
    pub fn without_clauses(&self) -> Predicate {
        let (id, meta, gap) = (self.id.clone(), self.meta.clone(), self.gap.clone());
        let (blocks, table_modes) = (self.blocks.clone(), self.table_modes.clone());
        Predicate { id, clauses: Vec::new(), meta, blocks, table_modes, gap, ..*self }
    }

    pub fn add_gap(&mut self, gap: Gap) {
        self.gap = match (self.gap.take(), gap) {
            // A rule that is missing could take a call from any of the others.
            (Some(Gap::SingleSided), other) | (Some(other), Gap::SingleSided)
                if other.keeps_clauses() =>
            {
                Some(Gap::Unsupported("an incomplete set of `=>` rules".into()))
            }
            (known, gap) => known.max(Some(gap)),
        };
    }
}

impl Gap {
    /// Whether the clauses that are known all hold, so that what follows from them is true.
    pub fn keeps_clauses(&self) -> bool {
        matches!(self, Gap::BrokenClause | Gap::Additions(_))
    }
}

impl MetaArgument {
    /// Reads one argument of a `meta_predicate` declaration.
    pub fn parse(text: &str) -> MetaArgument {
        match text {
            "^" => MetaArgument::Existential,
            "//" => MetaArgument::Grammar,
            ":" => MetaArgument::InModule,
            _ => text.parse().map_or(MetaArgument::Data, MetaArgument::Closure),
        }
    }
}

/// A program that is just its predicates, with no files behind it.
#[derive(Debug, Clone, Default)]
pub struct MemoryProgram {
    pub predicates: FxIndexMap<PredicateId, Arc<Predicate>>,
    pub notation: Notation,
}

impl MemoryProgram {
    /// Takes in a clause, or the declarations of a directive. Nothing is loaded or run.
    pub fn add(&mut self, module: &Symbol, statement: &Statement) {
        if let Statement::Directive(directive) = statement {
            for goal in conjuncts(directive.body()) {
                self.notation.apply(goal);
                let Directive::Declare(property, indicators) = Directive::of(goal) else {
                    continue;
                };
                for indicator in indicators {
                    for property in indicator.properties(property) {
                        self.entry(indicator.id(module)).declare(property, indicator.written);
                    }
                }
            }
        }
        for head in statement.heads() {
            if let Some(id) = PredicateId::of_qualified(module, head) {
                self.entry(id).add(module, statement);
            }
        }
    }

    /// The predicate to add clauses or declarations to, created if it is new.
    pub fn entry(&mut self, id: PredicateId) -> &mut Predicate {
        let entry = self.predicates.entry(id);
        Arc::make_mut(entry.or_insert_with_key(|id| Arc::new(Predicate::new(id.clone()))))
    }
}

impl Program for MemoryProgram {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        let in_user = || self.predicates.get(&PredicateId { module: names::USER, ..id.clone() });
        self.predicates.get(id).or_else(in_user).cloned().map_or(Lookup::Absent, Lookup::Defined)
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.predicates.keys().cloned().collect()
    }

    fn unread(&self) -> Option<Symbol> {
        None
    }

    fn notation(&self) -> Notation {
        self.notation.clone()
    }
}
