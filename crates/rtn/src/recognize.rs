//! Earley's algorithm, one position at a time. [`history`](crate::history) defines the terms that are used here.
//!
//! A position starts with the items that read the token before it. Processing an item may make it return, call
//! networks, and scan the next token. Each new return resumes the waiting items at its origin, which creates more
//! items. An item that the next token rules out is never created.
//!
//! Nullable symbols are stepped over at once (Aycock and Horspool). So a network that returns has always read
//! something, and its origin is a set that is closed and will get no more waiting items.
//!
//! The closed Earley sets are the [`History`]. The [`Merger`] finds an item that this position has already made. Under
//! right recursion, Leo's optimisation skips a chain of returns: see [`shortcut`](crate::shortcut).

use cfg_chart::{Lookahead, Merger, PairMap, row_contains};
use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::{TrailTuning, TrialMeter};
use cfg_core::{LimitExceeded, Meter, Nonterminal, Terminal};

use crate::history::{History, Item, Return, SetId};
use crate::shortcut::Jumps;
use crate::tables::NetworkTables;

/// Work is counted in units of about one branch looked at, and the meter is charged this many steps for each.
const STEPS_PER_UNIT: u64 = 2;
const UNITS_PER_ITEM: u64 = 4;
const UNITS_PER_RETURN: u64 = 4;
const UNITS_PER_WAITING_ITEM: u64 = 2;
const UNITS_BETWEEN_REPORTS: u64 = 1 << 12;

/// The state of one parse. With `RECORD`, it leaves a trail of back pointers for the forest.
#[derive(Debug)]
pub(crate) struct Recognizer<'t, const RECORD: bool> {
    /// The Earley sets of earlier positions.
    pub(crate) history: History<'t>,
    pub(crate) trail: Trail,
    /// The chains of returns that Leo's optimisation skipped, which the forest may need.
    pub(crate) jumps: Jumps,
    /// The items that read the last token. With the history, they are all that one position hands to the next.
    pub(crate) scanned: Vec<Item>,
    /// The items that read the next token, as far as they are found.
    next_scanned: Vec<Item>,
    /// The items of the present position that are yet to be run.
    agenda: Vec<Item>,
    /// The returns of the present position, in the order found.
    returns: Vec<Return>,
    /// The items and the returns of the present position, so that each is made once.
    merger: Merger<SetId>,
    phrases: PairMap<Nonterminal, SetId, Phrase>,
    /// The number of tokens read.
    pub(crate) position: u32,
    /// The sets below this are always made, and never dropped.
    pub(crate) pinned: SetId,
    /// The start symbol's phrase, if the tokens before the present position are a sentence.
    pub(crate) sentence: Option<Phrase>,
    /// Whether Leo's shortcut is on. It is once a position has had so many returns that a chain of them may be long.
    takes_shortcuts: bool,
    /// The units of work that have not been charged to the meter yet.
    work: u64,
}

impl<'t, const RECORD: bool> Recognizer<'t, RECORD> {
    pub(crate) fn new(tables: &'t NetworkTables, expected_length: usize) -> Self {
        let trail = if RECORD {
            Trail::for_length(expected_length)
        } else {
            Trail::default()
        };
        Self {
            history: History::new(tables),
            trail,
            jumps: Jumps::default(),
            scanned: Vec::new(),
            next_scanned: Vec::new(),
            agenda: Vec::new(),
            returns: Vec::new(),
            merger: Merger::default(),
            phrases: PairMap::default(),
            position: 0,
            pinned: SetId::FIRST.next(),
            sentence: None,
            takes_shortcuts: false,
            work: 0,
        }
    }

    /// Reads a token that matches `terminals`. Returns `false`, and changes nothing, if no sentence continues with it.
    #[inline]
    pub(crate) fn read(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        let set = self.history.next_set();
        let trie = &self.history.tables.trie;
        self.next_scanned.clear();
        let outcome = self.run_position(
            next,
            meter,
            #[inline(always)]
            |item, next_scanned| {
                trie.for_each_scan(item.state, terminals, |scan| {
                    let state = scan.target;
                    next_scanned.push(Item { state, ..item });
                });
            },
        );
        if self.history.next_set() > set {
            self.scan_predicted(set, terminals);
        }
        if outcome.is_err() || self.next_scanned.is_empty() {
            self.history.forget_from(set);
            return outcome.map(|()| false);
        }
        std::mem::swap(&mut self.scanned, &mut self.next_scanned);
        self.position += 1;
        // A waiting item's origin is never above its own set, so nothing can return above the highest origin here.
        let origins = self.scanned.iter().map(|item| item.origin);
        let first_unused = origins.fold(self.pinned, |bound, origin| bound.max(origin.next()));
        if first_unused < self.history.next_set() {
            self.history.forget_from(first_unused);
        }
        Ok(true)
    }

