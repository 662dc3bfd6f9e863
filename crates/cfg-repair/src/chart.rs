//! Earley's chart with a cost on each item: Aho and Peterson's minimum-distance parser, under a budget.
//!
//! Column `j` holds the items that have read `j` tokens. An item's cost is the fewest edits with which the input up
//! to there can reach it. Each column has an allowance, and no item in it costs more. An item that has no edit to
//! spare is kept only if it can take the next token, so where the allowance is used up this is a plain parser.
//!
//! There are no error rules. A token is replaced by reading it as any terminal, and deleted by carrying over the items
//! that read the token before it. A symbol is inserted by stepping over it at the cost of its shortest sentence. That
//! also steps over empty symbols, so nothing is ever completed in the column where it began.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfg_core::{LimitExceeded, Meter, Resource, Symbol, Terminal};
use hashbrown::HashMap;

use crate::lookahead::Lookahead;
use crate::tables::{State, Tables};

/// No item, link or call. As an item's call, it means that the rule began before the first column.
pub(crate) const NONE: u32 = u32::MAX;
/// Items and links are numbered below this.
const MOST_ENTRIES: usize = 1 << 31;
/// Limits are checked after this many offers within a column.
const OFFERS_PER_CHECK: u64 = 4096;
/// An offer takes about as long as this many steps of an engine.
const STEPS_PER_OFFER: u64 = 6;
/// A column in which this many offers wait is crowded. Its offers are sifted before they may wait, and cost more work.
const CROWD: usize = 256;
/// Sifting an offer takes as long as making this many.
const OFFERS_PER_SIFTING: u64 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(crate) state: State,
    call: u32,
    cost: u32,
    /// The part of the cost that lies inside the item's own rule.
    pub(crate) own_cost: u32,
    /// The next item that waits for the same call.
    next_caller: u32,
    first_link: u32,
}

/// One nonterminal, predicted in one column.
#[derive(Clone, Copy, Debug)]
struct Call {
    nonterminal: u32,
    column: u32,
    first_caller: u32,
}

/// How an item follows from an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Move {
    Keep,
    Replace,
    Delete,
    Insert,
    /// Over a nonterminal, of which this item is the end.
    Complete(u32),
}

#[derive(Clone, Copy, Debug)]
struct Link {
    from: u32,
    by: Move,
    next: u32,
}

/// A way to reach an item. The cheapest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    cost: u32,
    from: u32,
    by: Move,
    state: State,
    call: u32,
    own_cost: u32,
}

/// Where a column's entries start.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    items: u32,
    links: u32,
    calls: u32,
}

/// What a new column must know of the input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlook<'a> {
    /// The terminals of the token after the column, or nothing at the end.
    pub(crate) token: Option<&'a [Terminal]>,
    /// The most that an item may cost in this column, and in the next.
    pub(crate) allowance: u32,
    pub(crate) next_allowance: u32,
}

#[derive(Debug)]
pub(crate) struct Chart<'a> {
    tables: &'a Tables,
    lookahead: &'a Lookahead,
    /// Whether to record how unedited items came about, which only their weights need.
    links_everything: bool,
    items: Vec<Item>,
    links: Vec<Link>,
    calls: Vec<Call>,
    columns: Vec<Column>,

    // The rest is about the column that is being filled.
    column: Column,
    outlook: Outlook<'a>,
    /// Items are made in the order of their costs. Offers that cost more than the present level wait here.
    level: u32,
    dearer: BinaryHeap<Reverse<Offer>>,
    /// By state and call, the least cost of the offers that were made while the column was crowded.
    cheapest: HashMap<(State, u32), u32>,
    /// The first item of each state and the call of each nonterminal. An entry from another column is stale.
    item_of_state: Vec<u32>,
    call_of_nonterminal: Vec<u32>,
    /// The items whose state an earlier item of the column has too, by state and call.
    further_items: HashMap<(State, u32), u32>,
    unmetered_offers: u64,
}

