//! A grammar's LR automaton, as data.
//!
//! ```
//! use pda::lr::Automaton;
//! use pda::{Grammar, Limits};
//!
//! let grammar: Grammar = "S -> 'if' S | 'if' S 'else' S | 'go'".parse()?;
//! let automaton = Automaton::new(&grammar, &Limits::default())?;
//! let conflicts = automaton.conflicts();
//! assert_eq!(conflicts.len(), 1);
//! assert_eq!(conflicts[0].lookahead(), grammar.find_literal("else"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod build;
pub(crate) mod items;

use build::{Lalr, Lr0};
use cfg_core::internal::CompactSort;
use cfg_core::{Grammar, LimitExceeded, Limits, RuleId, Symbol, Terminal};
use items::{Items, LrState};

/// The LR(0) automaton of a grammar's useful [plain](Grammar::plain) rules, with LALR(1) lookaheads.
///
/// States are numbered from 0, the start. The state after the start symbol [accepts](State::accepts) at the end of the
/// input; there is no state after an end marker, so Bison counts one more.
#[derive(Debug)]
pub struct Automaton {
    items: Items,
    lr0: Lr0,
    lalr: Lalr,
}

impl Automaton {
    /// Builds all states. There can be exponentially many, so it is subject to the limits on work and memory.
    ///
    /// # Errors
    /// If the automaton takes more work or memory than `limits` allow, or the job is cancelled.
    pub fn new(grammar: &Grammar, limits: &Limits) -> Result<Self, LimitExceeded> {
        let items = Items::new(grammar);
        let meter = &mut limits.meter();
        let lr0 = Lr0::new(&items, 0, meter)?;
        Ok(Self {
            lalr: Lalr::new(&items, &lr0, meter)?,
            lr0,
            items,
        })
    }

    /// Returns the states, in the order of their numbers: breadth first from the start.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State<'_>> {
        (0..self.lr0.kernels.len()).map(|index| State {
            automaton: self,
            index,
        })
    }

    /// Returns the state with a number, or `None` if there is none.
    pub fn state(&self, index: usize) -> Option<State<'_>> {
        (index < self.lr0.kernels.len()).then_some(State {
            automaton: self,
            index,
        })
    }

    /// Returns each state and lookahead with more than one LALR(1) action, sorted by state and then by lookahead.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let mut conflicts = Vec::new();
        for state in self.states() {
            let reductions = state
                .reductions()
                .flat_map(|(rule, before)| before.into_iter().map(move |t| (t, rule)));
            let mut reductions: Vec<_> = reductions.collect();
            reductions.compact_sort();
            for group in reductions.chunk_by(|a, b| a.0 == b.0) {
                let lookahead = group[0].0;
                let shifts = lookahead.map_or(state.accepts(), |terminal| {
                    state.target(terminal.into()).is_some()
                });
                if shifts || group.len() > 1 {
                    let rules = group.iter().map(|reduction| reduction.1).collect();
                    conflicts.push(Conflict {
                        state: state.index,
                        lookahead,
                        shifts,
                        rules,
                    });
                }
            }
        }
        conflicts
    }
}

/// One state of an [`Automaton`].
#[derive(Clone, Copy, Debug)]
pub struct State<'a> {
    automaton: &'a Automaton,
    index: usize,
}

impl State<'_> {
    /// Returns its number.
    pub fn index(self) -> usize {
        self.index
    }

    /// Returns its kernel, sorted: each partly read rule, with the number of its symbols that have been read.
    pub fn kernel(self) -> Vec<(RuleId, usize)> {
        let items = &self.automaton.items;
        let mut kernel = Vec::new();
        for &item in &self.automaton.lr0.kernels[self.index] {
            if item == items.accept {
                continue;
            }
            let mut dot = 0;
            let mut above = item;
            while !items.is_root(above) {
                above = items.parent(above);
                dot += 1;
            }
            // An item of the trie stands for every rule that ends at or below it.
            let mut below = vec![item];
            while let Some(item) = below.pop() {
                if let Some(rule) = items.trie.state(item).rule {
                    kernel.push((rule, dot));
                }
                below.extend(items.branches(item).map(|(_, after)| after));
            }
        }
        kernel.compact_sort();
        kernel
    }

    /// Returns its transitions: each symbol with the number of the next state.
    pub fn moves(self) -> impl Iterator<Item = (Symbol, usize)> {
        self.automaton.lr0.moves[self.index]
            .iter()
            .map(|&(symbol, target)| (symbol, target.index()))
    }

    /// Returns the number of the state after a symbol, or `None` if there is no such transition.
    pub fn target(self, symbol: Symbol) -> Option<usize> {
        let state = LrState::from_index(self.index);
        self.automaton.lr0.target(state, symbol).map(LrState::index)
    }

    /// Returns the rules that end here, each with its LALR(1) lookaheads; `None` is the end of the input.
    pub fn reductions(self) -> impl Iterator<Item = (RuleId, Vec<Option<Terminal>>)> {
        let Automaton { lr0, lalr, .. } = self.automaton;
        let numbered = lr0.numbered_reductions(self.index);
        numbered.map(|(rule, reduction)| (rule, lalr.lookaheads(reduction).collect()))
    }

    /// Whether the input may end here.
    pub fn accepts(self) -> bool {
        self.automaton.lr0.kernels[self.index].last() == Some(&self.automaton.items.accept)
    }
}

/// A state and a lookahead with more than one action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    state: usize,
    lookahead: Option<Terminal>,
    shifts: bool,
    rules: Vec<RuleId>,
}

impl Conflict {
    /// Returns the state's number.
    pub fn state(&self) -> usize {
        self.state
    }

    /// Returns the terminal; `None` is the end of the input.
    pub fn lookahead(&self) -> Option<Terminal> {
        self.lookahead
    }

    /// Whether one of the actions is to shift, or at the end to accept.
    pub fn shifts(&self) -> bool {
        self.shifts
    }

    /// Returns the plain rules that can be reduced, in order.
    pub fn rules(&self) -> &[RuleId] {
        &self.rules
    }
}
