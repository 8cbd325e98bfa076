//! Tests on ground terms, and whether some of them exclude each other or leave no case out.
//!
//! Each test says how its subject compares with a threshold. A *world* gives each subject a place
//! among its thresholds. Subjects are taken as independent, so there are more worlds than can
//! occur, and what holds in all of them is true.

use std::cmp::Ordering;

use herbrand_catalog::Meaning;
use herbrand_engine::Limit;
use herbrand_hir::{Effects, Goal, GoalKind, Negation, Reach, Summary};
use herbrand_logic::{Bindings, FxIndexMap, Term, compare};

use crate::Context;

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    struct Outcomes: u8 {
        const LESS = 1;
        const EQUAL = 2;
        const GREATER = 4;
    }
}

#[derive(Debug, Clone)]
pub(super) struct Guard {
    scale: Scale,
    sides: [Term; 2],
    /// How the left side may compare with the right one.
    outcomes: Outcomes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Scale {
    Arithmetic,
    StandardOrder,
    /// The left side is a goal, which is "equal" if it holds.
    Truth,
}

/// A guard with its sides in a fixed order.
struct Placed {
    subject: usize,
    threshold: i128,
    outcomes: Outcomes,
}

impl Guard {
    /// A goal as a test, which it is if all its variables are ground.
    pub(super) fn of(cx: &Context<'_>, goal: Goal<'_>) -> Result<Option<Guard>, Limit> {
        let (less, equal, greater) = (Outcomes::LESS, Outcomes::EQUAL, Outcomes::GREATER);
        let (scale, outcomes) = match goal.builtin_name() {
            _ if goal.args().len() != 2 => return Guard::of_other(cx, goal),
            "<" | "#<" => (Scale::Arithmetic, less),
            ">" | "#>" => (Scale::Arithmetic, greater),
            "=<" | "#=<" => (Scale::Arithmetic, !greater),
            ">=" | "#>=" => (Scale::Arithmetic, !less),
            "=:=" | "#=" => (Scale::Arithmetic, equal),
            "=\\=" | "#\\=" => (Scale::Arithmetic, !equal),
            "@<" => (Scale::StandardOrder, less),
            "@>" => (Scale::StandardOrder, greater),
            "@=<" => (Scale::StandardOrder, !greater),
            "@>=" => (Scale::StandardOrder, !less),
            "=" | "==" => (Scale::StandardOrder, equal),
            "\\=" | "\\==" | "dif" => (Scale::StandardOrder, !equal),
            _ => return Guard::of_other(cx, goal),
        };
        let [left, right] = goal.args() else { return Ok(None) };
        let varies = |it: &Term| {
            it.name().is_some_and(|it| it.starts_with("random") || it.ends_with("time"))
        };
        let is_steady = scale != Scale::Arithmetic || !goal.term().subterms().any(varies);
        Ok(is_steady.then(|| Guard { scale, sides: [left.clone(), right.clone()], outcomes }))
    }

