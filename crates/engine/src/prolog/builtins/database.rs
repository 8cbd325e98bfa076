//! Adding, removing and inspecting clauses.

use herbrand_catalog::{self as catalog, Parameter};
use herbrand_hir::defined;
use herbrand_logic::{MetaArgument, Predicate, PredicateId, Term, names};

use super::{Native, Solved, meta_call::is_construct};
use crate::prolog::{
    atoms::Atom,
    cell::Cell,
    changes::Marks,
    code::{Address, Code},
    dynamic::{End, Purpose},
    error::{self, Stop},
    machine::Machine,
    procedures::{Definition, ProcedureId, Refusal},
};

pub(super) const NATIVES: &[Native] = &[
    Native::new("assert", 1, |machine, args| assert(machine, args[0], End::Back)),
    Native::new("assertz", 1, |machine, args| assert(machine, args[0], End::Back)),
    Native::new("asserta", 1, |machine, args| assert(machine, args[0], End::Front)),
    Native::new("$make_dynamic", 1, make_dynamic),
    Native::new("$declare_dynamic", 1, declare_dynamic),
    Native::new("$undefine", 1, undefine),
    Native::new("$properties", 2, properties),
    Native::new("$predicates", 1, predicates),
    Native::new("$system_arities", 2, system_arities),
    Native::new("$callee", 2, callee),
];

pub(super) fn clause(machine: &mut Machine<'_>, this: ProcedureId) -> Result<Address, Stop> {
    let (head, body) = (machine.registers[0], machine.heap.deref(machine.registers[1]));
    let (procedure, head) = machine.owner(machine.procedures[this].module, head)?;
    if !body.is_variable() {
        machine.expect_callable(body)?;
    }
    match machine.procedures[procedure].definition.clone() {
        _ if machine.is_system(procedure) => {
            Err(machine.not_permitted("access", "private_procedure", procedure))
        }
        Definition::Refused(refusal) => Err(machine.refuse(refusal, None)),
        _ => {
            machine.load_arguments(head, &[body]);
            machine.enter_store(procedure, Purpose::Inspect)
        }
    }
}

pub(super) fn retract(machine: &mut Machine<'_>, this: ProcedureId) -> Result<Address, Stop> {
    let (module, head, body) =
        machine.clause_parts(machine.procedures[this].module, machine.registers[0]);
    let (procedure, head) = machine.owner(module, head)?;
    // SWI-Prolog makes an unknown predicate dynamic only if it has met the name before.
    if matches!(machine.procedures[procedure].definition, Definition::Undefined)
        && !machine.is_called(procedure)
    {
        return Ok(Code::FAIL);
    }
    machine.make_dynamic(procedure)?;
    machine.load_arguments(head, &[body]);
    machine.enter_store(procedure, Purpose::Remove)
}

