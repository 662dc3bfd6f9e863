//! From the matches at one place to *offers*: the pieces that the text there can be, in the order of preference.

use std::cmp::Reverse;

use cfg_core::Terminal;
use cfg_core::internal::lexicon::Choice;
use smallvec::SmallVec;

use crate::pattern::Neighbour;
use crate::table::{LexerRuleId, Table};

/// The terminals of one token, in order. It has none if nothing matches its text.
pub type Terminals = SmallVec<[Terminal; 4]>;

#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub lexeme: LexerRuleId,
    pub end: usize,
    /// It nests, and runs to the end of the text for want of its closing text.
    pub is_unclosed: bool,
    /// It has passed `\z` under ANTLR's rule, and so counts as longer than one that just ends there.
    pub has_read_end: bool,
}

impl Match {
    pub fn new(lexeme: LexerRuleId, end: usize) -> Self {
        Self {
            lexeme,
            end,
            is_unclosed: false,
            has_read_end: false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Offer {
    /// Of matches that tie, the first. Its lexeme says what becomes of the text and of the mode.
    pub first: Match,
    pub terminals: Terminals,
}

/// A match of a lower rank is preferred, whatever the lengths.
pub type Rank = (Reverse<i32>, LexerRuleId);

pub fn rank(table: &Table, lexeme: LexerRuleId) -> Rank {
    let is_ordered = table.lexicon.choice == Choice::Ordered;
    (
        Reverse(table.lexeme(lexeme).priority),
        if is_ordered { lexeme } else { 0 },
    )
}

/// Drops each literal that ends between two characters of a word, where a token's pattern goes on.
pub fn keep_words_whole(table: &Table, text: &str, matches: &mut Vec<Match>) {
    let of_patterns = matches.iter().filter(|one| {
        let lexeme = table.lexeme(one.lexeme);
        !lexeme.is_literal && lexeme.terminal().is_some() && !one.is_unclosed
    });
    let Some(longest) = of_patterns.map(|one| one.end).max() else {
        return;
    };
    matches.retain(|one| {
        !(one.end < longest
            && table.lexeme(one.lexeme).is_literal
            && Neighbour::before(text, one.end).is_word()
            && Neighbour::after(text, one.end).is_word())
    });
}

/// Fills `offers`. It leaves in `matches` those that are not barred by a reserved word, in the order of preference.
pub fn make_offers(table: &Table, matches: &mut Vec<Match>, offers: &mut Vec<Offer>) {
    if matches.len() > 1 {
        drop_reserved_words(table, matches);
        sort(table, matches);
    }
    offers.clear();
    for &one in matches.iter() {
        let terminal = table.lexeme(one.lexeme).terminal();
        let mut as_long = (offers.iter_mut().rev()).take_while(|offer| offer.first.end == one.end);
        match as_long.find(|offer| are_tied(table, offer.first, one)) {
            Some(tied) => {
                tied.terminals.extend(terminal);
                tied.terminals.sort_unstable();
                tied.terminals.dedup();
            }
            None => offers.push(Offer {
                first: one,
                terminals: terminal.into_iter().collect(),
            }),
        }
    }
}

fn drop_reserved_words(table: &Table, matches: &mut Vec<Match>) {
    let reserved = matches
        .iter()
        .filter(|one| table.lexeme(one.lexeme).is_reserved);
    let ends: SmallVec<[usize; 4]> = reserved.map(|one| one.end).collect();
    matches.retain(|one| {
        let lexeme = table.lexeme(one.lexeme);
        lexeme.is_reserved || lexeme.terminal().is_none() || !ends.contains(&one.end)
    });
}

fn sort(table: &Table, matches: &mut [Match]) {
    let by_length = |one: &Match| (rank(table, one.lexeme), Reverse(one.end));
    match table.lexicon.choice {
        Choice::Longest => matches.sort_unstable_by_key(|one| {
            let is_token = table.lexeme(one.lexeme).terminal().is_some();
            (by_length(one), one.is_unclosed, !is_token, one.lexeme)
        }),
        Choice::First => {
            matches.sort_unstable_by_key(|one| (by_length(one), !one.has_read_end, one.lexeme))
        }
        Choice::Ordered => {
            matches.sort_unstable_by_key(by_length);
            put_keywords_before_names(table, matches);
        }
    }
}

/// Moves each literal ahead of the first pattern of its priority that matches the very same text.
fn put_keywords_before_names(table: &Table, matches: &mut [Match]) {
    for index in 0..matches.len() {
        let (end, literal) = (matches[index].end, table.lexeme(matches[index].lexeme));
        let is_name = |other: &Match| {
            let pattern = table.lexeme(other.lexeme);
            other.end == end && !pattern.is_literal && pattern.priority == literal.priority
        };
        if literal.is_literal
            && let Some(name) = matches[..index].iter().position(is_name)
        {
            matches[name..=index].rotate_right(1);
        }
    }
}

/// Whether two matches are one token of several terminals.
fn are_tied(table: &Table, first: Match, second: Match) -> bool {
    let (one, other) = (table.lexeme(first.lexeme), table.lexeme(second.lexeme));
    table.lexicon.choice == Choice::Longest
        && (first.end, first.is_unclosed) == (second.end, second.is_unclosed)
        && one.terminal().is_some()
        && other.terminal().is_some()
        && (one.priority, &one.changes) == (other.priority, &other.changes)
}
