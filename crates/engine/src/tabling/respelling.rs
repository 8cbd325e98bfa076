//! Joins a text that a conversion has made with goals that have it in another spelling.
//!
//! In `string_concat(a, b, X), d(X)` the first goal gives `"ab"`, and `d/1` may have `ab`, which
//! the first goal accepts too. So that the order of the two does not matter, each other spelling is
//! tried against the later goal, and then put to the goal that gave the text. This is done only
//! for goals that have values of their own, so the answers are those of the other order.

use herbrand_logic::{FxIndexSet, Term, Var};

use super::{
    answer_set::unpack,
    branch::Branch,
    rule::{Kind, Primitive, places},
    select::{Choice, Slot},
    solver::{Flow, Solver, cost},
    table::TableId,
};
use crate::spelling::{Spelling, text_of};

impl Solver<'_> {
    /// Runs the branch with each other spelling of an answer to its latest call.
    pub(super) fn try_other_spellings(
        &mut self,
        branch: &Branch,
        callee: TableId,
        place: usize,
        variables: &[Var],
    ) -> Flow {
        let answer = &self.tables[callee].answers[place];
        let Some(producer) = branch.latest_call.as_ref().filter(|_| answer.values.is_ground())
        else {
            return Ok(());
        };
        let values = unpack(&answer.values, variables.len()).to_vec();
        let (joined, first_call) = self.joins(branch, variables, &values);
        for values in other_spellings(&values, &joined) {
            self.charge(cost::CALL)?;
            let mark = self.bindings.mark();
            variables.iter().zip(values).for_each(|(&var, value)| self.bindings.bind(var, value));
            let mut fork = branch.clone();
            fork.residue.push((**producer).clone());
            // The lookup goes first, as it mostly fails, and the producer may be slow to test.
            let fork = match first_call {
                Some(choice) => self.call(fork, choice)?,
                None => Some(fork),
            };
            fork.map_or(Ok(()), |fork| self.advance(fork))?;
            self.bindings.undo(mark);
        }
        Ok(())
    }

    /// The places of the texts that a remaining goal has values for, and the first such call.
    fn joins(
        &mut self,
        branch: &Branch,
        variables: &[Var],
        values: &[Term],
    ) -> (FxIndexSet<usize>, Option<Choice>) {
        let (mut joined, mut first_call) = (FxIndexSet::default(), None);
        for place in places(branch.todo) {
            let literal = &branch.rule.body[place];
            for (position, arg) in literal.goal.args().iter().enumerate() {
                let arg = self.bindings.walk(arg).as_var();
                let Some(index) = variables.iter().position(|&var| Some(var) == arg) else {
                    continue;
                };
                let has_values = match literal.kind {
                    _ if text_of(&values[index]).is_none() => false,
                    Kind::Primitive(Primitive::Identical) => true,
                    Kind::Function(builtin, _) => {
                        matches!(builtin.name, "atom" | "string" | "number" | "integer" | "float")
                    }
                    Kind::Call(procedure) => {
                        let gives = self.estimate(procedure, literal.goal.args()).gives(position)
                            && !self.code.converts_text(procedure);
                        let choice = Choice { slot: Slot::Body(place), procedure };
                        first_call = first_call.or(gives.then_some(choice));
                        gives
                    }
                    _ => false,
                };
                joined.extend(has_values.then_some(index));
            }
        }
        (joined, first_call)
    }
}

/// The rows in which one of the joined values, or all of them, has another spelling.
fn other_spellings(values: &[Term], joined: &FxIndexSet<usize>) -> FxIndexSet<Vec<Term>> {
    let mut rows = FxIndexSet::default();
    for only in joined.iter().map(Some).chain([None]) {
        for spelling in Spelling::ALL {
            let mut row = values.to_vec();
            for &index in joined.iter().filter(|&it| only.is_none_or(|only| only == it)) {
                row[index] = spelling.respell(&values[index]).unwrap_or(values[index].clone());
            }
            rows.extend((row != values).then_some(row));
        }
    }
    rows
}
