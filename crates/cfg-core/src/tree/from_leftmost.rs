//! Building the entries of a tree from a leftmost derivation.
//!
//! This is an interpreter of the grammar's [tree layout](crate::grammar::tree_layout). It runs the steps of each rule
//! from left to right, and takes the next rule of the derivation at each nonterminal. An entry is written when its rule
//! starts, and gets its end and its size when the rule ends.

use std::mem::replace;

use super::entry::{Entry, EntryKind, EntryName};
use crate::grammar::tree_layout::{Layout, NameContext, TreeStep};
use crate::{Grammar, RuleId};

/// In a [`Frame`]: the rule has no entry of its own.
const NO_ENTRY: u32 = u32::MAX;
/// In a caller's [`Frame`]: it has no step left, so it ends when the rule that it called does.
const FINISHED: u32 = u32::MAX;

/// A rule whose steps are being run.
#[derive(Clone, Copy)]
struct Frame {
    next_step: u32,
    /// The entry to close at its end.
    entry: u32,
    context: NameContext,
}

struct Walk<'a> {
    layout: &'a Layout,
    arities: &'a [u32],
    /// The rules that are still to be applied.
    rules: std::slice::Iter<'a, RuleId>,
    /// The tokens passed so far.
    at: u32,
    entries: Vec<Entry>,
    /// The name of each entry. It stays empty if the grammar names no child.
    names: Vec<EntryName>,
    has_names: bool,
}

/// Builds the entries of the tree of a valid leftmost derivation, and their names. `tokens` is the length of its input.
pub(super) fn build_entries(
    grammar: &Grammar,
    rules: &[RuleId],
    tokens: usize,
) -> (Vec<Entry>, Vec<EntryName>) {
    let (has_names, usual_entries) = (!grammar.layout().names.is_empty(), rules.len() + tokens);
    let mut walk = Walk {
        layout: grammar.layout(),
        arities: &grammar.0.arities,
        rules: rules.iter(),
        at: 0,
        entries: Vec::with_capacity(usual_entries),
        names: Vec::with_capacity(usize::from(has_names) * usual_entries),
        has_names,
    };
    if grammar.is_leaf(grammar.start()) {
        // A root is a node, so the leaf goes below it.
        let span = 0..tokens as u32;
        walk.push(
            Entry::new(EntryKind::Node, rules[0].0, span.clone(), true),
            EntryName::NONE,
        );
        walk.push(
            Entry::new(EntryKind::Phrase, grammar.start().0, span, true),
            EntryName::NONE,
        );
        walk.entries[0].close(tokens as u32, 1);
        return (walk.entries, walk.names);
    }
    walk.run()
}

/// Returns the frame to save while a rule calls another. It is marked [`FINISHED`] if only its return is left.
#[inline(always)]
fn suspended(steps: &[TreeStep], frame: Frame) -> Frame {
    match steps[frame.next_step as usize] {
        TreeStep::Return => Frame {
            next_step: FINISHED,
            ..frame
        },
        _ => frame,
    }
}

impl Walk<'_> {
    /// Appends an entry, and returns its index.
    #[inline(always)]
    fn push(&mut self, entry: Entry, name: EntryName) -> u32 {
        self.entries.push(entry);
        if self.has_names {
            self.names.push(name);
        }
        self.entries.len() as u32 - 1
    }

    #[inline]
    fn next_rule(&mut self) -> RuleId {
        *self.rules.next().expect("the derivation was checked")
    }

    /// Skips the whole derivation of the next nonterminal.
    #[inline(always)]
    fn skip_nonterminal(&mut self) {
        let mut open = 1;
        while open > 0 {
            let rule = self.next_rule().index();
            open = open - 1 + self.arities[rule];
            self.at += self.layout.rules[rule].width;
        }
    }

    /// Starts the next rule, and returns its frame. The arguments are as for [`NameContext::inside_rule`].
    #[inline(always)]
    fn call(&mut self, name: EntryName, is_value: bool, inherits_value: bool) -> Frame {
        let rule = self.next_rule();
        let layout = &self.layout.rules[rule.index()];
        let entry = layout.kind.map_or(NO_ENTRY, |kind| {
            self.push(Entry::new(kind, rule.0, self.at..self.at, is_value), name)
        });
        Frame {
            next_step: layout.first_step,
            entry,
            context: NameContext::inside_rule(*layout, name, is_value, inherits_value),
        }
    }

    /// Ends an entry at the current token.
    #[inline]
    fn close(&mut self, entry: u32) {
        if entry != NO_ENTRY {
            let below = self.entries.len() as u32 - entry - 1;
            self.entries[entry as usize].close(self.at, below);
        }
    }

    #[inline(always)]
    fn add_token(&mut self, terminal: u32, width: u32, (name, is_value): (EntryName, bool)) {
        let span = self.at..self.at + width;
        self.at += width;
        self.push(Entry::new(EntryKind::Token, terminal, span, is_value), name);
    }

    /// Runs the whole derivation. It takes `self` by value, so that the fields can stay in registers.
    fn run(mut self) -> (Vec<Entry>, Vec<EntryName>) {
        let (steps, mut callers) = (&self.layout.steps[..], Vec::new());
        let mut frame = self.call(EntryName::NONE, true, false);
        loop {
            let step = &steps[frame.next_step as usize];
            frame.next_step += 1;
            match *step {
                TreeStep::Token {
                    terminal,
                    width,
                    role,
                } => self.add_token(terminal, width, frame.context.resolve(role)),
                TreeStep::HiddenToken { width } => self.at += width,
                TreeStep::Phrase { nonterminal, role } => {
                    let (name, is_value) = frame.context.resolve(role);
                    let start = self.at;
                    self.skip_nonterminal();
                    let entry =
                        Entry::new(EntryKind::Phrase, nonterminal, start..self.at, is_value);
                    self.push(entry, name);
                }
                TreeStep::Hidden => self.skip_nonterminal(),
                TreeStep::Call { role } => {
                    let (name, is_value) = frame.context.resolve(role);
                    let mut called = self.call(name, is_value, frame.context.passes_value_to(role));
                    // Most rules at the bottom of a tree have only tokens. Run those here, without saving a frame.
                    loop {
                        match steps[called.next_step as usize] {
                            TreeStep::Token {
                                terminal,
                                width,
                                role,
                            } => {
                                self.add_token(terminal, width, called.context.resolve(role));
                                called.next_step += 1;
                            }
                            TreeStep::Return => break self.close(called.entry),
                            _ => break callers.push(suspended(steps, replace(&mut frame, called))),
                        }
                    }
                }
                TreeStep::EarlierItems => {
                    // The earlier items go into the same list, so the next rule gets no entry and keeps the context.
                    callers.push(frame);
                    let rule = self.next_rule();
                    frame.next_step = self.layout.rules[rule.index()].first_step;
                    frame.entry = NO_ENTRY;
                }
                TreeStep::Item { rule } => {
                    callers.push(Frame {
                        next_step: FINISHED,
                        ..frame
                    });
                    let entry = Entry::new(EntryKind::Group, rule, self.at..self.at, true);
                    frame.entry = self.push(entry, frame.context.name());
                    frame.context = frame.context.inside_item();
                }
                TreeStep::Return => loop {
                    self.close(frame.entry);
                    match callers.pop() {
                        Some(caller) => frame = caller,
                        None => return (self.entries, self.names),
                    }
                    if frame.next_step != FINISHED {
                        break;
                    }
                },
            }
        }
    }
}
