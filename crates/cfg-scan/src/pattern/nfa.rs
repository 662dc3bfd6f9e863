//! Thompson's construction, over characters, with calls of fragments.

use std::sync::Arc;

use regex_syntax::hir::Look;
use rustc_hash::FxHashSet;

use super::expr::{AtomicKind, CharSet, Expr};
use super::properties::FragmentProperties;

/// The limit on the nodes of all patterns together. That many take about 100 MB.
const MAX_NODES: u64 = 3_000_000;

/// An index among the nodes of an [`Nfa`].
pub type NodeId = u32;

/// An instruction. The last field is the node that comes after it.
#[derive(Debug)]
pub enum Node {
    /// Returns from a fragment, or ends the match if no call is in progress.
    Return,
    /// Consumes one character of the set.
    Read(Arc<CharSet>, NodeId),
    /// Within a look-behind, the text is read from right to left.
    ReadBack(Arc<CharSet>, NodeId),
    /// Branches. The alternatives are in order of preference.
    Fork {
        alternatives: Vec<NodeId>,
        is_lazy: bool,
    },
    Assert(Look, NodeId),
    /// Calls the fragment that starts at the first node, and returns to the second.
    Call(NodeId, NodeId),
    /// Saves the current offset in a capture slot. Each group has two slots, for its start and its end.
    Save(usize, NodeId),
    BackReference {
        group: usize,
        ignores_case: bool,
        next: NodeId,
    },
    /// Starts the body of a look-around or an atomic group.
    Enter {
        kind: AtomicKind,
        body: NodeId,
        next: NodeId,
    },
    /// Ends the body of the last `Enter`.
    Leave(NodeId),
    /// Starts an iteration of a loop whose body can match the empty string.
    StartIteration(NodeId),
    /// Ends such an iteration. It goes to `exit` if the iteration consumed nothing, and else to `again`.
    EndIteration {
        exit: NodeId,
        again: NodeId,
    },
}

/// The nodes of all patterns. The first is the only `Return`, and the next are the entries of the fragments.
#[derive(Debug)]
pub struct Nfa {
    pub nodes: Vec<Node>,
    pub fragments: FragmentProperties,
}

/// Returns an upper bound on the number of nodes that a pattern compiles to.
fn size(expr: &Expr) -> u64 {
    let inside = match expr {
        Expr::Sequence(parts) | Expr::Alternation(parts) => {
            parts.iter().map(size).fold(0, u64::saturating_add)
        }
        Expr::Repeat { body, min, max, .. } => {
            let copies = max.unwrap_or(*min).max(1);
            (size(body).saturating_add(1))
                .saturating_mul(copies.into())
                .saturating_add(3)
        }
        Expr::Group(_, body) | Expr::Atomic(_, body) => size(body).saturating_add(1),
        _ => 0,
    };
    inside.saturating_add(1)
}

impl Nfa {
    pub const RETURN: NodeId = 0;

