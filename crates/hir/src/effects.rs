//! What one goal may do, apart from the goals within it and the clauses that it calls.

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_logic::{MetaArgument, Symbol, Term};

use crate::{Callee, Goal, GoalKind};

bitflags::bitflags! {
    /// What running something may involve. A goal has the effects of all that it calls.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Effects: u32 {
        /// It may have no model, or one that we cannot compute.
        const IMPURE = 1 << 0;
        /// It calls a dynamic predicate, which may gain or lose clauses.
        const DYNAMIC = 1 << 1;
        /// It calls a predicate that nothing defines.
        const UNDEFINED = 1 << 2;
        /// It calls a predicate whose clauses are not all known.
        const GAP = 1 << 3;
        /// It may build a new term or number, so its relation may be infinite.
        const BUILDS_TERMS = 1 << 4;
        /// It runs a goal that is not known until then, which may reach any predicate.
        const BUILDS_GOALS = 1 << 5;
        /// Its model is not certainly finite.
        const MAY_BE_INFINITE = 1 << 6;
        /// It reaches a recursive predicate, of the program or of the library.
        const RECURSIVE = 1 << 7;
        /// It has a negation, an if-then-else or an aggregate: more facts below may mean fewer here.
        const NEGATION = 1 << 8;
        /// It has `\=` or `\==`, which Prolog decides on whatever is bound when they run.
        const DISEQUALITY = 1 << 9;
        /// It calls a built-in other than `=`.
        const BUILTIN = 1 << 10;
        /// It asserts, retracts or sets something.
        const CHANGES_STATE = 1 << 11;
        /// Prolog's search may skip a branch of the SLD tree because another one succeeded.
        const MAY_PRUNE = 1 << 12;
        /// Prolog's search may leave the SLD tree in another way: by an error, or by a table.
        const MAY_ABORT = 1 << 13;
        /// It needs all the solutions of a goal at once: for an aggregate, or to see that a condition
        /// has only one. Whether it has a model shows only when it is evaluated.
        const COLLECTS = 1 << 14;
        /// It calls a predicate whose table keeps only the least or the greatest value.
        const MODED = 1 << 15;
        /// It posts an integer constraint.
        const CONSTRAINS = 1 << 20;
        /// It calls a text conversion, which accepts more spellings of its result than it gives.
        const CONVERTS_TEXT = 1 << 24;
        /// It does input or output, or calls something else that is there for its side effect.
        const SIDE_EFFECT = 1 << 25;
    }
}

/// Why a goal keeps its clause from having a model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    Impure(Impurity),
    /// It would reach outside the sandbox.
    Forbidden,
    /// It calls something that exists and that we cannot evaluate.
    Unavailable,
    /// Its predicate is not defined here, but this, which was not read, may define it.
    Unread(Symbol),
}

impl Effects {
    /// Whether what is absent from its model is false in the program as it is meant.
    pub fn is_settled(self) -> bool {
        !self.intersects(Effects::IMPURE | Effects::DYNAMIC | Effects::UNDEFINED | Effects::GAP)
    }

    /// Whether it is made of Horn clauses and `=` alone.
    pub fn is_definite(self) -> bool {
        self.is_settled()
            && !self.intersects(Effects::NEGATION | Effects::BUILTIN | Effects::BUILDS_GOALS)
    }
}

