//! The constraints that some variables are tied into, and the goals that would post them again.

use herbrand_logic::Dialect;
use rustc_hash::FxHashSet;

use super::{
    Halt, Outcome, Store,
    domain::Domain,
    int::{Int, ONE, ZERO},
    linear::{HOLDS, Relation, Sum},
    propagator::{Kind, Propagator},
};
use crate::prolog::{atoms::Atom, cell::Cell, error::Stop, machine::Machine};

/// All that can be reached from some variables through what waits for them.
#[derive(Default)]
pub(super) struct Network {
    /// Those that must be integers.
    pub(super) variables: Vec<Cell>,
    pub(super) propagators: Vec<Propagator>,
    /// Those of `dif/2`, `freeze/2` and their kin.
    pub(super) goals: Vec<Cell>,
}

/// The addresses of the variables, suspensions and propagators that some network has.
pub(super) type Seen = FxHashSet<usize>;

impl Machine<'_> {
    /// The goals that still constrain these variables, or any in those goals.
    pub(crate) fn residue(&mut self, variables: Vec<Cell>) -> Result<Vec<Cell>, Stop> {
        match (Store { machine: self }).residue(variables) {
            Ok(goals) => Ok(goals),
            Err(Halt::Stop(stop)) => Err(*stop),
            Err(Halt::Failure | Halt::OutOfTime) => Ok(Vec::new()),
        }
    }
}

impl Store<'_, '_> {
    /// It leaves out what is `seen` already.
    pub(super) fn network(&mut self, mut pending: Vec<Cell>, seen: &mut Seen) -> Network {
        let (mut network, mut next) = (Network::default(), 0);
        while let Some(&variable) = pending.get(next) {
            next += 1;
            let variable = self.deref(variable);
            if !variable.is_suspended() || !seen.insert(variable.address()) {
                continue;
            }
            let heap = &mut self.machine.heap;
            for suspension in heap.items(heap.suspended_on(variable)).0.into_iter().rev() {
                if let Some([is_done, goal]) = heap.parts(suspension, Atom::MINUS)
                    && is_done.is_variable()
                    && seen.insert(is_done.address())
                {
                    network.goals.push(goal);
                    pending.extend(heap.variables(goal));
                }
            }
            let Some(attribute) = heap.attribute(variable) else { continue };
            network.variables.push(variable);
            for propagator in self.propagators(attribute) {
                if seen.insert(propagator.at(0) - 1) {
                    network.propagators.push(propagator);
                    pending.extend(self.arguments(propagator, 0).map(|at| self.read(at)));
                }
            }
        }
        self.spend(pending.len() + 4 * network.variables.len());
        network
    }

    fn residue(&mut self, variables: Vec<Cell>) -> Outcome<Vec<Cell>> {
        let (mut network, mut goals) = (self.network(variables, &mut Seen::default()), Vec::new());
        // In GNU Prolog a variable with no domain would be taken for a natural number.
        let shows_all = self.machine.notation.dialect == Dialect::Gnu;
        for variable in network.variables {
            let domain = self.domain(variable)?;
            if shows_all || domain != Domain::all() || !self.has_propagators(variable) {
                let domain = self.import(&domain.to_term());
                goals.push(self.compound("in", &[variable, domain]));
            }
        }
        network.propagators.sort_unstable();
        for propagator in network.propagators {
            self.pause()?;
            goals.extend(self.goal(propagator)?);
        }
        goals.extend(network.goals);
        Ok(goals)
    }

    /// `None` if the domains or a waiting goal say all that it does.
    fn goal(&mut self, propagator: Propagator) -> Outcome<Option<Cell>> {
        let arguments: Vec<_> = self.arguments(propagator, 0).map(|at| self.read(at)).collect();
        Ok(Some(match self.kind(propagator) {
            Kind::Linear(mut relation) => {
                let (truth, mut sum) = (arguments[0], self.sum_of(propagator)?);
                if !truth.is_variable() && truth != HOLDS {
                    relation = sum.oppose(relation);
                }
                if !truth.is_variable() && self.verdict(&sum, relation)? == Some(true) {
                    return Ok(None);
                }
                let goal = self.linear_goal(sum, relation)?;
                if truth.is_variable() { self.compound("#<==>", &[goal, truth]) } else { goal }
            }
            Kind::Function => {
                let (function, operands) = self.function_of(propagator);
                let value = self.compound(function.name(), &operands[..function.arity()]);
                self.compound("#=", &[value, operands[2]])
            }
            Kind::Member => {
                let member = self.compound("in", &arguments[1..]);
                self.compound("#<==>", &[member, arguments[0]])
            }
            kind @ (Kind::Different | Kind::Distinct) => {
                let operands = self.open_operands(propagator);
                let list = self.machine.heap.list(&operands);
                self.compound(
                    if kind == Kind::Different { "all_different" } else { "all_distinct" },
                    &[list],
                )
            }
            Kind::Element => {
                let items = self.machine.heap.list(&arguments[2..]);
                self.compound("element", &[arguments[0], items, arguments[1]])
            }
            Kind::Tuple => {
                let tuple = self.machine.heap.list(&arguments[1..]);
                let tuples = self.machine.heap.list(&[tuple]);
                self.compound("tuples_in", &[tuples, arguments[0]])
            }
            Kind::Order => return Ok(None),
        }))
    }

    /// With each term on the side where it is positive.
    fn linear_goal(&mut self, mut sum: Sum, relation: Relation) -> Outcome<Cell> {
        let is_turned = sum.terms.iter().all(|it| it.0 < ZERO);
        if is_turned {
            sum.negate();
        }
        let (left, right): (Vec<_>, Vec<_>) = sum.terms.into_iter().partition(|it| it.0 > ZERO);
        let (name, constant) = match relation {
            Relation::Equal => ("#=", sum.constant),
            Relation::Unequal => ("#\\=", sum.constant),
            Relation::AtMost if is_turned => ("#>=", sum.constant),
            Relation::AtMost if sum.constant == ONE && !right.is_empty() => ("#<", ZERO),
            Relation::AtMost => ("#=<", sum.constant),
        };
        let stays_left = constant > ZERO && !right.is_empty();
        let sides = [
            self.side(left, if stays_left { &constant } else { &ZERO })?,
            self.side(right, &if stays_left { ZERO } else { -&constant })?,
        ];
        Ok(self.compound(name, &sides))
    }

    fn side(&mut self, terms: Vec<(Int, Cell)>, constant: &Int) -> Outcome<Cell> {
        let mut parts = Vec::new();
        for (coefficient, variable) in terms {
            let factor = self.cell(&coefficient.abs())?;
            parts.push(if coefficient.is_unit() {
                variable
            } else {
                self.compound("*", &[factor, variable])
            });
        }
        if *constant != ZERO {
            parts.push(self.cell(constant)?);
        }
        Ok(parts.into_iter().reduce(|sum, it| self.compound("+", &[sum, it])).unwrap_or(Cell::ZERO))
    }
}
