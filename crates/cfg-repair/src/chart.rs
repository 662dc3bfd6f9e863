//! An Earley chart with a cost on each item: Aho and Peterson's minimum-distance parser, under a budget.
//!
//! Column `j` holds the items that have read `j` tokens. An item's cost is the fewest edits with which the input up to
//! there can reach it. Each column has a cost bound, which no item in it exceeds. An item that cannot afford another
//! edit is kept only if it can take the next token, so where the budget is used up this is an ordinary parser.
//!
//! There are no error rules. A token is replaced by reading it as any terminal, and deleted by carrying over the items
//! that read the token before it. A symbol is inserted by moving the dot over it, at the cost of its shortest string.
//! That also moves over nullable symbols, so nothing is ever completed in the column where it began.
//!
//! Within a column, items are created in order of cost, as in Dijkstra's algorithm. So an item's first cost is final.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfg_core::{LimitExceeded, Meter, Resource, Symbol, Terminal};
use hashbrown::HashMap;

use crate::lookahead::Lookahead;
use crate::tables::{RuleTables, State};

/// The null index for an item, a link or a call. As an item's call, it means that the rule began before the first
/// column.
pub(crate) const NONE: u32 = u32::MAX;
/// Items and links are numbered below this.
const MAX_ENTRIES: usize = 1 << 31;
/// Limits are checked after this many candidates within a column.
const CANDIDATES_PER_CHECK: u64 = 4096;
/// A candidate takes about as long as this many steps of an engine.
const STEPS_PER_CANDIDATE: u64 = 6;
/// Once this many candidates are queued in a column, further ones are checked for duplicates before they are queued.
const LONG_QUEUE: usize = 256;
/// That check takes as long as making this many candidates.
const CANDIDATES_PER_DUPLICATE_CHECK: u64 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(crate) state: State,
    /// The prediction that started the item's rule. It takes the place of Earley's origin.
    call: u32,
    /// The fewest edits from the start of the input to this item.
    cost: u32,
    /// The part of the cost that lies inside the item's own rule.
    pub(crate) own_cost: u32,
    /// The next item that waits for the same call.
    next_caller: u32,
    /// The head of the list of links that reach this item at its cost.
    first_link: u32,
}

/// One nonterminal, predicted in one column, with the head of the list of items that wait for it.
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
    /// Moves over a nonterminal. The field is the index of that nonterminal's complete item.
    Complete(u32),
}

/// A back-pointer: one derivation of an item from an earlier one. `next` is the same item's next link.
#[derive(Clone, Copy, Debug)]
struct Link {
    from: u32,
    by: Move,
    next: u32,
}

/// A possible derivation of an item, which is not in the chart yet. Candidates are ordered by cost first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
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

/// The lookahead and the cost bounds of a new column.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ColumnContext<'a> {
    /// The terminals of the token after the column, or `None` at the end of the input.
    pub(crate) token: Option<&'a [Terminal]>,
    /// The most that an item may cost in this column, and in the next.
    pub(crate) cost_bound: u32,
    pub(crate) next_cost_bound: u32,
}

#[derive(Debug)]
pub(crate) struct Chart<'a> {
    tables: &'a RuleTables,
    lookahead: &'a Lookahead,
    /// Whether items without edits get links too. Only ranking by weight needs those.
    links_everything: bool,
    items: Vec<Item>,
    links: Vec<Link>,
    calls: Vec<Call>,
    columns: Vec<Column>,

    // The rest is about the column that is being filled.
    column: Column,
    context: ColumnContext<'a>,
    /// The cost of the items now being created. Candidates that cost more wait in `queue`.
    current_cost: u32,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// By state and call, the least cost of the candidates that were made while the queue was long.
    cheapest: HashMap<(State, u32), u32>,
    /// The first item of each state and the call of each nonterminal. An entry from another column is stale.
    item_of_state: Vec<u32>,
    call_of_nonterminal: Vec<u32>,
    /// By state and call, the items whose state is also that of an earlier item of the column.
    further_items: HashMap<(State, u32), u32>,
    unmetered_candidates: u64,
}

