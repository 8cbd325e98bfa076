//! Follows terms through the program, to find where each may be run, evaluated or read as text.
//!
//! The analysis ignores the order of goals and has one class for each argument of a predicate. So
//! it may see a flow that never happens, and it misses none in the text that can be read.

use herbrand_db::{Place, ProgramView};
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{
    Directive, FxIndexMap, MetaArgument, PredicateId, Subterms, Symbol, conjuncts, strip_module,
};
use herbrand_syntax::Located;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Class, Classes, Functor};
use crate::fragment::{Content, Fragment};

/// `call/N` within itself would otherwise add arguments for ever.
const MAX_ADDED_ARGUMENTS: usize = 16;

/// What is done with the terms of a class.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Use {
    /// They are run in this module, with these arguments added.
    Goal(Symbol, Vec<Class>),
    /// They are grammar bodies in this module, over these lists.
    Grammar(Symbol, Class),
    Clause(Symbol),
    /// They name predicates, as `p/1` does.
    Indicator(Symbol),
    TestOption(Symbol),
    /// They say what `aggregate_all/3` computes, and this is its result.
    Aggregate(Class),
    /// Their arguments are in this class.
    Opened(Class),
    /// These names mean something to a built-in.
    Keyword(&'static [&'static str]),
    Evaluated,
    /// They are compared in the standard order of terms.
    Ordered,
    /// The letters of an atom are read, and with `true` an atom may be made of letters.
    Spelling(bool),
    /// The same for whole terms.
    Text(bool),
    Written,
    /// Any name in them may mean something to a built-in.
    Opaque,
    /// They go to a predicate of which we know nothing, which may run them.
    Unknown,
    /// They are, or are inside, an argument of one of the program's predicates.
    Shared,
}

/// The sentence, and the built-in in it, that uses a class.
#[derive(Clone, Copy)]
pub(super) struct Origin<'db> {
    pub(super) fragment: Fragment<'db>,
    pub(super) builtin: Option<(&'static str, u32)>,
}

/// A place where one of the watched names is written.
pub(super) struct Token<'db> {
    pub(super) fragment: Fragment<'db>,
    pub(super) place: Place,
    pub(super) functor: Functor,
    pub(super) class: Class,
}

/// A class in which a watched name stands for a predicate.
pub(super) struct Naming<'db> {
    pub(super) class: Class,
    /// As it is called.
    pub(super) id: PredicateId,
    /// That of the term. `None` where neither it nor the predicate's is known.
    pub(super) arity: Option<usize>,
    pub(super) origin: Origin<'db>,
}

