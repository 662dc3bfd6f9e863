//! Builds the tree that Lark builds of a leftmost derivation, as each rule's [`RuleShape`] says.
//!
//! A placeholder is stored as an option that is absent. An outermost repetition is stored as a list: like any form, it
//! does not show in the tree, and it lets `deserialize` fill a sequence.

use super::entry::{Entry, EntryKind};
use super::{Child, Leaf, Subtree, Tree};
use crate::grammar::lark::{Lark, RuleShape, Slot, notes};
use crate::{Grammar, RuleId, Symbol};

/// A rule whose slots are being visited.
struct Frame<'g> {
    slots: std::slice::Iter<'g, Slot>,
    symbols: std::slice::Iter<'g, Symbol>,
    rule: RuleId,
    /// The index of its entry. It is `None` if the rule is inlined.
    entry: Option<usize>,
    /// Whether there is a list around it, below the nearest node.
    is_in_list: bool,
}

/// A node whose children are being added.
struct OpenNode {
    shown_children: usize,
    /// How many of [`LarkTreeBuilder::lists`] belong to the nodes above it.
    outer_lists: usize,
}

/// An entry of the tree that is being built.
struct PendingEntry {
    entry: Entry,
    /// The index after its subtree. It is `None` if the entry has collapsed, and so is to be dropped.
    end: Option<u32>,
}

struct LarkTreeBuilder<'g> {
    grammar: &'g Grammar,
    lark: &'g Lark,
    /// The rules that are still to be applied.
    rules: std::slice::Iter<'g, RuleId>,
    /// The number of tokens consumed so far.
    at: u32,
    /// In preorder.
    entries: Vec<PendingEntry>,
    nodes: Vec<OpenNode>,
    /// The entries of the lists among the children of the open nodes.
    lists: Vec<usize>,
}

/// Returns the entries of the tree of a valid leftmost derivation.
pub(super) fn build_entries(grammar: &Grammar, lark: &Lark, rules: &[RuleId]) -> Vec<Entry> {
    let mut builder = LarkTreeBuilder {
        grammar,
        lark,
        rules: rules.iter(),
        at: 0,
        entries: Vec::with_capacity(rules.len()),
        nodes: Vec::new(),
        lists: Vec::new(),
    };
    let mut frames = vec![builder.call(false)];
    while let Some(frame) = frames.last_mut() {
        match frame.slots.next() {
            Some(&slot) => {
                let callee = builder.visit_slot(slot, frame);
                frames.extend(callee);
            }
            None => {
                builder.close(frame);
                frames.pop();
            }
        }
    }
    builder.finish()
}

impl<'g> LarkTreeBuilder<'g> {
    /// Adds an entry over the tokens from `start` to here, and returns its index.
    fn push(&mut self, kind: EntryKind, id: u32, start: u32) -> usize {
        let index = self.entries.len();
        let entry = Entry::new(kind, id, start..self.at, true);
        self.entries.push(PendingEntry {
            entry,
            end: Some(index as u32 + 1),
        });
        match self.nodes.last_mut() {
            Some(_) if kind == EntryKind::List => self.lists.push(index),
            Some(parent) => parent.shown_children += 1,
            None => {}
        }
        index
    }

    fn next_rule(&mut self) -> RuleId {
        *self.rules.next().expect("the derivation was checked")
    }

    /// Adds what a slot stands for. If that is a nonterminal that shows, returns the frame of its rule.
    fn visit_slot(&mut self, slot: Slot, frame: &mut Frame<'g>) -> Option<Frame<'g>> {
        let start = self.at;
        match slot {
            Slot::Placeholder => _ = self.push(EntryKind::Option, frame.rule.0, start),
            Slot::NoItems if frame.is_in_list => {}
            Slot::NoItems => _ = self.push(EntryKind::List, frame.rule.0, start),
            Slot::Kept | Slot::Inlined | Slot::Filtered => match *frame.symbols.next()? {
                Symbol::Terminal(terminal) => {
                    self.at += 1;
                    if slot == Slot::Kept && !self.grammar.is_hidden(terminal) {
                        self.push(EntryKind::Token, terminal.0, start);
                    }
                }
                Symbol::Nonterminal(hidden) if self.grammar.is_hidden(hidden) => self.skip_phrase(),
                Symbol::Nonterminal(leaf) if self.grammar.is_leaf(leaf) => {
                    self.skip_phrase();
                    self.push(EntryKind::Phrase, leaf.0, start);
                }
                Symbol::Nonterminal(_) => return Some(self.call(frame.is_in_list)),
            },
        }
        None
    }

    /// Consumes the whole derivation of the next nonterminal, and adds no entry.
    fn skip_phrase(&mut self) {
        let mut open = 1;
        while open > 0 {
            let rule = self.next_rule();
            let arity = self.grammar.0.arities[rule.index()];
            open = open - 1 + arity;
            self.at += self.grammar.rule(rule).rhs().len() as u32 - arity;
        }
    }

    /// Starts the next rule.
    fn call(&mut self, is_in_list: bool) -> Frame<'g> {
        let rule = self.grammar.rule(self.next_rule());
        let shape = &self.lark.rules()[rule.id().index()];
        let mut frame = Frame {
            slots: shape.slots.iter(),
            symbols: rule.rhs().iter(),
            rule: rule.id(),
            entry: None,
            is_in_list,
        };
        if !shape.is_inlined || self.entries.is_empty() {
            frame.entry = Some(self.push(EntryKind::Node, rule.id().0, self.at));
            frame.is_in_list = false;
            self.nodes.push(OpenNode {
                shown_children: 0,
                outer_lists: self.lists.len(),
            });
        } else if !is_in_list && shape.is_repetition {
            frame.entry = Some(self.push(EntryKind::List, rule.id().0, self.at));
            frame.is_in_list = true;
        }
        frame
    }

