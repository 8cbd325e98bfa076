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

/// For the query whose lines or kept answers the position is on, unless those are up to date. It
/// evaluates.
pub fn keep_answers(db: &dyn Db, Position { file, offset }: Position) -> Option<KeptLines> {
    let (view, text) = (program_of(db, file).as_loaded(), file.text(db));
    let placed = |query: &PlacedQuery<'_>| query.written.range + query.block.offset;
    let line_start = |at: TextSize| text[..at.into()].rfind(['\r', '\n']).map_or(0, |it| it + 1);
    let comments = view.queries(file).filter(|it| it.written.origin == QueryOrigin::Comment);
    let query = comments.take_while(|it| line_start(placed(it).start()) <= offset.into()).last()?;
    let (own, notation) = (placed(&query), &query.block.block.scope(db).notation);
    let rest = text[own.end().into()..].split(['\r', '\n']).next().unwrap_or_default();
    let kept = KeptAnswers::after(text, own.end(), notation);
    let range = kept.as_ref().map_or(TextRange::empty(own.end() + TextSize::of(rest)), |it| it.1);
    if offset > range.end() {
        return None;
    }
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
    if is_unsafe || kept.as_ref().is_some_and(|(kept, _)| kept.lines == lines) {
        return None;
    }
    let start = &text[line_start(own.start())..own.start().into()];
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
