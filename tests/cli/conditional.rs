//! Random programs with constraints: every view must give the solutions that brute force finds.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::Folder;

const PREDICATES: usize = 24;
const HIGHEST: i64 = 3;
const NAMES: [&str; 3] = ["X", "Y", "Z"];
const LIBRARIES: &str = ":- use_module(library(clpfd)).\n:- use_module(library(reif)).\n";

/// The text of a goal or an expression, and its value for X, Y and Z.
struct Piece<T>(String, Box<dyn Fn([i64; 3]) -> T>);

/// Has the predicates `p0/2`, `p1/2` and so on, each of which may call the earlier ones.
struct Program {
    random: Rng,
    negates: bool,
    text: String,
    relations: Vec<BTreeSet<[i64; 2]>>,
}

#[test]
fn facts_and_conditional_atoms_are_together_the_whole_relation() {
    for seed in 0..2 {
        let program = Program::new(seed, true);
        let folder = Folder::of(&program.text);
        let listing = folder.run(&["model", "main.pl"]).stdout;
        assert!(listing.contains(":-"), "{listing}");
        // The listing is a program too. Its variables are those of the atoms, so all have domains.
        let empty = (0..PREDICATES).filter(|&it| program.relations[it].is_empty());
        let empty: String = empty.map(|it| format!("p{it}(_, _) :- fail.\n")).collect();
        let listed = Folder::of(format!("{LIBRARIES}{listing}{empty}{}", labelings()));
        assert_eq!(instances(&listed, "prolog"), program.atoms(), "{}{listing}", program.text);

        let model = folder.run(&["model", "main.pl", "--format", "json"]).json();
        for (relation, expected) in list(&model["predicates"]).iter().zip(&program.relations) {
            let conditional = list(&relation["conditional"]);
            let status = if conditional.is_empty() { "complete" } else { "partial" };
            assert_eq!(relation["status"], status, "{}{relation}", program.text);
            assert!(conditional.iter().all(|it| it["satisfiable"] == true), "{relation}");
            assert_eq!(expected.is_empty(), conditional.is_empty() && relation["count"] == 0);
        }
    }
}

#[test]
fn both_strategies_give_the_solutions() {
    for seed in 10..12 {
        // Prolog's negation would not wait for the labeling.
        let program = Program::new(seed, seed % 2 == 0);
        let folder = Folder::of(program.text.clone() + &labelings());
        assert_eq!(instances(&folder, "logic"), program.atoms(), "{}", program.text);
        if !program.negates {
            assert_eq!(instances(&folder, "prolog"), program.atoms(), "{}", program.text);
        }
    }
}

#[test]
fn stages_proofs_and_trees_agree_with_the_solutions() {
    let mut program = Program::new(20, false);
    let folder = Folder::of(program.text.clone() + &labelings());
    let stages = folder.run(&["stages", "main.pl", "--format", "json"]).json();
    let atoms = list(&stages["stages"]).iter().flat_map(texts);
    let solutions: BTreeSet<_> = atoms.filter(|atom| atom.starts_with("solution(")).collect();
    assert_eq!(solutions, program.atoms(), "{}", program.text);

    for _ in 0..4 {
        let (index, x) = (program.random.usize(..PREDICATES), program.random.i64(0..=HIGHEST));
        let (goal, holds) =
            (format!("p{index}({x}, Y)"), program.relations[index].iter().any(|it| it[0] == x));
        let why = folder.run(&["why", "main.pl", &goal, "--format", "json"]).json();
        assert_eq!(why["holds"], holds, "{}{goal}", program.text);
        let tree = folder.run(&["sld", "main.pl", &goal, "--depth", "60"]).stdout;
        assert_eq!(tree.contains('□'), holds, "{}{tree}", program.text);
    }
}

fn labelings() -> String {
    let clause = |it| format!("solution({it}, X, Y) :- p{it}(X, Y), label([X, Y]).\n");
    (0..PREDICATES).map(clause).collect()
}

