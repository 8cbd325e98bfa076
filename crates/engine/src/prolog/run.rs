//! The loop that carries out instructions.

use super::{
    builtins::Native,
    cell::{Cell, Tag},
    code::{Address, Code, Instruction, Part, Slot, Source},
    error::{Pause, Stop},
    machine::{Alternative, Machine},
    procedures::ProcedureId,
};

impl Machine<'_> {
    /// Runs from `address` to the next answer, if there is one. [`Code::FAIL`] asks for another.
    pub(super) fn run(&mut self, mut address: Address) -> Result<bool, Stop> {
        loop {
            let ball = match self.execute(address) {
                Err(Stop::Error(formal)) => self.error_ball(formal, None)?,
                Err(Stop::Throw(ball)) => ball,
                result => return self.settle().map_err(Stop::from).and(result),
            };
            address = match self.trace_exception(ball) {
                Some(ball) => self.unwind(ball).map(|()| Code::FAIL)?,
                None => Code::UNWIND,
            };
        }
    }

    fn execute(&mut self, mut next: Address) -> Result<bool, Stop> {
        loop {
            let here = next;
            next += 1;
            let succeeds = match self.code.instructions[here as usize] {
                Instruction::Move { target, source } => {
                    self.set(target, self.read(source));
                    continue;
                }
                Instruction::NewVariable(target) => {
                    let variable = self.heap.new_variable();
                    self.set(target, variable);
                    continue;
                }
                Instruction::Load { target, constant } => {
                    let term = self.heap.load(&self.code.constants[constant as usize]);
                    self.set(target, term);
                    continue;
                }
                Instruction::PutList { target, head, tail } => {
                    let list = Cell::pointer(Tag::List, self.heap.top());
                    self.build(head);
                    self.build(tail);
                    self.set(target, list);
                    continue;
                }
                Instruction::PutStructure { target, functor, parts } => {
                    let structure = Cell::pointer(Tag::Structure, self.heap.top());
                    self.heap.push(functor);
                    for part in parts as usize..parts as usize + functor.arity() {
                        self.build(self.code.parts[part]);
                    }
                    self.set(target, structure);
                    continue;
                }
                Instruction::Qualify { slot, module } => {
                    let qualified = self.qualified(module, self.slot(slot));
                    self.set(slot, qualified);
                    continue;
                }

                Instruction::Unify(left, right) => {
                    self.heap.unify(self.slot(left), self.read(right))
                }
                Instruction::GetList { source, head, tail } => self.get_list(source, head, tail),
                Instruction::GetStructure { source, functor, parts } => {
                    self.get_structure(source, functor, parts as usize)
                }

                Instruction::Evaluate { target, source } => {
                    next = self.assign_value(here, target, None, &[self.read(source)])?;
                    continue;
                }
                Instruction::Unary { name, target, source } => {
                    next = self.assign_value(here, target, Some(name), &[self.read(source)])?;
                    continue;
                }
                Instruction::Binary { operation, name, target, left, right } => {
                    let (left, right) = (self.operand(left), self.operand(right));
                    if let (Some(operation), Some(left), Some(right)) =
                        (operation, left.as_int(), right.as_int())
                        && let Some(value) = operation.apply(left, right).and_then(Cell::int)
                    {
                        self.set(target, value);
                    } else {
                        next = self.assign_binary(here, target, name, [left, right])?;
                    }
                    continue;
                }
                Instruction::Compare { comparison, otherwise, left, right } => {
                    let (left, right) = (self.operand(left), self.operand(right));
                    match (left.as_int(), right.as_int()) {
                        (Some(left), Some(right)) if comparison.holds(Some(left.cmp(&right))) => {}
                        (Some(_), Some(_)) if self.heap.woken.is_empty() => next = otherwise,
                        _ => {
                            next =
                                self.compare_values(here, comparison, [left, right], otherwise)?
                        }
                    }
                    continue;
                }
                Instruction::Simplify { operation, name, target, left, right } => {
                    let (left, right) = (self.operand(left), self.operand(right));
                    let operands = left.as_int().zip(right.as_int());
                    match operands.and_then(|(x, y)| Cell::int(operation.apply(x, y)?)) {
                        Some(value) => self.set(target, value),
                        None => self.assign_term(target, name, [left, right]),
                    }
                    continue;
                }
                Instruction::Constrain { comparison, left, right } => {
                    let right = self.operand(right);
                    match (left, right.as_int()) {
                        (Part::New(target), Some(_)) => self.set(target, right),
                        (Part::Old(left), Some(right))
                            if let Some(left) = self.operand(left).as_int()
                                && comparison.holds(Some(left.cmp(&right))) => {}
                        _ => next = self.post_comparison(here, comparison, left, right)?,
                    }
                    continue;
                }
                Instruction::Native { native, parts, otherwise } => {
                    next = self.call_inline(here, native, parts as usize, otherwise)?;
                    continue;
                }

                Instruction::Allocate(slots) => {
                    self.allocate(slots as usize);
                    continue;
                }
                Instruction::Deallocate => {
                    self.deallocate();
                    continue;
                }
                Instruction::Call(procedure) => {
                    self.continuation = next;
                    next = self.call(here, procedure)?;
                    continue;
                }
                Instruction::Execute(procedure) => {
                    next = self.call(here, procedure)?;
                    continue;
                }
                Instruction::Proceed => {
                    self.heap.fuel.spend(1);
                    next = if self.heap.fuel.is_out() {
                        self.proceed_slowly()?
                    } else {
                        self.continuation
                    };
                    continue;
                }
                Instruction::Jump(address) => {
                    next = address;
                    continue;
                }
                Instruction::Try(_)
                | Instruction::SaveChoices(_)
                | Instruction::Cut(_)
                | Instruction::SoftCut(_)
                    if !self.heap.woken.is_empty() =>
                {
                    next = self.interrupt_clause(here);
                    continue;
                }
                Instruction::Try(address) => {
                    self.push_choice(Alternative::Code(address), 0);
                    continue;
                }
                Instruction::Fail => false,
                Instruction::SaveBarrier(slot) => {
                    self.set(slot, Cell::count(self.barrier));
                    continue;
                }
                Instruction::SaveChoices(slot) => {
                    self.set(slot, Cell::count(self.choices.len()));
                    continue;
                }
                Instruction::Cut(slot) => {
                    let kept = self.slot(slot).as_count();
                    if self.heap.has_suspended_goals && !self.may_cut(here, kept)? {
                        next = Code::FAIL;
                        continue;
                    }
                    if self.cleanups.last().is_some_and(|&newest| newest >= kept) {
                        self.wake_cleanups(kept);
                        next = here;
                    }
                    self.drop_choices(kept);
                    continue;
                }
                Instruction::SoftCut(slot) => {
                    let index = self.slot(slot).as_count();
                    if self.may_cut(here, index)? {
                        self.soft_cut(index);
                        continue;
                    }
                    false
                }
                Instruction::Charge(steps) => {
                    self.heap.fuel.spend(steps as usize);
                    continue;
                }
                Instruction::Trace(mark, source) => {
                    next = self.trace(here, mark, self.read(source))?;
                    continue;
                }

                Instruction::Resume => {
                    next = self.resume();
                    continue;
                }
                Instruction::LeaveWatch => {
                    next = self.leave_watch();
                    continue;
                }
                Instruction::MissingClause(procedure) => {
                    self.pass_gap(procedure)?;
                    false
                }
                Instruction::Answer => {
                    if !self.heap.has_suspended_goals || self.may_answer()? {
                        return Ok(true);
                    }
                    false
                }
                Instruction::Exhausted => {
                    self.review_doubt();
                    return Ok(false);
                }
            };
            if !succeeds {
                next = self.backtrack()?;
            }
        }
    }

    #[inline(always)]
    fn slot(&self, slot: Slot) -> Cell {
        match slot {
            Slot::Register(register) => self.registers[register as usize],
            Slot::Frame(slot) => self.stack[self.frame_index(slot as usize)],
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, value: Cell) {
        match slot {
            Slot::Register(register) => self.registers[register as usize] = value,
            Slot::Frame(slot) => {
                let index = self.frame_index(slot as usize);
                self.stack[index] = value;
            }
        }
    }

    #[inline(always)]
    fn read(&self, source: Source) -> Cell {
        match source {
            Source::Slot(slot) => self.slot(slot),
            Source::Constant(constant) => constant,
        }
    }

    #[inline(always)]
    pub(super) fn operand(&self, source: Source) -> Cell {
        self.heap.deref(self.read(source))
    }

    #[inline(always)]
    fn get_list(&mut self, source: Slot, head: Part, tail: Part) -> bool {
        let term = self.heap.deref(self.slot(source));
        if term.tag() == Tag::List {
            return self.meet(head, term.address()) && self.meet(tail, term.address() + 1);
        }
        let list = Cell::pointer(Tag::List, self.heap.top());
        let fits = term.is_variable() && self.build_for(term, head) && self.build_for(term, tail);
        if fits {
            self.heap.bind(term, list);
        }
        fits
    }

    #[inline(always)]
    fn get_structure(&mut self, source: Slot, functor: Cell, parts: usize) -> bool {
        let (term, mut positions) = (self.heap.deref(self.slot(source)), 0..functor.arity());
        if !term.is_variable() {
            return term.tag() == Tag::Structure
                && self.heap[term.address()] == functor
                && positions
                    .all(|at| self.meet(self.code.parts[parts + at], term.address() + 1 + at));
        }
        let structure = Cell::pointer(Tag::Structure, self.heap.top());
        self.heap.push(functor);
        let mut fits = true;
        for at in positions {
            // The collector needs a functor to have all its arguments, even if this one fails.
            fits &= self.build_for(term, self.code.parts[parts + at]);
        }
        if fits {
            self.heap.bind(term, structure);
        }
        fits
    }

    /// Unifies a part with the argument at `address`.
    #[inline(always)]
    fn meet(&mut self, part: Part, address: usize) -> bool {
        let argument = self.heap[address];
        match part {
            Part::New(slot) => {
                self.set(slot, argument);
                true
            }
            Part::Old(source) => self.heap.unify(self.read(source), argument),
        }
    }

    #[inline(always)]
    fn build(&mut self, part: Part) -> Option<Cell> {
        match part {
            Part::New(slot) => {
                let variable = self.heap.push_variable();
                self.set(slot, variable);
                None
            }
            Part::Old(source) => Some(self.heap.push_argument(self.read(source))),
        }
    }

    /// Builds a part of what `variable` will be bound to, unless the variable occurs in it.
    #[inline(always)]
    fn build_for(&mut self, variable: Cell, part: Part) -> bool {
        self.build(part).is_none_or(|argument| {
            !argument.may_hold_variables()
                || self.heap[variable.address()].is_loose()
                || !self.heap.occurs(variable, argument)
        })
    }

    #[inline(always)]
    fn call(&mut self, here: Address, procedure: ProcedureId) -> Result<Address, Stop> {
        self.heap.fuel.spend(1);
        match self.procedures[procedure].direct {
            Some(candidates) if !self.heap.fuel.is_out() => self.try_clauses(procedure, candidates),
            _ => self.call_slowly(here, procedure),
        }
    }

    #[inline(never)]
    fn call_slowly(&mut self, here: Address, procedure: ProcedureId) -> Result<Address, Stop> {
        self.at = here;
        if self.heap.fuel.is_out() {
            let (arity, stub) = (self.procedures[procedure].arity, self.procedures[procedure].stub);
            self.poll(arity)?;
            self.pause_for_output(here)?;
            if !self.heap.woken.is_empty() {
                return Ok(self.run_woken(stub, arity));
            }
            self.watch(procedure)?;
        }
        self.enter(procedure)
    }

    #[inline(never)]
    fn proceed_slowly(&mut self) -> Result<Address, Stop> {
        self.poll(0)?;
        self.pause_for_output(Code::PROCEED)?;
        let is_quiet = self.heap.woken.is_empty();
        Ok(if is_quiet { self.continuation } else { self.run_woken(Code::PROCEED, 0) })
    }

    #[inline(never)]
    fn call_inline(
        &mut self,
        here: Address,
        native: &Native,
        parts: usize,
        otherwise: Address,
    ) -> Result<Address, Stop> {
        if !self.heap.woken.is_empty() {
            return Ok(self.interrupt_clause(here));
        }
        let mut arguments = [Cell::ZERO; Native::MAX_ARITY];
        for (argument, part) in arguments.iter_mut().zip(&self.code.parts[parts..][..native.arity])
        {
            if let Part::Old(source) = *part {
                *argument = self.operand(source);
            }
        }
        self.at = here;
        Ok(if self.call_native(native, &arguments[..native.arity])? { here + 1 } else { otherwise })
    }

    /// Lets a host that has a console show what was written. The machine goes on at `next`.
    fn pause_for_output(&mut self, next: Address) -> Result<(), Stop> {
        if self.has_output_to_show() {
            self.state.is_output_new = false;
            return Err(Stop::Pause(Pause::Output, next));
        }
        Ok(())
    }

    fn soft_cut(&mut self, index: usize) {
        if index + 1 == self.choices.len() {
            self.drop_choices(index);
        } else if let Some(choice) = self.choices.get_mut(index) {
            choice.alternative = Alternative::Code(Code::FAIL);
        }
    }
}
