//! A forest's nodes and alternatives, in the user's terms.

use std::cmp::Reverse;
use std::convert::Infallible;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::Forest;
use super::store::NodeId;
use super::trees::ChoiceEnumerator;
use crate::base::sort::CompactSort;
use crate::grammar::lower::token_width;
use crate::{Child, Leaf, Nonterminal, Rule, Symbol, Terminal};

impl Forest {
    /// Returns the start symbol over the whole input.
    pub fn root(&self) -> Node<'_> {
        Node {
            forest: self,
            id: self.0.root,
            nonterminal: self.grammar().start(),
        }
    }

    /// Returns every node that occurs in some derivation, sorted by start, then the longest first, then by nonterminal.
    pub fn nodes(&self) -> Vec<Node<'_>> {
        self.sorted(self.nodes_outside_leaves().into_iter())
    }

    /// Returns the [`nodes`](Self::nodes) that have more than one alternative, which is where the derivations differ.
    pub fn ambiguities(&self) -> Vec<Node<'_>> {
        if !self.0.has_choice {
            return Vec::new();
        }
        let store = self.store();
        let mut has_choice = vec![None; store.nodes.len()];
        let mut pending = self.topology().order.clone();
        // A node has a choice if it has two edges, or if a hidden node below it has one. Hidden nodes form no cycle, so
        // this search ends.
        while let Some(&node) = pending.last() {
            if has_choice[node.index()].is_none() && store.edges(node).nth(1).is_none() {
                let hidden = || {
                    store
                        .successors(node)
                        .filter(|&child| self.visible_node(child).is_none())
                };
                let before = pending.len();
                pending.extend(hidden().filter(|child| has_choice[child.index()].is_none()));
                if pending.len() > before {
                    continue;
                }
                has_choice[node.index()] =
                    Some(hidden().any(|child| has_choice[child.index()] == Some(true)));
            }
            has_choice[node.index()].get_or_insert(true);
            pending.pop();
        }
        self.sorted(
            self.topology()
                .order
                .iter()
                .copied()
                .filter(|node| has_choice[node.index()] == Some(true)),
        )
    }

    /// Returns the visible nodes among `ids`, each once, in the order of [`nodes`](Self::nodes).
    fn sorted(&self, ids: impl Iterator<Item = NodeId>) -> Vec<Node<'_>> {
        let mut nodes: Vec<_> = ids.filter_map(|id| self.visible_node(id)).collect();
        let plain_lhs = |node: &Node<'_>| {
            self.store()
                .first_rule(node.id)
                .map(|r| self.store().plain.rule(r).lhs())
        };
        nodes.compact_sort_by_cached_key(|node| {
            (
                node.span().start,
                Reverse(node.span().end),
                node.nonterminal,
                plain_lhs(node),
            )
        });
        nodes.dedup();
        nodes
    }

    /// Returns the node that users see for `id`, or `None` for a prefix node and for a helper that can be spliced out.
    pub(super) fn visible_node(&self, id: NodeId) -> Option<Node<'_>> {
        let nonterminal = self.original(self.store().first_rule(id)?).lhs();
        let is_hidden = self.grammar().is_helper(nonterminal)
            && !self.grammar().is_cyclic(nonterminal)
            && !self.grammar().is_leaf(nonterminal);
        (!is_hidden).then_some(Node {
            forest: self,
            id,
            nonterminal,
        })
    }
}

/// A nonterminal over a span, which occurs in some derivation of the input.
///
/// Helpers are spliced out, except one that derives itself, since that would give a node endless alternatives.
/// Under precedence, one nonterminal and span may be several nodes, each with the derivations that its context allows.
#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(super) forest: &'f Forest,
    pub(super) id: NodeId,
    nonterminal: Nonterminal,
}

/// The identity of a node for users. An engine may make several empty nodes for one nonterminal and position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum NodeKey {
    Empty(Nonterminal, usize),
    NonEmpty(NodeId),
}

impl<'f> Node<'f> {
    pub(super) fn key(self) -> NodeKey {
        let span = self.span();
        if span.is_empty() {
            NodeKey::Empty(self.nonterminal, span.start)
        } else {
            NodeKey::NonEmpty(self.id)
        }
    }