fn instances(folder: &Folder, strategy: &str) -> BTreeSet<String> {
    let goal = "solution(P, X, Y)";
    let result =
        folder.run(&["query", "main.pl", goal, "--strategy", strategy, "--format", "json"]).json();
    assert_eq!(result["status"], "complete", "{result}");
    texts(&result["instances"]).collect()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn texts(value: &Value) -> impl Iterator<Item = String> {
    list(value).iter().map(|it| it.as_str().unwrap().to_owned())
}

impl Program {
    fn new(seed: u64, negates: bool) -> Program {
        let (random, text) = (Rng::with_seed(seed), LIBRARIES.to_owned());
        let mut program = Program { random, negates, text, relations: Vec::new() };
        for _ in 0..PREDICATES {
            let clauses = program.random.usize(1..=2);
            let relation = (0..clauses).flat_map(|_| program.clause()).collect();
            program.relations.push(relation);
        }
        program
    }

    fn atoms(&self) -> BTreeSet<String> {
        let rows = self.relations.iter().enumerate().flat_map(|(index, relation)| {
            relation.iter().map(move |[x, y]| format!("solution({index},{x},{y})"))
        });
        rows.collect()
    }

    /// Adds a clause of the next predicate, and gives its solutions.
    fn clause(&mut self) -> Vec<[i64; 2]> {
        let goals: Vec<_> = (0..self.random.usize(1..=3)).map(|_| self.goal(1)).collect();
        let mut body: Vec<_> = goals.iter().map(|goal| goal.0.clone()).collect();
        let place = self.random.usize(..=body.len());
        body.insert(place, format!("[X, Y, Z] ins 0..{HIGHEST}"));
        if self.random.u8(..4) == 0 {
            let labeling = format!("label([{}])", NAMES[..self.random.usize(1..=3)].join(", "));
            body.insert(self.random.usize(place + 1..=body.len()), labeling);
        }
        self.text += &format!("p{}(X, Y) :- {}.\n", self.relations.len(), body.join(", "));
        let size = HIGHEST + 1;
        let all = (0..size.pow(3)).map(|it| [it % size, it / size % size, it / size / size]);
        all.filter(|&it| goals.iter().all(|goal| goal.1(it))).map(|[x, y, _]| [x, y]).collect()
    }

    fn goal(&mut self, depth: usize) -> Piece<bool> {
        let (Piece(a, first), Piece(b, second)) = (self.operand(), self.operand());
        match self.random.u8(..10) {
            0 => Piece(format!("dif({a}, {b})"), Box::new(move |it| first(it) != second(it))),
            1..=3 if !self.relations.is_empty() => {
                let index = self.random.usize(..self.relations.len());
                let relation = self.relations[index].clone();
                let is_negated = self.negates && self.random.u8(..3) == 0;
                let sign = if is_negated { "\\+ " } else { "" };
                let holds = move |it| relation.contains(&[first(it), second(it)]) != is_negated;
                Piece(format!("{sign}p{index}({a}, {b})"), Box::new(holds))
            }
            4 if depth > 0 => {
                let (Piece(p, either), Piece(q, or)) = (self.goal(0), self.goal(0));
                Piece(format!("({p} ; {q})"), Box::new(move |it| either(it) || or(it)))
            }
            5 if depth > 0 => {
                let (Piece(p, then), Piece(q, otherwise)) = (self.comparison(), self.comparison());
                let holds =
                    move |it| if first(it) == second(it) { then(it) } else { otherwise(it) };
                Piece(format!("if_({a} = {b}, {p}, {q})"), Box::new(holds))
            }
            _ => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Piece<bool> {
        type Test = fn(&i64, &i64) -> bool;
        let tests: [(_, Test); 4] =
            [("#=", i64::eq), ("#\\=", i64::ne), ("#<", i64::lt), ("#>=", i64::ge)];
        let (name, test) = tests[self.random.usize(..tests.len())];
        let (Piece(a, left), Piece(b, right)) = (self.expression(), self.operand());
        Piece(format!("{a} {name} {b}"), Box::new(move |it| test(&left(it), &right(it))))
    }

    fn expression(&mut self) -> Piece<i64> {
        let (Piece(a, left), Piece(b, right)) = (self.operand(), self.operand());
        match self.random.u8(..5) {
            0 => Piece(format!("{a} + {b}"), Box::new(move |it| left(it) + right(it))),
            1 => Piece(format!("{a} * {b}"), Box::new(move |it| left(it) * right(it))),
            2 => Piece(format!("abs({a} - {b})"), Box::new(move |it| (left(it) - right(it)).abs())),
            _ => Piece(a, left),
        }
    }

    fn operand(&mut self) -> Piece<i64> {
        let (variable, constant) = (self.random.usize(..4), self.random.i64(0..=HIGHEST));
        match NAMES.get(variable) {
            Some(name) => Piece((*name).to_owned(), Box::new(move |it| it[variable])),
            None => Piece(constant.to_string(), Box::new(move |_| constant)),
        }
    }
}
