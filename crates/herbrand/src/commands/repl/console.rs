//! The user's side of the top level: a terminal with line editing, or a pair of pipes.
//!
//! Queries, replies and what a program reads all come from the one input, in the order in which
//! they are needed.

use std::{
    env, fs,
    io::{self, BufRead, IsTerminal, Write},
    path::PathBuf,
};

use herbrand_logic::Dialect;
use herbrand_syntax::{is_blank, sentence_length};
use rustyline::{CompletionType, Config, Editor, error::ReadlineError, history::FileHistory};

use super::completion::Names;
use crate::output;

pub(super) struct Console {
    /// `None` unless both input and output are a terminal.
    editor: Option<Editor<Names, FileHistory>>,
    /// What was typed, and is not used yet.
    pending: String,
    /// The last line of the output, if it is not finished.
    open_line: String,
    entries: u64,
    /// The output is closed, as `head` does it.
    is_unheard: bool,
}

pub(super) enum Typed {
    /// With its line break.
    Line(String),
    End,
    Interrupt,
}

pub(super) enum Key {
    Char(char),
    Interrupt,
    /// The input has ended, or goes on with something else.
    None,
}

const CONTINUATION: &str = "|    ";
/// A longer unfinished line is not drawn again as the prompt.
const LONGEST_PROMPT: usize = 1_000;

