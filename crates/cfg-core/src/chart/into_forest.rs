//! The *harvest*: building a forest from the part of a [trail](super::trail) that the root reaches.
//!
//! Each phrase that is reached becomes a node, and each of its ways an edge. To find an edge's children, the harvest
//! reads the rule from right to left, and follows the steps backwards beside it. A terminal takes one token; a
//! nonterminal takes the phrase of the step in hand, which says where it starts.
//!
//! Most steps have one way, and then leave no trace in the forest. A step with several ways is a place where the rule
//! can divide its tokens differently. If it is the rule's last step, the phrase's node gets an edge for each of its
//! ways. If it is an earlier one, it gets a *prefix node* of its own, which stands for the rule's symbols up to there.
//! So there is at most one edge for each way on the trail, and the forest is at most cubic.
//!
//! A node is made when it is first reached, and gets its edges later from a list of pending nodes. So nothing recurses,
//! and cycles need no care. Each node gets all its edges at once and in the forest's order, which is the quickest for
//! the builder.

use std::cmp::Reverse;
use std::ops::Range;

use super::trail::{Phrase, PhraseWay, Step, StepWay, Trail};
use crate::forest::BuilderTuning;
use crate::{Forest, ForestBuilder, Grammar, Input, LimitExceeded, Meter, NodeId, RuleId, Symbol};

/// Room is made for as many nodes as the trail has phrases, but for no more than this for each token.
const MOST_RESERVED_NODES_PER_TOKEN: usize = 32;
/// The harvest counts the symbols that it visits, and tells the meter after this many.
const SYMBOLS_BETWEEN_REPORTS: usize = 1 << 10;
const WORK_PER_SYMBOL: u64 = 6;

impl Trail {
    /// Builds the forest below `root`, the start symbol's phrase over the whole input.
    ///
    /// # Errors
    /// If the forest takes the meter past its limit on work or memory, or the job is cancelled.
    ///
    /// # Panics
    /// It may, if what `root` reaches does not spell derivations of `input` by its plain grammar.
    pub fn into_forest(
        self,
        input: &Input,
        root: Phrase,
        meter: &mut Meter,
    ) -> Result<Forest, LimitExceeded> {
        forest_from_trail(self, input, root, meter, |_, _, _| {})
    }
}

