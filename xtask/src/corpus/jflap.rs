//! The folders of JFLAP files, and the words that each accepts and rejects.

use std::collections::BTreeMap;
use std::path::Path;

use allparse::automata::Automaton;
use anyhow::{Result, ensure};
use cfg_core::{Engine, Input, Limits};
use cfg_formats::jflap::{self, Structure};
use serde::Deserialize;

use super::{Run, read_text};

#[derive(Deserialize)]
struct Words {
    accept: Vec<String>,
    reject: Vec<String>,
}

#[derive(Deserialize)]
struct Row {
    file: String,
    #[serde(flatten)]
    words: Words,
}

/// The two layouts of an `expected.json`.
#[derive(Deserialize)]
#[serde(untagged)]
enum Expected {
    Rows(Vec<Row>),
    ByFile(BTreeMap<String, Words>),
}

/// Checks each file's words. An automaton is run directly, and also converted to a grammar and parsed with.
pub fn languages(folder: &Path, run: &mut Run) -> Result<()> {
    let limits = &Limits::default();
    let expected: Vec<_> = match serde_json::from_str(&read_text(&folder.join("expected.json"))?)? {
        Expected::Rows(rows) => rows.into_iter().map(|row| (row.file, row.words)).collect(),
        Expected::ByFile(words) => words.into_iter().collect(),
    };
    for (file, Words { accept, reject }) in expected {
        let path = folder.join(file);
        run.file(&path, |run| {
            ensure!(accept.len() + reject.len() > 0, "no words are listed");
            let (grammar, automaton) = match jflap::read(&read_text(&path)?)? {
                Structure::Grammar(grammar) => (grammar, None),
                Structure::Automaton(file) => {
                    let automaton = Automaton::from_jflap(&file, limits)?;
                    (automaton.to_grammar(limits)?, Some(automaton))
                }
                _ => anyhow::bail!("it holds neither a grammar nor an automaton"),
            };
            let engine = run.prepare(&grammar)?;
            let check = |word: &str, expected: bool| -> Result<()> {
                ensure!(
                    engine.recognize(word)? == expected,
                    "its grammar does not say {expected}"
                );
                if let Some(automaton) = &automaton {
                    let input = Input::from_text(automaton.alphabet(), word, limits)?;
                    ensure!(
                        automaton.accepts_input(&input)? == expected,
                        "its run does not say {expected}"
                    );
                }
                Ok(())
            };
            for (words, expected) in [(&accept, true), (&reject, false)] {
                words
                    .iter()
                    .for_each(|word| run.record(word, check(word, expected)));
            }
            Ok(())
        });
    }
    Ok(())
}
