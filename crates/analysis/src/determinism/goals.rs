//! The cardinality of the goals of one clause, in one mode.

use std::sync::Arc;

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_engine::Limit;
use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{Predicate, Term, Var, deep};
use rustc_hash::FxHashSet;

use super::{
    Argument, Cardinality,
    choice::{Alternative, choose},
    guards::{Guard, may_lack_value},
};
use crate::{
    ArgSet, Context,
    builtins::behaviour,
    clauses_called,
    groundness::GroundVariables,
    types::{Type, Typing, Typings, arithmetic},
};

/// The variables that are unbound, and that no other variable which is still to be used contains.
pub(super) type Fresh = FxHashSet<Var>;

pub(super) struct Goals<'g> {
    pub(super) cx: &'g Context<'g>,
    pub(super) ground: GroundVariables,
    pub(super) typings: Typings,
    pub(super) callees: &'g mut dyn FnMut(&Arc<Predicate>, Vec<Argument>) -> Cardinality,
}

type Found = Result<Cardinality, Limit>;

impl Goals<'_> {
    /// `goals` run in a row. If there is a `condition`, it runs first and only once.
    pub(super) fn alternative(
        &mut self,
        inputs: Vec<Term>,
        condition: Option<Goal<'_>>,
        goals: Goal<'_>,
        fresh: &mut Fresh,
    ) -> Result<Alternative, Limit> {
        let given: FxHashSet<_> = inputs.iter().flat_map(Term::occurrences).collect();
        let mut own = Alternative::of_fact(inputs, goals.body.variable_bound());
        let mut may_have_cut = false;
        // `None` stands for the commitment after the condition.
        let condition = condition.into_iter().flat_map(|it| in_a_row(it).map(Some).chain([None]));
        for goal in condition.chain(in_a_row(goals).map(Some)) {
            let Some(goal) = goal.filter(|goal| goal.kind != GoalKind::Cut) else {
                (own.cardinality.at_most_one, own.commits, may_have_cut) = (true, true, true);
                continue;
            };
            let found = self.goal(goal, fresh)?;
            let is_test = goal.term().occurrences().all(|var| given.contains(&var));
            let guard = if is_test { Guard::of(self.cx, goal)? } else { None };
            may_have_cut |= goal.has_cut();
            own.may_strand |= may_have_cut && !found.cannot_fail;
            let cannot_fail = found.cannot_fail || (guard.is_some() && !may_lack_value(goal));
            own.cardinality = own.cardinality.and(Cardinality { cannot_fail, ..found });
            own.guards.extend(guard.filter(|_| !found.cannot_fail));
            if let ("=", [left, right]) = (goal.builtin_name(), goal.args()) {
                own.equations.push((left.clone(), right.clone()));
            }
        }
        Ok(own)
    }

    fn goal(&mut self, goal: Goal<'_>, fresh: &mut Fresh) -> Found {
        self.cx.charge(4 + u64::from(goal.term().size().min(1_000)) + fresh.len() as u64 / 8)?;
        let Some(typing) = self.typings.before(goal.id).cloned() else {
            // No answer comes here, or it would have been noted.
            return Ok(Cardinality::DET);
        };
        let found = deep(|| match goal.kind {
            GoalKind::Cut => Ok(Cardinality::DET),
            GoalKind::And => self.choice(goal, vec![(None, goal)], &typing, fresh),
            GoalKind::Apply => self.goal(goal.part(0), fresh),
            GoalKind::Or => {
                self.choice(goal, goal.parts().map(|it| (None, it)).collect(), &typing, fresh)
            }
            GoalKind::If { is_soft: false, .. } => self.choice(goal, cases(goal), &typing, fresh),
            GoalKind::Not(_) => Ok(self.goal(goal.part(0), &mut fresh.clone())?.as_test()),
            GoalKind::NotUnifiable => Ok(Cardinality::TEST),
            GoalKind::Aggregate { is_grouped: false } => self.collection(goal, fresh),
            GoalKind::Call => self.call(goal, &typing, fresh),
            _ => Ok(Cardinality::UNKNOWN),
        })?;
        let kept = match (goal.kind, goal.builtin_name(), goal.args()) {
            (GoalKind::Not(_) | GoalKind::NotUnifiable, ..) => return Ok(found),
            (GoalKind::Aggregate { is_grouped: false }, _, [.., result])
                if goal.args().len() == 3 =>
            {
                result.occurrences().for_each(|var| _ = fresh.remove(&var));
                return Ok(found);
            }
            // In `Out = [X|Rest]`, if `Out` is not used again, `Rest` is as good as new.
            (_, "=", [Term::Var(out), term]) if fresh.contains(out) && is_last_use(goal, *out) => {
                term.occurrences().filter(|var| var != out && fresh.contains(var)).collect()
            }
            _ => Vec::new(),
        };
        goal.term().occurrences().for_each(|var| _ = fresh.remove(&var));
        fresh.extend(kept);
        Ok(found)
    }

    fn choice(
        &mut self,
        whole: Goal<'_>,
        ways: Vec<(Option<Goal<'_>>, Goal<'_>)>,
        typing: &Typing,
        fresh: &Fresh,
    ) -> Found {
        let variables = whole.term().variables().into_iter().map(Term::Var);
        let inputs: Vec<_> = variables.filter(|it| self.ground.is_ground(whole.id, it)).collect();
        let types: Vec<_> = inputs.iter().map(|input| typing.of(input)).collect();
        let mut alternatives = Vec::new();
        for (condition, goals) in ways {
            alternatives.push(self.alternative(
                inputs.clone(),
                condition,
                goals,
                &mut fresh.clone(),
            )?);
        }
        choose(self.cx, &types, &alternatives)
    }

    fn collection(&mut self, goal: Goal<'_>, fresh: &Fresh) -> Found {
        let inside = self.goal(goal.part(0), &mut fresh.clone())?;
        let (how, result) = (&goal.args()[0], &goal.args()[2]);
        let always_gives =
            goal.args().len() == 3 && (goal.builtin_name() == "findall" || how.is("count", 0));
        let cannot_fail = always_gives && result.as_var().is_some_and(|it| fresh.contains(&it));
        Ok(Cardinality {
            at_most_one: true,
            cannot_fail,
            cannot_raise: always_gives && inside.cannot_raise,
        })
    }

    fn call(&mut self, goal: Goal<'_>, typing: &Typing, fresh: &Fresh) -> Found {
        let args: Vec<_> =
            goal.args().iter().map(|it| self.argument(goal, it, typing, fresh)).collect();
        let test = |cannot_fail| Cardinality { cannot_fail, ..Cardinality::TEST };
        let expressions = &goal.args()[goal.expressions()];
        match (goal.builtin_name(), &args[..]) {
            ("=", _) => return Ok(test(args.contains(&Argument::Free))),
            ("once", [_]) => {
                let inside = self.goal(goal.part(0), &mut fresh.clone())?;
                return Ok(Cardinality { at_most_one: true, ..inside });
            }
            ("ignore", [_]) => {
                let inside = self.goal(goal.part(0), &mut fresh.clone())?;
                return Ok(Cardinality { cannot_fail: true, ..inside.as_test() });
            }
            ("maplist", [_, lists @ ..]) => return self.maplist(goal, lists),
            ("throw", [_]) => return Ok(Cardinality { cannot_raise: false, ..Cardinality::TEST }),
            (name, [first, _]) if !expressions.is_empty() => {
                let cannot_raise =
                    expressions.iter().all(|it| arithmetic::is_well_typed(it, typing));
                return Ok(Cardinality {
                    cannot_raise,
                    ..test(name == "is" && *first == Argument::Free)
                });
            }
            _ => {}
        }
        let of_row = goal.builtin().map_or(Cardinality::UNKNOWN, |it| of_builtin(it, &args));
        Ok(match clauses_called(goal) {
            Some(predicate) if !of_row.at_most_one => (self.callees)(&predicate, args),
            _ => of_row,
        })
    }

    /// One list that is given drives it, and the others are built.
    fn maplist(&mut self, goal: Goal<'_>, lists: &[Argument]) -> Found {
        let step = goal.parts().next().filter(|step| step.args().len() >= lists.len());
        let Some(step) = step else { return Ok(Cardinality::UNKNOWN) };
        let items = step.args()[step.args().len() - lists.len()..].iter().zip(lists);
        let built = items.filter(|(_, list)| **list == Argument::Free);
        let mut fresh: Fresh = built.filter_map(|(item, _)| item.as_var()).collect();
        let is_driven = |list: &Argument| matches!(list, Argument::Ground(it) if it.is_list());
        let has_one_input = fresh.len() + 1 == lists.len() && lists.iter().any(is_driven);
        let each = self.goal(step, &mut fresh)?;
        let is_finite = lists.iter().any(|list| matches!(list, Argument::Ground(_)));
        let (at_most_one, cannot_fail) =
            (each.at_most_one && is_finite, each.cannot_fail && has_one_input);
        Ok(Cardinality { at_most_one, cannot_fail, ..each })
    }

    fn argument(&self, goal: Goal<'_>, arg: &Term, typing: &Typing, fresh: &Fresh) -> Argument {
        let is_single = |var| goal.term().occurrences().filter(|&it| it == var).count() == 1;
        match arg.as_var() {
            _ if self.ground.is_ground(goal.id, arg) => Argument::Ground(typing.of(arg)),
            Some(var) if fresh.contains(&var) && is_single(var) => Argument::Free,
            _ => Argument::Any,
        }
    }
}