impl Console {
    pub(super) fn open() -> anyhow::Result<Console> {
        let mut editor = None;
        if io::stdin().is_terminal() && io::stdout().is_terminal() {
            let config =
                Config::builder().completion_type(CompletionType::List).max_history_size(1_000)?;
            let editor = editor.insert(Editor::with_config(config.build())?);
            editor.set_helper(Some(Names::default()));
            // There is none before the first session.
            _ = history_file().map(|path| editor.load_history(&path));
        }
        let (pending, open_line) = Default::default();
        Ok(Console { editor, pending, open_line, entries: 0, is_unheard: false })
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub(super) fn is_unheard(&self) -> bool {
        self.is_unheard
    }

    /// The queries and commands so far.
    pub(super) fn entries(&self) -> u64 {
        self.entries
    }

    /// Sets the names that Tab completes.
    pub(super) fn offer(&mut self, names: impl FnOnce() -> Vec<String>) {
        if let Some(helper) = self.editor.as_mut().and_then(Editor::helper_mut) {
            helper.predicates = names();
        }
    }

    /// The next query, or the line of a command that starts with a colon.
    pub(super) fn sentence(&mut self, prompt: &str, dialect: Dialect) -> Option<String> {
        loop {
            if is_blank(&self.pending, dialect) {
                self.pending.clear();
            }
            // A script cannot know whether an answer will be the last.
            self.pending = self.pending.trim_start_matches([';', ' ', '\t', '\r', '\n']).to_owned();
            if matches!(self.pending.trim_end(), "*" | ".") {
                self.pending.clear();
            }
            let is_command = self.pending.starts_with(':') && !self.pending.starts_with(":-");
            let length = if is_command {
                self.pending.find('\n')
            } else {
                sentence_length(&self.pending, dialect)
            };
            if let Some(length) = length {
                let text: String = self.pending.drain(..length).collect();
                if is_blank(&self.pending, dialect) {
                    self.pending.clear();
                }
                self.add_to_history(&text);
                return Some(text);
            }
            match self.read_line(if self.pending.is_empty() { prompt } else { CONTINUATION }) {
                Typed::Line(line) => self.pending += &line,
                Typed::Interrupt => self.pending.clear(),
                // The last query of a script may lack its full stop.
                Typed::End if self.pending.is_empty() || self.is_terminal() => return None,
                Typed::End => return Some(std::mem::take(&mut self.pending)),
            }
        }
    }

    pub(super) fn end_entry(&mut self) {
        self.entries += 1;
        self.end_line();
        if self.is_terminal() {
            self.write("\n");
        }
    }

    /// A key. On a pipe it is one of `expected` or an empty line, and any other text is left unread.
    pub(super) fn reply(&mut self, expected: &[char]) -> Key {
        if self.is_terminal() {
            return read_key();
        }
        if self.pending.is_empty()
            && let Typed::Line(line) = self.read_line("")
        {
            self.pending = line;
        }
        let (key, rest) = match self.pending.trim_start().chars().next() {
            None => (Key::None, ""),
            Some(key) if expected.contains(&key) => {
                (Key::Char(key), self.pending.trim_start()[key.len_utf8()..].trim_start())
            }
            Some(_) => return Key::None,
        };
        self.pending = rest.to_owned();
        key
    }

    /// A line for the program to read.
    pub(super) fn input(&mut self, prompt: &str) -> Typed {
        if !self.pending.is_empty() {
            return Typed::Line(std::mem::take(&mut self.pending));
        }
        if !self.is_terminal() {
            return self.read_line("");
        }
        // The editor starts by clearing the line, so what the program has written there is its prompt.
        if self.open_line.len() > LONGEST_PROMPT {
            self.end_line();
        }
        let prompt = std::mem::take(&mut self.open_line) + prompt;
        self.read_line(&prompt)
    }

    /// A single key for the program to read, as a line of its own.
    pub(super) fn input_key(&mut self) -> Typed {
        if !self.is_terminal() {
            return self.input("");
        }
        match read_key() {
            Key::Char('\n') => Typed::Line("\r\n".to_owned()),
            Key::Char(key) => Typed::Line(format!("{key}\n")),
            Key::Interrupt => Typed::Interrupt,
            Key::None => Typed::End,
        }
    }

    /// Takes back what a query was given and has not read.
    pub(super) fn give_back(&mut self, unread: &str) {
        if !unread.trim().is_empty() {
            self.pending.insert_str(0, unread);
        }
    }

    pub(super) fn write(&mut self, text: &str) {
        let text = output::harmless(text);
        match text.rsplit_once('\n') {
            Some((_, last)) => last.clone_into(&mut self.open_line),
            None if self.open_line.len() <= LONGEST_PROMPT => self.open_line += &text,
            None => {}
        }
        let mut out = io::stdout().lock();
        self.is_unheard |= out.write_all(text.as_bytes()).and_then(|()| out.flush()).is_err();
    }

    /// Writes a line of its own.
    pub(super) fn line(&mut self, text: &str) {
        self.end_line();
        self.write(&format!("{text}\n"));
    }

    pub(super) fn end_line(&mut self) {
        if !self.open_line.is_empty() {
            self.write("\n");
        }
    }

    fn read_line(&mut self, prompt: &str) -> Typed {
        let Some(editor) = &mut self.editor else {
            let mut line = Vec::new();
            return match io::stdin().lock().read_until(b'\n', &mut line) {
                Ok(1..) => {
                    let line = String::from_utf8_lossy(&line);
                    Typed::Line(format!("{}\n", line.strip_suffix('\n').unwrap_or(&line)))
                }
                _ => Typed::End,
            };
        };
        match editor.readline(prompt) {
            Ok(line) => Typed::Line(line + "\n"),
            Err(ReadlineError::Interrupted) => Typed::Interrupt,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Typed::Interrupt
            }
            Err(_) => Typed::End,
        }
    }

    /// A history that cannot be saved is no reason to stop.
    fn add_to_history(&mut self, text: &str) {
        let Some(editor) = &mut self.editor else { return };
        _ = editor.add_history_entry(text.trim());
        if let Some(path) = history_file() {
            _ = path.parent().map(fs::create_dir_all);
            _ = editor.append_history(&path);
        }
    }
}

fn read_key() -> Key {
    loop {
        return match ::console::Term::stdout().read_key_raw() {
            Ok(::console::Key::Char('\u{4}')) | Err(_) => Key::None,
            Ok(::console::Key::Char(key)) => Key::Char(key),
            Ok(::console::Key::Enter) => Key::Char('\n'),
            Ok(::console::Key::Tab) => Key::Char('\t'),
            Ok(::console::Key::CtrlC) => Key::Interrupt,
            Ok(_) => continue,
        };
    }
}

fn history_file() -> Option<PathBuf> {
    let named = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let state = named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA"));
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("herbrand/history"))
}
