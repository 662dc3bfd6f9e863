//! Multiplying out the parsing polynomial, one token at a time.
//!
//! A term of the product so far is a plain symbol followed by barred ones. It is kept in pieces, one for each rule
//! that is still open, and pieces that are alike (same barred symbols, same origin) are one *term* here, with the sum
//! of their coefficients. A term is dropped when its last barred symbol cannot start with the next token, or when
//! nothing to its left could ever cancel its plain symbol.

use cfg_chart::{Guard, Lookahead, Lookaheads, PairMap, StateId, has, insert, row_words};
use cfg_core::internal::{Lists, TrialMeter};
use cfg_core::{Input, Meter, Nonterminal, ParseError, Symbol, Terminal};

use crate::coefficients::{Coefficients, Factor};
use crate::tables::Tables;

/// The steps of work that the meter is charged. An event is anything that [`Work`] counts.
const WORK_PER_EVENT: u64 = 4;
const WORK_PER_GOAL: u64 = 4;
const WORK_PER_OPEN_TERM: usize = 8;
/// With more open terms than this, 32-bit indices are about to run out.
const MOST_OPEN_TERMS: usize = 3 << 30;

/// What one parse did. It depends on the [`Division`](crate::Division), though the answer does not.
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
    /// Terms added to a like one.
    pub shared: u64,
}

impl Work {
    /// The sum of all counters.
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

/// A term at the end of a position, by the barred symbol that it ends with, and as it will be once that cancels.
#[derive(Clone, Copy)]
struct Open<Barred> {
    column: u32,
    guard: Guard,
    rest: Term<Barred>,
}

/// What an input of one or more tokens multiplies out to.
pub(crate) struct Product<C: Coefficients> {
    pub(crate) coefficients: C,
    /// The coefficient of the start symbol alone.
    pub(crate) sentence: Option<C::Plain>,
    pub(crate) work: Work,
}

struct Multiplier<'t, C: Coefficients> {
    tables: &'t Tables,
    coefficients: C,
    /// By position, in the order of their columns.
    open: Lists<Open<C::Barred>>,
    /// By position, a bit for each nonterminal that something to the left could cancel, at once or as a first symbol.
    wanted: Lists<u64>,
    open_here: Vec<Open<C::Barred>>,
    new_terms: Vec<Term<C::Barred>>,
    new_symbols: Vec<(Nonterminal, u32, C::Plain)>,
    like_terms: PairMap<StateId, u32, C::Barred>,
    like_symbols: PairMap<Nonterminal, u32, C::Plain>,
    work: Work,
    reported: u64,
}

