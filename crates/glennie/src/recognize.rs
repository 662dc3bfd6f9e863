//! Generalised LL parsing: Scott and Johnstone's GLL, in their terms.
//!
//! A *descriptor* is a unit of work: a state of the rule trie, and the call that it belongs to. The calls form a
//! *graph-structured stack* (GSS). A *node* of it is a nonterminal called at a position, and an *edge* is a caller that
//! continues each time that the node is *popped*, that is, each time that the nonterminal is completed.
//!
//! All descriptors move over the input together. A nonterminal that derives the empty string is stepped over at once,
//! so a node is popped only at later positions, when all its edges are known. So GLL's set of earlier pops is not
//! needed.

use cfg_chart::{Guard, Lookahead, Lookaheads, Merger, RuleTrie, StateId, index_type};
use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::{HugePages, TrailTuning, TrialMeter};
use cfg_core::{Input, LimitExceeded, Meter, Nonterminal, RuleId, Terminal};

/// The steps of work that the meter is charged, besides one for each call that is examined.
const WORK_PER_DESCRIPTOR: u64 = 6;
const WORK_PER_EDGE: u64 = 4;
const WORK_BETWEEN_REPORTS: u64 = 1 << 15;
/// With more edges than this, 32-bit indices are about to run out.
const MAX_EDGES: usize = 3 << 30;
/// The position of the latest call of a nonterminal that has never been called.
const NEVER: u32 = u32::MAX;

index_type! {
    /// An index into the GSS nodes, which are in the order of their positions.
    struct GssNodeId;
}

index_type! {
    /// An index into the GSS edges.
    struct GssEdgeId;
}

/// A state in the rules of a nonterminal, within one call of it.
#[derive(Clone, Copy, Debug)]
struct Descriptor {
    state: StateId,
    node: GssNodeId,
    step: Step,
}

/// A call of a nonterminal at `position`.
#[derive(Clone, Copy, Debug)]
struct GssNode {
    position: u32,
    /// The head of the list of its edges.
    last_edge: GssEdgeId,
    /// The position of its latest pop, or its own position if there has been none.
    popped_at: u32,
    /// The phrase of its latest pop.
    phrase: Phrase,
}

/// A caller of a node. Its descriptor continues after each pop of the node, if the next token passes `guard`.
#[derive(Clone, Copy, Debug)]
struct GssEdge {
    descriptor: Descriptor,
    guard: Guard,
    /// The next edge in the node's list.
    earlier: GssEdgeId,
}

/// The latest call of a nonterminal.
#[derive(Clone, Copy, Debug)]
struct LatestCall {
    /// [`NEVER`] if there has been none.
    position: u32,
    node: GssNodeId,
}

/// Where the nodes and edges of one position start.
#[derive(Clone, Copy, Debug)]
struct PositionStart {
    first_node: GssNodeId,
    first_edge: GssEdgeId,
}

/// The state of one parse. With `RECORD`, it leaves a trail of back pointers for the forest.
struct Recognizer<'t, const RECORD: bool> {
    trie: &'t RuleTrie,
    position: u32,
    nodes: Vec<GssNode>,
    edges: Vec<GssEdge>,
    /// By nonterminal.
    latest: Vec<LatestCall>,
    /// One for each earlier position that has nodes.
    position_starts: Vec<PositionStart>,
    /// The first node of the present position.
    first_here: GssNodeId,
    /// The descriptors of the present position that are still to be processed.
    descriptors: Vec<Descriptor>,
    /// The descriptors that have read the present token, for the next position.
    scanned: Vec<Descriptor>,
    /// The nodes that were popped at the present position, and whose edges are still to be followed.
    popped: Vec<GssNodeId>,
    merged: Merger<GssNodeId>,
    trail: Trail,
    huge_pages: [HugePages; 2],
    work: u64,
}

