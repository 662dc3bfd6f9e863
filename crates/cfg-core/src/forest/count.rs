//! Counting derivations, and finding one by its index.

use num_bigint::BigUint;

use super::Forest;
use super::store::{Edge, NodeId};
use crate::base::count::Amount;
use crate::{Count, LimitExceeded, Meter, ParseError, Tree};

/// The number of derivations of each node, as 64-bit digits, least significant first.
pub(super) struct Counts {
    /// The number, or 0 if it is in `large`. No real count is 0, since every node has a derivation.
    small: Vec<u64>,
    large: Vec<Box<[u64]>>,
}

impl Counts {
    #[inline]
    fn digits(&self, node: NodeId) -> &[u64] {
        match &self.small[node.index()] {
            0 => &self.large[node.index()],
            small => std::slice::from_ref(small),
        }
    }

    pub(super) fn get(&self, node: NodeId) -> BigUint {
        BigUint::new(
            self.digits(node)
                .iter()
                .flat_map(|&digit| [digit as u32, (digit >> 32) as u32])
                .collect(),
        )
    }

    /// Returns the number of derivations through some edges, or `None` if it or any count in it needs more than one
    /// digit.
    #[inline]
    fn small_sum<'f>(&self, mut edges: impl Iterator<Item = Edge<'f>>) -> Option<u64> {
        edges.try_fold(0u64, |sum, edge| {
            let product = edge
                .children
                .iter()
                .try_fold(1u64, |p, child| p.checked_mul(self.small[child.index()]))?;
            sum.checked_add(product).filter(|_| product != 0)
        })
    }
}

/// Computes `sum += a * b`. A forest needs millions of these on short numbers, where allocating each product would
/// dominate.
#[inline]
fn add_product(sum: &mut Vec<u64>, a: &[u64], b: &[u64]) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if sum.len() < a.len() + b.len() {
        sum.resize(a.len() + b.len(), 0);
    }
    for (shift, &factor) in short.iter().enumerate() {
        let mut carry = 0;
        for (slot, &digit) in sum[shift..].iter_mut().zip(long) {
            let wide =
                u128::from(factor) * u128::from(digit) + u128::from(*slot) + u128::from(carry);
            *slot = wide as u64;
            carry = (wide >> 64) as u64;
        }
        for slot in &mut sum[shift + long.len()..] {
            let overflowed;
            (*slot, overflowed) = slot.overflowing_add(carry);
            carry = overflowed.into();
            if !overflowed {
                break;
            }
        }
        if carry != 0 {
            sum.push(carry);
        }
    }
}

/// Removes leading zero digits.
fn trim(digits: &mut Vec<u64>) {
    digits.truncate(
        digits
            .iter()
            .rposition(|&digit| digit != 0)
            .map_or(0, |last| last + 1),
    );
}

impl Forest {
    /// Returns the exact number of derivations.
    pub fn count(&self) -> Count {
        if !self.0.has_choice {
            return 1.into();
        }
        let _span = tracing::debug_span!("count forest").entered();
        if self.is_infinite() {
            return Count::INFINITE;
        }
        Count(self.counts(false).map_or_else(Amount::OverLimit, |counts| {
            Amount::Finite(counts.get(self.0.root))
        }))
    }

    /// Counts the derivations of each node of a finite forest. Unless `keep_all` is set, large numbers are dropped
    /// after their last use, since those of a long input would take quadratic memory.
    pub(super) fn counts(&self, keep_all: bool) -> Result<Counts, LimitExceeded> {
        const MIN_BYTES_TO_DROP: u64 = 32 << 20;
        let store = self.store();
        let order = &self.topology().order;
        let meter = &mut self.input().meter()?;
        let mut counts = Counts {
            small: vec![0; store.nodes.len()],
            large: Vec::new(),
        };
        let mut bytes = 0;
        let mut last_use = Vec::new();
        for (step, &node) in order.iter().enumerate() {
            if let Some(count) = counts.small_sum(store.edges(node)) {
                counts.small[node.index()] = count;
                continue;
            }
            counts.large.resize(store.nodes.len(), Box::default());
            counts.large[node.index()] = self.large_sum(node, &counts, meter)?.into();
            bytes += size_of_val(&*counts.large[node.index()]) as u64;
            meter.fits(bytes)?;
            if !keep_all && last_use.is_empty() && bytes > MIN_BYTES_TO_DROP {
                last_use = vec![0; store.nodes.len()];
                for (step, &parent) in order.iter().enumerate() {
                    for child in store.successors(parent) {
                        last_use[child.index()] = step as u32;
                    }
                }
            }
            if !last_use.is_empty() {
                for child in store
                    .successors(node)
                    .filter(|child| last_use[child.index()] == step as u32)
                {
                    bytes -= size_of_val(&*std::mem::take(&mut counts.large[child.index()])) as u64;
                }
            }
        }
        Ok(counts)
    }

