//! Earley's recogniser, for sets that need not lie in one row, in which each item keeps the best cut of its text.
//!
//! Nullable symbols are stepped over at once (Aycock and Horspool), and a chain of completions with no choice in it is
//! climbed only once (Leo), so that a right-recursive list costs linear time.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use cfg_core::internal::DottedRuleId;
use cfg_core::{LimitExceeded, Meter, Nonterminal, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::detours::{Route, Routes};
use super::rules::{Outlook, Rules};

const STEPS_PER_ITEM: u64 = 10;
/// Past this many, the outlooks are dropped, and worked out again as they are needed.
const MOST_OUTLOOKS: usize = 2048;

/// An index among the sets, in the order in which they were closed.
type SetId = u32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    slot: DottedRuleId,
    origin: SetId,
    /// The best cut from the origin to here.
    pub route: Route,
}

impl Item {
    /// The item that the search starts with. Its rule is never completed, so its origin is never looked at.
    pub const START: Self = Self {
        slot: Rules::START,
        origin: SetId::MAX,
        route: Route::DIRECT,
    };
}

/// An item of a closed set that waits for a nonterminal.
#[derive(Clone, Copy, Debug)]
struct Waiter {
    awaited: Nonterminal,
    /// What it becomes; or, once a chain of completions has been climbed from here, the top of that chain.
    resumed: Item,
}

/// What may come at the place of a set.
#[derive(Clone, Copy)]
pub(super) struct Prospect<'a> {
    /// All terminals that may be read there, in order.
    pub terminals: &'a [Terminal],
    /// Those of them that an empty token has.
    pub empty: &'a [Terminal],
    /// What reading an empty token adds to a route.
    pub empty_route: Route,
}

/// The outlooks by their terminals. They are kept from one text to the next.
#[derive(Debug, Default)]
pub(crate) struct Outlooks(FxHashMap<Vec<Terminal>, Outlook>);

/// The set that is being closed.
#[derive(Debug, Default)]
struct OpenSet {
    items: Vec<Item>,
    /// Indexes among the items. Predicted items are not here, since each is made once and has no detour.
    known: FxHashMap<(ItemKey, SetId), usize>,
    /// The items that are new, or have got a better route.
    agenda: VecDeque<usize>,
}

/// All finished rules of a nonterminal are one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum ItemKey {
    Open(DottedRuleId),
    Finished(Nonterminal),
}

#[derive(Debug)]
pub(super) struct Chart<'a> {
    rules: &'a Rules,
    outlooks: &'a mut Outlooks,
    pub routes: Routes,
    /// Those of each set lie together, sorted by what they wait for.
    waiters: Vec<Waiter>,
    /// Where each set's waiters start; and last, their number.
    set_starts: Vec<u32>,
    /// For each nonterminal, the last set in which it was predicted.
    predicted: Vec<SetId>,
    open: OpenSet,
    /// The waiters on the way up a chain of completions.
    chain: Vec<usize>,
}

impl OpenSet {
    fn clear(&mut self) {
        // Clearing a map costs its capacity, which one large set must not set for all later ones.
        self.known.clear();
        self.known.shrink_to(64.max(4 * self.items.len()));
        self.items.clear();
        self.agenda.clear();
    }

    fn add_new(&mut self, item: Item) {
        self.agenda.push_back(self.items.len());
        self.items.push(item);
    }

    fn add(&mut self, item: Item, rules: &Rules, routes: &mut Routes) {
        let slot = rules.slot(item.slot);
        let key = slot
            .next
            .map_or(ItemKey::Finished(slot.lhs), |_| ItemKey::Open(item.slot));
        match self.known.entry((key, item.origin)) {
            Entry::Vacant(entry) => {
                entry.insert(self.items.len());
                self.add_new(item);
            }
            Entry::Occupied(entry) => {
                let earlier = &mut self.items[*entry.get()];
                if routes.is_better(item.route, earlier.route) {
                    earlier.route = item.route;
                    self.agenda.push_back(*entry.get());
                }
            }
        }
    }

    /// Adds the item whose dot has passed a symbol that was cut by `route`.
    fn advance(&mut self, item: Item, route: Route, rules: &Rules, routes: &mut Routes) {
        let route = routes.join(item.route, route);
        self.add(
            Item {
                slot: item.slot + 1,
                route,
                ..item
            },
            rules,
            routes,
        );
    }
}

impl<'a> Chart<'a> {
    pub fn new(rules: &'a Rules, outlooks: &'a mut Outlooks) -> Self {
        Self {
            rules,
            outlooks,
            routes: Routes::default(),
            waiters: Vec::new(),
            set_starts: vec![0],
            predicted: vec![SetId::MAX; rules.nonterminal_count()],
            open: OpenSet::default(),
            chain: Vec::new(),
        }
    }

