//! Generates inputs for a grammar: the empty one, sentences, sentences with one edit, and random tokens.

use cfg_core::{Grammar, Rule, Split, Symbol, Terminal, TerminalDef};
use fastrand::Rng;

use super::{Scale, below, one_in, pick};

/// A token that no generated literal matches.
const UNKNOWN_TOKEN: &str = "z";

/// Returns distinct inputs as lists of tokens, the shortest first.
pub(crate) fn inputs(random: &mut Rng, grammar: &Grammar, scale: Scale) -> Vec<Vec<String>> {
    let sentences = SentenceSampler::new(grammar);
    let mut inputs = vec![Vec::new()];
    let lengths = match scale {
        Scale::LongInput(min_length) => vec![5, min_length + below(random, 8)],
        Scale::Scannerless => vec![2, 4, 7, 10 + below(random, 6), 20 + below(random, 20)],
        _ => vec![1, 2, 3, 4, 5 + below(random, 4)],
    };
    for (index, &length) in lengths.iter().enumerate() {
        let sentence = match sentences.sample(random, length) {
            Some(sentence) => sentence,
            None => random_tokens(random, grammar, length.min(3)),
        };
        if index % 2 == 1 || one_in(random, 4) {
            inputs.push(mutate(random, grammar, sentence.clone()));
        }
        inputs.push(sentence);
    }
    inputs.push(random_tokens(random, grammar, 3));
    inputs.sort_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));
    inputs.dedup();
    inputs
}

/// Returns a random sequence of tokens that `terminal` matches.
fn sample_tokens(random: &mut Rng, grammar: &Grammar, terminal: Terminal) -> Vec<String> {
    let text = match grammar.definition(terminal) {
        TerminalDef::Caseless(text) => text
            .chars()
            .map(|c| {
                if one_in(random, 3) {
                    c.to_ascii_uppercase()
                } else {
                    c.to_ascii_lowercase()
                }
            })
            .collect(),
        TerminalDef::Class(class) => {
            // The edges of ranges are where classes overlap, and the letters are what the other terminals use.
            let edges = class
                .ranges()
                .flat_map(|range| [*range.start(), *range.end()]);
            let characters: Vec<char> = edges
                .chain(('a'..='d').filter(|&letter| class.contains(letter)))
                .collect();
            if characters.is_empty() {
                UNKNOWN_TOKEN.to_owned()
            } else {
                pick(random, &characters).to_string()
            }
        }
        other => other.to_string(),
    };
    if grammar.split() == Split::Chars {
        text.chars().map(String::from).collect()
    } else {
        vec![text]
    }
}

/// Returns the tokens of random terminals, with an occasional unknown token.
fn random_tokens(random: &mut Rng, grammar: &Grammar, terminals: usize) -> Vec<String> {
    let mut tokens = Vec::new();
    for _ in 0..terminals {
        if grammar.terminal_count() == 0 || one_in(random, 16) {
            tokens.push(UNKNOWN_TOKEN.to_owned());
        } else {
            let terminal = Terminal::from_index(below(random, grammar.terminal_count()));
            tokens.extend(sample_tokens(random, grammar, terminal));
        }
    }
    tokens
}

/// Applies one random edit: a deletion, a replacement, a swap, a truncation or an insertion.
fn mutate(random: &mut Rng, grammar: &Grammar, mut tokens: Vec<String>) -> Vec<String> {
    let at = below(random, tokens.len() + 1);
    match below(random, 5) {
        0 if at < tokens.len() => drop(tokens.remove(at)),
        1 if at < tokens.len() => drop(tokens.splice(at..=at, random_tokens(random, grammar, 1))),
        2 if at + 1 < tokens.len() => tokens.swap(at, at + 1),
        3 if !tokens.is_empty() => drop(tokens.pop()),
        _ => drop(tokens.splice(at..at, random_tokens(random, grammar, 1))),
    }
    tokens
}

/// Samples sentences of a grammar.
struct SentenceSampler<'g> {
    grammar: &'g Grammar,
    /// For each productive nonterminal, the length of its shortest string, and a rule that derives it without a cycle.
    shortest: Vec<Option<(usize, Rule<'g>)>>,
}

impl<'g> SentenceSampler<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let mut sentences = Self {
            grammar,
            shortest: vec![None; grammar.nonterminal_count()],
        };
        let mut shrank = true;
        while std::mem::take(&mut shrank) {
            for rule in grammar.rules().chain(grammar.rules().rev()) {
                let Some(length) = sentences.shortest_length(rule.rhs()) else {
                    continue;
                };
                let known = &mut sentences.shortest[rule.lhs().index()];
                if known.is_none_or(|(min_length, _)| length < min_length) {
                    *known = Some((length, rule));
                    shrank = true;
                }
            }
        }
        sentences
    }

    /// Returns the length of the shortest string that `symbols` derive, or `None` if they derive none.
    fn shortest_length(&self, symbols: &[Symbol]) -> Option<usize> {
        symbols
            .iter()
            .try_fold(0usize, |sum, symbol| match symbol.nonterminal() {
                Some(nonterminal) => {
                    Some(sum.saturating_add(self.shortest[nonterminal.index()]?.0))
                }
                None => Some(sum.saturating_add(1)),
            })
    }

    /// Expands random nonterminals until the sentential form needs at least `length` terminals, and then completes it by
    /// the shortest rules. Returns `None` if the grammar has no sentence near that length.
    fn sample(&self, random: &mut Rng, length: usize) -> Option<Vec<String>> {
        let mut form = vec![Symbol::from(self.grammar.start())];
        let mut min_length = self
            .shortest_length(&form)
            .filter(|&min_length| min_length < length + 40)?;
        for _ in 0..6 * length + 10 {
            let nonterminal_positions: Vec<usize> = (0..form.len())
                .filter(|&at| form[at].nonterminal().is_some())
                .collect();
            if min_length >= length || nonterminal_positions.is_empty() {
                break;
            }
            let at = *pick(random, &nonterminal_positions);
            let mut rules: Vec<_> = self.grammar.rules_of(form[at].nonterminal()?).collect();
            rules.retain(|rule| {
                self.shortest_length(rule.rhs())
                    .is_some_and(|min_length| min_length < length + 40)
            });
            let has_nonterminal = |rule: &Rule<'_>| {
                rule.rhs()
                    .iter()
                    .any(|symbol| symbol.nonterminal().is_some())
            };
            if (nonterminal_positions.len() == 1 || length > 20)
                && min_length + 1 < length
                && rules.iter().any(has_nonterminal)
            {
                rules.retain(has_nonterminal);
            }
            let rhs = pick(random, &rules).rhs();
            min_length =
                min_length + self.shortest_length(rhs)? - self.shortest_length(&form[at..=at])?;
            form.splice(at..=at, rhs.iter().copied());
        }
        let mut tokens = Vec::new();
        form.reverse();
        while let Some(symbol) = form.pop() {
            match symbol {
                Symbol::Terminal(terminal) => {
                    tokens.extend(sample_tokens(random, self.grammar, terminal))
                }
                Symbol::Nonterminal(nonterminal) => match self.shortest[nonterminal.index()]? {
                    (0, _) => {}
                    (_, rule) => form.extend(rule.rhs().iter().rev()),
                },
            }
        }
        Some(tokens)
    }
}
