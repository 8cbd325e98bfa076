//! The garbage collector. It slides live cells down, so that older stays lower.

use super::Heap;
use crate::prolog::{
    cell::{Cell, Tag},
    machine::Choice,
};

/// A bit for each cell that is live.
struct Marks {
    words: Vec<u64>,
    /// The live cells before each word.
    before: Vec<usize>,
}

impl Heap {
    /// Keeps the first `pinned` cells in place, and all that they and `roots` reach.
    /// A root may be stale, and then keeps some garbage.
    pub(crate) fn collect(
        &mut self,
        pinned: usize,
        roots: &mut [&mut [Cell]],
        choices: &mut [Choice],
    ) {
        let frozen = std::mem::take(&mut self.frozen) as u32;
        choices.iter_mut().for_each(|choice| choice.heap_top = choice.heap_top.max(frozen));
        self.drop_needless_trail(pinned, choices);
        let mut marks = Marks { words: vec![0; self.top() / 64 + 1], before: Vec::new() };
        let mut pending = Vec::new();
        let trailed = self.trail.iter().flat_map(|&(address, old)| [Cell::variable(address), old]);
        let held = roots.iter().flat_map(|it| it.iter()).chain(&self.woken).copied();
        for root in (0..pinned).map(Cell::variable).chain(held).chain(trailed) {
            pending.push(root);
            while let Some(cell) = pending.pop() {
                self.mark(cell, &mut marks, &mut pending);
            }
        }
        marks.count();

        let top = self.top();
        let relocated = |cell: Cell| match cell.is_pointer() {
            true if cell.address() < top => cell.moved_to(marks.new_address(cell.address())),
            true => Cell::ZERO,
            false => cell,
        };
        let mut kept = 0;
        for (index, mut word) in marks.words.iter().copied().enumerate() {
            while word != 0 {
                self.cells[kept] =
                    relocated(self.cells[64 * index + word.trailing_zeros() as usize]);
                (kept, word) = (kept + 1, word & (word - 1));
            }
        }
        self.cells.truncate(kept);
        for root in roots.iter_mut().flat_map(|it| it.iter_mut()).chain(&mut self.woken) {
            *root = relocated(*root);
        }
        for (address, old) in &mut self.trail {
            (*address, *old) = (marks.new_address(*address), relocated(*old));
        }
        for choice in choices {
            choice.heap_top = marks.new_address(choice.heap_top as usize) as u32;
        }
        self.boundary = marks.new_address(self.boundary);
    }

    /// A cut leaves entries for cells that are younger than any choice that could undo them.
    /// A pinned cell may be assigned again and again, and needs one entry for each choice.
    fn drop_needless_trail(&mut self, pinned: usize, choices: &mut [Choice]) {
        let (mut kept, mut kept_for) = (0, vec![usize::MAX; pinned]);
        for index in 0..choices.len() {
            let end = choices.get(index + 1).map_or(self.trail.len(), |it| it.trail_top as usize);
            let choice = &mut choices[index];
            for entry in std::mem::replace(&mut choice.trail_top, kept as u32) as usize..end {
                let address = self.trail[entry].0;
                let is_repeated = kept_for
                    .get_mut(address)
                    .is_some_and(|it| std::mem::replace(it, index) == index);
                if address < choice.heap_top as usize && !is_repeated {
                    self.trail[kept] = self.trail[entry];
                    kept += 1;
                }
            }
        }
        self.trail.truncate(kept);
    }

    #[inline]
    fn mark(&self, cell: Cell, marks: &mut Marks, pending: &mut Vec<Cell>) {
        let address = cell.address();
        let Some(&first) = self.cells.get(address).filter(|_| cell.is_pointer()) else { return };
        let reached = match (cell.tag(), first.tag()) {
            (Tag::Variable, _) => address..address + 1 + usize::from(cell.is_suspended()),
            (Tag::List, _) => address..address + 2,
            (Tag::Structure, Tag::Functor) if marks.set(address) => self.arguments(cell),
            (Tag::Blob, Tag::Header) if marks.set(address) => {
                address + 1..address + 1 + first.blob_length()
            }
            _ => return,
        };
        for address in (reached.start..reached.end.min(self.top())).rev() {
            let content = self.cells[address];
            // A functor or header is kept only with all that follows it.
            if !matches!(content.tag(), Tag::Functor | Tag::Header) && marks.set(address) {
                pending.extend(content.is_pointer().then_some(content));
            }
        }
    }
}

impl Marks {
    /// Whether the bit was clear.
    #[inline]
    fn set(&mut self, address: usize) -> bool {
        let (word, bit) = (&mut self.words[address / 64], 1 << (address % 64));
        let was_clear = *word & bit == 0;
        *word |= bit;
        was_clear
    }

    fn count(&mut self) {
        let mut live = 0;
        for word in &self.words {
            self.before.push(live);
            live += word.count_ones() as usize;
        }
    }

    #[inline]
    fn new_address(&self, address: usize) -> usize {
        let lower = self.words[address / 64] & ((1 << (address % 64)) - 1);
        self.before[address / 64] + lower.count_ones() as usize
    }
}
