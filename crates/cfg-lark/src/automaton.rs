//! The LALR(1) table as Lark makes it, with lookaheads by the method of DeRemer and Pennello (1982).
//!
//! It is not Bison's. It has every rule, useful or not, and a start state for each start symbol. And where a state has a
//! transition on a nonterminal, Lark lets what follows that transition also follow the nonterminal's items in the
//! state's kernel. That makes some lookaheads larger, which shows in what the contextual lexer tries.

use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, LimitExceeded, Meter, Nonterminal, RuleId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Kind, lark_of};

const STEPS_PER_ITEM: u64 = 20;

pub(crate) type State = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Shift(State),
    Reduce(RuleId),
}

/// Two actions of one state on one token, which no priority tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Conflict {
    /// The token.
    pub kind: Kind,
    /// The rule that is not reduced.
    pub loser: RuleId,
    /// The rule that is; or nothing, if the token is shifted. Lark refuses a grammar with two rules in conflict.
    pub winner: Option<RuleId>,
}

/// A rule, and how many of its symbols are passed.
type Item = (RuleId, usize);

#[derive(Debug)]
pub(crate) struct Automaton {
    /// For each state, a cell for each terminal, for the end, and for each nonterminal.
    cells: Vec<Option<Action>>,
    width: usize,
    end: Kind,
    /// The start symbols. The state that starts each has its index.
    pub starts: Vec<Nonterminal>,
    pub conflicts: Vec<Conflict>,
}

impl Automaton {
    pub fn of(grammar: &Grammar, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let mut automaton = Self {
            cells: Vec::new(),
            width: grammar.terminal_count() + 1 + grammar.nonterminal_count(),
            end: grammar.terminal_count() as Kind,
            starts: [grammar.start()]
                .into_iter()
                .chain(grammar.other_starts())
                .collect(),
            conflicts: Vec::new(),
        };
        let kernels = automaton.add_transitions(grammar, meter)?;
        let reductions = automaton.reductions(grammar, &kernels, meter)?;
        automaton.add_reductions(grammar, reductions);
        Ok(automaton)
    }

    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        0..(self.cells.len() / self.width) as State
    }

    #[inline]
    pub fn action(&self, state: State, kind: Kind) -> Option<Action> {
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

    #[inline]
    pub fn after(&self, state: State, symbol: Symbol) -> Option<State> {
        match self.cells[self.cell(state, symbol)] {
            Some(Action::Shift(next)) => Some(next),
            _ => None,
        }
    }

    /// Makes the LR(0) automaton, and returns the kernel of each state.
    fn add_transitions(
        &mut self,
        grammar: &Grammar,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Item>>, LimitExceeded> {
        let mut kernels: Vec<Vec<Item>> = vec![Vec::new(); self.starts.len()];
        // The state after a start symbol is like no other, so a kernel is known with the start that it accepts.
        let mut known: FxHashMap<(Vec<Item>, Option<usize>), State> = FxHashMap::default();
        let mut opened_in = vec![usize::MAX; grammar.nonterminal_count()];
        let mut state = 0;
        while let Some(kernel) = kernels.get(state) {
            let start = self.starts.get(state).map(|&start| Symbol::from(start));
            let mut moves: Vec<(Symbol, Option<Item>)> =
                Vec::from_iter(start.map(|start| (start, None)));
            let advanced = |(rule, dot): Item| {
                Some((*grammar.rule(rule).rhs().get(dot)?, Some((rule, dot + 1))))
            };
            moves.extend(kernel.iter().copied().filter_map(advanced));
            let mut next = 0;
            while let Some(&(symbol, _)) = moves.get(next) {
                next += 1;
                if let Symbol::Nonterminal(opened) = symbol
                    && std::mem::replace(&mut opened_in[opened.index()], state) != state
                {
                    moves.extend(
                        grammar
                            .rules_of(opened)
                            .filter_map(|rule| advanced((rule.id(), 0))),
                    );
                }
            }
            meter.work(STEPS_PER_ITEM * (moves.len() + self.width / 8) as u64)?;
            // The cells grow, so they count twice.
            meter.hold(2 * (self.width * size_of::<Option<Action>>()) as u64)?;
            self.cells.resize(self.cells.len() + self.width, None);
            moves.sort_unstable();
            for group in moves.chunk_by(|one, other| one.0 == other.0) {
                let kernel: Vec<Item> = group.iter().filter_map(|one| one.1).collect();
                let accepted = (kernel.len() < group.len()).then_some(state);
                let count = kernels.len();
                let target = *known.entry((kernel, accepted)).or_insert_with_key(|key| {
                    kernels.push(key.0.clone());
                    count as State
                });
                meter.hold(if kernels.len() > count {
                    2 * size_of_val(group) as u64
                } else {
                    0
                })?;
                let cell = self.cell(state as State, group[0].0);
                self.cells[cell] = Some(Action::Shift(target));
            }
            state += 1;
        }
        Ok(kernels)
    }

    /// Each state, token and rule such that the state may reduce by the rule before the token.
    fn reductions(
        &self,
        grammar: &Grammar,
        kernels: &[Vec<Item>],
        meter: &mut Meter,
    ) -> Result<Vec<(State, Kind, RuleId)>, LimitExceeded> {
        let mut gotos = Gotos::of(self, grammar, meter)?;
        let (mut includes, mut looks_back) = (Vec::new(), Vec::new());
        let is_nullable = |symbol: &&Symbol| {
            symbol
                .nonterminal()
                .is_some_and(|one| grammar.is_nullable(one))
        };
        for (goto, &(from, nonterminal)) in (0..).zip(&gotos.all) {
            let begun = kernels[from as usize].iter().copied();
            let begun = begun.filter(|item| grammar.rule(item.0).lhs() == nonterminal);
            for (rule, dot) in grammar
                .rules_of(nonterminal)
                .map(|rule| (rule.id(), 0))
                .chain(begun)
            {
                let rest = &grammar.rule(rule).rhs()[dot..];
                meter.work(STEPS_PER_ITEM * (1 + rest.len() as u64))?;
                let nullable_from = rest.len() - rest.iter().rev().take_while(is_nullable).count();
                let mut state = from;
                for (place, &symbol) in rest.iter().enumerate() {
                    if let Some(last) = symbol.nonterminal().filter(|_| place + 1 >= nullable_from)
                    {
                        includes.push((gotos.indexes[&(state, last)], goto));
                    }
                    state = self
                        .after(state, symbol)
                        .expect("an item's state has its transition");
                }
                looks_back.extend((dot == 0).then_some((state, rule, goto)));
            }
            meter.fits(2 * (size_of_val(&includes[..]) + size_of_val(&looks_back[..])) as u64)?;
        }
        gotos.spread(&includes);

        let mut reductions = Vec::new();
        looks_back.sort_unstable();
        for group in looks_back.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let (state, rule, _) = group[0];
            let union = gotos.union(group.iter().map(|one| one.2));
            let kinds =
                (0..=self.end).filter(|&kind| union[kind as usize / 64] >> (kind % 64) & 1 == 1);
            reductions.extend(kinds.map(|kind| (state, kind, rule)));
            meter.work((self.end as usize + group.len() * union.len()) as u64)?;
            meter.fits(2 * size_of_val(&reductions[..]) as u64)?;
        }
        Ok(reductions)
    }

    /// A shift wins, and among rules the highest priority does.
    fn add_reductions(&mut self, grammar: &Grammar, mut reductions: Vec<(State, Kind, RuleId)>) {
        let priority = |rule: RuleId| lark_of(grammar).rules()[rule.index()].priority.unwrap_or(0);
        reductions.sort_unstable_by_key(|&(state, kind, rule)| {
            (state, kind, std::cmp::Reverse(priority(rule)), rule)
        });
        for rivals in reductions.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let (state, kind, best) = rivals[0];
            let conflict = |loser, winner| Conflict {
                kind,
                loser,
                winner,
            };
            let tied = rivals[1..]
                .iter()
                .filter(|rival| priority(rival.2) == priority(best));
            self.conflicts
                .extend(tied.map(|rival| conflict(rival.2, Some(best))));
            match &mut self.cells[state as usize * self.width + kind as usize] {
                Some(_) => self.conflicts.push(conflict(best, None)),
                cell => *cell = Some(Action::Reduce(best)),
            }
        }
        let mut seen = FxHashSet::default();
        self.conflicts.retain(|&conflict| seen.insert(conflict));
    }
}