/// As [`Trail::into_forest`], for a trail on which some ways were put off. `on_phrase` sees each phrase that is
/// reached, with its end, just before its ways are read, and may add to the trail.
///
/// # Errors
/// As [`Trail::into_forest`].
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
        .min(MOST_RESERVED_NODES_PER_TOKEN * input.len());
    let mut harvest = Harvest {
        plain,
        trail,
        builder: ForestBuilder::new(input),
        phrase_nodes: Vec::new(),
        prefix_nodes: Vec::new(),
        pending: Vec::new(),
        children: Vec::new(),
        step_ways: Vec::new(),
    };
    harvest.builder.reserve(likely_nodes, likely_nodes, meter);
    let root = match root {
        Phrase::EMPTY => harvest.builder.empty(plain.start(), 0),
        root => harvest.phrase_node(root, input.len()),
    };
    let mut phrase_ways = Vec::new();
    let mut symbols_visited = 0;
    while let Some((node, source)) = harvest.pending.pop() {
        let end = harvest.builder.span(node).end;
        symbols_visited += match source {
            Source::Phrase(phrase) => {
                on_phrase(&mut harvest.trail, phrase, end as u32);
                harvest.add_ways_of_phrase(node, phrase, end, &mut phrase_ways)
            }
            Source::Prefix { step, rule, dot } => {
                let symbols = &plain.rule(rule).rhs()[..dot as usize];
                harvest.add_ways_of_step(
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
        if symbols_visited > SYMBOLS_BETWEEN_REPORTS || harvest.pending.is_empty() {
            meter.work(WORK_PER_SYMBOL * symbols_visited as u64)?;
            harvest.builder.check(2 * harvest.trail.bytes(), meter)?;
            symbols_visited = 0;
        }
    }
    Ok(harvest.builder.build(root))
}

/// What a node that has no edges yet stands for.
#[derive(Clone, Copy)]
enum Source {
    Phrase(Phrase),
    /// A step with several ways, over the first `dot` symbols of `rule`.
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

struct Harvest<'g> {
    plain: &'g Grammar,
    trail: Trail,
    builder: ForestBuilder,
    /// By phrase: its node, or `NodeId::NONE`. It stays empty if the trail has no choice: nothing is reached twice then.
    phrase_nodes: Vec<NodeId>,
    /// By step: its prefix node, or `NodeId::NONE`.
    prefix_nodes: Vec<NodeId>,
    /// The nodes that have no edges yet.
    pending: Vec<(NodeId, Source)>,
    /// The children of the edge in the making, last first. It is empty between edges.
    children: Vec<NodeId>,
    /// Room to sort the ways of a step, each with the start of its phrase.
    step_ways: Vec<(u32, StepWay)>,
}

impl<'g> Harvest<'g> {
    /// The node of a phrase that is not empty.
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
        let start = self.trail.first_way_of_phrase(phrase).start as usize;
        debug_assert!(start < end, "a recorded phrase covers a token");
        let node = self.builder.node(start..end);
        if let Some(known) = known {
            *known = node;
        }
        self.pending.push((node, Source::Phrase(phrase)));
        node
    }

    /// The node of a step with several ways, over the first `dot` symbols of `rule`.
    fn prefix_node(&mut self, step: Step, rule: RuleId, dot: usize, span: Range<usize>) -> NodeId {
        self.prefix_nodes
            .resize(self.trail.step_bound(), NodeId::NONE);
        let node = &mut self.prefix_nodes[step.index()];
        if *node == NodeId::NONE {
            *node = self.builder.node(span);
            let dot = dot as u32;
            self.pending
                .push((*node, Source::Prefix { step, rule, dot }));
        }
        *node
    }

    /// Gives a phrase's node its edges, in the order of their rules. `ways` is room to sort them. Like the next two
    /// methods, it returns the number of symbols visited.
    #[inline(always)]
    fn add_ways_of_phrase(
        &mut self,
        node: NodeId,
        phrase: Phrase,
        end: usize,
        ways: &mut Vec<PhraseWay>,
    ) -> usize {
        let first = self.trail.first_way_of_phrase(phrase);
        if first.is_only() {
            debug_assert!(
                !first.is_placeholder(),
                "a phrase that was put off got no way"
            );
            return self.add_way_of_phrase(node, first, end);
        }
        ways.extend(self.trail.ways_of_phrase(phrase));
        ways.sort_unstable_by_key(|way| way.rule);
        ways.drain(..)
            .map(|way| self.add_way_of_phrase(node, way, end))
            .sum()
    }

    /// Gives a phrase's node the edges of one rule.
    #[inline(always)]
    fn add_way_of_phrase(&mut self, node: NodeId, way: PhraseWay, end: usize) -> usize {
        let PhraseWay { rule, step, .. } = way;
        let rhs = self.plain.rule(rule).rhs();
        match rhs {
            // The first two cases are only for speed: they are most nodes of a programming language's forest.
            [Symbol::Nonterminal(_)] => {
                let child = self.phrase_node(self.trail.first_way_of_step(step).phrase, end);
                self.builder.add(node, Some(rule), &[child]);
            }
            [Symbol::Terminal(_)] => self.builder.add(node, Some(rule), &[]),
            _ if self.trail.has_several_ways(step) => {
                let is_terminal = |symbol: &&Symbol| symbol.terminal().is_some();
                let last_terminals = rhs.iter().rev().take_while(is_terminal).count();
                let prefix = Prefix {
                    rule,
                    symbols: &rhs[..rhs.len() - last_terminals],
                    step,
                    end: end - last_terminals,
                };
                return self.add_ways_of_step(node, Some(rule), prefix);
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

    /// Gives a node an edge for each way of the step of `prefix`, which ends with a nonterminal. The edges have the
    /// rule `label`, or none if the node is a prefix node.
    fn add_ways_of_step(
        &mut self,
        node: NodeId,
        label: Option<RuleId>,
        prefix: Prefix<'g>,
    ) -> usize {
        let Some((&Symbol::Nonterminal(last), earlier_symbols)) = prefix.symbols.split_last()
        else {
            return 0;
        };
        let mut ways = std::mem::take(&mut self.step_ways);
        for way in self.trail.ways_of_step(prefix.step) {
            let start = self.trail.start_of(way.phrase).unwrap_or(prefix.end as u32);
            ways.push((start, way));
        }
        // The forest's order: the later the last child starts, the earlier the edge.
        ways.sort_by_key(|&(start, _)| Reverse(start));
        let symbols_visited = ways.len() * prefix.symbols.len();
        for (start, way) in ways.drain(..) {
            let last_child = match way.phrase {
                Phrase::EMPTY => self.builder.empty(last, prefix.end),
                phrase => self.phrase_node(phrase, prefix.end),
            };
            self.children.push(last_child);
            let earlier = Prefix {
                rule: prefix.rule,
                symbols: earlier_symbols,
                step: way.before,
                end: start as usize,
            };
            self.finish_edge(node, label, earlier);
        }
        self.step_ways = ways;
        symbols_visited
    }

    /// Puts the children for `prefix` before those that the edge in the making has so far, and adds the edge.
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
            let way = self.trail.first_way_of_step(step);
            if !way.is_only() {
                // One prefix node stands for this symbol and all before it.
                let span = self.builder.span(node).start..end;
                let child = self.prefix_node(step, rule, index + 1, span);
                self.children.push(child);
                break;
            }
            let child = match way.phrase {
                Phrase::EMPTY => self.builder.empty(nonterminal, end),
                phrase => {
                    let child = self.phrase_node(phrase, end);
                    end = self.trail.first_way_of_phrase(phrase).start as usize;
                    child
                }
            };
            self.children.push(child);
            step = way.before;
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
