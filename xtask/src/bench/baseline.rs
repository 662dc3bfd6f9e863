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
    let matching =
        grammar.rules().filter(move |rule| matches!(*rule.rhs(), [Symbol::Terminal(t)] if input.matches(token, t)));
    matching.map(|rule| rule.lhs().index())
}

/// The baseline: textbook CYK, with a byte for each span and nonterminal, stopping at the first split that works.
pub fn accepts_by_bytes(grammar: &Grammar, input: &Input) -> bool {
    let (length, symbols, rules) = (input.len(), grammar.nonterminal_count(), binary_rules(grammar));
    let cell = |start: usize, span: usize| (span * length + start) * symbols;
    let mut table = vec![false; cell(0, length + 1)];
    for token in 0..length {
        word_rules(grammar, input, token).for_each(|lhs| table[cell(token, 1) + lhs] = true);
    }
    for span in 2..=length {
        for start in 0..=length - span {
            for &(lhs, left, right) in &rules {
                let splits =
                    |first| table[cell(start, first) + left] && table[cell(start + first, span - first) + right];
                table[cell(start, span) + lhs] = table[cell(start, span) + lhs] || (1..span).any(splits);
            }
        }
    }
    table[cell(0, length) + grammar.start().index()]
}

/// The right answer for inputs too long for the baseline: a span is a phrase if the ends of its left part meet the
/// starts of its right part.
pub fn accepts_by_rows(grammar: &Grammar, input: &Input) -> bool {
    let (length, rules) = (input.len(), binary_rules(grammar));
    let mut ends = vec![vec![vec![0u64; length / 64 + 1]; length + 1]; grammar.nonterminal_count()];
    let mut starts = ends.clone();
    for end in 1..=length {
        for start in (0..end).rev() {
            let meet = |&&(_, left, right): &&(usize, usize, usize)| {
                (start / 64..=end / 64).any(|word| ends[left][start][word] & starts[right][end][word] != 0)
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
