//! Extracts a weighted grammar from bracketed trees by counting their rules.

use std::collections::HashMap;

use cfg_core::{Diagnostic, Grammar, GrammarBuilder, GrammarError, Nonterminal, Position, Symbol};
use unicode_normalization::UnicodeNormalization;

/// The label of an outer bracket that has none, and of the start symbol when the trees' roots differ.
const TOP: &str = "TOP";
/// The Penn Treebank's tag for a word that is not spoken.
const EMPTY_ELEMENT: &str = "-NONE-";

/// Options for turning trees into rules. By default the trees are used unchanged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TreebankStyle {
    stripped: bool,
    tags: bool,
}

impl TreebankStyle {
    /// Drops function tags and indexes (`NP-SBJ-1` becomes `NP`), empty elements, and the phrases that held only those.
    #[must_use]
    pub fn with_stripping(self, stripped: bool) -> Self {
        Self { stripped, ..self }
    }

    /// Makes part-of-speech tags the terminals, and drops the words.
    #[must_use]
    pub fn with_tags_as_terminals(self, tags: bool) -> Self {
        Self { tags, ..self }
    }
}

/// The rules of the trees read so far, with their counts.
#[derive(Clone, Debug)]
pub struct Treebank {
    style: TreebankStyle,
    symbols: GrammarBuilder,
    /// For each rule, its rank in the order of first occurrence, and its count.
    rules: HashMap<(Nonterminal, Vec<Symbol>), (usize, u64)>,
    roots: Vec<Nonterminal>,
}

/// A bracket whose `)` has not been read yet.
struct OpenBracket<'t> {
    offset: usize,
    label: Option<&'t str>,
    children: Vec<Child<'t>>,
    /// Whether stripping removed one of its children.
    has_stripped_child: bool,
}

enum Child<'t> {
    Word(&'t str),
    Symbol(Symbol),
}

impl Treebank {
    /// Creates an empty treebank.
    pub fn new(style: TreebankStyle) -> Self {
        Self {
            style,
            symbols: GrammarBuilder::new(),
            rules: HashMap::new(),
            roots: Vec::new(),
        }
    }

    /// The number of trees read.
    pub fn tree_count(&self) -> usize {
        self.roots.len()
    }

