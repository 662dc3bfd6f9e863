//! Prints trees in the formats of other programs: JSON, and ANTLR's.

use std::fmt::Write;

use cfg_core::internal::lark::{indenter_text, node_shape, notes, placeholders, root_token};
use cfg_core::internal::lexicon::lexicon;
use cfg_core::{Child, Cursor, Tree};

/// Formats a tree as one line of JSON.
///
/// A node has `rule`, `span` and `children`, and a leaf has `token`, `text` and `span`. `label` and `name` appear
/// where there is one. A span is in bytes, or in tokens if the input has no text. A literal's `token` is its text.
/// In the tree of a repaired input, an inserted leaf has `"missing":true`, and the root lists the `skipped` tokens.
/// In the tree of a Lark grammar a placeholder is `null`, and the root may be a token.
///
/// ```
/// use cfg_formats::cfg_core::{Grammar, Input, Limits, RuleId, Tree};
///
/// let grammar: Grammar = "S -> 'a'".parse()?;
/// let input = Input::from_text(&grammar, "a", &Limits::default())?;
/// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
/// let json = r#"{"rule":"S","span":[0,1],"children":[{"token":"a","text":"a","span":[0,1]}]}"#;
/// assert_eq!(cfg_formats::tree_to_json(&tree), json);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tree_to_json(tree: &Tree) -> String {
    let is_larks = notes(tree.grammar()).is_some();
    let mut json = String::new();
    let mut cursor = tree.cursor();
    if root_token(tree).is_some() {
        cursor.goto_first_child();
        open(&mut json, &cursor, tree);
        add_skipped(&mut json, tree);
        return json;
    }
    // For each open node of a Lark tree, the number of placeholders before each remaining child and after the last.
    let mut placeholder_counts: Vec<std::vec::IntoIter<usize>> = Vec::new();
    let write_placeholders =
        |json: &mut String, placeholder_counts: &mut Vec<std::vec::IntoIter<usize>>| {
            let count = placeholder_counts
                .last_mut()
                .and_then(Iterator::next)
                .unwrap_or(0);
            for _ in 0..count {
                separate(json);
                json.push_str("null");
            }
        };
    loop {
        write_placeholders(&mut json, &mut placeholder_counts);
        separate(&mut json);
        open(&mut json, &cursor, tree);
        if let (true, Child::Node(node)) = (is_larks, cursor.current()) {
            placeholder_counts.push(placeholders(node).into_iter());
        }
        if cursor.goto_first_child() {
            continue;
        }
        // Close nodes until one has a next sibling.
        loop {
            if matches!(cursor.current(), Child::Node(_)) {
                write_placeholders(&mut json, &mut placeholder_counts);
                placeholder_counts.pop();
                json.push_str("]}");
            }
            if cursor.goto_next_sibling() {
                break;
            }
            if !cursor.goto_parent() {
                add_skipped(&mut json, tree);
                return json;
            }
        }
    }
}

/// Writes a comma, unless a list of children or the whole text starts here.
fn separate(json: &mut String) {
    if !json.is_empty() && !json.ends_with('[') {
        json.push(',');
    }
}

/// Formats a tree on one line, as ANTLR's `toStringTree` does.
///
/// A node with no children is its bare name, and the end of the input is `<EOF>`. Tabs and line ends are escaped and
/// nothing else is, so the line cannot always be read back.
pub fn tree_to_antlr(tree: &Tree) -> String {
    let end = lexicon(tree.grammar()).end;
    let is_at_end =
        |bytes: std::ops::Range<usize>| Some(bytes.start) == tree.input().text().map(str::len);
    // Most of what is appended is one ASCII character, which is cheaper to push as a byte.
    let mut line = Vec::new();
    let mut cursor = tree.cursor();
    loop {
        match cursor.current() {
            Child::Node(node) if cursor.goto_first_child() => {
                line.push(b'(');
                line.extend_from_slice(node.name().as_bytes());
                line.push(b' ');
                continue;
            }
            Child::Node(node) => line.extend_from_slice(node.name().as_bytes()),
            Child::Leaf(leaf) if Some(leaf.terminal()) == end => line.extend_from_slice(b"<EOF>"),
            Child::Leaf(leaf) if leaf.is_missing() => {
                line.extend_from_slice(format!("<missing {}>", leaf.name()).as_bytes());
            }
            Child::Leaf(leaf) if leaf.byte_span().is_some_and(is_at_end) => {
                line.extend_from_slice(b"<EOF>");
            }
            Child::Leaf(leaf) => {
                for byte in leaf.text().bytes() {
                    match byte {
                        b'\t' | b'\n' | b'\r' => line.extend(byte.escape_ascii()),
                        _ => line.push(byte),
                    }
                }
            }
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return String::from_utf8(line).expect("only ASCII bytes were replaced or added");
            }
            line.push(b')');
        }
        line.push(b' ');
    }
}

/// Adds the tokens that a repair deleted, if any, as the last field of the root.
fn add_skipped(json: &mut String, tree: &Tree) {
    let describe = |span: std::ops::Range<usize>| {
        let text = tree.input().text().and_then(|text| text.get(span.clone()));
        format!(
            r#"{{"text":{},"span":[{},{}]}}"#,
            serde_json::Value::from(text),
            span.start,
            span.end
        )
    };
    let skipped: Vec<String> = tree.skipped_tokens().map(describe).collect();
    if !skipped.is_empty() {
        json.pop();
        let _ = write!(json, r#","skipped":[{}]}}"#, skipped.join(","));
    }
}

/// Writes a whole leaf, or a node up to its children.
fn open(json: &mut String, cursor: &Cursor<'_>, tree: &Tree) {
    let child = cursor.current();
    json.push('{');
    let tokens = match child {
        Child::Node(node) => {
            // Lark calls a node by its alias, which is the label here.
            let shape = node_shape(node, tree);
            field(
                json,
                "rule",
                Some(shape.map_or(node.name(), |shape| &shape.name)),
            );
            field(json, "label", node.label());
            field(json, "name", cursor.name());
            node.span()
        }
        Child::Leaf(leaf) => {
            field(json, "token", Some(&leaf.name()));
            field(json, "name", cursor.name());
            let text = if tree.input().text().is_some() {
                indenter_text(leaf, tree).unwrap_or(child.text()).into()
            } else {
                leaf.text()
            };
            field(json, "text", Some(&text));
            if leaf.is_missing() {
                json.push_str(r#""missing":true,"#);
            }
            leaf.span()
        }
    };
    let span = child.byte_span().unwrap_or(tokens);
    let end = match child {
        Child::Node(_) => r#","children":["#,
        Child::Leaf(_) => "}",
    };
    // Writing to a string cannot fail.
    let _ = write!(json, r#""span":[{},{}]{end}"#, span.start, span.end);
}

/// Writes a string field and a comma, unless there is no value.
fn field(json: &mut String, key: &str, value: Option<&str>) {
    let Some(value) = value else { return };
    json.push('"');
    json.push_str(key);
    json.push_str("\":");
    // Few strings need an escape, and the others need no copy.
    if value
        .bytes()
        .all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\')
    {
        json.push('"');
        json.push_str(value);
        json.push('"');
    } else {
        json.push_str(&serde_json::Value::from(value).to_string());
    }
    json.push(',');
}
