//! The engines against the definitions, and against each other, on random programs.

use std::collections::BTreeSet;

use fastrand::Rng;
use herbrand_engine::{Budget, Ending, ModelCache, Models, Strategy, solve};
use herbrand_logic::{Gap, MemoryProgram, PredicateId, Term, subsumes};

use crate::{
    query,
    random_programs::{ARITIES, Atom, CONSTANTS, Features, Literal, Rules, VARIABLES, generate},
    read,
};

/// The program's constants, and one that stands for all other terms.
const UNIVERSE: [&str; 4] = ["a", "b", "c", "other"];
const SMALL: Budget = Budget { steps: 20_000, ..Budget::DEFAULT };
const DEFINITE: Features =
    Features { negation: false, function_symbols: false, is_guarded: false, control: false };
const NORMAL: Features = Features { negation: true, ..DEFINITE };
const WITH_TERMS: Features = Features { function_symbols: true, ..DEFINITE };

#[test]
fn models_and_answers_are_the_limit_of_t_p() {
    (0..150).for_each(|seed| check_against_definition(&generate(seed, DEFINITE), true));
}

#[test]
fn models_and_answers_are_the_well_founded_model() {
    let features = Features { is_guarded: true, ..NORMAL };
    (0..200).for_each(|seed| check_against_definition(&generate(seed, features), true));
}

#[test]
fn control_constructs_mean_their_expansions() {
    let mut complete = 0;
    for seed in 0..200 {
        let rules = generate(seed, Features { is_guarded: true, control: true, ..NORMAL });
        let is_pure = !rules.to_string().contains(">>");
        check_against_definition(&rules, is_pure);
        complete += usize::from(is_pure);
    }
    assert!((100..200).contains(&complete), "{complete}");
}

#[test]
fn floundering_never_makes_anything_false() {
    (0..200).for_each(|seed| check_against_definition(&generate(seed, NORMAL), false));
}

#[test]
fn what_is_said_holds_whatever_a_broken_clause_was() {
    for seed in 0..150 {
        let whole = generate(seed, Features { is_guarded: true, ..NORMAL });
        let mut program = read(&Rules(whole.0[1..].to_vec()).to_string());
        program.entry(id(whole.0[0].head.predicate)).add_gap(Gap::BrokenClause);
        check_results(&program, &whole, Budget::DEFAULT, false);
    }
}

#[test]
fn what_is_said_holds_wherever_the_steps_run_out() {
    for seed in 0..150 {
        let rules = generate(seed, Features { is_guarded: true, ..NORMAL });
        let budget = Budget { steps: 200 + seed * 30, ..Budget::DEFAULT };
        check_results(&read(&rules.to_string()), &rules, budget, false);
    }
}

