//! Draws a tree top-down, with each subtree in a column of its own.

use cfg_core::{Child, Tree};

use crate::diagram::{Diagram, Shape};
use crate::svg::{Canvas, FOREGROUND, LINE_HEIGHT, MUTED, TERMINAL_COLOUR};
use crate::text::{for_latex, label, width};

const MAX_NODES: usize = 400;
const MAX_CHILDREN: usize = 40;
const MAX_DEPTH: usize = 50;
const LEVEL_HEIGHT: f64 = 52.0;
const GAP: f64 = 18.0;
/// TeX allows no length over 16,383 points. A tree that is this wide as SVG may come near that in a proportional font.
const MAX_TEX_WIDTH: f64 = 8_000.0;

/// The nodes that are drawn, in breadth-first order. The children of a node are therefore contiguous.
#[derive(Clone, Debug)]
pub(crate) struct TreeLayout(Vec<Entry>);

#[derive(Clone, Debug)]
struct Entry {
    label: String,
    colour: &'static str,
    depth: usize,
    children: std::ops::Range<usize>,
}

impl TreeLayout {
    /// Collects the top of a tree. Also returns a note if part of it is left out.
    pub(crate) fn new(tree: &Tree) -> (Self, Option<String>) {
        let entry = |text: &str, colour, depth| Entry {
            label: label(text),
            colour,
            depth,
            children: 0..0,
        };
        let mut entries = vec![entry(tree.root().name(), FOREGROUND, 0)];
        let (mut queue, mut is_truncated) =
            (std::collections::VecDeque::from([(0, tree.root())]), false);
        while let Some((index, node)) = queue.pop_front() {
            let (first, depth) = (entries.len(), entries[index].depth + 1);
            let max_children = if first < MAX_NODES && depth < MAX_DEPTH {
                MAX_CHILDREN
            } else {
                0
            };
            let mut children = node.children();
            for child in children.by_ref().take(max_children) {
                entries.push(match child {
                    Child::Leaf(leaf) => entry(&leaf.text(), TERMINAL_COLOUR, depth),
                    Child::Node(node) => {
                        queue.push_back((entries.len(), node));
                        entry(node.name(), FOREGROUND, depth)
                    }
                });
            }
            if children.next().is_some() {
                is_truncated = true;
                entries.push(entry("…", MUTED, depth));
            } else if entries.len() == first {
                entries.push(entry("ε", MUTED, depth));
            }
            entries[index].children = first..entries.len();
        }
        (
            Self(entries),
            is_truncated.then(|| "Truncated: each … stands for a part of the tree.".into()),
        )
    }

    /// The width of each node's column.
    fn widths(&self) -> Vec<f64> {
        let mut widths = vec![0.0; self.0.len()];
        for (index, entry) in self.0.iter().enumerate().rev() {
            widths[index] =
                (width(&entry.label) + GAP).max(widths[entry.children.clone()].iter().sum());
        }
        widths
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas) {
        let entries = &self.0;
        let widths = self.widths();
        let (mut lefts, mut centres) = (vec![0.0; entries.len()], vec![0.0; entries.len()]);
        // Top down: centre the children's columns within their parent's.
        for (index, entry) in entries.iter().enumerate() {
            let mut left = lefts[index]
                + (widths[index] - widths[entry.children.clone()].iter().sum::<f64>()) / 2.0;
            for child in entry.children.clone() {
                lefts[child] = left;
                left += widths[child];
            }
        }
        // Bottom up: centre each label over its children, but keep it within its own column.
        for (index, entry) in entries.iter().enumerate().rev() {
            let (below, half) = (
                &centres[entry.children.clone()],
                (width(&entry.label) + GAP) / 2.0,
            );
            let wanted = below
                .first()
                .zip(below.last())
                .map_or(0.0, |(first, last): (&f64, &f64)| first.midpoint(*last));
            centres[index] = wanted
                .max(lefts[index] + half)
                .min(lefts[index] + widths[index] - half);
            let y = entry.depth as f64 * LEVEL_HEIGHT + LINE_HEIGHT / 2.0;
            canvas.text((centres[index], y), &entry.label, entry.colour);
            for child in entry.children.clone() {
                canvas.path(
                    &[
                        (centres[index], y + 11.0),
                        (centres[child], y + LEVEL_HEIGHT - 12.0),
                    ],
                    MUTED,
                    false,
                );
            }
        }
        canvas.advance(
            widths[0],
            entries[entries.len() - 1].depth as f64 * LEVEL_HEIGHT + LINE_HEIGHT,
        );
    }

    /// Converts to a diagram, for DOT output.
    pub(crate) fn diagram(&self) -> Diagram {
        let mut diagram = Diagram::default();
        for (index, entry) in self.0.iter().enumerate() {
            diagram.add_node(entry.label.clone(), Shape::Text, entry.colour, 0.0);
            entry
                .children
                .clone()
                .for_each(|child| diagram.add_edge(index, child, String::new(), MUTED));
        }
        diagram
    }

    pub(crate) fn latex(&self, note: Option<&str>) -> String {
        let mut text = note.map(|note| format!("% {note}\n")).unwrap_or_default();
        text += "\\documentclass[border=8pt]{standalone}\n\\usepackage[T1]{fontenc}\n\\usepackage{forest}\n";
        text += "\\begin{document}\n\\begin{forest}";
        if self.widths()[0] > MAX_TEX_WIDTH {
            // On its side, a leaf takes one line however long it is.
            text += "\nfor tree={grow'=east, anchor=west, child anchor=west, parent anchor=east, s sep=1pt}";
        }
        // `None` marks the end of a node's children.
        let mut pending = vec![Some(&self.0[0])];
        while let Some(next) = pending.pop() {
            let Some(entry) = next else {
                text.push(']');
                continue;
            };
            let style = if entry.colour == TERMINAL_COLOUR {
                ", font=\\itshape"
            } else {
                ""
            };
            text += &format!(
                "\n{}[{{{}}}{style}",
                "  ".repeat(entry.depth),
                for_latex(&entry.label)
            );
            pending.push(None);
            pending.extend(self.0[entry.children.clone()].iter().rev().map(Some));
        }
        text + "\n\\end{forest}\n\\end{document}\n"
    }
}
