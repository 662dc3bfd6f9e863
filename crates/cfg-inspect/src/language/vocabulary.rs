//! Finds the letters of one or two grammars: the kinds of token that they can distinguish, each with a sample text.

use std::collections::BTreeSet;

use cfg_core::internal::lexicon::{LexerAction, lexicon};
use cfg_core::internal::{CollectByInsertion, CompactSort, Lists};
use cfg_core::{Grammar, Input, Limits, Split, Terminal, TerminalDef};
use cfg_lexer::Lexer;
use cfg_scan::sampling::{Coverage, RuleInfo, Sampler, add_overlap_texts, readability_rank};
use rustc_hash::FxHashSet;

use super::{lexed, table_limits};
use crate::InspectError;

/// An index into a [`Vocabulary`]. Letters are in the order of their texts, with control characters last.
pub(crate) type Letter = u32;

/// At most this many characters of one range become letters.
const MAX_RANGE_LETTERS: usize = 128;

/// How many letters to make for tokens that match the same terminals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// One text stands for all that match the same terminals.
    Representatives,
    /// Each character of a class is a letter.
    Characters,
}

/// The letters, as one grammar sees them.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    texts: Vec<String>,
    /// The plain terminals that each letter matches.
    terminals: Lists<Terminal>,
    /// What to put between two tokens in a sentence's text.
    pub(crate) separator: &'static str,
    /// Whether every set of terminals that a token can match has a letter.
    pub(crate) is_complete: bool,
    /// Whether every text that a token can have is a letter.
    pub(crate) is_exhaustive: bool,
}

/// A letter under construction.
#[derive(PartialEq, Eq)]
struct SharedLetter {
    text: String,
    /// For each grammar, the terminals that the letter matches.
    terminals: Vec<Vec<Terminal>>,
}

impl Vocabulary {
    /// Returns a vocabulary for each grammar. All have the same letters, so their sentences can be compared.
    pub(crate) fn shared<const N: usize>(
        grammars: [&Grammar; N],
        spelling: Spelling,
        limits: &Limits,
    ) -> Result<[Self; N], InspectError> {
        let mut lexers = Vec::new();
        for grammar in grammars {
            lexers.push(Lexer::new(grammar)?);
        }
        let definitions = grammars
            .iter()
            .flat_map(|g| g.plain().terminals().map(|t| g.plain().definition(t)));
        let definitions: Vec<_> = definitions.collect();
        // First collect texts that cover every overlap of the terminals' definitions.
        let SampleTexts {
            mut texts,
            mut is_exhaustive,
        } = literal_and_class_texts(&definitions, spelling);
        let mut is_complete = true;
        if definitions
            .iter()
            .any(|definition| matches!(definition, TerminalDef::Token { .. }))
        {
            is_exhaustive = false;
            is_complete = add_overlap_texts(&definitions, &mut texts) == Coverage::Complete;
            // A literal is also an example of each pattern that matches it.
            let mut known = FxHashSet::default();
            texts.retain(|text| known.insert(text.clone()));
        }
        let mut samplers: Vec<_> = lexers.iter().map(Lexer::sampler).collect();
        // The definitions are not enough for a lexer with directives or look-around, so sample the lexer itself too.
        // Those samples cover the overlaps within one lexer, but not those between two.
        if !is_complete || grammars.iter().any(|grammar| !lexicon(grammar).is_empty()) {
            is_complete = N == 1
                || (is_complete
                    && grammars
                        .iter()
                        .all(|grammar| lexicon(grammar).rules.is_empty()));
            for sampler in samplers.iter_mut().flatten() {
                let (samples, coverage) = sampler.samples();
                let is_regular =
                    |rule: &RuleInfo| rule.is_regular || rule.action == LexerAction::Skip;
                is_complete &=
                    coverage == Coverage::Complete && sampler.rules().iter().all(is_regular);
                texts.extend(samples.into_iter().map(|sample| sample.text));
            }
            let mut known = FxHashSet::default();
            texts.retain(|text| known.insert(text.clone()));
        }
        // Then tokenize each text with every grammar, and keep a letter for each new combination of terminals.
        let (mut letters, mut seen, mut meter) = (
            Vec::new(),
            FxHashSet::default(),
            table_limits(limits).meter(),
        );
        for text in texts {
            for matches in tokenize_in_each(&grammars, &mut samplers, &text, limits)? {
                let count: usize = matches.iter().map(Vec::len).sum();
                meter.hold((100 + text.len() + 8 * count) as u64)?;
                if count > 0 && (seen.insert(matches.clone()) || spelling == Spelling::Characters) {
                    letters.push(SharedLetter {
                        text: text.clone(),
                        terminals: matches,
                    });
                }
            }
        }
        add_unspelled_tokens(&grammars, &samplers, &mut letters);
        if !is_complete {
            name_tokens_without_example(&grammars, &mut letters);
        }
        letters.compact_sort_by_cached_key(|letter| {
            (
                letter.text.starts_with(char::is_control),
                letter.text.clone(),
            )
        });
        Ok(std::array::from_fn(|side| {
            let mut terminals = Lists::default();
            letters
                .iter()
                .for_each(|letter| terminals.push(letter.terminals[side].iter().copied()));
            let skips_spaces = match &mut samplers[side] {
                Some(sampler) => lexed::skips_spaces(sampler),
                None => grammars[side].split() == Split::Words,
            };
            let texts = letters.iter().map(|letter| letter.text.clone()).collect();
            Self {
                texts,
                terminals,
                separator: if skips_spaces { " " } else { "" },
                is_complete,
                is_exhaustive,
            }
        }))
    }

