//! Which ways of a choice the next few tokens leave open.
//!
//! Each choice has a lookahead automaton whose states are built as they are met, as in ANTLR's ALL(*) (Parr, Harwell and
//! Fisher, 2014). Unlike there, it need not decide: the search tries in order whatever is left. So it looks only a few
//! tokens ahead and never at the callers, and all that it works out holds for every later input.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Address, ChoiceId, Instruction, Program, Token, WayId};
use crate::sets::Sets;

/// The most tokens that a prediction looks at.
pub(crate) const LOOKAHEAD: usize = 3;
/// A state with more threads than this costs more to build than it saves.
const MOST_THREADS: usize = 400;
/// Past this, predictions go by the states that there are, and the next input starts with none.
const MOST_BYTES: usize = 96 << 20;

/// Ends a list of ways.
pub(crate) const NO_WAY: WayId = WayId::MAX;

/// The ways that are left, in order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prediction {
    One(WayId),
    /// None or several: where they start in [`Predictor::way`].
    List(u32),
}

/// A transition: a tag in the two low bits, and a number above them. It is 0 until it is built.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry(u32);

impl Entry {
    const UNBUILT: Self = Self(0);
    const ONE: u32 = 1;
    const LIST: u32 = 2;
    /// The number is where a state's row starts.
    const STATE: u32 = 3;

    fn new(tag: u32, number: u32) -> Self {
        Self(number << 2 | tag)
    }
}

/// An index among the stacks of return addresses.
type Stack = u32;
/// Its return leaves the nonterminal of the choice.
const EMPTY_STACK: Stack = 0;

/// One path along which a way can go on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Thread {
    /// The place of its way among those of the choice.
    rank: u32,
    address: Address,
    stack: Stack,
}

/// The address of a thread that has left the nonterminal of the choice. No later token rules its way out.
const OUTSIDE: Address = Address::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    choice: ChoiceId,
    /// The tokens that have been read.
    depth: usize,
    /// In order.
    threads: Vec<Thread>,
}

#[derive(Default)]
pub(crate) struct Predictor {
    /// For each choice, the row of its first state. Row 0 stays unbuilt, and stands for any that has none yet.
    roots: Vec<u32>,
    /// A row for each state, with an entry for each token.
    table: Vec<Entry>,
    /// By the numbers of their rows, from 1.
    states: Vec<State>,
    rows: FxHashMap<State, u32>,
    lists: Vec<WayId>,
    list_ids: FxHashMap<Vec<WayId>, u32>,
    /// The top address and the rest of each stack, from 1.
    stacks: Vec<(Address, Stack)>,
    stack_ids: FxHashMap<(Address, Stack), Stack>,
    thread_count: usize,
}

