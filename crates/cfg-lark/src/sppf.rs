//! The forest of Lark's Earley parser, and the derivation in it that Lark prefers.
//!
//! A *node* is a nonterminal or the start of a rule, over some text. Each of its *families* is one way to derive it: the
//! node of all but the last symbol, and the child for that symbol.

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
    /// Nothing for an empty rule.
    pub right: Option<Child>,
}

impl Family {
    pub fn children(self) -> impl DoubleEndedIterator<Item = Child> {
        self.left.map(Child::Node).into_iter().chain(self.right)
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// It is a nonterminal's.
    is_whole: bool,
    newest: Option<FamilyId>,
}

/// All derivations that Lark's Earley parser finds of one text.
#[derive(Debug, Default)]
pub struct Sppf {
    nodes: Vec<Node>,
    /// Each with the one that its node had before it.
    families: Vec<(Family, Option<FamilyId>)>,
    /// Each with its priority.
    tokens: Vec<(Token, i32)>,
    pub(crate) root: NodeId,
}

/// For each family, the greatest sum of priorities in its derivations; or none at all, if the grammar has no priority.
pub(crate) struct Weights(Vec<f64>);

/// What is left to do in a walk of one derivation.
#[derive(Clone, Copy)]
enum Task {
    Enter(Child),
    /// The children of this family are done.
    Leave(NodeId, FamilyId),
}

/// A node of the derivation so far that has another family to try.
struct Choice {
    node: NodeId,
    /// The next one last.
    others: Vec<FamilyId>,
    /// How many tasks and steps there were before it.
    lengths: (usize, usize),
}

impl Sppf {
    pub(crate) fn add_node(&mut self, is_whole: bool) -> NodeId {
        self.nodes.push(Node {
            is_whole,
            newest: None,
        });
        self.nodes.len() as NodeId - 1
    }

    pub(crate) fn add_token(&mut self, token: Token, priority: i32) -> Child {
        self.tokens.push((token, priority));
        Child::Token(self.tokens.len() as u32 - 1)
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

    pub(crate) fn is_whole(&self, node: NodeId) -> bool {
        self.nodes[node as usize].is_whole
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

    /// The families of a node, with the preferred one last: one that is not empty, then the heaviest, then that of the
    /// earliest rule, and then the first that was found.
    pub(crate) fn ranked(&self, node: NodeId, weights: &Weights) -> Vec<FamilyId> {
        let mut families: Vec<FamilyId> = self.newest_first(node).collect();
        let weight = |family: FamilyId| weights.0.get(family as usize).copied().unwrap_or(0.0);
        families.sort_by(|&one, &other| {
            let (first, second) = (self.family(one), self.family(other));
            (first.right.is_some().cmp(&second.right.is_some()))
                .then(weight(one).total_cmp(&weight(other)))
                .then(second.rule.cmp(&first.rule))
        });
        families
    }

    /// Lark weighs each node once, depth first. So a family that leads back to a node above it weighs minus infinity.
    pub(crate) fn weights(
        &self,
        parser: &Parser,
        meter: &mut Meter,
    ) -> Result<Weights, LimitExceeded> {
        let (lark, unweighed) = (parser.lark(), Weights(Vec::new()));
        let of_tokens =
            parser.is_dynamic() && lark.notes.tokens.iter().any(|note| note.priority != 0);
        if !of_tokens
            && lark
                .notes
                .rules
                .values()
                .all(|note| note.priority.is_none())
        {
            return Ok(unweighed);
        }
        let mut of_families = vec![f64::NEG_INFINITY; self.families.len()];
        let mut of_nodes = vec![f64::NEG_INFINITY; self.nodes.len()];
        let mut is_met = vec![false; self.nodes.len()];
        let mut tasks = vec![(Task::Enter(Child::Node(self.root)), false)];
        while let Some((task, is_last)) = tasks.pop() {
            meter.work(STEPS_PER_VISIT)?;
            match task {
                Task::Enter(Child::Node(node))
                    if !std::mem::replace(&mut is_met[node as usize], true) =>
                {
                    for (index, family) in self.ranked(node, &unweighed).into_iter().enumerate() {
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
                        .filter(|_| self.is_whole(node));
                    let children = family.children().map(|child| match child {
                        Child::Node(node) => of_nodes[node as usize],
                        Child::Token(token) => self.tokens[token as usize].1.into(),
                    });
                    of_families[id as usize] =
                        children.fold(own.unwrap_or(0).into(), |sum: f64, one: f64| sum + one);
                    if is_last {
                        let all = self
                            .newest_first(node)
                            .map(|family| of_families[family as usize]);
                        of_nodes[node as usize] = all.fold(f64::NEG_INFINITY, f64::max);
                    }
                }
            }
        }
        Ok(Weights(of_families))
    }

    /// The derivation that takes the preferred family of each node, of those that do not lead back to a node above.
    ///
    /// # Errors
    /// Past a limit.
    pub fn preferred(
        &self,
        parser: &Parser,
        meter: &mut Meter,
    ) -> Result<Vec<DerivationStep>, LimitExceeded> {
        let weights = self.weights(parser, meter)?;
        let mut is_above = vec![false; self.nodes.len()];
        let (mut steps, mut choices) = (Vec::new(), Vec::<Choice>::new());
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
                    steps.extend(
                        self.is_whole(node)
                            .then(|| DerivationStep::Reduce(self.family(family).rule)),
                    );
                    is_above[node as usize] = false;
                    choices.pop_if(|choice| choice.node == node);
                    continue;
                }
                Task::Enter(Child::Node(node)) if is_above[node as usize] => {
                    let choice = choices
                        .pop()
                        .expect("each node has a derivation with no cycle");
                    for task in tasks.drain(choice.lengths.0..) {
                        if let Task::Leave(left, _) = task {
                            is_above[left as usize] = false;
                        }
                    }
                    steps.truncate(choice.lengths.1);
                    (choice.node, choice.others)
                }
                Task::Enter(Child::Node(node)) => (node, self.ranked(node, &weights)),
            };
            let family = others.pop().expect("a node has a family");
            if !others.is_empty() {
                let lengths = (tasks.len(), steps.len());
                choices.push(Choice {
                    node,
                    others,
                    lengths,
                });
            }
            is_above[node as usize] = true;
            tasks.push(Task::Leave(node, family));
            tasks.extend(self.family(family).children().rev().map(Task::Enter));
        }
        Ok(steps)
    }
}
