//! All that the domains say of one way to call a predicate, and the choice of the ways to show.

use std::{fmt, sync::Arc};

use herbrand_logic::Predicate;

use crate::{
    ArgSet, Argument, Cardinality, Context, Groundness, Mode, Prover, Queries, Termination,
    cardinality,
    trials::trials,
    types::{Calls, Kinds, Success, Type, operands},
};

/// The budget of each question about one call.
const STEPS: u64 = 200_000;
/// Up to this arity, every mode is a candidate for an overview.
const MAX_ENUMERATED: usize = 8;
/// An overview stops after so many modes in all, so many that work, or so many that are undecided.
const MAX_TRIED: usize = 12;
const MAX_SETTLED: usize = 3;
const MAX_DOUBTS: usize = 2;

/// In the words of PlDoc.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Determinism {
    /// Every call has exactly one answer.
    Det,
    /// No call has more than one.
    Semidet,
    /// Every call has an answer, and some call has several.
    Multi,
    /// Some call has several.
    Nondet,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CallReport {
    pub call: Vec<Argument>,
    /// It is proved that no such call raises an instantiation error.
    pub is_safe: bool,
    /// The arguments that are ground in every answer.
    pub ground: ArgSet,
    pub success: Success,
    pub cardinality: Cardinality,
    pub termination: Termination,
    pub determinism: Option<Determinism>,
}

impl CallReport {
    /// For any ground inputs. `cx` need have no steps, as each question has its own budget.
    pub fn of(cx: &Context<'_>, predicate: &Arc<Predicate>, mode: &Mode) -> CallReport {
        let termination = Prover::new(cx).decide(&Queries::in_mode(predicate, mode));
        CallReport::new(cx, predicate, untyped_call(mode), termination)
    }

    /// The same mode, for inputs of the types that the predicate accepts.
    pub fn with_accepted_types(&self, cx: &Context<'_>, predicate: &Arc<Predicate>) -> CallReport {
        CallReport::typed(cx, predicate, &self.mode(), self.termination.clone())
    }

    fn typed(
        cx: &Context<'_>,
        predicate: &Arc<Predicate>,
        mode: &Mode,
        termination: Termination,
    ) -> CallReport {
        let counts = termination == Termination::Terminates { assumes_integers: true };
        CallReport::new(cx, predicate, typed_call(cx, predicate, mode, counts), termination)
    }

    fn new(
        cx: &Context<'_>,
        predicate: &Arc<Predicate>,
        call: Vec<Argument>,
        termination: Termination,
    ) -> CallReport {
        let terminates = termination.ends();
        let (mode, groundness) = (mode_of(&call), cx.groundness(predicate));
        let types: Vec<_> = call.iter().map(Argument::given).collect();
        let success = Calls::new(&cx.with_steps(STEPS)).success(predicate, &types);
        let success = success.unwrap_or_else(|_| cx.types(predicate).success.clone());
        let cardinality = cardinality(&cx.with_steps(STEPS), predicate, &call);
        let has_answer =
            cardinality.cannot_fail && cardinality.cannot_raise && terminates == Some(true);
        let has_several = || {
            let narrowed =
                call.iter().zip(success.iter().flatten()).map(|(arg, answers)| match arg {
                    Argument::Ground(given) => Argument::Ground(given.intersection(answers)),
                    other => other.clone(),
                });
            let (cx, call) = (cx.with_steps(STEPS / 8), narrowed.collect::<Vec<_>>());
            call.len() == mode.0.len()
                && trials(&cx, predicate, &call).any(|trial| trial.answers.answers.len() > 1)
        };
        let determinism = match (cardinality.at_most_one, has_answer) {
            // PlDoc's `det` and `semidet` promise that the call ends.
            (true, _) if terminates == Some(false) => None,
            (true, true) => Some(Determinism::Det),
            (true, false) => Some(Determinism::Semidet),
            (false, true) => has_several().then_some(Determinism::Multi),
            (false, false) => has_several().then_some(Determinism::Nondet),
        };
        CallReport {
            is_safe: groundness.is_safe(mode.ground()),
            ground: groundness.on_success(mode.ground()).unwrap_or(ArgSet::all(call.len())),
            success,
            call,
            cardinality,
            termination,
            determinism,
        }
    }

    pub fn mode(&self) -> Mode {
        mode_of(&self.call)
    }

    /// The type of an input as it is assumed, or of another argument as it comes back.
    pub fn type_at(&self, position: usize) -> Type {
        match (&self.call[position], &self.success) {
            (Argument::Ground(given), _) => given.clone(),
            (_, Some(types)) => types[position].clone(),
            (_, None) => Type::any(),
        }
    }
}

