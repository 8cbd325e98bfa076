//! The instructions that clauses are compiled to, and where each came from.

use herbrand_logic::{ClauseRef, GoalRef, Term};
use rustc_hash::FxHashMap;

use super::{
    atoms::Atom, builtins::Native, cell::Cell, heap::Record, procedures::ProcedureId, tracing::Mark,
};
use crate::arithmetic::{Comparison, Operation};

/// The place of an instruction.
pub(super) type Address = u32;

pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// The arguments of the instructions that have any number of them.
    pub(super) parts: Vec<Part>,
    /// Ground terms that are copied rather than built.
    pub(super) constants: Vec<Record>,
    /// The control constructs that were called at run time, by module and shape.
    pub(super) skeletons: FxHashMap<Box<[Cell]>, Address>,
    pub(super) blocks: Vec<Block>,
    /// The first instruction of each goal, in order.
    pub(super) goals: Vec<(Address, Term)>,
    /// The memory of the constants and skeletons.
    pub(super) extra_bytes: usize,
}

/// The code of one rule.
pub(super) struct Block {
    pub(super) addresses: std::ops::Range<Address>,
    pub(super) registers: usize,
    pub(super) origin: Origin,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Origin {
    Query,
    Clause(ClauseRef),
    /// Not in the user's text: our library, or something built at run time.
    Hidden,
}

/// Where a clause keeps a value: in a register, or, across calls and branches, in its frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Register(u32),
    Frame(u32),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Source {
    Slot(Slot),
    Constant(Cell),
}

/// An argument of a compound that is being matched or built.
#[derive(Debug, Clone, Copy)]
pub(super) enum Part {
    /// The first occurrence of a variable.
    New(Slot),
    Old(Source),
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Instruction {
    Move {
        target: Slot,
        source: Source,
    },
    NewVariable(Slot),
    Load {
        target: Slot,
        constant: u32,
    },
    PutList {
        target: Slot,
        head: Part,
        tail: Part,
    },
    PutStructure {
        target: Slot,
        functor: Cell,
        parts: u32,
    },
    /// Wraps a goal that is passed to a meta-predicate in its module.
    Qualify {
        slot: Slot,
        module: Atom,
    },

    Unify(Slot, Source),
    GetList {
        source: Slot,
        head: Part,
        tail: Part,
    },
    GetStructure {
        source: Slot,
        functor: Cell,
        parts: u32,
    },

    Evaluate {
        target: Slot,
        source: Source,
    },
    Unary {
        name: Atom,
        target: Slot,
        source: Source,
    },
    Binary {
        operation: Option<Operation>,
        name: Atom,
        target: Slot,
        left: Source,
        right: Source,
    },
    Compare {
        comparison: Comparison,
        otherwise: Address,
        left: Source,
        right: Source,
    },
    /// As `Binary`, within an integer constraint. It gives the term where it cannot give its value.
    Simplify {
        operation: Operation,
        name: Atom,
        target: Slot,
        left: Source,
        right: Source,
    },
    /// `#=` or one of its kin, which needs no solver if its sides are known.
    Constrain {
        comparison: Comparison,
        left: Part,
        right: Source,
    },
    Native {
        native: &'static Native,
        parts: u32,
        otherwise: Address,
    },

    Allocate(u32),
    Deallocate,
    Call(ProcedureId),
    /// A last call, which returns straight to the caller's caller.
    Execute(ProcedureId),
    Proceed,
    Jump(Address),
    /// Leaves a choice that goes on at this address.
    Try(Address),
    Fail,
    /// Notes the choices that were there when the clause's procedure was called.
    SaveBarrier(Slot),
    /// Notes the choices that are there now.
    SaveChoices(Slot),
    Cut(Slot),
    /// Disarms the first choice that was made after the noted ones.
    SoftCut(Slot),
    /// Counts steps for a long run of instructions that make no call.
    Charge(u32),
    /// Only in a traced run.
    Trace(Mark, Source),

    /// Takes up a clause again after woken goals have interrupted it.
    Resume,
    /// Ends a call that the search for cycles is watching.
    LeaveWatch,
    /// Stands for the clauses that a syntax error took from a predicate.
    MissingClause(ProcedureId),
    Answer,
    Exhausted,
}

impl Code {
    pub(super) const FAIL: Address = 0;
    pub(super) const PROCEED: Address = 1;
    pub(super) const RESUME: Address = 2;
    pub(super) const LEAVE_WATCH: Address = 3;
    pub(super) const ANSWER: Address = 4;
    pub(super) const EXHAUSTED: Address = 5;
    pub(super) const FAIL_PORT: Address = 6;
    pub(super) const UNWIND: Address = 7;
    pub(super) const STEP_LENGTH: usize = 16;

    pub(super) fn end(&self) -> Address {
        self.instructions.len() as Address
    }

    pub(super) fn emit(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.end() - 1
    }

    pub(super) fn block_at(&self, address: Address) -> Option<&Block> {
        let index = self.blocks.partition_point(|it| it.addresses.end <= address);
        self.blocks.get(index).filter(|it| it.addresses.contains(&address))
    }

    pub(super) fn goal_at(&self, address: Address) -> Option<&Term> {
        let after = self.goals.partition_point(|it| it.0 <= address);
        self.block_at(address).and(self.goals[..after].last()).map(|it| &it.1)
    }

    /// The goal that an instruction belongs to, if it is in the user's text.
    pub(super) fn written_at(&self, address: Address) -> Option<GoalRef> {
        let clause = match &self.block_at(address)?.origin {
            Origin::Query => None,
            Origin::Clause(clause) => Some(clause.clone()),
            Origin::Hidden => return None,
        };
        Some(GoalRef::new(clause, self.goal_at(address)?.clone()))
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = size_of_val(&*self.instructions) + size_of_val(&*self.parts);
        tables + size_of_val(&*self.blocks) + 128 * self.goals.len() + self.extra_bytes
    }
}

impl Default for Code {
    fn default() -> Code {
        use Instruction::{Answer, Exhausted, Fail, LeaveWatch, Proceed, Resume};
        let [fail_port, unwind] = [Mark::Fail, Mark::Unwind]
            .map(|it| Instruction::Trace(it, Source::Constant(Cell::NIL)));
        Code {
            instructions: vec![
                Fail, Proceed, Resume, LeaveWatch, Answer, Exhausted, fail_port, unwind,
            ],
            parts: Vec::new(),
            constants: Vec::new(),
            skeletons: FxHashMap::default(),
            blocks: Vec::new(),
            goals: Vec::new(),
            extra_bytes: 0,
        }
    }
}