    /// Creates the items of the networks that were predicted in `set` and that begin with the token.
    #[inline(always)]
    fn scan_predicted(&mut self, set: SetId, terminals: &[Terminal]) {
        let predicted = self.history.predicted_in(set);
        for terminal in terminals {
            for arc in &self.history.tables.initial_scans[terminal.index()] {
                if row_contains(predicted, arc.lhs) {
                    self.next_scanned.push(Item {
                        state: arc.target,
                        origin: set,
                        step: Step::START,
                    });
                }
            }
        }
    }

    /// Runs the present position as if it were the last, so that `sentence` is known.
    pub(crate) fn end(
        &mut self,
        end: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let set = self.history.next_set();
        let outcome = self.run_position(end, meter, |_, _| {});
        self.history.forget_from(set);
        outcome
    }

    /// Returns the terminals that can come next, sorted. `any` must pass every guard. It also sets `sentence`.
    pub(crate) fn expected(
        &mut self,
        any: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<Terminal>, LimitExceeded> {
        let set = self.history.next_set();
        let tables = self.history.tables;
        let mut states = Vec::new();
        let outcome = self.run_position(any, meter, |item, _| states.push(item.state));
        let expected = outcome.map(|()| {
            let has_set = self.history.next_set() > set;
            let predicted = has_set.then(|| self.history.predicted_in(set));
            tables.readable_terminals(states, predicted)
        });
        self.history.forget_from(set);
        expected
    }

    /// Processes every item of the present position that the next token allows, and closes the position. `scan` is
    /// called with each item that may read a terminal, and with the list to which it adds the resulting items.
    #[inline(always)]
    fn run_position(
        &mut self,
        next: Lookahead<'_>,
        meter: &mut Meter,
        mut scan: impl FnMut(Item, &mut Vec<Item>),
    ) -> Result<(), LimitExceeded> {
        let set = self.history.next_set();
        let tables = self.history.tables;
        self.merger.clear();
        self.phrases.clear();
        self.returns.clear();
        self.agenda.clear();
        self.sentence = (set == SetId::FIRST && tables.start_is_nullable).then_some(Phrase::EMPTY);
        for index in 0..self.scanned.len() {
            let item = self.scanned[index];
            let state = tables.trie.state(item.state);
            if !next.allows(state.guard) {
                continue;
            }
            if state.is_leaf {
                self.complete(item);
            } else {
                self.process_item(item, next);
                scan(item, &mut self.next_scanned);
            }
        }
        // Alternate between the agenda and the returns, each of which can add to the other, until both are exhausted.
        let mut returns_done = 0;
        loop {
            while let Some(item) = self.agenda.pop() {
                self.process_item(item, next);
                scan(item, &mut self.next_scanned);
            }
            if self.work > UNITS_BETWEEN_REPORTS {
                self.report_within_position(meter)?;
            }
            let Some(&returned) = self.returns.get(returns_done) else {
                break;
            };
            returns_done += 1;
            self.resume_callers(returned, next);
        }
        let longest_chain = self.position.min(self.returns.len() as u32);
        self.takes_shortcuts |= longest_chain > tables.short_chain;
        if RECORD {
            self.jumps.close_position(self.position, &self.returns);
        }
        // A position that calls nothing is never an origin, so it needs no set.
        if self.history.has_calls(set) || set < self.pinned {
            self.work += self.history.close_set(self.position);
        }
        Ok(())
    }

    /// Checks the limits in the middle of a long position. If one is exceeded, the unfinished set is discarded, so the
    /// recogniser is as it was before the position.
    #[cold]
    fn report_within_position(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let outcome = self
            .report(meter)
            .and_then(|()| meter.report_progress(self.position as usize));
        outcome.inspect_err(|_| self.history.abandon_position())
    }

    /// Charges the meter for the work done, and checks the memory in use.
    #[cold]
    pub(crate) fn report(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(STEPS_PER_UNIT * std::mem::take(&mut self.work))?;
        // The indices of waiting items are about to overflow, which is reported as exceeding any memory limit.
        if self.history.is_full() {
            return meter.fits(u64::MAX);
        }
        let maps = self.merger.bytes() + self.phrases.bytes();
        let bytes = maps + self.jumps.bytes() + self.history.bytes();
        // A vector's capacity can be twice its length.
        meter.fits(2 * (bytes as u64 + self.trail.bytes()))
    }

    /// Completes and predicts for an item, as far as the next token allows. Scanning is left to the caller.
    #[inline(always)]
    fn process_item(&mut self, item: Item, next: Lookahead<'_>) {
        debug_assert!(
            item.origin < self.history.next_set(),
            "an item's origin is a closed set"
        );
        let trie = &self.history.tables.trie;
        let state = trie.state(item.state);
        let calls = trie.calls(item.state);
        self.work += UNITS_PER_ITEM + calls.len() as u64;
        if state.rule.is_some() && next.allows(trie.follows(state.lhs)) {
            self.complete(item);
        }
        for call in calls {
            let resumed = Item {
                state: call.target,
                ..item
            };
            if next.allows(trie.starts(call.symbol)) {
                self.history.wait(call.symbol, resumed, call.guard);
            }
            if call.is_nullable && next.allows(call.guard) {
                self.resume(resumed, Phrase::EMPTY);
            }
        }
    }

    /// Adds `item`, which has just moved over `phrase`, or merges it with an equal item. The next token must pass the
    /// guard of its state.
    #[inline(always)]
    fn resume(&mut self, item: Item, phrase: Phrase) {
        let state = self.history.tables.trie.state(item.state);
        let key = (item.state, item.origin);
        let Some(step) =
            self.merger
                .advance::<RECORD>(&mut self.trail, state, key, item.step, phrase)
        else {
            return;
        };
        let item = Item { step, ..item };
        if state.is_leaf {
            self.complete(item);
        } else {
            self.agenda.push(item);
        }
    }

    /// Returns from an item's network, if a rule ends in its state.
    #[inline(always)]
    fn complete(&mut self, item: Item) {
        let state = self.history.tables.trie.state(item.state);
        let Some(rule) = state.rule else { return };
        let equal = self.add_return(state.lhs, item.origin);
        if !RECORD {
            return;
        }
        match equal {
            Some(phrase) => self.trail.add_to_phrase(phrase, rule, item.step),
            None => {
                let start = self.history.position(item.origin);
                self.trail.phrase(start, rule, item.step);
            }
        }
    }

    /// Adds a return, unless an equal one exists, in which case that one's phrase is returned. A new return gets the
    /// trail's next phrase, which the caller must then create.
    #[inline(always)]
    fn add_return(&mut self, nonterminal: Nonterminal, origin: SetId) -> Option<Phrase> {
        debug_assert!(
            origin < self.history.next_set(),
            "a network that returns has read something"
        );
        let phrase = self.trail.next_phrase();
        let equal = self.phrases.get_or_insert(nonterminal, origin, phrase);
        if equal.is_none() {
            self.returns.push(Return {
                nonterminal,
                origin,
                phrase,
            });
        }
        equal
    }

    /// Resumes the waiting items for a return, and creates the items of the predicted networks that begin with its
    /// nonterminal.
    #[inline]
    fn resume_callers(&mut self, returned: Return, next: Lookahead<'_>) {
        let tables = self.history.tables;
        let Return {
            nonterminal,
            origin,
            phrase,
        } = returned;
        if origin == SetId::FIRST && nonterminal == tables.start {
            self.sentence = Some(phrase);
        }
        if let Some(call) = self.history.find_call(nonterminal, origin) {
            if self.takes_shortcuts
                && tables.is_right_recursive(nonterminal)
                && let Some((top, top_origin)) = self.history.shortcut(call, nonterminal, origin)
            {
                return self.jump(returned, top, top_origin);
            }
            let mut next_waiting = self.history.call(call).first_waiting;
            while let Some(waiting_item) = self.history.waiting_item(next_waiting) {
                // `read` relies on this to drop the sets above the highest origin.
                debug_assert!(
                    waiting_item.resumed.origin <= origin,
                    "a caller starts no later than the network that it calls"
                );
                self.work += UNITS_PER_WAITING_ITEM;
                next_waiting = waiting_item.next;
                if next.allows(waiting_item.guard) {
                    self.resume(waiting_item.resumed, phrase);
                }
            }
        }
        let initial_arcs = &tables.initial_calls[nonterminal.index()];
        self.work += UNITS_PER_RETURN + initial_arcs.len() as u64;
        for arc in initial_arcs {
            if next.allows(arc.guard) && row_contains(self.history.predicted_in(origin), arc.lhs) {
                let item = Item {
                    state: arc.target,
                    origin,
                    step: Step::START,
                };
                self.resume(item, phrase);
            }
        }
    }

    /// Leo's optimisation: adds the return of `top`, in which the chain that starts at `from` ends, and skips the
    /// returns between them.
    #[inline(always)]
    fn jump(&mut self, from: Return, top: Nonterminal, top_origin: SetId) {
        debug_assert!(
            top_origin <= from.origin,
            "a chain never leads to a later set"
        );
        let equal = self.add_return(top, top_origin);
        if RECORD {
            let phrase = self
                .trail
                .defer_phrase(equal, self.history.position(top_origin));
            self.jumps.record(phrase, from);
            // Building the forest may have to follow the chain, so its sets must be kept.
            self.pinned = self.pinned.max(from.origin.next());
        }
    }
}
