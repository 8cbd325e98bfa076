//! T_P by its definition: every rule against every fact, from left to right, until nothing is new.

use herbrand_logic::{
    Bindings, FxIndexMap, FxIndexSet, MemoryProgram, PredicateId, Term, compare, conjuncts, names,
};

use crate::Relation;

type Interpretation = FxIndexMap<PredicateId, Relation>;

/// The first letter of a predicate's name is its stratum. Gives up if there is too much to do.
pub(super) fn perfect_model(program: &MemoryProgram) -> Option<Interpretation> {
    let mut naive =
        Naive { program, facts: Interpretation::default(), fuel: 100_000, next_variable: 0 };
    let predicates: Vec<_> = program.predicates.values().filter(|it| !is_helper(&it.id)).collect();
    for stratum in predicates.chunk_by(|a, b| a.id.name[..1] == b.id.name[..1]) {
        loop {
            let mut next = naive.facts.clone();
            for predicate in stratum {
                let mut heads = FxIndexSet::default();
                for clause in &predicate.clauses {
                    naive.next_variable = clause.variables().len() as u32;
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

/// Such a predicate is resolved with its clauses, and has no facts of its own.
pub(super) fn is_helper(id: &PredicateId) -> bool {
    id.name.starts_with('h')
}

struct Naive<'a> {
    program: &'a MemoryProgram,
    next_variable: u32,
    facts: Interpretation,
    fuel: usize,
}

impl Naive<'_> {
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
            (";", [left, otherwise]) if let Some(("->", [condition, then])) = left.shape() => {
                let holds = !self.solve(condition, bindings.clone())?.is_empty();
                self.solve(if holds { then } else { otherwise }, bindings)?
            }
            ("aggregate_all", [operation, inner, result]) => {
                let solutions = self.solve(inner, bindings.clone())?;
                let told_apart_by = operation.args().first().unwrap_or(inner);
                let mut items: Vec<_> =
                    solutions.iter().map(|it| it.resolve(told_apart_by)).collect();
                items.sort_by(compare);
                items.dedup();
                let value = if operation.is("count", 0) {
                    Term::Int(items.len() as i64)
                } else {
                    Term::list(items)
                };
                Vec::from_iter(unified(result, &value))
            }
            ("=:=", [left, right]) => {
                only_if(value(left).is_some_and(|it| Some(it) == value(right)))
            }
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
            ("member" | "memberchk", [item, list]) => {
                list.as_list()?.into_iter().filter_map(|it| unified(item, it)).collect()
            }
            _ if let Some(id) = PredicateId::of(&names::USER, goal).filter(is_helper) => {
                let mut solutions = Vec::new();
                for clause in &self.program.predicates[&id].clauses {
                    let [head, body] =
                        [clause.head(), clause.body()].map(|it| it.shifted(self.next_variable));
                    self.next_variable += 4;
                    if let Some(bindings) = unified(goal, &head) {
                        solutions.extend(self.solve(&body, bindings)?);
                    }
                }
                solutions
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
