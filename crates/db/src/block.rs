//! A few dozen sentences in a row: the unit of rereading and of memoised checks.

use std::{
    fmt,
    hash::{Hash, Hasher},
    ops::{Deref, Range},
    sync::Arc,
};

use herbrand_logic::{Dialect, Notation, PredicateId, Statement, Symbol, Term, strip_module};
use herbrand_syntax::{LocatedTerm, ReadTerm, Repair, SyntaxError};

use crate::{Activity, Db, File, Program, TextRange, TextSize, index::BlockIndex};

/// A stretch of a file, as one program reads it. All its offsets count from its own start, so it
/// keeps its identity, and all that is memoised of it, while the text around it changes.
///
/// It starts where the sentence before it ends, so it holds the comments above its sentences.
/// Only its last sentence can be a directive.
#[salsa::tracked(debug)]
pub struct Block<'db> {
    #[returns(copy)]
    pub program: Program,
    #[returns(copy)]
    pub file: File,
    pub(crate) data: SharedBlock,
}

/// All that reading a block depends on, besides its text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scope {
    pub notation: Notation,
    pub module: Symbol,
    pub activity: Activity,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    pub range: TextRange,
    pub statement: Result<Statement, Box<SyntaxError>>,
}

/// Items in a row that are about one predicate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub predicate: PredicateId,
    pub items: Range<usize>,
    /// Each item is one of its clauses. Otherwise the run is one item that leaves it a gap.
    pub are_clauses: bool,
    /// Each is a ground fact with no compound argument.
    pub(crate) is_flat_table: bool,
}

#[derive(Debug)]
pub(crate) struct BlockData {
    pub(crate) scope: Scope,
    pub(crate) text: BlockText,
    pub(crate) items: Box<[Item]>,
    runs: Vec<Run>,
    index: BlockIndex,
    has_errors: bool,
    pub(crate) surroundings: Option<Surroundings>,
}

/// A stretch of a text that may be the whole file's.
pub(crate) struct BlockText {
    whole: Arc<String>,
    range: Range<usize>,
}

/// The text outside a block that its reading rested on.
#[derive(Debug)]
pub(crate) struct Surroundings {
    pub(crate) before: Option<u8>,
    pub(crate) after: Box<[u8]>,
    pub(crate) then_ends: bool,
}

/// Equal only to itself, which makes a reused block the same [`Block`] at no cost.
#[derive(Debug, Clone)]
pub struct SharedBlock(pub(crate) Arc<BlockData>);

