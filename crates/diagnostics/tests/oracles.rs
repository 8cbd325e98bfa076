//! Compares with SWI-Prolog, on random programs.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use fastrand::Rng;
use herbrand_db::fixture::Fixture;
use herbrand_diagnostics::{Diagnostic, all};
use herbrand_settings::{Profile, Settings};

#[test]
fn singletons_are_those_of_swi_prolog() {
    let mut rng = Rng::with_seed(1);
    let clauses = (0..3_000).map(|number| match rng.usize(..4) {
        0 => format!("p{number}({}) --> {}.\n", variable(&mut rng), body(&mut rng, 3, true)),
        _ => format!("p{number}({}) :- {}.\n", variable(&mut rng), body(&mut rng, 3, false)),
    });
    let text: String = clauses.collect();
    let settings = Settings { profile: Profile::Prolog, ..Settings::default() };
    let fixture = Fixture::with_settings(&text, settings);
    let ours: BTreeSet<_> = diagnostics(&fixture, "singleton")
        .map(|it| (it.place().line(&fixture.db), text[it.range].to_owned()))
        .collect();
    let mut theirs = BTreeSet::new();
    for (line, warning) in warnings(&text).into_iter().filter(|(_, it)| it.starts_with("Singleton"))
    {
        let names = warning.rsplit(' ').next().unwrap().trim_matches(['[', ']']).split(',');
        theirs.extend(names.map(|name| (line, name.to_owned())));
    }
    assert!(theirs.len() > 1_000);
    assert_agree(&text, &ours, &theirs);
}

#[test]
fn discontiguous_clauses_are_those_of_swi_prolog() {
    let mut rng = Rng::with_seed(2);
    let sentences = (0..3_000).map(|number| {
        let name = format!("p{}_{}", number / 12, rng.usize(..3));
        match rng.usize(..20) {
            0 => format!(":- discontiguous {name}/2.\n"),
            1 => format!(":- dynamic q{number}/2.\n"),
            2 => ":- true.\n".to_owned(),
            3 => format!("{name} --> [].\n"),
            4 => format!("{name}(a).\n"),
            5 => format!("{name}(a b).\n"),
            6 => "false :- true.\n".to_owned(),
            _ => format!("{name}(a, {number}).\n"),
        }
    });
    let text: String = sentences.collect();
    let fixture = Fixture::new(&text);
    let ours = diagnostics(&fixture, "discontiguous").map(|it| (it.place().line(&fixture.db), ()));
    let theirs = warnings(&text).into_iter().filter(|(_, it)| it.contains("not together"));
    let theirs: BTreeSet<_> = theirs.map(|(line, _)| (line, ())).collect();
    assert!(theirs.len() > 100);
    assert_agree(&text, &ours.collect(), &theirs);
}

#[test]
fn load_conflicts_are_those_of_swi_prolog() {
    let (mut rng, mut conflicts) = (Rng::with_seed(4), 0);
    for _ in 0..80 {
        let (files, folder) = (files_that_share_names(&mut rng), tempfile::tempdir().unwrap());
        let text: String = files.iter().map(|(name, text)| format!("%- {name}\n{text}")).collect();
        let fixture = Fixture::new(&text);
        let mut ours = BTreeSet::new();
        for ((name, text), &file) in files.iter().zip(&fixture.files) {
            fs::write(folder.path().join(name), text).unwrap();
            let found = all(&fixture.db, file).into_iter().filter(|it| it.code == "load-conflict");
            ours.extend(found.map(|it| format!("{name}:{}:", it.place().line(&fixture.db))));
        }
        let stderr = swipl_on(&folder.path().join("main.pl")).1;
        let lines: Vec<_> = stderr.lines().collect();
        let places =
            lines.windows(2).filter(|it| it[0].ends_with(':') && !it[1].contains("not together"));
        let theirs: BTreeSet<_> =
            places.map(|it| it[0].rsplit('/').next().unwrap().to_owned()).collect();
        // SWI-Prolog repeats its complaint for each refused clause, where we report the first.
        let agree = ours.is_subset(&theirs) && ours.is_empty() == theirs.is_empty();
        assert!(agree, "{ours:?}\n{text}{stderr}");
        conflicts += ours.len();
    }
    assert!(conflicts > 50);
}

/// `main.pl` and two files that it loads, which may each define, declare and export `p` and `q`.
fn files_that_share_names(rng: &mut Rng) -> Vec<(String, String)> {
    let (mut files, mut loads) = (Vec::new(), Vec::new());
    for name in ["a", "b", "main"] {
        let defined: Vec<_> = ["p", "q"].into_iter().filter(|_| rng.u8(..3) > 0).collect();
        let mut lines: Vec<_> = defined.iter().map(|it| format!("{it}({name}).\n")).collect();
        lines.push(format!("in_{name}.\n"));
        if rng.u8(..3) == 0 {
            let property = rng.choice(["dynamic", "multifile", "discontiguous"]).unwrap();
            lines.push(format!(":- {property} p/1.\n"));
        }
        if name == "main" {
            lines.append(&mut loads);
        }
        rng.shuffle(&mut lines);
        let mut directives = vec![format!("consult({name})"), format!("use_module({name})")];
        if rng.bool() {
            let exports = defined.iter().map(|it| format!("{it}/1")).collect::<Vec<_>>().join(", ");
            lines.insert(0, format!(":- module({name}, [{exports}]).\n"));
            directives.push(format!("use_module({name}, [{exports}])"));
        } else {
            directives.push(format!("include({name})"));
        }
        loads.push(format!(":- {}.\n", rng.choice(directives).unwrap()));
        files.push((format!("{name}.pl"), lines.concat()));
    }
    files
}

