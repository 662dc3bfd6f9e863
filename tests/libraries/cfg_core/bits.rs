//! Bit sets, and their closure over a relation.

use std::collections::BTreeSet;

use cfg_core::internal::{BitMatrix, BitSet, ClosedSets, Lists};

#[test]
fn both_closures_equal_the_fixed_point_of_naive_iteration() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (vertices, columns) = (random.usize(1..12), random.usize(1..200));
        let mut pairs = |second: usize| -> Vec<(usize, usize)> {
            (0..random.usize(..20))
                .map(|_| (random.usize(..vertices), random.usize(..second)))
                .collect()
        };
        let (edges, seeds) = (pairs(vertices), pairs(columns));
        let mut expected = vec![BTreeSet::new(); vertices];
        let mut matrix = BitMatrix::new(vertices, columns);
        for &(vertex, column) in &seeds {
            expected[vertex].insert(column);
            matrix.insert(vertex, column);
        }
        for &(from, to) in edges.iter().cycle().take(edges.len() * vertices) {
            expected[from] = &expected[from] | &expected[to];
        }
        let graph = Lists::grouped(vertices, edges.iter().map(|&(from, to)| (from, to as u32)));
        matrix.close_over(&graph);
        let shared = ClosedSets::new(&graph, columns, seeds);
        for (vertex, expected) in expected.iter().enumerate() {
            assert!(matrix.members(vertex).eq(expected.iter().copied()));
            assert!(shared.members(vertex).eq(expected.iter().copied()));
            for column in 0..columns {
                assert_eq!(shared.contains(vertex, column), expected.contains(&column));
            }
        }
    }
}

#[test]
fn insert_and_union_report_whether_the_set_grew() {
    let (mut left, mut right) = (BitSet::new(130), BitSet::new(130));
    assert!(left.insert(64) && !left.insert(64));
    assert!(right.insert(129) && !left.intersects(&right));
    assert!(left.union_with(&right) && !left.union_with(&right));
    assert!(left.iter().eq([64, 129]) && left.intersects(&right));
    assert_eq!(left.intersection(&right), right);
}
