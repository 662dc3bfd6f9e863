//! Predicts which alternatives of a choice are viable, given the next few tokens.
//!
//! Each choice has a lookahead DFA whose states are built on demand, as in ANTLR's ALL(*) (Parr, Harwell and Fisher,
//! 2014). Unlike ANTLR's, it need not decide, since the search tries in order whatever is left. So it looks only a few
//! tokens ahead and never at the call stack, and every state that it builds is valid for later inputs too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Address, AlternativeId, ChoiceId, Instruction, Program, Token};
use crate::sets::Sets;

/// The most tokens that a prediction looks at.
pub(crate) const LOOKAHEAD: usize = 3;
/// A state with more configurations than this costs more to build than it saves.
const MAX_CONFIGURATIONS: usize = 400;
/// Past this size no state is added, and the next input starts with empty DFAs.
const MAX_BYTES: usize = 96 << 20;

/// Ends a list of alternatives.
pub(crate) const NO_ALTERNATIVE: AlternativeId = AlternativeId::MAX;

/// The viable alternatives, in order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prediction {
    One(AlternativeId),
    /// None or several: the index of the first, for [`Predictor::alternative`].
    List(u32),
}

/// A DFA transition: a tag in the two low bits, and a number above them. It is 0 until it is built.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Transition(u32);

impl Transition {
    const UNBUILT: Self = Self(0);
    const ONE: u32 = 1;
    const LIST: u32 = 2;
    /// The number is where a state's row starts.
    const STATE: u32 = 3;

    fn new(tag: u32, number: u32) -> Self {
        Self(number << 2 | tag)
    }
}

/// An interned stack of return addresses.
type Stack = u32;
/// A return on this stack leaves the nonterminal of the choice.
const EMPTY_STACK: Stack = 0;

/// One path along which an alternative can go on. ANTLR calls this an ATN configuration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Configuration {
    /// The index of its alternative among those of the choice.
    rank: u32,
    address: Address,
    stack: Stack,
}

/// The address of a configuration that has left the nonterminal of the choice. No later token can eliminate it.
const OUTSIDE: Address = Address::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    choice: ChoiceId,
    /// The number of tokens that have been read.
    depth: usize,
    /// Sorted.
    configurations: Vec<Configuration>,
}

/// The configurations after a token.
struct Successors {
    /// Sorted.
    configurations: Vec<Configuration>,
    /// If not, there is still one configuration for each viable alternative, but no DFA state can be made of them.
    is_complete: bool,
}

#[derive(Default)]
pub(crate) struct Predictor {
    /// For each choice, the row of its start state. Row 0 is never built, and stands for any choice that has none yet.
    roots: Vec<u32>,
    /// A row for each state, with an entry for each token.
    table: Vec<Transition>,
    /// The state of each row, from row 1 on.
    states: Vec<State>,
    rows: FxHashMap<State, u32>,
    /// Lists of alternatives, end to end, each closed by [`NO_ALTERNATIVE`].
    lists: Vec<AlternativeId>,
    list_ids: FxHashMap<Vec<AlternativeId>, u32>,
    /// The top address and the rest of each stack, from stack 1 on.
    stacks: Vec<(Address, Stack)>,
    stack_ids: FxHashMap<(Address, Stack), Stack>,
    configuration_count: usize,
}

impl Predictor {
    pub fn begin_input(&mut self, program: &Program) {
        if self.roots.is_empty() || self.bytes() > MAX_BYTES {
            *self = Self {
                roots: vec![0; program.choices.len()],
                table: vec![Transition::UNBUILT; program.token_count],
                ..Self::default()
            };
        }
    }

