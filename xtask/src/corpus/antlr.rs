//! Checks ANTLR's own trees and error positions, for grammars with no code in them.

use std::path::{Path, PathBuf};

use allparse::{ErrorKind, Language};
use anyhow::{Context, Result, bail, ensure};
use cfg_formats::tree_to_antlr;

use super::{Run, read_text, rows};

/// A grammar that a folder's `index.tsv` lists.
pub struct Listed {
    pub name: String,
    pub folder: PathBuf,
    /// The file with the parser rules comes first.
    pub files: Vec<PathBuf>,
    pub start: String,
}

pub fn listed(corpus: &Path) -> Result<Vec<Listed>> {
    let entry = |[name, files, start, _, _]: [String; 5]| {
        let folder = corpus.join(&name);
        Listed {
            files: files.split(' ').map(|file| folder.join(file)).collect(),
            name,
            folder,
            start,
        }
    };
    Ok(rows(&corpus.join("index.tsv"))?
        .into_iter()
        .map(entry)
        .collect())
}

pub(super) fn answers(corpus: &Path, run: &mut Run) -> Result<()> {
    let answers: Vec<[String; 6]> = rows(&corpus.join("answers.tsv"))?;
    for grammar in listed(corpus)? {
        run.file(&grammar.folder, |run| {
            let builder = Language::builder().engine(run.engine.name());
            let language = builder.start(&grammar.start).open(&grammar.files[0])?;
            for [name, file, verdict, _, first_bad_token, _] in &answers {
                if *name != grammar.name {
                    continue;
                }
                let text = read_text(&grammar.folder.join(file))?;
                let outcome = if verdict == "accept" {
                    let expected = file.replacen("examples/", "expected/", 1) + ".tree";
                    check_tree(
                        &language,
                        &text,
                        &read_text(&grammar.folder.join(expected))?,
                    )
                } else {
                    check_rejection(&language, &text, first_bad_token.parse()?)
                };
                run.record(file, outcome);
            }
            Ok(())
        });
    }
    Ok(())
}

/// Checks that both the language's tree and the pick from the forest are ANTLR's.
fn check_tree(language: &Language, text: &str, expected: &str) -> Result<()> {
    let expected = expected.strip_suffix('\n').unwrap_or(expected);
    let direct = tree_to_antlr(&language.tree(text)?);
    same_tree(&direct, expected).context("the language's tree")?;
    let picked = tree_to_antlr(&language.parse(text)?.native_tree()?);
    same_tree(&picked, expected).context("the forest's tree")
}

/// Fails if two printed trees differ, and quotes both around the first difference.
pub fn same_tree(ours: &str, theirs: &str) -> Result<()> {
    const SHOWN: usize = 60;
    if ours == theirs {
        return Ok(());
    }
    let pairs = ours.chars().zip(theirs.chars());
    let common = pairs.take_while(|(a, b)| a == b).count();
    let around = |tree: &str| -> String {
        let rest = tree.chars().skip(common.saturating_sub(SHOWN));
        rest.take(2 * SHOWN).collect()
    };
    bail!(
        "we have `{}` where ANTLR has `{}`",
        around(ours),
        around(theirs)
    )
}

fn check_rejection(language: &Language, text: &str, expected: usize) -> Result<()> {
    let error = language.tree(text).err().context("it is accepted")?;
    let ErrorKind::Rejected(rejection) = error.kind() else {
        return Err(error.into());
    };
    let found = rejection.token();
    ensure!(
        found == Some(expected),
        "the first bad token is {found:?}, not {expected}"
    );
    Ok(())
}
