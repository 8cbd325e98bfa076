//! A server that starts on a bare system: it has the C library, or the Visual C++ runtime, inside.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::target_dir;

/// Builds the server with a profile of cargo's, and checks what it needs of the system.
pub(crate) fn binary(sh: &Shell, profile: &str) -> Result<PathBuf> {
    // On Linux only the last link differs. On Windows the C code does too, so `.cargo/config.toml`
    // sets the flag for every build. macOS has no static C library, and needs none.
    let flags = cfg!(target_os = "linux").then_some("-Ctarget-feature=+crt-static");
    cmd!(
        sh,
        "cargo rustc --locked --profile {profile} --package herbrand --bin herbrand -- {flags...}"
    )
    .run()?;
    let folder = if profile == "dev" { "debug" } else { profile };
    let server = target_dir().join(folder).join(format!("herbrand{EXE_SUFFIX}"));

    if cfg!(target_os = "linux") {
        let headers = cmd!(sh, "readelf --program-headers --dynamic {server}").read()?;
        let is_static = !headers.contains("INTERP") && !headers.contains("(NEEDED)");
        ensure!(is_static, "the server needs shared libraries:\n{headers}");
    } else if cfg!(windows) {
        let bytes = sh.read_binary_file(&server)?;
        let runtime = b"vcruntime140.dll";
        let needs_runtime = bytes.windows(runtime.len()).any(|it| it.eq_ignore_ascii_case(runtime));
        ensure!(!needs_runtime, "the server needs the Visual C++ runtime; unset RUSTFLAGS");
    }
    Ok(server)
}
