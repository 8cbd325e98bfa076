//! Turns control constructs and built-in goals into literals.

use herbrand_catalog::Meaning;
use herbrand_hir::{Callee, Goal, GoalKind, Reduction, is_pattern};
use herbrand_logic::{Term, Var};

use super::Compiler;
use crate::{
    arithmetic::Comparison,
    bottom_up::rule::{Collect, Kind, Literal, Slots, Test},
    constraints::known,
};

/// Planning takes more than linear time, and a join recurses once for each goal.
pub(super) const MOST_CONJUNCTS: usize = 128;
const MOST_GOALS: usize = 512;
const MOST_NESTING: usize = 6;

/// It never holds, and so may claim to bind anything.
const FALSEHOOD: Kind = Kind::Any(Vec::new());

/// Where in a rule a goal stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    nesting: usize,
    /// All of its solutions are needed at once, so it must not call a member.
    pub(super) is_strict: bool,
}

impl Place {
    fn strict(self) -> Place {
        Place { is_strict: true, ..self }
    }
}

impl Compiler<'_, '_> {
    pub(super) fn conjunction(&mut self, body: Goal<'_>, place: Place) -> Option<Vec<Literal>> {
        let mut literals = Vec::new();
        for goal in body.conjuncts() {
            self.count_goals(1)?;
            (place.nesting <= MOST_NESTING).then_some(())?;
            self.goal(goal, Place { nesting: place.nesting + 1, ..place }, &mut literals)?;
        }
        (literals.len() <= MOST_CONJUNCTS).then_some(literals)
    }

    pub(super) fn count_goals(&mut self, more: usize) -> Option<()> {
        self.goals += more;
        (self.goals <= MOST_GOALS).then_some(())
    }

    fn goal(&mut self, goal: Goal<'_>, place: Place, literals: &mut Vec<Literal>) -> Option<()> {
        let kind = match (goal.kind, &goal.callee, goal.args()) {
            (GoalKind::Or, ..) => {
                let branches = goal.parts().map(|branch| self.conjunction(branch, place));
                Kind::Any(branches.collect::<Option<_>>()?)
            }
            (GoalKind::Not(_), ..) => Kind::Not(self.conjunction(goal.part(0), place.strict())?),
            (GoalKind::NotUnifiable, _, [left, right]) if goal.has_local_variables() => {
                let mut equations = Vec::new();
                equate(left, right, &mut equations);
                (equations.len() <= MOST_CONJUNCTS).then_some(Kind::Not(equations))?
            }
            (GoalKind::Call, _, [left, right]) if goal.builtin_name() == "=" => {
                equate(left, right, literals);
                return Some(());
            }
            (GoalKind::Call, Some(Callee::Defined(predicate)), _) => {
                return self.call(goal, predicate, place, literals);
            }
            (GoalKind::Call, ..) if let Some(kind) = self.constraint(goal, literals) => kind,
            (GoalKind::Call, Some(Callee::Undefined), _) => FALSEHOOD,
            (GoalKind::Call | GoalKind::NotUnifiable, ..)
                if let Some(kind) = self.builtin(goal) =>
            {
                kind
            }
            _ => {
                literals.push(self.extended(goal, place)?);
                return Some(());
            }
        };
        let slots = if goal.kind == GoalKind::Call { Slots::of(goal.term()) } else { shared(goal) };
        literals.push(Literal::new(kind, slots));
        Some(())
    }

    /// The goals that are not plain Datalog.
    fn extended(&mut self, goal: Goal<'_>, place: Place) -> Option<Literal> {
        self.extend()?;
        match goal.kind {
            GoalKind::If { is_soft, .. } => self.conditional(goal, is_soft, place),
            _ if goal.obstacle().is_some() => None,
            _ if goal.is_once() => self.only_solution(goal.part(0), place),
            _ if let Some(aggregate) = goal.aggregate() => {
                let picks = |variables: &[Var]| variables.iter().map(|var| var.index()).collect();
                let (groups, locals) = (picks(&aggregate.groups), picks(&aggregate.locals));
                let results = aggregate.groups.iter().map(|&var| Term::Var(var));
                let collect = Collect {
                    cache: self.new_cache(),
                    groups,
                    locals,
                    hidden: slots(aggregate.locals),
                    results: results.chain([aggregate.result]).collect(),
                    needs_solution: aggregate.needs_solution,
                    reduction: Some(aggregate.reduction),
                };
                self.collect(collect, slots(aggregate.inputs), goal.part(0), place)
            }
            GoalKind::Call => self.top_down(goal),
            _ => None,
        }
    }