impl<'a> Chart<'a> {
    pub(crate) fn new(
        tables: &'a Tables,
        lookahead: &'a Lookahead,
        links_everything: bool,
    ) -> Self {
        Self {
            tables,
            lookahead,
            links_everything,
            items: Vec::new(),
            links: Vec::new(),
            calls: Vec::new(),
            columns: Vec::new(),
            column: Column::default(),
            outlook: Outlook::default(),
            level: 0,
            dearer: BinaryHeap::new(),
            cheapest: HashMap::new(),
            item_of_state: vec![NONE; tables.steps.count()],
            call_of_nonterminal: vec![NONE; tables.rules.len()],
            further_items: HashMap::new(),
            unmetered_offers: 0,
        }
    }

    pub(crate) fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// Forgets all but the first `count` columns.
    pub(crate) fn truncate(&mut self, count: usize) {
        if let Some(&cut) = self.columns.get(count) {
            self.items.truncate(cut.items as usize);
            self.links.truncate(cut.links as usize);
            self.calls.truncate(cut.calls as usize);
            self.columns.truncate(count);
        }
    }

    /// Starts anew, before the first token of a sentence.
    pub(crate) fn begin(
        &mut self,
        outlook: Outlook<'a>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        self.truncate(0);
        self.open(outlook);
        self.calls.push(Call {
            nonterminal: self.tables.goal,
            column: 0,
            first_caller: NONE,
        });
        self.offer_fresh(self.tables.start(), 0);
        self.fill(meter)
    }

    /// Starts anew, after a token that may stand anywhere in a sentence. Says whether any rule has it.
    pub(crate) fn begin_inside(
        &mut self,
        token: &[Terminal],
        outlook: Outlook<'a>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        self.truncate(0);
        self.open(outlook);
        let tables = self.tables;
        let uses = token
            .iter()
            .flat_map(|terminal| &tables.terminal_uses[terminal.index()]);
        let mut is_used = false;
        for &state in uses {
            self.offer_fresh(tables.step(state).extra.after, NONE);
            is_used = true;
        }
        self.fill(meter)?;
        Ok(is_used)
    }

    /// Adds the column after a token. Says whether anything gets past that token within the allowance.
    pub(crate) fn read(
        &mut self,
        token: &[Terminal],
        outlook: Outlook<'a>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        let last_column =
            self.columns.last().map_or(0, |column| column.items)..self.items.len() as u32;
        self.open(outlook);
        // Nothing is made until all offers are in, since the cheapest must come first.
        self.level = NONE;
        let mut gets_past = false;
        for from in last_column {
            let item = self.items[from as usize];
            let step = self.tables.step(item.state);
            let can_edit = item.cost < outlook.allowance;
            if let Some(Symbol::Terminal(terminal)) = step.next {
                if token.contains(&terminal) {
                    self.advance(from, Move::Keep, step.extra.after, 0);
                    gets_past = true;
                } else if can_edit {
                    self.advance(from, Move::Replace, step.extra.after, 1);
                    gets_past = true;
                }
            }
            if can_edit && self.may_delete_after(item) {
                self.advance(from, Move::Delete, item.state, 1);
                gets_past = true;
            }
        }
        self.fill(meter)?;
        Ok(gets_past)
    }

    /// A deleted token could belong to any item that ends before it. It is enough to give it to the one that read the
    /// token before it, which stands after a terminal or at its rule's end, or else to the start.
    fn may_delete_after(&self, item: Item) -> bool {
        item.state <= self.tables.goal
            || item.state == self.tables.start()
            || self.tables.steps.follows_terminal(item.state)
    }

    fn open(&mut self, outlook: Outlook<'a>) {
        self.column = Column {
            items: self.items.len() as u32,
            links: self.links.len() as u32,
            calls: self.calls.len() as u32,
        };
        self.columns.push(self.column);
        self.outlook = outlook;
        self.level = 0;
        // Clearing takes as long as the table is large, which one crowded column must not make all others pay.
        for table in [&mut self.further_items, &mut self.cheapest] {
            let used = table.len();
            table.clear();
            table.shrink_to(4 * used + 256);
        }
    }

