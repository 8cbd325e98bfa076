//! `:- expects_dialect(Name)`, with which SWI-Prolog emulates another system for the rest of a file.
//!
//! The syntax stays SWI-Prolog's. The file gains that system's operators, built-ins and libraries.

use herbrand_catalog::{self as catalog, Library};
use herbrand_logic::{Dialect, Symbol, Term};

use crate::{LoadOutcome, modules::Exports, paths::file_name};

/// The argument of the directive.
pub(crate) struct Emulation(pub(crate) Symbol);

impl Emulation {
    /// What the directive itself imports.
    pub(crate) fn built_ins(&self) -> Exports {
        let mut exports = self.dialect().map(Exports::of_system).unwrap_or_default();
        exports.predicates.retain(|(name, arity), _| catalog::find(name, *arity).is_none());
        // Files that say `sicstus` are written for either version.
        let versions = (self.0 == "sicstus").then_some("sicstus4").into_iter().chain([&*self.0]);
        for library in versions.filter_map(|it| catalog::library(&format!("dialect/{it}"))) {
            exports.extend(Exports::of_library(library));
        }
        exports
    }

    /// Lays the emulated system's version of a library over SWI-Prolog's own.
    pub(crate) fn adjust(&self, source: &Term, outcome: &mut LoadOutcome, exports: &mut Exports) {
        let name = source.is("library", 1).then(|| file_name(&source.args()[0])).flatten();
        let Some(name) = name.filter(|_| !matches!(outcome, LoadOutcome::File(_))) else { return };
        let emulated = catalog::library(&format!("dialect/{}/{name}", self.0));
        let original = self.dialect().and_then(|dialect| catalog::library_in(dialect, &name));
        let mut found = |library: &'static Library| {
            if *outcome == LoadOutcome::Missing {
                *outcome = LoadOutcome::of_library(library);
            }
            Exports::of_library(library)
        };
        if let Some(library) = emulated {
            exports.extend(found(library));
        }
        if let Some(library) = original {
            // Where the priorities of an operator differ, SWI-Prolog's must hold.
            let Exports { predicates, operators } = found(library);
            exports.predicates.extend(predicates);
            exports.operators.splice(..0, operators);
        }
    }

    fn dialect(&self) -> Option<Dialect> {
        match self.0.as_str() {
            "sicstus" | "sicstus4" => Some(Dialect::Sicstus),
            "scryer" => Some(Dialect::Scryer),
            "gnu" | "gprolog" => Some(Dialect::Gnu),
            _ => None,
        }
    }
}