    fn conditional(&mut self, goal: Goal<'_>, is_soft: bool, place: Place) -> Option<Literal> {
        let condition = goal.part(0);
        let (needs, outputs) = (slots(condition.inputs()), slots(condition.outputs()));
        let mut then = match is_soft || outputs.is_empty() {
            true => self.conjunction(condition, place)?,
            false => vec![self.only_solution(condition, place)?],
        };
        then.extend(self.conjunction(goal.part(1), place)?);
        let mut branches = vec![then];
        if let Some(otherwise) = goal.parts().nth(2) {
            let hidden = Slots::of(condition.term()) - needs;
            let fails = if !hidden.meets(outputs | Slots::of(otherwise.term())) {
                Literal::new(Kind::Not(self.conjunction(condition, place.strict())?), needs)
            } else {
                // Another goal may bind these variables first, and a negation would use its values.
                let collect = Collect {
                    hidden,
                    reduction: Some(Reduction::Count),
                    results: vec![Term::Int(0)],
                    ..self.collection_of(Slots::NONE)
                };
                self.collect(collect, needs, condition, place)?
            };
            branches.push([vec![fails], self.conjunction(otherwise, place)?].concat());
        }
        let fits = branches.iter().all(|branch| branch.len() <= MOST_CONJUNCTS);
        fits.then(|| Literal { needs, ..Literal::new(Kind::Any(branches), shared(goal)) })
    }

    fn only_solution(&mut self, goal: Goal<'_>, place: Place) -> Option<Literal> {
        let collect = self.collection_of(slots(goal.outputs()));
        self.collect(collect, slots(goal.inputs()), goal, place)
    }

    fn collection_of(&mut self, outputs: Slots) -> Collect {
        Collect {
            cache: self.new_cache(),
            groups: Default::default(),
            locals: outputs.iter().collect(),
            hidden: outputs,
            results: outputs.iter().map(|slot| Term::var(slot as u32)).collect(),
            needs_solution: false,
            reduction: None,
        }
    }

    fn collect(
        &mut self,
        collect: Collect,
        needs: Slots,
        goal: Goal<'_>,
        place: Place,
    ) -> Option<Literal> {
        let slots = collect.results.iter().fold(needs, |all, result| all | Slots::of(result));
        let kind = Kind::Collect(collect.into(), self.conjunction(goal, place.strict())?);
        Some(Literal { kind, slots, needs })
    }

    /// An integer constraint as plain arithmetic, which runs once its inputs are known. The literals
    /// that are added make sure that those are integers.
    fn constraint(&self, goal: Goal<'_>, literals: &mut Vec<Literal>) -> Option<Kind> {
        let builtin = goal.builtin().filter(|it| it.meaning == Meaning::Constraint)?;
        let goal = Term::apply(builtin.name, goal.args().iter().cloned());
        let dialect = self.context.program.notation().dialect;
        let (comparison, sides) = known::comparison(&goal, dialect)?;
        for variable in goal.variables().into_iter().map(Term::Var) {
            let is_integer = Kind::Between([(); 3].map(|()| variable.clone()));
            literals.push(Literal::new(is_integer, Slots::of(&variable)));
        }
        Some(match (comparison, sides) {
            (Comparison::Equal, [result, value] | [value, result]) if result.as_var().is_some() => {
                Kind::Is(result.clone(), value.clone())
            }
            (_, [left, right]) => {
                Kind::Test(Test::Compare(comparison), left.clone(), right.clone())
            }
        })
    }

    fn builtin(&mut self, goal: Goal<'_>) -> Option<Kind> {
        if goal.builtin()?.meaning != Meaning::Primitive && !goal.picks_from_ground_list() {
            return None;
        }
        Some(match (goal.builtin_name(), goal.args()) {
            ("fail" | "false", []) => FALSEHOOD,
            ("member", [item, list]) => {
                let (choices, _) = list.list_parts();
                self.count_goals(choices.len())?;
                let branch = |choice: &Term| {
                    vec![Literal::new(Kind::Equal(item.clone(), choice.clone()), Slots::of(item))]
                };
                Kind::Any(choices.into_iter().map(branch).collect())
            }
            ("is", [result, expression]) => Kind::Is(result.clone(), expression.clone()),
            ("between", [low, high, value]) => Kind::Between([low, high, value].map(Term::clone)),
            (name, [left, right]) => Kind::Test(test(name)?, left.clone(), right.clone()),
            _ => return None,
        })
    }
}

fn shared(goal: Goal<'_>) -> Slots {
    slots(goal.term.occurrences().filter(|&var| goal.is_shared(var)))
}

fn slots(variables: impl IntoIterator<Item = Var>) -> Slots {
    variables.into_iter().map(|var| var.index()).collect()
}

/// Takes `left = right` apart as far as it is written out, so that values can flow both ways.
pub(super) fn equate(left: &Term, right: &Term, literals: &mut Vec<Literal>) {
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let is_alike = left.name() == right.name() && left.args().len() == right.args().len();
        if is_pattern(left) && is_pattern(right) && is_alike {
            pending.extend(left.args().iter().zip(right.args()));
        } else {
            let slots = Slots::of(left) | Slots::of(right);
            literals.push(Literal::new(Kind::Equal(left.clone(), right.clone()), slots));
        }
    }
}

fn test(name: &str) -> Option<Test> {
    Some(match name {
        "==" => Test::Identical,
        "\\=" | "\\==" | "dif" => Test::Different,
        _ => Test::Compare(Comparison::named(name)?),
    })
}
