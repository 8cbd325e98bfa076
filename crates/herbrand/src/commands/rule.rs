use anyhow::anyhow;
use herbrand_diagnostics::{RULES, Rule, Severity};
use herbrand_settings::Profile;
use serde_json::{Value, json};

use crate::{
    options::TextOrJson,
    output::{self, Outcome},
};

/// Explain a diagnostic's code, or list the codes
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A code, such as `singleton`
    code: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let find = |code| Rule::find(code).ok_or_else(|| anyhow!(Rule::unknown(code)));
        match (self.code.as_deref().map(find).transpose()?, self.format) {
            (Some(rule), TextOrJson::Json) => output::json(&describe(rule))?,
            (Some(rule), TextOrJson::Text) => {
                output::plain(format!("# {}\n\n{}", rule.code, rule.page()).as_bytes())?;
            }
            (None, TextOrJson::Json) => {
                let rules: Vec<_> = RULES.iter().copied().map(describe).collect();
                output::json(&json!({ "rules": rules }))?;
            }
            (None, TextOrJson::Text) => output::plain(list().as_bytes())?,
        }
        Ok(Outcome::Done)
    }
}

fn list() -> String {
    let width = RULES.iter().map(|rule| rule.code.len()).max().unwrap_or(0);
    let row =
        |rule: &&Rule| format!("{:width$}  {:11}  {}\n", rule.code, severity(rule), rule.summary);
    RULES.iter().map(row).collect()
}

fn describe(rule: &Rule) -> Value {
    json!({ "code": rule.code, "severity": severity(rule), "summary": rule.summary, "page": rule.page() })
}

fn severity(rule: &Rule) -> &'static str {
    rule.severity(Profile::Pure).map_or("off", Severity::name)
}
