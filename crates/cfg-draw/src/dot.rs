//! Writes diagrams in Graphviz's DOT language.

use crate::diagram::{Diagram, Shape};
use crate::svg::HIGHLIGHT;

/// Quotes a label. Graphviz interprets both backslash escapes and HTML entities in it, so both are escaped.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}

pub(crate) fn write(diagrams: &[Diagram], note: Option<&str>) -> String {
    let is_left_to_right = diagrams.iter().any(|diagram| diagram.is_left_to_right);
    let mut text = format!(
        "digraph {{\n  {};\n",
        if is_left_to_right {
            "rankdir=LR"
        } else {
            "ordering=out"
        }
    );
    for (part, diagram) in diagrams.iter().enumerate() {
        let kind = if diagram.title.is_empty() {
            "part"
        } else {
            "cluster"
        };
        text += &format!(
            "  subgraph {kind}{part} {{\n    label={};\n",
            quoted(&diagram.title)
        );
        for (index, node) in diagram.nodes.iter().enumerate() {
            let shape = match node.shape {
                Shape::Text | Shape::Word => "plaintext",
                Shape::Box if node.colour == HIGHLIGHT => "box, penwidth=2",
                Shape::Box => "box",
                Shape::Circle | Shape::State => "circle",
                Shape::Final => "doublecircle",
            };
            let (label, colour) = (quoted(&node.label), node.colour);
            text += &format!(
                "    n{part}_{index} [label={label}, shape={shape}, color=\"{colour}\", fontcolor=\"{colour}\"];\n"
            );
        }
        for edge in &diagram.edges {
            let label = if edge.label.is_empty() {
                String::new()
            } else {
                format!("label={}, ", quoted(&edge.label))
            };
            text += &format!(
                "    n{part}_{} -> n{part}_{} [{label}color=\"{}\"];\n",
                edge.from, edge.to, edge.colour
            );
        }
        text += "  }\n";
    }
    text + &note
        .map(|note| format!("  label={};\n", quoted(note)))
        .unwrap_or_default()
        + "}\n"
}
