//! Two plain recognisers for a grammar in Chomsky normal form. They share no code with the engines.

use cfg_core::{Grammar, Input, Symbol};

fn binary_rules(grammar: &Grammar) -> Vec<(usize, usize, usize)> {
    let binary = grammar.rules().filter_map(|rule| match *rule.rhs() {
        [Symbol::Nonterminal(left), Symbol::Nonterminal(right)] => {
            Some((rule.lhs().index(), left.index(), right.index()))
        }
        _ => None,
    });
    binary.collect()
}

fn word_rules(grammar: &Grammar, input: &Input, token: usize) -> impl Iterator<Item = usize> {
    let matching = grammar.rules().filter(
        move |rule| matches!(*rule.rhs(), [Symbol::Terminal(t)] if input.matches(token, t)),
    );
    matching.map(|rule| rule.lhs().index())
}

/// The baseline: textbook CYK, with a byte for each span and nonterminal, stopping at the first split that works.
pub fn accepts_by_bytes(grammar: &Grammar, input: &Input) -> bool {
    let (length, symbols, rules) = (
        input.len(),
        grammar.nonterminal_count(),
        binary_rules(grammar),
    );
    // An odd stride, so that the cells of a column do not all compete for one line of the cache.
    let stride = (length + 1) | 1;
    let cell = |symbol: usize, start: usize, end: usize| (symbol * stride + start) * stride + end;
    let mut table = vec![false; cell(symbols, 0, 0)];
    for end in 1..=length {
        word_rules(grammar, input, end - 1).for_each(|lhs| table[cell(lhs, end - 1, end)] = true);
        for start in (0..end - 1).rev() {
            for &(lhs, left, right) in &rules {
                let splits =
                    |split| table[cell(left, start, split)] && table[cell(right, split, end)];
                table[cell(lhs, start, end)] =
                    table[cell(lhs, start, end)] || (start + 1..end).any(splits);
            }
        }
    }
    table[cell(grammar.start().index(), 0, length)]
}

/// Computes the expected answer for inputs that are too long for the baseline. It is CYK on bit sets: a rule derives a
/// span if the ends of its left symbol intersect the starts of its right symbol.
pub fn accepts_by_rows(grammar: &Grammar, input: &Input) -> bool {
    let (length, rules) = (input.len(), binary_rules(grammar));
    let mut ends = vec![vec![vec![0u64; length / 64 + 1]; length + 1]; grammar.nonterminal_count()];
    let mut starts = ends.clone();
    for end in 1..=length {
        for start in (0..end).rev() {
            let meet = |&&(_, left, right): &&(usize, usize, usize)| {
                (start / 64..=end / 64)
                    .any(|word| ends[left][start][word] & starts[right][end][word] != 0)
            };
            let mut found: Vec<_> = rules.iter().filter(meet).map(|rule| rule.0).collect();
            if start + 1 == end {
                found.extend(word_rules(grammar, input, start));
            }
            for lhs in found {
                ends[lhs][start][end / 64] |= 1 << (end % 64);
                starts[lhs][end][start / 64] |= 1 << (start % 64);
            }
        }
    }
    ends[grammar.start().index()][0][length / 64] >> (length % 64) & 1 != 0
}
