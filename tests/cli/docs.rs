//! The README and the docs tell the truth: their commands run, and their links lead somewhere.

use std::{fs, path::PathBuf};

use crate::{Folder, repository, run_in};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let pages = pages.chain([repository().join("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The code blocks of a language in a page.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2).filter_map(|it| it.split_once('\n'));
    fenced.filter(|(name, _)| *name == language).map(|(_, code)| code).collect()
}

fn only_block(page: &str, language: &str) -> String {
    let page = fs::read_to_string(repository().join("docs").join(page)).unwrap();
    let [code] = blocks(&page, language)[..] else { panic!("not one block of {language}") };
    code.to_owned()
}

fn example(name: &str) -> String {
    fs::read_to_string(repository().join("docs/examples").join(name)).unwrap()
}

/// In a `console` block, `$ herbrand …` is followed by what it prints; `…` stands for any lines.
#[test]
fn every_command_prints_what_the_page_shows() {
    let (mut commands, mut faults) = (0, Vec::new());
    for (path, page) in pages() {
        let blocks = blocks(&page, "console").into_iter();
        for example in blocks.flat_map(|block| block.strip_prefix("$ ").unwrap().split("\n$ ")) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let words = shlex::split(line).unwrap();
            let words: Vec<_> = words.iter().map(String::as_str).collect();
            // What goes to a file is not shown, and not written here.
            let (words, is_redirected) = match words.iter().position(|word| *word == ">") {
                Some(at) => (&words[..at], true),
                None => (&words[..], false),
            };
            assert_eq!(
                words[0],
                "herbrand",
                "{}: only our commands go in a console block",
                path.display()
            );
            let run = run_in(&repository(), &words[1..]);
            let printed = if is_redirected { run.stderr } else { run.stderr + &run.stdout };
            let printed = printed.replace("docs\\examples\\", "docs/examples/");
            if !shows(&lines(shown), &lines(&printed)) {
                faults.push(format!("{}: $ {line}\n{printed}", path.display()));
            }
            commands += 1;
        }
    }
    assert!(commands > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn our_commands_in_scripts_pass_on_a_good_program() {
    let folder = Folder::new().with("docs/examples/family.pl", "p(a).\n% ?- p(X).\n");
    let mut commands = 0;
    for (path, page) in pages() {
        let scripts = [blocks(&page, "sh"), blocks(&page, "yaml")].concat();
        for line in scripts.iter().flat_map(|script| script.lines()).flat_map(|it| it.split("&&")) {
            let line = line.trim().trim_start_matches("- run: ").trim_start_matches("entry: ");
            let ours = ["herbrand ", "cargo run --quiet -p herbrand -- "];
            let Some(args) = ours.iter().find_map(|it| line.strip_prefix(it)) else { continue };
            let args = shlex::split(args).unwrap();
            let run = folder.run(&args.iter().map(String::as_str).collect::<Vec<_>>());
            assert_eq!(run.status, 0, "{}: {line}\n{}", path.display(), run.stderr);
            commands += 1;
        }
    }
    assert!(commands > 0);
}

#[test]
fn the_guide_for_teachers_shows_the_suite_that_it_runs() {
    assert_eq!(only_block("teachers.md", "prolog"), example("homework/hw.plt"));
}

#[test]
fn the_guide_shows_the_program_that_it_runs() {
    let (listing, program) = (only_block("guide.md", "prolog"), example("trains.pl"));
    let numbered: Vec<_> = (1..).zip(program.lines()).skip(2).collect();
    assert_eq!(listing.lines().count(), numbered.len());
    for (shown, (number, line)) in listing.lines().zip(numbered) {
        assert_eq!(shown.trim_end_matches(&format!("% line {number}")).trim_end(), line);
    }
}

#[test]
fn the_settings_page_sets_and_silences_what_it_says() {
    let check = |folder: Folder| folder.run(&["check", "--format", "concise"]);
    let facts = "person(ann).\nperson(bob).\nmarried(ann, cy).\n";
    let allowed = facts.to_owned() + &only_block("settings.md", "prolog");
    assert_eq!(check(Folder::of(&allowed)).stdout, "");

    let folder = Folder::of(allowed.replace("herbrand: allow", ""))
        .with("herbrand.toml", only_block("settings.md", "toml"))
        .with("a_draft.pl", "broken(.\n");
    let run = check(folder);
    assert!(run.stdout.contains("error[non-horn]"), "{}", run.stdout);
    assert_eq!((run.stdout.lines().count(), run.stderr.as_str()), (1, ""));
}

#[test]
fn the_tables_of_the_formatter_page_stay() {
    let run = Folder::of(only_block("formatter.md", "prolog")).run(&["fmt", "--check"]);
    assert_eq!((run.status, run.stdout.as_str()), (0, ""));
}

#[test]
fn each_form_of_query_is_run() {
    let forms = only_block("programs.md", "prolog");
    let run = Folder::of(&forms).run(&["query", "main.pl", "--format", "json"]);
    let written = forms.lines().filter(|line| line.ends_with('.')).count();
    assert_eq!(run.json()["queries"].as_array().unwrap().len(), written);
}

#[test]
fn every_link_to_a_file_leads_to_one() {
    for (path, page) in pages() {
        let prose: String =
            page.split("```").step_by(2).flat_map(|it| it.split('`').step_by(2)).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_local = !target.is_empty() && !target.contains(':');
            assert!(
                !is_local || path.with_file_name(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"…", rest)) => (0..=printed.len()).any(|skipped| shows(rest, &printed[skipped..])),
        Some((first, rest)) => printed.first() == Some(first) && shows(rest, &printed[1..]),
    }
}
