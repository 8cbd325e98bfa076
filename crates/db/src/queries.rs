//! The queries written in a file: directives that are no declarations, and `?- Goal.` in comments.

use herbrand_logic::{Directive, Notation, Query, Subterms, conjuncts};
use herbrand_syntax::{Located, LocatedTerm, read_located};

use rustc_hash::FxHashMap;

use crate::{Activity, Block, Db, File, PlacedBlock, ProgramView, TextRange, TextSize};

/// Its offsets count from the start of its block.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WrittenQuery {
    pub origin: QueryOrigin,
    /// From `?-` or `:-` to the end of the goal.
    pub range: TextRange,
    /// The goal as text that reads back, without the marks of a comment.
    pub text: String,
    pub query: Query,
    sentence: LocatedTerm,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QueryOrigin {
    /// `:- Goal.`, which is meant to succeed.
    Directive,
    /// `?- Goal.`
    Question,
    Initialization,
    Comment,
}

/// A query of a file.
#[derive(Debug, Clone, Copy)]
pub struct PlacedQuery<'db> {
    pub block: PlacedBlock<'db>,
    pub written: &'db WrittenQuery,
    /// For a directive, how many directives before it in the file have the same text. That and
    /// the text name it in a way that outlives edits.
    pub occurrence: Option<usize>,
}

impl<'db> ProgramView<'db> {
    /// In the order of the text. It depends on every edit.
    pub fn queries(self, file: File) -> impl Iterator<Item = PlacedQuery<'db>> {
        let blocks = self.blocks(file).iter();
        let all = blocks
            .flat_map(move |&it| it.block.queries(self.db).iter().map(move |query| (it, query)));
        let mut counts = FxHashMap::<&str, usize>::default();
        all.map(move |(block, written)| {
            let count = (written.origin != QueryOrigin::Comment)
                .then(|| counts.entry(&written.text).or_default());
            PlacedQuery {
                block,
                written,
                occurrence: count.map(|it| std::mem::replace(it, *it + 1)),
            }
        })
    }
}

#[salsa::tracked]
impl<'db> Block<'db> {
    /// In the order of the text.
    #[salsa::tracked(returns(deref))]
    pub fn queries(self, db: &'db dyn Db) -> Vec<WrittenQuery> {
        let (text, scope) = (self.text(db), self.scope(db));
        if scope.activity == Activity::Skipped {
            return Vec::new();
        }
        let written =
            |text: &str, sentence, origin| WrittenQuery::new(self, db, text, sentence, origin);
        let mut queries = Vec::new();
        if text.contains("?-") {
            let mut prose = uncommented(text, &self.comments(db));
            for start in prompts(&prose) {
                let sentence = read_example(&mut prose, start, &scope.notation);
                queries.extend(sentence.and_then(|it| written(&prose, it, QueryOrigin::Comment)));
            }
        }
        let directive = self.items(db).last().filter(|item| item.directive().is_some());
        if let Some(sentence) = directive.and_then(|item| self.located(db, item)) {
            let asks = sentence.term.is("?-", 1);
            let origin = if asks { QueryOrigin::Question } else { QueryOrigin::Directive };
            queries.extend(written(text, sentence, origin));
        }
        queries.sort_by_key(|query| query.range.start());
        queries
    }
}

impl WrittenQuery {
    /// The goal with the place of each subterm.
    pub fn goal(&self) -> Located<'_> {
        goal_of(&self.sentence, self.origin)
    }

    fn new(
        block: Block<'_>,
        db: &dyn Db,
        text: &str,
        sentence: LocatedTerm,
        mut origin: QueryOrigin,
    ) -> Option<WrittenQuery> {
        let goals = conjuncts(sentence.term.args().first()?);
        let kinds: Vec<_> = goals.into_iter().map(Directive::of).collect();
        match kinds.as_slice() {
            [Directive::Initialization(_)] if origin != QueryOrigin::Comment => {
                origin = QueryOrigin::Initialization;
            }
            _ if kinds.iter().all(|kind| matches!(kind, Directive::Goal)) => {}
            _ => return None,
        }
        let goal = goal_of(&sentence, origin);
        if !matches!(Directive::of(goal), Directive::Goal) {
            return None;
        }
        let module = block.scope(db).module.clone();
        let query =
            Query { module, goal: goal.term.clone(), variables: sentence.variables.clone() };
        let (range, text) = (sentence.root().range(), text[goal.span().outer].to_owned());
        Some(WrittenQuery { origin, range, text, query, sentence })
    }
}

fn goal_of(sentence: &LocatedTerm, origin: QueryOrigin) -> Located<'_> {
    let goal = sentence.root().arg(0);
    match conjuncts(goal).first().map(|&first| Directive::of(first)) {
        Some(Directive::Initialization(inner)) if origin == QueryOrigin::Initialization => inner,
        _ => goal,
    }
}

/// The text inside the comments, at the same offsets, with all else blanked.
fn uncommented(text: &str, comments: &[TextRange]) -> String {
    let blank = |byte| if matches!(byte, b'\n' | b'\r') { '\n' } else { ' ' };
    let mut prose = String::with_capacity(text.len() + 1);
    for &range in comments {
        let comment = text[range].strip_suffix("*/").filter(|_| text[range].starts_with("/*"));
        let comment = comment.unwrap_or(&text[range]);
        prose.extend(text.as_bytes()[prose.len()..range.start().into()].iter().copied().map(blank));
        for line in comment.split_inclusive(['\n', '\r']) {
            let content = line.trim_start_matches([' ', '\t', '%', '/', '*', '|']);
            prose.extend(std::iter::repeat_n(' ', line.len() - content.len()));
            prose.push_str(content);
        }
    }
    prose + "\n"
}

/// Where a line starts with `?-`.
fn prompts(prose: &str) -> Vec<usize> {
    let starts_line = |at: &usize| {
        prose[..*at]
            .trim_end_matches(' ')
            .chars()
            .next_back()
            .is_none_or(|c| matches!(c, '\n' | '\r'))
    };
    prose.match_indices("?-").map(|(at, _)| at).filter(starts_line).collect()
}

/// People leave out the full stop of an example on one line, so that is tried as well.
fn read_example(prose: &mut String, start: usize, notation: &Notation) -> Option<LocatedTerm> {
    let offset = TextSize::new(start as u32);
    let end = prose[start + 2..].find("?-").map_or(prose.len(), |next| start + 2 + next);
    let as_written = read_located(&prose[..end], offset, notation);
    as_written.or_else(|| {
        let line_end = start + prose[start..].find(['\n', '\r'])?;
        let line_break = prose[line_end..=line_end].to_owned();
        prose.replace_range(line_end..=line_end, ".");
        let completed = read_located(&prose[..=line_end], offset, notation);
        prose.replace_range(line_end..=line_end, &line_break);
        completed
    })
}
