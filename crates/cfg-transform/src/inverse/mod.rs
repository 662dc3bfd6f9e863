//! The inverse mapping: converts derivations in the new grammar to the original, by undoing the stages from last to
//! first.

mod graph;
mod undo;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use cfg_core::internal::CompactSort;
use cfg_core::{Forest, ForestBuilder, Grammar, Input, LimitExceeded, Meter, ParseError, Tree};
use graph::{Child, Children, Graph, NodeIndex, Sharing};

use crate::draft::{Origin, Production, RuleIndex, Stage};

pub(crate) struct InverseMapping {
    pub(crate) original: Grammar,
    pub(crate) grammar: Grammar,
    /// For each rule of `grammar`, its index in `rules`.
    pub(crate) rule_indices: Vec<RuleIndex>,
    pub(crate) rules: Vec<Production>,
    pub(crate) stages: Vec<Stage>,
}

impl InverseMapping {
    pub(crate) fn restore_tree(&self, tree: &Tree) -> Result<Forest, ParseError> {
        if *tree.grammar() != self.grammar {
            return Err(ParseError::OtherGrammar);
        }
        let meter = RefCell::new(tree.input().meter()?);
        let mut graph = Graph::new(Sharing::Apart, &meter);
        let root = tree.fold(
            |leaf| Ok(Child::Token(leaf.span().start)),
            |subtree, children| {
                let rule = self.rule_indices[subtree.rule().id().index()];
                graph.root = graph.node(
                    self.rules[rule].lhs,
                    subtree.span().start,
                    subtree.span().end,
                )?;
                graph.add(
                    graph.root,
                    rule,
                    children.into_iter().collect::<Result<_, LimitExceeded>>()?,
                )?;
                Ok(Child::Node(graph.root))
            },
        );
        root?;
        Ok(self.undo_stages(graph, &tree.input().for_grammar(&self.original), &meter)?)
    }

    pub(crate) fn restore_forest(
        &self,
        forest: &Forest,
        input: &Input,
    ) -> Result<Forest, ParseError> {
        if *forest.grammar() != self.grammar {
            return Err(ParseError::OtherGrammar);
        }
        let meter = RefCell::new(input.meter()?);
        let mut graph = Graph::new(Sharing::Merged, &meter);
        let index_of = |rule: cfg_core::Rule<'_>| self.rule_indices[rule.id().index()];
        let image = |graph: &mut Graph<'_>, node: cfg_core::Node<'_>| {
            let rule = self
                .grammar
                .rules_of(node.nonterminal())
                .next()
                .expect("a node has an alternative");
            graph.node(
                self.rules[index_of(rule)].lhs,
                node.span().start,
                node.span().end,
            )
        };
        graph.root = image(&mut graph, forest.root())?;
        for node in forest.nodes() {
            let parent = image(&mut graph, node)?;
            for alternative in node.alternatives() {
                let children = alternative.children().iter().map(|child| match *child {
                    cfg_core::Child::Node(node) => image(&mut graph, node).map(Child::Node),
                    cfg_core::Child::Leaf(leaf) => Ok(Child::Token(leaf.span().start)),
                });
                let children = children.collect::<Result<Children, _>>()?;
                graph.add(parent, index_of(alternative.rule()), children)?;
            }
        }
        Ok(self.undo_stages(graph, input, &meter)?)
    }

    /// Undoes every stage, and builds the forest of the result.
    fn undo_stages(
        &self,
        mut graph: Graph<'_>,
        input: &Input,
        meter: &RefCell<Meter>,
    ) -> Result<Forest, LimitExceeded> {
        for stage in self.stages.iter().rev() {
            graph = undo::Pass::run(&self.rules, stage, &graph)?;
        }
        self.build_forest(&graph, input, &mut meter.borrow_mut())
    }

    /// Converts a graph in the original rules into a forest.
    ///
    /// A forest distinguishes alternatives only by their rules and spans. Alternatives that agree in both, which
    /// happens only with [`Sharing::Apart`], become one whose children are the unions of theirs, as in the subset
    /// construction.
    fn build_forest(
        &self,
        graph: &Graph<'_>,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Forest, LimitExceeded> {
        let mut builder = ForestBuilder::new(input);
        let root = builder.node(0..input.len());
        let mut unions = HashMap::from([(vec![graph.root], root)]);
        let mut pending = vec![(vec![graph.root], root)];
        while let Some((members, parent)) = pending.pop() {
            builder.check(100 * unions.len() as u64, meter)?;
            let mut groups: BTreeMap<(RuleIndex, Vec<usize>), Vec<Vec<NodeIndex>>> =
                BTreeMap::new();
            for alternative in members
                .iter()
                .flat_map(|&member| &graph.nodes[member].alternatives)
            {
                meter.work(100 + 20 * alternative.children.len() as u64)?;
                let ends = alternative
                    .children
                    .iter()
                    .map(|&child| graph.end_of(child))
                    .collect();
                let arity = self.rules[alternative.rule].nonterminals().count();
                let sets = groups
                    .entry((alternative.rule, ends))
                    .or_insert_with(|| vec![Vec::new(); arity]);
                let nodes = alternative.children.iter().filter_map(|child| child.node());
                sets.iter_mut()
                    .zip(nodes)
                    .for_each(|(set, node)| set.push(node));
            }
            for ((rule, _), sets) in groups {
                let children = sets.into_iter().map(|mut set| {
                    set.compact_sort();
                    set.dedup();
                    *unions.entry(set).or_insert_with_key(|set| {
                        let node = builder.node(graph.nodes[set[0]].start..graph.nodes[set[0]].end);
                        pending.push((set.clone(), node));
                        node
                    })
                });
                let children: Vec<_> = children.collect();
                for origin in &self.rules[rule].origins {
                    let Origin::Original(given) = *origin else {
                        unreachable!("every stage has been undone")
                    };
                    builder.add(parent, Some(given), &children);
                }
            }
        }
        Ok(builder.build(root))
    }
}
