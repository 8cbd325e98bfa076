//! The meaning of each goal of a directive.

use crate::{PredicateId, Subterms, Symbol, Term, conjuncts, strip_module};

#[derive(Debug, Clone)]
pub enum Directive<T> {
    /// `module(Name, Exports)`. The exports are indicators and `op/3` terms.
    Module {
        name: Symbol,
        exports: T,
    },
    /// `imports` is the second argument of `use_module/2`: a list, or `except(List)`.
    Load {
        kind: LoadKind,
        files: Vec<T>,
        imports: Option<T>,
    },
    Declare(Property, Vec<Indicator<T>>),
    /// `initialization(Goal)`, with or without its second argument.
    Initialization(T),
    If(T),
    ElseIf(T),
    Else,
    EndIf,
    /// Any other declaration, such as `op/3` or a flag.
    Setting,
    /// No declaration, but a goal to run.
    Goal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoadKind {
    /// `consult/1`, `ensure_loaded/1`, `use_module/1,2` and the like.
    Load,
    Include,
    Reexport,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Dynamic,
    Multifile,
    Discontiguous,
    Table,
    Meta,
    Export,
    /// SICStus Prolog's `block`: calls wait until certain arguments are bound.
    Block,
    /// `det/1`: a call that fails or leaves a choice raises an error.
    Det,
    /// `module_transparent/1`: its goals are looked up in the caller's module.
    Transparent,
    /// The option `incremental` or `monotonic`: tables follow changes to dynamic predicates.
    Incremental,
    /// An option of `table` that leaves out or generalises answers, such as `max_answers(N)`.
    Restrained,
    /// `public` and others that name predicates and do not change their meaning.
    Other,
}

/// A predicate as a declaration names it: `p/1`, `p//1`, `m:p/1`, or a head such as `p(0, ?)`.
#[derive(Debug, Clone)]
pub struct Indicator<T> {
    pub module: Option<Symbol>,
    pub name: Symbol,
    /// With the two arguments that `//` adds.
    pub arity: u32,
    /// The atom before the slash, or the head.
    pub written: T,
    /// What follows `as`: a new name in an import list, or options.
    pub alias: Option<T>,
}

impl<'a, T: Subterms<'a>> Directive<T> {
    pub fn of(goal: T) -> Directive<T> {
        let goal = strip_module(goal).1;
        let load = |kind, files, imports| Directive::Load { kind, files: listed(files), imports };
        let declare = |property| Directive::Declare(property, indicators(goal.arg(0)));
        let Some((name, args)) = goal.term().shape() else { return Directive::Goal };
        match (name, args.len()) {
            ("module", 2 | 3) => match &args[0] {
                Term::Atom(name) => Directive::Module { name: name.clone(), exports: goal.arg(1) },
                _ => Directive::Setting,
            },
            ("[|]", 2) => load(LoadKind::Load, goal, None),
            (
                "consult" | "reconsult" | "ensure_loaded" | "use_module" | "autoload" | "compile",
                1,
            )
            | ("load_files", 1 | 2) => load(LoadKind::Load, goal.arg(0), None),
            ("use_module" | "autoload", 2) => load(LoadKind::Load, goal.arg(0), Some(goal.arg(1))),
            ("reexport", 1) => load(LoadKind::Reexport, goal.arg(0), None),
            ("reexport", 2) => load(LoadKind::Reexport, goal.arg(0), Some(goal.arg(1))),
            ("include", 1) => load(LoadKind::Include, goal.arg(0), None),
            ("dynamic" | "thread_local", 1) => declare(Property::Dynamic),
            ("dynamic", 2) if args[1].as_list().is_some() => {
                let with_options = |it| Indicator { alias: Some(goal.arg(1)), ..it };
                let named = indicators(goal.arg(0)).into_iter().map(with_options);
                Directive::Declare(Property::Dynamic, named.collect())
            }
            ("multifile", 1) => declare(Property::Multifile),
            ("discontiguous", 1) => declare(Property::Discontiguous),
            ("table", 1) => declare(Property::Table),
            ("meta_predicate", 1) => declare(Property::Meta),
            ("export", 1) => declare(Property::Export),
            ("block", 1) if is_block_specification(&args[0]) => declare(Property::Block),
            ("det", 1) => declare(Property::Det),
            ("module_transparent", 1) => declare(Property::Transparent),
            ("public" | "volatile" | "noprofile", 1) => declare(Property::Other),
            ("initialization", 1 | 2) => Directive::Initialization(goal.arg(0)),
            ("if", 1) => Directive::If(goal.arg(0)),
            ("elif", 1) => Directive::ElseIf(goal.arg(0)),
            ("else", 0) => Directive::Else,
            ("endif", 0) => Directive::EndIf,
            ("op" | "create_prolog_flag" | "predicate_options", 3)
            | ("set_prolog_flag" | "char_conversion" | "chr_option", 2)
            | ("encoding" | "style_check" | "set_module" | "expects_dialect" | "license", 1)
            | ("use_foreign_library" | "require" | "mode" | "record" | "persistent", 1)
            | ("chr_constraint" | "chr_type" | "begin_tests" | "end_tests", 1)
            | ("begin_tests" | "use_foreign_library" | "use_rendering", 2)
            | ("use_rendering", 1)
            | ("setting", 4) => Directive::Setting,
            _ => Directive::Goal,
        }
    }
}

impl Property {
    /// Whether a predicate that is declared with it exists, even without clauses.
    pub fn defines(self) -> bool {
        matches!(
            self,
            Property::Dynamic | Property::Multifile | Property::Discontiguous | Property::Table
        )
    }
}

impl<T> Indicator<T> {
    pub fn id(&self, module: &Symbol) -> PredicateId {
        let module = self.module.as_ref().unwrap_or(module).clone();
        PredicateId { module, name: self.name.clone(), arity: self.arity }
    }
}

impl<'a, T: Subterms<'a>> Indicator<T> {
    /// The property that it is `declared` with, and those that its options add.
    pub fn properties(&self, declared: Property) -> Vec<Property> {
        let options = self.alias.into_iter().flat_map(listed).flat_map(conjuncts);
        let implied = options.filter_map(|option| match option.term().shape()? {
            (_, [value]) if value.is("false", 0) => None,
            ("incremental" | "monotonic", _) => Some(Property::Incremental),
            ("dynamic", _) => Some(Property::Dynamic),
            ("multifile", _) => Some(Property::Multifile),
            ("discontiguous", _) => Some(Property::Discontiguous),
            ("variant" | "subsumptive" | "shared" | "private" | "opaque" | "lazy", []) => None,
            _ => (declared == Property::Table).then_some(Property::Restrained),
        });
        std::iter::once(declared).chain(implied).collect()
    }
}

/// The predicates named in a list or conjunction. Anything else in it is passed over.
pub fn indicators<'a, T: Subterms<'a>>(specification: T) -> Vec<Indicator<T>> {
    let mut found = Vec::new();
    let mut pending = vec![(None, specification, None)];
    while let Some((outer, part, alias)) = pending.pop() {
        let (inner, part) = strip_module(part);
        let module = inner.or(outer);
        let (written, arity) = match part.term().shape() {
            Some(("[|]" | ",", [_, _])) => {
                pending.extend([(module, part.arg(1), alias), (module, part.arg(0), alias)]);
                continue;
            }
            Some(("as", [_, _])) => {
                pending.push((module, part.arg(0), Some(part.arg(1))));
                continue;
            }
            Some(("/", [_, Term::Int(arity)])) => (part.arg(0), *arity),
            Some(("//", [_, Term::Int(arity)])) => (part.arg(0), arity.saturating_add(2)),
            Some(("[]", []) | ("op", [_, _, _]) | ("/" | "//", [_, _])) | None => continue,
            Some((_, args)) => (part, args.len() as i64),
        };
        let (inner, written) = strip_module(written);
        if let (Some(name), Ok(arity @ 0..=MAX_ARITY)) = (written.term().name(), arity.try_into()) {
            let module = inner.or(module).cloned();
            found.push(Indicator { module, name: name.clone(), arity, written, alias });
        }
    }
    found
}

/// Whether this has the form `p(-, ?), q(-)`. A program may also have a `block/1` of its own.
fn is_block_specification(specification: &Term) -> bool {
    let is_mark = |arg: &Term| matches!(arg.shape(), Some(("-" | "?" | "+", [])));
    let is_pattern = |head: &Term| !head.args().is_empty() && head.args().iter().all(is_mark);
    conjuncts(specification).into_iter().all(|head| is_pattern(strip_module(head).1))
}

/// The items of a list; any other term is a list of itself.
pub fn listed<'a, T: Subterms<'a>>(mut list: T) -> Vec<T> {
    let mut items = Vec::new();
    while list.term().is("[|]", 2) {
        items.push(list.arg(0));
        list = list.arg(1);
    }
    items.extend((*list.term() != Term::NIL).then_some(list));
    items
}

/// Without a bound, a few bytes such as `p/999999999` would make us build a huge goal.
const MAX_ARITY: u32 = 1024;
