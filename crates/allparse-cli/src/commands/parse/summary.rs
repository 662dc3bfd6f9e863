//! The human-readable summary of an accepted input: the count, some trees, and the ambiguous nodes.

use allparse::cfg_core::{Forest, ParseError};
use allparse::cfg_draw::tree_as_text;
use allparse::explain::describe_ambiguities;

use super::selection::{Selection, exact_count};

const MAX_DIGITS: usize = 200;

pub fn describe(forest: &Forest, selection: Selection) -> Result<String, ParseError> {
    let (count, trees) = (exact_count(forest)?, selection.trees(forest)?);
    let mut text = match count.to_u64() {
        Some(1) => "accepted: 1 derivation".into(),
        _ if count.is_infinite() => "accepted: infinitely many derivations".into(),
        _ => format!("accepted: {} derivations", abbreviate(count.to_string())),
    };
    let noun = match selection {
        Selection::First(_) => "tree",
        Selection::Picked(_) => "picked tree",
        Selection::Best(_) => "best tree",
        Selection::Sample { .. } => "sample",
    };
    for (number, tree) in (1..).zip(&trees) {
        let weight = forest
            .grammar()
            .is_weighted()
            .then(|| format!(", ln weight {:.6}", tree.ln_weight()));
        let has_heading = count != 1 || weight.is_some();
        let heading = if has_heading {
            format!("{noun} {number}{}:\n", weight.unwrap_or_default())
        } else {
            String::new()
        };
        text += &format!("\n\n{heading}{}", tree_as_text(tree));
    }
    if matches!(selection, Selection::First(_)) && !trees.is_empty() && count != trees.len() as u64
    {
        text += "\n\n--max-trees N shows more trees.";
    }
    if forest.is_ambiguous() {
        text += &format!("\n\nambiguous at:\n{}", describe_ambiguities(forest));
    }
    Ok(text)
}

/// Abbreviates a count of more than [`MAX_DIGITS`] digits in scientific notation.
fn abbreviate(digits: String) -> String {
    match digits.len() {
        0..=MAX_DIGITS => digits,
        length => format!(
            "about {}.{} × 10^{}",
            &digits[..1],
            &digits[1..3],
            length - 1
        ),
    }
}
