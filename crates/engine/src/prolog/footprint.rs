//! What running a goal may change, judged from the clauses that it reaches.

use std::sync::Arc;

use herbrand_catalog::{self as catalog, Builtin, Meaning};
use herbrand_hir::{Body, Callee, GoalKind, Position, Semantics, defined, library, resolve};
use herbrand_logic::{
    Flags, FxIndexMap, FxIndexSet, Gap, Predicate, PredicateId, Symbol, Term, indicators,
    strip_module,
};

/// An upper bound on what some goals change.
///
/// A goal that is built at run time is taken to have one of the names that the reached clauses
/// mention. If those clauses can also read or spell a name, it may be any goal at all.
#[derive(Debug, Default)]
pub struct Footprint {
    pub predicates: FxIndexMap<PredicateId, Access>,
    /// What may be done to dynamic predicates that the text does not name.
    pub others: Option<Access>,
    /// Predicates that the text does not name may be defined.
    pub defines_others: bool,
    pub flags: FxIndexSet<Symbol>,
    /// The operators and the flags for quotes, which change how the text after the goal is read.
    pub changes_syntax: bool,
    /// The program's own predicates that may be called.
    pub reached: FxIndexMap<PredicateId, Arc<Predicate>>,
    pub calls_undefined: bool,
    /// It may look at predicates that it does not call, as `clause/2` does.
    pub inspects_clauses: bool,
    pub builds_goals: bool,
    /// It may make up an atom that the text does not have.
    pub spells_names: bool,
    /// The atoms and functors of all that is reached. They are gathered only if goals are built.
    pub names: FxIndexSet<Symbol>,
    goals: Vec<(Symbol, Term)>,
    /// How many of `reached` have had their calls followed.
    followed: usize,
    /// How many of `goals`, and of `reached`, have had their names gathered.
    scanned: (usize, usize),
}

/// Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// Clauses may be added at the end, if it is dynamic.
    Append,
    /// Clauses may be added and removed, if it is dynamic.
    Modify,
    /// It may be changed even if it is static.
    Redefine,
}

impl Footprint {
    pub fn of(program: &dyn Semantics, module: &Symbol, goal: &Term) -> Footprint {
        let mut footprint = Footprint::default();
        footprint.add(program, [(module.clone(), goal.clone())]);
        footprint
    }

    /// Takes in more goals, each with its module.
    pub fn add(
        &mut self,
        program: &dyn Semantics,
        goals: impl IntoIterator<Item = (Symbol, Term)>,
    ) {
        for (module, goal) in goals {
            self.add_goal(program, &module, &goal);
            self.goals.push((module, goal));
        }
        loop {
            while let Some((_, predicate)) = self.reached.get_index(self.followed) {
                self.followed += 1;
                self.add_predicate(program, &predicate.clone());
            }
            if self.builds_goals {
                self.add_built_goals(program);
            }
            if self.followed == self.reached.len() {
                return;
            }
        }
    }

    /// Whether nothing can be changed.
    pub fn is_empty(&self) -> bool {
        self.predicates.is_empty()
            && self.flags.is_empty()
            && self.others.is_none()
            && !(self.defines_others || self.changes_syntax)
    }

    fn add_predicate(&mut self, program: &dyn Semantics, predicate: &Arc<Predicate>) {
        // A CHR constraint has a gap and no clauses.
        let is_opaque =
            matches!(predicate.gap, Some(Gap::Unsupported(_))) && predicate.clauses.is_empty();
        if predicate.has_unsupported_clauses || is_opaque {
            self.add_unknown(Access::Modify);
        }
        program.lowered(predicate).bodies().for_each(|(_, body)| self.add_body(program, body));
    }

    fn add_goal(&mut self, program: &dyn Semantics, module: &Symbol, goal: &Term) {
        self.add_body(program, &Body::of_goal(program, module, goal, 0));
    }

    fn add_body(&mut self, program: &dyn Semantics, body: &Body) {
        for goal in body.goals() {
            self.builds_goals |= goal.kind == GoalKind::Dynamic;
            match &goal.callee {
                Some(Callee::Defined(predicate)) => {
                    self.reached.insert(predicate.id.clone(), predicate.clone());
                }
                // If it is run at all, the predicate that runs it builds a goal.
                Some(Callee::Undefined | Callee::Unread(_))
                    if goal.position == Position::Inferred => {}
                Some(Callee::Builtin(builtin)) => {
                    self.inspects_clauses |= matches!(
                        builtin.name,
                        "clause" | "current_predicate" | "predicate_property" | "listing"
                    );
                    self.add_builtin(program, &goal.module, builtin, goal.args());
                }
                Some(Callee::Unread(_)) => self.add_unknown(Access::Modify),
                Some(Callee::Undefined) => self.calls_undefined = true,
                None => {}
            }
        }
    }

