//! Multiplying out the parsing polynomial, one token at a time.
//!
//! The terms are those of Weiss and Stanat. A *plain* symbol has been found, and a *barred* one is still expected. A
//! plain symbol *cancels* the same barred symbol on its left. The map g starts rules bottom-up, and the polynomial p
//! starts them top-down; see [`Division`](crate::Division).
//!
//! A term of the product so far is a plain symbol followed by barred ones. It is stored as one factor for each rule
//! that is still incomplete. Equal factors (same barred symbols, same origin) are one [`Term`] here, with the sum of
//! their coefficients, so a `Term` corresponds to an Earley item. A term is dropped when its last barred symbol cannot
//! start with the next token, or when nothing to its left could ever cancel its plain symbol.

use cfg_chart::{
    Guard, Lookahead, Lookaheads, PairMap, StateId, row_contains, row_insert, row_words,
};
use cfg_core::internal::{Lists, TrialMeter};
use cfg_core::{Input, Meter, Nonterminal, ParseError, Symbol, Terminal};

use crate::coefficients::{Coefficients, Factor};
use crate::tables::Summands;

/// The steps of work that the meter is charged. An event is anything that [`Work`] counts.
const WORK_PER_EVENT: u64 = 4;
const WORK_PER_GOAL: u64 = 4;
const WORK_PER_WAITING_TERM: usize = 8;
/// With more open terms than this, 32-bit indices are about to run out.
const MAX_WAITING_TERMS: usize = 3 << 30;

/// Counters of the work in one parse. They depend on the [`Division`](crate::Division), though the answer does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Terms that p put before a token.
    pub opened_by_p: u64,
    /// Terms that g made of a symbol that was found.
    pub opened_by_g: u64,
    /// Barred symbols that a plain one cancelled.
    pub cancelled: u64,
    /// Terms dropped because they could no longer cancel.
    pub dropped: u64,
    /// Terms that were combined with a like term.
    pub shared: u64,
}

impl Work {
    /// Returns the sum of all counters.
    pub fn total(&self) -> u64 {
        self.opened_by_p + self.opened_by_g + self.cancelled + self.dropped + self.shared
    }
}

#[derive(Clone, Copy)]
struct Term<Barred> {
    state: StateId,
    origin: u32,
    coefficient: Barred,
}

/// A term that waits for its last barred symbol to be cancelled.
#[derive(Clone, Copy)]
struct WaitingTerm<Barred> {
    /// That symbol, as its [column](Summands::column).
    column: u32,
    /// The guard of the state of `rest`.
    guard: Guard,
    /// The term as it will be after the cancellation.
    rest: Term<Barred>,
}

/// A nonterminal that covers the tokens from `origin` to the present position.
struct PlainSymbol<Plain> {
    nonterminal: Nonterminal,
    origin: u32,
    coefficient: Plain,
}

/// The result of multiplying out the polynomial of an input of one or more tokens.
pub(crate) struct Product<C: Coefficients> {
    pub(crate) coefficients: C,
    /// The coefficient of the start symbol alone.
    pub(crate) sentence: Option<C::Plain>,
    pub(crate) work: Work,
}

struct Multiplier<'t, C: Coefficients> {
    tables: &'t Summands,
    coefficients: C,
    /// By position, in the order of their columns.
    waiting: Lists<WaitingTerm<C::Barred>>,
    /// By position, a bit for each nonterminal that something to the left could cancel, at once or as a first symbol.
    predicted: Lists<u64>,
    /// The waiting terms of the present position, not sorted yet.
    waiting_here: Vec<WaitingTerm<C::Barred>>,
    /// The terms of the present position that are still to be processed.
    new_terms: Vec<Term<C::Barred>>,
    /// The plain nonterminals that end here and are still to be processed.
    new_symbols: Vec<PlainSymbol<C::Plain>>,
    /// The coefficients of all terms and plain nonterminals of the present position, to combine like terms.
    like_terms: PairMap<StateId, u32, C::Barred>,
    like_symbols: PairMap<Nonterminal, u32, C::Plain>,
    work: Work,
    /// The part of `work.total()` that has been charged to the meter.
    reported: u64,
}

