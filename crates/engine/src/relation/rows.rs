//! Tuples of ids, laid end to end.

/// A term, by its number in some dictionary.
pub(crate) type Id = u32;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Rows {
    width: usize,
    /// Kept apart from `ids`, as the width may be 0.
    len: usize,
    ids: Vec<Id>,
}

impl Rows {
    pub(crate) fn new(width: usize) -> Rows {
        Rows { width, len: 0, ids: Vec::new() }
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

    #[inline]
    pub(crate) fn get(&self, position: usize) -> &[Id] {
        &self.ids[position * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Id]> {
        (0..self.len).map(|position| self.get(position))
    }

    pub(crate) fn ids_mut(&mut self) -> &mut [Id] {
        &mut self.ids
    }

    /// `row` must be as long as the rows are wide.
    #[inline]
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        self.ids.extend(row);
        self.len += 1;
        debug_assert_eq!(self.ids.len(), self.len * self.width);
    }

    pub(crate) fn extend(&mut self, other: &Rows) {
        self.ids.extend_from_slice(&other.ids);
        self.len += other.len;
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.ids.truncate(self.len * self.width);
    }
}
