//! The shared packed parse forest (SPPF) of Lark's Earley parser, and the derivation in it that Lark prefers.
//!
//! The terms are Scott's (2008). A *symbol node* is a nonterminal over a span, and an *intermediate node* is a prefix
//! of a rule over a span. Each *family* of a node is one alternative: the node for all but the last symbol, and the
//! child for that symbol.

use cfg_core::internal::CompactSort;
use cfg_core::{LimitExceeded, Meter, RuleId};

use crate::parser::Parser;
use crate::token::{DerivationStep, Token};

const STEPS_PER_VISIT: u64 = 20;

pub(crate) type NodeId = u32;
pub(crate) type FamilyId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Child {
    Node(NodeId),
    /// An index among the tokens.
    Token(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub rule: RuleId,
    pub left: Option<NodeId>,
    /// It is `None` for an empty rule.
    pub right: Option<Child>,
}

impl Family {
    pub fn children(self) -> impl DoubleEndedIterator<Item = Child> {
        self.left.map(Child::Node).into_iter().chain(self.right)
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// Whether it is a symbol node, and not an intermediate one.
    is_symbol_node: bool,
    /// The head of the linked list of its families.
    newest: Option<FamilyId>,
}

/// All derivations that Lark's Earley parser finds of one text.
#[derive(Debug, Default)]
pub struct Sppf {
    nodes: Vec<Node>,
    /// Each family, with the next older family of the same node.
    families: Vec<(Family, Option<FamilyId>)>,
    /// Each token, with its priority.
    tokens: Vec<(Token, i32)>,
    pub(crate) root: NodeId,
}

/// For each family, the greatest sum of priorities among its derivations. It is empty if the grammar has no priorities.
pub(crate) struct Weights(Vec<f64>);

/// An entry on the stack of a depth-first walk.
#[derive(Clone, Copy)]
enum Task {
    Enter(Child),
    /// The children of this family are done.
    Leave(NodeId, FamilyId),
}

/// A backtracking point: a node of the current derivation that has untried families.
struct ChoicePoint {
    node: NodeId,
    /// The untried families, with the next one last.
    others: Vec<FamilyId>,
    /// The lengths of the task stack and of the derivation when the node was entered.
    task_count: usize,
    step_count: usize,
}

impl Sppf {
    pub(crate) fn add_node(&mut self, is_symbol_node: bool) -> NodeId {
        self.nodes.push(Node {
            is_symbol_node,
            newest: None,
        });
        self.nodes.len() as NodeId - 1
    }

    pub(crate) fn add_token(&mut self, token: Token, priority: i32) -> Child {
        self.tokens.push((token, priority));
        Child::Token(self.tokens.len() as u32 - 1)
    }

    /// Returns every token that some item scanned, also those in no derivation. It is for allparse's own checks.
    #[doc(hidden)]
    pub fn scanned_tokens(&self) -> impl Iterator<Item = Token> {
        self.tokens.iter().map(|&(token, _)| token)
    }

    pub(crate) fn add_family(&mut self, node: NodeId, family: Family) {
        let older = self.nodes[node as usize]
            .newest
            .replace(self.families.len() as FamilyId);
        self.families.push((family, older));
    }

    pub(crate) fn has_family(&self, node: NodeId, family: Family) -> bool {
        self.newest_first(node)
            .any(|other| self.family(other) == family)
    }

    pub(crate) fn rooted_at(self, root: NodeId) -> Self {
        Self { root, ..self }
    }

    pub(crate) fn bytes(&self) -> usize {
        2 * (size_of_val(&self.nodes[..])
            + size_of_val(&self.families[..])
            + size_of_val(&self.tokens[..]))
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn is_symbol_node(&self, node: NodeId) -> bool {
        self.nodes[node as usize].is_symbol_node
    }

    pub(crate) fn family(&self, family: FamilyId) -> Family {
        self.families[family as usize].0
    }

    pub(crate) fn token(&self, index: u32) -> Token {
        self.tokens[index as usize].0
    }

    fn newest_first(&self, node: NodeId) -> impl Iterator<Item = FamilyId> {
        std::iter::successors(self.nodes[node as usize].newest, |&family| {
            self.families[family as usize].1
        })
    }

    /// Returns a node's families with the preferred one last. Lark prefers a non-empty family, then the highest
    /// priority, then the earliest rule, and then the family that was found first.
    pub(crate) fn ranked(&self, node: NodeId, weights: &Weights) -> Vec<FamilyId> {
        let mut families: Vec<FamilyId> = self.newest_first(node).collect();
        let weight = |family: FamilyId| weights.0.get(family as usize).copied().unwrap_or(0.0);
        families.compact_sort_by(|&left, &right| {
            let (first, second) = (self.family(left), self.family(right));
            (first.right.is_some().cmp(&second.right.is_some()))
                .then(weight(left).total_cmp(&weight(right)))
                .then(second.rule.cmp(&first.rule))
        });
        families
    }

    /// Sums the priorities as Lark does: depth first, visiting each node once. So a family that leads back to an
    /// ancestor gets minus infinity.
    pub(crate) fn weights(
        &self,
        parser: &Parser,
        meter: &mut Meter,
    ) -> Result<Weights, LimitExceeded> {
        let (lark, no_weights) = (parser.lark(), Weights(Vec::new()));
        let has_token_priorities =
            parser.is_dynamic() && lark.notes.tokens.iter().any(|note| note.priority != 0);
        if !has_token_priorities
            && lark
                .notes
                .rules
                .values()
                .all(|note| note.priority.is_none())
        {
            return Ok(no_weights);
        }
        let mut family_weights = vec![f64::NEG_INFINITY; self.families.len()];
        let mut node_weights = vec![f64::NEG_INFINITY; self.nodes.len()];
        let mut is_visited = vec![false; self.nodes.len()];
        // The flag marks the last `Leave` task of a node, after which all its families have their weights.
        let mut tasks = vec![(Task::Enter(Child::Node(self.root)), false)];
        while let Some((task, is_last)) = tasks.pop() {
            meter.work(STEPS_PER_VISIT)?;
            match task {
                Task::Enter(Child::Node(node))
                    if !std::mem::replace(&mut is_visited[node as usize], true) =>
                {
                    for (index, family) in self.ranked(node, &no_weights).into_iter().enumerate() {
                        tasks.push((Task::Leave(node, family), index == 0));
                        tasks.extend(
                            self.family(family)
                                .children()
                                .rev()
                                .map(|child| (Task::Enter(child), false)),
                        );
                    }
                }
                Task::Enter(_) => {}
                Task::Leave(node, id) => {
                    let family = self.family(id);
                    let own = lark.rules()[family.rule.index()]
                        .priority
                        .filter(|_| self.is_symbol_node(node));
                    let children = family.children().map(|child| match child {
                        Child::Node(node) => node_weights[node as usize],
                        Child::Token(token) => self.tokens[token as usize].1.into(),
                    });
                    family_weights[id as usize] = children
                        .fold(own.unwrap_or(0).into(), |sum: f64, weight: f64| {
                            sum + weight
                        });
                    if is_last {
                        let all = self
                            .newest_first(node)
                            .map(|family| family_weights[family as usize]);
                        node_weights[node as usize] = all.fold(f64::NEG_INFINITY, f64::max);
                    }
                }
            }
        }
        Ok(Weights(family_weights))
    }

    /// Returns the derivation that takes each node's preferred family, among those that do not lead to a cycle.
    ///
    /// # Errors
    /// Past a limit.
    pub fn preferred(
        &self,
        parser: &Parser,
        meter: &mut Meter,
    ) -> Result<Vec<DerivationStep>, LimitExceeded> {
        let weights = self.weights(parser, meter)?;
        let mut is_ancestor = vec![false; self.nodes.len()];
        let (mut steps, mut choices) = (Vec::new(), Vec::<ChoicePoint>::new());
        let mut tasks = vec![Task::Enter(Child::Node(self.root))];
        while let Some(task) = tasks.pop() {
            meter.work(STEPS_PER_VISIT)?;
            meter.fits((self.bytes() + steps.capacity() * size_of::<DerivationStep>()) as u64)?;
            let (node, mut others) = match task {
                Task::Enter(Child::Token(token)) => {
                    steps.push(DerivationStep::Shift(self.token(token)));
                    continue;
                }
                Task::Leave(node, family) => {
                    if self.is_symbol_node(node) {
                        steps.push(DerivationStep::Reduce(self.family(family).rule));
                    }
                    is_ancestor[node as usize] = false;
                    choices.pop_if(|choice| choice.node == node);
                    continue;
                }
                Task::Enter(Child::Node(node)) if is_ancestor[node as usize] => {
                    // This is a cycle. Undo the walk back to the nearest ancestor that has another family.
                    let choice = choices
                        .pop()
                        .expect("each node has a derivation with no cycle");
                    debug_assert!(is_ancestor[choice.node as usize]);
                    for task in tasks.drain(choice.task_count..) {
                        if let Task::Leave(abandoned, _) = task {
                            is_ancestor[abandoned as usize] = false;
                        }
                    }
                    steps.truncate(choice.step_count);
                    (choice.node, choice.others)
                }
                Task::Enter(Child::Node(node)) => (node, self.ranked(node, &weights)),
            };
            let family = others.pop().expect("a node has a family");
            if !others.is_empty() {
                choices.push(ChoicePoint {
                    node,
                    others,
                    task_count: tasks.len(),
                    step_count: steps.len(),
                });
            }
            is_ancestor[node as usize] = true;
            tasks.push(Task::Leave(node, family));
            tasks.extend(self.family(family).children().rev().map(Task::Enter));
        }
        Ok(steps)
    }
}