/// Multiplies out the polynomial of an input of one or more tokens.
///
/// Nullable symbols are cancelled at once, so every plain symbol covers a token. Its origin is then a closed position,
/// whose waiting terms are all known and sorted, and no cancellation has to be repeated.
pub(crate) fn multiply<C: Coefficients>(
    tables: &Summands,
    input: &Input,
    coefficients: C,
    meter: &mut Meter,
) -> Result<Product<C>, ParseError> {
    let start = input.grammar().plain().start();
    let mut lookaheads = Lookaheads::new(&tables.trie);
    let mut multiplier = Multiplier {
        tables,
        coefficients,
        waiting: Lists::default(),
        predicted: Lists::default(),
        waiting_here: Vec::new(),
        new_terms: Vec::new(),
        new_symbols: Vec::new(),
        like_terms: PairMap::default(),
        like_symbols: PairMap::default(),
        work: Work::default(),
        reported: 0,
    };
    let mut sentence = None;
    for position in 0..=input.len() {
        let terminals = input.terminals_at(position);
        let next = lookaheads.at(input, position);
        multiplier.like_terms.clear();
        multiplier.like_symbols.clear();
        if let Some(token) = position.checked_sub(1) {
            for &read in input.terminals_at(token) {
                multiplier.process_symbol(read.into(), token as u32, None, next);
            }
        }
        multiplier.cancel_all(terminals, next, meter)?;
        multiplier.coefficients.finish_position(meter)?;
        meter.report_progress(position)?;
        if position == input.len() {
            sentence = multiplier.like_symbols.get(start, 0);
        } else if position > 0 && multiplier.waiting_here.is_empty() {
            break;
        } else {
            multiplier.multiply_by_p(
                position as u32,
                (position == 0).then_some(start),
                terminals,
                next,
                meter,
            )?;
        }
    }
    Ok(Product {
        coefficients: multiplier.coefficients,
        sentence,
        work: multiplier.work,
    })
}

