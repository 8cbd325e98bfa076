//! T_P by its definition: every rule against every fact, from left to right, until nothing is new.

use herbrand_logic::{
    Bindings, FxIndexMap, FxIndexSet, MemoryProgram, PredicateId, Term, conjuncts, names,
};

use crate::Relation;

type Interpretation = FxIndexMap<PredicateId, Relation>;

/// The first letter of a predicate's name is its stratum. Gives up if there is too much to do.
pub(super) fn perfect_model(program: &MemoryProgram) -> Option<Interpretation> {
    let mut naive = Naive { facts: Interpretation::default(), fuel: 100_000 };
    let predicates: Vec<_> = program.predicates.values().collect();
    for stratum in predicates.chunk_by(|a, b| a.id.name[..1] == b.id.name[..1]) {
        loop {
            let mut next = naive.facts.clone();
            for predicate in stratum {
                let mut heads = FxIndexSet::default();
                for clause in &predicate.clauses {
                    let solutions = naive.solve(clause.body(), Bindings::default())?;
                    heads.extend(solutions.iter().map(|bindings| bindings.resolve(clause.head())));
                }
                let PredicateId { name, arity, .. } = &predicate.id;
                let relation = Relation::from_atoms(name, *arity, Vec::from_iter(heads));
                next.insert(predicate.id.clone(), relation);
            }
            let size = |facts: &Interpretation| facts.values().map(Relation::len).sum::<usize>();
            let has_grown = size(&next) > size(&naive.facts);
            naive.facts = next;
            if !has_grown {
                break;
            }
        }
    }
    Some(naive.facts)
}

struct Naive {
    facts: Interpretation,
    fuel: usize,
}

impl Naive {
    fn solve(&mut self, body: &Term, bindings: Bindings) -> Option<Vec<Bindings>> {
        conjuncts(body).into_iter().try_fold(vec![bindings], |solutions, goal| {
            let mut extended = Vec::new();
            for bindings in solutions {
                let found = self.goal(&bindings.resolve(goal), bindings)?;
                self.fuel = self.fuel.checked_sub(1 + found.len())?;
                extended.extend(found);
            }
            Some(extended)
        })
    }

    fn goal(&mut self, goal: &Term, bindings: Bindings) -> Option<Vec<Bindings>> {
        let only_if = |holds: bool| Vec::from_iter(holds.then(|| bindings.clone()));
        let unified = |left: &Term, right: &Term| {
            let mut bindings = bindings.clone();
            bindings.unify(left, right).is_ok().then_some(bindings)
        };
        Some(match goal.shape()? {
            (";", [left, right]) => {
                [self.solve(left, bindings.clone())?, self.solve(right, bindings)?].concat()
            }
            ("\\+", [inner]) => only_if(self.solve(inner, bindings.clone())?.is_empty()),
            ("=", [left, right]) => Vec::from_iter(unified(left, right)),
            ("\\=" | "dif" | "\\==", [left, right]) => only_if(unified(left, right).is_none()),
            ("==", [left, right]) => only_if(left == right),
            ("<", [left, right]) => {
                only_if(value(left).zip(value(right)).is_some_and(|(a, b)| a < b))
            }
            ("is", [result, expression]) => {
                Vec::from_iter(value(expression).and_then(|it| unified(result, &Term::Int(it))))
            }
            ("between", [Term::Int(low), Term::Int(high), result]) => {
                (*low..=*high).filter_map(|it| unified(result, &Term::Int(it))).collect()
            }
            ("member", [item, list]) => {
                list.as_list()?.into_iter().filter_map(|it| unified(item, it)).collect()
            }
            _ => {
                let relation = self.facts.get(&PredicateId::of(&names::USER, goal)?);
                let atoms = relation.into_iter().flat_map(|relation| relation.matching(goal));
                atoms.filter_map(|atom| unified(goal, &atom)).collect()
            }
        })
    }
}

fn value(expression: &Term) -> Option<i64> {
    match expression.shape() {
        Some(("+", [left, right])) => Some(value(left)? + value(right)?),
        Some(("mod", [left, right])) => Some(value(left)?.rem_euclid(value(right)?)),
        _ => expression.as_int(),
    }
}