#[test]
fn every_witness_of_a_loop_exhausts_swi_prolog() {
    let mut rng = Rng::with_seed(3);
    let (mut script, mut witnesses) = (String::new(), 0);
    for number in 0..400 {
        let generate = if number % 4 == 0 { counting_program } else { recursive_program };
        let text = generate(&mut rng, number);
        let fixture = Fixture::new(&text);
        script += &text;
        for diagnostic in diagnostics(&fixture, "loops") {
            let witness = diagnostic.witness.unwrap();
            script += &format!(
                ":- call_with_inference_limit(({witness}, fail ; true), 20000, Result),
                    print(Result-({witness})), nl.\n"
            );
            witnesses += 1;
        }
    }
    let (results, _) = swipl(&script);
    let ended: Vec<_> = results.lines().filter(|it| !it.starts_with("inference_limit")).collect();
    assert_eq!(ended, [""; 0]);
    assert_eq!(results.lines().count(), witnesses);
    assert!(witnesses > 100, "only {witnesses} loops were found");
}

fn variable(rng: &mut Rng) -> &'static str {
    rng.choice(["X", "X", "Y", "Y", "Z", "_M", "__m", "_s", "_1", "_", "a"]).unwrap()
}

fn body(rng: &mut Rng, depth: u32, is_grammar: bool) -> String {
    let connective = if depth == 0 { 9 } else { rng.usize(..10) };
    let mut part = || body(rng, depth - 1, is_grammar);
    match connective {
        0 | 1 => format!("({}, {})", part(), part()),
        2 | 3 => format!("({} ; {})", part(), part()),
        4 => format!("({} -> {} ; {})", part(), part(), part()),
        5 => format!("\\+ {}", part()),
        6 if is_grammar => format!("{{ {} }}", body(rng, depth - 1, false)),
        6 => format!("once({})", part()),
        7 => format!("q({}, {})", variable(rng), variable(rng)),
        _ => format!("q({})", variable(rng)),
    }
}

fn counting_program(rng: &mut Rng, number: usize) -> String {
    let mut pick = |choices: &[&'static str]| *rng.choice(choices).unwrap();
    let (name, cut) = (format!("p{number}"), pick(&["", "", "", " :- !"]));
    let base = format!("{name}({}, {}){cut}.", pick(&["0", "2", "_"]), pick(&["1", "a", "_"]));
    let step = pick(&["M is N - 1", "M is N + 2", "N > 0, M is N - 1", "M is N - 1, B is A * 2"]);
    let (passed, after) = (pick(&["A", "B"]), pick(&["", ", A is B * N", ", !"]));
    format!("{base}\n{name}(N, A) :- {step}, {name}(M, {passed}){after}.\n")
}

fn recursive_program(rng: &mut Rng, number: usize) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..5) {
        text += &format!("e{number}({}, {}).\n", rng.char('a'..='d'), rng.char('a'..='d'));
    }
    for name in ["p", "q"] {
        for _ in 0..rng.usize(1..4) {
            let mut argument = || rng.choice(["X", "X", "Y", "Y", "Z", "a", "s(X)"]).unwrap();
            let mut pairs =
                [(); 4].map(|()| format!("({}, {})", argument(), argument())).into_iter();
            let head = pairs.next().unwrap();
            let goals = pairs.take(rng.usize(1..4)).map(|pair| match rng.usize(..12) {
                0 => "!".to_owned(),
                1 => format!("\\+ e{number}{pair}"),
                2 => format!("\\={pair}"),
                _ => format!("{}{number}{pair}", rng.choice(["e", "e", "p", "q"]).unwrap()),
            });
            text += &format!("{name}{number}{head} :- {}.\n", goals.collect::<Vec<_>>().join(", "));
        }
    }
    text
}

fn diagnostics(fixture: &Fixture, code: &str) -> impl Iterator<Item = Diagnostic> {
    all(&fixture.db, fixture.files[0]).into_iter().filter(move |it| it.code == code)
}

#[track_caller]
fn assert_agree<T: Ord + std::fmt::Debug>(
    text: &str,
    ours: &BTreeSet<(u32, T)>,
    theirs: &BTreeSet<(u32, T)>,
) {
    let show = |key @ (line, what): &(u32, T)| {
        let side = if ours.contains(key) { "only we" } else { "only SWI-Prolog" };
        format!("{side}: {what:?} in {}\n", text.lines().nth(*line as usize - 1).unwrap())
    };
    let differences: String = ours.symmetric_difference(theirs).take(20).map(show).collect();
    assert!(differences.is_empty(), "{differences}");
}

/// Each line of each warning that loading the text gives, with the line that it is about.
fn warnings(text: &str) -> Vec<(u32, String)> {
    let (mut found, mut line) = (Vec::new(), 0);
    for said in swipl(text).1.lines().filter_map(|it| it.strip_prefix("Warning:")).map(str::trim) {
        match said.strip_suffix(':').and_then(|place| place.rsplit(':').next()?.parse().ok()) {
            Some(number) => line = number,
            None => found.push((line, said.to_owned())),
        }
    }
    found
}

/// Standard output and standard error.
fn swipl(text: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.pl");
    fs::write(&path, text).unwrap();
    swipl_on(&path)
}

fn swipl_on(path: &Path) -> (String, String) {
    let output = Command::new("swipl").args(["-f", "none", "-g", "halt"]).arg(path).output();
    let output = output.expect("this test needs SWI-Prolog's `swipl` on the PATH");
    (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}
