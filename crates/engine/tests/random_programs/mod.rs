//! Small random programs, as plain data that a test can evaluate naively or print.

use std::fmt;

use fastrand::Rng;

pub(crate) const CONSTANTS: [&str; 3] = ["a", "b", "c"];
pub(crate) const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
/// The predicates are `p0`, `p1` and so on, with these arities.
pub(crate) const ARITIES: [usize; 6] = [0, 1, 1, 2, 2, 0];

/// What a program may have besides definite, function-free clauses.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub(crate) negation: bool,
    pub(crate) function_symbols: bool,
    /// Each rule starts by giving all its variables a value from `d/1`.
    pub(crate) is_guarded: bool,
    /// `call/N`, if-then-else, `forall/2` and lambdas. The rules must be guarded.
    pub(crate) control: bool,
}

#[derive(Clone)]
pub(crate) struct Rules(pub(crate) Vec<Rule>);

#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) head: Atom,
    pub(crate) body: Vec<Literal>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Atom {
    pub(crate) predicate: usize,
    pub(crate) args: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Literal {
    Domain(String),
    Call(Atom),
    /// An argument `_` is local.
    Not(Atom),
    Equal(String, String),
    Different(String, String),
    Either(Atom, Atom),
    /// `call/N` of a closure that lacks all the atom's arguments.
    Closure(Atom),
    /// The same through a lambda, which has no model.
    Lambda(Atom),
    /// `call/1`, or a predicate of the program that calls its argument.
    Wrapped(&'static str, Box<Literal>),
    If(Atom, Atom, Atom),
    /// The atom fails for every constant as its first argument, said with `forall/2`.
    NoneAtAll(Atom),
}

pub(crate) fn generate(seed: u64, features: Features) -> Rules {
    let mut maker = Maker { random: Rng::with_seed(seed), features };
    Rules((0..maker.random.usize(5..16)).map(|_| maker.rule()).collect())
}

struct Maker {
    random: Rng,
    features: Features,
}

impl Maker {
    fn rule(&mut self) -> Rule {
        let head = self.atom();
        let mut body = Vec::from_iter((0..self.random.usize(0..4)).map(|_| self.literal()));
        // A variable that only negations have would be local to them.
        let mut binding = head.to_string();
        binding.extend(
            body.iter().filter(|it| matches!(it, Literal::Call(_))).map(|it| it.to_string()),
        );
        let all =
            format!("{head} {}", Vec::from_iter(body.iter().map(|it| it.to_string())).concat());
        for variable in VARIABLES.into_iter().filter(|it| all.contains(it)) {
            if self.features.is_guarded || self.features.negation && !binding.contains(variable) {
                body.insert(0, Literal::Domain(variable.to_owned()));
            }
        }
        Rule { head, body }
    }

    fn literal(&mut self) -> Literal {
        match self.random.u32(0..if self.features.control { 80 } else { 12 }) {
            12..22 => Literal::Closure(self.atom()),
            22 => Literal::Lambda(self.atom()),
            23..33 => Literal::Wrapped("call", self.literal().into()),
            33..39 => Literal::Wrapped("run", Literal::Not(self.atom()).into()),
            39..47 => Literal::If(self.atom(), self.atom(), self.atom()),
            47..53 => Literal::NoneAtAll(self.atom()),
            0 => Literal::Equal(self.term(2), self.term(2)),
            1 => Literal::Either(self.atom(), self.atom()),
            2 if self.features.negation => Literal::Different(self.term(0), self.term(0)),
            3..7 if self.features.negation => {
                let mut atom = self.atom();
                if !self.features.is_guarded && self.random.u32(0..4) == 0 {
                    atom = atom.starting_with("_");
                }
                Literal::Not(atom)
            }
            _ => Literal::Call(self.atom()),
        }
    }

    fn atom(&mut self) -> Atom {
        let predicate = self.random.usize(0..ARITIES.len());
        Atom { predicate, args: (0..ARITIES[predicate]).map(|_| self.term(2)).collect() }
    }

    fn term(&mut self, depth: u32) -> String {
        let may_nest = self.features.function_symbols && depth > 0;
        match self.random.u32(0..if may_nest { 14 } else { 10 }) {
            0..4 => CONSTANTS[self.random.usize(0..CONSTANTS.len())].to_owned(),
            4..10 => VARIABLES[self.random.usize(0..VARIABLES.len())].to_owned(),
            10..13 => format!("f({})", self.term(depth - 1)),
            _ => format!("g({},{})", self.term(depth - 1), self.term(depth - 1)),
        }
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        CONSTANTS.iter().try_for_each(|constant| writeln!(f, "d({constant})."))?;
        writeln!(f, "run(G) :- G.")?;
        self.0.iter().try_for_each(|Rule { head, body }| {
            let goals = Vec::from_iter(body.iter().map(Literal::to_string)).join(", ");
            if goals.is_empty() {
                writeln!(f, "{head}.")
            } else {
                writeln!(f, "{head} :- {goals}.")
            }
        })
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Domain(term) => write!(f, "d({term})"),
            Literal::Call(atom) => write!(f, "{atom}"),
            Literal::Not(atom) => write!(f, "\\+({atom})"),
            Literal::Equal(left, right) => write!(f, "{left} = {right}"),
            Literal::Different(left, right) => write!(f, "{left} \\= {right}"),
            Literal::Either(left, right) => write!(f, "({left} ; {right})"),
            Literal::Closure(Atom { predicate, args }) => {
                write!(f, "call({})", [&[format!("p{predicate}")], &args[..]].concat().join(","))
            }
            Literal::Lambda(atom) => write!(f, "call([_]>>{atom}, a)"),
            Literal::Wrapped(wrapper, literal) => write!(f, "{wrapper}({literal})"),
            Literal::If(test, then, otherwise) => write!(f, "({test} -> {then} ; {otherwise})"),
            Literal::NoneAtAll(atom) => write!(f, "forall({}, fail)", atom.starting_with("_")),
        }
    }
}

impl Atom {
    pub(crate) fn starting_with(&self, first: &str) -> Atom {
        let mut atom = self.clone();
        atom.args.iter_mut().take(1).for_each(|arg| *arg = first.to_owned());
        atom
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "p{}", self.predicate)?;
        if self.args.is_empty() { Ok(()) } else { write!(f, "({})", self.args.join(",")) }
    }
}