    /// Ends a rule: gives its entry its extent, and collapses its node if the shape says so.
    fn close(&mut self, frame: &Frame<'g>) {
        let Some(index) = frame.entry else { return };
        let end = self.entries.len() as u32;
        let PendingEntry { entry, end: extent } = &mut self.entries[index];
        entry.close(self.at, 0);
        *extent = Some(end);
        let is_node = entry.kind() == EntryKind::Node;
        let Some(node) = self.nodes.pop_if(|_| is_node) else {
            return;
        };
        // The root of a `Tree` must be a node, so the root collapses only into a node. See `root_token`.
        let collapses = self.lark.rules()[frame.rule.index()].collapses(node.shown_children)
            && (index > 0 || self.first_child_of_root() == Some(EntryKind::Node));
        if collapses {
            for &dropped in self.lists[node.outer_lists..].iter().chain([&index]) {
                self.entries[dropped].end = None;
            }
        }
        self.lists.truncate(node.outer_lists);
    }

    fn first_child_of_root(&self) -> Option<EntryKind> {
        let kept = self.entries[1..]
            .iter()
            .filter(|pending| pending.end.is_some());
        kept.map(|pending| pending.entry.kind())
            .find(|&kind| kind != EntryKind::List)
    }

    /// Drops the collapsed entries, and gives each of the others the size of its subtree.
    fn finish(self) -> Vec<Entry> {
        let mut kept_before = vec![0; self.entries.len() + 1];
        for (index, PendingEntry { end, .. }) in self.entries.iter().enumerate() {
            kept_before[index + 1] = kept_before[index] + u32::from(end.is_some());
        }
        let sized = |(index, PendingEntry { mut entry, end }): (usize, PendingEntry)| {
            let below = kept_before[end? as usize] - kept_before[index + 1];
            entry.close(entry.span().end as u32, below);
            Some(entry)
        };
        let entries = self.entries.into_iter().enumerate();
        entries.filter_map(sized).collect()
    }
}

/// Returns Lark's shape of a node's rule, or `None` if the grammar is not Lark's.
pub fn node_shape<'t>(node: Subtree<'t>, tree: &'t Tree) -> Option<&'t RuleShape> {
    Some(&notes(tree.grammar())?.rules()[node.rule().id().index()])
}

/// Returns the token that Lark gives in place of a whole tree, if the root is a `?rule` whose only child is a token.
pub fn root_token(tree: &Tree) -> Option<Leaf<'_>> {
    let root = tree.root();
    let shape = node_shape(root, tree)?;
    let Some(Child::Leaf(token)) = root.children().next() else {
        return None;
    };
    let child_count = root.children().count() + placeholders(root).iter().sum::<usize>();
    shape.collapses(child_count).then_some(token)
}

/// Returns the text that Lark gives a token of its indenter, which is the last line of the newline token before it.
/// Returns `None` for any other leaf.
pub fn indenter_text<'t>(leaf: Leaf<'t>, tree: &'t Tree) -> Option<&'t str> {
    let grammar = tree.grammar();
    let tokens = notes(grammar).and(grammar.0.lexicon.indentation)?;
    let (input, token) = (tree.input(), leaf.span().start);
    let is_synthetic =
        |token| input.matches(token, tokens.indent) || input.matches(token, tokens.dedent);
    if !is_synthetic(token) {
        return None;
    }
    let before = (0..token).rfind(|&earlier| !is_synthetic(earlier));
    let newline = before.filter(|&before| input.matches(before, tokens.newline))?;
    let text = input.text()?.get(input.byte_span(newline..newline + 1)?)?;
    Some(text.rsplit_once('\n')?.1)
}

/// Counts the placeholders among a node's children: one number for the gap before each child, and one for the gap after
/// the last.
pub fn placeholders(node: Subtree<'_>) -> Vec<usize> {
    let (tree, end) = (node.tree, node.indexes().end);
    let (mut counts, mut count) = (Vec::new(), 0);
    let mut index = node.index + 1;
    while index < end {
        match tree.entries[index].kind() {
            EntryKind::Option => count += 1,
            EntryKind::List | EntryKind::Group => {}
            EntryKind::Node | EntryKind::Token | EntryKind::Phrase => {
                counts.push(std::mem::take(&mut count));
                index = tree.end_of(index) - 1;
            }
        }
        index += 1;
    }
    counts.push(count);
    counts
}
