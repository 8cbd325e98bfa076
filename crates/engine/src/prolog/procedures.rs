//! What each name that a query calls stands for. A name is looked up when it is first needed.

use std::{
    ops::{Index, IndexMut},
    sync::Arc,
};

use herbrand_catalog::{self as catalog, Builtin, Meaning};
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{Clause, Gap, Lookup, MetaArgument, Predicate, PredicateId, Symbol};
use rustc_hash::FxHashMap;

use super::{
    atoms::Atom,
    builtins::{self, Control, Native},
    cell::Cell,
    changes::Marks,
    clauses::{Candidate, Candidates, StaticClauses},
    code::{Address, Code, Instruction},
    dynamic::{End, Purpose, Store, Stored},
    error::{self, Stop},
    guard::Guard,
    machine::Machine,
    single_sided,
};
use crate::{Ending, Reason, library};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ProcedureId(pub(super) u32);

#[derive(Default)]
pub(super) struct Procedures {
    all: Vec<Procedure>,
    /// By the calling module and the functor.
    by_name: FxHashMap<(Atom, Cell), ProcedureId>,
    /// The lists of clauses that [`Candidates`] are ranges of.
    pub(super) candidates: Vec<Candidate>,
}

pub(super) struct Procedure {
    /// Its clauses, if they are loaded and so few that a call just looks through them.
    pub(super) direct: Option<Candidates>,
    /// One for each of those clauses.
    pub(super) guards: Vec<Option<Guard>>,
    /// The module that defines it; for a built-in, the one that calls it.
    pub(super) module: Atom,
    pub(super) name: Atom,
    pub(super) arity: usize,
    /// An instruction that calls it.
    pub(super) stub: Address,
    pub(super) definition: Definition,
    /// What the program says of it, if it is the program's own and can be run.
    pub(super) source: Option<Arc<Predicate>>,
    pub(super) builtin: Option<&'static Builtin>,
    pub(super) clauses: Option<Box<StaticClauses>>,
    /// The clauses as data: a dynamic predicate's own, or a copy for `clause/2`.
    pub(super) store: Option<Box<Store>>,
    /// Clauses that were added before there was a store, which would cost a copy of all the others.
    pub(super) pending: Vec<(Stored, End)>,
    pub(super) marks: Marks,
}

#[derive(Clone)]
pub(super) enum Definition {
    Static(Arc<Predicate>),
    Dynamic,
    /// The other procedure runs its clauses.
    Tabled(ProcedureId),
    /// It is declared `det`. The other procedure runs its clauses.
    Checked(ProcedureId),
    /// It is declared with `block`. The other procedure runs its clauses.
    Blocked(ProcedureId),
    Native(&'static Native),
    Control(Control),
    Refused(Refusal),
    Undefined,
}

#[derive(Clone)]
pub(super) enum Refusal {
    Forbidden,
    Unavailable,
    Unread(Symbol),
    Gap(PredicateId, Gap),
}

impl Machine<'_> {
    /// What a call from `module` reaches.
    #[inline]
    pub(super) fn procedure(&mut self, module: Atom, name: Atom, arity: usize) -> ProcedureId {
        let key = (module, Cell::functor(name, arity));
        self.procedures.by_name.get(&key).copied().unwrap_or_else(|| {
            let procedure = self.look_up(module, name, arity);
            self.procedures.by_name.insert(key, procedure);
            procedure
        })
    }

    /// `call/1`, even if the program has one of its own.
    pub(super) fn meta_call_in(&mut self, module: Atom) -> ProcedureId {
        let key = (module, Cell::ANY_KEY);
        self.procedures.by_name.get(&key).copied().unwrap_or_else(|| {
            let name = self.atoms.intern(&"call");
            let procedure = self.add(module, name, 1, Definition::Control(builtins::call));
            self.procedures.by_name.insert(key, procedure);
            procedure
        })
    }

    /// Whether a call from `module` must say where this argument's goals are to be looked up.
    pub(super) fn qualifies(&self, procedure: ProcedureId, module: Atom, position: usize) -> bool {
        let procedure = &self.procedures[procedure];
        let declared = match (&procedure.source, procedure.builtin, &procedure.definition) {
            (_, _, Definition::Control(_)) => None,
            (Some(source), _, _) => source.meta.get(position).copied(),
            (_, Some(builtin), _) => builtin.parameters.get(position).map(|it| it.meta),
            _ => None,
        };
        module != Atom::LIBRARY && declared.is_some_and(|it| it != MetaArgument::Data)
    }

