//! From a leftmost derivation to the entries of its tree.

use std::mem::replace;

use super::entry::{Entry, Kind, Name};
use crate::grammar::tree_layout::{Context, Layout, Step};
use crate::{Grammar, RuleId};

/// In a [`Frame`]: the rule has no entry of its own.
const NO_ENTRY: u32 = u32::MAX;
/// In a caller's [`Frame`]: it has no step left, so it ends with the rule that it has called.
const FINISHED: u32 = u32::MAX;

/// A rule whose steps are being followed.
#[derive(Clone, Copy)]
struct Frame {
    next_step: u32,
    /// The entry to close at its end.
    entry: u32,
    context: Context,
}

struct Walk<'a> {
    layout: &'a Layout,
    arities: &'a [u32],
    /// The rules that are still to be applied.
    rules: std::slice::Iter<'a, RuleId>,
    /// The tokens passed so far.
    at: u32,
    entries: Vec<Entry>,
    /// One for each entry; or none at all, if the grammar names no child.
    names: Vec<Name>,
    has_names: bool,
}

/// The entries of the tree of a valid leftmost derivation, and their names. `tokens` is the length of its input.
pub(super) fn lay_out(
    grammar: &Grammar,
    rules: &[RuleId],
    tokens: usize,
) -> (Vec<Entry>, Vec<Name>) {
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
            Entry::new(Kind::Node, rules[0].0, span.clone(), true),
            Name::NONE,
        );
        walk.push(
            Entry::new(Kind::Phrase, grammar.start().0, span, true),
            Name::NONE,
        );
        walk.entries[0].close(tokens as u32, 1);
        return (walk.entries, walk.names);
    }
    walk.run()
}

/// The frame that a rule leaves behind while another is followed.
#[inline(always)]
fn suspended(steps: &[Step], frame: Frame) -> Frame {
    match steps[frame.next_step as usize] {
        Step::Return => Frame {
            next_step: FINISHED,
            ..frame
        },
        _ => frame,
    }
}

impl Walk<'_> {
    #[inline(always)]
    fn push(&mut self, entry: Entry, name: Name) -> u32 {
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

    /// Passes the whole derivation of the next nonterminal.
    #[inline(always)]
    fn pass_phrase(&mut self) {
        let mut open = 1;
        while open > 0 {
            let rule = self.next_rule().index();
            open = open - 1 + self.arities[rule];
            self.at += self.layout.rules[rule].width;
        }
    }

    /// Starts the next rule, for a nonterminal that has this name, and is a value or not.
    #[inline(always)]
    fn call(&mut self, name: Name, is_value: bool, is_lent: bool) -> Frame {
        let rule = self.next_rule();
        let layout = &self.layout.rules[rule.index()];
        let entry = layout.kind.map_or(NO_ENTRY, |kind| {
            self.push(Entry::new(kind, rule.0, self.at..self.at, is_value), name)
        });
        Frame {
            next_step: layout.first_step,
            entry,
            context: Context::of_rule(*layout, name, is_value, is_lent),
        }
    }

    #[inline]
    fn close(&mut self, entry: u32) {
        if entry != NO_ENTRY {
            let below = self.entries.len() as u32 - entry - 1;
            self.entries[entry as usize].close(self.at, below);
        }
    }

    #[inline(always)]
    fn add_token(&mut self, terminal: u32, width: u32, (name, is_value): (Name, bool)) {
        let span = self.at..self.at + width;
        self.at += width;
        self.push(Entry::new(Kind::Token, terminal, span, is_value), name);
    }

    /// It takes the walk by value, so that its fields can stay in registers.
    fn run(mut self) -> (Vec<Entry>, Vec<Name>) {
        let (steps, mut callers) = (&self.layout.steps[..], Vec::new());
        let mut frame = self.call(Name::NONE, true, false);
        loop {
            let step = &steps[frame.next_step as usize];
            frame.next_step += 1;
            match *step {
                Step::Token {
                    terminal,
                    width,
                    role,
                } => self.add_token(terminal, width, frame.context.cast(role)),
                Step::Pass { width } => self.at += width,
                Step::Phrase { nonterminal, role } => {
                    let (name, is_value) = frame.context.cast(role);
                    let start = self.at;
                    self.pass_phrase();
                    let entry = Entry::new(Kind::Phrase, nonterminal, start..self.at, is_value);
                    self.push(entry, name);
                }
                Step::Hidden => self.pass_phrase(),
                Step::Call { role } => {
                    let (name, is_value) = frame.context.cast(role);
                    let mut called = self.call(name, is_value, frame.context.lends_to(role));
                    // Most rules at the bottom of a tree have only tokens, and need no frame to be kept.
                    loop {
                        match steps[called.next_step as usize] {
                            Step::Token {
                                terminal,
                                width,
                                role,
                            } => {
                                self.add_token(terminal, width, called.context.cast(role));
                                called.next_step += 1;
                            }
                            Step::Return => break self.close(called.entry),
                            _ => break callers.push(suspended(steps, replace(&mut frame, called))),
                        }
                    }
                }
                Step::Spine => {
                    callers.push(frame);
                    let rule = self.next_rule();
                    frame.next_step = self.layout.rules[rule.index()].first_step;
                    frame.entry = NO_ENTRY;
                }
                Step::Item { rule } => {
                    callers.push(Frame {
                        next_step: FINISHED,
                        ..frame
                    });
                    let entry = Entry::new(Kind::Group, rule, self.at..self.at, true);
                    frame.entry = self.push(entry, frame.context.name());
                    frame.context = frame.context.of_item();
                }
                Step::Return => loop {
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
