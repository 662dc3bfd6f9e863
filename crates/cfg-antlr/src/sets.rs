//! FIRST and FOLLOW sets, for instructions and with left recursion as loops.
//!
//! The grammar's own FOLLOW sets would not do: there a list is followed by its own items, so no token would rule out the
//! exit of its loop.

use cfg_core::internal::{BitMatrix, ClosedSets, Lists};

use crate::program::{Address, ChoiceId, Instruction, Program, Token};

/// A grammar whose sets would take more than this is left to the engines.
const MAX_BYTES: u64 = 256 << 20;

/// The sets are the vertices of a graph, and each includes every set that it has an edge to. The FIRST sets of the
/// instructions come first, then those of the choices, and then the FOLLOW sets of the nonterminals.
#[derive(Debug)]
pub(crate) struct Sets {
    sets: ClosedSets,
    first_choice: usize,
    first_follow: usize,
    /// As [`Program::nullability`] gives it.
    nullability: Vec<bool>,
}

impl Sets {
    /// Returns `None` if the sets are too large.
    pub fn new(program: &Program) -> Option<Self> {
        let first_choice = program.instructions.len();
        let first_follow = first_choice + program.choices.len();
        let count = first_follow + program.nonterminal_count;
        if BitMatrix::bytes_for(count, program.token_count) > MAX_BYTES {
            return None;
        }
        let nullability = program.nullability(true);
        let (mut edges, mut members) = (Vec::new(), Vec::new());
        let mut add_edge = |from: usize, to: usize| edges.push((from, to as u32));
        for (address, instruction) in program.instructions.iter().enumerate() {
            match *instruction {
                Instruction::Read(token) => members.push((address, token)),
                Instruction::ReadEnd | Instruction::Finish => members.push((address, program.end)),
                Instruction::Call(callee) => {
                    let called = callee.primaries as usize;
                    add_edge(address, first_choice + called);
                    if nullability[first_choice + called] {
                        add_edge(address, address + 1);
                    }
                    add_edge(first_follow + called, address + 1);
                    if nullability[address + 1] {
                        let owner = program.owners[address] as usize;
                        add_edge(first_follow + called, first_follow + owner);
                    }
                }
                Instruction::Loop(loop_choice) => {
                    add_edge(address, first_choice + loop_choice as usize)
                }
                Instruction::Return | Instruction::Decline => {}
            }
        }
        for choice in 0..program.choices.len() {
            for start in program.starts(choice as ChoiceId) {
                add_edge(first_choice + choice, start as usize);
            }
        }
        let successors = Lists::grouped(count, edges);
        let seeds = members
            .into_iter()
            .map(|(set, token)| (set, token as usize));
        Some(Self {
            sets: ClosedSets::new(&successors, program.token_count, seeds),
            first_choice,
            first_follow,
            nullability,
        })
    }

    fn contains(&self, set: usize, token: Token) -> bool {
        self.sets.contains(set, token as usize)
    }

    /// Whether the rest of a rule, with the loop iterations after it, can start with a token.
    pub fn can_read(&self, address: Address, token: Token) -> bool {
        self.contains(address as usize, token)
    }

    /// Whether the rest of a rule can be empty.
    pub fn can_return(&self, address: Address) -> bool {
        self.nullability[address as usize]
    }

    pub fn can_be_empty(&self, nonterminal: ChoiceId) -> bool {
        self.nullability[self.first_choice + nonterminal as usize]
    }

    pub fn can_start(&self, choice: ChoiceId, token: Token) -> bool {
        self.contains(self.first_choice + choice as usize, token)
    }

    /// Whether a token can follow a nonterminal anywhere, once its loop is left.
    pub fn can_follow(&self, nonterminal: ChoiceId, token: Token) -> bool {
        self.contains(self.first_follow + nonterminal as usize, token)
    }
}
