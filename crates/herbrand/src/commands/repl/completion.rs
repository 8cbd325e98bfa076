//! What Tab completes at the top level: predicates, commands, and the file after `:load`.

use herbrand_views::top_level::COMMANDS;
use rustyline::{
    Context, Helper,
    completion::{Completer, FilenameCompleter, Pair},
    highlight::Highlighter,
    hint::Hinter,
    validate::Validator,
};

#[derive(Default)]
pub(super) struct Names {
    /// How a goal of each begins.
    pub(super) predicates: Vec<String>,
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let before = line[..at].trim_end_matches(|it: char| it.is_alphanumeric() || it == '_');
        let word = &line[before.len()..at];
        let mut names: Vec<_> = match before {
            ":" => COMMANDS.iter().map(|it| it.0).collect(),
            _ if word.is_empty() => Vec::new(),
            _ => self.predicates.iter().map(String::as_str).collect(),
        };
        names.retain(|name| name.starts_with(word));
        names.sort_unstable();
        let pair = |name: &str| Pair { display: name.to_owned(), replacement: name.to_owned() };
        Ok((before.len(), names.into_iter().map(pair).collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
