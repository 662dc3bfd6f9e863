//! Edit scripts: what to do with each token of a span of the input, with a score.
//!
//! A script is a rope, so joining two takes constant time. Many scripts produce the same terminals. Their outputs are
//! compared by length and by a polynomial hash modulo 2^61 - 1. Two different outputs of length n collide with a
//! probability of about n / 2^61.

use std::ops::{Add, Range};

use cfg_core::{Grammar, Input, Terminal};

use crate::repairs::{Change, terminal_at};

const MODULUS: u64 = (1 << 61) - 1;
/// Any large number below the modulus would do.
const BASE: u64 = 0x0b5a_d4ec_eda1_ce2a;

/// Greater is better. The fields are in the order of their importance, and each is a sum over the script's parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    /// The logarithm of the derivation's weight.
    pub(crate) weight: i64,
    /// Minus a penalty for the kinds of edit. Inserting a literal costs nothing, deleting costs 1, and replacing costs
    /// 2. Inserting a token with no fixed text costs 2 more, since its text must be invented.
    pub(crate) kind_score: i64,
    /// The sum of the edits' positions. A later edit is nearer to where the parser stopped.
    pub(crate) position_score: i64,
    /// Minus the sum of the inserted terminals' indexes, so that terminals that the grammar mentions first are
    /// preferred.
    pub(crate) terminal_score: i64,
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            weight: self.weight.saturating_add(other.weight),
            kind_score: self.kind_score + other.kind_score,
            position_score: self.position_score + other.position_score,
            terminal_score: self.terminal_score + other.terminal_score,
        }
    }
}

/// The hash of a sequence of terminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint {
    hash: u64,
    /// The base to the power of the length.
    scale: u64,
}

impl Fingerprint {
    const EMPTY: Self = Self { hash: 0, scale: 1 };

    fn from_terminal(terminal: Option<Terminal>) -> Self {
        Self {
            hash: terminal.map_or(0, |terminal| terminal.index() as u64 + 1),
            scale: BASE,
        }
    }

    /// Returns the fingerprint of this sequence followed by `other`.
    fn concat(self, other: Self) -> Self {
        Self {
            hash: (multiply(self.hash, other.scale) + other.hash) % MODULUS,
            scale: multiply(self.scale, other.scale),
        }
    }
}

/// Multiplies modulo [`MODULUS`]. Since 2^61 is congruent to 1, the high bits are simply added to the low ones.
fn multiply(a: u64, b: u64) -> u64 {
    debug_assert!(a < MODULUS && b < MODULUS);
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & MODULUS) + (product >> 61) as u64) % MODULUS
}

/// An edit script: the root of its rope, with its score and the fingerprint of its output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Script {
    pub(crate) score: Score,
    pub(crate) terminals: Fingerprint,
    node: u32,
}

#[derive(Clone, Copy, Debug)]
enum RopeNode {
    /// Keeps this many tokens unchanged.
    Keep(u32),
    Edit {
        deletes: bool,
        inserts: Option<Terminal>,
    },
    Join(u32, u32),
}

/// The arena of all scripts for one input.
#[derive(Debug)]
pub(crate) struct Scripts {
    plain: Grammar,
    nodes: Vec<RopeNode>,
    /// The fingerprint of each prefix of the input.
    prefixes: Vec<Fingerprint>,
}

impl Scripts {
    pub(crate) fn new(input: &Input) -> Self {
        let mut prefixes = vec![Fingerprint::EMPTY];
        for token in 0..input.len() {
            prefixes.push(
                prefixes[token].concat(Fingerprint::from_terminal(terminal_at(input, token))),
            );
        }
        Self {
            plain: input.grammar().plain().clone(),
            nodes: Vec::new(),
            prefixes,
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        (size_of_val(&self.nodes[..]) + size_of_val(&self.prefixes[..])) as u64
    }

    /// Returns the script that keeps these tokens unchanged.
    pub(crate) fn keep(&mut self, tokens: Range<usize>) -> Script {
        let scale = self.prefixes[tokens.len()].scale;
        let before = multiply(self.prefixes[tokens.start].hash, scale);
        let hash = (self.prefixes[tokens.end].hash + MODULUS - before) % MODULUS;
        self.script(
            RopeNode::Keep(tokens.len() as u32),
            Fingerprint { hash, scale },
            Score::default(),
        )
    }

    /// Returns the script of one edit. The caller adds the score for its position.
    pub(crate) fn edit(&mut self, deletes: bool, inserts: Option<Terminal>) -> Script {
        let invents =
            inserts.is_some_and(|terminal| self.plain.definition(terminal).text().is_none());
        let replaces = deletes && inserts.is_some();
        let score = Score {
            kind_score: -i64::from(deletes) - i64::from(replaces) - 2 * i64::from(invents),
            terminal_score: inserts.map_or(0, |terminal| -(terminal.index() as i64)),
            ..Score::default()
        };
        let terminals = if inserts.is_some() {
            Fingerprint::from_terminal(inserts)
        } else {
            Fingerprint::EMPTY
        };
        self.script(RopeNode::Edit { deletes, inserts }, terminals, score)
    }

    /// Returns whether a script covers no token and has a score of zero.
    pub(crate) fn is_empty(&self, script: &Script) -> bool {
        matches!(self.nodes[script.node as usize], RopeNode::Keep(0))
            && script.score == Score::default()
    }

    /// Concatenates two scripts, and gives the result this score.
    pub(crate) fn join(&mut self, left: Script, right: Script, score: Score) -> Script {
        // Adjacent unedited spans merge into one node. Otherwise `changes` would walk the derivation of a nullable
        // symbol, which can be exponentially large.
        let node = match (
            self.nodes[left.node as usize],
            self.nodes[right.node as usize],
        ) {
            (RopeNode::Keep(first), RopeNode::Keep(second)) => RopeNode::Keep(first + second),
            _ => RopeNode::Join(left.node, right.node),
        };
        self.script(node, left.terminals.concat(right.terminals), score)
    }

    fn script(&mut self, node: RopeNode, terminals: Fingerprint, score: Score) -> Script {
        self.nodes.push(node);
        Script {
            score,
            terminals,
            node: self.nodes.len() as u32 - 1,
        }
    }

    /// Flattens a script for the whole input into its edits.
    pub(crate) fn changes(&self, script: Script) -> Vec<Change> {
        let (mut changes, mut token) = (Vec::new(), 0);
        let mut pending = vec![script.node];
        while let Some(node) = pending.pop() {
            match self.nodes[node as usize] {
                RopeNode::Keep(count) => token += count as usize,
                RopeNode::Edit { deletes, inserts } => {
                    changes.push(Change {
                        token,
                        deletes,
                        inserts,
                    });
                    token += usize::from(deletes);
                }
                RopeNode::Join(left, right) => pending.extend([right, left]),
            }
        }
        changes
    }
}
