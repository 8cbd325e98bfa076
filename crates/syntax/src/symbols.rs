//! Makes equal names share one symbol.

use herbrand_logic::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(crate) struct Symbols {
    /// Keyed by their bytes behind a leading 1, so that finding one follows no pointer.
    short: FxHashMap<u64, Symbol>,
    long: FxHashSet<Symbol>,
}

impl Symbols {
    #[inline]
    pub(crate) fn get(&mut self, name: &str) -> Symbol {
        if name.len() < size_of::<u64>() {
            let key = name.bytes().fold(1, |key, byte| key << 8 | u64::from(byte));
            return self.short.entry(key).or_insert_with(|| name.into()).clone();
        }
        if let Some(symbol) = self.long.get(name) {
            return symbol.clone();
        }
        let symbol = Symbol::from(name);
        self.long.insert(symbol.clone());
        symbol
    }
}
