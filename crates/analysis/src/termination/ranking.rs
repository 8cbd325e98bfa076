//! Lexicographic linear ranking functions, found by linear programming.
//!
//! Each vertex gets an affine function of the sizes of its rigid arguments. If no call of a
//! component raises it, a call that lowers it and keeps it above zero is made only finitely often.
//! Such calls are taken out, and the components that remain are ranked anew under any norm.

use herbrand_hir::components;
use herbrand_logic::{FxIndexMap, FxIndexSet};
use rustc_hash::FxHashMap;

use super::{
    Specialized,
    calls::{Call, CallGraph},
    facts, size_change,
    size_change::Arc,
};
use crate::{
    Context,
    sizes::{Cone, Norm, Sizes, Vector, maximise, reduced},
};

pub(super) struct Ranking<'p> {
    graph: &'p CallGraph<'p>,
    /// By the place of their norm in [`Norm::ALL`].
    sizes: Vec<Sizes<'p>>,
    /// For a call and a norm, the generators of each case of how the sizes change. Their
    /// dimensions are the rigid arguments of the caller, and then those of the callee.
    transitions: FxHashMap<(usize, usize), Vec<Cone>>,
    pub(super) assumes_integers: bool,
}

impl<'p> Ranking<'p> {
    pub(super) fn new(program: &'p Specialized, graph: &'p CallGraph<'p>) -> Ranking<'p> {
        let sizes = Norm::ALL.iter().map(|&norm| Sizes::new(program, norm)).collect();
        let (transitions, assumes_integers) = (FxHashMap::default(), graph.assumes_integers);
        Ranking { graph, sizes, transitions, assumes_integers }
    }

    /// Proves that no chain of calls goes on for ever.
    pub(super) fn prove(&mut self, cx: &Context<'_>) -> Option<()> {
        let mut pending = self.cycles(&Vec::from_iter(0..self.graph.calls.len()));
        'components: while let Some(calls) = pending.pop() {
            for norm in 0..Norm::ALL.len() {
                let left = self.rank(&calls, norm, cx)?;
                if left.len() < calls.len() {
                    self.assumes_integers |= Norm::ALL[norm] == Norm::Value;
                    pending.extend(self.cycles(&left));
                    continue 'components;
                }
            }
            self.size_change(&calls, cx)?;
        }
        Some(())
    }

    /// The calls within each strongly connected component that has any.
    fn cycles(&self, calls: &[usize]) -> Vec<Vec<usize>> {
        let ends = |&call: &usize| (self.graph.calls[call].from, self.graph.calls[call].to);
        let mut component_of = vec![0; self.graph.vertices.len()];
        for (number, members) in
            components(component_of.len(), calls.iter().map(ends)).iter().enumerate()
        {
            members.iter().for_each(|&vertex| component_of[vertex] = number);
        }
        let mut within = FxIndexMap::<_, Vec<_>>::default();
        for (call, (from, to)) in calls.iter().map(|call| (*call, ends(call))) {
            if component_of[from] == component_of[to] {
                within.entry(component_of[from]).or_default().push(call);
            }
        }
        within.into_values().collect()
    }

    /// The positions of the arguments of a vertex that are rigid under a norm.
    fn measured(&self, vertex: usize, norm: usize) -> Vec<usize> {
        let rigid = &self.graph.vertices[vertex].1;
        (0..rigid.len()).filter(|&at| rigid[at].contains(Norm::ALL[norm].needs())).collect()
    }

