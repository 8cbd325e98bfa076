//! Writes the instructions of a clause.

mod slots;
mod terms;

use herbrand_logic::{Dialect, Term, Var, deep};

use super::{
    flatten::{Body, Callee, Step},
    variables::{Variable, classify},
};
use crate::{
    Limit,
    arithmetic::{Comparison, Operation},
    prolog::{
        builtins::Native,
        code::{Address, Code, Instruction, Part, Slot, Source},
        integers,
        machine::Machine,
    },
};

/// Gives the number of registers that the clause uses.
pub(super) fn emit(machine: &mut Machine<'_>, head: &[Term], body: &Body) -> Result<usize, Limit> {
    let (variables, frame_size) = classify(head, body);
    let calls = body.steps.iter().filter_map(|step| match step {
        Step::Call { goal, is_last, .. } => Some((goal.args().len(), *is_last)),
        _ => None,
    });
    let arguments = calls.clone().map(|it| it.0).fold(head.len(), usize::max);
    let mut emitter = Emitter {
        has_frame: frame_size > 0 || calls.clone().any(|(_, is_last)| !is_last),
        holders: (0..arguments)
            .map(|at| if at < head.len() { Holder::Argument } else { Holder::Free })
            .collect(),
        registers: arguments as u32,
        uncharged: 0,
        jumps: Vec::new(),
        labels: vec![Code::FAIL; body.labels],
        machine,
        variables,
    };
    emitter.head(head, body.barrier, frame_size)?;
    for step in &body.steps {
        emitter.step(step)?;
    }
    emitter.resolve_jumps();
    Ok(emitter.registers as usize)
}

struct Emitter<'m, 'a> {
    machine: &'m mut Machine<'a>,
    variables: Vec<Variable>,
    /// What is in each of the registers that pass arguments. Temporary ones come after them.
    holders: Vec<Holder>,
    registers: u32,
    has_frame: bool,
    /// The instructions since the last one that counts a step.
    uncharged: usize,
    /// The instructions that hold a label in place of an address.
    jumps: Vec<Address>,
    labels: Vec<Address>,
}

#[derive(Clone, Copy)]
enum Holder {
    Free,
    /// An argument of the head that is not matched yet, or one that is ready for the next call.
    Argument,
    Variable(Var),
}

type Emitted<T = ()> = Result<T, Limit>;