impl Machine<'_> {
    fn clause_parts(&mut self, module: Atom, clause: Cell) -> (Atom, Cell, Cell) {
        let (module, clause) = self.strip_module(module, clause);
        let [head, body] = self.heap.parts(clause, Atom::NECK).unwrap_or([clause, Cell::TRUE]);
        (module, head, body)
    }

    /// The procedure that holds the clauses for a head, and the head without its module.
    fn owner(&mut self, module: Atom, head: Cell) -> Result<(ProcedureId, Cell), Stop> {
        let (module, head) = self.strip_module(module, head);
        let functor = self.expect_callable(head)?;
        let mut procedure = self.procedure(module, functor.name(), functor.arity());
        while let Definition::Tabled(clauses)
        | Definition::Checked(clauses)
        | Definition::Blocked(clauses) = self.procedures[procedure].definition
        {
            procedure = clauses;
        }
        Ok((procedure, head))
    }

    /// Whether a clause of the program calls an undefined procedure.
    fn is_called(&mut self, procedure: ProcedureId) -> bool {
        let (id, program) = (self.predicate_id(procedure), self.program);
        let callers = program.predicates();
        self.heap.fuel.spend(8 * callers.len());
        let mut callers = callers.iter().filter_map(|caller| defined(program, caller));
        callers.any(|caller| {
            program.lowered(&caller).summary.dependencies.iter().any(|it| it.predicate == id)
        })
    }

    fn is_system(&self, procedure: ProcedureId) -> bool {
        let procedure = &self.procedures[procedure];
        is_construct(procedure.name, procedure.arity)
            || procedure.builtin.is_some_and(|it| it.library.is_none())
    }

    /// A query may take over a name that is undefined, or that only a library defines.
    fn make_dynamic(&mut self, id: ProcedureId) -> Result<(), Stop> {
        let is_system = self.is_system(id);
        let procedure = &mut self.procedures[id];
        let may_redefine = match procedure.builtin {
            Some(builtin) => !builtin.protected,
            None => procedure.source.is_none() && !is_system,
        };
        match procedure.definition.clone() {
            Definition::Dynamic => return Ok(()),
            Definition::Refused(refusal) if procedure.builtin.is_none() => {
                return Err(self.refuse(refusal, None));
            }
            Definition::Static(_) | Definition::Refused(_) | Definition::Undefined
                if may_redefine => {}
            _ => return Err(self.not_permitted("modify", "static_procedure", id)),
        }
        (procedure.definition, procedure.direct, procedure.builtin) =
            (Definition::Dynamic, None, None);
        procedure.marks.is_changed = true;
        self.effects += 1;
        Ok(())
    }

    fn not_permitted(&self, action: &str, kind: &str, procedure: ProcedureId) -> Stop {
        let mut id = self.predicate_id(procedure);
        if self.is_system(procedure) {
            id.module = names::USER;
        }
        error::permission(action, kind, error::indicator(&id))
    }
}

fn assert(machine: &mut Machine<'_>, clause: Cell, end: End) -> Solved {
    let (module, head, mut body) = machine.clause_parts(Atom::LIBRARY, clause);
    let (procedure, head) = machine.owner(module, head)?;
    if machine.procedures[procedure].arity == 2
        && machine.atoms[machine.procedures[procedure].name] == "=>"
    {
        return Err(machine.refuse(Refusal::Unavailable, None));
    }
    machine.skeleton(body)?;
    machine.make_dynamic(procedure)?;
    if body != Cell::TRUE && module != machine.procedures[procedure].module {
        body = machine.qualified(module, body);
    }
    let roots: Vec<_> =
        machine.heap.arguments(head).map(|at| machine.heap[at]).chain([body]).collect();
    machine.add_clause(procedure, &roots, end).map(|()| true)
}

fn make_dynamic(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (procedure, _) = machine.owner(Atom::LIBRARY, args[0])?;
    machine.make_dynamic(procedure).map(|()| true)
}

/// `'$declare_dynamic'(:Head)`, which also takes a static predicate of the program, with its clauses.
fn declare_dynamic(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (id, _) = machine.owner(Atom::LIBRARY, args[0])?;
    let procedure = &mut machine.procedures[id];
    if procedure.source.is_some() {
        (procedure.definition, procedure.direct) = (Definition::Dynamic, None);
        machine.effects += 1;
    }
    machine.make_dynamic(id)?;
    let marks = &mut machine.procedures[id].marks;
    (marks.is_changed, marks.is_declared) = (true, true);
    Ok(true)
}

/// `'$undefine'(:Head)`, for a dynamic predicate that has no clauses left.
fn undefine(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (id, _) = machine.owner(Atom::LIBRARY, args[0])?;
    let procedure = &mut machine.procedures[id];
    (procedure.definition, procedure.source) = (Definition::Undefined, None);
    procedure.marks = Marks { is_changed: true, is_reset: true, is_declared: false };
    machine.effects += 1;
    Ok(true)
}