/// Parses an input of one or more tokens. Returns the trail and the start symbol's phrase, or `None` if it is rejected.
pub(crate) fn run<const RECORD: bool>(
    trie: &RuleTrie,
    input: &Input,
    meter: &mut Meter,
) -> Result<Option<(Trail, Phrase)>, LimitExceeded> {
    let plain = input.grammar().plain();
    let mut lookaheads = Lookaheads::new(trie);
    let mut recognizer = Recognizer::<RECORD> {
        trie,
        position: 0,
        nodes: Vec::new(),
        edges: Vec::new(),
        latest: vec![
            LatestCall {
                position: NEVER,
                node: GssNodeId::NONE
            };
            plain.nonterminal_count()
        ],
        position_starts: Vec::new(),
        first_here: GssNodeId::from_index(0),
        descriptors: Vec::new(),
        scanned: Vec::new(),
        popped: Vec::new(),
        merged: Merger::default(),
        trail: if RECORD {
            Trail::for_length(input.len())
        } else {
            Trail::default()
        },
        huge_pages: Default::default(),
        work: 0,
    };
    let root = recognizer.call(plain.start());
    for position in 0..=input.len() {
        let first_edge = GssEdgeId::from_index(recognizer.edges.len());
        recognizer.run_position(
            input.terminals_at(position),
            lookaheads.at(input, position),
            meter,
        )?;
        if recognizer.scanned.is_empty() {
            break;
        }
        recognizer.drop_unreachable_nodes(first_edge);
        std::mem::swap(&mut recognizer.descriptors, &mut recognizer.scanned);
        recognizer.position = position as u32 + 1;
        recognizer.first_here = GssNodeId::from_index(recognizer.nodes.len());
    }
    recognizer.report(meter)?;
    let GssNode {
        popped_at, phrase, ..
    } = recognizer.nodes[root.index()];
    Ok((popped_at as usize == input.len()).then_some((recognizer.trail, phrase)))
}

