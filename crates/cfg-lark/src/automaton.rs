//! The LALR(1) table as Lark makes it.
//!
//! It differs from Bison's. It has every rule, useful or not, and a start state for each start symbol. Some of its
//! lookahead sets are larger (see [`LalrOptions::traces_kernel_items`]), which shows in what the contextual lexer
//! tries.

use std::cmp::Reverse;

use cfg_core::internal::lark::notes;
use cfg_core::internal::{CompactSort, Lalr, LalrOptions};
use cfg_core::{Grammar, LimitExceeded, Meter, Nonterminal, RuleId, Symbol};
use rustc_hash::FxHashSet;

use crate::token::TokenType;

/// The work charged for each cell of the table.
const STEPS_PER_CELL: u64 = 2;

pub(crate) type State = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Shift(State),
    Reduce(RuleId),
}

/// Two actions of one state on one token, which no priority tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Conflict {
    /// The token.
    pub kind: TokenType,
    /// The rule that is not reduced.
    pub loser: RuleId,
    /// The rule that is reduced, or `None` if the token is shifted. Lark refuses a grammar with two rules in conflict.
    pub winner: Option<RuleId>,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    /// For each state, a cell for each terminal, for the end, and for each nonterminal.
    cells: Vec<Option<Action>>,
    width: usize,
    end: TokenType,
    /// The start symbols. The state that starts each has its index.
    pub starts: Vec<Nonterminal>,
    pub conflicts: Vec<Conflict>,
}

impl Automaton {
    /// Builds the table, and resolves its conflicts as Lark does.
    pub fn build(grammar: &Grammar, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let starts: Vec<_> = [grammar.start()]
            .into_iter()
            .chain(grammar.other_starts())
            .collect();
        let width = grammar.terminal_count() + 1 + grammar.nonterminal_count();
        let options = LalrOptions {
            starts: &starts,
            keeps_useless_rules: true,
            traces_kernel_items: true,
            steps_per_state: STEPS_PER_CELL * width as u64,
            bytes_per_state: (width * size_of::<Option<Action>>()) as u64,
        };
        let lalr = Lalr::build(grammar, &options, meter)?;
        let mut automaton = Self {
            cells: vec![None; lalr.states().len() * width],
            width,
            end: grammar.terminal_count() as TokenType,
            starts,
            conflicts: Vec::new(),
        };
        let mut reductions = Vec::new();
        for lalr_state in lalr.states() {
            let state = lalr_state.index() as State;
            for &(symbol, target) in lalr.transitions(lalr_state) {
                let cell = automaton.cell(state, symbol);
                automaton.cells[cell] = Some(Action::Shift(target.index() as State));
            }
            reductions.clear();
            for reduction in lalr.reductions(lalr_state) {
                for token in lalr.lookaheads(reduction) {
                    let kind =
                        token.map_or(automaton.end, |terminal| terminal.index() as TokenType);
                    reductions.push((kind, reduction.rule));
                }
                meter.work(u64::from(automaton.end))?;
                meter.fits(
                    2 * (size_of_val(&reductions[..]) + size_of_val(&automaton.conflicts[..]))
                        as u64,
                )?;
            }
            automaton.add_reductions(grammar, state, &mut reductions);
        }
        let mut seen = FxHashSet::default();
        automaton
            .conflicts
            .retain(|&conflict| seen.insert(conflict));
        Ok(automaton)
    }

    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        0..(self.cells.len() / self.width) as State
    }

    #[inline]
    pub fn action(&self, state: State, kind: TokenType) -> Option<Action> {
        (kind <= self.end).then(|| self.cells[state as usize * self.width + kind as usize])?
    }

    #[inline]
    fn cell(&self, state: State, symbol: Symbol) -> usize {
        let column = match symbol {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => self.end as usize + 1 + nonterminal.index(),
        };
        state as usize * self.width + column
    }

    /// Returns the target of a state's transition on a symbol.
    #[inline]
    pub fn goto(&self, state: State, symbol: Symbol) -> Option<State> {
        match self.cells[self.cell(state, symbol)] {
            Some(Action::Shift(next)) => Some(next),
            _ => None,
        }
    }

    /// Enters the reductions of a state, each given with one of its lookahead tokens. The state's shifts must be in
    /// the table already. In a conflict a shift wins, and among rules the one with the highest priority does.
    fn add_reductions(
        &mut self,
        grammar: &Grammar,
        state: State,
        reductions: &mut [(TokenType, RuleId)],
    ) {
        let lark = notes(grammar).expect("only a grammar with notes gets a table");
        let priority = |rule: RuleId| lark.rules()[rule.index()].priority.unwrap_or(0);
        reductions.compact_sort_by_key(|&(kind, rule)| (kind, Reverse(priority(rule)), rule));
        for same_token in reductions.chunk_by(|left, right| left.0 == right.0) {
            let (kind, best) = same_token[0];
            let conflict = |loser, winner| Conflict {
                kind,
                loser,
                winner,
            };
            for &(_, rule) in &same_token[1..] {
                if priority(rule) == priority(best) {
                    self.conflicts.push(conflict(rule, Some(best)));
                }
            }
            match &mut self.cells[state as usize * self.width + kind as usize] {
                Some(_) => self.conflicts.push(conflict(best, None)),
                cell => *cell = Some(Action::Reduce(best)),
            }
        }
    }
}
