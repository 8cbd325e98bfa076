//! Folding and selection ranges.

use herbrand_db::{Db, File, TextRange};
use herbrand_syntax::{SyntaxKind, parse_range};

use crate::{MAX_LISTED, Position, fragment::Fragment, outline::groups, program_of};

/// The protocol nests them, and JSON readers refuse what nests very deep.
const MAX_SELECTIONS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fold {
    pub range: TextRange,
    pub is_comment: bool,
}

/// Predicates, sentences and comments that take several lines. Outer ones come first.
pub fn folds(db: &dyn Db, file: File) -> Vec<Fold> {
    let (view, text) = (program_of(db, file), file.text(db));
    let predicates = groups(view, file).into_iter().filter(|it| it.clauses > 1).map(|it| it.range);
    let code = predicates.chain(view.sentences(file).map(|sentence| sentence.range()));
    let mut folds: Vec<_> = code.map(|range| Fold { range, is_comment: false }).collect();

    let starts_line = |range: &TextRange| {
        let before = text[..range.start().into()].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let blocks = view.blocks(file).iter();
    let comments =
        blocks.flat_map(|it| it.block.comments(db).into_iter().map(|range| range + it.offset));
    for range in comments.filter(starts_line) {
        let is_next_line = |last: &Fold| {
            let between = &text[TextRange::new(last.range.end(), range.start())];
            matches!(between.trim_matches([' ', '\t']), "\n" | "\r\n" | "\r")
        };
        match folds.last_mut() {
            Some(last) if last.is_comment && is_next_line(last) => {
                last.range = last.range.cover(range);
            }
            _ => folds.push(Fold { range, is_comment: true }),
        }
    }
    folds.retain(|fold| text[fold.range].contains(['\n', '\r']));
    folds.truncate(MAX_LISTED);
    folds.sort_by_key(|fold| (fold.range.start(), std::cmp::Reverse(fold.range.end())));
    folds
}

/// Ever larger ranges around a position: token, terms, clause, predicate.
pub fn selections(db: &dyn Db, position: Position) -> Vec<TextRange> {
    let Some(fragment) = Fragment::at(db, position) else { return Vec::new() };
    let offset = position.offset - fragment.offset;
    let mut ranges = Vec::new();
    match fragment.query().filter(|_| fragment.item().is_none()) {
        Some(example) => {
            ranges.extend(example.goal().path_to(offset).map(|term| term.range()));
            ranges.reverse();
        }
        None => {
            let notation = |_| fragment.notation().clone();
            let tree = parse_range(fragment.block.text(db), fragment.range_in_block(), notation);
            let tokens = tree.syntax().token_at_offset(offset - tree.offset);
            let token = tokens.max_by_key(|it| {
                (it.kind().is_name() || it.kind() == SyntaxKind::Variable, !it.kind().is_trivia())
            });
            if let Some(token) = token {
                let nodes =
                    token.parent_ancestors().filter(|it| it.kind() != SyntaxKind::SourceFile);
                let chain = [token.text_range()].into_iter().chain(nodes.map(|it| it.text_range()));
                ranges.extend(chain.map(|range| range + tree.offset));
            }
        }
    }
    let mut ranges: Vec<_> = ranges.into_iter().map(|range| range + fragment.offset).collect();
    ranges.push(fragment.range());
    let mut predicates = groups(fragment.view, position.file).into_iter().map(|it| it.range);
    ranges.extend(predicates.find(|range| range.contains_range(fragment.range())));
    ranges.dedup();
    ranges.truncate(MAX_SELECTIONS);
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::at_cursor;

    #[test]
    fn predicates_clauses_and_comments_fold() {
        let (fixture, at) =
            at_cursor("$0% One\n% two.\n\n% Alone.\np(a). % Beside.\np(X) :-\n  q(X).\nq(a).\n");
        let text = at.file.text(&fixture.db);
        let found: Vec<_> =
            folds(&fixture.db, at.file).iter().map(|it| (&text[it.range], it.is_comment)).collect();
        let expected = [
            ("% One\n% two.", true),
            ("p(a). % Beside.\np(X) :-\n  q(X).", false),
            ("p(X) :-\n  q(X).", false),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_selection_grows_to_the_predicate() {
        let check = |text, expected: &[&str]| {
            let (fixture, at) = at_cursor(text);
            let text = at.file.text(&fixture.db);
            let found: Vec<_> = selections(&fixture.db, at).iter().map(|&it| &text[it]).collect();
            assert_eq!(found, expected);
        };
        let rule = "p :- q([a]), r";
        let outer = [rule, "p :- q([a]), r.", "p. p :- q([a]), r."];
        check(
            "s. p. p :- q([$0a]), r.",
            &[&["a", "[a]", "q([a])", "q([a]), r"], &outer[..]].concat(),
        );
        check("% ?- p($0X), q.", &["X", "p(X)", "p(X), q", "?- p(X), q"]);
    }
}
