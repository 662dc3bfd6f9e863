//! Following the threads of the nondeterministic automaton as far as they go without reading.
//!
//! Threads are kept in the order of preference, as in Pike's machine. That order is all that sets the three ways of
//! matching apart. Once a thread has matched, Perl's rule drops the later threads of its pattern, ANTLR's drops those
//! of them that have passed a lazy repetition, and the rule of the longest match drops none.

use cfg_core::internal::lexicon::Matching;
use cfg_core::{LimitExceeded, Meter};
use regex_syntax::hir::Look;
use rustc_hash::FxHashSet;

use crate::pattern::{Enclosure, Neighbour, Node, NodeId};
use crate::stacks::{Stack, Stacks};
use crate::table::{LexerRuleId, Method, Table};

/// One way in which a pattern may go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub lexeme: LexerRuleId,
    pub node: NodeId,
    /// Where the fragments that it is in return to.
    calls: Stack,
    /// Whether a match of an earlier thread of its pattern ends it.
    gives_way: bool,
    /// Whether it has passed `\z` under ANTLR's rule, to which the end of the text is one more character.
    has_read_end: bool,
}

impl Thread {
    pub fn new(table: &Table, lexeme: LexerRuleId, node: NodeId) -> Self {
        let gives_way = matches!(
            table.lexeme(lexeme).method,
            Method::Automaton(Matching::Perl)
        );
        Self {
            lexeme,
            node,
            calls: Stack::EMPTY,
            gives_way,
            has_read_end: false,
        }
    }

    pub fn at(self, node: NodeId) -> Self {
        Self { node, ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct Closure {
    /// The threads that stand before a character.
    pub readers: Vec<Thread>,
    /// The lexemes that match here.
    pub matched: Vec<LexerRuleId>,
    /// Those of them that have read the end of the text, perhaps more than once.
    pub matched_with_end: Vec<LexerRuleId>,
}

/// What working out closures keeps from one to the next.
#[derive(Debug, Default)]
pub(super) struct Follower {
    pub calls: Stacks,
    seen: FxHashSet<Thread>,
    /// The threads that were followed, since someone last set this to 0.
    pub visits: u64,
}

impl Follower {
    /// The threads of one lexeme must stand together. Look-around and back-references, which only the search for
    /// samples brings here, pass for matching the empty string.
    pub fn close(
        &mut self,
        table: &Table,
        threads: &[Thread],
        (before, after): (Neighbour, Neighbour),
        meter: &Meter,
    ) -> Result<Closure, LimitExceeded> {
        let mut closure = Closure::default();
        let mut pending: Vec<Thread> = threads.iter().rev().copied().collect();
        self.seen.clear();
        self.seen.shrink_to(16 * threads.len());
        while let Some(mut thread) = pending.pop() {
            let has_matched = closure.matched.last() == Some(&thread.lexeme);
            if (has_matched && thread.gives_way) || !self.seen.insert(thread) {
                continue;
            }
            self.visits += 1;
            match *table.nfa.node(thread.node) {
                Node::Read(..) => closure.readers.push(thread),
                Node::Return => match self.calls.pop(thread.calls) {
                    Some((node, calls)) => pending.push(Thread {
                        node,
                        calls,
                        ..thread
                    }),
                    None => {
                        if !has_matched {
                            closure.matched.push(thread.lexeme);
                        }
                        if thread.has_read_end {
                            closure.matched_with_end.push(thread.lexeme);
                        }
                    }
                },
                Node::Fork { ref ways, is_lazy } => {
                    let method = &table.lexeme(thread.lexeme).method;
                    thread.gives_way |=
                        is_lazy && matches!(method, Method::Automaton(Matching::Antlr));
                    pending.extend(ways.iter().rev().map(|&way| thread.at(way)));
                }
                Node::Call(node, next) => {
                    let calls = self.calls.push(thread.calls, next);
                    meter.fits(
                        self.calls.bytes()
                            + 4 * size_of::<Thread>() as u64 * self.seen.len() as u64,
                    )?;
                    pending.push(Thread {
                        node,
                        calls,
                        ..thread
                    });
                }
                Node::Assert(look, _) if !Neighbour::satisfy(look, before, after) => {}
                Node::Assert(Look::End, next) => {
                    let method = &table.lexeme(thread.lexeme).method;
                    thread.has_read_end = matches!(method, Method::Automaton(Matching::Antlr));
                    pending.push(thread.at(next));
                }
                Node::Enter {
                    kind: Enclosure::Atomic,
                    body: next,
                    ..
                }
                | Node::Enter { next, .. }
                | Node::Assert(_, next)
                | Node::Save(_, next)
                | Node::BackReference { next, .. }
                | Node::Leave(next)
                | Node::StartRound(next)
                | Node::EndRound { again: next, .. } => pending.push(thread.at(next)),
                Node::ReadBack(..) => unreachable!("no thread enters a look-behind"),
            }
        }
        Ok(closure)
    }
}