impl<'db> Block<'db> {
    pub fn scope(self, db: &'db dyn Db) -> &'db Scope {
        &self.data(db).0.scope
    }

    pub fn text(self, db: &'db dyn Db) -> &'db str {
        &self.data(db).0.text
    }

    pub fn items(self, db: &'db dyn Db) -> &'db [Item] {
        &self.data(db).0.items
    }

    pub fn runs(self, db: &'db dyn Db) -> &'db [Run] {
        &self.data(db).0.runs
    }

    /// Whether some item has a syntax error.
    pub fn has_errors(self, db: &'db dyn Db) -> bool {
        self.data(db).0.has_errors
    }

    /// Reads an item again, with the place of each subterm, unless it has a syntax error.
    pub fn located(self, db: &'db dyn Db, item: &Item) -> Option<LocatedTerm> {
        self.data(db).0.located(item)
    }

    /// All its comments, inside sentences and between them.
    pub fn comments(self, db: &'db dyn Db) -> Vec<TextRange> {
        let text = self.text(db);
        if memchr::memchr3(b'%', b'*', b'#', text.as_bytes()).is_none() {
            return Vec::new();
        }
        let whole = TextRange::up_to(TextSize::of(text));
        herbrand_syntax::comments(text, whole, &self.scope(db).notation)
    }

    pub(crate) fn index(self, db: &'db dyn Db) -> &'db BlockIndex {
        &self.data(db).0.index
    }
}

impl Item {
    /// Lowers a sentence of a block that starts at `origin`.
    #[inline]
    pub(crate) fn new(
        sentence: herbrand_syntax::Sentence,
        origin: TextSize,
        scope: &Scope,
    ) -> Item {
        let statement = match sentence.reading {
            Ok(read) => Ok(lower(read, scope)),
            Err(mut error) => {
                let relative = |range: TextRange| range.checked_sub(origin).unwrap_or_default();
                error.range = relative(error.range);
                if let Some(Repair::Replace { range, .. }) = &mut error.repair {
                    *range = relative(*range);
                }
                Err(error)
            }
        };
        Item { range: sentence.range - origin, statement }
    }

    /// The goal of a directive.
    pub fn directive(&self) -> Option<&Term> {
        match &self.statement {
            Ok(Statement::Directive(directive)) => Some(directive.body()),
            _ => None,
        }
    }
}

impl BlockData {
    pub(crate) fn new(
        scope: Scope,
        text: BlockText,
        items: Vec<Item>,
        surroundings: Option<Surroundings>,
    ) -> BlockData {
        let runs = runs(&scope.module, &items);
        let has_errors = items.iter().any(|item| item.statement.is_err());
        let index = BlockIndex::new(&scope, &text, &items, &runs);
        BlockData { scope, text, items: items.into(), runs, index, has_errors, surroundings }
    }

    pub(crate) fn located(&self, item: &Item) -> Option<LocatedTerm> {
        item.statement.as_ref().ok()?;
        herbrand_syntax::read_located(&self.text, item.range.start(), &self.scope.notation)
    }
}

impl BlockText {
    pub(crate) fn within(whole: &Arc<String>, range: Range<usize>) -> BlockText {
        BlockText { whole: whole.clone(), range }
    }

    pub(crate) fn copy_of(text: &str) -> BlockText {
        BlockText { whole: Arc::new(text.to_owned()), range: 0..text.len() }
    }
}

impl Deref for BlockText {
    type Target = str;

    fn deref(&self) -> &str {
        &self.whole[self.range.clone()]
    }
}

impl fmt::Debug for BlockText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        str::fmt(self, f)
    }
}

impl PartialEq for SharedBlock {
    fn eq(&self, other: &SharedBlock) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedBlock {}

impl Hash for SharedBlock {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[inline]
fn lower(read: ReadTerm, scope: &Scope) -> Statement {
    let is_rule = matches!(read.term.shape(), Some(("<=>" | "==>" | "@" | "pragma", [_, _])));
    if is_rule && scope.notation.operators.is_operator("chr_constraint") {
        return Statement::Unsupported(Box::new((Term::var(0), "CHR rules".into())));
    }
    if let Some(statement) = dialect_statement(&read.term, scope.notation.dialect) {
        return statement;
    }
    let statement = Statement::new(read.term, read.variables);
    let Some(what) = read.unsupported else { return statement };
    let head = statement.heads().first().map_or(Term::var(0), |&head| head.clone());
    Statement::Unsupported(Box::new((head, what.into())))
}

/// Terms that another Prolog takes for something other than a clause.
fn dialect_statement(term: &Term, dialect: Dialect) -> Option<Statement> {
    if !matches!(dialect, Dialect::Scryer | Dialect::Sicstus) {
        return None;
    }
    let (head, what) = match (dialect, term.shape()?) {
        // Scryer Prolog skips the answers that are pasted below a `?- Query.`
        (Dialect::Scryer, ("=" | "," | ";" | "|", [_, _]) | ("true" | "false" | "...", [])) => {
            (Term::var(0), "a recorded answer")
        }
        (Dialect::Sicstus, ("+:" | "-:" | "+?" | "-?", [head, _])) => (head.clone(), "indexicals"),
        _ => return None,
    };
    Some(Statement::Unsupported(Box::new((head, what.into()))))
}

fn runs(module: &Symbol, items: &[Item]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let run = |head, are_clauses, is_flat_table| {
            let predicate = PredicateId::of_qualified(module, head)?;
            Some(Run { predicate, items: index..index + 1, are_clauses, is_flat_table })
        };
        match &item.statement {
            Ok(Statement::Clause(clause)) => match runs.last_mut() {
                Some(last) if last.items.end == index && continues(last, module, clause.head()) => {
                    last.items.end += 1;
                    last.is_flat_table &= clause.is_flat_fact();
                }
                _ => runs.extend(run(clause.head(), true, clause.is_flat_fact())),
            },
            Ok(other) => {
                runs.extend(other.heads().into_iter().filter_map(|head| run(head, false, false)))
            }
            Err(_) => {}
        }
    }
    runs
}

fn continues(run: &Run, module: &Symbol, head: &Term) -> bool {
    let (inner, head) = strip_module(head);
    let id = &run.predicate;
    run.are_clauses && head.is(&id.name, id.arity as usize) && *inner.unwrap_or(module) == id.module
}
