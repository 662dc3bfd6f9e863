//! Running the tasks, one position at a time. This is Earley's algorithm; [`history`](crate::history) maps its words to
//! those used here.
//!
//! A position starts with the tasks that read the token before it. Running a task may make it return, call networks,
//! and scan the next token. Each new return resumes the waiters at its origin, which makes more tasks. Whatever the
//! next token rules out is never made.
//!
//! Nullable symbols are stepped over at once (Aycock and Horspool). So a network that returns has always read
//! something, and its origin is a level that is closed and will get no more waiters.

use cfg_chart::{Lookahead, Merger, PairMap, has};
use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::{TrailTuning, TrialMeter};
use cfg_core::{LimitExceeded, Meter, Nonterminal, Terminal};

use crate::history::{History, Level, Return, Task};
use crate::shortcut::Jumps;
use crate::tables::Tables;

/// Work is counted in units of about one branch looked at, and the meter is charged this many steps for each.
const STEPS_PER_UNIT: u64 = 2;
const UNITS_PER_TASK: u64 = 4;
const UNITS_PER_RETURN: u64 = 4;
const UNITS_PER_WAITER: u64 = 2;
const UNITS_BETWEEN_REPORTS: u64 = 1 << 12;

/// With `RECORD`, it leaves a trail for the forest.
#[derive(Debug)]
pub(crate) struct Recognizer<'t, const RECORD: bool> {
    pub(crate) history: History<'t>,
    pub(crate) trail: Trail,
    pub(crate) jumps: Jumps,
    /// The tasks that read the last token. With the history, they are all that one position hands to the next.
    pub(crate) scanned: Vec<Task>,
    /// The tasks that read the next token, as far as they are found.
    next_scanned: Vec<Task>,
    /// The tasks of the present position that are yet to be run.
    agenda: Vec<Task>,
    /// The returns of the present position, in the order found.
    returns: Vec<Return>,
    /// The tasks and the returns of the present position, so that each is made once.
    merger: Merger<Level>,
    phrases: PairMap<Nonterminal, Level, Phrase>,
    /// The number of tokens read.
    pub(crate) position: u32,
    /// The levels below this are always made, and never dropped.
    pub(crate) pinned: Level,
    /// The start symbol's phrase, if the tokens before the present position are a sentence.
    pub(crate) sentence: Option<Phrase>,
    /// Whether a position has had so many returns that a chain of them may be long.
    takes_shortcuts: bool,
    /// The units of work that the meter is not yet told of.
    work: u64,
}

