//! Enumerates the strings that each node of a binarized grammar derives, by dynamic programming over lengths.
//!
//! Each call of [`StringTable::grow`] reaches sentences one token longer. A node's strings are computed only up to the
//! length that fits in such a sentence, given the node's shortest context.

use std::cmp::Reverse;

use cfg_core::internal::CompactSort;
use cfg_core::{LimitExceeded, Limits, Meter, Resource};

use super::binary::MAX_EXAMPLE_TOKENS;
use super::{BinarizedGrammar, Letter, Node, UNBOUNDED, table_limits};

/// Sorted strings of one length, concatenated. The empty string is stored as one dummy letter.
type StringSet = Box<[Letter]>;

#[derive(Debug)]
pub(crate) struct StringTable {
    /// For each unit component, its set of strings for each length, starting at its shortest length.
    sets: Vec<Vec<StringSet>>,
    /// The components that occur in some sentence, each after those that it depends on.
    order: Vec<usize>,
    /// Every sentence shorter than this is known.
    next_length: usize,
    /// The first node found to have two derivations of one string, with that string.
    pub(crate) ambiguity: Option<(Node, Vec<Letter>)>,
    pub(crate) meter: Meter,
}

impl StringTable {
    pub(crate) fn new(binary: &BinarizedGrammar, limits: &Limits) -> Self {
        let representative =
            |component: usize| binary.unit_components.members(component)[0] as Node;
        let is_useful = |node: Node| binary.context[node].max(binary.shortest[node]) != UNBOUNDED;
        let mut order: Vec<_> = (0..binary.unit_components.count())
            .filter(|&component| is_useful(representative(component)))
            .collect();
        // A child's context is at most that of its parent plus its sibling. So a child string that a parent needs in
        // this pass is either from an earlier pass, or has a longer context, or belongs to an earlier component.
        order.compact_sort_by_key(|&component| Reverse(binary.context[representative(component)]));
        let (sets, meter) = (
            vec![Vec::new(); binary.unit_components.count()],
            table_limits(limits).meter(),
        );
        Self {
            sets,
            order,
            next_length: binary.shortest[binary.start],
            ambiguity: None,
            meter,
        }
    }

    /// Returns the length of the sentences that [`grow`](Self::grow) will find, or `None` if all are known.
    pub(crate) fn next_length(&self, binary: &BinarizedGrammar) -> Option<usize> {
        Some(self.next_length)
            .filter(|&length| length != UNBOUNDED && length <= binary.longest[binary.start])
    }

    /// Finds the sentences of the next length. After an error it must not be called again.
    pub(crate) fn grow(&mut self, binary: &BinarizedGrammar) -> Result<(), LimitExceeded> {
        if self.next_length > MAX_EXAMPLE_TOKENS {
            return Err(LimitExceeded::new(
                Resource::InputLength,
                MAX_EXAMPLE_TOKENS as u64,
            ));
        }
        self.meter.work(5 * self.order.len() as u64)?;
        for index in 0..self.order.len() {
            let component = self.order[index];
            let representative = binary.unit_components.members(component)[0] as Node;
            let lengths = binary.shortest[representative]..=binary.longest[representative];
            if let Some(length) = self
                .next_length
                .checked_sub(binary.context[representative])
                .filter(|l| lengths.contains(l))
            {
                let set = self.compute_set(binary, component, length)?;
                self.meter
                    .hold((size_of_val(&*set) + 3 * size_of::<StringSet>()) as u64)?;
                debug_assert_eq!(
                    self.sets[component].len(),
                    length - binary.shortest[representative]
                );
                self.sets[component].push(set);
            }
        }
        self.next_length += 1;
        Ok(())
    }

    /// Returns a node's strings of one length, sorted. There are none if that length has not been reached.
    pub(crate) fn strings_of(
        &self,
        binary: &BinarizedGrammar,
        node: Node,
        length: usize,
    ) -> impl ExactSizeIterator<Item = &[Letter]> {
        strings(&self.sets, binary, node, length)
    }

    /// Returns the sentence with this index among those of one length.
    pub(crate) fn nth(
        &self,
        binary: &BinarizedGrammar,
        length: usize,
        index: usize,
    ) -> Option<&[Letter]> {
        let set = set_of(&self.sets, binary, binary.start, length);
        set.chunks_exact(length.max(1))
            .nth(index)
            .map(|string| &string[..length])
    }

    /// Computes a component's strings of one length, and records the first ambiguity.
    fn compute_set(
        &mut self,
        binary: &BinarizedGrammar,
        component: usize,
        length: usize,
    ) -> Result<StringSet, LimitExceeded> {
        let members = binary.unit_components.members(component);
        let representative = members[0] as Node;
        if let Some(letter) = binary.letter(representative) {
            return Ok([letter].into());
        }
        let pairs = members
            .iter()
            .flat_map(|&member| &binary.pairs[member as Node]);
        if length == 0 {
            if pairs
                .filter(|pair| !binary.splits(pair, 0).is_empty())
                .count()
                > 1
            {
                self.ambiguity.get_or_insert((representative, Vec::new()));
            }
            return Ok([0].into());
        }
        let (mut products, mut count) = (Vec::new(), 0u64);
        for pair in pairs {
            self.meter.work(5)?;
            for split in binary
                .splits(pair, length)
                .filter(|&split| !binary.stays_in(component, pair, split, length))
            {
                self.meter.work(10)?;
                let lefts = strings(&self.sets, binary, pair.left, split).len() as u64;
                let size =
                    lefts * strings(&self.sets, binary, pair.right, length - split).len() as u64;
                if size > 0 {
                    products.push((pair, split));
                }
                count = count.saturating_add(size);
            }
        }
        // The strings, their sorted copy, and the slices by which they are sorted.
        self.meter
            .fits(count.saturating_mul(8 * length as u64 + 24))?;
        self.meter.work(count * (20 + 2 * length as u64))?;
        let mut all = Vec::with_capacity(count as usize * length);
        for (pair, split) in products {
            for left in strings(&self.sets, binary, pair.left, split) {
                for right in strings(&self.sets, binary, pair.right, length - split) {
                    all.extend_from_slice(left);
                    all.extend_from_slice(right);
                }
            }
        }
        // Each product is sorted already, and the stable sort takes advantage of such runs.
        let mut sorted: Vec<_> = all.chunks_exact(length).collect();
        sorted.compact_sort();
        if self.ambiguity.is_none() {
            let repeated = sorted
                .windows(2)
                .find(|pair| pair[0] == pair[1])
                .map(|pair| &pair[0]);
            // Under a cycle every string has infinitely many derivations.
            let repeated = if binary.unit_components.is_cyclic(component) {
                sorted.first()
            } else {
                repeated
            };
            self.ambiguity = repeated.map(|string| (representative, string.to_vec()));
        }
        sorted.dedup();
        Ok(sorted.concat().into())
    }
}

fn strings<'s>(
    sets: &'s [Vec<StringSet>],
    binary: &BinarizedGrammar,
    node: Node,
    length: usize,
) -> impl ExactSizeIterator<Item = &'s [Letter]> + use<'s> {
    set_of(sets, binary, node, length)
        .chunks_exact(length.max(1))
        .map(move |string| &string[..length])
}

fn set_of<'s>(
    sets: &'s [Vec<StringSet>],
    binary: &BinarizedGrammar,
    node: Node,
    length: usize,
) -> &'s [Letter] {
    let set = length
        .checked_sub(binary.shortest[node])
        .and_then(|i| sets[binary.unit_components.component_of(node)].get(i));
    set.map_or(&[], |set| set)
}
