//! Building a forest from the part of a [trail](super::trail) that the root reaches.
//!
//! Each phrase that is reached becomes a node, and each of its links an edge. To find an edge's children, the rule is
//! read from right to left, while its steps are followed backwards. A terminal takes one token. A nonterminal takes the
//! phrase of the current step, which says where it starts.
//!
//! Most steps have one link, and then leave no trace in the forest. A step with several links is a point at which the
//! rule can divide its tokens differently. If it is the rule's last step, the phrase's node gets an edge for each of
//! its links. If it is an earlier one, it gets a *prefix node* of its own, which stands for the rule's symbols up to
//! there. So there is at most one edge for each link on the trail, and the forest is at most cubic.
//!
//! A node is made when it is first reached, and gets its edges later from a list of pending nodes. So nothing recurses,
//! and cycles need no special case. Each node gets all its edges at once and in the forest's order, which is the
//! fastest for the builder.

use std::cmp::Reverse;
use std::ops::Range;

use super::trail::{Phrase, PhraseLink, Step, StepLink, Trail};
use crate::forest::BuilderTuning;
use crate::{Forest, ForestBuilder, Grammar, Input, LimitExceeded, Meter, NodeId, RuleId, Symbol};

/// Room is reserved for as many nodes as the trail has phrases, but for no more than this for each token.
const MAX_RESERVED_NODES_PER_TOKEN: usize = 32;
/// The symbols that are visited are charged to the meter in batches of this many.
const SYMBOLS_BETWEEN_REPORTS: usize = 1 << 10;
const WORK_PER_SYMBOL: u64 = 6;

impl Trail {
    /// Builds the forest below `root`, the start symbol's phrase over the whole input.
    ///
    /// # Errors
    /// Returns an error if the forest takes the meter past its limit on work or memory, or the job is cancelled.
    ///
    /// # Panics
    /// It may panic if what `root` reaches is not a set of derivations of `input` by its plain grammar.
    pub fn into_forest(
        self,
        input: &Input,
        root: Phrase,
        meter: &mut Meter,
    ) -> Result<Forest, LimitExceeded> {
        forest_from_trail(self, input, root, meter, |_, _, _| {})
    }
}

/// Does the same as [`Trail::into_forest`], for a trail on which some alternatives were deferred. `on_phrase` is called
/// with each phrase that is reached and its end, just before its alternatives are read, and may add to the trail.
///
/// # Errors
/// Fails as [`Trail::into_forest`] does.
pub fn forest_from_trail(
    trail: Trail,
    input: &Input,
    root: Phrase,
    meter: &mut Meter,
    mut on_phrase: impl FnMut(&mut Trail, Phrase, u32),
) -> Result<Forest, LimitExceeded> {
    let _span = tracing::debug_span!("build forest").entered();
    let plain = input.grammar().plain();
    let likely_nodes = trail
        .phrase_bound()
        .min(MAX_RESERVED_NODES_PER_TOKEN * input.len());
    let mut assembler = ForestAssembler {
        plain,
        trail,
        builder: ForestBuilder::new(input),
        phrase_nodes: Vec::new(),
        prefix_nodes: Vec::new(),
        pending: Vec::new(),
        children: Vec::new(),
        step_links: Vec::new(),
    };
    assembler.builder.reserve(likely_nodes, likely_nodes, meter);
    let root = match root {
        Phrase::EMPTY => assembler.builder.empty(plain.start(), 0),
        root => assembler.phrase_node(root, input.len()),
    };
    let mut phrase_links = Vec::new();
    let mut symbols_visited = 0;
    while let Some((node, source)) = assembler.pending.pop() {
        let end = assembler.builder.span(node).end;
        symbols_visited += match source {
            NodeSource::Phrase(phrase) => {
                on_phrase(&mut assembler.trail, phrase, end as u32);
                assembler.add_links_of_phrase(node, phrase, end, &mut phrase_links)
            }
            NodeSource::Prefix { step, rule, dot } => {
                let symbols = &plain.rule(rule).rhs()[..dot as usize];
                assembler.add_links_of_step(
                    node,
                    None,
                    Prefix {
                        rule,
                        symbols,
                        step,
                        end,
                    },
                )
            }
        };
        if symbols_visited > SYMBOLS_BETWEEN_REPORTS || assembler.pending.is_empty() {
            meter.work(WORK_PER_SYMBOL * symbols_visited as u64)?;
            assembler
                .builder
                .check(2 * assembler.trail.bytes(), meter)?;
            symbols_visited = 0;
        }
    }
    Ok(assembler.builder.build(root))
}

