//! A tree in a terminal: top-down when it fits, and else as an outline.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use cfg_core::internal::printable;
use cfg_core::{Child, Subtree, Tree};
use unicode_width::UnicodeWidthStr;

const WIDEST: usize = 100;
const TALLEST: usize = 60;
const GAP: usize = 2;
const MOST_OUTLINE_LINES: usize = 200;

/// A tree in lines of text: top-down if it fits 100 columns, and else as an outline.
pub fn tree_as_text(tree: &Tree) -> String {
    let is_small = tree.input().len() <= WIDEST && tree.rules().len() <= WIDEST * TALLEST;
    let leaf = |leaf: cfg_core::Leaf<'_>| Some(Block::label(leaf_label(&leaf_text(leaf))));
    let node = |node: cfg_core::Subtree<'_>, children: Vec<_>| {
        Block::join(
            printable(node.name().chars()),
            children.into_iter().collect::<Option<_>>()?,
        )
    };
    match is_small.then(|| tree.fold(leaf, node)).flatten() {
        Some(block) => block
            .rows
            .iter()
            .map(|row| row.trim_end())
            .collect::<Vec<_>>()
            .join("\n"),
        None => outline(tree),
    }
}

/// It stands for the nodes that are left out, as the triangle in a linguist's tree does.
const CUT_DOWN: &str = "△";

/// Two trees of one phrase side by side, with each part that both have cut down to its text. Nothing if they are too large.
#[doc(hidden)]
pub fn side_by_side(phrases: [Subtree<'_>; 2]) -> Option<String> {
    let parts = |phrase: Subtree<'_>| {
        let mut parts = HashSet::new();
        phrase.fold(
            |leaf| leaf.terminal().index() as u64,
            |node, children| {
                let print = fingerprint(node, &children);
                parts.insert(print);
                print
            },
        );
        parts
    };
    let shared = &parts(phrases[0]) & &parts(phrases[1]);
    let [left, right] = phrases.map(|phrase| {
        let leaf = |leaf: cfg_core::Leaf<'_>| {
            let label = leaf_label(&leaf_text(leaf));
            (
                leaf.terminal().index() as u64,
                Some(Block::label(label.clone())),
                label,
            )
        };
        let node = |node: Subtree<'_>, children: Vec<(u64, Option<Block>, String)>| {
            let print = fingerprint(
                node,
                &children.iter().map(|child| child.0).collect::<Vec<_>>(),
            );
            let words: Vec<_> = children
                .iter()
                .map(|child| child.2.as_str())
                .filter(|text| !text.is_empty())
                .collect();
            let text: String = words.join(" ").chars().take(WIDEST + 1).collect();
            let below = match shared.contains(&print)
                && children
                    .iter()
                    .any(|child| child.1.as_ref().is_none_or(|b| b.rows.len() > 1))
            {
                true => {
                    let words = (!text.is_empty()).then(|| Block::label(text.clone()));
                    Block::join(CUT_DOWN.into(), Vec::from_iter(words)).map(|block| vec![block])
                }
                false => children.into_iter().map(|child| child.1).collect(),
            };
            (
                print,
                below.and_then(|below| Block::join(printable(node.name().chars()), below)),
                text,
            )
        };
        phrase.fold(leaf, node).1.map(|block| block.rows)
    });
    let (left, right) = (left?, right?);
    let width = |rows: &[String]| rows.iter().map(|row| row.width()).max().unwrap_or(0);
    let column = width(&left) + 3 * GAP;
    if column + width(&right) > WIDEST + WIDEST / 2 {
        return Some(format!("{}\n\n{}", left.join("\n"), right.join("\n")));
    }
    let rows = (0..left.len().max(right.len())).map(|index| {
        let [left, right] = [&left, &right].map(|rows| rows.get(index).map_or("", String::as_str));
        format!("{left}{}{right}", " ".repeat(column - left.width()))
            .trim_end()
            .to_owned()
    });
    Some(rows.collect::<Vec<_>>().join("\n"))
}

fn fingerprint(node: Subtree<'_>, children: &[u64]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one((
        node.rule().id(),
        node.span(),
        children,
    ))
}

/// A leaf as it is, but with a space at its edge made visible.
fn leaf_label(text: &str) -> String {
    let label = printable(text.chars());
    if label.trim().len() < label.len() || label.width() == 0 {
        format!("'{label}'")
    } else {
        label
    }
}

/// Rows of text, and the column at which a line from above meets them.
struct Block {
    rows: Vec<String>,
    root: usize,
}

impl Block {
    fn label(text: String) -> Self {
        Self {
            root: text.width().saturating_sub(1) / 2,
            rows: vec![text],
        }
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
            let needed = rows
                .iter()
                .zip(&child.rows)
                .map(|(left, right)| (left.width() + GAP).saturating_sub(indent(right)));
            let shift = needed.max().unwrap_or(0);
            rows.resize(rows.len().max(child.rows.len()), String::new());
            for (left, right) in rows.iter_mut().zip(&child.rows) {
                *left += &(" ".repeat(shift + indent(right) - left.width())
                    + right.trim_start_matches(' '));
            }
            roots.push(shift + child.root);
            if rows.iter().any(|row| row.width() > WIDEST) || rows.len() > TALLEST {
                return None;
            }
        }
        let (first, last) = (roots[0], roots[roots.len() - 1]);
        let root = if roots.len() % 2 == 1 {
            roots[roots.len() / 2]
        } else {
            first.midpoint(last)
        };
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
        let below = [branch.collect()]
            .into_iter()
            .chain(rows)
            .map(|row: String| " ".repeat(overhang) + &row);
        Some(Self {
            rows: [heading].into_iter().chain(below).collect(),
            root: root + overhang,
        })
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
        let (branch, below) = if children.peek().is_some() {
            ("├─ ", "│  ")
        } else {
            ("└─ ", "   ")
        };
        let (mut line, indent) = (format!("{indent}{branch}"), format!("{indent}{below}"));
        // A chain of only children shares a line.
        loop {
            let node = match child {
                Child::Leaf(leaf) => {
                    break line +=
                        &leaf_label(&leaf_text(leaf).chars().take(WIDEST).collect::<String>());
                }
                Child::Node(node) => node,
            };
            line += &printable(node.name().chars());
            let mut inner = node.children();
            match (inner.next(), inner.next()) {
                (None, _) => break line += " ─ ε",
                (Some(only), None) if line.width() < indent.width() + WIDEST => {
                    (child, line) = (only, line + " ─ ")
                }
                _ => break open.push((node.children().peekable(), indent)),
            }
        }
        lines.push(line);
    }
    lines.join("\n")
}

/// A leaf's text, or what a repair put in its place.
fn leaf_text(leaf: cfg_core::Leaf<'_>) -> std::borrow::Cow<'_, str> {
    if leaf.is_missing() {
        format!("<missing:{}>", leaf.name()).into()
    } else {
        leaf.text()
    }
}