/// The transitions on nonterminals, each with a set of the tokens that may follow it.
struct Gotos {
    all: Vec<(State, Nonterminal)>,
    indexes: FxHashMap<(State, Nonterminal), u32>,
    bits: Vec<u64>,
    /// The words of one set.
    width: usize,
}

impl Gotos {
    /// Each has the tokens that can be shifted after it, also past nullable nonterminals.
    fn of(
        automaton: &Automaton,
        grammar: &Grammar,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let pairs = automaton
            .states()
            .flat_map(|state| grammar.nonterminals().map(move |one| (state, one)));
        let all: Vec<_> = pairs
            .filter(|&(state, one)| automaton.after(state, one.into()).is_some())
            .collect();
        let width = (automaton.end as usize + 1).div_ceil(64);
        meter.hold((all.len() * (2 * width + 8) * size_of::<u64>()) as u64)?;
        let mut gotos = Self {
            indexes: all.iter().copied().zip(0..).collect(),
            bits: vec![0; all.len() * width],
            all,
            width,
        };
        let nullable: Vec<Nonterminal> = grammar
            .nonterminals()
            .filter(|&one| grammar.is_nullable(one))
            .collect();
        let mut reads = Vec::new();
        for (goto, &(from, nonterminal)) in gotos.all.iter().enumerate() {
            meter.work(u64::from(automaton.end) + nullable.len() as u64)?;
            let to = automaton
                .after(from, nonterminal.into())
                .expect("it is a transition");
            let shifted = (0..automaton.end).filter(|&kind| automaton.action(to, kind).is_some());
            let ends = automaton.starts.get(from as usize) == Some(&nonterminal);
            for kind in shifted.chain(ends.then_some(automaton.end)) {
                gotos.bits[goto * width + kind as usize / 64] |= 1 << (kind % 64);
            }
            let read = nullable
                .iter()
                .filter_map(|&next| gotos.indexes.get(&(to, next)));
            reads.extend(read.map(|&read| (goto as u32, read)));
        }
        gotos.spread(&reads);
        Ok(gotos)
    }

    fn union(&self, gotos: impl Iterator<Item = u32>) -> Vec<u64> {
        let mut union = vec![0; self.width];
        for goto in gotos {
            let set = &self.bits[goto as usize * self.width..];
            union
                .iter_mut()
                .zip(set)
                .for_each(|(word, more)| *word |= more);
        }
        union
    }

    /// Gives the first of each pair all that the second has, and so on through the pairs.
    fn spread(&mut self, pairs: &[(u32, u32)]) {
        let successors = Lists::from_pairs(self.all.len(), pairs);
        let components = Components::of(&successors);
        for members in (0..components.count()).map(|component| components.members(component)) {
            let reached = members
                .iter()
                .flat_map(|&member| &successors[member as usize]);
            let union = self.union(members.iter().chain(reached).copied());
            for &member in members {
                self.bits[member as usize * self.width..][..self.width].copy_from_slice(&union);
            }
        }
    }
}
