//! The tokens that some grammars can tell apart, each with a text.

use std::collections::BTreeSet;

use cfg_core::internal::Lists;
use cfg_core::internal::lexicon::{LexerAction, lexicon};
use cfg_core::{Grammar, Input, Limits, Split, Terminal, TerminalDef};
use cfg_lexer::Lexer;
use cfg_scan::survey::{Facts, Survey, awkwardness};
use rustc_hash::FxHashSet;

use super::{lexed, patterns, table_limits};
use crate::InspectError;

/// An index into a [`Vocabulary`]. Letters are in the order of their texts, with control characters last.
pub(crate) type Letter = u32;

/// How many characters of a range are spelled out.
const WIDEST_RANGE: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// One text stands for all that match the same terminals.
    Representatives,
    /// Each character of a class is a letter.
    Characters,
}

#[derive(Debug)]
pub(crate) struct Vocabulary {
    texts: Vec<String>,
    /// The plain terminals that each letter matches.
    terminals: Lists<Terminal>,
    pub(crate) separator: &'static str,
    /// Whether every set of terminals that a token can match has a letter.
    pub(crate) is_complete: bool,
    /// Whether every text that a token can have is a letter.
    pub(crate) is_exhaustive: bool,
}

impl Vocabulary {
    /// For each grammar, the same letters.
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
        let (mut texts, mut is_exhaustive) = candidates(&definitions, spelling);
        let mut is_complete = true;
        if definitions
            .iter()
            .any(|definition| matches!(definition, TerminalDef::Token { .. }))
        {
            is_exhaustive = false;
            is_complete = patterns::add_examples(&definitions, &mut texts);
            // A literal is also an example of each pattern that matches it.
            let mut known = FxHashSet::default();
            texts.retain(|text| known.insert(text.clone()));
        }
        let mut surveys: Vec<_> = lexers.iter().map(Lexer::survey).collect();
        // The definitions do not tell all of a lexer with declarations of its own, or with look-around.
        if !is_complete || grammars.iter().any(|grammar| !lexicon(grammar).is_empty()) {
            is_complete = N == 1
                || (is_complete
                    && grammars
                        .iter()
                        .all(|grammar| lexicon(grammar).rules.is_empty()));
            for survey in surveys.iter_mut().flatten() {
                let (samples, has_all) = survey.samples();
                let is_regular = |one: &Facts| one.is_regular || one.outcome == LexerAction::Skip;
                is_complete &= has_all && survey.lexemes().iter().all(is_regular);
                texts.extend(samples.into_iter().map(|sample| sample.text));
            }
            let mut known = FxHashSet::default();
            texts.retain(|text| known.insert(text.clone()));
        }
        let (mut letters, mut seen, mut meter) = (
            Vec::new(),
            FxHashSet::default(),
            table_limits(limits).meter(),
        );
        for text in texts {
            for matches in readings(&grammars, &mut surveys, &text, limits)? {
                let count: usize = matches.iter().map(Vec::len).sum();
                meter.hold((100 + text.len() + 8 * count) as u64)?;
                if count > 0 && (seen.insert(matches.clone()) || spelling == Spelling::Characters) {
                    letters.push((text.clone(), matches));
                }
            }
        }
        add_unspelled_tokens(&grammars, &surveys, &mut letters);
        if !is_complete {
            name_tokens_without_example(&grammars, &mut letters);
        }
        letters.sort_by_cached_key(|(text, _)| (text.starts_with(char::is_control), text.clone()));
        Ok(std::array::from_fn(|side| {
            let mut terminals = Lists::default();
            letters
                .iter()
                .for_each(|letter| terminals.push(letter.1[side].iter().copied()));
            let skips_spaces = match &mut surveys[side] {
                Some(survey) => lexed::skips_spaces(survey),
                None => grammars[side].split() == Split::Words,
            };
            let texts = letters.iter().map(|letter| letter.0.clone()).collect();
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

    pub(crate) fn letters_of_terminals(&self, terminals: usize) -> Lists<Letter> {
        let pairs = (0..self.len() as Letter)
            .flat_map(|l| self.terminals(l).iter().map(move |t| (t.index(), l)));
        Lists::grouped(terminals, pairs)
    }
}

/// For each token that a text can be, the terminals that it matches in each grammar.
fn readings(
    grammars: &[&Grammar],
    surveys: &mut [Option<Survey<'_>>],
    text: &str,
    limits: &Limits,
) -> Result<Vec<Vec<Vec<Terminal>>>, InspectError> {
    let mut sides = Vec::new();
    for (grammar, survey) in grammars.iter().zip(surveys) {
        sides.push(match survey {
            Some(survey) => lexed::tokens_of(grammar, survey, text),
            None => vec![
                Input::from_words(grammar, &[text], limits)?
                    .terminals_at(0)
                    .to_vec(),
            ],
        });
    }
    let count = sides.iter().map(Vec::len).max().unwrap_or(0);
    let reading = |index: usize| {
        let of_side = |tokens: &Vec<Vec<Terminal>>| tokens.get(index).or(tokens.last()).cloned();
        sides
            .iter()
            .map(|tokens| of_side(tokens).unwrap_or_default())
            .collect()
    };
    Ok((0..count).map(reading).collect())
}

/// Such a token is the same in another grammar if its terminals have the same definitions.
fn add_unspelled_tokens(
    grammars: &[&Grammar],
    surveys: &[Option<Survey<'_>>],
    letters: &mut Vec<(String, Vec<Vec<Terminal>>)>,
) {
    for (side, (grammar, survey)) in grammars.iter().zip(surveys).enumerate() {
        let Some(survey) = survey else { continue };
        let is_spelled =
            |terminal| (letters.iter()).any(|letter| letter.1[side].contains(&terminal));
        for (text, terminals) in lexed::unspelled_tokens(grammar, survey, is_spelled) {
            let in_other = |other: &&Grammar| {
                let definitions = terminals.iter().map(|&one| grammar.definition(one));
                definitions
                    .filter_map(|one| other.find_terminal(one))
                    .collect()
            };
            let letter = (text, grammars.iter().map(in_other).collect());
            if !letters.contains(&letter) {
                letters.push(letter);
            }
        }
    }
}

/// Texts that cover every overlap of literals and classes, the most readable first, and whether they are all there are.
fn candidates(definitions: &[&TerminalDef], spelling: Spelling) -> (Vec<String>, bool) {
    let (mut texts, mut cuts, mut is_exhaustive) = (BTreeSet::new(), Vec::new(), true);
    let literals: BTreeSet<_> = definitions
        .iter()
        .filter_map(|definition| definition.text())
        .collect();
    for definition in definitions {
        texts.extend(
            definition
                .text()
                .filter(|text| !text.is_empty())
                .map(String::from),
        );
        match definition {
            TerminalDef::Class(class) => {
                cuts.extend(
                    class
                        .ranges()
                        .flat_map(|r| [(*r.start() as u32, 1), (*r.end() as u32 + 1, -1)]),
                );
            }
            TerminalDef::Caseless(text) => {
                is_exhaustive &= text.chars().filter(char::is_ascii_alphabetic).count() < 2;
                texts.extend([text.to_ascii_lowercase(), text.to_ascii_uppercase()]);
                texts.extend(
                    recasings(text)
                        .take(WIDEST_RANGE)
                        .find(|other| !literals.contains(other.as_str())),
                );
            }
            _ => {}
        }
    }
    let characters = texts.iter().filter_map(|text| text.parse::<char>().ok());
    cuts.extend(
        characters.flat_map(|character| [(character as u32, 0), (character as u32 + 1, 0)]),
    );
    cuts.extend(['!', '0', 'a', '¡'].map(|readable| (readable as u32, 0)));
    cuts.sort_unstable();
    let (mut open, most) = (
        0,
        if spelling == Spelling::Characters {
            WIDEST_RANGE
        } else {
            1
        },
    );
    for pair in cuts.windows(2) {
        open += pair[0].1;
        if open > 0 {
            let mut range = (pair[0].0..pair[1].0).filter_map(char::from_u32);
            texts.extend(range.by_ref().take(most).map(String::from));
            is_exhaustive &= range.next().is_none();
        }
    }
    let mut texts: Vec<_> = texts.into_iter().collect();
    texts.sort_by_key(|text| {
        (
            !literals.contains(text.as_str()),
            text.bytes().map(awkwardness).max(),
        )
    });
    (texts, is_exhaustive)
}

/// A word with its letters in each mixture of cases.
fn recasings(text: &str) -> impl Iterator<Item = String> {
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

/// A token whose pattern could not be explored is spelled by its name.
fn name_tokens_without_example(
    grammars: &[&Grammar],
    letters: &mut Vec<(String, Vec<Vec<Terminal>>)>,
) {
    for (side, grammar) in grammars.iter().enumerate() {
        for terminal in grammar.terminals() {
            let definition = grammar.definition(terminal);
            if matches!(definition, TerminalDef::Token { .. })
                && !letters.iter().any(|l| l.1[side] == [terminal])
            {
                let matches = grammars
                    .iter()
                    .map(|other| other.find_terminal(definition).into_iter().collect());
                letters.push((definition.to_string(), matches.collect()));
            }
        }
    }
}
