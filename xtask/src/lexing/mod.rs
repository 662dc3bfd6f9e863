//! The cross-check of the lexer: generated patterns and grammars, under each word of `%lexer`.

mod candidates;
mod oracle;
mod regex;
mod spec;

use std::collections::BTreeSet;
use std::ops::Range;

use allparse::{Engine, Grammar, Input, Limits};
use anyhow::{Context, Result, ensure};
use cfg_lexer::Lexer;
use fastrand::Rng;
use oracle::{MAX_EMPTY_TOKENS, Oracle, Token, Tokenizations};
use rayon::prelude::*;
use spec::{GrammarSpec, STRATEGIES};

const TEXTS_PER_GRAMMAR: usize = 25;
const MAX_TEXT_LENGTH: usize = 7;
const MAX_FAILURES_SHOWN: usize = 3;

/// How many cases there were of each kind.
#[derive(Clone, Copy, Default)]
struct Tally {
    passed: usize,
    sentences: usize,
    /// The sentences whose tokens are not all first choices.
    searched: usize,
    /// The sentences that have more than one tokenization.
    with_choice: usize,
}

/// Checks the grammars with these numbers on some short texts, and says whether all passed.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    let run = |number: u64| {
        let random = &mut Rng::with_seed(seed.rotate_left(32) ^ number);
        let spec = GrammarSpec::random(random, STRATEGIES[number as usize % STRATEGIES.len()]);
        let failed = |problem| format!("FAILED lexer, grammar {number}: {problem:#}\n{spec}");
        (spec.strategy, check_one(&spec, random).map_err(failed))
    };
    let outcomes: Vec<_> = numbers.into_par_iter().map(run).collect();
    let failures: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.1.as_ref().err())
        .collect();
    for failure in failures.iter().take(MAX_FAILURES_SHOWN) {
        println!("{failure}");
    }
    let total = |strategy: &str, count: fn(&Tally) -> usize| -> usize {
        let own = outcomes.iter().filter(|outcome| outcome.0 == strategy);
        own.flat_map(|outcome| &outcome.1).map(count).sum()
    };
    for strategy in STRATEGIES {
        println!(
            "lexer, {}: {} cases; {} are sentences, {} of them with several tokenizations and {} found by a search",
            if strategy.is_empty() {
                "default"
            } else {
                strategy
            },
            total(strategy, |tally| tally.passed),
            total(strategy, |tally| tally.sentences),
            total(strategy, |tally| tally.with_choice),
            total(strategy, |tally| tally.searched),
        );
    }
    let passed: usize = (STRATEGIES.iter())
        .map(|strategy| total(strategy, |tally| tally.passed))
        .sum();
    println!("lexer: {passed} passed, {} failed", failures.len());
    failures.is_empty()
}

/// Checks one grammar on random texts. The grammar as written is tokenized by the lexer alone, and the grammar as
/// printed and read back is tokenized with an engine's help.
fn check_one(spec: &GrammarSpec, random: &mut Rng) -> Result<Tally> {
    let grammar: Grammar = spec.to_string().parse()?;
    let stored: Grammar = serde_json::from_str(&serde_json::to_string(&grammar)?)?;
    ensure!(
        stored == grammar,
        "its stored form opens as another grammar"
    );
    let printed: Grammar = grammar.to_string().parse()?;
    let (lexer, parser) = (Lexer::new(&grammar)?, rtn::Parser::new(&grammar)?);
    let helped = cfg_lexer::WithLexer::new(rtn::Parser::new(&printed)?)?;
    let letters: &[u8] = if spec.has_indentation {
        b"aab- \n\n "
    } else {
        b"aaabbb-- "
    };
    let (limits, mut tally) = (Limits::default(), Tally::default());
    for _ in 0..TEXTS_PER_GRAMMAR {
        let length = random
            .usize(..=MAX_TEXT_LENGTH)
            .min(random.usize(1..=MAX_TEXT_LENGTH + 1));
        let text: String = (0..length)
            .map(|_| char::from(letters[random.usize(..letters.len())]))
            .collect();
        let Some(tokenizations) = Oracle::list(spec, &grammar, parser.stream(&limits), &text)?
        else {
            continue;
        };
        let compare_all = || -> Result<bool> {
            let is_conclusive = compare(&tokenizations, &lexer.tokenize(&text, &limits)?, &parser)?;
            compare(&tokenizations, &helped.tokenize(&text, &limits)?, &helped)
                .context("with an engine")?;
            if let Some(prefix) = lexer
                .prefix(&text, &limits)?
                .filter(|_| tokenizations.is_exhaustive && grammar.is_productive(grammar.start()))
            {
                let expected = prefix
                    .expected()
                    .map(|all| BTreeSet::from_iter(all.iter().copied()));
                ensure!(
                    expected == tokenizations.expected,
                    "it expects {expected:?}, not {:?}",
                    tokenizations.expected
                );
                let is_fed = parser.stream(&limits).feed_input(prefix.input()).is_ok();
                ensure!(
                    is_fed == expected.is_some(),
                    "a stream and the prefix disagree"
                );
                ensure!(
                    prefix.can_end() == tokenizations.sentence.is_some(),
                    "the prefix is wrong about its end"
                );
            }
            Ok(is_conclusive)
        };
        if compare_all().with_context(|| format!("on {text:?}"))? {
            tally.passed += 1;
            tally.sentences += usize::from(tokenizations.sentence.is_some());
            tally.searched += usize::from(tokenizations.needs_search);
            tally.with_choice += usize::from(tokenizations.sentences > 1);
        }
    }
    Ok(tally)
}

/// Compares the lexer's tokens with the oracle's. Returns `false` if the case is inconclusive: the lexer's sentence has
/// more empty tokens in a row than the oracle tries.
fn compare(tokenizations: &Tokenizations, input: &Input, engine: &dyn Engine) -> Result<bool> {
    let token = |index: usize| -> Token {
        let name = |&terminal| input.grammar().definition(terminal).to_string();
        (
            input.terminals_at(index).iter().map(name).collect(),
            input.byte_span(index..index + 1).unwrap_or_default(),
        )
    };
    let tokens: Vec<Token> = (0..input.len()).map(token).collect();
    let sentence = engine.recognize_input(input)?.then_some(&tokens);
    if sentence == tokenizations.sentence.as_ref() {
        return Ok(true);
    }
    let is_too_long = |row: &[Token]| {
        row.iter()
            .all(|token| token.1.is_empty() && token.0 == row[0].0)
    };
    ensure!(
        sentence.is_some() && tokens.windows(MAX_EMPTY_TOKENS + 1).any(is_too_long),
        "its tokens are {tokens:?}, and the oracle's {:?}",
        tokenizations.sentence
    );
    Ok(false)
}