    /// A term that is only mentioned may lack the last of its `args`.
    fn add_builtin(
        &mut self,
        program: &dyn Semantics,
        module: &Symbol,
        builtin: &Builtin,
        args: &[Term],
    ) {
        let unknown = Term::var(0);
        let (inner, first) = strip_module(args.first().unwrap_or(&unknown));
        let module = inner.unwrap_or(module);
        let state = |name, arity| PredicateId::new(library::MODULE, name, arity);
        match builtin.name {
            "assert" | "assertz" => self.add_clause(program, module, first, Access::Append),
            "asserta" | "retract" | "retractall" => {
                self.add_clause(program, module, first, Access::Modify)
            }
            "dynamic" | "thread_local" => {
                let is_static =
                    |id| matches!(resolve(program, &id), Callee::Defined(it) if !it.dynamic);
                let opens_static = indicators(first).iter().any(|it| is_static(it.id(module)));
                self.add_named(
                    module,
                    first,
                    if opens_static { Access::Redefine } else { Access::Append },
                );
            }
            "abolish" if builtin.arity == 2 => {
                let both = [first, args.get(1).unwrap_or(&unknown)].map(Term::clone);
                self.add_named(module, &Term::compound("/", both), Access::Redefine);
            }
            "abolish" | "table" | "untable" | "redefine_system_predicate" | "wrap_predicate" => {
                self.add_named(module, first, Access::Redefine);
            }
            "erase" => {
                self.touch(state("$record", 3), Access::Modify);
                self.others = self.others.max(Some(Access::Modify));
            }
            "recorda" | "recordz" => self.touch(state("$record", 3), Access::Modify),
            "flag" | "set_flag" | "gensym" | "reset_gensym" => {
                self.touch(state("$counter", 2), Access::Modify)
            }
            "nb_setval" | "nb_linkval" | "nb_delete" => {
                self.touch(state("$global", 2), Access::Modify)
            }
            "set_prolog_flag" | "create_prolog_flag" => match first.as_atom() {
                Some(name) if name.ends_with("_quotes") => self.changes_syntax = true,
                Some(name) => _ = self.flags.insert(name.clone()),
                None => self.flags.extend(Flags::names().map(Symbol::from)),
            },
            "unknown" | "arithmetic_function" => _ = self.flags.insert(builtin.name.into()),
            "op" => self.changes_syntax = true,
            "use_module" | "ensure_loaded" | "autoload" if first.is("library", 1) => {
                self.defines_others = true
            }
            "import"
            | "add_import_module"
            | "set_module"
            | "load_foreign_library"
            | "use_foreign_library" => {
                self.defines_others = true;
            }
            "consult"
            | "[|]"
            | "ensure_loaded"
            | "use_module"
            | "load_files"
            | "reexport"
            | "qcompile"
            | "compile_aux_clauses"
            | "copy_predicate_clauses"
            | "db_attach" => self.add_unknown(Access::Append),
            "unload_file" => self.add_unknown(Access::Modify),
            // `library(main)` calls the program back.
            "main" => self.add_goal(program, module, &Term::compound("main", [unknown.clone()])),
            _ => self.spells_names |= spells_atoms(builtin),
        }
    }

    /// An asserted rule may be called in turn.
    fn add_clause(
        &mut self,
        program: &dyn Semantics,
        module: &Symbol,
        clause: &Term,
        access: Access,
    ) {
        let head = match clause.shape() {
            Some((":-", [head, body])) => {
                herbrand_logic::deep(|| self.add_goal(program, module, body));
                head
            }
            _ => clause,
        };
        let is_open = strip_module(head).1.is(":", 2);
        match PredicateId::of_qualified(module, head).filter(|_| !is_open) {
            Some(id) => self.touch(id, access),
            None => self.add_unknown(access),
        }
    }

    fn add_named(&mut self, module: &Symbol, named: &Term, access: Access) {
        if !named.is_ground() {
            self.add_unknown(access.min(Access::Modify));
        }
        indicators(named).iter().for_each(|it| self.touch(it.id(module), access));
    }

    fn touch(&mut self, id: PredicateId, access: Access) {
        let known = self.predicates.entry(id).or_insert(access);
        *known = access.max(*known);
    }

    fn add_unknown(&mut self, access: Access) {
        (self.others, self.defines_others) = (self.others.max(Some(access)), true);
    }

    fn add_built_goals(&mut self, program: &dyn Semantics) {
        while let Some((module, goal)) = self.goals.get(self.scanned.0).cloned() {
            self.scanned.0 += 1;
            self.add_mentions(program, &module, &goal);
        }
        while let Some((id, predicate)) = self.reached.get_index(self.scanned.1) {
            let (module, predicate) = (id.module.clone(), predicate.clone());
            self.scanned.1 += 1;
            for clause in &predicate.clauses {
                let parts = clause.head().args().iter().chain([clause.body()]);
                parts.for_each(|part| self.add_mentions(program, &module, part));
            }
        }
        if self.spells_names {
            self.add_unknown(Access::Modify);
        }
        for id in program.predicates() {
            if self.spells_names || self.names.contains(&id.name) {
                self.reached.extend(defined(program, &id).map(|it| (id, it)));
            }
        }
    }

    /// Takes each subterm for a goal or a closure.
    fn add_mentions(&mut self, program: &dyn Semantics, module: &Symbol, term: &Term) {
        for part in term.subterms() {
            let Some(name) = part.name() else { continue };
            self.names.insert(name.clone());
            // Far more often than not, these are data.
            if matches!(
                name.as_str(),
                "[|]" | "table" | "unknown" | "flag" | "op" | "main" | "import" | "erase"
            ) {
                continue;
            }
            let fits = |it: &&Builtin| it.autoloaded && it.arity as usize >= part.args().len();
            if let Some(builtin) = catalog::named(name).iter().find(fits) {
                let spelled = self.spells_names;
                self.add_builtin(program, module, builtin, part.args());
                self.spells_names = spelled || (self.spells_names && part.is_compound());
            }
        }
    }
}

fn spells_atoms(builtin: &Builtin) -> bool {
    let reads =
        builtin.meaning == Meaning::Forbidden && builtin.parameters.iter().any(|it| !it.input);
    reads
        || matches!(
            (builtin.name, builtin.arity),
            ("atom_concat" | "atomic_list_concat" | "concat_atom" | "sub_atom" | "format", 3..)
                | ("atomic_list_concat" | "concat_atom" | "atom_chars" | "atom_codes" | "name", _)
                | ("atom_string" | "string_to_atom" | "term_to_atom" | "term_string", _)
                | ("atom_to_term" | "read_term_from_atom" | "current_predicate", _)
        )
}
