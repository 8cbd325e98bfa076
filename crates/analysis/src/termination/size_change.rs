//! The size-change principle (Lee, Jones and Ben-Amram, 2001): every endless chain of calls would
//! make some measure fall for ever, though it may move from one argument to another.

use herbrand_logic::FxIndexSet;

use crate::Context;

/// A measure of the callee is at most, or strictly below, a measure of the caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arc {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) is_strict: bool,
}

/// What a call, or a chain of calls, does to the measures.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Graph {
    caller: usize,
    callee: usize,
    arcs: Vec<Arc>,
}

impl Graph {
    pub(super) fn new(caller: usize, callee: usize, mut arcs: Vec<Arc>) -> Graph {
        arcs.sort_unstable_by(|a, b| b.cmp(a));
        arcs.dedup_by_key(|arc| (arc.from, arc.to));
        Graph { caller, callee, arcs }
    }

    fn then(&self, next: &Graph, cx: &Context<'_>) -> Option<Graph> {
        cx.charge(8 + (self.arcs.len() * next.arcs.len()) as u64 / 8).ok()?;
        let arcs = self.arcs.iter().flat_map(|a| {
            let onward = next.arcs.iter().filter(|b| b.from == a.to);
            onward.map(|b| Arc { from: a.from, to: b.to, is_strict: a.is_strict || b.is_strict })
        });
        Some(Graph::new(self.caller, next.callee, arcs.collect()))
    }
}

pub(super) fn prove(calls: &[Graph], cx: &Context<'_>) -> Option<()> {
    let mut chains: FxIndexSet<Graph> = calls.iter().cloned().collect();
    let mut next = 0;
    while let Some(chain) = chains.get_index(next).cloned() {
        let falls = chain.arcs.iter().any(|arc| arc.is_strict && arc.from == arc.to);
        if chain.caller == chain.callee && !falls && chain.then(&chain, cx)? == chain {
            return None;
        }
        for call in calls.iter().filter(|call| call.caller == chain.callee) {
            chains.insert(chain.then(call, cx)?);
        }
        next += 1;
    }
    Some(())
}
