//! Turns the control constructs of a body into a sequence of steps with jumps.

use herbrand_logic::{Goal, Term, Var, conjuncts, deep};

use crate::prolog::{
    atoms::Atom,
    builtins::Native,
    code::Origin,
    machine::Machine,
    procedures::{Definition, ProcedureId},
    tracing::Mark,
};

pub(super) struct Body {
    pub(super) steps: Vec<Step>,
    /// For each step, the position just past the innermost branch that it is in.
    pub(super) branch_ends: Vec<usize>,
    /// The clause's own, and then those that hold what a cut goes back to.
    pub(super) variables: u32,
    /// The variable for the clause's own cuts, if it has any.
    pub(super) barrier: Option<Var>,
    pub(super) labels: usize,
}

pub(super) type Label = usize;

pub(super) enum Step {
    /// A built-in that leaves no choice. If it fails, it goes to the label or else backtracks.
    Inline {
        goal: Term,
        native: &'static Native,
        callee: Callee,
        otherwise: Option<Label>,
    },
    Call {
        goal: Term,
        callee: Callee,
        is_last: bool,
    },
    /// A mark of the tracer, and the term that it is given.
    Trace(Mark, Term),
    SaveChoices(Var),
    Cut(Var),
    SoftCut(Var),
    Try(Label),
    Jump(Label),
    Label(Label),
    Fail,
    Proceed,
}

#[derive(Clone, Copy)]
pub(super) struct Callee {
    pub(super) procedure: ProcedureId,
    pub(super) module: Atom,
}

/// `variables` counts the clause's.
pub(super) fn flatten(
    machine: &mut Machine<'_>,
    goal: &Term,
    module: Atom,
    variables: u32,
    origin: &Origin,
) -> Body {
    let (steps, branch_ends) = (Vec::new(), Vec::new());
    let body = Body { steps, branch_ends, variables, barrier: None, labels: 0 };
    let (is_written, entry) = (*origin != Origin::Hidden, machine.begin_unit(origin, variables));
    let mut flattener = Flattener { machine, body, is_written, unclosed: Vec::new() };
    let place = Place { module, cut: None, is_last: true };
    flattener.mark(entry);
    // The `true` that is a fact's body is no call.
    if matches!(origin, Origin::Clause(_)) && goal.is("true", 0) {
        flattener.finish(place);
    } else {
        flattener.goal(goal, place);
    }
    flattener.body
}

struct Flattener<'m, 'a> {
    machine: &'m mut Machine<'a>,
    body: Body,
    /// The body stands in the user's text.
    is_written: bool,
    /// The steps whose branch has not ended yet.
    unclosed: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Place {
    module: Atom,
    /// What a cut goes back to, unless it is the clause's barrier.
    cut: Option<Var>,
    /// Nothing of the clause follows, so the steps must end by leaving it.
    is_last: bool,
}

impl Flattener<'_, '_> {
    fn goal(&mut self, goal: &Term, place: Place) {
        let Some([before, after]) = self.machine.brackets(goal, place.module) else {
            return self.unmarked(goal, place);
        };
        self.mark(before);
        self.unmarked(goal, Place { is_last: false, ..place });
        self.mark(after);
        self.finish(place);
    }

    fn mark(&mut self, mark: Option<(Mark, Term)>) {
        if let Some((mark, term)) = mark {
            self.push(Step::Trace(mark, term));
        }
    }

    fn unmarked(&mut self, goal: &Term, place: Place) {
        deep(|| match Goal::of(goal) {
            Goal::True => self.finish(place),
            Goal::Cut => {
                let barrier = place.cut.or(self.body.barrier).unwrap_or_else(|| {
                    let barrier = self.new_variable();
                    *self.body.barrier.insert(barrier)
                });
                self.push(Step::Cut(barrier));
                self.finish(place);
            }
            // `conjuncts` would leave out a `true`, which the tracer shows.
            Goal::And(left, right) if self.machine.traces(place.module) => {
                self.goal(left, Place { is_last: false, ..place });
                self.goal(right, place);
            }
            Goal::And(..) => {
                let goals = conjuncts(goal);
                let Some((last, others)) = goals.split_last() else { return self.finish(place) };
                for goal in others {
                    self.goal(goal, Place { is_last: false, ..place });
                }
                self.goal(last, place);
            }
            Goal::Or(left, right) => {
                let (branch, otherwise) = (self.unclosed.len(), self.new_label());
                self.push(Step::Try(otherwise));
                self.goal(left, place);
                self.other_branch(branch, otherwise, Some(right), place);
            }
            Goal::If { condition, then, otherwise, soft } => {
                self.conditional(condition, Some(then), otherwise, soft, place);
            }
            Goal::Not(inner) => self.negation(inner, place),
            Goal::Qualified(Term::Atom(module), inner) => {
                let module = self.machine.atoms.intern(module).as_module();
                self.goal(inner, Place { module, ..place });
            }
            Goal::Call(_) => self.call(goal, place),
            Goal::Qualified(..) | Goal::Variable(_) | Goal::NotCallable(_) => {
                let callee = Callee {
                    procedure: self.machine.meta_call_in(place.module),
                    module: place.module,
                };
                self.push_call(Term::compound("call", [goal.clone()]), callee, place);
            }
        })
    }

