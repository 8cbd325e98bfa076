//! What each module exports and imports.

use herbrand_catalog::{self as catalog, Library};
use herbrand_logic::{
    Dialect, FxIndexMap, Notation, PredicateId, Symbol, Term, indicators, listed, names,
};
use rustc_hash::FxHashMap;

/// What a name in one module stands for in another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    Module(PredicateId),
    Library { library: Symbol, original: Symbol },
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Exports {
    pub(crate) predicates: FxIndexMap<(Symbol, u32), Origin>,
    /// As `op/3` goals.
    pub(crate) operators: Vec<Term>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Modules {
    pub(crate) dialect: Dialect,
    pub(crate) exports: FxHashMap<Symbol, Exports>,
    pub(crate) imports: FxHashMap<PredicateId, Origin>,
    /// Where a module looks before `user`: a unit of tests sees the module around it.
    pub(crate) parents: FxHashMap<Symbol, Symbol>,
}

impl Exports {
    pub(crate) fn of_library(known: &Library) -> Exports {
        let library = Symbol::from(known.key);
        let predicates = known.exports().into_iter().map(|builtin| {
            let original = Symbol::from(builtin.name);
            (
                (original.clone(), builtin.arity),
                Origin::Library { library: library.clone(), original },
            )
        });
        let operators = known.operators.iter().map(|(name, operator)| {
            let (priority, specifier) = (operator.priority.into(), operator.specifier.name());
            Term::compound("op", [Term::Int(priority), Term::atom(specifier), Term::atom(*name)])
        });
        Exports { predicates: predicates.collect(), operators: operators.collect() }
    }

    /// The built-ins of a dialect that SWI-Prolog lacks, or has with another meaning.
    pub(crate) fn of_system(dialect: Dialect) -> Exports {
        let mut exports = catalog::system(dialect).map(Exports::of_library).unwrap_or_default();
        exports.predicates.retain(|(name, arity), origin| {
            matches!(origin, Origin::Library { library, .. }
                if catalog::find_in(library, name, *arity) != catalog::find(name, *arity))
        });
        exports
    }

    /// Takes in an export list of `module`.
    pub(crate) fn add(&mut self, module: &Symbol, list: &Term) {
        for indicator in indicators(list) {
            let origin = Origin::Module(indicator.id(module));
            self.predicates.insert((indicator.name, indicator.arity), origin);
        }
        self.operators.extend(listed(list).into_iter().filter(|it| it.is("op", 3)).cloned());
    }

    pub(crate) fn extend(&mut self, more: Exports) {
        self.predicates.extend(more.predicates);
        self.operators.extend(more.operators);
    }

    /// What an import list lets through, under its new names.
    pub(crate) fn select(mut self, imports: Option<&Term>) -> Exports {
        let Some(imports) = imports else { return self };
        let is_except = imports.is("except", 1);
        let list = if is_except { &imports.args()[0] } else { imports };
        let mut chosen = FxIndexMap::default();
        for indicator in indicators(list) {
            let alias = indicator.alias.and_then(Term::as_atom).cloned();
            let name = if is_except { alias } else { alias.or(Some(indicator.name.clone())) };
            let key = (indicator.name, indicator.arity);
            let origin = self.predicates.get(&key).cloned();
            if is_except {
                self.predicates.shift_remove(&key);
            }
            chosen.extend(name.map(|name| (name, key.1)).zip(origin));
        }
        if is_except {
            self.predicates.extend(chosen);
            return self;
        }
        let patterns = listed(list);
        let is_named =
            |operator: &Term| patterns.iter().any(|it| herbrand_logic::subsumes(it, operator));
        self.operators.retain(is_named);
        Exports { predicates: chosen, operators: self.operators }
    }
}

impl Modules {
    pub(crate) fn import(&mut self, module: &Symbol, exports: &Exports, notation: &mut Notation) {
        for ((name, arity), origin) in &exports.predicates {
            let id = PredicateId { module: module.clone(), name: name.clone(), arity: *arity };
            if !matches!(origin, Origin::Module(own) if *own == id) {
                self.imports.entry(id).or_insert_with(|| origin.clone());
            }
        }
        exports.operators.iter().for_each(|operator| notation.apply(operator));
    }

    /// Follows a call through imports and default modules, to the first name that `is_defined`
    /// or to a library.
    pub(crate) fn follow(
        &self,
        call: &PredicateId,
        is_defined: impl Fn(&PredicateId) -> bool,
    ) -> Option<Origin> {
        let mut id = call.clone();
        // Modules that import each other's undefined exports would go round for ever.
        for _ in 0..64 {
            if is_defined(&id) {
                return Some(Origin::Module(id));
            }
            match self.imports.get(&id) {
                Some(Origin::Module(next)) => id = next.clone(),
                Some(library) => return Some(library.clone()),
                None if id.module == "system" => break,
                None if id.module == names::USER => id.module = "system".into(),
                None => {
                    if let Some(library) = self.exporting_library(&id) {
                        return Some(Origin::Library { library, original: id.name });
                    }
                    id.module = self.parents.get(&id.module).cloned().unwrap_or(names::USER);
                }
            }
        }
        None
    }

    /// As in the call `lists:append(…)`.
    fn exporting_library(&self, id: &PredicateId) -> Option<Symbol> {
        if self.exports.contains_key(&id.module) {
            return None;
        }
        let library = catalog::library_in(self.dialect, &id.module)?;
        catalog::find_in(library.key, &id.name, id.arity).map(|_| library.key.into())
    }
}
