//! `cargo xtask lark`: compares our trees and rejections with real Lark's, under each of its parsers and lexers.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};

use allparse::cfg_core::Position;
use allparse::cfg_lark::Failure;
use allparse::{Engine, Error, ErrorKind, Language, Notation};
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::corpus::lark::{Case, check, larks_position, options};

#[derive(clap::Args)]
pub struct Args {
    /// How many grammars to make
    #[arg(long, value_name = "N", default_value_t = 300)]
    grammars: u32,
    /// The seed of the first
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// An interpreter that has Lark [default: one of our own]
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

/// One grammar under one set of options.
#[derive(Deserialize)]
struct Trial {
    seed: u64,
    grammar: String,
    options: Map<String, Value>,
    /// The texts with Lark's results, or `None` if Lark rejects the grammar.
    cases: Option<Vec<Case>>,
}

#[derive(Default)]
struct Counts {
    trees: usize,
    rejections: usize,
    /// Lark rejects these, and its table has a conflict.
    lost_to_conflicts: usize,
    refused_grammars: usize,
    failures: usize,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let python = args
        .python
        .map_or_else(|| crate::tools::python_with("lark"), Ok)?;
    let mut lark = Command::new(python)
        .arg(crate::root().join("xtask/peers/lark_trials.py"))
        .args([args.seed.to_string(), args.grammars.to_string()])
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot run Python")?;
    let mut by_parser: BTreeMap<String, Counts> = BTreeMap::new();
    for line in BufReader::new(lark.stdout.take().context("no output")?).lines() {
        let trial: Trial = serde_json::from_str(&line?)?;
        let word = |name: &str| trial.options[name].as_str().unwrap_or_default();
        let counts = by_parser
            .entry(format!("{} {}", word("parser"), word("lexer")))
            .or_default();
        if let Err(difference) = compare(&trial, counts) {
            counts.failures += 1;
            let options = Value::from(trial.options.clone());
            println!(
                "FAILED seed {} under {options}: {difference:#}\n{}",
                trial.seed, trial.grammar
            );
        }
    }
    ensure!(
        lark.wait()?.success() && !by_parser.is_empty(),
        "Lark gave no answers"
    );
    for (parser, counts) in &by_parser {
        println!(
            "{parser}: {} trees, {} rejections and {} refused grammars agree; \
             {} texts are lost to a conflict; {} grammars differ",
            counts.trees,
            counts.rejections,
            counts.refused_grammars,
            counts.lost_to_conflicts,
            counts.failures
        );
    }
    Ok(ExitCode::from(u8::from(
        by_parser.values().any(|counts| counts.failures > 0),
    )))
}

fn compare(trial: &Trial, counts: &mut Counts) -> Result<()> {
    let builder = Language::builder()
        .notation(Notation::Lark)
        .lark(options(&trial.options)?);
    let read = builder.read(&*trial.grammar);
    let parser = read
        .as_ref()
        .ok()
        .and_then(|language| language.lexer().lark());
    let conflicts = parser.map_or(Vec::new(), |parser| parser.conflicts().to_vec());
    let is_refused = read.is_err() || conflicts.iter().any(|conflict| conflict.winner.is_some());
    let cases = match (&trial.cases, is_refused) {
        (None, true) => {
            counts.refused_grammars += 1;
            return Ok(());
        }
        (None, false) => bail!("only Lark refuses it"),
        (Some(_), true) if read.is_ok() => bail!("only we have two rules in conflict"),
        (Some(cases), _) => cases,
    };
    let language = read?;
    let converted: Language = language.grammar().to_string().parse().context("as .cfg")?;
    for case in cases {
        let outcome =
            check(&language, case).and_then(|()| check(&converted, case).context("as .cfg"));
        match (outcome, case.error) {
            (Ok(()), None) => counts.trees += 1,
            (Ok(()), Some(_)) => counts.rejections += 1,
            (Err(difference), _) => match known_difference(&language, case) {
                Some(KnownDifference::UnproductiveRule) => counts.rejections += 1,
                Some(KnownDifference::Conflict) => counts.lost_to_conflicts += 1,
                None => return Err(difference.context(format!("{:?}", case.text))),
            },
        }
    }
    Ok(())
}

/// Why our rejection may lie elsewhere than Lark's. The manual lists both causes.
enum KnownDifference {
    /// Lark reads on into a rule that derives nothing, and so rejects later than we do.
    UnproductiveRule,
    /// Lark's LALR parser rejects a prefix of a sentence, which only a conflict on its path can make it do.
    Conflict,
}

/// Explains a mismatch on a text that Lark rejects. Our model of Lark's parser must stop exactly where the real one
/// does, so that only the engines' verdict differs, and only in the direction that the cause allows.
fn known_difference(language: &Language, case: &Case) -> Option<KnownDifference> {
    let (grammar, text) = (language.grammar(), &*case.text);
    let parser = language.lexer().lark()?;
    let input = language.tokenize(text, language.limits()).ok()?;
    let larks_offset = match parser
        .derive(text, grammar.start(), language.limits())
        .err()?
    {
        Failure::Characters { at, .. } => at,
        Failure::Token(token, _) => token.start as usize,
        Failure::End(_) => text.len(),
        _ => return None,
    };
    let position = match larks_offset == text.len() {
        true => larks_position(language, &input, input.len()).ok()?,
        false => Position::of_offset(text, larks_offset).into(),
    };
    if Some(position) != case.error {
        return None;
    }
    // The offset of the first token that no sentence can have; or for a sentence, one past the end.
    let our_offset = match language.parse(text).as_ref().map_err(Error::kind) {
        Ok(_) => text.len() + 1,
        Err(ErrorKind::Rejected(rejection)) => match rejection.token()? {
            token if token == input.len() => text.len(),
            token => input.byte_span(token..token + 1)?.start,
        },
        Err(_) => return None,
    };
    let has_unproductive_rule = grammar
        .nonterminals()
        .any(|nonterminal| !grammar.is_productive(nonterminal));
    match our_offset.cmp(&larks_offset) {
        Ordering::Less if has_unproductive_rule => Some(KnownDifference::UnproductiveRule),
        Ordering::Greater if !parser.conflicts().is_empty() => Some(KnownDifference::Conflict),
        _ => None,
    }
}
