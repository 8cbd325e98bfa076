//! `call/N`: runs a goal that is a term on the heap.
//!
//! A goal with control constructs is compiled, but only its skeleton: the constructs and the names
//! of the goals in them. Their arguments are passed in registers, so the code serves again.

use herbrand_logic::Term;
use smallvec::SmallVec;

use crate::{
    Budget, Limit,
    prolog::{
        atoms::Atom,
        cell::Cell,
        code::{Address, Origin},
        error::Stop,
        machine::Machine,
        procedures::ProcedureId,
    },
};

/// A goal taken apart.
#[derive(Default)]
pub(super) struct Skeleton {
    /// Its functors and modules, parents first. [`Cell::ANY_KEY`] stands for a goal that is unknown.
    shape: SmallVec<[Cell; 16]>,
    arguments: SmallVec<[Cell; 16]>,
}

pub(crate) fn call(machine: &mut Machine<'_>, this: ProcedureId) -> Result<Address, Stop> {
    let (context, arity) = (machine.procedures[this].module, machine.procedures[this].arity);
    let (module, goal) = machine.strip_module(context, machine.registers[0]);
    let functor = machine.expect_callable(goal)?;
    let extra = SmallVec::<[Cell; 8]>::from_slice(&machine.registers[1..arity]);
    let (name, arity) = (functor.name(), functor.arity() + extra.len());
    machine.load_arguments(goal, &extra);
    // A goal gets its marks by being compiled.
    if is_construct(name, arity)
        || machine.traces(module)
        || matches!((name, arity), (Atom::TRUE | Atom::CUT, 0) | (Atom::COLON, 2))
    {
        let goal = if extra.is_empty() {
            goal
        } else {
            machine.heap.compound(name, &machine.registers[..arity])
        };
        return machine.call_construct(module, goal);
    }
    let procedure = machine.procedure(module, name, arity);
    for position in 0..arity {
        if machine.qualifies(procedure, module, position) {
            machine.registers[position] = machine.qualified(module, machine.registers[position]);
        }
    }
    Ok(machine.procedures[procedure].stub)
}

impl Machine<'_> {
    /// Takes `Module:` off a term, and dereferences it.
    pub(crate) fn strip_module(&mut self, mut module: Atom, term: Cell) -> (Atom, Cell) {
        let mut term = self.heap.deref(term);
        // The bound matters only for a ring that `setarg/3` has tied.
        for _ in 0..self.heap.top() {
            let Some([qualifier, inner]) = self.heap.parts(term, Atom::COLON) else { break };
            let Some(name) = qualifier.as_atom() else { break };
            self.heap.fuel.spend(1);
            (module, term) = (name.as_module(), inner);
        }
        (module, term)
    }

    /// `module:term`, unless the term names a module already.
    pub(crate) fn qualified(&mut self, module: Atom, term: Cell) -> Cell {
        match self.heap.parts(self.heap.deref(term), Atom::COLON) {
            Some([qualifier, _]) if qualifier.as_atom().is_some() => term,
            _ => self.heap.compound(Atom::COLON, &[Cell::atom(module), term]),
        }
    }

    /// Puts the arguments of a goal in the registers, and `extra` after them.
    pub(crate) fn load_arguments(&mut self, goal: Cell, extra: &[Cell]) {
        let arguments = self.heap.arguments(goal);
        self.heap.fuel.spend_on_cells(arguments.len());
        self.reserve_registers(arguments.len() + extra.len());
        let values = arguments.map(|at| self.heap[at]).chain(extra.iter().copied());
        self.registers.iter_mut().zip(values).for_each(|(register, value)| *register = value);
    }

    pub(super) fn expect_callable(&mut self, goal: Cell) -> Result<Cell, Stop> {
        self.heap.functor(goal).ok_or_else(|| self.type_error("callable", goal))
    }

    /// Raises a type error if a part of the goal cannot be called.
    pub(super) fn skeleton(&mut self, goal: Cell) -> Result<Skeleton, Stop> {
        let (mut skeleton, mut pending) =
            (Skeleton::default(), SmallVec::<[Cell; 16]>::from_slice(&[goal]));
        while let Some(part) = pending.pop() {
            let part = self.heap.deref(part);
            let arguments = self.heap.arguments(part).map(|at| self.heap[at]);
            match (self.heap.functor(part), self.heap.parts(part, Atom::COLON)) {
                (Some(functor), Some([module, inner])) if module.as_atom().is_some() => {
                    skeleton.shape.extend([functor, module]);
                    pending.push(inner);
                }
                (Some(functor), None) if is_construct(functor.name(), functor.arity()) => {
                    skeleton.shape.push(functor);
                    pending.extend(arguments.rev());
                }
                (Some(functor), None) => {
                    skeleton.shape.push(functor);
                    skeleton.arguments.extend(arguments);
                }
                (None, _) if !part.is_variable() => return Err(self.type_error("callable", goal)),
                _ => {
                    skeleton.shape.push(Cell::ANY_KEY);
                    skeleton.arguments.push(part);
                }
            }
            if skeleton.shape.len() + skeleton.arguments.len() > Budget::TERM_SIZE as usize {
                return Err(Limit::TermSize.into());
            }
        }
        self.heap.fuel.spend(skeleton.shape.len() + skeleton.arguments.len() / 4);
        Ok(skeleton)
    }

    fn call_construct(&mut self, module: Atom, goal: Cell) -> Result<Address, Stop> {
        if let Some([qualifier, _]) = self.heap.parts(goal, Atom::COLON)
            && qualifier.as_atom().is_none()
        {
            return Err(self.type_error("module", qualifier));
        }
        let Skeleton { mut shape, arguments } = self.skeleton(goal)?;
        shape.push(Cell::atom(module));
        let code = match self.code.skeletons.get(&*shape) {
            Some(&code) => code,
            None => {
                let head: Vec<_> = (0..arguments.len() as u32).map(Term::var).collect();
                let body = self.body_of(&shape[..shape.len() - 1], head.clone());
                let code = self.compile(&head, &body, module, Origin::Hidden)?;
                self.code.extra_bytes += size_of_val(&*shape) + 64;
                self.code.skeletons.insert(shape.as_slice().into(), code);
                code
            }
        };
        self.set_arguments(&arguments);
        self.barrier = self.choices.len();
        Ok(code)
    }

    /// The goal of this shape, with `variables` for its arguments.
    fn body_of(&self, shape: &[Cell], mut variables: Vec<Term>) -> Term {
        let mut goals = Vec::new();
        for &functor in shape.iter().rev() {
            let (name, arity) = (self.atoms[functor.name()].clone(), functor.arity());
            let goal = if functor == Cell::ANY_KEY {
                variables.pop().unwrap_or(Term::TRUE)
            } else if is_construct(functor.name(), arity)
                || functor == Cell::functor(Atom::COLON, 2)
            {
                Term::compound(name, goals.drain(goals.len() - arity..).rev())
            } else {
                Term::apply(name, variables.drain(variables.len() - arity..))
            };
            goals.push(goal);
        }
        goals.pop().unwrap_or(Term::TRUE)
    }
}

/// Whether all the arguments are goals that a cut or a condition reaches into.
pub(super) fn is_construct(name: Atom, arity: usize) -> bool {
    matches!(
        (name, arity),
        (Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2)
            | (Atom::NOT, 1)
    )
}