    /// Compiles the fragments. Returns `None` if they are too large.
    pub fn new(exprs: &[Expr], fragments: FragmentProperties) -> Option<Self> {
        let nodes = (0..=exprs.len()).map(|_| Node::Return).collect();
        let mut nfa = Self { nodes, fragments };
        for (index, expr) in exprs.iter().enumerate() {
            nfa.nodes[1 + index] = Node::Fork {
                alternatives: vec![nfa.add_pattern(expr)?],
                is_lazy: false,
            };
        }
        Some(nfa)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// Compiles a pattern and returns its first node, or `None` if it is too large.
    pub fn add_pattern(&mut self, expr: &Expr) -> Option<NodeId> {
        let fits = size(expr).saturating_add(self.nodes.len() as u64) <= MAX_NODES;
        fits.then(|| self.compile(expr, Self::RETURN, false))
    }

    /// Adds a pattern that matches any character with which the pattern at `entry` can start, and returns its node.
    pub fn add_first_character(&mut self, entry: NodeId) -> NodeId {
        let (mut pending, mut seen, mut alternatives) =
            (vec![entry], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            match self.node(id) {
                Node::Read(set, _) => alternatives.push(Expr::Set(set.clone())),
                Node::BackReference { .. } => alternatives.push(Expr::set([('\0', char::MAX)])),
                Node::Fork { alternatives, .. } => pending.extend(alternatives),
                &Node::Call(fragment, next) => pending.extend([fragment, next]),
                &Node::Enter {
                    kind: AtomicKind::Atomic,
                    body: next,
                    ..
                }
                | &Node::Enter { next, .. }
                | &Node::Assert(_, next)
                | &Node::Save(_, next)
                | &Node::Leave(next)
                | &Node::StartIteration(next)
                | &Node::EndIteration { again: next, .. } => pending.push(next),
                Node::Return | Node::ReadBack(..) => {}
            }
        }
        self.compile(&Expr::Alternation(alternatives), Self::RETURN, false)
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        (self.nodes.len() - 1) as NodeId
    }

    /// Compiles `expr` so that it continues at `next`, and returns its first node. Nodes are built from last to first.
    fn compile(&mut self, expr: &Expr, next: NodeId, is_backward: bool) -> NodeId {
        let node = match expr {
            Expr::Set(set) if is_backward => Node::ReadBack(set.clone(), next),
            Expr::Set(set) => Node::Read(set.clone(), next),
            Expr::Sequence(parts) => {
                let link = |next, part| self.compile(part, next, is_backward);
                return if is_backward {
                    parts.iter().fold(next, link)
                } else {
                    parts.iter().rfold(next, link)
                };
            }
            Expr::Alternation(alternatives) => Node::Fork {
                alternatives: (alternatives
                    .iter()
                    .map(|alternative| self.compile(alternative, next, is_backward)))
                .collect(),
                is_lazy: false,
            },
            Expr::Repeat {
                body,
                min,
                max,
                is_greedy,
            } => {
                return self.repeat(body, (*min, *max), *is_greedy, next, is_backward);
            }
            Expr::Assert(look) => Node::Assert(*look, next),
            Expr::Group(group, body) => {
                let last = self.add(Node::Save(2 * group + usize::from(!is_backward), next));
                let first_slot = 2 * group + usize::from(is_backward);
                Node::Save(first_slot, self.compile(body, last, is_backward))
            }
            &Expr::Atomic(kind, ref body) => {
                let leave = self.add(Node::Leave(next));
                let is_backward = match kind {
                    AtomicKind::Ahead { .. } => false,
                    AtomicKind::Behind { .. } => true,
                    AtomicKind::Atomic => is_backward,
                };
                Node::Enter {
                    kind,
                    body: self.compile(body, leave, is_backward),
                    next,
                }
            }
            &Expr::BackReference {
                group,
                ignores_case,
            } => Node::BackReference {
                group,
                ignores_case,
                next,
            },
            // A tail call needs no return node, so a fragment that ends by calling itself stays a finite loop.
            Expr::Call(fragment) if next == Self::RETURN => return 1 + *fragment as NodeId,
            Expr::Call(fragment) => Node::Call(1 + *fragment as NodeId, next),
        };
        self.add(node)
    }

    /// Compiles a repetition as `min` copies of the body, followed by either a loop or `max - min` optional copies.
    fn repeat(
        &mut self,
        body: &Expr,
        (mut min, max): (u32, Option<u32>),
        is_greedy: bool,
        next: NodeId,
        is_backward: bool,
    ) -> NodeId {
        debug_assert!(max.is_none_or(|max| min <= max));
        let repeat_or_exit = |more: NodeId| Node::Fork {
            alternatives: if is_greedy {
                vec![more, next]
            } else {
                vec![next, more]
            },
            is_lazy: !is_greedy,
        };
        let mut entry = next;
        if let Some(max) = max {
            for _ in min..max {
                let iteration = self.compile(body, entry, is_backward);
                entry = self.add(repeat_or_exit(iteration));
            }
        } else {
            // The body must jump back to the loop's fork, so a placeholder reserves that node.
            let again = self.add(Node::Return);
            let is_nullable = self.fragments.properties_of(body).is_nullable;
            let iteration = if is_nullable {
                let end = self.add(Node::EndIteration { exit: next, again });
                let first = self.compile(body, end, is_backward);
                self.add(Node::StartIteration(first))
            } else {
                self.compile(body, again, is_backward)
            };
            self.nodes[again as usize] = repeat_or_exit(iteration);
            entry = match min {
                // The entry needs a fork of its own. If it shared `again`, an empty first iteration would find that
                // node visited already, and the exit would lose its place in the order of preference.
                0 if is_nullable => self.add(repeat_or_exit(iteration)),
                0 => again,
                _ => iteration,
            };
            // The loop's own body serves as one of the required copies.
            min = min.saturating_sub(1);
        }
        (0..min).fold(entry, |next, _| self.compile(body, next, is_backward))
    }
}
