//! The results of a search: [`Repairs`], each [`Repair`], and its [`Change`]s.

use cfg_core::internal::{Edit, apply_edits};
use cfg_core::{Input, Terminal, TerminalDef};

/// The best repairs of one input. All have the same number of edits, and no two give the same terminals.
#[derive(Clone, Debug)]
pub struct Repairs {
    pub(crate) is_minimal: bool,
    /// Never empty.
    pub(crate) repairs: Vec<Repair>,
}

impl Repairs {
    /// The number of edits in each repair. It is 0 for a sentence, whose one repair changes nothing.
    pub fn edits(&self) -> usize {
        self.best().changes.len()
    }

    /// Whether it is proven that no repair has fewer edits.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// The first repair.
    pub fn best(&self) -> &Repair {
        &self.repairs[0]
    }

    /// The repairs, the best first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Repair> {
        self.repairs.iter()
    }
}

/// Edits that make an input a sentence.
#[derive(Clone, Debug)]
pub struct Repair {
    pub(crate) input: Input,
    pub(crate) changes: Vec<Change>,
}

impl Repair {
    /// The input that it is a repair of.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The edits, from left to right.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The repaired input, which any engine can parse. It has the same text, and its trees mark what is
    /// [missing](cfg_core::Leaf::is_missing) from that and what was [skipped](cfg_core::Tree::skipped_tokens).
    pub fn repaired(&self) -> Input {
        let edits = self.changes.iter().map(|change| Edit {
            token: change.token,
            deletes: change.deletes,
            inserts: change.inserts,
        });
        apply_edits(&self.input, edits)
    }

    /// The repaired input as terminals of the [plain](cfg_core::Grammar::plain) grammar. A token that matches several
    /// is given as its literal, or else as the first.
    pub fn terminals(&self) -> Vec<Terminal> {
        let repaired = self.repaired();
        (0..repaired.len())
            .filter_map(|token| terminal_at(&repaired, token))
            .collect()
    }
}

/// One edit: an insertion, a deletion, or both, which is a replacement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub(crate) token: usize,
    pub(crate) deletes: bool,
    pub(crate) inserts: Option<Terminal>,
}

impl Change {
    /// The token that it deletes, or before which it inserts, from 0. At the end, it is the number of tokens.
    pub fn token(self) -> usize {
        self.token
    }

    /// Whether it deletes that token.
    pub fn deletes(self) -> bool {
        self.deletes
    }

    /// The terminal of the [plain](cfg_core::Grammar::plain) grammar that it inserts.
    pub fn inserts(self) -> Option<Terminal> {
        self.inserts
    }
}

/// Returns the terminal that represents a token: a literal if it matches one, and else its first terminal.
pub(crate) fn terminal_at(input: &Input, token: usize) -> Option<Terminal> {
    let (terminals, plain) = (input.terminals_at(token), input.grammar().plain());
    let is_literal =
        |&terminal: &Terminal| matches!(plain.definition(terminal), TerminalDef::Literal(_));
    terminals
        .iter()
        .copied()
        .find(is_literal)
        .or(terminals.first().copied())
}
