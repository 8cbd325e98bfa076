//! Works out the edits of a fix, in the layout and with the line ends of its file.

use herbrand_db::{
    Db, File, Program, ProgramView, Sentence, TextRange, TextSize, line_index, programs_of,
};
use herbrand_logic::{Directive, Term};
use rustc_hash::FxHashSet;

use crate::{
    Diagnostic,
    finding::{Change, LazyFix, Safety},
    rules::{internal_error, syntax_error},
    silence::MARKER,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub label: String,
    /// In the diagnostic's file. They are in order, and do not overlap.
    pub edits: Vec<Edit>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

/// The text after edits that are in order and do not overlap.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut edited, mut kept_from) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        edited += &text[kept_from..edit.range.start().into()];
        edited += &edit.text;
        kept_from = edit.range.end().into();
    }
    edited + &text[kept_from..]
}

/// The edits of as many safe fixes as can be applied together, and how many fixes those are.
/// The diagnostics are those of one file. Checking the result may offer more.
pub fn safe_edits(db: &dyn Db, diagnostics: &[Diagnostic]) -> (Vec<Edit>, usize) {
    let safe = diagnostics.iter().filter_map(|diagnostic| {
        let fix = safe_remedy(db, diagnostic)?;
        let edits = of_remedy(db, diagnostic.file, fix).edits;
        Some((edits.first()?.range.cover(edits.last()?.range), edits))
    });
    let mut safe: Vec<_> = safe.collect();
    safe.sort_by_key(|(extent, _)| extent.start());
    safe.dedup_by(|(next, _), (kept, _)| next.start() <= kept.end());
    let count = safe.len();
    (safe.into_iter().flat_map(|(_, edits)| edits).collect(), count)
}

pub(crate) fn safe_remedy<'d>(
    db: &dyn Db,
    diagnostic: &'d Diagnostic,
) -> Option<&'d LazyFix<TextRange>> {
    diagnostic.fixes.iter().find(|fix| match &fix.safety {
        Safety::Unsafe => false,
        Safety::Safe => true,
        Safety::UnlessConstant(name) => {
            let (name, programs) = (name.to_lowercase(), programs_of(db, diagnostic.file));
            !programs.iter().any(|&program| constants(db, program).contains(&name))
        }
    })
}

/// Where marking a singleton depends on the program's constants, they also decide whether a
/// constant is the likeliest fix or none at all.
pub(crate) fn offered<'d>(
    db: &dyn Db,
    diagnostic: &'d Diagnostic,
) -> impl Iterator<Item = &'d LazyFix<TextRange>> + use<'d> {
    let (first, last) = match diagnostic.fixes.split_first() {
        Some((mark, constants)) if matches!(mark.safety, Safety::UnlessConstant(_)) => {
            let is_safe = constants.is_empty() || safe_remedy(db, diagnostic).is_some();
            (if is_safe { &[] } else { constants }, Some(mark))
        }
        _ => (diagnostic.fixes.as_slice(), None),
    };
    first.iter().chain(last)
}

/// The atoms in a program's clauses, in small letters. A word such as the `Tom` of `male(Tom).`
/// counts too.
#[salsa::tracked]
fn constants(db: &dyn Db, program: Program) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for definition in program.view(db).as_written().definitions() {
        db.unwind_if_revision_cancelled();
        for clause in definition.predicate(db).clauses.iter() {
            let arguments = clause.head().args();
            let terms = arguments.iter().chain(clause.body().args()).flat_map(Term::subterms);
            names.extend(terms.filter_map(Term::as_atom));
            if clause.is_fact() {
                let variables = arguments.iter().filter_map(Term::as_var);
                let variables = variables.map(|var| &clause.variables()[var.index()]);
                names.extend(variables.filter(|name| name.len() > 2));
            }
        }
    }
    names.into_iter().map(|name| name.to_lowercase()).collect()
}

pub(crate) fn of_remedy(db: &dyn Db, file: File, fix: &LazyFix<TextRange>) -> Fix {
    let layout = Layout::of(db, file);
    let changes = fix.changes.iter();
    let mut edits: Vec<_> = changes.flat_map(|(at, change)| layout.edits(*at, change)).collect();
    edits.sort_by_key(|edit| edit.range.start());
    Fix { label: fix.label.clone(), edits }
}

pub(crate) fn silencer(db: &dyn Db, diagnostic: &Diagnostic) -> Option<Fix> {
    let (code, at) = (diagnostic.code, diagnostic.range.start());
    if [syntax_error::RULE.code, internal_error::RULE.code].contains(&code) {
        return None;
    }
    let layout = Layout::of(db, diagnostic.file);
    let (label, edit) = match layout.sentence_holding(at) {
        Some(sentence) if !diagnostic.range.is_empty() => {
            let comment = format!("% {MARKER} allow({code})");
            ("for this clause", layout.insert_line(sentence.range().start(), &comment))
        }
        _ => ("in this file", layout.add_at_top(&format!("% {MARKER} allow-file({code})"))),
    };
    Some(Fix { label: format!("Silence `{code}` {label}"), edits: vec![edit] })
}

