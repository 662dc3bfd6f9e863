//! Printing a tree as one line of brackets.

use std::fmt::{self, Write};

use super::{Subtree, Tree};
use crate::Child;

/// Writes a label or a leaf so that it holds no bracket and no white space.
fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let is_special = |c: char| matches!(c, '(' | ')' | '\\') || c.is_whitespace() || c.is_control();
    // Most texts are plain ASCII, which a test on bytes shows without decoding them.
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !matches!(byte, b'(' | b')' | b'\\');
    if text.bytes().all(is_plain) || !text.contains(is_special) {
        return f.write_str(text);
    }
    text.chars().try_for_each(|character| match character {
        '(' => f.write_str("-LRB-"),
        ')' => f.write_str("-RRB-"),
        '\\' | '\t' | '\n' | '\r' => write!(f, "{}", character.escape_default()),
        ' ' => f.write_str("\\s"),
        _ if character.is_whitespace() || character.is_control() => {
            write!(f, "{}", character.escape_unicode())
        }
        _ => f.write_char(character),
    })
}

impl fmt::Display for Subtree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // For each open node, the index after its last entry.
        let mut ends = Vec::new();
        let input = &self.tree.input;
        let all_skipped = input
            .applied_edits()
            .map_or(&[][..], |applied_edits| &applied_edits.skipped);
        let mut skipped = all_skipped
            .iter()
            .skip_while(|(token, _)| *token < self.span().start)
            .peekable();
        let mut write_skipped = |f: &mut fmt::Formatter<'_>, before: usize| {
            while let Some((_, bytes)) = skipped.next_if(|(token, _)| *token < before) {
                f.write_str(" (SKIPPED ")?;
                write_escaped(
                    f,
                    input
                        .text()
                        .and_then(|text| text.get(bytes.clone()))
                        .unwrap_or_default(),
                )?;
                f.write_char(')')?;
            }
            Ok(())
        };
        // NLTK takes a backslash before a bracket for an escape, unless a space separates them.
        let mut is_after_backslash = false;
        for index in self.indexes() {
            if !self.tree.entries[index].kind().is_form() {
                match self.tree.child(index) {
                    Child::Node(node) => {
                        f.write_str(if ends.is_empty() { "(" } else { " (" })?;
                        write_escaped(f, node.name())?;
                        is_after_backslash = node.name().ends_with('\\');
                        ends.push(node.indexes().end);
                    }
                    Child::Leaf(leaf) if leaf.is_missing() => {
                        write_skipped(f, leaf.span().end)?;
                        f.write_str(" (MISSING ")?;
                        write_escaped(f, &leaf.name())?;
                        f.write_char(')')?;
                    }
                    Child::Leaf(leaf) => {
                        write_skipped(f, leaf.span().end)?;
                        f.write_char(' ')?;
                        let text = leaf.text();
                        write_escaped(f, &text)?;
                        is_after_backslash = text.ends_with('\\');
                    }
                }
            }
            while ends.pop_if(|end| *end == index + 1).is_some() {
                if ends.is_empty() && self.index == 0 {
                    write_skipped(f, usize::MAX)?;
                }
                f.write_str(if std::mem::take(&mut is_after_backslash) {
                    " )"
                } else {
                    ")"
                })?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}
