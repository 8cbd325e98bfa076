//! Made-up calls: which arguments are given, and with what values.

use std::{collections::BTreeSet, sync::Arc};

use herbrand_logic::{FxIndexSet, Predicate, Query, Symbol, Term, Var};
use rustc_hash::FxHashMap;

use super::{
    Example, Origin, Runner,
    run::{SMALL_RUN, distinct_names},
};
use crate::{
    ArgSet, Context, Intended, Type,
    types::{Kinds, Label},
};

const MAX_MODES: usize = 9;
/// A mode is judged by so many calls,
const PROBES: usize = 12;
/// and the one that is chosen gets so many.
const MAX_CALLS: usize = 64;
const MAX_CUT_SHORT: usize = 4;
/// The most heads that are made into calls, or asked for the name of an argument.
const MAX_HEADS: usize = 16;
/// The terms of one argument that are at hand for those.
const COLUMN: usize = 16;
const MAX_ARITY: usize = 16;

/// The runs of small calls in the mode that suits a predicate best, from the smallest up.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Generated {
    pub(super) given: ArgSet,
    pub(super) runs: Vec<Example>,
    /// No call in this mode lacks an input, or leaves a result open.
    pub(super) is_well_moded: bool,
}

pub(super) struct Inputs<'p> {
    predicate: &'p Arc<Predicate>,
    intended: Intended,
    /// Its clauses are grammar rules, which are called with `[]` for the rest, as `phrase/2` does.
    is_grammar: bool,
    /// Answers that calls with fewer inputs have had. They make good inputs.
    known: Vec<Term>,
}

impl Generated {
    /// The calls that show most, from which a helper's examples are best taken.
    pub fn best_calls(&self) -> Vec<&Query> {
        let mut runs: Vec<_> =
            self.runs.iter().filter(|it| it.succeeds() || it.given().is_empty()).collect();
        runs.sort_by_key(|it| std::cmp::Reverse((it.used.len(), it.interest())));
        runs.into_iter().take(3).map(|it| &it.query).collect()
    }

    fn new(given: ArgSet, runs: Vec<Example>) -> Generated {
        let is_well_moded = runs.iter().any(Example::succeeds) && !runs.iter().any(lacks_input);
        Generated { given, runs, is_well_moded }
    }

    fn clauses_used(&self) -> usize {
        let ended = self.runs.iter().filter(|it| it.succeeds() || it.fails());
        ended.flat_map(|it| &it.used).collect::<BTreeSet<_>>().len()
    }
}

impl Runner<'_> {
    /// Tries the likely modes in turn, until one has proper answers and uses every clause.
    pub fn generate(&self, predicate: &Arc<Predicate>) -> Generated {
        let mut inputs = Inputs::new(self.cx, predicate);
        if predicate.id.arity == 0 {
            return self.open_call(predicate, &inputs);
        }
        let mut best: Option<(Generated, _, Vec<Query>)> = None;
        for given in inputs.modes(self.cx) {
            let mut calls = inputs.calls(given);
            let rest = calls
                .split_off(calls.len().min(PROBES.max(2 * predicate.clauses.len().min(MAX_HEADS))));
            let tried = Generated::new(given, self.run_all(predicate, calls));
            inputs.learn(&tried.runs);
            let is_natural = inputs.is_natural(&tried);
            let succeeds = tried.runs.iter().any(Example::succeeds);
            let lacks_none = !tried.runs.iter().any(lacks_input);
            let merit =
                (tried.is_well_moded, succeeds, tried.clauses_used(), is_natural, lacks_none);
            let is_perfect = merit >= (true, true, predicate.clauses.len(), true, true);
            if best.as_ref().is_none_or(|(_, other, _)| merit > *other) {
                best = Some((tried, merit, rest));
            }
            if is_perfect {
                break;
            }
        }
        let Some((mut chosen, _, rest)) = best else { return Generated::default() };
        chosen.runs.extend(self.run_all(predicate, rest));
        let weight = |term: &Term| term.as_int().map_or(1, |it| 1 + it.unsigned_abs().min(9));
        chosen.runs.sort_by_cached_key(|it| it.query.goal.subterms().map(weight).sum::<u64>());
        // A puzzle takes no input, and may need more steps than a small run has.
        if !chosen.runs.iter().any(Example::succeeds) && !inputs.first_is_input() {
            let open = self.open_call(predicate, &inputs);
            if open.is_well_moded {
                return open;
            }
        }
        Generated::new(chosen.given, chosen.runs)
    }

    fn open_call(&self, predicate: &Predicate, inputs: &Inputs<'_>) -> Generated {
        let call = inputs.query(ArgSet::EMPTY, Vec::new());
        let run = self.run_patiently(predicate, call, Origin::Generated);
        Generated::new(ArgSet::EMPTY, run.into_iter().collect())
    }

    /// It gives up once several calls have used all their steps.
    fn run_all(&self, predicate: &Predicate, calls: Vec<Query>) -> Vec<Example> {
        let (mut runs, mut cut_short) = (Vec::new(), 0);
        for call in calls {
            let is_open = call.goal.args().iter().all(|arg| arg.as_var().is_some());
            let steps = if is_open { 5 * SMALL_RUN } else { SMALL_RUN };
            runs.extend(self.run(predicate, call, Origin::Generated, steps));
            cut_short += usize::from(runs.last().is_some_and(Example::is_out_of_steps));
            if cut_short == MAX_CUT_SHORT {
                break;
            }
        }
        runs
    }
}

