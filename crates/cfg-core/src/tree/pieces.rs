//! The text of a tree with nothing left out: its leaves, and what was skipped between them.

use std::ops::Range;

use super::{Leaf, Tree};

/// A part of a tree's text: one leaf, or all the text between two leaves.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'t> {
    text: &'t str,
    start: usize,
    leaf: Option<Leaf<'t>>,
}

impl<'t> Piece<'t> {
    /// Returns its text, exactly as the input has it.
    pub fn text(self) -> &'t str {
        self.text
    }

    /// Returns the bytes of the input that it covers.
    pub fn byte_span(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Returns its leaf, or `None` for white space, comments, a byte-order mark, and the text of hidden symbols.
    pub fn leaf(self) -> Option<Leaf<'t>> {
        self.leaf
    }
}

impl Tree {
    /// Returns the leaves and the text between them, from left to right. Their texts together are the input, byte for
    /// byte, so a formatter can keep the comments. An input that was made of terminals has no text, and so no pieces.
    ///
    /// ```
    /// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
    ///
    /// let grammar: Grammar = "S -> 'hello' 'world'".parse()?;
    /// let input = Input::from_text(&grammar, " hello  world", &Limits::default())?;
    /// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
    /// let texts: Vec<_> = tree.pieces().map(|piece| piece.text()).collect();
    /// assert_eq!(texts, [" ", "hello", "  ", "world"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let text = self.input().text().unwrap_or_default();
        let piece = move |bytes: Range<usize>, leaf| Piece {
            start: bytes.start,
            text: &text[bytes],
            leaf,
        };
        let leaves = self.leaves();
        let leaves = leaves.filter_map(|leaf| Some((leaf.byte_span()?, Some(leaf))));
        let mut done = 0;
        leaves
            .chain([(text.len()..text.len(), None)])
            .flat_map(move |(bytes, leaf)| {
                let between = std::mem::replace(&mut done, bytes.end)..bytes.start;
                let between = (!between.is_empty()).then(|| piece(between, None));
                between
                    .into_iter()
                    .chain(leaf.is_some().then(|| piece(bytes, leaf)))
            })
    }
}

impl<'a> Leaf<'a> {
    /// Returns the text that was skipped between the token before this leaf and its own first token, or `None` if the
    /// input has no text.
    pub fn skipped_before(self) -> Option<&'a str> {
        let (input, first) = (self.input(), self.span().start);
        let start = match first {
            0 => 0,
            _ => input.byte_span(first - 1..first)?.end,
        };
        input.text()?.get(start..self.byte_span()?.start)
    }
}
