//! The README and the docs tell the truth: their commands run, and their links lead somewhere.

use std::{fs, path::PathBuf};

use crate::{repository, run_in};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let pages = pages.chain([repository().join("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// In a `console` block, `$ herbrand …` is followed by what it prints; `…` stands for any lines.
#[test]
fn every_command_prints_what_the_page_shows() {
    let (mut commands, mut faults) = (0, Vec::new());
    for (path, page) in pages() {
        let blocks =
            page.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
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