#[derive(Default)]
pub(super) struct Flow<'db> {
    pub(super) classes: Classes,
    pub(super) tokens: Vec<Token<'db>>,
    pub(super) namings: Vec<Naming<'db>>,
    pub(super) uses: FxIndexMap<Class, Vec<(Use, Origin<'db>)>>,
    /// Where what is written becomes an atom or a string.
    pub(super) capture: Option<Origin<'db>>,
    watched: Vec<Symbol>,
    parameters: FxHashMap<PredicateId, Vec<Class>>,
    pending: Vec<(Class, Use, Origin<'db>)>,
}

impl<'db> Flow<'db> {
    pub(super) fn of(programs: &[ProgramView<'db>], watched: [&Symbol; 2]) -> Flow<'db> {
        let mut flow = Flow { watched: watched.map(Symbol::clone).into(), ..Flow::default() };
        let mut seen = FxHashSet::default();
        for &view in programs {
            for &file in view.files().iter().filter(|&&file| seen.insert(file)) {
                let says = |word| file.text(view.db).contains(word);
                let extensions =
                    Extensions { tests: says("begin_tests"), chr: says("chr_constraint") };
                let fragments = view.blocks(file).iter().flat_map(|&it| Fragment::all(view, it));
                fragments.for_each(|fragment| flow.add_passage(fragment, extensions));
            }
        }
        flow.solve();
        flow
    }

    pub(super) fn uses_of(&self, class: Class) -> &[(Use, Origin<'db>)] {
        self.uses.get(&self.classes.root(class)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add_use(&mut self, class: Class, how: Use, origin: Origin<'db>) {
        self.pending.push((class, how, origin));
    }

    /// The classes of the arguments of a predicate.
    pub(super) fn parameters(&mut self, id: PredicateId) -> Vec<Class> {
        let (classes, arity) = (&mut self.classes, id.arity);
        let fresh = || (0..arity).map(|_| classes.fresh()).collect();
        self.parameters.entry(id).or_insert_with(fresh).clone()
    }

    fn add_passage(&mut self, fragment: Fragment<'db>, extensions: Extensions) {
        let mut reader = Reader { flow: self, fragment, variables: FxHashMap::default() };
        match fragment.content {
            Content::Example(query) => {
                reader.add_used(query.goal(), Use::Goal(fragment.module().clone(), Vec::new()));
            }
            Content::Sentence(item) => {
                if let Some(sentence) = fragment.block.located(fragment.view.db, item) {
                    reader.add_sentence(sentence.root(), extensions);
                }
            }
        }
    }

    /// A use applies to each functor of its class, and merging brings more. So all uses are worked
    /// through again until a round changes no class.
    fn solve(&mut self) {
        let written = std::mem::take(&mut self.pending);
        let Some((_, _, anywhere)) = written.first().cloned() else { return };
        loop {
            let version = self.classes.version;
            self.namings.clear();
            self.uses.clear();
            let shared = self.parameters.values().flatten();
            self.pending.extend(shared.map(|&class| (class, Use::Shared, anywhere)));
            self.pending.extend(written.iter().rev().cloned());
            let mut done = FxHashSet::default();
            while let Some((class, how, origin)) = self.pending.pop() {
                origin.fragment.view.db.unwind_if_revision_cancelled();
                let class = self.classes.root(class);
                if done.insert((class, how.clone())) {
                    self.apply(class, &how, origin);
                    self.uses.entry(class).or_default().push((how, origin));
                }
            }
            if self.classes.version == version {
                return;
            }
        }
    }

    fn apply(&mut self, class: Class, how: &Use, origin: Origin<'db>) {
        for ((name, _), args) in self.classes.functors(class).clone() {
            match (how, name.as_str(), &args[..]) {
                (
                    Use::Goal(..) | Use::Grammar(..) | Use::Clause(_) | Use::Indicator(_),
                    ":",
                    &[module, inner],
                ) => {
                    self.qualified(module, inner, how, origin);
                }
                (Use::Goal(module, added), ..) => {
                    self.goal(class, module, &name, &args, added, origin)
                }
                (Use::Grammar(module, list), ..) => {
                    self.grammar(class, module, &name, &args, *list, origin)
                }
                (Use::Clause(module), ..) => self.clause(class, module, &name, &args, origin),
                (Use::Indicator(_), "," | "[|]", [_, _]) => {
                    args.iter().for_each(|&arg| self.add_use(arg, how.clone(), origin));
                }
                (Use::Indicator(_), "/" | "//" | "as", &[inner, _]) => {
                    self.add_use(inner, how.clone(), origin);
                }
                (Use::Indicator(module), ..) => {
                    self.note_naming(class, module, &name, None, origin)
                }
                (Use::TestOption(module), ..) => {
                    self.test_option(class, module, &name, &args, origin)
                }
                (Use::Aggregate(result), ..) => self.aggregate(&name, &args, *result, origin),
                (Use::Opened(parts), ..) => {
                    args.iter().for_each(|&arg| self.classes.unify(arg, *parts))
                }
                (Use::Keyword(_), ..) => return,
                (Use::Spelling(_), ..) if name != "[|]" => {}
                _ => args.iter().for_each(|&arg| self.add_use(arg, how.clone(), origin)),
            }
        }
    }

    /// `Module:Term`. A module that is not written out may be any that has a watched name.
    fn qualified(&mut self, module: Class, inner: Class, how: &Use, origin: Origin<'db>) {
        self.add_use(module, Use::Opaque, origin);
        let mut modules: Vec<_> =
            self.classes.functors(module).keys().map(|it| it.0.clone()).collect();
        if modules.is_empty() {
            self.add_use(inner, how.clone(), origin);
            let namesakes = self.watched.iter().flat_map(|it| origin.fragment.view.namesakes(it));
            modules.extend(namesakes.map(|id| id.module.clone()));
        }
        for module in modules {
            let mut how = how.clone();
            if let Use::Goal(own, _)
            | Use::Grammar(own, _)
            | Use::Clause(own)
            | Use::Indicator(own) = &mut how
            {
                *own = module;
            }
            self.add_use(inner, how, origin);
        }
    }

    fn goal(
        &mut self,
        class: Class,
        module: &Symbol,
        name: &Symbol,
        written: &[Class],
        added: &[Class],
        origin: Origin<'db>,
    ) {
        // The class of a list's items often holds the list too.
        if name == "[|]" || added.len() > MAX_ADDED_ARGUMENTS {
            return;
        }
        if let Some(parts) = self.classes.parts(class) {
            self.note_naming(class, module, name, None, origin);
            added.iter().for_each(|&arg| self.classes.unify(arg, parts));
            let own = origin.fragment.view.namesakes(name).map(|id| id.arity);
            let arities = own.chain(herbrand_catalog::named(name).iter().map(|it| it.arity));
            for arity in arities.map(|it| it as usize).collect::<Vec<_>>() {
                let id = PredicateId::new(module.clone(), name.clone(), arity);
                self.call(id, &vec![parts; arity], origin);
            }
        }
        let args = [written, added].concat();
        self.note_naming(class, module, name, Some((written.len(), args.len())), origin);
        self.call(PredicateId::new(module.clone(), name.clone(), args.len()), &args, origin);
    }

    fn call(&mut self, id: PredicateId, args: &[Class], origin: Origin<'db>) {
        let callee = resolve(&origin.fragment.view, &id);
        let module = id.module.clone();
        let parameters = match &callee {
            Callee::Builtin(builtin) => {
                let origin = Origin { builtin: Some((builtin.name, builtin.arity)), ..origin };
                return self.builtin(builtin, &module, args, origin);
            }
            Callee::Defined(predicate) => self.parameters(predicate.id.clone()),
            Callee::Unread(_) => {
                args.iter().for_each(|&arg| self.add_use(arg, Use::Unknown, origin));
                self.parameters(id)
            }
            Callee::Undefined if id.name == "|" => {
                let goal = Use::Goal(module, Vec::new());
                return args.iter().for_each(|&arg| self.add_use(arg, goal.clone(), origin));
            }
            Callee::Undefined => self.parameters(id),
        };
        for (index, (&arg, parameter)) in args.iter().zip(parameters).enumerate() {
            self.classes.unify(arg, parameter);
            // The callee's own calls pass the values. These only say which module is meant.
            let how = match callee.meta_argument(index) {
                MetaArgument::Data | MetaArgument::InModule => continue,
                MetaArgument::Closure(added) => Use::Goal(
                    module.clone(),
                    self.parameters(PredicateId::new(
                        "$added".into(),
                        module.clone(),
                        added.into(),
                    )),
                ),
                MetaArgument::Existential => Use::Goal(module.clone(), Vec::new()),
                MetaArgument::Grammar => Use::Grammar(module.clone(), self.global("$terminals")),
            };
            self.add_use(arg, how, origin);
        }
    }

    fn grammar(
        &mut self,
        class: Class,
        module: &Symbol,
        name: &Symbol,
        args: &[Class],
        list: Class,
        origin: Origin<'db>,
    ) {
        match (name.as_str(), args) {
            ("," | ";" | "|" | "->" | "*->", [_, _]) | ("\\+", [_]) => {
                let body = Use::Grammar(module.clone(), list);
                args.iter().for_each(|&arg| self.add_use(arg, body.clone(), origin));
            }
            ("{}", &[goal]) => self.add_use(goal, Use::Goal(module.clone(), Vec::new()), origin),
            ("[|]", [_, _]) => {
                self.classes.items(list);
                self.classes.unify(class, list);
            }
            ("!" | "[]" | "{}", []) => {}
            _ => self.goal(class, module, name, args, &[list, list], origin),
        }
    }

    fn clause(
        &mut self,
        class: Class,
        module: &Symbol,
        name: &Symbol,
        args: &[Class],
        origin: Origin<'db>,
    ) {
        let goal = Use::Goal(module.clone(), Vec::new());
        match (name.as_str(), args) {
            ("[|]", [_, _]) => {
                args.iter().for_each(|&it| self.add_use(it, Use::Clause(module.clone()), origin))
            }
            // A head passes its arguments just as a call does.
            (":-" | "=>", [_, _]) | (":-" | "?-", [_]) => {
                args.iter().for_each(|&arg| self.add_use(arg, goal.clone(), origin));
            }
            ("-->" | "==>", &[head, body]) => {
                let list = self.global("$terminals");
                self.add_use(head, Use::Grammar(module.clone(), list), origin);
                self.add_use(body, Use::Grammar(module.clone(), list), origin);
            }
            _ => self.goal(class, module, name, args, &[], origin),
        }
    }

    /// `arities` are those of the term and of the predicate, where they are known.
    fn note_naming(
        &mut self,
        class: Class,
        module: &Symbol,
        name: &Symbol,
        arities: Option<(usize, usize)>,
        origin: Origin<'db>,
    ) {
        if self.watched.contains(name) {
            let id = PredicateId::new(module.clone(), name.clone(), arities.map_or(0, |it| it.1));
            self.namings.push(Naming { class, id, arity: arities.map(|it| it.0), origin });
        }
    }

    /// One class for the whole program, such as that of what is thrown.
    pub(super) fn global(&mut self, name: &str) -> Class {
        self.parameters(PredicateId::new("$global".into(), name, 1))[0]
    }
}

/// The libraries that give some sentences of a file another meaning.
#[derive(Clone, Copy)]
struct Extensions {
    tests: bool,
    chr: bool,
}

/// Puts the terms of one fragment into classes.
struct Reader<'f, 'db> {
    flow: &'f mut Flow<'db>,
    fragment: Fragment<'db>,
    variables: FxHashMap<usize, Class>,
}

impl Reader<'_, '_> {
    fn add_sentence(&mut self, sentence: Located<'_>, extensions: Extensions) {
        let (module, root) = strip_module(sentence);
        let module = module.unwrap_or(self.fragment.module()).clone();
        let (head, body) = match root.term.shape() {
            Some((":-" | "?-", [_])) => {
                return conjuncts(root.arg(0))
                    .into_iter()
                    .for_each(|it| self.add_directive(&module, it));
            }
            Some(("<=>" | "==>" | "@" | "pragma", [_, _])) if extensions.chr => {
                return self.add_used(root, Use::Unknown);
            }
            Some((":-", [_, _])) => (root.arg(0), Some(root.arg(1))),
            Some(("=>" | "-->" | "==>", [_, _])) => {
                return self.add_used(root, Use::Clause(module));
            }
            _ => (root, None),
        };
        if let Some(body) = body {
            self.add_used(body, Use::Goal(module.clone(), Vec::new()));
        }
        let Some(id) = PredicateId::of_qualified(&module, head.term) else { return };
        let head = strip_module(head).1;
        if extensions.tests && head.term.is("test", 2) {
            return self.add_used(head.arg(1), Use::TestOption(module));
        }
        let how = match id.name.as_str() {
            "term_expansion" => Some(Use::Clause(module)),
            "goal_expansion" => Some(Use::Goal(module, Vec::new())),
            "file_search_path" | "library_directory" | "exception" => Some(Use::Opaque),
            _ => None,
        };
        let own = self.fragment.view.definition(&id).map(|it| it.id(self.fragment.view.db).clone());
        for (arg, class) in head.args().zip(self.flow.parameters(own.unwrap_or(id))) {
            self.add(arg, class);
            how.iter().for_each(|how| self.add_use(class, how.clone()));
        }
    }

    fn add_directive(&mut self, module: &Symbol, goal: Located<'_>) {
        match Directive::of(goal) {
            Directive::Goal => self.add_used(goal, Use::Goal(module.clone(), Vec::new())),
            Directive::Initialization(goal) | Directive::If(goal) | Directive::ElseIf(goal) => {
                self.add_used(goal, Use::Goal(module.clone(), Vec::new()));
            }
            Directive::Setting if goal.term.is("begin_tests", 2) => {
                self.add_used(goal.arg(1), Use::TestOption(module.clone()));
            }
            Directive::Setting if goal.term.is("mode", 1) => {
                self.add_used(goal.arg(0), Use::Goal(module.clone(), Vec::new()));
            }
            Directive::Setting
                if goal.term.name().is_some_and(|name| {
                    matches!(name.as_str(), "chr_constraint" | "record" | "persistent" | "setting")
                }) =>
            {
                goal.args().for_each(|arg| self.add_used(arg, Use::Unknown));
            }
            // The `lattice(join/3)` of a table's modes.
            Directive::Declare(..) => {
                let modes =
                    goal.subterms().filter(|it| it.term.is("lattice", 1) || it.term.is("po", 1));
                modes.for_each(|mode| self.add_used(mode.arg(0), Use::Indicator(module.clone())));
            }
            _ => {}
        }
    }

    fn add_used(&mut self, term: Located<'_>, how: Use) {
        let class = self.flow.classes.fresh();
        self.add(term, class);
        self.add_use(class, how);
    }

    fn add_use(&mut self, class: Class, how: Use) {
        self.flow.add_use(class, how, Origin { fragment: self.fragment, builtin: None });
    }

    fn add(&mut self, term: Located<'_>, class: Class) {
        let mut pending = vec![(term, class)];
        while let Some((term, class)) = pending.pop() {
            if let Some(var) = term.term.as_var() {
                let first = *self.variables.entry(var.index()).or_insert(class);
                self.flow.classes.unify(first, class);
            }
            let Some(name) = term.term.name() else { continue };
            let functor = (name.clone(), term.term.args().len());
            pending.extend(term.args().zip(self.flow.classes.arguments(class, functor.clone())));
            let (fragment, range) = (self.fragment, term.span().name);
            if self.flow.watched.contains(name) && !range.is_empty() {
                let place = fragment.place(range + fragment.offset);
                self.flow.tokens.push(Token { fragment, place, functor, class });
            }
        }
    }
}
