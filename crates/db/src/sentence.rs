//! The way back from clauses and goals to the text. All of it depends on every edit.

use herbrand_hir::{Body, Semantics, defined};
use herbrand_logic::{ClauseRef, GoalRef, Notation};
use herbrand_syntax::LocatedTerm;

use crate::{
    Block, Db, Definition, File, Item, PlacedBlock, ProgramView, TextRange, TextSize, line_index,
    load::load, loading::ClauseOrigin,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: File,
    pub range: TextRange,
}

/// An item together with where its block stands.
#[derive(Debug, Clone, Copy)]
pub struct Sentence<'db> {
    pub block: Block<'db>,
    /// Add it to the offsets of `item` and of [`Sentence::located`] to get those of the file.
    pub offset: TextSize,
    pub item: &'db Item,
}

impl Place {
    /// The line on which it starts, counted from 1.
    pub fn line(self, db: &dyn Db) -> u32 {
        line_index(db, self.file).line_of(self.range.start()) + 1
    }
}

impl<'db> Sentence<'db> {
    /// In the file.
    pub fn range(self) -> TextRange {
        self.item.range + self.offset
    }

    pub fn place(self, db: &'db dyn Db) -> Place {
        self.place_of(db, self.item.range)
    }

    /// Turns a range within the block into a place.
    pub fn place_of(self, db: &'db dyn Db, range: TextRange) -> Place {
        Place { file: self.block.file(db), range: range + self.offset }
    }

    pub fn located(self, db: &'db dyn Db) -> Option<LocatedTerm> {
        self.block.located(db, self.item)
    }
}

impl<'db> PlacedBlock<'db> {
    pub fn sentences(self, db: &'db dyn Db) -> impl DoubleEndedIterator<Item = Sentence<'db>> {
        let PlacedBlock { block, offset } = self;
        block.items(db).iter().map(move |item| Sentence { block, offset, item })
    }
}

impl<'db> ProgramView<'db> {
    pub fn sentences(self, file: File) -> impl DoubleEndedIterator<Item = Sentence<'db>> {
        self.blocks(file).iter().flat_map(move |block| block.sentences(self.db))
    }

    /// The block that holds `offset`. At a boundary it is the earlier one.
    pub fn block_at(self, file: File, offset: TextSize) -> Option<PlacedBlock<'db>> {
        let blocks = self.blocks(file);
        blocks.get(blocks.partition_point(|block| block.offset < offset).saturating_sub(1)).copied()
    }

    /// The operators and flags with which the text after `offset` is read.
    pub fn notation_at(self, file: File, offset: TextSize) -> &'db Notation {
        let block = self.block_at(file, offset + TextSize::new(1));
        block.map_or(self.top_level_notation(), |placed| &placed.block.scope(self.db).notation)
    }

    /// The sentence that covers or touches `offset`.
    pub fn sentence_at(self, file: File, offset: TextSize) -> Option<Sentence<'db>> {
        let mut sentences = self.block_at(file, offset)?.sentences(self.db);
        sentences.find(|sentence| sentence.range().contains_inclusive(offset))
    }

    pub fn placed(self, block: Block<'db>) -> PlacedBlock<'db> {
        let offset = load(self.db, self.program).offsets.get(&block).copied().unwrap_or_default();
        PlacedBlock { block, offset: offset.into() }
    }

    /// All that has the predicate in its head: its clauses, and what leaves it a gap. Then the
    /// directives that have asserted clauses of it, or may have.
    pub fn sentences_of(self, definition: Definition<'db>) -> impl Iterator<Item = Sentence<'db>> {
        let steps = definition.loaded(self.db).iter().flat_map(|loaded| &loaded.steps);
        let written = definition.parts(self.db).iter().flat_map(move |part| {
            let PlacedBlock { block, offset } = self.placed(part.block);
            part.items(self.db).iter().map(move |item| Sentence { block, offset, item })
        });
        written.chain(steps.filter_map(move |&step| self.sentence_of_step(step)))
    }

    /// `None` for a clause of our library. For an asserted clause, it is the directive.
    pub fn clause(self, clause: &ClauseRef) -> Option<Sentence<'db>> {
        let index = match self.origin(&clause.predicate, clause.index)? {
            ClauseOrigin::Written(index) => index,
            ClauseOrigin::Asserted(step) => return self.sentence_of_step(step),
        };
        let parts = self.as_written().definition(&clause.predicate)?.parts(self.db);
        let part = parts[..parts.partition_point(|it| it.clauses_before <= index)].last()?;
        let item = part.items(self.db).get((index - part.clauses_before) as usize)?;
        let PlacedBlock { block, offset } = self.placed(part.block);
        part.run(self.db).are_clauses.then_some(Sentence { block, offset, item })
    }

    /// Where a goal is written, or else where its clause is.
    pub fn goal_place(self, goal: &GoalRef) -> Option<Place> {
        let clause = goal.clause.as_ref()?;
        let sentence = self.clause(clause)?;
        if sentence.item.directive().is_some() {
            return Some(sentence.place(self.db));
        }
        let ranges = self.goal_ranges(sentence).unwrap_or_default();
        let id = goal.id.or_else(|| {
            let lowered = self.lowered(&defined(&self, &clause.predicate)?);
            let mut goals = lowered.body(clause.index as usize)?.goals();
            goals.find(|it| it.term == goal.goal || it.shown() == goal.goal).map(|it| it.id)
        });
        let range = id.and_then(|id| ranges.get(id.index()).copied());
        Some(sentence.place_of(self.db, range.unwrap_or(sentence.item.range)))
    }

    /// The source map of a clause: the range in its block of each goal of its body, by id.
    pub fn goal_ranges(self, sentence: Sentence<'db>) -> Option<Vec<TextRange>> {
        let (located, module) = (sentence.located(self.db)?, &sentence.block.scope(self.db).module);
        let clause = sentence.item.statement.as_ref().ok()?.as_clause()?;
        let (body, sources) = Body::of_sentence(&self, module, clause, located.root());
        Some(body.goals().map(|goal| sources.whole(goal).range()).collect())
    }
}
