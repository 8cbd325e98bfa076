//! Runs SWI-Prolog.

use std::{fs, process::Command};

/// Loads `program`, runs `goal`, and gives what was written to standard output.
pub(crate) fn run(program: &str, goal: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.pl");
    fs::write(&file, program).unwrap();
    let goal =
        format!("set_stream(user_output, encoding(utf8)), call_with_time_limit(120, ({goal}))");
    let output = Command::new("swipl")
        .args(["-q", "-f", "none", "-g", &goal, "-t", "halt"])
        .arg(&file)
        .output()
        .expect("this test needs SWI-Prolog: install it, so that `swipl` is on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().replace("\r\n", "\n")
}