impl Predictor {
    pub fn begin_input(&mut self, program: &Program) {
        if self.roots.is_empty() || self.bytes() > MOST_BYTES {
            *self = Self {
                roots: vec![0; program.choices.len()],
                table: vec![Entry::UNBUILT; program.token_count],
                ..Self::default()
            };
        }
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.table[..])
            + 2 * size_of::<Thread>() * self.thread_count
            + 4 * size_of_val(&self.stacks[..])
    }

    /// The way at a place of a [list](Prediction::List), or [`NO_WAY`] at its end.
    #[inline]
    pub fn way(&self, place: u32) -> WayId {
        self.lists[place as usize]
    }

    /// `tokens` must go on for [`LOOKAHEAD`] from `at`.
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
            let Entry(entry) = self.table[(row + tokens[at]) as usize];
            let (tag, number) = (entry & 3, entry >> 2);
            if tag == Entry::ONE {
                return Prediction::One(number);
            } else if tag == Entry::STATE {
                (row, at) = (number, at + 1);
            } else if tag == Entry::LIST {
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
            let threads = (0..)
                .zip(program.starts(choice))
                .map(|(rank, address)| Thread {
                    rank,
                    address,
                    stack: EMPTY_STACK,
                });
            let root = State {
                choice,
                depth: 0,
                threads: threads.collect(),
            };
            row = self.row_of(program, root);
            self.roots[choice as usize] = row;
        }
        let state = &self.states[row as usize / program.token_count - 1];
        let is_alive = |thread: &&Thread| {
            thread.address == OUTSIDE
                || sets.can_read(thread.address, token)
                || sets.can_return(thread.address)
        };
        let alive = state.threads.iter().filter(is_alive).copied().collect();
        let depth = state.depth + 1;
        let is_last = depth == LOOKAHEAD || self.bytes() > MOST_BYTES;
        let (threads, is_whole) = self.step(program, sets, choice, alive, token, is_last);

        let mut ranks: Vec<u32> = threads.iter().map(|thread| thread.rank).collect();
        ranks.dedup();
        let ways = &program.choices[choice as usize];
        let ways: Vec<WayId> = ranks.iter().map(|&rank| ways[rank as usize]).collect();
        let is_first_outside =
            (threads.iter()).any(|thread| thread.rank == ranks[0] && thread.address == OUTSIDE);
        self.table[(row + token) as usize] = match ways[..] {
            [only] => Entry::new(Entry::ONE, only),
            [_, _, ..] if is_whole && !is_first_outside => {
                let next = State {
                    choice,
                    depth,
                    threads,
                };
                Entry::new(Entry::STATE, self.row_of(program, next))
            }
            _ => Entry::new(Entry::LIST, self.list_of(ways)),
        };
        row
    }

    /// The threads after a token, and whether they are all there. If not, there is still one for each way that is left.
    fn step(
        &mut self,
        program: &Program,
        sets: &Sets,
        choice: ChoiceId,
        mut pending: Vec<Thread>,
        token: Token,
        mut needs_only_ways: bool,
    ) -> (Vec<Thread>, bool) {
        let (mut after, mut seen) = (Vec::new(), FxHashSet::default());
        let is_alone = |threads: &[Thread]| threads.iter().all(|one| one.rank == threads[0].rank);
        needs_only_ways |= is_alone(&pending);
        while let Some(thread) = pending.pop() {
            needs_only_ways |= after.len() > MOST_THREADS || seen.len() > 8 * MOST_THREADS;
            let Thread { address, stack, .. } = thread;
            if address == OUTSIDE || (needs_only_ways && sets.can_read(address, token)) {
                after.push(thread);
                continue;
            }
            if !seen.insert(thread) {
                continue;
            }
            let at = |address, stack| Thread {
                address,
                stack,
                ..thread
            };
            let readers = |choice| {
                program
                    .starts(choice)
                    .filter(|&one| sets.can_read(one, token))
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
                        pending.extend(readers(callee.primaries).map(|start| at(start, inner)));
                    }
                }
                Instruction::Loop(rounds) => {
                    pending.extend(readers(rounds).map(|start| at(start, stack)));
                }
                _ => {}
            }
            if matches!(instruction, Instruction::Loop(_) | Instruction::Return) {
                if stack != EMPTY_STACK {
                    let (address, rest) = self.stacks[stack as usize - 1];
                    pending.push(at(address, rest));
                } else if sets.can_follow(program.choosers[choice as usize], token) {
                    after.push(at(OUTSIDE, EMPTY_STACK));
                }
            }
        }
        after.sort_unstable();
        after.dedup();
        (after, !needs_only_ways)
    }

    /// A last call needs no return, which lets more threads be the same.
    fn push(&mut self, program: &Program, address: Address, rest: Stack) -> Stack {
        if matches!(program.instructions[address as usize], Instruction::Return) {
            return rest;
        }
        *self.stack_ids.entry((address, rest)).or_insert_with(|| {
            self.stacks.push((address, rest));
            self.stacks.len() as Stack
        })
    }

    fn row_of(&mut self, program: &Program, state: State) -> u32 {
        *self.rows.entry(state).or_insert_with_key(|state| {
            let row = self.table.len();
            self.table.resize(row + program.token_count, Entry::UNBUILT);
            self.thread_count += state.threads.len();
            self.states.push(state.clone());
            row as u32
        })
    }

    fn list_of(&mut self, ways: Vec<WayId>) -> u32 {
        *self.list_ids.entry(ways).or_insert_with_key(|ways| {
            let start = self.lists.len() as u32;
            self.lists.extend(ways.iter().chain(&[NO_WAY]));
            start
        })
    }
}
