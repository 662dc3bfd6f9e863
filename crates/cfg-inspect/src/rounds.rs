//! A grammar as equations between sets of strings, solved by iteration.

use std::collections::BTreeSet;

use cfg_core::internal::CompactSort;
use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Nonterminal, Symbol, Terminal};

use crate::language::budget;

/// The work for all rounds together: a few seconds.
const MAX_STEPS: u64 = 2_000_000_000;

type StringSet = BTreeSet<Vec<Terminal>>;

/// Each nonterminal's strings, round by round, as in appendix 3 of the paper on Glennie's syntax-directed parsing.
///
/// In round 0 every set is empty. Each later round puts the sets of the one before into the right sides of the rules,
/// so round *i* has the strings with a tree of height *i* or less. Precedence is not applied.
///
/// ```
/// use cfg_core::{Grammar, Limits};
/// use cfg_inspect::Rounds;
///
/// let grammar: Grammar = "S -> S S | 'a'".parse()?;
/// let mut rounds = Rounds::new(&grammar, &Limits::default());
/// for strings in [1, 2, 4] {
///     rounds.advance()?;
///     assert_eq!(rounds.strings(grammar.start()).len(), strings);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Rounds {
    grammar: Grammar,
    sets: Vec<StringSet>,
    meter: Meter,
}

impl Rounds {
    /// Round 0.
    pub fn new(grammar: &Grammar, limits: &Limits) -> Self {
        let sets = vec![StringSet::new(); grammar.nonterminal_count()];
        Self {
            grammar: grammar.clone(),
            sets,
            meter: budget(limits, MAX_STEPS).meter(),
        }
    }

    /// Advances to the next round, and returns whether any set grew. After an error the sets are unchanged.
    ///
    /// # Errors
    /// If the strings of this round do not fit in the memory limit, or all rounds together pass the work limit or a
    /// few seconds' work.
    pub fn advance(&mut self) -> Result<bool, LimitExceeded> {
        let (mut next, mut held) = (vec![StringSet::new(); self.sets.len()], 0);
        for rule in self.grammar.rules() {
            self.meter.work(20 + rule.rhs().len() as u64)?;
            if rule
                .rhs()
                .iter()
                .filter_map(|symbol| symbol.nonterminal())
                .any(|n| self.sets[n.index()].is_empty())
            {
                continue;
            }
            let mut strings = StringSet::from([Vec::new()]);
            let mut bytes = 0;
            for &symbol in rule.rhs() {
                let endings = match symbol {
                    Symbol::Nonterminal(nonterminal) => &self.sets[nonterminal.index()],
                    Symbol::Terminal(terminal) => &StringSet::from([vec![terminal]]),
                };
                bytes = 0;
                for beginning in std::mem::take(&mut strings) {
                    for ending in endings {
                        let string = [&beginning[..], ending].concat();
                        let size = 64 + size_of_val(&string[..]) as u64;
                        bytes += if strings.insert(string) { size } else { 0 };
                        self.meter.work(2 * size)?;
                        // The factor allows for the previous round and for the strings without this symbol.
                        self.meter.fits(2 * (held + bytes))?;
                    }
                }
            }
            held += bytes;
            next[rule.lhs().index()].extend(strings);
        }
        Ok(std::mem::replace(&mut self.sets, next) != self.sets)
    }

    /// A nonterminal's strings in this round, the shortest first.
    pub fn strings(&self, nonterminal: Nonterminal) -> Vec<&[Terminal]> {
        let mut strings: Vec<_> = self.sets[nonterminal.index()]
            .iter()
            .map(Vec::as_slice)
            .collect();
        strings.compact_sort_by_key(|string| string.len());
        strings
    }
}