/// `'$properties'(:Head, -List)`.
fn properties(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (id, _) = machine.owner(Atom::LIBRARY, args[0])?;
    let count = |count: usize| Term::compound("number_of_clauses", [Term::Int(count as i64)]);
    let procedure = &machine.procedures[id];
    let is_tabled = procedure.source.as_ref().is_some_and(|it| it.tabled);
    let mut properties = match (procedure.definition.clone(), procedure.builtin) {
        _ if machine.is_system(id) => ["static", "built_in", "system"].map(Term::atom).into(),
        (_, Some(builtin)) => {
            vec![
                Term::atom("static"),
                Term::compound("imported_from", builtin.library.map(Term::atom)),
            ]
        }
        (Definition::Refused(refusal), _) => return Err(machine.refuse(refusal, None)),
        (Definition::Dynamic, _) => vec![Term::atom("dynamic"), count(machine.store(id)?.len())],
        (Definition::Static(predicate), _) => {
            if predicate.gap.is_some() {
                machine.pass_gap(id)?;
            }
            let written = machine.procedures[id].source.as_ref().unwrap_or(&predicate);
            vec![Term::atom("static"), Term::atom("interpreted"), count(written.clauses.len())]
        }
        _ => return machine.unify(args[1], Cell::NIL),
    };
    properties.extend(
        ["defined", "visible"].into_iter().chain(is_tabled.then_some("tabled")).map(Term::atom),
    );
    machine.unify_term(args[1], &Term::list(properties))
}

/// Gives `Module:Name/Arity` for each predicate of the program, and each that the query has made.
fn predicates(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    if let Some(what) = machine.program.unread() {
        return Err(machine.refuse(Refusal::Unread(what), None));
    }
    let made = machine.procedures.iter().filter(|it| {
        matches!(it.definition, Definition::Dynamic)
            && it.source.is_none()
            && it.module != Atom::LIBRARY
    });
    let made = made.map(|it| {
        PredicateId::new(machine.atoms[it.module].clone(), machine.atoms[it.name].clone(), it.arity)
    });
    let all = machine.program.predicates().into_iter().chain(made).map(
        |PredicateId { module, name, arity }| {
            let plain = Term::compound("/", [Term::Atom(name), Term::Int(arity.into())]);
            Term::compound(":", [Term::Atom(module), plain])
        },
    );
    let all = Term::list(all.collect::<Vec<_>>());
    machine.unify_term(args[0], &all)
}

/// `'$system_arities'(+Name, -Arities)`, of the predicates that the system itself defines.
fn system_arities(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let name = machine.expect_atom(args[0])?;
    let own = catalog::named(&machine.atoms[name]).iter().filter(|it| it.library.is_none());
    let arities: Vec<_> = own.map(|it| Term::Int(it.arity.into())).collect();
    machine.unify_term(args[1], &Term::list(arities))
}

/// `'$callee'(:Goal, -Kind)` tells an interpreter how to run a goal: `clauses(Module)` if its clauses
/// do just what they say, `meta(Name, Marks)` for a built-in that runs goals, and else `opaque`.
fn callee(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (module, goal) = machine.strip_module(Atom::LIBRARY, args[0]);
    let functor = machine.expect_callable(goal)?;
    let id = machine.procedure(module, functor.name(), functor.arity());
    let procedure = &machine.procedures[id];
    let is_plain =
        |it: &Predicate| it.gap.is_none() && (it.meta.is_empty() || procedure.module == module);
    let is_goal = |it: &Parameter| !matches!(it.meta, MetaArgument::Data | MetaArgument::InModule);
    let mark = |parameter: &Parameter| match parameter.meta {
        MetaArgument::Closure(extra) => Term::Int(extra.into()),
        MetaArgument::Existential => Term::atom("^"),
        MetaArgument::Grammar | MetaArgument::InModule => Term::atom(":"),
        MetaArgument::Data => Term::atom("?"),
    };
    let clauses = Term::compound("clauses", [Term::Atom(machine.atoms[procedure.module].clone())]);
    let kind = match (&procedure.definition, procedure.builtin) {
        (Definition::Dynamic, _) => clauses,
        (Definition::Static(_), _) if procedure.source.as_deref().is_some_and(is_plain) => clauses,
        (Definition::Static(_) | Definition::Control(_), Some(builtin))
            if builtin.parameters.iter().any(is_goal) =>
        {
            let marks: Vec<_> = builtin.parameters.iter().map(mark).collect();
            Term::compound("meta", [Term::atom(builtin.name), Term::list(marks)])
        }
        _ => Term::atom("opaque"),
    };
    machine.unify_term(args[1], &kind)
}