    /// Follows up the column's items, level by level.
    fn fill(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let mut done = self.column.items;
        loop {
            while (done as usize) < self.items.len() {
                self.follow_up(done);
                done += 1;
                if self.unmetered_offers > OFFERS_PER_CHECK {
                    self.check(meter)?;
                }
            }
            let Some(Reverse(offer)) = self.dearer.pop() else {
                return self.check(meter);
            };
            self.level = offer.cost;
            self.accept(offer);
        }
    }

    fn check(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(std::mem::take(&mut self.unmetered_offers) * STEPS_PER_OFFER + 1)?;
        if self.items.len().max(self.links.len()) >= MOST_ENTRIES {
            return Err(LimitExceeded::new(Resource::Memory, self.bytes()));
        }
        meter.fits(self.bytes())
    }

    /// Twice what it holds, which is what the next growth can take.
    pub(crate) fn bytes(&self) -> u64 {
        let entries = size_of_val(&self.items[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.calls[..]);
        let keys = self.further_items.len() + self.cheapest.len();
        let of_column = self.dearer.len() * size_of::<Offer>() + keys * size_of::<[u32; 4]>();
        2 * (entries + of_column + size_of_val(&self.columns[..])) as u64
    }

    fn follow_up(&mut self, index: u32) {
        let item = self.items[index as usize];
        let step = self.tables.step(item.state);
        let Some(next) = step.next else {
            return self.complete(index, item);
        };
        if let Symbol::Nonterminal(nonterminal) = next {
            self.predict(index, nonterminal.index() as u32);
        }
        self.advance(
            index,
            Move::Insert,
            step.extra.after,
            self.tables.insertion_cost(next),
        );
    }

    /// The first caller is the cheapest, so the rules start at its cost.
    fn predict(&mut self, caller: u32, nonterminal: u32) {
        let mut call = self.call_of_nonterminal[nonterminal as usize];
        let is_current =
            |known: &Call| call >= self.column.calls && known.nonterminal == nonterminal;
        if !self.calls.get(call as usize).is_some_and(is_current) {
            call = self.calls.len() as u32;
            self.call_of_nonterminal[nonterminal as usize] = call;
            let column = self.columns.len() as u32 - 1;
            self.calls.push(Call {
                nonterminal,
                column,
                first_caller: NONE,
            });
            let tables = self.tables;
            for &(state, _) in &tables.rules[nonterminal as usize] {
                self.unmetered_offers += 1;
                if state > tables.goal && self.can_go_on(state, self.level) {
                    self.push_item(state, call, self.level, 0);
                }
            }
        }
        let first_caller = &mut self.calls[call as usize].first_caller;
        self.items[caller as usize].next_caller = std::mem::replace(first_caller, caller);
    }

    fn complete(&mut self, index: u32, item: Item) {
        let tables = self.tables;
        if item.call == NONE {
            for &state in &tables.nonterminal_uses[item.state as usize] {
                self.offer_fresh(tables.step(state).extra.after, NONE);
            }
        } else if item.call < self.column.calls {
            let mut caller = self.calls[item.call as usize].first_caller;
            while let Some(&waiting) = self.items.get(caller as usize) {
                self.advance(
                    caller,
                    Move::Complete(index),
                    tables.step(waiting.state).extra.after,
                    item.own_cost,
                );
                caller = waiting.next_caller;
            }
        }
    }

    #[inline]
    fn can_go_on(&self, state: State, cost: u32) -> bool {
        cost < self.outlook.next_allowance
            || self
                .lookahead
                .allows(self.tables, state, self.outlook.token)
    }

    /// Offers an item that costs nothing, and follows from no other.
    fn offer_fresh(&mut self, state: State, call: u32) {
        self.offer(Offer {
            cost: 0,
            from: NONE,
            by: Move::Keep,
            state,
            call,
            own_cost: 0,
        });
    }

    #[inline]
    fn advance(&mut self, from: u32, by: Move, state: State, edits: u32) {
        let Item {
            cost,
            call,
            own_cost,
            ..
        } = self.items[from as usize];
        let (cost, own_cost) = (cost.saturating_add(edits), own_cost.saturating_add(edits));
        self.offer(Offer {
            cost,
            from,
            by,
            state,
            call,
            own_cost,
        });
    }

    #[inline]
    fn offer(&mut self, offer: Offer) {
        self.unmetered_offers += 1;
        if offer.cost > self.outlook.allowance || !self.can_go_on(offer.state, offer.cost) {
            return;
        }
        if offer.cost == self.level {
            self.accept(offer);
        } else if self.dearer.len() < CROWD {
            self.dearer.push(Reverse(offer));
        } else {
            self.wait_in_crowd(offer);
        }
    }

    /// An offer that costs more than another for the same item would come to nothing, so it need not wait.
    #[inline(never)]
    fn wait_in_crowd(&mut self, offer: Offer) {
        self.unmetered_offers += OFFERS_PER_SIFTING;
        let cheapest = (self.cheapest.entry((offer.state, offer.call))).or_insert(offer.cost);
        if offer.cost <= *cheapest {
            *cheapest = offer.cost;
            // Each level of the heap takes about as long as an offer.
            self.unmetered_offers += u64::from(self.dearer.len().ilog2());
            self.dearer.push(Reverse(offer));
        }
    }

    /// Makes the offer's item if it is new, and links it unless a cheaper way to it is known.
    fn accept(&mut self, offer: Offer) {
        let fresh = self.items.len() as u32;
        let first = self.item_of_state[offer.state as usize];
        let index = match self.items.get(first as usize) {
            Some(item) if first >= self.column.items && item.state == offer.state => {
                if item.call == offer.call {
                    first
                } else {
                    *self
                        .further_items
                        .entry((offer.state, offer.call))
                        .or_insert(fresh)
                }
            }
            _ => {
                self.item_of_state[offer.state as usize] = fresh;
                fresh
            }
        };
        if index == fresh {
            self.push_item(offer.state, offer.call, offer.cost, offer.own_cost);
        }
        let item = &mut self.items[index as usize];
        if item.cost == offer.cost
            && offer.from != NONE
            && (offer.own_cost > 0 || self.links_everything)
        {
            let next = std::mem::replace(&mut item.first_link, self.links.len() as u32);
            self.links.push(Link {
                from: offer.from,
                by: offer.by,
                next,
            });
        }
    }

    #[inline]
    fn push_item(&mut self, state: State, call: u32, cost: u32, own_cost: u32) {
        self.items.push(Item {
            state,
            call,
            cost,
            own_cost,
            next_caller: NONE,
            first_link: NONE,
        });
    }

    /// The item of the last column that says that all tokens so far are a sentence.
    pub(crate) fn sentence(&self) -> Option<u32> {
        let first = self.columns.last()?.items;
        (first..self.items.len() as u32).find(|&index| self.item(index).state == self.tables.goal)
    }

    pub(crate) fn item(&self, index: u32) -> Item {
        self.items[index as usize]
    }

    /// The tokens that an item has read since its rule began.
    pub(crate) fn span(&self, index: u32) -> std::ops::Range<usize> {
        let start = self.calls[self.item(index).call as usize].column as usize;
        start..self.columns.partition_point(|column| column.items <= index) - 1
    }

    /// The cheapest ways to an item, each as the item before it and the move.
    pub(crate) fn links_to(&self, index: u32) -> impl Iterator<Item = (u32, Move)> {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.item(index).first_link), move |last| {
            link(last.next)
        })
        .map(|link| (link.from, link.by))
    }
}
