//! Lookahead sets, represented implicitly.
//!
//! A *guard* is a lookahead set: a set of terminals, perhaps with the end of the input. It is FIRST or FOLLOW of a
//! nonterminal, or what can come next in a state of the rule trie. A token *passes* a guard if it matches one of its
//! terminals.
//!
//! The sets are never computed, since for a large lexicon that would take far longer than a parse. Instead the
//! guards form a graph, in which passing a guard implies passing its successors. When a token kind is first seen,
//! one search from its terminals finds all the guards that it passes, and they are cached as a row of bits.

use std::sync::OnceLock;

use cfg_core::internal::Lists;
use cfg_core::{Grammar, Nonterminal, Terminal};

const WORD_BITS: u32 = u64::BITS;
/// The number of guards that one search is likely to reach, to reserve memory for.
const LIKELY_REACHED: usize = 256;

/// A condition on the next token, such as "it can start this symbol".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guard(u32);

impl Guard {
    /// A placeholder for a guard that is not known yet.
    pub(crate) const UNSET: Self = Self(u32::MAX);

    /// Returns the index of the word of a row that has its bit.
    #[inline]
    fn word(self) -> usize {
        (self.0 / WORD_BITS) as usize
    }

    /// Returns the mask of its bit in that word.
    #[inline]
    fn bit(self) -> u64 {
        1 << (self.0 % WORD_BITS)
    }
}

/// The [`Guard`]s that one token passes.
#[derive(Clone, Copy, Debug)]
pub struct Lookahead<'a>(pub(crate) &'a [u64]);

impl Lookahead<'_> {
    /// Whether the token passes a guard.
    #[inline]
    pub fn allows(self, guard: Guard) -> bool {
        self.0[guard.word()] & guard.bit() != 0
    }
}

/// The guards that every grammar has. They are numbered in the order of these methods.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SymbolGuards {
    nonterminals: u32,
    terminals: u32,
}

impl SymbolGuards {
    pub(crate) fn new(plain: &Grammar) -> Self {
        Self {
            nonterminals: plain.nonterminal_count() as u32,
            terminals: plain.terminal_count() as u32,
        }
    }

    /// Returns the guard for FIRST of a nonterminal.
    #[inline]
    pub(crate) fn starts(self, nonterminal: Nonterminal) -> Guard {
        Guard(nonterminal.index() as u32)
    }

    /// Returns the guard for one terminal alone.
    #[inline]
    pub(crate) fn matches(self, terminal: Terminal) -> Guard {
        Guard(self.nonterminals + terminal.index() as u32)
    }

    /// Returns the guard for FOLLOW of a nonterminal.
    #[inline]
    pub(crate) fn follows(self, nonterminal: Nonterminal) -> Guard {
        Guard(self.nonterminals + self.terminals + nonterminal.index() as u32)
    }

    fn count(self) -> u32 {
        2 * self.nonterminals + self.terminals
    }
}

/// The graph of guards while it is being built.
pub(crate) struct Implications {
    guards: u32,
    /// The number of a guard, and a guard that it implies.
    edges: Vec<(u32, Guard)>,
}

impl Implications {
    pub(crate) fn new(symbols: SymbolGuards, likely_edges: usize) -> Self {
        Self {
            guards: symbols.count(),
            edges: Vec::with_capacity(likely_edges),
        }
    }

    /// Records that a token which passes any of `causes` passes `effect`.
    #[inline]
    pub(crate) fn add(&mut self, causes: &[Guard], effect: Guard) {
        self.edges
            .extend(causes.iter().map(|cause| (cause.0, effect)));
    }

    /// Returns a guard for the union of `guards`.
    #[inline]
    pub(crate) fn any_of(&mut self, guards: &[Guard]) -> Guard {
        if let [only] = *guards {
            return only;
        }
        let union = Guard(self.guards);
        self.guards += 1;
        self.add(guards, union);
        union
    }
}

/// A bit for each guard.
pub(crate) type Row = Box<[u64]>;

/// Some bits of one word of a row.
#[derive(Clone, Copy, Debug)]
struct Bits {
    word: u32,
    bits: u64,
}

/// The graph of guards, and the rows that have been computed so far.
#[derive(Debug)]
pub(crate) struct GuardTable {
    pub(crate) symbols: SymbolGuards,
    /// Each guard's successors, a word at a time.
    successors: Lists<Bits>,
    /// The guards that have successors. A search need not visit the others.
    has_successors: Row,
    /// For each of the grammar's token kinds, the guards that it passes.
    pub(crate) of_kinds: Vec<OnceLock<Row>>,
    /// The guards that the end of the input passes.
    pub(crate) of_end: Row,
    /// Every guard.
    pub(crate) all: Row,
}

impl GuardTable {
    pub(crate) fn new(plain: &Grammar, implications: &Implications) -> Self {
        let graph = Lists::from_pairs(implications.guards as usize, &implications.edges);
        let words = implications.guards.div_ceil(WORD_BITS) as usize;
        let mut successors = Lists::default();
        let mut has_successors = vec![0; words];
        // One guard's successors, and which words of that row are not zero. Both are empty again after each guard.
        let mut row = vec![0; words];
        let mut used_words = Vec::new();
        for guard in (0..implications.guards).map(Guard) {
            for successor in &graph[guard.0 as usize] {
                let word = &mut row[successor.word()];
                if *word == 0 {
                    used_words.push(successor.word());
                }
                *word |= successor.bit();
            }
            if !used_words.is_empty() {
                has_successors[guard.word()] |= guard.bit();
            }
            successors.push(used_words.drain(..).map(|word| Bits {
                word: word as u32,
                bits: std::mem::take(&mut row[word]),
            }));
        }
        let mut table = Self {
            symbols: SymbolGuards::new(plain),
            successors,
            has_successors: has_successors.into(),
            of_kinds: vec![OnceLock::new(); plain.kind_count()],
            of_end: Row::default(),
            all: vec![u64::MAX; words].into(),
        };
        table.of_end = table.implied_by(vec![table.symbols.follows(plain.start())]);
        table
    }

    /// Returns the guards that a token passes if it matches these terminals.
    pub(crate) fn row_of(&self, terminals: &[Terminal]) -> Row {
        let matched = terminals
            .iter()
            .map(|&terminal| self.symbols.matches(terminal));
        self.implied_by(matched.collect())
    }

    /// Returns the guards in `queue`, and all that they imply, by a breadth-first search.
    fn implied_by(&self, mut queue: Vec<Guard>) -> Row {
        let mut row = vec![0; self.all.len()];
        for guard in &queue {
            row[guard.word()] |= guard.bit();
        }
        queue.reserve(LIKELY_REACHED);
        let mut visited = 0;
        while let Some(&guard) = queue.get(visited) {
            visited += 1;
            for &Bits { word, bits } in &self.successors[guard.0 as usize] {
                let known = &mut row[word as usize];
                let mut to_visit = bits & !*known & self.has_successors[word as usize];
                *known |= bits;
                while to_visit != 0 {
                    queue.push(Guard(word * WORD_BITS + to_visit.trailing_zeros()));
                    to_visit &= to_visit - 1;
                }
            }
        }
        row.into()
    }
}
