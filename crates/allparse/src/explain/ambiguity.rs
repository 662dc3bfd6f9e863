//! Wording where the derivations of an ambiguous input differ.

use cfg_core::internal::printable;
use cfg_core::{Alternative, Child, Diagnostic, Forest, Node};

const MAX_NODES: usize = 5;
const MAX_ALTERNATIVES: usize = 4;
const MAX_CHILDREN: usize = 13;
/// Text longer than this is shown by its two ends.
const MAX_TEXT_CHARS: usize = 60;

/// Describes the first few ambiguous nodes of a forest, each with its first few alternatives, in indented lines.
///
/// ```
/// let language: allparse::Language = "S -> S S | 'a'".parse()?;
/// let places = allparse::explain::describe_ambiguities(&language.parse("a a a")?);
/// assert!(places.contains("rule 1: [S a a] [S a]"));
/// # Ok::<(), allparse::Error>(())
/// ```
pub fn describe_ambiguities(forest: &Forest) -> String {
    let ambiguous = forest.ambiguities();
    let mut lines = Vec::new();
    for &node in ambiguous.iter().take(MAX_NODES) {
        lines.push(format!("  {}", heading(forest, node)));
        lines.extend(describe_alternatives(forest, node).map(|line| format!("    {line}")));
    }
    if ambiguous.len() > MAX_NODES {
        lines.push(format!("  and {} more", ambiguous.len() - MAX_NODES));
    }
    lines.join("\n")
}

/// Returns the error for an input that has several trees where one is wanted. It points at the smallest ambiguous node.
pub(crate) fn diagnose_ambiguity(forest: &Forest) -> Diagnostic {
    let ambiguous = forest.ambiguities();
    let smallest = ambiguous.iter().min_by_key(|node| node.span().len());
    let node = smallest.copied().unwrap_or_else(|| forest.root());
    let name = printable(node.name().chars());
    let message = format!("the input is ambiguous: this {name} can be read in more than one way");
    let mut notes: Vec<String> = describe_alternatives(forest, node).collect();
    if notes.first() == notes.get(1) {
        notes.push("they look alike: they differ inside a repetition or a group, or where a token is two terminals".into());
    }
    match ambiguous.len() {
        0 | 1 => {}
        2 => notes.push("1 more place is ambiguous".into()),
        count => notes.push(format!("{} more places are ambiguous", count - 1)),
    }
    let text = forest.input().text().zip(node.byte_span());
    Diagnostic::error(message)
        .at(forest.input().position(node.span().start))
        .with_width(text.map_or(1, |(text, bytes)| text[bytes].chars().count()))
        .with_note(notes.join("\n"))
        .with_help("disambiguate it in the grammar, as %left does for operators; or set a pick; or `parse` for every tree")
}

fn heading(forest: &Forest, node: Node<'_>) -> String {
    let name = printable(node.name().chars());
    let heading = format!("{name} over \"{}\"", text_of(forest, node));
    let Some(position) = forest.input().position(node.span().start) else {
        return heading;
    };
    // Long spans with one start would look alike once they are shortened.
    if node.byte_span().unwrap_or_default().len() > MAX_TEXT_CHARS {
        format!("{heading} ({position}, {} tokens)", node.span().len())
    } else {
        format!("{heading} ({position})")
    }
}

/// A line for each of a node's first few alternatives.
fn describe_alternatives<'f>(forest: &'f Forest, node: Node<'f>) -> impl Iterator<Item = String> {
    let alternatives = node.alternatives().take(MAX_ALTERNATIVES + 1).enumerate();
    alternatives.map(move |(index, alternative)| match index {
        MAX_ALTERNATIVES => "...".into(),
        _ => describe_alternative(forest, &alternative),
    })
}

fn describe_alternative(forest: &Forest, alternative: &Alternative<'_>) -> String {
    let shown = |child: &Child<'_, Node<'_>>| match *child {
        Child::Node(node) => {
            let name = printable(node.name().chars());
            format!("[{name} {}]", text_of(forest, node))
        }
        Child::Leaf(leaf) => shortened(&leaf.text()),
    };
    let children = alternative.children().iter().take(MAX_CHILDREN);
    let mut parts: Vec<String> = children.map(shown).collect();
    match alternative.children().len() {
        0 => parts.push("ε".into()),
        1..=MAX_CHILDREN => {}
        _ => parts.push("...".into()),
    }
    format!("rule {}: {}", alternative.rule().number(), parts.join(" "))
}

/// The text of a node, shortened.
fn text_of(forest: &Forest, node: Node<'_>) -> String {
    match forest.input().text().zip(node.byte_span()) {
        Some((text, span)) => shortened(&text[span]),
        None => String::new(),
    }
}

fn shortened(text: &str) -> String {
    if text.chars().nth(MAX_TEXT_CHARS).is_none() {
        return printable(text.chars());
    }
    let head = text.chars().take(MAX_TEXT_CHARS / 3);
    let tail = text.char_indices().nth_back(MAX_TEXT_CHARS / 3);
    let tail = &text[tail.map_or(0, |(offset, _)| offset)..];
    printable(head.chain(" ... ".chars()).chain(tail.chars()))
}
