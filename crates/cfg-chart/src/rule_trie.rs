//! A grammar's rules, with their common prefixes shared.
//!
//! Textbook parsers move a dot through each rule. A grammar for English has hundreds of rules that start with
//! `NP -> Det`, and moving all those dots is wasted work. So the rules of one nonterminal are kept as a trie (a tree of
//! prefixes), and one *state* of it stands for all the dotted rules that have the same symbols before the dot:
//!
//! ```text
//! S -> A 'b'             (root of S) --A--> ( ) --'b'--> (rule 1) --C--> (rule 2)
//! S -> A 'b' C                               |
//! S -> A C                                   +----C----> (rule 3)
//! ```
//!
//! This is the grammar as a recursive transition network in which each network is a tree. A branch over a nonterminal
//! is a *call*, and one over a terminal is a *scan*. Each state has a [guard](crate::guard), which is one token of
//! lookahead as in SLR(1) and strong LL(1).
//!
//! Invariants:
//!
//! - The roots come first, in the order of their nonterminals. Every other state comes after its parent.
//! - Each useful rule that is not empty ends in a state of its own; an empty one ends in the root. Rules that are not
//!   useful are left out, so every state but a bare root leads on to a sentence.
//! - A state's branches are sorted by symbol. Two of them have the same symbol only where two rules are identical.
//!
//! It is built in two passes, each linear in the grammar except for sorting the rules: [`skeleton`](crate::skeleton)
//! creates the states from the roots down, and [`link`](crate::link) gives them their branches and guards from the
//! leaves up.

use cfg_core::internal::Lists;
use cfg_core::{Grammar, Nonterminal, Terminal};

use crate::guard::{Guard, GuardTable};
use crate::link::link_states;
use crate::skeleton::insert_rules;
use crate::state::{Branch, StateId, TrieState};

/// Among this many scans or fewer, reading from the first is quicker than a binary search.
const FEW_SCANS: usize = 8;

/// For each nonterminal, a tree of states whose paths spell its useful plain rules.
///
/// ```
/// use cfg_chart::{RuleTrie, StateId};
///
/// let grammar: cfg_core::Grammar = "S -> 'a' 'b' | 'a' S".parse()?;
/// let trie = RuleTrie::new(&grammar);
/// let [over_a] = trie.scans(StateId::root(grammar.start())) else { panic!("both rules start alike") };
/// assert_eq!(trie.scans(over_a.target).len(), 1);
/// assert_eq!(trie.calls(over_a.target).len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RuleTrie {
    states: Vec<TrieState>,
    /// By state.
    calls: Lists<Branch<Nonterminal>>,
    /// By state.
    scans: Lists<Branch<Terminal>>,
    pub(crate) guards: GuardTable,
}

impl RuleTrie {
    /// Builds the trie of a grammar's [plain](Grammar::plain) rules.
    pub fn new(grammar: &Grammar) -> Self {
        let _span = tracing::debug_span!("rule trie").entered();
        let plain = grammar.plain();
        let mut skeleton = insert_rules(plain);
        let links = link_states(plain, &mut skeleton);
        Self {
            states: skeleton.states,
            calls: links.calls,
            scans: links.scans,
            guards: links.guards,
        }
    }

    /// Returns the number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Returns all states, parents before their children.
    #[inline]
    pub fn state_ids(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::from_index)
    }

    /// Returns the data of a state.
    #[inline]
    pub fn state(&self, state: StateId) -> &TrieState {
        &self.states[state.index()]
    }

    /// Returns a state's branches over nonterminals, sorted by symbol.
    #[inline]
    pub fn calls(&self, state: StateId) -> &[Branch<Nonterminal>] {
        &self.calls[state.index()]
    }

    /// Returns a state's branches over terminals, sorted by symbol.
    #[inline]
    pub fn scans(&self, state: StateId) -> &[Branch<Terminal>] {
        &self.scans[state.index()]
    }

    /// Visits a state's branches over any of `terminals`.
    #[inline(always)]
    pub fn for_each_scan(
        &self,
        state: StateId,
        terminals: &[Terminal],
        mut visit: impl FnMut(&Branch<Terminal>),
    ) {
        let scans = self.scans(state);
        if scans.is_empty() {
            return;
        }
        for &terminal in terminals {
            let from = if scans.len() <= FEW_SCANS {
                0
            } else {
                scans.partition_point(|scan| scan.symbol < terminal)
            };
            for scan in &scans[from..] {
                if scan.symbol > terminal {
                    break;
                }
                if scan.symbol == terminal {
                    visit(scan);
                }
            }
        }
    }

    /// Returns the guard for FIRST: the tokens that can start a nonterminal.
    #[inline]
    pub fn starts(&self, nonterminal: Nonterminal) -> Guard {
        self.guards.symbols.starts(nonterminal)
    }

    /// Returns the guard for FOLLOW: the tokens that can follow a nonterminal, and the end of the input if that can.
    #[inline]
    pub fn follows(&self, nonterminal: Nonterminal) -> Guard {
        self.guards.symbols.follows(nonterminal)
    }
}