impl Alternative {
    pub(super) fn of_fact(inputs: Vec<Term>, variable_bound: u32) -> Alternative {
        let (guards, equations, cardinality) = (Vec::new(), Vec::new(), Cardinality::DET);
        Alternative {
            inputs,
            guards,
            equations,
            variable_bound,
            cardinality,
            commits: false,
            may_strand: false,
        }
    }
}

fn of_builtin(builtin: &Builtin, args: &[Argument]) -> Cardinality {
    let row = behaviour(builtin);
    let ground = ArgSet::matching(args, |arg| matches!(arg, Argument::Ground(_)));
    let types = row.success(|_| Type::any());
    let only_writes = builtin.meaning == Meaning::Impure(Impurity::InputOutput);
    let is_sure = |inputs: &ArgSet| {
        args.iter().zip(&types).enumerate().all(|(position, (arg, expected))| match arg {
            _ if only_writes => true,
            Argument::Ground(own) => inputs.contains(position) && own.is_subset(expected),
            other => !inputs.contains(position) && *other == Argument::Free,
        })
    };
    let cannot_fail = row.always_one.iter().any(is_sure);
    let only_tests =
        row.needs.contains(&ArgSet::EMPTY) && (args.len() < 2 || types.iter().all(Type::is_any));
    let at_most_one = row.at_most_one.iter().any(|inputs| inputs.is_subset(ground));
    Cardinality { at_most_one, cannot_fail, cannot_raise: cannot_fail || only_tests }
}