    fn of_other(cx: &Context<'_>, goal: Goal<'_>) -> Result<Option<Guard>, Limit> {
        match goal.kind {
            GoalKind::Call => {
                let sides = [goal.term().clone(), Term::Atom(goal.module.clone())];
                Ok(Some(Guard { scale: Scale::Truth, sides, outcomes: Outcomes::EQUAL }))
            }
            // Only beside its negation does a goal decide anything, so its purity is checked here.
            GoalKind::Not(Negation::Plain)
                if goal.part(0).kind != goal.kind
                    && !may_lack_value(goal.part(0))
                    && is_pure(cx, goal.part(0))? =>
            {
                Ok(Guard::of(cx, goal.part(0))?.map(|it| Guard { outcomes: !it.outcomes, ..it }))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn identical(left: Term, right: Term) -> Guard {
        Guard { scale: Scale::StandardOrder, sides: [left, right], outcomes: Outcomes::EQUAL }
    }

    pub(super) fn map(&self, replace: impl FnMut(&Term) -> Term) -> Guard {
        Guard { sides: self.sides.each_ref().map(replace), ..*self }
    }
}

/// Whether it is a constraint, which fails along with its opposite where a side divides by zero.
pub(super) fn may_lack_value(goal: Goal<'_>) -> bool {
    goal.builtin().is_some_and(|it| it.meaning == Meaning::Constraint)
}

/// Whether a goal gives the same result whenever it is called with the same arguments.
fn is_pure(cx: &Context<'_>, goal: Goal<'_>) -> Result<bool, Limit> {
    if goal.builtin().is_some_and(|it| it.meaning == Meaning::Function) {
        return Ok(true);
    }
    let reach = Reach::of(cx.program, &Summary::of([goal]));
    cx.charge(10 * reach.predicates() as u64)?;
    Ok(reach.effects.is_settled() && !reach.effects.contains(Effects::BUILDS_GOALS))
}

/// Whether the guards cannot all hold.
pub(super) fn contradict(cx: &Context<'_>, guards: Vec<Guard>) -> Result<bool, Limit> {
    for_all_worlds(cx, &[guards], &|_| false, false)
}

/// Whether, of these conjunctions, one always holds.
pub(super) fn are_exhaustive(
    cx: &Context<'_>,
    conjunctions: &[Vec<Guard>],
    is_integer: &dyn Fn(&Term) -> bool,
) -> Result<bool, Limit> {
    for_all_worlds(cx, conjunctions, is_integer, true)
}

/// Whether "some conjunction holds" has the value `expected` in every world.
fn for_all_worlds(
    cx: &Context<'_>,
    conjunctions: &[Vec<Guard>],
    is_integer: &dyn Fn(&Term) -> bool,
    expected: bool,
) -> Result<bool, Limit> {
    let mut places: FxIndexMap<(Scale, [Term; 2]), Vec<i128>> = FxIndexMap::default();
    let mut place = |guard: &Guard| {
        let (subject, threshold, outcomes, own) = locate(guard, is_integer);
        let entry = places.entry(subject);
        let subject = entry.index();
        entry.or_default().extend(own);
        Placed { subject, threshold, outcomes }
    };
    let placed: Vec<Vec<_>> =
        conjunctions.iter().map(|it| it.iter().map(&mut place).collect()).collect();
    let mut pending = vec![(0, placed.iter().collect::<Vec<_>>())];
    while let Some((subject, alive)) = pending.pop() {
        cx.charge(1 + alive.iter().map(|guards| guards.len() as u64).sum::<u64>())?;
        let holds = alive.iter().any(|guards| guards.iter().all(|it| it.subject < subject));
        if holds || alive.is_empty() {
            if holds != expected {
                return Ok(false);
            }
            continue;
        }
        for &value in &places[subject] {
            let passes = |it: &Placed| {
                it.subject != subject || it.outcomes.contains(outcome(value.cmp(&it.threshold)))
            };
            let left = alive.iter().copied().filter(|guards| guards.iter().all(passes));
            pending.push((subject + 1, left.collect()));
        }
    }
    Ok(true)
}

/// The subject of a guard, its threshold and outcomes, and the values that the subject may take
/// around that threshold. Values are doubled, so that an odd one lies between two integers.
fn locate(
    guard: &Guard,
    is_integer: &dyn Fn(&Term) -> bool,
) -> ((Scale, [Term; 2]), i128, Outcomes, Vec<i128>) {
    let Guard { mut scale, sides: [mut left, mut right], mut outcomes } = guard.clone();
    let rank = |term: &Term| term.as_int().is_some();
    let order = rank(&left).cmp(&rank(&right)).then_with(|| compare(&left, &right));
    if scale != Scale::Truth && order == Ordering::Greater {
        std::mem::swap(&mut left, &mut right);
        let (less, greater) =
            (outcomes.contains(Outcomes::LESS), outcomes.contains(Outcomes::GREATER));
        outcomes.set(Outcomes::LESS, greater);
        outcomes.set(Outcomes::GREATER, less);
    }
    if scale == Scale::StandardOrder && is_integer(&left) && (is_integer(&right) || rank(&right)) {
        scale = Scale::Arithmetic;
    }
    let (threshold, values) = match (scale, left.as_int(), right.as_int()) {
        (Scale::Truth, ..) => (0, vec![0, 1]),
        (_, Some(left), Some(right)) => (0, vec![left.cmp(&right) as i128]),
        (Scale::Arithmetic, None, Some(constant)) => {
            let (middle, step) = (2 * i128::from(constant), if is_integer(&left) { 2 } else { 1 });
            return (
                (scale, [left, Term::NIL]),
                middle,
                outcomes,
                vec![middle - step, middle, middle + step],
            );
        }
        _ if left == right => (0, vec![0]),
        (Scale::StandardOrder, ..) if Bindings::default().unify(&left, &right).is_err() => {
            (0, vec![-1, 1])
        }
        _ => (0, vec![-1, 0, 1]),
    };
    ((scale, [left, right]), threshold, outcomes, values)
}

fn outcome(ordering: Ordering) -> Outcomes {
    match ordering {
        Ordering::Less => Outcomes::LESS,
        Ordering::Equal => Outcomes::EQUAL,
        Ordering::Greater => Outcomes::GREATER,
    }
}
