//! Values for the symbols of a formula.

use rustc_hash::FxHashMap;

use super::{Big, Sort, Symbol, Term};

/// A symbol that it does not list is 0.
#[derive(Clone, Debug, Default)]
pub struct Model(pub(super) FxHashMap<Symbol, Big>);

impl Model {
    pub(super) fn set(&mut self, symbol: Symbol, value: Big) {
        self.0.insert(symbol, value);
    }

    pub fn value(&self, term: &Term) -> Big {
        term.evaluate(&|symbol| self.0.get(&symbol).cloned().unwrap_or_default())
    }

    /// The low `width` bits of the value of `term`, for a width of at most 128.
    pub fn bits(&self, term: &Term, width: u8) -> u128 {
        u128::try_from(self.value(&term.wrap(Sort::Unsigned(width)))).unwrap_or(0)
    }

    pub fn satisfies(&self, formula: &Term) -> bool {
        self.value(formula) != Big::ZERO
    }
}
