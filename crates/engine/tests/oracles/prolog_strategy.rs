//! Prolog's own strategy against SWI-Prolog. Both run the same text, and must write the same.

use herbrand_engine::{Budget, Ending, ModelCache, prolog};
use herbrand_logic::{
    Lookup, MemoryProgram, Notation, PredicateId, Program, Query, Symbol, Term, names,
};

use crate::swipl;

pub(crate) const SETUP: &str = "
:- set_prolog_flag(occurs_check, true), set_prolog_flag(optimise_unify, false).
:- style_check([-singleton, -no_effect, -var_branches]).
:- encoding(utf8).
:- use_module(library(dcg/basics)), use_module(library(dcg/high_order)).
";

/// Writes one line with the first answers of a goal, its output, and the error that it raised.
const REPORT: &str = r"
report(Goal) :-
    copy_term(Goal, Asked),
    with_output_to(string(Output), catch(findall(Goal, limit(12, Goal), Result), Ball, formal(Ball, Result))),
    forall(member(Term, [Asked, Output]), show(Term)),
    ( is_list(Result) -> forall(member(Term, Result), show(Term)) ; show(Result) ),
    nl.
formal(Ball, raised(Formal)) :- ( Ball = error(Formal, _) -> true ; Formal = Ball ).
show(Term) :- copy_term(Term, Copy, _), numbervars(Copy, 0, _), writeq(Copy), write('   ').
";

#[test]
fn built_ins_give_the_same_answers_output_and_errors() {
    compare(include_str!("builtin_calls.pl"));
}

#[test]
fn random_changes_to_the_database_are_seen_by_the_same_calls() {
    compare(include_str!("database_changes.pl"));
}

#[test]
fn random_programs_with_cut_and_negation_give_the_same_sequences() {
    let mut text = String::from("main :- forall(case(Goal), report(Goal)).\n:- dynamic case/1.\n");
    let mut cases = String::new();
    for seed in 0..400 {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), seed, recurses: false };
        for level in 0..LEVELS {
            text += &generator.predicate(level);
            cases += &format!("case({}).\n", generator.call(level));
            cases += &format!("case(({})).\n", generator.body(level + 1, 2));
        }
    }
    compare(&(text + &cases));
}

#[test]
fn a_search_that_is_called_endless_does_not_end_and_a_silent_one_gives_no_more() {
    let mut text = format!("{SETUP}:- discontiguous case/1.\n");
    let mut cycles = Vec::new();
    for seed in 0..600 {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), seed, recurses: true };
        let clauses: String = (0..LEVELS).map(|level| generator.predicate(level)).collect();
        let program = herbrand_syntax::read_program(&clauses, &names::USER).unwrap();
        let goal = generator.call(1 + seed as usize % 2);
        let read = herbrand_syntax::read_term(&goal, &program.notation).unwrap();
        let query = Query { module: names::USER, goal: read.term, variables: read.variables };
        let models = ModelCache::new(&program, Budget { steps: 20_000, ..Budget::default() });
        if let (Some(cycle), _) = prolog::find_cycle(models.context(), &query) {
            text += &format!("{clauses}case({goal}).\n");
            cycles.push((clauses + &goal, cycle));
        }
    }
    text += "main :- forall(case(Goal), (flag(n, _, 0),
        call_with_inference_limit((Goal, flag(n, N, N + 1), fail ; true), 100000, Result),
        flag(n, Count, 0), format('~w ~w~n', [Result, Count]))).\n";
    let output = swipl::run(&text, "main");
    assert!(cycles.len() > 50 && cycles.len() == output.lines().count());
    for ((program, cycle), line) in cycles.iter().zip(output.lines()) {
        let count = line.strip_prefix("inference_limit_exceeded ").expect(program);
        assert!(!cycle.is_silent || count == cycle.answers_before.to_string(), "{program}");
    }
}