    pub(crate) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(crate) fn text(&self, letter: Letter) -> &str {
        &self.texts[letter as usize]
    }

    pub(crate) fn terminals(&self, letter: Letter) -> &[Terminal] {
        &self.terminals[letter as usize]
    }

    /// Returns the letters that match each terminal, given the number of terminals.
    pub(crate) fn letters_of_terminals(&self, terminals: usize) -> Lists<Letter> {
        let pairs = (0..self.len() as Letter)
            .flat_map(|l| self.terminals(l).iter().map(move |t| (t.index(), l)));
        Lists::grouped(terminals, pairs)
    }
}

/// For each token that a text can be, returns the terminals that it matches in each grammar.
fn tokenize_in_each(
    grammars: &[&Grammar],
    samplers: &mut [Option<Sampler<'_>>],
    text: &str,
    limits: &Limits,
) -> Result<Vec<Vec<Vec<Terminal>>>, InspectError> {
    let mut sides = Vec::new();
    for (grammar, sampler) in grammars.iter().zip(samplers) {
        sides.push(match sampler {
            Some(sampler) => lexed::tokens_of(grammar, sampler, text),
            None => vec![
                Input::from_words(grammar, &[text], limits)?
                    .terminals_at(0)
                    .to_vec(),
            ],
        });
    }
    let count = sides.iter().map(Vec::len).max().unwrap_or(0);
    let token_at = |index: usize| {
        let of_side = |tokens: &Vec<Vec<Terminal>>| tokens.get(index).or(tokens.last()).cloned();
        sides
            .iter()
            .map(|tokens| of_side(tokens).unwrap_or_default())
            .collect()
    };
    Ok((0..count).map(token_at).collect())
}

/// Adds the synthetic and empty tokens. In another grammar, such a token matches the terminals with equal definitions.
fn add_unspelled_tokens(
    grammars: &[&Grammar],
    samplers: &[Option<Sampler<'_>>],
    letters: &mut Vec<SharedLetter>,
) {
    for (side, (grammar, sampler)) in grammars.iter().zip(samplers).enumerate() {
        let Some(sampler) = sampler else { continue };
        let is_spelled =
            |terminal| (letters.iter()).any(|letter| letter.terminals[side].contains(&terminal));
        for (text, terminals) in lexed::unspelled_tokens(grammar, sampler, is_spelled) {
            let in_other = |other: &&Grammar| {
                let definitions = terminals
                    .iter()
                    .map(|&terminal| grammar.definition(terminal));
                definitions
                    .filter_map(|definition| other.find_terminal(definition))
                    .collect()
            };
            let letter = SharedLetter {
                text,
                terminals: grammars.iter().map(in_other).collect(),
            };
            if !letters.contains(&letter) {
                letters.push(letter);
            }
        }
    }
}

/// Sample texts for a grammar's literals and classes.
struct SampleTexts {
    texts: Vec<String>,
    /// Whether they are all the texts that those terminals match.
    is_exhaustive: bool,
}

/// Returns texts that cover every overlap of the literals and classes, the most readable first.
fn literal_and_class_texts(definitions: &[&TerminalDef], spelling: Spelling) -> SampleTexts {
    let (mut texts, mut boundaries, mut is_exhaustive) = (BTreeSet::new(), Vec::new(), true);
    let literals: BTreeSet<_> = definitions
        .iter()
        .filter_map(|definition| definition.text())
        .collect_by_insertion();
    for definition in definitions {
        texts.extend(
            definition
                .text()
                .filter(|text| !text.is_empty())
                .map(String::from),
        );
        match definition {
            TerminalDef::Class(class) => {
                boundaries.extend(
                    class
                        .ranges()
                        .flat_map(|r| [(*r.start() as u32, 1), (*r.end() as u32 + 1, -1)]),
                );
            }
            TerminalDef::Caseless(text) => {
                is_exhaustive &= text.chars().filter(char::is_ascii_alphabetic).count() < 2;
                texts.extend([text.to_ascii_lowercase(), text.to_ascii_uppercase()]);
                texts.extend(
                    case_variants(text)
                        .take(MAX_RANGE_LETTERS)
                        .find(|other| !literals.contains(other.as_str())),
                );
            }
            _ => {}
        }
    }
    // Split the characters at each end of a class's range, around each one-character literal, and at a few readable
    // characters. Between two boundaries all characters match the same terminals. The second number of a boundary is
    // the change in how many classes cover the characters from there on.
    let characters = texts.iter().filter_map(|text| text.parse::<char>().ok());
    boundaries.extend(
        characters.flat_map(|character| [(character as u32, 0), (character as u32 + 1, 0)]),
    );
    boundaries.extend(['!', '0', 'a', '¡'].map(|readable| (readable as u32, 0)));
    boundaries.compact_sort();
    let (mut covering_classes, per_range) = (
        0,
        if spelling == Spelling::Characters {
            MAX_RANGE_LETTERS
        } else {
            1
        },
    );
    for pair in boundaries.windows(2) {
        debug_assert!(covering_classes >= 0);
        covering_classes += pair[0].1;
        if covering_classes > 0 {
            let mut range = (pair[0].0..pair[1].0).filter_map(char::from_u32);
            texts.extend(range.by_ref().take(per_range).map(String::from));
            is_exhaustive &= range.next().is_none();
        }
    }
    let mut texts: Vec<_> = texts.into_iter().collect();
    texts.compact_sort_by_key(|text| {
        (
            !literals.contains(text.as_str()),
            text.bytes().map(readability_rank).max(),
        )
    });
    SampleTexts {
        texts,
        is_exhaustive,
    }
}

/// Returns an endless sequence of a word's variants, which runs through every mixture of upper and lower case.
fn case_variants(text: &str) -> impl Iterator<Item = String> {
    (0u32..).map(move |mut capitals| {
        let recase = |character: char| {
            let is_capital = capitals & 1 == 1;
            capitals >>= u32::from(character.is_ascii_alphabetic());
            if is_capital {
                character.to_ascii_uppercase()
            } else {
                character.to_ascii_lowercase()
            }
        };
        text.chars().map(recase).collect()
    })
}

/// Adds a letter for each token for which no sample text was found. The token's name serves as its text.
fn name_tokens_without_example(grammars: &[&Grammar], letters: &mut Vec<SharedLetter>) {
    for (side, grammar) in grammars.iter().enumerate() {
        for terminal in grammar.terminals() {
            let definition = grammar.definition(terminal);
            if matches!(definition, TerminalDef::Token { .. })
                && !letters
                    .iter()
                    .any(|letter| letter.terminals[side] == [terminal])
            {
                let matches = grammars
                    .iter()
                    .map(|other| other.find_terminal(definition).into_iter().collect());
                letters.push(SharedLetter {
                    text: definition.to_string(),
                    terminals: matches.collect(),
                });
            }
        }
    }
}
