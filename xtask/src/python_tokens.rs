//! `cargo xtask python-tokens`: compares the lexer with Python's own `tokenize`, on Python's standard library.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};

use allparse::{Engine, Input, Language};
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

#[derive(clap::Args)]
pub struct Args {
    /// The interpreter, of version 3.11 or older
    #[arg(long, value_name = "PATH", default_value = "python3")]
    python: PathBuf,
}

#[derive(Deserialize)]
struct File {
    path: String,
    /// The file's text, or `None` if Python or its `tokenize` rejects it.
    text: Option<String>,
    /// The type and the text of each.
    tokens: Vec<(String, String)>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let language = Language::open(crate::root().join("fixtures/python.cfg"))?;
    let mut python = Command::new(&args.python)
        .arg(crate::root().join("xtask/peers/python_tokens.py"))
        .stdout(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot run {}", args.python.display()))?;
    let (mut agreed, mut tokens, mut differed, mut invalid) = (0, 0, 0, 0);
    for line in BufReader::new(python.stdout.take().context("no output")?).lines() {
        let file: File = serde_json::from_str(&line?)?;
        match file
            .text
            .map(|text| compare(&language, &text, &file.tokens))
        {
            None => invalid += 1,
            Some(Ok(())) => (agreed, tokens) = (agreed + 1, tokens + file.tokens.len()),
            Some(Err(difference)) => {
                differed += 1;
                println!("FAILED {}: {difference}", file.path);
            }
        }
    }
    ensure!(
        python.wait()?.success() && agreed + differed > 0,
        "Python gave no tokens"
    );
    println!(
        "{agreed} files with {tokens} tokens agree, {differed} differ; Python or its `tokenize` refuses {invalid}"
    );
    Ok(ExitCode::from(u8::from(differed > 0)))
}

fn compare(language: &Language, text: &str, expected: &[(String, String)]) -> Result<()> {
    let input = language.tokenize(text, language.limits())?;
    for (index, (kind, text)) in expected.iter().enumerate() {
        // Python gives an INDENT the white space before it, which is skipped text here.
        let theirs = (kind.as_str(), if kind == "INDENT" { "" } else { text });
        let (kind, text) = (kind_at(&input, index), input.token_text(index));
        if (&*kind, &*text) != theirs {
            let position = input
                .position(index)
                .map_or("the end".into(), |at| at.to_string());
            bail!("at {position} we have {kind} {text:?}, and Python has {theirs:?}");
        }
    }
    ensure!(input.len() == expected.len(), "we have more tokens");
    ensure!(language.recognize_input(&input)?, "its tokens are rejected");
    Ok(())
}

/// Returns a token's type as Python names it.
fn kind_at(input: &Input, token: usize) -> String {
    let name = |&terminal| match input.grammar().definition(terminal) {
        definition if definition.text().is_some() => "OP".into(),
        definition => definition.to_string().replace("OPERATOR", "OP"),
    };
    let names: Vec<String> = input.terminals_at(token).iter().map(name).collect();
    names.join("|")
}
