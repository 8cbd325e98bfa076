//! The commands read a body in the same way, on seeded random programs.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::Value;

use crate::{
    Folder,
    random_programs::{Atoms, Program},
};

#[test]
fn model_query_why_ground_clark_and_impure_agree() {
    let (mut atoms, mut refused) = (0, 0);
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let program = Program::random_with_lambdas(&mut rng);
        let (text, impure) = (program.text(), program.impure());
        let is_pure = |atom: &String| !impure.contains(&atom[..2]);
        let base: Atoms = Program::base().into_iter().filter(is_pure).collect();
        let expected: Atoms = program.stages().into_keys().filter(is_pure).collect();
        let queries: String = base.iter().map(|atom| format!("% ?- {atom}.\n")).collect();
        let folder = Folder::of(format!("{text}{queries}"));
        let json = |args: &[&str]| folder.run(&[args, &["--format", "json"]].concat()).json();

        assert_eq!(model(&folder), (expected.clone(), impure.clone()), "model of\n{text}");

        let answers = json(&["query", "main.pl"]);
        for (atom, query) in base.iter().zip(list(&answers["queries"])) {
            assert_eq!(query["status"], "complete", "{atom} in\n{text}");
            assert_eq!(list(&query["answers"]).len(), usize::from(expected.contains(atom)));
        }

        for atom in rng.choose_multiple(Program::base(), 3) {
            let holds = is_pure(&atom).then(|| expected.contains(&atom));
            assert_eq!(
                json(&["why", "main.pl", &atom, "--strategy", "logic"])["holds"].as_bool(),
                holds,
                "{atom}\n{text}"
            );
        }

        let grounding = json(&["ground", "main.pl", "--limit", "0"]);
        let instances = list(&grounding["instances"]).iter().map(|it| format!("{}.\n", string(it)));
        let grounded = Folder::of(instances.collect::<String>());
        assert_eq!(model(&grounded), (expected.clone(), impure.clone()), "ground of\n{text}");

        let completion = folder.run(&["clark", "main.pl", "--format", "tptp"]).stdout;
        let definitions = completion.lines().filter(|line| line.starts_with("fof(definition"));
        let definitions: Vec<_> = definitions.filter_map(|it| it.split_once("axiom, ")).collect();
        assert_eq!(definitions.len() + impure.len(), 5, "{completion}");
        for (_, formula) in definitions {
            let mut reader = Formula { rest: formula, model: &expected, values: BTreeMap::new() };
            assert!(reader.holds(), "{formula} in\n{text}");
        }

        let report = json(&["check", "main.pl"]);
        let reported = list(&report["diagnostics"]).iter().filter(|it| it["code"] == "impure");
        let lines: Vec<_> = reported.map(|it| it["start"]["line"].as_u64().unwrap()).collect();
        let mut predicates = BTreeSet::new();
        let lambdas = (1..).zip(text.lines());
        let lambdas = lambdas.filter(|(_, it)| it.contains(">>") && predicates.insert(&it[..2]));
        assert_eq!(lines, Vec::from_iter(lambdas.map(|(number, _)| number)), "{text}");

        (atoms, refused) = (atoms + expected.len(), refused + impure.len());
    }
    assert!(atoms > 100 && refused > 3, "{atoms} atoms, {refused} impure predicates");
}

/// The facts of the complete predicates, and the names of the others.
fn model(folder: &Folder) -> (Atoms, BTreeSet<String>) {
    let report = folder.run(&["model", "main.pl", "--format", "json"]).json();
    let (complete, others): (Vec<_>, Vec<_>) =
        list(&report["predicates"]).iter().partition(|it| it["status"] == "complete");
    let facts = complete.iter().flat_map(|it| list(&it["facts"])).map(|it| string(it).to_owned());
    (facts.collect(), others.iter().map(|it| string(&it["predicate"])[..2].to_owned()).collect())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

fn string(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Evaluates a formula of TPTP while it reads it, over the constants `a`, `b` and `c`.
struct Formula<'a> {
    rest: &'a str,
    model: &'a Atoms,
    values: BTreeMap<&'a str, &'a str>,
}

impl<'a> Formula<'a> {
    fn holds(&mut self) -> bool {
        let mut value = self.unit();
        while let Some(sign) = ["<=>", "=>", "&", "|"].into_iter().find(|sign| self.eat(sign)) {
            let right = self.unit();
            value = match sign {
                "<=>" => value == right,
                "=>" => !value || right,
                "&" => value && right,
                _ => value || right,
            };
        }
        value
    }

    fn unit(&mut self) -> bool {
        if self.eat("~") {
            return !self.unit();
        }
        if self.eat("(") {
            let value = self.holds();
            assert!(self.eat(")"), "{}", self.rest);
            return value;
        }
        if let Some(quantifier) = ["![", "?["].into_iter().find(|it| self.eat(it)) {
            return self.quantified(quantifier == "![");
        }
        let name = self.term();
        if self.eat("(") {
            let mut args = vec![self.term()];
            while self.eat(",") {
                args.push(self.term());
            }
            assert!(self.eat(")"), "{}", self.rest);
            return self.model.contains(&format!("{name}({})", args.join(",")));
        }
        match name {
            "$true" | "$false" => name == "$true",
            _ if self.eat("!=") => name != self.term(),
            _ if self.eat("=") => name == self.term(),
            _ => panic!("cannot read `{name}{}`", self.rest),
        }
    }

    fn quantified(&mut self, is_universal: bool) -> bool {
        let variable = self.word();
        let is_last = self.eat("]:");
        assert!(is_last || self.eat(","), "{}", self.rest);
        let (start, outer) = (self.rest, self.values.clone());
        let values = ["a", "b", "c"].map(|constant| {
            self.rest = start;
            self.values.insert(variable, constant);
            if is_last { self.unit() } else { self.quantified(is_universal) }
        });
        self.values = outer;
        if is_universal { !values.contains(&false) } else { values.contains(&true) }
    }

    fn term(&mut self) -> &'a str {
        let word = self.word();
        if word.starts_with(char::is_uppercase) { self.values[word] } else { word }
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | '$'));
        let word;
        (word, self.rest) = text.split_at(end.unwrap_or(text.len()));
        word
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }
}
