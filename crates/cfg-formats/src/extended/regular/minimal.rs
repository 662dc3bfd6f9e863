//! Converts the NFA of a difference to a minimal DFA, by the subset construction and Moore's partition refinement.

use std::collections::{BTreeMap, HashMap};

use cfg_core::CharClass;
use cfg_core::internal::CompactSort;
use cfg_core::internal::Lists;

use super::nfa::Nfa;
use super::{Automaton, Budget, DifferenceError, State};
use crate::extended::syntax::class_of;

const WORK_PER_STATE: usize = 64;

/// A complete DFA. Its letters are intervals of code points that no class of the NFA splits.
struct CompleteDfa {
    /// The first code point of each letter, followed by the end of the last.
    bounds: Vec<u32>,
    /// The transitions, by state and then by letter.
    targets: Vec<Vec<usize>>,
    accepts: Vec<bool>,
}

/// Returns the minimal DFA of a difference, without its dead states.
pub(super) fn automaton(nfa: &Nfa, budget: &mut Budget) -> Result<Automaton, DifferenceError> {
    let dfa = CompleteDfa::from_nfa(nfa, budget)?;
    let blocks = dfa.blocks(budget)?;
    let is_alive = dfa.alive();
    // The first state of each live block represents it, so the start state stays first.
    debug_assert!(is_alive[0] || !is_alive.contains(&true));
    let mut numbers = HashMap::new();
    let mut firsts = Vec::new();
    for state in (0..blocks.len()).filter(|&state| is_alive[state]) {
        numbers.entry(blocks[state]).or_insert_with(|| {
            firsts.push(state);
            firsts.len() - 1
        });
    }
    let state_of = |&state: &usize| {
        let mut ranges: BTreeMap<usize, Vec<(u32, u32)>> = BTreeMap::new();
        for (letter, &target) in dfa.bounds.windows(2).zip(&dfa.targets[state]) {
            if is_alive[target] {
                let to_target = ranges.entry(numbers[&blocks[target]]).or_default();
                to_target.push((letter[0], letter[1] - 1));
            }
        }
        let moves = ranges
            .into_iter()
            .map(|(target, ranges)| (class_of(ranges), target));
        State {
            accepts: dfa.accepts[state],
            moves: moves.filter(|(class, _)| !class.is_empty()).collect(),
        }
    };
    Ok(Automaton {
        states: firsts.iter().map(state_of).collect(),
    })
}

/// Returns a class's ranges as half-open intervals of code points.
fn codes(class: &CharClass) -> impl Iterator<Item = [u32; 2]> {
    let ranges = class.ranges();
    ranges.map(|range| [u32::from(*range.start()), u32::from(*range.end()) + 1])
}

/// Returns the sorted epsilon closure of some nodes. `is_in` is scratch space, and is all false before and after.
fn closure(nfa: &Nfa, mut pending: Vec<usize>, is_in: &mut [bool]) -> Vec<usize> {
    let mut found = Vec::new();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_in[node], true) {
            found.push(node);
            pending.extend(&nfa.nodes[node].epsilons);
        }
    }
    found.iter().for_each(|&node| is_in[node] = false);
    found.compact_sort();
    found
}

impl CompleteDfa {
    /// Runs the subset construction.
    fn from_nfa(nfa: &Nfa, budget: &mut Budget) -> Result<Self, DifferenceError> {
        let moves = nfa.nodes.iter().flat_map(|node| &node.moves);
        let mut bounds: Vec<u32> = moves
            .flat_map(|(class, _)| codes(class).flatten())
            .collect();
        bounds.compact_sort();
        bounds.dedup();
        let letter_at = |code: u32| bounds.partition_point(|&bound| bound < code);
        let mut is_in = vec![false; nfa.nodes.len()];
        // A state is identified by its nodes before the closure, so each closure is computed only once.
        let mut kernels = vec![vec![Nfa::START]];
        let mut ids = HashMap::from([(kernels[0].clone(), 0)]);
        let (mut targets, mut accepts) = (Vec::new(), Vec::new());
        while let Some(kernel) = kernels.get_mut(targets.len()) {
            let nodes = closure(nfa, std::mem::take(kernel), &mut is_in);
            budget.spend(WORK_PER_STATE + nodes.len() + bounds.len())?;
            let has = |node| nodes.binary_search(&node).is_ok();
            accepts.push(has(Nfa::END_OF_KEPT) && !has(Nfa::END_OF_REMOVED));
            let mut by_letter = vec![Vec::new(); bounds.len().saturating_sub(1)];
            for (class, target) in nodes.iter().flat_map(|&node| &nfa.nodes[node].moves) {
                for [low, high] in codes(class) {
                    let letters = &mut by_letter[letter_at(low)..letter_at(high)];
                    budget.spend(letters.len())?;
                    letters.iter_mut().for_each(|kernel| kernel.push(*target));
                }
            }
            let id_of = |mut kernel: Vec<usize>| {
                kernel.compact_sort();
                kernel.dedup();
                *ids.entry(kernel).or_insert_with_key(|kernel| {
                    kernels.push(kernel.clone());
                    kernels.len() - 1
                })
            };
            targets.push(by_letter.into_iter().map(id_of).collect());
        }
        Ok(Self {
            bounds,
            targets,
            accepts,
        })
    }

    /// Returns each state's block in the coarsest partition. Two states share a block exactly if they accept the same
    /// texts.
    fn blocks(&self, budget: &mut Budget) -> Result<Vec<usize>, DifferenceError> {
        let mut blocks: Vec<usize> = self.accepts.iter().map(|&accepts| accepts.into()).collect();
        let mut count = 0;
        loop {
            budget.spend(blocks.len() * (1 + self.bounds.len() / 4))?;
            let mut ids: HashMap<Vec<usize>, usize> = HashMap::new();
            let refine = |(targets, &own): (&Vec<usize>, &usize)| {
                let signature = targets.iter().map(|&target| blocks[target]).chain([own]);
                let next = ids.len();
                *ids.entry(signature.collect()).or_insert(next)
            };
            blocks = self.targets.iter().zip(&blocks).map(refine).collect();
            // Each pass only splits blocks, so the partition is stable once their number stops growing.
            debug_assert!(ids.len() >= count);
            if std::mem::replace(&mut count, ids.len()) == ids.len() {
                return Ok(blocks);
            }
        }
    }

    /// Returns, for each state, whether it can reach an accepting state.
    fn alive(&self) -> Vec<bool> {
        let moves = self.targets.iter().enumerate();
        let moves = moves.flat_map(|(state, targets)| targets.iter().map(move |&to| (to, state)));
        let sources = Lists::grouped(self.targets.len(), moves);
        let mut is_alive = self.accepts.clone();
        let mut pending: Vec<usize> = (0..is_alive.len())
            .filter(|&state| is_alive[state])
            .collect();
        while let Some(state) = pending.pop() {
            let is_new = |&&source: &&usize| !std::mem::replace(&mut is_alive[source], true);
            pending.extend(sources[state].iter().filter(is_new));
        }
        is_alive
    }
}
