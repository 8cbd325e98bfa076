use herbrand_db::{File, ProgramView};
use herbrand_settings::{Level, nearest};

use crate::{
    codes,
    finding::{Finding, LazyFix},
    rule::{Check, Levels, Rule},
    silence::suppressions,
};

pub(crate) static RULE: Rule = Rule {
    code: "unknown-rule",
    summary: "A comment that silences a code that no rule has.",
    explanation: "Such a comment silences nothing. The message gives the nearest code.",
    examples: Some((
        "% herbrand: allow(singelton)\nfirst([X|Rest], X).\n",
        "% herbrand: allow(singleton)\nfirst([X|Rest], X).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let mut findings = Vec::new();
    for placed in view.blocks(file) {
        for suppression in suppressions(view.db, placed.block) {
            let range = suppression.code + placed.offset;
            let code = &file.text(view.db)[range];
            if Rule::find(code).is_none() {
                let respell = nearest(code, codes()).map(|near| LazyFix::respell(range, near));
                findings.push(Finding::new(&RULE, range, Rule::unknown(code)).fixes(respell));
            }
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn each_wrong_code_is_named_with_the_nearest() {
        check(
            "unknown-rule",
            "
% herbrand: allow(loops, non_horn, xyzzy)
%                        ^^^^^^^^ warning: Did you mean `non-horn`?
%                                  ^^^^^ warning: `herbrand rule` lists
p.
",
        );
    }
}
