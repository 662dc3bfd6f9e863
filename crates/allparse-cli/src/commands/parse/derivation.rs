//! `--output derivation`: a tree as the sentential forms of its leftmost derivation.

use allparse::cfg_core::{Child, LimitExceeded, Subtree, Tree};

use crate::terminal::printable;

/// Formats the leftmost derivation of `tree`. Each sentential form repeats most of the one before, so the result is
/// quadratic in the input and is charged to the input's limits.
pub fn leftmost(tree: &Tree) -> Result<String, LimitExceeded> {
    let mut meter = tree.input().meter()?;
    let word = |child: &Child<'_, Subtree<'_>>| match child {
        Child::Node(node) => printable(node.name().chars()),
        Child::Leaf(leaf) => printable(leaf.text().chars()),
    };
    // `done` is the terminal prefix of the current form. `pending` is a stack of the rest, with the leftmost on top.
    let (mut done, mut pending) = (Vec::new(), vec![Child::Node(tree.root())]);
    let mut forms = vec![word(&pending[0])];
    while let Some(next) = pending.pop() {
        let Child::Node(node) = next else {
            done.push(word(&next));
            continue;
        };
        let first = pending.len();
        pending.extend(node.children());
        pending[first..].reverse();
        let words: Vec<_> = done
            .iter()
            .cloned()
            .chain(pending.iter().rev().map(word))
            .collect();
        let form = if words.is_empty() {
            "ε".into()
        } else {
            words.join(" ")
        };
        meter.work(50 * words.len() as u64)?;
        meter.hold(32 + 4 * form.len() as u64)?;
        forms.push(form);
    }
    Ok(forms.join(" ⇒ "))
}