/// Whether a call shows that its mode gives too little: it raises an instantiation error, or leaves
/// open what an input should have settled.
fn lacks_input(run: &Example) -> bool {
    let has_several = run.answers.len() > 1;
    let values = run.answers.iter().filter(|it| it.residue.is_empty()).flat_map(|it| &it.values);
    let is_open =
        |value: &Term| value.list_parts().1.as_var().is_some() || has_several && !value.is_ground();
    run.error_is(&["instantiation_error"]) || values.into_iter().any(is_open)
}

impl<'p> Inputs<'p> {
    pub(super) fn new(cx: &Context<'_>, predicate: &'p Arc<Predicate>) -> Inputs<'p> {
        let mut intended = Intended::guess(cx, std::slice::from_ref(predicate));
        let has_hidden_names = predicate.clauses.first().is_some_and(|clause| {
            let name = |arg: &Term| clause.variables().get(arg.as_var()?.index());
            matches!(clause.head().args(), [.., start, _] if name(start).is_some_and(|it| it == "S0"))
        });
        let is_grammar = match &mut intended.types[..] {
            [.., start, rest]
                if has_hidden_names && start.labels().any(|it| *it == Label::CONS) =>
            {
                *rest = Type::of_kinds(Kinds::NIL);
                true
            }
            _ => false,
        };
        Inputs { predicate, intended, is_grammar, known: Vec::new() }
    }

    /// The sets of arguments to give, the likeliest first. Inputs come first by custom, and fewer
    /// of them show more. Modes that are proved to raise no instantiation error go before others.
    pub(super) fn modes(&self, cx: &Context<'_>) -> Vec<ArgSet> {
        let arity = self.predicate.id.arity as usize;
        if arity > MAX_ARITY {
            return Vec::new();
        }
        let (all, groundness) = (ArgSet::all(arity), cx.groundness(self.predicate));
        if self.is_grammar {
            let (rest, start) = (ArgSet::EMPTY.with(arity - 1), arity - 2);
            let with_prefix =
                |lists: ArgSet| (0..=start).map(move |it| ArgSet::all(it).union(lists));
            let modes = with_prefix(rest.with(start)).zip(with_prefix(rest));
            return modes.flat_map(<[_; 2]>::from).take(MAX_MODES).collect();
        }
        let prefixes = (0..arity).map(ArgSet::all);
        let others = (0..arity).map(|output| all.without(output));
        let modes: FxIndexSet<_> = prefixes.chain(others).collect();
        let grounds_all = |given| groundness.on_success(given).is_none_or(|after| after == all);
        let mut modes: Vec<_> = modes.into_iter().collect();
        if groundness.is_safe(all) {
            modes.sort_by_key(|&it| (!groundness.is_safe(it), !grounds_all(it)));
        } else if arity > MAX_MODES / 2 {
            modes.rotate_left(arity - MAX_MODES / 2);
        }
        modes.into_iter().take(MAX_MODES - 1).chain([all]).collect()
    }

    /// Calls of every size up to the lightest few, in the order of their weight.
    pub(super) fn smallest(&self, given: ArgSet, most: usize) -> Vec<Query> {
        let rows = self.intended.terms.tuples(&self.types(given), most);
        rows.into_iter().map(|row| self.query(given, row)).collect()
    }

    /// The first are as varied as can be: they fit each head, and grow in all inputs at once.
    pub(super) fn calls(&self, given: ArgSet) -> Vec<Query> {
        let (types, terms) = (self.types(given), &self.intended.terms);
        let columns: Vec<_> = types.iter().map(|own| terms.terms(own, COLUMN)).collect();
        let diagonal = |step: &[usize]| {
            let places = columns.iter().zip(step.iter().cycle());
            places.map(|(column, at)| column.get(at % column.len().max(1)).cloned()).collect()
        };
        let heads = || self.predicate.clauses.iter().take(MAX_HEADS).map(|it| it.head());
        let mut rows: FxIndexSet<Vec<Term>> = FxIndexSet::default();
        rows.extend(heads().filter_map(|head| self.filled(head, given, 2)));
        rows.extend([&[4][..], &[2, 4], &[4, 2], &[1], &[0]].into_iter().filter_map(diagonal));
        rows.extend(self.known.iter().filter_map(|answer| self.filled(answer, given, 1)));
        rows.extend(heads().filter_map(|head| self.filled(head, given, 1)));
        rows.extend(
            [&[3][..], &[5], &[6], &[8], &[9], &[1, 8], &[8, 1], &[10]]
                .into_iter()
                .filter_map(diagonal),
        );
        rows.extend(terms.tuples(&types, MAX_CALLS));
        rows.into_iter().take(MAX_CALLS).map(|row| self.query(given, row)).collect()
    }

    fn learn(&mut self, runs: &[Example]) {
        let answers = runs.iter().flat_map(Example::instances).filter(|it| it.size() < 60);
        self.known.extend(answers.take(6));
    }

    fn types(&self, given: ArgSet) -> Vec<Type> {
        given.iter().map(|at| self.intended.types[at].clone()).collect()
    }

    /// Whether a mode looks like the one that the author had in mind: it does not merely list the
    /// first of endless structures, leave constraints, or guess at an input.
    fn is_natural(&self, Generated { given, runs, .. }: &Generated) -> bool {
        let mut outputs = self.intended.types.iter().enumerate().filter(|it| !given.contains(it.0));
        let gives_structures = outputs.any(|(_, own)| own.labels().any(|label| label.arity() > 0));
        let is_plain = |it: &Example| {
            it.succeeds()
                && it.answers.iter().all(|answer| answer.residue.is_empty())
                && !(gives_structures && it.has_more())
        };
        runs.iter().any(is_plain) && !(given.is_empty() && self.first_is_input())
    }

    /// Whether the first of several arguments ranges over more than a few listed constants.
    fn first_is_input(&self) -> bool {
        matches!(&self.intended.types[..], [first, _, ..]
            if !first.kinds().is_empty() || first.labels().any(|label| label.arity() > 0))
    }

    /// The given arguments of an atom, with a term of its type for each variable. The first takes
    /// the term at `start` among those of its type, and the others those after and before it.
    fn filled(&self, atom: &Term, given: ArgSet, start: usize) -> Option<Vec<Term>> {
        let mut values = FxHashMap::<Var, Term>::default();
        let mut pending: Vec<_> = given
            .iter()
            .rev()
            .map(|at| (&atom.args()[at], self.intended.types[at].clone()))
            .collect();
        if atom.size() > 200 {
            return None;
        }
        while let Some((term, own)) = pending.pop() {
            if let Some(var) = term.as_var().filter(|var| !values.contains_key(var)) {
                let choices = self.intended.terms.terms(&own, 4);
                let at = (start + values.len()) % 3 + usize::from(choices.len() > 3);
                values.insert(var, choices.get(at % choices.len().max(1))?.clone());
            } else if let Some(label) = Label::of(term).filter(|_| !term.is_ground()) {
                let types =
                    own.arguments(&label).unwrap_or_else(|| vec![Type::any(); label.arity()]);
                pending.extend(term.args().iter().zip(types).rev());
            }
        }
        Some(
            given
                .iter()
                .map(|at| atom.args()[at].substitute(&mut |var| values[&var].clone()))
                .collect(),
        )
    }

    fn query(&self, given: ArgSet, row: Vec<Term>) -> Query {
        let (id, mut row) = (&self.predicate.id, row.into_iter());
        let args = (0..id.arity).map(|at| {
            given.contains(at as usize).then(|| row.next()).flatten().unwrap_or(Term::var(at))
        });
        let goal = Term::apply(id.name.clone(), args);
        let outputs = goal.variables();
        let result = (outputs.len() == 1 && !given.is_empty()).then(|| "R".into());
        let names =
            outputs.iter().map(|var| output_name(self.predicate, var.index()).or(result.clone()));
        let variables = distinct_names(names.collect());
        Query { module: id.module.clone(), goal: goal.canonical(), variables }
    }
}

/// A variable that some head has as this argument and nowhere else.
pub(super) fn output_name(predicate: &Predicate, position: usize) -> Option<Symbol> {
    predicate.clauses.iter().take(MAX_HEADS).find_map(|clause| {
        let var = clause.head().args()[position].as_var()?;
        let name = clause.variables().get(var.index())?;
        let is_own = clause.head().occurrences().filter(|&it| it == var).count() == 1;
        (is_own && !name.starts_with('_')).then(|| name.clone())
    })
}
