//! A counting sort.

/// The numbers `0..count`, grouped by a small key and ascending within each group.
#[derive(Clone, Default)]
pub(crate) struct Groups {
    /// The items of `key` are `items[starts[key]..starts[key + 1]]`.
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// Every key must be below `keys`.
    #[inline]
    pub(crate) fn new(keys: usize, count: usize, key: impl Fn(usize) -> u32) -> Groups {
        let (mut starts, mut items) = (vec![0; keys + 2], vec![0; count]);
        (0..count).for_each(|item| starts[key(item) as usize + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        // Filling the range of one key moves its start up to that of the next.
        for item in 0..count {
            let next = &mut starts[key(item) as usize + 1];
            items[*next as usize] = item as u32;
            *next += 1;
        }
        Groups { starts, items }
    }

    #[inline]
    pub(crate) fn of(&self, key: u32) -> &[u32] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
