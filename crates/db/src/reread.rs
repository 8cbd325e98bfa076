//! Cuts a text into blocks, reading only what an edit touched.
//!
//! A block is a pure function of its scope, its text and a little text around it. So any block read
//! earlier, wherever it came from, may stand at a place where all those are the same. That one
//! check serves both for edits and for blocks that other threads read ahead on a guess.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use herbrand_syntax::Reader;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    File, Item, Program, Scope, TextSize,
    block::{BlockData, BlockText, Surroundings},
    database::lock,
};

/// The most that a block holds.
pub const SENTENCES_PER_BLOCK: usize = 64;
/// A block that looked further than this past its end is never reused.
const MAX_LOOKAHEAD: usize = 4096;
/// After this much new text without a directive, the file is taken for a table and read in parallel.
const READ_AHEAD_AFTER: usize = 128 << 10;

/// The blocks of a whole text, each with its offset.
pub(crate) type Reading = Vec<(usize, Arc<BlockData>)>;

/// The last reading of each file. It saves time and never changes a result, so salsa need not know.
#[derive(Default)]
pub(crate) struct Readings(Mutex<FxHashMap<File, FxHashMap<Program, Arc<Reading>>>>);

pub(crate) struct Rereader<'t> {
    text: &'t Arc<String>,
    /// Only a first reading does: otherwise each edit would keep its version of the text alive.
    shares_text: bool,
    reading: Reading,
    offset: usize,
    /// Blocks that may fit further on, by ascending offset.
    candidates: VecDeque<(usize, Arc<BlockData>)>,
    /// Kept between blocks that are read anew, for its cache of names.
    reader: Option<Reader<'t>>,
    /// Those that other threads have read ahead with, kept for the same reason.
    spare_readers: Mutex<Vec<Reader<'t>>>,
    unbroken_since: usize,
}

impl Readings {
    /// The program's own last reading, or else another program's.
    pub(crate) fn get(&self, program: Program, file: File) -> Arc<Reading> {
        let files = lock(&self.0);
        let known = files.get(&file).and_then(|all| all.get(&program).or(all.values().next()));
        known.cloned().unwrap_or_default()
    }

    /// The programs that have read a file.
    pub(crate) fn programs(&self, file: File) -> Vec<Program> {
        lock(&self.0).get(&file).into_iter().flat_map(|all| all.keys().copied()).collect()
    }

    pub(crate) fn forget(&self, program: Program) {
        lock(&self.0).retain(|_, all| {
            all.remove(&program);
            !all.is_empty()
        });
    }

    pub(crate) fn set(&self, program: Program, file: File, reading: Reading) {
        let _old = lock(&self.0).entry(file).or_default().insert(program, Arc::new(reading));
    }
}

