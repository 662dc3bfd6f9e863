//! The compact sort agrees with the standard library's stable sort.

use cfg_core::internal::CompactSort;

#[test]
fn slices_of_every_length_are_sorted_stably() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in (0..60).chain([1_000]) {
        let items: Vec<(u8, usize)> = (0..length).map(|index| (random.u8(..8), index)).collect();
        let (mut expected, mut by_key, mut by_cached_key) = (items.clone(), items.clone(), items);
        expected.sort_by_key(|item| item.0);
        by_key.compact_sort_by_key(|item| item.0);
        by_cached_key.compact_sort_by_cached_key(|item| item.0);
        assert_eq!((&by_key, &by_cached_key), (&expected, &expected));
    }
}