impl Emitter<'_, '_> {
    fn head(&mut self, head: &[Term], barrier: Option<Var>, frame_size: u32) -> Emitted {
        if self.has_frame {
            self.emit(Instruction::Allocate(frame_size));
        }
        if let Some(barrier) = barrier {
            let slot = self.define(barrier);
            self.emit(Instruction::SaveBarrier(slot));
        }
        for (register, argument) in head.iter().enumerate() {
            let slot = Slot::Register(register as u32);
            self.holders[register] = Holder::Free;
            match self.unset(argument).filter(|var| self.variables[var.index()].frame.is_none()) {
                Some(var) => _ = self.define_in(var, slot),
                None => self.get(argument, slot)?,
            }
        }
        for number in 0..self.variables.len() {
            if self.variables[number].is_made_early {
                self.variables[number].remaining += 1;
                self.source(&Term::var(number as u32))?;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Emitted {
        if let Step::Inline { goal, .. } | Step::Call { goal, .. } = step {
            self.machine.code.goals.push((self.machine.code.end(), goal.clone()));
        }
        let instruction = match *step {
            Step::Inline { ref goal, native, callee, otherwise } => {
                let Some(instruction) = self.inline(goal.args(), native, callee, otherwise)? else {
                    return Ok(());
                };
                instruction
            }
            Step::Call { ref goal, callee, is_last } => {
                self.arguments(goal.args(), callee)?;
                self.uncharged = 0;
                if is_last {
                    self.leave(Instruction::Execute(callee.procedure))
                } else {
                    Instruction::Call(callee.procedure)
                }
            }
            Step::Trace(mark, ref term) => Instruction::Trace(mark, self.source_apart(term)?),
            // Most conditions have no cut of their own.
            Step::SaveChoices(var) if self.variables[var.index()].remaining == 1 => return Ok(()),
            Step::SaveChoices(var) => Instruction::SaveChoices(self.define(var)),
            Step::Cut(var) => Instruction::Cut(self.read(var)),
            Step::SoftCut(var) => Instruction::SoftCut(self.read(var)),
            Step::Try(label) => Instruction::Try(label as Address),
            Step::Jump(label) => Instruction::Jump(label as Address),
            Step::Label(label) => {
                self.labels[label] = self.machine.code.end();
                return Ok(());
            }
            Step::Fail => Instruction::Fail,
            Step::Proceed => self.leave(Instruction::Proceed),
        };
        let address = self.emit(instruction);
        if let Step::Try(_) | Step::Jump(_) | Step::Inline { otherwise: Some(_), .. } = step {
            self.jumps.push(address);
        }
        Ok(())
    }

    fn leave(&mut self, instruction: Instruction) -> Instruction {
        if self.has_frame {
            self.emit(Instruction::Deallocate);
        }
        instruction
    }

    fn resolve_jumps(&mut self) {
        for &jump in &self.jumps {
            if let Instruction::Try(target)
            | Instruction::Jump(target)
            | Instruction::Compare { otherwise: target, .. }
            | Instruction::Native { otherwise: target, .. } =
                &mut self.machine.code.instructions[jump as usize]
            {
                *target = self.labels[*target as usize];
            }
        }
    }

    /// Emits all of a built-in but the instruction that decides it, if there is one.
    fn inline(
        &mut self,
        arguments: &[Term],
        native: &'static Native,
        callee: Callee,
        otherwise: Option<usize>,
    ) -> Emitted<Option<Instruction>> {
        let otherwise = otherwise.map_or(Code::FAIL, |label| label as Address);
        match (native.name, arguments, Comparison::named(native.name)) {
            ("=", [left, right], _) => self.unification(left, right).map(|()| None),
            ("is", [result, expression], _) => self.assignment(result, expression).map(|()| None),
            (_, [left, right], Some(comparison)) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                Ok(Some(Instruction::Compare { comparison, otherwise, left, right }))
            }
            // In GNU Prolog a variable cannot take every integer.
            (name, [left, right], _)
                if let Some(comparison) = integers::comparison(name)
                    && self.machine.notation.dialect != Dialect::Gnu =>
            {
                self.constraint(comparison, left, right).map(Some)
            }
            _ => {
                let mut parts = Vec::new();
                for (position, argument) in arguments.iter().enumerate() {
                    parts.push(Part::Old(
                        if self.machine.qualifies(callee.procedure, callee.module, position) {
                            let slot = self.temporary();
                            self.put(argument, slot)?;
                            self.emit(Instruction::Qualify { slot, module: callee.module });
                            Source::Slot(slot)
                        } else {
                            self.source_apart(argument)?
                        },
                    ));
                }
                Ok(Some(Instruction::Native { native, parts: self.store(parts), otherwise }))
            }
        }
    }

    fn unification(&mut self, left: &Term, right: &Term) -> Emitted {
        for (side, other) in [(left, right), (right, left)] {
            if let Some(var) = self.unset_outside(side, other) {
                let slot = self.home(var);
                self.put(other, slot)?;
                self.define_in(var, slot);
                return Ok(());
            }
        }
        let (known, pattern) = if right.as_var().is_some() { (right, left) } else { (left, right) };
        let slot = match self.source_apart(known)? {
            Source::Slot(slot) => slot,
            source => {
                let target = self.temporary();
                self.emit(Instruction::Move { target, source });
                target
            }
        };
        self.get(pattern, slot)
    }

    fn assignment(&mut self, result: &Term, expression: &Term) -> Emitted {
        match self.unset_outside(result, expression) {
            Some(var) => self.compute(expression, |emitter| emitter.define(var)).map(drop),
            None => {
                let slot = self.compute(expression, Emitter::temporary)?;
                self.get(result, slot)
            }
        }
    }

    /// The target is chosen last, so that it can be a register that an operand has just freed.
    fn compute(
        &mut self,
        expression: &Term,
        target: impl FnOnce(&mut Self) -> Slot,
    ) -> Emitted<Slot> {
        let slot;
        let instruction = match expression.shape().filter(|_| is_operation(expression)) {
            Some((text, [left, right])) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                let (operation, name) = (Operation::named(text), self.machine.atoms.intern(&text));
                slot = target(self);
                Instruction::Binary { operation, name, target: slot, left, right }
            }
            Some((text, [only])) => {
                let source = self.operand(only)?;
                slot = target(self);
                Instruction::Unary { name: self.machine.atoms.intern(&text), target: slot, source }
            }
            _ => {
                let source = self.source_apart(expression)?;
                slot = target(self);
                Instruction::Evaluate { target: slot, source }
            }
        };
        self.emit(instruction);
        Ok(slot)
    }

    fn operand(&mut self, expression: &Term) -> Emitted<Source> {
        if !is_operation(expression) {
            return self.source_apart(expression);
        }
        deep(|| self.compute(expression, Emitter::temporary).map(Source::Slot))
    }

    fn constraint(
        &mut self,
        comparison: Comparison,
        left: &Term,
        right: &Term,
    ) -> Emitted<Instruction> {
        for (side, other) in [(left, right), (right, left)] {
            if let (Comparison::Equal, Some(var)) = (comparison, self.unset_outside(side, other)) {
                let right = self.simplified(other)?;
                return Ok(Instruction::Constrain {
                    comparison,
                    left: Part::New(self.define(var)),
                    right,
                });
            }
        }
        let (left, right) = (Part::Old(self.simplified(left)?), self.simplified(right)?);
        Ok(Instruction::Constrain { comparison, left, right })
    }

    /// A side of a constraint, with its value in place of each part whose operands are known.
    fn simplified(&mut self, expression: &Term) -> Emitted<Source> {
        let Some((text, [left, right])) = expression.shape() else {
            return self.source_apart(expression);
        };
        let Some(operation) = Operation::named(text) else { return self.source_apart(expression) };
        let (left, right) = (deep(|| self.simplified(left))?, deep(|| self.simplified(right))?);
        let (name, target) = (self.machine.atoms.intern(&text), self.temporary());
        self.emit(Instruction::Simplify { operation, name, target, left, right });
        Ok(Source::Slot(target))
    }

    /// Loads the argument registers, moving aside what is still needed.
    fn arguments(&mut self, arguments: &[Term], callee: Callee) -> Emitted {
        for (register, argument) in arguments.iter().enumerate() {
            let target = Slot::Register(register as u32);
            let qualifies = self.machine.qualifies(callee.procedure, callee.module, register);
            let holder = std::mem::replace(&mut self.holders[register], Holder::Argument);
            if let Holder::Variable(var) = holder
                && self.variables[var.index()].remaining > 0
                && (qualifies || argument.as_var() != Some(var))
            {
                let aside = self.temporary();
                self.emit(Instruction::Move { target: aside, source: Source::Slot(target) });
                self.variables[var.index()].slot = Some(aside);
            }
            match self.unset(argument).filter(|var| self.variables[var.index()].frame.is_none()) {
                Some(var) if !qualifies => {
                    self.emit(Instruction::NewVariable(target));
                    self.define_in(var, target);
                    self.holders[register] = Holder::Argument;
                }
                _ => self.put(argument, target)?,
            }
            if qualifies {
                self.emit(Instruction::Qualify { slot: target, module: callee.module });
            }
        }
        self.holders[..arguments.len()].fill(Holder::Free);
        Ok(())
    }

    fn store(&mut self, parts: Vec<Part>) -> u32 {
        let first = self.machine.code.parts.len() as u32;
        self.uncharged += parts.len() / 2;
        self.machine.code.parts.extend(parts);
        first
    }

    fn emit(&mut self, instruction: Instruction) -> Address {
        self.uncharged += 1;
        if self.uncharged > Code::STEP_LENGTH {
            let steps = std::mem::take(&mut self.uncharged) as u32 / 4;
            self.machine.code.emit(Instruction::Charge(steps));
        }
        self.machine.code.emit(instruction)
    }
}

/// Whether an expression applies a function to the values of one or two others.
fn is_operation(expression: &Term) -> bool {
    matches!(expression.shape(), Some((name, [_] | [_, _])) if !matches!(name, "[|]" | "roundtoward"))
}
