use herbrand_settings::Level;

use crate::{
    finding::{Anchor, Finding},
    rule::{Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "internal-error",
    summary: "A fault in Herbrand itself.",
    explanation: "\
A check broke down on this file, so some diagnostics may be missing. The program is not to blame.
Please report it, with the message and the clause.",
    examples: None,
    levels: Levels::always(Level::Error),
    checks: &[],
};

pub(crate) fn finding(task: &str, anchor: Anchor, panic: &str) -> Finding {
    let panic = panic.lines().next().unwrap_or_default();
    let message = format!("Herbrand broke down in {task}: {panic}. Your program is not to blame.");
    Finding::new(&RULE, anchor, message)
}