/// What a node that has no edges yet stands for.
#[derive(Clone, Copy)]
enum NodeSource {
    Phrase(Phrase),
    /// A step with several links, over the first `dot` symbols of `rule`.
    Prefix {
        step: Step,
        rule: RuleId,
        dot: u32,
    },
}

/// The first symbols of a rule, as the trail has them.
#[derive(Clone, Copy)]
struct Prefix<'g> {
    rule: RuleId,
    symbols: &'g [Symbol],
    /// The step over the last nonterminal among them.
    step: Step,
    /// The position after the last of them.
    end: usize,
}

/// The state of building a forest from a trail.
struct ForestAssembler<'g> {
    plain: &'g Grammar,
    trail: Trail,
    builder: ForestBuilder,
    /// For each phrase, its node or `NodeId::NONE`. It stays empty if the trail has no choice, since nothing is then
    /// reached twice.
    phrase_nodes: Vec<NodeId>,
    /// For each step, its prefix node or `NodeId::NONE`.
    prefix_nodes: Vec<NodeId>,
    /// The nodes that have no edges yet.
    pending: Vec<(NodeId, NodeSource)>,
    /// The children of the edge that is being built, last first. It is empty between edges.
    children: Vec<NodeId>,
    /// A buffer for sorting the links of a step, each with the start of its phrase.
    step_links: Vec<(u32, StepLink)>,
}

impl<'g> ForestAssembler<'g> {
    /// Returns the node of a phrase that is not empty. A new node is queued to get its edges.
    #[inline(always)]
    fn phrase_node(&mut self, phrase: Phrase, end: usize) -> NodeId {
        if self.trail.has_choice() && self.phrase_nodes.len() <= phrase.index() {
            self.phrase_nodes
                .resize(self.trail.phrase_bound(), NodeId::NONE);
        }
        let known = self.phrase_nodes.get_mut(phrase.index());
        if let Some(&mut node) = known
            && node != NodeId::NONE
        {
            debug_assert_eq!(self.builder.span(node).end, end, "a phrase has one end");
            return node;
        }
        let start = self.trail.first_link_of_phrase(phrase).start as usize;
        debug_assert!(start < end, "a recorded phrase covers a token");
        let node = self.builder.node(start..end);
        if let Some(known) = known {
            *known = node;
        }
        self.pending.push((node, NodeSource::Phrase(phrase)));
        node
    }

    /// Returns the prefix node of a step with several links, over the first `dot` symbols of `rule`.
    fn prefix_node(&mut self, step: Step, rule: RuleId, dot: usize, span: Range<usize>) -> NodeId {
        self.prefix_nodes
            .resize(self.trail.step_bound(), NodeId::NONE);
        let node = &mut self.prefix_nodes[step.index()];
        if *node == NodeId::NONE {
            *node = self.builder.node(span);
            let dot = dot as u32;
            self.pending
                .push((*node, NodeSource::Prefix { step, rule, dot }));
        }
        *node
    }

    /// Gives a phrase's node its edges, in the order of their rules. `links` is a buffer for sorting them. Like the
    /// next two methods, it returns the number of symbols visited.
    #[inline(always)]
    fn add_links_of_phrase(
        &mut self,
        node: NodeId,
        phrase: Phrase,
        end: usize,
        links: &mut Vec<PhraseLink>,
    ) -> usize {
        let first = self.trail.first_link_of_phrase(phrase);
        if first.is_only() {
            debug_assert!(
                !first.is_placeholder(),
                "a deferred phrase got no alternative"
            );
            return self.add_link_of_phrase(node, first, end);
        }
        links.extend(self.trail.links_of_phrase(phrase));
        links.sort_unstable_by_key(|link| link.rule);
        links
            .drain(..)
            .map(|link| self.add_link_of_phrase(node, link, end))
            .sum()
    }

