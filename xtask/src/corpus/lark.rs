//! Checks Lark's own trees and error positions.

use std::path::Path;

use allparse::cfg_core::Position;
use allparse::cfg_core::internal::lexicon::lexicon;
use allparse::cfg_lark::Failure;
use allparse::{Engine, ErrorKind, Input, Language, LarkOptions, Tree};
use anyhow::{Context, Result, bail, ensure};
use cfg_formats::tree_to_json;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Run, read_text, rows};

/// Lark's result for one text.
#[derive(Deserialize)]
pub struct Case {
    pub text: String,
    pub start: String,
    /// A node is `{"t": data, "c": children}`, and a token `[type, text]`.
    #[serde(default)]
    pub tree: Value,
    pub error: Option<LineColumn>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub struct LineColumn {
    line: i64,
    column: i64,
}

impl From<Position> for LineColumn {
    fn from(position: Position) -> Self {
        Self {
            line: position.line() as i64,
            column: position.column() as i64,
        }
    }
}

/// Converts the arguments of `lark.Lark`, and the attributes of its indenter, to our options.
pub fn options<'a>(
    settings: impl IntoIterator<Item = (&'a String, &'a Value)>,
) -> Result<LarkOptions> {
    let word = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), String::from)
    };
    settings
        .into_iter()
        .try_fold(LarkOptions::default(), |options, (name, value)| {
            let words = value
                .as_array()
                .map_or(vec![word(value)], |list| list.iter().map(word).collect());
            Ok(options.with(name, &words.join("+"))?)
        })
}

pub(super) fn answers(corpus: &Path, run: &mut Run) -> Result<()> {
    for [name, file, arguments, indenter, _, _] in rows(&corpus.join("index.tsv"))? {
        let folder = corpus.join(name);
        run.file(&folder, |run| {
            let mut settings: Map<String, Value> = serde_json::from_str(&arguments)?;
            if !indenter.is_empty() {
                settings.extend(serde_json::from_str::<Map<_, _>>(&indenter)?);
            }
            let lines = read_text(&folder.join("cases.jsonl"))?;
            let cases: Vec<Case> = lines
                .lines()
                .map(serde_json::from_str)
                .collect::<Result<_, _>>()?;
            let builder = Language::builder()
                .engine(run.engine.name())
                .lark(options(&settings)?);
            for same_start in cases.chunk_by(|left, right| left.start == right.start) {
                let language = builder
                    .clone()
                    .start(&same_start[0].start)
                    .open(folder.join(&file))?;
                for case in same_start {
                    let shown: String = case.text.chars().take(40).collect();
                    run.record(&format!("{shown:?}"), check(&language, case));
                }
            }
            Ok(())
        });
    }
    Ok(())
}

/// Checks that `language` gives Lark's tree, or rejects the text at Lark's position.
pub fn check(language: &Language, case: &Case) -> Result<()> {
    let Some(expected) = case.error else {
        return check_tree(language, case);
    };
    let error = language.tree(&*case.text).err().context("it is accepted")?;
    let ErrorKind::Rejected(rejection) = error.kind() else {
        return Err(error.into());
    };
    let token = rejection.token().context("the rejection has no position")?;
    let found = larks_position(
        language,
        &language.tokenize(&case.text, language.limits())?,
        token,
    )?;
    ensure!(
        found == expected,
        "it is rejected at {found:?}, not at {expected:?}"
    );
    Ok(())
}

/// Checks that the tree is Lark's, and that an engine's forest contains it.
fn check_tree(language: &Language, case: &Case) -> Result<()> {
    let tree = language.tree(&*case.text)?;
    let ours = as_lark_prints(&tree)?;
    if ours != case.tree {
        bail!("we have {ours} where Lark has {}", case.tree);
    }
    cfg_crosscheck::lark::check_tree(&tree, allparse::Parser::new).map_err(anyhow::Error::msg)
}

fn as_lark_prints(tree: &Tree) -> Result<Value> {
    fn convert(value: &Value) -> Value {
        match value["children"].as_array() {
            Some(children) => {
                let children: Vec<Value> = children.iter().map(convert).collect();
                json!({"t": value.get("label").unwrap_or(&value["rule"]), "c": children})
            }
            None if value.is_null() => Value::Null,
            None => json!([value["token"], value["text"]]),
        }
    }
    Ok(convert(&serde_json::from_str(&tree_to_json(tree))?))
}

/// Returns the position that Lark reports for an error at a token. Its LALR parser gives the end of the input the
/// position of the last token, and its Earley parser gives it none.
pub fn larks_position(language: &Language, input: &Input, mut token: usize) -> Result<LineColumn> {
    let (grammar, text) = (language.grammar(), input.text().unwrap_or_default());
    let parser = language.lexer().lark().context("it is no Lark grammar")?;
    if token == input.len() && parser.stack(grammar.start()).is_none() {
        return Ok(LineColumn {
            line: -1,
            column: -1,
        });
    }
    token = token.min(input.len().saturating_sub(1));
    let mut position = input.position(token).unwrap_or(Position::new(1, 1));
    // An indent or dedent has the position of a line end, which the input lacks if that was within brackets.
    let made = lexicon(grammar).indentation;
    if made
        .is_some_and(|made| input.matches(token, made.indent) || input.matches(token, made.dedent))
        && let Err(Failure::Token(made, _)) =
            parser.derive(text, grammar.start(), language.limits())
        && input
            .byte_span(token..token + 1)
            .is_some_and(|own| own.start == made.end as usize)
    {
        position = Position::of_offset(text, made.start as usize);
    } else if input
        .byte_span(token..token + 1)
        .is_some_and(|own| own.is_empty())
    {
        let mut before = (0..token)
            .rev()
            .filter(|&index| !input.token_text(index).is_empty());
        position = before
            .next()
            .and_then(|index| input.position(index))
            .unwrap_or(position);
    }
    Ok(position.into())
}
