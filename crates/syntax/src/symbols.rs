//! Makes equal names share one symbol.

use herbrand_logic::Symbol;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(crate) struct Symbols(FxHashSet<Symbol>);

impl Symbols {
    #[inline]
    pub(crate) fn get(&mut self, name: &str) -> Symbol {
        if name.len() <= Symbol::SHORT {
            return name.into();
        }
        if let Some(symbol) = self.0.get(name) {
            return symbol.clone();
        }
        let symbol = Symbol::from(name);
        self.0.insert(symbol.clone());
        symbol
    }
}
