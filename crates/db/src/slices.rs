//! Failure slices and their cures, in terms of the user's text.

use herbrand_analysis::{Cure, Slice};
use herbrand_hir::{Body, Semantics};
use herbrand_logic::{ClauseRef, GoalId, Symbol, Term};

use crate::{Place, ProgramView, TextRange};

/// A clause with `false` for the goals that a slice hides.
pub struct SlicedClause {
    pub clause: ClauseRef,
    pub term: Term,
    pub variables: Vec<Symbol>,
}

impl<'db> ProgramView<'db> {
    /// In the order in which the search meets them.
    pub fn sliced_clauses(self, slice: &Slice) -> impl Iterator<Item = SlicedClause> {
        slice.clauses.iter().filter_map(move |(reference, kept)| {
            let predicate = self.definition(&reference.predicate)?.predicate(self.db);
            let (lowered, index) = (self.lowered(predicate), reference.index as usize);
            let clause = predicate.clauses.get(index)?;
            let (term, variables) = match lowered.body(index) {
                Some(body) => (
                    Term::compound(":-", [clause.head().clone(), Slice::body(body, kept)]),
                    body.variable_names(clause.variables()),
                ),
                None => (clause.head().clone(), clause.variables().to_vec()),
            };
            Some(SlicedClause { clause: reference.clone(), term, variables })
        })
    }

    /// The pieces of a clause's text that stay in a slice.
    pub fn kept_places(self, slice: &Slice, clause: &ClauseRef) -> Option<Vec<Place>> {
        let (sentence, kept) = (self.clause(clause)?, slice.clauses.get(clause)?);
        let whole = sentence.item.range;
        let hidden = self.read_body(clause, |body, ranges, _| {
            Slice::hidden(body, kept).iter().map(|goal| ranges[goal.id.index()]).collect()
        });
        let mut hidden: Vec<TextRange> = hidden.unwrap_or_default();
        // What a grammar rule adds to a goal has the range of that goal, or of the whole rule.
        hidden.retain(|range| range.start() > whole.start());
        hidden.sort_by_key(|range| range.start());
        let (mut pieces, mut start) = (Vec::new(), whole.start());
        for gap in hidden.into_iter().chain([TextRange::empty(whole.end())]) {
            pieces.extend((start < gap.start()).then(|| TextRange::new(start, gap.start())));
            start = start.max(gap.end());
        }
        let text = sentence.block.text(self.db);
        pieces.retain(|&piece| {
            !text[piece].trim_matches([',', '.', ' ', '\t', '\r', '\n']).is_empty()
        });
        Some(pieces.into_iter().map(|piece| sentence.place_of(self.db, piece)).collect())
    }

    /// The text of each goal that a reordering moves, in their present order. There is none for a
    /// grammar rule, where the order of the text is part of the meaning.
    pub fn moved_goals(self, cure: &Cure) -> Option<Vec<(GoalId, String)>> {
        let Cure::Reorder { clause, goal, before } = cure else { return None };
        self.clause(clause)?.located(self.db).filter(|it| it.term.is(":-", 2))?;
        self.read_body(clause, |body, ranges, text| {
            let moved = body.root().parts().filter(|it| (*before..=*goal).contains(&it.id));
            moved.map(|it| (it.id, text[ranges[it.id.index()]].to_owned())).collect()
        })
    }

    /// Gives `read` a rule's body, the range of each goal, and the text that those are in.
    fn read_body<T>(
        self,
        clause: &ClauseRef,
        read: impl FnOnce(&Body, &[TextRange], &str) -> T,
    ) -> Option<T> {
        let sentence = self.clause(clause)?;
        let lowered = self.lowered(self.definition(&clause.predicate)?.predicate(self.db));
        let (body, ranges) = (lowered.body(clause.index as usize)?, self.goal_ranges(sentence)?);
        let is_as_written = ranges.len() == body.goals().count();
        is_as_written.then(|| read(body, &ranges, sentence.block.text(self.db)))
    }
}
