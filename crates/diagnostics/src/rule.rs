//! What a rule consists of.

use herbrand_analysis::Context;
use herbrand_db::{File, ProgramView};
use herbrand_settings::{Level, Profile, Settings};

use crate::{
    RULES, Severity,
    clause_context::ClauseContext,
    eval_context::{BlockContext, SccContext},
    finding::Finding,
};

pub struct Rule {
    pub code: &'static str,
    /// One sentence on what it finds.
    pub summary: &'static str,
    /// Markdown: why that matters, what is left alone, and what to do.
    pub(crate) explanation: &'static str,
    /// A program that it reports, and the same mended. Some rules are about no program.
    pub(crate) examples: Option<(&'static str, &'static str)>,
    /// The most severe of its findings.
    pub(crate) levels: Levels,
    pub(crate) checks: &'static [Check],
}

/// How severe a finding is in each profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Levels {
    pub(crate) pure: Level,
    pub(crate) datalog: Level,
    pub(crate) prolog: Level,
}

/// The first two kinds make the immediate tier, and the others the evaluated one.
pub(crate) enum Check {
    /// Of each sentence, memoised by block.
    Sentence(fn(&ClauseContext<'_>) -> Vec<Finding>),
    /// Of a whole file. It runs after every edit, so it must be cheap.
    File(fn(ProgramView<'_>, File) -> Vec<Finding>),
    /// Of each sentence that has a body, given the analyses of what it calls.
    Calls(fn(&ClauseContext<'_>, &Context<'_>) -> Vec<Finding>),
    /// Of each group of mutually recursive predicates, given what earlier rules found in it.
    Scc(fn(&SccContext<'_>, &[Finding]) -> Vec<Finding>),
    /// Of the queries and constraints of each block.
    Block(fn(&BlockContext<'_>) -> Vec<Finding>),
    /// Of the tests of a file, whose results the database memoises, on a budget of their own.
    Tests(fn(ProgramView<'_>, File) -> Vec<Finding>),
}

impl Rule {
    pub fn find(code: &str) -> Option<&'static Rule> {
        RULES.iter().copied().find(|rule| rule.code == code)
    }

    /// What to say of a code that no rule has.
    pub fn unknown(code: &str) -> String {
        match herbrand_settings::nearest(code, crate::codes()) {
            Some(near) => format!("No rule has the code `{code}`. Did you mean `{near}`?"),
            None => format!("No rule has the code `{code}`. `herbrand rule` lists the codes."),
        }
    }

    /// Of its most severe findings. `None` where the profile turns it off.
    pub fn severity(&self, profile: Profile) -> Option<Severity> {
        Severity::of(self.levels.get(profile))
    }

    /// Its page in Markdown, without a heading.
    pub fn page(&self) -> String {
        let name = |profile| self.severity(profile).map_or("off", Severity::name);
        let mut page = format!("{}\n\nSeverity: {}", self.summary, name(Profile::Pure));
        for (profile, called) in [(Profile::Datalog, "datalog"), (Profile::Prolog, "prolog")] {
            if name(profile) != name(Profile::Pure) {
                page += &format!("; {} in the profile `{called}`", name(profile));
            }
        }
        page += &format!(".\n\n{}\n", self.explanation);
        if let Some((bad, good)) = self.examples {
            page += &format!("\nReported:\n\n```prolog\n{bad}```\n");
            page += &format!("\nInstead:\n\n```prolog\n{good}```\n");
        }
        page
    }

    /// Whether the user has given it a level, in place of the profile's.
    pub(crate) fn is_set(&self, settings: &Settings) -> bool {
        settings.rules.contains_key(self.code)
    }

    pub(crate) fn is_on(&self, settings: &Settings) -> bool {
        self.levels.severity(self.code, settings).is_some()
    }
}

impl Levels {
    pub(crate) const fn always(level: Level) -> Levels {
        Levels { pure: level, datalog: level, prolog: level }
    }

    /// For what leaves pure Prolog or Datalog, and is no fault in everyday Prolog.
    pub(crate) const fn of_purity(pure: Level) -> Levels {
        Levels { pure, datalog: Level::Error, prolog: Level::Off }
    }

    /// A level that the settings give to the code holds for all its findings.
    pub(crate) fn severity(self, code: &str, settings: &Settings) -> Option<Severity> {
        Severity::of(settings.rules.get(code).copied().unwrap_or(self.get(settings.profile)))
    }

    fn get(self, profile: Profile) -> Level {
        match profile {
            Profile::Pure => self.pure,
            Profile::Datalog => self.datalog,
            Profile::Prolog => self.prolog,
        }
    }
}