impl<'a> Chart<'a> {
    pub(crate) fn new(
        tables: &'a RuleTables,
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
            context: ColumnContext::default(),
            current_cost: 0,
            queue: BinaryHeap::new(),
            cheapest: HashMap::new(),
            item_of_state: vec![NONE; tables.dotted_rules.count()],
            call_of_nonterminal: vec![NONE; tables.rules.len()],
            further_items: HashMap::new(),
            unmetered_candidates: 0,
        }
    }

    pub(crate) fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// Forgets all but the first `count` columns.
    pub(crate) fn truncate(&mut self, count: usize) {
        if let Some(&first_dropped) = self.columns.get(count) {
            self.items.truncate(first_dropped.items as usize);
            self.links.truncate(first_dropped.links as usize);
            self.calls.truncate(first_dropped.calls as usize);
            self.columns.truncate(count);
        }
    }

    /// Clears the chart, and builds the column before the first token of a sentence.
    pub(crate) fn begin(
        &mut self,
        context: ColumnContext<'a>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        self.truncate(0);
        self.open_column(context);
        self.calls.push(Call {
            nonterminal: self.tables.goal,
            column: 0,
            first_caller: NONE,
        });
        self.propose_initial(self.tables.start(), 0);
        self.close_column(meter)
    }

    /// Clears the chart, and builds the column after a token that may occur anywhere in a sentence. Returns whether any
    /// rule uses that token.
    pub(crate) fn begin_inside(
        &mut self,
        token: &[Terminal],
        context: ColumnContext<'a>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        self.truncate(0);
        self.open_column(context);
        let tables = self.tables;
        let uses = token
            .iter()
            .flat_map(|terminal| &tables.terminal_uses[terminal.index()]);
        let mut is_used = false;
        for &state in uses {
            self.propose_initial(tables.dotted_rule(state).extra.after, NONE);
            is_used = true;
        }
        self.close_column(meter)?;
        Ok(is_used)
    }

    /// Adds the column after a token. Returns whether any item gets past that token within the cost bound.
    pub(crate) fn read(
        &mut self,
        token: &[Terminal],
        context: ColumnContext<'a>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        let last_column =
            self.columns.last().map_or(0, |column| column.items)..self.items.len() as u32;
        self.open_column(context);
        // No cost equals this, so all candidates are queued, and `close_column` can take the cheapest first.
        self.current_cost = NONE;
        let mut gets_past = false;
        for from in last_column {
            let item = self.items[from as usize];
            let dotted_rule = self.tables.dotted_rule(item.state);
            let can_edit = item.cost < context.cost_bound;
            if let Some(Symbol::Terminal(terminal)) = dotted_rule.next {
                if token.contains(&terminal) {
                    self.advance(from, Move::Keep, dotted_rule.extra.after, 0);
                    gets_past = true;
                } else if can_edit {
                    self.advance(from, Move::Replace, dotted_rule.extra.after, 1);
                    gets_past = true;
                }
            }
            if can_edit && self.may_delete_after(item) {
                self.advance(from, Move::Delete, item.state, 1);
                gets_past = true;
            }
        }
        self.close_column(meter)?;
        Ok(gets_past)
    }

    /// Returns whether a deletion may follow this item. Any item that ends before the token could take the deletion,
    /// but it is enough to allow the one that read the previous token: an item after a terminal, an end state, or the
    /// start.
    fn may_delete_after(&self, item: Item) -> bool {
        item.state <= self.tables.goal
            || item.state == self.tables.start()
            || self.tables.dotted_rules.follows_terminal(item.state)
    }

    /// Starts a new, empty column.
    fn open_column(&mut self, context: ColumnContext<'a>) {
        self.column = Column {
            items: self.items.len() as u32,
            links: self.links.len() as u32,
            calls: self.calls.len() as u32,
        };
        self.columns.push(self.column);
        self.context = context;
        self.current_cost = 0;
        // Clearing a map costs its capacity, so one large column must not slow down all the later ones.
        for table in [&mut self.further_items, &mut self.cheapest] {
            let used = table.len();
            table.clear();
            table.shrink_to(4 * used + 256);
        }
    }

    /// Processes the column's items in order of cost, until no candidate is left.
    fn close_column(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let mut done = self.column.items;
        loop {
            while (done as usize) < self.items.len() {
                self.process(done);
                done += 1;
                if self.unmetered_candidates > CANDIDATES_PER_CHECK {
                    self.check(meter)?;
                }
            }
            let Some(Reverse(candidate)) = self.queue.pop() else {
                return self.check(meter);
            };
            debug_assert!(self.current_cost == NONE || self.current_cost <= candidate.cost);
            self.current_cost = candidate.cost;
            self.accept(candidate);
        }
    }

    /// Charges the meter for the candidates made since the last call, and checks the memory limit.
    fn check(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(std::mem::take(&mut self.unmetered_candidates) * STEPS_PER_CANDIDATE + 1)?;
        if self.items.len().max(self.links.len()) >= MAX_ENTRIES {
            return Err(LimitExceeded::new(Resource::Memory, self.bytes()));
        }
        meter.fits(self.bytes())
    }

    /// Returns twice the memory in use, which is what the vectors may take when they next grow.
    pub(crate) fn bytes(&self) -> u64 {
        let entries = size_of_val(&self.items[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.calls[..]);
        let keys = self.further_items.len() + self.cheapest.len();
        let column_bytes = self.queue.len() * size_of::<Candidate>() + keys * size_of::<[u32; 4]>();
        2 * (entries + column_bytes + size_of_val(&self.columns[..])) as u64
    }

    /// Completes an item, or else predicts its next symbol and tries inserting that symbol.
    fn process(&mut self, index: u32) {
        let item = self.items[index as usize];
        let dotted_rule = self.tables.dotted_rule(item.state);
        let Some(next) = dotted_rule.next else {
            return self.complete(index, item);
        };
        if let Symbol::Nonterminal(nonterminal) = next {
            self.predict(index, nonterminal.index() as u32);
        }
        self.advance(
            index,
            Move::Insert,
            dotted_rule.extra.after,
            self.tables.insertion_cost(next),
        );
    }

    /// Predicts a nonterminal, and adds `caller` to its waiting items. The first caller is the cheapest, so the rules
    /// start at its cost.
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
                self.unmetered_candidates += 1;
                if state > tables.goal && self.can_continue(state, self.current_cost) {
                    self.push_item(state, call, self.current_cost, 0);
                }
            }
        }
        let first_caller = &mut self.calls[call as usize].first_caller;
        self.items[caller as usize].next_caller = std::mem::replace(first_caller, caller);
    }

    /// Advances the items that wait for a complete item's nonterminal.
    fn complete(&mut self, index: u32, item: Item) {
        let tables = self.tables;
        if item.call == NONE {
            // The rule began before the substring, so any use of the nonterminal may be its parent.
            for &state in &tables.nonterminal_uses[item.state as usize] {
                self.propose_initial(tables.dotted_rule(state).extra.after, NONE);
            }
        } else if item.call < self.column.calls {
            let mut caller = self.calls[item.call as usize].first_caller;
            while let Some(&waiting) = self.items.get(caller as usize) {
                self.advance(
                    caller,
                    Move::Complete(index),
                    tables.dotted_rule(waiting.state).extra.after,
                    item.own_cost,
                );
                caller = waiting.next_caller;
            }
        }
    }

    /// Returns whether an item can afford another edit, or can continue with the next token as it is.
    #[inline]
    fn can_continue(&self, state: State, cost: u32) -> bool {
        cost < self.context.next_cost_bound
            || self
                .lookahead
                .allows(self.tables, state, self.context.token)
    }

    /// Proposes an item that costs nothing, and follows from no other.
    fn propose_initial(&mut self, state: State, call: u32) {
        self.propose(Candidate {
            cost: 0,
            from: NONE,
            by: Move::Keep,
            state,
            call,
            own_cost: 0,
        });
    }

    /// Proposes the item in `state` that follows from item `from` by a move that costs `edits`.
    #[inline]
    fn advance(&mut self, from: u32, by: Move, state: State, edits: u32) {
        let Item {
            cost,
            call,
            own_cost,
            ..
        } = self.items[from as usize];
        let (cost, own_cost) = (cost.saturating_add(edits), own_cost.saturating_add(edits));
        self.propose(Candidate {
            cost,
            from,
            by,
            state,
            call,
            own_cost,
        });
    }

    /// Drops a candidate that cannot lead to a repair, accepts one of the current cost, and queues any other.
    #[inline]
    fn propose(&mut self, candidate: Candidate) {
        self.unmetered_candidates += 1;
        if candidate.cost > self.context.cost_bound
            || !self.can_continue(candidate.state, candidate.cost)
        {
            return;
        }
        if candidate.cost == self.current_cost {
            self.accept(candidate);
        } else if self.queue.len() < LONG_QUEUE {
            self.queue.push(Reverse(candidate));
        } else {
            self.queue_if_cheapest(candidate);
        }
    }

    /// Queues a candidate unless a cheaper one for the same item is queued already.
    #[inline(never)]
    fn queue_if_cheapest(&mut self, candidate: Candidate) {
        self.unmetered_candidates += CANDIDATES_PER_DUPLICATE_CHECK;
        let cheapest =
            (self.cheapest.entry((candidate.state, candidate.call))).or_insert(candidate.cost);
        if candidate.cost <= *cheapest {
            *cheapest = candidate.cost;
            // Each level of the heap takes about as long as one candidate.
            self.unmetered_candidates += u64::from(self.queue.len().ilog2());
            self.queue.push(Reverse(candidate));
        }
    }

    /// Creates the candidate's item if it is new, and adds a link unless the item has a cheaper derivation.
    fn accept(&mut self, candidate: Candidate) {
        let fresh = self.items.len() as u32;
        let first = self.item_of_state[candidate.state as usize];
        let index = match self.items.get(first as usize) {
            Some(item) if first >= self.column.items && item.state == candidate.state => {
                if item.call == candidate.call {
                    first
                } else {
                    *self
                        .further_items
                        .entry((candidate.state, candidate.call))
                        .or_insert(fresh)
                }
            }
            _ => {
                self.item_of_state[candidate.state as usize] = fresh;
                fresh
            }
        };
        if index == fresh {
            self.push_item(
                candidate.state,
                candidate.call,
                candidate.cost,
                candidate.own_cost,
            );
        }
        let item = &mut self.items[index as usize];
        debug_assert!(item.cost <= candidate.cost && candidate.own_cost <= candidate.cost);
        if item.cost == candidate.cost
            && candidate.from != NONE
            && (candidate.own_cost > 0 || self.links_everything)
        {
            let next = std::mem::replace(&mut item.first_link, self.links.len() as u32);
            self.links.push(Link {
                from: candidate.from,
                by: candidate.by,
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

    /// Returns the accepting item of the last column, if the tokens so far are a sentence within the cost bound.
    pub(crate) fn sentence(&self) -> Option<u32> {
        let first = self.columns.last()?.items;
        (first..self.items.len() as u32).find(|&index| self.item(index).state == self.tables.goal)
    }

    pub(crate) fn item(&self, index: u32) -> Item {
        self.items[index as usize]
    }

    /// Returns the tokens that an item has read since its rule began.
    pub(crate) fn span(&self, index: u32) -> std::ops::Range<usize> {
        let start = self.calls[self.item(index).call as usize].column as usize;
        start..self.columns.partition_point(|column| column.items <= index) - 1
    }

    /// Returns the cheapest derivations of an item, each as the previous item and the move.
    pub(crate) fn links_to(&self, index: u32) -> impl Iterator<Item = (u32, Move)> {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.item(index).first_link), move |last| {
            link(last.next)
        })
        .map(|link| (link.from, link.by))
    }
}
