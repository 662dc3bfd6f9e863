//! The paper's V₁ and V₂.

use std::collections::BTreeSet;

use cfg_core::internal::CollectByInsertion;
use cfg_core::{Grammar, Symbol};

/// A division of the symbols into V₁ and V₂, which together hold them all and may overlap.
///
/// A rule is *opened* when a term for it is created, and its first symbol decides how. If that is in V₁, the map g
/// opens the rule bottom-up, once the symbol is found. If it is in V₂, the polynomial p opens the rule top-down,
/// beforehand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Division {
    /// V₁.
    first: Selection,
    /// The symbols that are in both V₁ and V₂.
    overlap: BTreeSet<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Selection {
    All,
    Terminals,
    Listed(BTreeSet<Symbol>),
}

impl Division {
    /// The paper's case 1: V₁ is the terminals, and V₂ the nonterminals.
    pub fn predictive() -> Self {
        Self {
            first: Selection::Terminals,
            overlap: BTreeSet::new(),
        }
    }

    /// Case 2: V₁ is every symbol.
    pub fn bottom_up() -> Self {
        Self {
            first: Selection::All,
            overlap: BTreeSet::new(),
        }
    }

    /// Case 3: V₂ is every symbol.
    pub fn top_down() -> Self {
        Self::new([], [])
    }

    /// V₁ is `first`. V₂ is `second`, and every symbol that `first` leaves out.
    pub fn new(
        first: impl IntoIterator<Item = Symbol>,
        second: impl IntoIterator<Item = Symbol>,
    ) -> Self {
        let first: BTreeSet<_> = first.into_iter().collect_by_insertion();
        Self {
            overlap: second
                .into_iter()
                .filter(|symbol| first.contains(symbol))
                .collect(),
            first: Selection::Listed(first),
        }
    }

    /// Returns the same division for a transformed grammar, which keeps the names of nonterminals and the ids of
    /// terminals.
    pub(crate) fn renamed(&self, old: &Grammar, new: &Grammar) -> Self {
        let Selection::Listed(first) = &self.first else {
            return self.clone();
        };
        let rename = |&symbol: &Symbol| match symbol.nonterminal() {
            Some(nonterminal) if nonterminal.index() < old.nonterminal_count() => new
                .find_nonterminal(old.name(nonterminal))
                .map(Symbol::from),
            _ => symbol.terminal().map(Symbol::from),
        };
        Self::new(
            first.iter().filter_map(rename),
            self.overlap.iter().filter_map(rename),
        )
    }

    /// Whether a symbol is in V₁.
    pub(crate) fn in_first(&self, symbol: Symbol) -> bool {
        match &self.first {
            Selection::All => true,
            Selection::Terminals => symbol.terminal().is_some(),
            Selection::Listed(symbols) => symbols.contains(&symbol),
        }
    }

    /// Whether a symbol is in V₂.
    pub(crate) fn in_second(&self, symbol: Symbol) -> bool {
        !self.in_first(symbol) || self.overlap.contains(&symbol)
    }
}

/// The default is [`bottom_up`](Self::bottom_up), which is the fastest in the benchmark.
impl Default for Division {
    fn default() -> Self {
        Self::bottom_up()
    }
}
