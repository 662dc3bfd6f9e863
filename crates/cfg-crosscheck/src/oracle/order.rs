//! Enumerates the first derivations in the order that a forest must give its trees.
//!
//! Two trees compare as their chosen alternatives do, in pre-order. So a search that always expands the leftmost
//! unexpanded phrase, and tries its alternatives in order, finds the trees in order. Infinitely many trees are ordered
//! by height first, so the search is then repeated for each height.

use cfg_core::RuleId;
use num_bigint::BigUint;

use super::Derivations;

/// The rules of a tree in pre-order.
type Derivation = Vec<RuleId>;

/// The search gives up after this many steps. A long input with infinitely many derivations can have huge trees.
const MAX_STEPS: usize = 300_000;

/// A phrase that is still to be expanded.
#[derive(Clone, Copy)]
struct Goal {
    phrase: usize,
    /// The maximum height of its tree.
    max_height: usize,
    /// The goal to its right.
    next: Option<usize>,
    /// Whether this goal or one to its right has a tree of exactly its maximum height.
    can_reach_height: bool,
}

/// For each height and phrase, whether the phrase has a tree of at most that height, and one of exactly that height.
struct Heights {
    within: Vec<Vec<bool>>,
    exactly: Vec<Vec<bool>>,
}

impl Derivations {
    /// Returns the first `wanted` derivations, or fewer if there are no more or the search gives up.
    pub(crate) fn first(&self, wanted: usize) -> Vec<Derivation> {
        let (mut found, mut steps) = (Vec::new(), 0);
        if !self.is_infinite {
            self.search(None, wanted, &mut found, &mut steps);
            return found;
        }
        let none = vec![false; self.phrases.len()];
        let mut heights = Heights {
            within: vec![none.clone()],
            exactly: vec![none],
        };
        while found.len() < wanted && steps < MAX_STEPS {
            // Extend the table by one height, and list the sentence's trees of that height if it has any.
            let below = heights.within.len() - 1;
            let (within, exactly) = (&heights.within[below], &heights.exactly[below]);
            let has_tree = |children: &[usize]| {
                children.iter().all(|&child| within[child])
                    && (below == 0 || children.iter().any(|&child| exactly[child]))
            };
            let exactly: Vec<bool> = self
                .alternatives
                .iter()
                .map(|alternatives| {
                    alternatives
                        .iter()
                        .any(|alternative| has_tree(&alternative.children))
                })
                .collect();
            steps += self.alternatives.iter().map(Vec::len).sum::<usize>();
            heights
                .within
                .push(within.iter().zip(&exactly).map(|(a, b)| a | b).collect());
            heights.exactly.push(exactly);
            if heights.exactly[below + 1][0] {
                self.search(Some(&heights), wanted, &mut found, &mut steps);
            }
        }
        found
    }

    /// Appends derivations to `found` in order. With `heights`, it finds only those of the table's greatest height.
    fn search(
        &self,
        heights: Option<&Heights>,
        wanted: usize,
        found: &mut Vec<Derivation>,
        steps: &mut usize,
    ) {
        let max_height = heights.map_or(usize::MAX, |heights| heights.within.len() - 1);
        let mut goals = vec![Goal {
            phrase: 0,
            max_height,
            next: None,
            can_reach_height: true,
        }];
        // Each entry has a goal, the number of its alternatives tried so far, and whether the part of the tree before
        // it already reaches the required height.
        let mut path = vec![(0, 0, heights.is_none())];
        while found.len() < wanted && *steps < MAX_STEPS {
            *steps += 1;
            let Some((goal, tried, has_reached_height)) = path.last_mut() else {
                return;
            };
            let Goal {
                phrase,
                max_height,
                mut next,
                ..
            } = goals[*goal];
            let Some(alternative) = self.alternatives[phrase].get(*tried) else {
                path.pop();
                continue;
            };
            *tried += 1;
            let has_reached_height = *has_reached_height || max_height == 1;
            if heights.is_some_and(|heights| {
                alternative
                    .children
                    .iter()
                    .any(|&child| !heights.within[max_height - 1][child])
            }) {
                continue;
            }
            for &child in alternative.children.iter().rev() {
                let can_reach_height = heights
                    .is_some_and(|heights| heights.exactly[max_height - 1][child])
                    || next.is_some_and(|next| goals[next].can_reach_height);
                goals.push(Goal {
                    phrase: child,
                    max_height: max_height - 1,
                    next,
                    can_reach_height,
                });
                next = Some(goals.len() - 1);
            }
            // Continue only if the required height is reached, or a remaining goal can still reach it.
            match next {
                Some(next) if has_reached_height || goals[next].can_reach_height => {
                    path.push((next, 0, has_reached_height))
                }
                None if has_reached_height => {
                    found.push(
                        path.iter()
                            .map(|&(goal, tried, _)| {
                                self.alternatives[goals[goal].phrase][tried - 1].rule
                            })
                            .collect(),
                    );
                }
                _ => {}
            }
        }
    }

    /// Returns the last derivation and its index, or `None` if there are infinitely many or it is too large.
    pub(crate) fn last(&self) -> Option<(BigUint, Derivation)> {
        let index = self.count()? - 1u8;
        let mut derivation = Vec::new();
        let mut pending = vec![0];
        while let Some(phrase) = pending.pop() {
            let last = self.alternatives[phrase]
                .last()
                .filter(|_| derivation.len() < MAX_STEPS)?;
            derivation.push(last.rule);
            pending.extend(last.children.iter().rev());
        }
        Some((index, derivation))
    }
}
