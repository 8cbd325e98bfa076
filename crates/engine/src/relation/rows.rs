//! Tuples of ids, laid end to end.

use std::sync::Arc;

/// A term, by its number in some dictionary.
pub(crate) type Id = u32;

/// The rows lie in segments, so that growing never copies them all, and clones share them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Rows {
    width: usize,
    /// Kept apart from the ids, as the width may be 0.
    len: usize,
    full: Vec<Arc<[Id]>>,
    /// Fewer rows than fill a segment.
    rest: Vec<Id>,
}

const SEGMENT: usize = 4096;

impl Rows {
    pub(crate) fn new(width: usize) -> Rows {
        Rows { width, ..Rows::default() }
    }

    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> &[Id] {
        let segment = self.full.get(position / SEGMENT).map_or(self.rest.as_slice(), |it| it);
        &segment[position % SEGMENT * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Id]> {
        (0..self.len).map(|position| self.get(position))
    }

    /// All the ids, a few thousand whole rows at a time.
    pub(crate) fn segments_mut(&mut self) -> impl Iterator<Item = &mut [Id]> {
        self.full.iter_mut().map(Arc::make_mut).chain([self.rest.as_mut_slice()])
    }

    /// `row` must be as long as the rows are wide.
    #[inline(always)]
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        self.rest.extend(row);
        self.count(1);
    }

    pub(crate) fn extend(&mut self, other: &Rows) {
        let mut copied = 0;
        while copied < other.len {
            let (segment, start) = (other.full.get(copied / SEGMENT), copied % SEGMENT);
            let rows = (other.len - copied).min(SEGMENT - start.max(self.len % SEGMENT));
            let ids = segment.map_or(other.rest.as_slice(), |it| it);
            self.rest.extend_from_slice(&ids[start * self.width..][..rows * self.width]);
            self.count(rows);
            copied += rows;
        }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        let kept = self.len % SEGMENT * self.width;
        if let Some(cut) = self.full.drain(self.len / SEGMENT..).next() {
            self.rest.clear();
            self.rest.extend_from_slice(&cut[..kept]);
        }
        self.rest.truncate(kept);
    }

    /// Takes note of rows that were added to `rest`.
    #[inline(always)]
    fn count(&mut self, rows: usize) {
        self.len += rows;
        if self.len.is_multiple_of(SEGMENT) {
            self.close_segment();
        }
    }

    #[cold]
    fn close_segment(&mut self) {
        self.full.push(self.rest.as_slice().into());
        self.rest.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_do_not_show() {
        let mut random = fastrand::Rng::with_seed(0);
        for width in [0, 1, 3] {
            let (mut rows, mut expected) = (Rows::new(width), Vec::new());
            for _ in 0..30 {
                let mut other = Rows::new(width);
                for _ in 0..[1, SEGMENT, random.usize(0..3 * SEGMENT)][random.usize(0..3)] {
                    expected.push(Vec::from_iter((0..width).map(|_| random.u32(..))));
                    other.push(expected[expected.len() - 1].clone());
                }
                rows.extend(&other);
                let len = [0, SEGMENT, random.usize(0..=2 * rows.len())][random.usize(0..3)];
                rows.truncate(len);
                expected.truncate(len);
                assert!(rows.iter().eq(&expected));
            }
        }
    }
}
