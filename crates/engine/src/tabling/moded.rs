//! Answer subsumption: tables that keep only the least or the greatest value of an argument.
//!
//! The best answer so far is *pending*, and is withdrawn when a better one comes. All that was
//! derived from it is pending on it in turn. So once the table is complete, just those answers hold
//! that follow from the final ones, in whatever order they were found.

use std::{cmp::Ordering, rc::Rc};

use herbrand_catalog::Impurity;
use herbrand_logic::{GoalRef, TableMode, Term, compare};
use rustc_hash::FxHashMap;

use super::{
    answer_set::{Answer, Truth, pack, unpack},
    solver::{Flow, Solver},
    table::{Table, TableId},
};
use crate::Reason;

pub(super) struct BestAnswers {
    /// Which of the call's variables has the mode.
    column: usize,
    /// How a better value compares with a worse.
    better: Ordering,
    /// The place of the best answer, for the values of the other variables.
    places: FxHashMap<Term, usize>,
    blame: Rc<GoalRef>,
}

impl BestAnswers {
    /// The argument of `call` that has the mode is a variable of its own.
    pub(super) fn new(
        call: &Term,
        (place, mode): (usize, TableMode),
        blame: &Rc<GoalRef>,
    ) -> Box<BestAnswers> {
        Box::new(BestAnswers {
            column: call.args()[place].as_var().map_or(0, |var| var.index()),
            better: if mode == TableMode::Min { Ordering::Less } else { Ordering::Greater },
            places: FxHashMap::default(),
            blame: blame.clone(),
        })
    }

    fn refusal(&self, impurity: Impurity) -> Reason {
        Reason::Impure(GoalRef::clone(&self.blame), impurity)
    }
}

impl Table {
    /// Whether an answer is at least as good as the best so far. If it is better, it must be added.
    pub(super) fn admits(&mut self, answer: &Answer) -> Flow<bool> {
        let Some(best) = &mut self.best else { return Ok(true) };
        if let Some(waiting) = answer.residue.iter().flat_map(|it| it.iter()).next() {
            return Err(waiting.reason().into());
        }
        if !answer.values.is_ground() {
            return Err(best.refusal(Impurity::OpenSolution).into());
        }
        let (width, column) = (self.width as usize, best.column);
        let values = unpack(&answer.values, width);
        let key = pack((0..width - 1).map(|at| values[at + usize::from(at >= column)].clone()));
        let place = best.places.entry(key).or_insert(self.answers.len());
        let Some(old) = self.answers.get(*place) else { return Ok(true) };
        let order = compare(&values[column], &unpack(&old.values, width)[column]);
        if order == best.better {
            self.answers.set_truth(*place, Truth::Withdrawn);
            *place = self.answers.len();
        }
        Ok(order != best.better.reverse())
    }

    /// For a table that lacks answers, any of which might be better.
    pub(super) fn withdraw_best_answers(&mut self) {
        for place in self.best.take().into_iter().flat_map(|best| best.places.into_values()) {
            self.answers.set_truth(place, Truth::Withdrawn);
        }
    }
}

impl Solver<'_> {
    /// Refuses a complete table if one of its best answers does not follow from the final ones.
    pub(super) fn check_best_answers(&mut self, id: TableId) -> Flow {
        let table = &mut self.tables[id];
        let Some(best) = table.best.take() else { return Ok(()) };
        match best.places.values().all(|&place| table.answers[place].truth == Truth::True) {
            true => Ok(()),
            false => Err(best.refusal(Impurity::NotMonotone).into()),
        }
    }
}
