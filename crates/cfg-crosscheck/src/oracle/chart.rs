//! Computes which symbols derive which spans of the input, by a fixed-point iteration.

use cfg_core::{Grammar, Split, Symbol, Terminal, TerminalDef};

/// A set of positions in the input.
#[derive(Clone)]
pub(super) struct Positions(Vec<u64>);

impl Positions {
    fn empty(length: usize) -> Self {
        Self(vec![0; length / 64 + 1])
    }

    pub(super) fn contains(&self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }

    /// Inserts a position, and returns whether it is new.
    fn insert(&mut self, position: usize) -> bool {
        let is_new = !self.contains(position);
        self.0[position / 64] |= 1 << (position % 64);
        is_new
    }

    fn intersects(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .any(|(left, right)| left & right != 0)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

/// The relation "this symbol derives this span".
pub(super) struct Chart {
    length: usize,
    nonterminals: usize,
    /// For each symbol and end position, the starts of the spans that it derives.
    starts: Vec<Positions>,
}

/// Returns how many tokens `terminal` matches at the start of `tokens`, or `None` if it does not match there.
pub(super) fn width(grammar: &Grammar, terminal: Terminal, tokens: &[String]) -> Option<usize> {
    let definition = grammar.definition(terminal);
    let width = match definition.text() {
        Some(text) if grammar.split() == Split::Chars => text.chars().count().max(1),
        _ => 1,
    };
    let joined;
    let found = match tokens.get(..width)? {
        [token] => token,
        several => {
            joined = several.concat();
            &joined
        }
    };
    let matches = match definition {
        TerminalDef::Literal(text) => text == found,
        TerminalDef::Caseless(text) => text.eq_ignore_ascii_case(found),
        TerminalDef::Class(class) => found
            .parse::<char>()
            .is_ok_and(|character| class.ranges().any(|range| range.contains(&character))),
        _ => false,
    };
    matches.then_some(width)
}

impl Chart {
    /// Computes the least relation in which a terminal derives what it matches, and a left side derives the
    /// concatenation of what the symbols of one of its rules derive.
    pub(super) fn new(grammar: &Grammar, tokens: &[String]) -> Self {
        let (length, nonterminals) = (tokens.len(), grammar.nonterminal_count());
        let starts = vec![
            Positions::empty(length);
            (nonterminals + grammar.terminal_count()) * (length + 1)
        ];
        let mut chart = Self {
            length,
            nonterminals,
            starts,
        };
        for terminal in grammar.terminals() {
            for start in 0..length {
                if let Some(width) = width(grammar, terminal, &tokens[start..]) {
                    chart.insert(terminal.into(), start, start + width);
                }
            }
        }
        // For each rule and each k, where its first k symbols can end.
        let mut reached: Vec<Vec<Positions>> = grammar
            .rules()
            .map(|rule| vec![Positions::empty(length); rule.rhs().len() + 1])
            .collect();
        let mut rules: Vec<_> = grammar.rules().collect();
        // Starts go right to left and ends left to right, so every shorter span is final before a span is visited.
        // Unit and empty rules depend on the span itself, so each span is iterated until nothing is added.
        for start in (0..=length).rev() {
            for ends in &mut reached {
                ends.iter_mut().for_each(|ends| ends.0.fill(0));
                ends[0].insert(start);
            }
            for end in start..=length {
                let mut grew = true;
                while std::mem::take(&mut grew) {
                    for rule in &rules {
                        let ends = &mut reached[rule.id().index()];
                        for (k, &symbol) in rule.rhs().iter().enumerate() {
                            if ends[k].intersects(chart.starts(symbol, end)) {
                                ends[k + 1].insert(end);
                            }
                        }
                        grew |= ends[rule.rhs().len()].contains(end)
                            && chart.insert(rule.lhs().into(), start, end);
                    }
                    if grew {
                        // A chain of rules may be written top down or bottom up. Alternating the order suits both.
                        rules.reverse();
                    }
                }
            }
        }
        chart
    }

    fn row(&self, symbol: Symbol, end: usize) -> usize {
        let index = match symbol {
            Symbol::Nonterminal(nonterminal) => nonterminal.index(),
            Symbol::Terminal(terminal) => self.nonterminals + terminal.index(),
        };
        index * (self.length + 1) + end
    }

    fn insert(&mut self, symbol: Symbol, start: usize, end: usize) -> bool {
        let row = self.row(symbol, end);
        self.starts[row].insert(start)
    }

    /// Returns the starts of the spans that `symbol` derives and that end at `end`.
    pub(super) fn starts(&self, symbol: Symbol, end: usize) -> &Positions {
        &self.starts[self.row(symbol, end)]
    }

    pub(super) fn derives(&self, symbol: Symbol, start: usize, end: usize) -> bool {
        self.starts(symbol, end).contains(start)
    }

    /// For each k, where the first k of `symbols` can end, if they start at `start` and do not pass `limit`.
    pub(super) fn prefix_ends(
        &self,
        symbols: &[Symbol],
        start: usize,
        limit: usize,
    ) -> Vec<Positions> {
        let mut ends = vec![Positions::empty(self.length); symbols.len() + 1];
        ends[0].insert(start);
        for (k, &symbol) in symbols.iter().enumerate() {
            for end in start..=limit {
                if ends[k].intersects(self.starts(symbol, end)) {
                    ends[k + 1].insert(end);
                }
            }
        }
        ends
    }
}