impl<'t, const RECORD: bool> Recognizer<'t, RECORD> {
    pub(crate) fn new(tables: &'t Tables, expected_length: usize) -> Self {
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
            pinned: Level::FIRST.next(),
            sentence: None,
            takes_shortcuts: false,
            work: 0,
        }
    }

    /// Reads a token that matches `terminals`, if some sentence goes on with it; else changes nothing.
    #[inline]
    pub(crate) fn read(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        let level = self.history.next_level();
        let trie = &self.history.tables.trie;
        self.next_scanned.clear();
        let outcome = self.run_position(
            next,
            meter,
            #[inline(always)]
            |task, next_scanned| {
                trie.for_each_scan(task.state, terminals, |scan| {
                    let state = scan.target;
                    next_scanned.push(Task { state, ..task });
                });
            },
        );
        if self.history.next_level() > level {
            self.scan_openings(level, terminals);
        }
        if outcome.is_err() || self.next_scanned.is_empty() {
            self.history.forget_from(level);
            return outcome.map(|()| false);
        }
        std::mem::swap(&mut self.scanned, &mut self.next_scanned);
        self.position += 1;
        // A waiter's origin is never above its own level, so nothing can return above the highest origin here.
        let origins = self.scanned.iter().map(|task| task.origin);
        let first_unused = origins.fold(self.pinned, |bound, origin| bound.max(origin.next()));
        if first_unused < self.history.next_level() {
            self.history.forget_from(first_unused);
        }
        Ok(true)
    }

    /// Makes the tasks of the networks that were entered at `level`, and that read the token as their first.
    #[inline(always)]
    fn scan_openings(&mut self, level: Level, terminals: &[Terminal]) {
        let entered = self.history.entered_at(level);
        for terminal in terminals {
            for opening in &self.history.tables.opening_scans[terminal.index()] {
                if has(entered, opening.lhs) {
                    self.next_scanned.push(Task {
                        state: opening.target,
                        origin: level,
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
        let level = self.history.next_level();
        let outcome = self.run_position(end, meter, |_, _| {});
        self.history.forget_from(level);
        outcome
    }

    /// The terminals that can come next, in order. `any` must pass every guard. It also sets `sentence`.
    pub(crate) fn expected(
        &mut self,
        any: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<Terminal>, LimitExceeded> {
        let level = self.history.next_level();
        let tables = self.history.tables;
        let mut states = Vec::new();
        let outcome = self.run_position(any, meter, |task, _| states.push(task.state));
        let expected = outcome.map(|()| {
            let has_level = self.history.next_level() > level;
            let entered = has_level.then(|| self.history.entered_at(level));
            tables.readable_terminals(states, entered)
        });
        self.history.forget_from(level);
        expected
    }

    /// Runs every task of the present position that the next token allows, and closes the position. `scan` sees each
    /// task that may read a terminal, with the list for those that do.
    #[inline(always)]
    fn run_position(
        &mut self,
        next: Lookahead<'_>,
        meter: &mut Meter,
        mut scan: impl FnMut(Task, &mut Vec<Task>),
    ) -> Result<(), LimitExceeded> {
        let level = self.history.next_level();
        let tables = self.history.tables;
        self.merger.clear();
        self.phrases.clear();
        self.returns.clear();
        self.agenda.clear();
        self.sentence =
            (level == Level::FIRST && tables.start_is_nullable).then_some(Phrase::EMPTY);
        for index in 0..self.scanned.len() {
            let task = self.scanned[index];
            let state = tables.trie.state(task.state);
            if !next.allows(state.guard) {
                continue;
            }
            if state.is_leaf {
                self.finish_task(task);
            } else {
                self.run_task(task, next);
                scan(task, &mut self.next_scanned);
            }
        }
        let mut returns_done = 0;
        loop {
            while let Some(task) = self.agenda.pop() {
                self.run_task(task, next);
                scan(task, &mut self.next_scanned);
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
        // A position that calls nothing is nobody's origin.
        if self.history.has_calls(level) || level < self.pinned {
            self.work += self.history.close_level(self.position);
        }
        Ok(())
    }

    #[cold]
    fn report_within_position(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let outcome = self
            .report(meter)
            .and_then(|()| meter.report_progress(self.position as usize));
        outcome.inspect_err(|_| self.history.abandon_position())
    }

    /// Tells the meter of the work done and the memory held.
    #[cold]
    pub(crate) fn report(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(STEPS_PER_UNIT * std::mem::take(&mut self.work))?;
        if self.history.is_full() {
            return meter.fits(u64::MAX);
        }
        let maps = self.merger.bytes() + self.phrases.bytes();
        let bytes = maps + self.jumps.bytes() + self.history.bytes();
        meter.fits(2 * (bytes as u64 + self.trail.bytes()))
    }

    /// Has a task return and call, as far as the next token allows. Its scans are the caller's concern.
    #[inline(always)]
    fn run_task(&mut self, task: Task, next: Lookahead<'_>) {
        let trie = &self.history.tables.trie;
        let state = trie.state(task.state);
        let calls = trie.calls(task.state);
        self.work += UNITS_PER_TASK + calls.len() as u64;
        if state.rule.is_some() && next.allows(trie.follows(state.lhs)) {
            self.finish_task(task);
        }
        for call in calls {
            let resumed = Task {
                state: call.target,
                ..task
            };
            if next.allows(trie.starts(call.symbol)) {
                self.history.wait(call.symbol, resumed, call.guard);
            }
            if call.is_nullable && next.allows(call.guard) {
                self.resume(resumed, Phrase::EMPTY);
            }
        }
    }

    /// Makes the task that has read `phrase` after its step, or merges it with its equal. The next token must pass the
    /// guard of its state.
    #[inline(always)]
    fn resume(&mut self, task: Task, phrase: Phrase) {
        let state = self.history.tables.trie.state(task.state);
        let item = (task.state, task.origin);
        let Some(step) =
            self.merger
                .advance::<RECORD>(&mut self.trail, state, item, task.step, phrase)
        else {
            return;
        };
        let task = Task { step, ..task };
        if state.is_leaf {
            self.finish_task(task);
        } else {
            self.agenda.push(task);
        }
    }

    /// Returns from a task's network, if a rule ends in its state.
    #[inline(always)]
    fn finish_task(&mut self, task: Task) {
        let state = self.history.tables.trie.state(task.state);
        let Some(rule) = state.rule else { return };
        let equal = self.note_return(state.lhs, task.origin);
        if !RECORD {
            return;
        }
        match equal {
            Some(phrase) => self.trail.add_to_phrase(phrase, rule, task.step),
            None => {
                let start = self.history.position(task.origin);
                self.trail.phrase(start, rule, task.step);
            }
        }
    }

    /// The phrase of an equal return. If there is none, this one is noted under the trail's next phrase, which the
    /// caller must then make.
    #[inline(always)]
    fn note_return(&mut self, nonterminal: Nonterminal, origin: Level) -> Option<Phrase> {
        debug_assert!(
            origin < self.history.next_level(),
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

    /// Resumes the waiters for a return, and makes the tasks of the networks that read its phrase as their first.
    #[inline]
    fn resume_callers(&mut self, returned: Return, next: Lookahead<'_>) {
        let tables = self.history.tables;
        let Return {
            nonterminal,
            origin,
            phrase,
        } = returned;
        if origin == Level::FIRST && nonterminal == tables.start {
            self.sentence = Some(phrase);
        }
        if let Some(call) = self.history.find_call(nonterminal, origin) {
            if self.takes_shortcuts
                && tables.is_right_recursive(nonterminal)
                && let Some((top, top_origin)) = self.history.shortcut(call, nonterminal, origin)
            {
                return self.jump(returned, top, top_origin);
            }
            let mut next_waiter = self.history.call(call).first_waiter;
            while let Some(waiter) = self.history.waiter(next_waiter) {
                self.work += UNITS_PER_WAITER;
                next_waiter = waiter.next;
                if next.allows(waiter.guard) {
                    self.resume(waiter.resumed, phrase);
                }
            }
        }
        let openings = &tables.opening_calls[nonterminal.index()];
        self.work += UNITS_PER_RETURN + openings.len() as u64;
        for opening in openings {
            if next.allows(opening.guard) && has(self.history.entered_at(origin), opening.lhs) {
                let task = Task {
                    state: opening.target,
                    origin,
                    step: Step::START,
                };
                self.resume(task, phrase);
            }
        }
    }

    /// Goes from a return straight to the one at the top of its chain.
    #[inline(always)]
    fn jump(&mut self, from: Return, top: Nonterminal, top_origin: Level) {
        let equal = self.note_return(top, top_origin);
        if RECORD {
            let phrase = self
                .trail
                .defer_phrase(equal, self.history.position(top_origin));
            self.jumps.record(phrase, from);
            // The forest may have to climb the chain later.
            self.pinned = self.pinned.max(from.origin.next());
        }
    }
}