#[test]
fn sld_resolution_refutes_the_atoms_of_the_least_model() {
    let mut compared = 0;
    for seed in 0..150 {
        let rules = generate(seed, WITH_TERMS);
        let program = read(&rules.to_string());
        let cache = ModelCache::new(&program, SMALL);
        for predicate in defined(&program) {
            let model = Found::in_model(&cache, predicate);
            for atom in atoms(predicate, &["a", "f(b)", "g(a,a)"]) {
                let refuted = Found::by_query(&cache, &atom.to_string(), Strategy::Prolog);
                let is_in_model = model.has(&query(&atom.to_string()).goal);
                if is_in_model && refuted.is_complete {
                    assert!(!refuted.facts.is_empty(), "{atom} in\n{rules}");
                } else if model.is_complete && !refuted.facts.is_empty() {
                    assert!(is_in_model, "{atom} in\n{rules}");
                }
                compared += usize::from(refuted.is_complete && model.is_complete);
            }
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn the_order_of_goals_and_clauses_does_not_change_the_answers() {
    for (seed, features) in (0..300).zip([WITH_TERMS, NORMAL].into_iter().cycle()) {
        let rules = generate(seed, features);
        let (mut shuffled, mut random) = (rules.clone(), Rng::with_seed(seed));
        random.shuffle(&mut shuffled.0);
        shuffled.0.iter_mut().for_each(|rule| random.shuffle(&mut rule.body));
        let programs = [&rules, &shuffled].map(|it| read(&it.to_string()));
        let caches = programs.each_ref().map(|program| ModelCache::new(program, SMALL));
        for predicate in defined(&programs[0]) {
            let [one, other] = caches.each_ref().map(|cache| Found::in_model(cache, predicate));
            assert!(one.agrees_with(&other), "p{predicate} in\n{rules}\nand\n{shuffled}");
        }
    }
}

#[test]
fn bottom_up_and_tabled_evaluation_agree() {
    for seed in 0..200 {
        let rules = generate(seed, Features { is_guarded: true, ..WITH_TERMS });
        let program = read(&rules.to_string());
        let (models, tables) = (ModelCache::new(&program, SMALL), by_tables(&program, SMALL));
        for predicate in defined(&program) {
            let answers = Found::by_query(&tables, &open_goal(predicate), Strategy::Logic);
            assert!(answers.agrees_with(&Found::in_model(&models, predicate)), "{rules}");
        }
    }
}

#[test]
fn a_larger_budget_loses_no_fact() {
    for seed in 0..200 {
        let rules = generate(seed, WITH_TERMS);
        let program = read(&rules.to_string());
        let caches = [600, 3_000, 40_000]
            .map(|steps| ModelCache::new(&program, Budget { steps, sample: usize::MAX, ..SMALL }));
        for predicate in defined(&program) {
            let found = caches.each_ref().map(|cache| Found::in_model(cache, predicate));
            for pair in found.windows(2) {
                assert!(pair[0].facts.iter().all(|it| pair[1].has(it)), "p{predicate} in\n{rules}");
            }
        }
    }
}

fn check_against_definition(rules: &Rules, must_be_complete: bool) {
    check_results(&read(&rules.to_string()), rules, Budget::DEFAULT, must_be_complete);
}

/// Compares the model, the open query and each ground query with the meaning of `rules`.
fn check_results(program: &MemoryProgram, rules: &Rules, budget: Budget, must_be_complete: bool) {
    let (certain, possible) = well_founded_model(rules);
    let (models, tables) = (ModelCache::new(program, budget), by_tables(program, budget));
    for predicate in defined(program) {
        let model = Found::in_model(&models, predicate);
        let open = Found::by_query(&tables, &open_goal(predicate), Strategy::Logic);
        for atom in atoms(predicate, &UNIVERSE) {
            let ground = Found::by_query(&tables, &atom.to_string(), Strategy::Logic);
            let term = query(&atom.to_string()).goal;
            let is_true = certain.contains(&atom);
            let is_undefined = !is_true && possible.contains(&atom);
            for (way, found) in [("model", &model), ("open", &open), ("ground", &ground)] {
                let said_undefined = found.undefined.iter().any(|it| subsumes(it, &term));
                let said = (found.has(&term), said_undefined && !found.has(&term));
                let is_right = match found.is_complete {
                    true => said == (is_true, is_undefined),
                    false => !must_be_complete && (is_true || !said.0),
                };
                assert!(is_right, "{way}: {atom} is {said:?}, {} in\n{rules}", found.is_complete);
            }
        }
    }
}

/// Queries that ask for a number of answers start from the goal, and read no models.
fn by_tables(program: &MemoryProgram, budget: Budget) -> ModelCache<'_> {
    ModelCache::new(program, Budget { results: 1_000_000, ..budget })
}

struct Found {
    facts: Vec<Term>,
    undefined: Vec<Term>,
    is_complete: bool,
}

impl Found {
    fn in_model(cache: &ModelCache<'_>, predicate: usize) -> Found {
        let model = cache.model(&id(predicate));
        let (facts, undefined) = (model.facts.atoms().collect(), model.undefined.clone());
        Found { facts, undefined, is_complete: model.status.is_complete() }
    }

    fn by_query(cache: &ModelCache<'_>, goal: &str, strategy: Strategy) -> Found {
        let query = query(goal);
        let answers = solve(cache.context(), &query, Some(strategy));
        let instance = |answer: &herbrand_engine::Answer| {
            query.goal.substitute(&mut |var| answer.values[var.index()].clone())
        };
        Found {
            facts: answers.answers.iter().map(instance).collect(),
            undefined: answers.undefined.iter().map(instance).collect(),
            is_complete: answers.ending == Ending::Complete,
        }
    }

    fn has(&self, atom: &Term) -> bool {
        self.facts.iter().any(|fact| subsumes(fact, atom))
    }

    fn agrees_with(&self, other: &Found) -> bool {
        let covers = |a: &Found, b: &Found| !a.is_complete || b.facts.iter().all(|it| a.has(it));
        covers(self, other) && covers(other, self)
    }
}

fn id(predicate: usize) -> PredicateId {
    PredicateId::user(format!("p{predicate}"), ARITIES[predicate])
}

fn defined(program: &MemoryProgram) -> impl Iterator<Item = usize> {
    (0..ARITIES.len()).filter(|&it| program.predicates.contains_key(&id(it)))
}

fn open_goal(predicate: usize) -> String {
    id(predicate).open_goal().to_string()
}

fn atoms(predicate: usize, universe: &[&str]) -> Vec<Atom> {
    tuples(ARITIES[predicate], universe).into_iter().map(|args| Atom { predicate, args }).collect()
}

fn tuples(length: usize, universe: &[&str]) -> Vec<Vec<String>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        let extend = |tuple: &Vec<String>| {
            Vec::from_iter(universe.iter().map(|it| [tuple.clone(), vec![it.to_string()]].concat()))
        };
        shorter.iter().flat_map(extend).collect()
    })
}