    fn transition(&mut self, call: usize, norm: usize, cx: &Context<'_>) -> Option<Vec<Cone>> {
        if let Some(cases) = self.transitions.get(&(call, norm)) {
            return Some(cases.clone());
        }
        let Call { from, to, path, args, ref known } = self.graph.calls[call];
        cx.charge(path.cost()).ok()?;
        let mut cases = Vec::new();
        if let Some(mut system) = self.sizes[norm].after(path, known, cx).ok()? {
            let old = self.measured(from, norm).into_iter().map(|at| &path.head[at]);
            let new = self.measured(to, norm).into_iter().map(|at| &args[at]);
            let forms: Vec<_> = old.chain(new).map(|term| system.form(term)).collect();
            cases = system.project(&forms, cx)?;
        }
        self.transitions.insert((call, norm), cases.clone());
        Some(cases)
    }

    /// The calls that are left when one ranking function under a norm has done what it can.
    fn rank(&mut self, calls: &[usize], norm: usize, cx: &Context<'_>) -> Option<Vec<usize>> {
        let is_value = Norm::ALL[norm] == Norm::Value;
        if is_value && !calls.iter().any(|&call| self.graph.calls[call].path.has_arithmetic()) {
            return Some(calls.to_vec());
        }
        // The unknowns of a vertex are a constant, and a factor for each measured argument.
        let mut unknowns = FxIndexSet::default();
        let mut edges = Vec::new();
        for &call in calls {
            let mut of = |vertex, count| -> Vec<usize> {
                (0..=count).map(|at| unknowns.insert_full((vertex, at)).0).collect()
            };
            let Call { from, to, .. } = self.graph.calls[call];
            let old = of(from, self.measured(from, norm).len());
            let new = of(to, self.measured(to, norm).len());
            edges.push(Edge { old, new, cases: self.transition(call, norm, cx)? });
        }
        let problem = Problem { edges, unknowns: unknowns.len(), is_signed: is_value };
        let left = |factors: &[i64]| -> Vec<usize> {
            let pairs = calls.iter().zip(&problem.edges);
            pairs
                .filter(|(_, edge)| !edge.is_ranked(factors, is_value))
                .map(|(call, _)| *call)
                .collect()
        };
        // A size is never negative, but a value needs a bound, which only some calls may have.
        let all: Vec<_> = (0..calls.len()).collect();
        let targets = all.chunks(if is_value { 1 } else { calls.len() });
        let solutions = targets.filter_map(|targets| problem.solve(targets, cx));
        let mut remainders = solutions.map(|factors| left(&factors));
        Some(remainders.find(|it| it.len() < calls.len()).unwrap_or_else(|| calls.to_vec()))
    }

    /// Tries the size-change principle, on the sizes of terms and on the order of the facts.
    fn size_change(&mut self, calls: &[usize], cx: &Context<'_>) -> Option<()> {
        let mut graphs = Vec::new();
        let mut order = facts::Order::default();
        let measures = Norm::ALL.len() + 1;
        for &call in calls {
            let Call { from, to, .. } = self.graph.calls[call];
            let mut arcs = Vec::new();
            let mut add = |measure, old, new, is_strict| {
                arcs.push(Arc {
                    from: old * measures + measure,
                    to: new * measures + measure,
                    is_strict,
                });
            };
            for norm in (0..Norm::ALL.len()).filter(|&it| Norm::ALL[it] != Norm::Value) {
                let cases = self.transition(call, norm, cx)?;
                let (old, new) = (self.measured(from, norm), self.measured(to, norm));
                for (i, j) in (0..old.len()).flat_map(|i| (0..new.len()).map(move |j| (i, j))) {
                    let mut fall = vec![0; 1 + old.len() + new.len()];
                    (fall[1 + i], fall[1 + old.len() + j]) = (1, -1);
                    if cases.iter().all(|it| it.satisfies(&fall)) {
                        add(
                            norm,
                            old[i],
                            new[j],
                            cases.iter().all(|it| it.satisfies_strictly(&fall)),
                        );
                    }
                }
            }
            // The first norm measures just the ground arguments.
            let (old, new) = (self.measured(from, 0), self.measured(to, 0));
            for (i, j) in old.iter().flat_map(|&i| new.iter().map(move |&j| (i, j))) {
                let Call { path, args, .. } = self.graph.calls[call];
                if path.head[i] == args[j] || order.descends(path, &path.head[i], &args[j], cx)? {
                    add(measures - 1, i, j, path.head[i] != args[j]);
                }
            }
            graphs.push(size_change::Graph::new(from, to, arcs));
        }
        size_change::prove(&graphs, cx)
    }
}