    /// Starts a procedure whose arguments are in the registers.
    pub(super) fn enter(&mut self, id: ProcedureId) -> Result<Address, Stop> {
        let procedure = &self.procedures[id];
        match &procedure.definition {
            Definition::Static(_) => self.enter_static(id),
            Definition::Dynamic => self.enter_store(id, Purpose::Call),
            Definition::Tabled(clauses) => Ok(self.enter_wrapper(Atom::TABLED, *clauses)),
            &Definition::Checked(clauses) => {
                let wrapper = self.atoms.intern(&"$det");
                Ok(self.enter_wrapper(wrapper, clauses))
            }
            &Definition::Blocked(clauses) => Ok(self.enter_blocked(clauses)),
            Definition::Control(control) => control(self, id),
            &Definition::Native(native) => {
                let mut arguments = [Cell::ZERO; Native::MAX_ARITY];
                for (argument, &register) in
                    arguments.iter_mut().zip(&self.registers[..native.arity])
                {
                    *argument = self.heap.deref(register);
                }
                let succeeds = self.call_native(native, &arguments[..native.arity])?;
                Ok(if succeeds { Code::PROCEED } else { Code::FAIL })
            }
            Definition::Refused(refusal) => Err(self.refuse(refusal.clone(), Some(id))),
            Definition::Undefined => self.enter_undefined(id),
        }
    }

    /// The instruction that runs a predicate of the library on these arguments.
    pub(super) fn call_library(&mut self, name: Atom, arguments: &[Cell]) -> Address {
        self.set_arguments(arguments);
        let procedure = self.procedure(Atom::LIBRARY, name, arguments.len());
        self.procedures[procedure].stub
    }

    /// Hands the call in the registers to a predicate of the library, which runs `clauses` for it.
    fn enter_wrapper(&mut self, wrapper: Atom, clauses: ProcedureId) -> Address {
        let Procedure { name, arity, .. } = self.procedures[clauses];
        let goal = self.heap.compound(name, &self.registers[..arity]);
        self.call_library(wrapper, &[Cell::count(clauses.0 as usize), goal])
    }

    /// Goes on past the place of clauses that could not be read, if no false answer can follow.
    pub(super) fn pass_gap(&mut self, procedure: ProcedureId) -> Result<(), Stop> {
        let reason = self.note_gap(procedure);
        if self.is_definite() { Ok(()) } else { Err(Stop::End(Box::new(Ending::Partial(reason)))) }
    }

    pub(super) fn note_gap(&mut self, procedure: ProcedureId) -> Reason {
        let gap = self.procedures[procedure].source.as_ref().and_then(|it| it.gap.clone());
        let reason = Reason::Gap(self.predicate_id(procedure), gap.unwrap_or(Gap::BrokenClause));
        self.gap.get_or_insert_with(|| reason.clone());
        reason
    }

    pub(super) fn predicate_id(&self, procedure: ProcedureId) -> PredicateId {
        let Procedure { module, name, arity, .. } = self.procedures[procedure];
        PredicateId::new(self.atoms[module].clone(), self.atoms[name].clone(), arity)
    }

    fn enter_undefined(&mut self, id: ProcedureId) -> Result<Address, Stop> {
        let Procedure { module, name, arity, .. } = self.procedures[id];
        // The query may have created it in `user`, which every module sees.
        let in_user = self.procedure(Atom::USER, name, arity);
        if let Definition::Dynamic = self.procedures[in_user].definition {
            return self.enter(in_user);
        }
        if self.notation.flags.is_unobeyed("unknown") {
            return Err(self.refuse(Refusal::Unavailable, Some(id)));
        }
        if self.notation.flags.unknown_fails(&self.atoms[module]) {
            return Ok(Code::FAIL);
        }
        Err(error::existence("procedure", error::indicator(&self.predicate_id(id))))
    }

    #[cold]
    fn look_up(&mut self, module: Atom, name: Atom, arity: usize) -> ProcedureId {
        let id = PredicateId::new(self.atoms[module].clone(), self.atoms[name].clone(), arity);
        let (definition, builtin) = match module {
            Atom::LIBRARY => {
                match (implementation(&id.name, arity), catalog::find(&id.name, id.arity)) {
                    (Definition::Undefined, None) if let Some(state) = self.library_state(&id) => {
                        match state.gap {
                            None => return self.add_own(Atom::LIBRARY, state),
                            Some(_) => (Definition::Refused(Refusal::Unavailable), None),
                        }
                    }
                    found => found,
                }
            }
            _ => match resolve(self.program, &id) {
                Callee::Defined(predicate) => {
                    let module = self.atoms.intern(&predicate.id.module).as_module();
                    return self.add_own(module, predicate);
                }
                Callee::Builtin(it) if it.reads_input && self.input.is_some() => {
                    (implementation(it.name, arity), Some(it))
                }
                Callee::Builtin(it) if it.meaning == Meaning::Forbidden => {
                    (Definition::Refused(Refusal::Forbidden), Some(it))
                }
                Callee::Builtin(it)
                    if it.meaning == Meaning::Unavailable || self.is_unobeyed(&id, it) =>
                {
                    (Definition::Refused(Refusal::Unavailable), Some(it))
                }
                Callee::Builtin(it) => (implementation(it.name, arity), Some(it)),
                Callee::Unread(what) => (Definition::Refused(Refusal::Unread(what)), None),
                Callee::Undefined => (Definition::Undefined, None),
            },
        };
        let procedure = self.add(module, name, arity, definition);
        self.procedures[procedure].builtin = builtin;
        procedure
    }

