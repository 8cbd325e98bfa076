//! SWI-Prolog's own library, read where it is installed, with SWI-Prolog as the judge.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
};

use herbrand_logic::quote_atom;

#[test]
fn the_library_is_parsed_and_formatted_to_the_terms_that_swi_prolog_reads() {
    let folder = tempfile::tempdir().unwrap();
    let listed = swipl("list", Stdio::null());
    let files: Vec<&str> = listed.lines().collect();
    assert!(files.len() > 100, "only {} files were found", files.len());

    let (mut cases, mut faults) = (String::new(), Vec::new());
    let mut has_errors = Vec::new();
    for (index, &file) in files.iter().enumerate() {
        let [parsed, formatted, again] = ["parsed", "formatted", "again"]
            .map(|name| folder.path().join(format!("{name}{index}")));
        let format = ["fmt", "-", "--stdin-path", file];
        let is_parsed = herbrand(&["parse", file], Path::new(file), &parsed);
        has_errors.push(!is_parsed | !herbrand(&format, Path::new(file), &formatted));
        herbrand(&format, &formatted, &again);
        if fs::read(&formatted).unwrap() != fs::read(&again).unwrap() {
            faults.push(format!("{file}: a second run changes the layout"));
        }
        let [file, parsed, formatted] = [Path::new(file), &parsed, &formatted]
            .map(|path| quote_atom(path.to_str().unwrap()).into_owned());
        cases += &format!("case({file}, {parsed}, {formatted}).\n");
    }

    let input = folder.path().join("cases");
    fs::write(&input, cases).unwrap();
    let verdicts = swipl("compare", File::open(input).unwrap().into());
    assert_eq!(verdicts.lines().count(), files.len());
    let mut unread = Vec::new();
    for ((file, verdict), has_errors) in files.iter().zip(verdicts.lines()).zip(has_errors) {
        match verdict {
            "unread" => unread.push(file),
            _ if has_errors => faults.push(format!("{file}: a false syntax error")),
            "same" => {}
            _ => faults.push(format!("{file}: {verdict}")),
        }
    }
    println!(
        "{} files, of which SWI-Prolog does not read these by themselves: {unread:#?}",
        files.len()
    );
    assert!(unread.len() * 20 < files.len());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn herbrand(args: &[&str], input: &Path, output: &Path) -> bool {
    let mut command = Command::new(env!("CARGO_BIN_EXE_herbrand"));
    command.args(args).stdin(File::open(input).unwrap()).stdout(File::create(output).unwrap());
    command.output().unwrap().status.success()
}

fn swipl(goal: &str, input: Stdio) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/oracles/library.pl");
    let mut command = Command::new("swipl");
    command.args(["-f", "none", "-g", goal, "-t", "halt"]).arg(script).stdin(input);
    let output = command.output().expect("this test needs SWI-Prolog, with `swipl` on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