impl Goal<'_> {
    /// Why it certainly keeps its clause from having a model.
    pub fn obstacle(self) -> Option<Obstacle> {
        self.no_formula().filter(|_| !self.collects())
    }

    /// See [`Effects::COLLECTS`].
    pub fn collects(self) -> bool {
        match self.kind {
            GoalKind::If { commits, .. } => commits,
            GoalKind::Aggregate { .. } => self.body.scopes.is_logical(self.id),
            _ => self.is_once() && !self.is_argument,
        }
    }

    /// Why it cannot be written as a first-order formula.
    pub fn no_formula(self) -> Option<Obstacle> {
        let impurity = match (self.kind, &self.callee) {
            (GoalKind::Cut | GoalKind::If { commits: true, .. }, _) => Impurity::Cut,
            // A lambda is copied before each call, so its meaning depends on what is bound by then.
            (GoalKind::Lambda, _) => Impurity::VariableTest,
            (GoalKind::Apply | GoalKind::Dynamic, _) => return None,
            (_, Some(Callee::Unread(source))) => return Some(Obstacle::Unread(source.clone())),
            (_, Some(Callee::Builtin(builtin))) => match builtin.meaning {
                Meaning::Impure(impurity) => impurity,
                Meaning::Forbidden => return Some(Obstacle::Forbidden),
                Meaning::Unavailable => return Some(Obstacle::Unavailable),
                _ => return None,
            },
            _ => return None,
        };
        Some(Obstacle::Impure(impurity))
    }

    /// Whether it is there for what it does, as a cut or output is, and so has no formula.
    pub fn is_procedural(self) -> bool {
        matches!(self.no_formula(), Some(Obstacle::Impure(_) | Obstacle::Forbidden))
    }

    pub fn own_effects(self) -> Effects {
        if self.is_likely_data() {
            return Effects::empty();
        }
        let mut effects = match (self.kind, &self.callee) {
            (GoalKind::And | GoalKind::Or | GoalKind::Apply, _) => Effects::empty(),
            // `\+ member(Next, Visited)` and the like prune only within themselves.
            (GoalKind::Not(_), _) if matches!(self.part(0).builtin_name(), "member" | "=") => {
                Effects::NEGATION
            }
            (GoalKind::Not(_) | GoalKind::If { .. }, _) => Effects::NEGATION | Effects::MAY_PRUNE,
            (GoalKind::Cut | GoalKind::Lambda, _) => Effects::MAY_PRUNE,
            (GoalKind::Dynamic, _) => {
                let unknown = Effects::BUILDS_GOALS | Effects::BUILDS_TERMS;
                unknown | Effects::MAY_BE_INFINITE | Effects::MAY_PRUNE
            }
            (_, Some(Callee::Builtin(builtin))) => self.builtin_effects(builtin),
            (_, Some(Callee::Defined(_))) => self.building(),
            (_, Some(Callee::Undefined)) => {
                self.building() | Effects::UNDEFINED | Effects::MAY_ABORT
            }
            (_, Some(Callee::Unread(_)) | None) => Effects::MAY_ABORT,
        };
        effects.set(Effects::IMPURE, self.no_formula().is_some());
        if self.collects() {
            effects |= Effects::COLLECTS | Effects::NEGATION;
        }
        effects
    }

    /// Whether it is `member/2` of a list that is written out, which is only a disjunction.
    pub fn picks_from_ground_list(self) -> bool {
        self.builtin_name() == "member" && self.args().get(1).is_some_and(Term::is_ground)
    }

    fn builtin_effects(self, builtin: &Builtin) -> Effects {
        let is_bounded = || matches!(self.args().get(1), Some(Term::Int(_)));
        let meaning = match (builtin.meaning, builtin.name) {
            (_, "=") => return self.building(),
            (_, "\\=" | "\\==") => Effects::DISEQUALITY,
            (Meaning::Primitive, "dif" | "fail" | "false") => Effects::empty(),
            _ if self.is_comparison() || self.picks_from_ground_list() => Effects::empty(),
            (Meaning::Primitive, "between" | "length") if !is_bounded() => {
                Effects::BUILDS_TERMS | Effects::MAY_BE_INFINITE
            }
            (Meaning::Clauses, _) => {
                Effects::BUILDS_TERMS | Effects::MAY_BE_INFINITE | Effects::RECURSIVE
            }
            (Meaning::Constraint, _) => {
                Effects::CONSTRAINS | Effects::BUILDS_TERMS | Effects::MAY_BE_INFINITE
            }
            (Meaning::Function, _) if !builtin.has_output() => Effects::empty(),
            _ if changes_state(builtin) => Effects::BUILDS_TERMS | Effects::CHANGES_STATE,
            _ => Effects::BUILDS_TERMS,
        };
        let mut effects = Effects::BUILTIN | meaning | effect_on_search(builtin);
        effects.set(Effects::CONVERTS_TEXT, converts_text(builtin));
        effects.set(Effects::SIDE_EFFECT, has_side_effect(builtin));
        effects
    }

    fn building(self) -> Effects {
        let is_data = |index| {
            self.callee.as_ref().is_none_or(|it| it.meta_argument(index) == MetaArgument::Data)
        };
        let mut args = self.args().iter().enumerate();
        let passes_pattern = args.any(|(index, arg)| is_pattern(arg) && is_data(index));
        if passes_pattern { Effects::BUILDS_TERMS } else { Effects::empty() }
    }
}

/// Whether a term may stand for ever new terms as its variables take values.
pub fn is_pattern(term: &Term) -> bool {
    term.is_compound() && !term.is_ground()
}

fn changes_state(builtin: &Builtin) -> bool {
    let only_reads = matches!(builtin.name, "clause" | "predicate_property")
        || builtin.name.starts_with("current_");
    builtin.meaning == Meaning::Impure(Impurity::Database) && !only_reads
}

fn converts_text(builtin: &Builtin) -> bool {
    let is_textual = ["atom", "string", "text", "concat", "number_", "char", "code"]
        .iter()
        .any(|part| builtin.name.contains(part));
    builtin.meaning == Meaning::Function
        && builtin.has_output()
        && (is_textual || builtin.name == "name")
}

fn has_side_effect(builtin: &Builtin) -> bool {
    match builtin.meaning {
        Meaning::Impure(Impurity::InputOutput) | Meaning::Forbidden => true,
        // Of what we cannot evaluate, only constraints are known to be relations.
        Meaning::Unavailable => !builtin.library.is_some_and(|it| it.starts_with("clp")),
        _ => false,
    }
}

fn effect_on_search(builtin: &Builtin) -> Effects {
    if builtin.parameters.iter().any(|it| it.meta != MetaArgument::Data) {
        return Effects::MAY_PRUNE;
    }
    match (builtin.name, builtin.arity, builtin.meaning) {
        ("\\=" | "==" | "\\==" | "dif" | "@<" | "@>" | "@=<" | "@>=", 2, _)
        | ("write" | "writeq" | "writeln" | "print" | "var" | "nonvar" | "atom" | "number", 1, _)
        | ("fail" | "false" | "nl", 0, _) => Effects::empty(),
        ("nth0" | "nth1" | "format" | "tab", ..)
        | (_, _, Meaning::Primitive | Meaning::Function | Meaning::Constraint) => {
            Effects::MAY_ABORT
        }
        (_, _, Meaning::Clauses) => Effects::empty(),
        _ => Effects::MAY_PRUNE,
    }
}
