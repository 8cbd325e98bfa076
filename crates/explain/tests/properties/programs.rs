//! Random stratified function-free programs, with a naive semantics that shares no code with ours.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

const CONSTANTS: [&str; 3] = ["a", "b", "c"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
/// The arity of each of `p0`, `p1`, …. `p0` holds of every constant.
const ARITIES: [usize; 5] = [1, 2, 2, 1, 2];
/// A negation reaches only a lower stratum.
const STRATA: [usize; 5] = [0, 1, 1, 2, 2];

/// Ground atoms, as they are printed.
pub(crate) type Atoms = BTreeSet<String>;

pub(crate) struct Program {
    pub(crate) clauses: Vec<Clause>,
}

pub(crate) struct Clause {
    head: Atom,
    body: Vec<Goal>,
}

struct Atom(usize, Vec<&'static str>);

enum Goal {
    Call(Atom),
    Not(Atom),
    Equal(&'static str, &'static str),
    Unequal(&'static str, &'static str),
    Either(Atom, Atom),
    /// `call/N` with the atom's last argument apart, or a lambda that is given that argument.
    Closure(Atom),
    Lambda(Atom),
    /// `call(\+ Atom)`, with a local variable as the last argument.
    NoneAtAll(Atom),
    /// `forall/2` over the last argument of both atoms.
    ForAll(Atom, Atom),
    If(Atom, Atom, Atom),
}

/// A ground clause with one branch of each disjunction, and only true equations.
#[derive(PartialEq)]
pub(crate) struct Instance {
    pub(crate) head: String,
    pub(crate) body: Vec<String>,
}

impl Program {
    pub(crate) fn random(rng: &mut Rng) -> Program {
        let domain = CONSTANTS.map(|name| Clause { head: Atom(0, vec![name]), body: Vec::new() });
        let mut clauses = Vec::from(domain);
        for predicate in 1..ARITIES.len() {
            clauses.extend((0..rng.usize(2..6)).map(|_| Clause::random(rng, predicate)));
        }
        Program { clauses }
    }

    /// The same, with a lambda in some clause two times in three.
    pub(crate) fn random_with_lambdas(rng: &mut Rng) -> Program {
        let mut program = Program::random(rng);
        let rules = program.clauses.iter_mut().filter(|clause| !clause.body.is_empty());
        for rule in rules.rev().take(rng.usize(..3)) {
            rule.body.push(Goal::Lambda(Atom::random(rng, 0..2)));
        }
        program
    }

    /// The names of the predicates that reach a lambda, and so have no model.
    pub(crate) fn impure(&self) -> BTreeSet<String> {
        let mut impure = BTreeSet::from([">>".to_owned()]);
        for _ in ARITIES {
            let reaches = |clause: &&Clause| impure.iter().any(|name| clause.text().contains(name));
            let heads = self.clauses.iter().filter(reaches).map(|it| format!("p{}", it.head.0));
            impure = &impure | &heads.collect();
        }
        impure.split_off("p")
    }

    pub(crate) fn text(&self) -> String {
        self.clauses.iter().map(|clause| clause.text() + "\n").collect()
    }

    pub(crate) fn base() -> Atoms {
        let atoms = ARITIES
            .iter()
            .enumerate()
            .map(|(name, &arity)| Atom(name, VARIABLES[..arity].to_vec()));
        atoms.flat_map(|atom| assignments().map(move |values| atom.text(values))).collect()
    }

    /// The clause with this number among those of the predicate.
    pub(crate) fn clause(&self, name: &str, index: u32) -> &Clause {
        let mut own = self.clauses.iter().filter(|clause| format!("p{}", clause.head.0) == name);
        own.nth(index as usize).unwrap()
    }

    /// T_P of `atoms`, with negations read against `model`, for the strata up to `stratum`.
    pub(crate) fn step(&self, atoms: &Atoms, model: &Atoms, stratum: usize) -> Atoms {
        let clauses = self.clauses.iter().filter(|clause| STRATA[clause.head.0] <= stratum);
        let instances = clauses.flat_map(Clause::instances);
        instances
            .filter(|it| it.body.iter().all(|goal| holds(goal, atoms, model)))
            .map(|it| it.head)
            .collect()
    }

    /// The perfect model, with the stage of each atom.
    pub(crate) fn stages(&self) -> BTreeMap<String, u32> {
        let mut stages = BTreeMap::new();
        for stratum in 0..3 {
            let model: Atoms = std::mem::take(&mut stages).into_keys().collect();
            for stage in 1.. {
                let known: Atoms = stages.keys().cloned().collect();
                let new = &self.step(&known, &model, stratum) - &known;
                if new.is_empty() {
                    break;
                }
                stages.extend(new.into_iter().map(|atom| (atom, stage)));
            }
        }
        stages
    }
}

/// `goal` is ground but for its local variable, which is written `_`.
pub(crate) fn holds(goal: &str, atoms: &Atoms, model: &Atoms) -> bool {
    let in_model = |atom: &str, value| model.contains(&atom.replace('_', value));
    if let Some(both) = goal.strip_prefix("forall(").and_then(|it| it.strip_suffix(')')) {
        let (condition, action) = both.split_at(both.find(')').unwrap() + 1);
        return CONSTANTS.iter().all(|it| !in_model(condition, it) || in_model(&action[1..], it));
    }
    match goal.strip_prefix("\\+") {
        Some(atom) => !CONSTANTS.iter().any(|value| in_model(atom, value)),
        None => goal.contains('=') || atoms.contains(goal),
    }
}

impl Clause {
    fn random(rng: &mut Rng, predicate: usize) -> Clause {
        if rng.u8(..3) == 0 {
            let args = (0..ARITIES[predicate]).map(|_| CONSTANTS[rng.usize(..3)]);
            return Clause { head: Atom(predicate, args.collect()), body: Vec::new() };
        }
        let callable = STRATA.partition_point(|&it| it <= STRATA[predicate]);
        let lower = STRATA.partition_point(|&it| it < STRATA[predicate]);
        let goal = |rng: &mut Rng| match rng.u8(..16) {
            0 => Goal::Not(Atom::random(rng, 0..lower)),
            1 => Goal::Equal(argument(rng), argument(rng)),
            2 => Goal::Unequal(argument(rng), argument(rng)),
            3 => Goal::Either(Atom::random(rng, 1..callable), Atom::random(rng, 1..callable)),
            4 | 5 => Goal::Closure(Atom::random(rng, 1..callable)),
            6 => Goal::NoneAtAll(Atom::random(rng, 0..lower)),
            7 => Goal::ForAll(Atom::random(rng, 0..lower), Atom::random(rng, 0..lower)),
            8 => {
                let [then, otherwise] = [(); 2].map(|()| Atom::random(rng, 1..callable));
                Goal::If(Atom::random(rng, 0..lower), then, otherwise)
            }
            _ => Goal::Call(Atom::random(rng, 1..callable)),
        };
        let mut body: Vec<_> = (0..rng.usize(1..4)).map(|_| goal(rng)).collect();
        // Every variable is bound somewhere, and often only after the test that needs it.
        for variable in VARIABLES {
            // A condition that gave a variable its value would be a cut.
            let latest = body.iter().position(|goal| matches!(goal, Goal::If(..)));
            body.insert(
                rng.usize(..=latest.unwrap_or(body.len())),
                Goal::Call(Atom(0, vec![variable])),
            );
        }
        Clause { head: Atom::random(rng, predicate..predicate + 1), body }
    }

    fn text(&self) -> String {
        let body = self
            .body
            .iter()
            .map(|goal| format!("({})", goal.text()))
            .collect::<Vec<_>>()
            .join(", ");
        let head = self.head.text(VARIABLES);
        if body.is_empty() { format!("{head}.") } else { format!("{head} :- {body}.") }
    }

    pub(crate) fn instances(&self) -> Vec<Instance> {
        let mut instances = Vec::new();
        for values in assignments() {
            let mut bodies = vec![Vec::new()];
            for goal in &self.body {
                let branches = goal.branches(values);
                let longer = |body: &Vec<String>| {
                    Vec::from_iter(branches.iter().map(|branch| [&body[..], branch].concat()))
                };
                bodies = bodies.iter().flat_map(longer).collect();
            }
            instances.extend(
                bodies.into_iter().map(|body| Instance { head: self.head.text(values), body }),
            );
        }
        instances
    }
}

impl Goal {
    fn text(&self) -> String {
        let text = |atom: &Atom| atom.text(VARIABLES);
        match self {
            Goal::Call(atom) => text(atom),
            Goal::Not(atom) => format!("\\+{}", text(atom)),
            Goal::Equal(a, b) => format!("{a}={b}"),
            Goal::Unequal(a, b) => format!("{a}\\={b}"),
            Goal::Either(a, b) => format!("{} ; {}", text(a), text(b)),
            Goal::Closure(Atom(name, args)) => match args[..] {
                [first, last] => format!("call(p{name}({first}),{last})"),
                _ => format!("call(p{name},{})", args[0]),
            },
            Goal::Lambda(atom) => {
                format!("call([V]>>{},{})", text(&atom.ending_in("V")), atom.1[atom.1.len() - 1])
            }
            Goal::NoneAtAll(atom) => format!("call(\\+{})", text(&atom.ending_in("_"))),
            Goal::ForAll(a, b) => {
                format!("forall({},{})", text(&a.ending_in("W")), text(&b.ending_in("W")))
            }
            Goal::If(test, a, b) => format!("{} -> {} ; {}", text(test), text(a), text(b)),
        }
    }

    /// The ways for it to hold, each with the goals that a proof shows.
    fn branches(&self, values: Values) -> Vec<Vec<String>> {
        let text = |atom: &Atom| atom.text(values);
        let only = |goal: String| vec![vec![goal]];
        match self {
            Goal::Call(atom) | Goal::Closure(atom) | Goal::Lambda(atom) => only(text(atom)),
            Goal::Not(atom) => only(format!("\\+{}", text(atom))),
            Goal::Equal(a, b) | Goal::Unequal(a, b) => {
                let (a, b) = (value(a, values), value(b, values));
                match self {
                    Goal::Equal(..) if a == b => only(format!("{a}={b}")),
                    Goal::Unequal(..) if a != b => only(format!("{a}\\={b}")),
                    _ => Vec::new(),
                }
            }
            Goal::Either(a, b) => vec![vec![text(a)], vec![text(b)]],
            Goal::NoneAtAll(atom) => only(format!("\\+{}", text(&atom.ending_in("_")))),
            Goal::ForAll(a, b) => {
                only(format!("forall({},{})", text(&a.ending_in("_")), text(&b.ending_in("_"))))
            }
            Goal::If(test, a, b) => {
                vec![vec![text(test), text(a)], vec![format!("\\+{}", text(test)), text(b)]]
            }
        }
    }
}

impl Atom {
    fn random(rng: &mut Rng, predicates: std::ops::Range<usize>) -> Atom {
        let predicate = rng.usize(predicates);
        Atom(predicate, (0..ARITIES[predicate]).map(|_| argument(rng)).collect())
    }

    fn ending_in(&self, last: &'static str) -> Atom {
        Atom(self.0, [&self.1[..self.1.len() - 1], &[last]].concat())
    }

    fn text(&self, values: Values) -> String {
        let args: Vec<_> = self.1.iter().map(|arg| value(arg, values)).collect();
        format!("p{}({})", self.0, args.join(","))
    }
}

type Values = [&'static str; 3];

fn argument(rng: &mut Rng) -> &'static str {
    (if rng.u8(..6) == 0 { CONSTANTS } else { VARIABLES })[rng.usize(..3)]
}

fn value(argument: &'static str, values: Values) -> &'static str {
    VARIABLES.iter().position(|&it| it == argument).map_or(argument, |index| values[index])
}

fn assignments() -> impl Iterator<Item = Values> {
    (0..27).map(|number| [number % 3, number / 3 % 3, number / 9].map(|index| CONSTANTS[index]))
}