    /// Reads any number of trees in the Penn Treebank's format, which is also how a [`Tree`](cfg_core::Tree) displays.
    /// A tree may span lines. Between trees, a line that starts with `*` is a header and is skipped. After an error, no
    /// tree of the text is counted.
    ///
    /// # Errors
    ///
    /// If the brackets do not form trees. The error has the position.
    pub fn read(&mut self, text: &str) -> Result<(), GrammarError> {
        let text = text.trim_start_matches('\u{feff}');
        let error = |offset, message: &str| {
            Diagnostic::error(message).at(Position::of_offset(text, offset))
        };
        let (mut open, mut rules, mut roots) =
            (Vec::<OpenBracket<'_>>::new(), Vec::new(), Vec::new());
        let mut offset = 0;
        while let Some(first) = text[offset..].chars().next() {
            let mut length = first.len_utf8();
            let length_before =
                |ends: fn(char) -> bool| text[offset..].find(ends).unwrap_or(text.len() - offset);
            match (first, open.last_mut()) {
                _ if first.is_whitespace() => {}
                ('(', _) => open.push(OpenBracket {
                    offset,
                    label: None,
                    children: Vec::new(),
                    has_stripped_child: false,
                }),
                (')', _) => {
                    let bracket = open
                        .pop()
                        .ok_or_else(|| error(offset, "this bracket closes nothing"))?;
                    if bracket.label.is_none() && !open.is_empty() {
                        let unlabelled = error(bracket.offset, "this bracket has no label");
                        return Err(unlabelled
                            .with_help("if it starts a tree, the tree before it is not closed")
                            .into());
                    }
                    match (
                        self.close(bracket, open.is_empty(), &mut rules),
                        open.last_mut(),
                    ) {
                        (Some(symbol), Some(parent)) => parent.children.push(Child::Symbol(symbol)),
                        (None, Some(parent)) => parent.has_stripped_child = true,
                        (root, None) => roots.extend(root.and_then(Symbol::nonterminal)),
                    }
                }
                ('*', None) => length = length_before(|c| c == '\n' || c == '\r'),
                (_, None) => {
                    return Err(error(offset, "this is outside any tree")
                        .with_help("a tree is written (S (NP she) (VP sleeps))")
                        .into());
                }
                (_, Some(bracket)) => {
                    length = length_before(|c| c.is_whitespace() || c == '(' || c == ')');
                    let word = &text[offset..offset + length];
                    if bracket.label.is_none()
                        && bracket.children.is_empty()
                        && !bracket.has_stripped_child
                    {
                        bracket.label = Some(word);
                    } else {
                        bracket.children.push(Child::Word(word));
                    }
                }
            }
            offset += length;
        }
        if let Some(bracket) = open.first() {
            return Err(error(bracket.offset, "this bracket is never closed").into());
        }
        rules.into_iter().for_each(|rule| self.count(rule));
        self.roots.extend(roots);
        Ok(())
    }

    fn count(&mut self, rule: (Nonterminal, Vec<Symbol>)) {
        let rank = self.rules.len();
        self.rules.entry(rule).or_insert((rank, 0)).1 += 1;
    }

    /// Finishes a bracket: appends its rule to `rules`, and returns its symbol. Returns `None` if it is stripped.
    fn close(
        &mut self,
        bracket: OpenBracket<'_>,
        is_root: bool,
        rules: &mut Vec<(Nonterminal, Vec<Symbol>)>,
    ) -> Option<Symbol> {
        let mut label = bracket.label.unwrap_or(TOP);
        let is_empty =
            bracket.children.is_empty() && (bracket.has_stripped_child || bracket.label.is_none());
        if is_empty || (self.style.stripped && label == EMPTY_ELEMENT) {
            return None;
        }
        if self.style.stripped && !label.starts_with(['-', '=']) {
            label = label.split(['-', '=']).next().unwrap_or(label);
        }
        let label: String = label.nfc().collect();
        if self.style.tags && !is_root && matches!(bracket.children[..], [Child::Word(_)]) {
            return Some(self.symbols.literal(&label).into());
        }
        let lhs = self.symbols.nonterminal(&label);
        let symbol = |child| match child {
            Child::Symbol(symbol) => symbol,
            Child::Word(word) => self.symbols.literal(&unescaped(word)).into(),
        };
        rules.push((lhs, bracket.children.into_iter().map(symbol).collect()));
        Some(lhs.into())
    }

    /// Builds the grammar in which each rule's weight is its relative frequency for its left side. Rules are grouped by
    /// left side, with the start symbol first, and are otherwise in the order of first occurrence.
    ///
    /// # Errors
    ///
    /// If no tree was read, or the grammar is over the default limits.
    pub fn grammar(&self) -> Result<Grammar, GrammarError> {
        let mut all = self.clone();
        let mut start = *self
            .roots
            .first()
            .ok_or_else(|| Diagnostic::error("there is no tree"))?;
        if self.roots.iter().any(|&root| root != start) {
            start = all.symbols.fresh_nonterminal(TOP);
            self.roots
                .iter()
                .for_each(|&root| all.count((start, vec![root.into()])));
        }
        let mut rules: Vec<_> = all.rules.into_iter().collect();
        rules.sort_unstable_by_key(|&((lhs, _), (rank, _))| (lhs != start, lhs, rank));
        for group in rules.chunk_by(|a, b| a.0.0 == b.0.0) {
            let total: u64 = group.iter().map(|(_, (_, count))| count).sum();
            for ((lhs, rhs), (_, count)) in group {
                all.symbols
                    .rule(*lhs, rhs.iter().copied())
                    .weight(*count as f64 / total as f64);
            }
        }
        all.symbols.start(start);
        all.symbols.build()
    }
}

/// Reverses the escaping of a leaf in a tree's display. Any other backslash is literal, as in the Treebank's `1\/2`.
fn unescaped(word: &str) -> String {
    let word = word.replace("-LRB-", "(").replace("-RRB-", ")");
    let (mut text, mut rest) = (String::new(), &word[..]);
    while let Some((before, after)) = rest.split_once('\\') {
        let simple = [
            ("\\", '\\'),
            ("s", ' '),
            ("t", '\t'),
            ("n", '\n'),
            ("r", '\r'),
        ];
        let unicode_escape = || {
            let digits = after.strip_prefix("u{")?;
            let end = digits.bytes().take(7).position(|byte| byte == b'}')?;
            Some((
                char::from_u32(u32::from_str_radix(&digits[..end], 16).ok()?)?,
                &digits[end + 1..],
            ))
        };
        let escape = simple
            .into_iter()
            .find_map(|(letter, character)| Some((character, after.strip_prefix(letter)?)))
            .or_else(unicode_escape);
        let (character, after) = escape.unwrap_or(('\\', after));
        text.extend(before.chars().chain([character]));
        rest = after;
    }
    text.chars().chain(rest.chars()).nfc().collect()
}