struct Layout<'db> {
    view: ProgramView<'db>,
    file: File,
    text: &'db str,
    line_end: &'db str,
}

impl<'db> Layout<'db> {
    fn of(db: &'db dyn Db, file: File) -> Layout<'db> {
        let text = file.text(db);
        let first_break = &text[line_index(db, file).line_range(text, 0).end().into()..];
        let line_end = ["\r\n", "\r"].into_iter().find(|end| first_break.starts_with(end));
        let view = programs_of(db, file)[0].request_view(db).as_written();
        Layout { view, file, text, line_end: line_end.unwrap_or("\n") }
    }

    fn edits(&self, range: TextRange, change: &Change) -> Vec<Edit> {
        match change {
            Change::Replace(text) => {
                let text = text.replace("\r\n", "\n").replace('\n', self.line_end);
                vec![Edit { range, text }]
            }
            Change::Remove => vec![self.remove(range)],
            Change::AddAbove(line) => vec![self.insert_line(self.comment_start(range), line)],
            Change::AddAtTop(line) => vec![self.add_at_top(line)],
            Change::MoveAfter(anchor) => {
                let moved = TextRange::new(self.comment_start(range), self.remark_end(range));
                vec![self.append_line(*anchor, &self.text[moved]), self.remove(moved)]
            }
        }
    }

    fn remove(&self, range: TextRange) -> Edit {
        let (first, last) = (self.line(range.start()), self.line(range.end()));
        let after = &self.text[TextRange::new(range.end(), last.end())];
        let range = if self.starts_line(range.start()) && after.trim().is_empty() {
            let rest = &self.text[last.end().into()..];
            let line_end = if rest.starts_with("\r\n") { 2 } else { u32::from(!rest.is_empty()) };
            TextRange::new(first.start(), last.end() + TextSize::new(line_end))
        } else {
            let gap = TextSize::of(after) - TextSize::of(after.trim_start());
            TextRange::new(range.start(), range.end() + gap)
        };
        Edit { range, text: String::new() }
    }

    /// Adds a line before what starts at `offset`, as far indented.
    fn insert_line(&self, offset: TextSize, line: &str) -> Edit {
        let indent = if self.starts_line(offset) { self.before(offset) } else { "" };
        Edit { range: TextRange::empty(offset), text: format!("{line}{}{indent}", self.line_end) }
    }

    fn append_line(&self, sentence: TextRange, line: &str) -> Edit {
        let end = self.remark_end(sentence);
        let is_followed = end != self.line(end).end();
        let after = if is_followed { self.line_end } else { "" };
        Edit { range: TextRange::empty(end), text: format!("{}{line}{after}", self.line_end) }
    }

    fn add_at_top(&self, line: &str) -> Edit {
        let sentences = || self.view.sentences(self.file);
        if let Some(last) = sentences().take_while(is_header).last() {
            return self.append_line(last.range(), line);
        }
        let first = sentences().next().map(|first| self.comment_start(first.range()));
        self.insert_line(first.unwrap_or_default(), &format!("{line}{}", self.line_end))
    }

    /// Where the `%` lines directly above a sentence start, or else the sentence.
    fn comment_start(&self, sentence: TextRange) -> TextSize {
        let mut start = sentence.start();
        let Some(placed) = self.view.block_at(self.file, start + TextSize::new(1)) else {
            return start;
        };
        for comment in placed.block.comments(self.view.db).into_iter().rev() {
            let comment = comment + placed.offset;
            if comment.start() >= start {
                continue;
            }
            let gap = &self.text[TextRange::new(comment.end(), start)];
            let is_attached = gap.trim().is_empty() && gap.matches(self.line_end).count() <= 1;
            if !is_attached
                || !self.text[comment].starts_with('%')
                || !self.starts_line(comment.start())
            {
                break;
            }
            start = comment.start();
        }
        start
    }

    /// The end of the line, if only a `%` comment follows the sentence on it. Else its own end.
    fn remark_end(&self, sentence: TextRange) -> TextSize {
        let rest = TextRange::new(sentence.end(), self.line(sentence.end()).end());
        let remark = self.text[rest].trim_start();
        if remark.is_empty() || remark.starts_with('%') { rest.end() } else { sentence.end() }
    }

    fn sentence_holding(&self, offset: TextSize) -> Option<Sentence<'db>> {
        self.view.sentence_at(self.file, offset + TextSize::new(1))
    }

    fn starts_line(&self, offset: TextSize) -> bool {
        self.before(offset).trim_end().is_empty()
    }

    fn before(&self, offset: TextSize) -> &'db str {
        &self.text[TextRange::new(self.line(offset).start(), offset)]
    }

    fn line(&self, offset: TextSize) -> TextRange {
        let index = line_index(self.view.db, self.file);
        index.line_range(self.text, index.line_of(offset)).cover_offset(offset)
    }
}

/// Whether it is one of the directives that other declarations should follow.
fn is_header(sentence: &Sentence<'_>) -> bool {
    sentence.item.directive().is_some_and(|goal| match Directive::of(goal) {
        Directive::Module { .. } => true,
        Directive::Load { files, .. } => files.iter().all(|file| file.is("library", 1)),
        _ => goal.is("encoding", 1),
    })
}
