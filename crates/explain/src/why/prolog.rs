//! Why Prolog's search finds an answer, or none. It is all read from the tracer's frames.

mod failures;

use herbrand_engine::{
    Answer, Budget, Context, Ending, Limit, Meter, Reason,
    prolog::{self, Execution, Frame, Options, Ports, Step},
};
use herbrand_logic::{Query, Term, is_variant};

use super::{Basis, Proof, ProofNode, Why, root_call};
use crate::solver::{Renumbering, Truth};

/// The nodes that an argument keeps in an atom which is abridged.
const ABRIDGED: usize = 24;

pub(super) fn why(context: Context<'_>, query: &Query) -> Why {
    // Tracing takes steps of its own, so a plain run says what happens.
    let budget = Budget { results: 1, ..context.budget };
    let answers = prolog::solve(Context { budget, ..context }, query);
    if !answers.answers.is_empty() {
        return match proof_of_answer(context, query, None) {
            Ok(proof) => Why { proof: Some(proof), ..Why::unexplained(Truth::True) },
            Err(ending) => Why { stopped: limit_of(&ending), ..Why::unexplained(Truth::True) },
        };
    }
    match answers.ending {
        Ending::Complete if !answers.undefined.is_empty() => Why::unexplained(Truth::Undefined),
        Ending::Complete if root_call(context.program, query).is_none() => {
            Why { is_undefined_predicate: true, ..Why::unexplained(Truth::False) }
        }
        Ending::Complete => match failures::failures(context, query) {
            Ok(failures) => Why { failures, ..Why::unexplained(Truth::False) },
            Err(ending) => Why { stopped: limit_of(&ending), ..Why::unexplained(Truth::False) },
        },
        Ending::Partial(reason) | Ending::Refused(reason) => {
            Why::unexplained(Truth::Unknown(reason))
        }
        Ending::Error(ball) => Why { error: Some(ball), ..Why::unexplained(Truth::Undefined) },
    }
}

pub(crate) fn traced<'a>(context: Context<'a>, query: &'a Query) -> Execution<'a> {
    let options = Options { ports: Ports::All, keeps_proof: true, ..Options::default() };
    Execution::new(context, query, options)
}

/// The call whose clause a goal stands in. Built-ins such as `once/1` are seen through.
pub(crate) fn owner(frame: Frame<'_>) -> Frame<'_> {
    frame.ancestors().skip(1).find(|it| !it.is_builtin()).unwrap_or(frame)
}

/// Whether an answer makes `instance` of the query's goal.
pub(crate) fn gives(query: &Query, answer: &Answer, instance: &Term) -> bool {
    is_variant(&query.goal.substitute(&mut |var| answer.values[var.index()].clone()), instance)
}

/// The proof of the first answer, or of the first that gives `instance`.
pub(super) fn proof_of_answer(
    context: Context<'_>,
    query: &Query,
    instance: Option<&Term>,
) -> Result<Proof, Ending> {
    let mut run = traced(context, query);
    loop {
        match run.step() {
            Step::Answer(answer) if instance.is_none_or(|it| gives(query, &answer, it)) => {
                let mut meter = meter(context);
                let proof = proof(&run.frame().children(), &mut meter);
                return proof.map_err(|limit| Ending::Partial(Reason::Limit(limit)));
            }
            Step::End(ending) => return Err(ending),
            _ => {}
        }
    }
}

fn meter(context: Context<'_>) -> Meter<'_> {
    Meter::new(context.budget.steps, context.observer).with_memory(context.budget.memory)
}

/// The proof of some goals that have all exited.
///
/// The frames share no terms, so those of a long recursion have a quadratic size. Once they have
/// taken a part of the budget, the deeper atoms are abridged.
fn proof(goals: &[Frame<'_>], meter: &mut Meter<'_>) -> Result<Proof, Limit> {
    let (mut numbers, mut room) = (Renumbering::default(), Budget::TERM_SIZE as usize);
    let mut frames = Vec::from_iter(goals.iter().map(|&frame| (frame, 0)));
    // One goal is the root itself, and several stand under their conjunction.
    let first = usize::from(goals.len() != 1);
    let (mut nodes, mut height) = (Vec::new(), 0);
    while let Some(&(frame, above)) = frames.get(nodes.len()) {
        let whole = frame.goal_up_to(room);
        room = whole.as_ref().map_or(0, |it| room.saturating_sub(it.size() as usize));
        let atom = numbers.apply(&whole.unwrap_or_else(|| frame.goal_within(ABRIDGED)));
        meter.charge(20 + u64::from(atom.size()))?;
        meter.allocate(200 + 48 * atom.size() as usize)?;
        let basis = match (frame.clause(), atom.shape()) {
            (Some(clause), _) => Basis::Clause(clause),
            _ if !frame.is_builtin() => Basis::Asserted,
            (None, Some(("\\+" | "not", [denied]))) => Basis::Absent(denied.clone()),
            (None, _) => Basis::Builtin,
        };
        let level = above + u32::from(matches!(basis, Basis::Clause(_) | Basis::Asserted));
        height = height.max(level);
        let start = first + frames.len();
        frames.extend(frame.children().into_iter().map(|child| (child, level)));
        nodes.push(ProofNode {
            atom,
            basis,
            children: Vec::from_iter(start..first + frames.len()),
        });
    }
    if first == 1 {
        let atom = Term::conjunction(nodes[..goals.len()].iter().map(|node| node.atom.clone()));
        let children = Vec::from_iter(1..=goals.len());
        nodes.insert(0, ProofNode { atom, basis: Basis::Query, children });
    }
    Ok(Proof { nodes, height, is_lowest: false })
}

fn limit_of(ending: &Ending) -> Option<Limit> {
    if let Ending::Partial(Reason::Limit(limit)) = ending { Some(*limit) } else { None }
}
