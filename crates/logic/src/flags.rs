//! The Prolog flags that change what a program means.

use crate::{Symbol, Term, names};

/// The flags in force, other than those for quotes, which [`crate::Notation`] holds itself.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Flags {
    pub occurs_check: OccursCheck,
    pub prefer_rationals: bool,
    /// The modules that have set `unknown`, each with whether an undefined predicate fails there.
    unknown: Vec<(Symbol, bool)>,
    /// The flags whose value is not known, or is one that we do not implement.
    unobeyed: Vec<Symbol>,
}

/// What Prolog does where unification would make a term contain itself.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum OccursCheck {
    /// It builds a cyclic term. We fail instead, and say so.
    #[default]
    Off,
    Fail,
    Error,
}

/// The flags that we implement for all their values.
const OBEYED: &[&str] = &["occurs_check", "prefer_rationals", "unknown"];

/// The flags that change the meaning, and the one value of each that we implement.
const DEFAULTS: &[(&str, &str)] = &[
    ("allow_dot_in_atom", "false"),
    ("autoload", "true"),
    ("char_conversion", "false"),
    ("character_escapes", "true"),
    ("float_format", ""),
    ("float_overflow", "error"),
    ("float_rounding", "to_nearest"),
    ("float_undefined", "error"),
    ("float_underflow", "ignore"),
    ("float_zero_div", "error"),
    ("iso", "false"),
    ("max_answers_for_subgoal", "infinite"),
    ("max_integer_size", "infinite"),
    ("max_rational_size", "infinite"),
    ("max_table_answer_size", "infinite"),
    ("max_table_subgoal_size", "infinite"),
    ("optimise", "false"),
    ("print_write_options", ""),
    ("protect_static_code", "false"),
    ("rational_syntax", "compatibility"),
    ("table_incremental", "false"),
    ("var_prefix", "false"),
];

impl Flags {
    /// The names of all the flags that change the meaning.
    pub fn names() -> impl Iterator<Item = &'static str> {
        OBEYED.iter().copied().chain(DEFAULTS.iter().map(|(name, _)| *name))
    }

    /// Takes in `set_prolog_flag/2`, called in `module`. False if Prolog would refuse the value.
    pub fn set(&mut self, module: &Symbol, name: &Symbol, value: &Term) -> bool {
        let value = value.as_atom().map(|atom| atom.as_str());
        match (name.as_str(), value) {
            ("occurs_check", Some("false")) => self.occurs_check = OccursCheck::Off,
            ("occurs_check", Some("true")) => self.occurs_check = OccursCheck::Fail,
            ("occurs_check", Some("error")) => self.occurs_check = OccursCheck::Error,
            ("prefer_rationals", Some("true" | "on")) => self.prefer_rationals = true,
            ("prefer_rationals", Some("false" | "off")) => self.prefer_rationals = false,
            ("unknown", Some(action @ ("error" | "fail" | "warning"))) => {
                self.unknown.retain(|(other, _)| other != module);
                self.unknown.push((module.clone(), action != "error"));
            }
            (name, _) if OBEYED.contains(&name) => return false,
            _ => {}
        }
        self.unobeyed.retain(|other| other != name);
        if DEFAULTS.iter().any(|&(flag, default)| name == flag && value != Some(default)) {
            self.unobeyed.push(name.clone());
        }
        true
    }

    /// Notes that a flag may have been given any value.
    pub fn forget(&mut self, name: &Symbol) {
        if name == "occurs_check" {
            self.occurs_check = OccursCheck::Off;
        }
        if !self.unobeyed.contains(name) {
            self.unobeyed.push(name.clone());
        }
    }

    /// The flags that we cannot obey. Whatever one of them touches is unknown.
    pub fn unobeyed(&self) -> &[Symbol] {
        &self.unobeyed
    }

    pub fn is_unobeyed(&self, name: &str) -> bool {
        self.unobeyed.iter().any(|flag| flag == name)
    }

    /// Whether a flag that we do not obey may change how Prolog reads this text.
    pub fn may_misread(&self, text: &str) -> bool {
        let has_between = |mark: u8, test: fn(&u8) -> bool| {
            text.as_bytes().windows(3).any(|it| it[1] == mark && test(&it[0]) && test(&it[2]))
        };
        self.unobeyed.iter().any(|flag| match flag.as_str() {
            "var_prefix" => text.contains(char::is_uppercase),
            "character_escapes" => text.contains('\\') && text.contains(['\'', '"', '`']),
            "rational_syntax" => has_between(b'/', u8::is_ascii_digit),
            "allow_dot_in_atom" => has_between(b'.', u8::is_ascii_alphanumeric),
            "char_conversion" => true,
            _ => false,
        })
    }

    /// Whether a call from `module` to an undefined predicate fails, instead of raising an error.
    pub fn unknown_fails(&self, module: &Symbol) -> bool {
        let set_in = |module: &Symbol| self.unknown.iter().find(|(other, _)| other == module);
        set_in(module).or_else(|| set_in(&names::USER)).is_some_and(|&(_, fails)| fails)
    }
}
