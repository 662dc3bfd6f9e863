//! Tests of cfg-chart, each against a plain model.

mod pair_map;
mod rule_trie;
