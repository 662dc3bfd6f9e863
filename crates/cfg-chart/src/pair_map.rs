//! A map that is emptied once for each token.
//!
//! It is a hash table with open addressing. Each slot carries a *stamp*, and is in use only while that equals the map's
//! own. So emptying the map is one addition, however large it once was. Nothing is ever removed singly, so the search
//! for a key may stop at the first slot that is not in use.

use std::marker::PhantomData;

use crate::index::Key;

/// Keys that differ only in this many last bits form a *block*, and go to neighbouring slots. A long chain of
/// completed rules has just such keys, and then reads few lines of the cache.
const BLOCK_BITS: u32 = 3;
/// The distance from an occupied slot to the next one to probe: past the block. It is odd, so every slot is reached.
const STRIDE: usize = (1 << BLOCK_BITS) + 1;
/// 2⁶⁴ over the golden ratio. The high bits of a product with it are well spread (Fibonacci hashing).
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
const MIN_SLOTS: usize = 256;
/// A table of up to this many slots is at most a quarter full, for short searches. A larger one is at most half full,
/// for the cache.
const MAX_SPARSE_SLOTS: usize = 1 << 14;
/// The stamp of a slot that was never used. The map's own is never this.
const NEVER_USED: u32 = 0;

/// A map from pairs of indices that is emptied in constant time.
///
/// ```
/// let mut map = cfg_chart::PairMap::<u32, u32, char>::default();
/// assert_eq!(map.get_or_insert(1, 2, 'a'), None);
/// assert_eq!(map.get_or_insert(1, 2, 'b'), Some('a'));
/// map.clear();
/// assert_eq!(map.get(1, 2), None);
/// ```
#[derive(Clone, Debug)]
pub struct PairMap<A, B, V> {
    /// Empty at first, since many short inputs never need the map. Then its length is a power of two, and it is never
    /// full.
    slots: Vec<Slot<V>>,
    /// The stamp of the slots that are in use.
    stamp: u32,
    /// The number of slots in use.
    length: usize,
    /// The length at which it grows.
    capacity: usize,
    /// Shifting a hash right by this leaves the index of a slot.
    shift: u32,
    keys: PhantomData<(A, B)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot<V> {
    key: u64,
    stamp: u32,
    value: V,
}

impl<A, B, V> Default for PairMap<A, B, V> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            stamp: NEVER_USED + 1,
            length: 0,
            capacity: 0,
            shift: 0,
            keys: PhantomData,
        }
    }
}

impl<A: Key, B: Key, V: Copy + Default> PairMap<A, B, V> {
    /// Empties the map, in constant time.
    #[inline]
    pub fn clear(&mut self) {
        self.length = 0;
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == NEVER_USED {
            // The stamp has wrapped around, and old slots would look occupied again.
            *self = Self::default();
        }
    }

    /// Returns the value of a pair.
    #[inline]
    pub fn get(&self, a: A, b: B) -> Option<V> {
        if self.length == 0 {
            return None;
        }
        let slot = &self.slots[self.find_slot(Self::key(a, b))];
        (slot.stamp == self.stamp).then_some(slot.value)
    }

    /// Returns the existing value of a pair. If there is none, it inserts `value` and returns `None`.
    #[inline(always)]
    pub fn get_or_insert(&mut self, a: A, b: B, value: V) -> Option<V> {
        let (value_there, is_new) = self.entry(a, b, value);
        (!is_new).then_some(*value_there)
    }

    /// Returns the value of a pair, and whether the pair is new, in which case it has been set to `value`.
    #[inline(always)]
    pub fn entry(&mut self, a: A, b: B, value: V) -> (&mut V, bool) {
        if self.length >= self.capacity {
            self.grow();
        }
        let key = Self::key(a, b);
        let index = self.find_slot(key);
        let stamp = self.stamp;
        let slot = &mut self.slots[index];
        let is_new = slot.stamp != stamp;
        if is_new {
            *slot = Slot { key, stamp, value };
            self.length += 1;
        }
        (&mut slot.value, is_new)
    }

    /// Returns the memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    #[inline]
    fn key(a: A, b: B) -> u64 {
        u64::from(a.bits()) << u32::BITS | u64::from(b.bits())
    }

    /// Returns the slot that holds a key, or the free one where it belongs.
    #[inline]
    fn find_slot(&self, key: u64) -> usize {
        debug_assert!(self.slots.len().is_power_of_two());
        debug_assert!(
            self.length < self.slots.len(),
            "a free slot ends the search"
        );
        let mask = self.slots.len() - 1;
        let block_start = (key >> BLOCK_BITS).wrapping_mul(MULTIPLIER) >> self.shift;
        let offset_in_block = key % (1 << BLOCK_BITS);
        let mut index = (block_start + offset_in_block) as usize & mask;
        while self.slots[index].stamp == self.stamp && self.slots[index].key != key {
            index = (index + STRIDE) & mask;
        }
        index
    }

    #[cold]
    fn grow(&mut self) {
        let slots = (2 * self.slots.len()).max(MIN_SLOTS);
        self.capacity = if slots <= MAX_SPARSE_SLOTS {
            slots / 4
        } else {
            slots / 2
        };
        self.shift = u64::BITS - slots.ilog2();
        let old_slots = std::mem::replace(&mut self.slots, vec![Slot::default(); slots]);
        for slot in old_slots {
            if slot.stamp == self.stamp {
                let index = self.find_slot(slot.key);
                self.slots[index] = slot;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_entries_stay_gone_when_the_stamps_run_out() {
        let mut map = PairMap::<u32, u32, char>::default();
        map.get_or_insert(1, 2, 'a');
        map.stamp = u32::MAX - 1;
        for _ in 0..4 {
            map.clear();
            assert_eq!(map.get_or_insert(0, 0, 'b'), None);
            assert_eq!(map.get(1, 2), None);
        }
    }
}