    /// Returns its nonterminal.
    pub fn nonterminal(self) -> Nonterminal {
        self.nonterminal
    }

    /// Returns its nonterminal's name.
    pub fn name(self) -> &'f str {
        self.forest.grammar().name(self.nonterminal)
    }

    /// Returns the tokens that it covers.
    pub fn span(self) -> Range<usize> {
        let data = self.forest.store().node(self.id);
        data.start as usize..data.end as usize
    }

    /// Returns the bytes of the text that it covers.
    pub fn byte_span(self) -> Option<Range<usize>> {
        self.forest.input().byte_span(self.span())
    }

    /// Returns the rules of its alternatives, each once and in order.
    pub fn rules(self) -> Vec<Rule<'f>> {
        let runs = self.forest.store().runs(self.id);
        let mut rules: Vec<_> = runs
            .filter_map(|run| run.label.rule())
            .map(|rule| self.forest.original(rule))
            .collect();
        rules.dedup_by_key(|rule| rule.id());
        rules
    }

    /// Returns its alternatives, lazily and in the order of the trees.
    pub fn alternatives(self) -> impl Iterator<Item = Alternative<'f>> {
        let mut enumerator = ChoiceEnumerator::new(self.forest.store(), self.id, Vec::new(), 0);
        std::iter::from_fn(move || {
            let Ok(has_next) = enumerator.advance(
                |id| self.forest.visible_node(id).is_none(),
                |_| Ok::<(), Infallible>(()),
            );
            has_next.then(|| self.current_alternative(&enumerator))?
        })
    }

    fn as_child(self) -> Child<'f, Self> {
        if !self.forest.grammar().is_leaf(self.nonterminal) {
            return Child::Node(self);
        }
        let stand_in = Terminal::standing_in_for(self.nonterminal);
        Child::Leaf(Leaf::new(self.forest.input(), stand_in, self.span()))
    }

    /// Returns the alternative that the enumerator has currently chosen.
    fn current_alternative(self, enumerator: &ChoiceEnumerator<'f>) -> Option<Alternative<'f>> {
        let forest = self.forest;
        let mut edges = enumerator.choices.iter().map(|choice| choice.edge);
        // Takes the next rule from the choices, with the nodes of its nonterminals from last to first. A prefix node is
        // replaced by the children of its own chosen edge.
        let mut open_rule = || {
            let mut edge = edges.next()?;
            let rule = forest.original(edge.rule()?);
            let mut nodes = Vec::new();
            loop {
                nodes.extend(edge.children.iter().rev());
                if edge
                    .children
                    .first()
                    .is_none_or(|&first| forest.store().first_rule(first).is_some())
                {
                    return Some((rule, rule.rhs().iter(), nodes));
                }
                nodes.pop();
                edge = edges.next()?;
            }
        };
        let mut open = vec![open_rule()?];
        let rule = open[0].0;
        let mut children = Vec::new();
        let mut at = self.span().start;
        while let Some((_, symbols, nodes)) = open.last_mut() {
            match symbols.next() {
                None => drop(open.pop()),
                Some(&Symbol::Terminal(terminal)) => {
                    let end = at + token_width(forest.grammar(), terminal);
                    children.push(Child::Leaf(Leaf::new(forest.input(), terminal, at..end)));
                    at = end;
                }
                Some(Symbol::Nonterminal(_)) => match forest.visible_node(nodes.pop()?) {
                    None => open.push(open_rule()?),
                    Some(node) => {
                        at = node.span().end;
                        children.push(node.as_child());
                    }
                },
            }
        }
        Some(Alternative { rule, children })
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.forest.0, &other.forest.0) && self.key() == other.key()
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.name(), self.span())
    }
}

/// One alternative of a [`Node`]: a rule and its children.
#[derive(Clone, Debug)]
pub struct Alternative<'f> {
    rule: Rule<'f>,
    children: Vec<Child<'f, Node<'f>>>,
}

impl<'f> Alternative<'f> {
    /// Returns the rule.
    pub fn rule(&self) -> Rule<'f> {
        self.rule
    }

    /// Returns the children, in order.
    pub fn children(&self) -> &[Child<'f, Node<'f>>] {
        &self.children
    }
}
