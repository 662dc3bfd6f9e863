//! Lookahead sets, and FIRST sets in the same representation.

use cfg_core::internal::{BitSet, words_for};
use cfg_core::{Grammar, LimitExceeded, Meter, Symbol, Terminal};

/// A set of terminals of one grammar. The member `None` is the end of the input, and comes first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lookaheads(BitSet);

impl Lookaheads {
    pub(crate) fn new(
        grammar: &Grammar,
        members: impl IntoIterator<Item = Option<Terminal>>,
    ) -> Self {
        let mut set = Self(BitSet::new(grammar.terminal_count() + 1));
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    /// Returns the number of machine words in one set.
    pub(crate) fn words(grammar: &Grammar) -> usize {
        words_for(grammar.terminal_count() + 1)
    }

    fn column(member: Option<Terminal>) -> usize {
        member.map_or(0, |terminal| terminal.index() + 1)
    }

    pub(crate) fn insert(&mut self, member: Option<Terminal>) {
        self.0.insert(Self::column(member));
    }

    pub(crate) fn contains(&self, member: Option<Terminal>) -> bool {
        self.0.contains(Self::column(member))
    }

    /// Adds the members of another set, and returns whether any was new.
    pub(crate) fn union_with(&mut self, other: &Self) -> bool {
        self.0.union_with(&other.0)
    }

    pub(crate) fn intersects(&self, other: &Self) -> bool {
        self.0.intersects(&other.0)
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        Self(self.0.intersection(&other.0))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Option<Terminal>> {
        self.0
            .iter()
            .map(|column| column.checked_sub(1).map(Terminal::from_index))
    }
}

/// FIRST of a sequence of symbols.
pub(crate) struct SequenceFirst {
    pub(crate) terminals: Lookaheads,
    /// Whether the sequence derives the empty string.
    pub(crate) is_nullable: bool,
}

/// FIRST of each nonterminal.
pub(crate) struct FirstSets<'g> {
    grammar: &'g Grammar,
    sets: Vec<Lookaheads>,
}

impl<'g> FirstSets<'g> {
    pub(crate) fn new(grammar: &'g Grammar, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        // The charge covers these sets, the grammar's own FIRST sets and the FOLLOW sets.
        meter
            .hold((grammar.nonterminal_count() * (24 + 32 * Lookaheads::words(grammar))) as u64)?;
        let first = grammar.first_sets()?;
        let sets = grammar
            .nonterminals()
            .map(|nonterminal| Lookaheads::new(grammar, first.terminals(nonterminal).map(Some)));
        Ok(Self {
            grammar,
            sets: sets.collect(),
        })
    }

    /// Returns whether a symbol can start with one of `lookaheads`.
    pub(crate) fn can_start(&self, symbol: Symbol, lookaheads: &Lookaheads) -> bool {
        match symbol {
            Symbol::Terminal(terminal) => lookaheads.contains(Some(terminal)),
            Symbol::Nonterminal(nonterminal) => {
                self.sets[nonterminal.index()].intersects(lookaheads)
            }
        }
    }

    /// Returns FIRST of a sequence of symbols.
    pub(crate) fn of_sequence(
        &self,
        symbols: &[Symbol],
        meter: &mut Meter,
    ) -> Result<SequenceFirst, LimitExceeded> {
        let mut set = Lookaheads::new(self.grammar, []);
        for &symbol in symbols {
            meter.work(5 + set.0.words().len() as u64)?;
            match symbol {
                Symbol::Terminal(terminal) => set.insert(Some(terminal)),
                Symbol::Nonterminal(nonterminal) => {
                    set.union_with(&self.sets[nonterminal.index()]);
                }
            }
            if !self.grammar.is_nullable(symbol) {
                return Ok(SequenceFirst {
                    terminals: set,
                    is_nullable: false,
                });
            }
        }
        Ok(SequenceFirst {
            terminals: set,
            is_nullable: true,
        })
    }
}