/// The search for one ranking function.
struct Problem {
    edges: Vec<Edge>,
    unknowns: usize,
    /// The factors may be negative, and so may what they multiply.
    is_signed: bool,
}

struct Edge {
    /// The numbers of the unknowns of the caller, and of the callee.
    old: Vec<usize>,
    new: Vec<usize>,
    cases: Vec<Cone>,
}

impl Problem {
    /// Values of the unknowns that raise no edge, and lower as many of `targets` as can be.
    fn solve(&self, targets: &[usize], cx: &Context<'_>) -> Option<Vector> {
        // A signed unknown is the difference of two columns. Each target has one for its fall.
        let columns = self.unknowns * (1 + usize::from(self.is_signed));
        let width = 1 + columns + targets.len();
        let mut rows = FxIndexSet::default();
        for (number, edge) in self.edges.iter().enumerate() {
            let fall = targets.iter().position(|&it| it == number).map(|at| 1 + columns + at);
            for generator in edge.cases.iter().flat_map(Cone::half_lines) {
                cx.charge(width as u64 / 2).ok()?;
                let (old, new) = generator.split_at(edge.old.len());
                let mut row = vec![0; width];
                self.add(&mut row, &edge.old, old.iter().map(|it| -it));
                if self.is_signed && fall.is_some() {
                    rows.insert(row.clone());
                }
                self.add(&mut row, &edge.new, generator[..1].iter().chain(new).copied());
                fall.inspect(|&fall| row[fall] = generator[0]);
                rows.insert(row);
            }
        }
        rows.retain(|row| row.iter().any(|&it| it > 0));
        for fall in 1 + columns..width {
            rows.insert((0..width).map(|at| i64::from(at == 0 || at == fall)).collect());
        }
        let objective: Vector = (0..width - 1).map(|at| i64::from(at >= columns)).collect();
        let best = maximise(&objective, &Vec::from_iter(rows), cx)?;
        let negative = |at: usize| if self.is_signed { best[self.unknowns + at] } else { 0 };
        let factors: Vector = (0..self.unknowns).map(|at| best[at] - negative(at)).collect();
        // The proof rests on this check, not on the solver.
        self.edges.iter().all(|edge| edge.holds(&factors, Cone::satisfies)).then_some(factors)
    }

    fn add(&self, row: &mut [i64], unknowns: &[usize], values: impl Iterator<Item = i64>) {
        for (&unknown, value) in unknowns.iter().zip(values) {
            row[1 + unknown] += value;
            if self.is_signed {
                row[1 + self.unknowns + unknown] -= value;
            }
        }
    }
}

impl Edge {
    /// Whether every case passes a test of the caller's rank less the callee's.
    fn holds(&self, factors: &[i64], test: fn(&Cone, &[i64]) -> bool) -> bool {
        let old = self.old.iter().map(|&at| i128::from(factors[at]));
        let new = self.new[1..].iter().map(|&at| -i128::from(factors[at]));
        let mut fall: Vec<_> = old.chain(new).collect();
        fall[0] -= i128::from(factors[self.new[0]]);
        reduced(fall).is_some_and(|fall| self.cases.iter().all(|case| test(case, &fall)))
    }

    fn is_ranked(&self, factors: &[i64], needs_bound: bool) -> bool {
        let rank: Vector = self.old.iter().map(|&at| factors[at]).collect();
        self.holds(factors, Cone::satisfies_strictly)
            && (!needs_bound || self.cases.iter().all(|case| case.satisfies(&rank)))
    }
}
