//! LR stacks that share their lower parts, each stored once.

use cfg_chart::{Lookahead, index_type};
use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, Nonterminal, Rule, RuleId, Symbol};
use rustc_hash::FxHashMap;

use crate::lr::items::{Items, LrState};
use crate::tables::{LazyLr0, LrAutomaton};

index_type! {
    /// The id of a sequence of LR states. Two stacks are equal if and only if their ids are.
    pub(super) struct StackId;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Top {
    pub(super) state: LrState,
    /// [`StackId::NONE`] where nothing is known of what lies below.
    pub(super) below: StackId,
    /// One more than that of the stack below. It can be negative, as stacks also grow downwards.
    pub(super) depth: i32,
}

#[derive(Debug, Default)]
pub(super) struct StackArena {
    tops: Vec<Top>,
    ids: FxHashMap<(StackId, LrState), StackId>,
}

impl StackArena {
    pub(super) fn len(&self) -> usize {
        self.tops.len()
    }

    pub(super) fn top(&self, stack: StackId) -> Top {
        self.tops[stack.index()]
    }

    /// Returns the stack with one more state. On [`StackId::NONE`], that state is at depth 0.
    pub(super) fn push(&mut self, below: StackId, state: LrState) -> StackId {
        *self.ids.entry((below, state)).or_insert_with(|| {
            let depth = self.tops.get(below.index()).map_or(0, |top| top.depth + 1);
            self.tops.push(Top {
                state,
                below,
                depth,
            });
            StackId::from_index(self.tops.len() - 1)
        })
    }

    /// Returns what [`push`](Self::push) would, or `None` if that stack does not exist yet.
    pub(super) fn find(&self, below: StackId, state: LrState) -> Option<StackId> {
        self.ids.get(&(below, state)).copied()
    }

    /// Returns a stack without its top `count` states, or `None` if that leaves no known state.
    pub(super) fn pop(&self, mut stack: StackId, count: usize) -> Option<StackId> {
        for _ in 0..count {
            stack = self.tops.get(stack.index())?.below;
        }
        (stack != StackId::NONE).then_some(stack)
    }

    /// Extends all stacks downwards, with `state` under their `lowest` entry. Returns the new lowest.
    pub(super) fn put_under(&mut self, lowest: StackId, state: LrState) -> StackId {
        let under = StackId::from_index(self.tops.len());
        let top = &mut self.tops[lowest.index()];
        debug_assert_eq!(top.below, StackId::NONE);
        top.below = under;
        let depth = top.depth - 1;
        self.ids.insert((under, top.state), lowest);
        self.tops.push(Top {
            state,
            below: StackId::NONE,
            depth,
        });
        under
    }
}

/// A plain rule, with what a reduction needs of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reduction {
    pub(super) rule: RuleId,
    pub(super) lhs: Nonterminal,
    pub(super) length: usize,
}

/// The data that is computed once for a grammar.
#[derive(Debug)]
pub(super) struct PreparedGrammar {
    pub(super) grammar: Grammar,
    pub(super) items: Items,
    /// The empty rules of each nonterminal. The trie can hold only one of them.
    empty_rules: Lists<RuleId>,
    /// By nonterminal: whether it derives a string that ends with itself.
    is_right_recursive: Vec<bool>,
}

impl PreparedGrammar {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let count = plain.nonterminal_count();
        let empty = plain.rules().filter(|rule| rule.rhs().is_empty());
        let right_corners = plain.rules().flat_map(|rule| {
            let right_corners = right_corners(plain, rule).into_iter();
            right_corners.map(move |last| (rule.lhs().index(), last.index() as u32))
        });
        let components = Components::new(&Lists::grouped(count, right_corners));
        let is_cyclic = |index: usize| components.is_cyclic(components.component_of(index));
        Self {
            grammar: grammar.clone(),
            items: Items::new(grammar),
            empty_rules: Lists::grouped(count, empty.map(|rule| (rule.lhs().index(), rule.id()))),
            is_right_recursive: (0..count).map(is_cyclic).collect(),
        }
    }

    pub(super) fn is_right_recursive(&self, nonterminal: Nonterminal) -> bool {
        self.is_right_recursive[nonterminal.index()]
    }

    /// Fills `found` with the reductions that SLR(1) allows in a state before a token.
    pub(super) fn find_reductions(
        &self,
        lr: &mut LazyLr0,
        state: LrState,
        lookahead: Lookahead<'_>,
        found: &mut Vec<Reduction>,
    ) {
        let (trie, plain) = (&self.items.trie, self.grammar.plain());
        let kernel = lr.kernel(state).iter();
        let complete = kernel.filter(|&&item| item != self.items.accept);
        let complete = complete.filter_map(|&item| trie.state(item).rule);
        let nullable = lr.nullable_moves(state).iter();
        let empty = nullable.flat_map(|called| self.empty_rules[called.index()].iter().copied());
        let reductions = complete.chain(empty).map(|rule| Reduction {
            rule,
            lhs: plain.rule(rule).lhs(),
            length: plain.rule(rule).rhs().len(),
        });
        found.clear();
        found.extend(reductions.filter(|reduction| lookahead.allows(trie.follows(reduction.lhs))));
    }
}

/// Returns the nonterminals of a rule that are followed only by nullable symbols.
fn right_corners(plain: &Grammar, rule: Rule<'_>) -> Vec<Nonterminal> {
    let mut right_corners = Vec::new();
    for &symbol in rule.rhs().iter().rev() {
        let Symbol::Nonterminal(last) = symbol else {
            break;
        };
        right_corners.push(last);
        if !plain.is_nullable(last) {
            break;
        }
    }
    right_corners
}