    /// A missing branch fails.
    fn conditional(
        &mut self,
        condition: &Term,
        then: Option<&Term>,
        otherwise: Option<&Term>,
        is_soft: bool,
        place: Place,
    ) {
        let (branch, label) = (self.unclosed.len(), self.new_label());
        self.condition(condition, label, is_soft, place);
        self.goal_or_fail(then, place);
        self.other_branch(branch, label, otherwise, place);
    }

    fn negation(&mut self, goal: &Term, place: Place) {
        let (branch, label) = (self.unclosed.len(), self.new_label());
        self.condition(goal, label, false, place);
        self.push(Step::Fail);
        self.close(branch);
        self.push(Step::Label(label));
        self.finish(place);
    }

    /// Goes to the label if the condition has no answer.
    fn condition(&mut self, condition: &Term, label: Label, is_soft: bool, place: Place) {
        if let Some(tests) = self.tests(condition, place.module, label) {
            tests.into_iter().for_each(|test| self.push(test));
        } else {
            let (outside, inside) = (self.new_variable(), self.new_variable());
            self.push(Step::SaveChoices(outside));
            self.push(Step::Try(label));
            self.push(Step::SaveChoices(inside));
            self.goal(condition, Place { cut: Some(inside), is_last: false, ..place });
            self.push(if is_soft { Step::SoftCut(outside) } else { Step::Cut(outside) });
        }
    }

    /// The steps of a condition that binds nothing, and so needs no choice.
    fn tests(&mut self, condition: &Term, module: Atom, label: Label) -> Option<Vec<Step>> {
        if self.machine.traces(module) {
            return None;
        }
        let test = |goal: &Term| {
            let Goal::Call(_) = Goal::of(goal) else { return None };
            let callee = self.callee(goal, module)?;
            let native = self.native(callee).filter(|it| it.is_test)?;
            Some(Step::Inline { goal: goal.clone(), native, callee, otherwise: Some(label) })
        };
        conjuncts(condition).into_iter().map(test).collect()
    }

    fn other_branch(&mut self, branch: usize, label: Label, goal: Option<&Term>, place: Place) {
        let join = (!place.is_last).then(|| self.new_label());
        if let Some(join) = join {
            self.push(Step::Jump(join));
        }
        self.close(branch);
        self.push(Step::Label(label));
        self.goal_or_fail(goal, place);
        self.close(branch);
        if let Some(join) = join {
            self.push(Step::Label(join));
        }
    }

    fn goal_or_fail(&mut self, goal: Option<&Term>, place: Place) {
        match goal {
            Some(goal) => self.goal(goal, place),
            None => self.push(Step::Fail),
        }
    }

    fn call(&mut self, goal: &Term, place: Place) {
        let Some(callee) = self.callee(goal, place.module) else { return };
        let is_builtin = self.machine.procedures[callee.procedure].builtin.is_some();
        match goal.shape().filter(|_| is_builtin && !self.machine.traces(place.module)) {
            Some(("fail" | "false", [])) => return self.push(Step::Fail),
            Some(("not" | "tnot", [inner])) => return self.negation(inner, place),
            Some(("once", [inner])) => {
                return self.conditional(inner, Some(&Term::TRUE), None, false, place);
            }
            Some(("forall", [condition, action])) => {
                let failure =
                    Term::conjunction([condition.clone(), Term::compound("\\+", [action.clone()])]);
                return self.negation(&failure, place);
            }
            _ => {}
        }
        let Some(native) = self.native(callee) else {
            return self.push_call(goal.clone(), callee, place);
        };
        self.push(Step::Inline { goal: goal.clone(), native, callee, otherwise: None });
        self.finish(place);
    }

    fn push_call(&mut self, goal: Term, callee: Callee, place: Place) {
        // The user's goal stays on the stack while a built-in runs, so that a refusal can name it.
        let may_leave =
            !self.is_written || self.machine.procedures[callee.procedure].source.is_some();
        self.push(Step::Call { goal, callee, is_last: place.is_last && may_leave });
        if !may_leave {
            self.finish(place);
        }
    }

    fn callee(&mut self, goal: &Term, module: Atom) -> Option<Callee> {
        let name = self.machine.atoms.intern(goal.name()?);
        Some(Callee { procedure: self.machine.procedure(module, name, goal.args().len()), module })
    }

    fn native(&self, callee: Callee) -> Option<&'static Native> {
        match self.machine.procedures[callee.procedure].definition {
            Definition::Native(native) => Some(native),
            _ => None,
        }
    }

    fn finish(&mut self, place: Place) {
        if place.is_last {
            self.push(Step::Proceed);
        }
    }

    fn push(&mut self, step: Step) {
        self.unclosed.push(self.body.steps.len());
        self.body.steps.push(step);
        self.body.branch_ends.push(usize::MAX);
    }

    /// Ends the branch that began when `unclosed` had this length.
    fn close(&mut self, branch: usize) {
        for step in self.unclosed.drain(branch..) {
            self.body.branch_ends[step] = self.body.steps.len();
        }
    }

    fn new_variable(&mut self) -> Var {
        self.body.variables += 1;
        Var(self.body.variables - 1)
    }

    fn new_label(&mut self) -> Label {
        self.body.labels += 1;
        self.body.labels - 1
    }
}
