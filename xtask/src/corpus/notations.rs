//! The folders of grammars in other notations.

use std::path::Path;

use anyhow::{Result, ensure};
use cfg_core::Engine;

use super::{Run, files, read_grammar, read_text};

/// Grammars of the `abnf` folder, their start symbols, and the folders of inputs that they accept.
const ABNF_INPUTS: [(&str, &str, &str); 2] = [
    ("toml-1.0.0.abnf", "toml", "toml"),
    ("rfc8259-json.abnf", "JSON-text", "json"),
];

fn check_accepted(engine: &dyn Engine, text: &str) -> Result<()> {
    ensure!(engine.recognize(text)?, "it is rejected");
    Ok(())
}

/// Checks that every grammar in the folder can be read.
pub fn all_read(folder: &Path, run: &mut Run) -> Result<()> {
    for path in files(folder)? {
        run.file(&path, |_| read_grammar(&path).map(drop));
    }
    Ok(())
}

/// Checks that each `.input` file is a sentence of the `.ebnf` file beside it, but not with a stray bracket before it.
pub fn own_inputs(folder: &Path, run: &mut Run) -> Result<()> {
    for path in files(folder)?
        .iter()
        .filter(|path| path.extension() == Some("ebnf".as_ref()))
    {
        run.file(path, |run| {
            let engine = run.prepare(&read_grammar(path)?)?;
            let text = read_text(&path.with_extension("input"))?;
            check_accepted(&engine, &text)?;
            ensure!(
                !engine.recognize(&format!("){text}"))?,
                "a stray bracket is accepted"
            );
            Ok(())
        });
    }
    Ok(())
}

pub fn abnf(folder: &Path, run: &mut Run) -> Result<()> {
    all_read(folder, run)?;
    if !run.takes_long_inputs() {
        println!("  inputs skipped: they are too long for this engine");
        return Ok(());
    }
    for (grammar, start, inputs) in ABNF_INPUTS {
        run.file(&folder.join(inputs), |run| {
            let engine = run.prepare(&read_grammar(&folder.join(grammar))?.with_start(start)?)?;
            for path in files(&folder.join(inputs))? {
                run.record(
                    &path.to_string_lossy(),
                    read_text(&path).and_then(|text| check_accepted(&engine, &text)),
                );
            }
            Ok(())
        });
    }
    let own = folder.join("rfc5234-abnf.abnf");
    run.file(Path::new("ABNF's grammar on itself"), |run| {
        // The file is indented as the RFC prints it, and ABNF wants a rule to start its line.
        let text = read_text(&own)?;
        let indents = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(|line| line.len() - line.trim_start().len());
        let margin = indents.min().unwrap_or(0);
        let text: String = text
            .lines()
            .flat_map(|line| [line.get(margin..).unwrap_or_default(), "\r\n"])
            .collect();
        check_accepted(&run.prepare(&read_grammar(&own)?)?, &text)
    });
    Ok(())
}

/// The documents of the folders `accept` and `reject`, under the one grammar beside them.
pub(super) fn documents(folder: &Path, run: &mut Run) -> Result<()> {
    for path in files(folder)? {
        run.file(&path, |run| {
            let parser = run.prepare(&read_grammar(&path)?)?;
            for (verdict, is_sentence) in [("accept", true), ("reject", false)] {
                for document in files(&folder.join(verdict))? {
                    let check = || {
                        let found = parser.recognize(&read_text(&document)?)?;
                        ensure!(found == is_sentence, "it should {verdict} it");
                        Ok(())
                    };
                    run.record(&document.to_string_lossy(), check());
                }
            }
            Ok(())
        });
    }
    Ok(())
}
