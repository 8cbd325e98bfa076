//! The stretches of a file that hold Prolog: its sentences, and the queries in its comments.

use herbrand_db::{
    Block, Db, File, Item, Place, PlacedBlock, ProgramView, QueryOrigin, Sentence, TextRange,
    TextSize, WrittenQuery,
};
use herbrand_logic::{Clause, Notation, Statement, Symbol, Term};

use crate::{
    Position,
    occurrence::{self, Occurrence},
    program_of,
};

#[derive(Clone, Copy)]
pub(crate) struct Fragment<'db> {
    pub(crate) view: ProgramView<'db>,
    pub(crate) block: Block<'db>,
    /// Where the block starts in its file.
    pub(crate) offset: TextSize,
    pub(crate) content: Content<'db>,
}

#[derive(Clone, Copy)]
pub(crate) enum Content<'db> {
    Sentence(&'db Item),
    Example(&'db WrittenQuery),
}

/// The blocks of a file that overlap or touch a range.
pub(crate) fn blocks_in(view: ProgramView<'_>, file: File, range: TextRange) -> &[PlacedBlock<'_>] {
    let blocks = view.blocks(file);
    let first = blocks.partition_point(|block| block.offset < range.start()).saturating_sub(1);
    &blocks[first..blocks.partition_point(|block| block.offset <= range.end())]
}

impl<'db> Fragment<'db> {
    pub(crate) fn of(view: ProgramView<'db>, sentence: Sentence<'db>) -> Fragment<'db> {
        let Sentence { block, offset, item } = sentence;
        Fragment { view, block, offset, content: Content::Sentence(item) }
    }

    /// The sentences of a block, and then its examples.
    pub(crate) fn all(
        view: ProgramView<'db>,
        PlacedBlock { block, offset }: PlacedBlock<'db>,
    ) -> impl Iterator<Item = Fragment<'db>> {
        view.db.unwind_if_revision_cancelled();
        let sentences = block.items(view.db).iter().map(Content::Sentence);
        let examples = block.queries(view.db).iter().filter(|it| it.origin == QueryOrigin::Comment);
        let contents = sentences.chain(examples.map(Content::Example));
        contents.map(move |content| Fragment { view, block, offset, content })
    }

    /// The innermost one that covers or touches a position.
    pub(crate) fn at(
        db: &'db dyn Db,
        Position { file, offset }: Position,
    ) -> Option<Fragment<'db>> {
        let view = program_of(db, file);
        let blocks = blocks_in(view, file, TextRange::empty(offset)).iter();
        let fragments = blocks.flat_map(|&block| Fragment::all(view, block));
        fragments.filter(|fragment| fragment.range().contains_inclusive(offset)).last()
    }

    pub(crate) fn file(self) -> File {
        self.block.file(self.view.db)
    }

    /// In the file.
    pub(crate) fn range(self) -> TextRange {
        self.range_in_block() + self.offset
    }

    pub(crate) fn range_in_block(self) -> TextRange {
        match self.content {
            Content::Sentence(item) => item.range,
            Content::Example(example) => example.range,
        }
    }

    pub(crate) fn place(self, range: TextRange) -> Place {
        Place { file: self.file(), range }
    }

    pub(crate) fn text(self) -> &'db str {
        &self.block.text(self.view.db)[self.range_in_block()]
    }

    pub(crate) fn module(self) -> &'db Symbol {
        &self.block.scope(self.view.db).module
    }

    pub(crate) fn notation(self) -> &'db Notation {
        &self.block.scope(self.view.db).notation
    }

    pub(crate) fn item(self) -> Option<&'db Item> {
        match self.content {
            Content::Sentence(item) => Some(item),
            Content::Example(_) => None,
        }
    }

    pub(crate) fn statement(self) -> Option<&'db Statement> {
        self.item()?.statement.as_ref().ok()
    }

    /// A query is a clause here, as it is in [`Statement::Directive`].
    pub(crate) fn clause(self) -> Option<Clause> {
        if let Content::Example(WrittenQuery { query, .. }) = self.content {
            let head = Term::atom("?-");
            return Some(Clause::new(head, query.goal.clone(), query.variables.clone()));
        }
        self.statement()?.as_clause().cloned()
    }

    /// The query that it is, if it is one.
    pub(crate) fn query(self) -> Option<&'db WrittenQuery> {
        let start = self.range_in_block().start();
        self.block.queries(self.view.db).iter().find(|query| query.range.start() == start)
    }

    /// Its names, in the order of the text.
    pub(crate) fn occurrences(self) -> Vec<Occurrence> {
        occurrence::find(self)
    }

    /// The name under a cursor, or else just before it. A word wins over an operator beside it.
    pub(crate) fn occurrence_at(self, offset: TextSize) -> Option<Occurrence> {
        let touched = self.occurrences().into_iter();
        touched.filter(|it| it.range.contains_inclusive(offset)).max_by_key(|it| {
            let is_punctuation = it.spelling == "," || it.spelling == ";";
            (!is_punctuation, it.range.contains(offset))
        })
    }
}