    /// Counts the derivations of a node with arbitrary precision.
    fn large_sum(
        &self,
        node: NodeId,
        counts: &Counts,
        meter: &mut Meter,
    ) -> Result<Vec<u64>, LimitExceeded> {
        let mut sum = Vec::new();
        let mut multiply = |sum: &mut Vec<u64>, a: &[u64], b: &[u64]| {
            meter
                .work(2 + a.len() as u64 * b.len() as u64)
                .map(|()| add_product(sum, a, b))
        };
        for edge in self.store().edges(node) {
            match *edge.children {
                [] => multiply(&mut sum, &[1], &[1])?,
                [only] => multiply(&mut sum, counts.digits(only), &[1])?,
                [left, right] => multiply(&mut sum, counts.digits(left), counts.digits(right))?,
                [first, ref middle @ .., last] => {
                    let mut product = counts.digits(first).to_vec();
                    for &child in middle
                        .iter()
                        .filter(|child| counts.small[child.index()] != 1)
                    {
                        let so_far = std::mem::take(&mut product);
                        multiply(&mut product, &so_far, counts.digits(child))?;
                        trim(&mut product);
                    }
                    multiply(&mut sum, &product, counts.digits(last))?;
                }
            }
        }
        trim(&mut sum);
        Ok(sum)
    }

    /// Returns the tree at an index of [`trees`](Self::trees), from 0, or `None` past the last. In a finite forest the
    /// trees before it are not visited.
    ///
    /// # Errors
    /// Returns [`ParseError::Limit`] past the input's limits.
    pub fn nth_tree(&self, index: impl Into<Count>) -> Result<Option<Tree>, ParseError> {
        let index = index.into();
        if self.is_infinite() {
            return Ok(self.trees().skip_to(index.to_u64().unwrap_or(u64::MAX))?);
        }
        let counts = self.counts(true)?;
        let index = index
            .finite()
            .filter(|&index| *index < counts.get(self.0.root));
        Ok(index
            .map(|index| self.unrank(index.clone(), &counts))
            .transpose()?)
    }

    /// Builds the tree at `index`, which must be below the root's count.
    pub(super) fn unrank(&self, index: BigUint, counts: &Counts) -> Result<Tree, LimitExceeded> {
        let mut meter = self.input().meter()?;
        let mut rules = Vec::new();
        let mut pending = vec![(self.0.root, index)];
        while let Some((node, mut index)) = pending.pop() {
            for edge in self.store().edges(node) {
                meter.work(20 + index.bits() / 16)?;
                Tree::check_size(rules.len() + pending.len(), &meter)?;
                if index != BigUint::ZERO {
                    let through_edge: BigUint = edge
                        .children
                        .iter()
                        .map(|&child| counts.get(child))
                        .product();
                    if index >= through_edge {
                        index -= through_edge;
                        continue;
                    }
                }
                rules.extend(edge.rule());
                // Split the index among the children as a mixed-radix number, in which the last child varies fastest.
                for &child in edge.children.iter().rev() {
                    let radix = if index == BigUint::ZERO {
                        1u8.into()
                    } else {
                        counts.get(child)
                    };
                    pending.push((child, &index % &radix));
                    index /= radix;
                }
                break;
            }
        }
        Tree::from_plain_rules(self.input(), rules)
    }
}
