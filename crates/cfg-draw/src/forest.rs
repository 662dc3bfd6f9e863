//! Converts a forest to a diagram. A node with one alternative has edges directly to its children. Any other node has
//! an edge to a numbered circle for each alternative.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use cfg_core::{Child, Forest};

use crate::diagram::{Diagram, Shape};
use crate::svg::{FOREGROUND, HIGHLIGHT, MUTED, TERMINAL_COLOUR};
use crate::text::label;

const MAX_NODES: usize = 120;
const MAX_EDGES: usize = 200;
const MAX_CHILDREN: usize = 30;
/// One colour for each alternative that is drawn. They are distinguishable with red-green colour blindness.
const COLOURS: [&str; 4] = ["#0069b4", "#c2258a", "#8a6d00", "#5b3fb5"];

/// Builds the diagram breadth first until it is full. Also returns a note if part of the forest is left out.
pub(crate) fn diagram(forest: &Forest) -> (Diagram, Option<String>) {
    let mut diagram = Diagram::default();
    let middle = |span: Range<usize>| (span.start + span.end) as f64;
    let root = diagram.add_node(
        label(forest.root().name()),
        Shape::Box,
        FOREGROUND,
        middle(forest.root().span()),
    );
    let (mut nodes, mut leaves) = (HashMap::from([(forest.root(), root)]), HashMap::new());
    let (mut queue, mut is_truncated) = (VecDeque::from([(forest.root(), root)]), false);
    while let Some((node, id)) = queue.pop_front() {
        let alternatives: Vec<_> = node.alternatives().take(COLOURS.len() + 1).collect();
        let (rank, is_ambiguous) = (middle(node.span()), alternatives.len() > 1);
        if is_ambiguous {
            diagram.nodes[id].colour = HIGHLIGHT;
            diagram.legend = Some("Orange: an ambiguous node. Circles: its alternatives, by rule.");
        }
        let is_full = diagram.nodes.len() > MAX_NODES || diagram.edges.len() > MAX_EDGES;
        let shown = if is_full {
            &[]
        } else {
            &alternatives[..alternatives.len().min(COLOURS.len())]
        };
        if shown.len() < alternatives.len()
            || shown
                .iter()
                .any(|alternative| alternative.children().len() > MAX_CHILDREN)
        {
            is_truncated = true;
            diagram.nodes[id].label += " …";
        }
        for (alternative, colour) in shown.iter().zip(COLOURS) {
            let (mut parent, colour) = (id, if is_ambiguous { colour } else { MUTED });
            if is_ambiguous {
                parent = diagram.add_node(
                    alternative.rule().number().to_string(),
                    Shape::Circle,
                    colour,
                    rank,
                );
                diagram.add_edge(id, parent, String::new(), colour);
            }
            if alternative.children().is_empty() {
                let empty = diagram.add_node("ε".into(), Shape::Text, MUTED, rank);
                diagram.add_edge(parent, empty, String::new(), colour);
            }
            for child in alternative.children().iter().take(MAX_CHILDREN) {
                let child = match *child {
                    Child::Leaf(leaf) => *leaves.entry(leaf.span()).or_insert_with(|| {
                        diagram.add_node(
                            label(&leaf.text()),
                            Shape::Word,
                            TERMINAL_COLOUR,
                            middle(leaf.span()),
                        )
                    }),
                    Child::Node(node) => *nodes.entry(node).or_insert_with(|| {
                        queue.push_back((node, diagram.nodes.len()));
                        diagram.add_node(
                            label(node.name()),
                            Shape::Box,
                            FOREGROUND,
                            middle(node.span()),
                        )
                    }),
                };
                diagram.add_edge(parent, child, String::new(), colour);
            }
        }
    }
    (
        diagram,
        is_truncated.then(|| "Truncated: a node with … has more below it.".into()),
    )
}
