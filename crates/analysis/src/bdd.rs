//! Boolean functions as reduced ordered binary decision diagrams.
//!
//! Each operation charges the budget and can stop halfway, which the libraries do not offer.

use herbrand_engine::Limit;
use herbrand_logic::{FxIndexSet, deep};
use rustc_hash::FxHashMap;

use crate::Context;

/// A function, in the [`Diagrams`] that made it. Equal functions have equal numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Bdd(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    /// Lower variables are nearer to the root.
    variable: u32,
    low: Bdd,
    high: Bdd,
}

pub(crate) struct Diagrams<'c> {
    charge: &'c dyn Fn() -> Result<(), Limit>,
    nodes: FxIndexSet<Node>,
    choices: FxHashMap<[Bdd; 3], Bdd>,
}

/// A function on its own, to be kept. Equal functions are equal values.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Formula {
    /// Each comes after its children.
    nodes: Vec<Node>,
    root: Bdd,
}

pub(crate) type Built = Result<Bdd, Limit>;

impl Bdd {
    pub(crate) const FALSE: Bdd = Bdd(0);
    pub(crate) const TRUE: Bdd = Bdd(1);

    fn index(self) -> Option<usize> {
        (self.0 as usize).checked_sub(2)
    }

    fn at(index: usize) -> Bdd {
        Bdd(index as u32 + 2)
    }
}

/// What [`Diagrams::new`] takes, for a context's budget.
pub(crate) fn charging<'c>(cx: &'c Context<'_>) -> impl Fn() -> Result<(), Limit> + 'c {
    || cx.charge(1)
}

impl<'c> Diagrams<'c> {
    /// `charge` is called for each node that an operation visits.
    pub(crate) fn new(charge: &'c dyn Fn() -> Result<(), Limit>) -> Diagrams<'c> {
        Diagrams { charge, nodes: FxIndexSet::default(), choices: FxHashMap::default() }
    }

    /// The conjunction of some variables.
    pub(crate) fn all(&mut self, variables: impl IntoIterator<Item = u32>) -> Bdd {
        let mut variables: smallvec::SmallVec<[u32; 8]> = variables.into_iter().collect();
        variables.sort_unstable();
        variables.dedup();
        variables.into_iter().rfold(Bdd::TRUE, |rest, it| self.node(it, Bdd::FALSE, rest))
    }

    pub(crate) fn and(&mut self, left: Bdd, right: Bdd) -> Built {
        self.choose(left, right, Bdd::FALSE)
    }

    pub(crate) fn or(&mut self, left: Bdd, right: Bdd) -> Built {
        self.choose(left, Bdd::TRUE, right)
    }

    pub(crate) fn not(&mut self, function: Bdd) -> Built {
        self.choose(function, Bdd::FALSE, Bdd::TRUE)
    }

    pub(crate) fn implies(&mut self, left: Bdd, right: Bdd) -> Built {
        self.choose(left, right, Bdd::TRUE)
    }

    pub(crate) fn iff(&mut self, left: Bdd, right: Bdd) -> Built {
        let opposite = self.not(right)?;
        self.choose(left, right, opposite)
    }

    /// If-then-else, of which all other connectives are made.
    pub(crate) fn choose(&mut self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Built {
        let key = match (condition, then, otherwise) {
            (Bdd::TRUE, ..) => return Ok(then),
            (Bdd::FALSE, ..) => return Ok(otherwise),
            (_, Bdd::TRUE, Bdd::FALSE) => return Ok(condition),
            _ if then == otherwise => return Ok(then),
            _ => [condition, then, otherwise],
        };
        if let Some(&known) = self.choices.get(&key) {
            return Ok(known);
        }
        (self.charge)()?;
        let nodes = key.map(|it| self.get(it));
        let top = nodes[0].variable.min(nodes[1].variable).min(nodes[2].variable);
        let half = |at: usize, high: bool| match nodes[at] {
            node if node.variable != top => key[at],
            node if high => node.high,
            node => node.low,
        };
        let mut branch = |high| self.choose(half(0, high), half(1, high), half(2, high));
        let (low, high) = deep(|| Ok::<_, Limit>((branch(false)?, branch(true)?)))?;
        let result = self.node(top, low, high);
        self.choices.insert(key, result);
        Ok(result)
    }

    /// Quantifies existentially over the variables that `hide` accepts.
    pub(crate) fn exists(&mut self, function: Bdd, hide: impl Fn(u32) -> bool) -> Built {
        self.export(function, |it| it).fold(|variable, low, high| {
            (self.charge)()?;
            if hide(variable) { self.or(low, high) } else { Ok(self.node(variable, low, high)) }
        })
    }

    /// Takes in a formula, with a function in the place of each of its variables.
    pub(crate) fn compose(&mut self, formula: &Formula, value: impl Fn(u32) -> Bdd) -> Built {
        formula.fold(|variable, low, high| self.choose(value(variable), high, low))
    }

    /// `rename` must keep the order of the variables.
    pub(crate) fn export(&self, function: Bdd, rename: impl Fn(u32) -> u32) -> Formula {
        let mut places = FxHashMap::from_iter([Bdd::FALSE, Bdd::TRUE].map(|it| (it, it)));
        let (mut nodes, mut pending) = (Vec::new(), vec![function]);
        while let Some(&next) = pending.last() {
            let Node { variable, low, high } = self.get(next);
            match (places.get(&next), places.get(&low), places.get(&high)) {
                (Some(_), ..) => _ = pending.pop(),
                (_, None, _) => pending.push(low),
                (_, _, None) => pending.push(high),
                (_, Some(&low), Some(&high)) => {
                    places.insert(next, Bdd::at(nodes.len()));
                    nodes.push(Node { variable: rename(variable), low, high });
                }
            }
        }
        Formula { nodes, root: places[&function] }
    }

    fn get(&self, function: Bdd) -> Node {
        let constant = Node { variable: u32::MAX, low: function, high: function };
        function.index().map_or(constant, |index| self.nodes[index])
    }

    fn node(&mut self, variable: u32, low: Bdd, high: Bdd) -> Bdd {
        if low == high {
            low
        } else {
            Bdd::at(self.nodes.insert_full(Node { variable, low, high }).0)
        }
    }
}

impl Formula {
    pub(crate) const FALSE: Formula = Formula { nodes: Vec::new(), root: Bdd::FALSE };
    pub(crate) const TRUE: Formula = Formula { nodes: Vec::new(), root: Bdd::TRUE };

    /// With repetitions.
    pub(crate) fn variables(&self) -> impl Iterator<Item = u32> {
        self.nodes.iter().map(|node| node.variable)
    }

    /// Whether it is true for some values of the variables to which `value` gives none.
    pub(crate) fn is_satisfiable(&self, value: impl Fn(u32) -> Option<bool>) -> bool {
        let result = self.fold(|variable, low, high| match value(variable) {
            Some(value) => Ok(if value { high } else { low }),
            None => Ok(if high == Bdd::TRUE { high } else { low }),
        });
        result == Ok(Bdd::TRUE)
    }

    /// Replaces each node, from the leaves up.
    fn fold(&self, mut replace: impl FnMut(u32, Bdd, Bdd) -> Built) -> Built {
        let mut values = Vec::with_capacity(self.nodes.len());
        let value = |values: &[Bdd], old: Bdd| old.index().map_or(old, |index| values[index]);
        for node in &self.nodes {
            values.push(replace(
                node.variable,
                value(&values, node.low),
                value(&values, node.high),
            )?);
        }
        Ok(value(&values, self.root))
    }
}
