//! Random programs with directives, loaded by SWI-Prolog and by the real binary.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
    process::{Command, Stdio},
};

use serde_json::Value;

const PREDICATES: [&str; 4] = ["p", "q", "r", "s"];
/// Prints the answers of a goal in Prolog's order, or its error, after a tag. The second clause is
/// there as `retract/1` defines an unknown predicate only if SWI-Prolog has met its name.
const SHOW: &str = "show(Tag, X, Goal) :-
    catch(findall(X, Goal, Found), error(Formal, _), Found = Formal), print(Tag), write(' '), print(Found), nl.
mention :- p(_), q(_), r(_), s(_).\n";

#[test]
fn each_directive_and_the_end_of_loading_see_the_database_that_swi_prolog_has() {
    for seed in 0..120 {
        let comparison = Comparison::run(seed, false);
        assert_eq!(comparison.ours, comparison.expected, "{}", comparison.text);
        assert!(comparison.check_models().iter().all(|status| status == "complete"));
    }
}

#[test]
fn nothing_false_is_said_after_a_directive_that_cannot_be_finished() {
    let mut statuses = BTreeSet::new();
    for seed in 1000..1120 {
        let comparison = Comparison::run(seed, true);
        for (tag, found) in &comparison.ours {
            assert_eq!(found, &comparison.expected[tag], "at {tag} of\n{}", comparison.text);
        }
        statuses.extend(comparison.check_models());
    }
    assert_eq!(Vec::from_iter(statuses), ["complete", "partial", "unknown"]);
}

struct Comparison {
    text: String,
    /// What each `show/3` printed, by its tag.
    expected: BTreeMap<String, String>,
    ours: BTreeMap<String, String>,
    model: Value,
}

impl Comparison {
    fn run(seed: u64, leaves_sandbox: bool) -> Comparison {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), tags: 0, leaves_sandbox };
        let (before, included, after) =
            (generator.sentences(), generator.sentences(), generator.sentences());
        let last = PREDICATES.map(|name| format!("show({name}, X, {name}(X))"));
        let examples: String = last.iter().map(|goal| format!("% ?- {goal}.\n")).collect();
        let main = format!("{SHOW}{before}:- include(part).\n{after}{examples}");
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("main.pl"), &main).unwrap();
        fs::write(folder.path().join("part.pl"), &included).unwrap();

        let goal = last.join(", ");
        let printed = output(
            "swipl",
            &["-q", "-f", "none", "-g", &goal, "-t", "halt", "main.pl"],
            folder.path(),
        );
        let herbrand = |args: &[&str]| -> Value {
            let args = [args, &["main.pl", "--format", "json"]].concat();
            serde_json::from_str(&output(env!("CARGO_BIN_EXE_herbrand"), &args, folder.path()))
                .unwrap()
        };
        let queries = herbrand(&["query", "--strategy", "prolog"]);
        let outputs =
            queries["queries"].as_array().unwrap().iter().map(|it| it["output"].as_str().unwrap());
        let mut expected = by_tag(&printed);
        // `query` runs the directives of the one file that it is given.
        expected.retain(|tag, _| main.contains(&format!("show({tag},")));
        let (ours, model) = (by_tag(&outputs.collect::<String>()), herbrand(&["model"]));
        Comparison {
            text: format!("% seed {seed}\n{main}% part.pl\n{included}"),
            expected,
            ours,
            model,
        }
    }

    /// Checks that every fact is true, and that a complete relation lacks none. Gives the statuses.
    fn check_models(&self) -> Vec<String> {
        let mut statuses = Vec::new();
        for name in PREDICATES {
            let mut listings = self.model["predicates"].as_array().unwrap().iter();
            let listing = listings.find(|it| it["predicate"] == format!("{name}/1"));
            // A model has no counterpart to an error.
            let values = self.expected[name].strip_prefix('[').map(|it| it.trim_end_matches(']'));
            let Some((listing, values)) = listing.zip(values) else { continue };
            let true_facts: BTreeSet<_> =
                values.split_terminator(',').map(|it| format!("{name}({it})")).collect();
            let facts = listing["facts"].as_array().unwrap().iter();
            let facts: BTreeSet<_> = facts.map(|it| it.as_str().unwrap().to_owned()).collect();
            let status = listing["status"].as_str().unwrap();
            let is_right = if status == "complete" {
                facts == true_facts
            } else {
                facts.is_subset(&true_facts)
            };
            assert!(is_right, "{listing} for {true_facts:?} in\n{}", self.text);
            statuses.push(status.to_owned());
        }
        statuses
    }
}

