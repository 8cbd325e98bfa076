//! Writes the answers of a query in a comment under it, where they serve as a test.

use herbrand_db::{Db, KeptAnswers, PlacedQuery, QueryOrigin, TextRange, TextSize, transcript};
use herbrand_engine::Strategy;

use crate::{Position, program_of};

/// An edit that puts `text` in the place of `range`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeptLines {
    pub title: &'static str,
    pub range: TextRange,
    pub text: String,
}

/// A query in a comment, with the lines that it has kept.
struct Site<'db> {
    query: PlacedQuery<'db>,
    /// Of the query, in the file.
    own: TextRange,
    /// What follows the query on its line.
    rest: &'db str,
    kept: Option<KeptAnswers>,
    /// Of the kept lines, or empty where they would go.
    range: TextRange,
}

impl<'db> Site<'db> {
    fn at(db: &'db dyn Db, Position { file, offset }: Position) -> Option<Site<'db>> {
        let (view, text) = (program_of(db, file), file.text(db));
        let placed = |query: &PlacedQuery<'_>| query.written.range + query.block.offset;
        let comments = view.queries(file).filter(|it| it.written.origin == QueryOrigin::Comment);
        let query =
            comments.take_while(|it| line_start(text, placed(it)) <= offset.into()).last()?;
        let own = placed(&query);
        let rest = text[own.end().into()..].split(['\r', '\n']).next().unwrap_or_default();
        let notation = &query.block.block.scope(db).notation;
        let (kept, range) = KeptAnswers::after(text, own.end(), notation).unzip();
        let range = range.unwrap_or(TextRange::empty(own.end() + TextSize::of(rest)));
        (offset <= range.end()).then_some(Site { query, own, rest, kept, range })
    }
}

/// Whether the position is on the lines of a query in a comment, or of its kept answers.
pub fn may_keep_answers(db: &dyn Db, position: Position) -> bool {
    Site::at(db, position).is_some()
}

/// For such a position, unless the kept answers are up to date. It evaluates.
pub fn keep_answers(db: &dyn Db, position: Position) -> Option<KeptLines> {
    let Site { query, own, rest, kept, range } = Site::at(db, position)?;
    let (view, text) = (program_of(db, position.file).as_loaded(), position.file.text(db));
    let notation = &query.block.block.scope(db).notation;
    let lines = [None, Some(Strategy::Prolog)].into_iter().find_map(|strategy| {
        let answers = view.answers(&query.written.query, strategy, KeptAnswers::MOST);
        transcript(notation, &query.written.query, &answers)
    })?;
    // The edit must neither move the end of a block comment, nor land in the code after it.
    let marks_comment = |text: &str| text.contains("*/") || text.contains("/*");
    let is_unsafe = is_in_block_comment(db, query)
        && (marks_comment(&text[range])
            || lines.iter().any(|line| marks_comment(line))
            || (marks_comment(rest) && !rest.trim_end().ends_with("*/")));
    if is_unsafe || kept.as_ref().is_some_and(|kept| kept.lines == lines) {
        return None;
    }
    let start = &text[line_start(text, own)..own.start().into()];
    let indent = &start[..start.len() - start.trim_start().len()];
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let line = |line: &String| format!("{line_break}{indent}%@ {line}").trim_end().to_owned();
    let title =
        if kept.is_some() { "Renew the kept answers" } else { "Keep the answers as a test" };
    Some(KeptLines { title, range, text: lines.iter().map(line).collect() })
}

fn is_in_block_comment(db: &dyn Db, query: PlacedQuery<'_>) -> bool {
    let (block, end) = (query.block.block, query.written.range.end());
    let mut comments = block.comments(db).into_iter();
    comments.any(|it| it.contains_inclusive(end) && block.text(db)[it].starts_with("/*"))
}

fn line_start(text: &str, range: TextRange) -> usize {
    text[..range.start().into()].rfind(['\r', '\n']).map_or(0, |it| it + 1)
}