    /// What earlier queries have left in one of the library's own dynamic predicates.
    pub(super) fn library_state(&self, id: &PredicateId) -> Option<Arc<Predicate>> {
        let Lookup::Defined(state) = self.program.lookup(id) else { return None };
        // A rule that a program writes for the library's module must not run inside it.
        (state.id == *id && state.clauses.iter().all(Clause::is_fact)).then_some(state)
    }

    /// Whether a flag that we do not obey may change what this call to a built-in does.
    fn is_unobeyed(&self, call: &PredicateId, builtin: &Builtin) -> bool {
        let flags = &self.notation.flags;
        let is_autoloaded =
            || builtin.library.is_some() && self.program.lookup(call) == Lookup::Absent;
        builtins::is_affected(flags, builtin) || (flags.is_unobeyed("autoload") && is_autoloaded())
    }

    fn add_own(&mut self, module: Atom, predicate: Arc<Predicate>) -> ProcedureId {
        let (name, arity) = (self.atoms.intern(&predicate.id.name), predicate.id.arity as usize);
        let key = (module, Cell::functor(name, arity));
        if let Some(&known) = self.procedures.by_name.get(&key) {
            return known;
        }
        let definition = match &predicate.gap {
            Some(Gap::SingleSided) => match single_sided::translate(&predicate) {
                Some(plain) => Definition::Static(Arc::new(plain)),
                None => {
                    return self.add(
                        module,
                        name,
                        arity,
                        Definition::Refused(Refusal::Unavailable),
                    );
                }
            },
            Some(gap) if !gap.keeps_clauses() => {
                let refusal = Refusal::Gap(predicate.id.clone(), gap.clone());
                return self.add(module, name, arity, Definition::Refused(refusal));
            }
            _ if predicate.tabled
                && self.notation.flags.unobeyed().iter().any(restrains_tables) =>
            {
                return self.add(module, name, arity, Definition::Refused(Refusal::Unavailable));
            }
            _ if predicate.dynamic => Definition::Dynamic,
            _ => Definition::Static(predicate.clone()),
        };
        let mut procedure = self.add(module, name, arity, definition);
        self.procedures[procedure].source = Some(predicate.clone());
        if predicate.tabled || predicate.det {
            let wrap = if predicate.tabled { Definition::Tabled } else { Definition::Checked };
            procedure = self.add(module, name, arity, wrap(procedure));
            self.procedures[procedure].source = Some(predicate.clone());
        }
        if !predicate.blocks.is_empty() {
            procedure = self.add(module, name, arity, Definition::Blocked(procedure));
            self.procedures[procedure].source = Some(predicate);
        }
        self.procedures.by_name.insert(key, procedure);
        procedure
    }

    fn add(
        &mut self,
        module: Atom,
        name: Atom,
        arity: usize,
        definition: Definition,
    ) -> ProcedureId {
        let id = ProcedureId(self.procedures.all.len() as u32);
        self.reserve_registers(arity + 1);
        self.heap.fuel.spend(16);
        self.procedures.all.push(Procedure {
            direct: None,
            guards: Vec::new(),
            module,
            name,
            arity,
            stub: self.code.emit(Instruction::Execute(id)),
            definition,
            source: None,
            builtin: None,
            clauses: None,
            store: None,
            pending: Vec::new(),
            marks: Marks::default(),
        });
        id
    }
}

/// How the machine runs a built-in, or a helper of the library.
pub(super) fn implementation(name: &str, arity: usize) -> Definition {
    let native = builtins::native(name, arity).map(Definition::Native);
    native
        .or_else(|| builtins::control(name, arity).map(Definition::Control))
        .or_else(|| library::procedure(name, arity).map(Definition::Static))
        .unwrap_or(Definition::Undefined)
}

fn restrains_tables(flag: &Symbol) -> bool {
    flag.starts_with("max_table")
        || matches!(flag.as_str(), "max_answers_for_subgoal" | "table_incremental")
}

impl Procedure {
    pub(super) fn is_incremental(&self) -> bool {
        self.source.as_ref().is_some_and(|it| it.incremental)
    }

    /// Where the goals of its clauses are looked up.
    pub(super) fn home(&self) -> Atom {
        if self.source.is_some() { self.module } else { Atom::LIBRARY }
    }
}

impl Procedures {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Procedure> {
        self.all.iter()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.all) + size_of_val(&*self.candidates)
    }
}

impl Index<ProcedureId> for Procedures {
    type Output = Procedure;

    #[inline(always)]
    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<ProcedureId> for Procedures {
    fn index_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        &mut self.all[id.0 as usize]
    }
}
