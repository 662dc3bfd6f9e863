//! The output tape of §1.19.

use std::fmt;

use cfg_core::internal::CompactSort;
use cfg_core::{Input, RuleId};

/// One entry of a [`Tape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The input's token with this index.
    Word(usize),
    /// A phrase ends. The tape shows the rule's left side, and then the count.
    Phrase {
        /// The definition that succeeded, in the running grammar.
        rule: RuleId,
        /// How many words and phrases to its left it holds.
        count: usize,
    },
}

/// A parse with no left brackets: each phrase name stands after its parts, with their number.
#[derive(Clone, Debug)]
pub struct Tape {
    /// For the running grammar.
    pub(super) input: Input,
    pub(super) marks: Vec<Mark>,
}

impl Tape {
    /// Returns its entries, in order.
    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// Returns the leftmost derivation in the running grammar. As in §1.19, a left bracket goes where counting back
    /// from its phrase name ends, and a bracketed phrase counts as one word.
    pub fn rules(&self) -> Vec<RuleId> {
        let mut starts = Vec::new();
        let mut brackets = Vec::new();
        for (index, &mark) in self.marks.iter().enumerate() {
            starts.push(index);
            if let Mark::Phrase { rule, count } = mark {
                starts.truncate(starts.len() - count);
                brackets.push((starts.last().copied(), std::cmp::Reverse(index), rule));
            }
        }
        // Of the brackets that open at one place, the one that closes last comes first.
        brackets.compact_sort();
        brackets.into_iter().map(|(_, _, rule)| rule).collect()
    }
}

pub(super) fn write_marks(f: &mut impl fmt::Write, input: &Input, marks: &[Mark]) -> fmt::Result {
    let plain = input.grammar().plain();
    marks.iter().enumerate().try_for_each(|(index, &mark)| {
        f.write_str(if index == 0 { "" } else { " " })?;
        match mark {
            Mark::Word(token) => f.write_str(&input.token_text(token)),
            Mark::Phrase { rule, count } => {
                write!(f, "{} {count}", plain.name(plain.rule(rule).lhs()))
            }
        }
    })
}

impl fmt::Display for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_marks(f, &self.input, &self.marks)
    }
}
