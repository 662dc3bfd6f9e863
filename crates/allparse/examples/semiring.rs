//! A semiring of your own: how many derivations use each number of rules, without listing any.

use std::collections::BTreeMap;

use allparse::{Engine, Grammar, Parser, Semiring};

/// Maps a derivation's size, in rules, to the number of derivations of that size.
#[derive(Clone, Debug)]
struct BySize(BTreeMap<u32, u64>);

impl BySize {
    fn new(sizes: impl IntoIterator<Item = (u32, u64)>) -> Self {
        let mut counts = BTreeMap::new();
        sizes
            .into_iter()
            .for_each(|(size, count)| *counts.entry(size).or_insert(0) += count);
        Self(counts)
    }
}

impl Semiring for BySize {
    fn zero() -> Self {
        Self::new([])
    }
    fn one() -> Self {
        Self::new([(0, 1)])
    }
    fn plus(&self, other: &Self) -> Self {
        Self::new(self.0.clone().into_iter().chain(other.0.clone()))
    }
    fn times(&self, other: &Self) -> Self {
        Self::new(
            self.0
                .iter()
                .flat_map(|(a, x)| other.0.iter().map(move |(b, y)| (a + b, x * y))),
        )
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar: Grammar = "S -> S S | S S S | 'b'".parse()?;
    let sizes = Parser::new(&grammar)?
        .parse("b b b b")?
        .evaluate(|_rule| BySize::new([(1, 1)]))?;
    sizes
        .0
        .iter()
        .for_each(|(size, count)| println!("{count} derivations have {size} rules"));
    Ok(())
}
