//! The names of a grammar's symbols, and their ids.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::shaping::Shaping;
use super::{Nonterminal, Terminal, TerminalDef, Tool};

#[derive(Clone, Debug, Default)]
pub(crate) struct SymbolTable {
    /// The names of all nonterminals, end to end. `name_ends` has the offset at which each ends.
    names: String,
    name_ends: Vec<usize>,
    nonterminal_ids: HashTable<(u32, Nonterminal)>,
    pub(crate) helper: Vec<bool>,
    pub(crate) approximations: BTreeMap<Nonterminal, String>,
    pub(crate) shaping: Shaping,
    pub(crate) tool: Tool,
    /// The additional start symbols that the grammar's file names.
    pub(crate) other_starts: Vec<Nonterminal>,
    pub(crate) terminals: Vec<TerminalDef>,
    terminal_ids: HashTable<Terminal>,
    hasher: DefaultHashBuilder,
}

/// Spreads a stored 32-bit hash over the bits that the table reads, so that growing never hashes a name again.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Hashes a terminal. A literal hashes as its text, so that a word can be looked up without being copied.
fn hash_terminal(hasher: &DefaultHashBuilder, definition: &TerminalDef) -> u64 {
    match definition {
        TerminalDef::Literal(text) => hasher.hash_one(text.as_str()),
        other => hasher.hash_one(other),
    }
}

impl SymbolTable {
    pub(crate) fn nonterminal_count(&self) -> usize {
        self.name_ends.len()
    }

    #[inline]
    pub(crate) fn name(&self, nonterminal: Nonterminal) -> &str {
        let index = nonterminal.index();
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.name_ends[previous]);
        &self.names[start..self.name_ends[index]]
    }

    fn find_hashed(&self, hash: u32, name: &str) -> Option<Nonterminal> {
        self.nonterminal_ids
            .find(spread(hash), |&(h, id)| h == hash && self.name(id) == name)
            .map(|entry| entry.1)
    }

    pub(crate) fn find_nonterminal(&self, name: &str) -> Option<Nonterminal> {
        self.find_hashed(self.hasher.hash_one(name) as u32, name)
    }

    /// Returns the nonterminal with this name, and adds it if it is new.
    pub(crate) fn intern_nonterminal(&mut self, name: &str) -> Nonterminal {
        let hash = self.hasher.hash_one(name) as u32;
        self.find_hashed(hash, name).unwrap_or_else(|| {
            let id = Nonterminal::from_index(self.name_ends.len());
            self.names.push_str(name);
            self.name_ends.push(self.names.len());
            self.helper.push(false);
            self.nonterminal_ids
                .insert_unique(spread(hash), (hash, id), |entry| spread(entry.0));
            id
        })
    }

    #[inline]
    pub(crate) fn find_literal(&self, text: &str) -> Option<Terminal> {
        let has_text = |id: &Terminal| matches!(&self.terminals[id.index()], TerminalDef::Literal(t) if t == text);
        self.terminal_ids
            .find(self.hasher.hash_one(text), has_text)
            .copied()
    }

    pub(crate) fn find_terminal(&self, definition: &TerminalDef) -> Option<Terminal> {
        let hash = hash_terminal(&self.hasher, definition);
        self.terminal_ids
            .find(hash, |id| self.terminals[id.index()] == *definition)
            .copied()
    }

    /// Returns the terminal with this definition, and adds it if it is new.
    pub(crate) fn intern_terminal(&mut self, definition: TerminalDef) -> Terminal {
        self.find_terminal(&definition).unwrap_or_else(|| {
            let id = Terminal::from_index(self.terminals.len());
            self.terminals.push(definition);
            let hash = |id: &Terminal| hash_terminal(&self.hasher, &self.terminals[id.index()]);
            self.terminal_ids.insert_unique(hash(&id), id, hash);
            id
        })
    }
}
