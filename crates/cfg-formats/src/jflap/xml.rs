//! The XML that every version of JFLAP writes.

use cfg_core::{Diagnostic, GrammarError, LimitExceeded, Limits, Position, Resource};
use roxmltree::Node;

use super::EMPTY_SIGNS;

/// JFLAP's elements nest eight deep, or a few more in a machine with building blocks. The XML reader recurses.
const MAX_ELEMENT_DEPTH: usize = 64;

/// Rejects entities and deep nesting before the XML parser sees them.
pub(super) fn check_outline(text: &str, limits: &Limits) -> Result<(), GrammarError> {
    let max_depth = limits.get(Resource::Nesting).min(MAX_ELEMENT_DEPTH as u64);
    let (mut rest, mut depth, mut elements) = (text, 0_u64, 0);
    while let Some(open) = rest.find('<') {
        rest = &rest[open..];
        // Comments, character data and processing instructions may contain `<`, and do not nest.
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((open, close)) = opaque.iter().find(|pair| rest.starts_with(pair.0)) {
            rest = rest[open.len()..]
                .split_once(close)
                .map_or("", |parts| parts.1);
            continue;
        }
        if rest.starts_with("<!") {
            let error = Diagnostic::error(
                "a document type or an entity is declared here, which JFLAP never does",
            );
            let position = Position::of_offset(text, text.len() - rest.len());
            return Err(error
                .at(position)
                .with_help("entities can expand without bound, so they are refused")
                .into());
        }
        // Find the end of the tag. A `>` inside an attribute's quotes does not count.
        let mut quote = None;
        let end = rest.find(|c| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(matches!(c, '"' | '\'').then_some(c))
            };
            quote.is_none() && c == '>'
        });
        let tag;
        (tag, rest) = rest.split_at(end.unwrap_or(rest.len()));
        depth = if tag.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + u64::from(!tag.ends_with('/'))
        };
        elements += 1;
        limits.check(Resource::GrammarSize, elements)?;
        if depth > max_depth {
            return Err(LimitExceeded::new(Resource::Nesting, max_depth).into());
        }
    }
    Ok(())
}

pub(super) fn children<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children()
        .filter(move |child| child.has_tag_name(name))
}

pub(super) fn child<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> Option<Node<'a, 'x>> {
    children(node, name).next()
}

pub(super) fn text_of(node: Node<'_, '_>) -> String {
    node.children()
        .filter(Node::is_text)
        .filter_map(|text| text.text())
        .collect()
}

/// Returns the string of symbols in a child element. An editor that indents XML may have put it on a line of its own.
pub(super) fn label(node: Node<'_, '_>, name: &'static str) -> String {
    let Some(element) = child(node, name) else {
        return String::new();
    };
    let text = text_of(element);
    let is_indented = element.document().input_text()[element.range()].contains('\n');
    let text = if is_indented { text.trim() } else { &text };
    if EMPTY_SIGNS.contains(&text) {
        String::new()
    } else {
        text.into()
    }
}
