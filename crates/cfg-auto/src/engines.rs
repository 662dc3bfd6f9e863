//! The one list of engines.

use cfg_core::{Engine, Grammar, GrammarError, Textbook};

type Prepare<E> = fn(&Grammar) -> Result<Box<E>, GrammarError>;

/// An engine that can be prepared by name.
#[derive(Clone, Copy, Debug)]
pub struct EngineEntry {
    name: &'static str,
    summary: &'static str,
    parser: Prepare<dyn Engine>,
    textbook: Option<Prepare<dyn Textbook>>,
}

const ENGINES: &[EngineEntry] = &[
    EngineEntry {
        name: "rtn",
        summary: "Earley on transition networks: good on any grammar",
        parser: |grammar| Ok(Box::new(rtn::Parser::new(grammar)?)),
        textbook: Some(|grammar| Ok(Box::new(rtn::textbook::Machine::new(grammar)?))),
    },
    EngineEntry {
        name: "cyk",
        summary: "bit-parallel CYK: dense ambiguity and weights",
        parser: |grammar| Ok(Box::new(cyk::Parser::new(grammar)?)),
        textbook: Some(|grammar| Ok(Box::new(cyk::textbook::Machine::new(grammar)?))),
    },
    EngineEntry {
        name: "pda",
        summary: "GLR: plain LR wherever the grammar is deterministic",
        parser: |grammar| Ok(Box::new(pda::Parser::new(grammar)?)),
        textbook: Some(|grammar| Ok(Box::new(pda::textbook::Machine::new(grammar)?))),
    },
    EngineEntry {
        name: "dpda",
        summary: "GLR made deterministic as it goes: grammars by character, and one tree",
        parser: |grammar| Ok(Box::new(pda::dpda::Parser::new(grammar)?)),
        textbook: None,
    },
    EngineEntry {
        name: "algebraic",
        summary: "the parsing polynomial, in any semiring",
        parser: |grammar| Ok(Box::new(algebraic_semiring::Parser::new(grammar)?)),
        textbook: Some(|grammar| {
            Ok(Box::new(algebraic_semiring::textbook::Machine::new(
                grammar,
            )?))
        }),
    },
    EngineEntry {
        name: "glennie",
        summary: "memoised top-down (GLL)",
        parser: |grammar| Ok(Box::new(glennie::Parser::new(grammar)?)),
        textbook: Some(|grammar| Ok(Box::new(glennie::textbook::Machine::new(grammar)?))),
    },
    // `cargo xtask new-engine` adds an entry above this line.
];

const AUTO: EngineEntry = EngineEntry {
    name: "auto",
    summary: "the quickest engine for the grammar, the input and the query",
    parser: |grammar| Ok(Box::new(crate::Parser::new(grammar)?)),
    textbook: None,
};

/// Returns every engine except `auto`, which only chooses among them.
pub fn engines() -> &'static [EngineEntry] {
    ENGINES
}

/// Returns the engine with this name, which may be `auto`.
pub fn find_engine(name: &str) -> Option<&'static EngineEntry> {
    ENGINES
        .iter()
        .chain([&AUTO])
        .find(|entry| entry.name == name)
}

impl EngineEntry {
    /// Returns the name that `--engine` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns a one-line description.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Prepares its `Parser`, which is polynomial on every grammar.
    ///
    /// # Errors
    ///
    /// If the engine cannot be prepared for this grammar within its limits.
    pub fn prepare(&self, grammar: &Grammar) -> Result<Box<dyn Engine>, GrammarError> {
        (self.parser)(grammar)
    }

    /// Whether it has a textbook machine.
    pub fn has_textbook(&self) -> bool {
        self.textbook.is_some()
    }

    /// Prepares its textbook machine, if it has one. That may take exponential time, up to the limits.
    pub fn prepare_textbook(
        &self,
        grammar: &Grammar,
    ) -> Option<Result<Box<dyn Textbook>, GrammarError>> {
        self.textbook.map(|prepare| prepare(grammar))
    }
}
