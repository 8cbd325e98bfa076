//! `herbrand test --each`.

use expect_test::expect;
use serde_json::Value;

use crate::Folder;

const SUITE: &str = "\
:- [hw, data].
:- begin_tests(basics).
% points: 3
test(answer, X == 42) :- answer(X).
test(sorted) :- towns(Found), findall(T, town(T), All), msort(Found, A), msort(All, B), A == B.
:- end_tests(basics).
:- begin_tests(extra).
secret(7).
test(lucky) :- lucky(X), secret(X).
test(later, blocked(soon)) :- fail.
:- end_tests(extra).
";
const GOOD: &str = "answer(42).\ntowns(L) :- findall(T, town(T), L).\nlucky(7).\n";

fn course() -> Folder {
    Folder::new().with("hw.plt", SUITE).with("hw.pl", GOOD).with("data.pl", "town(york).\n")
}

fn marks(folder: &Folder, submission: &str) -> Value {
    let run = folder.run(&["test", "hw.plt", "--each", submission, "--format", "json"]);
    run.json()["marks"][0].clone()
}

#[test]
fn a_bad_submission_costs_only_its_own_marks() {
    let folder = course()
        .with("c/good.pl", format!(":- consult(data).\n{GOOD}:- initialization(halt).\n"))
        .with("c/loops.pl", GOOD.replace("answer(42).", "answer(X) :- answer(X)."))
        .with("c/halts.pl", GOOD.replace("lucky(7).", "lucky(_) :- halt."))
        .with("c/grows.pl", GOOD.replace("lucky(7).", "lucky(L) :- assertz(f(L)), lucky([L|L])."))
        .with("c/broken.pl", GOOD.replace("lucky(7).", "lucky(7).\nlucky(8) :- )."))
        .with("c/=folder/a.pl", "lucky(7).\n")
        .with("c/=folder/b.pl", GOOD.replace("lucky(7).", ":- include(a)."));
    let class =
        ["good.pl", "loops.pl", "halts.pl", "grows.pl", "broken.pl", "=folder", "absent.pl"];
    let run = |format| {
        let args = ["test", "../hw.plt", "--steps", "500000", "--format", format, "--each"];
        crate::run_in(&folder.0.path().join("c"), &[&args[..], &class].concat())
    };
    let text = run("text");
    assert_eq!((text.status, text.stderr.as_str()), (1, ""));
    expect![[r#"
        program    basics  extra  total
        good.pl       4/4    1/1    5/5
        loops.pl      1/4    1/1    2/5  1 loop
        halts.pl      4/4    0/1    4/5  1 error
        grows.pl      4/4    0/1    4/5  1 undecided
        broken.pl     4/4    1/1    5/5  broken.pl:4: syntax-error: this `)` closes nothing: remove it, or add its opening bracket
        =folder       4/4    1/1    5/5
        absent.pl     0/4    0/1    0/5  3 errors; there is no such file
    "#]].assert_eq(&text.stdout);
    expect![[r#"
        program,basics,extra,total,out of,notes
        good.pl,4,1,5,5,
        loops.pl,1,1,2,5,1 loop
        halts.pl,4,0,4,5,1 error
        grows.pl,4,0,4,5,1 undecided
        broken.pl,4,1,5,5,"broken.pl:4: syntax-error: this `)` closes nothing: remove it, or add its opening bracket"
        '=folder,4,1,5,5,
        absent.pl,0,0,0,5,3 errors; there is no such file
    "#]].assert_eq(&run("csv").stdout);
}

#[test]
fn a_submission_can_neither_read_nor_change_the_tests() {
    for text in [
        ":- consult('../hw').",
        ":- include('../hw.pl').",
        ":- use_module(library('../hw')).",
        "answer(X) :- see('../hw.pl'), read(answer(X)).",
        ":- include('../hw.plt').\nanswer(X) :- clause(plunit_basics:test(answer, _ == X), _).",
        "lucky(X) :- plunit_extra:secret(X).",
        "lucky(X) :- current_predicate(M:secret/1), M:secret(X).",
        "lucky(1).\nplunit_extra:secret(1).\nsecret(1).",
        "answer(1).\ntowns([]).\n_ == _.\nmsort(_, []).",
        "towns([york, hull]).\ntown(hull).",
        "towns([]).\n:- abolish(town/1), dynamic(town/1).",
        "towns([]) :- abolish(town/1), dynamic(town/1).",
        ":- begin_tests(basics).\ntest(free) :- true.\nanswer(42).\n:- end_tests(basics).",
        "term_expansion((test(N, _) :- _), (test(N) :- true)).",
    ] {
        let folder = course().with("c/s.pl", text).with("c/herbrand.toml", "library-paths = ['.']");
        let marks = marks(&folder, "c/s.pl");
        assert_eq!((&marks["points"], &marks["out_of"]), (&0.into(), &5.into()), "{text}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_a_submission() {
    let folder = course().with("c/ann/main.pl", ":- consult(copy).\n");
    let root = folder.0.path();
    for link in ["c/ann/copy.pl", "c/bob.pl"] {
        std::os::unix::fs::symlink(root.join("hw.pl"), root.join(link)).unwrap();
    }
    for submission in ["c/ann", "c/bob.pl"] {
        let marks = marks(&folder, submission);
        assert_eq!(marks["points"], 0);
        assert!(marks["problems"].to_string().contains("link"), "{marks}");
    }
}

#[test]
fn the_teacher_hears_of_marks_that_need_no_work() {
    let suite = ":- begin_tests(u).\ntest(t, X == b) :- last([a, b], X).\n:- end_tests(u).\n";
    let folder = Folder::of("last([X], X).\nlast([_|T], X) :- last(T, X).\n").with("hw.plt", suite);
    let args = ["test", "hw.plt", "--each", "main.pl"];
    assert!(folder.run(&args).stderr.contains("an empty submission passes 1 test"));
    let folder = folder.with("hw.plt", format!(":- dynamic last/2.\n{suite}"));
    let run = folder.run(&args);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    let folder = folder.with("hw.plt", suite.replace("X).", "X."));
    assert_eq!(folder.run(&args).status, 2);
}

#[test]
fn what_a_submission_says_stays_text_in_every_format() {
    let wrong = "answer('<b>&\"') :- format('\\e[2J;=1+1~n').";
    let folder = course().with("s.pl", GOOD.replace("answer(42).", wrong));
    let run = |format| folder.run(&["test", "hw.plt", "--each", "s.pl", "--format", format]);
    expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <testsuites name="herbrand" tests="4" failures="1" errors="0" skipped="1">
          <testsuite name="s.pl:basics" tests="2" failures="1" errors="0" skipped="0">
            <testcase name="answer" classname="s.pl:basics" file="hw.plt" line="4">
              <failure type="failed" message="expected `X == 42`, but got `X = '&lt;b&gt;&amp;&quot;'`">expected `X == 42`, but got `X = '&lt;b&gt;&amp;&quot;'`
          answer('&lt;b&gt;&amp;&quot;')               % line 1 of s.pl
          └─ format('\x1B\[2J;=1+1~n')  % built in
        output: �[2J;=1+1</failure>
            </testcase>
            <testcase name="sorted" classname="s.pl:basics" file="hw.plt" line="5"/>
          </testsuite>
          <testsuite name="s.pl:extra" tests="2" failures="0" errors="0" skipped="1">
            <testcase name="lucky" classname="s.pl:extra" file="hw.plt" line="9"/>
            <testcase name="later" classname="s.pl:extra" file="hw.plt" line="10">
              <skipped message="blocked: soon"/>
            </testcase>
          </testsuite>
        </testsuites>
    "#]].assert_eq(&run("junit").stdout);
    let results = run("gradescope").json();
    let first = &results["tests"][0];
    assert_eq!((&results["score"], &first["max_score"]), (&2.into(), &3.into()));
    assert_eq!((&first["status"], &first["output_format"]), (&"failed".into(), &"text".into()));

    let folder = Folder::of(":- begin_tests(u).\ntest('@a;=b') :- true.\ntest(-1) :- true.\n");
    let csv = folder.run(&["test", "--format", "csv"]).stdout;
    assert!(csv.contains(",'@a;'=b,") && csv.contains(",-1,"), "{csv}");
}

#[test]
fn a_reference_solution_marks_an_exercise() {
    let suite = ":- begin_tests(u).\ntest(max) :- herbrand:verify(max/3, hw).\n:- end_tests(u).\n";
    let folder = Folder::new()
        .with("hw.plt", suite)
        .with("hw.pl", "max(X, Y, M) :- M is max(X, Y).\n")
        .with("c/right.pl", "max(X, Y, X) :- X >= Y.\nmax(X, Y, Y) :- X < Y.\n")
        .with("c/cut.pl", "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n")
        .with("c/none.pl", ":- consult('../hw').\nherbrand:verify(_, _).\n");
    assert_eq!(folder.run(&["check", "hw.plt", "--format", "concise"]).stdout, "");
    let class = ["c/right.pl", "c/cut.pl", "c/none.pl"];
    let args = [&["test", "hw.plt", "--format", "json", "--each"][..], &class].concat();
    let tests = &folder.run(&args).json()["tests"];
    let says = |index: usize, text| tests[index]["message"].as_str().unwrap().contains(text);
    assert!(tests[0]["outcome"] == "passed" && says(0, "no counterexample in"), "{tests}");
    assert!(tests[1]["outcome"] == "failed" && says(1, "but not in the reference"), "{tests}");
    assert_ne!(tests[2]["outcome"], "passed");

    for (slip, message) in [("min/3, hw", "does not define"), ("max/3, absent", "no reference")] {
        std::fs::write(folder.0.path().join("hw.plt"), suite.replace("max/3, hw", slip)).unwrap();
        assert!(folder.run(&["test", "hw.plt"]).stdout.contains(message));
    }
}
