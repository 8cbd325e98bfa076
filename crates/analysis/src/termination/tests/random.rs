//! Runs random programs in the Prolog engine, to confirm what is claimed of them.

use fastrand::Rng;
use herbrand_engine::{Ending, Reason};

use super::*;
use crate::nontermination::run;

const PREDICATES: [(&str, usize); 3] = [("p", 2), ("q", 1), ("r", 2)];

struct Generator {
    random: Rng,
    has_control: bool,
    has_numbers: bool,
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn term(&mut self, depth: u32, variables: &[&'static str]) -> String {
        match self.random.u32(..if depth == 0 { 6 } else { 9 }) {
            0..5 if !variables.is_empty() => self.pick(variables).to_owned(),
            _ if self.has_numbers => self.random.i32(-2..5).to_string(),
            0..6 => self.pick(&["0", "[]", "a"]).to_owned(),
            6 => format!("s({})", self.term(depth - 1, variables)),
            _ => format!("[{}|{}]", self.term(0, variables), self.term(depth - 1, variables)),
        }
    }

    fn atom(&mut self, (name, arity): (&str, usize), depth: u32) -> String {
        let args: Vec<_> = (0..arity).map(|_| self.term(depth, &["X", "Y", "Z"])).collect();
        format!("{name}({})", args.join(", "))
    }

    fn goal(&mut self, depth: u32) -> String {
        let [a, b] = [0, 1].map(|depth| self.term(depth, &["X", "Y"]));
        match self.random.u32(..14) {
            0 => format!("{a} = {b}"),
            1 if depth > 0 => format!("( {} ; {} )", self.goal(0), self.goal(0)),
            2 if self.has_control => "!".to_owned(),
            3 if self.has_control && depth > 0 => format!("\\+ {}", self.goal(0)),
            4 if self.has_control && depth > 0 => {
                format!("( {} -> {} ; {} )", self.goal(0), self.goal(0), self.goal(0))
            }
            5 if self.has_control => format!("{a} {} {b}", self.pick(&["\\=", "==", "\\=="])),
            6..8 if self.has_numbers => format!("{a} {} {b}", self.pick(&["<", ">", ">=", "=\\="])),
            8..10 if self.has_numbers => {
                format!("Z is {a} {} {b}", self.pick(&["+", "-", "-", "//", "mod", "*"]))
            }
            6 => format!("member({a}, {b})"),
            _ => {
                let callee = PREDICATES[self.random.usize(..PREDICATES.len())];
                self.atom(callee, 1)
            }
        }
    }

    fn program(&mut self) -> String {
        let mut text = String::new();
        for predicate in PREDICATES {
            for _ in 0..self.random.u32(1..4) {
                let goals: Vec<_> = (0..self.random.u32(..4)).map(|_| self.goal(1)).collect();
                let body = if goals.is_empty() { "true".to_owned() } else { goals.join(", ") };
                text += &format!("{} :- {body}.\n", self.atom(predicate, 2));
            }
        }
        text
    }

    /// A query in a mode of `p/2`.
    fn query(&mut self, signs: &str) -> Query {
        let args = signs.chars().map(|sign| match sign {
            '+' => self.term(2, &[]),
            '?' => self.term(2, &["A", "B"]),
            _ => "_".to_owned(),
        });
        let text = format!("p({})", args.collect::<Vec<_>>().join(", "));
        let read = herbrand_syntax::read_term(&text, &Default::default()).unwrap();
        Query { module: names::USER, goal: read.term, variables: read.variables }
    }
}

fn ends(program: &MemoryProgram, query: &Query, steps: u64) -> bool {
    let ending = run(program, query, steps).ending;
    !matches!(ending, Ending::Partial(Reason::Limit(_) | Reason::Loops | Reason::Endless))
}

#[test]
fn what_terminates_ends_and_witnesses_and_slices_do_not() {
    let count = std::env::var("HERBRAND_SEEDS").map_or(240, |it| it.parse().unwrap());
    let (mut proofs, mut loops) = (0, 0);
    for seed in 0..count {
        let random = Rng::with_seed(seed);
        let mut generator =
            Generator { random, has_control: seed % 2 == 1, has_numbers: seed % 4 > 1 };
        let (text, signs) = (generator.program(), generator.pick(&["++", "+-", "?+", "+?", "--"]));
        let program = read(&text);
        match decide(&program, &queries(&program, &format!("p {signs}"))) {
            Termination::Terminates { .. } => {
                proofs += 1;
                for query in (0..8).map(|_| generator.query(signs)) {
                    assert!(ends(&program, &query, 5_000_000), "{seed}: {}\n{text}", query.goal);
                }
            }
            Termination::Loops(found) => {
                loops += 1;
                let witness = &found.witness;
                let mut args = signs.chars().zip(witness.goal.args());
                assert!(args.all(|(sign, arg)| arg.is_ground() == (sign == '+')), "{seed}");
                assert!(!ends(&program, witness, 20_000), "{seed}: {}\n{text}", witness.goal);
                let slice = sliced(&program, &found.slice);
                let part =
                    read(&format!("{slice} p(_, _) :- false. q(_) :- false. r(_, _) :- false."));
                assert!(!ends(&part, witness, 20_000), "{seed}: {}\n{slice}\n{text}", witness.goal);
            }
            Termination::Unknown => {}
        }
    }
    assert!(proofs > count / 5 && loops > count / 10, "{proofs} proofs and {loops} loops");
}