fn by_tag(output: &str) -> BTreeMap<String, String> {
    let lines = output.lines().filter_map(|line| line.split_once(' '));
    lines.map(|(tag, found)| (tag.to_owned(), found.to_owned())).collect()
}

fn output(program: &str, args: &[&str], folder: &Path) -> String {
    let output = Command::new(program).args(args).current_dir(folder).stdin(Stdio::null()).output();
    let output =
        output.expect("this test needs SWI-Prolog: install it, so that `swipl` is on the PATH");
    String::from_utf8(output.stdout).unwrap()
}

struct Generator {
    random: fastrand::Rng,
    tags: usize,
    leaves_sandbox: bool,
}

impl Generator {
    fn sentences(&mut self) -> String {
        (0..self.random.usize(2..9)).map(|_| self.sentence() + ".\n").collect()
    }

    fn sentence(&mut self) -> String {
        let (name, value) = (self.name(), self.random.u8(1..5));
        self.tags += 1;
        let tag = self.tags;
        match self.random.u8(..20) {
            0..3 => format!(":- dynamic {name}/1"),
            3..7 => format!("{name}({value})"),
            7 => self.rule(),
            8..11 => format!(":- show({tag}, X, {name}(X))"),
            11 => format!(":- initialization(show({tag}, X, {name}(X)))"),
            12 | 13 => format!(":- initialization(({}))", self.goals()),
            14 => format!("step{tag} :- {}.\n?- step{tag}", self.goals()),
            15 if self.random.bool() => format!(":- initialization(({}), now)", self.goals()),
            _ => format!(":- {}", self.goals()),
        }
    }

    fn goals(&mut self) -> String {
        let goals: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.goal()).collect();
        goals.join(", ")
    }

    fn goal(&mut self) -> String {
        let (name, other, value) = (self.name(), self.name(), self.random.u8(1..5));
        if self.leaves_sandbox && self.random.u8(..8) == 0 {
            return "exists_directory('.')".to_owned();
        }
        match self.random.u8(..20) {
            0..6 => format!("assertz({name}({value}))"),
            6 | 7 => format!("asserta({name}({value}))"),
            8 | 9 => format!("retract({name}({value}))"),
            10 => format!("retractall({name}(_))"),
            11 => format!("forall({other}(A), (B is A + 1, assertz({name}(B))))"),
            12 => format!("( {other}({value}) -> assertz({name}(7)) ; assertz({name}(8)) )"),
            13 => format!("maplist(assertz, [{name}({value}), {other}(9)])"),
            14 => format!("assertz(({}))", self.rule().replace('X', "Y")),
            15 => format!("forall(member(C, [{name}, {other}]), (D =.. [C, 6], assertz(D)))"),
            16 => format!("forall(flag(count, E, E + 1), assertz({name}(E)))"),
            17 => format!("nb_setval(last, {value})"),
            18 => format!("forall(nb_getval(last, F), assertz({name}(F)))"),
            _ => format!("{name}({value})"),
        }
    }

    /// A rule calls an earlier predicate only, so that every search ends.
    fn rule(&mut self) -> String {
        let head = self.random.usize(1..PREDICATES.len());
        format!("{}(X) :- {}(X)", PREDICATES[head], PREDICATES[self.random.usize(..head)])
    }

    fn name(&mut self) -> &'static str {
        PREDICATES[self.random.usize(..PREDICATES.len())]
    }
}
