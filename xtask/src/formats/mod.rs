//! The cross-check of the readers and writers. A generated grammar is written in a dialect and read, and is then
//! converted to each notation and read again. Every grammar that is read must have the language of the expressions.

mod dialects;
mod spec;

use std::collections::BTreeSet;
use std::ops::Range;

use allparse::{Engine, Grammar};
use anyhow::{Context, Result, bail, ensure};
use cfg_formats::{Notation, WriteError};
use dialects::Dialect;
use spec::GrammarSpec;

/// Checks the grammars with these numbers on every short word, and says whether all passed.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    crate::tally::check_each("formats", numbers, |number| {
        let spec =
            GrammarSpec::random(&mut fastrand::Rng::with_seed(seed.rotate_left(32) ^ number));
        let dialect = Dialect::ALL[number as usize % Dialect::ALL.len()];
        check_one(&spec, dialect)
            .map_err(|problem| format!("{problem:#}\n{}", dialect.write(&spec)))
    })
}

/// Returns the number of grammars that were read and checked.
fn check_one(spec: &GrammarSpec, dialect: Dialect) -> Result<usize> {
    let (words, language) = (spec.words(), spec.language());
    let read = |file_name: &str, text: &str| -> Result<Grammar> {
        let grammar = Notation::detect(file_name, text).read(text)?;
        compare(&grammar, &words, &language).map(|()| grammar)
    };
    let grammar = read(dialect.file_name(), &dialect.write(spec))
        .with_context(|| format!("as {dialect:?}"))?;
    let mut checked = 1;
    for &notation in Notation::ALL {
        match notation.write(&grammar) {
            Ok(text) => {
                read(&format!("converted.{notation}"), &text)
                    .with_context(|| format!("converted to\n{text}"))?;
                checked += 1;
            }
            Err(WriteError::ReadOnly(_)) => {}
            // JFLAP has no capital terminals, and no wide classes.
            Err(WriteError::CannotSay { .. }) if notation == Notation::Jflap => {}
            Err(error) => bail!("it is not written as {notation}: {error}"),
        }
    }
    Ok(checked)
}

fn compare(grammar: &Grammar, words: &BTreeSet<String>, language: &BTreeSet<String>) -> Result<()> {
    let engine = allparse::Parser::new(grammar)?;
    for word in words {
        let is_accepted = engine.recognize(word)?;
        let verdict = if is_accepted { "accepted" } else { "rejected" };
        ensure!(
            is_accepted == language.contains(word),
            "{word:?} is {verdict}"
        );
    }
    Ok(())
}
