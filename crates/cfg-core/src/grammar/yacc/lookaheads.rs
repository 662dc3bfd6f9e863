//! The LALR(1) lookaheads of each reduction, by the method of DeRemer and Pennello (1982).
//!
//! A *goto* is a transition on a nonterminal. It *reads* the tokens that can be shifted after it, also past nullable
//! nonterminals. It is followed by those, and by all that follows each goto which it ends (in which it is *included*).
//! A reduction gets what follows each goto that it leads to (that it *looks back* to).

use super::automaton::{Automaton, State};
use crate::base::components::Components;
use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, Symbol, Terminal};

const STEPS_PER_SYMBOL: u64 = 10;

/// A set of tokens for each index. The column after the terminals is the end of the input.
#[derive(Debug)]
pub(super) struct Lookaheads {
    bits: Vec<u64>,
    terminals: usize,
}

/// The gotos of an automaton, numbered state by state.
struct Gotos<'a> {
    automaton: &'a Automaton,
    all: Vec<(State, Nonterminal, State)>,
    first_of_state: Vec<usize>,
}

impl<'a> Gotos<'a> {
    fn of(automaton: &'a Automaton) -> Self {
        let (mut all, mut first_of_state) = (Vec::new(), Vec::new());
        for state in automaton.states() {
            first_of_state.push(all.len());
            let transitions = automaton.transitions(state).iter();
            all.extend(
                transitions.map_while(|&(symbol, to)| Some((state, symbol.nonterminal()?, to))),
            );
        }
        Self {
            automaton,
            all,
            first_of_state,
        }
    }

    fn index(&self, state: State, nonterminal: Nonterminal) -> Option<usize> {
        Some(
            self.first_of_state[state.index()]
                + self.automaton.place_of(state, nonterminal.into())?,
        )
    }
}

impl Lookaheads {
    /// For each reduction of the automaton.
    pub(super) fn of(
        automaton: &Automaton,
        grammar: &Grammar,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let gotos = Gotos::of(automaton);
        let mut follow = Self::empty(gotos.all.len(), grammar, meter)?;
        let mut reads = Vec::new();
        for (goto, &(from, nonterminal, to)) in gotos.all.iter().enumerate() {
            meter.work(automaton.transitions(to).len() as u64)?;
            for &(symbol, _) in automaton.transitions(to) {
                match symbol {
                    Symbol::Terminal(terminal) => follow.insert(goto, Some(terminal)),
                    Symbol::Nonterminal(next) if grammar.is_nullable(next) => {
                        reads.extend(gotos.index(to, next).map(|read| (goto as u32, read as u32)));
                    }
                    Symbol::Nonterminal(_) => {}
                }
            }
            if (from, nonterminal) == (State::START, grammar.start()) {
                follow.insert(goto, None);
            }
        }
        follow.close(&reads);

        let (mut includes, mut looks_back) = (Vec::new(), Vec::new());
        let is_nullable = |symbol: &&Symbol| {
            symbol
                .nonterminal()
                .is_some_and(|one| grammar.is_nullable(one))
        };
        for (goto, &(from, nonterminal, _)) in gotos.all.iter().enumerate() {
            for rule in grammar
                .rules_of(nonterminal)
                .filter(|rule| grammar.is_useful(rule.id()))
            {
                let rhs = rule.rhs();
                meter.work(STEPS_PER_SYMBOL * (1 + rhs.len() as u64))?;
                let nullable_tail = rhs.len() - rhs.iter().rev().take_while(is_nullable).count();
                let mut state = from;
                for (place, &symbol) in rhs.iter().enumerate() {
                    if let Some(last) = symbol.nonterminal().filter(|_| place + 1 >= nullable_tail)
                    {
                        includes.extend(
                            gotos
                                .index(state, last)
                                .map(|inner| (inner as u32, goto as u32)),
                        );
                    }
                    state = automaton.after(state, symbol).unwrap_or(state);
                }
                let reduction = automaton.reductions(state).find(|one| one.1 == rule.id());
                looks_back.extend(reduction.map(|(reduction, _)| (reduction as u32, goto as u32)));
            }
            meter.fits(2 * (size_of_val(&includes[..]) + size_of_val(&looks_back[..])) as u64)?;
        }
        follow.close(&includes);

        let mut lookaheads = Self::empty(automaton.reduction_count(), grammar, meter)?;
        let width = follow.width();
        meter.work((looks_back.len() * width) as u64)?;
        for (reduction, goto) in looks_back {
            let row = &mut lookaheads.bits[reduction as usize * width..][..width];
            for (word, followed) in row.iter_mut().zip(&follow.bits[goto as usize * width..]) {
                *word |= followed;
            }
        }
        Ok(lookaheads)
    }

    fn empty(count: usize, grammar: &Grammar, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let mut sets = Self {
            bits: Vec::new(),
            terminals: grammar.terminal_count(),
        };
        meter.hold((count * sets.width() * size_of::<u64>()) as u64)?;
        sets.bits.resize(count * sets.width(), 0);
        Ok(sets)
    }

    /// The words of one set.
    fn width(&self) -> usize {
        (self.terminals + 1).div_ceil(64)
    }

    /// The word and the bit of a token in a set.
    fn locate(&self, set: usize, token: Option<Terminal>) -> (usize, u64) {
        let column = token.map_or(self.terminals, Terminal::index);
        (set * self.width() + column / 64, 1 << (column % 64))
    }

    fn insert(&mut self, set: usize, token: Option<Terminal>) {
        let (word, bit) = self.locate(set, token);
        self.bits[word] |= bit;
    }

    pub(super) fn holds(&self, set: usize, token: Option<Terminal>) -> bool {
        let (word, bit) = self.locate(set, token);
        self.bits[word] & bit != 0
    }

    /// Gives the first set of each pair all that the second holds, and so on through the pairs.
    fn close(&mut self, pairs: &[(u32, u32)]) {
        let width = self.width();
        let successors = Lists::from_pairs(self.bits.len() / width, pairs);
        let components = Components::of(&successors);
        let mut union = vec![0; width];
        for component in 0..components.count() {
            let members = components.members(component);
            let reached = members
                .iter()
                .flat_map(|&member| &successors[member as usize]);
            union.fill(0);
            for &set in members.iter().chain(reached) {
                for (word, held) in union.iter_mut().zip(&self.bits[set as usize * width..]) {
                    *word |= held;
                }
            }
            for &member in members {
                self.bits[member as usize * width..][..width].copy_from_slice(&union);
            }
        }
    }
}