pub(crate) fn multiply<C: Coefficients>(
    tables: &Tables,
    input: &Input,
    coefficients: C,
    meter: &mut Meter,
) -> Result<Product<C>, ParseError> {
    let start = input.grammar().plain().start();
    let mut lookaheads = Lookaheads::new(&tables.trie);
    let mut multiplier = Multiplier {
        tables,
        coefficients,
        open: Lists::default(),
        wanted: Lists::default(),
        open_here: Vec::new(),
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
                multiplier.found(read.into(), token as u32, None, next);
            }
        }
        multiplier.cancel_all(terminals, next, meter)?;
        multiplier.coefficients.settle(meter)?;
        meter.report_progress(position)?;
        if position == input.len() {
            sentence = multiplier.like_symbols.get(start, 0);
        } else if position > 0 && multiplier.open_here.is_empty() {
            break;
        } else {
            multiplier.put_p(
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
    /// Draws every consequence of the terms that end at the present position.
    fn cancel_all(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), ParseError> {
        loop {
            while let Some(term) = self.new_terms.pop() {
                self.expose(term, terminals, next);
            }
            let total = self.work.total();
            meter.work(WORK_PER_EVENT * (total - std::mem::replace(&mut self.reported, total)))?;
            let tables = size_of_val(self.open.items())
                + size_of_val(self.wanted.items())
                + self.like_terms.bytes();
            meter.fits(if self.open.items().len() > MOST_OPEN_TERMS {
                u64::MAX
            } else {
                2 * (tables as u64 + self.coefficients.bytes())
            })?;
            let Some((nonterminal, origin, coefficient)) = self.new_symbols.pop() else {
                return Ok(());
            };
            self.found(
                nonterminal.into(),
                origin,
                Some(Factor::Found(coefficient)),
                next,
            );
        }
    }

    /// A plain symbol covers the tokens from `origin`: it cancels the terms that end with its bar, and g is applied.
    fn found(
        &mut self,
        symbol: Symbol,
        origin: u32,
        factor: Option<Factor<C::Plain>>,
        next: Lookahead<'_>,
    ) {
        let tables = self.tables;
        let column = self.tables.column(symbol);
        let first = self.open[origin as usize].partition_point(|open| open.column < column);
        for index in first..self.open[origin as usize].len() {
            let open = self.open[origin as usize][index];
            if open.column != column {
                break;
            }
            if next.allows(open.guard) {
                self.work.cancelled += 1;
                self.add_term(open.rest, factor);
            } else {
                self.work.dropped += 1;
            }
        }
        for summand in &tables.g[column as usize] {
            if next.allows(summand.guard) && has(&self.wanted[origin as usize], summand.lhs) {
                self.work.opened_by_g += 1;
                let coefficient = self.coefficients.of_empty_prefix(summand.before);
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

    /// Adds a term, times a nonterminal's coefficient if one was cancelled, to its like or to the new ones.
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

    /// Sorts a new term by its last barred symbol; one with none left is a plain symbol.
    fn expose(&mut self, term: Term<C::Barred>, terminals: &[Terminal], next: Lookahead<'_>) {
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
                self.new_symbols.push((state.lhs, term.origin, *like));
            }
        }
        let open = |symbol: Symbol, state, guard| Open {
            column: tables.column(symbol),
            guard,
            rest: Term { state, ..term },
        };
        trie.for_each_scan(term.state, terminals, |scan| {
            self.open_here
                .push(open(scan.symbol.into(), scan.target, scan.guard))
        });
        for call in trie.calls(term.state) {
            if next.allows(trie.starts(call.symbol)) {
                self.open_here
                    .push(open(call.symbol.into(), call.target, call.guard));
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
    fn put_p(
        &mut self,
        position: u32,
        start: Option<Nonterminal>,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), ParseError> {
        let tables = self.tables;
        let barred = self
            .open_here
            .iter()
            .map(|open| open.column as usize)
            .filter(|&column| column < tables.nonterminals);
        let mut pending: Vec<_> = barred.map(Nonterminal::from_index).chain(start).collect();
        let mut wanted = vec![0; row_words(tables.nonterminals)];
        let mut summands = Vec::new();
        let can_start = |nonterminal: &Nonterminal| next.allows(tables.trie.starts(*nonterminal));
        while let Some(goal) = pending.pop() {
            if insert(&mut wanted, goal) {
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
                .filter(|s| has(&wanted, s.lhs)),
        );
        self.work.opened_by_p += summands.len() as u64;
        self.open_here.extend(
            summands
                .into_iter()
                .map(|summand: &crate::tables::Summand| {
                    let coefficient = self.coefficients.of_empty_prefix(summand.before);
                    let rest = Term {
                        state: summand.after,
                        origin: position,
                        coefficient,
                    };
                    Open {
                        column: tables.column(summand.symbol),
                        guard: summand.guard,
                        rest,
                    }
                }),
        );
        self.open_here.sort_unstable_by_key(|open| open.column);
        meter.work((wanted.len() + WORK_PER_OPEN_TERM * self.open_here.len()) as u64)?;
        self.open.push(self.open_here.drain(..));
        self.wanted.push(wanted);
        Ok(())
    }
}
