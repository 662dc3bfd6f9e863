//! Where the derivations of an ambiguous input part.

use cfg_core::internal::printable;
use cfg_core::{Alternative, Child, Diagnostic, Forest, Node};

const MOST_PLACES: usize = 5;
const MOST_WAYS: usize = 4;
const MOST_CHILDREN: usize = 13;
/// Text longer than this is shown by its two ends.
const LONGEST_TEXT: usize = 60;

/// The first few places where a forest's derivations part, each with the first few ways to read it, in indented lines.
///
/// ```
/// let language: allparse::Language = "S -> S S | 'a'".parse()?;
/// let places = allparse::explain::describe_ambiguities(&language.parse("a a a")?);
/// assert!(places.contains("rule 1: [S a a] [S a]"));
/// # Ok::<(), allparse::Error>(())
/// ```
pub fn describe_ambiguities(forest: &Forest) -> String {
    let places = forest.ambiguities();
    let mut lines = Vec::new();
    for &node in places.iter().take(MOST_PLACES) {
        lines.push(format!("  {}", heading(forest, node)));
        lines.extend(readings(forest, node).map(|reading| format!("    {reading}")));
    }
    if places.len() > MOST_PLACES {
        lines.push(format!("  and {} more", places.len() - MOST_PLACES));
    }
    lines.join("\n")
}

/// The error for an input that has several trees where one is wanted, at the smallest phrase whose readings part.
pub(crate) fn diagnose_ambiguity(forest: &Forest) -> Diagnostic {
    let places = forest.ambiguities();
    let smallest = places.iter().min_by_key(|node| node.span().len());
    let node = smallest.copied().unwrap_or_else(|| forest.root());
    let name = printable(node.name().chars());
    let message = format!("the input is ambiguous: this {name} can be read in more than one way");
    let mut notes: Vec<String> = readings(forest, node).collect();
    if notes.first() == notes.get(1) {
        notes.push("they look alike: they part inside a repetition or a group, or where a token is two terminals".into());
    }
    match places.len() {
        0 | 1 => {}
        2 => notes.push("1 more place is ambiguous".into()),
        count => notes.push(format!("{} more places are ambiguous", count - 1)),
    }
    let text = forest.input().text().zip(node.byte_span());
    Diagnostic::error(message)
        .at(forest.input().position(node.span().start))
        .with_width(text.map_or(1, |(text, bytes)| text[bytes].chars().count()))
        .with_note(notes.join("\n"))
        .with_help("settle it in the grammar, as %left does for operators; or set a pick; or `parse` for every tree")
}

fn heading(forest: &Forest, node: Node<'_>) -> String {
    let name = printable(node.name().chars());
    let heading = format!("{name} over \"{}\"", covered(forest, node));
    let Some(position) = forest.input().position(node.span().start) else {
        return heading;
    };
    // Long spans with one start would look alike once they are shortened.
    if node.byte_span().unwrap_or_default().len() > LONGEST_TEXT {
        format!("{heading} ({position}, {} tokens)", node.span().len())
    } else {
        format!("{heading} ({position})")
    }
}

/// A line for each of the first few ways to make a node.
fn readings<'f>(forest: &'f Forest, node: Node<'f>) -> impl Iterator<Item = String> {
    let ways = node.alternatives().take(MOST_WAYS + 1).enumerate();
    ways.map(move |(index, way)| match index {
        MOST_WAYS => "...".into(),
        _ => reading(forest, &way),
    })
}

fn reading(forest: &Forest, way: &Alternative<'_>) -> String {
    let shown = |child: &Child<'_, Node<'_>>| match *child {
        Child::Node(node) => {
            let name = printable(node.name().chars());
            format!("[{name} {}]", covered(forest, node))
        }
        Child::Leaf(leaf) => shortened(&leaf.text()),
    };
    let children = way.children().iter().take(MOST_CHILDREN);
    let mut parts: Vec<String> = children.map(shown).collect();
    match way.children().len() {
        0 => parts.push("ε".into()),
        1..=MOST_CHILDREN => {}
        _ => parts.push("...".into()),
    }
    format!("rule {}: {}", way.rule().number(), parts.join(" "))
}

fn covered(forest: &Forest, node: Node<'_>) -> String {
    match forest.input().text().zip(node.byte_span()) {
        Some((text, span)) => shortened(&text[span]),
        None => String::new(),
    }
}

fn shortened(text: &str) -> String {
    if text.chars().nth(LONGEST_TEXT).is_none() {
        return printable(text.chars());
    }
    let head = text.chars().take(LONGEST_TEXT / 3);
    let tail = text.char_indices().nth_back(LONGEST_TEXT / 3);
    let tail = &text[tail.map_or(0, |(offset, _)| offset)..];
    printable(head.chain(" ... ".chars()).chain(tail.chars()))
}
