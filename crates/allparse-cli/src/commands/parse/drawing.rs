//! A tree in a terminal: top-down when it fits, and else as an outline.

use cfg_core::{Child, Tree};
use unicode_width::UnicodeWidthStr;

use crate::snippet::printable;

const WIDEST: usize = 100;
const TALLEST: usize = 60;
const GAP: usize = 2;
const MOST_OUTLINE_LINES: usize = 200;

pub fn draw(tree: &Tree) -> String {
    let is_small = tree.input().len() <= WIDEST && tree.rules().len() <= WIDEST * TALLEST;
    let leaf = |leaf: cfg_core::Leaf<'_>| Some(Block::label(leaf_label(&leaf.text())));
    let node = |node: cfg_core::Subtree<'_>, children: Vec<_>| {
        Block::join(printable(node.name().chars()), children.into_iter().collect::<Option<_>>()?)
    };
    match is_small.then(|| tree.fold(leaf, node)).flatten() {
        Some(block) => block.rows.iter().map(|row| row.trim_end()).collect::<Vec<_>>().join("\n"),
        None => outline(tree),
    }
}

/// A leaf as it is, but with a space at its edge made visible.
fn leaf_label(text: &str) -> String {
    let label = printable(text.chars());
    if label.trim().len() < label.len() || label.width() == 0 { format!("'{label}'") } else { label }
}

/// Rows of text, and the column at which a line from above meets them.
struct Block {
    rows: Vec<String>,
    root: usize,
}

impl Block {
    fn label(text: String) -> Self {
        Self { root: text.width().saturating_sub(1) / 2, rows: vec![text] }
    }

    /// Nothing if the result would not fit.
    fn join(name: String, mut children: Vec<Self>) -> Option<Self> {
        if children.is_empty() {
            children.push(Self::label("ε".into()));
        }
        let (mut rows, mut roots) = (Vec::<String>::new(), Vec::new());
        for child in children {
            // Each child goes as far left as its rows allow, so that a shallow one sits above a deep one's feet.
            let indent = |row: &str| row.len() - row.trim_start_matches(' ').len();
            let needed =
                rows.iter().zip(&child.rows).map(|(left, right)| (left.width() + GAP).saturating_sub(indent(right)));
            let shift = needed.max().unwrap_or(0);
            rows.resize(rows.len().max(child.rows.len()), String::new());
            for (left, right) in rows.iter_mut().zip(&child.rows) {
                *left += &(" ".repeat(shift + indent(right) - left.width()) + right.trim_start_matches(' '));
            }
            roots.push(shift + child.root);
            if rows.iter().any(|row| row.width() > WIDEST) || rows.len() > TALLEST {
                return None;
            }
        }
        let (first, last) = (roots[0], roots[roots.len() - 1]);
        let root = if roots.len() % 2 == 1 { roots[roots.len() / 2] } else { first.midpoint(last) };
        let branch = (0..=last).map(|column| match (column == root, roots.contains(&column)) {
            _ if column < first => ' ',
            _ if first == last => '│',
            _ if column == first => '┌',
            _ if column == last => '┐',
            (true, true) => '┼',
            (true, false) => '┴',
            (false, true) => '┬',
            (false, false) => '─',
        });
        let label = Self::label(name);
        let overhang = label.root.saturating_sub(root);
        let heading = " ".repeat(root + overhang - label.root) + &label.rows[0];
        let below = [branch.collect()].into_iter().chain(rows).map(|row: String| " ".repeat(overhang) + &row);
        Some(Self { rows: [heading].into_iter().chain(below).collect(), root: root + overhang })
    }
}

fn outline(tree: &Tree) -> String {
    let mut lines = vec![printable(tree.root().name().chars())];
    let mut open = vec![(tree.root().children().peekable(), String::new())];
    while let Some((children, indent)) = open.last_mut() {
        let Some(mut child) = children.next() else {
            open.pop();
            continue;
        };
        if lines.len() == MOST_OUTLINE_LINES {
            lines.push("... (--output tree prints all of it)".into());
            break;
        }
        let (branch, below) = if children.peek().is_some() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        let (mut line, indent) = (format!("{indent}{branch}"), format!("{indent}{below}"));
        // A chain of only children shares a line.
        loop {
            let node = match child {
                Child::Leaf(leaf) => break line += &leaf_label(&leaf.text().chars().take(WIDEST).collect::<String>()),
                Child::Node(node) => node,
            };
            line += &printable(node.name().chars());
            let mut inner = node.children();
            match (inner.next(), inner.next()) {
                (None, _) => break line += " ─ ε",
                (Some(only), None) if line.width() < indent.width() + WIDEST => (child, line) = (only, line + " ─ "),
                _ => break open.push((node.children().peekable(), indent)),
            }
        }
        lines.push(line);
    }
    lines.join("\n")
}
