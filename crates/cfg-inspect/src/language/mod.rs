//! A grammar rewritten over an alphabet of disjoint tokens, which this crate calls *letters*.
//!
//! The user's terminals may overlap, as `[a-z]` and `'e'` do. A table or a search over those terminals would miss the
//! sentences in which one token matches two of them. A letter stands for the tokens that match one set of terminals.

mod binary;
mod lexed;
mod strings;
mod vocabulary;

pub(crate) use binary::{BinarizedGrammar, Node, UNBOUNDED};
use cfg_core::{
    Grammar, GrammarBuilder, Input, InputBuilder, Limits, Nonterminal, ParseError, Resource,
    RuleId, Symbol, Terminal,
};
use rustc_hash::FxHashSet;
pub(crate) use strings::StringTable;
pub(crate) use vocabulary::{Letter, Spelling, Vocabulary};

use crate::InspectError;

/// The memory limit for one table, whatever the caller allows. Doubling a table seldom reaches sentences one token
/// longer.
const MAX_TABLE_BYTES: u64 = 256 << 20;

/// Returns the limits for one table.
pub(crate) fn table_limits(limits: &Limits) -> Limits {
    limits
        .clone()
        .with_memory(limits.get(Resource::Memory).min(MAX_TABLE_BYTES))
}

/// Returns the limits for one table, with at most `steps` of work.
pub(crate) fn budget(limits: &Limits, steps: u64) -> Limits {
    table_limits(limits).with_work(limits.get(Resource::Work).min(steps))
}

/// A sequence of tokens.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sentence {
    tokens: Vec<String>,
    text: String,
}

impl Sentence {
    /// The text of each token.
    pub fn tokens(&self) -> &[String] {
        &self.tokens
    }

    /// The tokens as one text, with spaces between them unless the grammar reads those, and in lines if it has
    /// `%indent`.
    pub fn text(&self) -> String {
        self.text.clone()
    }
}

/// It displays as its [text](Sentence::text).
impl std::fmt::Display for Sentence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.text())
    }
}

/// How many sentences a grammar has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LanguageSize {
    /// The language has no sentence.
    Empty,
    /// It has finitely many sentences, and at least one.
    Finite,
    /// Infinitely many.
    Infinite,
}

impl LanguageSize {
    /// The size of a grammar's language.
    pub fn of(grammar: &Grammar) -> Self {
        let binary = BinarizedGrammar::new(grammar.plain());
        match binary.longest[binary.start] {
            _ if !grammar.plain().is_productive(grammar.start()) => Self::Empty,
            UNBOUNDED => Self::Infinite,
            _ => Self::Finite,
        }
    }
}

/// A grammar's useful plain rules, rewritten over letters. Its derivations correspond one to one with the user's.
#[derive(Debug)]
pub(crate) struct LetterGrammar {
    /// The user's grammar.
    pub(crate) grammar: Grammar,
    pub(crate) vocabulary: Vocabulary,
    /// The rewritten grammar. Its terminal `i` is letter `i`.
    pub(crate) rules: Grammar,
    /// For each rewritten rule, the user's rule that it comes from.
    pub(crate) origins: Vec<RuleId>,
    pub(crate) binary: BinarizedGrammar,
}

impl LetterGrammar {
    /// Rewrites a grammar over its own letters.
    pub(crate) fn from_grammar(
        grammar: &Grammar,
        spelling: Spelling,
        limits: &Limits,
    ) -> Result<Self, InspectError> {
        let [vocabulary] = Vocabulary::shared([grammar], spelling, limits)?;
        Self::new(grammar, vocabulary, limits)
    }