fn compare(text: &str) {
    let text = format!("{text}{REPORT}");
    let expected = swipl::run(&format!("{SETUP}{text}"), "main");

    let program = WithGrammarLibraries(herbrand_syntax::read_program(&text, &names::USER).unwrap());
    let query = Query { module: names::USER, goal: Term::atom("main"), variables: Vec::new() };
    let found = prolog::solve(ModelCache::new(&program, Budget::default()).context(), &query);
    let lines = expected.lines().zip(found.output.lines());
    let differences: Vec<_> = lines
        .filter(|(a, b)| a != b)
        .map(|(a, b)| format!("SWI-Prolog: {a}\n  Herbrand: {b}\n"))
        .collect();
    assert!(differences.is_empty(), "{}", differences.concat());
    assert_eq!(found.ending, Ending::Complete);
    assert_eq!(found.output.lines().count(), expected.lines().count());
}

struct WithGrammarLibraries(MemoryProgram);

impl herbrand_hir::Semantics for WithGrammarLibraries {}

impl Program for WithGrammarLibraries {
    fn lookup(&self, id: &PredicateId) -> Lookup {
        let exports =
            |library: &&str| herbrand_catalog::find_in(library, &id.name, id.arity).is_some();
        match ["dcg/basics", "dcg/high_order"].into_iter().find(exports) {
            Some(library) => {
                Lookup::Imported { library: library.into(), original: id.name.clone() }
            }
            None => self.0.lookup(id),
        }
    }

    fn predicates(&self) -> Vec<PredicateId> {
        self.0.predicates()
    }

    fn unread(&self) -> Option<Symbol> {
        None
    }

    fn notation(&self) -> Notation {
        self.0.notation()
    }
}

pub(crate) const LEVELS: usize = 5;

/// Unless it recurses, its predicates call only those of lower levels, and every search ends.
pub(crate) struct Generator {
    pub(crate) random: fastrand::Rng,
    pub(crate) seed: u64,
    pub(crate) recurses: bool,
}

impl Generator {
    pub(crate) fn predicate(&mut self, level: usize) -> String {
        let count = if self.random.u8(..6) == 0 { 10 } else { self.random.usize(1..4) };
        (0..count)
            .map(|_| format!("{} :- {}.\n", self.call(level), self.body(level, level.min(3))))
            .collect()
    }

    pub(crate) fn call(&mut self, level: usize) -> String {
        let arguments: Vec<_> =
            (0..1 + (level + self.seed as usize) % 3).map(|_| self.term(2)).collect();
        format!("p{}_{level}({})", self.seed, arguments.join(", "))
    }

    fn body(&mut self, level: usize, depth: usize) -> String {
        if depth == 0 {
            return self.goal(level);
        }
        let [a, b, c] = [(); 3].map(|()| self.body(level, depth - 1));
        match self.random.u8(..16) {
            0..5 => format!("{a}, {b}"),
            5..8 => format!("({a} ; {b})"),
            8 | 9 => format!("({a} -> {b} ; {c})"),
            10 => format!("({a} *-> {b} ; {c})"),
            11 => format!("\\+ ({a})"),
            12 => format!("call(({a}))"),
            13 => format!("findall({}, ({a}), {})", self.term(1), self.variable()),
            _ => a,
        }
    }

    fn goal(&mut self, level: usize) -> String {
        let (x, y) = (self.variable(), self.variable());
        match self.random.u8(..18) {
            0..7 if level > 0 => {
                let callee = self.random.usize(..if self.recurses { LEVELS } else { level });
                self.call(callee)
            }
            7 | 8 => "!".to_owned(),
            9 | 10 => format!("{} = {}", self.term(1), self.term(2)),
            11 => format!("{x} \\== {}", self.term(1)),
            12 => format!("nonvar({x})"),
            13 => format!("member({x}, [1, 2, a])"),
            14 => format!("(integer({x}) -> {y} is {x} + 1 ; true)"),
            _ => "true".to_owned(),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        match self.random.u8(..12) {
            0 if depth > 0 => format!("f({}, {})", self.term(depth - 1), self.term(depth - 1)),
            1 if depth > 0 => format!("[{}|{}]", self.term(depth - 1), self.term(depth - 1)),
            2..5 => ["a", "1", "2", "[]", "1.5"][self.random.usize(..5)].to_owned(),
            _ => self.variable(),
        }
    }

    fn variable(&mut self) -> String {
        self.random.char('A'..='E').to_string()
    }
}