impl<C: Coefficients> Multiplier<'_, C> {
    /// Processes the new terms and plain symbols of the present position, until none is left.
    fn cancel_all(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), ParseError> {
        loop {
            while let Some(term) = self.new_terms.pop() {
                self.process_term(term, terminals, next);
            }
            let total = self.work.total();
            meter.work(WORK_PER_EVENT * (total - std::mem::replace(&mut self.reported, total)))?;
            let tables = size_of_val(self.waiting.items())
                + size_of_val(self.predicted.items())
                + self.like_terms.bytes();
            meter.fits(if self.waiting.items().len() > MAX_WAITING_TERMS {
                u64::MAX
            } else {
                2 * (tables as u64 + self.coefficients.bytes())
            })?;
            let Some(PlainSymbol {
                nonterminal,
                origin,
                coefficient,
            }) = self.new_symbols.pop()
            else {
                return Ok(());
            };
            self.process_symbol(
                nonterminal.into(),
                origin,
                Some(Factor::Found(coefficient)),
                next,
            );
        }
    }

    /// Handles a plain symbol that covers the tokens from `origin`: cancels the terms that end with its bar, and
    /// applies g.
    fn process_symbol(
        &mut self,
        symbol: Symbol,
        origin: u32,
        factor: Option<Factor<C::Plain>>,
        next: Lookahead<'_>,
    ) {
        let tables = self.tables;
        let column = self.tables.column(symbol);
        let first =
            self.waiting[origin as usize].partition_point(|waiting| waiting.column < column);
        for index in first..self.waiting[origin as usize].len() {
            let waiting = self.waiting[origin as usize][index];
            if waiting.column != column {
                break;
            }
            debug_assert!(
                waiting.rest.origin <= origin,
                "a term starts no later than the position where it waits"
            );
            if next.allows(waiting.guard) {
                self.work.cancelled += 1;
                self.add_term(waiting.rest, factor);
            } else {
                self.work.dropped += 1;
            }
        }
        for summand in &tables.g[column as usize] {
            if next.allows(summand.guard)
                && row_contains(&self.predicted[origin as usize], summand.lhs)
            {
                self.work.opened_by_g += 1;
                let coefficient = self.coefficients.empty_prefix(summand.before);
                self.add_term(
                    Term {
                        state: summand.after,
                        origin,
                        coefficient,
                    },
                    factor,
                );
            } else {
                self.work.dropped += 1;
            }
        }
    }

    /// Adds a term, multiplied by `factor` if a nonterminal was cancelled. It is combined with a like term, or else
    /// queued.
    #[inline]
    fn add_term(&mut self, term: Term<C::Barred>, factor: Option<Factor<C::Plain>>) {
        let Some(factor) = factor else {
            return self.new_terms.push(term);
        };
        let (like, is_new) = self
            .like_terms
            .entry(term.state, term.origin, Default::default());
        *like = self
            .coefficients
            .add_product((!is_new).then_some(*like), term.coefficient, factor);
        self.work.shared += u64::from(!is_new);
        if is_new {
            self.new_terms.push(Term {
                coefficient: *like,
                ..term
            });
        }
    }

    /// Files a new term under each barred symbol that can come last in it. If none need be left, it yields a plain
    /// symbol.
    fn process_term(&mut self, term: Term<C::Barred>, terminals: &[Terminal], next: Lookahead<'_>) {
        debug_assert!(
            (term.origin as usize) < self.waiting.len(),
            "a new term's origin is a closed position"
        );
        let tables = self.tables;
        let trie = &self.tables.trie;
        let state = trie.state(term.state);
        if let Some(rule) = state.rule.filter(|_| next.allows(trie.follows(state.lhs))) {
            let (like, is_new) =
                self.like_symbols
                    .entry(state.lhs, term.origin, Default::default());
            *like = self.coefficients.add_rule(
                (!is_new).then_some(*like),
                term.origin,
                rule,
                term.coefficient,
            );
            self.work.shared += u64::from(!is_new);
            if is_new {
                self.new_symbols.push(PlainSymbol {
                    nonterminal: state.lhs,
                    origin: term.origin,
                    coefficient: *like,
                });
            }
        }
        let waiting = |symbol: Symbol, state, guard| WaitingTerm {
            column: tables.column(symbol),
            guard,
            rest: Term { state, ..term },
        };
        trie.for_each_scan(term.state, terminals, |scan| {
            self.waiting_here
                .push(waiting(scan.symbol.into(), scan.target, scan.guard))
        });
        for call in trie.calls(term.state) {
            if next.allows(trie.starts(call.symbol)) {
                self.waiting_here
                    .push(waiting(call.symbol.into(), call.target, call.guard));
            } else {
                self.work.dropped += 1;
            }
            if call.is_nullable && next.allows(call.guard) {
                self.add_term(
                    Term {
                        state: call.target,
                        ..term
                    },
                    Some(Factor::Empty(call.symbol)),
                );
            }
        }
    }

    /// Multiplies by every power of p, keeping the summands that can cancel on both sides, and closes the position.
    fn multiply_by_p(
        &mut self,
        position: u32,
        start: Option<Nonterminal>,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), ParseError> {
        debug_assert_eq!(
            self.waiting.len(),
            position as usize,
            "positions are closed in order"
        );
        let tables = self.tables;
        let barred = self
            .waiting_here
            .iter()
            .map(|waiting| waiting.column as usize)
            .filter(|&column| column < tables.nonterminals);
        let mut pending: Vec<_> = barred.map(Nonterminal::from_index).chain(start).collect();
        let mut predicted = vec![0; row_words(tables.nonterminals)];
        let mut summands = Vec::new();
        let can_start = |nonterminal: &Nonterminal| next.allows(tables.trie.starts(*nonterminal));
        while let Some(goal) = pending.pop() {
            if row_insert(&mut predicted, goal) {
                meter.work(WORK_PER_GOAL + tables.left_corners[goal.index()].len() as u64)?;
                pending.extend(
                    tables.left_corners[goal.index()]
                        .iter()
                        .copied()
                        .filter(can_start),
                );
                summands.extend(
                    tables.p_calls[goal.index()]
                        .iter()
                        .filter(|s| s.symbol.nonterminal().iter().all(can_start)),
                );
            }
        }
        summands.extend(
            terminals
                .iter()
                .flat_map(|t| &tables.p_scans[t.index()])
                .filter(|s| row_contains(&predicted, s.lhs)),
        );
        self.work.opened_by_p += summands.len() as u64;
        self.waiting_here.extend(
            summands
                .into_iter()
                .map(|summand: &crate::tables::Summand| {
                    let coefficient = self.coefficients.empty_prefix(summand.before);
                    let rest = Term {
                        state: summand.after,
                        origin: position,
                        coefficient,
                    };
                    WaitingTerm {
                        column: tables.column(summand.symbol),
                        guard: summand.guard,
                        rest,
                    }
                }),
        );
        self.waiting_here
            .sort_unstable_by_key(|waiting| waiting.column);
        meter.work((predicted.len() + WORK_PER_WAITING_TERM * self.waiting_here.len()) as u64)?;
        self.waiting.push(self.waiting_here.drain(..));
        self.predicted.push(predicted);
        Ok(())
    }
}
