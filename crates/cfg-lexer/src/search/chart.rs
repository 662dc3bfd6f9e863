//! An Earley recogniser whose sets form a graph, not a sequence. Each item keeps the best tokenization of its span.
//!
//! The dot moves over a nullable symbol at once (Aycock and Horspool). A deterministic chain of completions is followed
//! only once (Leo), so a right-recursive list takes linear time.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use cfg_core::internal::DottedRuleId;
use cfg_core::{LimitExceeded, Meter, Nonterminal, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::deviations::{Tokenization, Tokenizations};
use super::rules::{Predictions, SearchGrammar};

const STEPS_PER_ITEM: u64 = 10;
/// Past this many lookahead sets, the cache of predictions is cleared.
const MAX_CACHED_LOOKAHEADS: usize = 2048;

/// The index of an Earley set. Sets are numbered in the order in which they are closed.
type SetId = u32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    dotted_rule: DottedRuleId,
    origin: SetId,
    /// The best tokenization from the origin to this set.
    pub tokenization: Tokenization,
}

impl Item {
    /// The augmented start item. Its rule is never completed, so its origin is never used as an index.
    pub const START: Self = Self {
        dotted_rule: SearchGrammar::START,
        origin: SetId::MAX,
        tokenization: Tokenization::PREFERRED,
    };
}

/// An item of a closed set that waits for a nonterminal.
#[derive(Clone, Copy, Debug)]
struct WaitingItem {
    awaited: Nonterminal,
    /// The item with its dot moved over `awaited`. Leo's optimisation may replace it with the topmost item of a chain.
    resumed: Item,
}

/// The tokens that can come next in an Earley set.
#[derive(Clone, Copy)]
pub(super) struct Lookahead<'a> {
    /// All terminals that can be read there, sorted.
    pub terminals: &'a [Terminal],
    /// The subset of `terminals` that an empty token has.
    pub empty: &'a [Terminal],
    /// What reading an empty token appends to an item's tokenization.
    pub empty_token_choice: Tokenization,
}

/// The predictions for each lookahead set. They are kept from one text to the next.
#[derive(Debug, Default)]
pub(crate) struct PredictionCache(FxHashMap<Vec<Terminal>, Predictions>);

/// The set that is being closed.
#[derive(Debug, Default)]
struct OpenSet {
    items: Vec<Item>,
    /// Maps an item's key and origin to its index. Predicted items are left out: each is made once, with no deviation.
    known: FxHashMap<(ItemKey, SetId), usize>,
    /// The indexes of the items to process, because they are new or have got a better tokenization.
    agenda: VecDeque<usize>,
}

/// What identifies an item, with its origin. All complete items of one nonterminal are merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum ItemKey {
    Incomplete(DottedRuleId),
    Complete(Nonterminal),
}

#[derive(Debug)]
pub(super) struct Chart<'a> {
    rules: &'a SearchGrammar,
    prediction_cache: &'a mut PredictionCache,
    pub tokenizations: Tokenizations,
    /// The waiting items of all closed sets. Those of one set are contiguous, and sorted by the awaited nonterminal.
    waiting: Vec<WaitingItem>,
    /// The index of each set's first waiting item, followed by the total number of waiting items.
    set_starts: Vec<u32>,
    /// For each nonterminal, the last set in which it was predicted.
    predicted: Vec<SetId>,
    open: OpenSet,
    /// Scratch space for [`Self::shorten_chain`].
    chain: Vec<usize>,
}

impl OpenSet {
    fn clear(&mut self) {
        // Clearing a map costs its capacity, so one large set must not slow down all the later ones.
        self.known.clear();
        self.known.shrink_to(64.max(4 * self.items.len()));
        self.items.clear();
        self.agenda.clear();
    }

    fn add_new(&mut self, item: Item) {
        self.agenda.push_back(self.items.len());
        self.items.push(item);
    }

    /// Adds an item. If it is present already, the better tokenization is kept, and an improved item is processed
    /// again.
    fn add(&mut self, item: Item, rules: &SearchGrammar, tokenizations: &mut Tokenizations) {
        let dotted_rule = rules.dotted_rule(item.dotted_rule);
        let key = dotted_rule
            .next
            .map_or(ItemKey::Complete(dotted_rule.lhs), |_| {
                ItemKey::Incomplete(item.dotted_rule)
            });
        match self.known.entry((key, item.origin)) {
            Entry::Vacant(entry) => {
                entry.insert(self.items.len());
                self.add_new(item);
            }
            Entry::Occupied(entry) => {
                let earlier = &mut self.items[*entry.get()];
                if tokenizations.is_better(item.tokenization, earlier.tokenization) {
                    earlier.tokenization = item.tokenization;
                    self.agenda.push_back(*entry.get());
                }
            }
        }
    }

