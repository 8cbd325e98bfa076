use herbrand_engine::{Caveats, Models, Reason, Status};
use herbrand_hir::{Digraph, Effects, Goal, GoalKind, Semantics};
use herbrand_logic::GoalRef;
use herbrand_settings::Level;

use crate::{
    eval_context::SccContext,
    finding::{Anchor, Finding},
    message::enumerate,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "unstratified",
    summary: "Recursion through negation that leaves atoms undefined, or may.",
    explanation: "\
If `a` holds when `b` does not, and `b` when `a` does not, nothing settles either. The well-founded
model calls such atoms undefined, and Prolog loops on them. The message shows the cycle.

Nothing is reported where the model turns out to have no undefined atom, or where the recursion is
proved to end because a term or a number gets smaller, as in `even(s(X)) :- \\+ even(X).`",
    examples: Some((
        "move(a, b).\nmove(b, a).\nwins(X) :- move(X, Y), \\+ wins(Y).\n",
        "move(a, b).\nmove(b, c).\nwins(X) :- move(X, Y), \\+ wins(Y).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Scc(|scc, _| check(scc).into_iter().collect())],
};

/// A call from one member of the group to another, by their numbers.
struct Edge {
    from: usize,
    to: usize,
    call: GoalRef,
    is_negative: bool,
    /// It is negative only as the condition of `->`.
    is_condition: bool,
}

fn check(scc: &SccContext<'_>) -> Option<Finding> {
    if !scc.is_recursive || scc.effects.contains(Effects::IMPURE) {
        return None;
    }
    let edges = edges(scc);
    let cycle = negative_cycle(scc, &edges).filter(|_| !scc.descends())?;
    let models: Vec<_> = scc.members.keys().map(|id| scc.eval.model(id)).collect();
    let undefined: Vec<_> = models.iter().flat_map(|model| &model.undefined).collect();
    let is_sure =
        models.iter().all(|it| it.status.is_complete() && !it.caveats.contains(Caveats::DYNAMIC))
            && !scc.effects.contains(Effects::DYNAMIC);
    let is_impure = |status: &Status| matches!(status.reason(), Some(Reason::Impure(..)));
    let outcome = match is_sure {
        true if undefined.is_empty() => return None,
        true => {
            let atoms = undefined.iter().take(4).map(|atom| scc.eval.quote(atom, &[]));
            let more = (undefined.len() > 4).then(|| format!("{} more", undefined.len() - 4));
            format!("That leaves {} undefined", enumerate(atoms.chain(more)))
        }
        false if cycle[0].is_condition || models.iter().any(|it| is_impure(&it.status)) => {
            return None;
        }
        false => "That may leave some of its atoms undefined".to_owned(),
    };
    let name = |member: usize| &scc.members[member].id;
    let steps = cycle
        .iter()
        .take(12)
        .map(|edge| format!(" → {}{}", if edge.is_negative { "\\+ " } else { "" }, name(edge.to)));
    let start = name(cycle[0].from);
    let message = format!(
        "`{start}` depends on its own negation: `{start}{}{}`. {outcome}: neither true nor false.",
        steps.collect::<String>(),
        if cycle.len() > 12 { " → …" } else { "" },
    );
    let finding = Finding::new(&RULE, Anchor::Goal(cycle[0].call.clone()), message);
    Some(cycle[1..].iter().take(12).fold(finding, |finding, edge| {
        let calls = format!("`{}` calls `{}` here", name(edge.from), name(edge.to));
        finding.related(Anchor::Goal(edge.call.clone()), calls)
    }))
}

/// Empty if none is negative.
fn edges(scc: &SccContext<'_>) -> Vec<Edge> {
    let view = &scc.eval.view;
    let member = |goal: Goal<'_>| scc.members.get_index_of(&goal.predicate()?.id);
    let lowered: Vec<_> = scc.members.values().map(|member| view.lowered(member)).collect();
    let mut dependencies = lowered.iter().flat_map(|it| &it.summary.dependencies);
    if !dependencies.any(|it| it.is_negative && scc.has(&it.predicate)) {
        return Vec::new();
    }
    let mut edges = Vec::new();
    for (from, (predicate, lowered)) in scc.members.values().zip(&lowered).enumerate() {
        for (index, body) in lowered.bodies() {
            let is_small = body.root().term.size() < 2_000;
            for (to, call) in body.goals().filter_map(|call| Some((member(call)?, call))) {
                let mut around = std::iter::successors(call.parent(), |it| it.parent());
                let is_negation = |it: Goal<'_>| matches!(it.kind, GoalKind::Not(_));
                edges.push(Edge {
                    from,
                    to,
                    call: call.reference(Some(predicate.id.clause(index))),
                    is_negative: call.is_negative,
                    is_condition: call.is_negative && is_small && !around.any(is_negation),
                });
            }
        }
    }
    edges
}

/// A shortest cycle that starts with a negative edge.
fn negative_cycle<'e>(scc: &SccContext<'_>, edges: &'e [Edge]) -> Option<Vec<&'e Edge>> {
    let graph = Digraph::new(scc.members.len(), edges.iter().map(|it| (it.from, it.to)).collect());
    let negative = (0..edges.len()).filter(|&at| edges[at].is_negative && graph.is_on_cycle(at));
    let first = negative.min_by_key(|&at| edges[at].is_condition)?;
    Some(graph.cycle_through(first).into_iter().map(|at| &edges[at]).collect())
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn one_diagnostic_shows_the_cycle() {
        check(
            "unstratified",
            r"
a :- \+ b.
%       ^ warning: `a/0 → \+ b/0 → c/0 → a/0`. That leaves `a`, `b` and `c` undefined
b :- c.
c :- a.
",
        );
    }

    #[test]
    fn the_data_decides() {
        let game = r"wins(X) :- move(X, Y), \+ wins(Y).";
        check("unstratified", &format!("{game}\nmove(a, b). move(b, c)."));
        let mark = "%                         ^^^^^^^ warning:";
        check("unstratified", &format!("{game}\n{mark} `wins(a)`\nmove(a, a)."));
        check("unstratified", &format!("{game}\n{mark} may leave\nmove(X, s(X))."));
    }

    #[test]
    fn not_where_each_trip_shrinks_something() {
        for program in [
            "even(0).\neven(s(X)) :- \\+ even(X).",
            "even(0).\neven(N) :- N > 0, M is N - 1, \\+ even(M).",
            "odd(L) :- \\+ even(L).\neven([]).\neven([_|T]) :- odd(T).",
            "take(N, M) :- N > 0, M is N - 1.\nwins(N) :- take(N, M), \\+ wins(M).",
            "wins(L) :- select(_, L, Rest), \\+ wins(Rest).",
            "holds(t, _).\nholds(or(A, B), W) :- holds(A, W) ; holds(B, W).
holds(neg(F), W) :- \\+ holds(F, W).\nholds(if(A, B), W) :- holds(or(neg(A), B), W).",
        ] {
            check("unstratified", program);
        }
    }
}