impl<'t> Rereader<'t> {
    pub(crate) fn new(text: &'t Arc<String>, old: &Reading) -> Rereader<'t> {
        // An old block is either before the edit, or after it and as far from the end as it was.
        let old_length = old.last().map_or(0, |(offset, block)| offset + block.text.len());
        let kept =
            old.iter().take_while(|(offset, block)| has_same_text(block, text, *offset)).count();
        let moved = old[kept..].iter().filter_map(|(offset, block)| {
            Some(((offset + text.len()).checked_sub(old_length)?, block.clone()))
        });
        let candidates = old[..kept].iter().cloned().chain(moved).collect();
        Rereader { candidates, ..Rereader::starting_at(text, 0, old.is_empty()) }
    }

    /// The next block and its offset. The scope can change only after a block's last sentence.
    pub(crate) fn next(&mut self, scope: &Scope) -> Option<(usize, Arc<BlockData>)> {
        if self.offset == self.text.len() {
            return None;
        }
        if self.candidates.is_empty() && self.offset - self.unbroken_since > READ_AHEAD_AFTER {
            self.read_ahead(scope);
        }
        let block = self.take_candidate(scope).unwrap_or_else(|| self.read(scope, usize::MAX));
        let placed = (self.offset, block.clone());
        self.offset += block.text.len();
        if ends_in_directive(&block) {
            self.unbroken_since = self.offset;
        }
        self.reading.push(placed.clone());
        Some(placed)
    }

    pub(crate) fn finish(self) -> Reading {
        self.reading
    }

    fn starting_at(text: &'t Arc<String>, offset: usize, shares_text: bool) -> Rereader<'t> {
        let (reading, candidates, reader, spare_readers) = Default::default();
        let unbroken_since = offset;
        Rereader {
            text,
            shares_text,
            reading,
            offset,
            candidates,
            reader,
            spare_readers,
            unbroken_since,
        }
    }

    fn take_candidate(&mut self, scope: &Scope) -> Option<Arc<BlockData>> {
        while let Some((at, block)) = self.candidates.pop_front_if(|(at, _)| *at <= self.offset) {
            if at == self.offset && block.scope == *scope && fits(&block, self.text, at) {
                self.reader = None;
                return Some(block);
            }
        }
        None
    }

    /// Reads one block. It ends early at `stop`, or where a candidate starts, to fall in step again.
    fn read(&mut self, scope: &Scope, stop: usize) -> Arc<BlockData> {
        let (text, origin) = (self.text, TextSize::new(self.offset as u32));
        let reader = self.reader.get_or_insert_with(|| Reader::new(text, origin));
        let mut items = Vec::with_capacity(SENTENCES_PER_BLOCK);
        let mut horizon = 0;
        let end = loop {
            let Some(sentence) = reader.next(&scope.notation) else { break text.len() };
            let end = usize::from(sentence.range.end());
            horizon = horizon.max(usize::from(sentence.horizon));
            let item = Item::new(sentence, origin, scope);
            let is_directive = item.directive().is_some();
            items.push(item);
            while self.candidates.pop_front_if(|(at, _)| *at < end).is_some() {}
            let in_step = self.candidates.front().is_some_and(|(at, _)| *at == end);
            if is_directive || in_step || end >= stop || items.len() == SENTENCES_PER_BLOCK {
                break end;
            }
        };
        let horizon = horizon.clamp(end, text.len());
        let surroundings = (horizon - end <= MAX_LOOKAHEAD).then(|| Surroundings {
            before: byte_before(text, self.offset),
            after: text.as_bytes()[end..horizon].into(),
            then_ends: horizon == text.len(),
        });
        let text = match self.shares_text {
            true => BlockText::within(text, self.offset..end),
            false => BlockText::copy_of(&text[self.offset..end]),
        };
        Arc::new(BlockData::new(scope.clone(), text, items, surroundings))
    }

    /// Guesses that a full stop at the end of a line ends a sentence and that no directive follows.
    /// The guess reaches only a few times as far as it has held, which bounds the work it can waste.
    fn read_ahead(&mut self, scope: &Scope) {
        let (text, pieces) =
            (self.text, 8 * (self.offset - self.unbroken_since) / READ_AHEAD_AFTER);
        let after_full_stop = |from: &usize| {
            let from = from + READ_AHEAD_AFTER;
            let mut pairs = text.as_bytes().get(from..)?.windows(2);
            Some(from + pairs.position(|pair| matches!(pair, b".\n" | b".\r"))? + 1)
        };
        let cuts: Vec<_> =
            std::iter::successors(Some(self.offset), after_full_stop).take(pieces).collect();
        let read_piece = |piece: &[usize]| {
            let mut ahead = Rereader::starting_at(text, piece[0], self.shares_text);
            ahead.reader = lock(&self.spare_readers).pop();
            ahead.reader.iter_mut().for_each(|reader| reader.seek(TextSize::new(piece[0] as u32)));
            while ahead.offset < piece[1] {
                let block = ahead.read(scope, piece[1]);
                ahead.reading.push((ahead.offset, block.clone()));
                ahead.offset += block.text.len();
            }
            lock(&self.spare_readers).extend(ahead.reader);
            ahead.reading
        };
        let readings: Vec<_> = cuts.par_windows(2).map(read_piece).collect();
        self.candidates.extend(readings.into_iter().flatten());
        if self.candidates.is_empty() {
            self.unbroken_since = self.offset;
        }
    }
}

fn ends_in_directive(block: &BlockData) -> bool {
    block.items.last().is_some_and(|item| item.directive().is_some())
}

fn has_same_text(block: &BlockData, text: &str, offset: usize) -> bool {
    text.as_bytes().get(offset..).is_some_and(|rest| rest.starts_with(block.text.as_bytes()))
}

fn fits(block: &BlockData, text: &str, offset: usize) -> bool {
    let Some(surroundings) = &block.surroundings else { return false };
    if !has_same_text(block, text, offset) || surroundings.before != byte_before(text, offset) {
        return false;
    }
    let after = &text.as_bytes()[offset + block.text.len()..];
    after.starts_with(&surroundings.after)
        && surroundings.then_ends == (after.len() == surroundings.after.len())
}

fn byte_before(text: &str, offset: usize) -> Option<u8> {
    text.as_bytes()[..offset].last().copied()
}
