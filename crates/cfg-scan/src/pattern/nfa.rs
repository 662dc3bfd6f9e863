//! Thompson's construction, over characters, with calls of fragments.

use std::sync::Arc;

use regex_syntax::hir::Look;
use rustc_hash::FxHashSet;

use super::expr::{CharSet, Enclosure, Expr};
use super::traits::Fragments;

/// The most nodes of all patterns together. They take about 100 MB.
const MOST_NODES: u64 = 3_000_000;

/// An index among the nodes of an [`Nfa`].
pub type NodeId = u32;

/// An instruction. The last field is the node that comes after it.
#[derive(Debug)]
pub enum Node {
    /// Ends a fragment; or, if none was called, the pattern.
    Return,
    Read(Arc<CharSet>, NodeId),
    /// Within a look-behind, the text is read from right to left.
    ReadBack(Arc<CharSet>, NodeId),
    /// The ways are in the order of preference.
    Fork {
        ways: Vec<NodeId>,
        is_lazy: bool,
    },
    Assert(Look, NodeId),
    /// Goes to a fragment's first node.
    Call(NodeId, NodeId),
    /// Keeps the place in a slot. Each group has two, for its start and its end.
    Save(usize, NodeId),
    BackReference {
        group: usize,
        ignores_case: bool,
        next: NodeId,
    },
    Enter {
        kind: Enclosure,
        body: NodeId,
        next: NodeId,
    },
    /// Ends the body of the last `Enter`.
    Leave(NodeId),
    /// Starts a round of a loop whose body may match nothing.
    StartRound(NodeId),
    /// Ends such a round. If it read nothing, the loop is left.
    EndRound {
        exit: NodeId,
        again: NodeId,
    },
}

/// The nodes of all patterns. The first is the only `Return`, and the next are the entries of the fragments.
#[derive(Debug)]
pub struct Nfa {
    pub nodes: Vec<Node>,
    pub fragments: Fragments,
}

/// At least the number of nodes that a pattern comes to.
fn size(expr: &Expr) -> u64 {
    let inside = match expr {
        Expr::Sequence(parts) | Expr::Either(parts) => {
            parts.iter().map(size).fold(0, u64::saturating_add)
        }
        Expr::Repeat {
            body, least, most, ..
        } => {
            let copies = most.unwrap_or(*least).max(1);
            (size(body).saturating_add(1))
                .saturating_mul(copies.into())
                .saturating_add(3)
        }
        Expr::Group(_, body) | Expr::Enclosed(_, body) => size(body).saturating_add(1),
        _ => 0,
    };
    inside.saturating_add(1)
}

impl Nfa {
    pub const RETURN: NodeId = 0;

    /// Nothing, if the fragments are too large.
    pub fn new(exprs: &[Expr], fragments: Fragments) -> Option<Self> {
        let nodes = (0..=exprs.len()).map(|_| Node::Return).collect();
        let mut nfa = Self { nodes, fragments };
        for (index, expr) in exprs.iter().enumerate() {
            nfa.nodes[1 + index] = Node::Fork {
                ways: vec![nfa.add_pattern(expr)?],
                is_lazy: false,
            };
        }
        Some(nfa)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// The pattern's first node. Nothing, if it is too large.
    pub fn add_pattern(&mut self, expr: &Expr) -> Option<NodeId> {
        let fits = size(expr).saturating_add(self.nodes.len() as u64) <= MOST_NODES;
        fits.then(|| self.compile(expr, Self::RETURN, false))
    }

    /// Adds a pattern of one character, which matches wherever a match of the one at `entry` may start.
    pub fn add_first_character(&mut self, entry: NodeId) -> NodeId {
        let (mut pending, mut seen, mut ways) = (vec![entry], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            match self.node(id) {
                Node::Read(set, _) => ways.push(Expr::Set(set.clone())),
                Node::BackReference { .. } => ways.push(Expr::set([('\0', char::MAX)])),
                Node::Fork { ways, .. } => pending.extend(ways),
                &Node::Call(fragment, next) => pending.extend([fragment, next]),
                &Node::Enter {
                    kind: Enclosure::Atomic,
                    body: next,
                    ..
                }
                | &Node::Enter { next, .. }
                | &Node::Assert(_, next)
                | &Node::Save(_, next)
                | &Node::Leave(next)
                | &Node::StartRound(next)
                | &Node::EndRound { again: next, .. } => pending.push(next),
                Node::Return | Node::ReadBack(..) => {}
            }
        }
        self.compile(&Expr::Either(ways), Self::RETURN, false)
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        (self.nodes.len() - 1) as NodeId
    }

    /// The first node of a pattern that goes on to `next`.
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
            Expr::Either(ways) => Node::Fork {
                ways: (ways.iter().map(|way| self.compile(way, next, is_backward))).collect(),
                is_lazy: false,
            },
            Expr::Repeat {
                body,
                least,
                most,
                is_greedy,
            } => {
                return self.repeat(body, (*least, *most), *is_greedy, next, is_backward);
            }
            Expr::Assert(look) => Node::Assert(*look, next),
            Expr::Group(group, body) => {
                let last = self.add(Node::Save(2 * group + usize::from(!is_backward), next));
                let first_slot = 2 * group + usize::from(is_backward);
                Node::Save(first_slot, self.compile(body, last, is_backward))
            }
            &Expr::Enclosed(kind, ref body) => {
                let leave = self.add(Node::Leave(next));
                let is_backward = match kind {
                    Enclosure::Ahead { .. } => false,
                    Enclosure::Behind { .. } => true,
                    Enclosure::Atomic => is_backward,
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
            // A last call needs no return, so a fragment that ends in itself stays a loop.
            Expr::Call(fragment) if next == Self::RETURN => return 1 + *fragment as NodeId,
            Expr::Call(fragment) => Node::Call(1 + *fragment as NodeId, next),
        };
        self.add(node)
    }

    fn repeat(
        &mut self,
        body: &Expr,
        (mut least, most): (u32, Option<u32>),
        is_greedy: bool,
        next: NodeId,
        is_backward: bool,
    ) -> NodeId {
        let more_or_done = |more: NodeId| Node::Fork {
            ways: if is_greedy {
                vec![more, next]
            } else {
                vec![next, more]
            },
            is_lazy: !is_greedy,
        };
        let mut entry = next;
        if let Some(most) = most {
            for _ in least..most {
                let round = self.compile(body, entry, is_backward);
                entry = self.add(more_or_done(round));
            }
        } else {
            let again = self.add(Node::Return);
            let is_nullable = self.fragments.traits_of(body).is_nullable;
            let round = if is_nullable {
                let end = self.add(Node::EndRound { exit: next, again });
                let first = self.compile(body, end, is_backward);
                self.add(Node::StartRound(first))
            } else {
                self.compile(body, again, is_backward)
            };
            self.nodes[again as usize] = more_or_done(round);
            entry = match least {
                // With one fork for both, an empty first round would find it visited, and lose its preference.
                0 if is_nullable => self.add(more_or_done(round)),
                0 => again,
                _ => round,
            };
            least = least.saturating_sub(1);
        }
        (0..least).fold(entry, |next, _| self.compile(body, next, is_backward))
    }
}
