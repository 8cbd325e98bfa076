//! `check` and `rule`.

use std::fs;

use expect_test::expect;
use serde_json::json;

use crate::{Folder, command};

const MISSPELT: &str = "owns(kim, kite).\nhas_toy(Child) :- owns(Chlid, _).\n";

#[test]
fn text_shows_excerpts_and_a_summary() {
    let run = Folder::of(format!("{MISSPELT}same(X, X).\nsame(a, a).\n")).run(&["check"]);
    expect![[r#"
        main.pl:4:1: hint[redundant-clause]: This clause adds nothing: another one holds whenever it does.

        warning[singleton]: `Chlid` and `Child` are each used only once.
         --> main.pl:2:24
          |
        2 | has_toy(Child) :- owns(Chlid, _).
          |         -----          ^^^^^
          |         |
          |         `Child` is here
          |
          = help: Did you mean `Child`?

        Checked 1 file: no errors, 1 warning.
    "#]].assert_eq(&run.stdout);
    assert_eq!(run.status, 0);
}

#[test]
fn warnings_can_be_denied_but_hints_cannot() {
    assert_eq!(Folder::of(MISSPELT).run(&["check", "--deny", "warnings"]).status, 1);
    assert_eq!(
        Folder::of("same(X, X).\nsame(a, a).\n").run(&["check", "--deny", "warnings"]).status,
        0
    );
}

#[test]
fn one_line_formats_escape_what_they_must() {
    let folder = Folder::new().with("a, b.pl", "p(a).\n:- p('é%%').\n");
    expect![[r#"
        a, b.pl:2:4: warning[goal-fails]: This directive fails: `p('é%%')` has no answer.
    "#]]
    .assert_eq(&folder.run(&["check", "--format", "concise"]).stdout);
    expect![[r#"
        ::warning file=a%2C b.pl,line=2,endLine=2,col=4,endColumn=12,title=goal-fails::This directive fails: `p('é%25%25')` has no answer.
    "#]].assert_eq(&folder.run(&["check", "--format", "github"]).stdout);
}

#[test]
fn sarif_has_rules_regions_and_uris() {
    let log = Folder::new().with("my é/a.pl", MISSPELT).run(&["check", "--format", "sarif"]).json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&log["version"], &rule["id"]), (&json!("2.1.0"), &json!("singleton")));
    assert_eq!(result["level"], "warning");
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": { "uri": "my%20%C3%A9/a.pl", "uriBaseId": "%SRCROOT%" },
            "region": { "startLine": 2, "startColumn": 24, "endLine": 2, "endColumn": 29 },
        })
    );
}

#[test]
fn sarif_has_a_root_and_no_placeholders_and_tells_of_unread_files() {
    let folder = Folder::of("p(a).\n:- p({0}).\n");
    let log = folder.run(&["check", "main.pl", "absent.pl", "--format", "sarif"]).json();
    let (run, text) = (&log["runs"][0], |value: &serde_json::Value| value.to_string());
    let root = run["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap();
    assert!(root.starts_with("file:///") && root.ends_with('/'), "{root}");
    assert!(text(&run["results"][0]["message"]["text"]).contains("p({{0}})"));
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert!(text(&run["invocations"][0]["toolExecutionNotifications"]).contains("absent.pl"));
}

#[test]
fn github_gets_paths_from_the_top_of_the_repository() {
    let folder = Folder::new().with("week1/a.pl", MISSPELT);
    let mut command = command(&folder.0.path().join("week1"), &["check", "--format", "github"]);
    let output = command.env("GITHUB_WORKSPACE", folder.0.path()).output().unwrap();
    assert!(output.stdout.starts_with(b"::warning file=week1/a.pl,line=2,"));
}

#[test]
fn sarif_gets_paths_from_the_top_of_the_repository() {
    for has_git in [false, true] {
        let marker = if has_git { ".git/HEAD" } else { "README" };
        let folder =
            Folder::new().with("week1/a.pl", MISSPELT).with("b.pl", MISSPELT).with(marker, "");
        let arguments = ["check", "a.pl", "../b.pl", "--format", "sarif"];
        let mut command = command(&folder.0.path().join("week1"), &arguments);
        if !has_git {
            command.env("GITHUB_WORKSPACE", folder.0.path());
        }
        let log: serde_json::Value =
            serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
        let (run, name) = (&log["runs"][0], folder.0.path().file_name().unwrap().display());
        let root = run["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap();
        assert!(root.ends_with(&format!("/{name}/")), "{root}");
        let results = run["results"].as_array().unwrap().iter();
        let mut files: Vec<_> =
            results.map(|it| &it["locations"][0]["physicalLocation"]["artifactLocation"]).collect();
        files.dedup();
        let expected =
            ["week1/a.pl", "b.pl"].map(|uri| json!({"uri": uri, "uriBaseId": "%SRCROOT%"}));
        assert_eq!(files, expected.each_ref());
    }
}

#[test]
fn a_long_line_is_shown_only_around_the_fault() {
    let run = Folder::of(format!("{0}p(é b). {0}", "p(é). ".repeat(1000)))
        .with("herbrand.toml", "rules.redundant-clause = 'off'")
        .run(&["check"]);
    expect![[r#"
        error[syntax-error]: a comma is missing before `b`; a name with a space needs quotes, as in `'é b'`
          |
        1 | ). p(é). p(é). p(é). p(é). p(é). p(é). p(é b). p(é). p(é). p(é). p(é). p(é). p(é). p(é
          |                                            ^
         ::: main.pl:1:6005

        Checked 1 file: 1 error, no warnings.
    "#]].assert_eq(&run.stdout);
}

#[test]
fn fixing_keeps_the_encoding_and_the_line_ends_and_guesses_nothing() {
    let folder = Folder::of(b"p('\xe9')\r\nq(X, Y) :- p(X).\r\np(b).\r\nr(Item) :- p(Itme).\r\n");
    let run = folder.run(&["check", "--fix", "--format", "json"]);
    let fixed = b":- discontiguous p/1.\r\np('\xe9').\r\nq(X, _Y) :- p(X).\r\np(b).\r\n\
                  r(Item) :- p(Itme).\r\n";
    assert_eq!(fs::read(folder.0.path().join("main.pl")).unwrap(), fixed);
    assert!(run.stderr.contains("Applied 3 fixes to main.pl"), "{}", run.stderr);
    assert_eq!((run.status, &run.json()["diagnostics"][0]["start"]["line"]), (0, &json!(5)));
}

#[test]
fn a_named_file_fails_with_the_errors_of_what_it_loads() {
    let folder = Folder::of(":- [facts].\n").with("facts.pl", "p(a b).\nq(X).\n");
    let run = folder.run(&["check", "main.pl", "--format", "concise"]);
    assert!(run.stdout.starts_with("facts.pl:1:"), "{}", run.stdout);
    assert_eq!((run.status, run.stdout.lines().count()), (1, 1));
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let run = Folder::of(MISSPELT).run(&["check", "absent.pl", "main.pl", "--format", "concise"]);
    assert!(run.stderr.contains("absent.pl") && run.stdout.contains("singleton"));
    assert_eq!(run.status, 2);
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let folder =
        (0..20).fold(Folder::new(), |it, n| it.with(&format!("{n}.pl"), MISSPELT.repeat(n)));
    let [one, many] = ["1", "8"].map(|threads| folder.run(&["check", "--threads", threads]).stdout);
    assert!(one.contains("Checked 20 files") && one == many);
}

#[test]
fn an_unknown_code_is_answered_with_the_nearest() {
    let folder = Folder::of("p.\n").with("herbrand.toml", "[rules]\nsingelton = \"off\"\n");
    assert!(folder.run(&["check"]).stderr.contains("`singleton`"));
    let run = folder.run(&["rule", "non_horn"]);
    assert!(run.status == 2 && run.stderr.contains("`non-horn`"), "{}", run.stderr);
}

#[test]
fn every_listed_rule_has_its_page() {
    let folder = Folder::new();
    let list = folder.run(&["rule"]).stdout;
    assert!(list.lines().count() > 20);
    for code in list.lines().filter_map(|line| line.split(' ').next()) {
        assert!(folder.run(&["rule", code]).stdout.starts_with(&format!("# {code}\n")));
    }
}