    /// Adds `item` with its dot moved over one symbol, whose text has the given tokenization.
    fn advance(
        &mut self,
        item: Item,
        tokenization: Tokenization,
        rules: &SearchGrammar,
        tokenizations: &mut Tokenizations,
    ) {
        let tokenization = tokenizations.join(item.tokenization, tokenization);
        self.add(
            Item {
                dotted_rule: item.dotted_rule + 1,
                tokenization,
                ..item
            },
            rules,
            tokenizations,
        );
    }
}

impl<'a> Chart<'a> {
    pub fn new(rules: &'a SearchGrammar, prediction_cache: &'a mut PredictionCache) -> Self {
        Self {
            rules,
            prediction_cache,
            tokenizations: Tokenizations::default(),
            waiting: Vec::new(),
            set_starts: vec![0],
            predicted: vec![SetId::MAX; rules.nonterminal_count()],
            open: OpenSet::default(),
            chain: Vec::new(),
        }
    }

    pub fn bytes(&self) -> u64 {
        let open = 4 * size_of_val(&self.open.items[..]);
        (size_of_val(&self.waiting[..]) + size_of_val(&self.set_starts[..]) + open) as u64
            + self.tokenizations.bytes()
    }

    /// Removes duplicate items, keeping the best tokenization of each.
    pub fn merge(&mut self, items: &mut Vec<Item>) {
        self.open.clear();
        for item in items.drain(..) {
            self.open.add(item, self.rules, &mut self.tokenizations);
        }
        items.extend(&self.open.items);
    }