    /// Rewrites a grammar over given letters, which another grammar may share.
    pub(crate) fn new(
        grammar: &Grammar,
        vocabulary: Vocabulary,
        limits: &Limits,
    ) -> Result<Self, InspectError> {
        let (plain, mut builder) = (grammar.plain(), GrammarBuilder::new());
        for nonterminal in plain.nonterminals() {
            builder.nonterminal(&format!("n{}", nonterminal.index()));
        }
        let letters: Vec<_> = (0..vocabulary.len())
            .map(|letter| builder.literal(&format!("t{letter}")))
            .collect();
        let letters_of = vocabulary.letters_of_terminals(plain.terminal_count());
        let (mut symbols, mut is_taken) = (
            vec![None; plain.terminal_count()],
            vec![false; letters.len()],
        );
        let (mut origins, mut seen) = (Vec::new(), FxHashSet::default());
        let mut add = |builder: &mut GrammarBuilder,
                       lhs: Nonterminal,
                       rhs: Vec<Symbol>,
                       weight: f64,
                       origin| {
            builder.rule(lhs, rhs).weight(weight);
            origins.push(origin);
        };
        // A terminal becomes its letter, if it has just one that no other terminal has taken. Otherwise it becomes a
        // nonterminal with one rule per letter. Those rules' weights sum to 1, so they do not change a sentence's
        // weight.
        for rule in plain.useful_rules() {
            let origin = grammar.original_rule(rule.id());
            let mut symbol_of = |terminal: Terminal| {
                *symbols[terminal.index()].get_or_insert_with(|| {
                    match letters_of[terminal.index()] {
                        [only] if !std::mem::replace(&mut is_taken[only as usize], true) => {
                            letters[only as usize].into()
                        }
                        ref several => {
                            let choice = builder.nonterminal(&format!("c{}", terminal.index()));
                            for &letter in several {
                                let rhs = vec![letters[letter as usize].into()];
                                add(
                                    &mut builder,
                                    choice,
                                    rhs,
                                    1.0 / several.len() as f64,
                                    origin,
                                );
                            }
                            Symbol::from(choice)
                        }
                    }
                })
            };
            let mut rhs: Vec<_> = rule
                .rhs()
                .iter()
                .map(|&s| s.terminal().map_or(s, &mut symbol_of))
                .collect();
            // Under `%split chars`, `'ab'` and `'a' 'b'` give the same plain rule, and the builder would merge the two.
            // An empty marker nonterminal keeps them distinct.
            if !seen.insert((rule.lhs(), rule.rhs())) {
                let marker = builder.nonterminal(&format!("r{}", rule.number()));
                add(&mut builder, marker, Vec::new(), 1.0, origin);
                rhs.push(marker.into());
            }
            add(&mut builder, rule.lhs(), rhs, rule.weight(), origin);
        }
        builder.start(plain.start());
        let rules = builder.build_within(limits)?;
        Ok(Self {
            grammar: grammar.clone(),
            vocabulary,
            binary: BinarizedGrammar::new(&rules),
            rules,
            origins,
        })
    }

    /// Fails if the grammar is approximate, since its rules then derive more than its file means.
    pub(crate) fn require_exact(self) -> Result<Self, InspectError> {
        let plain = self.grammar.plain();
        let construct = plain
            .useful_rules()
            .find_map(|rule| plain.approximation(rule.lhs()))
            .map(String::from);
        construct.map_or(Ok(self), |construct| {
            Err(InspectError::Approximate(construct))
        })
    }

    /// Spells out a string of letters.
    pub(crate) fn sentence(&self, letters: &[Letter]) -> Sentence {
        let tokens = letters
            .iter()
            .map(|&letter| self.vocabulary.text(letter).to_owned())
            .collect();
        Sentence {
            tokens,
            text: self.join_tokens(letters).0,
        }
    }

    /// Returns the text of a string of letters, and the byte span of each.
    fn join_tokens(&self, letters: &[Letter]) -> (String, Vec<std::ops::Range<usize>>) {
        let vocabulary = &self.vocabulary;
        let tokens =
            (letters.iter()).map(|&letter| (vocabulary.text(letter), vocabulary.terminals(letter)));
        lexed::join_tokens(&self.grammar, vocabulary.separator, tokens)
    }

    /// Makes an input of the user's grammar from a string of letters.
    pub(crate) fn input(&self, letters: &[Letter], limits: &Limits) -> Result<Input, ParseError> {
        let (text, spans) = self.join_tokens(letters);
        let mut builder = InputBuilder::new(&self.grammar, &text, limits)?;
        if !self.grammar.needs_lexer() && self.grammar.split() == cfg_core::Split::Chars {
            return Input::from_text(&self.grammar, &text, limits);
        }
        for (&letter, span) in letters.iter().zip(spans) {
            builder.push(self.vocabulary.terminals(letter), span)?;
        }
        Ok(builder.build())
    }
}
