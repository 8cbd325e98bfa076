//! Random programs over a base of six atoms, with a semantics by brute force that shares no code
//! with ours.

use fastrand::Rng;
use herbrand_engine::{Budget, Context, ModelCache};
use herbrand_explain::{BaseAtom, Lattice, ModelKind, OtherClause, Theory, lattice};
use herbrand_logic::{Notation, PredicateId, Statement, names};

pub(crate) const BASE: [&str; 6] = ["p", "q", "r(a)", "r(b)", "s(a)", "s(b)"];

/// One bit for each atom of the base.
pub(crate) type Set = u8;
pub(crate) const WHOLE_BASE: Set = (1 << BASE.len()) - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Definite,
    /// With negation.
    Normal,
    /// With `;` in heads and with constraints, too.
    Disjunctive,
}

pub(crate) struct SmallProgram {
    rules: Vec<Rule>,
}

/// An atom's argument may be `X` or `Y`, or `_` under a negation.
#[derive(Clone)]
struct Rule {
    head: Vec<String>,
    positive: Vec<String>,
    negative: Vec<String>,
}

impl SmallProgram {
    pub(crate) fn random(rng: &mut Rng, class: Class) -> SmallProgram {
        SmallProgram { rules: (0..rng.usize(2..7)).map(|_| Rule::random(rng, class)).collect() }
    }

    /// Its first clause says nothing, and gives it the whole base.
    pub(crate) fn text(&self) -> String {
        let clause = |rule: &Rule| {
            let head =
                if rule.head.is_empty() { "false".to_owned() } else { rule.head.join(" ; ") };
            format!("{head} :- {}.\n", rule.body("\\+", "true"))
        };
        "r(a) :- fail, p, q, s(b).\n".to_owned()
            + &self.rules.iter().map(clause).collect::<String>()
    }

    #[allow(dead_code, reason = "only the comparison with clingo uses it")]
    pub(crate) fn for_clingo(&self) -> String {
        let clause =
            |rule: Rule| format!("{} :- {}.\n", rule.head.join(" ; "), rule.body("not", "#true"));
        self.instances().map(clause).collect()
    }

    pub(crate) fn with_theory<T>(&self, check: impl FnOnce(Context<'_>, &Theory) -> T) -> T {
        let text = self.text();
        let other = |line| {
            let read = herbrand_syntax::read_term(line, &Notation::default()).unwrap();
            match Statement::new(read.term, read.variables) {
                Statement::Constraint(clause) | Statement::Disjunctive(clause) => {
                    Some(OtherClause { module: names::USER, clause: *clause })
                }
                _ => None,
            }
        };
        let others: Vec<_> = text.lines().filter_map(other).collect();
        let program = herbrand_syntax::read_program(&text, &names::USER).unwrap();
        let models = ModelCache::new(&program, Budget::default());
        check(models.context(), &Theory::new(models.context().program, &others, None))
    }

    /// As Herbrand lists them, sorted.
    pub(crate) fn models(&self, kind: ModelKind) -> Vec<Set> {
        let found = self.with_theory(|context, theory| lattice(context, theory, kind)).unwrap();
        let mut models: Vec<_> = found.models.iter().map(|model| set_in(&found, model)).collect();
        models.sort_unstable();
        models
    }

    pub(crate) fn is_model(&self, set: Set) -> bool {
        self.heads(set, set).all(|head| head & set != 0)
    }

    /// Whether it is a model of its reduct, and no proper subset is.
    pub(crate) fn is_stable(&self, set: Set) -> bool {
        let is_model = |subset| self.heads(subset, set).all(|head| head & subset != 0);
        is_model(set) && !proper_subsets(set).any(is_model)
    }

    /// T_P, which gives each alternative of a head whose others are false.
    pub(crate) fn consequences(&self, set: Set) -> Set {
        let given = |head: Set| match (head & set).count_ones() {
            0 => head,
            1 => head & set,
            _ => 0,
        };
        self.heads(set, set).map(given).fold(0, |all, atoms| all | atoms)
    }

    /// Of the instances whose atoms hold in `set`, and whose negations hold in `against`.
    fn heads(&self, set: Set, against: Set) -> impl Iterator<Item = Set> {
        let applies = move |rule: &Rule| {
            set_of(&rule.positive) & !set == 0 && set_of(&rule.negative) & against == 0
        };
        self.instances().filter(applies).map(|rule| set_of(&rule.head))
    }

    fn instances(&self) -> impl Iterator<Item = Rule> {
        let values = [("a", "a"), ("a", "b"), ("b", "a"), ("b", "b")];
        self.rules.iter().flat_map(move |rule| {
            values.map(|(x, y)| {
                let ground = |atoms: &[String]| {
                    let both = |atom: &String| ["a", "b"].map(|any| atom.replace('_', any));
                    atoms
                        .iter()
                        .flat_map(both)
                        .map(|it| it.replace('X', x).replace('Y', y))
                        .collect()
                };
                let Rule { head, positive, negative } = rule;
                Rule { head: ground(head), positive: ground(positive), negative: ground(negative) }
            })
        })
    }
}

impl Rule {
    fn random(rng: &mut Rng, class: Class) -> Rule {
        let atoms = |rng: &mut Rng, count: usize, arguments: &[&str]| -> Vec<String> {
            let atom = |_| match rng.choice(["p", "q", "r", "r", "s", "s"]).unwrap() {
                name @ ("p" | "q") => name.to_owned(),
                name => format!("{name}({})", rng.choice(arguments).unwrap()),
            };
            (0..count).map(atom).collect()
        };
        let heads =
            if class == Class::Disjunctive { [0, 1, 1, 2, 2, 3][rng.usize(..6)] } else { 1 };
        let (positives, negatives) = (rng.usize(..3), rng.usize(..3));
        let head = atoms(rng, heads, &["a", "b", "X", "X", "Y"]);
        let positive = atoms(rng, positives, &["a", "b", "X", "Y"]);
        let x = if head.iter().chain(&positive).any(|it| it.contains('X')) { "X" } else { "a" };
        let negatives = if class == Class::Definite { 0 } else { negatives };
        Rule { head, positive, negative: atoms(rng, negatives, &["a", "b", x, x, "_"]) }
    }

    fn body(&self, not: &str, truth: &str) -> String {
        let negations = self.negative.iter().map(|atom| format!("{not} {atom}"));
        let goals: Vec<_> = negations.chain(self.positive.iter().cloned()).collect();
        if goals.is_empty() { truth.to_owned() } else { goals.join(", ") }
    }
}

pub(crate) fn set_of(atoms: impl IntoIterator<Item = impl ToString>) -> Set {
    let place = |atom: String| BASE.iter().position(|it| *it == atom).unwrap();
    atoms.into_iter().fold(0, |set, atom| set | 1 << place(atom.to_string()))
}

pub(crate) fn set_in(lattice: &Lattice, model: &[usize]) -> Set {
    set_of(model.iter().map(|&atom| &lattice.base[atom].1))
}

pub(crate) fn atoms_of(set: Set) -> Vec<BaseAtom> {
    let read =
        |place: usize| herbrand_syntax::read_term(BASE[place], &Notation::default()).unwrap().term;
    let terms = (0..BASE.len()).filter(|place| set & 1 << place != 0).map(read);
    terms.map(|term| (PredicateId::of(&names::USER, &term).unwrap(), term)).collect()
}

pub(crate) fn proper_subsets(set: Set) -> impl Iterator<Item = Set> {
    (0..set).filter(move |subset| subset & !set == 0)
}