/// The modes that are worth showing, each with inputs of the types that the predicate accepts.
///
/// They are those with the fewest inputs that raise no instantiation error and ground all outputs.
/// A mode that is not known to end is followed by those with more inputs.
pub fn overview(cx: &Context<'_>, predicate: &Arc<Predicate>) -> Vec<CallReport> {
    let (arity, prover) = (predicate.id.arity as usize, Prover::new(cx));
    let (mut found, mut settled) = (Vec::new(), Vec::<ArgSet>::new());
    let mut doubts = 0;
    for given in candidates(&cx.groundness(predicate), arity) {
        let has_room =
            found.len() < MAX_TRIED && settled.len() < MAX_SETTLED && doubts < MAX_DOUBTS;
        if has_room && !settled.iter().any(|fewer| fewer.is_subset(given)) {
            let mode = Mode::giving(arity, given);
            let termination = prover.decide(&Queries::in_mode(predicate, &mode));
            let is_single =
                || cardinality(&cx.with_steps(STEPS), predicate, &untyped_call(&mode)).at_most_one;
            doubts += usize::from(termination.ends().is_none());
            settled.extend(termination.ends().unwrap_or_else(is_single).then_some(given));
            found.push((mode, termination));
        }
    }
    // A loop says the more, the more inputs it has. But with all given it shows no way to call.
    let loops = found.iter().filter(|it| it.1.ends() == Some(false)).map(|it| it.0.ground());
    let loops: Vec<_> = loops.filter(|given| given.len() < arity).collect();
    found.retain(|(mode, termination)| {
        let given = mode.ground();
        let is_implied = loops.iter().any(|&more| more != given && given.is_subset(more));
        termination.ends() != Some(false)
            || !is_implied && (given.len() < arity || loops.is_empty())
    });
    found.sort_by(|left, right| left.0.cmp(&right.0));
    found.into_iter().map(|(mode, it)| CallReport::typed(cx, predicate, &mode, it)).collect()
}

fn candidates(groundness: &Groundness, arity: usize) -> Vec<ArgSet> {
    let all = ArgSet::all(arity);
    let grounds_all = |given| groundness.on_success(given).is_none_or(|after| after == all);
    // Where no mode is proved safe, nothing tells the inputs but the custom of putting them first.
    if !groundness.is_safe(all) {
        return vec![if arity > 1 { all.without(arity - 1) } else { all }];
    }
    let is_good = |given| groundness.is_safe(given) && grounds_all(given);
    if arity > MAX_ENUMERATED {
        let drop =
            |given: ArgSet, at| Some(given.without(at)).filter(|&it| is_good(it)).unwrap_or(given);
        return vec![all.iter().rev().fold(all, drop)];
    }
    ArgSet::subsets(arity).into_iter().filter(|&given| is_good(given)).collect()
}

/// A call whose inputs have the types that the predicate seems to be meant for. This is a guess, and
/// what is then proved is proved for these types.
///
/// An input has the type of its answers, or is a list if the heads take it apart as one. Where that
/// leaves `any` and arithmetic may raise a type error, numbers and then integers are tried.
fn typed_call(
    cx: &Context<'_>,
    predicate: &Arc<Predicate>,
    mode: &Mode,
    counts: bool,
) -> Vec<Argument> {
    let Some(types) = cx.types(predicate).success.clone() else { return untyped_call(mode) };
    let (given, any) = (mode.ground(), Type::any());
    let input = |at: usize, numbers: &Type, unknown: &Type| match types[at].declarable(numbers) {
        own if own.is_any() && is_taken_for_list(predicate, at) => Type::list(unknown),
        own if own.is_any() && types[at].is_any() && is_evaluated(cx, predicate, at) => {
            unknown.clone()
        }
        own if own.is_list() && types[at].items().is_any() => Type::list(unknown),
        own => own,
    };
    let call = |numbers: &Type, unknown: &Type| -> Vec<_> {
        let argument = |at| match given.contains(at) {
            true => Argument::Ground(input(at, numbers, unknown)),
            false => mode.0[at].into(),
        };
        (0..types.len()).map(argument).collect()
    };
    let cx = &cx.with_steps(STEPS);
    let is_quiet = |call: &[Argument]| cardinality(cx, predicate, call).cannot_raise;
    let kinds = if counts { &[Kinds::INTEGER][..] } else { &[Kinds::NUMBER, Kinds::INTEGER] };
    for numbers in kinds.iter().map(|&it| Type::of_kinds(it)) {
        let (wide, mut narrow) = (call(&numbers, &any), call(&numbers, &numbers));
        if is_quiet(&wide) {
            return wide;
        }
        if narrow != wide && is_quiet(&narrow) {
            for at in given.iter() {
                let own = std::mem::replace(&mut narrow[at], wide[at].clone());
                if own != wide[at] && !is_quiet(&narrow) {
                    narrow[at] = own;
                }
            }
            return narrow;
        }
    }
    call(&Type::of_kinds(kinds[0]), &any)
}

/// Whether some clause does arithmetic on an argument.
fn is_evaluated(cx: &Context<'_>, predicate: &Arc<Predicate>, position: usize) -> bool {
    cx.program.lowered(predicate).bodies().take(64).any(|(index, body)| {
        let argument = &predicate.clauses[index].head().args()[position];
        let expressions = body.goals().flat_map(|goal| &goal.args()[goal.expressions()]);
        expressions.flat_map(operands).any(|operand| operand == argument)
    })
}

fn is_taken_for_list(predicate: &Predicate, position: usize) -> bool {
    let written = predicate.clauses.iter().take(64).map(|it| &it.head().args()[position]);
    let mut kinds = written.filter(|it| it.as_var().is_none()).map(Kinds::of).peekable();
    kinds.peek().is_some() && kinds.all(|it| it == Kinds::NIL || it == Kinds::CONS)
}

fn untyped_call(mode: &Mode) -> Vec<Argument> {
    mode.0.iter().copied().map(Argument::from).collect()
}

fn mode_of(call: &[Argument]) -> Mode {
    Mode(call.iter().map(Argument::instantiation).collect())
}

impl Determinism {
    pub fn parse(word: &str) -> Option<Determinism> {
        use Determinism::{Det, Multi, Nondet, Semidet};
        [Det, Semidet, Multi, Nondet].into_iter().find(|it| it.to_string() == word)
    }
}

impl fmt::Display for Determinism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Determinism::Det => "det",
            Determinism::Semidet => "semidet",
            Determinism::Multi => "multi",
            Determinism::Nondet => "nondet",
        })
    }
}