    pub fn bytes(&self) -> u64 {
        let open = 4 * size_of_val(&self.open.items[..]);
        (size_of_val(&self.waiters[..]) + size_of_val(&self.set_starts[..]) + open) as u64
            + self.routes.bytes()
    }

    /// Keeps the best of the items that differ only in their routes.
    pub fn merge(&mut self, items: &mut Vec<Item>) {
        self.open.clear();
        for item in items.drain(..) {
            self.open.add(item, self.rules, &mut self.routes);
        }
        items.extend(&self.open.items);
    }

    /// Makes a new set of some items, and of all that follows from them. It returns those that stand before or after a
    /// terminal.
    pub fn close(
        &mut self,
        kernel: &[Item],
        prospect: Prospect<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<Item>, LimitExceeded> {
        let (rules, set) = (self.rules, (self.set_starts.len() - 1) as SetId);
        let (key, outlook) = self
            .outlooks
            .0
            .remove_entry(prospect.terminals)
            .unwrap_or_else(|| {
                if self.outlooks.0.len() >= MOST_OUTLOOKS {
                    self.outlooks.0.clear();
                }
                (
                    prospect.terminals.to_vec(),
                    rules.outlook(prospect.terminals),
                )
            });
        self.open.clear();
        for &item in kernel {
            self.open.add(item, rules, &mut self.routes);
        }
        while let Some(index) = self.open.agenda.pop_front() {
            let item = self.open.items[index];
            let slot = rules.slot(item.slot);
            let mut visits = 1;
            match slot.next {
                Some(Symbol::Terminal(terminal)) if prospect.empty.contains(&terminal) => {
                    (self.open).advance(item, prospect.empty_route, rules, &mut self.routes);
                }
                Some(Symbol::Terminal(_)) => {}
                Some(Symbol::Nonterminal(awaited)) => self.predict(item, awaited, set, &outlook),
                None if item.origin != set => visits += self.complete(slot.lhs, item),
                // With no empty token, only a nullable symbol ends where it starts, and it has been stepped over.
                None if prospect.empty.is_empty() => {}
                None => visits += self.complete_in_open_set(slot.lhs, item),
            }
            meter.work(STEPS_PER_ITEM * (visits + std::mem::take(&mut self.routes.visits)))?;
            meter.fits(2 * self.routes.bytes())?;
        }
        let beside_terminals = self.store_waiters(&outlook);
        self.outlooks.0.insert(key, outlook);
        Ok(beside_terminals)
    }

    fn predict(&mut self, item: Item, awaited: Nonterminal, set: SetId, outlook: &Outlook) {
        if std::mem::replace(&mut self.predicted[awaited.index()], set) != set {
            for &slot in outlook.get(&awaited).into_iter().flatten() {
                self.open.add_new(Item {
                    slot,
                    origin: set,
                    route: Route::DIRECT,
                });
            }
        }
        let route = if self.rules.slot(item.slot).extra.is_nullable {
            Some(Route::DIRECT)
        } else {
            let of_empty_tokens = self.open.known.get(&(ItemKey::Finished(awaited), set));
            of_empty_tokens.map(|&index| self.open.items[index].route)
        };
        if let Some(route) = route {
            self.open.advance(item, route, self.rules, &mut self.routes);
        }
    }

    /// Resumes the waiters for a finished item, and says how many there were.
    fn complete(&mut self, lhs: Nonterminal, finished: Item) -> u64 {
        let waiters = self.waiters_for(lhs, finished.origin);
        if waiters.len() == 1 {
            self.shorten_chain(waiters.start);
        }
        for index in waiters.clone() {
            let resumed = self.waiters[index].resumed;
            let route = self.routes.join(resumed.route, finished.route);
            (self.open).add(Item { route, ..resumed }, self.rules, &mut self.routes);
        }
        waiters.len() as u64
    }

    /// The same, for an item that has read only empty tokens. Waiters that come later find it in [`Self::predict`].
    fn complete_in_open_set(&mut self, lhs: Nonterminal, finished: Item) -> u64 {
        let count = self.open.items.len();
        for index in 0..count {
            let item = self.open.items[index];
            if self.rules.slot(item.slot).next == Some(lhs.into()) {
                (self.open).advance(item, finished.route, self.rules, &mut self.routes);
            }
        }
        count as u64
    }

    fn waiters_of(&self, set: SetId) -> Range<usize> {
        self.set_starts[set as usize] as usize..self.set_starts[set as usize + 1] as usize
    }

    fn waiters_for(&self, awaited: Nonterminal, set: SetId) -> Range<usize> {
        let all = self.waiters_of(set);
        let waiters = &self.waiters[all.clone()];
        let first = waiters.partition_point(|waiter| waiter.awaited < awaited);
        let count = waiters[first..].partition_point(|waiter| waiter.awaited == awaited);
        all.start + first..all.start + first + count
    }

    /// While the only waiter for a symbol is finished by it, and has only one waiter in turn, lets it resume that one.
    /// There is no circle: whatever predicted one of its symbols first would be a second waiter.
    fn shorten_chain(&mut self, mut waiter: usize) {
        loop {
            let resumed = self.waiters[waiter].resumed;
            let slot = self.rules.slot(resumed.slot);
            let above = (slot.next.is_none()).then(|| self.waiters_for(slot.lhs, resumed.origin));
            match above.filter(|above| above.len() == 1) {
                Some(above) => self.chain.push(std::mem::replace(&mut waiter, above.start)),
                None => break,
            }
        }
        let mut top = self.waiters[waiter].resumed;
        while let Some(below) = self.chain.pop() {
            top.route = (self.routes).join(top.route, self.waiters[below].resumed.route);
            self.waiters[below].resumed = top;
        }
    }

    fn store_waiters(&mut self, outlook: &Outlook) -> Vec<Item> {
        let (first, mut beside_terminals) = (self.waiters.len(), Vec::new());
        for &item in &self.open.items {
            let next = self.rules.slot(item.slot).next;
            if let Some(Symbol::Nonterminal(awaited)) = next
                && outlook.contains_key(&awaited)
            {
                let resumed = Item {
                    slot: item.slot + 1,
                    ..item
                };
                self.waiters.push(Waiter { awaited, resumed });
            }
            if matches!(next, Some(Symbol::Terminal(_))) || self.rules.follows_token(item.slot) {
                beside_terminals.push(item);
            }
        }
        self.waiters[first..].sort_unstable_by_key(|waiter| waiter.awaited);
        self.set_starts.push(self.waiters.len() as u32);
        beside_terminals
    }

    /// The terminals that some items stand before.
    pub fn expected(&self, items: &[Item]) -> impl Iterator<Item = Terminal> {
        (items.iter()).filter_map(|item| self.rules.slot(item.slot).next?.terminal())
    }

    /// Those of some items that read a token, after it.
    pub fn scan(&self, items: &[Item], terminals: &[Terminal]) -> Vec<Item> {
        let reads = |item: &&Item| matches!(self.rules.slot(item.slot).next, Some(Symbol::Terminal(next)) if terminals.contains(&next));
        let advanced = |item: &Item| Item {
            slot: item.slot + 1,
            ..*item
        };
        items.iter().filter(reads).map(advanced).collect()
    }

    /// Those of a set's items that skipped text carries on to the next set.
    pub fn carry(&self, items: &[Item]) -> Vec<Item> {
        let items = items.iter().copied();
        items
            .filter(|item| self.rules.follows_token(item.slot))
            .collect()
    }

    /// Of some lists of items, the index of the one with the best cut from the very start, and that cut.
    pub fn best_prefix<'i>(
        &mut self,
        lists: impl Iterator<Item = &'i [Item]>,
        meter: &mut Meter,
    ) -> Result<Option<(usize, Route)>, LimitExceeded> {
        // By the first of the waiters for a symbol in a set, the best cut up to that set that goes on with the symbol.
        let mut prefixes: Vec<Option<Route>> = vec![None; self.waiters.len()];
        for set in 0..(self.set_starts.len() - 1) as SetId {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for index in self.waiters_of(set) {
                    meter.work(STEPS_PER_ITEM + std::mem::take(&mut self.routes.visits))?;
                    let Waiter { awaited, resumed } = self.waiters[index];
                    let first = self.waiters_for(awaited, set).start;
                    if let Some(route) = self.prefix_of(resumed, &prefixes)
                        && prefixes[first].is_none_or(|best| self.routes.is_better(route, best))
                    {
                        (prefixes[first], has_changed) = (Some(route), true);
                    }
                }
            }
        }
        let mut best: Option<(usize, Route)> = None;
        for (index, items) in lists.enumerate() {
            for &item in items {
                if let Some(route) = self.prefix_of(item, &prefixes)
                    && best.is_none_or(|best| self.routes.is_better(route, best.1))
                {
                    best = Some((index, route));
                }
            }
        }
        Ok(best)
    }

    fn prefix_of(&mut self, item: Item, prefixes: &[Option<Route>]) -> Option<Route> {
        if item.origin == Item::START.origin {
            return Some(item.route);
        }
        let first = (self.waiters_for(self.rules.slot(item.slot).lhs, item.origin)).start;
        Some(self.routes.join(prefixes[first]?, item.route))
    }
}