type Interpretation = BTreeSet<Atom>;

/// The true atoms and those that are not false, by the alternating fixpoint.
fn well_founded_model(rules: &Rules) -> (Interpretation, Interpretation) {
    let mut certain = Interpretation::new();
    loop {
        let possible = least_model(rules, &certain);
        let next = least_model(rules, &possible);
        if next == certain {
            return (certain, possible);
        }
        certain = next;
    }
}

/// The limit of T_P, with negation read off `assumed`.
fn least_model(rules: &Rules, assumed: &Interpretation) -> Interpretation {
    let assignments = tuples(VARIABLES.len(), &UNIVERSE);
    let mut stage = Interpretation::new();
    loop {
        let instances =
            rules.0.iter().flat_map(|rule| assignments.iter().map(move |it| (rule, it)));
        let next: Interpretation = instances
            .filter(|(rule, values)| rule.body.iter().all(|it| holds(it, values, &stage, assumed)))
            .map(|(rule, values)| ground(&rule.head, values))
            .collect();
        if next == stage {
            return stage;
        }
        stage = next;
    }
}

fn holds(
    literal: &Literal,
    values: &[String],
    stage: &Interpretation,
    assumed: &Interpretation,
) -> bool {
    match literal {
        Literal::Domain(term) => CONSTANTS.contains(&value(term, values)),
        Literal::Call(atom) | Literal::Closure(atom) | Literal::Lambda(atom) => {
            stage.contains(&ground(atom, values))
        }
        Literal::Wrapped(_, literal) => holds(literal, values, stage, assumed),
        Literal::If(test, then, otherwise) => {
            let is_in = |atoms: &Interpretation, atom| atoms.contains(&ground(atom, values));
            is_in(stage, test) && is_in(stage, then)
                || !is_in(assumed, test) && is_in(stage, otherwise)
        }
        Literal::NoneAtAll(atom) => {
            holds(&Literal::Not(atom.starting_with("_")), values, stage, assumed)
        }
        Literal::Either(left, right) => {
            [left, right].iter().any(|it| stage.contains(&ground(it, values)))
        }
        Literal::Equal(left, right) => value(left, values) == value(right, values),
        Literal::Different(left, right) => value(left, values) != value(right, values),
        Literal::Not(atom) => !assumed.iter().any(|other| {
            let mut pairs = atom.args.iter().zip(&other.args);
            other.predicate == atom.predicate
                && pairs.all(|(a, b)| a == "_" || value(a, values) == b)
        }),
    }
}

fn ground(atom: &Atom, values: &[String]) -> Atom {
    Atom { args: atom.args.iter().map(|arg| value(arg, values).to_owned()).collect(), ..*atom }
}

fn value<'a>(term: &'a str, values: &'a [String]) -> &'a str {
    VARIABLES.iter().position(|it| *it == term).map_or(term, |place| &values[place])
}
