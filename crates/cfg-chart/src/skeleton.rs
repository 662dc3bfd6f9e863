//! The first pass of building a rule trie: its states, from the roots down.
//!
//! The rules of a nonterminal are sorted by their right sides. A rule then has as much in common with the one just
//! before it as with any earlier one, so only the path of that rule is needed, and no state is searched.

use cfg_core::{Grammar, Nonterminal, Symbol};

use crate::guard::Guard;
use crate::state::{StateId, TrieState};

/// The edge into a state that is not a root.
#[derive(Clone, Copy)]
pub(crate) struct ParentEdge {
    pub(crate) parent: StateId,
    pub(crate) symbol: Symbol,
}

/// A trie whose states know only their parents.
pub(crate) struct Skeleton {
    /// Their guards are not set yet.
    pub(crate) states: Vec<TrieState>,
    /// One for each state after the roots.
    pub(crate) parent_edges: Vec<ParentEdge>,
    /// By nonterminal.
    pub(crate) is_nullable: Vec<bool>,
}

pub(crate) fn insert_rules(plain: &Grammar) -> Skeleton {
    let max_edges = plain.size() - plain.rule_count();
    let mut states = Vec::with_capacity(plain.nonterminal_count() + max_edges);
    states.extend(plain.nonterminals().map(root));
    let mut skeleton = Skeleton {
        states,
        parent_edges: Vec::with_capacity(max_edges),
        is_nullable: plain
            .nonterminals()
            .map(|symbol| plain.is_nullable(symbol))
            .collect(),
    };
    let mut rules = Vec::new();
    // `path[dot]` is the state after `dot` symbols of the latest rule.
    let mut path = Vec::new();
    for lhs in plain.nonterminals() {
        let useful = plain
            .rules_of(lhs)
            .filter(|rule| plain.is_useful(rule.id()));
        rules.extend(useful.map(|rule| (rule.rhs(), rule.id())));
        rules.sort_unstable();
        path.clear();
        path.push(StateId::root(lhs));
        let mut previous: &[Symbol] = &[];
        for (rhs, rule) in rules.drain(..) {
            let shared = shared_symbols(previous, rhs);
            let is_call = |symbol: &Symbol| symbol.nonterminal().is_some();
            let first_call = rhs.iter().position(is_call).unwrap_or(rhs.len());
            path.truncate(shared + 1);
            for (dot, &symbol) in rhs.iter().enumerate().skip(shared) {
                let can_split = dot > first_call && is_call(&symbol);
                path.push(skeleton.add_state(path[dot], symbol, can_split));
            }
            let end = &mut skeleton.states[path[rhs.len()].index()];
            // Duplicate empty rules would both end in the root. That is harmless, as the parsers take empty
            // derivations from the grammar.
            debug_assert!(end.rule.is_none() || rhs.is_empty());
            end.rule = Some(rule);
            previous = rhs;
        }
    }
    skeleton
}

fn root(lhs: Nonterminal) -> TrieState {
    TrieState {
        lhs,
        rule: None,
        guard: Guard::UNSET,
        is_nullable: true,
        can_split: false,
        is_leaf: true,
    }
}

/// Returns how many leading symbols of `rhs` reuse the states of the previous rule. The last symbol never does:
/// rewriting precedence into rules can produce duplicates, and each needs a state of its own to end in.
#[inline]
fn shared_symbols(previous: &[Symbol], rhs: &[Symbol]) -> usize {
    let common = previous.iter().zip(rhs).take_while(|(a, b)| a == b).count();
    common.min(rhs.len().saturating_sub(1))
}

impl Skeleton {
    #[inline]
    fn add_state(&mut self, parent: StateId, symbol: Symbol, can_split: bool) -> StateId {
        let id = StateId::from_index(self.states.len());
        let above = &mut self.states[parent.index()];
        above.is_leaf = false;
        let is_nullable = above.is_nullable
            && symbol
                .nonterminal()
                .is_some_and(|called| self.is_nullable[called.index()]);
        let state = TrieState {
            is_nullable,
            can_split,
            ..root(above.lhs)
        };
        self.states.push(state);
        self.parent_edges.push(ParentEdge { parent, symbol });
        id
    }
}