impl<const RECORD: bool> Recognizer<'_, RECORD> {
    /// Processes descriptors and pops until the present position has none left.
    #[inline]
    fn run_position(
        &mut self,
        terminals: &[Terminal],
        next: Lookahead<'_>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        self.merged.clear();
        loop {
            while let Some(descriptor) = self.descriptors.pop() {
                self.process(descriptor, terminals, next);
            }
            if self.work > WORK_BETWEEN_REPORTS {
                self.report(meter)?;
                meter.report_progress(self.position as usize)?;
            }
            let Some(node) = self.popped.pop() else {
                return Ok(());
            };
            debug_assert!(
                self.nodes[node.index()].position < self.position,
                "a popped node is of an earlier position, so it has all its edges"
            );
            let GssNode {
                mut last_edge,
                phrase,
                ..
            } = self.nodes[node.index()];
            while let Some(&edge) = self.edges.get(last_edge.index()) {
                debug_assert!(
                    self.nodes[edge.descriptor.node.index()].position
                        <= self.nodes[node.index()].position,
                    "an edge never leads to a later position"
                );
                last_edge = edge.earlier;
                self.work += WORK_PER_EDGE;
                if next.allows(edge.guard) {
                    self.resume(edge.descriptor, phrase);
                }
            }
        }
    }

    /// Drops the nodes of the positions after the last one that a descriptor still refers to. An edge never leads to a
    /// later position, so they are unreachable. On deterministic input the GSS is then as small as a parser's stack.
    #[inline]
    fn drop_unreachable_nodes(&mut self, first_edge: GssEdgeId) {
        if self.nodes.len() > self.first_here.index() {
            self.position_starts.push(PositionStart {
                first_node: self.first_here,
                first_edge,
            });
        }
        let needed = self
            .scanned
            .iter()
            .fold(GssNodeId::from_index(0), |needed, descriptor| {
                needed.max(descriptor.node)
            });
        while let Some(start) = self
            .position_starts
            .pop_if(|start| start.first_node > needed)
        {
            self.nodes.truncate(start.first_node.index());
            self.edges.truncate(start.first_edge.index());
        }
    }

    /// Charges the meter for the work done, and checks the memory in use.
    #[cold]
    fn report(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(std::mem::take(&mut self.work))?;
        self.huge_pages[0].advise(&self.nodes);
        self.huge_pages[1].advise(&self.edges);
        let stacks =
            size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..]) + self.merged.bytes();
        meter.fits(if self.edges.len() > MAX_EDGES {
            u64::MAX
        } else {
            2 * (stacks as u64 + self.trail.bytes())
        })
    }

    /// Makes every move of a descriptor that the next token allows: a pop, scans and calls.
    #[inline]
    fn process(&mut self, descriptor: Descriptor, terminals: &[Terminal], next: Lookahead<'_>) {
        debug_assert_eq!(
            descriptor.node >= self.first_here,
            self.nodes[descriptor.node.index()].position == self.position,
            "the nodes of the present position come last"
        );
        let trie = self.trie;
        let state = trie.state(descriptor.state);
        let calls = trie.calls(descriptor.state);
        self.work += WORK_PER_DESCRIPTOR + calls.len() as u64;
        if let Some(rule) = state.rule.filter(|_| next.allows(trie.follows(state.lhs))) {
            self.pop(descriptor, rule);
        }
        trie.for_each_scan(descriptor.state, terminals, |scan| {
            self.scanned.push(Descriptor {
                state: scan.target,
                ..descriptor
            })
        });
        for call in calls {
            let after = Descriptor {
                state: call.target,
                ..descriptor
            };
            if next.allows(trie.starts(call.symbol)) {
                let node = self.call(call.symbol);
                let edge = GssEdgeId::from_index(self.edges.len());
                let earlier = std::mem::replace(&mut self.nodes[node.index()].last_edge, edge);
                self.edges.push(GssEdge {
                    descriptor: after,
                    guard: call.guard,
                    earlier,
                });
            }
            if call.is_nullable && next.allows(call.guard) {
                // A call that has read nothing reaches each state only once, and has nothing to record.
                if descriptor.node >= self.first_here {
                    self.descriptors.push(after)
                } else {
                    self.resume(after, Phrase::EMPTY)
                }
            }
        }
    }

    /// Returns the node for a nonterminal at the present position. A new node gets a descriptor for the nonterminal's
    /// rules.
    #[inline]
    fn call(&mut self, nonterminal: Nonterminal) -> GssNodeId {
        let latest = &mut self.latest[nonterminal.index()];
        if latest.position != self.position {
            latest.position = self.position;
            latest.node = GssNodeId::from_index(self.nodes.len());
            let position = self.position;
            self.nodes.push(GssNode {
                position,
                last_edge: GssEdgeId::NONE,
                popped_at: position,
                phrase: Phrase::EMPTY,
            });
            self.descriptors.push(Descriptor {
                state: StateId::root(nonterminal),
                node: latest.node,
                step: Step::START,
            });
        }
        latest.node
    }

    /// Adds a descriptor that has just moved over `phrase`, or merges it with an equal one.
    #[inline(always)]
    fn resume(&mut self, descriptor: Descriptor, phrase: Phrase) {
        let state = self.trie.state(descriptor.state);
        let key = (descriptor.state, descriptor.node);
        let Some(step) =
            self.merged
                .advance::<RECORD>(&mut self.trail, state, key, descriptor.step, phrase)
        else {
            return;
        };
        let descriptor = Descriptor { step, ..descriptor };
        match state.rule {
            Some(rule) if state.is_leaf => self.pop(descriptor, rule),
            _ => self.descriptors.push(descriptor),
        }
    }

    /// Pops the descriptor's node, since `rule` is complete. A further pop at the same position only adds a derivation,
    /// and one that covers no token is ignored, as the callers have stepped over it.
    #[inline(always)]
    fn pop(&mut self, descriptor: Descriptor, rule: RuleId) {
        let node = &mut self.nodes[descriptor.node.index()];
        if node.popped_at != self.position {
            node.popped_at = self.position;
            self.popped.push(descriptor.node);
            if RECORD {
                node.phrase = self.trail.phrase(node.position, rule, descriptor.step);
            }
        } else if RECORD && node.position != self.position {
            self.trail.add_to_phrase(node.phrase, rule, descriptor.step);
        }
    }
}
