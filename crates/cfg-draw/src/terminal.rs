//! Draws trees as text for a terminal: top-down if they fit, and otherwise as an indented outline.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use cfg_core::internal::printable;
use cfg_core::{Child, Subtree, Tree};
use unicode_width::UnicodeWidthStr;

const MAX_WIDTH: usize = 100;
const MAX_HEIGHT: usize = 60;
const GAP: usize = 2;
const MAX_OUTLINE_LINES: usize = 200;

/// Draws a tree as lines of text: top-down if it fits in 100 columns, and otherwise as an indented outline.
pub fn tree_as_text(tree: &Tree) -> String {
    let is_small = tree.input().len() <= MAX_WIDTH && tree.rules().len() <= MAX_WIDTH * MAX_HEIGHT;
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

/// Stands for the nodes that are left out, as the triangle in a linguist's tree does.
const ELISION: &str = "△";

/// Draws two derivations of one phrase side by side as text, to show where they differ.
///
/// A subtree that occurs in both is abbreviated to `△` above its text. If the two are too wide together, one is drawn
/// under the other. Returns `None` if either is too large to draw.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
///
/// let grammar: Grammar = "S -> A | B\nA -> 'x'\nB -> 'x'".parse()?;
/// let input = Input::from_text(&grammar, "x", &Limits::default())?;
/// let by_a = Tree::from_rules(&input, &[0, 2].map(RuleId::from_index))?;
/// let by_b = Tree::from_rules(&input, &[1, 3].map(RuleId::from_index))?;
/// let text = cfg_draw::side_by_side([by_a.root(), by_b.root()]).ok_or("too large")?;
/// assert!(text.lines().any(|line| line.split_whitespace().eq(["A", "B"])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn side_by_side(phrases: [Subtree<'_>; 2]) -> Option<String> {
    let subtree_hashes = |phrase: Subtree<'_>| {
        let mut subtree_hashes = HashSet::new();
        phrase.fold(
            |leaf| leaf.terminal().index() as u64,
            |node, children| {
                let hash = fingerprint(node, &children);
                subtree_hashes.insert(hash);
                hash
            },
        );
        subtree_hashes
    };
    let shared = &subtree_hashes(phrases[0]) & &subtree_hashes(phrases[1]);
    let [left, right] = phrases.map(|phrase| {
        // Each child folds to its hash, its drawing (`None` if that is too large), and its text.
        let leaf = |leaf: cfg_core::Leaf<'_>| {
            let label = leaf_label(&leaf_text(leaf));
            (
                leaf.terminal().index() as u64,
                Some(Block::label(label.clone())),
                label,
            )
        };
        let node = |node: Subtree<'_>, children: Vec<(u64, Option<Block>, String)>| {
            let hash = fingerprint(
                node,
                &children.iter().map(|child| child.0).collect::<Vec<_>>(),
            );
            let words: Vec<_> = children
                .iter()
                .map(|child| child.2.as_str())
                .filter(|text| !text.is_empty())
                .collect();
            let text: String = words.join(" ").chars().take(MAX_WIDTH + 1).collect();
            let below = match shared.contains(&hash)
                && children
                    .iter()
                    .any(|child| child.1.as_ref().is_none_or(|b| b.rows.len() > 1))
            {
                true => {
                    let words = (!text.is_empty()).then(|| Block::label(text.clone()));
                    Block::join(ELISION.into(), Vec::from_iter(words)).map(|block| vec![block])
                }
                false => children.into_iter().map(|child| child.1).collect(),
            };
            (
                hash,
                below.and_then(|below| Block::join(printable(node.name().chars()), below)),
                text,
            )
        };
        phrase.fold(leaf, node).1.map(|block| block.rows)
    });
    let (left, right) = (left?, right?);
    let width = |rows: &[String]| rows.iter().map(|row| row.width()).max().unwrap_or(0);
    let column = width(&left) + 3 * GAP;
    if column + width(&right) > MAX_WIDTH + MAX_WIDTH / 2 {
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

/// Hashes a subtree from its rule, its span and the hashes of its children.
fn fingerprint(node: Subtree<'_>, children: &[u64]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one((
        node.rule().id(),
        node.span(),
        children,
    ))
}

/// Returns a leaf's label, which is quoted if it is blank or starts or ends with a space.
fn leaf_label(text: &str) -> String {
    let label = printable(text.chars());
    if label.trim().len() < label.len() || label.width() == 0 {
        format!("'{label}'")
    } else {
        label
    }
}

/// A drawn subtree: its rows of text, and the column of its root.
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

    /// Draws a node called `name` above its children. Returns `None` if the result would be too large.
    fn join(name: String, mut children: Vec<Self>) -> Option<Self> {
        if children.is_empty() {
            children.push(Self::label("ε".into()));
        }
        let (mut rows, mut roots) = (Vec::<String>::new(), Vec::new());
        for child in children {
            // Each child goes as far left as its rows allow, so a shallow subtree can overhang the base of a deep one.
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
            if rows.iter().any(|row| row.width() > MAX_WIDTH) || rows.len() > MAX_HEIGHT {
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
        // A long name may stick out to the left of its children, which then move right.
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

/// Draws a tree as an indented outline of at most [`MAX_OUTLINE_LINES`] lines.
fn outline(tree: &Tree) -> String {
    let mut lines = vec![printable(tree.root().name().chars())];
    let mut stack = vec![(tree.root().children().peekable(), String::new())];
    while let Some((children, indent)) = stack.last_mut() {
        let Some(mut child) = children.next() else {
            stack.pop();
            continue;
        };
        if lines.len() == MAX_OUTLINE_LINES {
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
                        &leaf_label(&leaf_text(leaf).chars().take(MAX_WIDTH).collect::<String>());
                }
                Child::Node(node) => node,
            };
            line += &printable(node.name().chars());
            let mut inner = node.children();
            match (inner.next(), inner.next()) {
                (None, _) => break line += " ─ ε",
                (Some(only), None) if line.width() < indent.width() + MAX_WIDTH => {
                    (child, line) = (only, line + " ─ ")
                }
                _ => break stack.push((node.children().peekable(), indent)),
            }
        }
        lines.push(line);
    }
    lines.join("\n")
}

/// Returns a leaf's text, or `<missing:NAME>` if a repair inserted it.
fn leaf_text(leaf: cfg_core::Leaf<'_>) -> std::borrow::Cow<'_, str> {
    if leaf.is_missing() {
        format!("<missing:{}>", leaf.name()).into()
    } else {
        leaf.text()
    }
}
