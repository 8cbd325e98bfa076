//! Every rule, in the order of the manual.

pub(crate) mod function_symbol;
pub(crate) mod internal_error;
pub(crate) mod limit;
pub(crate) mod syntax_error;

mod constraint_violated;
mod declaration_mismatch;
mod discontiguous;
mod goal_fails;
mod impure;
mod invalid_clause;
mod load_conflict;
mod loops;
mod missing_file;
mod misspelling;
mod never_holds;
mod non_horn;
mod non_range_restricted;
mod not_steadfast;
mod occurs_check;
mod redefines_builtin;
mod redundant_clause;
mod singleton;
mod static_procedure;
mod test_fails;
mod type_clash;
mod unbound_arithmetic;
pub(crate) mod unchecked;
mod undefined_predicate;
mod unknown_rule;
mod unsafe_negation;
mod unstratified;

use crate::Rule;

/// Checks run in this order too: `never-holds` keeps quiet where `loops` has spoken.
pub static RULES: &[&Rule] = &[
    &syntax_error::RULE,
    &invalid_clause::RULE,
    &non_horn::RULE,
    &non_range_restricted::RULE,
    &impure::RULE,
    &function_symbol::RULE,
    &singleton::RULE,
    &undefined_predicate::RULE,
    &misspelling::RULE,
    &redefines_builtin::RULE,
    &static_procedure::RULE,
    &discontiguous::RULE,
    &missing_file::RULE,
    &load_conflict::RULE,
    &unsafe_negation::RULE,
    &unbound_arithmetic::RULE,
    &occurs_check::RULE,
    &unstratified::RULE,
    &constraint_violated::RULE,
    &goal_fails::RULE,
    &test_fails::RULE,
    &unchecked::RULE,
    &loops::RULE,
    &never_holds::RULE,
    &type_clash::RULE,
    &declaration_mismatch::RULE,
    &not_steadfast::RULE,
    &redundant_clause::RULE,
    &limit::RULE,
    &unknown_rule::RULE,
    &internal_error::RULE,
];

#[cfg(test)]
mod tests {
    use expect_test::expect_file;
    use herbrand_db::fixture::Fixture;
    use herbrand_settings::{Level, Settings};

    use super::*;
    use crate::{Severity, all, codes, fixture::check_fixes_work};

    fn example(rule: &Rule, text: &str) -> Fixture {
        let rules = [(rule.code.to_owned(), Level::Warning)].into();
        Fixture::with_settings(text, Settings { rules, ..Settings::default() })
    }

    #[test]
    fn each_bad_example_is_reported_and_its_fixes_work() {
        for (rule, (bad, _)) in RULES.iter().filter_map(|rule| Some((rule, rule.examples?))) {
            let mut fixture = example(rule, bad);
            let found = all(&fixture.db, fixture.files[0]);
            let diagnostic = found.iter().find(|it| it.code == rule.code).expect(rule.code);
            check_fixes_work(&mut fixture, diagnostic);
        }
    }

    #[test]
    fn each_good_example_is_quiet() {
        for (rule, (_, good)) in RULES.iter().filter_map(|rule| Some((rule, rule.examples?))) {
            let fixture = example(rule, good);
            let mut found = all(&fixture.db, fixture.files[0]);
            // The examples about negation cannot do without it.
            found.retain(|it| it.code == rule.code || it.code != "non-horn");
            found.retain(|it| it.severity >= Severity::Warning);
            assert_eq!(found, [], "{}", rule.code);
        }
    }

    #[test]
    fn generated_rules_page() {
        let mut page = String::from(include_str!("rules/introduction.md"));
        page += "\n| code | what it finds |\n|---|---|\n";
        for Rule { code, summary, .. } in RULES {
            page += &format!("| [`{code}`](#{code}) | {summary} |\n");
        }
        for rule in RULES {
            page += &format!("\n## {}\n\n{}", rule.code, rule.page());
        }
        expect_file!["../../../docs/rules.md"].assert_eq(&page);
    }

    #[test]
    fn generated_schema() {
        let schema = format!("{:#}\n", herbrand_settings::schema(&codes()));
        expect_file!["../../../docs/herbrand.schema.json"].assert_eq(&schema);
    }
}