fn in_a_row(goal: Goal<'_>) -> impl Iterator<Item = Goal<'_>> {
    let is_and = |goal: Goal<'_>| goal.kind == GoalKind::And;
    goal.walk_where(is_and).filter(move |&goal| !is_and(goal))
}

/// The condition and the branch of each link of `( C1 -> T1 ; C2 -> T2 ; Else )`.
fn cases(first: Goal<'_>) -> Vec<(Option<Goal<'_>>, Goal<'_>)> {
    let is_link = |goal: &Goal<'_>| matches!(goal.kind, GoalKind::If { is_soft: false, .. });
    let chain = std::iter::successors(Some(first), |it| it.parts().nth(2).filter(|_| is_link(it)));
    chain.map(|it| if is_link(&it) { (Some(it.part(0)), it.part(1)) } else { (None, it) }).collect()
}

/// Whether no goal that runs after this one mentions a variable.
fn is_last_use(goal: Goal<'_>, var: Var) -> bool {
    let mut path = std::iter::successors(Some(goal), |it| it.parent());
    path.all(|step| {
        let later = step.parent().filter(|it| it.kind == GoalKind::And || step.is_condition());
        let mut later = later.into_iter().flat_map(Goal::parts).filter(|it| it.id > step.id);
        later.all(|it| it.term().occurrences().all(|other| other != var))
    })
}