    /// An estimate of the memory that the DFAs take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.table[..])
            + 2 * size_of::<Configuration>() * self.configuration_count
            + 4 * size_of_val(&self.stacks[..])
    }

    /// Returns the alternative at an index of a [list](Prediction::List), or [`NO_ALTERNATIVE`] at its end.
    #[inline]
    pub fn alternative(&self, index: u32) -> AlternativeId {
        self.lists[index as usize]
    }

    /// Runs the DFA of a choice from token `at`. There must be at least [`LOOKAHEAD`] tokens from there on.
    #[inline(always)]
    pub fn predict(
        &mut self,
        (program, sets): (&Program, &Sets),
        choice: ChoiceId,
        tokens: &[Token],
        mut at: usize,
    ) -> Prediction {
        let mut row = self.roots[choice as usize];
        loop {
            let Transition(entry) = self.table[(row + tokens[at]) as usize];
            let (tag, number) = (entry & 3, entry >> 2);
            if tag == Transition::ONE {
                return Prediction::One(number);
            } else if tag == Transition::STATE {
                (row, at) = (number, at + 1);
            } else if tag == Transition::LIST {
                return Prediction::List(number);
            } else {
                row = self.build(program, sets, (choice, row), tokens[at]);
            }
        }
    }

    /// Builds a transition, and returns the row that it is in.
    #[cold]
    #[inline(never)]
    fn build(
        &mut self,
        program: &Program,
        sets: &Sets,
        (choice, mut row): (ChoiceId, u32),
        token: Token,
    ) -> u32 {
        if row == 0 {
            let configurations =
                (0..)
                    .zip(program.starts(choice))
                    .map(|(rank, address)| Configuration {
                        rank,
                        address,
                        stack: EMPTY_STACK,
                    });
            let root = State {
                choice,
                depth: 0,
                configurations: configurations.collect(),
            };
            row = self.row_of(program, root);
            self.roots[choice as usize] = row;
        }
        let state = &self.states[row as usize / program.token_count - 1];
        let is_alive = |configuration: &&Configuration| {
            configuration.address == OUTSIDE
                || sets.can_read(configuration.address, token)
                || sets.can_return(configuration.address)
        };
        let alive = state
            .configurations
            .iter()
            .filter(is_alive)
            .copied()
            .collect();
        let depth = state.depth + 1;
        let is_last = depth == LOOKAHEAD || self.bytes() > MAX_BYTES;
        let Successors {
            configurations,
            is_complete,
        } = self.step(program, sets, choice, alive, token, is_last);

        let mut ranks: Vec<u32> = configurations
            .iter()
            .map(|configuration| configuration.rank)
            .collect();
        ranks.dedup();
        let alternatives = &program.choices[choice as usize];
        let alternatives: Vec<AlternativeId> = ranks
            .iter()
            .map(|&rank| alternatives[rank as usize])
            .collect();
        // Once the first alternative has left the nonterminal, more lookahead cannot change what is tried first.
        let is_first_outside = (configurations.iter()).any(|configuration| {
            configuration.rank == ranks[0] && configuration.address == OUTSIDE
        });
        self.table[(row + token) as usize] = match alternatives[..] {
            [only] => Transition::new(Transition::ONE, only),
            [_, _, ..] if is_complete && !is_first_outside => {
                let next = State {
                    choice,
                    depth,
                    configurations,
                };
                Transition::new(Transition::STATE, self.row_of(program, next))
            }
            _ => Transition::new(Transition::LIST, self.list_of(alternatives)),
        };
        row
    }

    /// Advances configurations over a token, through any calls and returns before it. With `needs_only_viability`, it stops
    /// following a configuration as soon as its alternative is known to be viable. It switches to that by itself when
    /// there are too many configurations, which also bounds the work on indirect left recursion.
    fn step(
        &mut self,
        program: &Program,
        sets: &Sets,
        choice: ChoiceId,
        mut pending: Vec<Configuration>,
        token: Token,
        mut needs_only_viability: bool,
    ) -> Successors {
        let (mut after, mut seen) = (Vec::new(), FxHashSet::default());
        let have_one_alternative = |configurations: &[Configuration]| {
            configurations
                .iter()
                .all(|other| other.rank == configurations[0].rank)
        };
        needs_only_viability |= have_one_alternative(&pending);
        while let Some(configuration) = pending.pop() {
            needs_only_viability |=
                after.len() > MAX_CONFIGURATIONS || seen.len() > 8 * MAX_CONFIGURATIONS;
            let Configuration { address, stack, .. } = configuration;
            if address == OUTSIDE || (needs_only_viability && sets.can_read(address, token)) {
                after.push(configuration);
                continue;
            }
            if !seen.insert(configuration) {
                continue;
            }
            let at = |address, stack| Configuration {
                address,
                stack,
                ..configuration
            };
            let viable_starts = |choice| {
                program
                    .starts(choice)
                    .filter(|&other| sets.can_read(other, token))
            };
            let instruction = program.instructions[address as usize];
            match instruction {
                Instruction::Read(_) | Instruction::ReadEnd if sets.can_read(address, token) => {
                    after.push(at(address + 1, stack));
                }
                Instruction::Call(callee) => {
                    if sets.can_be_empty(callee.primaries) {
                        pending.push(at(address + 1, stack));
                    }
                    if sets.can_start(callee.primaries, token) {
                        let inner = self.push(program, address + 1, stack);
                        pending
                            .extend(viable_starts(callee.primaries).map(|start| at(start, inner)));
                    }
                }
                Instruction::Loop(loop_choice) => {
                    pending.extend(viable_starts(loop_choice).map(|start| at(start, stack)));
                }
                _ => {}
            }
            if matches!(instruction, Instruction::Loop(_) | Instruction::Return) {
                if stack != EMPTY_STACK {
                    let (address, rest) = self.stacks[stack as usize - 1];
                    pending.push(at(address, rest));
                } else if sets.can_follow(program.choice_owners[choice as usize], token) {
                    after.push(at(OUTSIDE, EMPTY_STACK));
                }
            }
        }
        after.sort_unstable();
        after.dedup();
        Successors {
            configurations: after,
            is_complete: !needs_only_viability,
        }
    }

    /// Pushes a return address. A tail call pushes none, which lets more configurations be equal.
    fn push(&mut self, program: &Program, address: Address, rest: Stack) -> Stack {
        if matches!(program.instructions[address as usize], Instruction::Return) {
            return rest;
        }
        *self.stack_ids.entry((address, rest)).or_insert_with(|| {
            self.stacks.push((address, rest));
            self.stacks.len() as Stack
        })
    }

    /// Returns the row of a state, and adds the state if it is new.
    fn row_of(&mut self, program: &Program, state: State) -> u32 {
        *self.rows.entry(state).or_insert_with_key(|state| {
            let row = self.table.len();
            self.table
                .resize(row + program.token_count, Transition::UNBUILT);
            self.configuration_count += state.configurations.len();
            self.states.push(state.clone());
            row as u32
        })
    }

    /// Returns the index of a list of alternatives, and adds the list if it is new.
    fn list_of(&mut self, alternatives: Vec<AlternativeId>) -> u32 {
        *self
            .list_ids
            .entry(alternatives)
            .or_insert_with_key(|alternatives| {
                let start = self.lists.len() as u32;
                self.lists
                    .extend(alternatives.iter().chain(&[NO_ALTERNATIVE]));
                start
            })
    }
}
