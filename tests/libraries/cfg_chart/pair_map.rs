//! The pair map against the standard library's map.

use std::collections::HashMap;

use cfg_chart::PairMap;
use fastrand::Rng;

/// Runs random operations on both maps, and empties them after each round.
fn agrees_on(seed: u64, rounds: &[usize], mut key: impl FnMut(&mut Rng) -> (u32, u32)) {
    let random = &mut Rng::with_seed(seed);
    let mut map = PairMap::<u32, u32, u64>::default();
    let mut model = HashMap::new();
    for &operations in rounds {
        for _ in 0..operations {
            let (a, b) = key(random);
            let value = random.u64(..);
            let known = model.get(&(a, b)).copied();
            match random.u8(..3) {
                0 => assert_eq!(map.get(a, b), known),
                1 => {
                    assert_eq!(map.get_or_insert(a, b, value), known);
                    model.entry((a, b)).or_insert(value);
                }
                _ => {
                    let (there, is_new) = map.entry(a, b, value);
                    assert_eq!((*there, is_new), (known.unwrap_or(value), known.is_none()));
                    *there = !value;
                    model.insert((a, b), !value);
                }
            }
        }
        for (&(a, b), &value) in &model {
            assert_eq!(map.get(a, b), Some(value), "({a}, {b})");
        }
        map.clear();
        model.clear();
    }
}

#[test]
fn entries_of_earlier_rounds_are_gone() {
    agrees_on(1, &[40; 500], |random| (random.u32(..6), random.u32(..6)));
}

#[test]
fn growing_keeps_the_present_entries_and_no_others() {
    let rounds = [10, 300, 0, 3_000, 20, 60_000, 500];
    agrees_on(2, &rounds, |random| (random.u32(..300), random.u32(..300)));
}

#[test]
fn keys_that_crowd_into_few_blocks_stay_apart() {
    agrees_on(3, &[20_000, 20_000], |random| (7, random.u32(..5_000)));
}

#[test]
fn no_key_is_taken_for_a_free_slot_or_for_its_mirror_image() {
    let extremes = [0, 1, 7, 8, 1 << 31, u32::MAX - 1, u32::MAX];
    let extreme = |random: &mut Rng| extremes[random.usize(..extremes.len())];
    agrees_on(4, &[60; 50], |random| (extreme(random), extreme(random)));
}

#[test]
fn memory_follows_the_largest_round_and_not_the_number_of_rounds() {
    let mut map = PairMap::<u32, u32, ()>::default();
    assert_eq!(map.bytes(), 0);
    let mut sizes = Vec::new();
    for round in 0..100 {
        map.clear();
        for index in 0..1_000 {
            map.get_or_insert(round, index, ());
        }
        sizes.push(map.bytes());
    }
    assert!(sizes[0] >= 1_000 * size_of::<u64>());
    assert_eq!(sizes, [sizes[0]; 100]);
}