    /// Gives a phrase's node the edges of one rule.
    #[inline(always)]
    fn add_link_of_phrase(&mut self, node: NodeId, link: PhraseLink, end: usize) -> usize {
        let PhraseLink { rule, step, .. } = link;
        let rhs = self.plain.rule(rule).rhs();
        match rhs {
            // The first two cases are only for speed: they are most nodes of a programming language's forest.
            [Symbol::Nonterminal(_)] => {
                let child = self.phrase_node(self.trail.first_link_of_step(step).phrase, end);
                self.builder.add(node, Some(rule), &[child]);
            }
            [Symbol::Terminal(_)] => self.builder.add(node, Some(rule), &[]),
            _ if self.trail.has_several_links(step) => {
                let is_terminal = |symbol: &&Symbol| symbol.terminal().is_some();
                let last_terminals = rhs.iter().rev().take_while(is_terminal).count();
                let prefix = Prefix {
                    rule,
                    symbols: &rhs[..rhs.len() - last_terminals],
                    step,
                    end: end - last_terminals,
                };
                return self.add_links_of_step(node, Some(rule), prefix);
            }
            symbols => self.finish_edge(
                node,
                Some(rule),
                Prefix {
                    rule,
                    symbols,
                    step,
                    end,
                },
            ),
        }
        1 + rhs.len()
    }

    /// Gives a node an edge for each link of the step of `prefix`, which ends with a nonterminal. The edges have the
    /// rule `label`, or none if the node is a prefix node.
    fn add_links_of_step(
        &mut self,
        node: NodeId,
        label: Option<RuleId>,
        prefix: Prefix<'g>,
    ) -> usize {
        let Some((&Symbol::Nonterminal(last), earlier_symbols)) = prefix.symbols.split_last()
        else {
            return 0;
        };
        let mut links = std::mem::take(&mut self.step_links);
        for link in self.trail.links_of_step(prefix.step) {
            let start = self
                .trail
                .start_of(link.phrase)
                .unwrap_or(prefix.end as u32);
            links.push((start, link));
        }
        // The forest's order: the later the last child starts, the earlier the edge.
        links.sort_by_key(|&(start, _)| Reverse(start));
        let symbols_visited = links.len() * prefix.symbols.len();
        for (start, link) in links.drain(..) {
            let last_child = match link.phrase {
                Phrase::EMPTY => self.builder.empty(last, prefix.end),
                phrase => self.phrase_node(phrase, prefix.end),
            };
            self.children.push(last_child);
            let earlier = Prefix {
                rule: prefix.rule,
                symbols: earlier_symbols,
                step: link.before,
                end: start as usize,
            };
            self.finish_edge(node, label, earlier);
        }
        self.step_links = links;
        symbols_visited
    }

    /// Completes the current edge with the children for `prefix`, and adds it to `node`.
    #[inline(always)]
    fn finish_edge(&mut self, node: NodeId, label: Option<RuleId>, prefix: Prefix<'g>) {
        let Prefix {
            rule,
            symbols,
            mut step,
            mut end,
        } = prefix;
        for (index, &symbol) in symbols.iter().enumerate().rev() {
            let Symbol::Nonterminal(nonterminal) = symbol else {
                end -= 1;
                continue;
            };
            let link = self.trail.first_link_of_step(step);
            if !link.is_only() {
                // One prefix node stands for this symbol and all before it.
                let span = self.builder.span(node).start..end;
                let child = self.prefix_node(step, rule, index + 1, span);
                self.children.push(child);
                break;
            }
            let child = match link.phrase {
                Phrase::EMPTY => self.builder.empty(nonterminal, end),
                phrase => {
                    let child = self.phrase_node(phrase, end);
                    end = self.trail.first_link_of_phrase(phrase).start as usize;
                    child
                }
            };
            self.children.push(child);
            step = link.before;
        }
        // With the length known to the compiler, the two short cases are much quicker.
        match self.children[..] {
            [only] => self.builder.add(node, label, &[only]),
            [right, left] => self.builder.add(node, label, &[left, right]),
            _ => {
                self.children.reverse();
                self.builder.add(node, label, &self.children);
            }
        }
        self.children.clear();
    }
}
