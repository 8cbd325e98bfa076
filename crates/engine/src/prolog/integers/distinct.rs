//! `all_different/1` and `all_distinct/1`.

use herbrand_hir::components;
use herbrand_logic::FxIndexSet;
use rustc_hash::FxHashSet;

use super::{Outcome, Store, int::Int, propagator::Propagator, require};
use crate::prolog::cell::Cell;

/// Variables and values, both by number.
struct Matching {
    /// The values of each variable.
    choices: Vec<Vec<usize>>,
    /// The variable that each value is given to.
    owners: Vec<Option<usize>>,
}

/// What a value of a variable costs in the graphs.
const BYTES_PER_EDGE: usize = 16;

impl Store<'_, '_> {
    /// Takes the value of each bound operand from the others.
    pub(super) fn run_different(&mut self, propagator: Propagator) -> Outcome {
        let (operands, mut unbound) = (self.arguments(propagator, 0), 0);
        self.spend(operands.len() / 8);
        for at in operands.clone() {
            let operand = self.read(at);
            if operand.is_variable() {
                unbound += 1;
            } else if operand != Cell::NIL {
                let value = self.int(operand)?;
                self.machine.heap.assign(at, Cell::NIL);
                self.spend(operands.len() / 3);
                self.pause()?;
                for other in operands.clone() {
                    if self.machine.heap[other] != Cell::NIL {
                        self.remove(self.machine.heap[other], &value)?;
                    }
                }
            }
        }
        if unbound <= 1 {
            self.retire(propagator);
        }
        Ok(())
    }

    /// The operands whose values the others have not lost yet.
    pub(super) fn open_operands(&mut self, propagator: Propagator) -> Vec<Cell> {
        let operands = self.arguments(propagator, 0);
        self.spend(operands.len() / 4);
        operands.map(|at| self.read(at)).filter(|&it| it != Cell::NIL).collect()
    }

    pub(super) fn refuse_repeats(&mut self, propagator: Propagator) -> Outcome {
        let mut seen = FxHashSet::default();
        require(self.open_operands(propagator).into_iter().all(|it| seen.insert(it)))
    }

    /// Régin's method: a value stays only if some matching of all the variables uses it.
    pub(super) fn run_distinct(&mut self, propagator: Propagator) -> Outcome {
        self.run_different(propagator)?;
        let operands = self.open_operands(propagator);
        // A variable with as many values as there are variables can always choose last.
        let (mut tight, mut roomy) = (Vec::new(), Vec::new());
        let (mut values, mut choices) = (FxIndexSet::default(), Vec::new());
        let mut edges = 0;
        for &operand in &operands {
            if self.size(operand)? >= Int::Small(operands.len() as i64) {
                roomy.push(operand);
                continue;
            }
            let domain = self.domain(operand)?;
            let own: Vec<_> = domain.values().map(|it| values.insert_full(it).0).collect();
            self.spend(4 + 3 * own.len());
            self.pause()?;
            edges += own.len();
            self.machine.check_room(BYTES_PER_EDGE * edges)?;
            choices.push(own);
            tight.push(operand);
        }
        if tight.len() < 2 {
            return Ok(());
        }
        let mut matching = Matching { choices, owners: vec![None; values.len()] };
        for variable in 0..tight.len() {
            let mut visited = vec![false; values.len()];
            let mut work = values.len() / 16;
            let is_matched = matching.augment(variable, &mut visited, &mut work);
            self.spend(1 + work / 4);
            self.pause()?;
            require(is_matched)?;
        }
        let (component, pool) = (matching.components(), tight.len());
        let component_of = |value: usize| component[matching.owners[value].unwrap_or(pool)];
        for (variable, own) in matching.choices.iter().enumerate() {
            for &value in own.iter().filter(|&&it| component_of(it) != component[variable]) {
                self.remove(tight[variable], &values[value])?;
            }
        }
        for value in (0..values.len()).filter(|&it| component_of(it) != component[pool]) {
            self.spend(roomy.len() / 2);
            roomy.iter().try_for_each(|&operand| self.remove(operand, &values[value]))?;
        }
        Ok(())
    }
}

impl Matching {
    /// Finds the variable a value, moving other variables to other values if it must.
    fn augment(&mut self, variable: usize, visited: &mut [bool], work: &mut usize) -> bool {
        *work += self.choices[variable].len();
        let free = self.choices[variable].iter().copied().find(|&it| self.owners[it].is_none());
        let value = free.or_else(|| {
            (0..self.choices[variable].len()).find_map(|at| {
                let value = self.choices[variable][at];
                let owner = self.owners[value].filter(|_| !visited[value])?;
                visited[value] = true;
                herbrand_logic::deep(|| self.augment(owner, visited, work)).then_some(value)
            })
        });
        value.inspect(|&it| self.owners[it] = Some(variable)).is_some()
    }

    /// The strongly connected component of each variable, and last that of the pool of free
    /// values. A variable points at those whose values it could take, and the pool takes any.
    /// So values can be passed round exactly within a component.
    fn components(&self) -> Vec<usize> {
        let pool = self.choices.len();
        let takes = self.choices.iter().enumerate().flat_map(|(variable, own)| {
            own.iter().map(move |&value| (variable, self.owners[value].unwrap_or(pool)))
        });
        let mut component = vec![0; pool + 1];
        let edges = takes.chain((0..pool).map(|variable| (pool, variable)));
        for (number, members) in components(pool + 1, edges).into_iter().enumerate() {
            members.into_iter().for_each(|node| component[node] = number);
        }
        component
    }
}