    /// Closes `kernel` under prediction and completion, as a new Earley set. Returns the items that a later step can
    /// use: those with a terminal directly before or after the dot.
    pub fn close(
        &mut self,
        kernel: &[Item],
        lookahead: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<Item>, LimitExceeded> {
        let (rules, set) = (self.rules, (self.set_starts.len() - 1) as SetId);
        debug_assert!(lookahead.terminals.is_sorted());
        debug_assert!(
            lookahead
                .empty
                .iter()
                .all(|terminal| lookahead.terminals.contains(terminal))
        );
        // The entry leaves the cache while it is in use, so that `self` can be borrowed mutably.
        let (key, predictions) = self
            .prediction_cache
            .0
            .remove_entry(lookahead.terminals)
            .unwrap_or_else(|| {
                if self.prediction_cache.0.len() >= MAX_CACHED_LOOKAHEADS {
                    self.prediction_cache.0.clear();
                }
                (
                    lookahead.terminals.to_vec(),
                    rules.predictions(lookahead.terminals),
                )
            });
        self.open.clear();
        for &item in kernel {
            self.open.add(item, rules, &mut self.tokenizations);
        }
        while let Some(index) = self.open.agenda.pop_front() {
            let item = self.open.items[index];
            let dotted_rule = rules.dotted_rule(item.dotted_rule);
            let mut visits = 1;
            match dotted_rule.next {
                // An empty token consumes no text, so it is scanned within this set.
                Some(Symbol::Terminal(terminal)) if lookahead.empty.contains(&terminal) => {
                    (self.open).advance(
                        item,
                        lookahead.empty_token_choice,
                        rules,
                        &mut self.tokenizations,
                    );
                }
                Some(Symbol::Terminal(_)) => {}
                Some(Symbol::Nonterminal(awaited)) => {
                    self.predict(item, awaited, set, &predictions)
                }
                None if item.origin != set => visits += self.complete(dotted_rule.lhs, item),
                // Without empty tokens only a nullable symbol ends where it starts, and `predict` has moved over it.
                None if lookahead.empty.is_empty() => {}
                None => visits += self.complete_in_open_set(dotted_rule.lhs, item),
            }
            meter
                .work(STEPS_PER_ITEM * (visits + std::mem::take(&mut self.tokenizations.visits)))?;
            meter.fits(2 * self.tokenizations.bytes())?;
        }
        let beside_terminals = self.store_waiting(&predictions);
        self.prediction_cache.0.insert(key, predictions);
        Ok(beside_terminals)
    }

    /// Predicts `awaited`, and moves `item` over it if it derives no text here.
    fn predict(&mut self, item: Item, awaited: Nonterminal, set: SetId, predictions: &Predictions) {
        if std::mem::replace(&mut self.predicted[awaited.index()], set) != set {
            for &dotted_rule in predictions.get(&awaited).into_iter().flatten() {
                self.open.add_new(Item {
                    dotted_rule,
                    origin: set,
                    tokenization: Tokenization::PREFERRED,
                });
            }
        }
        let tokenization = if self.rules.dotted_rule(item.dotted_rule).extra.is_nullable {
            Some(Tokenization::PREFERRED)
        } else {
            let of_empty_tokens = self.open.known.get(&(ItemKey::Complete(awaited), set));
            of_empty_tokens.map(|&index| self.open.items[index].tokenization)
        };
        if let Some(tokenization) = tokenization {
            self.open
                .advance(item, tokenization, self.rules, &mut self.tokenizations);
        }
    }

    /// Advances the items that wait for a complete item's nonterminal at its origin. Returns their number, as work.
    fn complete(&mut self, lhs: Nonterminal, complete_item: Item) -> u64 {
        debug_assert!(
            (complete_item.origin as usize) + 1 < self.set_starts.len(),
            "the origin is closed"
        );
        let waiting = self.waiting_for(lhs, complete_item.origin);
        if waiting.len() == 1 {
            self.shorten_chain(waiting.start);
        }
        for index in waiting.clone() {
            let resumed = self.waiting[index].resumed;
            let tokenization = self
                .tokenizations
                .join(resumed.tokenization, complete_item.tokenization);
            (self.open).add(
                Item {
                    tokenization,
                    ..resumed
                },
                self.rules,
                &mut self.tokenizations,
            );
        }
        waiting.len() as u64
    }

    /// As [`Self::complete`], for an item that has read only empty tokens. Waiting items that are added later find the
    /// complete item in [`Self::predict`].
    fn complete_in_open_set(&mut self, lhs: Nonterminal, complete_item: Item) -> u64 {
        let count = self.open.items.len();
        for index in 0..count {
            let item = self.open.items[index];
            if self.rules.dotted_rule(item.dotted_rule).next == Some(lhs.into()) {
                (self.open).advance(
                    item,
                    complete_item.tokenization,
                    self.rules,
                    &mut self.tokenizations,
                );
            }
        }
        count as u64
    }

    /// Returns the indexes of a closed set's waiting items.
    fn waiting_in(&self, set: SetId) -> Range<usize> {
        self.set_starts[set as usize] as usize..self.set_starts[set as usize + 1] as usize
    }

    /// Returns the indexes of the items that wait for `awaited` in a closed set.
    fn waiting_for(&self, awaited: Nonterminal, set: SetId) -> Range<usize> {
        let all = self.waiting_in(set);
        let waiting = &self.waiting[all.clone()];
        let first = waiting.partition_point(|waiting_item| waiting_item.awaited < awaited);
        let count =
            waiting[first..].partition_point(|waiting_item| waiting_item.awaited == awaited);
        all.start + first..all.start + first + count
    }

    /// Leo's optimisation. If the only waiting item for a symbol becomes complete, and has only one waiting item in
    /// turn, the two form a chain. This makes every item of the chain that starts at `waiting_item` resume its top.
    ///
    /// A chain has no cycle: the item that first predicted a symbol of the cycle would be a second waiting item.
    fn shorten_chain(&mut self, mut waiting_item: usize) {
        loop {
            let resumed = self.waiting[waiting_item].resumed;
            let dotted_rule = self.rules.dotted_rule(resumed.dotted_rule);
            let above = (dotted_rule.next.is_none())
                .then(|| self.waiting_for(dotted_rule.lhs, resumed.origin));
            match above.filter(|above| above.len() == 1) {
                Some(above) => self
                    .chain
                    .push(std::mem::replace(&mut waiting_item, above.start)),
                None => break,
            }
        }
        // Walk back down, so that each item gets the top with the tokenizations of all the items in between.
        let mut top = self.waiting[waiting_item].resumed;
        while let Some(below) = self.chain.pop() {
            top.tokenization = (self.tokenizations)
                .join(top.tokenization, self.waiting[below].resumed.tokenization);
            self.waiting[below].resumed = top;
        }
    }

    /// Ends the open set and stores its waiting items. Returns the items with a terminal before or after the dot.
    fn store_waiting(&mut self, predictions: &Predictions) -> Vec<Item> {
        let (first, mut beside_terminals) = (self.waiting.len(), Vec::new());
        for &item in &self.open.items {
            let next = self.rules.dotted_rule(item.dotted_rule).next;
            if let Some(Symbol::Nonterminal(awaited)) = next
                && predictions.contains_key(&awaited)
            {
                let resumed = Item {
                    dotted_rule: item.dotted_rule + 1,
                    ..item
                };
                self.waiting.push(WaitingItem { awaited, resumed });
            }
            if matches!(next, Some(Symbol::Terminal(_)))
                || self.rules.follows_token(item.dotted_rule)
            {
                beside_terminals.push(item);
            }
        }
        self.waiting[first..].sort_unstable_by_key(|waiting_item| waiting_item.awaited);
        self.set_starts.push(self.waiting.len() as u32);
        beside_terminals
    }

    /// Returns the terminals after the dots of `items`.
    pub fn expected(&self, items: &[Item]) -> impl Iterator<Item = Terminal> {
        (items.iter()).filter_map(|item| self.rules.dotted_rule(item.dotted_rule).next?.terminal())
    }

    /// Earley's scan step: returns the items that can read a token with these terminals, with their dots moved.
    pub fn scan(&self, items: &[Item], terminals: &[Terminal]) -> Vec<Item> {
        let reads = |item: &&Item| matches!(self.rules.dotted_rule(item.dotted_rule).next, Some(Symbol::Terminal(next)) if terminals.contains(&next));
        let advanced = |item: &Item| Item {
            dotted_rule: item.dotted_rule + 1,
            ..*item
        };
        items.iter().filter(reads).map(advanced).collect()
    }

    /// Returns the items to carry over skipped text. They are the kernel items, from which the next set is closed
    /// again.
    pub fn carry(&self, items: &[Item]) -> Vec<Item> {
        let items = items.iter().copied();
        items
            .filter(|item| self.rules.follows_token(item.dotted_rule))
            .collect()
    }

    /// Finds the best tokenization from the start of the text to any item in `lists`. Returns it with the index of that
    /// item's list.
    pub fn best_prefix<'i>(
        &mut self,
        lists: impl Iterator<Item = &'i [Item]>,
        meter: &mut Meter,
    ) -> Result<Option<(usize, Tokenization)>, LimitExceeded> {
        // An item knows only the tokenization of its own span, so first find the best one from the start of the text to
        // each prediction. The entry for a nonterminal in a set is at the index of its first waiting item.
        let mut prefixes: Vec<Option<Tokenization>> = vec![None; self.waiting.len()];
        for set in 0..(self.set_starts.len() - 1) as SetId {
            // Predictions within one set depend on each other, so iterate to a fixed point.
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for index in self.waiting_in(set) {
                    meter.work(STEPS_PER_ITEM + std::mem::take(&mut self.tokenizations.visits))?;
                    let WaitingItem { awaited, resumed } = self.waiting[index];
                    let first = self.waiting_for(awaited, set).start;
                    if let Some(tokenization) = self.prefix_of(resumed, &prefixes)
                        && prefixes[first]
                            .is_none_or(|best| self.tokenizations.is_better(tokenization, best))
                    {
                        (prefixes[first], has_changed) = (Some(tokenization), true);
                    }
                }
            }
        }
        let mut best: Option<(usize, Tokenization)> = None;
        for (index, items) in lists.enumerate() {
            for &item in items {
                if let Some(tokenization) = self.prefix_of(item, &prefixes)
                    && best.is_none_or(|best| self.tokenizations.is_better(tokenization, best.1))
                {
                    best = Some((index, tokenization));
                }
            }
        }
        Ok(best)
    }

    /// Returns the best known tokenization from the start of the text through `item`.
    fn prefix_of(&mut self, item: Item, prefixes: &[Option<Tokenization>]) -> Option<Tokenization> {
        if item.origin == Item::START.origin {
            return Some(item.tokenization);
        }
        let first =
            (self.waiting_for(self.rules.dotted_rule(item.dotted_rule).lhs, item.origin)).start;
        Some(self.tokenizations.join(prefixes[first]?, item.tokenization))
    }
}
