//! FIRST and FOLLOW, for instructions and with left recursion as loops.
//!
//! The grammar's own FOLLOW would not do: there a list is followed by its own items, so no token would rule out its exit.

use cfg_core::internal::{Components, Lists};

use crate::program::{Address, ChoiceId, Instruction, Program, Token};

/// A grammar whose sets would take more than this is left to the engines.
const MOST_BYTES: usize = 256 << 20;

/// The sets are the vertices of a graph, and each holds all that it has an edge to. First come those of the
/// instructions, then those of the choices, and then what follows each nonterminal.
#[derive(Debug)]
pub(crate) struct Sets {
    components: Components,
    /// A row of bits for each component.
    rows: Vec<u64>,
    words_per_row: usize,
    first_choice: usize,
    first_follow: usize,
    /// As [`Program::vanishing`] gives it.
    vanishing: Vec<bool>,
}

impl Sets {
    /// Nothing, if they are too large.
    pub fn new(program: &Program) -> Option<Self> {
        let first_choice = program.instructions.len();
        let first_follow = first_choice + program.choices.len();
        let count = first_follow + program.nonterminal_count;
        let words_per_row = program.token_count.div_ceil(64);
        if count.saturating_mul(words_per_row) > MOST_BYTES / size_of::<u64>() {
            return None;
        }
        let vanishing = program.vanishing(true);
        let (mut edges, mut members) = (Vec::new(), Vec::new());
        let mut add_edge = |from: usize, to: usize| edges.push((from, to as u32));
        for (address, instruction) in program.instructions.iter().enumerate() {
            match *instruction {
                Instruction::Read(token) => members.push((address, token)),
                Instruction::ReadEnd | Instruction::Finish => members.push((address, program.end)),
                Instruction::Call(callee) => {
                    let called = callee.primaries as usize;
                    add_edge(address, first_choice + called);
                    if vanishing[first_choice + called] {
                        add_edge(address, address + 1);
                    }
                    add_edge(first_follow + called, address + 1);
                    if vanishing[address + 1] {
                        let owner = program.owners[address] as usize;
                        add_edge(first_follow + called, first_follow + owner);
                    }
                }
                Instruction::Loop(rounds) => add_edge(address, first_choice + rounds as usize),
                Instruction::Return => {}
            }
        }
        for choice in 0..program.choices.len() {
            for start in program.starts(choice as ChoiceId) {
                add_edge(first_choice + choice, start as usize);
            }
        }
        let successors = Lists::grouped(count, edges);
        let components = Components::of(&successors);
        let mut rows = vec![0; components.count() * words_per_row];
        for (set, token) in members {
            let row = components.component_of(set) * words_per_row;
            rows[row + token as usize / 64] |= 1 << (token % 64);
        }
        components.close_rows(&successors, &mut rows);
        Some(Self {
            components,
            rows,
            words_per_row,
            first_choice,
            first_follow,
            vanishing,
        })
    }

    fn contains(&self, set: usize, token: Token) -> bool {
        let row = self.components.component_of(set) * self.words_per_row;
        self.rows[row + token as usize / 64] >> (token % 64) & 1 != 0
    }

    /// Whether the rest of a rule, with the rounds after it, can start with a token.
    pub fn can_read(&self, address: Address, token: Token) -> bool {
        self.contains(address as usize, token)
    }

    /// Whether the rest of a rule can be empty.
    pub fn can_return(&self, address: Address) -> bool {
        self.vanishing[address as usize]
    }

    pub fn can_be_empty(&self, nonterminal: ChoiceId) -> bool {
        self.vanishing[self.first_choice + nonterminal as usize]
    }

    pub fn can_start(&self, choice: ChoiceId, token: Token) -> bool {
        self.contains(self.first_choice + choice as usize, token)
    }

    /// Whether a token can follow a nonterminal anywhere, once its loop is left.
    pub fn can_follow(&self, nonterminal: ChoiceId, token: Token) -> bool {
        self.contains(self.first_follow + nonterminal as usize, token)
    }
}
