//! `cargo xtask codegen`: rewrites the generated files.
//!
//! Each is kept current by a test named `generated_*`, so CI notices a stale one.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::announce;

pub(crate) fn run(sh: &Shell) -> Result<()> {
    announce("Updating the generated files");
    let _update = sh.push_env("UPDATE_EXPECT", "1");
    cmd!(sh, "cargo test --workspace --exclude xtask --tests --quiet generated_").run()?;
    // Last, because the extension's settings are made from the schema written above.
    cmd!(sh, "cargo test --package xtask --quiet generated_").run()?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::{extension, project_root};

    #[test]
    fn generated_vscode_manifest() {
        let read = |path: &std::path::Path| -> Value {
            serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
        };
        let schema = read(&project_root().join("docs/herbrand.schema.json"));
        let path = extension::folder().join("package.json");
        let mut manifest = read(&path);
        manifest["version"] = env!("CARGO_PKG_VERSION").into();
        manifest["contributes"]["configuration"][0]["properties"] = schema["properties"]
            .as_object()
            .unwrap()
            .iter()
            .enumerate()
            .map(|(order, (name, it))| (format!("herbrand.{name}"), vscode_setting(it, order)))
            .collect();
        expect_test::expect_file![path].assert_eq(&format!("{manifest:#}\n"));
    }

    fn vscode_setting(property: &Value, order: usize) -> Value {
        let mut setting = property.as_object().unwrap().clone();
        let description = setting.shift_remove("description").unwrap();
        setting.shift_remove("format");
        // Without a default of its own, VS Code would send 0 for a number, which lifts a limit.
        if !setting.contains_key("default") {
            setting["type"] = json!([setting["type"], "null"]);
            setting.insert("default".to_owned(), Value::Null);
        }
        setting.insert("markdownDescription".to_owned(), description);
        // The server asks for the settings of each workspace folder.
        setting.insert("scope".to_owned(), "resource".into());
        setting.insert("order".to_owned(), order.into());
        setting.into()
    }
}
