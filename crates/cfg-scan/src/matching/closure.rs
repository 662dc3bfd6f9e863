//! The epsilon closure of a list of NFA threads.
//!
//! Threads are kept in order of preference, as in the Pike VM. The three matching semantics differ only in which
//! threads a match preempts. Under Perl's it drops all later threads of its pattern. Under ANTLR's it drops those of
//! them that have passed a lazy repetition. Under longest match it drops none.

use cfg_core::internal::lexicon::Matching;
use cfg_core::{LimitExceeded, Meter};
use regex_syntax::hir::Look;
use rustc_hash::FxHashSet;

use crate::pattern::{AtomicKind, Neighbour, Node, NodeId};
use crate::stacks::{Stack, Stacks};
use crate::table::{LexerRuleId, MatchMethod, RuleTable};

/// One path through the NFA of one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub rule: LexerRuleId,
    pub node: NodeId,
    /// The return nodes of the fragment calls in progress.
    calls: Stack,
    /// Whether this thread is dropped when an earlier thread of its rule matches.
    is_preemptible: bool,
    /// Whether it has passed `\z` under ANTLR's semantics, which treat the end of the text as one more character.
    has_read_end: bool,
}

impl Thread {
    pub fn new(table: &RuleTable, rule: LexerRuleId, node: NodeId) -> Self {
        let is_preemptible = matches!(
            table.rule(rule).method,
            MatchMethod::Automaton(Matching::Perl)
        );
        Self {
            rule,
            node,
            calls: Stack::EMPTY,
            is_preemptible,
            has_read_end: false,
        }
    }

    /// Returns this thread, moved to another node.
    pub fn at(self, node: NodeId) -> Self {
        Self { node, ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct Closure {
    /// The threads whose next node consumes a character.
    pub consuming: Vec<Thread>,
    /// The rules that match here.
    pub matched: Vec<LexerRuleId>,
    /// The matching rules that have consumed the end of the text. A rule may be repeated.
    pub matched_with_end: Vec<LexerRuleId>,
}

/// The state that is shared by all closure computations of one DFA.
#[derive(Debug, Default)]
pub(super) struct ClosureBuilder {
    pub calls: Stacks,
    seen: FxHashSet<Thread>,
    /// The threads visited since the caller last reset this count.
    pub visits: u64,
}

impl ClosureBuilder {
    /// Computes the closure of `threads` between two characters. The threads of one rule must be adjacent.
    ///
    /// Look-around and back-references are treated as matching the empty string. Only the search for sample texts
    /// runs such patterns here.
    pub fn close(
        &mut self,
        table: &RuleTable,
        threads: &[Thread],
        (before, after): (Neighbour, Neighbour),
        meter: &Meter,
    ) -> Result<Closure, LimitExceeded> {
        debug_assert!(threads.is_sorted_by_key(|thread| thread.rule));
        // The search is depth first, so it visits threads in order of preference and finishes one rule before the next.
        let mut closure = Closure::default();
        let mut pending: Vec<Thread> = threads.iter().rev().copied().collect();
        self.seen.clear();
        // Clearing a set costs its capacity, so one large closure must not slow down all the later ones.
        self.seen.shrink_to(16 * threads.len());
        while let Some(mut thread) = pending.pop() {
            let has_matched = closure.matched.last() == Some(&thread.rule);
            if (has_matched && thread.is_preemptible) || !self.seen.insert(thread) {
                continue;
            }
            self.visits += 1;
            match *table.nfa.node(thread.node) {
                Node::Read(..) => closure.consuming.push(thread),
                Node::Return => match self.calls.pop(thread.calls) {
                    Some((node, calls)) => pending.push(Thread {
                        node,
                        calls,
                        ..thread
                    }),
                    None => {
                        if !has_matched {
                            closure.matched.push(thread.rule);
                        }
                        if thread.has_read_end {
                            closure.matched_with_end.push(thread.rule);
                        }
                    }
                },
                Node::Fork {
                    ref alternatives,
                    is_lazy,
                } => {
                    let method = &table.rule(thread.rule).method;
                    thread.is_preemptible |=
                        is_lazy && matches!(method, MatchMethod::Automaton(Matching::Antlr));
                    pending.extend(
                        alternatives
                            .iter()
                            .rev()
                            .map(|&alternative| thread.at(alternative)),
                    );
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
                    let method = &table.rule(thread.rule).method;
                    thread.has_read_end = matches!(method, MatchMethod::Automaton(Matching::Antlr));
                    pending.push(thread.at(next));
                }
                Node::Enter {
                    kind: AtomicKind::Atomic,
                    body: next,
                    ..
                }
                | Node::Enter { next, .. }
                | Node::Assert(_, next)
                | Node::Save(_, next)
                | Node::BackReference { next, .. }
                | Node::Leave(next)
                | Node::StartIteration(next)
                | Node::EndIteration { again: next, .. } => pending.push(thread.at(next)),
                Node::ReadBack(..) => unreachable!("no thread enters a look-behind"),
            }
        }
        Ok(closure)
    }
}
